"""The report on a scenario of one stress: a calibration, a station or an assessment."""

from typing import Any

import timberdol as td
from timberdol._basics.stated import job_of
from timberdol._model.service import Service

from . import findings, page, sections
from .page import Block, Outcome, Page, picture, table

_DRAWS = 100


def _job(found: Any) -> td.Job:
    job: td.Job | None = job_of(found.scenario)
    return job if job and not isinstance(job.member, td.Member) else td.Job(member=found.scenario)


def _doubt(found: Any, question: dict[str, Any], given: Any) -> Any:
    fits = _job(found).sources.fits
    if given is None and fits:
        return td.studies.uncertainty(found.scenario, sources=fits, draws=_DRAWS, **question)
    return given


def _parts(
    found: Any, results: list[Block], question: dict[str, Any], doubt: Any, error: float
) -> list[page.Section]:
    job = _job(found)
    return [
        sections.inputs(found, job),
        ("Data used and set aside", list(sections.data_used(job))),
        ("Results", results),
        ("What decides the answer", list(sections.what_decides(found.scenario, question))),
        ("How sure it is", list(sections.how_sure(doubt, error))),
    ]


def _warnings(found: Any, service: Service) -> list[str]:
    sources = _job(found).sources
    return [
        f"Take care: {each}."
        for each in (*sources.doubts, *sources.poor_fits(), *service.doubts(found.limit_state))
    ]


def of_calibration(
    found: td.Calibration, uncertainty: Any, options: dict[str, Any], station: Any = None
) -> Page:
    job = _job(found)
    question = {
        "limit_state": found.limit_state,
        "rng": found.seed,
        "target_beta": found.target_beta,
    } | options
    doubt = _doubt(found, question, uncertainty)
    caption = "β against the resistance factor φ, without damage and with it."
    results = [("pre", str(found)), picture(lambda ax: sections.beta_phi(found, options, ax), caption)]
    finding = findings.of_calibration(found, job, doubt)
    if station and len(station._models()):
        finding[:1] = station._headline()
        results.append(
            table({"Damage model": x["model"], "k_mod": f"{x['factor']:.3f}"} for x in station._models().rows)
        )
    return Page(
        title=job.title or ("Snow station" if station else "Calibration"),
        finding=finding + _warnings(found, Service(found.scenario)),
        sections=_parts(found, results, question, doubt, found.factor_se),
        limits=page.OF_ONE_STRESS,
    )


def _banner(found: Any, job: td.Job, finding: list[str]) -> tuple[Outcome, str]:
    met = list(findings.verdicts(found, job).values())
    if any("too close to call" in line for line in finding[: len(met)]):
        return "open", "TOO CLOSE TO CALL"
    if False in met:
        return "fail", "DOES NOT MEET THE TARGET"
    return (
        ("pass", "MEETS THE TARGET, in the one stress that was checked")
        if met and all(met)
        else ("open", "NO VERDICT")
    )


def of_assessment(found: td.assess.Assessment, uncertainty: Any, options: dict[str, Any]) -> Page:
    job = _job(found)
    question = {"limit_state": found.limit_state, "rng": found.seed, "phi": found.phi} | options
    question |= {"age": found.age, "past": found.past, "proof_load": found.proof_load}
    doubt, finding = _doubt(found, question, uncertainty), findings.of_assessment(found, job)
    results: list[Block] = [("pre", str(found))]
    if doubt is not None and "beta" in doubt.all_shares:
        low, high = doubt.interval("beta")
        finding.append(
            f"The data leave β in doubt by about ±{(high - low) / 2:.1f}, at 90%: see “How sure it is”."
        )
    if found.by_year:
        results.append(
            picture(
                lambda ax: td.plot.beta_over_time(found.by_year, target=job.target_annual_beta, ax=ax),
                "The annual β, in years from today.",
            )
        )
    return Page(
        title=job.title or "Assessment",
        banner=_banner(found, job, finding),
        finding=finding + _warnings(found, found._service),
        sections=_parts(found, results, question, doubt, found.beta_se),
        limits=page.OF_ONE_STRESS,
    )
