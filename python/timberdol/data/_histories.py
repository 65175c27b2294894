"""Load histories: values, and the columns that say when each acted."""

import dataclasses
import re
from typing import Any

import numpy as np

from timberdol import LoadHistory
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import Array

from ._summaries import refuse_summaries
from ._tables import Column, Sheet, open_sheet
from ._tables.cells import cell_of
from ._tables.column import objects
from ._tables.options import refuse
from ._tables.table import words
from ._time_columns import has_own_unit, lengths, numbers_unit, unit_in_name

_MILLISECONDS = 3.6e6
#: Steps within this share of the usual one are even, as months are.
_EVEN = 0.11


def read_history(
    source: Any,
    column: str | int | None = None,
    *,
    time: str | int | None = None,
    until: str | int | None = None,
    duration: Any = None,
    end: Any = None,
    time_unit: str | None = None,
    **options: Any,
) -> LoadHistory:
    """Read a load through time, with one row for each step.

    A column of dates, and columns named time, from, start, to, until, end or duration, are found without options.

    Parameters
    ----------
    source : path, data frame, mapping of columns or array
        The table. See `timberdol.data` for the kinds that are read.
    column : str or int, optional
        The column of loads or stresses.
    time : str or int, optional
        The column of the dates or times at which the steps start. A value holds until the next row.
    until : str or int, optional
        The column of the end of each step. There is then no load between steps.
    duration : str, int or duration, optional
        The column of the length of each step, or one length for all, such as "1 d".
    end : date or float, optional
        When the last step ends. It is needed only if the steps are uneven, and the last row is neither zero nor a
        repeat of the row before.
    time_unit : str, optional
        The unit of times that are plain numbers, and of the result. It is days for a table of dates.
    **options
        The options of `timberdol.data`, which settle what a table leaves open.

    Returns
    -------
    timberdol.LoadHistory
        The steps, in the order of time.

    Examples
    --------
    >>> table = {"date": ["1979-01-15", "1979-02-05"], "stress": [24, 4]}
    >>> td.data.read_history(table, end="1979-03-01").duration
    array([21., 24.])
    """
    sheet = open_sheet(source, options, has_dates=True)
    history = _read(sheet, column, time, until, duration, end, time_unit)
    if not sheet.dated():
        refuse(sheet.options, "a table with no dates that are written so", "date_format")
    return history._with_notes(sheet.notes)


def _read(
    sheet: Sheet,
    column: str | int | None,
    time: str | int | None,
    until: str | int | None,
    duration: Any,
    end: Any,
    time_unit: str | None,
) -> LoadHistory:
    if units.is_duration(duration) and not (isinstance(duration, str) and sheet.lookup(duration) is not None):
        if (time, until, end) != (None, None, None):
            raise ValueError(f"one duration for all steps goes without time, until and end, got {duration!r}")
        index = sheet.find("column", column, lambda: [i for i in sheet.used() if i not in sheet.dated()])
        (values,) = sheet.columns([index])
        _refuse_other_steps(sheet, duration)
        _check_rows(sheet, index, values, [])
        sheet.notes.insert(0, f"loads from {values.name}, each for {duration}")
        return LoadHistory(
            value=values.positive_numbers(or_zero=True), duration=duration, time_unit=time_unit or "d"
        )
    timing = _timing(sheet, time, until, duration)
    chosen = sheet.find("column", column, lambda: [i for i in sheet.used() if i not in timing.values()])
    values, *others = sheet.columns([chosen, *timing.values()])
    _check_rows(sheet, chosen, values, list(timing.values()))
    columns, loads = dict(zip(timing, others, strict=True)), values.positive_numbers(or_zero=True)
    sheet.notes.insert(
        0, ", ".join([f"loads from {values.name}", *(f"{k} from {v.name}" for k, v in columns.items())])
    )
    dated = "time" in timing and timing["time"] in (
        *sheet.dated(),
        sheet.lookup("date") if time is None else None,
    )
    if end is not None and list(timing) != ["time"]:
        raise ValueError(f"end goes with a column of times alone, without until or duration, got {end!r}")
    clock = _Clock(
        dated, time_unit or ("d" if dated or has_own_unit(others[0]) else numbers_unit(others[0], None))
    )
    if "time" not in columns:
        return LoadHistory(
            value=loads, duration=lengths(columns["duration"], time_unit, clock.unit), time_unit=clock.unit
        )
    starts = clock.times(columns["time"]) + (_time_of_day(sheet, timing) if dated else 0)
    order = _order(starts, columns["time"])
    steps = np.diff(starts[order]) / clock.ticks
    if "until" in columns:
        spans = (clock.times(columns["until"]) - starts) / clock.ticks
    elif "duration" in columns:
        spans = lengths(columns["duration"], time_unit, clock.unit)
    else:
        row, times = order[-1], columns["time"]
        if end is None:
            last = _last_step(steps, loads[order], times, row, clock)
        else:
            last = _until_end(end, starts[row], times, row, clock)
        return LoadHistory(value=loads[order], duration=np.append(steps, last), time_unit=clock.unit)
    gaps = np.append(steps - spans[order][:-1], 0)
    overlapping = order[(spans[order] < 0) | (gaps < -1e-9 * spans[order])]
    if overlapping.size:
        raise others[1].error(
            overlapping[0], "but a step must end after its start, and by the start of the next"
        )
    kept = np.column_stack([np.ones(len(gaps), bool), gaps > 1e-9 * spans[order]])
    return LoadHistory(
        value=np.column_stack([loads[order], 0 * gaps])[kept],
        duration=np.column_stack([spans[order], gaps])[kept],
        time_unit=clock.unit,
    )


