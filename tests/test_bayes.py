"""Bayesian fits of damage models, and the gamma process."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

import timberdol as td
from timberdol import _core, fit
from timberdol._basics.runner import Runner

RATE = 388_440
GAMMA = td.damage.GammaProcess(
    scale=0.2851297,
    rate=6.70881e-4,
    threshold_stress=639.989,
    powers=[0.0226981, 0.0944574],
    breaks=["2337.35 h"],
    ramp_rate=RATE,
    stress_unit="psi",
)


def under(model, process, period):
    return td.Scenario.as_built(strength=None, damage=model, loads=[td.Load("load", process)], period=period)


@pytest.mark.parametrize(
    ("stress", "hours", "pf"), [(4500, 8760, 0.4271), (3000, 35_040, 0.2082), (3000, 438_000, 0.3397)]
)
def test_the_gamma_process_meets_the_independent_values(stress, hours, pf):
    found = td.reliability(under(GAMMA, td.loads.Constant(stress), f"{hours} h"), beta_se=0.001, rng=1)
    assert found.pf == pytest.approx(pf, abs=0.0015)


def test_the_gamma_process_under_a_random_load_is_its_mean_over_histories():
    process = td.loads.Sustained(magnitude=td.Gamma(mean=900, cov=0.4), interval=td.Exponential(mean="8 y"))
    levels, chances = 20.0 * np.arange(1, 400), []
    for seed in range(1500):
        history = process.sample("50 y", time_unit="h", rng=seed)
        hours = (history.value >= levels[:, None]) @ history.duration
        growth = np.where(
            hours < 2337.35, hours**0.0226981, 2337.35 ** (0.0226981 - 0.0944574) * hours**0.0944574
        )
        chances.append(
            special.gammaincc(6.70881e-4 * (levels - 639.989).clip(0, 20) @ growth + 1e-300, 1 / 0.2851297)
        )
    found = td.reliability(under(GAMMA, process, "50 y"), limit_state="damage", beta_se=0.005, rng=1)
    assert abs(found.pf - np.mean(chances)) < 4 * np.hypot(
        stats.sem(chances), found.beta_se * stats.norm.pdf(found.beta)
    )


def test_the_gamma_process_calibrates_saves_and_refuses_steps(tmp_path):
    floor = replace(td.presets.hemlock_floor_bayesian(), damage=GAMMA)
    assert 0.4 < td.calibrate(floor, 2.5, factor_se=0.005, rng=1).factor < 0.95
    td.save(floor, tmp_path / "floor.toml")
    assert td.load_scenario(tmp_path / "floor.toml") == floor
    for call in (
        lambda: td.simulate(floor, 1),
        lambda: td.reliability(floor, 1, limit_state="residual"),
        GAMMA.median().ramp_test,
    ):
        with pytest.raises(ValueError, match="not possible with the gamma process"):
            call()


def test_the_canadian_likelihood_against_simulated_specimens():
    theta = [-7.5, 0.5, 3.2, 0.2, -22, 0.3, -1, 0.2, 0.15, 0.05]
    edges = [4500 / RATE, 1, 100, 8760]
    group = {"rate": RATE, "stress": 4500, "reload": None, "edges": edges, "failed": [], "withdrawn": []}
    native = _core.Likelihood(json.dumps({"population": "canadian", "weibull": False, "groups": [group]}))
    member = under(td.presets.hemlock_floor_bayesian().damage, td.loads.Constant(4500), "8760 h")
    in_ramp = td.simulate(member, limit_state="overload", rng=1).pf
    counted = [in_ramp, *td.simulate(member, rng=1).pf_over_time(np.array(edges[1:]) / 8766)]
    assert native.failed_by(np.array([[*theta, RATE]]), Runner()) == pytest.approx(counted, abs=0.005)


def made_up_tests(rng, count=150):
    """Gerhards' law in closed form: a ramp test, a hold, and a hold that ends in a second ramp."""
    slope, tests = np.log(10) / 0.05, []
    for stress in (np.inf, 40.0, 32.0):
        strength, start = rng.lognormal(3.85, 0.25, count), slope * (0.9 + rng.normal(0, 0.02, count))

        def ramped(left, strength=strength, start=start):
            return strength * np.minimum(
                np.log1p(left.clip(0) * 600 * slope / strength * np.exp(start)) / slope, 1
            )

        first = ramped(np.ones(count))
        if stress == np.inf:
            tests.append(td.data.RampTests(strength=first, ramp_rate=600, time_unit="h"))
            continue
        rate = np.exp(slope * stress / strength - start)
        left = 1 - rate * strength / (600 * slope)
        hours = np.where(first < stress, first / 600, stress / 600 + left / rate)
        options = {"stress": stress, "ramp_rate": 600, "time_unit": "h"}
        if stress == 40:
            tests.append(td.data.CreepTests(time=hours.clip(0, 2000), survived=hours > 2000, **options))
        else:
            again = 8760 + ramped(left - rate * 8760) / 600
            tests.append(
                td.data.CreepTests(time=np.where(hours < 8760, hours, again), reload=8760, **options)
            )
    return tests


