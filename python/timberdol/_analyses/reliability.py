"""The reliability index at one φ or many."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._basics.checks import AccuracyWarning
from timberdol._basics.choices import LimitState
from timberdol._basics.result import Result, result, with_error
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._basics.table import Table
from timberdol._core import __version__
from timberdol._model.scenario import Scenario, checked

from .simulate import MAX_LIFETIMES

MAX_HISTORIES = 1 << 22


@result
class Reliability(Result):
    """The outcome of `reliability`. The first six fields are numbers for one φ, and arrays for many.

    Where every history ended alike the estimate is `one_sided`: `beta` is then the 95% bound, and `beta_se` is
    infinite. `converged` says that every β has the error asked for, from enough `effective_histories` to trust it.
    `out_of_domain` is the share of members that draw a damage constant outside its domain.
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
    scenario: Scenario
    limit_state: LimitState
    target_se: float
    max_histories: int
    largest_pulses: int | None
    seed: int
    version: str = __version__

    @property
    def confidence_interval(self) -> tuple[Any, Any]:
        """The lower and upper end for β, at 95%."""
        half, safe = normal.T_95 * np.asarray(self.beta_se), np.asarray(self.pf) < 0.5
        low = np.where(self.one_sided & safe, self.beta, self.beta - half)
        high = np.where(self.one_sided & ~safe, self.beta, self.beta + half)
        return (low, high) if low.ndim else (float(low), float(high))

    def _columns(self) -> Mapping[str, Any]:
        names = ("phi", "beta", "beta_se", "pf", "one_sided")
        return {name: np.atleast_1d(getattr(self, name)).tolist() for name in names}

    def _text(self) -> str:
        columns, doubt = self._columns(), "" if self.converged else ", not converged"
        betas = tuple(
            f"{'>' if pf < 0.5 else '<'} {beta:.4f} (95%)" if one_sided else with_error(beta, error)
            for _, beta, error, pf, one_sided in zip(*columns.values(), strict=True)
        )
        if np.ndim(self.phi):
            table = Table(columns={"φ": columns["phi"], "β": betas, "P_f": columns["pf"]})
            return f"Limit state {self.limit_state}, from {self.histories:,} histories{doubt}\n{table}"
        sign = "" if self.one_sided else "= "
        return f"β {sign}{betas[0]}, P_f = {self.pf:.4g} ({self.limit_state}, φ = {self.phi:g}{doubt})"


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


def checked_phis(phi: ArrayLike) -> list[float]:
    if isinstance(phi, float | int | str | None):
        return [check.number("phi", phi)]
    phis = check.array("phi", phi)
    if phis.ndim > 1:
        raise ValueError(f"phi must be a number or a list, got the shape {phis.shape}")
    return list(phis.ravel().tolist())


def figures(found: dict[str, Any], phis: list[float], many: bool) -> dict[str, Any]:
    """The fields of a `Reliability` from the core's answer."""
    estimates = found["estimates"]
    for each, phi in zip(estimates, phis, strict=True):
        each.update(phi=phi, beta_se=math.inf if each["one_sided"] else each["beta_se"])
    names = ("phi", "beta", "beta_se", "pf", "one_sided", "effective_histories")
    columns = {
        name: np.array([each[name] for each in estimates]) if many else estimates[0][name] for name in names
    }
    converged = all(each["converged"] for each in estimates)
    return columns | {
        "converged": converged,
        "histories": found["histories"],
        "out_of_domain": found["out_of_domain"],
    }


def warn_if_doubtful(found: dict[str, Any], tolerance: float) -> None:
    worst = next((each for each in found["estimates"] if not each["converged"]), None)
    if worst is None:
        return
    if worst["one_sided"]:
        reason = "every history ended alike, so beta is only a bound"
    elif worst["pf"] == 1:
        reason = "next to no member survives, so beta is rough: check phi and the units"
    elif worst["beta_se"] > tolerance:
        reason = f"beta_se is {worst['beta_se']:.2g}, not {tolerance:g}: raise max_histories"
    else:
        reason = f"about {worst['effective_histories']:.0f} histories decide the estimate, too few to trust its error"
    warnings.warn(f"at phi = {worst['phi']:g}, {reason}", AccuracyWarning, stacklevel=3)


def reliability(
    scenario: Scenario,
    phi: ArrayLike,
    *,
    limit_state: LimitState = "either",
    beta_se: float = 0.002,
    max_histories: int = MAX_HISTORIES,
    largest_pulses: int | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Reliability:
    """β and P_f over the scenario's period at the resistance factor `phi`, or at many in one run.

    Sampling goes on until the standard error of every β is `beta_se` or less. If `max_histories` come first, the
    result says so and an `AccuracyWarning` is given. With `largest_pulses`, each pulsed load keeps only so many.
    The same `rng` gives the same result for any number of `workers`.
    """
    engine, phis = checked(scenario, limit_state), checked_phis(phi)
    options, request = sampling(
        limit_state, check.number("beta_se", beta_se), max_histories, largest_pulses, rng
    )
    with Runner(workers, progress) as runner:
        found = engine.reliability(phis, request, runner)
    answer = Reliability(scenario=scenario, **figures(found, phis, np.ndim(phi) > 0), **options)
    warn_if_doubtful(found, beta_se)
    return answer
