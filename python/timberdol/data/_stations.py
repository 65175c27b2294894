"""A list of station files, with their places."""

import math
import os
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.reading import decode, read_bytes

from ._tables import Sheet, open_sheet
from ._tables.table import words

_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".dly", ".gz", ".zip", ".xlsx", ".xls", ".ods")
_DEGREES = "(?: (?:deg|degrees?|dd|wgs ?84))*"
#: Each column, the whole titles that it may have, and the limits of its values.
_PLACES = {
    "latitude": (f"(?:latitude|lat){_DEGREES}(?: n| north| (?P<negative>s|south))?{_DEGREES}", -90, 90),
    "longitude": (
        f"(?:longitude|long?|lng){_DEGREES}(?: e| east| (?P<negative>w|west))?{_DEGREES}",
        -180,
        180,
    ),
    "elevation": (
        "(?:elevation|elev|altitude|height)(?: m| metres| meters| (?P<feet>ft|feet))?(?: asl)?",
        -500,
        30_000,
    ),
}
_MISSING = (-999, -999.9, -9999, -9999.9)
_FOOT = 0.3048


def _column(sheet: Sheet, *names: str) -> int | None:
    if (exact := sheet.lookup(*names)) is not None:
        return exact
    first_words = [[*words(title).split(), ""][0] for title in sheet.header]
    return next((first_words.index(name) for name in names if name in first_words), None)


def _places(sheet: Sheet, field: str) -> list[float | None] | None:
    pattern, low, high = _PLACES[field]
    for index, title in enumerate(sheet.header):
        if match := re.fullmatch(pattern, words(title)):
            (column,) = sheet.columns([index])
            values = column.numbers()
            values[np.isin(values, _MISSING)] = np.nan
            outside = (values < low) | (values > high)
            if outside.any():
                raise column.error(np.argmax(outside), f"but must be from {low} to {high}")
            if match.groupdict().get("negative") and not (values < 0).any():
                values = -values
            values *= _FOOT if match.groupdict().get("feet") else 1
            return [None if math.isnan(value) else value for value in values.tolist()]
    for title in sheet.header:
        if re.match(rf"{pattern}\b", words(title)):
            sheet.warn(
                f"the column {title!r} is not understood, and not used: if it is the {field}, name it so"
            )
    return None


def _from_table(source: Any, folder: Path) -> list[dict[str, Any]]:
    sheet = open_sheet(source, {}, has_dates=False)
    if (files := _column(sheet, "file", "filename", "path")) is None:
        raise ValueError(
            f"{sheet.name} must be a folder, or have a column 'file', got {check.brief(sheet.header)}"
        )
    if not sheet.text.isascii():
        try:
            decode(read_bytes(source), source, legacy=False)
        except ValueError:
            message = (
                "is not Unicode, so it is read as Western European: if names look wrong, save it as UTF-8"
            )
            warnings.warn(f"{sheet.name} {message}", stacklevel=4)
    named = _column(sheet, "name", "station")
    texts = [each.texts().tolist() for each in sheet.columns([files, files if named is None else named])]
    rows = [
        {"station": name or file, "file": file, "path": folder / file.replace("\\", "/")}
        for file, name in zip(*texts, strict=True)
    ]
    for field in _PLACES:
        for row, value in zip(rows, _places(sheet, field) or [], strict=False):
            row[field] = value
    return rows


def listed_stations(source: Any) -> list[dict[str, Any]]:
    """For each: its name, its file as it was listed, the path to that, and its place if that is known."""
    is_path = isinstance(source, str | os.PathLike)
    if is_path and Path(source).is_dir():
        files = sorted(
            x for x in Path(source).iterdir() if x.suffix.lower() in _ENDINGS and x.name[0] not in ".~"
        )
        index = next((each for each in files if each.name.lower().partition(".")[0] == "stations"), None)
        rows = [] if index is None else _from_table(index, Path(source))
        known = {index, *(row["path"] for row in rows)}
        rows += [
            {"station": x.name.partition(".")[0], "file": x.name, "path": x} for x in files if x not in known
        ]
    elif isinstance(source, list | tuple):
        rows = [{"station": Path(x).name.partition(".")[0], "file": os.fspath(x), "path": x} for x in source]
    else:
        rows = _from_table(source, Path(source).parent if is_path else Path())
    if not rows:
        raise ValueError(f"source must hold a station's file, got none in {check.brief(source)}")
    return rows
