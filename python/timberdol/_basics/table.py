"""A small tidy table, so that pandas stays optional."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np

from . import checks as check
from .printing import printable
from .result import SHOWN_ROWS, Result, cell_text, plain, result
from .writing import FilePath, check_ending, write_atomically


def _as_text(value: object) -> object:
    """Keeps a spreadsheet from taking a string for a formula, a number or a date."""
    if not isinstance(value, str) or not value:
        return value
    months = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
    dated = value.lower().startswith(months) and value[-1].isdigit()
    safe = value[0].isalpha() and not dated and value.lower() not in ("true", "false")
    return value if safe else f"'{value}"


@result
class Table(Result):
    """A small table of results. ``table["beta"]`` is a column as an array, and `rows` are dicts.

    Parameters
    ----------
    columns : mapping of str to tuple
        The columns by name, all of one length.

    Examples
    --------
    >>> td.Table(columns={"phi": (0.6, 0.8), "beta": (2.67, 2.13)})["beta"]
    array([2.67, 2.13])
    """

    columns: Mapping[str, tuple[Any, ...]]

    @classmethod
    def _of(cls, rows: Iterable[Mapping[str, Any]], **others: Any) -> Self:
        rows = list(rows)
        names = dict.fromkeys(name for row in rows for name in row)
        return cls(columns={name: tuple(plain(row.get(name)) for row in rows) for name in names}, **others)

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*self.columns.values(), strict=True)]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __getitem__(self, column: str) -> Any:
        return np.array(self.columns[check.choice("column", column, self.columns)])

    def _text(self) -> str:
        if not len(self):
            return "(no rows)"
        texts = []
        for name, values in self.columns.items():
            cells = [printable(cell) for cell in (name, *map(cell_text, values[:SHOWN_ROWS]))]
            align = str.ljust if any(isinstance(value, str) for value in values[:SHOWN_ROWS]) else str.rjust
            texts.append([align(cell, max(map(len, cells))) for cell in cells])
        lines = ["  ".join(row).rstrip() for row in zip(*texts, strict=True)]
        return "\n".join(lines + [f"... {len(self):,} rows in all"] * (len(self) > SHOWN_ROWS))

    def _caption(self) -> str:
        return ""

    def to_dict(self) -> dict[str, Any]:
        """Its columns as lists."""
        return {name: list(values) for name, values in self.columns.items()}

    def to_csv(self, path: FilePath) -> None:
        """Writes it. Text that a spreadsheet would take for something else gets a leading apostrophe."""
        check_ending(path, "a table", ".csv")
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerows(
            map(_as_text, row) for row in (self.columns, *zip(*self.columns.values(), strict=True))
        )
        write_atomically(path, text.getvalue().encode("utf-8-sig"))
