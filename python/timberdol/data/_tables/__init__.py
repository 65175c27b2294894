"""Tables as people keep them. Text files, workbooks and frames all become a `Sheet`, which hands out `Column`s."""

import os
from typing import Any

from timberdol._basics.reading import decode, read_bytes

from .column import Column
from .frames import FrameSheet, rows_of_array, typed_columns
from .options import checked, refuse
from .rows import IsHeader, RowSheet
from .table import Sheet
from .text import TextRows
from .workbook import is_workbook, workbook_rows

__all__ = ["Column", "Sheet", "open_sheet"]


def open_sheet(
    source: Any, options: dict[str, Any], *, has_dates: bool, is_header: IsHeader | None = None
) -> Sheet:
    """`has_dates` says whether the reader has any use for dates. See `RowSheet` for `is_header`."""
    options = checked(options)
    if not has_dates:
        refuse(options, "a reader that takes no dates", "day_first", "date_format")
    if not isinstance(source, str | os.PathLike):
        refuse(options, "a table in memory", "delimiter", "encoding", "sheet", "member")
        if (columns := typed_columns(source)) is not None:
            return FrameSheet(columns, options)
        return RowSheet("the table", rows_of_array(source), options, is_header)
    name, content = os.fspath(source), read_bytes(source, member=options.get("member"))
    if is_workbook(content):
        refuse(options, f"a workbook such as {name}", "delimiter", "encoding")
        return RowSheet(name, workbook_rows(content, name, options.get("sheet")), options, is_header)
    refuse(options, f"a text file such as {name}", "sheet")
    text = decode(content, source, options.get("encoding"))
    return RowSheet(
        name, TextRows(text, name, options.get("delimiter"), options.get("decimal")), options, is_header
    )
