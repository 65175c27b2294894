"""Columns that say how many specimens each row stands for."""

import re
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.checks import Array

from ._summaries import SMALL_TABLE
from ._tables import Sheet
from ._tables.table import words

_COUNTS = ("count", "counts", "number of specimens", "no of specimens", "anzahl")
#: These only raise a question, since they may as well number the rows or name a measurement.
_DOUBTFUL = (
    r"n|number|nombre|antal|häufigkeit|freq|frequency|(number|no|n) (of )?\w+|"
    r".*\b(count|specimens|qty|quantity)\b.*"
)
#: Whole numbers that are all above this are measurements, such as the frequency of resonance.
_MOST_IN_RAREST_ROW = 50


def count_column(sheet: Sheet, count: Any, taken: list[int]) -> int | None:
    if count is not None:
        return None if count is False else sheet.find("count", count)
    titled = [i for i in range(len(sheet.header)) if i not in taken and words(sheet.title(i)) in _COUNTS]
    if not titled or sheet.width == 1:
        return None
    if _numbers_the_rows(sheet.columns(titled)[0].texts()):
        raise ValueError(
            f"{sheet.name}: the column {sheet.title(titled[0])!r} may number the rows, or say how many specimens each "
            "stands for: give it as count, or give count=False"
        )
    return titled[0]


def _numbers_the_rows(texts: Any) -> bool:
    steps = np.diff(texts.astype(float)) if np.char.isdecimal(texts).all() else np.empty(0)
    return bool(steps.size and (np.mean(steps == 1) > 0.6 or (steps > 0).all()))


def repeats(sheet: Sheet, index: int | None, rows: int, *, aloud: bool = False) -> Any:
    """The row of each specimen."""
    if index is None:
        return np.arange(rows)
    (column,) = sheet.columns([index])
    counts = column.positive_numbers(or_zero=True)
    if (counts % 1).any():
        raise column.error(
            np.argmax(counts % 1 > 0), "but a count is a whole number: if it is none, give count=False"
        )
    check.whole(f"the sum of {column.name}", counts.sum(), 1, 10_000_000)
    say = sheet.warn if aloud else sheet.note
    say(f"each row counts as often as the column {column.name} says, unless you give count=False")
    return np.repeat(np.arange(rows), counts.astype(int))


def question_other_counts(sheet: Sheet, unread: list[int], values: Array) -> None:
    """Whole numbers look like counts by their title, if most are 1, or if `values` are the middles of even classes."""
    steps = np.diff(values)
    are_classes = len(steps) > 1 and steps[0] != 0 and np.allclose(steps, steps[0])
    for column in sheet.columns(unread) if unread and len(values) <= SMALL_TABLE else []:
        texts = column.texts()
        if not np.char.isdecimal(texts).all() or _numbers_the_rows(texts):
            continue
        counts = texts.astype(float)
        is_titled = re.fullmatch(_DOUBTFUL, words(column.name)) and counts.min() <= _MOST_IN_RAREST_ROW
        is_mostly_one = np.mean(counts == 1) >= 0.5 and counts.max() > 3
        if counts.max() > 1 and (is_titled or is_mostly_one or are_classes):
            sheet.warn(f"the column {column.name!r} is not used: if it counts specimens, give it as count")
