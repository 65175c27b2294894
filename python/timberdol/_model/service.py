"""What a structure has been through until today: its age, its known past and its proof test."""

import dataclasses
import functools
import json
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import Array
from timberdol._basics.choices import LimitState
from timberdol._basics.record import FrozenMap

from . import today
from .distribution import Distribution
from .history import LoadHistory
from .load import Load
from .loads import Constant
from .quantities import median
from .scenario import Scenario, compiled
from .schedule import Schedule
from .system import System

#: The key of a proof load that is given as a stress.
STRESS = "stress"
#: A past that ends with this share of its largest load ends within a season.
_IN_SEASON = 0.1
#: In hours.
_BRIEFEST_TEST = 0.01 / 3600


class Window(NamedTuple):
    """In hours from when the structure was new. Sampling goes on until a `required` one has its error."""

    start: float
    end: float
    required: bool = True


def _hours(history: LoadHistory) -> Array:
    return np.asarray(history.duration * units.unit_hours("time_unit", history.time_unit))


def _longest(histories: Mapping[str, LoadHistory]) -> float:
    return float(max((_hours(each).sum() for each in histories.values()), default=0))


def _peak(history: LoadHistory) -> float:
    return float(max(history.value.max(), history.end_value.max()))


def _checked_past(scenario: Scenario, past: Any) -> dict[str, LoadHistory]:
    check.instance("past", past, Mapping, "a mapping from the names of loads to their histories")  # type: ignore[type-abstract]
    for name, history in past.items():
        check.choice("each name in past", name, (load.name for load in scenario.loads))
        if callable(getattr(history, "history", None)):
            raise TypeError(
                f"past[{name!r}] must be a LoadHistory, got a {type(history).__name__}: give its .history()"
            )
        check.whole(
            "the number of steps in past",
            check.instance(f"past[{name!r}]", history, LoadHistory, "a LoadHistory").value.size,
            1,
            10**7,
        )
    return dict(past)


def _checked_proof(scenario: Scenario, proof_load: Any, duration: units.Duration) -> dict[str, LoadHistory]:
    if proof_load is None:
        if duration != "1 h":
            warnings.warn(f"proof_duration = {duration!r} changes nothing without a proof_load", stacklevel=5)
        return {}
    names = [load.name for load in scenario.loads]
    if not isinstance(proof_load, Mapping):
        if not scenario.built or STRESS in names:
            raise ValueError(
                f"proof_load must name the load in whose unit it is, such as {{{names[-1]!r}: 1.5}}, "
                f"got {check.brief(proof_load)}"
            )
        proof_load = {STRESS: proof_load}
    proof = {}
    for name, given in proof_load.items():
        check.choice("each name in proof_load", name, names + [STRESS] * scenario.built)
        if not isinstance(given, LoadHistory):
            hours = units.hours("proof_duration", duration)
            if hours < _BRIEFEST_TEST:
                raise ValueError(f"proof_duration must be at least 0.01 s, got {duration!r}")
            given = LoadHistory(value=check.positive("proof_load", given), duration=hours, time_unit="h")
        proof[name] = given
    return proof


