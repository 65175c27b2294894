"""One page that an engineer can hand on."""

import importlib.resources
from typing import Any, cast

import numpy as np

import timberdol as td
from timberdol._basics import checks as check
from timberdol._basics.stated import job_of
from timberdol._basics.writing import FilePath, check_ending, write_atomically
from timberdol._model.service import Service

from . import sections
from .findings import of_assessment, of_calibration, of_code_calibration

_DRAWS = 100


def report(
    found: Any, path: FilePath, *, title: str | None = None, uncertainty: Any = None, **options: Any
) -> None:
    """Write a result as one self-contained HTML page that prints on A4.

    It also finds what decides the answer. If the scenario's file named data, it finds the doubt that they leave.

    Parameters
    ----------
    found : assess.Assessment, Calibration, studies.CodeCalibration or studies.Station
        The result.
    path : str or path-like
        The file to write.
    title : str, optional
        The heading, by default the title in the scenario's file.
    uncertainty : studies.Uncertainty, optional
        A study of your own, to show under "How sure it is".
    **options
        `workers` and `progress`, for the further work.

    Examples
    --------
    >>> td.report(td.calibrate(td.presets.glulam_roof(), 3.0, rng=1), "roof.html", title="Roof of hall B")
    """
    check_ending(path, "a report", ".html")
    for module in "jinja2", "matplotlib":
        check.extra(module, "report")
    kind = "Calibration"
    if isinstance(found, td.studies.CodeCalibration):
        finding, parts = of_code_calibration(found), sections.of_code(found)
        return _write(path, found, title=title or "Calibration of a code", finding=finding, sections=parts)
    if isinstance(found, td.studies.Station):
        found, uncertainty, kind = found.calibration, uncertainty or found.uncertainty, "Snow station"
    if not isinstance(found, td.Calibration | td.assess.Assessment) or np.ndim(getattr(found, "phi", 0)):
        raise TypeError(
            f"found must be an Assessment at one phi, a Calibration, a CodeCalibration or a Station, "
            f"got {check.brief(found)}"
        )
    whole = cast(Any, found.scenario)
    job = job_of(whole) or td.Job(member=whole)
    question: dict[str, Any] = {"limit_state": found.limit_state, "rng": found.seed} | options
    if isinstance(found, td.Calibration):
        question, error, service = (
            question | {"target_beta": found.target_beta},
            found.factor_se,
            Service(whole),
        )
    else:
        question |= {"phi": found.phi, "age": found.age, "past": found.past, "proof_load": found.proof_load}
        error, kind, service = found.beta_se, "Assessment", found._service
    if uncertainty is None and job.sources.fits:
        uncertainty = td.studies.uncertainty(whole, sources=job.sources.fits, draws=_DRAWS, **question)
    if isinstance(found, td.Calibration):
        caption = "β against the resistance factor φ, without damage and with it."
        curves = sections.picture(lambda ax: sections.beta_phi(found, options, ax), caption)
        finding, results = of_calibration(found, job, uncertainty), [("pre", str(found)), curves]
    else:
        finding, results = of_assessment(found, job), [("pre", str(found))]
        if uncertainty is not None and "beta" in uncertainty.all_shares:
            low, high = uncertainty.interval("beta")
            finding.append(
                f"The data leave β in doubt by about ±{(high - low) / 2:.1f}, at 90%: see “How sure it is”."
            )
        if by_year := found.by_year:
            target = job.target_annual_beta
            results.append(
                sections.picture(
                    lambda ax: td.plot.beta_over_time(by_year, target=target, ax=ax),
                    "The annual β, in years from today.",
                )
            )
    parts = [
        sections.inputs(found, job),
        ("Data used and set aside", list(sections.data_used(job))),
        ("Results", results),
        ("What decides the answer", list(sections.what_decides(whole, question))),
        ("How sure it is", list(sections.how_sure(uncertainty, error))),
    ]
    heard = [*job.sources.doubts, *job.sources.poor_fits(), *service.doubts(found.limit_state)]
    finding += [f"Take care: {each}." for each in heard]
    return _write(path, found, title=title or job.title or kind, finding=finding, sections=parts)


def _write(path: FilePath, found: Any, **content: Any) -> None:
    jinja = check.extra("jinja2", "report")
    source = importlib.resources.files(__name__).joinpath("page.html").read_text(encoding="utf-8")
    page = jinja.Environment(autoescape=True, undefined=jinja.StrictUndefined).from_string(source)
    text = page.render(**content, version=getattr(found, "version", td.__version__), seed=found.seed)
    write_atomically(path, text.encode())
