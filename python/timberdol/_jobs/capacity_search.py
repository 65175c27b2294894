"""The search for the largest load, the least section or the least proof load with which a member holds."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.runner import Rng, Runner, seed_from

from . import assessing, target
from .capacity import Capacity
from .estimates import Estimator
from .unknowns import OTHER_UNKNOWNS, SIZES, Unknown, of_a_load, of_a_proof_load, of_a_size, of_lying_snow
from .whole import WholeMember

if TYPE_CHECKING:
    from .job import Job

#: The search for a load or a size ends within this share of it, by the code.
_EXACT = 1e-6
#: No search goes past so many times the value that it started from.
_FARTHEST = 1e4
_MOST_STEPS = 40


def _crossing(
    margin: Callable[[float], float], start: float, more: str, is_near: Callable[[float, float], bool]
) -> tuple[float, float] | None:
    """The multiple at which a margin passes zero, and its slope there. None if it does not within reach.

    `is_near` is asked of the last margin and of the width of the bracket over the multiple.
    """
    sign, points = (-1 if more == "harms" else 1), [(start, margin(start))]
    for step in range(_MOST_STEPS):
        x, value = points[-1]
        under = max((p for p in points if sign * p[1] < 0), default=None)
        over = min((p for p in points if sign * p[1] >= 0), default=None)
        if under is None or over is None:
            factor = min(1.15 ** (2**step), 4.0)
            following = x * factor if over is None else x / factor
            if not 1 / _FARTHEST < following < _FARTHEST:
                return None
        else:
            share = under[1] / (under[1] - over[1])
            root = under[0] + share * (over[0] - under[0])
            if is_near(value, abs(over[0] - under[0]) / root) or step == _MOST_STEPS - 1:
                # The slope comes from the first bracket, which is wide enough to stand out from the noise.
                first = next(
                    k for k in range(1, len(points)) if (points[k][1] >= 0) != (points[k - 1][1] >= 0)
                )
                (a, low), (b, high) = points[first - 1 : first + 1]
                return root, (high - low) / (b - a)
            following = root if step % 3 else under[0] + min(max(share, 0.2), 0.8) * (over[0] - under[0])
        points.append((following, margin(following)))
    return None


def _whole(job: Job) -> WholeMember:
    if not isinstance(job._subject, WholeMember):
        raise ValueError(f"capacity needs a job with a [member], got one with a {type(job.member).__name__}")
    return job._subject


def _by_the_code(unknown: Unknown, utilisation: Callable[[WholeMember], float]) -> float | None:
    """A multiple of the unknown's size."""

    @functools.cache
    def margin(multiple: float) -> float:
        try:
            return 1 - utilisation(_whole(unknown.job(multiple)))
        except ValueError:
            # A size that no member can have.
            if unknown.more == "harms" or multiple == 1:
                raise
            return -1.0 if multiple < 1 else math.nan

    found = _crossing(margin, 1.0, unknown.more, lambda value, width: abs(value) < _EXACT or width < _EXACT)
    if found is None or math.isnan(found[0]):
        return 0.0 if unknown.more == "harms" and margin(1.0) < 0 else None
    return found[0]


def _by_reliability(
    unknown: Unknown, estimator: Estimator, start: float
) -> tuple[float | None, float | None]:
    """A multiple of the unknown's size, and its error."""
    errors = []

    @functools.cache
    def margin(multiple: float) -> float:
        try:
            subject = _whole(unknown.job(multiple))
            years = assessing.years_of(subject) if subject.job.target_annual_beta is not None else []
            judged = assessing.judge(subject, estimator, estimator.screen(subject)[1], years)
        except ValueError:
            if unknown.more == "harms" or multiple == start:
                raise
            # No member survives such a test, or has such a size.
            return -1.0 if multiple < start else math.nan
        if not judged.margins:
            raise ValueError(
                "capacity needs a target_beta, since a period of less than a year has no annual β"
            )
        value, error = min(judged.margins)
        errors.append(error)
        return value

    if unknown.more == "harms" and margin(start) < 0 and margin(1 / _FARTHEST) < 0:
        return 0.0, None
    found = _crossing(
        margin,
        start,
        unknown.more,
        lambda value, width: abs(value) < 3 * estimator.tolerance or width < 1e-3 or math.isnan(value),
    )
    if found is None or math.isnan(found[0]):
        return (0.0 if unknown.more == "harms" and margin(start) < 0 else None), None
    return found[0], min(errors[-1], 1.0) / abs(found[1])


def _period_target(subject: WholeMember, estimator: Estimator) -> float:
    job = subject.job
    if job.target_beta is not None or job.target_annual_beta is not None:
        return job.target_beta or job.target_annual_beta or 0.0
    return assessing.judge(subject, estimator, estimator.screen(subject)[1], []).target_beta or 0.0


def find(job: Job, name: str, duration: units.Duration | None, estimator: Estimator) -> Capacity:
    subject, loads = _whole(job), {load.name: load for load in job.loads}
    check.choice("name", name, [*loads, *OTHER_UNKNOWNS])
    lasting = None if duration is None else units.text("duration", duration)
    if lasting and name not in loads:
        raise ValueError(f"duration is for a snow load, got {duration!r} for {name!r}")
    if lasting:
        unknown = of_lying_snow(job, subject, loads[name], lasting, _period_target(subject, estimator))
    elif name in loads:
        unknown = of_a_load(job, loads[name])
    else:
        unknown = (
            of_a_size(job, subject.member, name) if name in SIZES else of_a_proof_load(job, subject.member)
        )
    is_proof, by_code, by_deflection, proof_pf = name == "proof_load" and name not in loads, None, None, None
    if not is_proof:
        by_code = _by_the_code(unknown, lambda each: each.utilisation)
        if subject.every_deflection and not lasting:
            by_deflection = _by_the_code(
                unknown, lambda each: max((x.utilisation for x in each.every_deflection), default=0)
            )
    untested = _whole(unknown.job(0.0)) if is_proof else subject
    if (
        is_proof
        and assessing.judge(
            untested, estimator, estimator.screen(untested)[1], assessing.years_of(untested)
        ).meets
    ):
        multiple, error = 0.0, None
    elif (
        by_code
        and not lasting
        and assessing.has_the_codes_target(subject)
        and target.as_new(subject) is subject
    ):
        # A new member meets the code's target just when it passes.
        multiple, error = by_code, None
    else:
        multiple, error = _by_reliability(unknown, estimator, by_code or 1.0)  # type: ignore[assignment]
    if is_proof and multiple:
        tested = _whole(unknown.job(multiple))
        proof_pf = estimator.answer(tested, estimator.screen(tested)[1]).proof[0]["pf"]

    def sized(each: float | None) -> float | None:
        return None if each is None else each * unknown.size + 0.0

    return Capacity(
        name=name,
        by_code=sized(by_code),
        by_reliability=sized(multiple),
        by_reliability_se=None if error is None else abs(error * unknown.size),
        by_deflection=sized(by_deflection),
        unit=unknown.unit,
        present=unknown.present,
        duration=lasting,
        proof_pf=proof_pf,
        not_checked=tuple(subject.not_checked()),
        job=job,
        target_se=estimator.tolerance,
        seed=estimator.seed,
    )


def search(
    job: Job,
    name: str,
    duration: units.Duration | None,
    beta_se: float,
    rng: Rng,
    workers: int | None,
    progress: bool | None,
) -> Capacity:
    assessing.warn_of(_whole(job).doubts())
    with Runner(workers, progress) as runner:
        return find(
            job, name, duration, Estimator(check.positive("beta_se", beta_se), seed_from(rng), runner)
        )
