"""Draws of fits, their way through to a result, and sensitivities."""

import math
from dataclasses import replace

import numpy as np
import pytest
import stations
from scipy import stats
from support import MODELS

import timberdol as td
from timberdol import fit, loads, studies

#: ln R − ln S is normal, and damage only scales the load.
SIMPLE = td.Scenario(
    strength=td.Lognormal(mu=0, sigma=0.2),
    damage=MODELS["gerhards"],
    loads=[td.Load("dead", loads.Constant(td.Lognormal(mu=0, sigma=0.1)))],
    nominal_strength=1,
)
LASTING, SPREAD = (40 - math.log(50 * 365.25)) / 49.75, math.hypot(0.2, 0.1)


def assert_covers(intervals, truth, level=0.9):
    share = np.mean([low < truth < high for low, high in intervals])
    assert abs(share - level) < 3.3 * math.sqrt(level * (1 - level) / len(intervals))


@pytest.mark.parametrize(
    ("family", "truth", "size", "chance"),
    [
        ("lognormal", td.Lognormal(mean=40, cov=0.25), 8, 0.05),
        ("weibull", td.Weibull(shape=4, scale=50), 12, 0.05),
        ("gev", td.GEV(loc=1, scale=0.3, shape=0.15), 25, 0.98),
    ],
)
def test_the_draws_of_a_distribution_cover(family, truth, size, chance):
    rng = np.random.default_rng(1)
    fits = (fit.distribution(truth.ppf(rng.random(size)), family) for _ in range(80))
    assert_covers(
        [np.quantile([x.ppf(chance) for x in each.draws(200, rng=rng)], [0.05, 0.95]) for each in fits],
        truth.ppf(chance),
    )


def test_the_draws_of_annual_maxima_with_snowless_winters_cover():
    rng, truth = np.random.default_rng(1), td.Lognormal(mean=1, cov=0.5)
    fits = (fit.annual_maximum(truth.ppf(rng.random(25)) * (rng.random(25) > 0.2)) for _ in range(60))
    intervals = [np.quantile([x.ppf(0.98) for x in each.draws(60, rng=rng)], [0.05, 0.95]) for each in fits]
    assert_covers(intervals, truth.isf(0.02 / 0.8))


def test_the_draws_of_a_snow_process_cover_the_time_under_load():
    rng, intervals = np.random.default_rng(1), []
    record = td.data.SnowRecord(
        dates=np.array([], "datetime64[D]"),
        load=np.array([]),
        winters={},
        set_aside=td.Table(columns={}),
        unusable={},
    )
    for _ in range(50):
        winters = {k: rng.lognormal() * (np.arange(120) < rng.integers(20, 101)) for k in range(20)}
        drawn = fit.snow_process(replace(record, winters=winters)).draws(60, rng=rng)
        intervals.append(
            np.quantile([np.mean(np.count_nonzero(each.winters, axis=1)) for each in drawn], [0.05, 0.95])
        )
    assert_covers(intervals, 60)


@pytest.mark.parametrize("kind", ["bernoulli", "triangular", "packages"])
def test_every_kind_of_snow_process_has_draws(kind, tmp_path):
    snow = fit.snow_process(td.data.read_snow(stations.write("snotel", tmp_path)), kind)
    first, second = snow.draws(2, rng=1)
    assert type(first) is type(snow.process) and first != second


def test_the_draws_of_a_damage_fit_cover():
    rng, truth, intervals = np.random.default_rng(1), td.presets.danish_damage().median(), []
    for _ in range(30):
        specimens, strengths = 50 * rng.weibull(4.5, (2, 150))
        hours = np.where(
            specimens < 34, specimens / 600, 34 / 600 + truth.time_to_failure(34 / specimens, time_unit="h")
        )
        tests = td.data.CreepTests(
            time=hours.clip(0, 8766), stress=34, survived=hours > 8766, ramp_rate=600, time_unit="h"
        )
        drawn = fit.damage_model(tests, "gerhards", strengths=strengths, strength_family="weibull").draws(
            200, rng=rng
        )
        intervals.append(np.quantile([each.stress_ratio("1 y") for each in drawn], [0.05, 0.95]))
    assert_covers(intervals, truth.stress_ratio("1 y"))


