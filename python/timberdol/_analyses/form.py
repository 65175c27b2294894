"""The first-order reliability method."""

from collections.abc import Mapping
from typing import Any

from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._basics.result import Result, result
from timberdol._basics.table import Table
from timberdol._core import __version__
from timberdol._model.scenario import Scenario, checked


@result
class Form(Result):
    """The outcome of `form`.

    `design_point` and `sensitivities` are keyed by variable; a sensitivity factor is positive for a resistance.
    `residual` is ln(resistance/stress) at the design point.
    """

    phi: float
    beta: float
    design_point: Mapping[str, float]
    sensitivities: Mapping[str, float]
    residual: float
    iterations: int
    scenario: Scenario
    version: str = __version__

    @property
    def pf(self) -> float:
        return normal.pf_of(self.beta)

    def _columns(self) -> Mapping[str, Any]:
        return {
            "variable": tuple(self.design_point),
            "design_point": tuple(self.design_point.values()),
            "sensitivity": tuple(self.sensitivities.values()),
        }

    def _text(self) -> str:
        return f"FORM β = {self.beta:.4f}, P_f = {self.pf:.4g} (φ = {self.phi:.4g})\n{Table(columns=self._columns())}"


def form(scenario: Scenario, phi: float | None = None, *, target_beta: float | None = None) -> Form:
    """FORM for the short-term limit state, at `phi` or at the φ that gives `target_beta`.

    The loads must be constants and at most one process whose lifetime maximum has a closed form. A search that
    ends off the limit state raises `ConvergenceError`.
    """
    engine = checked(scenario, "overload")
    if (phi is None) == (target_beta is None):
        raise ValueError(f"form takes exactly one of phi and target_beta, got {phi} and {target_beta}")
    found = (
        engine.form_for(check.target_beta(target_beta))
        if phi is None
        else engine.form(check.number("phi", phi))
    )
    variables = found.pop("variables")
    return Form(
        design_point={name: value for name, value, _ in variables},
        sensitivities={name: alpha for name, _, alpha in variables},
        scenario=scenario,
        **found,
    )
