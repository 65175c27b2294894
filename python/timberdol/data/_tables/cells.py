"""From the text of cells to numbers and dates. What could be read two ways is an error."""

import contextlib
import dataclasses
import datetime
import math
import re
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _checks as check
from .._checks import Array

Times: TypeAlias = NDArray[np.datetime64]

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "nan", "nat", "<na>", "null", "none", "-", "–", "—", "--", "."}
)
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_SPACED = re.compile(r"[-+]?[0-9]{1,3}(?:[ \u00a0\u202f\u2009'’][0-9]{3})+(?:[.,][0-9]*)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[{other}][0-9]*)?")
    for mark, other in (",.", ".,")
}
_WIDE = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")
_OTHER = {".": ",", ",": "."}

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = r"(?:[T ,]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:Z|UTC|([-+]\d\d):?(\d\d))?)?"
_WEEKDAY = r"(?:[a-z]{3,6}day,? |(?:mon|tue|wed|thu|fri|sat|sun),? )?"
_BREAK = r"(?:st|nd|rd|th)?[-/., ]{1,2}"
_DAY = r"(\d{1,4}|[a-z]{3,9})" + _BREAK + r"(\d{1,2}|[a-z]{3,9})" + _BREAK + r"(\d{1,4})"
_DATE = re.compile(_WEEKDAY + _DAY + _CLOCK, re.I | re.A)
_PLAIN_DAY = re.compile(r"[12]\d{3}(?:\d{4}|-\d\d-\d\d)", re.A)
_PACKED = re.compile(r"([12]\d{3})([01]\d)([0-3]\d)(?:T?(\d\d)(\d\d)?(\d\d)?)?()()()", re.A)


def _tidy(cell: str) -> str:
    cell = cell.translate(_WIDE).removeprefix("'")
    return re.sub(r"[^-+0-9.,]", "", cell) if _SPACED.fullmatch(cell) else cell


def _as_plain(cell: str, decimal: str) -> str | None:
    group = _OTHER[decimal]
    if group in cell:
        cell = cell.replace(group, "") if _GROUPED[group].fullmatch(cell) else ""
    cell = cell.replace(decimal, ".")
    return cell if _PLAIN.fullmatch(cell) else None


def decimal_marks(cell: str) -> set[str]:
    """The decimal marks under which the cell is a number."""
    return {mark for mark in ".," if len(cell) < 400 and _as_plain(_tidy(cell), mark)}


def _match_date(cell: str) -> re.Match[str] | None:
    match = _DATE.fullmatch(cell) or _PACKED.fullmatch(cell)
    # A spreadsheet takes 20240201 for a number, and may write it as one.
    for mark in decimal_marks(cell) if not match and len(cell) >= 10 else ():
        number = float(_as_plain(_tidy(cell), mark) or 0)
        match = match or (
            _PACKED.fullmatch(f"{number:.0f}") if number.is_integer() and number < 1e8 else None
        )
    return match


def is_date(cell: str) -> bool:
    return bool(_match_date(cell))


def is_value(cell: str) -> bool:
    return bool(decimal_marks(cell)) or is_date(cell)


