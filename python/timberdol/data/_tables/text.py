"""Rows of text cells, from whatever holds a table."""

import collections
import csv
import io
import itertools
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from .. import _checks as check
from .._reading import MAX_BYTES, too_large
from . import _cells

#: A line number and its cells.
Row: TypeAlias = tuple[int, list[str]]

Words: TypeAlias = tuple[str, str]

HEAD = 300
_MAX_LINE = 1 << 17
_MAX_CELLS = 50_000_000
_COMMA_NUMBER = re.compile(r"[-+−]?\d+(?:\.\d{3})*(?:,\d+(?:[eE][-+]?\d+)?)?")


def lines_of(text: str) -> Iterator[str]:
    """Split a block at a time, to keep memory down."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + (1 << 20)) + 1 or len(text) + 1
        yield from text[start : end - 1].split("\n")
        start = end


def lines_containing(text: str, words: Words) -> Iterator[tuple[int, str]]:
    """The numbered lines that hold either of two words, in capitals or not."""
    first, second = words
    return (
        each for each in enumerate(lines_of(text), 1) if first in (line := each[1].upper()) or second in line
    )


class TextRows:
    def __init__(self, text: str, name: str, delimiter: str | None, decimal: str | None) -> None:
        self._text, self._name = text, name
        head = [line.strip(" ") for _, line in itertools.islice(self._lines(None), HEAD)]
        if any(len(line) > _MAX_LINE for line in head):
            raise ValueError(
                f"{name} must have lines of at most {_MAX_LINE:,} characters, and has a longer one"
            )
        declared = re.match(r'"?sep=(.)', text)
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\n\r'):
            raise ValueError(f"delimiter must be one character, got {delimiter!r}")
        self.delimiter = delimiter or (
            declared[1] if declared and declared[1] != '"' else self._detect(head, decimal)
        )

    def _lines(self, containing: Words | None) -> Iterator[tuple[int, str]]:
        numbered = (
            lines_containing(self._text, containing) if containing else enumerate(lines_of(self._text), 1)
        )
        return (each for each in numbered if each[1].strip() and not _is_comment(each[1]))

    def _detect(self, head: list[str], decimal: str | None) -> str:
        """The delimiter, or a line end for a single column."""
        body = head[len(head) // 2 :]
        for delimiter in "\t;|,":
            if sum(delimiter in re.sub(r'"[^"]*"', "", line) for line in body) > len(body) / 2:
                single = delimiter == "," and all(_COMMA_NUMBER.fullmatch(line) for line in body)
                return "\n" if single and self._is_one_column(head, decimal) else delimiter
        words = [line.split() for line in body]
        spaced = [
            each for each in words if len(each) > 1 and sum(map(_cells.is_value, each)) >= len(each) / 2
        ]
        return " " if len(spaced) > len(body) / 2 and not all(map(_cells.is_value, body)) else "\n"

    def _is_one_column(self, head: list[str], decimal: str | None) -> bool:
        """Whether lines such as 60,3 are numbers with a decimal comma."""
        if decimal:
            return decimal == ","
        titles = [line for line in head if not _COMMA_NUMBER.fullmatch(line)]
        if titles:
            return "," not in re.sub(r'"[^"]*"', "", titles[-1])
        if any(re.search(r",0\d", line) or "," not in line for line in head):
            return True
        raise ValueError(
            f"{self._name}: a line such as {head[0]!r} may be one number or two: give decimal=',' or decimal='.'"
        )

    def _holds_rows(self, cell: str, width: int) -> bool:
        return cell.endswith("\n") or any(
            line.count(self.delimiter) >= max(width - 1, 1) for line in cell.split("\n")[1:]
        )

    def __call__(self, containing: Words | None = None) -> Iterator[Row]:
        number = 0

        def lines() -> Iterator[str]:
            nonlocal number
            for number, line in self._lines(containing):  # noqa: B007
                yield (line.strip() if self.delimiter == " " else line) + "\n"

        try:
            if self.delimiter == "\n":
                yield from ((number, [line.strip().strip('"')]) for line in lines())
            else:
                before = 0
                reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True)
                for cells in reader:
                    # A stray quote would swallow the rows after it.
                    if reader.line_num - before > 1 and any(
                        self._holds_rows(cell, len(cells)) for cell in cells
                    ):
                        raise csv.Error("a quote that opens above is not closed in its own row")
                    before = reader.line_num
                    yield number, cells
        except csv.Error as error:
            raise ValueError(f"{self._name}, line {number}: {error}") from None


def _is_comment(line: str) -> bool:
    """A header may start with # too, as in '#,MOR'."""
    return line.startswith(("#", '"#', "```", "sep=", '"sep=')) and not re.match(
        r'"?#"?[,;\t]\s*"?\w|#N/A|#[A-Z/0]+[!?]', line
    )


