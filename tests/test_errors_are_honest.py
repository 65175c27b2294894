"""Over 200 seeds, a 95% interval must hold the truth 90 to 99% of the time."""

from dataclasses import replace

import numpy as np
import pytest
from harsh_pasts import HARSH
from scipy import stats

import timberdol as td

SEEDS = range(200)


def short_wind():
    wind = td.presets.danish_wind()
    storms = replace(wind.loads[0].process, duration_per_peak=td.Exponential(mean="0.05 min"))
    return replace(wind, loads=[replace(wind.loads[0], process=storms)], period="1 y")


@pytest.mark.parametrize(
    ("make", "phi", "beta_se", "exact_se"),
    [
        (td.presets.glulam_roof, 1.15, 0.002, 5e-5),
        (td.presets.glulam_roof, 0.2, 0.002, 5e-5),
        (td.presets.hemlock_floor, 0.6, 0.02, 1e-3),
        (short_wind, 0.9, 0.03, 1.5e-3),
    ],
)
def test_reliability(make, phi, beta_se, exact_se):
    scenario = make()
    truth = td.reliability(scenario, phi, beta_se=exact_se, rng=1000).beta
    intervals = [
        td.reliability(scenario, phi, beta_se=beta_se, rng=seed).confidence_interval for seed in SEEDS
    ]
    assert 0.90 <= np.mean([low <= truth <= high for low, high in intervals]) <= 0.99


@pytest.mark.parametrize("name", HARSH)
def test_after_a_harsh_past(name):
    scenario, asked, truth = HARSH[name]
    found = [td.assess.further_service(scenario, **asked, beta_se=0.02, rng=seed) for seed in SEEDS]
    assert (
        0.90
        <= np.mean([low <= truth <= high for low, high in (x.confidence_interval for x in found)])
        <= 0.99
    )
    assert all(abs(x.beta - truth) < 6 * x.beta_se for x in found)


@pytest.mark.parametrize(
    ("make", "phi"),
    [(td.presets.glulam_roof, 0.5), pytest.param(td.presets.hemlock_floor, 0.6, marks=pytest.mark.long)],
)
def test_each_year(make, phi):
    """The truth has each year sampled by itself, and the runs have most years follow others."""
    scenario, years = make(), np.array([1, 6, 24, 41, 50])
    truths = [
        td.reliability_over_time(scenario, phi, years=[year], beta_se=5e-4, rng=1000 + year) for year in years
    ]
    found = [td.reliability_over_time(scenario, phi, beta_se=0.01, rng=seed) for seed in SEEDS]
    for name in "beta", "annual_beta":
        truth = [getattr(each, name)[0] for each in truths]
        held = [
            abs(getattr(x, name)[years - 1] - truth) <= 2.04 * getattr(x, f"{name}_se")[years - 1]
            for x in found
        ]
        assert 0.90 <= np.mean(held) <= 0.99 and np.mean(held, axis=0).min() >= 0.88


def test_simulate(roof):
    intervals = [td.simulate(roof, 1.15, lifetimes=20_000, rng=seed).confidence_interval for seed in SEEDS]
    assert 0.90 <= np.mean([low <= 2.1395 <= high for low, high in intervals]) <= 0.99


def test_the_factor_of_a_calibration():
    snow = td.presets.danish_snow()
    truth = td.calibrate(snow, 3.2, factor_se=5e-5, rng=1000).factor
    found = [td.calibrate(snow, 3.2, factor_se=0.003, rng=seed) for seed in SEEDS]
    assert 0.90 <= np.mean([abs(c.factor - truth) <= 1.96 * c.factor_se for c in found]) <= 0.99


def test_an_error_that_is_not_reached_is_said(floor):
    with pytest.warns(td.AccuracyWarning, match="raise max_histories"):
        found = td.reliability(floor, 1, beta_se=1e-5, max_histories=2048, rng=1)
    assert not found.converged and "not converged" in repr(found)
    with pytest.warns(td.AccuracyWarning, match="factor_se"):
        assert not td.calibrate(floor, 3, factor_se=1e-6, max_histories=2048, rng=1).converged


def test_the_work_for_an_answer_stays_small(roof, floor):
    assert td.reliability(roof, 1.15, beta_se=0.001, rng=1).histories < 4000
    assert td.reliability(roof, 0.2, beta_se=0.001, rng=1).histories < 6000
    assert td.reliability(floor, 0.6, beta_se=0.005, rng=1).histories < 12_000


def test_a_noisy_beta_is_not_called_out_of_reach():
    """With no scatter in the strength or the load, one long pulse decides, and a small sample seldom has it."""
    pulses = td.loads.Pulses(
        magnitude=1, interval=td.Exponential(mean="1 y"), duration=td.Exponential(mean="10 d"), overlap="max"
    )
    member = td.Scenario(
        strength=td.Lognormal(mean=1, cov=0.002),
        nominal_strength=1,
        damage=td.damage.Gerhards(a=40, b=49.75, time_unit="d"),
        loads=[td.Load("pulses", pulses)],
        period="5 y",
    )
    found = td.calibrate(member, 3.5, limit_state="critical_pulse", rng=1)
    ratios = found.phi_long_term / member.strength.ppf((np.arange(2000) + 0.5) / 2000)
    pf = np.mean(-np.expm1(-5 * np.exp(-np.exp(40 - 49.75 * ratios) / 10)))
    # β falls by about 120 for a unit of ln φ.
    assert abs(stats.norm.isf(pf) - 3.5) < 4 * 120 * found.phi_long_term_se / found.phi_long_term + 0.02


@pytest.mark.long
@pytest.mark.parametrize("failure", ["first", "collapse"])
def test_the_factor_of_a_system(roof, failure):
    system = td.System(roof, members=3, failure=failure)
    truth = td.calibrate(system, 3.0, factor_se=0.0005, rng=1000).factor
    found = [td.calibrate(system, 3.0, factor_se=0.01, rng=seed) for seed in SEEDS]
    assert 0.90 <= np.mean([abs(x.factor - truth) <= 2.04 * x.factor_se for x in found]) <= 0.995
