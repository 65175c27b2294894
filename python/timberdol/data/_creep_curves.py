"""Deflections under a constant load: a row for each reading, or a column for each specimen."""

import dataclasses
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.checks import Array

from ._tables import Column, Sheet, open_sheet
from ._time_columns import lengths, unit_in_name

_SPECIMENS = ("specimen", "sample", "piece", "beam", "id", "specimen id", "probe")
_DEFLECTIONS = ("deflection", "displacement", "strain", "durchbiegung")
_CLIMATE = (
    "temperature",
    "temp",
    "humidity",
    "rh",
    "relative humidity",
    "moisture",
    "mc",
    "load",
    "stress",
    "force",
)
#: In hours. The elastic deflection is read within this time of loading.
_AT_ONCE = 0.25
_LEAST_READINGS = 5
#: No wood creeps to so many times its elastic deflection.
_MOST_CREEP = 20


@dataclasses.dataclass(frozen=True)
class Curve:
    name: str
    #: From the elastic reading, which is the first.
    hours: Array
    #: The growth of the deflection, over the elastic one.
    creep: Array


def _curve(name: str, hours: Array, deflection: Array) -> Curve:
    order = np.argsort(hours, kind="stable")
    hours, deflection = (each[order][~np.isnan(deflection[order])] for each in (hours, deflection))
    check.whole(f"the number of readings of {name}", len(hours), _LEAST_READINGS, check.MAX_VALUES)
    if deflection[0] == 0 and hours[1] - hours[0] <= _AT_ONCE:
        hours, deflection = hours[1:], deflection[1:]
    if (
        np.median(np.abs(deflection)) >= _MOST_CREEP * abs(deflection[0])
        or deflection[0] * np.median(deflection) <= 0
    ):
        raise ValueError(
            f"the first reading of {name} must be its whole elastic deflection, "
            f"just after loading, got {deflection[0]:g} "
            f"before a usual one of {np.median(deflection):g}"
        )
    if len(np.unique(hours)) < 0.8 * len(hours):
        raise ValueError(
            f"{name} has several readings at most of its times: give specimen, the columns that part them"
        )
    creep = deflection / deflection[0] - 1
    if creep[-1] < -0.5:
        raise ValueError(
            f"{name} must stay under its load, and ends at {deflection[-1]:g} after "
            f"{deflection[0]:g} at first: leave out "
            "the readings after unloading"
        )
    return Curve(name, hours - hours[0], creep)


def _time_column(sheet: Sheet, time: str | int | None) -> int:
    named = [index for index in sheet.used() if unit_in_name(sheet.title(index))]
    usual = sheet.lookup("time", "times", "t")
    return sheet.find("time", time, lambda: named or ([usual] if usual is not None else sheet.dated()))


def _hours(sheet: Sheet, index: int, column: Column, time_unit: str | None) -> Array:
    if index not in sheet.dated():
        return lengths(column, time_unit, "h")
    if time_unit is not None:
        raise ValueError(f"time_unit has no meaning for the dates of {column.name!r}, got {time_unit!r}")
    moments = column.times(local=False)
    return np.asarray((moments - moments.min()) / np.timedelta64(1, "h"))


def _readings(column: Column) -> Array:
    values = column.numbers()
    if (code := column.code_of_nines(values)) is not None:
        raise column.refusal_of_code(values, code)
    return values


def _by_rows(labels: Sequence[Column], hours: Array, column: Column) -> Iterator[tuple[str, Array, Array]]:
    texts = [each.texts().tolist() for each in labels]
    for label, own in zip(labels, texts, strict=True):
        if "" in own:
            raise label.error(own.index(""), "but every reading needs its specimen")
    names, values = np.array([" ".join(each) for each in zip(*texts, strict=True)]), _readings(column)
    for name in dict.fromkeys(names.tolist()):
        yield name, hours[names == name], values[names == name]


def read_curves(
    source: Any, time: Any, deflection: Any, specimen: Any, time_unit: str | None, options: dict[str, Any]
) -> tuple[list[Curve], list[str]]:
    """The curves, and notes on what was read."""
    sheet = open_sheet(source, options, has_dates=True)
    timed, usual = _time_column(sheet, time), sheet.lookup(*_SPECIMENS)
    labelled = [] if usual is None else [usual]
    if specimen is not None:
        labelled = [
            sheet.find("specimen", each)
            for each in (specimen if isinstance(specimen, list | tuple) else [specimen])
        ]
    others = {timed, *labelled, *sheet.dated(), *(sheet.lookup(name) for name in _CLIMATE)}
    read = [index for index in sheet.used() if index not in others and not unit_in_name(sheet.title(index))]
    if isinstance(deflection, list | tuple) and not labelled:
        read = [sheet.find("deflection", each) for each in deflection]
    elif (usual := sheet.lookup(*_DEFLECTIONS)) is not None or labelled or deflection is not None or not read:
        read = [sheet.find("deflection", deflection, lambda: read if usual is None else [usual])]
    times, *columns = sheet.columns([timed, *read, *labelled])
    hours = _hours(sheet, timed, times, time_unit)
    series = [(each.name, hours, _readings(each)) for each in columns[: len(read)]]
    if labelled:
        series = list(_by_rows(columns[len(read) :], hours, columns[0]))
    if timed not in sheet.dated() and (late := max(own.min() for _, own, _ in series)) > _AT_ONCE:
        warnings.warn(
            f"{sheet.name}: a first reading comes after {late:.3g} h. It is taken "
            "as the elastic deflection, so any creep "
            "before it is missed, and k_def is too low",
            stacklevel=3,
        )
    sheet.unread([timed, *read, *labelled])
    try:
        curves = [_curve(*each) for each in series]
    except ValueError as error:
        raise ValueError(f"{sheet.name}: {error}") from None
    titles = check.brief([each.name for each in columns[: len(read)]])
    return curves, [f"times from {times.name}, and deflections from {titles}", *sheet.notes]
