"""A table with a row for each day, read into water and depth."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from timberdol._basics.checks import Array
from timberdol.data._tables import Column, Sheet
from timberdol.data._tables.cells import is_date, is_missing, is_name, text_of
from timberdol.data._tables.column import Times
from timberdol.data._tables.options import refuse
from timberdol.data._tables.table import words

from . import columns as snow_columns
from . import publishers, units
from .column_units import ColumnUnits
from .columns import SnowColumn
from .series import PRESUMED, Request, Series, is_station, rows_of_station

#: A code for a missing value that is more common than this among the days with snow is never set aside unasked.
_COMMON_CODE = 0.05
#: A label that changes more often than this in a record marks no station.
_MOST_BLOCKS = 50


def _date_columns(sheet: Sheet, asked: str | int | Sequence[str | int] | None) -> list[int]:
    """One column, or those of the year, the month and the day."""
    if isinstance(asked, list | tuple):
        if len(asked) != 3:
            raise ValueError(
                f"date must be one column, or those of the year, the month and the day, got {asked!r}"
            )
        return [sheet.find("date", part) for part in asked]
    if asked is not None:
        return [sheet.find("date", asked)]  # type: ignore[arg-type]
    dated, parts = sheet.dated(), [sheet.lookup(*names) for names in publishers.DATE_PARTS]
    if not dated and None not in parts:
        return [part for part in parts if part is not None]
    named = [
        i for name in publishers.DATES for i in snow_columns.matching(sheet, name) if i in dated or not dated
    ]
    return [sheet.find("date", None, lambda: named[:1] or dated)]


def _dates(columns: list[Column]) -> Times:
    if len(columns) == 1:
        return columns[0].times(local=True)
    parts = [column.complete_numbers() for column in columns]
    for column, values, (low, high) in zip(columns, parts, ((1000, 2999), (1, 12), (1, 31)), strict=True):
        for index in np.flatnonzero((values % 1 != 0) | (values < low) | (values > high))[:1]:
            raise column.error(index, f"but must be a whole number from {low} to {high}")
    year, month, day = (values.astype(int) for values in parts)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates: Times = months.astype("datetime64[D]") + (day - 1)
    for index in np.flatnonzero(dates.astype("datetime64[M]") != months)[:1]:
        raise columns[2].error(index, f"which is not a day of {months[index]}")
    return dates


def _station_columns(sheet: Sheet, wanted: str | None) -> list[int]:
    ids, places, names = (snow_columns.matching(sheet, pattern) for pattern in publishers.STATIONS)
    # A column that is only called "name" may be the observer's.
    found = (
        ids + places + [i for i in names if ids or places or words(sheet.title(i)) not in ("name", "navn")]
    )
    if found or wanted is None:
        return found
    # Under any title, the column that holds the station's name is the one.
    labels = snow_columns.matching(sheet, "id|code") + _worded_columns(sheet)
    holding = [i for i in labels if any(is_station(wanted, x) for x in set(sheet.columns([i])[0].texts()))]
    return holding[:1]


def _worded_columns(sheet: Sheet) -> list[int]:
    return [index for row in sheet.body[:1] for index, cell in enumerate(row) if is_name(cell)]


def _question_other_columns(sheet: Sheet, main: SnowColumn, read: list[int], rows: Any, dates: Times) -> None:
    """Flags that are not understood, and labels that may tell one station from another."""
    unread = set(sheet.unread(read))
    stem = " ".join(words(sheet.title(main.index)).split()[:1])
    own_flags = rf"{publishers.FLAGS}|(?=.*\b{re.escape(stem)}\b).*\b(flags?|qc)\b.*"
    flags = set(snow_columns.matching(sheet, own_flags)) if main.flags is None else set()
    of_others = set(snow_columns.matching(sheet, r".*\b(flags?|qc|attributes|quality|indicateur)\b.*"))
    labels = set(_worded_columns(sheet) + snow_columns.matching(sheet, "id|code")) - of_others
    indices, moments = sorted(unread & (flags | labels)), dates.astype(np.int64).tolist()
    for index, column in zip(indices, sheet.columns(indices) if indices else [], strict=True):
        cells = column.only(rows).cells
        changes = [k for k in range(1, len(cells)) if cells[k] != cells[k - 1]]
        if changes and index in flags:
            sheet.warn(
                f"the flags in {column.name} are not understood, and not used: give where, to keep the sound rows"
            )
        elif changes and len(set(zip(moments, cells, strict=True))) > len(set(moments)):
            sheet.warn(
                f"one moment has rows with several {column.name}: if these are stations, give station or where"
            )
        elif 0 < len(changes) == len(set(cells)) - 1 < _MOST_BLOCKS:
            first, second = (text_of(cells[changes[0] + step]) for step in (-1, 0))
            sheet.warn(
                f"{column.name} changes from {first!r} to {second!r} on {column.only(rows).place(changes[0])}: "
                "if these are different stations, give station or where"
            )


def _rows_to_read(
    sheet: Sheet, request: Request, main: SnowColumn, date: Column, values: Column, stations: list[Column]
) -> Any:
    rows = np.ones(len(date.lines), bool)
    if date.values.dtype.kind != "f" or np.isnan(date.values).any():
        # A footer has neither a date nor a value.
        missing = set(filter(is_missing, set(values.cells)))
        empty = np.array([cell in missing for cell in values.cells])
        cells = date.only(empty).cells
        rows[empty] = [not isinstance(cell, str) or cell[:1].isdigit() or is_date(cell) for cell in cells]
        sheet.leave_out(date, ~rows, "rows without a date or a value are")
    if not rows.any():
        raise ValueError(f"{sheet.name} has no values in {values.name}")
    if stations and not main.station:
        rows[rows] = rows_of_station(sheet, [each.texts()[rows] for each in stations], request.station)
    elif main.station:
        sheet.notes.append(f"station {main.station.title()}")
    elif request.station is not None and not _is_named_above(sheet, request.station):
        raise ValueError(
            f"{sheet.name} names no station to choose by: leave out station, got {request.station!r}"
        )
    return rows


def _is_named_above(sheet: Sheet, station: str) -> bool:
    return f" {words(str(station))} " in f" {words(sheet.preamble)} "


def _values(column: Column, publisher: publishers.Publisher) -> Array:
    values = column.numbers()
    values[np.isin(values, publishers.MISSING + publisher.missing)] = np.nan
    values[np.isin(values, publisher.bare)] = 0
    return values


def _minus_one_is_bare(dates: Times, values: Array) -> bool:
    """Some publishers write -1 for bare ground. That shows where it fills the months that never have snow."""
    months, known = dates.astype("datetime64[M]").astype(int) % 12, ~np.isnan(values)
    if set(values[values < 0].tolist()) != {-1}:
        return False
    shares = [
        np.mean(values[days] == -1) for month in range(12) if (days := known & (months == month)).sum() > 20
    ]
    return sum(share > 0.9 for share in shares) >= 2 and np.sum(values == -1) > np.sum(values == 0)


def _has_flag(flags: Column | None, pattern: str | None) -> Any:
    if flags is None or pattern is None:
        return np.False_
    texts = flags.texts()
    return np.isin(texts, [each for each in set(texts) if re.fullmatch(pattern, each, re.I)])


def _rejected(column: SnowColumn, flags: Column | None) -> Any:
    is_quality_alone = flags is not None and words(flags.name).startswith("quality flag")
    return _has_flag(flags, ".+" if is_quality_alone else column.publisher.rejected)


def _without_codes(sheet: Sheet, cells: Column, values: Array, flagged: Any) -> Array:
    code = None if "missing" in sheet.options else cells.code_of_nines(np.where(flagged, np.nan, values))
    # A negative code is set aside like any other negative value.
    if code is None or code < 0:
        return values
    if np.sum(values == code) > _COMMON_CODE * np.sum(values > 0):
        raise cells.refusal_of_code(values, code)
    sheet.warn(
        f"{code:g} in {cells.name} is taken as a code for a missing value: give missing=[] if it is real"
    )
    return np.where(values == code, np.nan, values)


def read_daily_table(sheet: Sheet, request: Request) -> tuple[Series, Series | None]:
    """The series that the load comes from, and the depth to judge it by."""
    dated, stations = _date_columns(sheet, request.date), _station_columns(sheet, request.station)
    if len(dated) > 1:
        refuse(sheet.options, "dates in three columns", "date_format")
    main, judge = snow_columns.choose(sheet, request, dated + stations)
    snow = [main, judge] if judge else [main]
    indices = [*dated, *stations, *(i for each in snow for i in (each.index, each.flags) if i is not None)]
    read = dict(zip(indices, sheet.columns(indices), strict=True))
    rows = _rows_to_read(sheet, request, main, read[dated[0]], read[main.index], [read[i] for i in stations])
    dates = _dates([read[index].only(rows) for index in dated])

    def cells_of(index: int) -> Column:
        return (read[index] if index in read else sheet.columns([index])[0]).only(rows)

    def flags_of(column: SnowColumn) -> Column | None:
        return None if column.flags is None else cells_of(column.flags)

    def believed(column: SnowColumn) -> Array:
        values = _values(cells_of(column.index), column.publisher)
        return np.where(_rejected(column, flags_of(column)), np.nan, values)

    def series(column: SnowColumn, unit: str) -> Series:
        cells, flags = cells_of(column.index), flags_of(column)
        flagged = np.broadcast_to(_rejected(column, flags), dates.shape)
        values = _without_codes(sheet, cells, _values(cells, column.publisher), flagged)
        if column.role == "depth" and _minus_one_is_bare(dates, values):
            sheet.note(f"-1 in {cells.name} is taken as bare ground, since it fills the summers")
            values[values == -1] = 0
        seen = ~np.broadcast_to(_has_flag(flags, column.publisher.presumed), dates.shape)
        sheet.leave_out(cells, ~seen, PRESUMED)
        millimetres = values[seen] * units.SIZES[unit]
        return Series.of(dates[seen], millimetres, flagged[seen], cells.only(seen), sheet, request.daily)

    column_units = ColumnUnits(sheet, request, rows, believed)
    unit = column_units.of_main(main)
    depth_unit = judge and column_units.of_judge(judge, unit)
    whose = f"{main.publisher.name}: " if main.publisher.name else ""
    judged = (
        f", judged against {sheet.title(judge.index)}, read as {depth_unit}" if judge and depth_unit else ""
    )
    sheet.notes.insert(0, f"{whose}{sheet.title(main.index)}, read as {unit}{judged}")
    others = [
        each.index
        for each in snow_columns.known_columns(sheet)
        if request.is_joint and each.role != main.role
    ]
    _question_other_columns(
        sheet, main, indices + others + snow_columns.matching(sheet, publishers.UNITS), rows, dates
    )
    return series(main, unit), series(judge, depth_unit) if judge and depth_unit else None
