"""Strength values and creep-rupture tests."""

import re
import warnings
from typing import Any

import numpy as np

from .. import _checks as check
from .. import _units
from .._checks import Array
from .._result import Result, result
from ._cells import Column
from ._sheet import Sheet

_YES, _NO = ("1", "true", "yes", "y", "survived", "censored"), ("0", "false", "no", "n", "failed")


def read_column(source: Any, column: str | int | None = None, **options: Any) -> Array:
    """The numbers of one column, found by name or counted from 0. A plain list needs no `column`.

    Missing values are left out, with a warning. `options` are those of this module.
    """
    sheet = Sheet(source, options)
    (cells,) = sheet.columns([sheet.find("column", column, sheet.used())])
    values = cells.numbers()
    missing = np.flatnonzero(np.isnan(values))
    if len(missing) == len(values):
        raise ValueError(f"{sheet.name} has no numbers in {cells.name}")
    if len(missing):
        message = f"{len(missing)} missing in {cells.name} are left out, the first on line {cells.lines[missing[0]]}"
        warnings.warn(f"{sheet.name}: {message}", stacklevel=2)
    return np.delete(values, missing)


def read_matrix(source: Any, width: int) -> Array:
    """A table of `width` columns of numbers, after the row names that R may have written."""
    sheet = Sheet(source, {})
    used = sheet.used()
    if len(used) == width + 1 and sheet.header[:1] == [""]:
        used = used[1:]
    if len(used) != width:
        raise ValueError(f"{sheet.name} must have {width} columns of numbers, got {len(used)}")
    return np.column_stack([column.complete_numbers() for column in sheet.columns(used)])


def positive(column: Column, *, or_zero: bool = False) -> Array:
    values = column.complete_numbers()
    for index in np.flatnonzero(values < 0 if or_zero else values <= 0)[:1]:
        raise column.error(index, f"but must be {'zero or more' if or_zero else 'positive'}")
    return values


def numbers_unit(column: Column, time_unit: str | None) -> str:
    """The unit of a column of times, which its name may give: "Days", "Time (min)"."""
    words = re.findall(r"[a-z]+", column.name.lower())
    named = words[-1] if words and len(column.name) > 1 and words[-1] in _units.HOURS else None
    if named and time_unit and _units.HOURS[named] != _units.unit_hours("time_unit", time_unit):
        raise ValueError(
            f"{column.source}: time_unit must be that of the column {column.name!r}, got {time_unit!r}"
        )
    if not (unit := time_unit or named):
        raise ValueError(f"{column.source}: {column.name} holds plain numbers: give time_unit")
    return unit


@result
class CreepTests(Result):
    """Specimens loaded at `ramp_rate`, in stress per `time_unit`, up to `stress`, and held there.

    `time` runs from the start of loading to failure, which may come during the ramp, or to the end of the test
    for those that `survived`. Tests join with ``+``.
    """

    time: Any
    stress: Any
    survived: Any = False
    ramp_rate: float
    time_unit: str

    def __post_init__(self) -> None:
        time = np.array(check.array("time", self.time, 1e-300), ndmin=1)
        survived = np.asarray(self.survived)
        if time.ndim != 1 or not time.size or not np.isin(survived, (0, 1)).all():
            raise ValueError(
                f"time must be a list and survived true or false, "
                f"got {check.brief(self.time)} and {check.brief(self.survived)}"
            )
        for name, values in (
            ("time", time),
            ("stress", check.array("stress", self.stress, 1e-300)),
            ("survived", survived.astype(bool)),
        ):
            if values.shape not in ((), time.shape):
                raise ValueError(f"{name} must be one value or {time.size}, as time is, got {values.size}")
            object.__setattr__(self, name, np.broadcast_to(values, time.shape).copy())
        object.__setattr__(self, "ramp_rate", check.positive("ramp_rate", self.ramp_rate))
        _units.unit_hours("time_unit", self.time_unit)
        super().__post_init__()

    def __add__(self, other: "CreepTests") -> "CreepTests":
        if not isinstance(other, CreepTests):
            return NotImplemented
        shared = {"ramp_rate": self.ramp_rate, "time_unit": self.time_unit}
        if any(getattr(other, name) != value for name, value in shared.items()):
            raise ValueError(
                f"tests must share {shared} to be joined, got {other.ramp_rate} and {other.time_unit!r}"
            )
        joined = {
            name: np.concatenate([getattr(self, name), getattr(other, name)])
            for name in ("time", "stress", "survived")
        }
        return CreepTests(**joined, ramp_rate=self.ramp_rate, time_unit=self.time_unit)

    @property
    def failed_in_ramp(self) -> Any:
        return ~self.survived & (self.time <= self.stress / self.ramp_rate)

    def __repr__(self) -> str:
        levels = ", ".join(f"{level:g}" for level in np.unique(self.stress)[:10])
        counts = f"{self.failed_in_ramp.sum()} failed in the ramp, {self.survived.sum()} survived"
        return f"{self.time.size} specimens at {levels}: {counts}"


def read_creep_tests(
    source: Any,
    *,
    time_unit: str,
    ramp_rate: float,
    stress: float | str = "stress",
    time: str | int | None = None,
    survived: str | None = None,
    end: _units.Duration | None = None,
    **options: Any,
) -> CreepTests:
    """Constant-load tests, a row a specimen.

    `time` names the column of times, if there are several. `stress` is the level held, or the column that has it.
    A specimen survived if its time is `end` or more, or if the column `survived` says so (1, true, yes).
    """
    sheet = Sheet(source, options)
    marks = sheet.lookup("survived", "censored") if survived is None else sheet.find("survived", survived, [])
    if marks is None and end is None and (hint := sheet.lookup("failed", "status", "event")) is not None:
        raise ValueError(
            f"{sheet.name} has a column {sheet.header[hint]!r} that may mark survivors: give survived or end"
        )
    level = sheet.find("stress", stress, []) if isinstance(stress, str) else None
    named = sheet.lookup("time")
    candidates = [i for i in sheet.used() if i not in (marks, level)] if named is None else [named]
    indices = [sheet.find("time", time, candidates), level, marks]
    wanted = [index for index in indices if index is not None]
    columns = dict(zip(wanted, sheet.columns(wanted), strict=True))
    times, time_unit = positive(columns[wanted[0]]), numbers_unit(columns[wanted[0]], time_unit)
    alive = np.zeros(len(times), bool)
    if marks is not None:
        words = [cell.lower().removesuffix(".0") for cell in columns[marks].cells]
        for index in [i for i, word in enumerate(words) if word not in _YES + _NO][:1]:
            raise columns[marks].error(index, f"but must be one of {_YES + _NO}")
        alive = np.isin(words, _YES)
    if end is not None:
        limit = _units.hours("end", end) / _units.unit_hours("time_unit", time_unit)
        alive, times = alive | (times >= limit * (1 - 1e-12)), np.minimum(times, limit)
    stresses = stress if level is None else positive(columns[level])
    return CreepTests(time=times, stress=stresses, survived=alive, ramp_rate=ramp_rate, time_unit=time_unit)