def _text(value: Any) -> str:
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64):
        value = value.item()
    if isinstance(value, float):
        # The exponent shows that the point is a decimal one.
        return (
            f"{value:.0f}"
            if value.is_integer() and abs(value) < 1e15
            else ""
            if value != value
            else f"{value:.17e}"
        )
    return "" if value is None else str(value)


def _listed(rows: list[Row]) -> Callable[..., Iterator[Row]]:
    return lambda containing=None: (
        row for row in rows if not containing or any(cell.upper() in containing for cell in row[1])
    )


def workbook_rows(content: bytes, path: Any, sheet: str | None) -> Callable[..., Iterator[Row]]:
    name, openpyxl = os.fspath(path), check.extra("openpyxl", "tables")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked <= MAX_BYTES:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
                sheets = {
                    each.title: _sheet_rows(each) for each in book.worksheets if sheet in (None, each.title)
                }
    except Exception as error:
        raise ValueError(f"{name} is not a workbook that can be read: {error}") from None
    if unpacked > MAX_BYTES:
        raise too_large(path, MAX_BYTES)
    if sheet is not None:
        return _listed(sheets[check.choice("sheet", sheet, book.sheetnames)])
    filled = {
        title: rows
        for title, rows in sheets.items()
        if sum(any(map(_cells.is_value, row[1])) for row in rows[:HEAD]) > 1
    }
    if len(filled) > 1:
        raise ValueError(f"{name} has data on the sheets {list(filled)}: give sheet")
    return _listed(next(iter((filled or sheets).values()), []))


def _sheet_rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()
    rows, cells = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if (cells := cells + len(values) + 1) > _MAX_CELLS:
            raise ValueError(f"it has over {_MAX_CELLS:,} cells")
        row = [_text(value) for value in values]
        if any(row) and not _is_comment(",".join(row)):
            rows.append((number, row))
    return rows


def memory_rows(source: Any) -> Callable[..., Iterator[Row]]:
    """Of a pandas object, a mapping of columns or an array."""
    if hasattr(source, "to_frame") and hasattr(source, "index"):
        source = source.to_frame(name="value" if source.name is None else source.name)
    if hasattr(source, "reset_index"):
        dated = source.index.dtype.kind not in "iu" or source.index.name is not None
        source = dict((source.reset_index() if dated else source).items())
    if getattr(getattr(source, "dtype", None), "names", None):
        source = {name: source[name] for name in source.dtype.names}
    if isinstance(source, Mapping) and all(np.ndim(column) == 1 for column in source.values()):
        lengths = collections.Counter(map(len, source.values()))
        if len(lengths) > 1:
            raise ValueError(f"the columns must have one length, got {list(lengths)}")
        named = any(isinstance(name, str) for name in source)
        table = [list(source)] * named + list(zip(*source.values(), strict=True))
    else:
        values = (
            np.ma.filled(source.astype(float), np.nan)
            if np.ma.isMA(source)
            else np.asarray(source, dtype=object)
        )
        if values.ndim not in (1, 2):
            raise TypeError(f"source must be a path, a table or an array, got {check.brief(source)}")
        table = (values[:, None] if values.ndim == 1 else values).tolist()
    return _listed([(number, [_text(value) for value in row]) for number, row in enumerate(table, 1)])
