"""A spreadsheet of members, whose columns take the place of a job's keys."""

import dataclasses
import difflib
import re
import unicodedata
import warnings
from collections.abc import Mapping
from typing import Any

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._members.member import Member
from timberdol._model.load import OF_A_JOB
from timberdol.data._tables import Column, cells, open_sheet

from .parts import KEYS

_HEADER = re.compile(r"\s*(.*?)\s*(?:[(\[]\s*([^()\[\]]+?)\s*[)\]])?\s*")
_MEASURE = re.compile(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*([A-Za-z]\S*)")
_OLDER_KEYS = ("beam", "assess", "system", "strength")
_KEY = re.compile(rf"({'|'.join((*KEYS, *_OLDER_KEYS))})(\.\w| *[(\[]|$)", re.I)
#: The last parts of the keys whose values are names, also where they look like numbers.
_NAMES = ("title", "project", "author", "date", "member", "case", "name", "data", "file", "source")
_TIMES = {"jahre": "y", "yrs": "y", "a": "y"}
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


@dataclasses.dataclass(frozen=True)
class Row:
    #: Where it stands, such as "line 7".
    place: str
    labels: Mapping[str, str]
    changes: Mapping[str, Any]
    #: Why it could not be read, if it could not.
    error: str | None = None


def _key_of(title: str, template: Mapping[str, Any]) -> tuple[str, str | None] | None:
    """The key that a column stands for, and the unit in its name. None for a label."""
    found = _HEADER.fullmatch(unicodedata.normalize("NFKC", title))
    assert found
    first, dot, rest = found[1].partition(".")
    first = first.strip().lower().replace(" ", "_")
    if first == "loads" and rest:
        name, _, last = rest.rpartition(".")
        named = {str(each.get("name")).lower(): each.get("name") for each in template.get("loads", ())}
        return f"loads.{named.get(name.lower(), name)}.{last.strip().lower()}", found[2]
    if (first in KEYS or first in _OLDER_KEYS) and (
        dot or first not in ("member", "loads", "forces", "beam")
    ):
        return first + dot + rest.strip().lower().replace(" ", "_"), found[2]
    fields = [each.name for each in dataclasses.fields(Member)]
    bare = re.sub(r"^member_", "", first)
    if not dot and bare in fields and bare != "source":
        raise ValueError(
            f"the column {title!r} would be a mere label: name it 'member.{bare}', or give it another name"
        )
    loads = [str(each.get("name")).lower() for each in template.get("loads", ())]
    if first in loads or (
        dot and rest.strip().lower().rpartition(".")[2] in (*fields, *(x.strip("_") for x in OF_A_JOB))
    ):
        like = (
            f"'loads.{first}.{rest or 'value'}'" if first in loads else "'member.depth' or 'loads.snow.value'"
        )
        raise ValueError(
            f"the column {title!r} would be a mere label: name it for a key, such as {like}, or give it another name"
        )
    near = difflib.get_close_matches(first, [key for key in KEYS if len(key) > 6 or dot], 1, 0.85)
    if near and (near[0] not in _NAMES or dot):
        raise ValueError(
            f"the column {title!r} would be a mere label: did you mean {near[0] + dot + rest!r}?"
        )
    if found[2]:
        warnings.warn(
            f"the column {title!r} has a unit, and is a mere label: to use it, "
            "name it for a key such as 'member.depth'",
            stacklevel=6,
        )
    return None


def _in_template(template: Any, key: str) -> Any:
    for step in key.split("."):
        named = {str(each.get("name")): each for each in template} if isinstance(template, list) else template
        template = named.get(step) if isinstance(named, Mapping) else None
    return template


def _values(column: Column, key: str, unit: str | None, template: Mapping[str, Any]) -> list[Any]:
    """None for an empty cell. What cannot be read stays a text, which the job then refuses."""
    texts = column.texts().tolist()
    if key.rpartition(".")[2] in _NAMES:
        return [text or None for text in texts]
    marks = {mark for cell in column.cells if len(own := cells.decimal_marks(cell)) == 1 for mark in own}
    decimal = column.decimal if column.decided or len(marks) != 1 else marks.pop()
    numbers = [
        cell if isinstance(cell, float) else cells.number(text, decimal or ".")
        for cell, text in zip(column.cells, texts, strict=True)
    ]
    stated = _in_template(template, key)
    if (
        unit is None
        and isinstance(stated, str)
        and (like := _MEASURE.fullmatch(stated.strip()))
        and any(x is not None for x in numbers)
    ):
        unit = like[1]
        warnings.warn(
            f"the numbers of the column {column.name!r} are taken to be in {unit}, as in the job",
            stacklevel=5,
        )

    def value(text: str, number: float | None) -> Any:
        if number is None:
            is_plain_comma = re.fullmatch(r"[-+]?\d+,\d{1,2} ?[A-Za-z]\S*", text)
            return _TRUTHS.get(text.lower(), text.replace(",", ".") if is_plain_comma else text or None)
        if unit and unit.lower() not in ("°", "deg", "degrees", "-"):
            return f"{number:.15g} {unit.lower() if unit.lower() in units.METRES else _TIMES.get(unit.lower(), unit)}"
        return int(number) if number.is_integer() else number

    return [value(text, number) for text, number in zip(texts, numbers, strict=True)]


def rows_of(source: Any, template: Mapping[str, Any], options: Mapping[str, Any]) -> list[Row]:
    def is_header(row: list[Any]) -> bool:
        return any(_KEY.match(str(cell).strip()) for cell in row)

    sheet = open_sheet(source, dict(options), has_dates=False, is_header=is_header)
    keys = {index: _key_of(title, template) for index, title in enumerate(sheet.header) if title}
    if not any(keys.values()):
        raise ValueError(
            f"{sheet.name} needs a column that is named for a key, such as 'member.depth' or 'loads.snow.value', got "
            f"{check.brief(sheet.header)}"
        )
    named = [each[0] for each in keys.values() if each]
    if twice := [key for key in named if named.count(key) > 1]:
        raise ValueError(f"{sheet.name} must have one column for each key, got {twice[0]!r} twice")
    columns = dict(zip(keys, sheet.columns(keys), strict=True))
    labels = {sheet.title(k): columns[k].texts().tolist() for k, each in keys.items() if each is None}
    values = {each[0]: _values(columns[k], *each, template) for k, each in keys.items() if each}
    first = next(iter(columns.values()))
    broken = [Row(f"line {line}", {}, {}, error) for line, error in sheet.broken.items()]
    return [
        Row(
            first.place(k),
            {name: own[k] for name, own in labels.items()},
            {key: own[k] for key, own in values.items() if own[k] is not None},
        )
        for k in range(len(first.lines))
    ] + broken
