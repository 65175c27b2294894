"""What every table can do, wherever it came from: find columns by name, and hand them out."""

import abc
import itertools
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timberdol._basics import checks as check

from . import cells as cell_types
from .cells import Cell
from .column import Column
from .comments import commented_out
from .options import Codes, listed

#: The rows that are searched for the header, the delimiter and the decimal mark.
HEAD = 300


def words(name: str) -> str:
    """A column's name in lower case, with one space in place of any punctuation."""
    return re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def key(name: str) -> str:
    return words(name).replace(" ", "") or name


def _without_unit(name: str) -> str:
    return key(re.split(r"[(\[]", name)[0])


def _lower_row(name: str) -> str:
    """Of a header in two rows, which are joined as "upper (lower)"."""
    return key(name.partition(" (")[2])


class Sheet(abc.ABC):
    #: Empty if the table has none.
    header: list[str]
    #: The first rows of data.
    body: list[list[Cell]]
    width: int
    #: The whole of a text file.
    text = ""
    #: What stands above the header.
    preamble = ""
    _counted = "line"

    def __init__(self, name: str, options: dict[str, Any]) -> None:
        self.name, self.options = name, options
        #: The rows left out so far, for the reader's result to print.
        self.notes: list[str] = []
        #: The rows that could not be split into their cells, with the reason, where a reader goes on without them.
        self.broken: dict[int, str] = {}
        self._missing = Codes.of("missing", options.get("missing", ()))

    @abc.abstractmethod
    def _read(
        self, indices: list[int], containing: tuple[str, str] | None
    ) -> tuple[list[Any], NDArray[np.intp]]:
        """The values of each of these columns, and the line of each row."""

    @abc.abstractmethod
    def _first_cells(self) -> dict[int, Cell]:
        """For each column that is not empty, its first value, or some text if it has none."""

    def _implied_decimal(self) -> str | None:
        shown = {
            marks.pop()
            for row in self.body[:50]
            for cell in row
            if len(marks := cell_types.decimal_marks(cell)) == 1
        }
        if len(shown) == 1:
            return shown.pop()
        # Where commas may be decimal marks, so may points part thousands.
        has_commas = any(
            "," in str(cell) and cell_types.decimal_marks(cell) for row in self.body for cell in row
        )
        return None if has_commas or self._favours_commas() else "."

    def _favours_commas(self) -> bool:
        return False

    def used(self) -> list[int]:
        """The columns that hold numbers, dates or durations in any row."""
        return sorted(index for index, cell in self._first_cells().items() if cell_types.is_value(cell))

    def empty(self) -> list[int]:
        """The columns that have a name and nothing else."""
        filled = self._first_cells()
        return [index for index, name in enumerate(self.header) if name and index not in filled]

    def dated(self) -> list[int]:
        """The columns that hold dates."""
        written = self.options.get("date_format")

        def is_date(cell: Cell) -> bool:
            return bool(cell_types.formatted_date(cell, written) if written else cell_types.is_date(cell))

        return [
            index
            for index in range(self.width)
            if sum(is_date(row[index]) for row in self.body if index < len(row)) > len(self.body) / 2
        ]

    def unread(self, read: Iterable[int | None]) -> list[int]:
        """The other columns that hold anything. The result's notes name them."""
        chosen_by = [self.find("column of where", name) for name in self.options.get("where", {})]
        others = sorted(self._first_cells().keys() - {*read, *chosen_by})
        if others:
            self.note(f"columns that are not used: {check.brief([self.title(index) for index in others])}")
        return others

    def title(self, index: int) -> str:
        return self.header[index] if index < len(self.header) and self.header[index] else f"column {index}"

    def lookup(self, *names: str) -> int | None:
        """The column with the first of these names that is there."""
        forms: tuple[Callable[[str], str], ...] = (str, key, _without_unit, _lower_row)
        for name, form in itertools.product(names, forms):
            wanted = name if form is str else key(name)
            found = [i for i, cell in enumerate(self.header) if cell and form(cell) == wanted]
            if len(found) > 1:
                raise ValueError(f"{self.name}: the columns {found} are all {name!r}: give one's number")
            if found:
                return found[0]
        return None

    def find(self, option: str, column: str | int | None, candidates: Callable[[], list[int]] = list) -> int:
        """The column that is asked for by name or number, or else the only one of the `candidates`."""
        listed = check.brief(self.header) if len(self.header) > 40 else self.header
        known = f"its columns are {listed}" if self.header else "it has no header, so count from 0"
        if column is None:
            possible = candidates()
            if not possible:
                raise ValueError(
                    f"{self.name} has no column of numbers or dates to serve as {option}; {known}"
                )
            if len(possible) > 1:
                raise ValueError(
                    f"{self.name} has {len(possible)} columns that could be meant: give {option}; {known}"
                )
            return possible[0]
        if not isinstance(column, str):
            return check.whole(option, column, 0, self.width - 1)
        found = self.lookup(column)
        if found is None:
            foreign = (
                "" if (column + "".join(self.header)).isascii() else ", or give encoding if they look wrong"
            )
            raise ValueError(
                f"{self.name} has no {option} {column!r}{check.nearest(column, self.header)}; {known}{foreign}"
            )
        return found

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.notes:
            warnings.warn(f"{self.name}: {text}", stacklevel=4)
        self.note(text)

    def leave_out(self, column: Column, rows: Any, reason: str, *, aloud: bool = False) -> None:
        """Notes that these rows of `column` are not used."""
        if count := int(np.sum(rows)):
            say = self.warn if aloud else self.note
            say(f"{count:,} {reason} left out, the first on {column.place(int(np.argmax(rows)))}")

    def columns(self, indices: Iterable[int], containing: tuple[str, str] | None = None) -> list[Column]:
        """`containing` allows rows that hold neither of two words to be passed over, for speed."""
        indices = list(indices)
        where = {
            self.find("column of where", name): kept for name, kept in self.options.get("where", {}).items()
        }
        wanted = list(dict.fromkeys([0, *indices, *where]))
        values, lines = self._read(wanted, containing)
        if not len(lines):
            raise ValueError(f"{self.name} holds no rows of the data wanted")
        decimal = self.options.get("decimal")
        reading: dict[str, Any] = {
            "decimal": decimal or self._implied_decimal(),
            "decided": bool(decimal),
            "day_first": self.options.get("day_first"),
            "counted": self._counted,
            "missing": self._missing,
            "date_format": self.options.get("date_format"),
        }
        found = {
            index: Column(self.name, self.title(index), each, lines, **reading)
            for index, each in zip(wanted, values, strict=True)
        }
        kept = np.zeros(len(lines), bool)
        kept[self._rows_of_data(found[0], 0 in indices)] = True
        for index, codes in where.items():
            kept = self._rows_where(found[index], codes, kept)
        return [found[index] if kept.all() else found[index].only(kept) for index in indices]

    def _rows_where(self, column: Column, codes: Any, kept: Any) -> Any:
        chosen = kept & column.holds(Codes.of("each value of where", codes))
        absent = [x for x in listed(codes) if not column.holds(Codes.of("each value of where", x)).any()]
        if absent or not chosen.any():
            held = check.brief(sorted(set(column.only(kept).texts().tolist())))
            raise ValueError(
                f"{self.name}: where must name a value of {column.name}, one of {held}, got {(absent or [codes])[0]!r}"
            )
        self.leave_out(column, kept & ~chosen, f"rows with another {column.name} are")
        return chosen

    def _rows_of_data(self, first: Column, is_read: bool) -> Any:
        labels = (
            [cell for cell in first.cells if isinstance(cell, str) and cell[:1] == "#"]
            if first.values.dtype == object
            else []
        )
        comment = self.options.get("comment")
        if comment is False or not any(map(cell_types.has_comment_mark, labels)):
            return slice(None)
        marked = np.array([cell_types.has_comment_mark(cell) for cell in first.cells])
        comments = marked if comment else commented_out(first, is_read)
        if comments.all():
            raise ValueError(f"{self.name} holds no rows but comments")
        self.leave_out(first, comments, "rows that start with # are", aloud=not comment)
        return ~comments
