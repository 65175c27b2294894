"""A list of station files, with their places."""

import math
import os
import warnings
from pathlib import Path
from typing import Any

from timberdol._basics import checks as check
from timberdol._basics.reading import decode, read_bytes

from ._tables import Sheet, open_sheet
from ._tables.table import words

_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".dly", ".gz", ".zip", ".xlsx", ".xls", ".ods")
#: Each column, the names that it may have, and the limits of its values.
_PLACES = {
    "latitude": (("latitude", "lat"), -90, 90),
    "longitude": (("longitude", "lon", "long", "lng"), -180, 180),
    "elevation": (("elevation", "elev", "altitude", "height"), -500, 30_000),
}
_FOOT = 0.3048


def _column(sheet: Sheet, *names: str) -> int | None:
    first_words = [[*words(title).split(), ""][0] for title in sheet.header]
    return next((first_words.index(name) for name in names if name in first_words), None)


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
    for field, (names, low, high) in _PLACES.items():
        if (index := _column(sheet, *names)) is not None:
            column, feet = sheet.columns([index])[0], {"ft", "feet"} & set(words(sheet.title(index)).split())
            for k, (row, value) in enumerate(zip(rows, column.numbers().tolist(), strict=True)):
                if value < low or value > high:
                    raise column.error(k, f"but must be from {low} to {high}")
                row[field] = None if math.isnan(value) else value * (_FOOT if feet else 1)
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
