"""Snow events, and load processes fitted to a daily record."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, Literal, cast

import numpy as np

from timberdol import Distribution, Exponential, Lognormal, Table, loads
from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Rng, seed_from
from timberdol.data import SnowRecord

from . import _distribution
from ._families import FamilyName
from ._maxima import AnnualMaximumFit, annual_maximum

_SHAPES = ("falling", "triangular", "rising", "rectangular")
#: A package counts if its peak is this share of the median annual maximum. Dustings would swamp the fit.
_PACKAGE_SHARE = 0.25


def _events(record: SnowRecord, split: bool) -> Iterator[tuple[int, int, Array, float]]:
    """Each event's winter, first day, daily loads, and the load on the day before."""
    for winter, daily in check.instance(
        "record", record, SnowRecord, "a record from read_snow"
    ).winters.items():
        edges = np.flatnonzero(np.diff(daily > 0, prepend=False, append=False))
        for first, end in edges.reshape(-1, 2).tolist():
            rises = np.diff(daily[first:end], prepend=0) > 0
            starts = (
                first + np.flatnonzero(rises & ~np.append(False, rises[:-1])) if split else np.array([first])
            )
            for start, stop in zip(starts.tolist(), [*starts[1:].tolist(), end], strict=True):
                yield winter, start, daily[start:stop], float(daily[start - 1]) if start > first else 0.0


def _shape(daily: Array) -> str:
    peak = int(np.argmax(daily))
    if len(daily) > 1 and daily.min() == daily.max():
        return "rectangular"
    if len(daily) > 1 and peak == len(daily) - 1:
        return "rising"
    return "falling" if peak <= 1 else "triangular"


def snow_events(record: SnowRecord, *, split: bool = True) -> Table:
    """List the snow events of a daily record.

    An event is a run of days with snow. Only the usable winters are searched.

    Parameters
    ----------
    record : data.SnowRecord
        The record, from `timberdol.data.read_snow`.
    split : bool, default True
        Whether each new snowfall starts a new event, as in Fridley et al. (1996).

    Returns
    -------
    Table
        One row for each event. ``winter`` names its winter, ``day`` is its first day counted from the start
        of that winter, ``days`` is its length, ``peak`` is in kPa, and ``shape`` is explained in the Notes.

    Notes
    -----
    An event is "falling" if its peak is on the first or second day, "rising" if the peak is on the last day,
    and "triangular" if the peak lies between. It is "rectangular" if the load is constant.

    References
    ----------
    Fridley, Hunt and Senft (1996).

    Examples
    --------
    >>> events = td.fit.snow_events(td.data.read_snow("station.csv"))
    >>> list(events.columns)
    ['winter', 'day', 'days', 'peak', 'shape']
    """
    return Table._of(
        {"winter": winter, "day": day, "days": len(daily), "peak": daily.max(), "shape": _shape(daily)}
        for winter, day, daily, _ in _events(record, split)
    )


def event_shapes(record: SnowRecord) -> dict[str, float]:
    """Find the share of each shape among the `snow_events` of a record.

    Parameters
    ----------
    record : data.SnowRecord
        The record, from `timberdol.data.read_snow`.

    Returns
    -------
    dict of str to float
        The shares of "falling", "triangular", "rising" and "rectangular" events. They add up to 1.

    Examples
    --------
    >>> shares = td.fit.event_shapes(td.data.read_snow("station.csv"))
    >>> max(shares, key=shares.get)
    'falling'
    """
    shapes = [_shape(daily) for _, _, daily, _ in _events(record, True)]
    check.whole("the number of snow events", len(shapes), 1, check.MAX_VALUES)
    return {shape: shapes.count(shape) / len(shapes) for shape in _SHAPES}


