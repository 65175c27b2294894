"""Numbers and durations that may be random: how they are checked, and how the core reads them."""

import contextlib
import dataclasses
import json
import math
from datetime import timedelta
from typing import Any, Protocol, TypeAlias, cast

import numpy as np

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import Record, record

from .distribution import DIMENSIONLESS, PARAMETER_NAMES, Distribution
from .distributions import GEV, Tabulated
from .foreign import tabulate


class _OfSciPy(Protocol):
    def ppf(self, q: Any, /) -> Any: ...


class _OfNewerSciPy(Protocol):
    def icdf(self, p: Any, /) -> Any: ...


class _OfOpenTurns(Protocol):
    def computeQuantile(self, *arguments: Any) -> Any: ...


#: A number, a distribution of ours, or a continuous one of SciPy or OpenTURNS.
Quantity: TypeAlias = float | Distribution | _OfSciPy | _OfNewerSciPy | _OfOpenTurns


def quantity(field: str, value: object) -> float | Distribution:
    """A number or a distribution that has no unit of time."""
    if isinstance(value, Distribution):
        if value._is_duration:
            raise ValueError(f"{field} must not be a duration, got {value!r}")
        return value
    if getattr(getattr(value, "dist", None), "name", None) == "genextreme":
        (c,), loc, scale = (frozen := cast(Any, value)).dist._parse_args(*frozen.args, **frozen.kwds)
        if np.ndim(c + loc + scale) == 0 and abs(c) < 1:
            return GEV(loc=loc, scale=scale, shape=-c)
    if any(hasattr(value, method) for method in ("ppf", "icdf", "computeQuantile")):
        source = getattr(getattr(value, "dist", None), "source", None)
        return source if isinstance(source, Tabulated) else Tabulated(**tabulate(field, value))
    with contextlib.suppress(TypeError):
        return check.number(field, value)
    return check.instance(field, value, Distribution, "a number or a distribution")


def refuse_negative_load(field: str, value: float | Distribution) -> None:
    """A value under zero counts as no load, so a load that acts the other way would vanish."""
    # A long upper tail may stand for the peaks of many events, of which half are no load.
    reach = value.ppf([0.1, 0.9]).sum() if isinstance(value, Distribution) else value
    if median(value) < 0 and reach < 0:
        raise ValueError(
            f"{field} must not be mostly negative, since a value under zero counts as no load. For a load that acts "
            "the other way, such as suction, give its size as a positive number, in a scenario of its own for that "
            f"direction, got {value!r}"
        )


@record
class RandomDuration(Record):
    """A random duration, made from a distribution of plain numbers and a unit of time.

    Use it for a distribution of SciPy or OpenTURNS. The distributions of timberdol take durations directly,
    as in ``Exponential(mean="10 y")``.

    Parameters
    ----------
    distribution : distribution
        A continuous distribution of plain numbers.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of those numbers.

    Examples
    --------
    >>> from scipy import stats
    >>> tenancy = td.RandomDuration(stats.gamma(2, scale=4), time_unit="y")
    >>> live = td.loads.Sustained(magnitude=td.Gamma(mean=0.5, cov=0.6), interval=tenancy)
    """

    distribution: Quantity = dataclasses.field(kw_only=False)
    time_unit: TimeUnit

    def __post_init__(self) -> None:
        converted = quantity("distribution", self.distribution)
        self._set("distribution", check.instance("distribution", converted, Distribution, "a distribution"))
        units.unit_hours("time_unit", self.time_unit)

    def _describe(self) -> dict[str, Any]:
        unit, described = units.unit_hours("time_unit", self.time_unit), describe(self.distribution)
        for name in described.keys() & (PARAMETER_NAMES - DIMENSIONLESS):
            described[name] *= unit
        if "mu" in described:
            described["mu"] += math.log(unit)
        if "values" in described:
            described["values"] = [value * unit for value in described["values"]]
        return ({"high": unit} if described["kind"] == "beta" else {}) | dict(described)


#: A duration such as "14 d", a distribution of such, or a `RandomDuration`.
TimeQuantity: TypeAlias = str | timedelta | Distribution | RandomDuration


def duration(field: str, value: object) -> str | Distribution | RandomDuration:
    """A duration, fixed or random."""
    if isinstance(value, RandomDuration) or (isinstance(value, Distribution) and value._is_duration):
        return value
    if isinstance(value, Distribution) or hasattr(value, "ppf"):
        raise ValueError(
            f"{field} must be a duration with a unit, such as Exponential(mean='10 y') or "
            f"RandomDuration(distribution, time_unit='y'), got {check.brief(value)}"
        )
    units.hours(field, value)
    return units.text(field, value)


def describe(value: object) -> Any:
    """A checked quantity or duration, as the core reads it."""
    if isinstance(value, Distribution | RandomDuration):
        return value._describe()
    return units.hours("duration", value) if isinstance(value, str) else value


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
