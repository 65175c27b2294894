"""Constant-load tests of creep rupture."""

import dataclasses
import re
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.result import Result, result

from . import _counts, _statuses
from ._fates import Fates
from ._summaries import refuse_summaries
from ._tables import Column, Sheet, open_sheet
from ._tables.column import objects
from ._time_columns import lengths, unit_in_name

#: In seconds. A test is loaded within about these times.
_QUICKEST_RAMP, _SLOWEST_RAMP = 0.5, 4 * 3600


@result
class CreepTests(Result):
    """Specimens that were loaded at a steady rate up to a stress, and then held there.

    Two sets of tests with the same rate and unit of time are joined with ``+``.

    Parameters
    ----------
    time : array_like
        The time from the start of loading to failure, which may come during the ramp. For a survivor it is the time
        at which its test ended.
    stress : float or array_like
        The stress that was held, for all specimens or for each.
    survived : bool or array_like
        Whether each specimen was still intact at its `time`.
    ramp_rate : float
        The rate of loading, in the unit of `stress` per `time_unit`.
    time_unit : str
        The unit of `time`, such as "h".
    reload : float, optional
        The time at which the survivors were unloaded and ramped to failure at the same rate. A later `time` then gives
        a residual strength.

    Examples
    --------
    >>> td.data.CreepTests(time=[0.02, 55, 8760], stress=32, survived=[0, 0, 1], ramp_rate=600, time_unit="h")
    3 specimens at 32: 1 failed in the ramp, 1 survived
    """

    time: Any
    stress: Any
    survived: Any = False
    ramp_rate: float
    time_unit: str
    reload: float | None = None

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
        if self.reload is not None:
            self._check_reload(check.positive("reload", self.reload))
        super().__post_init__()

    def _check_reload(self, reload: float) -> None:
        residual = (self.time - reload)[(self.time > reload) & ~self.survived] * self.ramp_rate
        if not residual.size or not 0.5 < np.median(residual) / self.stress.max() < 10:
            raise ValueError(
                f"reload must be when the second ramp started, just before the longest time of {self.time.max():.9g} "
                f"{self.time_unit}, got {reload:.9g} {self.time_unit}"
            )

    def _held(self) -> "CreepTests":
        """The tests as they stood before any second ramp."""
        if self.reload is None:
            return self
        ended = {
            "time": np.minimum(self.time, self.reload),
            "survived": self.survived | (self.time > self.reload),
        }
        return dataclasses.replace(self, **ended, reload=None)

    def __add__(self, other: "CreepTests") -> "CreepTests":
        if not isinstance(other, CreepTests):
            return NotImplemented
        shared = {"ramp_rate": self.ramp_rate, "time_unit": self.time_unit, "reload": self.reload}
        if any(getattr(other, name) != value for name, value in shared.items()):
            raise ValueError(
                f"tests must share {shared} to be joined, got {other.ramp_rate} and {other.time_unit!r}"
            )
        joined = {
            name: np.concatenate([getattr(self, name), getattr(other, name)])
            for name in ("time", "stress", "survived")
        }
        return CreepTests(**joined, ramp_rate=self.ramp_rate, time_unit=self.time_unit, reload=self.reload)

    @property
    def failed_in_ramp(self) -> Any:
        return ~self.survived & (self.time <= self.stress / self.ramp_rate)

    def _text(self) -> str:
        levels = ", ".join(f"{level:g}" for level in np.unique(self.stress)[:10])
        counts = f"{self.failed_in_ramp.sum()} failed in the ramp, {self.survived.sum()} survived"
        counts += (
            f", {np.sum(self.time > self.reload)} were ramped to failure after the hold"
            if self.reload
            else ""
        )
        return f"{self.time.size} specimens at {levels}: {counts}" + self._noted()


