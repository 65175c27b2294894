"""The reader of daily snow records."""

import dataclasses
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from timberdol._basics import checks as check
from timberdol.data._tables import Sheet, open_sheet

from . import ghcn, layers, plausibility, screening, units
from .columns import known_columns
from .daily_table import read_daily_table
from .days import Days
from .plausibility import UnitError
from .record import SnowRecord
from .series import Request, Series

#: Values that are usually more days apart than this cannot show how long a load lasts.
_WIDEST_SPACING = 4


#: For the studies of stations. A column that is not known to be a depth must never be taken for one.
LAYERS_IF_KNOWN: Any = "layers, if a column is known to be the depth"
_ONLY_DEPTH = ", only the depth of snow, which is not a load: give density='layers'"
_ONE_DENSITY = (
    "one density for all snow shortens the time near the peak load, which makes k_mod about 0.02 too high. "
    "Give density='layers' to let the pack settle"
)


@dataclasses.dataclass(frozen=True)
class _Rules:
    """How a record is judged."""

    screen: bool
    missing_is_bare: bool
    first_month: int
    keep: Iterable[Any]
    drop: Iterable[Any]
    keep_winters: list[int]
    drop_winters: list[int]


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
        hint = _ONLY_DEPTH if depth and depth.dates.size else ""
        raise ValueError(f"{sheet.name} has no {'depth of snow' if by_depth else 'water equivalent'}{hint}")


