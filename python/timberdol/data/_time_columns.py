"""Columns of lengths of time, whose unit may stand in their name or in their cells."""

import re

from timberdol._basics import units
from timberdol._basics.checks import Array

from ._tables import Column


def numbers_unit(column: Column, time_unit: str | None) -> str:
    """The unit of a column of plain numbers, which its name may give: "Days", "Time (min)"."""
    words = re.findall(r"[a-z]+", column.name.lower())
    named = words[-1] if words and len(column.name) > 1 and words[-1] in units.HOURS else None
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