TRUTH = {"strength_mu": 3.85, "strength_sigma": 0.25, "a": 0.9, "b": 0.05, "scatter": 0.02}


def test_known_constants_are_recovered():
    tests = made_up_tests(np.random.default_rng(1))
    found = fit.bayesian_damage_model(tests, "gerhards", chains=2, rng=1)
    for name, draws in found.posterior.items():
        assert 0.001 < np.mean(draws < TRUTH[name]) < 0.999
    assert found.converged and found.posterior["b"].std() < 0.008
    shares = found.predictive()
    assert np.mean((shares["low"] <= shares["observed"]) & (shares["observed"] <= shares["high"])) > 0.8
    assert set(shares["phase"]) == {"ramp", "hold", "second ramp"} and "one stress" not in str(found)
    assert pytest.importorskip("arviz").rhat(found.to_arviz())["b"] < 1.05
    with pytest.warns(td.AccuracyWarning, match="poor"):
        brief = fit.bayesian_damage_model(
            tests, "gamma_process", stress_unit="MPa", chains=2, max_steps=100, rng=1
        )
    assert fit.compare_damage_models([brief, found])["model"].tolist() == ["gerhards", "gamma_process"]


@pytest.mark.long
def test_the_intervals_cover():
    rng, inside = np.random.default_rng(2), []
    for _ in range(20):
        summary = fit.bayesian_damage_model(made_up_tests(rng, 80), "gerhards", chains=2, rng=rng).summary
        inside.append([row["low"] < TRUTH[row["parameter"]] < row["high"] for row in summary.rows])
    assert np.mean(inside, axis=0).min() > 0.9 - 3 * np.sqrt(0.09 / 20)


def simulated_tests(model, strength, stresses, rate, count, seed):
    """A ramp group and a held group at each stress, by the plain path."""

    def hours(stress, period, seed):
        ramp = td.Schedule({"0 h": 0, f"{stress / rate!r} h": 1})
        load = td.Load("test", td.loads.Constant(stress), schedule=ramp)
        member = td.Scenario.as_built(strength=strength, damage=model, loads=[load], period=f"{period!r} h")
        failed = 8766 * td.simulate(member, lifetimes=count, method="plain", rng=seed).failure_times
        return np.append(failed, np.full(count - len(failed), period))

    loading, top = {"ramp_rate": rate, "time_unit": "h"}, (10 if strength is None else 4) * max(stresses)
    tests = [td.data.RampTests(strength=rate * hours(top, top / rate, seed), **loading)]
    for k, stress in enumerate(stresses):
        times = hours(stress, 8760.0, seed + 1 + k)
        tests.append(td.data.CreepTests(time=times, stress=stress, survived=times == 8760, **loading))
    return tests


def inside(found, truth):
    return [0.002 < np.mean(found.posterior[name] < value) < 0.998 for name, value in truth.items()]


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("barrett_foschi", {"a": 0.2, "b": -8.5, "c": -0.07, "scatter": 0.06}),
        ("foschi_yao", {"b": 30.0, "c": 0.1, "n": 2.5, "scatter": 0.3}),
    ],
)
def test_the_constants_of_the_power_laws_are_recovered(name, truth):
    fixed = {"threshold": 0.5, "time_unit": "h"}
    model = (
        td.damage.FoschiYao(**truth, **fixed, ramp_time=f"{47 / 600!r} h")
        if name == "foschi_yao"
        else td.damage.BarrettFoschiRegression(**truth, **fixed)
    )
    tests = simulated_tests(model, td.Lognormal(mu=3.85, sigma=0.25), [28, 34, 40], 600, 400, 1)
    found = fit.bayesian_damage_model(tests, name, chains=2, rng=1)
    assert all(inside(found, truth | {"strength_mu": 3.85, "strength_sigma": 0.25}))