def read_snow(
    source: Any,
    column: str | int | None = None,
    *,
    unit: str | None = None,
    density: float | Literal["layers"] | None = None,
    date: str | int | Sequence[str | int] | None = None,
    station: str | None = None,
    keep: Iterable[Any] = (),
    drop: Iterable[Any] = (),
    keep_winters: Iterable[int] = (),
    drop_winters: Iterable[int] = (),
    screen: bool = True,
    missing_is_bare: bool = False,
    first_month: int = 8,
    depth_unit: str | None = None,
    daily: Literal["max", "mean"] | None = None,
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
        water such as "mm water". A depth is in "mm", "cm", "m", "in" or "ft". It covers both the water and the depth,
        where their titles have no unit. It beats a publisher's habit, with a warning.
    density : "layers" or float, optional
        The load then comes from the depth. "layers" follows the pack as it settles. If the table also has water
        equivalents and no `column` is named, they serve for the winters that have them. A number is one density in
        kg/m³, which makes k_mod too high.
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
    depth_unit : str, optional
        The unit of the depth, where that differs from `unit`.
    daily : {"max", "mean"}, optional
        What stands for a day that has several readings. If it is left out, the largest does, with a warning.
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
    if isinstance(density, str) and density == LAYERS_IF_KNOWN:
        density = "layers" if _knows_depth(sheet, Request(column, None, date, station, True)) else None
    if isinstance(density, str):
        check.choice("density, if it is no number,", density, ["layers"])
    elif density is not None and not 20 <= check.number("density", density) <= 917:
        raise ValueError(f"density must be from 20 to 917 kg/m³, got {density}")
    rules = _Rules(
        check.flag("screen", screen),
        check.flag("missing_is_bare", missing_is_bare),
        check.whole("first_month", first_month, 1, 12),
        keep,
        drop,
        list(keep_winters),
        list(drop_winters),
    )
    request = Request(
        column,
        None if unit is None else units.checked(unit),
        date,
        station,
        by_depth=density is not None,
        depth_unit=depth_unit
        and check.choice("depth_unit", units.named(depth_unit) or depth_unit, units.LENGTHS),
        daily=daily and check.choice("daily", daily, ("max", "mean")),
    )
    if depth_unit and density is None and not _knows_depth(sheet, request):
        raise ValueError(
            f"{sheet.name} has no known column of depth: leave out depth_unit, got {depth_unit!r}"
        )
    if density == "layers" and column is None:
        return _from_both(sheet, dataclasses.replace(request, is_joint=True), rules)
    record = _record(sheet, request, density, rules)
    if density not in (None, "layers"):
        warnings.warn(_ONE_DENSITY, stacklevel=2)
    if density is None and len(record.unusable) > len(record.winters) / 4 and _knows_depth(sheet, request):
        hint = "the depth may add winters: give density='layers' to use it too, as the station command does"
        return record._with_notes([*record._notes, hint])
    return record


def _knows_depth(sheet: Sheet, request: Request) -> bool:
    archive = ghcn.is_fixed_width(sheet) or ghcn.is_long(sheet, request)
    return archive or any(each.role == "depth" for each in known_columns(sheet))


def _from_both(sheet: Sheet, request: Request, rules: _Rules) -> SnowRecord:
    """The water where the table is known to have it, and the depth elsewhere."""
    notes, measured = list(sheet.notes), None
    of_water = dataclasses.replace(request, by_depth=False)
    has_water = ghcn.is_fixed_width(sheet) or ghcn.is_long(sheet, request)
    if has_water or any(column.role == "water" for column in known_columns(sheet)):
        try:
            measured = _record(sheet, of_water, None, rules)
        except ValueError as error:
            if rules.keep or rules.drop or isinstance(error, UnitError):
                raise
            notes.append(f"no water equivalent is used, since {str(error).removesuffix(_ONLY_DEPTH)}")
    sheet.notes[:] = notes
    if measured is None:
        return _record(sheet, request, "layers", rules)
    # The user's rulings on days, and on winters to keep, are of the measured values.
    on_depth = dataclasses.replace(rules, keep=(), drop=(), keep_winters=[], drop_winters=[])
    try:
        modelled = _record(sheet, request, "layers", on_depth)
    except ValueError as error:
        if isinstance(error, UnitError):
            warnings.warn(f"no depth is used, since {error}", stacklevel=3)
        return measured._with_notes([*measured._notes, f"no depth is used, since {error}"])
    kept = {winter: daily for winter, daily in modelled.winters.items() if winter not in rules.drop_winters}
    return layers.joined(
        measured, dataclasses.replace(modelled, winters=kept)._with_notes(modelled._notes), rules.first_month
    )


def _check_plausible(sheet: Sheet, request: Request, water: Series, depth: Series | None) -> None:
    doubt, remedy = plausibility.doubt_of_size(water), "unit"
    if depth and not doubt:
        doubt, remedy = plausibility.doubt_of_density(water, depth), "unit or depth_unit"
    if doubt:
        raise UnitError(
            f"{sheet.name} {doubt} ({sheet.notes[0]}): give {remedy} to say what it is in, got {request.unit!r}. "
            "If it is read rightly, give screen=False"
        )


def _record(sheet: Sheet, request: Request, density: Any, rules: _Rules) -> SnowRecord:
    water, depth = _series(sheet, request)
    _check_usable(sheet, water, depth, request.by_depth)
    layered, screen = density == "layers", rules.screen
    density = layers.SCREENING_DENSITY if layered else density
    if density is not None:
        water = dataclasses.replace(water, values=water.values * density / 1000)
        sheet.notes.append(
            "depth to load by settling layers (HS2SWE)" if layered else f"depth to load at {density:g} kg/m³"
        )
    if screen:
        _check_plausible(sheet, request, water, depth)
    days = Days(water, depth, rules.first_month)
    if days.spacing > _WIDEST_SPACING and not rules.missing_is_bare:
        raise ValueError(f"{sheet.name} is not a daily record: its values are {days.spacing:g} days apart")
    sheet.notes += (
        days.take_gaps_as_bare()
        if rules.missing_is_bare
        else days.infer_bare_gaps(water.blank)
        if screen
        else []
    )
    if screen:
        days.screen(screening.SPIKE if density is None else screening.DEPTH_SPIKE * density / 1000)
        if layered:
            days.screen_dips()
        days.check_season()
    days.overrule(rules.keep, rules.drop)
    faults = days.winter_faults(screen)
    for field, winters, fault in (
        ("keep_winters", rules.keep_winters, ""),
        ("drop_winters", rules.drop_winters, "dropped by the user"),
    ):
        for winter in winters:
            winter = check.whole(field, winter, min(faults), max(faults))
            if not fault and faults[winter].startswith("missing"):
                raise ValueError(f"keep_winters must be winters with some observation, got {winter}")
            faults[winter] = fault
    for doubt in days.signs_of_bias(faults):
        sheet.notes.append(doubt)
        warnings.warn(f"{sheet.name}: {doubt}", stacklevel=3)
    return days.record(faults, layered)._with_notes(dict.fromkeys(sheet.notes))
