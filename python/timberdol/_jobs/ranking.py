"""Many members from one job, with the worst first."""

from __future__ import annotations

import dataclasses
import hashlib
import json
import math
import os
import threading
import warnings
from collections.abc import Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

from timberdol._basics import checks as check
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._basics.sources import checksum
from timberdol._basics.table import Table
from timberdol._basics.writing import FilePath
from timberdol._sweeps.checkpoint import Checkpoint
from timberdol._sweeps.pool import Stoppable, check_executor, run_all

from . import assessing, capacity_search, deflection, spreadsheet
from .data_files import DataFiles
from .estimates import Estimator
from .one_stress import OneStress
from .spreadsheet import Row
from .unknowns import OTHER_UNKNOWNS
from .whole import WholeMember

if TYPE_CHECKING:
    from .job import Job

FIGURES = (
    "meets",
    "beta",
    "beta_se",
    "target_beta",
    "annual_beta",
    "target_annual_beta",
    "utilisation",
    "governing",
)
FURTHER = ("deflection", "capacity_by_code", "capacity_by_reliability", "capacity_unit", "notes", "error")


@dataclasses.dataclass(frozen=True)
class Request:
    capacity: str | None
    beta_se: float
    #: Those of the table's reader.
    options: Mapping[str, Any]


def _changed(job: Job, changes: Mapping[str, Any]) -> Job:
    """An error names the cell that causes it, where one alone does."""
    try:
        return job.changed(changes)
    except (TypeError, ValueError) as error:
        for key, value in changes.items():
            try:
                job.changed({name: each for name, each in changes.items() if name != key})
            except (TypeError, ValueError) as still:
                if str(still) == str(error):
                    continue
            raise ValueError(f"{key} is {value!r}: {error}") from None
        raise ValueError(str(error)) from None


def work(
    template: Job,
    changes: Mapping[str, Any],
    request: Request,
    seed: int,
    stop: threading.Event | None = None,
) -> dict[str, Any]:
    """One member's figures. All members have one seed, so that like ones rank as their true values do."""
    job = _changed(template, changes)
    subject, estimator = job._subject, Estimator(request.beta_se, seed, Stoppable(stop))
    notes, counting = [*job.sources.poor_fits(), *subject.doubts()], estimator.screen(subject)[1]
    years = [] if job.target_annual_beta is None else assessing.years_of(subject)
    judged = assessing.judge(subject, estimator, counting, years)
    withheld = subject.limit_of_verdict() if isinstance(subject, OneStress) else None
    notes += [
        each
        for each in (withheld, judged.answer.doubt, "too close to call" if judged.is_close else None)
        if each
    ]
    checks = (
        subject.check().rows
        if isinstance(subject, WholeMember) or (isinstance(subject, OneStress) and subject.beam)
        else []
    )
    figures = {
        "meets": None if withheld and judged.meets else judged.meets,
        "beta": judged.period["beta"],
        "beta_se": None if judged.period["one_sided"] else judged.period["beta_se"],
        "target_beta": judged.target_beta,
        "annual_beta": judged.worst_year and judged.worst_year[1]["beta"],
        "target_annual_beta": judged.target_annual_beta,
        "utilisation": max(
            (row["utilisation"] for row in checks if row["check"] != "deflection"), default=None
        ),
        "governing": counting[0],
        "margin": min(judged.margins, default=(judged.period["beta"],))[0],
        "notes": "; ".join(notes) or None,
    }
    if isinstance(subject, WholeMember) and subject.every_deflection:
        figures["deflection"] = deflection.utilisation(subject, "")
    if request.capacity is not None:
        most = capacity_search.find(job, request.capacity, None, estimator)
        figures |= {
            "capacity_by_code": most.by_code,
            "capacity_by_reliability": most.by_reliability,
            "capacity_unit": most.unit,
        }
    return figures


def _rows(job: Job, table: Any, request: Request) -> list[Row]:
    if table is not None:
        return spreadsheet.rows_of(table, job._table(), request.options)
    if not job.forces or request.options:
        raise ValueError(
            "rank needs a table of members, unless the job has forces and no option of a reader is given, got None"
        )
    return [
        Row(f"member {name}", {}, {"forces.member": name})
        for name in DataFiles(job.sources).forces(job.forces)
    ]


