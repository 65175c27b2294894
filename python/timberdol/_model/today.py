"""Today is one instant, however an age, a record and a schedule round it. Times are in hours."""

import itertools
import math

from timberdol._basics import units

from .schedule import Schedule

#: A past may be this much longer than the age, as whole winters make it. Its oldest part is then left out.
WHOLE_WINTERS = 0.01
_DAY = 24.0


def rounding(age: float) -> float:
    """How far two statements of one age may differ: by years of 365 days, or by whole days."""
    return max(0.001 * age, min(_DAY, WHOLE_WINTERS * age))


def time_of_year(age: float, is_stated: bool) -> float:
    """For a member that was new at the start of a year. A record of whole years ends where a year does."""
    passed = age % units.YEAR
    return 0.0 if not is_stated and min(passed, units.YEAR - passed) <= rounding(age) else passed


def _changes(schedule: Schedule) -> list[int]:
    """The places of the points that change the value: at once for steps, and from there on for lines."""
    values = list(schedule.points.values())
    differing = [k for k in range(1, len(values)) if values[k] != values[k - 1]]
    return differing if schedule.between == "step" else [k - 1 for k in differing]


def aligned(schedule: Schedule, age: float, known: float, today: float) -> list[float]:
    """The times of a schedule, with the changes that are meant for today moved there together.

    `known` is the length of the known past. `today` is later than `age` only where a proof test outlasts the age.
    """
    times, slack = schedule._times(), rounding(age)
    latest = max(today, known if known - age <= slack else today) * (1 + 1e-12)
    due = [times[k] for k in _changes(schedule) if age - slack <= times[k] <= latest]
    if not due:
        return times
    # A step at the very age shows that the schedule keeps the same clock, so the earlier ones are in the past.
    exact = [time for time in due if schedule.between == "step" and abs(time - age) <= 1e-12 * age]
    first = (exact or due)[0]
    moved = [today + (time - first) if first <= time <= today + slack else time for time in times]
    ends = [*moved, units.hours("repeat", schedule.repeat)] if schedule.repeat else moved
    if any(later < earlier for earlier, later in itertools.pairwise(ends)):
        raise ValueError(
            f"a schedule changes {abs(today - first) / _DAY:.3g} d from today, and again soon after, so its order is "
            f"in doubt: give it and the age the same time for today, got {first / units.YEAR:.6g} y and "
            f"{age / units.YEAR:.6g} y"
        )
    return moved


def refuse_unclear_steps(name: str, schedule: Schedule, age: float | None, known: float) -> None:
    """A step near the end of a record may be meant for today, and a wrong guess would count it as survived."""
    texts, times = list(schedule.points), schedule._times()
    slack, length = rounding(known), f"{known / units.YEAR:.5g} y"
    for k in _changes(schedule) if known else []:
        text, time = texts[k], times[k]
        if schedule.between != "step" and times[k + 1] - time > WHOLE_WINTERS * known:
            continue
        if age is None and slack < known - time <= WHOLE_WINTERS * known:
            raise ValueError(
                f"age is needed: past covers {length}, and {name} steps at {text}. Give age={text!r} if that step "
                f"comes today, and age={length!r} if it has come already, got None"
            )
        if age is not None and abs(time - known) <= slack < abs(known - age) <= WHOLE_WINTERS * age:
            raise ValueError(
                f"age and {name} disagree about today: past covers {length} and the step comes at {text}, but age is "
                f"{age / units.YEAR:.5g} y. Give the same time for the age and the step"
            )


def first_load(schedule: Schedule, times: list[float]) -> float:
    """When a load under this schedule first acts. `times` are those of `aligned`."""
    medians = schedule._medians()
    first = next((k for k, value in enumerate(medians) if value > 0), None)
    if first is None:
        return math.inf
    return 0.0 if first == 0 else times[first if schedule.between == "step" else first - 1]
