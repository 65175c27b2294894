"""Readers of snow records, strength tests, creep-rupture tests and load histories.

Each takes a file (text, gzipped or not, or xlsx), a pandas object, a mapping of columns or an array. Where a file
is ambiguous it stops, and names the option that settles it:

decimal:
    "." or ",".
day_first:
    Whether 01/02/2024 is in February.
delimiter, encoding, sheet:
    For when they are not found by themselves.
"""

from ._columns import CreepTests, read_column, read_creep_tests
from ._histories import read_history
from ._snow import SnowRecord, read_snow

__all__ = ["CreepTests", "SnowRecord", "read_column", "read_creep_tests", "read_history", "read_snow"]
