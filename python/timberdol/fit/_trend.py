"""A linear trend in annual maxima."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from timberdol import Schedule
from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol._basics.result import Result, result
from timberdol.data import SnowRecord

from . import _likelihood as likelihood
from ._families import FamilyName, Search, checked_family, family_for
from ._maxima import AnnualMaximumFit, annual_maximum

_SUPPORTED = 0.05
#: The first winter's size lies within this factor of the last one's, either way.
_LARGEST_CHANGE = 20.0


@result
class TrendFit(Result):
    """The result of `trend`.

    Attributes
    ----------
    rate, rate_se : float
        The change in a year, as a share of the load in the last winter, and its standard error.
    p_value : float
        That of a likelihood-ratio test against no trend.
    supported : bool
        Whether `p_value` is under 0.05.
    winter : int
        The last winter of the record.
    maxima : mapping of int to float
        The maxima, each brought to the climate of that winter.
    annual_max : AnnualMaximumFit
        The fit to those.

    Examples
    --------
    >>> td.fit.trend(td.data.read_snow("station.csv")).winter
    2020
    """

    rate: float
    rate_se: float
    p_value: float
    supported: bool
    winter: int
    maxima: Mapping[int, float]
    annual_max: AnnualMaximumFit

    def schedule(self, years: float = 50, *, age: float = 0) -> Schedule:
        """Carry the trend on, as the `schedule` of a load whose annual maximum is `annual_max`.

        Parameters
        ----------
        years : float, default 50
            How long the trend goes on after the last winter. It stops sooner if the load reaches zero.
        age : float, default 0
            The member's age in years at the last winter, since a schedule counts from when it was new.

        Returns
        -------
        Schedule
            A factor that is 1 at the last winter.
        """
        ends = [-check.non_negative("age", age), check.positive("years", years)]
        vanishes = -1 / self.rate if self.rate else math.inf
        times = sorted({*ends, *[vanishes] * (ends[0] < vanishes < ends[1])})
        return Schedule({f"{time + age:.9g} y": max(1 + self.rate * time, 0.0) for time in times})

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return super().to_dict() | {"annual_max": self.annual_max.to_dict()}

    def _columns(self) -> Mapping[str, Any]:
        return {name: [getattr(self, name)] for name in ("rate", "rate_se", "p_value", "supported")}

    def _text(self) -> str:
        verdict = "The data support a trend" if self.supported else "The data do not show a trend"
        return (
            f"The annual maximum changes by {10 * self.rate:+.1%} ± {10 * self.rate_se:.1%} in ten years, of its size "
            f"in {self.winter}. {verdict} (p = {self.p_value:.2g})."
        )


def trend(maxima: SnowRecord | Mapping[int, float], family: FamilyName = "gev") -> TrendFit:
    """Fit annual maxima whose size changes linearly with time, and test whether the data support that.

    The whole distribution is scaled, so the trend is a factor on the load. The share of snowless winters stays.

    Parameters
    ----------
    maxima : data.SnowRecord or mapping of int to float
        A record, or the largest load of each winter by its year. Ten winters or more must have snow.
    family : str, default "gev"
        The family of the distribution, as for `annual_maximum`.

    Returns
    -------
    TrendFit
        The rate, its test, the annual maximum of the last winter, and a `Schedule` for the years after it.

    Examples
    --------
    >>> found = td.fit.trend(td.data.read_snow("station.csv"))
    >>> snow = td.loads.BernoulliPulses(annual_max=found.annual_max.distribution, pulses_per_year=6)
    >>> load = td.Load("snow", snow, schedule=found.schedule(years=50))
    """
    given = maxima.annual_maxima() if isinstance(maxima, SnowRecord) else maxima
    check.mapping("maxima, if they are no record,", given, "winters to loads")
    winters, loads = check.array("the winters", list(given)), check.array("maxima", list(given.values()), 0)
    snowy = loads > 0
    check.whole("the number of winters with snow", snowy.sum(), 10, check.MAX_VALUES)
    span = winters.max() - winters.min()
    shape = family_for(checked_family(family), loads[snowy])

    def sizes(ln_first: float) -> Array:
        return np.asarray(1 + math.expm1(ln_first) * (winters.max() - winters) / span)

    def log_likelihood(point: Array) -> float:
        size = sizes(point[-1])[snowy]
        return float(Search(shape, loads[snowy] / size).penalised(point[:-1]) - np.log(size).sum())

    steady, limit = np.append(Search(shape, loads[snowy]).best()[0], 0), math.log(_LARGEST_CHANGE)
    point, height = likelihood.maximise(log_likelihood, [steady.tolist()], [*shape.bounds, (-limit, limit)])
    variance = abs(np.linalg.inv(likelihood.curvature(log_likelihood, point))[-1, -1])
    p_value = float(scipy.stats.chi2.sf(2 * (height - log_likelihood(steady)), 1))
    today = dict(zip(given, (loads / sizes(point[-1])).tolist(), strict=True))
    return TrendFit(
        rate=float(-math.expm1(point[-1]) / span),
        rate_se=float(math.exp(point[-1]) * math.sqrt(variance) / span),
        p_value=p_value,
        supported=p_value < _SUPPORTED,
        winter=int(winters.max()),
        maxima=today,
        annual_max=annual_maximum(today, family),
    )