def test_uncertainty_has_its_closed_form():
    scores = stats.norm.ppf((np.arange(400) + 0.5) / 400)
    sources = {
        "strength": [td.Lognormal(mu=0.06 * z, sigma=0.2) for z in scores],
        "dead": [td.Lognormal(mu=0.03 * z, sigma=0.1) for z in scores],
    }
    found = studies.uncertainty(SIMPLE, phi=0.3, sources=sources, rng=1)
    beta, doubt = math.log(LASTING / 0.3) / SPREAD, math.hypot(0.06, 0.03) / SPREAD
    # The standard error of a 5% quantile of 400 is 0.106 standard deviations, and that of a share from 80 about 0.05.
    assert found.interval("beta", 0.9) == pytest.approx(
        (beta - 1.645 * doubt, beta + 1.645 * doubt), abs=0.35 * doubt
    )
    assert found.shares["strength"] == pytest.approx(0.8, abs=0.16)
    assert found.pf == pytest.approx(stats.norm.sf(beta / math.hypot(1, doubt)), rel=0.1)


def test_the_design_does_not_follow_the_truth():
    stronger = [td.Lognormal(mu=0.1, sigma=0.2)]
    found = studies.uncertainty(
        replace(SIMPLE, nominal_strength=None), 3, sources={"strength": stronger}, draws=4, rng=1
    )
    assert found.draws["phi_overload"] == pytest.approx(
        math.exp(0.1 - 3 * SPREAD) / SIMPLE.strength.ppf(0.05), rel=0.002
    )


def test_noise_stays_out_of_an_interval(floor):
    found = studies.uncertainty(floor, phi=1, sources={"damage": floor.damage}, draws=60, beta_se=0.05, rng=1)
    low, high = found.interval()
    assert high - low < 0.75 * np.ptp(np.quantile(found.draws["beta"], [0.05, 0.95]))


def test_rivals_are_shown_apart():
    models = {"ss": MODELS["gerhards"], "ek": td.presets.gerhards_edge_knots()}
    rivals = studies.Rivals(models, weights={"ss": 3, "ek": 1})
    found = studies.uncertainty(SIMPLE, 3, sources={"damage": rivals}, draws=20, rng=1)
    assert found.rivals["draws"].tolist() == [5, 15] and found.rivals["sd"].max() < 1e-3
    assert found.rivals["mean"] == pytest.approx(
        [models[name].stress_ratio("50 y") for name in ("ek", "ss")], abs=1e-3
    )
    assert "between the rivals for damage" in str(found)
    assert found == studies.uncertainty(SIMPLE, 3, sources={"damage": rivals}, draws=20, rng=1, workers=1)


def test_a_strength_in_another_unit_is_refused():
    with pytest.raises(ValueError, match="in the scenario's unit"):
        studies.uncertainty(
            SIMPLE, 3, sources={"strength": fit.distribution([31, 35, 38, 40, 47], "lognormal")}
        )


def test_sensitivities_have_their_closed_form():
    found = studies.sensitivity(SIMPLE, 0.3, rng=1)
    assert found.variables["alpha"] == pytest.approx([-0.2 / SPREAD, 0.1 / SPREAD], abs=0.003)
    rows = {row["parameter"]: row for row in found.parameters.rows}
    assert rows["strength.mean"]["beta_change"] == pytest.approx(0.01 / SPREAD, rel=0.002)
    assert rows["damage.a"]["factor_change"] == pytest.approx(0.4 / 49.75, rel=0.005)
    assert rows["damage.b"]["factor_change"] == pytest.approx(-0.01 * LASTING, rel=0.005)


@pytest.mark.parametrize("name", ["live.1.magnitude.scale", "live.0.interval.mean"])
def test_sensitivities_against_differences(floor, name):
    (row,) = studies.sensitivity(floor, 0.8, parameters=[name], histories=1 << 15, rng=1).parameters.rows
    sustained, pulses = floor.loads[1].process.parts

    def beta(by):
        larger = replace(
            pulses, magnitude=td.Gamma(shape=pulses.magnitude.shape, scale=by * pulses.magnitude.scale)
        )
        longer = replace(sustained, interval=td.Exponential(mean=f"{10 * by} y"))
        live = replace(floor.loads[1], process=sustained + larger if "scale" in name else longer + pulses)
        return td.reliability(replace(floor, loads=[floor.loads[0], live]), 0.8, beta_se=0.002, rng=2).beta

    assert abs(row["beta_change"] - (beta(1.1) - beta(0.9)) / 20) < 4 * math.hypot(
        row["beta_change_se"], 0.002 * 1.42 / 20
    )


def test_printed_results_say_what_their_error_is():
    for found in (
        td.reliability(SIMPLE, 0.3, rng=1),
        td.calibrate(SIMPLE, 3, rng=1),
        td.simulate(SIMPLE, 0.5, rng=1),
        td.sweep({"a": SIMPLE}, phi=0.3),
    ):
        assert "sampling error alone" in str(found) and "± 0.0000" not in str(found)
