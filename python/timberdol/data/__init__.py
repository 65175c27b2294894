"""Readers of snow records, strength tests, creep-rupture tests and load histories.

Each takes a file (text, xlsx, xls or ods, which may be zipped or gzipped), a pandas, polars or Arrow table, a mapping
of columns, or an array. Where a table could be read in two ways, the reader stops and names the option that settles
it. An option that has no meaning for the table is refused.

decimal : "." or ","
    The decimal mark.
day_first : bool
    Whether 01/02/2024 is in February.
date_format : str
    How the dates are written, in the codes of `datetime.strptime`, such as "%d/%m/%y".
missing : float, str or a list of them
    The codes for a missing value, such as 999.9 or "M".
where : mapping
    The rows to keep: a value, or a list of values, for each of some columns, such as ``{"grade": "C24"}``.
last_line : int
    The last line of a file, or row of a table, that holds data.
comment : "#" or False
    Whether rows that start with # are comments or data.
delimiter, encoding : str
    Those of a text file.
sheet, member : str
    The sheet of a workbook, and the file in a zip archive.
"""

from ._creep_tests import CreepTests, RampTests, read_creep_tests
from ._histories import read_history
from ._numbers import read_column
from ._snow import SnowRecord, read_snow

__all__ = [
    "CreepTests",
    "RampTests",
    "SnowRecord",
    "read_column",
    "read_creep_tests",
    "read_history",
    "read_snow",
]