def _check_rows(sheet: Sheet, index: int, column: Column, timing: list[int]) -> None:
    values = column.numbers()
    refuse_summaries(sheet, min([index, *timing]), column, values)
    if "missing" not in sheet.options and (code := column.code_of_nines(values)) is not None:
        raise column.error(
            np.argmax(values == code),
            "which looks like a code for a missing value: put a load in its place, or give missing=[] if it is one",
        )
    sheet.unread([index, *timing, *sheet.dated(), sheet.lookup("time", "clock")])


def _timing(sheet: Sheet, time: str | int | None, until: str | int | None, duration: Any) -> dict[str, int]:
    """The columns that time the steps, the starts first."""
    if until is not None and duration is not None:
        raise ValueError(f"give until or duration, not both, got {until!r} and {duration!r}")
    if duration is not None:
        extent = {"duration": sheet.find("duration", duration)}
    elif until is not None:
        extent = {"until": sheet.find("until", until)}
    elif (found := sheet.lookup("until", "to", "end", "end date", "end time")) is not None:
        extent = {"until": found}
    else:
        timed = [i for i, name in enumerate(sheet.header) if re.match(r"duration\b", words(name))]
        extent = {} if (found := next(iter(timed), None)) is None else {"duration": found}
    named = [sheet.lookup("from", "start", "start date", "start time", "time", "date")]
    stamps = [i for i in sheet.dated() or named if i is not None and i not in extent.values()]
    if time is None and not stamps:
        if "duration" in extent:
            return extent
        raise ValueError(
            f"{sheet.name} has no column of dates: give time or duration; its columns are {check.brief(sheet.header)}"
        )
    start = sheet.find("time", time, lambda: stamps)
    if (
        time is None
        and not extent
        and (hint := sheet.lookup("hours", "days", "weeks", "months", "years")) is not None
    ):
        raise ValueError(
            f"{sheet.name} has a column {sheet.header[hint]!r} that may hold each step's length: "
            "give it as duration, or give time to pass over it"
        )
    return {"time": start} | {name: index for name, index in extent.items() if index != start}


def _time_of_day(sheet: Sheet, timing: dict[str, int]) -> Any:
    """In milliseconds, where it has a column of its own beside the date."""
    index = sheet.lookup("time", "clock")
    if (
        index is None
        or index in timing.values()
        or (hours := sheet.columns([index])[0].elapsed_hours(None)) is None
    ):
        return 0
    sheet.notes.append(f"the time of day from {sheet.title(index)}")
    return np.round(hours * _MILLISECONDS)


def _refuse_other_steps(sheet: Sheet, duration: Any) -> None:
    """One duration for all steps must not overrule dates that say otherwise."""
    dated, named = sheet.dated(), sheet.lookup("time")
    unit = None if named is None else unit_in_name(sheet.title(named))
    if len(dated) == 1 or (unit and not dated):
        (column,) = sheet.columns(dated or [named or 0])
        if dated:
            hours = np.diff(column.times(local=True)) / np.timedelta64(1, "h")
        else:
            hours = np.diff(column.complete_numbers()) * units.unit_hours("time_unit", unit)
        for index in np.flatnonzero(abs(hours / units.hours("duration", duration) - 1) > _EVEN)[:1]:
            problem = (
                f"which is not {duration} after the row before: leave out duration, so that the times count"
            )
            raise column.error(index + 1, problem)


@dataclasses.dataclass
class _Clock:
    """Reads times as ticks: milliseconds for dates, so that their differences are exact, and else the `unit`."""

    dated: bool
    unit: str

    @property
    def hours(self) -> float:
        return units.unit_hours("time_unit", self.unit)

    @property
    def ticks(self) -> float:
        return _MILLISECONDS * self.hours if self.dated else 1

    def times(self, column: Column) -> Array:
        if self.dated:
            return column.times(local=False).astype(np.int64).astype(float)
        if has_own_unit(column):
            return lengths(column, None, self.unit)
        numbers_unit(column, self.unit)
        return column.complete_numbers()


def _even(steps: Array) -> Any:
    return abs(steps - np.median(steps)) <= _EVEN * np.median(steps)


def _order(starts: Array, column: Column) -> Any:
    """Rows may come in any order only if they then lie evenly, since else a mistyped year would pass."""
    order, moves = np.argsort(starts, kind="stable"), np.sign(np.diff(starts))
    for index in order[1:][np.diff(starts[order]) == 0][:1]:
        raise column.error(index, "but the times of a history must all be different")
    if len(set(moves)) > 1 and not _even(np.diff(starts[order])).all():
        against = np.flatnonzero(moves != (1 if moves.sum() >= 0 else -1))[0]
        raise column.error(
            against + 1, f"out of order with {column.place(against)}: mend it, or sort the rows"
        )
    return order


def _until_end(end: Any, start: float, column: Column, row: int, clock: _Clock) -> float:
    given = Column(
        "end", "end", objects([cell_of(end)]), np.ones(1, np.intp), ".", day_first=column.day_first
    )
    if not re.match(r"\d{4}-\d\d-\d\d", str(end)):
        given.date_format = column.date_format
    length = float(clock.times(given)[0] - start) / clock.ticks
    if length < 0:
        raise ValueError(f"end must not come before the last row's {column.texts()[row]}, got {end!r}")
    return length


def _last_step(steps: Array, loads: Array, column: Column, row: int, clock: _Clock) -> float:
    if steps.size and _even(steps).mean() >= 0.75 and np.median(steps) * clock.hours < 1.01 * units.YEAR:
        return float(np.median(steps))
    if steps.size and loads[-1] in (0, loads[-2]):
        return 0.0
    raise column.error(row, "and nothing says how long its load lasts: give end")
