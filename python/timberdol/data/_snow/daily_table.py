"""A table with a row for each day, read into water and depth."""

import contextlib
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from timberdol._basics.checks import Array
from timberdol.data._tables import Column, Sheet
from timberdol.data._tables.cells import is_date, is_missing
from timberdol.data._tables.column import Times
from timberdol.data._tables.table import words

from . import columns as snow_columns
from . import publishers, units
from .columns import SnowColumn
from .series import Request, Series, rows_of_station

_WATER_NAME = re.compile("swe|water|wesd|wteq|wash")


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


def _station_columns(sheet: Sheet) -> list[int]:
    ids, places, names = (snow_columns.matching(sheet, pattern) for pattern in publishers.STATIONS)
    # A column that is only called "name" may be the observer's.
    return ids + places + [i for i in names if ids or places or words(sheet.title(i)) not in ("name", "navn")]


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


def _unit(sheet: Sheet, column: SnowColumn, asked: str | None, proof: units.Proof | None) -> str:
    name = sheet.title(column.index)
    reason = "its name says so" if units.in_name(name) else f"that is the unit of {column.publisher.name}"
    stated = units.Proof(column.unit, reason) if column.unit else proof
    if asked and stated and stated.firm and not np.isclose(units.SIZES[asked], units.SIZES[stated.unit]):
        raise ValueError(
            f"{sheet.name}: {name} is in {stated.unit}, since {stated.reason}: leave out unit, got {asked!r}"
        )
    unit = asked or (stated and stated.unit)
    allowed = units.LENGTHS if column.role == "depth" else units.SIZES
    if not unit:
        raise ValueError(f"{sheet.name} does not say what {name} is in: give unit, one of {list(allowed)}")
    if unit not in allowed:
        raise ValueError(
            f"{sheet.name}: with a density, unit must be a depth, one of {list(allowed)}, got {unit!r}"
        )
    if column.role == "water" and unit in units.LENGTHS and not _WATER_NAME.search(words(name)):
        raise ValueError(
            f"{sheet.name}: {name} in {unit} may be a depth of snow, which is not a load: "
            f"give density='layers', or unit='{unit} water'"
        )
    return unit


def _noaa_proofs(sheet: Sheet, rows: Any) -> dict[str, units.Proof | None]:
    """From all the columns that can speak of the units, whether or not they are read."""
    found: list[Array | None] = []
    for pattern in ("wesd", "snwd", "tmax"):
        found.append(None)
        with contextlib.suppress(ValueError, IndexError):
            found[-1] = _values(
                sheet.columns(snow_columns.matching(sheet, pattern)[:1])[0].only(rows), publishers.NOAA
            )
    return dict(zip(("water", "depth"), units.of_noaa(*found), strict=True))


def read_daily_table(sheet: Sheet, request: Request) -> tuple[Series, Series | None]:
    """The series that the load comes from, and the depth to judge it by."""
    dated, stations = _date_columns(sheet, request.date), _station_columns(sheet)
    main, judge = snow_columns.choose(sheet, request, dated + stations)
    snow = [main, judge] if judge else [main]
    indices = [*dated, *stations, *(i for each in snow for i in (each.index, each.flags) if i is not None)]
    read = dict(zip(indices, sheet.columns(indices), strict=True))
    rows = _rows_to_read(sheet, request, main, read[dated[0]], read[main.index], [read[i] for i in stations])
    dates = _dates([read[index].only(rows) for index in dated])
    proofs = _noaa_proofs(sheet, rows) if any(each.publisher is publishers.NOAA for each in snow) else {}

    def series(column: SnowColumn, unit: str) -> Series:
        cells = read[column.index].only(rows)
        values, flagged = _values(cells, column.publisher), np.zeros(len(dates), bool)
        if column.role == "depth" and _minus_one_is_bare(dates, values):
            sheet.notes.append(f"-1 in {cells.name} is taken as bare ground, since it fills the summers")
            values[values == -1] = 0
        for index in snow_columns.matching(sheet, r".*\b(flags?|qc)\b.*") if column.flags is None else []:
            if set(words(cells.name).split()[:2]) - set(units.SIZES) <= set(
                words(sheet.title(index)).split()
            ):
                sheet.notes.append(
                    f"the flags in {sheet.title(index)} are not understood, and not used: see drop"
                )
        if column.flags is not None:
            flags = read[column.flags].only(rows).texts()
            rejected = (
                ".+"
                if words(read[column.flags].name).startswith("quality flag")
                else column.publisher.rejected
            )
            flagged = np.isin(
                flags, [each for each in set(flags) if re.fullmatch(rejected or "", each, re.I)]
            )
        return Series.of(dates, values * units.SIZES[unit], flagged, cells, sheet.notes)

    unit = _unit(
        sheet, main, request.unit, proofs.get(main.role) if main.publisher is publishers.NOAA else None
    )
    depth_unit = judge and judge.unit
    if judge and judge.publisher is publishers.NOAA:
        # An order has both in one system of units.
        proof = proofs["depth"]
        depth_unit = "in" if unit.startswith("in") and not (proof and proof.firm) else "mm"
    whose = f"{main.publisher.name}: " if main.publisher.name else ""
    judged = (
        f", judged against {sheet.title(judge.index)}, read as {depth_unit}" if judge and depth_unit else ""
    )
    sheet.notes.insert(0, f"{whose}{sheet.title(main.index)}, read as {unit}{judged}")
    return series(main, unit), series(judge, depth_unit) if judge and depth_unit else None
