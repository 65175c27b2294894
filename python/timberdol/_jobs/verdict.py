"""The result of assessing a job."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from timberdol._analyses.over_time import ReliabilityOverTime
from timberdol._basics.result import Result, result
from timberdol._basics.table import Table
from timberdol._core import __version__

from . import stored, words

if TYPE_CHECKING:
    from .job import Job


@result
class CheckResult(Result):
    """One check in a `Verdict`.

    Attributes
    ----------
    beta, beta_se, pf : float
        The reliability index over the period, its standard error, and the probability of failure in this check.
    one_sided : bool
        Whether no failure was found at all. `beta` is then only a bound.
    utilisation : float or None
        That of the code's check. It is None where none of the code's combinations causes this stress.
    combination : str or None
        The combination that gives it.
    target_beta : float or None
        Deflection has a target of its own. The checks of strength share the member's.
    meets : bool or None
        For deflection: whether it meets that target, and keeps any other limits by the code.
    by_year : Table or None
        For deflection: the probability ``pf`` of having passed the limit by each ``year`` from today, since it was new.

    Examples
    --------
    >>> member = td.Member(material="C24", section="45x195 mm", span="3.6 m", spacing="600 mm")
    >>> job = td.Job(member=member, loads=[td.Load("floor", action="imposed", value="2 kN/m2")])
    >>> round(job.assess(rng=1).checks["bending"].utilisation, 2)
    0.71
    """

    beta: float
    beta_se: float
    pf: float
    one_sided: bool = False
    utilisation: float | None = None
    combination: str | None = None
    target_beta: float | None = None
    meets: bool | None = None
    by_year: Table | None = None

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return super().to_dict() | {"by_year": self.by_year and self.by_year.to_dict()}

    def _columns(self) -> Mapping[str, Any]:
        return {name: [value] for name, value in self.to_dict().items() if name != "by_year"}

    def _text(self) -> str:
        return f"β {words.beta_of(self)}" + (
            "" if self.utilisation is None else f", utilisation {self.utilisation:.2f}"
        )


@result
class Verdict(Result):
    """The result of `Job.assess`. Its figures are for the strength of the whole member, and deflection stands apart.

    Attributes
    ----------
    meets : bool or None
        Whether the member meets every target of strength. It is None where there is no verdict on the member: an older
        job has no target, or its one stress is not the one that governs.
    beta, beta_se, pf : float
        The reliability index over the period from today, given survival until today, with its standard error and the
        probability of failure.
    one_sided : bool
        Whether no history failed or all did. `beta` is then only a bound.
    annual_beta, annual_beta_se : float or None
        That of the worst year. A period of less than a year has none.
    target_beta, target_annual_beta : float or None
        The targets: the job's, or else the β that the code gives a new member like this one that just passes.
    is_close : bool
        Whether β lies within three standard errors of its target.
    utilisation : float or None
        The largest by the code's checks of strength.
    governing : str
        The check with the lowest β.
    checks : mapping of str to CheckResult
        Each check by name, with "deflection" among them if the member has a limit.
    by_year : ReliabilityOverTime or None
        β until and in some years from today.
    survival : float
        The probability that the member, when new, would survive until today.
    proof_pf : float or None
        The probability that the proof test breaks it.
    alternatives : Table
        β, the target and the verdict under other damage models and families of snow.
    reasons : Table
        Where β and the code's check disagree: each step from the member that the code designs to this one.
    not_checked, assumptions, doubts : tuple of str
        What the verdict leaves out, what it takes for granted, and the warnings that came with it.
    converged : bool
        Whether β has the error that was asked for.
    job : Job
        The job that was assessed.
    target_se, seed, version
        What is needed to repeat the result.

    Examples
    --------
    >>> member = td.Member(material="C24", section="45x195 mm", span="3.6 m", spacing="600 mm")
    >>> found = td.Job(member=member, loads=[td.Load("floor", action="imposed", value="2 kN/m2")]).assess(rng=1)
    >>> found.meets, found.governing
    (True, 'bending')
    """

    meets: bool | None
    beta: float
    beta_se: float
    pf: float
    one_sided: bool
    annual_beta: float | None
    annual_beta_se: float | None
    target_beta: float | None
    target_annual_beta: float | None
    is_close: bool
    utilisation: float | None
    governing: str
    checks: Mapping[str, CheckResult]
    by_year: ReliabilityOverTime | None
    survival: float
    proof_pf: float | None
    alternatives: Table
    reasons: Table
    not_checked: tuple[str, ...]
    assumptions: tuple[str, ...]
    doubts: tuple[str, ...]
    converged: bool
    job: Job
    target_se: float
    seed: int
    version: str = __version__

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        nested = {name: getattr(self, name).to_dict() for name in ("alternatives", "reasons")}
        nested |= {
            "checks": {k: v.to_dict() for k, v in self.checks.items()},
            "by_year": self.by_year and self.by_year.to_dict(),
        }
        return {name: each for name, each in super().to_dict().items() if name != "job"} | nested

    def _columns(self) -> Mapping[str, Any]:
        names = ("beta", "beta_se", "pf", "utilisation", "combination")
        return {"check": list(self.checks)} | {
            name: [getattr(each, name) for each in self.checks.values()] for name in names
        }

    def _text(self) -> str:
        return words.whole_text(self)

    def _table(self) -> dict[str, Any]:
        return self.to_dict() | stored.table_of(self.job)

    @classmethod
    def _from_table(cls, table: Mapping[str, Any]) -> Self:
        job, own = stored.job_from(table), stored.fields_from(cls, table)
        own["checks"] = {}
        for name, given in table["checks"].items():
            figures = stored.fields_from(CheckResult, given)
            figures["by_year"] = given["by_year"] and stored.table_from(given["by_year"])
            own["checks"][name] = CheckResult(**figures)
        if table["by_year"]:
            arrays = {
                k: np.array([math.inf if x is None else x for x in v], float)
                for k, v in table["by_year"].items()
                if isinstance(v, list)
            }
            own["by_year"] = ReliabilityOverTime(**table["by_year"] | arrays, scenario=job.scenario())
        own |= {name: stored.table_from(table[name]) for name in ("alternatives", "reasons")}
        return cls(**own, job=job)

    def _repeat(self, workers: int | None) -> Verdict:
        return self.job.assess(beta_se=self.target_se, rng=self.seed, workers=workers)
