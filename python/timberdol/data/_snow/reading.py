"""A station's daily snow load, and what was set aside on the way to it."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .. import _checks as check
from .._checks import Array
from .._history import LoadHistory
from .._result import Result, result
from .._table import Table
from . import _snow_layouts as layouts
from . import _snow_screening as screening
from ._cells import Times
from ._sheet import Sheet

_MAX_YEARS = 3000
#: In millimetres of water. Where the usual winter has more, one with none at all is no real winter.
_DEEP_SNOW = 100
#: A record whose usual day of snow has more is in another unit.
_ABSURD_SNOW = 3000


@result
class SnowRecord(Result):
    """Ground snow load in kPa. A winter is named for the year in which it ends.

    `dates` and `load` are the days believed. `winters` has the usable winters, each with a load for every day from
    its start. `set_aside` lists the values left out, and `unusable` the winters, with the reasons.
    """

    dates: Times
    load: Array
    winters: Mapping[int, Array]
    set_aside: Table
    unusable: Mapping[int, str]

    def annual_maxima(self) -> dict[int, float]:
        """The largest load of each usable winter."""
        return {winter: float(loads.max()) for winter, loads in self.winters.items()}

    def history(self) -> LoadHistory:
        """The usable winters, one after another, day by day."""
        if not self.winters:
            raise ValueError(f"the record has no usable winter, only {check.brief(dict(self.unusable))}")
        return LoadHistory(value=np.concatenate(list(self.winters.values())), duration=1, time_unit="d")

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return super().to_dict() | {
            "dates": self.dates.astype(str).tolist(),
            "set_aside": self.set_aside.to_dict(),
        }

    def _columns(self) -> Mapping[str, Any]:
        return {"date": self.dates, "load": self.load}

    def __repr__(self) -> str:
        maxima = self.annual_maxima()
        lines = [f"{len(maxima)} usable winters"]
        if maxima:
            worst = max(maxima, key=maxima.__getitem__)
            lines[0] += (
                f" from {min(maxima)} to {max(maxima)}; the largest load is {maxima[worst]:.3f} kPa, in {worst}"
            )
        days: dict[str, int] = {}
        for row in self.set_aside.rows:
            days[row["reason"]] = days.get(row["reason"], 0) + row["days"]
        lines += [f"  set aside, {reason}: {count:,} days" for reason, count in days.items()]
        kinds = [reason.partition(":")[0] for reason in self.unusable.values()]
        lines += [f"  unusable, {kind}: {kinds.count(kind)} winters" for kind in dict.fromkeys(kinds)]
        return "\n".join(lines)


def read_snow(
    source: Any,
    column: str | int | None = None,
    *,
    unit: str | None = None,
    density: float | None = None,
    date: str | int | None = None,
    station: str | None = None,
    keep: Iterable[Any] = (),
    drop: Iterable[Any] = (),
    keep_winters: Iterable[int] = (),
    drop_winters: Iterable[int] = (),
    screen: bool = True,
    missing_is_bare: bool = False,
    first_month: int = 8,
    **options: Any,
) -> SnowRecord:
    """A daily snow record: GHCN-Daily in any layout, a SNOTEL export, or any table of dates and values.

    column, unit, date:
        For another table: its column of values, their unit ("kPa", "psf", "mm water", ...) and its column of dates.
    density:
        In kg/m³. The load then comes from the depth of snow, whose `unit` is "mm", "cm", "m" or "in".
    keep, drop, keep_winters, drop_winters:
        Overrule the screening for these dates and winters. With ``screen=False`` all are kept but those dropped.
    missing_is_bare:
        For a record that lists only the days with snow.
    first_month:
        The month in which a winter starts: 2 suits the southern hemisphere.
    """
    sheet = Sheet(source, options)
    if density is not None and not 20 <= check.number("density", density) <= 917:
        raise ValueError(f"density must be from 20 to 917 kg/m³, got {density}")
    water, depth = layouts.read(sheet, layouts.Request(column, unit, date, station, density is not None))
    if density is not None:
        water, depth = depth and layouts.Series(depth.dates, depth.values * density / 1000, depth.flags), None
    if water is None or not water.dates.size:
        hint = (
            ", only the depth of snow, which is not a load: give density in kg/m³"
            if depth and depth.dates.size
            else ""
        )
        raise ValueError(
            f"{sheet.name} has no {'water equivalent' if density is None else 'depth of snow'}{hint}"
        )
    snowy = water.values[water.values > 0]
    if screen and snowy.size and np.median(snowy) > _ABSURD_SNOW:
        raise ValueError(
            f"{sheet.name} has {np.median(snowy):,.0f} mm of water on a usual day: check unit, got {unit!r}"
        )
    spacing = (
        np.median(np.diff((depth if depth and depth.dates.size > 1 else water).dates).astype(int))
        if water.dates.size > 1
        else 1
    )
    if spacing > 2 and not missing_is_bare:
        raise ValueError(f"{sheet.name} is not a daily record: its values are {spacing:g} days apart")
    days = _Days(water, depth, check.whole("first_month", first_month, 1, 12), missing_is_bare)
    if screen:
        days.screen(screening.SPIKE if density is None else screening.DEPTH_SPIKE * density / 1000)
    days.reasons[days.places("keep", keep)] = ""
    days.reasons[(days.water < 0)] = "negative"
    days.reasons[days.places("drop", drop)] = "dropped by the user"
    faults = days.winter_faults(screen)
    for field, winters, fault in (
        ("keep_winters", keep_winters, ""),
        ("drop_winters", drop_winters, "dropped by the user"),
    ):
        for winter in winters:
            faults[check.whole(field, winter, min(faults), max(faults))] = fault
    return days.record(faults)


class _Days:
    """Whole winters of days, in millimetres of water."""

    def __init__(
        self, water: layouts.Series, depth: layouts.Series | None, first_month: int, bare: bool
    ) -> None:
        first, last = (water.dates[[0, -1]].astype("datetime64[M]").astype(int) - first_month + 1) // 12
        check.whole("the years that the record spans", last - first + 1, 1, _MAX_YEARS)
        openings = (
            (np.arange(first, last + 2) * 12 + first_month - 1)
            .astype("datetime64[M]")
            .astype("datetime64[D]")
        )
        self.dates = np.arange(openings[0], openings[-1])
        edges = itertools.pairwise((openings - openings[0]).astype(int).tolist())
        self.winters = {
            int(1970 + first + (first_month > 1) + k): slice(*pair) for k, pair in enumerate(edges)
        }
        self.water, self.depth = np.full((2, len(self.dates)), np.nan)
        self.reasons = np.full(len(self.dates), "", dtype=object)
        self._flags, self._first_month = self.reasons.copy(), first_month
        places = (water.dates - openings[0]).astype(int)
        if bare:
            self.water[:] = 0
        self.water[places], self._flags[places] = water.values, water.flags
        if depth:
            good = (
                (depth.dates >= openings[0])
                & (depth.dates < openings[-1])
                & (depth.flags == "")
                & (depth.values >= 0)
            )
            self.depth[(depth.dates[good] - openings[0]).astype(int)] = depth.values[good]

    def places(self, field: str, dates: Iterable[Any]) -> Any:
        try:
            wanted = np.array([dates] if isinstance(dates, str) else list(dates), dtype="datetime64[D]")
        except (TypeError, ValueError):
            raise ValueError(
                f"{field} must be dates such as '1979-02-05', got {check.brief(dates)}"
            ) from None
        for day in wanted[~np.isin(wanted, self.dates[~np.isnan(self.water)])][:1]:
            raise ValueError(f"{field} must be days that the record has a value for, got {day}")
        return (wanted - self.dates[0]).astype(int)

    def screen(self, spike: float) -> None:
        flagged = self._flags != ""
        self.reasons = screening.doubts(np.where(flagged, np.nan, self.water), self.depth, spike)
        self.reasons[flagged] = "flagged by the publisher"
        self.reasons[np.isnan(self.water)] = ""

    def _believed(self) -> Array:
        return np.where(self.reasons == "", self.water, np.nan)

    def winter_faults(self, screen: bool) -> dict[int, str]:
        water, faults = self._believed(), {}
        peaks = {winter: np.fmax.reduce(water[days]) for winter, days in self.winters.items()}
        deep = np.median([peak for peak in peaks.values() if peak > 0] or [0]) > _DEEP_SNOW
        for winter, days in self.winters.items():
            depth = self.depth[days]
            if np.isnan(peaks[winter]) and np.isnan(depth).all():
                faults[winter] = "missing: it has no observation"
            elif not screen:
                faults[winter] = "missing: it has no water equivalent" if np.isnan(peaks[winter]) else ""
            else:
                faults[winter] = screening.winter_fault(
                    water[days], depth, (self.reasons[days] == "zero under snow").sum(), self._first_month
                )
                if not faults[winter] and deep and peaks[winter] == 0 and np.isnan(depth).all():
                    faults[winter] = "zero-filled: it has no snow at all, where the usual winter is deep"
        return faults

    def record(self, faults: dict[int, str]) -> SnowRecord:
        water, rows = self._believed(), []
        doubted = np.flatnonzero(self.reasons != "")
        breaks = (np.diff(doubted) > 1) | (self.reasons[doubted][1:] != self.reasons[doubted][:-1])
        for run in np.split(doubted, np.flatnonzero(breaks) + 1) if doubted.size else []:
            span = {"first": str(self.dates[run[0]]), "last": str(self.dates[run[-1]]), "days": len(run)}
            rows.append(
                span | {"largest": self.water[run].max() * layouts.KPA_PER_MM, "reason": self.reasons[run[0]]}
            )
        whole = screening.filled(water, self.depth) * layouts.KPA_PER_MM
        return SnowRecord(
            dates=self.dates[~np.isnan(water)],
            load=water[~np.isnan(water)] * layouts.KPA_PER_MM,
            winters={winter: whole[days] for winter, days in self.winters.items() if not faults[winter]},
            set_aside=Table._of(rows),
            unusable={winter: fault for winter, fault in faults.items() if fault},
        )
