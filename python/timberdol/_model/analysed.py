"""What every analysis asks of a scenario or a system, and says of it."""

import warnings
from typing import Any, TypeAlias, cast

from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol._basics.choices import LIMIT_STATES, LimitState
from timberdol._basics.result import SAMPLING_ERROR, Result
from timberdol._basics.stated import unused_service

from .scenario import Scenario
from .service import Service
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


def warn_of_doubts(
    service: Service, limit_state: LimitState, years: Array | None = None, *, slow_is_expected: bool = False
) -> None:
    """Before an analysis of the period, or of these `years`."""
    for doubt in service.doubts(check.choice("limit_state", limit_state, LIMIT_STATES), years):
        if not (slow_is_expected and isinstance(doubt, check.AccuracyWarning)):
            warnings.warn(doubt, stacklevel=4)


def as_new(
    scenario: object, limit_state: LimitState, years: Array | None = None, *, slow_is_expected: bool = False
) -> Service:
    """A scenario that is about to be analysed as a new one, after a warning for each doubt about it."""
    service = Service(structure("scenario", scenario))
    for doubt in unused_service(scenario):
        warnings.warn(doubt, stacklevel=3)
    warn_of_doubts(service, limit_state, years, slow_is_expected=slow_is_expected)
    return service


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


def remarks(scenario: Structure, service: Service | None = None) -> str:
    """The lines that end every printed estimate. `service` is left out for a new member."""
    service = service or Service(scenario)
    lines = service.remarks()
    if service.member.damage:
        lines += [f"Note that {doubt}." for doubt in service.member.damage._open_questions]
    if scenario.combination:
        lines.append(f"The combination {scenario.combination} governs.")
    if isinstance(scenario, System):
        lines.append(
            f"A system of {scenario.members}: sharing {scenario.sharing}, failure {scenario.failure}."
        )
    return "".join(f"\n{line}" for line in [*lines, SAMPLING_ERROR])
