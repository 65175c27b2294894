"""The layouts of daily snow records, read into water and depth by day."""

import dataclasses
import re
from typing import Any

import numpy as np

from .. import _checks as check
from .._checks import Array
from ._cells import Column, Times, is_date
from ._rows import lines_containing
from ._sheet import Sheet, key

KPA_PER_MM = 0.00980665
_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
#: In millimetres of water.
_LOADS = {
    "kPa": 1 / KPA_PER_MM,
    "kN/m2": 1 / KPA_PER_MM,
    "Pa": 1e-3 / KPA_PER_MM,
    "kg/m2": 1.0,
    "psf": 0.45359237 / 0.3048**2,
}
_LOADS |= {f"{name} water": size for name, size in _MM.items()} | {"0.1 mm water": 0.1}
_ELEMENTS = ("WESD", "SNWD")
_FIXED_WIDTH = re.compile(r"^[A-Z]{2}[A-Z0-9-]{9}\d{6}[A-Z][A-Z0-9*]{3}[ \d-]{4}\d", re.M | re.I)
_WATER_NAME = re.compile("swe|water|wesd|wteq")
_DEPTH_NAME = re.compile("depth|snwd|hto000d0")


@dataclasses.dataclass
class Series:
    """One value a day, in millimetres, and the quality flag that it carries."""

    dates: Times
    values: Array
    flags: Any

    @classmethod
    def of(cls, dates: Times, values: Array, flags: Any, source: Column) -> "Series":
        """In the order of time, without the missing. `source` has a cell for each, to name in an error."""
        days = dates.astype("datetime64[D]")
        order = np.flatnonzero(~np.isnan(values))
        order = order[np.argsort(days[order], kind="stable")]
        again = days[order][1:] == days[order][:-1]
        for index in order[1:][again & (np.diff(values[order]) != 0)][:1]:
            raise source.error(
                index,
                f"but {days[index]} already has another value: this is not a daily record of one station",
            )
        order = np.delete(order, np.flatnonzero(again) + 1)
        return cls(
            days[order], values[order], np.broadcast_to(np.asarray(flags, dtype=str), values.shape)[order]
        )


@dataclasses.dataclass
class Request:
    column: str | int | None
    unit: str | None
    date: str | int | None
    station: str | None
    #: Whether the load is to come from the depth.
    by_depth: bool


def read(sheet: Sheet, request: Request) -> tuple[Series | None, Series | None]:
    """The water equivalent and the depth, as far as the record has them."""
    start = sheet.text[:20_000]
    frequency = re.search(r"Reporting Frequency: *(\w+)", start)
    if (frequency and frequency[1].lower() != "daily") or (
        sheet.lookup("Water Year") is not None and not sheet.dated()
    ):
        raise ValueError(
            f"{sheet.name} is not a daily record but {frequency[1].lower() if frequency else 'a summary'}: "
            "export daily values"
        )
    if _FIXED_WIDTH.search(start):
        return _fixed_width(sheet, request)
    first = (sheet.body or [[]])[0]
    if (
        len(first) >= 4
        and is_date(first[1])
        and re.fullmatch(r"[A-Za-z][A-Za-z0-9*]{3}", first[2])
        and request.column is None
    ):
        return _long(sheet, request)
    return _wide(sheet, request)


def _of_station(stations: list[str], sheet: Sheet, request: Request) -> Any:
    known = sorted(set(stations))
    if request.station is not None:
        return np.array(stations) == check.choice("station", request.station, known)
    if len(known) > 1:
        raise ValueError(f"{sheet.name} holds the stations {check.brief(known)}: give station")
    return np.ones(len(stations), bool)


def _by_element(dates: Times, cells: Column, flags: Any, elements: Any, wanted: Any) -> tuple[Series, Series]:
    values = cells.numbers()
    values[(values == -9999) | ~wanted] = np.nan
    water, depth = (
        Series.of(dates, np.where(elements == name, values * mm, np.nan), flags, cells)
        for name, mm in (("WESD", 0.1), ("SNWD", 1))
    )
    return water, depth


def _fixed_width(sheet: Sheet, request: Request) -> tuple[Series, Series]:
    found = [(n, line.rstrip()) for n, line in lines_containing(sheet.text, _ELEMENTS)]
    if not found:
        raise ValueError(f"{sheet.name} has neither WESD nor SNWD")
    for number, line in found:
        if not (_FIXED_WIDTH.match(line) and 266 <= len(line) <= 269 and "01" <= line[15:17] <= "12"):
            raise ValueError(
                f"{sheet.name}, line {number}: it is cut or shifted, and not the 269 characters of GHCN-Daily"
            )
    places = range(21, 269, 8)
    cells = [line[at : at + 5].strip() for _, line in found for at in places]
    flags = [line[at + 6 : at + 7].strip() for _, line in found for at in places]
    months = np.repeat(
        np.array([f"{line[11:15]}-{line[15:17]}" for _, line in found], dtype="datetime64[M]"), 31
    )
    dates = months.astype("datetime64[D]") + np.tile(np.arange(31), len(found))
    wanted = np.repeat(_of_station([line[:11] for _, line in found], sheet, request), 31)
    elements = np.repeat([line[17:21].upper() for _, line in found], 31)
    column = Column(sheet.name, "a value", cells, np.repeat([n for n, _ in found], 31).tolist(), ".", True)
    return _by_element(dates, column, flags, elements, wanted & (dates.astype("datetime64[M]") == months))