def _refuse_bad_columns(job: Job, rows: list[Row], request: Request) -> None:
    """A mistyped name would otherwise fail every row in the same way."""
    for key, value in {key: value for row in rows for key, value in row.changes.items()}.items():
        try:
            job.changed({key: value})
        except (TypeError, ValueError) as error:
            if "is not a known key" in str(error) or f"' in {key} must be" in str(error):
                raise ValueError(f"the column {key!r} is for no key of the job: {error}") from None
    if taken := sorted(rows[0].labels.keys() & {*FIGURES, *FURTHER, "row"} - {"notes"}):
        raise ValueError(f"a column must not take the name of a result, got {taken[0]!r}")
    if request.capacity is not None:
        check.choice("capacity", request.capacity, [*(load.name for load in job.loads), *OTHER_UNKNOWNS])


def _name(job: Job, row: Row) -> str:
    """What a checkpoint knows a member by. It changes with the content of any file that the row names."""
    paths = (
        os.path.join(job.sources.folder or ".", each)
        for each in row.changes.values()
        if isinstance(each, str)
    )
    return json.dumps(
        [row.error or row.changes, [checksum(path) for path in paths if os.path.isfile(path)]], sort_keys=True
    )


def _checked(figures: dict[str, Any]) -> dict[str, Any]:
    if not (
        figures.keys() >= set(FIGURES)
        and isinstance(figures["beta"], float)
        and isinstance(figures["margin"], float)
    ):
        raise ValueError("a member's figures are not numbers")
    return figures


def _tabulated(rows: list[Row], figures: list[dict[str, Any]]) -> Table:
    keys = dict.fromkeys(key for row in rows for key in row.changes)
    always = {*FIGURES, "error"} - {"annual_beta", "target_annual_beta"}
    names = [
        name
        for name in (*FIGURES, *FURTHER)
        if name in always or any(x.get(name) is not None for x in figures)
    ]
    listed = []
    for row, own in sorted(zip(rows, figures, strict=True), key=lambda each: each[1].get("margin", math.inf)):
        labels = {f"{name} (given)" if name in names else name: each for name, each in row.labels.items()}
        found = own | ({"error": f"{row.place}: {own['error']}"} if "error" in own else {})
        listed.append(
            {"row": row.place}
            | labels
            | {key: row.changes.get(key) for key in keys}
            | {name: found.get(name) for name in names}
        )
    return Table._of(listed)


def rank(
    job: Job,
    table: Any,
    request: Request,
    checkpoint: FilePath | None,
    executor: Any,
    rng: Rng,
    workers: int | None,
    progress: bool | None,
) -> Table:
    check.positive("beta_se", request.beta_se)
    check_executor(executor)
    rows, seed, stored = _rows(job, table, request), seed_from(rng), None
    _refuse_bad_columns(job, rows, request)
    names, done = [_name(job, row) for row in rows], dict[str, dict[str, Any]]()
    if checkpoint is not None:
        described = json.dumps([job._table(), job.sources.files], sort_keys=True, default=dict)
        asked = {
            "job": hashlib.sha256(described.encode()).hexdigest(),
            "capacity": request.capacity,
            "beta_se": request.beta_se,
        }
        stored = Checkpoint(checkpoint, asked | {"seed": seed}, _checked, any_seed=rng is None)
        seed, done = stored.seed, stored.done
    done |= {name: {"error": row.error} for name, row in zip(names, rows, strict=True) if row.error}
    waiting = {name: row.changes for name, row in zip(names, rows, strict=True) if name not in done}
    cases = ((name, (job, changes, request, seed)) for name, changes in waiting.items())
    with (
        Runner(workers, progress, " members") as runner,
        closing(run_all(work, cases, executor, runner.workers)) as finished,
    ):
        for count, (name, figures) in enumerate(finished, 1):
            done[name] = figures
            if stored and "error" not in figures:
                stored.add(name, figures)
            runner.progress(count, len(waiting))
    found = _tabulated(rows, [done[name] for name in names])
    if errors := [error for error in found.columns["error"] if error]:
        warnings.warn(
            f"{len(errors)} of {len(rows)} members could not be assessed. The first is on {errors[0]}",
            stacklevel=3,
        )
    vars(found)["_ranked"] = job, seed
    return found
