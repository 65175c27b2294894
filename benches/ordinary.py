"""Ordinary scenarios, meetings of pulses, years and systems, each against a time taken in the same run."""

import dataclasses
import warnings

import baseline
import numpy as np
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
        took = seconds(lambda seed, s=scenario: td.calibrate(s, 3.8, rng=seed), 1 if windy else 5)
        row(name, duration(took), f"{took * rate:,.0f}", "90,000" if windy else "15,000")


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
    for members, failure in (10, "first"), (10, "collapse"), (50, "collapse"):
        system = at_beta(td.System(one, members=members, failure=failure), 3.8, 0.01)
        row(
            f"{members} members, {failure}, β = 3.8, to ±0.01",
            "one member",
            f"{ratio(system, at_beta(one, 3.8, 0.01), 3):.0f}",
            30 if members == 10 else "",
        )
    roof = td.presets.glulam_roof()
    by_year = ratio(
        lambda s: td.reliability_over_time(roof, 0.6, beta_se=0.005, rng=s),
        lambda s: td.reliability(roof, 0.6, beta_se=0.005, rng=s),
        3,
    )
    row("`reliability_over_time`, 50 years of the roof, to ±0.005", "`reliability`", f"{by_year:.0f}", 5)
    season = np.sin(np.arange(50 * 365) * 2 * np.pi / 365).clip(0) * np.repeat(
        np.random.default_rng(1).lognormal(-1.9, 0.7, 50), 365
    )
    past = {"snow": td.LoadHistory(value=season, duration=1, time_unit="d")}
    row(
        "`further_service` after 50 years of daily snow",
        "",
        duration(seconds(lambda s: td.assess.further_service(roof, 0.8, past=past, rng=s), 3)),
        "1 s",
    )


if __name__ == "__main__":
    warnings.simplefilter("error", td.AccuracyWarning)
    warnings.filterwarnings("ignore", "in the load")
    calibrations()
    ratios()
