"""Tables as people keep them. Text files, workbooks and frames all become a `Sheet`, which hands out `Column`s."""

import os
from typing import Any

from timberdol._basics import checks as check
from timberdol._basics.reading import decode, read_bytes

from .column import Column
from .frames import FrameSheet, rows_of_array, typed_columns
from .rows import RowSheet
from .table import Sheet
from .text import TextRows
from .workbook import is_workbook, workbook_rows

__all__ = ["Column", "Sheet", "open_sheet"]

_OPTIONS = ("decimal", "day_first", "delimiter", "encoding", "sheet", "member", "comment")


def _refuse(options: dict[str, Any], kind: str, *names: str) -> None:
    for name in names:
        if name in options:
            raise ValueError(f"{name} has no meaning for {kind}: leave it out, got {options[name]!r}")


def open_sheet(source: Any, options: dict[str, Any], *, has_dates: bool) -> Sheet:
    """`has_dates` says whether the reader has any use for dates."""
    for option in options:
        check.choice("each option", option, _OPTIONS)
    options = {name: value for name, value in options.items() if value is not None}
    if not has_dates:
        _refuse(options, "a reader that takes no dates", "day_first")
    if not isinstance(source, str | os.PathLike):
        _refuse(options, "a table in memory", "delimiter", "encoding", "sheet", "member")
        if (columns := typed_columns(source)) is not None:
            return FrameSheet(columns, options)
        return RowSheet("the table", rows_of_array(source), options)
    name, content = os.fspath(source), read_bytes(source, member=options.get("member"))
    if is_workbook(content):
        _refuse(options, f"a workbook such as {name}", "delimiter", "encoding")
        return RowSheet(name, workbook_rows(content, name, options.get("sheet")), options)
    _refuse(options, f"a text file such as {name}", "sheet")
    text = decode(content, source, options.get("encoding"))
    return RowSheet(name, TextRows(text, name, options.get("delimiter"), options.get("decimal")), options)
