"""Questions through time, against the baseline and against one `reliability` of the same scenario."""

import dataclasses
import warnings
from collections.abc import Iterator
from typing import Any

import baseline
import numpy as np
import scenarios
from timing import Work, duration, header, row, seconds

import timberdol as td
from timberdol import presets

#: What is asked, its work, the work of one β with the same error, and the most baseline lifetimes that it may take.
Row = tuple[str, Work, Work, int | None]
SIX_YEARS = [1, 5, 10, 15, 20, 25]


def one_beta(scenario: Any, error: float) -> tuple[float, Work]:
    phi = td.calibrate(scenario, 3.8, factor_se=0.01, rng=1).phi_long_term
    return phi, lambda seed: td.reliability(scenario, phi, beta_se=error, rng=seed)


def by_year(name: str, scenario: Any, target: int | None, error: float = 0.005, years: Any = None) -> Row:
    phi, once = one_beta(scenario, error)
    asked = "all 50 years" if years is None else f"the years {', '.join(map(str, years))}"
    return (
        f"{name}: {asked}, to ±{error}",
        lambda seed: td.reliability_over_time(scenario, phi, years=years, beta_se=error, rng=seed),
        once,
        target,
    )


def existing(name: str, scenario: td.Scenario, target: int | None, **service: Any) -> Row:
    decay = td.Schedule({"0 y": 1, "65 y": 0.8})
    member = dataclasses.replace(scenario, period="25 y", strength_factor=decay)
    phi, once = one_beta(member, 0.01)
    options = {"age": "40 y", "years": SIX_YEARS, "beta_se": 0.01} | service
    return (
        f"{name}: 40 years old, with decay, six years to ±0.01",
        lambda seed: td.assess.further_service(member, phi, rng=seed, **options),
        once,
        target,
    )


def rows() -> Iterator[Row]:
    roof, floor = presets.glulam_roof(), presets.hemlock_floor()
    adding = scenarios.under(scenarios.poisson("1 y", 1, 0.6, "20 d"))
    yield by_year("The roof", roof, 15_000)
    yield by_year("`danish_snow`", presets.danish_snow(), 15_000)
    yield by_year("The floor", floor, 70_000)
    yield by_year("One Poisson load whose pulses add", adding, 70_000)
    yield existing("The roof", roof, 20_000)
    yield existing("The floor", floor, 70_000)
    yield by_year("`danish_wind`", presets.danish_wind(), 400_000, 0.02, [1, 10, 50])
    yield by_year("`danish_imposed`", presets.danish_imposed(), None)
    yield by_year("Two Poisson loads that meet", scenarios.PAIR, None)
    yield by_year("Ten members, collapse", td.System(adding, members=10), None, 0.02)
    days = np.arange(40 * 365)
    peaks = np.random.default_rng(1).lognormal(-1.9, 0.7, 40)
    snow = td.LoadHistory(
        value=(-np.cos(days * 2 * np.pi / 365)).clip(0) * peaks[days // 365], duration=1, time_unit="d"
    )
    yield existing("The roof, whose daily snow is known", roof, None, past={"snow": snow})


if __name__ == "__main__":
    warnings.simplefilter("error", td.AccuracyWarning)
    rate = baseline.throughput(baseline.roof, 200_000)
    header(
        f"Near β = 3.8, beside {rate:,.0f} baseline lifetimes/s",
        "Time",
        "In baseline lifetimes",
        "Target",
        "In calls of `reliability`",
    )
    for name, work, once, target in rows():
        took = seconds(work, 3)
        row(
            name,
            duration(took),
            f"{took * rate:,.0f}",
            f"{target:,}" if target else "",
            f"{took / seconds(once):.0f}",
        )
