"""Members as built, schedules, β by year and existing members, against independent values and closed forms."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats
from support import MODELS, D, alone, assert_fast_agrees_with_plain, gap
from test_agreement import PROCESSES

import timberdol as td
from timberdol import Schedule, loads

DEAD = td.Load("dead", loads.Constant(td.Normal(mean=1, cov=0.1)), weight=0.12)
PULSES = td.Load(
    "pulses",
    loads.Pulses(
        magnitude=td.Gamma(mean=1.2, sd=0.5),
        interval=td.Exponential(mean="2 y"),
        duration=td.Exponential(mean="10 d"),
    ),
    weight=0.12,
)
STRENGTH = td.Lognormal(mean=1, cov=0.2)
BUILT = td.Scenario.as_built(
    strength=STRENGTH, damage=MODELS["gerhards"], loads=[DEAD, PULSES], period="30 y"
)
ADDED = td.Load(
    "added", loads.Constant(0.5), weight=0.12, schedule=Schedule({"0 y": 0, "10 y": 1}, between="step")
)
CHANGED = {
    "as it is": (BUILT, 2.579, 2.927),
    "growth": (
        replace(BUILT, loads=[DEAD, replace(PULSES, schedule=Schedule({"0 y": 1, "30 y": 1.2}))]),
        2.284,
        2.834,
    ),
    "decay": (replace(BUILT, strength_factor=Schedule({"0 y": 1, "30 y": 0.8})), 2.102, 2.797),
    "added": (replace(BUILT, loads=[DEAD, PULSES, ADDED]), 2.228, 2.927),
}


def within(value, error, extra=0.0):
    return pytest.approx(value, abs=4 * np.max(error) + extra)


@pytest.mark.parametrize("name", CHANGED)
def test_the_independent_values(name):
    scenario, thirty, ten = CHANGED[name]
    found = td.reliability_over_time(scenario, years=[10, 30], beta_se=0.003, rng=1)
    assert found.beta == pytest.approx([ten, thirty], abs=0.015)
    assert td.reliability(scenario, rng=1).beta == pytest.approx(thirty, abs=0.013)
    assert td.simulate(scenario, lifetimes=10**6, rng=1).beta == pytest.approx(thirty, abs=0.02)


def test_annual_beta_is_its_closed_form_for_overload_under_a_trend():
    snow = td.Gumbel(mean=0.15, cov=0.3)
    steps = Schedule({f"{k} y": 1 + 0.01 * k for k in range(50)}, between="step")
    load = td.Load("snow", loads.BernoulliPulses(annual_max=snow, pulses_per_year=4), schedule=steps)
    member = td.Scenario.as_built(strength=STRENGTH, loads=[load])
    # The years of one run share their random numbers, so the scatter of the misses shows only between runs.
    runs = [td.reliability_over_time(member, limit_state="overload", rng=seed) for seed in range(1, 25)]
    found = runs[0]
    z = np.linspace(-9, 9, 3001)
    strengths = np.exp(STRENGTH.mu + STRENGTH.sigma * z)[:, None]
    failed = -np.expm1(np.cumsum(np.log1p(-snow.sf(strengths / (1 + 0.01 * np.arange(50)))), axis=1))
    pf = integrate.trapezoid(failed * stats.norm.pdf(z)[:, None], z, axis=0)
    annual = stats.norm.isf(np.diff(pf, prepend=0) / (1 - np.append(0, pf[:-1])))
    assert found.converged and annual[0] > 5 > 4.5 > annual[-1]
    assert np.all(abs(found.beta - stats.norm.isf(pf)) < 4 * found.beta_se)
    misses = np.array([(run.annual_beta - annual) / run.annual_beta_se for run in runs])
    assert abs(misses).max() < 4.5 and 0.6 < misses.std() < 1.4
    assert found.service_life(annual_beta=annual[30]) == pytest.approx(31, abs=3)
    assert (found.service_life(annual_beta=9), found.service_life(beta=1)) == (0, np.inf)


def test_a_random_decay_under_dead_load_is_its_integral():
    end = td.Uniform(low=0.5, high=0.9)
    member = replace(
        BUILT,
        loads=[td.Load("dead", loads.Constant(0.25))],
        strength_factor=Schedule({"0 y": 1, "30 y": end}),
    )
    shares, ratios = np.linspace(0, 1, 20_001), np.linspace(0.3, 0.8, 501)

    def needed(last):
        rates = np.exp(49.75 * ratios[:, None] / (1 + (last - 1) * shares) - 40)
        return 0.25 / np.interp(0, np.log(30 * 365.25 * integrate.trapezoid(rates, shares)), ratios)

    nodes, weights = np.polynomial.legendre.leggauss(8)
    pf = sum(w / 2 * STRENGTH.cdf(needed(end.ppf((x + 1) / 2))) for x, w in zip(nodes, weights, strict=True))
    found = td.reliability(member, rng=1)
    assert found.beta == within(stats.norm.isf(pf), found.beta_se, 1e-3)


@pytest.mark.parametrize("process", PROCESSES)
def test_every_process_follows_schedules(process):
    case = alone(PROCESSES[process], damage=MODELS["barrett_foschi_ii"], period="3 y")
    load = replace(case.loads[0], schedule=Schedule({"0 y": 0, "1 y": 1.2, "2 y": 0.9}))
    assert_fast_agrees_with_plain(
        replace(case, loads=[load], strength_factor=Schedule({"0 y": 1, "3 y": 0.8})), 1.1, lifetimes=3000
    )


@pytest.mark.parametrize("model", MODELS)
def test_every_model_follows_schedules(model):
    case = alone(loads.Constant(0.2) + PROCESSES["bernoulli"], damage=MODELS[model], period="3 y")
    assert_fast_agrees_with_plain(
        replace(case, strength_factor=Schedule({"0 y": 1, "3 y": 0.9})), 0.9, lifetimes=2500
    )


def test_a_formula_follows_the_seasons_and_their_rate_of_change():
    moisture = Schedule({"0 d": 10, "100 d": 20}, repeat="300 d")
    law = D.Formula(
        "exp(49.75*sigma - 40) * (u / 10 + 30 * abs(d_u))", constants={"u": moisture}, time_unit="d"
    )
    # A cycle adds 300 days at a mean of 1.5, and 30 times a rise and a fall of 10.
    cycle = (450 + 600) * np.exp(49.75 * 0.6 - 40)
    path = td.accumulate(law, stress_ratio=0.6, duration=[100, 200, 600], time_unit="d")
    assert path.damage == pytest.approx(cycle * np.array([450 / 1050, 1, 3]), rel=1e-7)
    assert law.time_to_failure(0.6, time_unit="d") == pytest.approx(300 / cycle, abs=150)
    steady = replace(MODELS["gerhards"], a=40 - np.log(1050 / 300))
    ours, theirs = (
        td.reliability(
            replace(BUILT, damage=m, loads=[DEAD, replace(ADDED, weight=0.6, schedule=None)], period="900 d"),
            rng=1,
        )
        for m in (law, steady)
    )
    assert abs(gap(ours, theirs)) < 4
    assert_fast_agrees_with_plain(
        alone(PROCESSES["bernoulli"], damage=law, period="2 y"), 1.6, lifetimes=2000
    )


def test_an_age_with_unknown_loads_conditions_on_survival():
    scenario, thirty, ten = CHANGED["added"]
    found = td.assess.further_service(
        replace(scenario, period="20 y"), age="10 y", years=[1, 20], beta_se=0.005, rng=1
    )
    late, early = stats.norm.sf([thirty, ten])
    assert found.beta == within(stats.norm.isf((late - early) / (1 - early)), found.beta_se, 0.008)
    assert found.survival == pytest.approx(1 - early, abs=2e-4)
    assert found.by_year.beta[-1] == pytest.approx(found.beta, rel=1e-14)
    new = td.reliability_over_time(scenario, years=[11], rng=2)
    assert found.by_year.annual_beta[0] == within(
        new.annual_beta[0], np.hypot(new.annual_beta_se, found.by_year.annual_beta_se[0])
    )


def test_a_past_that_is_known_for_part_of_the_age():
    quiet = td.LoadHistory(value=0, duration=20, time_unit="y")
    partly = td.assess.further_service(BUILT, age="30 y", past={"pulses": quiet}, beta_se=0.005, rng=1)
    shorter = td.assess.further_service(BUILT, age="10 y", beta_se=0.005, rng=2)
    assert abs(gap(partly, shorter)) < 4 and partly.survival == pytest.approx(shorter.survival, abs=2e-4)


def test_a_proof_load_has_no_model_uncertainty():
    unsure = replace(PULSES, uncertainty=td.Lognormal(mean=1, cov=0.3))
    member = replace(BUILT, loads=[replace(DEAD, process=loads.Constant(1)), unsure])
    found = td.assess.further_service(
        member, proof_load={"pulses": 4}, proof_duration="1 d", beta_se=0.005, rng=1
    )
    assert found.proof_pf == pytest.approx(STRENGTH.cdf(0.6 * 49.75 / 40), rel=0.01)
    assert found.beta > td.reliability(member, beta_se=0.005, rng=1).beta + 10 * found.beta_se
    assert (
        found.beta
        == td.assess.further_service(member, proof_load=0.48, proof_duration="1 d", beta_se=0.005, rng=1).beta
    )
    light = td.assess.further_service(member, age="5 y", proof_load=0.4, beta_se=0.02, rng=1)
    assert light.proof_damage == pytest.approx(np.exp(49.75 * 0.52 / STRENGTH.ppf(0.05) - 40) / 24, rel=1e-4)


def test_strength_tests_update_the_strength():
    prior = td.Lognormal(mean=37, cov=0.25)
    fifths = [td.assess.updated_strength(prior, tests).ppf(0.05) for tests in ([], [28, 33, 36, 41, 47])]
    assert fifths == pytest.approx([22.359, 23.985], abs=1e-3)


def test_a_member_as_built_is_the_designed_one_with_the_same_stress():
    designed = td.Scenario(
        strength=STRENGTH,
        damage=BUILT.damage,
        loads=[DEAD, replace(PULSES, process=PROCESSES["bernoulli"])],
        nominal_strength=0.24,
    )
    built = replace(designed, nominal_strength=None, built=True)
    assert td.form(built).beta == pytest.approx(td.form(designed, 1).beta)
    assert td.sweep({"a": built}, rng=1)["beta"] == pytest.approx(
        td.sweep({"a": designed}, phi=1, rng=1)["beta"]
    )
    assert td.embed.limit_state_function(built)([1, 1, 1, 0]) == pytest.approx(
        td.embed.limit_state_function(designed, 1)([1, 1, 1, 0])
    )
    assert td.embed.demand(built, histories=4096, rng=1).median() == pytest.approx(
        td.embed.demand(designed, 1, histories=4096, rng=1).median()
    )
    assert len(td.studies.shortcuts(built, beta_se=0.02)) == 5


@pytest.mark.parametrize(
    "make",
    [
        lambda: td.reliability(CHANGED["decay"][0], beta_se=0.05),
        lambda: td.simulate(CHANGED["added"][0], lifetimes=3000),
        lambda: td.reliability_over_time(CHANGED["growth"][0], years=[5, 30], beta_se=0.05),
        lambda: td.assess.further_service(BUILT, age="9 y", proof_load=0.3, years=[2], beta_se=0.05),
    ],
)
def test_results_are_saved_and_repeated(make, tmp_path):
    found = make()
    td.save(found, tmp_path / "found.json")
    td.save(found.scenario, tmp_path / "member.toml")
    assert td.repeat(td.load_result(tmp_path / "found.json")) == found == pickle.loads(pickle.dumps(found))
    assert td.load_result(tmp_path / "found.json") == found and "as built" in repr(found)
    assert td.load_scenario(tmp_path / "member.toml") == found.scenario


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Schedule({"50 y": 1.3, "0 y": 1}), "must rise.*'50 y', '0 y'"),
        (lambda: Schedule({0: 1, 50: 1.3}), "time of a schedule.*unit.*0"),
        (lambda: Schedule({"0 y": 1, "2 y": 2}, repeat="1 y"), "repeat"),
        (
            lambda: replace(BUILT, strength_factor=Schedule({"0 y": 1, "30 y": 0})),
            "strength_factor.*above zero",
        ),
        (lambda: replace(DEAD, schedule=Schedule({"0 y": -1})), "schedule.*-1"),
        (lambda: replace(BUILT, loads=[replace(DEAD, factor=1.35)]), "factor of 'dead'.*as built.*1.35"),
        (lambda: replace(BUILT, nominal_strength=24), "nominal_strength.*as built"),
        (lambda: td.reliability(BUILT, 1), "phi.*as built"),
        (lambda: td.calibrate(BUILT, 3.8), "design equation"),
        (lambda: td.reliability(td.presets.glulam_roof()), "phi is needed"),
        (lambda: td.form(replace(BUILT, loads=[DEAD, ADDED])), "FORM cannot follow a schedule"),
        (lambda: td.reliability_over_time(BUILT, years=[0]), "years"),
        (
            lambda: td.assess.further_service(
                BUILT, age="1 y", past={"pulses": td.LoadHistory(value=0, duration=2, time_unit="y")}
            ),
            "age must be at least",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
