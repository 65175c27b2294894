"""Rows that start with # and yet look like data: a grade such as #2, or a row that someone commented out."""

import numpy as np
from numpy.typing import NDArray

from . import cells as cell_types
from .column import Column


def commented_out(first: Column, is_read: bool) -> NDArray[np.bool_]:
    """Which rows are comments, judged by the table's `first` column. `is_read` says that its values are wanted."""
    cells = first.cells
    marked = np.array([cell_types.has_comment_mark(cell) for cell in cells])
    others = [
        cell for cell, mark in zip(cells, marked, strict=True) if not (mark or cell_types.is_missing(cell))
    ]
    if not marked.any() or not others:
        return np.zeros(len(cells), bool)
    labels = {cell_types.text_of(cell) for cell in others}
    shapes, are_values = set(map(cell_types.shape, labels)), all(map(cell_types.is_value, set(others)))
    for index in np.flatnonzero(marked):
        cell = str(cells[index])
        rest = cell.lstrip("# ")
        if are_values:
            # With its mark, it could not be the date, the measurement or the serial number that the others are.
            numbered = len(labels) == len(others) and rest not in labels
            proven, comment = is_read or numbered or cell_types.is_date(rest), True
        elif rest[:1].isdigit():
            proven, comment = cell[1:] == rest and cell_types.shape(rest) not in shapes, False
        else:
            proven, comment = cell.startswith("# ") or cell_types.shape(rest) in shapes, True
        if not proven:
            raise first.error(
                index, "which may start a comment or be data: give comment='#' or comment=False"
            )
        marked[index] = comment
    return marked
