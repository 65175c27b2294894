"""The chance that a member passes its limit of deflection."""

import dataclasses
import functools

import numpy as np

from timberdol._analyses.question import Answer, Question
from timberdol._basics import units
from timberdol._codes.design_code import DesignCode
from timberdol._codes.rules import scaled
from timberdol._model.damage.creep import Creep
from timberdol._model.scenario import Scenario
from timberdol._model.service import Service

from .estimates import Estimator
from .whole import WholeMember

#: An element creeps 95% of its way in this many of its own times.
_SETTLED = 3


@functools.lru_cache(maxsize=16)
def creep_curve(code: DesignCode, service_class: str) -> Creep:
    """A chain with one element for each creep factor of the code that is not zero, which passes through them all."""
    factors = {
        units.hours("class", units.CLASS_ENDS[k]): v
        for k, v in code["creep_factors"][service_class].items()
        if v
    }
    hours = np.array(list(factors) or [1.0])
    # The slowest element is still creeping at the end of the last class.
    times = np.append(hours[:-1] / _SETTLED, hours[-1])
    reached = -np.expm1(-hours[:, None] / times)
    coefficients = np.linalg.solve(reached, list(factors.values()) or [0.0])
    if coefficients.min() < 0:
        raise ValueError(
            f"code.creep_factors must rise steadily with the duration, got {list(factors.values())}"
        )
    return Creep(coefficients=coefficients.tolist(), times=[f"{each / 24:.6g} d" for each in times])


def law_of(subject: WholeMember) -> Creep:
    return subject.job.creep or creep_curve(subject.code, subject.rules.creep_class())


def limit_kind(subject: WholeMember) -> str:
    """The limit that β is for."""
    limits = subject.member._deflection_limits()
    if not limits:
        raise ValueError("the check 'deflection' needs member.deflection_limit, got None")
    return next(kind for kind in ("final", "instantaneous", "variable") if kind in limits)


def scenario(subject: WholeMember) -> Scenario:
    kind, rules, job = limit_kind(subject), subject.rules, subject.job
    limit = rules.piece.length / subject.member._deflection_limits()[kind]
    counts = np.array(
        [kind != "variable" or part.load.action != "permanent" for part in subject.placed.parts]
    )
    modes = [
        dataclasses.replace(
            mode, stresses={"modulus": counts * mode.stresses["modulus"] / limit}, ratios=counts * mode.ratios
        )
        for mode in subject.deflection_modes
    ]
    checks = subject.engine_checks("deflection", modes)
    if not checks:
        raise ValueError(f"deflection_limit.{kind} needs a load that deflects the member, got none")
    return Scenario.as_built(
        strength=1.0,
        loads=subject.engine_loads(),
        damage=law_of(subject) if kind == "final" else None,
        period=job._period,
        strength_factor=job.strength_factor,
        rate_factor=job.rate_factor if kind == "final" else None,
        load_uncertainty=subject.model_uncertainty("load_effect"),
        checks=checks,
        properties={"modulus": scaled(rules.distribution("modulus"), rules.modulus_factor())},
    )


def answer(subject: WholeMember, estimator: Estimator, years: list[float], scale: float = 1.0) -> Answer:
    """Its `cumulative` estimates are from when the member was new until each of `years` from today."""
    own = scenario(subject)
    question = Question(
        Service(own),
        [scale],
        np.array(years) + subject.job._age / units.YEAR,
        asks_period=False,
        asks_annual=False,
    )
    return estimator.ask(question, "either" if own.damage else "overload")


def utilisation(subject: WholeMember, kind: str) -> float:
    return max(
        (each.utilisation for each in subject.every_deflection if each.combination.startswith(kind)),
        default=0.0,
    )
