"""The load-duration factor."""

import warnings

from timberdol._basics import checks as check
from timberdol._basics.checks import AccuracyWarning
from timberdol._basics.choices import LimitState
from timberdol._basics.result import result, with_error
from timberdol._basics.runner import Rng, Runner
from timberdol._core import __version__
from timberdol._model.analysed import Analysis, Structure, as_new, remarks, require_design
from timberdol._model.damage.creep import Creep
from timberdol._model.service import Service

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
class Calibration(Analysis):
    """The result of `calibrate`.

    Attributes
    ----------
    factor : float
        The load-duration factor, `phi_long_term` over `phi_overload`. Codes call it k_mod, λ or K_DOL.
    factor_se : float
        The standard error of the factor, from the sampling alone.
    phi_overload, phi_overload_se : float
        The resistance factor that gives the target β against overload, and its standard error.
    phi_long_term, phi_long_term_se : float
        The resistance factor that gives the target β in `limit_state`, and its standard error.
    converged : bool
        Whether the errors that were asked for were reached.
    histories : int
        The number of load histories that were sampled.
    out_of_domain : float
        The share of members that drew a damage constant outside its domain.
    scenario : Scenario or System
        The scenario that was analysed.
    target_beta : float
        The target reliability index.
    limit_state : str
        The long-term limit state.
    target_se : float
        The standard error of the factor that was asked for.
    max_histories : int
        The largest number of load histories that was allowed.
    largest_pulses : int or None
        The number of pulses that each load kept, or None if it kept all.
    seed : int
        The seed that was used. Give it as `rng` to get the same result again.
    version : str
        The version of timberdol that made the result.

    Examples
    --------
    >>> found = td.calibrate(td.presets.glulam_roof(design="lrfd"), target_beta=2.5, rng=1)
    >>> round(found.phi_overload, 1), round(found.gamma_m, 1), found.converged
    (0.9, 1.1, True)
    """

    factor: float
    factor_se: float
    phi_overload: float
    phi_overload_se: float
    phi_long_term: float
    phi_long_term_se: float
    converged: bool
    histories: int
    out_of_domain: float
    scenario: Structure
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
        return self._figures() + remarks(self.scenario)

    def _figures(self) -> str:
        doubt = "" if self.converged else ", not converged"
        if isinstance(Service(self.scenario).member.damage, Creep):
            return (
                f"Creep factor {with_error(1 / self.factor - 1, self.factor_se / self.factor**2)} "
                f"at β = {self.target_beta:g}{doubt}\n"
                "  It is the one factor on the whole elastic deflection that gives "
                "this β: k_def for a permanent load, and\n"
                "  ψ_2·k_def for a variable load alone. It is 1/factor − 1.\n"
                f"  φ without creep  {with_error(self.phi_overload, self.phi_overload_se)}\n"
                f"  φ with creep     {with_error(self.phi_long_term, self.phi_long_term_se)}"
            )
        return (
            f"Load-duration factor {with_error(self.factor, self.factor_se)} at β = {self.target_beta:g}{doubt}\n"
            f"  φ overload   {with_error(self.phi_overload, self.phi_overload_se)}, which is γ_M = {self.gamma_m:.2f}\n"
            f"  φ long term  {with_error(self.phi_long_term, self.phi_long_term_se)} ({self.limit_state})"
            + f"\n{overload_bound(self.limit_state)}"
            * is_bounded(self.limit_state, self.factor)
        )


def calibrate(
    scenario: Structure,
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
    """Find the load-duration factor (k_mod, λ or K_DOL) that gives a target reliability.

    Two resistance factors φ are found. One gives `target_beta` against overload alone. The other gives it in
    `limit_state`, where the duration of the load counts. The load-duration factor is the second over the
    first. Both come from the same load histories.

    Parameters
    ----------
    scenario : Scenario or System
        The member, its loads and the reference period.
    target_beta : float
        The target reliability index β for the scenario's reference period, from −3 to 8.
    limit_state : str, default "either"
        The long-term limit state. `reliability` explains the six. The default includes overload, so the
        factor cannot exceed 1. Give "damage" to let a very short load exceed the short-term strength.
    factor_se : float, default 0.001
        Sampling goes on until the standard error of the factor is this or less, and the relative error of
        each φ is at most twice this.
    max_histories : int, default 4194304
        The largest number of load histories to sample. It must be 1,024 or more.
    largest_pulses : int, optional
        If it is given, each load that has pulses keeps only this number of its largest ones.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.
    progress : bool, optional
        Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

    Returns
    -------
    Calibration
        The factor and the two values of φ, each with its standard error.

    Warns
    -----
    AccuracyWarning
        If the errors that were asked for are not reached.

    Examples
    --------
    >>> found = td.calibrate(td.presets.glulam_roof(design="lrfd"), target_beta=2.5, rng=1)
    >>> round(found.phi_overload, 1), round(found.factor, 1)
    (0.9, 0.7)
    """
    require_design(scenario, "a calibration")
    engine, target = as_new(scenario, limit_state).engine(), check.target_beta(target_beta)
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
