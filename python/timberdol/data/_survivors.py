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
    r"\b(?:surviv\w*|cens\w*|run ?outs?|intact|unbroken|alive|suspen\w+|withdrawn"
    r"|not? fail\w*|durchl\w+|überleb\w+)\b"
)
_FAILURE = r"\b(?:fail|failed|failure|event|broken?|ruptured?|fractured?|dead|bruch|gebrochen)\b"
_NEUTRAL = r"\b(?:status|state|outcome|result|fate)\b"
_LEGEND = r"\b([01]) *[=:] *([^\d,;)\]]+)"
#: Initials that a column of status may hold: failed; survived, censored, run-out.
_INITIALS = {"f": False, "s": True, "c": True, "r": True}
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


def _meaning(text: str) -> bool | None:
    """Whether words speak of survival or of failure."""
    return True if re.search(_SURVIVAL, words(text)) else False if re.search(_FAILURE, words(text)) else None


def _yes_survives(name: str) -> bool | None:
    """By a column's name. A legend in it, such as "(0 = censored)", comes first."""
    for code, text in re.findall(_LEGEND, name):
        if (meaning := _meaning(text)) is not None:
            return meaning is (code == "1")
    return _meaning(name)


def _says_what_became(sheet: Sheet, index: int) -> bool:
    """Whether a column is about survival: by its name and its values, or by its words alone."""
    texts, name = {_plain(text) for text in sheet.columns([index])[0].texts()} - {""}, sheet.title(index)
    named = _yes_survives(name) is not None or re.search(_NEUTRAL, words(name))
    coded = texts and (texts <= {*_YES, *_NO} or texts <= set(_INITIALS))
    # A few stray cells among the codes are an error to report, not a sign of another kind of column.
    mostly_coded = len(texts) <= 4 and {"0", "1"} <= texts
    return bool((named and (coded or mostly_coded)) or any(_meaning(text) for text in texts))


def status_columns(sheet: Sheet, survived: Any, failed: Any, taken: list[int]) -> list[Status]:
    """The columns that tell survivors from failures. `taken` are those that hold something else."""
    if survived is not None and failed is not None:
        raise ValueError(f"give survived or failed, not both, got {survived!r} and {failed!r}")
    if survived is False:
        return []
    for option, other, given in ("survived", "failed", survived), ("failed", "survived", failed):
        if given is not None:
            index, yes_survives = sheet.find(option, given), option == "survived"
            if _yes_survives(sheet.title(index)) is (not yes_survives) and _holds_yes_and_no(sheet, index):
                raise ValueError(
                    f"{sheet.name}: the column {sheet.title(index)!r} marks the specimens that {other}: "
                    f"give {other}={given!r}, got {option}={given!r}"
                )
            return [Status(index, yes_survives, named_by_user=True)]
    indices = [
        index for index in range(len(sheet.header)) if index not in taken and _says_what_became(sheet, index)
    ]
    return [Status(index, _yes_survives(sheet.title(index)), named_by_user=False) for index in indices]


def _holds_yes_and_no(sheet: Sheet, index: int) -> bool:
    return any(_plain(text) in _YES + _NO for text in sheet.columns([index])[0].texts())


def _plain(text: str) -> str:
    return re.sub(r"[.,]0*$", "", text.lower())


class Fates:
    """The times and the survivors, as one piece of evidence after another is taken into account."""

    def __init__(self, column: Column, times: Array, stresses: Array, time_unit: str) -> None:
        self.times, self.survived, self.notes = times.copy(), np.zeros(len(times), bool), list[str]()
        self._column, self._unit, self._marked = column, time_unit, False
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

    def _shown_by_times(self, yes: Any) -> bool | None:
        """Whether yes marks a survivor, if the specimens that outlasted the test differ from the first to go."""
        tied = np.any([self._tied_at_last(level) for level in self._levels], axis=0)
        marks = set(yes[tied].tolist())
        return marks.pop() if len(marks) == 1 and yes[np.argmin(self.times)] not in marks else None

    def _polarity(self, column: Column, status: Status, yes: Any) -> bool:
        shown, stated = self._shown_by_times(yes), status.yes_survives
        alive = yes == stated
        # Survivors that all ended before the first failure are the failures.
        if (
            stated is not None
            and 1 < alive.sum() < len(yes) - 1
            and self.times[alive].max() < self.times[~alive].min()
        ):
            shown = not stated
        if (stated is None and shown is None) or {stated, shown} == {True, False}:
            doubt = (
                "may mark survivors or failures"
                if shown is None
                else f"by its times marks {'survivors' if shown else 'failures'}"
            )
            raise ValueError(
                f"{column.source}: 1 in the column {column.name!r} {doubt}: give it as survived if 1 marks a "
                "survivor, or as failed if 1 marks a failure, under a name that agrees"
            )
        return bool(shown if stated is None else stated)

    def read_marks(self, column: Column, status: Status) -> None:
        """A specimen survived if any column says so."""
        texts = [_plain(text) for text in column.texts()]
        worded = [_INITIALS[text] if set(texts) <= set(_INITIALS) else _meaning(text) for text in texts]
        coded, rule = np.isin(texts, _YES + _NO), ""
        # Where only yes is ever written, as with a cross, an empty cell is no.
        coded |= (np.array(texts) == "") & coded.any() & set(texts).isdisjoint(_NO)
        # Among remarks or modes of failure, whatever does not speak of survival is a failure.
        if coded.any() or not any(worded):
            for index in [i for i, meaning in enumerate(worded) if meaning is None and not coded[i]][:1]:
                raise column.error(
                    index, "but must be 1 or 0, yes or no, or a word such as survived or failed"
                )
        alive = np.array([bool(each) for each in worded])
        if coded.any():
            yes = np.isin(texts, _YES)
            yes_survives = (
                self._polarity(column, status, yes) if coded.all() else status.yes_survives is not False
            )
            alive, rule = (
                np.where(coded, yes == yes_survives, alive),
                f", where {int(yes_survives)} marks one",
            )
        self.survived, self._marked = self.survived | alive, self._marked or status.named_by_user
        self.notes.append(f"{alive.sum()} survivors by the column {column.name}{rule}")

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
                f"they survived, give end='{np.floor(short[0]):.0f} {self._unit}'",
            )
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
