from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import MODELS

import timberdol as td

TRUE = {
    "lognormal": td.Lognormal(mu=3.8, sigma=0.3),
    "weibull": td.Weibull(shape=4.6, scale=6e3),
    "weibull3": td.Weibull(shape=3, scale=20, loc=25),
    "normal": td.Normal(mean=-3, sd=0.2),
    "gumbel": td.Gumbel(loc=0.3, scale=0.1),
    "gamma": td.Gamma(shape=3, scale=0.05),
}


def sample(distribution, size, seed):
    return distribution.ppf(np.random.default_rng(seed).random(size))


def assert_standard(scores):
    """Errors over their standard errors must have mean 0 and sd 1, each within four of its own errors."""
    assert np.all(abs(np.mean(scores, axis=0)) < 4 / np.sqrt(len(scores)))
    assert np.all(abs(np.std(scores, axis=0) - 1) < 4 / np.sqrt(2 * len(scores)))


@pytest.mark.parametrize("family", TRUE)
def test_the_estimate_is_scipys(family):
    values = sample(TRUE[family], 400, 1)
    frozen = TRUE[family].to_scipy()
    theirs = frozen.dist(
        *frozen.dist.fit(
            values,
            *frozen.args[:1] * bool(frozen.dist.shapes),
            **{"floc": 0} if family in ("lognormal", "weibull", "gamma") else {},
        )
    )
    ours = td.fit.distribution(values, family)
    assert ours.log_likelihood == pytest.approx(theirs.logpdf(values).sum(), abs=1e-4)
    assert ours.characteristic_value == pytest.approx(theirs.ppf(0.05), rel=1e-3)


def test_the_lower_tail_is_scipys_censored_fit():
    values = np.sort(sample(TRUE["weibull"], 500, 2))
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(values[:75], right=[values[74]] * 425), floc=0)
    assert td.fit.distribution(values, "weibull", lower_tail=0.15).parameters == pytest.approx(
        {"shape": shape, "scale": scale}, rel=1e-4
    )


@pytest.mark.parametrize(("family", "tail"), [("lognormal", None), ("weibull", 0.3)])
def test_errors_correlations_and_the_test_of_fit_are_honest(family, tail):
    true = TRUE[family]
    fits = [td.fit.distribution(sample(true, 500, seed), family, lower_tail=tail) for seed in range(80)]
    scores = [[(v - getattr(true, k)) / f.standard_errors[k] for k, v in f.parameters.items()] for f in fits]
    assert_standard(scores)
    assert_standard([(f.characteristic_value - true.ppf(0.05)) / f.characteristic_se for f in fits])
    assert np.corrcoef(np.transpose(scores))[0, 1] == pytest.approx(
        fits[0].correlation[0, 1], abs=4 / np.sqrt(80)
    )
    assert stats.kstest([f.p_value for f in fits], "uniform").pvalue > 1e-3
    assert "fits badly" in repr(
        td.fit.distribution(sample(true, 5000, 1), "normal" if family == "lognormal" else "lognormal")
    )


def test_snowless_winters_keep_their_share():
    snowy = sample(td.Lognormal(mean=0.3, cov=0.7), 60, 1)
    found, alone = (
        td.fit.annual_maximum(dict(enumerate([*snowy, *[0] * 40]))),
        td.fit.distribution(snowy, "lognormal"),
    )
    assert found.snowless == 0.4 and found.distribution.ppf(0.38) == 0
    assert found.distribution.sf([0.3, 3]) == pytest.approx(0.6 * alone.distribution.sf([0.3, 3]), rel=1e-4)
    assert found.characteristic_value == pytest.approx(found.distribution.ppf(0.98), rel=1e-5)
    roof = td.fit.ground_to_roof(found.distribution)
    assert roof.sf([0.1, 3]) == pytest.approx(
        0.6 * td.fit.ground_to_roof(alone.distribution).sf([0.1, 3]), rel=1e-3
    )


