"""Rows of a workbook (xlsx, xls or ods), read by python-calamine."""

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from timberdol._basics import checks as check
from timberdol._basics.reading import ZIP_MARK

from . import cells as cell_types
from .cells import Row
from .rows import Rows
from .table import HEAD

_XLS_MARK = b"\xd0\xcf\x11\xe0"
#: calamine holds a sheet as one rectangle, so a stray cell far off would take all memory.
_MAX_CELLS = 50_000_000
_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c\s([^>]*?)\br="([A-Z]{1,3})(\d+)"([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.S
)
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^>]*)>")


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_MARK, _XLS_MARK))


def _check_extent(rows: int, columns: int) -> None:
    if rows * columns > _MAX_CELLS:
        raise ValueError(
            f"a sheet must span at most {_MAX_CELLS:,} cells, got {rows:,} rows by {columns:,} columns"
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))


def _xlsx_oddities(archive: zipfile.ZipFile, title: str) -> dict[tuple[int, int], str]:
    """The cells that calamine gives as empty or as 0: errors, and formulas that were never calculated."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    target = next(each.get("Target", "") for each in links if each.get("Id") == link)
    # Libraries that cannot calculate store a 0, and ask the spreadsheet to do it on opening.
    stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind(".//{*}calcPr"))
    found, rows, columns = {}, 0, 0
    for match in _XLSX_CELL.finditer(archive.read(posixpath.join("/xl", target).lstrip("/"))):
        place, attributes, inner = (int(match[3]), _column_number(match[2])), match[1] + match[4], match[5]
        rows, columns = max(rows, place[0]), max(columns, place[1])
        if b't="e"' in attributes or re.search(rb"<(\w+:)?f[\s/>]", inner):
            stored = re.search(rb"<(?:\w+:)?v>([^<]+)<", inner)
            if stored and b't="e"' in attributes:
                found[place] = stored[1].decode()
            elif (stale and stored[1] == b"0") if stored else b't="str"' not in attributes:
                found[place] = cell_types.UNCALCULATED
    _check_extent(rows, columns)
    return found


def _check_ods(content: bytes) -> None:
    """One tag may stand for a million repeats of a row or a cell."""
    row = column = rows = columns = 0
    for tag, attributes in _ODS_PART.findall(content):
        repeated = re.search(rb'number-(?:rows|columns)-repeated="(\d+)"', attributes)
        count = int(repeated[1]) if repeated else 1
        if tag == b"table":
            row = rows = columns = 0
        elif tag == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in attributes:
                rows, columns = row, max(columns, column)
                _check_extent(rows, columns)
            elif b"formula=" in attributes and attributes.endswith(b"/"):
                raise ValueError("it has a formula with no stored value: open it, recalculate it and save it")


def _read_sheets(content: bytes, sheet: str | None) -> tuple[list[str], dict[str, list[Row]]]:
    """The titles of the sheets that have cells, and the rows of those that are wanted."""
    import python_calamine as calamine

    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(ZIP_MARK) else None
    parts = archive.namelist() if archive else []
    if archive and "content.xml" in parts:
        _check_ods(archive.read("content.xml"))
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    titles = [each.name for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet]
    sheets = {}
    for title in (title for title in titles if sheet in (None, title)):
        odd = _xlsx_oddities(archive, title) if archive and "xl/workbook.xml" in parts else {}
        values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        table = [[cell_types.cell_of(value) for value in row] for row in values]
        width = max([len(table[0]) if table else 0, *(column for _, column in odd)])
        table += [[] for _ in range(max((row for row, _ in odd), default=0) - len(table))]
        for cells in table:
            cells += [""] * (width - len(cells))
        for (row, column), text in odd.items():
            table[row - 1][column - 1] = text
        sheets[title] = [row for row in enumerate(table, 1) if any(cell != "" for cell in row[1])]
    return titles, sheets


def workbook_rows(content: bytes, name: str, sheet: str | None) -> Rows:
    try:
        titles, sheets = _read_sheets(content, sheet)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        raise ValueError(f"{name} is not a workbook that can be read: {error}") from None
    if sheet is not None:
        check.choice(f"sheet, among those of {name} that have cells,", sheet, titles)
    filled = {
        title: rows
        for title, rows in sheets.items()
        if sum(any(map(cell_types.is_value, cells)) for _, cells in rows[:HEAD]) > 1
    }
    # A sheet with a single row of values is a note, unless it has the header of the one with data.
    headers = [rows[0][1] for rows in filled.values()]
    filled |= {title: rows for title, rows in sheets.items() if len(rows) > 1 and rows[0][1] in headers}
    if len(filled) > 1:
        raise ValueError(f"{name} has data on the sheets {list(filled)}: give sheet")
    rows = next(iter((filled or sheets).values()), [])
    return lambda _: iter(rows)