RANDOM_EFFECTS = {
    "a": (-8.3, 0.4),
    "b": (3.6, 0.15),
    "c": (-22, 0.3),
    "n": (-0.9, 0.2),
    "threshold_odds": (-0.3, 0.15),
}


def test_a_held_scatter_is_not_fitted_and_a_wide_one_warns():
    rng, loading = np.random.default_rng(1), {"ramp_rate": 600, "time_unit": "h"}
    tests = [td.data.RampTests(strength=rng.lognormal(3.85, 0.25, 600), **loading)]
    for stress in 28, 40:
        strength, slope = rng.lognormal(3.85, 0.25, 600), np.log(10) / 0.05
        life = np.exp(slope * (rng.normal(0.9, 0.13, 600) - stress / strength)) - strength / (600 * slope)
        hours = np.where(strength < stress, strength / 600, stress / 600 + life.clip(1e-6))
        tests.append(
            td.data.CreepTests(time=hours.clip(0, 8760), stress=stress, survived=hours > 8760, **loading)
        )
    with pytest.warns(td.AccuracyWarning, match="the scatter ε of gerhards comes to"):
        fit.bayesian_damage_model(tests, "gerhards", chains=2, rng=1)
    held = fit.bayesian_damage_model(tests, "gerhards", scatter=0.13, chains=2, rng=1)
    assert "scatter" not in held.posterior and held.model.scatter == 0.13
    assert all(inside(held, {"a": 0.9, "b": 0.05}))


def test_a_reload_at_the_wrong_time_is_refused():
    hours = [3, 50, 700, 8760.05, 8760.06, 8760.08]
    assert "3 were ramped" in str(
        td.data.read_creep_tests(hours, time_unit="h", ramp_rate=600, stress=32, reload="365 d")
    )
    with pytest.raises(ValueError, match="reload must be when the second ramp started"):
        td.data.read_creep_tests(hours, time_unit="h", ramp_rate=600, stress=32, reload="1 y")


def test_few_specimens_give_their_scatter_and_say_nothing_of_damage(roof):
    strengths = np.random.default_rng(3).lognormal(np.log(45), 0.15, 28)
    ramp = td.data.RampTests(strength=strengths, ramp_rate=600, time_unit="h")
    held = td.data.CreepTests(time=[2160] * 28, stress=5, survived=True, ramp_rate=600, time_unit="h")
    with pytest.warns(UserWarning, match="say nothing of damage"):
        found = fit.bayesian_damage_model([ramp, held], "gerhards", chains=2, max_steps=1500, rng=2)
    sample, scatter = np.log(strengths).std(ddof=1), found.posterior["strength_sigma"]
    error = sample / np.sqrt(2 * 28)
    assert abs(np.median(scatter) - sample) < error / 2 and scatter.std() == pytest.approx(error, rel=0.25)
    for model in found.model, found.draws(1)[0]:
        with pytest.warns(UserWarning, match="say nothing of damage"):
            assert "say nothing of damage" in repr(
                td.reliability(replace(roof, damage=model), 0.8, beta_se=0.05, rng=1)
            )


def test_a_threshold_that_decides_is_named(roof):
    law = td.damage.BarrettFoschiRegression(a=0.2, b=-5, c=-0.07, threshold=0.5, time_unit="h")
    ramp, held = simulated_tests(law, td.Lognormal(mu=3.85, sigma=0.25), [30], 600, 300, 1)
    with pytest.warns(UserWarning, match="the assumed threshold of 0.5 decides"):
        found = fit.damage_model(held, "barrett_foschi", strengths=ramp.strength)
    with pytest.warns(UserWarning, match="the assumed threshold of 0.5 decides"):
        td.reliability(replace(roof, damage=found.model), 0.8, beta_se=0.05)


STRENGTH = td.Lognormal(mu=3.85, sigma=0.25)
HOURLY = {"threshold": 0.5, "time_unit": "h"}
#: Each law, and the constants that a fit of it must give back.
KNOWN_LAWS = {
    "gerhards": (td.damage.GerhardsRegression, {"a": 0.868, "b": 0.0463}, {"time_unit": "h"}),
    "barrett_foschi": (td.damage.BarrettFoschiRegression, {"a": 0.2, "b": -8.5, "c": -0.07}, HOURLY),
    "foschi_yao": (td.damage.FoschiYao, {"b": 30.0, "c": 0.1, "n": 2.5}, HOURLY | {"ramp_time": "4.7 min"}),
}