@pytest.mark.parametrize(
    ("ground", "roof", "mean_psf", "cov"),
    [
        ((0.410, 0.776), (-0.345, 0.882), 5.4, 1.09),
        ((0.815, 0.594), (0.060, 0.727), 7.2, 0.84),
        ((0.585, 0.585), (-0.170, 0.720), 5.7, 0.82),
        ((-0.064, 0.630), (-0.819, 0.757), 3.1, 0.88),
        ((-0.062, 0.715), (-0.817, 0.829), 3.2, 0.99),
        ((-0.104, 0.581), (-0.859, 0.717), 2.8, 0.82),
    ],
)
def test_table_1_of_ellingwood(ground, roof, mean_psf, cov):
    found = td.fit.ground_to_roof(td.Lognormal(mu=ground[0], sigma=ground[1]))
    assert (found.mu, found.sigma) == pytest.approx(roof, abs=1e-3)
    assert 5.2 * found.mean == pytest.approx(mean_psf, abs=0.07)
    assert found.cov == pytest.approx(cov, abs=0.006)


def simulated_tests(model, seed):
    """Each specimen goes through the ramp and the hold itself. A fifth are withdrawn early."""
    strength, rng, rate = td.Lognormal(mean=50, cov=0.2), np.random.default_rng(seed), 600
    stress, end = np.repeat([30.0, 36.0, 42.0], 400), rng.choice([3e3, 3e4], 1200, p=[0.2, 0.8])
    ratio = stress / strength.ppf(rng.random(1200))
    time = td.accumulate(
        model,
        stress_ratio=np.column_stack([0 * ratio, ratio]),
        end_ratio=ratio[:, None],
        duration=np.column_stack([stress / rate, end - stress / rate]),
        time_unit="h",
        limit_state="either",
    ).failure_time
    tests = td.data.CreepTests(
        time=np.minimum(time, end), stress=stress, survived=np.isinf(time), ramp_rate=rate, time_unit="h"
    )
    return tests, strength.ppf(rng.random(400))


@pytest.mark.parametrize(
    ("name", "true", "runs"),
    [
        ("gerhards", MODELS["gerhards_regression"].median(), 40),
        ("barrett_foschi", replace(MODELS["barrett_foschi_regression"].median(), b=-7.5), 16),
        ("foschi_yao", replace(MODELS["foschi_yao"].median(), c=0.3, n=2.5), 8),
    ],
)
def test_damage_constants_are_recovered_with_intervals_that_cover(roof, name, true, runs):
    fits = [
        td.fit.damage_model(tests, name, strengths=strengths)
        for tests, strengths in (simulated_tests(true, seed) for seed in range(runs))
    ]
    uncertain = [{k: getattr(f.uncertain_model, k) for k in f.parameters} for f in fits]
    assert_standard(
        [[stats.norm.ppf(d.cdf(getattr(true, k))) for k, d in each.items()] for each in uncertain]
    )
    assert np.median([f.p_value for f in fits]) > 0.1
    factors = [
        td.calibrate(replace(roof, damage=m), 3, rng=1).factor
        for m in (true, fits[0].model, fits[0].uncertain_model)
    ]
    assert np.ptp(factors) < 0.02
    points = fits[0].stress_ratios()
    late = ~points["survived"] & (points["hours"] > 1)
    assert (
        np.median(abs(points["stress_ratio"][late] - true.stress_ratio(points["hours"][late], time_unit="h")))
        < 0.015
    )


def test_strengths_in_another_unit_are_refused():
    tests, strengths = simulated_tests(MODELS["gerhards"], 1)
    with pytest.raises(ValueError, match="strengths must be in the unit"):
        td.fit.damage_model(tests, "gerhards", strengths=145 * strengths)


def test_posterior_draws(tmp_path):
    floor, example = td.presets.hemlock_floor_bayesian(), [-7.5, 0.5, 3.2, 0.2, -22, 0.3, -1, 0.2, 0.15, 0.05]
    draws = np.array([example] * 3)
    draws[:, 0] += [-0.1, 0, 0.1]
    np.savetxt(tmp_path / "theta.csv", draws, delimiter=",")
    found = td.studies.posterior(
        floor, tmp_path / "theta.csv", phi=1.2, target_beta=2.5, beta_se=0.01, factor_se=0.01, rng=1
    )
    middle = found.draws.rows[1]
    assert middle["beta"] == pytest.approx(stats.norm.isf(0.0386), abs=4 * middle["beta_se"])
    assert found.pf_interval[0] < middle["pf"] < found.pf_interval[1]
    assert found.factor_interval[0] <= found.factor <= found.factor_interval[1] < 0.8
    with pytest.raises(ValueError, match=r"10 columns.*got 9"):
        td.studies.posterior(floor, draws[:, :9], phi=1.2, target_beta=2.5)
