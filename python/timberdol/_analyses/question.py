"""The one question behind every β: does a structure fail in a window of time, given that it stands at its start?"""

import dataclasses
import math
import warnings
from typing import Any, TypedDict

from timberdol._basics import units
from timberdol._basics.checks import AccuracyWarning, Array
from timberdol._basics.runner import Runner
from timberdol._model.service import Service, Window


class Estimate(TypedDict):
    """One window at one φ, as the core gives it."""

    pf: float
    beta: float
    beta_se: float
    one_sided: bool
    effective_histories: float
    thorough: bool
    converged: bool
    alive: float


@dataclasses.dataclass(frozen=True)
class Answer:
    """`period` and `proof` have an estimate for each φ, and the next two have one for each year."""

    period: list[Estimate]
    proof: list[Estimate]
    cumulative: list[Estimate]
    annual: list[Estimate]
    histories: int
    out_of_domain: float
    #: Why an estimate did not converge, if one did not.
    doubt: str | None

    def warn_if_doubtful(self) -> None:
        if self.doubt:
            warnings.warn(self.doubt, AccuracyWarning, stacklevel=3)


@dataclasses.dataclass(frozen=True)
class Question:
    service: Service
    phis: list[float]
    #: The times from today at which the cumulative and the annual β are wanted.
    years: Array | None = None
    asks_period: bool = True
    asks_annual: bool = True

    def _windows(self) -> dict[str, list[tuple[str, Window]]]:
        """By the field of the answer. Each has the words that name it in a warning."""
        today, years = self.service.today, [] if self.years is None else self.years.tolist()

        def between(start: float, end: float) -> Window:
            return Window(today + start * units.YEAR, today + end * units.YEAR)

        test = Window(today - self.service.test_hours, today, required=False)
        return {
            "period": [("", Window(today, self.service.life))] if self.asks_period else [],
            "cumulative": [(f"until the year {year:g}, ", between(0, year)) for year in years],
            "annual": [
                (f"in the year {year:g}, ", between(max(year - 1, 0), year))
                for year in years
                if self.asks_annual
            ],
            "proof": [("", test)] if self.service.proof else [],
        }

    def answer(self, request: dict[str, Any], runner: Runner) -> Answer:
        """`request` has the options of the sampling, as the core reads them."""
        windows = self._windows()
        engine = self.service.engine([window for own in windows.values() for _, window in own])
        found = engine.reliability(self.phis, request, runner)
        estimates, doubts = iter(found["estimates"]), []
        fields: dict[str, list[Estimate]] = {name: [] for name in windows}
        for name, own in windows.items():
            for words, window in own:
                for phi in self.phis:
                    each: Estimate = next(estimates)
                    fields[name].append(each | {"beta_se": math.inf} if each["one_sided"] else each)
                    if window.required and not each["converged"]:
                        where = words or ("" if self.service.structure.built else f"at phi = {phi:g}, ")
                        doubts.append(where + _reason(each, request["tolerance"]))
        return Answer(
            **fields,
            histories=found["histories"],
            out_of_domain=found["out_of_domain"],
            doubt=next(iter(doubts), None),
        )


def _reason(estimate: Estimate, tolerance: float) -> str:
    if estimate["one_sided"]:
        return "every history ended alike, so beta is only a bound"
    if estimate["pf"] == 1:
        return "next to no member survives, so beta is rough: check phi and the units"
    if not estimate["thorough"]:
        return "the search for loads that surpass those of the past did not end, so beta may be too high"
    if estimate["beta_se"] > tolerance:
        return f"beta_se is {estimate['beta_se']:.2g}, not {tolerance:g}: raise max_histories"
    return f"about {estimate['effective_histories']:.0f} histories decide the estimate, too few to trust its error"
