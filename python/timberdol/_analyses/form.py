"""The first-order reliability method."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._basics.result import result
from timberdol._basics.table import Table
from timberdol._core import __version__
from timberdol._model.analysed import Analysis, as_new, one_member, require_design, resistance_factor
from timberdol._model.distribution import Distribution
from timberdol._model.scenario import Scenario


@result
class Form(Analysis):
    """The result of `form`.

    Attributes
    ----------
    phi : float, optional
        The resistance factor φ, as given or as found.
        A member as built has none.
    beta : float
        The reliability index β.
    design_point : mapping of str to float
        The most likely values at failure, by variable, each in its own unit.
    sensitivities : mapping of str to float
        The sensitivity factors, by variable. A factor is positive for a resistance.
    residual : float
        The value of ln(resistance/stress) at the design point, which should be close to zero.
    iterations : int
        The number of iterations of the search.
    scenario : Scenario
        The scenario that was analysed.
    version : str
        The version of timberdol that made the result.

    Examples
    --------
    >>> found = td.form(td.presets.chinese_hemlock(load="office", method="chinese"), phi=0.5)
    >>> round(found.beta, 2), found.sensitivities["strength"] > 0
    (3.49, True)
    """

    phi: float | None
    beta: float
    design_point: Mapping[str, float]
    sensitivities: Mapping[str, float]
    residual: float
    iterations: int
    scenario: Scenario
    version: str = __version__

    @property
    def pf(self) -> float:
        """The probability of failure, Φ(−β), where Φ is the standard normal distribution function."""
        return normal.pf_of(self.beta)

    def _columns(self) -> Mapping[str, Any]:
        return {
            "variable": tuple(self.design_point),
            "design_point": tuple(self.design_point.values()),
            "sensitivity": tuple(self.sensitivities.values()),
        }

    def _text(self) -> str:
        governs = f", combination {self.combination}" * bool(self.combination)
        return (
            f"FORM β = {self.beta:.4f}, P_f = {self.pf:.4g} "
            f"({'as built' if self.phi is None else f'φ = {self.phi:.4g}'}{governs})\n{Table(columns=self._columns())}"
        )


def _without_random_factor(scenario: Scenario) -> Scenario:
    """Against overload, a random `strength_factor` is one more multiplier of the strength."""
    if not isinstance(scenario.strength_factor, Distribution):
        return scenario
    multipliers = scenario._multipliers | {"strength_factor": scenario.strength_factor}
    return dataclasses.replace(scenario, strength_factor=1.0, strength_uncertainty=multipliers)


def form(scenario: Scenario, phi: float | None = None, *, target_beta: float | None = None) -> Form:
    """Apply the first-order reliability method (FORM) to the short-term limit state.

    The damage model plays no part. Give exactly one of `phi` and `target_beta`.

    Parameters
    ----------
    scenario : Scenario
        The member and its loads. The loads must be constants, and at most one process whose lifetime maximum
        has a closed form.
    phi : float, optional
        The resistance factor φ at which β is wanted.
    target_beta : float, optional
        The reliability index for which φ is wanted.

    Returns
    -------
    Form
        β and φ, with the design point and the sensitivity factors.

    Raises
    ------
    ConvergenceError
        If the search ends at a point that is not on the limit state.

    Examples
    --------
    >>> floor = td.presets.chinese_hemlock(load="office", method="chinese")
    >>> round(td.form(floor, phi=0.5).beta, 2)
    3.49
    >>> round(td.form(floor, target_beta=3.49).phi, 2)
    0.5
    """
    as_new(one_member(scenario, "form"), "overload")
    engine = _without_random_factor(scenario)._engine
    if target_beta is None and (phi is not None or scenario.built):
        found = engine.form(resistance_factor(scenario, phi))
        if scenario.built:
            found["phi"] = None
    elif phi is None and target_beta is not None:
        require_design(scenario, "target_beta")
        found = engine.form_for(check.target_beta(target_beta))
    else:
        raise ValueError(f"form takes exactly one of phi and target_beta, got {phi} and {target_beta}")
    variables = found.pop("variables")
    return Form(
        design_point={name: value for name, value, _ in variables},
        sensitivities={name: alpha for name, _, alpha in variables},
        scenario=scenario,
        **found,
    )
