"""The reliability index at one φ or many."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._basics.choices import LimitState
from timberdol._basics.result import result, with_error
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._basics.table import Table
from timberdol._core import __version__
from timberdol._model.analysed import Analysis, Structure, as_new, conditions, remarks, resistance_factors

from .question import Answer, Question
from .simulate import MAX_LIFETIMES

MAX_HISTORIES = 1 << 22


@result
class Reliability(Analysis):
    """The result of `reliability`.

    The first six attributes are numbers if one φ was given, and arrays if a list was given.

    Attributes
    ----------
    phi : float or ndarray
        The resistance factor φ.
    beta : float or ndarray
        The reliability index β for the reference period.
    beta_se : float or ndarray
        The standard error of β, from the sampling alone.
    pf : float or ndarray
        The probability of failure within the reference period.
    one_sided : bool or ndarray
        Whether no history failed or all did. Then `beta` is only a bound, at 95% confidence, and `beta_se` is
        infinite.
    effective_histories : float or ndarray
        About how many histories decide the estimate.
    converged : bool
        Whether every β has the error that was asked for, from enough effective histories to trust that error.
    histories : int
        The number of load histories that were sampled.
    out_of_domain : float
        The share of members that drew a damage constant outside its domain.
    scenario : Scenario or System
        The scenario that was analysed.
    limit_state : str
        What counted as failure.
    target_se : float
        The standard error of β that was asked for.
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
    >>> found = td.reliability(td.presets.glulam_roof(), phi=[0.5, 0.8], rng=1)
    >>> found.beta.round(1).tolist(), found.converged
    ([3.6, 2.8], True)
    """

    phi: Any
    beta: Any
    beta_se: Any
    pf: Any
    one_sided: Any
    effective_histories: Any
    converged: bool
    histories: int
    out_of_domain: float
    scenario: Structure
    limit_state: LimitState
    target_se: float
    max_histories: int
    largest_pulses: int | None
    seed: int
    version: str = __version__

    @property
    def confidence_interval(self) -> tuple[Any, Any]:
        """The lower and the upper end of the 95% confidence interval of β."""
        half, safe = normal.T_95 * np.asarray(self.beta_se), np.asarray(self.pf) < 0.5
        low = np.where(self.one_sided & safe, self.beta, self.beta - half)
        high = np.where(self.one_sided & ~safe, self.beta, self.beta + half)
        return (low, high) if low.ndim else (float(low), float(high))

    def _columns(self) -> Mapping[str, Any]:
        names = ("phi", "beta", "beta_se", "pf", "one_sided")
        return {name: np.atleast_1d(getattr(self, name)).tolist() for name in names}

    def _text(self) -> str:
        return self._figures() + remarks(self.scenario)

    def _figures(self) -> str:
        columns, doubt = self._columns(), "" if self.converged else ", not converged"
        betas = tuple(
            f"{'>' if pf < 0.5 else '<'} {beta:.4f} (95%)" if one_sided else with_error(beta, error)
            for _, beta, error, pf, one_sided in zip(*columns.values(), strict=True)
        )
        if np.ndim(self.phi):
            table = Table(columns={"φ": columns["phi"], "β": betas, "P_f": columns["pf"]})
            return f"Limit state {self.limit_state}, from {self.histories:,} histories{doubt}\n{table}"
        sign = "" if self.one_sided else "= "
        return f"β {sign}{betas[0]}, P_f = {self.pf:.4g} ({conditions(self.limit_state, self.phi)}{doubt})"


def sampling(
    limit_state: LimitState, tolerance: float, max_histories: int, largest_pulses: int | None, rng: Rng
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options as a result keeps them, and as the core reads them."""
    shared = {
        "limit_state": limit_state,
        "max_histories": check.whole("max_histories", max_histories, 1024, MAX_LIFETIMES),
        "largest_pulses": None
        if largest_pulses is None
        else check.whole("largest_pulses", largest_pulses, 1, 10**7),
        "seed": seed_from(rng),
    }
    return shared | {"target_se": tolerance}, shared | {"tolerance": tolerance}


