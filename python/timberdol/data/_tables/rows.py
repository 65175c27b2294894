"""A table that comes row by row, from a text file, a workbook or an array."""

import functools
import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import cells as cell_types
from .cells import Cell, Row
from .column import objects
from .header import find_header
from .table import HEAD, Sheet
from .text import TextRows, is_remark

#: Called with None, or with two words of which a wanted row holds one.
Rows = Callable[[tuple[str, str] | None], Iterator[Row]]
IsHeader = Callable[[list[Cell]], bool]


class RowSheet(Sheet):
    def __init__(
        self, name: str, rows: Rows, options: dict[str, Any], is_header: IsHeader | None = None
    ) -> None:
        """A table whose cells may all be texts gives `is_header`. It also keeps its good rows beside a broken one."""
        super().__init__(name, options)
        self._keeps_going = is_header is not None
        self._rows, self._delimiter = rows, ""
        if "last_line" in options:
            self._rows = lambda words: itertools.takewhile(
                lambda row: row[0] <= options["last_line"], rows(words)
            )
        if isinstance(rows, TextRows):
            self.text, self._delimiter = rows.text, rows.delimiter
        filled = (row for row in self._rows(None) if any(cell != "" for cell in row[1]))
        head = list(itertools.islice((row for row in filled if not self._is_remark(row[1])), HEAD))
        if not head:
            raise ValueError(f"{name} holds no data")
        if is_header is None:
            self._header_line, self.header = find_header(head)
        else:
            self._header_line, cells = next((row for row in head if is_header(row[1])), head[0])
            self.header = list(map(cell_types.text_of, cells))
        below = (row for row in head if row[0] > self._header_line)
        data = [row for row in below if is_header or any(map(cell_types.is_value, row[1]))]
        self.body = [cells for _, cells in data]
        self._header_rows = [
            cells for line, cells in head if line <= self._header_line and len(cells) == len(self.header)
        ]
        self._header_starts = {cells[0] for cells in self._header_rows}
        top = self._header_line or (data or head)[0][0]
        above = [cells for _, cells in itertools.takewhile(lambda row: row[0] < top, rows(None))]
        self.preamble = "\n".join(" ".join(map(cell_types.text_of, cells)) for cells in above)
        widths = sorted(map(len, self.body)) or [0]
        self._usual_width = widths[len(widths) // 2]
        if self._has_row_names():
            self.header.insert(0, "")
        self.width = max(len(self.header), widths[-1])

    def _is_remark(self, cells: list[Cell]) -> bool:
        return isinstance(cells[0], str) and is_remark(
            cells[0] + "," * (len(cells) > 1) + "".join(map(str, cells[1:2]))
        )

    def _favours_commas(self) -> bool:
        return self._delimiter == ";"

    def _has_row_names(self) -> bool:
        """R's write.table puts a quoted name before each row, and none in the header."""
        if not (self.header and self.body and all(len(cells) == len(self.header) + 1 for cells in self.body)):
            return False
        names = [cells[0] for cells in self.body]
        counted = self._delimiter == " " and names == [str(k + 1) for k in range(len(names))]
        quoted = re.search(rf'^"{re.escape(str(names[0]))}"', self.text[:100_000], re.M)
        return (
            len(set(names)) == len(names)
            and all(cells[-1] != "" for cells in self.body)
            and bool(counted or quoted)
        )

    def _fits(self, cells: list[Cell]) -> bool:
        """Whether a row that starts with # would be a row of data without it."""
        bare = [str(cells[0]).lstrip("# "), *cells[1:]]
        valued = {i for row in self.body for i, cell in enumerate(row) if cell_types.is_value(cell)}
        return (
            len(cells) >= self._usual_width
            and all(cell == "" for cell in cells[self.width :])
            and any(cell_types.is_value(bare[i]) for i in valued if i < len(bare))
        )

    def _data(self, containing: tuple[str, str] | None, skipped: dict[str, list[int]]) -> Iterator[Row]:
        width = (
            len(self.header) if len(self.header) > 1 or self._usual_width < 2 or self._delimiter == "," else 0
        )
        width, started = width or self._usual_width, False
        for line, cells in self._rows(containing):
            first = cells[0] if cells else ""
            if line <= self._header_line or (first == "" and all(cell == "" for cell in cells)):
                continue
            if isinstance(first, str) and first[:1] == "#" and cell_types.has_comment_mark(first):
                if not self._fits(cells):
                    skipped.setdefault("comment lines", []).append(line)
                    continue
            elif (
                not started and len(cells) > 1 and all(re.fullmatch(r"[-=:+ ]*", str(cell)) for cell in cells)
            ):
                continue  # A rule under the header.
            if first in self._header_starts and cells in self._header_rows:
                skipped.setdefault("repeated headers", []).append(line)
                continue
            if len(cells) != width:
                try:
                    self._check_width(line, cells, width)
                except ValueError as error:
                    if not self._keeps_going:
                        raise
                    self.broken[line] = str(error).partition(f"line {line}: ")[2]
                    continue
            started = True
            yield line, cells

    def _check_width(self, line: int, cells: list[Cell], width: int) -> None:
        # Between spaces, an empty cell leaves no trace, so a short row cannot be placed.
        if any(cell != "" for cell in cells[width:]) or (self._delimiter == " " and len(cells) < width):
            raise ValueError(
                f"{self.name}, line {line}: it has {len(cells)} cells where the table has {width}. "
                "If a number holds the delimiter, quote it; if the delimiter is wrong, give delimiter"
            )

    @functools.cached_property
    def _plain_cells(self) -> list[str] | None:
        """The quick way through a file as a program writes it."""
        named = len(self.header) == self.width and not any(str(x)[:1].isdigit() for x in self._header_starts)
        if not (named and isinstance(self._rows, TextRows)):
            return None
        return self._rows.plain_cells(self._header_line, self.width)

    def _read(
        self, indices: list[int], containing: tuple[str, str] | None
    ) -> tuple[list[Any], NDArray[np.intp]]:
        if containing is None and self._plain_cells and max(indices) < self.width:
            columns = [objects(self._plain_cells[index :: self.width]) for index in indices]
            return columns, np.arange(len(columns[0])) + self._header_line + 1
        lines, skipped = list[int](), dict[str, list[int]]()
        kept: list[list[Cell]] = [[] for _ in indices]
        # Equal texts share one string, which keeps the memory of a long record down.
        shared = dict[str, str]().setdefault
        for line, cells in self._data(containing, skipped):
            lines.append(line)
            for column, index in zip(kept, indices, strict=True):
                cell = cells[index] if index < len(cells) else ""
                column.append(shared(cell, cell) if isinstance(cell, str) else cell)
        notes = (
            f"{len(at):,} {kind} are left out, the first on line {at[0]}" for kind, at in skipped.items()
        )
        self.notes += [note for note in notes if note not in self.notes]
        return [objects(cells) for cells in kept], np.array(lines, dtype=np.intp)

    @functools.cached_property
    def _firsts(self) -> dict[int, Cell]:
        found, open_ones, is_value = (
            dict[int, Cell](),
            set(range(self.width)),
            functools.cache(cell_types.is_value),
        )
        for _, cells in self._data(None, {}):
            for index in [i for i in open_ones if i < len(cells) and not cell_types.is_missing(cells[i])]:
                found[index] = cells[index]
                open_ones -= {index} if is_value(cells[index]) else set()
            if not open_ones:
                break
        return found

    def _first_cells(self) -> dict[int, Cell]:
        return self._firsts
