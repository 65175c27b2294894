"""Pages that an engineer can hand on."""

import dataclasses
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

import timberdol as td
from timberdol._basics import checks as check
from timberdol._basics.writing import FilePath, check_ending

from . import page


def report(
    found: Any,
    path: FilePath,
    *,
    title: str | None = None,
    uncertainty: Any = None,
    capacities: "Sequence[td.Capacity] | None" = None,
    command: str | None = None,
    **options: Any,
) -> None:
    """Write a result as one self-contained HTML page that prints on A4.

    A `Verdict` becomes a calculation sheet, which also shows the member before any change of today. The report on a
    scenario also finds what decides the answer, and the doubt that the data of its file leave.

    Parameters
    ----------
    found : Verdict, Table, fit.ProductFit, fit.CreepFit, Calibration, CodeCalibration, Station or Assessment
        The result. A table must be one from `Job.rank`.
    path : str or path-like
        The file to write.
    title : str, optional
        The heading, by default the title of the job.
    uncertainty : studies.Uncertainty, optional
        For a scenario: a study of your own, to show under "How sure it is".
    capacities : sequence of Capacity, optional
        For a verdict: what its first page says may be added. By default the sheet finds the capacity of each new load,
        or else that of a further permanent load.
    command : str, optional
        The command or the script that repeats the result.
    **options
        `workers` and `progress`, for the further work.

    Examples
    --------
    >>> member = td.Member(material="C24", section="45x195 mm", span="3.6 m", spacing="600 mm")
    >>> found = td.Job(member=member, loads=[td.Load("floor", action="imposed", value="2 kN/m2")]).assess(rng=1)
    >>> td.report(found, "joist.html", title="Joists of the first floor")
    """
    check_ending(path, "a report", ".html")
    for module in "jinja2", "matplotlib":
        check.extra(module, "report")
    for name in options:
        check.choice("each option", name, ("workers", "progress", "rng", "limit_state"))
    if capacities is not None and not isinstance(found, td.Verdict):
        raise ValueError(f"capacities are for the report on a Verdict, got one on {type(found).__name__}")
    made, seed = _of_a_job(found, capacities, options) or _of_another(found, uncertainty, options)
    if uncertainty is not None and made.limits != page.OF_ONE_STRESS:
        raise ValueError(f"uncertainty is for the report on a scenario, got one on {type(found).__name__}")
    if command is None and isinstance(found, td.Verdict):
        command = f"timberdol assess job.toml --rng {found.seed} --beta-se {found.target_se:g}"
    made = dataclasses.replace(made, title=title or made.title)
    page.write(made, path, version=getattr(found, "version", td.__version__), seed=seed, command=command)


def _of_a_job(found: Any, capacities: Any, options: dict[str, Any]) -> tuple[page.Page, int] | None:
    """The page, and the seed behind it."""
    from . import ranking, sheet

    if isinstance(found, td.Verdict):
        for each in capacities or ():
            if check.instance("each of capacities", each, td.Capacity, "a Capacity").job != found.job:
                raise ValueError(
                    f"capacities must be those of the verdict's job, got that of {each.name!r} in another"
                )
        with warnings.catch_warnings():
            # The verdict has them already.
            warnings.simplefilter("ignore", UserWarning)
            warnings.simplefilter("default", td.AccuracyWarning)
            return sheet.of_verdict(found, capacities, options), found.seed
    if isinstance(found, td.Table) and "_ranked" in vars(found):
        job, seed = vars(found)["_ranked"]
        return ranking.of_ranking(found, job), seed
    return None


def _of_another(found: Any, uncertainty: Any, options: dict[str, Any]) -> tuple[page.Page, int | None]:
    from . import committee, one_stress

    if isinstance(found, td.Calibration):
        return one_stress.of_calibration(found, uncertainty, options), found.seed
    if isinstance(found, td.assess.Assessment) and not np.ndim(found.phi):
        return one_stress.of_assessment(found, uncertainty, options), found.seed
    if isinstance(found, td.studies.Station):
        made = one_stress.of_calibration(found.calibration, uncertainty or found.uncertainty, options, found)
        return made, found.calibration.seed
    if isinstance(found, td.studies.CodeCalibration):
        return committee.of_code_calibration(found), found.seed
    if isinstance(found, td.fit.ProductFit | td.fit.CreepFit):
        from . import laboratory

        if isinstance(found, td.fit.CreepFit):
            return laboratory.of_creep(found), None
        return laboratory.of_product(found), found.seed
    raise TypeError(
        "found must be a Verdict, a ranking, a ProductFit, an Assessment at one "
        "phi, a Calibration, a CodeCalibration or "
        f"a Station, got {check.brief(found)}"
    )
