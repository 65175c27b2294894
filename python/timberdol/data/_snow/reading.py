"""The reader of daily snow records."""

import dataclasses
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol.data._tables import Sheet, open_sheet

from . import ghcn, screening, units
from .daily_table import read_daily_table
from .days import Days
from .record import SnowRecord
from .series import Request, Series

#: In millimetres of water. A record whose usual day of snow has more is in another unit.
_ABSURD_SNOW = 3000
#: Values that are usually more days apart than this cannot show how long a load lasts.
_WIDEST_SPACING = 4


def _series(sheet: Sheet, request: Request) -> tuple[Series, Series | None]:
    """The series that the load comes from, and the depth to judge it by."""
    frequency = re.search(r"Reporting Frequency: *(\w+)", sheet.preamble)
    if (frequency and frequency[1].lower() != "daily") or (
        sheet.lookup("Water Year") is not None and not sheet.dated()
    ):
        kind = frequency[1].lower() if frequency else "a summary"
        raise ValueError(f"{sheet.name} is not a daily record but {kind}: export daily values")
    if not (ghcn.is_fixed_width(sheet) or ghcn.is_long(sheet, request)):
        return read_daily_table(sheet, request)
    water, depth = (ghcn.read_fixed_width if ghcn.is_fixed_width(sheet) else ghcn.read_long)(sheet, request)
    return (depth, None) if request.by_depth else (water, depth)


def _check_usable(sheet: Sheet, load: Series, depth: Series | None, by_depth: bool) -> None:
    if not load.dates.size:
        hint = (
            ", only the depth of snow, which is not a load: give density in kg/m³"
            if depth and depth.dates.size
            else ""
        )
        raise ValueError(f"{sheet.name} has no {'depth of snow' if by_depth else 'water equivalent'}{hint}")


def read_snow(
    source: Any,
    column: str | int | None = None,
    *,
    unit: str | None = None,
    density: float | None = None,
    date: str | int | Sequence[str | int] | None = None,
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
    """A daily snow record: a download from one of the usual publishers, or any table of dates and values.

    column, unit, date:
        For another table: its column of values, their unit ("kPa", "psf", "mm water", ...) and its column of dates,
        or those of the year, the month and the day.
    density:
        In kg/m³. The load then comes from the depth of snow, whose `unit` is "mm", "cm", "m" or "in".
    keep, drop, keep_winters, drop_winters:
        Overrule the screening for these dates and winters. With ``screen=False`` all are kept but those dropped.
    missing_is_bare:
        For a record that lists only the days with snow.
    first_month:
        The month in which a winter starts: 2 suits the southern hemisphere.
    """
    sheet = open_sheet(source, options, has_dates=True)
    if density is not None and not 20 <= check.number("density", density) <= 917:
        raise ValueError(f"density must be from 20 to 917 kg/m³, got {density}")
    screen, missing_is_bare = check.flag("screen", screen), check.flag("missing_is_bare", missing_is_bare)
    request = Request(
        column, None if unit is None else units.checked(unit), date, station, density is not None
    )
    water, depth = _series(sheet, request)
    _check_usable(sheet, water, depth, request.by_depth)
    if density is not None:
        water = dataclasses.replace(water, values=water.values * density / 1000)
        sheet.notes.append(f"depth to load at {density:g} kg/m³")
    snowy = water.values[water.values > 0]
    if screen and snowy.size and np.median(snowy) > _ABSURD_SNOW:
        raise ValueError(
            f"{sheet.name} has {np.median(snowy):,.0f} mm of water on a usual day: check unit, got {unit!r}"
        )
    days = Days(water, depth, check.whole("first_month", first_month, 1, 12))
    if days.spacing > _WIDEST_SPACING and not missing_is_bare:
        raise ValueError(f"{sheet.name} is not a daily record: its values are {days.spacing:g} days apart")
    sheet.notes += (
        days.take_gaps_as_bare() if missing_is_bare else days.infer_bare_gaps(water.blank) if screen else []
    )
    if screen:
        days.screen(screening.SPIKE if density is None else screening.DEPTH_SPIKE * density / 1000)
    days.overrule(keep, drop)
    faults = days.winter_faults(screen)
    for field, winters, fault in (
        ("keep_winters", keep_winters, ""),
        ("drop_winters", drop_winters, "dropped by the user"),
    ):
        for winter in winters:
            faults[check.whole(field, winter, min(faults), max(faults))] = fault
    for doubt in days.signs_of_bias(faults):
        sheet.notes.append(doubt)
        warnings.warn(f"{sheet.name}: {doubt}", stacklevel=2)
    return days.record(faults)._with_notes(dict.fromkeys(sheet.notes))
