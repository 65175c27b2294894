"""Which specimens of a constant-load test survived. A survivor taken for a failure bends the whole fit."""

import re
from typing import Any

import numpy as np

from timberdol._basics import units
from timberdol._basics.checks import Array

from ._tables import Column

#: Failures spread over decades of time, so times within this share of each other are the end of a test.
_TIED = 1e-4
#: A test of "a year" may have lasted 360 days, and one of "a month" 30: so much short of the end that was named.
_CALENDAR_SLACK = 0.03
#: In years. No test has lasted so long.
_LONGEST_TEST = 100


class Fates:
    """The times and the survivors, as one piece of evidence after another is taken into account."""

    def __init__(self, column: Column, times: Array, stresses: Array, time_unit: str) -> None:
        self.times, self.survived, self.notes = times.copy(), np.zeros(len(times), bool), list[str]()
        self._column, self._unit, self._marked = column, time_unit, False
        self._longest = _LONGEST_TEST * units.YEAR / units.unit_hours("time_unit", time_unit)
        levels = [stresses == level for level in np.unique(stresses)]
        # Where each specimen has a stress of its own, they are one group.
        self._levels = [*levels, np.ones(len(times), bool)]

    def _tied_at_last(self, level: Any) -> Any:
        """The specimens of a level that share its longest time, if several do."""
        last = self.times[level].max()
        near = level & (self.times >= last * (1 - _TIED))
        return (
            near if near.sum() > 2 or np.sum(near & (self.times == last)) > 1 else np.zeros(len(near), bool)
        )

    def shown_by_times(self, yes: Any) -> bool | None:
        """Whether yes marks a survivor, if the specimens that outlasted the test differ from the first to go."""
        tied = np.any([self._tied_at_last(level) for level in self._levels], axis=0)
        marks = set(yes[tied].tolist())
        return marks.pop() if len(marks) == 1 and yes[np.argmin(self.times)] not in marks else None

    def ended_first(self, chosen: Any) -> bool:
        """Whether several specimens are chosen, and all ended before several others did."""
        return bool(
            1 < chosen.sum() < len(chosen) - 1 and self.times[chosen].max() < self.times[~chosen].min()
        )

    def mark(self, alive: Any, how: str, *, is_complete: bool = False) -> None:
        """A specimen survived if any evidence says so. `is_complete` says that the user vouches for this one."""
        self.survived, self._marked = self.survived | alive, self._marked or is_complete
        self.notes.append(f"{alive.sum()} survivors by {how}")

    def check_against(self, failed: Any, column: Column) -> None:
        """`failed` are the specimens that `column` says outright have failed."""
        both = failed & self.survived
        if both.any():
            raise column.error(np.argmax(both), "but another column says that this specimen survived")

    def _true_end(self, named: float) -> float:
        """The time at which the table shows that the test ended, if that is a little short of the one named."""
        day = 24 / units.unit_hours("time_unit", self._unit)
        short = np.sort(
            self.times[~self.survived & (self.times >= named * (1 - _CALENDAR_SLACK)) & (self.times < named)]
        )
        for time in short:
            whole_days = np.floor(time / day + 1e-9) * day
            on_a_day = time - whole_days <= _TIED * time
            tied = np.sum((short >= time) & (short <= time * (1 + _TIED)))
            if tied > 2 or (self.times.max() <= time * (1 + _TIED) and (tied > 1 or on_a_day)):
                return float(whole_days if on_a_day else time)
        if len(short) > 2 and self.times.max() < named:
            raise self._column.error(
                int(np.argmax(self.times == short[0])),
                f"and no specimen reaches end, {named:g} {self._unit}, but {len(short)} stop just short of it. If "
                f"they survived, give end='{np.floor(short[0]):.0f} {self._unit}', or survived "
                "with a column that marks them",
            )
        return named

    def stop_at(self, end: units.Duration) -> None:
        named = units.hours("end", end) / units.unit_hours("time_unit", self._unit)
        if named > self._longest:
            raise ValueError(
                f"end must be the real length of the test, at most {_LONGEST_TEST} y, got {end!r}"
            )
        limit = named if self._marked else self._true_end(named)
        reached = self.times >= limit * (1 - 1e-12)
        self.times = np.minimum(self.times, limit)
        shown = f", where the table shows that the test ended ({end} is {named:g} {self._unit})"
        self.mark(reached, f"reaching {limit:g} {self._unit}{shown if limit < named else ''}")

    def refuse_endless_tests(self) -> None:
        if self.times.max() > self._longest:
            raise self._column.error(
                np.argmax(self.times),
                f"but no test lasts over {_LONGEST_TEST} years. If that stands for a survivor, give the real length "
                "of the test as end. If it does not, check time_unit",
            )

    def refuse_unexplained_ties(self) -> None:
        for level in [] if self._marked else self._levels:
            tied = self._tied_at_last(level) & ~self.survived
            if tied.any():
                time = f"{self.times[tied].min():.9g}"
                is_code = re.fullmatch(r"9{3,}(\.9+)?|10{5,}", time)
                end = "the real length of the test as end" if is_code else f"end='{time} {self._unit}'"
                raise self._column.error(
                    int(np.argmax(tied)),
                    f"the longest time, which {tied.sum()} specimens share, as survivors would: give {end}, or "
                    "survived or failed with a column that marks them. If they all failed, give survived=False",
                )
