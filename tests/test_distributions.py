import dataclasses
from datetime import timedelta

import mpmath as mp
import numpy as np
import pytest

import timberdol as td

mp.mp.dps = 60
TAILS = [1e-15, 1e-9, 1e-3, 0.2, 0.5]


def exact_cdf(d, x):
    x = mp.mpf(x)
    match d:
        case td.Normal():
            return mp.ncdf((x - d.mean) / d.sd)
        case td.Lognormal():
            return mp.ncdf((mp.log(x) - d.mu) / d.sigma)
        case td.Gumbel():
            return mp.exp(-mp.exp((d.loc - x) / d.scale))
        case td.Weibull():
            return 1 - mp.exp(-(((x - d.loc) / d.scale) ** d.shape))
        case td.Gamma():
            return mp.gammainc(d.shape, 0, x / d.scale, regularized=True)
        case td.Exponential():
            return 1 - mp.exp(-x / d.scale)
        case td.Beta():
            return mp.betainc(d.a, d.b, 0, (x - d.low) / (mp.mpf(d.high) - d.low), regularized=True)
    return (x - d.low) / (mp.mpf(d.high) - d.low)


DISTRIBUTIONS = [
    td.Normal(mean=1, cov=0.1),
    td.Lognormal(mean=0.2, cov=0.87),
    td.Gumbel(mean=0.33, sd=0.21),
    td.Weibull(shape=6.817, scale=3.393),
    td.Weibull(shape=4.087, scale=1.91, loc=0.866),
    td.Gamma(shape=0.35, scale=0.57),
    td.Gamma(shape=3.122, scale=0.0481),
    td.Gamma(mean=1, cov=0.05),
    td.Exponential(mean=75),
    td.Beta(mean=0.58, sd=0.28),
    td.Beta(a=30, b=4, low=1, high=3),
    td.Uniform(low=1, high=3),
]


@pytest.mark.parametrize("d", DISTRIBUTIONS, ids=repr)
@pytest.mark.parametrize("p", TAILS)
def test_both_tails_hold_ten_digits(d, p):
    low, high = d.ppf(p), d.isf(p)
    assert d.cdf(low) == pytest.approx(float(exact_cdf(d, low)), rel=1e-10, abs=0)
    assert d.sf(high) == pytest.approx(float(1 - exact_cdf(d, high)), rel=1e-10, abs=0)
    for x, below in (low, mp.mpf(p)), (high, 1 - mp.mpf(p)):
        near = np.clip([x - 1e-10 * abs(x), x + 1e-10 * abs(x)], d.ppf(0), d.isf(0))
        assert exact_cdf(d, near[0]) <= below <= exact_cdf(d, near[1])


@pytest.mark.parametrize(
    "family", [td.Normal, td.Lognormal, td.Gumbel, td.Weibull, td.Gamma, td.Beta, td.Uniform]
)
def test_moments_are_met(family):
    frozen = family(mean=0.4, cov=0.3).to_scipy()
    assert (frozen.mean(), frozen.std()) == pytest.approx((0.4, 0.12), rel=1e-10)
    assert family(mean=0.4, sd=0.12).ppf(0.05) == pytest.approx(frozen.ppf(0.05), rel=1e-9)


def test_replace_works_out_the_other_parameters_again():
    wider = dataclasses.replace(td.Lognormal(mean=2, cov=0.1), cov=0.5)
    assert wider == td.Lognormal(mean=2, cov=0.5)
    assert wider.sd == pytest.approx(1)


def test_arrays_keep_their_shape():
    p = np.array([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]], dtype=np.float32).T
    assert td.Uniform(low=0, high=2).ppf(p) == pytest.approx(2 * p)


def test_a_random_duration_takes_any_unit():
    duration = td.Uniform(low="1 d", high=timedelta(hours=72))
    assert duration.in_unit("h") == td.Uniform(low=24, high=72)
    with pytest.raises(TypeError, match="in_unit"):
        duration.cdf(1)


def test_return_values_give_table_6_of_wu():
    snow = td.Gumbel.from_return_values({10: 0.25, 100: 0.45})
    assert (snow.loc, 1 / snow.scale) == pytest.approx((0.05846, 11.74891), abs=1e-5)
