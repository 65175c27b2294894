"""Daily snow records: from a publisher's table to columns, to believed days, to usable winters."""

from .reading import read_snow
from .record import SnowRecord

__all__ = ["SnowRecord", "read_snow"]
