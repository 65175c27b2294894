"""The options that every reader takes, which settle what a table leaves open."""

import dataclasses
import datetime
import numbers
import re
from typing import Any

from timberdol._basics import checks as check

from .cells import number

NAMES = (
    "decimal",
    "day_first",
    "date_format",
    "missing",
    "where",
    "last_line",
    "comment",
    "delimiter",
    "encoding",
    "sheet",
    "member",
)
_SOME_DAY = datetime.datetime(2001, 2, 3, tzinfo=datetime.UTC)


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | set | range) else [value]


@dataclasses.dataclass(frozen=True)
class Codes:
    """Cells that a user has named. A number matches however it is written, and a word in any case."""

    numbers: tuple[float, ...] = ()
    words: frozenset[str] = frozenset()

    @classmethod
    def of(cls, field: str, given: Any) -> "Codes":
        values, words = list[float](), set[str]()
        for code in listed(given):
            if isinstance(code, bool) or not isinstance(code, str | numbers.Real):
                raise TypeError(f"{field} must be numbers or words, got {check.brief(given)}")
            value = number(code.strip(), ".") if isinstance(code, str) else float(code)
            if value is None:
                words.add(str(code).strip().casefold())
            else:
                values.append(value)
        return cls(tuple(values), frozenset(words))


def _check_date_format(given: Any) -> None:
    try:
        is_whole = datetime.datetime.strptime(_SOME_DAY.strftime(given), given).date() == _SOME_DAY.date()
    except (TypeError, ValueError, re.error):
        is_whole = False
    if not is_whole:
        raise ValueError(f"date_format must give a year and a day, as '%d/%m/%Y' does, got {given!r}")


def checked(options: dict[str, Any]) -> dict[str, Any]:
    """Those that are given."""
    for name in options:
        check.choice("each option", name, NAMES)
    options = {name: value for name, value in options.items() if value is not None}
    if "decimal" in options:
        check.choice("decimal", options["decimal"], ".,")
    if "day_first" in options:
        check.flag("day_first", options["day_first"])
    if "date_format" in options:
        _check_date_format(options["date_format"])
        refuse(options, "dates whose date_format is given", "day_first")
    if "where" in options:
        check.mapping("where", options["where"], "a column to the values of the rows to keep")
    if "last_line" in options:
        options["last_line"] = check.whole("last_line", options["last_line"], 1, check.MAX_VALUES)
    if options.get("comment", False) is not False and options["comment"] != "#":
        raise ValueError(f"comment must be '#' or False, got {options['comment']!r}")
    return options


def refuse(options: dict[str, Any], kind: str, *names: str) -> None:
    for name in names:
        if name in options:
            raise ValueError(f"{name} has no meaning for {kind}: leave it out, got {options[name]!r}")
