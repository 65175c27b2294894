"""The two layouts of GHCN-Daily that have a row for each element: fixed width, and the long CSV."""

import re
from typing import Any

import numpy as np

from timberdol.data._tables import Column, Sheet, options
from timberdol.data._tables.cells import is_date
from timberdol.data._tables.column import Times, objects
from timberdol.data._tables.text import lines_containing

from . import units
from .series import PRESUMED, Request, Series, rows_of_station

_ELEMENTS = ("WESD", "SNWD")
_UNITS = {"WESD": units.TENTHS, "SNWD": "mm"}
_FIXED_WIDTH = re.compile(r"^[A-Z]{2}[A-Z0-9-]{9}\d{6}[A-Z][A-Z0-9*]{3}[ \d-]{4}\d", re.M | re.I)


def is_fixed_width(sheet: Sheet) -> bool:
    return bool(_FIXED_WIDTH.search(sheet.text[:20_000]))


def is_long(sheet: Sheet, request: Request) -> bool:
    rows = [row for row in sheet.body if len(row) >= 4 and is_date(row[1])]
    shaped = (
        sum(bool(re.fullmatch(r"[A-Z][A-Z0-9*]{3}", str(row[2]), re.I)) for row in rows) > len(sheet.body) / 2
    )
    # A header shows that the third column is something else, such as the name of a station.
    headed = len(sheet.header) > 2 and not re.search("elem|type|var|param|^.?.?\\d$", sheet.header[2], re.I)
    return shaped and not headed and (request.column is None or str(request.column).upper() in _ELEMENTS)


def _check_request(sheet: Sheet, request: Request, dates: tuple[Any, ...]) -> None:
    """The layout leaves nothing open, so an option can only agree with it."""
    element = _ELEMENTS[request.by_depth]
    if request.column is not None and str(request.column).upper() != element:
        raise ValueError(
            f"{sheet.name} is GHCN-Daily, whose load comes from WESD, or from the depth SNWD if you give density: "
            f"leave out column, got {request.column!r}"
        )
    if request.unit not in (None, _UNITS[element]):
        raise ValueError(
            f"{sheet.name} is GHCN-Daily, whose {element} is in {_UNITS[element]}: leave out unit, got {request.unit!r}"
        )
    if request.depth_unit not in (None, "mm"):
        raise ValueError(
            f"{sheet.name} is GHCN-Daily, whose SNWD is in mm: leave out depth_unit, got {request.depth_unit!r}"
        )
    if request.date not in (None, *dates):
        raise ValueError(
            f"{sheet.name} is GHCN-Daily, whose dates are known: leave out date, got {request.date!r}"
        )
    sheet.notes.insert(
        0, f"NOAA GHCN-Daily: {element} in {_UNITS[element]}" + ", judged against SNWD" * (element == "WESD")
    )


def _by_element(
    sheet: Sheet, request: Request, dates: Times, cells: Column, flags: tuple[Any, Any], elements: Any
) -> tuple[Series, Series]:
    """`flags` says which values are only presumed, and which have failed a check."""
    presumed, flagged = flags
    sheet.leave_out(cells, presumed & (elements != ""), PRESUMED)

    def series(element: str) -> Series:
        rows = (elements == element) & ~presumed
        column = cells.only(rows)
        column.name, values = element, column.numbers()
        values = np.where(values == -9999, np.nan, values * units.SIZES[_UNITS[element]])
        return Series.of(dates[rows], values, flagged[rows], column, sheet, request.daily)

    return series("WESD"), series("SNWD")


def read_fixed_width(sheet: Sheet, request: Request) -> tuple[Series, Series]:
    _check_request(sheet, request, ())
    needless = set(options.NAMES) - {"encoding", "member", "comment"}
    options.refuse(sheet.options, f"the fixed columns of {sheet.name}", *sorted(needless))
    found = [(n, line.rstrip()) for n, line in lines_containing(sheet.text, _ELEMENTS)]
    if not found:
        raise ValueError(f"{sheet.name} has neither WESD nor SNWD")
    for number, line in found:
        if not (_FIXED_WIDTH.match(line) and 266 <= len(line) <= 269 and "01" <= line[15:17] <= "12"):
            raise ValueError(
                f"{sheet.name}, line {number}: it is cut or shifted, and not the 269 characters of GHCN-Daily"
            )
    places = range(21, 269, 8)
    cells = objects([line[at : at + 5].strip() for _, line in found for at in places])
    flagged = np.array([bool(line[at + 6 : at + 7].strip()) for _, line in found for at in places])
    presumed = np.array([line[at + 5 : at + 6] == "P" for _, line in found for at in places])
    months = np.repeat(
        np.array([f"{line[11:15]}-{line[15:17]}" for _, line in found], dtype="datetime64[M]"), 31
    )
    dates = months.astype("datetime64[D]") + np.tile(np.arange(31), len(found))
    wanted = rows_of_station(sheet, [np.repeat([line[:11] for _, line in found], 31)], request.station)
    elements = np.repeat([line[17:21].upper() for _, line in found], 31)
    column = Column(sheet.name, "a value", cells, np.repeat([n for n, _ in found], 31), ".", True)
    kept = wanted & (dates.astype("datetime64[M]") == months)
    return _by_element(sheet, request, dates, column, (presumed, flagged), np.where(kept, elements, ""))


def read_long(sheet: Sheet, request: Request) -> tuple[Series, Series]:
    _check_request(sheet, request, (1, sheet.title(1)))
    columns = sheet.columns([0, 1, 2, 3, 4, 5], _ELEMENTS)
    elements = np.char.upper(columns[2].texts())
    snow = np.isin(elements, _ELEMENTS)
    if not snow.any():
        raise ValueError(f"{sheet.name} has neither WESD nor SNWD")
    stations, dates, _, values, measurement, quality = (column.only(snow) for column in columns)
    wanted = rows_of_station(sheet, [stations.texts()], request.station)
    return _by_element(
        sheet,
        request,
        dates.times(local=True),
        values,
        (measurement.texts() == "P", quality.texts() != ""),
        np.where(wanted, elements[snow], ""),
    )
