"""Ordinary scenarios, meetings of pulses and systems, each against a time taken in the same run."""

import dataclasses
import warnings

import baseline
import scenarios
from timing import duration, header, ratio, row, seconds

import timberdol as td


def calibrations() -> None:
    rate = baseline.throughput(baseline.roof, 200_000)
    header(
        f"`calibrate` to β = 3.8, beside {rate:,.0f} baseline lifetimes/s",
        "Time",
        "In baseline lifetimes",
        "Target",
    )
    for name, scenario in scenarios.rows().items():
        windy = "wind" in name
        target = "15,000" if not windy else "75,000" if "snow" in name else "90,000"
        took = seconds(lambda seed, s=scenario: td.calibrate(s, 3.8, rng=seed), 3 if windy else 5)
        row(name, duration(took), f"{took * rate:,.0f}", target)


def at_beta(scenario: object, beta: float, error: float) -> object:
    phi = td.calibrate(scenario, beta, factor_se=0.01, rng=1).phi_long_term
    return lambda seed: td.reliability(scenario, phi, beta_se=error, rng=seed)


def ratios() -> None:
    header("Cost of", "Divided by the cost of", "Ratio", "Target")
    pair = scenarios.PAIR
    row(
        "The pair at β = 5.5, to ±0.005",
        "β = 3",
        f"{ratio(at_beta(pair, 5.5, 0.005), at_beta(pair, 3, 0.005), 9):.1f}",
        5,
    )
    one = dataclasses.replace(scenarios.under(scenarios.poisson("2 y", 1.2, 0.5, "10 d")), period="30 y")
    for members, failure in (10, "first"), (10, "collapse"), (25, "collapse"), (50, "collapse"):
        system = at_beta(td.System(one, members=members, failure=failure), 3.8, 0.01)
        row(
            f"{members} members, {failure}, β = 3.8, to ±0.01",
            "one member",
            f"{ratio(system, at_beta(one, 3.8, 0.01), 3):.0f}",
            {10: 30, 50: 75}.get(members, ""),
        )


if __name__ == "__main__":
    warnings.simplefilter("error", td.AccuracyWarning)
    warnings.filterwarnings("ignore", "in the load")
    calibrations()
    ratios()
