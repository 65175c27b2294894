"""What every analysis asks of a scenario or a system, and says of it."""

import warnings
from typing import Any, TypeAlias, cast

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import LIMIT_STATES, LimitState
from timberdol._basics.result import SAMPLING_ERROR, Result

from .scenario import Scenario
from .system import System

Structure: TypeAlias = Scenario | System


class Analysis(Result):
    """A result that keeps its scenario."""

    scenario: Any

    @property
    def combination(self) -> str | None:
        """The name of the combination of loads that governed the design, if the scenario has several."""
        return cast(Structure, self.scenario).combination


def structure(field: str, value: object) -> Structure:
    return (
        value
        if isinstance(value, System)
        else check.instance(field, value, Scenario, "a Scenario or a System")
    )


def doubts(scenario: Structure, limit_state: LimitState, life: float | None = None) -> list[Warning]:
    """`life` is the hours from new to the end of the analysis, if that is not the period."""
    member = scenario.scenario if isinstance(scenario, System) else scenario
    life = life or units.hours("period", member.period)
    return scenario._doubts(limit_state) + [
        UserWarning(
            f"{name} first changes when the member is {schedule._first_change() / units.YEAR:.4g} y old, but the "
            f"analysis ends at {life / units.YEAR:.4g} y, so it keeps its first value throughout"
        )
        for name, schedule in member._schedules().items()
        if schedule._first_change() >= life
    ]


def checked(
    scenario: object, limit_state: LimitState, *, life: float | None = None, slow_is_expected: bool = False
) -> _core.Engine:
    """The engine of a scenario that is about to be analysed, after a warning for each doubt about it."""
    scenario = structure("scenario", scenario)
    for doubt in doubts(scenario, check.choice("limit_state", limit_state, LIMIT_STATES), life):
        if not (slow_is_expected and isinstance(doubt, check.AccuracyWarning)):
            warnings.warn(doubt, stacklevel=3)
    return scenario._engine


def resistance_factors(scenario: Structure, phi: Any) -> list[float]:
    """The values of φ as the core takes them: 1 for a member as built, which has none."""
    if scenario.built:
        if phi is not None:
            raise ValueError(
                f"phi has no meaning for a member as built: leave it out, got {check.brief(phi)}"
            )
        return [1.0]
    if phi is None:
        raise TypeError(
            "phi is needed for a scenario with a design equation, got None. See also Scenario.as_built"
        )
    if isinstance(phi, float | int | str):
        return [check.number("phi", phi)]
    phis = check.array("phi", phi)
    if phis.ndim > 1:
        raise ValueError(f"phi must be a number or a list, got the shape {phis.shape}")
    return list(phis.ravel().tolist())


def resistance_factor(scenario: Structure, phi: Any) -> float:
    return resistance_factors(scenario, phi if phi is None or scenario.built else check.number("phi", phi))[0]


def require_design(scenario: Structure, purpose: str) -> None:
    if structure("scenario", scenario).built:
        raise ValueError(f"{purpose} needs a scenario with a design equation, and this member is as built")


def one_member(scenario: object, purpose: str) -> Scenario:
    if isinstance(scenario, System):
        raise TypeError(f"{purpose} takes one member, got a System: give its .scenario")
    return check.instance("scenario", scenario, Scenario, "a Scenario")


def conditions(limit_state: str, phi: float | None) -> str:
    return f"{limit_state}, {'as built' if phi is None else f'φ = {phi:g}'}"


def remarks(scenario: Structure) -> str:
    """The lines that end every printed estimate."""
    lines = [f"The combination {scenario.combination} governs."] * bool(scenario.combination)
    if isinstance(scenario, System):
        lines.append(
            f"A system of {scenario.members}: sharing {scenario.sharing}, failure {scenario.failure}."
        )
    return "".join(f"\n{line}" for line in [*lines, SAMPLING_ERROR])
