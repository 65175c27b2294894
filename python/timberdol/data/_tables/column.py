"""One column of a table, read as numbers, times or durations. What could be read two ways is an error."""

import contextlib
import dataclasses
import datetime
import math
import re
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from timberdol._basics import checks as check
from timberdol._basics.checks import Array

from . import cells as cell_types
from . import dates
from .cells import Cell
from .options import Codes

Times: TypeAlias = NDArray[np.datetime64]

_PLAIN_DAYS = re.compile(r"(?:[12]\d{3}(?:\d{4}|-\d\d-\d\d)\n)*+", re.A)
_HOUR = datetime.timedelta(hours=1)


@dataclasses.dataclass
class Column:
    source: str
    name: str
    #: An array of floats, of datetime64 or of timedelta64 where a frame has that type, and else one of cells.
    values: NDArray[Any]
    lines: NDArray[np.intp]
    #: The decimal mark, if it is given or the rest of the table shows it.
    decimal: str | None = None
    #: Whether that is the user's word.
    decided: bool = False
    day_first: bool | None = None
    #: What the user counts to find a value: a "line" of a file, or a "row" of a frame.
    counted: str = "line"
    #: The user's codes for a missing value.
    missing: Codes = dataclasses.field(default_factory=Codes)
    date_format: str | None = None

    @property
    def cells(self) -> list[Cell]:
        if self.values.dtype == object:
            return list(self.values.tolist())
        return [cell_types.cell_of(value) for value in self.values]

    def texts(self) -> NDArray[np.str_]:
        cells = self.cells
        text = {cell: cell_types.text_of(cell) for cell in set(cells)}
        return np.array([text[cell] for cell in cells], dtype=str)

    def only(self, rows: Any) -> Self:
        return dataclasses.replace(self, values=self.values[rows], lines=self.lines[rows])

    def place(self, index: int | np.intp) -> str:
        return f"{self.counted} {self.lines[index]}"

    def error(self, index: int | np.intp, problem: str) -> ValueError:
        cell = check.brief(cell_types.text_of(cell_types.cell_of(self.values[index])))
        return ValueError(f"{self.source}, {self.place(index)}: {self.name} is {cell}, {problem}")

    def _refusal(self, cell: Cell, problem: str) -> ValueError:
        if cell == cell_types.UNCALCULATED:
            problem = "a formula with no stored value: open the workbook, recalculate it and save it"
        return self.error(self.cells.index(cell), problem)

    def numbers(self) -> Array:
        """NaN where a value is missing."""
        values = self._written_numbers()
        values[np.isin(values, self.missing.numbers)] = np.nan
        return values

    def holds(self, codes: Codes) -> NDArray[np.bool_]:
        def is_code(cell: Cell) -> bool:
            value = cell_types.number(cell, self.decimal or ".") if isinstance(cell, str) else cell
            return value in codes.numbers or cell_types.text_of(cell).casefold() in codes.words

        cells = self.cells
        found = {cell: is_code(cell) for cell in set(cells)}
        return np.array([found[cell] for cell in cells], dtype=bool)

    def code_of_nines(self, values: Array) -> float | None:
        """A value such as 999.9 or -99 that lies far outside the rest of `values`, which are this column's."""
        levels = np.unique(values[~np.isnan(values)])
        if len(levels) < 3:
            return None
        for end, rest in (levels[-1], levels[:-1]), (levels[0], levels[1:]):
            is_apart = end > 1.5 * rest.max() or end < min(0, 1.5 * rest.min())
            if is_apart and re.fullmatch(r"-99|-?9{2,}\.9+|-?9{3,}|32767|-32768|65535", f"{end:.12g}"):
                return float(end)
        return None

    def refusal_of_code(self, values: Array, code: float) -> ValueError:
        remedy = f"give missing={code:.12g}, or missing=[] if it is a real value"
        return self.error(np.argmax(values == code), f"which looks like a code for a missing value: {remedy}")

    def _written_numbers(self) -> Array:
        if self.values.dtype.kind == "f":
            for index in np.flatnonzero(np.isinf(self.values))[:1]:
                raise self.error(index, "which is not a number")
            return self.values.astype(float)
        # Long records hold few different values.
        cells = self.cells
        present = (cell for cell in dict.fromkeys(cells) if not cell_types.is_missing(cell))
        distinct = [cell for cell in present if str(cell).casefold() not in self.missing.words]
        decimal, values = self._decimal([cell for cell in distinct if isinstance(cell, str)]), {}
        for cell in distinct:
            value = cell_types.number(cell, decimal) if isinstance(cell, str) else cell
            if not (isinstance(value, float) and math.isfinite(value)):
                hint = f" with the decimal mark {decimal!r}" if cell_types.decimal_marks(cell) else ""
                if not re.search(r"\d", str(cell)):
                    hint = ": if it stands for no value, give it as missing"
                raise self._refusal(cell, f"which is not a number{hint}")
            values[cell] = value
        return np.array([values.get(cell, math.nan) for cell in cells], dtype=float)

    def _decimal(self, texts: list[str]) -> str:
        if self.decided and self.decimal:
            return self.decimal
        marked = [cell for cell in texts if re.search("[.,．，]", cell)]
        for cell in marked:
            if len(marks := cell_types.decimal_marks(cell)) == 1:
                return marks.pop()
        doubtful = next((cell for cell in marked if cell_types.decimal_marks(cell)), None)
        if doubtful and self.decimal is None:
            raise self._refusal(doubtful, "whose mark may part thousands: give decimal='.' or decimal=','")
        return self.decimal or "."

    def complete_numbers(self) -> Array:
        values = self.numbers()
        for index in np.flatnonzero(np.isnan(values))[:1]:
            raise self.error(index, "but a number is needed")
        return values

    def positive_numbers(self, *, or_zero: bool = False) -> Array:
        values = self.complete_numbers()
        for index in np.flatnonzero(values < 0 if or_zero else values <= 0)[:1]:
            raise self.error(index, f"but must be {'zero or more' if or_zero else 'positive'}")
        return values

    def elapsed_hours(self, time_unit_hours: float | None) -> Array | None:
        """Of a column of durations such as 1234:30, and None for any other."""
        if self.values.dtype.kind == "f":
            return None
        cells = self.cells
        spans = [cell_types.elapsed(cell) for cell in cells]
        if all(span is None for span in spans):
            return None
        for cell, span in zip(cells, spans, strict=True):
            if span is None or span < datetime.timedelta():
                raise self._refusal(cell, "but a duration such as 12:30:00 is needed, as in the other rows")
            if isinstance(cell, str) and cell.count(":") == 1 and (time_unit_hours or 1) < 1:
                raise self._refusal(
                    cell, "which may be hours and minutes, or minutes and seconds: write h:mm:ss"
                )
        return np.array([span / _HOUR for span in spans if span is not None])

    def times(self, *, local: bool) -> Times:
        """To the millisecond. A time with a zone is that of its own clock if `local`, and otherwise UTC."""
        if self.values.dtype.kind == "M" and not np.isnat(self.values).any():
            return self.values.astype("datetime64[ms]")
        cells = self.cells
        if self.date_format:
            moments = {
                cell: cell_types.formatted_date(cell, self.date_format) for cell in dict.fromkeys(cells)
            }
            unread = [cell for cell, moment in moments.items() if moment is None]
            if unread:
                raise self._refusal(unread[0], f"which is not a date in the date_format {self.date_format!r}")
            cells = [moments[cell] or "" for cell in cells]
        # Long records have plain days, which NumPy reads far sooner. Any fault is left for the search below to name.
        if set(map(type, cells)) == {str} and _PLAIN_DAYS.fullmatch("\n".join(map(str, cells)) + "\n"):
            with contextlib.suppress(ValueError):
                days = [
                    day if len(day) == 10 else f"{day[:4]}-{day[4:6]}-{day[6:]}" for day in map(str, cells)
                ]
                return np.array(days, dtype="datetime64[ms]")
        written = dict.fromkeys(cell for cell in cells if not isinstance(cell, datetime.datetime))
        parts: dates.Parts = {cell: found for cell in written if (found := cell_types.date_parts(cell))}
        day_first = dates.is_day_first(parts, self._refusal) if self.day_first is None else self.day_first
        times = {}
        for cell in written:
            try:
                times[cell] = dates.milliseconds(parts[cell], day_first, local)
            except (KeyError, ValueError, OverflowError):
                serial = cell_types.text_of(cell).isdigit()
                hint = (
                    ", or if it is a spreadsheet's count of days, format it as a date there" if serial else ""
                )
                problem = (
                    f"which is not a date such as 2024-02-01: give date_format, such as '%d/%m/%Y'{hint}"
                )
                if not re.search(r"\d", str(cell)):
                    problem = "which is not a date: if the data end above it, give last_line"
                raise self._refusal(cell, problem) from None
        counts = [
            dates.milliseconds_of(cell, local) if isinstance(cell, datetime.datetime) else times[cell]
            for cell in cells
        ]
        return np.array(counts, dtype=np.int64).astype("datetime64[ms]")


def objects(cells: list[Any]) -> NDArray[np.object_]:
    return np.fromiter(cells, dtype=object, count=len(cells))
