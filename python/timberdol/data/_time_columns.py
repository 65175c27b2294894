"""Columns of lengths of time, whose unit may stand in their name or in their cells."""

import re

from timberdol._basics import units
from timberdol._basics.checks import Array

from ._tables import Column

_OTHER_SPELLINGS = {
    "yrs": "y",
    "hrs": "h",
    "mins": "min",
    "secs": "s",
    "tage": "d",
    "stunden": "h",
    "minuten": "min",
    "jahre": "y",
}


def unit_in_name(name: str) -> str | None:
    """The unit of time in a column's name: "Days to failure", "Time (min)", "t_h"."""
    words = [_OTHER_SPELLINGS.get(word, word) for word in re.findall(r"[a-z]+", name.lower())]
    # One letter is a unit only at the end, and not on its own.
    found = [
        word
        for k, word in enumerate(words)
        if word in units.HOURS
        and (len(word) > 1 or 0 < k == len(words) - 1 or re.search(rf"[(\[]{word}[)\]]", name))
    ]
    return found[-1] if found else None


def numbers_unit(column: Column, time_unit: str | None) -> str:
    """The unit of a column of plain numbers."""
    named = unit_in_name(column.name)
    if named and time_unit and units.HOURS[named] != units.unit_hours("time_unit", time_unit):
        raise ValueError(
            f"{column.source}: time_unit must be that of the column {column.name!r}, got {time_unit!r}"
        )
    if not (unit := time_unit or named):
        raise ValueError(f"{column.source}: {column.name} holds plain numbers: give time_unit")
    return unit


def has_own_unit(column: Column) -> bool:
    """Whether its cells are durations, such as "14 d" or 12:30:00, rather than plain numbers."""
    return units.is_spelled_out(column.values[0]) or column.only(slice(1)).elapsed_hours(None) is not None


def lengths(column: Column, time_unit: str | None, wanted: str) -> Array:
    """In the unit `wanted`. Plain numbers are in `time_unit`."""
    size = units.unit_hours("time_unit", wanted)
    hours = column.elapsed_hours(units.unit_hours("time_unit", time_unit) if time_unit else None)
    if hours is not None:
        return hours / size
    if not units.is_spelled_out(column.values[0]):
        scale = units.unit_hours("time_unit", numbers_unit(column, time_unit)) / size
        return column.positive_numbers(or_zero=True) * scale
    for index in [i for i, cell in enumerate(column.cells) if not units.is_spelled_out(cell)][:1]:
        raise column.error(index, "but a duration such as '14 d' is needed")
    return units.hours_array(column.name, column.cells, None) / size
