"""Prints the tables of docs/performance.md. Every ratio is of two times taken here, side by side, on all cores."""

import dataclasses
import math
import statistics

import baseline
import numpy as np
import rivals
from timing import duration, header, in_new_process, row, seconds, timed

import timberdol as td
from timberdol import presets

ROOF, FLOOR = presets.glulam_roof(), presets.hemlock_floor()


def lifetimes_for(beta: float, error: float) -> float:
    """Of plain Monte Carlo."""
    pf = 0.5 * math.erfc(beta / math.sqrt(2))
    return pf * (1 - pf) * 2 * math.pi * math.exp(beta**2) / error**2


def reliability(scenario: td.Scenario, phi: object, error: float, runs: int = 21) -> float:
    return seconds(lambda seed: td.reliability(scenario, np.asarray(phi), beta_se=error, rng=seed), runs)


def simulate(scenario: td.Scenario, phi: float, lifetimes: int, workers: int | None = None) -> float:
    return seconds(lambda seed: td.simulate(scenario, phi, lifetimes=lifetimes, rng=seed, workers=workers))


def against_the_baseline() -> None:
    header("Work", "Ours", "Baseline", "Ratio", "Target")
    for name, scenario, phi, count, target, (hard_phi, beta, error, sooner) in (
        ("roof", ROOF, 1.15, 2 * 10**7, 150, (1.15, 2.1395, 0.001, 5000)),
        ("floor", FLOOR, 1.0, 2 * 10**6, 15, (0.6, 3.801, 0.005, 1000)),
    ):
        theirs = statistics.median(baseline.throughput(getattr(baseline, name), 200_000) for _ in range(3))
        ours = count / simulate(scenario, phi, count)
        row(
            f"`simulate`, {name}",
            f"{ours / 1e6:.1f} million/s",
            f"{theirs / 1e6:.3f} million/s",
            f"{ours / theirs:.0f}",
            target,
        )
        ours, theirs = reliability(scenario, hard_phi, error), lifetimes_for(beta, error) / theirs
        row(
            f"`reliability`, {name}, φ = {hard_phi}, to ±{error}",
            duration(ours),
            duration(theirs),
            f"{theirs / ours:,.0f}",
            f"{sooner:,}",
        )


def against_the_plain_path() -> None:
    """The plain path is granted one simulation of each limit state, at the right φ, with errors that add."""
    header("k_mod to ±0.003", "Ours", "Plain path, extrapolated", "Ratio", "Target")
    for name, scenario, count in (
        ("snow", presets.danish_snow(), 50_000),
        ("office", presets.danish_imposed(), 2000),
        ("wind", presets.danish_wind(), 4),
    ):
        ours, found = timed(
            lambda s=scenario: td.calibrate(s, 3.2, limit_state="damage", factor_se=0.003, rng=1)
        )  # type: ignore[misc]
        phi = found.phi_long_term
        slope = -np.diff(
            td.reliability(scenario, [phi / 1.05, phi * 1.05], limit_state="damage", beta_se=0.02, rng=1).beta
        )[0] / (2 * math.log(1.05))
        each = (
            timed(
                lambda s=scenario, p=phi, n=count: td.simulate(
                    s, p, lifetimes=n, limit_state="damage", method="plain", rng=1
                )
            )[0]
            / count
        )  # type: ignore[misc]
        theirs = 2 * each * lifetimes_for(3.2, 0.003 / found.factor * slope / math.sqrt(2))
        row(f"Danish {name}", duration(ours), duration(theirs), f"{theirs / ours:,.0f}", 200)


