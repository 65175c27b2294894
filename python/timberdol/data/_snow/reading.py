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
    """Read a daily snow record, and set aside the values and winters that cannot be trusted.

    Downloads from NOAA, SNOTEL, Environment Canada, DWD, ECA&D, SMHI, MeteoSwiss, FMI and MET Norway are known by
    their columns. Any other table of dates and values works too.

    Parameters
    ----------
    source : path, data frame, mapping of columns or array
        The table. See `timberdol.data` for the kinds that are read.
    column : str or int, optional
        The column of the water equivalent or load, or with `density` of the depth.
    unit : str, optional
        The unit of that column, if the table does not prove it: "kPa", "kN/m2", "Pa", "psf", "kg/m2", or a length of
        water such as "mm water". A depth is in "mm", "cm", "m", "in" or "ft".
    density : float, optional
        The density of the snow in kg/m³. The load then comes from the depth.
    date : str, int or list of three, optional
        The column of dates, or the columns of the year, the month and the day.
    station : str, optional
        The name or number of the station, if the table has several.
    keep, drop : dates
        Days to believe, or to set aside, whatever the screening finds.
    keep_winters, drop_winters : list of int
        The same for winters.
    screen : bool
        If False, every value is kept but those that are negative or dropped.
    missing_is_bare : bool
        Whether a day without a value is bare ground, as in a record that lists only the days with snow.
    first_month : int
        The month in which a winter starts. 2 suits the southern hemisphere.
    **options
        The options of `timberdol.data`, which settle what a table leaves open.

    Returns
    -------
    SnowRecord
        The load in kPa.

    Examples
    --------
    >>> record = td.data.read_snow("station.csv", drop_winters=[1985])
    >>> record.unusable
    {1985: 'dropped by the user'}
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
        days.check_season()
    days.overrule(keep, drop)
    faults = days.winter_faults(screen)
    for field, winters, fault in (
        ("keep_winters", keep_winters, ""),
        ("drop_winters", drop_winters, "dropped by the user"),
    ):
        for winter in winters:
            winter = check.whole(field, winter, min(faults), max(faults))
            if not fault and faults[winter].startswith("missing"):
                raise ValueError(f"keep_winters must be winters with some observation, got {winter}")
            faults[winter] = fault
    for doubt in days.signs_of_bias(faults):
        sheet.notes.append(doubt)
        warnings.warn(f"{sheet.name}: {doubt}", stacklevel=2)
    return days.record(faults)._with_notes(dict.fromkeys(sheet.notes))