@result
class ProcessFit(Result):
    """The result of `snow_process`.

    Attributes
    ----------
    process : loads.Process
        The fitted ground snow load, in kPa.
    annual_max : AnnualMaximumFit
        The fit of the annual maximum.
    estimates : Table
        The other estimates of the process, with their standard errors.
    record : data.SnowRecord or None
        The record that was fitted.
    kind : str
        The kind of process.

    Examples
    --------
    >>> snow = td.fit.snow_process(td.data.read_snow("station.csv"))
    >>> load = td.Load("snow", snow.process, factor=1.5, nominal=snow.nominal)
    >>> load.nominal == snow.annual_max.characteristic_value
    True
    """

    process: loads.Process
    annual_max: AnnualMaximumFit
    estimates: Table
    record: SnowRecord | None = None
    kind: str = "resampled"

    def draws(self, count: int, *, rng: Rng = None) -> list[loads.Process]:
        """Draw processes that the record could as well have come from.

        Each is fitted to winters that are drawn from the record with replacement, and has its annual maximum from the
        posterior of that fit.

        Parameters
        ----------
        count : int
            The number of draws.
        rng : int or numpy.random.Generator, optional
            The seed of the random numbers.

        Returns
        -------
        list of loads.Process
            The draws.
        """
        record = check.instance("the record of this fit", self.record, SnowRecord, "kept: fit it again")
        generator, winters = np.random.default_rng(seed_from(rng)), list(record.winters.values())
        snowy = [k for k, daily in enumerate(winters) if daily.any()]

        def drawn(annual_max: Distribution) -> loads.Process:
            # The winters without snow stay as they are, since the annual maximum has drawn their share.
            chosen = [winters[generator.choice(snowy)] if daily.any() else daily for daily in winters]
            again = dataclasses.replace(record, winters=dict(enumerate(chosen)))
            return _process(again, self.kind, dataclasses.replace(self.annual_max, distribution=annual_max))[
                0
            ]

        return [drawn(each) for each in self.annual_max.draws(count, rng=generator)]

    @property
    def nominal(self) -> float:
        """The ground snow load with a return period of 50 years, in kPa, from the fit of the annual maximum."""
        return self.annual_max.characteristic_value

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain numbers and lists.

        Returns
        -------
        dict
            The figures by name.
        """
        return {"annual_max": self.annual_max.to_dict(), "estimates": self.estimates.to_dict()}

    def _columns(self) -> Mapping[str, Any]:
        return self.estimates.columns

    def _text(self) -> str:
        others = f"\n{self.estimates}" if len(self.estimates) else ""
        return f"{type(self.process).__name__}, in kPa. Annual maximum: {self.annual_max}{others}"


class _Estimates:
    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []

    def mean(self, name: str, values: Any) -> float:
        check.whole(f"the number of values for the {name}", len(values), 2, check.MAX_VALUES)
        error = np.std(values, ddof=1) / math.sqrt(len(values))
        self.rows.append({"parameter": name, "estimate": np.mean(values), "standard_error": error})
        return float(np.mean(values))

    def distribution(self, name: str, values: Any, family: FamilyName) -> Any:
        found = _distribution.distribution(_distribution.sample(f"the record's {name}s", values), family)
        for parameter, value in found.parameters.items():
            row = {"parameter": f"{name} {parameter}", "estimate": value}
            self.rows.append(
                row | {"standard_error": found.standard_errors[parameter], "p_value": found.p_value}
            )
        return found.distribution


def _season(record: SnowRecord) -> slice:
    """The days of a winter that hold 98% of all days with snow."""
    days = np.concatenate([np.flatnonzero(daily > 0) for daily in record.winters.values()])
    first, last = np.quantile(days, [0.01, 0.99]).round().astype(int).tolist()
    return slice(first, min(last + 1, 365))


def snow_process(
    record: SnowRecord,
    kind: Literal["resampled", "bernoulli", "triangular", "packages"] = "resampled",
    *,
    family: FamilyName = "lognormal",
) -> ProcessFit:
    """Fit a snow load process to the daily record of a station.

    Parameters
    ----------
    record : data.SnowRecord
        The record, from `timberdol.data.read_snow`. It needs five usable winters or more.
    kind : {"resampled", "bernoulli", "triangular", "packages"}, default "resampled"
        The kind of process: see the Notes.
    family : {"lognormal", "weibull", "weibull3", "normal", "gumbel", "gamma", "gev"}, default "lognormal"
        The family of the distribution of the annual maximum.

    Returns
    -------
    ProcessFit
        The process in kPa, its nominal value, and the estimates behind it.

    Notes
    -----
    There are four kinds of process:

    "resampled"
        The record's own winters, scaled to the fitted annual maximum. This kind assumes least.

    "bernoulli"
        Rectangular pulses. Each is as long as the time that a winter spends above half its peak.

    "triangular"
        Snowfalls that decrease from day to day and add up, scaled to the fitted annual maximum.

    "packages"
        Triangular snow packages that arrive as a Poisson process, and last in proportion to their peak. The
        peaks follow `family`.

    Examples
    --------
    >>> snow = td.fit.snow_process(td.data.read_snow("station.csv"), "bernoulli")
    >>> type(snow.process).__name__
    'BernoulliPulses'
    """
    check.choice("kind", kind, ("resampled", "bernoulli", "triangular", "packages"))
    check.instance("record", record, SnowRecord, "a record from read_snow")
    record._require(5, "a fit of the annual maximum")
    annual = annual_maximum(record.annual_maxima(), family)
    process, estimates = _process(record, kind, annual)
    return ProcessFit(process=process, annual_max=annual, estimates=estimates, record=record, kind=kind)


def _process(record: SnowRecord, kind: str, annual: AnnualMaximumFit) -> tuple[loads.Process, Table]:
    found, season, winters = _Estimates(), _season(record), list(record.winters.values())
    length = season.stop - season.start
    process: loads.Process
    if kind == "resampled":
        process = loads.ResampledWinters(
            winters=cast(Any, [daily[:365] for daily in winters]), annual_max=annual.distribution, unit="kPa"
        )
    elif kind == "bernoulli":
        chance = found.mean(
            "share of the season with snow", [np.mean(daily[season] > 0) for daily in winters]
        )
        days = found.mean(
            "days above half the peak", [np.sum(daily > daily.max() / 2) for daily in winters if daily.any()]
        )
        slots = max(round(length / days), 1)
        # With few slots, so low a chance would leave whole winters bare that the annual maximum gives snow.
        chance = max(chance, 1 - max(annual.snowless, 0.05) ** (1 / slots))
        process = loads.BernoulliPulses(
            annual_max=annual.distribution, pulses_per_year=slots, season=f"{length} d", probability=chance
        )
    elif kind == "triangular":
        events = list(_events(record, True))
        waits = [b[1] - a[1] for a, b in itertools.pairwise(events) if a[0] == b[0]]
        wait = found.distribution("interval", waits, "lognormal")
        falls = found.distribution(
            "snowfall", [daily.max() - before for _, _, daily, before in events], "lognormal"
        )
        # Such that the pulses, which add up, carry the record's load over time.
        days = found.mean("duration in days", [2 * daily.sum() / falls.mean - 1 for _, _, daily, _ in events])
        pulses = loads.Pulses(
            magnitude=falls,
            interval=Lognormal(mean=f"{wait.mean:.4g} d", cov=wait.cov),
            duration=Exponential(mean=f"{max(days, 0.5):.4g} d"),
            shape="falling",
            season=f"{length} d",
            step="1 d",
        )
        process = loads.ScaledSeasons(pulses=pulses, annual_max=annual.distribution)
    else:
        least = _PACKAGE_SHARE * np.median([daily.max() for daily in winters if daily.any()])
        packages = [(winter, daily) for winter, _, daily, _ in _events(record, False) if daily.max() >= least]
        rate = found.mean(
            "packages a year", [sum(each == winter for each, _ in packages) for winter in record.winters]
        )
        days = found.mean("days per kPa", [len(daily) / daily.max() for _, daily in packages])
        process = loads.Pulses(
            magnitude=found.distribution("peak", [daily.max() for _, daily in packages], annual.family),
            interval=Exponential(mean=f"{1 / rate:.4g} y"),
            duration_per_magnitude=Exponential(mean=f"{days:.4g} d"),
            shape="triangular",
            overlap="max",
        )
    return process if process.unit else dataclasses.replace(process, unit="kPa"), Table._of(found.rows)