def scaling() -> None:
    header("Cost of", "Over that of", "Ratio", "Target")
    one = reliability(ROOF, 1.15, 0.001)
    formula = dataclasses.replace(
        ROOF, damage=td.damage.Formula("exp(b*sigma - a)", constants={"a": 40, "b": 49.75}, time_unit="d")
    )
    row("roof at β = 4.87", "β = 2.14", f"{reliability(ROOF, 0.2, 0.001) / one:.1f}", "at most 3")
    row(
        "a 25-point curve, φ from 0.2 to 1.15",
        "φ = 1.15",
        f"{reliability(ROOF, np.linspace(0.2, 1.15, 25), 0.001) / one:.1f}",
        "at most 3",
    )
    base = simulate(ROOF, 1.15, 10**7)
    row(
        "a typed formula, `reliability`",
        "the built-in model",
        f"{reliability(formula, 1.15, 0.001) / one:.1f}",
        "at most 10",
    )
    row(
        "a typed formula, `simulate`",
        "the built-in model",
        f"{simulate(formula, 1.15, 10**7) / base:.1f}",
        "at most 10",
    )
    row(
        "one thread, `simulate`",
        "two",
        f"{simulate(ROOF, 1.15, 3 * 10**7, 1) / simulate(ROOF, 1.15, 3 * 10**7, 2):.2f}",
        "at least 1.8",
    )
    threads = [
        seconds(lambda seed, n=n: td.reliability(FLOOR, 0.6, beta_se=0.001, rng=1, workers=n), 3)
        for n in (1, 2)
    ]  # type: ignore[misc]
    row("one thread, `reliability`", "two", f"{threads[0] / threads[1]:.2f}", "at least 1.8")
    row("10⁸ lifetimes", "10⁷", f"{simulate(ROOF, 1.15, 10**8) / base:.1f}", "at most 11")
    long = dataclasses.replace(ROOF, period="500 y")
    row("500 years, `simulate`", "50 years", f"{simulate(long, 1.15, 10**7) / base:.1f}", "at most 11")
    row("500 years, `reliability`", "50 years", f"{reliability(long, 1.15, 0.001) / one:.1f}", "at most 11")
    memory = [
        in_new_process(
            "import timberdol as td", f"td.simulate(td.presets.glulam_roof(), 0.2, lifetimes={n})"
        )[1]
        for n in (10**7, 10**9)
    ]
    row(f"memory for 10⁹ survivors, {memory[1]:.0f} MB", "10⁷", f"{memory[1] / memory[0]:.2f}", "no more")


def other_tools() -> None:
    header("Time to ±0.001 in β on the roof", "β = 2.14", "β = 3.58")
    cases = {1.15: 2.1395, 0.5: 3.5769}
    row("timberdol", *(duration(reliability(ROOF, phi, 0.001)) for phi in cases))
    each = {
        "NumPy": timed(lambda: rivals.numpy_pf(100_000))[0] / 100_000,
        "OpenTURNS, Monte Carlo": timed(lambda: rivals.openturns_beta("monte carlo", 20_000, 1.15))[0]
        / 20_000,
    }
    for name, cost in each.items():
        row(
            f"{name} ({1 / cost:,.0f} lifetimes/s)",
            *(duration(cost * lifetimes_for(beta, 0.001)) for beta in cases.values()),
        )
    runs = [timed(lambda phi=phi: rivals.openturns_beta("subset", 5000, phi)) for phi in cases]  # type: ignore[misc]
    row("OpenTURNS, subset sampling", *(duration(took * (error / 0.001) ** 2) for took, (_, error) in runs))


def small_calls() -> None:
    header("Small call", "Time")
    row("`reliability`, roof, the least that it samples", duration(reliability(ROOF, 1.15, 0.1, 101)))
    steps = seconds(
        lambda _: td.accumulate(
            ROOF.damage or presets.madison_curve(),
            stress_ratio=[0.6, 0.75],
            duration=[300, 14],
            time_unit="d",
        ),
        2001,
    )
    row("`accumulate`, two steps", duration(steps))
    row("building a scenario", duration(seconds(lambda _: presets.glulam_roof(), 501)))
    for name, setup, statement in (
        ("`import numpy`", "", "import numpy"),
        ("`import timberdol`, after that", "import numpy", "import timberdol"),
    ):
        row(name, duration(statistics.median(in_new_process(setup, statement)[0] for _ in range(7))))
    row(
        "a lifetime of the Bayesian floor, one core",
        f"{simulate(presets.hemlock_floor_bayesian(), 1.2, 10**6, 1):.2f} µs",
    )


if __name__ == "__main__":
    for section in (against_the_baseline, against_the_plain_path, scaling, other_tools, small_calls):
        section()
