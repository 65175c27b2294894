"""Planted clusters of pulses, and sustained loads that are steered under a pulse."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import alone, gap

import timberdol as td
from timberdol import loads


def poisson(interval, magnitude, duration, **options):
    return loads.Pulses(
        interval=td.Exponential(mean=interval), magnitude=magnitude, duration=duration, **options
    )


SIZE = td.Gamma(mean=1, sd=0.1)
CASES = {
    "pair": poisson("2 y", SIZE, td.Exponential(mean="10 d"))
    + poisson("2 y", SIZE, td.Exponential(mean="2 d")),
    "heavy tail": poisson("1 y", td.Lognormal(mean=0.5, cov=0.6), "20 d"),
    "seasons": poisson("60 d", 1.0, td.Uniform(low="1 d", high="3 d"), season="100 d", shape="triangular"),
    "longer than the period": poisson("30 y", SIZE, td.Lognormal(mean="20 y", cov=1.5)),
    "never adding to itself": poisson("3 y", SIZE, "9 d", overlap="max")
    + poisson("3 y", SIZE, "2 d", overlap="max"),
    "on a grid, and as long as they are large": loads.Pulses(
        interval=td.Exponential(mean="1 y"),
        magnitude=td.Gamma(mean=1, sd=0.3),
        duration_per_magnitude=td.Exponential(mean="6 d"),
        step="4 d",
    ),
    "with gaps": loads.Pulses(gap=td.Exponential(mean="2 y"), magnitude=SIZE, duration="60 d")
    + loads.Pulses(gap=td.Exponential(mean="20 y"), magnitude=SIZE, duration=td.Exponential(mean="2 d")),
    "on a sustained load": poisson("2 y", td.Gamma(mean=0.5, sd=0.3), "5 d")
    + loads.Sustained(magnitude=td.Gamma(mean=0.5, sd=0.3), interval=td.Exponential(mean="7 y")),
    "clusters that ride on it": poisson("1 y", td.Gamma(mean=0.5, sd=0.15), "10 d")
    + loads.Sustained(magnitude=td.Gamma(mean=0.4, sd=0.2), interval=td.Exponential(mean="12 y")),
    "on a regular one": poisson("2 y", td.Gamma(mean=0.5, sd=0.3), "5 d")
    + loads.Sustained(magnitude=td.Gamma(mean=0.5, sd=0.3), interval="12 y"),
}


def member(name):
    scenario = alone(CASES[name], strength=td.Lognormal(mean=1, cov=0.1))
    return scenario, td.calibrate(scenario, 2.7, factor_se=0.01, rng=1).phi_long_term


@pytest.mark.parametrize("name", CASES)
def test_against_counting_which_plants_nothing(name):
    scenario, phi = member(name)
    counted = td.simulate(scenario, phi, lifetimes=600_000, rng=2)
    assert abs(gap(td.reliability(scenario, phi, rng=3), counted)) < 3.8


def test_by_year_under_a_schedule():
    scenario, phi = member("pair")
    growing = replace(scenario.loads[0], schedule=td.Schedule({"0 y": 0.9, "50 y": 1.2}))
    scenario = replace(scenario, loads=[growing])
    found = td.reliability_over_time(scenario, phi, years=[10, 50], beta_se=0.01, rng=1)
    counted = td.simulate(scenario, phi, lifetimes=600_000, rng=2).pf_over_time([10, 50])
    errors = np.hypot(np.sqrt(counted / 600_000), found.beta_se * stats.norm.pdf(found.beta))
    assert np.all(abs(found.pf - counted) < 3.8 * errors)


def test_very_rare_meetings_have_their_closed_form_and_honest_errors():
    """Only three pulses at once overload this member, and such a triple starts at a rate of λ(λd)²/2."""
    count, length = 50, 1 / 8766
    scenario = alone(poisson("1 y", 1.0, "1 h"), strength=2.5, damage=None)
    beta = stats.norm.isf(count * length**2 / 2)
    runs = [
        td.reliability(scenario, 1, limit_state="overload", beta_se=0.01, rng=seed) for seed in range(100)
    ]
    misses = np.array([(each.beta - beta) / each.beta_se for each in runs])
    assert beta > 4.9 and abs(misses.mean()) < 0.4 and 0.75 < misses.std() < 1.35
    assert max(each.histories for each in runs) < 20_000


def test_the_number_of_workers_changes_nothing():
    scenario, phi = member("pair")
    assert len({td.reliability(scenario, phi, rng=1, workers=count).beta for count in (1, 2, 5)}) == 1
