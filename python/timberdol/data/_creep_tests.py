"""Constant-load tests of creep rupture."""

from typing import Any, Literal

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.result import Result, result

from . import _survivors
from ._tables import Sheet, open_sheet
from ._time_columns import lengths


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
        units.unit_hours("time_unit", self.time_unit)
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

    def _text(self) -> str:
        levels = ", ".join(f"{level:g}" for level in np.unique(self.stress)[:10])
        counts = f"{self.failed_in_ramp.sum()} failed in the ramp, {self.survived.sum()} survived"
        return f"{self.time.size} specimens at {levels}: {counts}" + self._noted()


def _check_one_level(sheet: Sheet, stress: float) -> None:
    if (index := sheet.lookup("stress")) is not None:
        levels = np.unique(sheet.columns([index])[0].texts())
        if len(levels) > 1:
            raise ValueError(
                f"{sheet.name} has several levels in its column {sheet.title(index)!r}, "
                f"{check.brief(levels.tolist())}: "
                f"give that name as stress, got {stress}"
            )


def read_creep_tests(
    source: Any,
    *,
    time_unit: str,
    ramp_rate: float,
    stress: float | str = "stress",
    time: str | int | None = None,
    survived: str | int | Literal[False] | None = None,
    failed: str | int | None = None,
    end: units.Duration | None = None,
    **options: Any,
) -> CreepTests:
    """Constant-load tests, a row a specimen. The result prints how it told the survivors from the failures.

    `time` names the column of times, if there are several. `stress` is the level held, or the column that has it.
    `survived` names a column in which 1 or yes marks a survivor, and `failed` one in which it marks a failure. Columns
    with the usual names are found by themselves, and ``survived=False`` says that all failed. A specimen also survived
    if it reached `end`, or the time just short of that at which the table shows that the test was stopped.
    """
    sheet = open_sheet(source, options, has_dates=False)
    status = _survivors.status_column(sheet, survived, failed)
    level = sheet.find("stress", stress) if isinstance(stress, str) else None
    if not isinstance(stress, str) and np.ndim(stress) == 0:
        _check_one_level(sheet, stress)
    others = [index for index in (level, status.index if status else None) if index is not None]
    named = sheet.lookup("time") if time is None else None
    timed = sheet.find(
        "time", time, lambda: [i for i in sheet.used() if i not in others] if named is None else [named]
    )
    columns = dict(zip([timed, *others], sheet.columns([timed, *others]), strict=True))
    times = lengths(columns[timed], time_unit, time_unit)
    for index in np.flatnonzero(times == 0)[:1]:
        raise columns[timed].error(index, "but must be positive")
    stresses = stress if level is None else columns[level].positive_numbers()
    tests = CreepTests(time=times, stress=stresses, ramp_rate=ramp_rate, time_unit=time_unit)
    fates = _survivors.Fates(columns[timed], tests.time, tests.stress, time_unit)
    if status is not None:
        fates.read_marks(columns[status.index], status, may_pass_over=end is not None)
    if end is not None:
        fates.stop_at(end)
    if survived is not False:
        fates.refuse_unexplained_ties()
    read = f"times from {columns[timed].name}, in {time_unit}"
    return CreepTests(
        time=fates.times, stress=stresses, survived=fates.survived, ramp_rate=ramp_rate, time_unit=time_unit
    )._with_notes([read, *(fates.notes or ["no survivors: every time is taken as a failure"]), *sheet.notes])
