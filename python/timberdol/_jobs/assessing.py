"""From a job to its verdict."""

import dataclasses
import math
import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import timberdol as td
from timberdol._analyses import over_time, reliability
from timberdol._analyses.question import Answer, Estimate
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._basics.table import Table
from timberdol._model.analysed import Structure
from timberdol._model.schedule import Schedule
from timberdol._model.service import Service
from timberdol.presets._damage_choices import damage_choices

from . import assumptions, deflection, target, timing
from .estimates import Estimator
from .one_stress import OneStress
from .subject import AS_STATED, Subject, Variant
from .verdict import CheckResult, Verdict
from .whole import WholeMember

if TYPE_CHECKING:
    from .job import Job

#: The error of the runs that only explain a verdict.
_EXPLAINING_SE = 0.02
#: Within so many standard errors of a target, another seed could give the other verdict.
CLOSE = 3
#: Another model is not tried where β lies farther than this from its target. One of damage moves the code's own target
#: as it moves β, and a given target not at all.
_REACH_OF_DAMAGE, _REACH_OF_FAMILY = {True: 0.4, False: 1.0}, 2.5


def scenario_of(subject: Subject, name: str | None) -> Structure:
    subject.refuse_if_unnamed()
    if name == "deflection" and isinstance(subject, WholeMember):
        return deflection.scenario(subject)
    return subject.structure(
        subject.names() if name is None else [check.choice("check", name, subject.names())]
    )


def warn_of(doubts: Sequence[str | Warning]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=4)


@dataclasses.dataclass(frozen=True)
class Judgement:
    """The member's β beside its targets."""

    answer: Answer
    years: list[float]
    target_beta: float | None
    target_annual_beta: float | None
    #: The estimate of the target, where that is the code's own.
    of_the_code: Estimate | None = None
    #: Whether the member passes its check, where it is the very member that the target is for.
    passes_as_new: bool | None = None

    @property
    def period(self) -> Estimate:
        return self.answer.period[0]

    @property
    def worst_year(self) -> tuple[float, Estimate] | None:
        return min(
            zip(self.years, self.answer.annual, strict=True), key=lambda each: each[1]["beta"], default=None
        )

    @property
    def margins(self) -> list[tuple[float, float]]:
        """By how much each target is passed, and the error of that."""
        found = []
        if self.target_beta is not None:
            doubt = self.of_the_code["beta_se"] if self.of_the_code else 0.0
            found.append((self.period["beta"] - self.target_beta, math.hypot(self.period["beta_se"], doubt)))
        if self.target_annual_beta is not None and (worst := self.worst_year):
            found.append((worst[1]["beta"] - self.target_annual_beta, worst[1]["beta_se"]))
        return found

    @property
    def is_close(self) -> bool:
        """Whether another seed could give the other verdict."""
        margin, error = min(self.margins, default=(1, 0))
        return self.passes_as_new is None and abs(margin) < CLOSE * error < math.inf

    @property
    def meets(self) -> bool | None:
        if self.passes_as_new is not None:
            return self.passes_as_new
        met = min(self.margins)[0] >= 0 if self.margins else None
        # A period of less than a year cannot meet an annual target.
        return None if met and self.target_annual_beta is not None and not self.years else met


def years_of(subject: Subject) -> list[float]:
    """A period of less than a year has no annual β."""
    job = subject.job
    if job._period_hours < 0.99 * units.YEAR:
        return []
    units.refuse_calendar_year(
        "each of years", max(job.years, default=0), job._period_hours, "a time from the start"
    )
    schedules = [
        each
        for each in (job.strength_factor, *(load.schedule for load in job.loads))
        if isinstance(each, Schedule)
    ]
    return timing.years_to_see(schedules, job._age, job._period_hours, job.years)


def has_the_codes_target(subject: Subject) -> bool:
    return (
        isinstance(subject, WholeMember)
        and subject.job.target_beta is None
        and subject.job.target_annual_beta is None
    )


def judge(
    subject: Subject,
    estimator: Estimator,
    counting: list[str],
    years: list[float],
    variant: Variant = AS_STATED,
    *,
    reference: WholeMember | None = None,
) -> Judgement:
    """`reference` is the new member that sets the code's target, if that is at hand."""
    job, answer = subject.job, estimator.answer(subject, counting, years=years, variant=variant)
    if not (isinstance(subject, WholeMember) and has_the_codes_target(subject)):
        return Judgement(answer, years, job.target_beta, job.target_annual_beta)
    reference = reference or target.as_new(subject)
    # A station's family says nothing of the code's snow.
    variant = (
        dataclasses.replace(variant, snow_family=None) if any(load.data for load in job.loads) else variant
    )
    found = estimator.answer(
        reference, target.counting_checks(reference, counting), scale=reference.passing_scale, variant=variant
    ).period[0]
    return Judgement(
        answer, years, found["beta"], None, found, subject.utilisation <= 1 if reference is subject else None
    )