@result
class RampTests(Result):
    """Specimens that were loaded at a steady rate until they failed.

    Parameters
    ----------
    strength : array_like
        The stress at which each failed.
    ramp_rate : float
        The rate of loading, in the unit of `strength` per `time_unit`.
    time_unit : str
        Such as "h".

    Examples
    --------
    >>> td.data.RampTests(strength=[38, 45, 51], ramp_rate=600, time_unit="h")
    3 specimens ramped at 600 per h, with a median strength of 45
    """

    strength: Any
    ramp_rate: float
    time_unit: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "strength", check.array("strength", self.strength, 1e-300).flatten())
        check.whole("the number of strengths", self.strength.size, 1, check.MAX_VALUES)
        object.__setattr__(self, "ramp_rate", check.positive("ramp_rate", self.ramp_rate))
        units.unit_hours("time_unit", self.time_unit)
        super().__post_init__()

    def _text(self) -> str:
        rate = f"{self.ramp_rate:g} per {self.time_unit}"
        return (
            f"{self.strength.size} specimens ramped at {rate}, with a median strength of "
            f"{np.median(self.strength):.4g}"
        )


def _check_one_level(sheet: Sheet, stress: float) -> None:
    if (index := sheet.lookup("stress")) is not None:
        levels = np.unique(sheet.columns([index])[0].texts())
        if len(levels) > 1:
            raise ValueError(
                f"{sheet.name} has several levels in its column {sheet.title(index)!r}, "
                f"{check.brief(levels.tolist())}: "
                f"give that name as stress, got {stress}"
            )


def _time_candidates(sheet: Sheet, taken: list[int]) -> list[int]:
    """A column called time is the one, unless it may be the time of day and another names a unit of time."""
    free, named = [index for index in sheet.used() if index not in taken], sheet.lookup("time")
    rivals = [index for index in free if index != named and unit_in_name(sheet.title(index))]
    return free if named is None else [named, *rivals] if not unit_in_name(sheet.title(named)) else [named]


def _without_bounds(column: Column, end: float | None) -> tuple[Column, Any]:
    """The times without the signs of ">8760" and "8760+", and which had one. A word for a survivor stands for `end`."""
    cells = column.cells
    bare = [re.sub(r"^(?:>=?|≥) *| *\+$", "", cell) if isinstance(cell, str) else cell for cell in cells]
    for index in [k for k, cell in enumerate(cells) if _statuses.means_survival(cell)]:
        if end is None:
            raise column.error(index, "which has no time: give the length of the test as end")
        bare[index] = end
    bounded = np.array([old != new for old, new in zip(cells, bare, strict=True)])
    return dataclasses.replace(column, values=objects(bare)) if bounded.any() else column, bounded