def _long(sheet: Sheet, request: Request) -> tuple[Series, Series]:
    stations, dates, elements, values, flags = sheet.columns([0, 1, 2, 3, 5], _ELEMENTS)
    wanted = _of_station(stations.cells, sheet, request)
    return _by_element(dates.times(), values, flags.cells, np.char.upper(elements.cells), wanted)


def _starting_with(sheet: Sheet, name: str) -> int | None:
    """A column of SNOTEL, which may have its station before it and its unit after."""
    found = [
        i
        for i, cell in enumerate(sheet.header)
        if name in key(cell) and re.search(r"\((in|mm|cm)\)", cell, re.I)
    ]
    found = [i for i in found if not re.search("flag|change|median|average|normal", sheet.header[i], re.I)]
    return found[0] if len(found) == 1 else None


def _wide(sheet: Sheet, request: Request) -> tuple[Series | None, Series | None]:
    water, depth = sheet.lookup("WESD"), sheet.lookup("SNWD", "hto000d0")
    water = _starting_with(sheet, "snowwaterequivalent") if water is None else water
    depth = _starting_with(sheet, "snowdepth") if depth is None else depth
    named = sheet.lookup("date")
    date = sheet.find("date", request.date, sheet.dated() if named is None else [named])
    if request.column is not None or (water is None and depth is None):
        chosen = sheet.find("column", request.column, [i for i in sheet.used() if i != date])
        is_depth = request.by_depth or chosen == depth
        water, depth = (None, chosen) if is_depth else (chosen, depth if chosen == water else None)
    indices = {"date": date, "water": water, "depth": depth, "station": sheet.lookup("station")}
    for role, index in ("water", water), ("depth", depth):
        indices[f"{role} flags"] = (
            sheet.lookup(f"{sheet.header[index]}_ATTRIBUTES")
            if index is not None and index < len(sheet.header)
            else None
        )
    present = {role: index for role, index in indices.items() if index is not None}
    columns = dict(zip(present, sheet.columns(present.values()), strict=True))
    wanted = _of_station(columns["station"].cells, sheet, request) if "station" in columns else True
    dates = columns["date"].times()
    archive = _is_archive(columns.get("water"), columns.get("depth"))

    def series(role: str) -> Series | None:
        if role not in columns:
            return None
        column = columns[role]
        values = np.where(wanted, column.numbers(), np.nan)
        values[values == -9999] = np.nan
        attributes = columns.get(f"{role} flags")
        flags = [f"{cell},".split(",")[1].strip() for cell in attributes.cells] if attributes else ""
        asked = request.unit if (role == "depth") == (request.by_depth or water is None) else None
        if role == "depth" and asked is None and key(column.name) == "snwd" and request.unit:
            # An order from NCEI has both in one system of units.
            asked = "in" if request.unit.startswith("in") else "mm"
        return Series.of(dates, values * _millimetres(sheet, column, role, asked, archive), flags, column)

    return series("water"), series("depth")


def _is_archive(water: Column | None, depth: Column | None) -> bool:
    """NCEI's archive has whole numbers, and water in tenths. Its custom orders have inches or millimetres."""
    if water and depth:
        waters, depths = water.numbers(), depth.numbers()
        both = (waters > 0) & (depths > 0)
        if both.any():
            # Snow is from a twentieth to six tenths water, so the ratio shows the tenths even after a '.0'.
            return bool(np.mean(waters[both] > 0.6 * depths[both]) > 0.5) and not np.any(waters % 1 > 0)
    return not any("." in cell for column in (water, depth) if column for cell in column.cells)


def _millimetres(sheet: Sheet, column: Column, role: str, unit: str | None, archive: bool) -> float:
    name = key(column.name)
    if unit is None:
        stated = re.search(r"[(\[](in|mm|cm|m|kPa|kN/m2|psf)[)\]]", column.name, re.I)
        known = ({"hto000d0": "cm"} | ({"wesd": "0.1 mm water", "snwd": "mm"} if archive else {})).get(name)
        unit = stated[1] if stated else known
    if unit is None:
        raise ValueError(
            f"{sheet.name} does not say what {column.name} is in: give unit, one of {[*_LOADS, *_MM]}"
        )
    units = _MM if role == "depth" else _LOADS | _MM
    unit = check.choice("unit", {each.lower(): each for each in units}.get(str(unit).lower(), unit), units)
    if role == "water" and unit in _MM and (_DEPTH_NAME.search(name) or not _WATER_NAME.search(name)):
        raise ValueError(
            f"{sheet.name}: {column.name} in {unit} may be a depth of snow, which is not a load: "
            f"give density in kg/m³, or unit='{unit} water'"
        )
    return units[unit]
