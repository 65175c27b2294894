"""Bayesian fits of damage models, and the gamma process."""

import json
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


@pytest.mark.long
def test_the_random_effects_are_recovered():
    truth = {
        "a": (-8.3, 0.4),
        "b": (3.6, 0.15),
        "c": (-22, 0.3),
        "n": (-0.9, 0.2),
        "threshold_odds": (-0.3, 0.15),
    }
    effects = {name: td.Lognormal(mu=mu, sigma=sigma) for name, (mu, sigma) in truth.items()}
    model = td.damage.FoschiYaoBayesian(**effects, ramp_rate=RATE, time_unit="h", stress_unit="psi")
    tests = simulated_tests(model, None, [3000, 4500], RATE, 300, 1)
    found = fit.bayesian_damage_model(tests, "canadian", stress_unit="psi", chains=2, rng=1)
    assert all(
        inside(
            found,
            {f"{k}_{part}": x for k in truth for part, x in zip(("mu", "sigma"), truth[k], strict=True)},
        )
    )


def test_a_held_scatter_is_not_fitted_and_a_wide_one_warns():
    model = td.damage.GerhardsRegression(a=0.9, b=0.05, scatter=0.13, time_unit="h")
    tests = simulated_tests(model, td.Lognormal(mu=3.85, sigma=0.25), [28, 40], 600, 600, 1)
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
