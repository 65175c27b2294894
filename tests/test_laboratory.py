"""From tests to the factors of a product, and the intervals of a committee."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import timberdol as td
from timberdol._cli import main
from timberdol.fit import _survival_bound
from timberdol.presets._danish import published_draws

approx = pytest.approx
WOOD = td.presets.danish_damage().median()


def made_tests(seed, stress, pieces, hours=2160.0):
    rng = np.random.default_rng(seed)
    matched, held = (rng.lognormal(math.log(45), 0.2, size) for size in (100, pieces))
    lives = np.where(
        held < stress,
        held / 600,
        stress / 600 + WOOD.time_to_failure((stress / held).clip(max=1), time_unit="h"),
    )
    return matched, td.data.CreepTests(
        time=lives.clip(max=hours), survived=lives > hours, stress=stress, ramp_rate=600, time_unit="h"
    )


def test_the_factors_of_made_tests_are_those_of_their_model():
    found = td.fit.product(*made_tests(1, 32, 400, 8766), rng=1)
    for row, load in zip(
        found.factors.rows[:3:2], ({"load": "permanent", "variable_share": 0}, {"load": "snow"}), strict=True
    ):
        true = td.calibrate(td.presets.eurocode(**load, damage=WOOD), 3.8, rng=2).factor
        assert (
            row["low"] < row["k_mod"] < row["high"]
            and abs(row["k_mod"] - true) < row["high"] - row["low"] < 0.1
        )


def test_the_bound_of_a_test_with_few_failures_is_wrong_as_seldom_as_it_says():
    wrong, shown = 0, []
    for seed in range(100):
        strengths, tests = made_tests(seed, 24, 30)
        (trial,) = _survival_bound.trials_of(tests)
        shown.append(_survival_bound.least_ratio(trial, td.fit.distribution(strengths, "lognormal"), seed))
        wrong += shown[-1] > WOOD.stress_ratio("90 d")
    assert wrong <= stats.binom.isf(0.002, 100, 0.05) and np.median(shown) > 0.85 * WOOD.stress_ratio("90 d")


def test_the_line_of_a_bound_passes_through_the_ramp_and_the_test():
    line = _survival_bound.line_through(0.6, 2160, 5 / 60)
    assert line.stress_ratio("90 d") == approx(0.6) and line.ramp_test("5 min").failure_time == approx(
        5, rel=1e-3
    )


def test_no_failures_give_a_bound_by_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    strengths, tests = made_tests(1, 18, 30)
    np.savetxt("ramp.csv", strengths), np.savetxt("held.csv", tests.time)
    line = (
        "fit ramp.csv --creep held.csv --stress 18 --ramp-rate 600 --time-unit "
        "h --end 90d --report a.html --json --rng 1"
    )
    assert tests.survived.all() and main(line.split()) == 0
    factors = json.loads(capsys.readouterr().out)["factors"]
    assert factors["k_mod"] == [None] * 5 and 0.2 < factors["low"][0] < WOOD.stress_ratio("50 y")
    assert "only a bound" in Path("a.html").read_text(encoding="utf-8")


def test_the_chance_of_passing_a_planned_test_is_that_of_made_tests():
    strengths = 45 * np.exp(0.2 * stats.norm.ppf((np.arange(2000) + 0.5) / 2000))
    strict, lax = (
        td.fit.product(strengths, plan={"pieces": 53, "stress": 22, "duration": "90 d", "failures": k}, rng=1)
        for k in (1, 4)
    )
    rng, model = np.random.default_rng(1), td.presets.danish_damage()
    borne = WOOD.stress_ratio("90 d") + rng.normal(0, model.scatter, (20_000, 53))
    passed = ((borne * rng.lognormal(math.log(45), 0.2, borne.shape) < 22).sum(axis=1) <= 1).mean()
    assert strict.plan["chance"] == approx(passed, abs=0.015) and lax.plan["chance"] > strict.plan["chance"]
    assert lax.factors_after_pass["low"][0] < strict.factors_after_pass["low"][0]


def test_a_committees_interval_is_that_of_calibrating_the_draws():
    grid = {
        "loads": ["snow"],
        "variable_shares": [0.6],
        "self_weight_shares": [0.8],
        "beta_se": 0.003,
        "rng": 1,
    }
    strengths, tests = made_tests(2, 32, 60)
    fit = td.fit.damage_model(tests, "gerhards", strengths=strengths)
    found = td.studies.code_calibration(models={"own": fit}, **grid)
    row, case = found.factors.rows[0], td.presets.eurocode(variable_share=0.6, damage=fit.model)
    drawn = td.studies.uncertainty(
        case, row["beta_short"], sources={"damage": fit.draws(400, rng=1)}, draws=400, rng=1
    )
    assert (row["low"], row["high"]) == approx(drawn.interval("factor"), abs=0.012) and row["high"] - row[
        "low"
    ] > 0.04
    assert (found.classes["low"][0], found.classes["high"][0]) == (row["low"], row["high"])


def test_the_published_draws_have_the_published_errors():
    a, b = np.array([(each.a, each.b) for each in published_draws(td.presets.danish_damage(), 4000, 1)]).T
    assert (a.std(), b.std(), np.corrcoef(a, b)[0, 1]) == approx((0.0055, 0.0016, 0.9), rel=0.04)


def test_a_stations_headline_has_the_choice_of_model_and_the_load_factors(real_data):
    found = td.studies.station(real_data / "USW00014837.csv.gz", draws=10, rng=1)
    (low, high), first, second = found.to_dict()["factor_range"], *str(found).splitlines()[:2]
    assert low < found.models["factor"].min() and found.models["factor"].max() < high and high - low > 0.04
    assert f"{low:.2f} to {high:.2f}" in first and "1.2 × dead + 1.6 × snow" in second


def test_measured_stresses_and_a_withdrawn_piece_leave_one_trial():
    times, stresses = np.append(24, np.full(29, 2160.0)), 20 + 0.01 * np.arange(30)
    tests = td.data.CreepTests(time=times, survived=True, stress=stresses, ramp_rate=600, time_unit="h")
    assert _survival_bound.trials_of(tests) == [_survival_bound.Trial(29, 0, 20, 2160)]
    with pytest.raises(ValueError, match="matched sample"):
        td.fit.product(made_tests(1, 20, 5)[0] / 2.5, tests, rng=1)


def test_a_first_test_with_some_failures_lowers_the_chance_of_a_second():
    strengths, plan = made_tests(1, 20, 5)[0], {"pieces": 28, "stress": 22, "duration": "90 d", "failures": 1}
    times = np.append([30, 200, 900, 1500], np.full(24, 2160.0))
    first = td.data.CreepTests(time=times, survived=times > 2000, stress=18, ramp_rate=600, time_unit="h")
    assert (
        td.fit.product(strengths, first, plan=plan, rng=1).plan["chance"]
        < 0.05
        < 0.7
        < td.fit.product(strengths, plan=plan, rng=1).plan["chance"]
    )
