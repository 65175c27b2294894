import pickle
from dataclasses import replace

import numpy as np
import pytest
import random_scenarios
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import MODELS

import timberdol as td

FIXED = {name: model.median() for name, model in MODELS.items()}
models = st.sampled_from(sorted(FIXED))
ratios = st.floats(0, 1.1)
steps = st.lists(st.tuples(ratios, ratios | st.none(), st.floats(1e-6, 1e5)), min_size=1, max_size=6).map(
    lambda rows: np.array([(a, a if b is None else b, hours) for a, b, hours in rows])
)
seeds = st.integers(0, 10**6)
few = settings(max_examples=12)
HEMLOCK = td.presets.foschi_yao_hemlock().median()
PSI = 1e6 / 6894.757293168


def walk(model, rows, **options):
    return td.accumulate(
        model,
        stress_ratio=rows[:, 0],
        end_ratio=rows[:, 1],
        duration=rows[:, 2],
        **{"time_unit": "h"} | options,
    )


@given(models.filter(lambda name: name != "strain_energy"), steps)
def test_damage_never_falls(name, rows):
    damage = walk(FIXED[name], rows).damage
    assert np.all(np.diff(damage, prepend=0) >= 0) and damage[-1] <= 1


@settings(max_examples=300)
@given(models, steps, st.floats(0.01, 0.99))
def test_splitting_a_step_changes_nothing(name, rows, share):
    start, end, hours = rows.T
    middle = start + share * (end - start)
    halves = np.column_stack([start, middle, share * hours, middle, end, (1 - share) * hours]).reshape(-1, 3)
    whole, split = walk(FIXED[name], rows), walk(FIXED[name], halves)
    assert split.damage[1::2] == pytest.approx(whole.damage, rel=1e-6, abs=1e-25)
    assert (split.failure_time or 0) == pytest.approx(whole.failure_time or 0, rel=1e-5)


@given(steps)
def test_hours_or_days_and_psi_or_mpa_give_the_same_damage(rows):
    other = replace(
        HEMLOCK,
        c=HEMLOCK.c * 24 / PSI**HEMLOCK.n,
        ramp_rate=HEMLOCK.ramp_rate * 24 * PSI,
        time_unit="d",
        stress_unit="psi",
    )
    in_days = walk(other, rows / [1, 1, 24], time_unit="d", strength=44 * PSI)
    assert in_days.damage == pytest.approx(walk(HEMLOCK, rows, strength=44).damage, rel=1e-7, abs=1e-250)


def test_psi_or_mpa_give_the_same_beta(floor):
    in_psi = replace(
        floor, strength=td.Lognormal(mean=47.83 * PSI, cov=0.41), stress_unit="psi", period="18262.5 d"
    )
    assert td.reliability(in_psi, 1, beta_se=0.01, rng=1).beta == pytest.approx(
        td.reliability(floor, 1, beta_se=0.01, rng=1).beta, abs=1e-4
    )


def chance(scenario, phi, limit_state):
    """P_f, and four of its standard errors."""
    found = td.simulate(scenario, phi, lifetimes=1500, limit_state=limit_state, rng=1)
    return found.pf, 4 * np.sqrt(2) * max(found.pf_se, 1e-3)


@few
@given(seeds)
@pytest.mark.filterwarnings("ignore::timberdol.AccuracyWarning")
def test_beta_falls_with_phi_and_with_the_period(seed):
    scenario, limit_state, _ = random_scenarios.scenario(seed)
    pf = td.reliability(
        scenario, np.geomspace(0.3, 5, 12), limit_state=limit_state, max_histories=1024, rng=1
    ).pf
    # Past one half it is survival that is estimated, so the two sides meet only within their error.
    assert np.all((np.diff(pf) >= -1e-6) | ((pf[:-1] > 0.45) & (pf[1:] < 0.55)))
    (short, error), (long, other) = (
        chance(replace(scenario, period=period), 1.2, limit_state) for period in ("1 y", "3 y")
    )
    assert long >= short - max(error, other)


@given(models.filter(lambda name: name != "strain_energy"), steps)
def test_the_limit_states_keep_their_order(name, rows):
    times = {
        state: walk(FIXED[name], rows, limit_state=state).failure_time
        for state in random_scenarios.LIMIT_STATES
    }
    time = {state: np.inf if each is None else each for state, each in times.items()}
    assert time["either"] == pytest.approx(min(time["overload"], time["damage"]))
    for earlier, later in (
        ("residual", "either"),
        ("either", "critical_pulse"),
        ("critical_pulse", "overload"),
        ("linear_residual", "either"),
    ):
        assert time[earlier] <= time[later] * (1 + 1e-6)


@settings(max_examples=150)
@given(seeds)
def test_every_scenario_survives_pickle_and_toml(tmp_path_factory, seed):
    scenario, path = random_scenarios.scenario(seed)[0], tmp_path_factory.getbasetemp() / "scenario.toml"
    td.save(scenario, path)
    assert td.load_scenario(path) == scenario == pickle.loads(pickle.dumps(scenario))
    assert hash(td.load_scenario(path)) == hash(scenario)


def test_every_other_public_object_survives_pickle(roof):
    tests = td.data.CreepTests(
        time=np.geomspace(0.01, 900, 60), stress=35, survived=np.arange(60) > 50, ramp_rate=600, time_unit="h"
    )
    days = np.arange("2000-08-01", "2010-08-01", dtype="datetime64[D]")
    record = td.data.read_snow(
        {"date": days, "load": (np.sin(np.arange(len(days)) / 58.13) * np.linspace(1, 2, len(days))).clip(0)},
        unit="kPa",
    )
    swept = td.sweep([td.Case("roof", roof, labels={"a": 1})], target_beta=3, rng=1)
    for each in (
        td.Case("roof", roof), swept, swept.best_phi(), td.studies.code_factors(), tests, record, record.history(),
        td.fit.snow_process(record), td.fit.distribution([1, 2, 3, 4, 6], "gamma"),
        walk(FIXED["madison"], np.ones((2, 3))),
        td.fit.damage_model(tests, "gerhards", strengths=np.linspace(35, 60, 30)),
    ):  # fmt: skip
        assert pickle.loads(pickle.dumps(each)) == each
    for each in (
        swept,
        swept.best_phi(),
        tests,
        record,
        record.history(),
        td.fit.snow_process(record, "bernoulli"),
    ):
        assert len(each.to_frame()) and each.to_dict() and len(repr(each)) < 1500


def test_random_scenarios_differ_from_the_plain_path_as_standard_normals():
    found = np.array(list(filter(None, (random_scenarios.differences(seed, 2500) for seed in range(30)))))
    assert len(found) >= 25 and abs(found).max() < 4
    assert all(stats.kstest(column, "norm").pvalue > 1e-3 for column in found.T)
