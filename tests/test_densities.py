"""The families that are fitted, against SciPy's."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import timberdol as td
from timberdol.fit import _densities as densities

PAIRS = [
    (densities.Normal(2, 0.5), stats.norm(2, 0.5)),
    (densities.Lognormal(0.3, 0.6), stats.lognorm(0.6, 0, np.exp(0.3))),
    (densities.ExtremeValue(2, 0.5), stats.gumbel_r(2, 0.5)),
    (densities.ExtremeValue(2, 0.5, 0.4), stats.genextreme(-0.4, 2, 0.5)),
    (densities.ExtremeValue(2, 0.5, -0.3), stats.genextreme(0.3, 2, 0.5)),
    (densities.Gamma(2.5, 0.7), stats.gamma(2.5, 0, 0.7)),
    (densities.Weibull(3, 2, 0.1), stats.weibull_min(3, 0.1, 2)),
]


@pytest.mark.parametrize(("ours", "theirs"), PAIRS)
def test_each_function_is_scipys(ours, theirs):
    values, chances = np.linspace(0.2, 9, 45), np.array([1e-9, 0.02, 0.5, 0.999])
    assert ours.logpdf(values) == pytest.approx(theirs.logpdf(values), rel=1e-10)
    assert ours.sf(values) == pytest.approx(theirs.sf(values), rel=1e-10, abs=0)
    assert theirs.sf(ours.isf(chances)) == pytest.approx(chances, rel=1e-10, abs=0)


def test_draws_of_students_distribution_have_its_law_and_its_density():
    centre, covariance = np.array([1.0, -2.0]), np.array([[2.0, 0.9], [0.9, 1.0]])
    points, heights = densities.student_draws(centre, covariance, 3, 20_000, np.random.default_rng(1))
    assert np.ptp(stats.multivariate_t(centre, covariance, df=3).logpdf(points) - heights) < 1e-9
    assert stats.kstest(points.sum(axis=1), stats.t(3, -1, np.sqrt(covariance.sum())).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("family", "theirs", "fixed"),
    [
        ("gumbel", stats.gumbel_r, {}),
        ("weibull", stats.weibull_min, {"floc": 0}),
        ("gamma", stats.gamma, {"floc": 0}),
    ],
)
def test_a_fit_is_as_likely_as_scipys(family, theirs, fixed):
    values = np.random.default_rng(1).lognormal(0, 0.7, 30)
    height = theirs.logpdf(values, *theirs.fit(values, **fixed)).sum()
    assert td.fit.distribution(values, family).log_likelihood == pytest.approx(height, abs=1e-6)


def test_the_fits_behind_an_assessment_load_no_slow_part_of_scipy():
    script = (
        "import sys, timberdol as td\n"
        "for family in 'lognormal', 'gumbel': td.fit.annual_maximum([k**1.5 for k in range(40)], family)\n"
        "print(*(name for name in ('stats', 'optimize', 'special') if f'scipy.{name}' in sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )
