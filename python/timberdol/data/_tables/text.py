"""Rows of a text file, whose delimiter is found from the file itself."""

import csv
import itertools
import re
import warnings
from collections.abc import Iterator
from typing import TypeAlias

from . import cells as cell_types
from .cells import Row
from .table import HEAD

Words: TypeAlias = tuple[str, str]

_MAX_LINE = 1 << 17
#: A longer text is never split all at once, which takes twenty times its size.
_MAX_PLAIN = 1 << 21
#: In place of a delimiter, for a file of one column.
_NONE = "\n"
#: In a header of settings, as in the SMET format, this starts the line that names the columns.
_FIELDS = re.compile(r"^#? *(?:fields|columns) *= *(.+)\n(?:(?:.*=.*|#? *\[\w+\] *|)\n)*", re.M | re.I)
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


def is_remark(line: str) -> bool:
    """Whether a line that starts with # says nothing of the table's layout, unlike '#,MOR' and '#2,33.9'."""
    return cell_types.has_comment_mark(line.lstrip('"')) and not re.match(r'"?#("?[,;\t]\s*"?\w|\d)', line)


def _with_fields_as_header(text: str, name: str) -> str:
    """The same lines, with the settings around a line of fields as remarks."""
    found = _FIELDS.search(text, 0, _MAX_LINE)
    if not found:
        return text
    scaled = re.search(
        r"units_(?:multiplier *=(?! *(?:1(?:\.0*)?[ ,]*)+$)|offset *=.*[1-9]).*", text[: found.end()], re.M
    )
    if scaled:
        warnings.warn(
            f"{name}: the line {scaled[0]!r} is not applied: check the unit of what is read", stacklevel=6
        )
    above, below = text[: found.start()].split("\n")[:-1], found[0].split("\n")[1:-1]
    return "".join(f"# {line}\n" for line in above + below) + found[1] + "\n" + text[found.end() :]


class TextRows:
    def __init__(self, text: str, name: str, delimiter: str | None, decimal: str | None) -> None:
        self.text, self._name = _with_fields_as_header(text, name), name
        lines = (line.strip(" ") for _, line in self._lines(None))
        head = list(itertools.islice((line for line in lines if not is_remark(line)), HEAD))
        if any(len(line) > _MAX_LINE for line in head):
            raise ValueError(
                f"{name} must have lines of at most {_MAX_LINE:,} characters, and has a longer one"
            )
        declared = re.match(r'"?sep=([^"\n])', text)
        if delimiter is not None and (
            not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\n\r'
        ):
            raise ValueError(f"delimiter must be one character, got {delimiter!r}")
        self.delimiter = delimiter or (declared[1] if declared else self._detect(head, decimal))

    def _lines(self, containing: Words | None) -> Iterator[tuple[int, str]]:
        numbered = (
            lines_containing(self.text, containing) if containing else enumerate(lines_of(self.text), 1)
        )
        return (
            each for each in numbered if each[1].strip() and not each[1].startswith(("```", "sep=", '"sep='))
        )

    def _detect(self, head: list[str], decimal: str | None) -> str:
        # A long preamble of prose must not outvote a short table.
        numeric = [line for line in head if len(re.findall(r"\d", line)) > len(re.findall(r"[^\W\d]", line))]
        body = (
            numeric[len(numeric) // 2 :] if numeric and numeric[-1] in head[-3:] else head[len(head) // 2 :]
        )
        for delimiter in "\t;|,":
            if sum(delimiter in re.sub(r'"[^"]*"', "", line) for line in body) > len(body) / 2:
                single = delimiter == "," and all(_COMMA_NUMBER.fullmatch(line) for line in body)
                return _NONE if single and self._commas_are_decimal(head, decimal) else delimiter
        words = [line.split() for line in body]
        spaced = [
            each for each in words if len(each) > 1 and sum(map(cell_types.is_value, each)) >= len(each) / 2
        ]
        if len(spaced) <= len(body) / 2:
            return _NONE
        return _NONE if all(map(cell_types.is_value, body)) and self._spaces_part_thousands(head) else " "

    def _spaces_part_thousands(self, head: list[str]) -> bool:
        """Whether lines such as 1 250 are one number."""
        values = [line for line in head if cell_types.is_value(line)]
        titles = [line for line in head[: head.index(values[0])] if line]
        if titles and len(re.sub(r'[(\[].*|"[^"]*"', "_", titles[-1]).removesuffix(" _").split()) == 1:
            return True
        widths = {len(line.split(" ")) for line in values}
        if (
            1 in widths
            or len(widths) > 1
            or any(not cell_types.SPACED.fullmatch(v) or " 0" in v for v in values)
        ):
            return True
        raise ValueError(
            f"{self._name}: a line such as {values[0]!r} may be two columns, or one number with spaced thousands: "
            "give delimiter=' ' for columns, or delimiter=';' for one number"
        )

    def _commas_are_decimal(self, head: list[str], decimal: str | None) -> bool:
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

    def plain_cells(self, after: int, width: int) -> list[str] | None:
        """All cells below a line, row by row, if each row starts with a digit and none needs a closer look."""
        if self.delimiter not in ",;\t|" or len(self.text) > _MAX_PLAIN:
            return None
        *above, body = (self.text.rstrip("\n") + "\n").split("\n", after)
        mark, cell = re.escape(self.delimiter), rf'[^{re.escape(self.delimiter)}\s"]{{0,99}}+'
        if len(above) < after or not re.fullmatch(rf"(?:\d{cell}(?:{mark}{cell}){{{width - 1}}}\n)++", body):
            return None
        return body[:-1].replace("\n", self.delimiter).split(self.delimiter)

    def __call__(self, containing: Words | None) -> Iterator[Row]:
        number = 0

        def lines() -> Iterator[str]:
            nonlocal number
            for number, line in self._lines(containing):  # noqa: B007
                # A quote in a comment need not be closed.
                line = line.replace('"', "") if line[0] == "#" and line.count('"') % 2 else line
                yield (line.strip() if self.delimiter == " " else line) + "\n"

        if self.delimiter == _NONE:
            for line in lines():
                yield number, [line.strip().strip('"').strip()]
            return
        before, reader = 0, csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                # A stray quote would swallow the rows after it.
                if reader.line_num - before > 1 and any(self._holds_rows(cell, len(cells)) for cell in cells):
                    raise csv.Error("a quote that opens above is not closed in its own row")
                before = reader.line_num
                yield number, [cell.strip() for cell in cells]
        except csv.Error as error:
            raise ValueError(f"{self._name}, line {number}: {error}") from None
