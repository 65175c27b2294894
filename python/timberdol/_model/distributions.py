"""Probability distributions, by their mean and spread or by their own parameters."""

import dataclasses
import json
import math
import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import Derived, Record, record

#: A number, or a duration in the distribution of a random duration. None until it is given or worked out.
Parameter: TypeAlias = Any

DIMENSIONLESS = frozenset({"cov", "shape", "a", "b", "mu", "sigma"})
PARAMETER_NAMES = DIMENSIONLESS | {"mean", "sd", "loc", "scale", "low", "high"}


class Distribution(Record):
    """The base class of the continuous probability distributions.

    Build one of its subclasses, such as `Lognormal`, from its mean and spread or from its own parameters. The
    parameters that you do not give are worked out, and you can read them as attributes.

    Notes
    -----
    A random duration is a distribution whose parameters are durations, such as ``Exponential(mean="10 y")``.
    Convert it with `in_unit` before you compute with it.

    Examples
    --------
    >>> strength = td.Lognormal(mean=40, cov=0.25)
    >>> isinstance(strength, td.Distribution)
    True
    >>> round(strength.sd, 1), round(strength.ppf(0.05), 1)
    (10.0, 25.9)
    """

    def __post_init__(self) -> None:
        names = [field.name for field in dataclasses.fields(self)]
        given = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        if len(given) == len(names):
            # This is dataclasses.replace: what was worked out before no longer holds.
            given = {name: value for name, value in given.items() if not isinstance(value, Derived)}
        timed = any(units.is_duration(value) for name, value in given.items() if name not in DIMENSIONLESS)
        for name in names:
            read = units.text if timed and name not in DIMENSIONLESS else check.number
            self._set(name, read(name, given[name]) if name in given else None)
        found = dict(_core.Distribution(json.dumps(self._describe())).parameters())
        if (cov := self._given().get("cov", 0)) > 3:
            warnings.warn(f"cov is a fraction, not a percentage: {cov:g} means {cov:.0%}", stacklevel=3)
        if not timed:
            found["cov"] = found["sd"] / abs(found["mean"]) if found["mean"] else math.inf
            for name in names:
                if name not in given:
                    self._set(name, Derived(found[name]))

    @property
    def _is_duration(self) -> bool:
        return any(isinstance(value, str) for value in self._given().values())

    def _describe(self, unit: float = 1.0) -> dict[str, Any]:
        def plain(name: str, value: Any) -> Any:
            return units.hours(name, value, may_be_zero=True) / unit if isinstance(value, str) else value

        return {"kind": type(self).__name__.lower()} | {k: plain(k, v) for k, v in self._given().items()}

    @cached_property
    def _native(self) -> _core.Distribution:
        if self._is_duration:
            raise TypeError(f"{self!r} is a random duration: use in_unit('d'), say, to compute with it")
        return _core.Distribution(json.dumps(self._describe()))

    def in_unit(self, time_unit: TimeUnit) -> Self:
        """Convert a random duration to a distribution of plain numbers.

        Parameters
        ----------
        time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
            The unit of those numbers.

        Returns
        -------
        Distribution
            A distribution of the same family.
        """
        if not self._is_duration:
            raise TypeError(f"in_unit is for a random duration, got {self!r}")
        described = self._describe(units.unit_hours("time_unit", time_unit))
        return type(self)(**{name: value for name, value in described.items() if name != "kind"})

    def _probabilities(self, x: ArrayLike, above: bool) -> Any:
        values = check.array("x", x, finite=False)
        return check.shaped(self._native.probabilities(values.ravel(), above), values)

    def _quantiles(self, p: ArrayLike, above: bool) -> Any:
        chances = check.array("p", p, 0, 1)
        return check.shaped(self._native.quantiles(chances.ravel(), above), chances)

    def cdf(self, x: ArrayLike) -> Any:
        """Return the probability of a value below `x`.

        Parameters
        ----------
        x : array_like
            Values of the variable.

        Returns
        -------
        float or ndarray
            The probabilities, in the shape of `x`.
        """
        return self._probabilities(x, above=False)

    def sf(self, x: ArrayLike) -> Any:
        """Return the probability of a value above `x`, with full accuracy in the upper tail.

        Parameters
        ----------
        x : array_like
            Values of the variable.

        Returns
        -------
        float or ndarray
            The probabilities, in the shape of `x`.
        """
        return self._probabilities(x, above=True)

    def ppf(self, p: ArrayLike) -> Any:
        """Return the quantile that has the probability `p` below it.

        Parameters
        ----------
        p : array_like
            Probabilities from 0 to 1.

        Returns
        -------
        float or ndarray
            The quantiles, in the shape of `p`.
        """
        return self._quantiles(p, above=False)

    def isf(self, p: ArrayLike) -> Any:
        """Return the value that is exceeded with the probability `p`.

        Parameters
        ----------
        p : array_like
            Probabilities from 0 to 1.

        Returns
        -------
        float or ndarray
            The values, in the shape of `p`.
        """
        return self._quantiles(p, above=True)

    def to_scipy(self) -> Any:
        """Convert the distribution for use with SciPy.

        Returns
        -------
        scipy.stats frozen distribution
            The same distribution.
        """
        stats = check.extra("scipy.stats", "fit")
        self._native.parameters()
        return self._in_scipy(stats)

    def _in_scipy(self, stats: Any) -> Any:
        raise NotImplementedError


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
    for kind in (Normal, Lognormal, Gumbel, Weibull, Gamma, Exponential, Beta, Uniform, Tabulated)
}


def from_description(described: Mapping[str, Any]) -> Distribution:
    return FAMILIES[described["kind"]](**{name: value for name, value in described.items() if name != "kind"})
