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
from timberdol._basics.result import Result, result, with_error
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._core import __version__
from timberdol._model.scenario import Scenario, checked

MAX_LIFETIMES = 10**13


@result
class Simulation(Result):
    """The outcome of `simulate`. The arrays have one entry for each failure.

    `failure_times` are in years. `pulses_to_failure` counts the load events that added more damage than
    `pulse_threshold`, and the last one. `out_of_domain` is the share of members that drew a damage constant
    outside its domain. If all lifetimes end alike, the result is `one_sided` and `beta` is the 95% bound.
    """

    scenario: Scenario
    phi: float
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
        return len(self.failure_times)

    @property
    def failure_modes(self) -> NDArray[np.str_]:
        """ "overload" where the stress passed the intact strength, and "damage" elsewhere."""
        return np.where(self.by_overload, "overload", "damage")

    @property
    def pf(self) -> float:
        return self.failures / self.lifetimes

    @property
    def pf_se(self) -> float:
        return math.sqrt(self.pf * (1 - self.pf) / self.lifetimes)

    @property
    def one_sided(self) -> bool:
        return self.failures in (0, self.lifetimes)

    @property
    def beta(self) -> float:
        if not self.one_sided:
            return normal.beta_of(self.pf)
        bound = normal.beta_of(-math.expm1(math.log(0.05) / self.lifetimes))
        return -bound if self.failures else bound

    @property
    def beta_se(self) -> float:
        return math.inf if self.one_sided else self.pf_se / normal.density(self.beta)

    @property
    def confidence_interval(self) -> tuple[float, float]:
        """Of β, at 95%, by Wilson's method."""
        if self.one_sided:
            return (-math.inf, self.beta) if self.failures else (self.beta, math.inf)
        share = normal.Z_95**2 / self.lifetimes
        half = math.hypot(normal.Z_95 * self.pf_se, share / 2)
        low, high = (normal.beta_of((self.pf + share / 2 + by) / (1 + share)) for by in (half, -half))
        return low, high

    def pf_over_time(self, years: ArrayLike) -> Any:
        """The share of members that have failed by each of `years`."""
        times = check.array(
            "years", years, 0, units.hours("period", self.scenario.period) / units.YEAR * (1 + 1e-12)
        )
        failed = np.searchsorted(np.sort(self.failure_times), times.ravel(), side="right")
        return check.shaped(failed / self.lifetimes, times)

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        names = ("failures", "pf", "pf_se", "beta", "beta_se", "one_sided")
        return {name: getattr(self, name) for name in names} | super().to_dict()

    def _columns(self) -> Mapping[str, Any]:
        return {
            "failure_time": self.failure_times,
            "mode": self.failure_modes,
            "pulses": self.pulses_to_failure,
        }

    def _text(self) -> str:
        counted = (
            f"{self.failures:,} of {self.lifetimes:,} lifetimes fail ({self.limit_state}, φ = {self.phi:g})"
        )
        if self.one_sided:
            return f"β {'<' if self.failures else '>'} {self.beta:.3f} with 95% confidence: {counted}"
        return f"β = {with_error(self.beta, self.beta_se)}, P_f = {self.pf:.4g}: {counted}"


def simulate(
    scenario: Scenario,
    phi: float,
    *,
    lifetimes: int = 10**6,
    limit_state: LimitState = "either",
    method: Literal["fast", "plain"] = "fast",
    pulse_threshold: float = 0.01,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Simulation:
    """Counts the failures in `lifetimes` independent lifetimes at the resistance factor `phi`.

    The "fast" `method` skips what is too small to change an outcome. The "plain" one walks whole histories
    step by step, and is there to judge it.
    """
    engine = checked(scenario, limit_state, slow_is_expected=method == "plain")
    if check.choice("method", method, ("fast", "plain")) == "fast" and not engine.has_fast_path():
        method = "plain"
    options: dict[str, Any] = {
        "phi": check.number("phi", phi),
        "lifetimes": check.whole("lifetimes", lifetimes, 1, MAX_LIFETIMES),
        "limit_state": limit_state,
        "pulse_threshold": check.number("pulse_threshold", pulse_threshold),
        "seed": seed_from(rng),
    }
    with Runner(workers, progress) as runner:
        hours, by_overload, pulses, strayed = engine.simulate(options | {"plain": method == "plain"}, runner)
    hours /= units.YEAR
    return Simulation(
        scenario=scenario,
        method=method,
        failure_times=hours,
        by_overload=by_overload,
        pulses_to_failure=pulses,
        out_of_domain=strayed / options["lifetimes"],
        **options,
    )