@dataclasses.dataclass(frozen=True)
class Service:
    """With nothing but its structure, it is that of a new one. Times are in hours from when that was new."""

    structure: Scenario | System
    age: str | None = None
    past: Mapping[str, LoadHistory] = dataclasses.field(default=FrozenMap({}))
    proof: Mapping[str, LoadHistory] = dataclasses.field(default=FrozenMap({}))

    @classmethod
    def checked(
        cls,
        structure: Scenario | System,
        *,
        age: units.Duration | None = None,
        past: object = None,
        proof_load: object = None,
        proof_duration: units.Duration = "1 h",
    ) -> Self:
        """From the arguments of `further_service`."""
        member = cls(structure).member
        service = cls(
            structure,
            None if age is None else units.text("age", age),
            _checked_past(member, {} if past is None else past),
            _checked_proof(member, proof_load, proof_duration),
        )
        stated = None if age is None else service.past_hours
        for name, schedule in member._schedules().items():
            today.refuse_unclear_steps(name, schedule, stated, _longest(service.past))
        return service

    @property
    def member(self) -> Scenario:
        return self.structure.scenario if isinstance(self.structure, System) else self.structure

    @property
    def test_hours(self) -> float:
        return _longest(self.proof)

    @functools.cached_property
    def past_hours(self) -> float:
        """Its age: the one that was stated, or else the length of its known past."""
        known = _longest(self.past)
        stated = known if self.age is None else units.hours("age", self.age, may_be_zero=True)
        units.refuse_calendar_year("age", stated / units.YEAR, self._period, "a time")
        if known > stated * (1 + today.WHOLE_WINTERS):
            raise ValueError(
                f"age must be at least the {known / units.YEAR:.4g} y that past covers, got {self.age!r}"
            )
        return stated

    @property
    def today(self) -> float:
        """A test takes the last hours before today, so that a load which is added today comes after it."""
        return max(self.past_hours, self.test_hours)

    @property
    def _period(self) -> float:
        return units.hours("period", self.member.period)

    @property
    def life(self) -> float:
        """When the period ends."""
        return self.today + self._period

    @property
    def time_of_year(self) -> float:
        """How far into the year of the seasonal loads today is."""
        if self.member.time_of_year is not None:
            return self.member._time_of_year
        return today.time_of_year(self.past_hours, is_stated=self.age is not None)

    def engine(self, windows: Sequence[Window] = ()) -> _core.Engine:
        """Without `windows`, it is asked about the period."""
        windows = list(windows) or [Window(self.today, self.life)]
        if not self.today and windows == [Window(0, self.life)]:
            return self.structure._engine
        described = json.loads(self.structure._description)
        schedules = [
            (load.schedule, own["schedule"])
            for load, own in zip(self.member.loads, described["loads"], strict=True)
        ]
        for schedule, own in [*schedules, (self.member.strength_factor, described["strength_schedule"])]:
            if isinstance(schedule, Schedule) and self.today:
                own["knots"]["times"] = self._times_of(schedule)
        service = {
            "age": self.today,
            "random_from": self.today if self.age is None or self.past_hours <= self.test_hours else 0.0,
            "past": [self._known(name, history, self.past_hours) for name, history in self.past.items()],
            "proof": [self._known(name, history, 0) for name, history in self.proof.items()],
            "windows": [{"from": start, "to": end, "required": required} for start, end, required in windows],
        }
        period = max(window.end for window in windows) - self.today
        text = json.dumps(
            described | {"period": period, "time_of_year": self.time_of_year, "service": service}
        )
        # A known past may be too large to keep.
        return _core.Engine(text) if self.past else compiled(text)

    def _times_of(self, schedule: Schedule) -> list[float]:
        return today.aligned(schedule, self.past_hours, _longest(self.past), self.today)

    def _known(self, name: str, history: LoadHistory, age: float) -> dict[str, Any]:
        """A history that falls short of `age` by rounding has its first step drawn out."""
        names, hours = [load.name for load in self.member.loads], _hours(history)
        if 0 < (missing := age - hours.sum()) <= today.rounding(age):
            hours[0] += missing
        values = np.column_stack([history.value, history.end_value])
        return {
            "load": names.index(name) if name in names else None,
            "steps": {"end": self.today, "hours": hours.tolist(), "values": values.tolist()},
        }

    def doubts(self, limit_state: LimitState, years: Array | None = None) -> list[Warning]:
        """What a user should hear before an analysis of the period, or of these `years`."""
        spans = [self._period] if years is None else (years * units.YEAR).tolist()
        life = self.today + max(spans)
        found = [
            f"{name} first changes when the member is {schedule._first_change() / units.YEAR:.4g} y old, but the "
            f"analysis ends at {life / units.YEAR:.4g} y, so it keeps its first value throughout"
            for name, schedule in (
                self.member._schedules() | {"rate_factor": self.member.rate_factor}
            ).items()
            if isinstance(schedule, Schedule) and not (name == "rate_factor" and schedule.repeat)
            if schedule._first_change() >= life
        ]
        found += (
            self._doubts_of_constants()
            + self._doubts_of_last_loads()
            + self._doubts_of_the_season(min(spans))
        )
        return self.structure._doubts(limit_state) + [UserWarning(each) for each in found]

    def _doubts_of_constants(self) -> list[str]:
        constant = (load.name for load in self.member.loads if isinstance(load.process, Constant))
        lengths = {
            x: _hours(self.past[x]).sum() for x in constant if x in self.past and self.past[x].value[0] > 0
        }
        return [
            f"past[{name!r}] covers {hours / units.YEAR:.3g} y of {self.past_hours / units.YEAR:.3g} y, "
            "and the load is taken to be absent before that. If it was always there, leave it out of past"
            for name, hours in lengths.items()
            if hours < 0.9 * self.past_hours
        ]

    def _doubts_of_last_loads(self) -> list[str]:
        """Of known loads that the analysis cannot take as they were given."""
        doubts = []
        for load in (load for load in self.member.loads if load.name in self.past):
            history, process = self.past[load.name], load.process
            last, name = history.end_value[-1], f"past[{load.name!r}]"
            if isinstance(process, Constant):
                most = process.value.ppf(0.95) if isinstance(process.value, Distribution) else process.value
                if last > median(most) * (max(load.schedule._medians()) if load.schedule else 1) * (1 + 1e-9):
                    doubts.append(
                        f"{name} ends at {last:.4g}, but from today the load is its Constant, about "
                        f"{median(process.value):.4g}. If the load stays, give the Constant that value"
                    )
                continue
            tested = np.cumsum(_hours(history)[::-1])[::-1] <= self.test_hours
            if tested.any() and history.value[tested].max() > max(
                last, history.value[~tested].max(initial=0)
            ):
                doubts.append(
                    f"the largest load of {name} lies in its last {self.test_hours:.4g} h, whose place the proof test "
                    "takes, so it does not count. End the history with that much time for the test"
                )
            is_whole_years = not today.time_of_year(float(_hours(history).sum()), is_stated=False)
            if (
                process._season()
                and self.member.time_of_year
                and self.time_of_year
                and is_whole_years
                and not last
            ):
                doubts.append(
                    f"{name} covers whole years and ends with no load, which is taken to hold today, "
                    f"{self.member.time_of_year} into the year of that load. If the history ends before today, add "
                    "the days since, or leave it out"
                )
        return doubts

    def _borne(self, load: Load) -> tuple[bool, str]:
        """Whether the member is taken to have survived this load, and in what way or from when."""
        age, random = self.past_hours / units.YEAR, self.age is not None and self.past_hours > 0
        is_constant = isinstance(load.process, Constant)
        if load.name in self.past:
            known = min(_hours(self.past[load.name]).sum() / units.YEAR, age)
            is_all = is_constant or not random or known >= age * (1 - today.WHOLE_WINTERS)
            return True, f"as recorded for {known:.3g} y{'' if is_all else ', and at random before'}"
        first = today.first_load(load.schedule, self._times_of(load.schedule)) if load.schedule else 0.0
        if first >= self.today:
            wait = (first - self.today) / units.YEAR
            return False, "never acts" if np.isinf(
                wait
            ) else f"comes in {wait:.3g} y" if wait else "comes today"
        if not (is_constant or random):
            return False, "varies from today"
        how = (
            "constant"
            if is_constant and not load.schedule
            else "as scheduled"
            if is_constant
            else "at random"
        )
        return True, f"{how}, for {(self.today - first) / units.YEAR:.3g} y"

    def survived_in_words(self) -> str:
        borne = [(load.name, *self._borne(load)) for load in self.member.loads if load.weight]
        old, new = (
            ", ".join(f"{name!r} ({how})" for name, survived, how in borne if survived is wanted)
            for wanted in (True, False)
        )
        lines = [f"It is taken to have survived these loads: {old or 'none'}."]
        return " ".join([*lines, f"These are new: {new}."] if new else lines)

    @property
    def _seasonal(self) -> list[Load]:
        return [load for load in self.member.loads if load.weight and load.process._season() is not None]

    @property
    def _has_seasonal_rate(self) -> bool:
        return isinstance(self.member.rate_factor, Schedule) and self.member.rate_factor.repeat is not None

    def _doubts_of_the_season(self, shortest: float) -> list[str]:
        if self.member.time_of_year is not None:
            unused = (
                f"time_of_year = {self.member.time_of_year!r} changes nothing, since no load has a season"
            )
            return self._doubts_of_repeats() if self._seasonal or self._has_seasonal_rate else [unused]
        remedy = f"{self.season_in_words()} Give the scenario a time_of_year, such as '150 d', to say where it starts"
        if self._seasonal and shortest < units.YEAR - today.rounding(units.YEAR):
            return [f"{shortest / 24:.4g} d are less than a year, so the season matters. {remedy}"]
        return [
            f"past[{load.name!r}] ends under a load of {history.end_value[-1]:.4g}, so the season matters. {remedy}"
            for load in self._seasonal
            if (history := self.past.get(load.name)) and load.process._season() != units.YEAR
            if history.end_value[-1] > _IN_SEASON * _peak(history)
        ]

    def _doubts_of_repeats(self) -> list[str]:
        passed = (self.time_of_year - self.today) % units.YEAR
        if min(passed, units.YEAR - passed) <= today.rounding(units.YEAR):
            return []
        constants = getattr(self.member.damage, "constants", {})
        return [
            f"{name} repeats from when the member was new, and time_of_year puts that {passed / 24:.4g} d into the "
            "year of the loads. To keep it in step with their season, shift its points"
            for name, each in (self.member._schedules() | dict(constants)).items()
            if isinstance(each, Schedule) and each.repeat
        ]

    def season_in_words(self) -> str:
        """Where in the year the period starts, if a load has a season."""
        if not self._seasonal:
            return ""
        first = self._seasonal[0]
        where = f"{self.time_of_year / 24:.4g} d after" if self.time_of_year else "at"
        return f"For the load {first.name!r}, the period starts {where} {first.process._year_opens()}."

    def remarks(self) -> list[str]:
        """What a printed result must say of today."""
        partial = today.time_of_year(self._period, is_stated=False) or self.member.time_of_year
        lines = [self.season_in_words()] if partial and self._seasonal else []
        for load in self.member.loads:
            history = self.past.get(load.name)
            if history and history.end_value[-1] > 0 and load.process._lingers():
                lines.append(
                    f"The load {load.name!r} is {history.end_value[-1]:.4g} today, and stays until it changes."
                )
        return lines

    def test_in_words(self) -> str:
        unit = self.member.stress_unit or "in the unit of the strength"
        names = [load.name for load in self.member.loads]
        loads = [
            f"{_peak(each):.4g} units of the load {name!r}"
            if name in names
            else f"an added stress of {_peak(each):.4g} {unit}"
            for name, each in self.proof.items()
        ]
        return f"{' and '.join(loads)}, for {self.test_hours:.4g} h"
