"""Monte Carlo with every lifetime counted."""

import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from timberdol._basics import checks as check
from timberdol._basics import normal, units
from timberdol._basics.checks import Array
from timberdol._basics.choices import LimitState
from timberdol._basics.result import result, with_error
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._core import __version__
from timberdol._model.analysed import Analysis, Structure, as_new, conditions, remarks, resistance_factor

MAX_LIFETIMES = 10**13


@result
class Simulation(Analysis):
    """The result of `simulate`. Its arrays have one entry for each failure.

    Attributes
    ----------
    scenario : Scenario or System
        The scenario that was analysed.
    phi : float, optional
        The resistance factor φ of the design equation.
        A member as built has none.
    lifetimes : int
        The number of lifetimes that were simulated.
    limit_state : str
        What counted as failure.
    method : {"fast", "plain"}
        The method that was used.
    pulse_threshold : float
        The damage above which a load event counts in `pulses_to_failure`.
    seed : int
        The seed that was used. Give it as `rng` to get the same result again.
    failure_times : ndarray
        The time of each failure, in years.
    by_overload : ndarray of bool
        Whether the stress exceeded the strength of the undamaged member.
    pulses_to_failure : ndarray of int
        The number of load events that added more damage than `pulse_threshold`. The last event always counts.
    out_of_domain : float
        The share of members that drew a damage constant outside its domain.
    version : str
        The version of timberdol that made the result.

    Notes
    -----
    If no lifetime fails, or all do, the result is `one_sided`. Then `beta` is only a bound, at 95%
    confidence.

    Examples
    --------
    >>> run = td.simulate(td.presets.glulam_roof(), phi=0.8, lifetimes=200_000, rng=1)
    >>> round(run.beta), run.failures == len(run.failure_times)
    (3, True)
    >>> run.pf_over_time(50) == run.pf
    True
    """

    scenario: Structure
    phi: float | None
    lifetimes: int
    limit_state: LimitState
    method: str
    pulse_threshold: float
    seed: int
    failure_times: Array
    by_overload: NDArray[np.bool_]
    pulses_to_failure: NDArray[np.uint32]
    out_of_domain: float
    version: str = __version__

    @property
    def failures(self) -> int:
        """The number of lifetimes that ended in failure."""
        return len(self.failure_times)

    @property
    def failure_modes(self) -> NDArray[np.str_]:
        """The mode of each failure: "overload" if the stress exceeded the undamaged strength, else "damage"."""
        return np.where(self.by_overload, "overload", "damage")

    @property
    def pf(self) -> float:
        """The probability of failure within the reference period: the share of lifetimes that failed."""
        return self.failures / self.lifetimes

    @property
    def pf_se(self) -> float:
        """The standard error of `pf`."""
        return math.sqrt(self.pf * (1 - self.pf) / self.lifetimes)

    @property
    def one_sided(self) -> bool:
        """Whether no lifetime failed or all did, so that `beta` is only a bound."""
        return self.failures in (0, self.lifetimes)

    @property
    def beta(self) -> float:
        """The reliability index β, or its 95% bound if the result is `one_sided`."""
        if not self.one_sided:
            return normal.beta_of(self.pf)
        bound = normal.beta_of(-math.expm1(math.log(0.05) / self.lifetimes))
        return -bound if self.failures else bound

    @property
    def beta_se(self) -> float:
        """The standard error of `beta`. It is infinite if the result is `one_sided`."""
        return math.inf if self.one_sided else self.pf_se / normal.density(self.beta)

    @property
    def confidence_interval(self) -> tuple[float, float]:
        """The lower and the upper end of the 95% confidence interval of β, by Wilson's method."""
        if self.one_sided:
            return (-math.inf, self.beta) if self.failures else (self.beta, math.inf)
        share = normal.Z_95**2 / self.lifetimes
        half = math.hypot(normal.Z_95 * self.pf_se, share / 2)
        low, high = (normal.beta_of((self.pf + share / 2 + by) / (1 + share)) for by in (half, -half))
        return low, high

    def pf_over_time(self, years: ArrayLike) -> Any:
        """Return the share of members that have failed by a given age.

        Parameters
        ----------
        years : array_like
            Ages in years, from 0 to the end of the reference period.

        Returns
        -------
        float or ndarray
            The probability of failure up to each age.
        """
        times = check.array(
            "years", years, 0, units.hours("period", self.scenario.period) / units.YEAR * (1 + 1e-12)
        )
        failed = np.searchsorted(np.sort(self.failure_times), times.ravel(), side="right")
        return check.shaped(failed / self.lifetimes, times)

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain numbers and lists.

        Returns
        -------
        dict
            The figures by name.
        """
        names = ("failures", "pf", "pf_se", "beta", "beta_se", "one_sided")
        return {name: getattr(self, name) for name in names} | super().to_dict()

    def _columns(self) -> Mapping[str, Any]:
        return {
            "failure_time": self.failure_times,
            "mode": self.failure_modes,
            "pulses": self.pulses_to_failure,
        }

    def _text(self) -> str:
        return self._figures() + remarks(self.scenario)

    def _figures(self) -> str:
        counted = f"{self.failures:,} of {self.lifetimes:,} lifetimes fail ({conditions(self.limit_state, self.phi)})"
        if self.one_sided:
            return f"β {'<' if self.failures else '>'} {self.beta:.3f} with 95% confidence: {counted}"
        return f"β = {with_error(self.beta, self.beta_se)}, P_f = {self.pf:.4g}: {counted}"


def simulate(
    scenario: Structure,
    phi: float | None = None,
    *,
    lifetimes: int = 10**6,
    limit_state: LimitState = "either",
    method: Literal["fast", "plain"] = "fast",
    pulse_threshold: float = 0.01,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Simulation:
    """Simulate independent lifetimes and count the failures, by crude Monte Carlo.

    Use it to see when and how members fail, or to check another estimate. For β alone, `reliability` is
    usually much faster.

    Parameters
    ----------
    scenario : Scenario or System
        The member, its loads and the reference period.
    phi : float, optional
        The resistance factor φ of the design equation.
        A member as built has none.
    lifetimes : int, default 1000000
        The number of lifetimes. Each has its own member and its own load history.
    limit_state : str, default "either"
        What counts as failure. `timberdol.reliability` explains the six limit states.
    method : {"fast", "plain"}, default "fast"
        The fast method skips loads that are too small to change the outcome. The plain method follows every
        history step by step, and serves to check the fast one.
    pulse_threshold : float, default 0.01
        A load event counts in the result's `pulses_to_failure` if it adds more damage than this.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.
    progress : bool, optional
        Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

    Returns
    -------
    Simulation
        The probability of failure and β, with the time and the mode of each failure.

    Examples
    --------
    >>> run = td.simulate(td.presets.glulam_roof(), phi=1.15, lifetimes=200_000, rng=1)
    >>> run.pf
    0.01...
    """
    engine = as_new(scenario, limit_state, slow_is_expected=method == "plain").engine()
    if check.choice("method", method, ("fast", "plain")) == "fast" and not engine.has_fast_path():
        method = "plain"
    options: dict[str, Any] = {
        "phi": resistance_factor(scenario, phi),
        "lifetimes": check.whole("lifetimes", lifetimes, 1, MAX_LIFETIMES),
        "limit_state": limit_state,
        "pulse_threshold": check.number("pulse_threshold", pulse_threshold),
        "seed": seed_from(rng),
    }
    with Runner(workers, progress) as runner:
        hours, by_overload, pulses, strayed = engine.simulate(options | {"plain": method == "plain"}, runner)
    hours /= units.YEAR
    if scenario.built:
        options["phi"] = None
    return Simulation(
        scenario=scenario,
        method=method,
        failure_times=hours,
        by_overload=by_overload,
        pulses_to_failure=pulses,
        out_of_domain=strayed / options["lifetimes"],
        **options,
    )
