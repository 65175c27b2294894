"""Readers of snow records, strength tests, creep-rupture tests and load histories.

Each takes a file (text, xlsx, xls or ods; zipped, gzipped or not), a pandas, polars or Arrow table,
 a mapping of columns or an array. Where a file
is ambiguous it stops, and names the option that settles it:

decimal:
    "." or ",".
day_first:
    Whether 01/02/2024 is in February.
comment:
    "#" if rows that start with it are comments, and False if they are data.
delimiter, encoding, sheet, member:
    For when they are not found by themselves. `member` is a file in a zip archive.
"""

from ._creep_tests import CreepTests, read_creep_tests
from ._histories import read_history
from ._numbers import read_column
from ._snow import SnowRecord, read_snow

__all__ = ["CreepTests", "SnowRecord", "read_column", "read_creep_tests", "read_history", "read_snow"]
