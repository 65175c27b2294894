"""Today is one instant, however an age, a record and a schedule round it. Times are in hours."""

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


def aligned(schedule: Schedule, age: float, known: float, today: float) -> list[float]:
    """The times of a schedule, with a change that is meant for today moved there.

    `known` is the length of the known past. `today` is later than `age` only where a proof test outlasts the age.
    """
    times, slack = schedule._times(), rounding(age)
    if schedule.repeat:
        return times
    is_step = schedule.between == "step"
    latest = max(today, known if known - age <= slack else today) * (1 + 1e-12)
    near = [
        k for k, time in enumerate(times) if age - slack <= time <= (latest if is_step else today + slack)
    ]
    # The first point of steps changes nothing, and a steep line between two points is one change.
    near = [k for k in near if k > 0 or not is_step]
    if not 0 < len(near) <= (1 if is_step else 2) or times[near[0]] > latest:
        return times
    moved = [today + (time - times[near[0]]) if k in near else time for k, time in enumerate(times)]
    return moved if moved == sorted(set(moved)) else times


def refuse_unclear_steps(name: str, schedule: Schedule, age: float | None, known: float) -> None:
    """A step near the end of a record may be meant for today, and a wrong guess would count it as survived."""
    if schedule.repeat or schedule.between != "step" or not known:
        return
    slack, length = rounding(known), f"{known / units.YEAR:.5g} y"
    for text, time in list(zip(schedule.points, schedule._times(), strict=True))[1:]:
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
