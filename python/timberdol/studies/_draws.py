"""One question, put to many variants of a scenario."""

import collections
import dataclasses
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from timberdol import Reliability, Scenario, assess, calibrate, reliability
from timberdol._basics.choices import LimitState
from timberdol._basics.runner import Runner
from timberdol._basics.stated import stated_service, unused_service

_CALIBRATED = (
    "factor",
    "factor_se",
    "phi_overload",
    "phi_overload_se",
    "phi_long_term",
    "phi_long_term_se",
    "gamma_m",
)


@dataclasses.dataclass(frozen=True)
class Question:
    """β at `phi`, a calibration to `target_beta`, or both. With neither, it is the β of a member as built."""

    phi: float | None
    target_beta: float | None
    limit_state: LimitState
    beta_se: float
    factor_se: float
    #: The arguments of `further_service` that say what the member has been through. It is empty for a new one.
    service: Mapping[str, Any]

    def answer(self, scenario: Any, seed: int) -> dict[str, float]:
        options: dict[str, Any] = {
            "limit_state": self.limit_state,
            "rng": seed,
            "workers": 1,
            "progress": False,
        }
        row: dict[str, float] = {}
        if self.phi is not None or self.target_beta is None:
            at_phi = beta_of(scenario, self.phi, self.service, beta_se=self.beta_se, **options)
            row |= {"pf": at_phi.pf, "beta": at_phi.beta, "beta_se": at_phi.beta_se}
        if self.target_beta is not None:
            found = calibrate(scenario, self.target_beta, factor_se=self.factor_se, **options)
            row |= {name: getattr(found, name) for name in _CALIBRATED}
            row["gamma_m_se"] = found.phi_overload_se * found.gamma_m**2
        return row


def beta_of(scenario: Any, phi: float | None, service: Mapping[str, Any], **options: Any) -> Reliability:
    """For the period from today, which is when the member is new if `service` is empty."""
    if service:
        return assess.further_service(scenario, phi, **service, **options)
    return reliability(scenario, phi, **options)


def service_of(scenario: object, target_beta: float | None, **given: Any) -> dict[str, Any]:
    """What a caller has `given` of a member's past, or else what its file says. A calibration is for a new member."""
    if target_beta is None:
        return stated_service(scenario, **given)
    if stated_service(**given):
        raise ValueError(
            f"target_beta designs a new member, so it takes no age, past or proof_load, got {target_beta}"
        )
    for doubt in unused_service(scenario):
        warnings.warn(doubt, stacklevel=3)
    return {}


def in_parallel(
    work: Callable[[Any], Any], items: Any, workers: int | None, progress: bool | None
) -> list[Any]:
    """In order, on threads. Few are handed out ahead, so that Ctrl-C ends it soon."""
    done, running = list[Any](), collections.deque[Future[Any]]()
    with Runner(workers, progress, " draws") as runner, ThreadPoolExecutor(runner.workers) as pool:
        try:
            for item in items:
                running.append(pool.submit(work, item))
                if len(running) > 2 * runner.workers:
                    done.append(running.popleft().result())
                    runner.progress(len(done), len(items))
            return done + [each.result() for each in running]
        finally:
            pool.shutdown(cancel_futures=True)


def with_fixed_design(scenario: Scenario) -> Scenario:
    """A nominal strength that follows the strength would let the design know the truth."""
    if scenario.built or scenario.nominal_strength is not None:
        return scenario
    fifth: Any = getattr(scenario.strength, "ppf", lambda _: scenario.strength)(0.05)
    return dataclasses.replace(scenario, nominal_strength=fifth)
