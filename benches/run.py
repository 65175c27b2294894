"""Prints the tables of the manual's performance page. Every ratio is of two times taken side by side."""

import compileall
import dataclasses
import functools
import math
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import baseline
import numpy as np
import rivals
from timing import Work, busy_cores, duration, header, in_new_process, ratio, row, seconds, timed

import timberdol as td
from timberdol import presets

ROOF, FLOOR = presets.glulam_roof(), presets.hemlock_floor()


def lifetimes_for(beta: float, error: float) -> float:
    """Of plain Monte Carlo."""
    pf = 0.5 * math.erfc(beta / math.sqrt(2))
    return pf * (1 - pf) * 2 * math.pi * math.exp(beta**2) / error**2


def reliability(scenario: td.Scenario, phi: object, error: float = 0.001, **options: Any) -> Work:
    return lambda seed: td.reliability(scenario, np.asarray(phi), beta_se=error, rng=seed, **options)


def simulate(scenario: td.Scenario, phi: float, lifetimes: int, **options: Any) -> Work:
    return lambda seed: td.simulate(scenario, phi, lifetimes=lifetimes, rng=seed, **options)


def against_the_baseline() -> None:
    header("Work", "Ours", "Baseline", "Ratio", "Target")
    for name, scenario, phi, count, target, (hard_phi, beta, error, sooner) in (
        ("roof", ROOF, 1.15, 2 * 10**7, 500, (1.15, 2.1395, 0.001, 5000)),
        ("floor", FLOOR, 1.0, 2 * 10**6, 50, (0.6, 3.801, 0.005, 15_000)),
    ):
        theirs = statistics.median(baseline.throughput(getattr(baseline, name), 200_000) for _ in range(3))
        ours = count / seconds(simulate(scenario, phi, count))
        row(
            f"`simulate`, {name}",
            f"{ours / 1e6:.1f} million/s",
            f"{theirs / 1e6:.3f} million/s",
            f"{ours / theirs:.0f}",
            target,
        )
        ours, theirs = (
            seconds(reliability(scenario, hard_phi, error), 21),
            lifetimes_for(beta, error) / theirs,
        )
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
        calibrate = functools.partial(td.calibrate, scenario, 3.2, limit_state="damage", factor_se=0.003)
        ours, found = seconds(lambda seed, run=calibrate: run(rng=seed), 3), calibrate(rng=1)
        phi = found.phi_long_term
        high, low = reliability(scenario, [phi / 1.05, phi * 1.05], 0.02, limit_state="damage")(1).beta
        slope = (high - low) / (2 * math.log(1.05))
        each = seconds(simulate(scenario, phi, count, limit_state="damage", method="plain"), 1) / count
        theirs = 2 * each * lifetimes_for(3.2, 0.003 / found.factor * slope / math.sqrt(2))
        row(f"Danish {name}", duration(ours), duration(theirs), f"{theirs / ours:,.0f}", 200)


def side_by_side(work: Work) -> Work:
    """Two calls that share nothing: what the machine itself gives a second thread."""

    def both(seed: int) -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(work, (seed, seed)))

    return both


def scaling() -> None:
    header("Cost of", "Over that of", "Ratio", "Target")
    law = td.damage.Formula("exp(b*sigma - a)", constants={"a": 40, "b": 49.75}, time_unit="d")
    formula, long = dataclasses.replace(ROOF, damage=law), dataclasses.replace(ROOF, period="500 y")
    one, counted = reliability(ROOF, 1.15), simulate(ROOF, 1.15, 10**7)
    for name, other, work, target in (
        ("the roof at β = 4.87", "β = 2.14", reliability(ROOF, 0.2), 3),
        ("25 values of φ, from 0.2 to 1.15", "φ = 1.15", reliability(ROOF, np.linspace(0.2, 1.15, 25)), 3),
        ("a typed formula, `reliability`", "the built-in model", reliability(formula, 1.15), 10),
        ("500 years, `reliability`", "50 years", reliability(long, 1.15), 11),
    ):
        row(name, other, f"{ratio(work, one, 101):.1f}", f"at most {target}")
    same_beta = td.calibrate(long, 2.1395, rng=1).phi_long_term
    for name, other, work, target in (
        ("a typed formula, `simulate`", "the built-in model", simulate(formula, 1.15, 10**7), 10),
        ("500 years at the same β, `simulate`", "50 years", simulate(long, same_beta, 10**7), 11),
        ("500 years at the same φ, `simulate`", "50 years", simulate(long, 1.15, 10**7), 11),
    ):
        row(name, other, f"{ratio(work, counted, 5):.1f}", f"at most {target}")
    # Against ten short calls, so that both sides meet the same share of the machine's slow spells.
    tenfold = ratio(simulate(ROOF, 1.15, 10**8), lambda seed: [counted(seed) for _ in range(10)], 11)
    row("10⁸ lifetimes", "10⁷", f"{10 * tenfold:.1f}", "at most 11")
    for name, job in (
        ("`simulate`", functools.partial(simulate, ROOF, 1.15, 10**7)),
        ("`reliability` on the floor", functools.partial(reliability, FLOOR, 0.6, 0.002)),
    ):
        two = f"two, which keep {busy_cores(job(workers=2)):.2f} cores busy"
        row(f"one thread, {name}", two, f"{ratio(job(workers=1), job(workers=2), 31):.2f}", "at least 1.8")
    alone = simulate(ROOF, 1.15, 10**7, workers=1)
    row(
        "two separate one-thread calls, in turn",
        "at once",
        f"{2 * ratio(alone, side_by_side(alone), 31):.2f}",
        "",
    )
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
    row("timberdol", *(duration(seconds(reliability(ROOF, phi), 21)) for phi in cases))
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
    runs = [timed(lambda phi=phi: rivals.openturns_beta("subset", 5000, phi)) for phi in cases]
    row("OpenTURNS, subset sampling", *(duration(took * (error / 0.001) ** 2) for took, (_, error) in runs))


def small_calls() -> None:
    header("Small call", "Time")
    row(
        "`reliability`, roof, the least that it samples", duration(seconds(reliability(ROOF, 1.15, 0.1), 101))
    )
    history = {"stress_ratio": [0.6, 0.75], "duration": [300, 14], "time_unit": "d"}
    steps = seconds(lambda _: td.accumulate(ROOF.damage, **history), 2001)
    row("`accumulate`, two steps", duration(steps))
    row("building a scenario", duration(seconds(lambda _: presets.glulam_roof(), 501)))
    # As pip does when it installs.
    compileall.compile_dir(Path(td.__file__).parent, quiet=1)
    for name, setup, statement in (
        ("`import numpy`", "", "import numpy"),
        ("`import timberdol`, after that", "import numpy", "import timberdol"),
    ):
        row(name, duration(statistics.median(in_new_process(setup, statement)[0] for _ in range(7))))
    row(
        "a lifetime of the Bayesian floor, one core",
        f"{seconds(simulate(presets.hemlock_floor_bayesian(), 1.2, 10**6, workers=1)):.2f} µs",
    )


if __name__ == "__main__":
    for section in (against_the_baseline, against_the_plain_path, scaling, other_tools, small_calls):
        section()
