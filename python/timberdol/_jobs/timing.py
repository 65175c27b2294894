"""When each load of a job acts. Times are in hours from when the member was new."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from timberdol._basics import units
from timberdol._model.load import Load
from timberdol._model.schedule import Schedule

#: An assessment looks at so many years at least.
_YEARS = 7
#: A step that is meant for today may miss it by this share.
_ROUNDING = 1e-9


def hours_of(field: str, text: str, age: float) -> float:
    found = re.fullmatch(r"\s*(?:(today|now)|in\s+(.+)|(.+)\s+ago|(.+))\s*", text, re.I)
    if found is None or not (found[1] or units.is_spelled_out(found[2] or found[3] or found[4])):
        raise ValueError(
            f'{field} must be "today", "in 5 y", "20 y ago" or an age such as "30 y", got {text!r}'
        )
    if found[1]:
        return age
    hours = units.hours(field, found[2] or found[3] or found[4], may_be_zero=True)
    units.refuse_calendar_year(field, hours / units.YEAR, 0, "a time")
    if found[3] and hours > age:
        raise ValueError(
            f"{field} must not lie before the member was new, {age / units.YEAR:.4g} y ago, got {text!r}"
        )
    return age + hours if found[2] else age - hours if found[3] else hours


def steps(levels: dict[float, float]) -> Schedule:
    """From the level at each time."""
    return Schedule(
        {f"{time / units.YEAR!r} y": level for time, level in sorted(levels.items())}, between="step"
    )


def dated(load: Load, age: float, today: float) -> Schedule | None:
    """The schedule of a load that comes or goes. `today` is later than `age` only where a proof test outlasts that."""
    start, end = (
        None if text is None else hours_of(name, text, age)
        for name, text in (("from", load.from_), ("until", load.until))
    )
    start, end = (today if time == age else time for time in (start, end))
    if end is not None and end <= (start or 0):
        raise ValueError(f"until must come after the load does, or it never acts, got {load.until!r}")
    levels = {0.0: 0.0, start or 0.0: 1.0} | ({} if end is None else {end: 0.0})
    return steps(levels) if len(levels) > 1 else None


def level(schedule: Schedule | None, start: float, end: float) -> float:
    """The largest median from `start` to `end`, between which the schedule has no point."""
    if schedule is None:
        return 1.0
    times, values = schedule._times(), schedule._medians()
    if schedule.repeat:
        return max(values)
    if schedule.between == "step":
        return values[max(int(np.searchsorted(times, (start + end) / 2)) - 1, 0)]
    return float(np.interp([start, end], times, values).max())


def stretches(schedules: Sequence[Schedule | None], start: float, end: float) -> list[tuple[float, float]]:
    """The times from `start` to `end` that the points of the schedules part."""
    inner = {time for each in schedules if each and not each.repeat for time in each._times()}
    first = start * (1 + _ROUNDING)
    return list(itertools.pairwise([start, *sorted(time for time in inner if first < time < end), end]))


def least(schedule: Schedule, start: float, end: float) -> float:
    """Its least median from `start` to `end`."""
    own = stretches([schedule], start, end)
    if schedule.repeat:
        return min(schedule._medians())
    if schedule.between == "step":
        return min(level(schedule, *each) for each in own)
    return min(level(schedule, time, time) for each in own for time in each)


def states(loads: Sequence[Load], start: float, end: float) -> list[dict[str, float]]:
    """Each set of loads that act together at some time, with the multiple of each."""
    found = []
    for stretch in stretches([load.schedule for load in loads], start, end):
        state = {load.name: size for load in loads if (size := level(load.schedule, *stretch)) > 0}
        if state not in found:
            found.append(state)
    return found


def years_to_see(
    schedules: Sequence[Schedule], age: float, period: float, asked: Sequence[float]
) -> list[float]:
    """Those asked for, some over the whole period, and each one that follows a point of a schedule."""
    last = period / units.YEAR
    points = [(time - age) / units.YEAR for each in schedules if not each.repeat for time in each._times()]
    changes = [step(time + 1e-9) for time in points if 0 <= time < last for step in (np.floor, np.ceil)]
    own = np.clip(
        [*np.linspace(1, last, _YEARS).round()[:-1], *changes[: 4 * _YEARS], last], min(1, last), last
    )
    return list(np.union1d(own, asked).tolist())