def _variants(subject: Subject) -> Iterator[tuple[str, Variant]]:
    if subject.damage is None or isinstance(subject.damage, td.damage.Creep):
        return
    if Service(subject.structure(subject.names()[:1])).member.strength is not None:
        yield from (
            (name, Variant(damage=model))
            for name, model in damage_choices().items()
            if model != subject.damage
        )
    if isinstance(subject, WholeMember):
        snow = [load for load in subject.job.loads if load.action == "snow" and load._is_supplied("process")]
        families = {
            family
            for load in snow
            for family in (subject.station(load)["families"] if load.data else ["lognormal"])
        }
        yield from (
            (f"a {family.capitalize()} annual maximum of snow", Variant(snow_family=family))
            for family in sorted(families)
        )


def _alternatives(subject: Subject, estimator: Estimator, counting: list[str], own: Judgement) -> Table:
    """The verdict under other models, which are as well founded as the job's."""
    if own.meets is None or own.passes_as_new is not None:
        return Table._of([])
    years = [own.worst_year[0]] if own.target_annual_beta is not None and own.worst_year else []
    reference = target.as_new(subject) if isinstance(subject, WholeMember) and own.of_the_code else None
    rows = []
    reach = _REACH_OF_DAMAGE[own.of_the_code is not None]
    for name, variant in _variants(subject):
        if abs(min(own.margins)[0]) > (reach if variant.damage else _REACH_OF_FAMILY):
            continue
        other = judge(subject, estimator.rough(_EXPLAINING_SE), counting, years, variant, reference=reference)
        row = {"choice": name, "beta": other.period["beta"], "target_beta": other.target_beta}
        rows.append(
            row | {"annual_beta": other.worst_year and other.worst_year[1]["beta"], "meets": other.meets}
        )
    return Table._of(rows)


def _steps(subject: WholeMember) -> Iterator[tuple[str, WholeMember, float]]:
    """From the member that the code designs to this one. Each step has a member, and the multiple of its loads."""
    job, reference = subject.job, target.as_new(subject)
    yield (
        f"a new member that just passes the code, over {reference.job._period}",
        reference,
        reference.passing_scale,
    )
    yield f"its own utilisation of {reference.utilisation:.2f}", reference, 1.0
    if local := [load.name for load in job.loads if target.is_local(load)]:
        yield f"the local {' and '.join(local)}", target.as_new(subject, local=True), 1.0
    if job._period_hours != reference.job._period_hours:
        yield f"a period of {job._period}", target.as_new(subject, local=True, period=job.period), 1.0
    changing = [name for name in ("strength_factor", "rate_factor") if name in job._given()]
    if job._age or changing:
        untested = dataclasses.replace(job, proof_load=None, proof_duration="1 h")._subject
        assert isinstance(untested, WholeMember)
        yield (
            " and ".join(
                ([f"having stood for {job.age}"] if job._age else []) + [f"its {name}" for name in changing]
            ),
            untested,
            1.0,
        )
    if job.proof_load is not None:
        yield "the proof test", subject, 1.0


def reasons(subject: WholeMember, estimator: Estimator, counting: list[str]) -> Table:
    rows: list[dict[str, Any]] = []
    for step, member, scale in _steps(subject):
        names = counting if member is subject else target.counting_checks(member, counting)
        beta = estimator.rough(_EXPLAINING_SE / 2).answer(member, names, scale=scale).period[0]["beta"]
        rows.append({"step": step, "beta": beta, "change": beta - rows[-1]["beta"] if rows else None})
    return Table._of(rows)


def _figures(estimate: Estimate) -> dict[str, Any]:
    return {
        "beta": estimate["beta"],
        "beta_se": estimate["beta_se"],
        "pf": estimate["pf"],
        "one_sided": estimate["one_sided"],
    }


def _deflection(
    subject: WholeMember, estimator: Estimator, years: list[float], row: dict[str, Any]
) -> tuple[CheckResult, bool]:
    """Its result, and whether that converged."""
    job, kind = subject.job, deflection.limit_kind(subject)
    years = (
        [*years[:-1], job._period_hours / units.YEAR]
        if not job.years
        else sorted({*years, job._period_hours / units.YEAR})
    )
    # Creep takes every day of every load, and so costs far more than damage.
    estimator = dataclasses.replace(estimator, tolerance=2 * estimator.tolerance)
    answer = deflection.answer(subject, estimator, years)
    last = answer.cumulative[years.index(job._period_hours / units.YEAR)]
    wanted, meets = job.target_deflection_beta, None
    if wanted is None:
        reference = target.as_new(subject)
        life, own = reference.job._period_hours / units.YEAR, deflection.utilisation(reference, kind)
        wanted = deflection.answer(reference, estimator, [life], 1 / (own or 1)).cumulative[0]["beta"]
        meets = own <= 1 if reference is subject else None
    others = max(
        (
            deflection.utilisation(subject, each)
            for each in subject.member._deflection_limits()
            if each != kind
        ),
        default=0,
    )
    by_year = Table._of(
        {"year": year, "pf": x["pf"], "beta": x["beta"]}
        for year, x in zip(years, answer.cumulative, strict=True)
    )
    meets = (last["beta"] >= wanted if meets is None else meets) and others <= 1
    return CheckResult(**_figures(last), **row, target_beta=wanted, meets=bool(meets), by_year=by_year), last[
        "converged"
    ]


