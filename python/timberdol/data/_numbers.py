"""Plain columns of numbers, such as strengths."""

import re
import warnings
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.checks import Array

from . import _counts
from ._summaries import refuse_summaries
from ._tables import Sheet, open_sheet


def _question_mixed_units(sheet: Sheet) -> None:
    if (index := sheet.lookup("unit", "units", "einheit")) is not None:
        written = sorted({text.casefold() for text in sheet.columns([index])[0].texts().tolist()} - {""})
        if len(written) > 1:
            sheet.warn(
                f"the column {sheet.title(index)!r} holds {check.brief(written)}: give where, to keep one unit"
            )


def read_column(
    source: Any,
    column: str | int | None = None,
    *,
    count: str | int | Literal[False] | None = None,
    **options: Any,
) -> Array:
    """Read the numbers of one column, such as the strengths of a test series.

    Missing values are left out, with a warning that counts them.

    Parameters
    ----------
    source : path, data frame, mapping of columns or array
        The table. See `timberdol.data` for the kinds that are read.
    column : str or int, optional
        The name of the column, or its number counted from 0. It is not needed if only one column holds numbers.
    count : str, int or False, optional
        A column that says how many specimens each row stands for. One that is named count is found
        without it. False says that there is none.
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
    named = [] if column is None else [sheet.find("column", column)]
    counted = _counts.count_column(sheet, count, named)
    index = sheet.find("column", column, lambda: [i for i in sheet.used() if i != counted])
    (cells,) = sheet.columns([index])
    values = cells.numbers()
    refuse_summaries(sheet, index, cells, values)
    _question_mixed_units(sheet)
    if count is None and counted is None:
        _counts.question_other_counts(sheet, [i for i in sheet.used() if i != index], values)
    if "missing" not in sheet.options and (code := cells.code_of_nines(values)) is not None:
        raise cells.refusal_of_code(values, code)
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
    values = values[_counts.repeats(sheet, counted, len(values), aloud=count is None)]
    return np.asarray(values[~np.isnan(values)])


def read_matrix(source: Any, names: Sequence[Sequence[str]]) -> Array:
    """A column for each of `names`, which lists its spellings. A table without such names has this order."""
    sheet = open_sheet(source, {}, has_dates=False)
    named = [sheet.lookup(*spellings) for spellings in names]
    indices = [index for index in named if index is not None]
    order = ", ".join(spellings[0] for spellings in names)
    if indices and len(indices) < len(names):
        absent = [spellings[0] for spellings, index in zip(names, named, strict=True) if index is None]
        raise ValueError(f"{sheet.name} must have the columns {order}, and lacks {', '.join(absent)}")
    read = sheet.columns(indices or sheet.used())
    columns = [column.complete_numbers() for column in read]
    if read:
        refuse_summaries(sheet, 0, read[0], np.full(len(columns[0]), np.nan))
    if indices and (weights := sheet.lookup("weight", "weights", "count")) is not None:
        sheet.warn(f"the column {sheet.title(weights)!r} is not used: every row counts once")
    if len(columns) == len(names) + 1:
        # R and pandas write row names first.
        counted = np.all(np.diff(columns[0]) == 1) and columns[0][0] in (0, 1)
        columns = columns[1:] if counted or sheet.header[:1] == [""] else columns
    if len(columns) != len(names):
        raise ValueError(
            f"{sheet.name} must have {len(names)} columns of numbers, {order}, got {len(columns)}"
        )
    if not indices and any(not re.fullmatch(r"[VX]?\d*", title) for title in sheet.header[-len(names) :]):
        sheet.warn(f"the names of its columns are not known, so they are read in the order {order}")
    return np.column_stack(columns)
