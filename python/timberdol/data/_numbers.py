"""Plain columns of numbers, such as strengths."""

import warnings
from typing import Any

import numpy as np

from timberdol._basics.checks import Array

from ._tables import open_sheet


def read_column(source: Any, column: str | int | None = None, **options: Any) -> Array:
    """Read the numbers of one column, such as the strengths of a test series.

    Missing values are left out, with a warning that counts them.

    Parameters
    ----------
    source : path, data frame, mapping of columns or array
        The table. See `timberdol.data` for the kinds that are read.
    column : str or int, optional
        The name of the column, or its number counted from 0. It is not needed if only one column holds numbers.
    **options
        The options of `timberdol.data`, which settle what a table leaves open.

    Returns
    -------
    numpy.ndarray
        The values, in the unit of the table.

    Examples
    --------
    >>> td.data.read_column({"grade": ["#1", "#2"], "MOR": [46.2, 33.9]}, "MOR")
    array([46.2, 33.9])
    """
    sheet = open_sheet(source, options, has_dates=False)
    (cells,) = sheet.columns([sheet.find("column", column, sheet.used)])
    values = cells.numbers()
    missing = np.isnan(values)
    if missing.all():
        raise ValueError(f"{sheet.name} has no numbers in {cells.name}")
    sheet.leave_out(cells, missing, f"missing in {cells.name} are", aloud=True)
    gaps = np.flatnonzero(np.diff(cells.lines) > 1)
    if gaps.size and not sheet.text and sheet.width == 1:
        # In a workbook of one column, an empty cell is an empty row, and may be a formula with no stored value.
        warnings.warn(
            f"{sheet.name}: empty cells are left out, the first after {cells.place(gaps[0])}", stacklevel=2
        )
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
