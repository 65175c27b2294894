"""What a result means, in plain words."""

import math
from collections.abc import Mapping
from typing import Any

import timberdol as td
from timberdol._basics import units
from timberdol._jobs.assessing import CLOSE
from timberdol._jobs.job import Job
from timberdol._jobs.one_stress import OneStress
from timberdol._jobs.words import odds

_UNSETTLED = "The computation did not reach the accuracy that was asked for, so these figures are rough."


def _is_under_a_year(found: Any) -> bool:
    return units.hours("period", found.scenario.period) < 0.99 * units.YEAR


def _reached(found: Any, targets: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    """For each target that was given: the β that answers it, and its error."""
    reached = {"target_beta": (found.beta, found.beta_se)}
    if found.by_year:
        worst = found.by_year.annual_beta.argmin()
        reached["target_annual_beta"] = found.by_year.annual_beta[worst], found.by_year.annual_beta_se[worst]
    if _is_under_a_year(found):
        reached.pop("target_annual_beta", None)
    return {name: each for name, each in reached.items() if targets.get(name) is not None}


def targets_of(job: Job) -> dict[str, float]:
    return {
        name: target
        for name in ("target_annual_beta", "target_beta")
        if (target := getattr(job, name)) is not None
    }


def _withheld(job: Job) -> str | None:
    return job._subject.limit_of_verdict() if isinstance(job._subject, OneStress) else None


def verdicts(found: Any, job: Job) -> dict[str, bool | None]:
    """Whether each target that was given is met. It is None where the one stress says too little of the member."""
    targets = targets_of(job)
    met = {name: bool(beta >= targets[name]) for name, (beta, _) in _reached(found, targets).items()}
    return {name: None if each and _withheld(job) else each for name, each in met.items()}


def _verdict(found: Any, job: Job, name: str, target: float, beta: float, error: float) -> str:
    kind = "an annual β" if "annual" in name else f"a β for {found.scenario.period}"
    if abs(beta - target) < CLOSE * error < math.inf:
        return f"It is too close to call: the target is {kind} of {target:g}, and it has {beta:.2f} ± {error:.2f}."
    if beta >= target and (withheld := _withheld(job)):
        return (
            f"There is no verdict on the member: {withheld}. Describe it under [member] to have every check."
        )
    subject = f"In {job.member.mode} alone, the member" if isinstance(job.member, td.Beam) else "The member"
    last = found.by_year.years[-1] if "annual" in name else math.inf
    early = beta >= target and last * units.YEAR < 0.999 * units.hours("period", found.scenario.period)
    verdict = f"{subject} {'meets' if beta >= target else 'does not meet'} the target, which is {kind} of {target:g}."
    return verdict + f" That holds up to the year {last:g}; later years were not looked at." * bool(early)


def _worst_year(by_year: Any) -> str:
    """A year is named only if another seed would find it worse than the best one too."""
    betas, errors = by_year.annual_beta, by_year.annual_beta_se
    worst, best = betas.argmin(), betas.argmax()
    lowest, chance = f"Its lowest annual β is {betas[worst]:.2f}", odds(by_year.annual_pf[worst])
    if 0 < betas[best] - betas[worst] < CLOSE * math.hypot(errors[best], errors[worst]) < math.inf:
        return f"{lowest}, and no year is clearly the worst. The chance of failure in one year is up to {chance}."
    return f"{lowest}, in the year {by_year.years[worst]:g} from today. The chance of failure in that year is {chance}."


def _doubts_of_damage(scenario: Any) -> list[str]:
    damage = getattr(scenario, "scenario", scenario).damage
    return [f"Note that {doubt}." for doubt in damage._open_questions] if damage else []


def of_assessment(found: Any, job: Job) -> list[str]:
    targets = targets_of(job)
    reached = _reached(found, targets)
    lines = [_verdict(found, job, name, targets[name], *each) for name, each in reached.items()]
    lines.append(
        f"The chance that it fails in the next {found.scenario.period} is {odds(found.pf)}, given that it has stood "
        f"until today. That is a reliability index β of {found.beta:.2f}."
    )
    unanswered = _is_under_a_year(found) and targets.get("target_annual_beta") is not None
    if unanswered:
        lines.insert(
            0,
            f"The annual target gets no verdict, because a β for {found.scenario.period} leaves out the rest of the "
            "year. Give a period of 1 y or more, or a target_beta for this period.",
        )
    if found.by_year and not _is_under_a_year(found):
        lines.append(_worst_year(found.by_year))
    lines.append(found._service.survived_in_words())
    lines += _doubts_of_damage(found._service.member)
    if found.proof_load:
        lines.append(
            f"All this holds only if it first passes a proof test with {found._service.test_in_words()}. The chance "
            f"that the test breaks it is {odds(found.proof_pf)}."
        )
    if isinstance(job.member, td.Beam):
        lines.append(
            f"By the ordinary check of EN 1995-1-1 its utilisation is {job.check()['utilisation'][0]:.2f}. "
            "That check sees only the 50-year load, and β the rarer ones too, so the two need not agree."
        )
    lines += [
        f"The annual maximum of {name} is {fitted.annual_max.family}. Another family can change β by 1 or more."
        for name, fitted in job.sources.fits.items()
        if hasattr(fitted, "annual_max")
    ]
    return (
        lines
        + ["No target was given, so this is no verdict."] * (not reached and not unanswered)
        + [_UNSETTLED] * (not found.converged)
    )


def of_calibration(found: Any, job: Job, doubt: Any) -> list[str]:
    lines = [
        f"The load-duration factor k_mod is {found.factor:.2f}.",
        f"A member under these loads for {found.scenario.period} may be designed for "
        f"{found.factor:.0%} of its short-term "
        f"strength, and then has the same reliability index, β = {found.target_beta:g}, as one that takes no damage.",
        f"That β also needs a material factor γ_M of {found.gamma_m:.2f}, so that the design strength is "
        f"{found.phi_long_term:.0%} of the characteristic one. With a smaller γ_M, this k_mod gives a lower β.",
    ]
    if doubt is not None and "factor" in doubt.all_shares:
        low, high = doubt.interval("factor")
        lines.append(
            f"The doubt in {' and '.join(doubt.shares)} alone puts it between {low:.3f} and "
            f"{high:.3f}, with a probability of 90%."
        )
    for fitted in [each for each in job.sources.fits.values() if getattr(each, "record", None)]:
        band = fitted.annual_max.return_levels([50]).rows[0]
        lines.append(
            f"The 50-year ground snow load is {band['load']:.3g} kPa (90% between {band['low']:.3g} "
            f"and {band['high']:.3g}), "
            f"from {len(fitted.record.winters)} winters."
        )
    return lines + _doubts_of_damage(found.scenario) + [_UNSETTLED] * (not found.converged)
