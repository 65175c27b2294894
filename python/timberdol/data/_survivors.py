"""Which specimens of a constant-load test survived. A survivor taken for a failure bends the whole fit."""

import dataclasses
import re
from typing import Any

import numpy as np

from timberdol._basics import units
from timberdol._basics.checks import Array

from ._tables import Column, Sheet
from ._tables.table import words

_SURVIVAL = (
    r"(?:is |right )?(?:surviv\w*|cens\w*|run ?outs?|intact|unbroken|alive|suspen\w+|withdrawn|not? fail\w*)"
)
_FAILURE = r"(?:is |has )?(?:fail|failed|failure|event|broken?|ruptured?|fractured?|dead)"
_NEUTRAL = r"status|state|outcome|result|fate"
_YES, _NO = ("1", "true", "yes", "y", "x", "ja"), ("0", "false", "no", "n", "nein")
#: Failures spread over decades of time, so times within this share of each other are the end of a test.
_TIED = 1e-4
#: A test of "a year" may have lasted 360 days, and one of "a month" 30: so much short of the end that was named.
_CALENDAR_SLACK = 0.03


@dataclasses.dataclass(frozen=True)
class Status:
    """A column that says what became of each specimen."""

    index: int
    #: Whether 1 marks a survivor. None if the name does not say.
    yes_survives: bool | None
    named_by_user: bool


def _meaning(name: str) -> bool | None:
    """Whether a name or a word speaks of survival or of failure."""
    plain = words(re.split(r"[(\[]", name)[0])
    return True if re.fullmatch(_SURVIVAL, plain) else False if re.fullmatch(_FAILURE, plain) else None


def status_column(sheet: Sheet, survived: Any, failed: Any) -> Status | None:
    if survived is not None and failed is not None:
        raise ValueError(f"give survived or failed, not both, got {survived!r} and {failed!r}")
    if survived is False:
        return None
    for option, other, given in ("survived", "failed", survived), ("failed", "survived", failed):
        if given is not None:
            index, yes_survives = sheet.find(option, given), option == "survived"
            if _meaning(sheet.title(index)) is (not yes_survives) and _holds_yes_and_no(sheet, index):
                raise ValueError(
                    f"{sheet.name}: the column {sheet.title(index)!r} marks the specimens that {other}: "
                    f"give {other}={given!r}, got {option}={given!r}"
                )
            return Status(index, yes_survives, named_by_user=True)
    found = [
        Status(index, _meaning(name), named_by_user=False)
        for index, name in enumerate(sheet.header)
        if _meaning(name) is not None or re.fullmatch(_NEUTRAL, words(name))
    ]
    return min(found, key=lambda each: (True, False, None).index(each.yes_survives), default=None)


def _holds_yes_and_no(sheet: Sheet, index: int) -> bool:
    return any(_plain(text) in _YES + _NO for text in sheet.columns([index])[0].texts())


def _plain(text: str) -> str:
    return re.sub(r"[.,]0*$", "", text.lower())


class Fates:
    """The times and the survivors, as one piece of evidence after another is taken into account."""

    def __init__(self, column: Column, times: Array, stresses: Array, time_unit: str) -> None:
        self.times, self.survived, self.notes = times.copy(), np.zeros(len(times), bool), list[str]()
        self._column, self._unit, self._marked = column, time_unit, False
        self._levels = [stresses == level for level in np.unique(stresses)]

    def _tied_at_last(self, level: Any) -> Any:
        """The specimens of a level that share its longest time, if several do."""
        last = self.times[level].max()
        near = level & (self.times >= last * (1 - _TIED))
        return (
            near if near.sum() > 2 or np.sum(near & (self.times == last)) > 1 else np.zeros(len(near), bool)
        )

    def _shown_by_times(self, yes: Any) -> bool | None:
        """Whether yes marks a survivor, if the specimens that outlasted the test differ from the first to go."""
        tied = np.any([self._tied_at_last(level) for level in self._levels], axis=0)
        marks = set(yes[tied].tolist())
        return marks.pop() if len(marks) == 1 and yes[np.argmin(self.times)] not in marks else None

    def read_marks(self, column: Column, status: Status, *, may_pass_over: bool) -> None:
        texts = [_plain(text) for text in column.texts()]
        if not any(texts) and not status.named_by_user:
            return
        meanings = [_meaning(text) for text in texts]
        coded = np.array([meaning is None for meaning in meanings])
        # Where only yes is ever written, as with a cross, an empty cell is no.
        noes = _NO if set(texts) & set(_NO) or not any(texts) or status.yes_survives is None else (*_NO, "")
        for index in [i for i in np.flatnonzero(coded) if texts[i] not in _YES + noes][:1]:
            if (
                may_pass_over
                and not status.named_by_user
                and set(texts).isdisjoint(_YES + _NO)
                and coded.all()
            ):
                self.notes.append(f"the column {column.name} is not read as survival or failure")
                return
            raise column.error(index, "but must be 1 or 0, yes or no, or a word such as survived or failed")
        yes, yes_survives = np.isin(texts, _YES), status.yes_survives
        if coded.any():
            shown = self._shown_by_times(yes) if coded.all() else None
            if (yes_survives is None and shown is None) or {yes_survives, shown} == {True, False}:
                doubt = "may mark" if shown is None else "by its times marks"
                raise ValueError(
                    f"{column.source}: 1 in the column {column.name!r} {doubt} "
                    f"{ {None: 'survivors or failures', True: 'survivors', False: 'failures'}[shown] }: give it as "
                    "survived if 1 marks a survivor, or as failed if 1 marks a failure, under a name that agrees"
                )
            yes_survives = shown if yes_survives is None else yes_survives
        self.survived, self._marked = (
            np.where(coded, yes == yes_survives, [bool(each) for each in meanings]),
            True,
        )
        rule = f", where {'1' if yes_survives else '0'} marks one" if coded.any() else ""
        self.notes.append(f"{self.survived.sum()} survivors by the column {column.name}{rule}")

    def _true_end(self, named: float) -> float:
        """The time at which the table shows that the test ended, if that is a little short of the one named."""
        day = 24 / units.unit_hours("time_unit", self._unit)
        short = np.sort(self.times[(self.times >= named * (1 - _CALENDAR_SLACK)) & (self.times < named)])
        for time in short:
            whole_days = np.floor(time / day + 1e-9) * day
            on_a_day = time - whole_days <= _TIED * time
            tied = np.sum((short >= time) & (short <= time * (1 + _TIED)))
            if tied > 2 or (self.times.max() <= time * (1 + _TIED) and (tied > 1 or on_a_day)):
                return float(whole_days if on_a_day else time)
        return named

    def stop_at(self, end: units.Duration) -> None:
        named = units.hours("end", end) / units.unit_hours("time_unit", self._unit)
        limit = named if self._marked else self._true_end(named)
        reached = self.times >= limit * (1 - 1e-12)
        self.survived, self.times = self.survived | reached, np.minimum(self.times, limit)
        shown = f", where the table shows that the test ended ({end} is {named:g} {self._unit})" * (
            limit < named
        )
        self.notes.append(f"{reached.sum()} survivors by reaching {limit:g} {self._unit}{shown}")

    def refuse_unexplained_ties(self) -> None:
        for level in [] if self._marked else self._levels:
            tied = self._tied_at_last(level) & ~self.survived
            if tied.any():
                raise self._column.error(
                    int(np.argmax(tied)),
                    f"the longest time, which {tied.sum()} specimens share, as survivors would: give "
                    f"end='{self.times[tied].min():.6g} {self._unit}', or survived or failed with a column that marks "
                    "them. If they all failed, give survived=False",
                )
