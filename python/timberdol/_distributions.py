"""Probability distributions, by their mean and spread or by their own parameters."""

import contextlib
import dataclasses
import json
import math
import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from . import _core, _units
from ._record import Derived, Record, record

#: A number, or a duration in the distribution of a random duration. None until it is given or worked out.
Parameter: TypeAlias = Any
#: A number, a distribution of ours, or a continuous one of SciPy or OpenTURNS.
Quantity: TypeAlias = Any

_DIMENSIONLESS = frozenset({"cov", "shape", "a", "b", "mu", "sigma"})
PARAMETER_NAMES = _DIMENSIONLESS | {"mean", "sd", "loc", "scale", "low", "high"}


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
        timed = any(_units.is_duration(value) for name, value in given.items() if name not in _DIMENSIONLESS)
        for name in names:
            read = _units.text if timed and name not in _DIMENSIONLESS else check.number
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
            return _units.hours(name, value, may_be_zero=True) / unit if isinstance(value, str) else value

        return {"kind": type(self).__name__.lower()} | {k: plain(k, v) for k, v in self._given().items()}

    @cached_property
    def _native(self) -> _core.Distribution:
        if self._is_duration:
            raise TypeError(f"{self!r} is a random duration: use in_unit('d'), say, to compute with it")
        return _core.Distribution(json.dumps(self._describe()))

    def in_unit(self, time_unit: str) -> Self:
        """This random duration as a distribution of plain numbers in `time_unit`."""
        if not self._is_duration:
            raise TypeError(f"in_unit is for a random duration, got {self!r}")
        described = self._describe(_units.unit_hours("time_unit", time_unit))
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
        from ._foreign import to_scipy

        return to_scipy(self)


@record
class _WithMoments(Distribution):
    mean: Parameter = None
    cov: Parameter = None
    sd: Parameter = None


@record
class Normal(_WithMoments):
    """By `mean`, with `cov` or `sd`."""


@record
class Lognormal(_WithMoments):
    """By `mean` with `cov` or `sd`, or by `mu` and `sigma`, the mean and sd of its natural logarithm."""

    mu: Parameter = None
    sigma: Parameter = None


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


@record
class Weibull(_WithMoments):
    """By `mean` with `cov` or `sd`, or by `shape` and `scale`. It starts at `loc`, 0 if left out."""

    shape: Parameter = None
    scale: Parameter = None
    loc: Parameter = None


@record
class Gamma(_WithMoments):
    """By `mean` with `cov` or `sd`, or by `shape` and `scale`."""

    shape: Parameter = None
    scale: Parameter = None


@record
class Exponential(_WithMoments):
    """By `mean` or by `scale`, which is the same."""

    scale: Parameter = None


@record
class Beta(_WithMoments):
    """By `mean` with `cov` or `sd`, or by `a` and `b`. It runs from `low` to `high`, 0 to 1 if left out."""

    a: Parameter = None
    b: Parameter = None
    low: Parameter = None
    high: Parameter = None


@record
class Uniform(_WithMoments):
    """By `mean` with `cov` or `sd`, or by `low` and `high`."""

    low: Parameter = None
    high: Parameter = None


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


def quantity(field: str, value: object) -> float | Distribution:
    """A number or a distribution that has no unit of time."""
    if isinstance(value, Distribution):
        if value._is_duration:
            raise ValueError(f"{field} must not be a duration, got {value!r}")
        return value
    if any(hasattr(value, method) for method in ("ppf", "icdf", "computeQuantile")):
        from ._foreign import tabulate

        return tabulate(field, value)
    with contextlib.suppress(TypeError):
        return check.number(field, value)
    return check.instance(field, value, Distribution, "a number or a distribution")


@record
class RandomDuration(Record):
    """A distribution of plain numbers, such as one of SciPy's, as a duration in `time_unit`."""

    distribution: Quantity = dataclasses.field(kw_only=False)
    time_unit: str

    def __post_init__(self) -> None:
        converted = quantity("distribution", self.distribution)
        self._set("distribution", check.instance("distribution", converted, Distribution, "a distribution"))
        _units.unit_hours("time_unit", self.time_unit)

    def _describe(self) -> dict[str, Any]:
        unit, described = _units.unit_hours("time_unit", self.time_unit), self.distribution._describe()
        for name in described.keys() & (PARAMETER_NAMES - _DIMENSIONLESS):
            described[name] *= unit
        if "mu" in described:
            described["mu"] += math.log(unit)
        if "values" in described:
            described["values"] = [value * unit for value in described["values"]]
        return ({"high": unit} if described["kind"] == "beta" else {}) | dict(described)


def duration(field: str, value: object) -> str | Distribution | RandomDuration:
    """A duration, fixed or random."""
    if isinstance(value, RandomDuration) or (isinstance(value, Distribution) and value._is_duration):
        return value
    if isinstance(value, Distribution) or hasattr(value, "ppf"):
        raise ValueError(
            f"{field} must be a duration with a unit, such as Exponential(mean='10 y') or "
            f"RandomDuration(distribution, time_unit='y'), got {check.brief(value)}"
        )
    _units.hours(field, value)
    return _units.text(field, value)


def describe(value: object) -> Any:
    """A checked quantity or duration, as the core reads it."""
    if isinstance(value, Distribution | RandomDuration):
        return value._describe()
    return _units.hours("duration", value) if isinstance(value, str) else value


def median(value: Any) -> Any:
    """Of a checked quantity or duration."""
    if isinstance(value, RandomDuration) or (isinstance(value, Distribution) and value._is_duration):
        middle = _core.Distribution(json.dumps(value._describe())).quantiles(np.array([0.5]), False)
        return f"{float(middle[0])!r} h"
    return value.ppf(0.5) if isinstance(value, Distribution) else value


def moments_in_hours(value: Any) -> tuple[float, float]:
    """The mean and the standard deviation of a checked duration."""
    found = dict(_core.Distribution(json.dumps(describe(value))).parameters())
    return found["mean"], found["sd"]
