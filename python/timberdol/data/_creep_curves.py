"""Deflections under a constant load: a row for each reading, or a column for each specimen."""

import dataclasses
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics.checks import Array

from ._tables import Column, Sheet, open_sheet
from ._tables.table import words
from ._time_columns import lengths, unit_in_name

_SPECIMENS = ("specimen", "sample", "piece", "beam", "id", "specimen id", "probe")
_DEFLECTIONS = ("deflection", "displacement", "strain", "durchbiegung")
_CLIMATE = re.compile(r"temp|humid|moist|feucht|°|\b(rh|mc) ?\d*\b|^t\b", re.I)
_LOAD = re.compile(r"\b(load|stress|force|last|kraft)\b", re.I)
#: In hours. The elastic deflection is read within this time of loading.
_AT_ONCE = 0.25
_LEAST_READINGS = 5
#: No wood creeps to so many times its elastic deflection.
_MOST_CREEP = 20
#: A first reading under this share of one at once after it was taken before the full load.
_UNLOADED = 0.6
#: So was one after which the deflection grows by more than this many times itself in an hour.
_LOADING = 3
#: A last reading under this share of the usual late ones was taken after unloading.
_RECOVERED = 0.7
#: A load may vary by this share.
_STEADY = 0.1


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
    early = np.abs(deflection[hours - hours[0] <= _AT_ONCE])
    if early[0] < _UNLOADED * early[-1]:
        rises = np.append(np.diff(early) > _LOADING * early[-1] * np.diff(hours[: len(early)]), False)
        loaded = int(np.argmax((early >= _UNLOADED * early[-1]) & ~rises))
        hours, deflection = hours[loaded:], deflection[loaded:]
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


def _unit_of(title: str) -> str:
    found = re.search(r"[(\[](.+)[)\]]", title)
    return found[1].lower() if found else ""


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
    others = [index for index in sheet.used() if index not in {timed, *labelled, *sheet.dated()}]
    loads = [index for index in others if _LOAD.search(words(sheet.title(index)))]
    read = [
        k
        for k in others
        if k not in loads
        and not unit_in_name(sheet.title(k))
        and not _CLIMATE.search(sheet.title(k).replace("_", " "))
    ]
    if isinstance(deflection, list | tuple) and not labelled:
        read = [sheet.find("deflection", each) for each in deflection]
    elif (usual := sheet.lookup(*_DEFLECTIONS)) is not None or labelled or deflection is not None or not read:
        read = [sheet.find("deflection", deflection, lambda: read if usual is None else [usual])]
    elif len(found := {_unit_of(sheet.title(index)) for index in read} - {""}) > 1:
        raise ValueError(
            f"{sheet.name} has columns in {' and '.join(sorted(found))}: give deflection, those of the specimens"
        )
    times, *columns = sheet.columns([timed, *read, *labelled])
    hours = _hours(sheet, timed, times, time_unit)
    series = [(each.name, hours, _readings(each)) for each in columns[: len(read)]]
    if labelled:
        series = list(_by_rows(columns[len(read) :], hours, columns[0]))
    late = max(
        own[~np.isnan(values)].min(initial=own.max()) - (own.min() if timed in sheet.dated() else 0)
        for _, own, values in series
    )
    if late > _AT_ONCE:
        warnings.warn(
            f"{sheet.name}: a first reading comes after {late:.3g} h. It is taken as the elastic deflection, so the "
            "creep before it is missed, and k_def can be far off",
            stacklevel=3,
        )
    for load in sheet.columns(loads) if loads else ():
        for _, own, values in (
            _by_rows(columns[len(read) :], hours, load) if labelled else [("", hours, load.numbers())]
        ):
            held = np.abs(values[(own > own.min() + _AT_ONCE) & ~np.isnan(values)])
            if held.size and np.ptp(held) > _STEADY * np.median(held):
                raise ValueError(
                    f"{sheet.name}: {load.name} must be steady, and runs from {held.min():g} to {held.max():g}"
                )
    sheet.unread([timed, *read, *labelled])
    try:
        curves = [_curve(*each) for each in series]
    except ValueError as error:
        raise ValueError(f"{sheet.name}: {error}") from None
    fallen = [x.name for x in curves if 1 + x.creep[-1] < _RECOVERED * np.quantile(1 + x.creep, 0.75)]
    falls = f"{', '.join(fallen)} must stay under load, and fall at the end: leave out any readings after unloading"
    if 2 * len(fallen) >= len(curves):
        raise ValueError(f"{sheet.name}: {falls}")
    if fallen:
        sheet.warn(falls)
    titles = ", ".join(each.name for each in columns[: len(read)])
    return curves, [f"times from the column {times.name}, and deflections from {titles}", *sheet.notes]