def _by_check(
    subject: Subject, estimator: Estimator, rough: dict[str, Estimate], counting: list[str], own: Judgement
) -> dict[str, Estimate]:
    rough = rough | estimator.first_looks(
        subject, [x for x in subject.names() if x not in rough and x not in counting]
    )
    if len(counting) == 1:
        return rough | {counting[0]: own.period}
    is_existing = bool(subject.job._service())
    return rough | {
        name: estimator.answer(
            subject, [name], [each for each in counting if each != name and is_existing]
        ).period[0]
        for name in counting
    }


def assess(
    job: "Job",
    beta_se: float,
    rng: Rng,
    workers: int | None = None,
    progress: bool | None = None,
    explains: bool = True,
) -> Verdict:
    """Unless it `explains`, the verdict lacks its reasons and its alternatives, which take most of the time."""
    subject, seed = job._subject, seed_from(rng)
    structure = subject.structure(subject.names())
    if not structure.built:
        raise ValueError(
            "assess needs a member as built, and this scenario has a design equation: give further_service its phi"
        )
    service = Service.checked(structure, **subject.service())
    doubts = [*map(UserWarning, subject.doubts()), *service.doubts(subject.limit_state)]
    warn_of(doubts)
    rows = (
        {row.pop("check"): row for row in subject.check().rows}
        if not isinstance(job.member, td.Scenario | td.System)
        else {}
    )
    with Runner(workers, progress) as runner:
        estimator = Estimator(check.positive("beta_se", beta_se), seed, runner)
        rough, counting = estimator.screen(subject)
        own = judge(subject, estimator, counting, years_of(subject))
        estimates = _by_check(subject, estimator, rough, counting, own)
        checks = {
            name: CheckResult(**_figures(x), **rows.get(name, {}))
            for name, x in sorted(estimates.items(), key=lambda x: -x[1]["pf"])
        }
        governing, why, converged = next(iter(checks)), Table._of([]), own.answer.doubt is None
        if isinstance(subject, WholeMember):
            if explains and own.meets is not None and own.meets != (subject.utilisation <= 1):
                why = reasons(subject, estimator, counting)
            if "deflection" in rows:
                checks["deflection"], settled = _deflection(subject, estimator, own.years, rows["deflection"])
                converged &= settled
        alternatives = _alternatives(subject, estimator, counting, own) if explains else Table._of([])
    own.answer.warn_if_doubtful()
    withheld = subject.limit_of_verdict() if isinstance(subject, OneStress) else None
    worst, proof = own.worst_year, own.answer.proof
    options = reliability.sampling(subject.limit_state, beta_se, reliability.MAX_HISTORIES, None, seed)[0]
    return Verdict(
        meets=None if withheld and own.meets else own.meets,
        **_figures(own.period),
        annual_beta=worst[1]["beta"] if worst else None,
        annual_beta_se=worst[1]["beta_se"] if worst else None,
        target_beta=own.target_beta,
        target_annual_beta=own.target_annual_beta,
        is_close=own.is_close,
        utilisation=max(
            (row["utilisation"] for name, row in rows.items() if name != "deflection"), default=None
        ),
        governing=governing,
        checks=checks,
        by_year=over_time.by_year(
            np.array(own.years),
            own.answer,
            scenario=structure,
            phi=None,
            after_service=bool(service.today),
            **options,
        )
        if worst
        else None,
        survival=min(own.period["alive"], 1.0),
        proof_pf=proof[0]["pf"] if proof else None,
        alternatives=alternatives,
        reasons=why,
        not_checked=tuple(subject.not_checked()),
        assumptions=tuple(assumptions.of(subject, service)),
        doubts=tuple(
            [
                *([withheld] if withheld else []),
                *job.sources.doubts,
                *job.sources.poor_fits(),
                *map(str, doubts),
            ]
        ),
        converged=converged and (own.of_the_code is None or own.of_the_code["converged"]),
        job=job,
        target_se=float(beta_se),
        seed=seed,
    )
