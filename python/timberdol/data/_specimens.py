"""A table with a row for each specimen, or for each group of like ones. Every row must be such a row."""

import collections
import re
from typing import Any

import numpy as np

from timberdol._basics import checks as check

from ._tables import Column, Sheet
from ._tables.table import words

_SUMMARY = re.compile(
    r"(grand |sub ?)?(total|sum|mean|average|avg|median|min|max|sd|s d|std|stdev|cov|count|std dev|standard deviation"
    r"|minimum|maximum|mittelwert|standardabweichung|summe|moyenne)(s| values?)?"
)
#: The name of a summary is sought in so many columns before those that are read.
_LABEL_COLUMNS = 3
#: A summary has at most so many rows, and is of at least so many specimens.
_SUMMARY_ROWS, _LEAST_SUMMARISED = 10, 4
_COUNTS = ("count", "counts", "frequency", "freq", "number of specimens", "no of specimens", "anzahl")
#: These may as well number the rows.
_DOUBTFUL_COUNTS = ("n", "number", "specimens", "quantity", "qty")


def _named_summary(labels: Column) -> int | None:
    cells = labels.cells
    for cell, count in collections.Counter(
        x for x in cells if isinstance(x, str) and x[:1].isalpha()
    ).items():
        # A word that labels many rows, such as the state SD, is no summary.
        if count <= max(1, len(cells) / 20) and _SUMMARY.fullmatch(words(re.split(r"[(\[]", str(cell))[0])):
            return cells.index(cell)
    return None


def _without_serial_number(labels: Column) -> int | None:
    """The first row with no digit in its label, where most have a label of their own with one."""
    texts = labels.texts().tolist()
    numbered = [text for text in texts if re.search(r"\d", text)]
    different = len(set(numbered))
    are_serial = different == len(numbered) >= _LEAST_SUMMARISED or different >= max(6, len(texts) / 4)
    if not are_serial or len(numbered) <= len(texts) / 2:
        return None
    bare = (k for k, text in enumerate(texts) if k >= _LEAST_SUMMARISED and not re.search(r"\d", text))
    return next(bare, None)


def _is_rounded(written: float, exact: float) -> bool:
    decimals = len(f"{written:.12g}".partition(".")[2])
    return bool(written > 0 and abs(written - exact) <= min(0.51 * 10.0**-decimals, 0.02 * abs(exact)))


def _computed_summary(values: Any) -> int | None:
    """The first of the last rows, if they hold both the mean and the scatter of those above."""
    for first in range(max(len(values) - _SUMMARY_ROWS, _LEAST_SUMMARISED), len(values) - 1):
        above, below = values[:first], values[first:]
        mean, sd = above.mean(), above.std(ddof=1)
        # Among values that scatter widely or repeat, the two would be met by chance.
        if 0 < sd < mean / 2 and any(_is_rounded(each, mean) for each in below):
            scatters = [each * scale for each in (sd, above.std()) for scale in (1, 1 / mean)]
            if any(_is_rounded(x, scatter) for x in below[below < above.min()] for scatter in scatters):
                return first
    return None


def refuse_summaries(sheet: Sheet, first_read: int, measured: Column, values: Any) -> None:
    """`values` are the numbers of `measured`. A user who gives `last_line` has said where the specimens end."""
    labels = sheet.columns(range(max(min(first_read, _LABEL_COLUMNS), 1)))
    present = ~np.isnan(values)
    found = [(each, _named_summary(each)) for each in labels]
    if "last_line" not in sheet.options:
        if first_read > 0:
            found.append((labels[0].only(present), _without_serial_number(labels[0].only(present))))
        found.append((measured.only(present), _computed_summary(values[present])))
    for column, row in found:
        if row is not None:
            raise column.error(
                row,
                "which seems to start a summary, not a measurement: remove such rows, or give the last row of the "
                f"specimens as last_line, which is {column.lines[max(row - 1, 0)]} if it is the one before",
            )


def count_column(sheet: Sheet, count: Any, taken: list[int]) -> int | None:
    """The column that says how many specimens each row stands for."""
    if count is not None:
        return None if count is False else sheet.find("count", count)
    for index in sorted(set(sheet.used()) - set(taken)):
        title = words(sheet.title(index))
        if title not in _COUNTS + _DOUBTFUL_COUNTS:
            continue
        texts = sheet.columns([index])[0].texts()
        if set(texts) == {"1"}:
            continue
        is_serial = len(set(texts)) == len(texts) > 1 and (index == 0 or title in _DOUBTFUL_COUNTS)
        if title in _COUNTS and not is_serial:
            return index
        if title in _COUNTS or not is_serial:
            raise ValueError(
                f"{sheet.name}: the column {sheet.title(index)!r} may say how many specimens each row stands for: "
                "give it as count, or give count=False"
            )
    return None


def repeats(sheet: Sheet, index: int | None, rows: int) -> Any:
    """The row of each specimen."""
    if index is None:
        return np.arange(rows)
    (column,) = sheet.columns([index])
    counts = column.positive_numbers(or_zero=True)
    if (counts % 1).any():
        raise column.error(np.argmax(counts % 1 > 0), "but a count must be a whole number")
    check.whole(f"the sum of {column.name}", counts.sum(), 1, 10_000_000)
    sheet.notes.append(f"each row counts as often as the column {column.name} says")
    return np.repeat(np.arange(rows), counts.astype(int))


def question_other_counts(sheet: Sheet, unread: list[int]) -> None:
    """Under any title, whole numbers that are mostly 1 and sometimes far more look like counts."""
    for column in sheet.columns(unread) if unread else []:
        texts = column.texts()
        if np.char.isdigit(texts).all() and np.mean(texts == "1") >= 0.5 and max(map(int, texts)) > 3:
            sheet.warn(f"the column {column.name!r} is not used: if it counts specimens, give it as count")
