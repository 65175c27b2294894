"""The past of an existing member and its proof test, as the core reads them."""

import dataclasses
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._model.history import LoadHistory
from timberdol._model.loads import Constant
from timberdol._model.scenario import Scenario

#: The key of a proof load that is given as a stress.
STRESS = "stress"
#: A past may be this much longer than the age, as 365-day years and whole winters make it.
_ROUNDING = 0.01


def _hours(history: LoadHistory) -> Any:
    return history.duration * units.unit_hours("time_unit", history.time_unit)


def checked_past(scenario: Scenario, past: Any) -> dict[str, LoadHistory]:
    check.instance("past", past, Mapping, "a mapping from the names of loads to their histories")  # type: ignore[type-abstract]
    for name, history in past.items():
        check.choice("each name in past", name, (load.name for load in scenario.loads))
        check.whole(
            "the number of steps in past",
            check.instance(f"past[{name!r}]", history, LoadHistory, "a LoadHistory").value.size,
            1,
            10**7,
        )
    return dict(past)


def checked_proof(scenario: Scenario, proof_load: Any, duration: units.Duration) -> dict[str, LoadHistory]:
    if proof_load is None:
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
            given = LoadHistory(value=check.positive("proof_load", given), duration=hours, time_unit="h")
        proof[name] = given
    return proof


@dataclasses.dataclass(frozen=True)
class Service:
    scenario: Scenario
    age: str | None
    past: Mapping[str, LoadHistory]
    proof: Mapping[str, LoadHistory]

    @property
    def test_hours(self) -> float:
        return float(max((_hours(each).sum() for each in self.proof.values()), default=0))

    @property
    def past_hours(self) -> float:
        """From when the member was new until today."""
        known = float(max((_hours(each).sum() for each in self.past.values()), default=0))
        stated = known if self.age is None else units.hours("age", self.age, may_be_zero=True)
        units.refuse_calendar_year(
            "age", stated / units.YEAR, units.hours("period", self.scenario.period), "a time"
        )
        if known > stated * (1 + _ROUNDING):
            raise ValueError(
                f"age must be at least the {known / units.YEAR:.4g} y that past covers, got {self.age!r}"
            )
        return max(known, stated)

    @property
    def today(self) -> float:
        """A test takes the last hours before today, so that a load which is added today comes after it."""
        return max(self.past_hours, self.test_hours)

    @property
    def life(self) -> float:
        """From when the member was new until the period ends."""
        return self.today + units.hours("period", self.scenario.period)

    def describe(self) -> dict[str, Any]:
        names = [load.name for load in self.scenario.loads]

        def known(histories: Mapping[str, LoadHistory], end: float) -> list[dict[str, Any]]:
            return [
                {
                    "load": names.index(name) if name in names else None,
                    "steps": {
                        "end": end,
                        "hours": _hours(each).tolist(),
                        "values": np.column_stack([each.value, each.end_value]).tolist(),
                    },
                }
                for name, each in histories.items()
            ]

        return {
            "age": self.today,
            "random_from": self.today if self.age is None or self.past_hours <= self.test_hours else 0.0,
            "past": known(self.past, self.today),
            "proof": known(self.proof, self.today),
        }

    def warn_of_doubts(self) -> None:
        for load in self.scenario.loads:
            history = self.past.get(load.name)
            if isinstance(load.process, Constant) and history and history.value[0] > 0:
                own = _hours(history).sum()
                if own < 0.9 * self.past_hours:
                    warnings.warn(
                        f"past[{load.name!r}] covers {own / units.YEAR:.3g} y of {self.past_hours / units.YEAR:.3g} y, "
                        "and the load is taken to be absent before that. If it was always there, leave it out of past",
                        stacklevel=3,
                    )

    def test_in_words(self) -> str:
        unit = self.scenario.stress_unit or "in the unit of the strength"
        loads = [
            f"an added stress of {peak:.4g} {unit}"
            if name not in (x.name for x in self.scenario.loads)
            else f"{peak:.4g} units of the load {name!r}"
            for name, each in self.proof.items()
            for peak in [max(each.value.max(), each.end_value.max())]
        ]
        return f"{' and '.join(loads)}, for {self.test_hours:.4g} h"
