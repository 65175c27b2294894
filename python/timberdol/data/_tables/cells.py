"""What one cell of a table holds. Text is parsed; numbers, dates and durations keep their type."""

import datetime
import decimal as decimals
import functools
import math
import numbers
import re
from typing import Any, TypeAlias

import numpy as np

from timberdol._basics import checks as check

#: An empty cell is an empty string.
Cell: TypeAlias = str | float | datetime.datetime | datetime.timedelta
#: A line number and its cells.
Row: TypeAlias = tuple[int, list[Cell]]

#: Stands in a workbook's cell for a formula whose value was never stored.
UNCALCULATED = "=(not calculated)"
_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "nan", "nat", "<na>", "null", "none", "-", "–", "—", "--", "."}
)
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
SPACED = re.compile(r"[-+]?[0-9]{1,3}(?:[ \u00a0\u202f\u2009'’][0-9]{3})+(?:[.,][0-9]*)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[{other}][0-9]*)?")
    for mark, other in (",.", ".,")
}
_WIDE = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")
_OTHER = {".": ",", ",": "."}

_ELAPSED = re.compile(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.A)
_CLOCK = r"(?:[T ,]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:Z|UTC|([-+]\d\d):?(\d\d))?)?"
_WEEKDAY = r"(?:[a-z]{3,6}day,? |(?:mon|tue|wed|thu|fri|sat|sun),? )?"
_BREAK = r"(?:st|nd|rd|th)?[-/., ]{1,2}"
_DAY = r"(\d{1,4}|[a-z]{3,9})" + _BREAK + r"(\d{1,2}|[a-z]{3,9})" + _BREAK + r"(\d{1,4})"
_DATE = re.compile(_WEEKDAY + _DAY + _CLOCK, re.I | re.A)
_PACKED = re.compile(r"([12]\d{3})([01]\d)([0-3]\d)(?:[T ]?(\d\d):?(\d\d)?:?(\d\d)?)?()()()", re.A)


def cell_of(value: Any) -> Cell:
    """Any Python or NumPy value as a cell."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, numbers.Real | decimals.Decimal):
        return "" if math.isnan(value) else float(value)
    if isinstance(value, datetime.datetime | datetime.timedelta):
        # pandas' missing time is a datetime that differs from itself.
        return value if value == value else ""
    if isinstance(value, datetime.date):
        return datetime.datetime.combine(value, datetime.time())
    if isinstance(value, datetime.time):
        return (
            datetime.datetime.combine(datetime.date.min, value.replace(tzinfo=None)) - datetime.datetime.min
        )
    check.refuse_units("each value of the table", value)
    return "" if value is None else str(value)


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def _tidy(cell: str) -> str:
    cell = cell.translate(_WIDE).removeprefix("'")
    return re.sub(r"[^-+0-9.,]", "", cell) if SPACED.fullmatch(cell) else cell


@functools.lru_cache(maxsize=4096)
def number(cell: str, decimal: str) -> float | None:
    cell, group = _tidy(cell), _OTHER[decimal]
    if group in cell:
        cell = cell.replace(group, "") if _GROUPED[group].fullmatch(cell) else ""
    cell = cell.replace(decimal, ".")
    return float(cell) if len(cell) < 400 and _PLAIN.fullmatch(cell) else None


def decimal_marks(cell: Cell) -> set[str]:
    """The decimal marks under which a cell of text is a number."""
    return {mark for mark in ".," if isinstance(cell, str) and number(cell, mark) is not None}


def date_parts(cell: Cell) -> tuple[str, ...] | None:
    """Three parts of the day in their written order, then hour, minute, second, am or pm, and the zone's two."""
    if isinstance(cell, float):
        cell = f"{cell:.0f}" if cell.is_integer() else ""
    if not isinstance(cell, str):
        return None
    match = _DATE.fullmatch(cell) or _PACKED.fullmatch(cell)
    # A spreadsheet takes 20240201 for a number, and may write it as one.
    for mark in sorted(decimal_marks(cell)) if not match and len(cell) >= 10 else ():
        value = number(cell, mark) or 0.0
        # With an exponent, a longer stamp may have lost its last digits.
        if value.is_integer() and (value < 1e8 or "e" not in cell.lower()):
            match = match or _PACKED.fullmatch(f"{value:.0f}")
    return match.groups() if match else None


def formatted_date(cell: Cell, date_format: str) -> datetime.datetime | None:
    if isinstance(cell, datetime.datetime):
        return cell
    try:
        moment = datetime.datetime.strptime(text_of(cell), date_format)
    except ValueError:
        return None
    # A record holds no future.
    is_late = "%y" in date_format and moment.year > datetime.date.today().year
    return moment.replace(year=moment.year - 100) if is_late else moment


def elapsed(cell: Cell) -> datetime.timedelta | None:
    """A duration as a spreadsheet holds or writes it: 1234:30 or 1234:30:15."""
    if isinstance(cell, str) and (match := _ELAPSED.fullmatch(cell)):
        seconds = float((match[3] or "0").replace(",", "."))
        return datetime.timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=seconds)
    return cell if isinstance(cell, datetime.timedelta) else None


def is_date(cell: Cell) -> bool:
    return isinstance(cell, datetime.datetime) or date_parts(cell) is not None


def is_value(cell: Cell) -> bool:
    """Whether it is a number, a date or a duration."""
    if not isinstance(cell, str):
        return True
    return cell == UNCALCULATED or bool(decimal_marks(cell)) or is_date(cell) or elapsed(cell) is not None


def is_name(cell: Cell) -> bool:
    return not is_missing(cell) and not is_value(cell)


def has_comment_mark(cell: Cell) -> bool:
    """A spreadsheet's errors, such as #N/A and #DIV/0!, start with the mark too."""
    return isinstance(cell, str) and cell.startswith("#") and not re.match(r"#N/A|#[A-Z/0]+[!?]", cell)


def shape(cell: Cell) -> str:
    """A label without its serial number, so that A1 and A27 are alike."""
    return re.sub(r"\d+", "9", text_of(cell))
