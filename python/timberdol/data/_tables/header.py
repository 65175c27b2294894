"""Finds the header of a table among the titles, notes and blocks of metadata that may stand above it."""

import re

from . import cells as cell_types
from .cells import Cell, Row

#: Metadata stands within so many rows of the top, in blocks of at most so many rows of values.
_PREAMBLE_ROWS, _METADATA_ROWS = 60, 12
#: With the pattern of the data, only so many rows can pass for a title, such as "Series,2".
_TITLE_ROWS = 2


def _names(cells: list[Cell]) -> int:
    return sum(map(cell_types.is_name, cells))


def _filled(cells: list[Cell]) -> int:
    return sum(cell != "" for cell in cells)


def _pattern(cells: list[Cell]) -> frozenset[tuple[int, bool]]:
    """Where a row has values, and which of them are dates."""
    return frozenset(
        (i, cell_types.is_date(cell)) for i, cell in enumerate(cells) if cell_types.is_value(cell)
    )


def _rows_above_data(head: list[Row], usual: int) -> tuple[int, int]:
    """The first and the end of the rows that may hold the header.

    Rows of values are titles or metadata if they are shorter than the data, or a header of other data follows.
    """
    patterns = [_pattern(cells) for _, cells in head]
    valued = [k for k, pattern in enumerate(patterns) if pattern]
    start, named = 0, False
    for k, (_, cells) in enumerate(head[:_PREAMBLE_ROWS]):
        if patterns[k] or _names(cells) < max(usual, 2) or (named and cells == head[start][1]):
            continue
        above, below = [i for i in valued if start <= i < k], [patterns[i] for i in valued if i > k]
        late = below[len(below) // 2 :]
        alike = [i for i in above if patterns[i] in late and _filled(head[i][1]) >= usual]
        if not below or len(alike) > (0 if named else _TITLE_ROWS) or (named and len(above) > _METADATA_ROWS):
            break
        if above or not named:
            start, named = k, True
    for k in (k for k in valued if k >= start):
        cells = head[k][1]
        headed = any(
            _names(above) > 1 and len(above) >= len(cells)
            for i, (_, above) in enumerate(head[:k])
            if i not in valued
        )
        if named or headed or _filled(cells) >= usual or not _names(cells):
            return start, k
    return start, next((k for k in valued if k >= start), len(head))


def _with_unit(name: str, unit: Cell) -> str:
    bare = str(unit).strip("()[] ")
    return (
        name
        if name.endswith((")", "]")) or cell_types.is_missing(bare) or not bare.strip("-=:+ ")
        else f"{name} ({bare})"
    )


def _is_like_data(cells: list[Cell], data: list[Row]) -> bool:
    """Whether a row with no value has a label like those of the data, such as A1 above A2, or a missing value."""
    labels = {
        (i, cell_types.shape(cell))
        for _, row in data
        for i, cell in enumerate(row)
        if cell_types.is_name(cell)
    }
    return any(
        (i, cell_types.shape(cell)) in labels or re.match(r"nan?$|[<>≥]|\d+\+$", str(cell), re.I)
        for i, cell in enumerate(cells)
    )


def find_header(head: list[Row]) -> tuple[int, list[str]]:
    """The last line of the header, and its names with any units from the row under it. (0, []) if there is none."""
    counts = sorted(_filled(cells) for _, cells in head)
    rich = sorted(
        _filled(cells) for _, cells in head[len(head) // 2 :] if any(map(cell_types.is_value, cells))
    )
    usual = (rich or counts)[(len(rich or counts) - 1) // 2]
    start, data = _rows_above_data(head, usual)
    line, header = 0, list[str]()
    for number, cells in head[start:data]:
        if any(map(cell_types.is_value, cells)):
            continue
        known, texts = (
            _filled(list(header)),
            [str(cell).replace("（", "(").replace("）", ")") for cell in cells],
        )
        bracketed = all(re.fullmatch(r"([(\[].*[)\]])?", text) for text in texts)
        if header and known >= _names(cells) and (known >= usual > 1 or bracketed):
            # A row of data whose values are missing, or are words, is no row of units.
            if len(texts) == len(header) and (bracketed or not _is_like_data(cells, head[data:])):
                line, header = number, list(map(_with_unit, header, texts))
        elif _names(cells) >= max(known, 1):
            line, header = number, texts
    return line, header