@dataclasses.dataclass
class Column:
    source: str
    name: str
    cells: list[str]
    lines: list[int]
    #: The decimal mark, if it is given or the rest of the table shows it.
    decimal: str | None = None
    #: Whether that is the user's word.
    decided: bool = False
    day_first: bool | None = None

    def error(self, index: int, problem: str) -> ValueError:
        cell = check.brief(self.cells[index])
        return ValueError(f"{self.source}, line {self.lines[index]}: {self.name} is {cell}, {problem}")

    def numbers(self) -> Array:
        """NaN where a value is missing."""
        # Long records hold few different values.
        distinct = {cell: _tidy(cell) for cell in dict.fromkeys(self.cells) if cell.lower() not in MISSING}
        decimal = self._decimal(distinct)
        values = {}
        for cell, tidied in distinct.items():
            plain = _as_plain(tidied, decimal)
            if plain is None or not math.isfinite(float(plain)):
                hint = f" with the decimal mark {decimal!r}" if decimal_marks(cell) else ""
                raise self.error(self.cells.index(cell), f"which is not a number{hint}")
            values[cell] = float(plain)
        return np.array([values.get(cell, math.nan) for cell in self.cells], dtype=float)

    def _decimal(self, distinct: dict[str, str]) -> str:
        if self.decided and self.decimal:
            return self.decimal
        marked = [cell for cell, tidied in distinct.items() if "." in tidied or "," in tidied]
        for cell in marked:
            if len(marks := decimal_marks(cell)) == 1:
                return marks.pop()
        doubtful = next((cell for cell in marked if decimal_marks(cell)), None)
        if doubtful and self.decimal is None:
            raise self.error(
                self.cells.index(doubtful), "whose mark may part thousands: give decimal='.' or decimal=','"
            )
        return self.decimal or "."

    def complete_numbers(self) -> Array:
        values = self.numbers()
        for index in np.flatnonzero(np.isnan(values))[:1]:
            raise self.error(index, "but a number is needed")
        return values

    def times(self) -> Times:
        """To the millisecond."""
        # Long records have plain days, which NumPy reads far sooner. Any fault is left for the search below to name.
        if all(map(_PLAIN_DAY.fullmatch, self.cells)):
            with contextlib.suppress(ValueError):
                days = [
                    cell if len(cell) == 10 else f"{cell[:4]}-{cell[4:6]}-{cell[6:]}" for cell in self.cells
                ]
                return np.array(days, dtype="datetime64[ms]")
        fields = {cell: _match_date(cell) for cell in dict.fromkeys(self.cells)}
        parts = {cell: match.groups() for cell, match in fields.items() if match}
        day_first, times = self._day_first(parts), {}
        for cell in fields:
            try:
                times[cell] = _time(parts[cell], day_first)
            except (KeyError, ValueError, OverflowError):
                serial = (
                    ": if it is a spreadsheet's count of days, format it as a date there" * cell.isdigit()
                )
                raise self.error(
                    self.cells.index(cell), f"which is not a date such as 2024-02-01{serial}"
                ) from None
        return np.array([times[cell] for cell in self.cells], dtype=np.int64).astype("datetime64[ms]")

    def _refuse_year_first(self, parts: dict[str, tuple[str, ...]]) -> None:
        """24-02-01 and 24-02-02 are a day apart, or a year."""
        if parts and all(len(each[0]) == len(each[2]) == 2 and each[1].isdigit() for each in parts.values()):
            firsts, seconds, thirds = ([int(each[k]) for each in parts.values()] for k in range(3))
            if max(seconds) <= 12 and max(thirds) <= 31 and len(set(thirds)) >= len(set(firsts)):
                problem = (
                    "whose year may come first: write it with four digits, or give day_first if it comes last"
                )
                raise self.error(self.cells.index(next(iter(parts))), problem)

    def _day_first(self, parts: dict[str, tuple[str, ...]]) -> bool:
        if self.day_first is not None:
            return self.day_first
        self._refuse_year_first(parts)
        open_ones = {cell: each for cell, each in parts.items() if len(each[0]) <= 2 and each[1].isdigit()}
        for first, second, *_ in open_ones.values():
            if max(int(first), int(second)) > 12:
                return int(first) > 12
        for cell, each in open_ones.items():
            if int(each[0]) != int(each[1]) and cell[len(each[0])] != ".":
                raise self.error(
                    self.cells.index(cell), "whose day may be first or second: give day_first=True or False"
                )
        return True


def _time(parts: tuple[str, ...], day_first: bool) -> int:
    first, second, third, hour, minute, second_text, half, zone_hours, zone_minutes = parts
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif second.isalpha() or (day_first and first.isdigit()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    if len(year) not in (2, 4):
        raise ValueError
    # A record holds no future.
    century = 0 if len(year) == 4 else 2000 if 2000 + int(year) <= datetime.date.today().year else 1900
    number = _MONTHS.index(month[:3].lower()) + 1 if month.isalpha() else int(month)
    days = datetime.date(century + int(year), number, int(day)).toordinal() - 719_163
    hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    minutes, seconds = int(minute or 0), float(second_text or 0)
    if hours > 24 or minutes > 59 or seconds > 60:
        raise ValueError
    offset = int(zone_hours) * 60 + int(zone_hours[0] + zone_minutes) if zone_hours else 0
    return round((((days * 24 + hours) * 60 + minutes - offset) * 60 + seconds) * 1000)
