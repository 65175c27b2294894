"""A table as people save it: finds its header and hands out its columns."""

import itertools
import os
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

from .. import _checks as check
from .._reading import decode, read_bytes
from . import _cells, _rows
from ._cells import Column

OPTIONS = ("decimal", "day_first", "delimiter", "encoding", "sheet")
_SUMMARY = re.compile(
    r"(grand |sub)?(total|sum|mean|average|avg|median|min|max|sd|std|stdev|cov|count)s?:?", re.I
)


def key(name: str) -> str:
    """A column's name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold()) or name


def _without_unit(name: str) -> str:
    return key(re.split(r"[(\[]", name)[0])


class Sheet:
    def __init__(self, source: Any, options: dict[str, Any]) -> None:
        for option in options:
            check.choice("each option", option, OPTIONS)
        self._decimal, self._day_first = options.get("decimal"), options.get("day_first")
        if self._decimal is not None:
            check.choice("decimal", self._decimal, ".,")
        self.name, self.text, self._delimiter = "the table", "", ""
        if not isinstance(source, str | os.PathLike):
            self._rows = _rows.memory_rows(source)
        elif (content := read_bytes(source)).startswith(b"PK\x03\x04"):
            self.name, self._rows = (
                os.fspath(source),
                _rows.workbook_rows(content, source, options.get("sheet")),
            )
        else:
            self.name, self.text = os.fspath(source), decode(content, source, options.get("encoding"))
            rows = _rows.TextRows(self.text, self.name, options.get("delimiter"), self._decimal)
            self._rows, self._delimiter = rows, rows.delimiter
        stripped = ((line, [cell.strip() for cell in cells]) for line, cells in self._rows())
        self.head = list(itertools.islice((row for row in stripped if any(row[1])), _rows.HEAD))
        if not self.head:
            raise ValueError(f"{self.name} holds no data")
        self.header_line, self.header = self._find_header()

    def _find_header(self) -> tuple[int, list[str]]:
        """The fullest row of names above the data; (0, []) if there is none."""
        filled = sorted(sum(map(bool, cells)) for _, cells in self.head)
        usual, best = filled[len(filled) // 2], (0, list[str]())
        for line, cells in self.head:
            names = sum(
                bool(cell) and cell.lower() not in _cells.MISSING and not _cells.is_value(cell)
                for cell in cells
            )
            values, known = sum(map(_cells.is_value, cells)), sum(map(bool, best[1]))
            # A title may hold a date or a number, but it is shorter than the rows, or a header follows it.
            if (
                values
                and (known >= usual or names + values >= usual)
                and not self._header_follows(line, usual, known)
            ):
                break
            is_units = known >= usual > 1 or all(re.fullmatch(r"([(\[].*[)\]])?", cell) for cell in cells)
            if not values and names >= known and not (is_units and known >= names):
                best = (line, [cell.replace("（", "(").replace("）", ")") for cell in cells])
        return best

    def _header_follows(self, line: int, usual: int, known: int) -> bool:
        later = [cells for number, cells in self.head[:12] if number > line]
        return known < usual > 1 and any(
            sum(map(bool, cells)) >= usual and not any(map(_cells.is_value, cells)) for cells in later
        )

    @property
    def body(self) -> list[list[str]]:
        """The first rows of data."""
        return [
            cells for line, cells in self.head if line > self.header_line and any(map(_cells.is_value, cells))
        ]

    def used(self) -> list[int]:
        """The columns that hold numbers or dates."""
        return sorted({i for cells in self.body for i, cell in enumerate(cells) if _cells.is_value(cell)})

    def dated(self) -> list[int]:
        """The columns that hold dates."""
        body = self.body
        return [
            i
            for i in self.used()
            if sum(_cells.is_date(cells[i]) for cells in body if i < len(cells)) > len(body) / 2
        ]

    def lookup(self, *names: str) -> int | None:
        """The column with the first of these names that is there."""
        forms: tuple[Callable[[str], str], ...] = (str, key, _without_unit)
        for name, form in itertools.product(names, forms):
            wanted = name if form is str else key(name)
            found = [i for i, cell in enumerate(self.header) if cell and form(cell) == wanted]
            if len(found) > 1:
                raise ValueError(
                    f"{self.name}, line {self.header_line}: the columns {found} are all {name!r}: give one's number"
                )
            if found:
                return found[0]
        return None

    def find(self, option: str, column: str | int | None, candidates: list[int]) -> int:
        """The column that is asked for by name or number, or else the only one of `candidates`."""
        known = (
            f"its columns are {check.brief(self.header) if len(self.header) > 40 else self.header}"
            if self.header
            else "it has no header, so count from 0"
        )
        if column is None:
            if not candidates:
                raise ValueError(
                    f"{self.name} has no column of numbers or dates to serve as {option}; {known}"
                )
            if len(candidates) > 1:
                raise ValueError(
                    f"{self.name} has {len(candidates)} columns that could be meant: give {option}; {known}"
                )
            return candidates[0]
        if not isinstance(column, str):
            return check.whole(option, column, 0, max(len(cells) for _, cells in self.head) - 1)
        found = self.lookup(column)
        if found is None:
            foreign = (
                "" if (column + "".join(self.header)).isascii() else ", or give encoding if they look wrong"
            )
            raise ValueError(
                f"{self.name} has no {option} {column!r}{check.nearest(column, self.header)}; {known}{foreign}"
            )
        return found

    def _table_decimal(self) -> str | None:
        if self._decimal:
            return str(self._decimal)
        shown = {
            marks.pop()
            for cells in self.body[:50]
            for cell in cells
            if len(marks := _cells.decimal_marks(cell)) == 1
        }
        if len(shown) == 1:
            return shown.pop()
        # Where commas may be decimal marks, so may points part thousands.
        has_commas = any("," in cell and _cells.decimal_marks(cell) for cells in self.body for cell in cells)
        return None if has_commas or self._delimiter == ";" else "."

    def columns(self, indices: Iterable[int], containing: _rows.Words | None = None) -> list[Column]:
        indices, lines = list(indices), list[int]()
        kept: list[list[str]] = [[] for _ in indices]
        widths = sorted(map(len, self.body)) or [0]
        usual = widths[len(widths) // 2]
        width = len(self.header) if len(self.header) > 1 or usual < 2 or self._delimiter == "," else usual
        width = width or usual
        for line, cells in self._rows(containing):
            first = cells[0].strip() if cells else ""
            if line <= self.header_line or not (first or any(cell.strip() for cell in cells)):
                continue
            if not lines and not any(
                _cells.is_value(cell.strip()) or cell.strip().lower() in ("na", "nan") for cell in cells
            ):
                continue  # Units, or a rule, under the header.
            if self.header and first == self.header[0] and [cell.strip() for cell in cells] == self.header:
                continue
            if len(cells) != width:
                self._check_width(line, cells, width)
            if first[:1].isalpha() and _SUMMARY.fullmatch(first):
                raise ValueError(
                    f"{self.name}, line {line}: {first!r} starts a summary, not a measurement: remove the row"
                )
            lines.append(line)
            for column, index in zip(kept, indices, strict=True):
                column.append(cells[index].strip() if index < len(cells) else "")
        if not lines:
            raise ValueError(f"{self.name} holds no rows of the data wanted")
        names = [
            self.header[i] if i < len(self.header) and self.header[i] else f"column {i}" for i in indices
        ]
        reading = (self._table_decimal(), self._decimal is not None, self._day_first)
        return [
            Column(self.name, name, cells, lines, *reading) for name, cells in zip(names, kept, strict=True)
        ]

    def _check_width(self, line: int, cells: list[str], width: int) -> None:
        # Between spaces, an empty cell leaves no trace, so a short row cannot be placed.
        if any(cell.strip() for cell in cells[width:]) or (self._delimiter == " " and len(cells) < width):
            raise ValueError(
                f"{self.name}, line {line}: it has {len(cells)} cells where the table has {width}. "
                "If a number holds the delimiter, quote it; if the delimiter is wrong, give delimiter"
            )
