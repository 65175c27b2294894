"""The runs of the engine behind an answer about a job. They all have one seed, so their differences are smooth."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from timberdol._analyses import reliability
from timberdol._analyses.question import Answer, Estimate, Question
from timberdol._basics.choices import LimitState
from timberdol._basics.runner import Runner
from timberdol._model.service import Service

from .subject import AS_STATED, Subject, Variant

#: The error and the work allowed for a first look at a check.
_ROUGH_SE, _ROUGH_HISTORIES = 0.05, 1 << 14
#: A check is left out of the member's β if it has less than this share of the failures of the worst. Each such check
#: moves β by less than 0.0004.
_NEGLIGIBLE = 1e-3


@dataclasses.dataclass(frozen=True)
class Estimator:
    tolerance: float
    seed: int
    runner: Runner
    max_histories: int = reliability.MAX_HISTORIES

    def rough(self, tolerance: float = _ROUGH_SE) -> "Estimator":
        return dataclasses.replace(
            self,
            tolerance=max(self.tolerance, tolerance),
            max_histories=round(_ROUGH_HISTORIES * (_ROUGH_SE / tolerance) ** 2),
        )

    def ask(self, question: Question, limit_state: LimitState) -> Answer:
        return question.answer(
            reliability.sampling(limit_state, self.tolerance, self.max_histories, None, self.seed)[1],
            self.runner,
        )

    def answer(
        self,
        subject: Subject,
        asked: Sequence[str],
        survived: Sequence[str] = (),
        *,
        scale: float = 1.0,
        years: Sequence[float] = (),
        variant: Variant = AS_STATED,
    ) -> Answer:
        """For the period from today, and for each of `years`. `scale` multiplies all the loads."""
        service = Service.checked(subject.structure(asked, survived, variant), **subject.service())
        return self.ask(
            Question(service, [scale], np.array(years) if len(years) else None), subject.limit_state
        )

    def first_looks(self, subject: Subject, names: Sequence[str]) -> dict[str, Estimate]:
        return {name: self.rough().answer(subject, [name]).period[0] for name in names}

    def screen(self, subject: Subject) -> tuple[dict[str, Estimate], list[str]]:
        """A first look at each check that may count, if there are several, and those that do, the worst first."""
        outweighed = subject.outweighed()
        names = [name for name in subject.names() if name not in outweighed]
        if len(names) == 1:
            return {}, names
        rough = self.first_looks(subject, names)
        least = _NEGLIGIBLE * max(each["pf"] for each in rough.values())
        # One that the member was likely to fail in the past counts too, since its survival is evidence.
        counting = [name for name, each in rough.items() if max(each["pf"], 1 - each["alive"]) > least]
        return rough, sorted(counting or names[:1], key=lambda name: -rough[name]["pf"])