def figures(found: Answer, phis: Sequence[float | None], many: bool) -> dict[str, Any]:
    """The fields of a `Reliability` from the answer for its period."""
    rows = [{"phi": phi, **each} for phi, each in zip(phis, found.period, strict=True)]
    names = ("phi", "beta", "beta_se", "pf", "one_sided", "effective_histories")
    columns = {name: np.array([row[name] for row in rows]) if many else rows[0][name] for name in names}
    converged = all(each["converged"] for each in found.period)
    return columns | {
        "converged": converged,
        "histories": found.histories,
        "out_of_domain": found.out_of_domain,
    }


def reliability(
    scenario: Structure,
    phi: ArrayLike | None = None,
    *,
    limit_state: LimitState = "either",
    beta_se: float = 0.002,
    max_histories: int = MAX_HISTORIES,
    largest_pulses: int | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Reliability:
    """Estimate the reliability index β and the probability of failure, by importance sampling.

    Both refer to the scenario's reference period.

    Parameters
    ----------
    scenario : Scenario or System
        The member, its loads and the reference period.
    phi : float or array_like, optional
        The resistance factor φ of the design equation, or a list of them for one run. At φ = 0.8, the
        factored load uses 80% of the nominal strength. A member as built has no φ.
    limit_state : {"either", "overload", "damage", "critical_pulse", "residual", "linear_residual"}
        What counts as failure: see the Notes. The default is "either".
    beta_se : float, default 0.002
        Sampling goes on until the standard error of every β is this or less.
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
    Reliability
        β with its standard error, and the probability of failure. They are arrays if `phi` is a list.

    Warns
    -----
    AccuracyWarning
        If `max_histories` is reached before `beta_se`, if too few histories decide the estimate, or if β is
        only a bound. The result's `converged` is then False.

    See Also
    --------
    calibrate : Find the φ, and the load-duration factor, for a target β.

    simulate : Count failures one by one, to see when and how they happen.

    Notes
    -----
    Let σ be the stress over the member's short-term strength, and α the damage. X is the scenario's
    `strength_uncertainty` and Z its `damage_uncertainty`; each is 1 if left out. There are six limit states:

    "overload"
        The member fails when σ exceeds X. This is the short-term limit state: the duration of the load plays
        no part.

    "damage"
        The member fails when Zα reaches 1, which is creep rupture. A very short load may exceed the
        short-term strength without causing that.

    "either"
        The member fails by overload or by damage, whichever comes first.

    "critical_pulse"
        The member fails when a single load event would fail an undamaged member. Damage is not carried from
        one event to the next. Pulses that overlap are one event, and so is each stretch of steady load
        between pulses.

    "residual"
        The member fails when σ/X exceeds its residual strength at the damage Zα. The residual strength is
        relative to that of the new member, and follows from the damage model.

    "linear_residual"
        The member fails when σ/X exceeds 1 − Zα, as if the strength fell in proportion to the damage.

    References
    ----------
    Sørensen, Stang and Svensson (2002), eq. 24 for "residual" and eq. 25 for "linear_residual".

    Examples
    --------
    >>> roof = td.presets.glulam_roof()
    >>> round(td.reliability(roof, phi=0.8, rng=1).beta, 1)
    2.8

    Against overload alone, the same β allows a much higher stress.

    >>> round(td.reliability(roof, phi=1.1, limit_state="overload", rng=1).beta, 1)
    2.8
    """
    service, phis = as_new(scenario, limit_state), resistance_factors(scenario, phi)
    options, request = sampling(
        limit_state, check.number("beta_se", beta_se), max_histories, largest_pulses, rng
    )
    with Runner(workers, progress) as runner:
        found = Question(service, phis).answer(request, runner)
    answer = Reliability(
        scenario=scenario, **figures(found, [None] if scenario.built else phis, np.iterable(phi)), **options
    )
    found.warn_if_doubtful()
    return answer
