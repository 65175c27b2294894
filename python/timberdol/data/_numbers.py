"""Plain columns of numbers, such as strengths."""

from typing import Any

import numpy as np

from timberdol._basics.checks import Array

from ._tables import open_sheet


def read_column(source: Any, column: str | int | None = None, **options: Any) -> Array:
    """The numbers of one column, found by name or counted from 0. A plain list needs no `column`.

    Missing values are left out, with a warning. `options` are those of this module.
    """
    sheet = open_sheet(source, options, has_dates=False)
    (cells,) = sheet.columns([sheet.find("column", column, sheet.used)])
    values = cells.numbers()
    missing = np.isnan(values)
    if missing.all():
        raise ValueError(f"{sheet.name} has no numbers in {cells.name}")
    sheet.leave_out(cells, missing, f"missing in {cells.name} are", aloud=True)
    return values[~missing]


def read_matrix(source: Any, width: int) -> Array:
    """A table of `width` columns of numbers, after the row names that R may have written."""
    sheet = open_sheet(source, {}, has_dates=False)
    columns = [column.complete_numbers() for column in sheet.columns(sheet.used())]
    if len(columns) == width + 1:
        counted = np.array_equal(np.diff(columns[0]), np.ones(len(columns[0]) - 1)) and columns[0][0] in (
            0,
            1,
        )
        columns = columns[1:] if counted or sheet.header[:1] == [""] else columns
    if len(columns) != width:
        raise ValueError(f"{sheet.name} must have {width} columns of numbers, got {len(columns)}")
    return np.column_stack(columns)
