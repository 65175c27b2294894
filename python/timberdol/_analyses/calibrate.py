"""The load-duration factor."""

import warnings

from timberdol._basics import checks as check
from timberdol._basics.checks import AccuracyWarning
from timberdol._basics.choices import LimitState
from timberdol._basics.result import Result, result, with_error
from timberdol._basics.runner import Rng, Runner
from timberdol._core import __version__
from timberdol._model.scenario import Scenario, checked

from .reliability import MAX_HISTORIES, sampling

#: From this factor on, most of the members that fail do so by overload.
_NEAR_BOUND = 0.97


def is_bounded(limit_state: LimitState, factor: float) -> bool:
    """Whether the factor is held down because the long-term limit state counts overload too."""
    return limit_state not in ("overload", "damage") and factor >= _NEAR_BOUND


def overload_bound(limit_state: LimitState) -> str:
    return (
        f"The limit state {limit_state!r} includes overload, so the factor cannot pass 1, and that bound decides here. "
        "Give limit_state='damage' to let a very short load exceed the short-term strength."
    )


@result
class Calibration(Result):
    """The outcome of `calibrate`. `factor` is `phi_long_term` over `phi_overload`: λ, k_mod or K_DOL."""

    factor: float
    factor_se: float
    phi_overload: float
    phi_overload_se: float
    phi_long_term: float
    phi_long_term_se: float
    converged: bool
    histories: int
    out_of_domain: float
    scenario: Scenario
    target_beta: float
    limit_state: LimitState
    target_se: float
    max_histories: int
    largest_pulses: int | None
    seed: int
    version: str = __version__

    @property
    def gamma_m(self) -> float:
        """The partial factor of the short-term strength, 1/`phi_overload`."""
        return 1 / self.phi_overload

    @property
    def gamma_star(self) -> float:
        """The partial factor with the duration of load in it, 1/`phi_long_term`: γ* of Wu et al. (2020)."""
        return 1 / self.phi_long_term

    def _text(self) -> str:
        doubt = "" if self.converged else ", not converged"
        return (
            f"Load-duration factor {with_error(self.factor, self.factor_se)} at β = {self.target_beta:g}{doubt}\n"
            f"  φ overload   {with_error(self.phi_overload, self.phi_overload_se)}\n"
            f"  φ long term  {with_error(self.phi_long_term, self.phi_long_term_se)} ({self.limit_state})"
            + f"\n{overload_bound(self.limit_state)}"
            * is_bounded(self.limit_state, self.factor)
        )


def calibrate(
    scenario: Scenario,
    target_beta: float,
    *,
    limit_state: LimitState = "either",
    factor_se: float = 0.001,
    max_histories: int = MAX_HISTORIES,
    largest_pulses: int | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Calibration:
    """The φ that gives `target_beta` against overload, the one that does in `limit_state`, and their ratio.

    Both come from the same histories. Sampling goes on until the factor's standard error is `factor_se` or less,
    and each φ's relative error at most twice that. The other options are those of `reliability`.
    """
    engine, target = checked(scenario, limit_state), check.target_beta(target_beta)
    tolerance = check.number("factor_se", factor_se)
    options, request = sampling(limit_state, tolerance, max_histories, largest_pulses, rng)
    with Runner(workers, progress) as runner:
        found = engine.calibrate(target, request, runner)
    answer = Calibration(scenario=scenario, target_beta=target, **found, **options)
    if not answer.converged:
        reached = f"it ended at {answer.factor_se:.2g} after {answer.histories:,} histories"
        message = (
            f"the calibration did not reach factor_se = {tolerance:g} for the factor and each phi: {reached}"
        )
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return answer
