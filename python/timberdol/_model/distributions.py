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
    """A continuous distribution. The parameters that were not given are filled in.

    A random duration is a distribution whose parameters are durations: ``Exponential(mean="10 y")``.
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
        """This random duration as a distribution of plain numbers in `time_unit`."""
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
        """The probability below `x`."""
        return self._probabilities(x, above=False)

    def sf(self, x: ArrayLike) -> Any:
        """The probability above `x`, with full accuracy in the upper tail."""
        return self._probabilities(x, above=True)

    def ppf(self, p: ArrayLike) -> Any:
        """The value with probability `p` below it."""
        return self._quantiles(p, above=False)

    def isf(self, p: ArrayLike) -> Any:
        """The value with probability `p` above it."""
        return self._quantiles(p, above=True)

    def to_scipy(self) -> Any:
        """The same distribution as a frozen one of SciPy."""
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
    """By `mean`, with `cov` or `sd`."""

    def _in_scipy(self, stats: Any) -> Any:
        return stats.norm(self.mean, self.sd)


@record
class Lognormal(_WithMoments):
    """By `mean` with `cov` or `sd`, or by `mu` and `sigma`, the mean and sd of its natural logarithm."""

    mu: Parameter = None
    sigma: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.lognorm(self.sigma, scale=math.exp(self.mu))


@record
class Gumbel(_WithMoments):
    """Of largest values. By `mean` with `cov` or `sd`, or by `loc` and `scale`."""

    loc: Parameter = None
    scale: Parameter = None

    @classmethod
    def from_return_values(cls, values: Mapping[float, float]) -> Self:
        """The annual maximum with these values, keyed by return period in years.

        Two fix it; more are fitted by least squares. Eq. 9 of Wu et al. (2020).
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
    """By `mean` with `cov` or `sd`, or by `shape` and `scale`. It starts at `loc`, 0 if left out."""

    shape: Parameter = None
    scale: Parameter = None
    loc: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.weibull_min(self.shape, self.loc, self.scale)


@record
class Gamma(_WithMoments):
    """By `mean` with `cov` or `sd`, or by `shape` and `scale`."""

    shape: Parameter = None
    scale: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.gamma(self.shape, scale=self.scale)


@record
class Exponential(_WithMoments):
    """By `mean` or by `scale`, which is the same."""

    scale: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.expon(scale=self.scale)


@record
class Beta(_WithMoments):
    """By `mean` with `cov` or `sd`, or by `a` and `b`. It runs from `low` to `high`, 0 to 1 if left out."""

    a: Parameter = None
    b: Parameter = None
    low: Parameter = None
    high: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.beta(self.a, self.b, self.low, self.high - self.low)


@record
class Uniform(_WithMoments):
    """By `mean` with `cov` or `sd`, or by `low` and `high`."""

    low: Parameter = None
    high: Parameter = None

    def _in_scipy(self, stats: Any) -> Any:
        return stats.uniform(self.low, self.high - self.low)


@record
class Tabulated(Distribution):
    """Any distribution, by its quantiles at evenly spaced standard normal scores.

    A distribution of SciPy or OpenTURNS becomes one of these when it is put into a description.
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