def assert_k_mod_is_recovered(found, truth, scenario, count):
    def k_mod(model):
        return td.calibrate(replace(scenario, damage=model), 2.0, factor_se=0.004, rng=1).factor

    right, draws = k_mod(truth), [k_mod(each) for each in found.draws(16, rng=1)]
    assert abs(k_mod(found.model) - right) < 3.5 * np.hypot(np.std(draws, ddof=1), 0.004)
    # Tests of one year leave the threshold of the Canadian model open, however many they are.
    is_open = count < 1000 or found.name == "canadian"
    assert is_open or abs(k_mod(found.model) - right) < 0.04
    assert abs(k_mod(found.model) - right) < 0.08 or re.search(
        "cannot tell k_mod|say nothing|threshold of", str(found)
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("count", [30, 1000])
@pytest.mark.parametrize(
    "name", ["gerhards", *(pytest.param(x, marks=pytest.mark.long) for x in ("barrett_foschi", "foschi_yao"))]
)
def test_constants_and_k_mod_are_recovered(name, count, roof):
    kind, constants, fixed = KNOWN_LAWS[name]
    truth = kind(**constants, **fixed)
    stresses = [38] if count < 1000 else [28, 34, 40]
    tests = simulated_tests(truth, STRENGTH, stresses, 600, count // (1 + len(stresses)), 1)
    found = fit.bayesian_damage_model(tests, name, scatter=0, chains=2, rng=1)
    assert all(inside(found, constants | {"strength_mu": 3.85, "strength_sigma": 0.25}))
    assert_k_mod_is_recovered(found, truth, replace(roof, strength=STRENGTH, nominal_strength=None), count)


def gamma_tests(stresses, count, seed):
    """A specimen has failed when its damage, a gamma variable whose shape grows with the load's history, passes 1."""
    rng, levels = np.random.default_rng(seed), 20.0 * np.arange(1, 1500)
    tests = []
    for stress in (np.inf, *stresses):
        top = min(stress, levels[-1]) / RATE
        times = np.append(
            np.linspace(0, top, 1500)[1:], [] if np.isinf(stress) else np.geomspace(top, 8760, 900)[1:]
        )
        hours = np.where(levels <= stress, times[:, None] - levels / RATE, 0).clip(0)
        growth = np.where(
            hours < 2337.35, hours**0.0226981, 2337.35 ** (0.0226981 - 0.0944574) * hours**0.0944574
        )
        failed = special.gammaincc(
            6.70881e-4 * growth @ (levels - 639.989).clip(0, 20) + 1e-300, 1 / 0.2851297
        )
        drawn = np.interp(rng.random(count), failed, times)
        loading = {"ramp_rate": RATE, "time_unit": "h"}
        tests.append(
            td.data.RampTests(strength=RATE * drawn, **loading)
            if np.isinf(stress)
            else td.data.CreepTests(time=drawn, stress=stress, survived=drawn == times[-1], **loading)
        )
    return tests


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("count", [30, 1000])
@pytest.mark.parametrize("name", ["canadian", "gamma_process"])
def test_the_models_that_set_their_own_strength_are_recovered(name, count):
    stresses = [4500] if count < 1000 else [3000, 4500]
    each = count // (1 + len(stresses))
    if name == "canadian":
        effects = {k: td.Lognormal(mu=mu, sigma=sigma) for k, (mu, sigma) in RANDOM_EFFECTS.items()}
        truth = td.damage.FoschiYaoBayesian(**effects, ramp_rate=RATE, time_unit="h", stress_unit="psi")
        constants = {f"{k}_{part}": getattr(x, part) for k, x in effects.items() for part in ("mu", "sigma")}
        tests = simulated_tests(truth, None, stresses, RATE, each, 1)
    else:
        truth, tests = GAMMA, gamma_tests(stresses, each, 1)
        constants = {"scale": GAMMA.scale, "rate": GAMMA.rate, "power_0": 0.0226981, "power_1": 0.0944574}
    found = fit.bayesian_damage_model(tests, name, stress_unit="psi", chains=2, rng=1)
    assert all(inside(found, constants))
    member = replace(td.presets.hemlock_floor_bayesian(), loads=[td.Load("dead", td.loads.Constant(1))])
    assert_k_mod_is_recovered(found, truth, member, count)
