"""Rows that hold a mean or a scatter of the measurements, and must not pass for one."""

import collections
import re

import numpy as np

from timberdol._basics.checks import Array

from ._tables import Column, Sheet
from ._tables.table import words

_SUMMARY = (
    r"(grand |sub ?)?(total|sum|mean|average|avg|median|min|max|sd|s d|std|stdev|cov|count|std dev|standard deviation"
    r"|minimum|maximum|mittelwert|standardabweichung|summe|moyenne|characteristic|f ?05"
    r"|\d+(th)? (fractile|fraktile?|quantile?|percentile))(s| values?)?"
)
#: In a table of more rows than this, the name of a summary is sought only in the first columns.
SMALL_TABLE, _LABEL_COLUMNS = 5000, 3
#: A summary has at most so many rows, and is of at least so many specimens.
_SUMMARY_ROWS, _LEAST_SUMMARISED = 10, 4


def _named(labels: Column, measured: str) -> int | None:
    cells = labels.cells if labels.values.dtype == object else []
    title = words(re.split(r"[(\[]", measured)[0])
    pattern = re.compile(rf"{_SUMMARY}( (of )?{re.escape(title)})?")
    for cell, count in collections.Counter(x for x in cells if isinstance(x, str)).items():
        text = words(re.split(r"[(\[]", cell)[0])
        # A short word that labels many rows, such as the state SD, is no summary.
        if count <= max(1, len(cells) / (20 if len(text) <= 3 else 4)) and pattern.fullmatch(text):
            return cells.index(cell)
    return None


def _after_the_numbering(labels: Column) -> int | None:
    """The first of the last rows, if those have no digit in their label and all above have a label of their own."""
    texts = labels.texts().tolist()
    first = max((k + 1 for k, text in enumerate(texts) if re.search(r"\d", text)), default=0)
    above = texts[:first]
    if not max(_LEAST_SUMMARISED, len(texts) - _SUMMARY_ROWS) <= first < len(texts):
        return None
    # Numbers that do not count up are measurements of something else.
    if all(re.fullmatch(r"[\d.,]*", text) for text in above):
        steps = np.diff([int(text) for text in above if text.isdigit()])
        return first if steps.size and np.mean(steps == 1) > 0.5 else None
    return first if len(set(above)) == len(above) else None


def _is_rounded(written: float, exact: float) -> bool:
    decimals = len(f"{written:.12g}".partition(".")[2])
    return bool(written > 0 and abs(written - exact) <= min(0.51 * 10.0**-decimals, 0.02 * abs(exact)))


def _computed(values: Array, lines: Array) -> int | None:
    """The first of the last rows, if they hold the mean of those above, with their scatter or after a blank line."""
    gaps = (np.flatnonzero(np.diff(lines) > 1) + 1).tolist()
    set_apart = gaps if len(gaps) == 1 else []
    possible = range(max(len(values) - _SUMMARY_ROWS, _LEAST_SUMMARISED), len(values))
    for first in [*(k for k in set_apart if k in possible), *reversed(possible)]:
        above, below = values[:first], values[first:]
        mean, sd = above.mean(), above.std(ddof=1)
        # Among values that scatter widely or repeat, these would be met by chance.
        if 0 < sd < mean / 2 and any(_is_rounded(each, mean) for each in below):
            scatters = [each * scale for each in (sd, above.std()) for scale in (1, 1 / mean)]
            has_scatter = any(
                _is_rounded(x, scatter) for x in below[below < above.min()] for scatter in scatters
            )
            if has_scatter or first in set_apart:
                return first
    return None


def refuse_summaries(sheet: Sheet, first_read: int, measured: Column, values: Array) -> None:
    """`values` are the numbers of `measured`. A user who gives `last_line` has said where the specimens end."""
    width = sheet.width if len(values) <= SMALL_TABLE else max(min(first_read, _LABEL_COLUMNS), 1)
    labels, present = sheet.columns(range(width)), ~np.isnan(values)
    found = [(each, _named(each, measured.name)) for each in labels]
    if "last_line" not in sheet.options:
        if first_read > 0:
            found.append((labels[0].only(present), _after_the_numbering(labels[0].only(present))))
        # An empty cell is no blank line.
        lines = (measured.lines - np.cumsum(~present))[present].astype(float)
        found.append((measured.only(present), _computed(values[present], lines)))
    starts = [(column.lines[row], row, column) for column, row in found if row is not None]
    if starts:
        _, row, column = min(starts, key=lambda each: each[0])
        problem = "which seems to start a summary, not a measurement: remove such rows"
        if row and len(column.lines) - row <= _SUMMARY_ROWS:
            problem += (
                ", or give the last row of the specimens as last_line, which is "
                f"{column.lines[row - 1]} if none comes after this one"
            )
        raise column.error(row, problem)