def _question_ramp(sheet: Sheet, tests: CreepTests) -> None:
    seconds = (
        3600 * units.unit_hours("time_unit", tests.time_unit) * np.median(tests.stress) / tests.ramp_rate
    )
    if not _QUICKEST_RAMP <= seconds <= _SLOWEST_RAMP:
        sheet.warn(
            f"at ramp_rate = {tests.ramp_rate:g}, loading takes {seconds:.3g} s: check that it is in the unit of the "
            f"stress per {tests.time_unit}"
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
    survived_if: str | float | Sequence[str | float] | None = None,
    count: str | int | Literal[False] | None = None,
    end: units.Duration | None = None,
    reload: units.Duration | None = None,
    **options: Any,
) -> CreepTests:
    """Read constant-load tests, with one row for each specimen.

    The result prints how the survivors were told from the failures. If the table leaves that open, the error
    names the option that settles it.

    Parameters
    ----------
    source : path, data frame, mapping of columns or array
        The table. See `timberdol.data` for the kinds that are read. A time such as >8760 or 8760+ is a survivor's.
    time_unit : str
        The unit of the times, such as "h".
    ramp_rate : float
        The rate of loading, in the unit of the stress per `time_unit`.
    stress : float or str
        The stress that was held, or the name of the column that has it.
    time : str or int, optional
        The column of times, if several columns hold numbers.
    survived : str, int or False, optional
        A column in which 1 or yes marks a survivor. Columns with the usual names or words are found without it.
        False says that every specimen failed.
    failed : str or int, optional
        A column in which 1 or yes marks a failure.
    survived_if : str, float or a list of them, optional
        The cells that mark a survivor, such as "OK" or 2. Every other cell of their column then marks a failure.
    count : str, int or False, optional
        A column that says how many specimens each row stands for, as in `read_column`.
    end : duration, optional
        The length of the test. A specimen that reached it survived. If the table shows that the test stopped up to
        3% sooner, as after 365 days for "1 y", that time is used.
    reload : duration, optional
        In place of `end`: exactly when the survivors were unloaded and ramped to failure, such as "8760 h".
    **options
        The options of `timberdol.data`, which settle what a table leaves open.

    Returns
    -------
    CreepTests
        The specimens.

    Examples
    --------
    >>> tests = td.data.read_creep_tests([7, 310, 8760, 8760], time_unit="h", ramp_rate=600, stress=32, end="1 y")
    >>> tests.survived.tolist()
    [False, False, True, True]
    """
    sheet = open_sheet(source, options, has_dates=False)
    level = sheet.find("stress", stress) if isinstance(stress, str) else None
    if not isinstance(stress, str) and np.ndim(stress) == 0:
        _check_one_level(sheet, stress)
    if end is not None and reload is not None:
        raise ValueError(f"give end or reload, not both, got {end!r} and {reload!r}")
    taken = [
        index for index in (level, None if time is None else sheet.find("time", time)) if index is not None
    ]
    counted = _counts.count_column(sheet, count, taken)
    taken += [] if counted is None else [counted]
    # A column of times may have a word for each survivor.
    timing = [i for i in sheet.used() if i == sheet.lookup("time") or unit_in_name(sheet.title(i))]
    statuses = _statuses.status_columns(sheet, survived, failed, survived_if, taken + timing)
    taken += [status.index for status in statuses]
    timed = sheet.find("time", time, lambda: _time_candidates(sheet, taken))
    read = [timed, *taken]
    columns = dict(zip(read, sheet.columns(read), strict=True))
    last = None if end is None else units.hours("end", end) / units.unit_hours("time_unit", time_unit)
    columns[timed], bounded = _without_bounds(columns[timed], last)
    times = lengths(columns[timed], time_unit, time_unit)
    refuse_summaries(sheet, min(read), columns[timed], times)
    if not times.all():
        raise columns[timed].error(np.argmin(times), "but must be positive")
    stresses = stress if level is None else columns[level].positive_numbers()
    rows = _counts.repeats(sheet, counted, len(times))
    columns = {index: column.only(rows) for index, column in columns.items()}
    tests = CreepTests(time=times, stress=stresses, ramp_rate=ramp_rate, time_unit=time_unit)
    tests = dataclasses.replace(tests, time=times[rows], stress=tests.stress[rows], survived=False)
    _question_ramp(sheet, tests)

    fates = Fates(columns[timed], tests.time, tests.stress, time_unit)
    if bounded.any():
        fates.mark(bounded[rows], "a time that is written as a bound or a word")
    _statuses.read_marks([(columns[status.index], status) for status in statuses], fates)
    if end is not None:
        fates.stop_at(end)
    unread = sheet.unread(read)
    if count is None and counted is None:
        _counts.question_other_counts(sheet, unread, times)
    if survived is not False:
        fates.refuse_endless_tests()
        if not statuses and not bounded.any():
            _statuses.question_other_codes(sheet, unread, rows, fates)
        if reload is None:
            fates.refuse_unexplained_ties()
    again = (
        None if reload is None else units.hours("reload", reload) / units.unit_hours("time_unit", time_unit)
    )
    if not fates.notes and again is None:
        fates.notes.append("no survivors: every time is taken as a failure")
    tests = dataclasses.replace(tests, time=fates.times, survived=fates.survived, reload=again)
    return tests._with_notes(
        [f"times from {columns[timed].name}, in {time_unit}", *fates.notes, *sheet.notes]
    )
