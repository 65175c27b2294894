"""Probability distributions, by their mean and spread or by their own parameters."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.record import record

from .distribution import Distribution, Parameter


@record
class _WithMoments(Distribution):
    mean: Parameter = None
    cov: Parameter = None
    sd: Parameter = None


@record
class Normal(_WithMoments):
    """The normal distribution.

    Give `mean` with either `cov` or `sd`.

    Parameters
    ----------
    mean : float or duration, optional
        The mean.
    cov : float, optional
        The coefficient of variation, sd/mean, as a fraction.
    sd : float or duration, optional
        The standard deviation, in the unit of the mean.

    Examples
    --------
    >>> dead = td.Normal(mean=1.05, cov=0.1)
    >>> round(dead.sd, 3), round(dead.ppf(0.95), 2)
    (0.105, 1.22)
    """

    def _in_scipy(self, stats: Any) -> Any:
        return stats.norm(self.mean, self.sd)


@record
class Lognormal(_WithMoments):
    """The lognormal distribution, whose natural logarithm is normal.

    Give `mean` with either `cov` or `sd`, or give `mu` and `sigma`.

    Parameters
    ----------
    mean : float or duration, optional
        The mean.
    cov : float, optional
        The coefficient of variation, sd/mean, as a fraction.
    sd : float or duration, optional
        The standard deviation, in the unit of the mean.
    mu : float, optional
        The mean of the natural logarithm.
    sigma : float, optional
        The standard deviation of the natural logarithm.

    Examples
    --------
    >>> strength = td.Lognormal(mean=40, cov=0.25)
    >>> round(strength.sigma, 3), round(strength.ppf(0.05), 1)
    (0.246, 25.9)
    """

    mu: Parameter = None
    sigma: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.lognorm(self.sigma, scale=math.exp(self.mu))


@record
class Gumbel(_WithMoments):
    """The Gumbel distribution of largest values.

    Give `mean` with either `cov` or `sd`, or give `loc` and `scale`.

    Parameters
    ----------
    mean : float or duration, optional
        The mean.
    cov : float, optional
        The coefficient of variation, sd/mean, as a fraction.
    sd : float or duration, optional
        The standard deviation, in the unit of the mean.
    loc : float or duration, optional
        The location, which is the most likely value.
    scale : float or duration, optional
        The scale, in the unit of the variable.

    Notes
    -----
    The probability of a value below x is exp(−exp(−(x − loc)/scale)).

    Examples
    --------
    The characteristic value of an annual maximum snow load is its 98% quantile.

    >>> round(td.Gumbel(mean=0.6, cov=0.4).ppf(0.98), 2)
    1.22
    """

    loc: Parameter = None
    scale: Parameter = None

    @classmethod
    def from_return_values(cls, values: Mapping[float, float]) -> Self:
        """Find the distribution of the annual maximum from loads with known return periods.

        Parameters
        ----------
        values : mapping of float to float
            The load for each return period in years, such as ``{10: 0.25, 100: 0.45}``. Two loads fix the
            distribution. More are fitted by least squares.

        Returns
        -------
        Gumbel
            The distribution of the annual maximum.

        References
        ----------
        Wu, Niu and Zhu (2020), eq. 9.
        """
        periods = check.array("the return periods", list(values), 1 + 1e-9)
        if len(periods) < 2:
            raise ValueError(f"values needs two return periods or more, got {dict(values)}")
        reduced = -np.log(-np.log1p(-1 / periods))
        scale, loc = np.polyfit(reduced, check.array("values", list(values.values())), 1)
        return cls(loc=loc, scale=scale)

    def _in_scipy(self, stats: Any) -> Any:
        return stats.gumbel_r(self.loc, self.scale)


@record
class GEV(_WithMoments):
    """The generalised extreme value distribution, which today's snow codes use for the annual maximum.

    Give `shape` with `loc` and `scale`, or with `mean` and either `cov` or `sd`.

    Parameters
    ----------
    mean : float or duration, optional
        The mean.
    cov : float, optional
        The coefficient of variation, sd/mean, as a fraction. It is infinite from a shape of 0.5.
    sd : float or duration, optional
        The standard deviation, in the unit of the mean.
    loc, scale : float or duration, optional
        The location and the scale.
    shape : float
        ξ, between −1 and 1. **A positive shape is a heavy tail**, and 0 is the Gumbel distribution. SciPy's
        ``genextreme`` has the opposite sign.

    Notes
    -----
    The probability of a value below x is exp(−[1 + ξ(x − loc)/scale]^(−1/ξ)).

    Examples
    --------
    >>> round(td.GEV(loc=0.30, scale=0.17, shape=0.15).ppf(0.98), 2)
    1.2
    """

    loc: Parameter = None
    scale: Parameter = None
    shape: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.genextreme(-self.shape, self.loc, self.scale)


@record
class Weibull(_WithMoments):
    """The Weibull distribution, with two or three parameters.

    Give `mean` with either `cov` or `sd`, or give `shape` and `scale`. You may add `loc` to both forms.

    Parameters
    ----------
    mean : float or duration, optional
        The mean.
    cov : float, optional
        The coefficient of variation, sd/mean, as a fraction.
    sd : float or duration, optional
        The standard deviation, in the unit of the mean.
    shape : float, optional
        The shape parameter, which has no unit.
    scale : float or duration, optional
        The scale, in the unit of the variable.
    loc : float or duration, optional
        The lowest possible value. It is 0 if left out.

    Notes
    -----
    The probability of a value below x is 1 − exp(−((x − loc)/scale)^shape).

    Examples
    --------
    >>> strength = td.Weibull(shape=3.57, scale=6580)
    >>> round(strength.mean), round(strength.cov, 2)
    (5927, 0.31)
    """

    shape: Parameter = None
    scale: Parameter = None
    loc: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.weibull_min(self.shape, self.loc, self.scale)


@record
class Gamma(_WithMoments):
    """The gamma distribution.

    Give `mean` with either `cov` or `sd`, or give `shape` and `scale`.

    Parameters
    ----------
    mean : float or duration, optional
        The mean.
    cov : float, optional
        The coefficient of variation, sd/mean, as a fraction.
    sd : float or duration, optional
        The standard deviation, in the unit of the mean.
    shape : float, optional
        The shape parameter, which equals 1/cov².
    scale : float or duration, optional
        The scale, which equals mean/shape.

    Examples
    --------
    >>> live = td.Gamma(mean=0.5, cov=0.5)
    >>> round(live.shape, 1), round(live.scale, 3)
    (4.0, 0.125)
    """

    shape: Parameter = None
    scale: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.gamma(self.shape, scale=self.scale)


@record
class Exponential(_WithMoments):
    """The exponential distribution, which is that of the time between the events of a Poisson process.

    Give either `mean` or `scale`.

    Parameters
    ----------
    mean : float or duration, optional
        The mean.
    cov, sd : float, optional
        Leave these out. The coefficient of variation is always 1, so the standard deviation equals the mean.
    scale : float or duration, optional
        Another name for the mean.

    Examples
    --------
    >>> tenancy = td.Exponential(mean="10 y")
    >>> round(tenancy.in_unit("y").ppf(0.5), 2)
    6.93
    """

    scale: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.expon(scale=self.scale)


@record
class Beta(_WithMoments):
    """The beta distribution, for a variable between two bounds.

    Give `mean` with either `cov` or `sd`, or give `a` and `b`. You may add the bounds to both forms.

    Parameters
    ----------
    mean : float or duration, optional
        The mean.
    cov : float, optional
        The coefficient of variation, sd/mean, as a fraction.
    sd : float or duration, optional
        The standard deviation, in the unit of the mean.
    a, b : float, optional
        The two shape parameters.
    low, high : float or duration, optional
        The lower and the upper bound. They are 0 and 1 if left out.

    Examples
    --------
    >>> round(td.Beta(a=2, b=6, low=0, high=10).mean, 2)
    2.5
    """

    a: Parameter = None
    b: Parameter = None
    low: Parameter = None
    high: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.beta(self.a, self.b, self.low, self.high - self.low)


@record
class Uniform(_WithMoments):
    """The uniform distribution.

    Give `mean` with either `cov` or `sd`, or give `low` and `high`.

    Parameters
    ----------
    mean : float or duration, optional
        The mean.
    cov : float, optional
        The coefficient of variation, sd/mean, as a fraction.
    sd : float or duration, optional
        The standard deviation, in the unit of the mean.
    low, high : float or duration, optional
        The lower and the upper bound.

    Examples
    --------
    >>> round(td.Uniform(low="1 d", high="3 d").in_unit("h").mean, 1)
    48.0
    """

    low: Parameter = None
    high: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.uniform(self.low, self.high - self.low)


@record
class Tabulated(Distribution):
    """Any distribution, given by its quantiles at evenly spaced standard normal scores.

    A distribution of SciPy or OpenTURNS becomes one of these when you put it into a scenario, a load or a
    damage model. You seldom need to build one yourself.

    Parameters
    ----------
    lowest_score, highest_score : float
        The standard normal scores of the first and the last quantile. The score of a probability p is Φ⁻¹(p),
        where Φ is the standard normal distribution function.
    values : sequence of float
        The quantiles, in rising order.

    Examples
    --------
    >>> scores = np.linspace(-6, 6, 49)
    >>> table = td.Tabulated(lowest_score=-6, highest_score=6, values=40 * np.exp(0.2 * scores))
    >>> round(table.ppf(0.5), 1)
    40.0
    """

    lowest_score: float
    highest_score: float
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        self._set("values", tuple(check.array("values", self.values).ravel().tolist()))
        for name in ("lowest_score", "highest_score"):
            self._set(name, check.number(name, getattr(self, name)))
        self._native.parameters()

    def _in_scipy(self, stats: Any) -> Any:
        from .scipy_table import freeze

        return freeze(self)


#: Every family, by its `kind` in files and in the core.
FAMILIES: dict[str, type[Distribution]] = {
    kind.__name__.lower(): kind
    for kind in (Normal, Lognormal, Gumbel, GEV, Weibull, Gamma, Exponential, Beta, Uniform, Tabulated)
}


def from_description(described: Mapping[str, Any]) -> Distribution:
    return FAMILIES[described["kind"]](**{name: value for name, value in described.items() if name != "kind"})
