"""Strength values, creep-rupture tests and load histories."""

import warnings
from typing import Any

import numpy as np

from .. import _checks as check
from .. import _units
from .._checks import Array
from .._history import LoadHistory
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


def _positive(column: Column, *, or_zero: bool = False) -> Array:
    values = column.complete_numbers()
    for index in np.flatnonzero(values < 0 if or_zero else values <= 0)[:1]:
        raise column.error(index, f"but must be {'zero or more' if or_zero else 'positive'}")
    return values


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
    times = _positive(columns[wanted[0]])
    alive = np.zeros(len(times), bool)
    if marks is not None:
        words = [cell.lower().removesuffix(".0") for cell in columns[marks].cells]
        for index in [i for i, word in enumerate(words) if word not in _YES + _NO][:1]:
            raise columns[marks].error(index, f"but must be one of {_YES + _NO}")
        alive = np.isin(words, _YES)
    if end is not None:
        limit = _units.hours("end", end) / _units.unit_hours("time_unit", time_unit)
        alive, times = alive | (times >= limit * (1 - 1e-12)), np.minimum(times, limit)
    stresses = stress if level is None else _positive(columns[level])
    return CreepTests(time=times, stress=stresses, survived=alive, ramp_rate=ramp_rate, time_unit=time_unit)


def read_history(
    source: Any,
    column: str | int | None = None,
    *,
    time: str | int | None = None,
    duration: Any = None,
    time_unit: str | None = None,
    **options: Any,
) -> LoadHistory:
    """A load that holds each value of `column` until the next.

    Its timing comes from one of: `time`, a column of dates or of numbers in `time_unit`, where the last step lasts
    as long as the usual one; `duration`, a column of numbers in `time_unit`; or `duration`, one for all steps, such
    as "1 d". A column of dates, or one named time or duration, is found by itself.
    """
    sheet = Sheet(source, options)
    if time is not None and duration is not None:
        raise ValueError(f"give time or duration, not both, got {time!r} and {duration!r}")
    if _units.is_duration(duration) and not (
        isinstance(duration, str) and sheet.lookup(duration) is not None
    ):
        (values,) = sheet.columns(
            [sheet.find("column", column, [i for i in sheet.used() if i not in sheet.dated()])]
        )
        return LoadHistory(
            value=_positive(values, or_zero=True), duration=duration, time_unit=time_unit or "d"
        )
    lengths = sheet.lookup("duration") if duration is None else sheet.find("duration", duration, [])
    stamps = sheet.dated() or [i for i in [sheet.lookup("time", "date")] if i is not None]
    by_length = lengths is not None and time is None
    timing = lengths if lengths is not None and by_length else sheet.find("time or duration", time, stamps)
    values, timed = sheet.columns(
        [sheet.find("column", column, [i for i in sheet.used() if i != timing]), timing]
    )
    loads = _positive(values, or_zero=True)
    dated = not by_length and (timing in sheet.dated() or (timing == sheet.lookup("date") and time is None))
    if time_unit is None and not dated:
        raise ValueError(f"{sheet.name}: {timed.name} holds plain numbers: give time_unit")
    time_unit = time_unit or "d"
    if by_length:
        return LoadHistory(value=loads, duration=_positive(timed, or_zero=True), time_unit=time_unit)
    unit = 3.6e6 * _units.unit_hours("time_unit", time_unit) if dated else 1
    times = timed.times().astype(np.int64) if dated else timed.complete_numbers()
    order = np.argsort(times, kind="stable")
    steps = np.diff(times[order]) / unit
    for index in order[1:][steps == 0][:1] if len(steps) else [0]:
        raise timed.error(index, "but a history needs two times or more, all different")
    return LoadHistory(value=loads[order], duration=np.append(steps, np.median(steps)), time_unit=time_unit)
