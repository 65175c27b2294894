"""Runs the cases of a sweep on threads, an executor or a Dask cluster."""

import dataclasses
import itertools
import math
import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from typing import Any

from numpy.typing import ArrayLike

from timberdol import _core
from timberdol._analyses import reliability
from timberdol._analyses.calibrate import is_bounded, overload_bound
from timberdol._basics import checks as check
from timberdol._basics.checks import AccuracyWarning
from timberdol._basics.choices import LIMIT_STATES, LimitState
from timberdol._basics.runner import Rng, Runner
from timberdol._basics.stated import stated_service, unused_service
from timberdol._basics.table import Table
from timberdol._basics.units import Duration
from timberdol._basics.writing import FilePath
from timberdol._model.analysed import Structure, require_design, resistance_factors
from timberdol._model.history import LoadHistory
from timberdol._model.service import Service

from .cases import CALIBRATION, MAX_CASES, Case, Task, service_of, work
from .checkpoint import of_sweep
from .optimum import Sweep
from .pool import check_executor, run_all


def sweep(
    cases: Iterable[Case] | Mapping[str, Structure],
    *,
    target_beta: float | None = None,
    phi: ArrayLike | None = None,
    age: Duration | None = None,
    past: Mapping[str, LoadHistory] | None = None,
    proof_load: Mapping[str, float | LoadHistory] | float | LoadHistory | None = None,
    proof_duration: Duration = "1 h",
    limit_state: LimitState = "either",
    beta_se: float = 0.005,
    factor_se: float = 0.002,
    max_histories: int = reliability.MAX_HISTORIES,
    rng: Rng = None,
    checkpoint: FilePath | None = None,
    executor: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Calibrate many scenarios to a target β, or find their β at given values of φ.

    Give exactly one of `target_beta` and `phi`.

    Parameters
    ----------
    cases : iterable of Case, or mapping of str to Scenario or System
        The scenarios, each with a different name.
    target_beta : float, optional
        The target reliability index, to which each case is calibrated.
    phi : float or array_like, optional
        The resistance factors at which the β of each case is wanted.
    age, past, proof_load, proof_duration : optional
        What an existing member has been through, as in `assess.further_service`. Each β is then for the period from
        today, given survival. A scenario from a file has the age and the proof load of that file.
    limit_state : str, default "either"
        What counts as failure. `timberdol.reliability` explains the six limit states.
    beta_se : float, default 0.005
        The standard error to reach for each β.
    factor_se : float, default 0.002
        The standard error to reach for each load-duration factor.
    max_histories : int, default 4194304
        The largest number of load histories to sample for one estimate.
    rng : int or numpy.random.Generator, optional
        The seed of the random numbers. If it is left out, each call draws a new seed.
    checkpoint : str or path-like, optional
        A file to which each case is written when it finishes. The same sweep resumes from this file after an
        interruption. A different sweep is refused.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run the cases, in place of local threads. It does not change the result.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.
    progress : bool, optional
        Whether long work shows a progress bar. By default it does on a terminal and in a notebook.

    Returns
    -------
    Sweep
        A table with a row for each case, or for each case and φ.

    Notes
    -----
    If a case fails, the others go on. The failure is reported in the column ``error``, and the case is tried
    again when the sweep resumes.

    Examples
    --------
    >>> cases = td.Case.grid(td.presets.glulam_roof, design=["lrfd"], model=["SS", "EK"])
    >>> found = td.sweep(cases, target_beta=2.5, rng=1)
    >>> found["model"].tolist(), round(found.best_factor().value, 1)
    (['SS', 'EK'], 0.7)
    """
    listed = _listed(cases)
    known = [case for case in listed if not callable(case.scenario)]
    built = phi is None and target_beta is None and sum(case.scenario.built for case in known) == len(listed)
    for case in known if target_beta is not None else ():
        require_design(case.scenario, f"target_beta, in the case {case.name!r},")
    if (phi is None) == (target_beta is None) and not built:
        raise ValueError(f"sweep takes exactly one of target_beta and phi, got {target_beta} and {phi!r}")
    options, _ = reliability.sampling(
        check.choice("limit_state", limit_state, LIMIT_STATES), 1, max_histories, None, rng
    )
    task = Task(
        phi=None
        if target_beta is not None
        else tuple(
            sorted(
                {each for case in known for each in resistance_factors(case.scenario, phi)}
                or check.array("phi", phi).ravel().tolist()
            )
        ),
        target_beta=None if target_beta is None else check.target_beta(target_beta),
        limit_state=limit_state,
        beta_se=check.number("beta_se", beta_se),
        factor_se=check.number("factor_se", factor_se),
        max_histories=options["max_histories"],
        seed=options["seed"],
    )
    _core.check_goals(task.phi, task.target_beta, task.beta_se, task.factor_se)
    check_executor(executor)
    stated = stated_service(age=age, past=past, proof_load=proof_load, proof_duration=proof_duration)
    if stated and target_beta is not None:
        raise ValueError(
            f"target_beta designs new members, so it takes no age, past or proof_load, got {target_beta}"
        )
    subjects = {case.name: _subject(case, stated, task) for case in listed}
    stored = None if checkpoint is None else of_sweep(checkpoint, listed, stated, task, any_seed=rng is None)
    task, done = (dataclasses.replace(task, seed=stored.seed), stored.done) if stored else (task, {})
    waiting = {name: subject for name, subject in subjects.items() if name not in done}
    _warn_of_doubts(waiting, task)
    arguments = ((name, (name, subject, stated, task)) for name, subject in waiting.items())
    with (
        Runner(workers, progress, " cases") as runner,
        closing(run_all(work, arguments, executor, runner.workers)) as finished,
    ):
        for name, figures in finished:
            done[name] = figures
            if stored and "error" not in figures:
                stored.add(name, figures)
            runner.progress(len(done), len(listed))
    return _tabulate(listed, done, task)


def _listed(cases: Iterable[Case] | Mapping[str, Structure]) -> list[Case]:
    given = (Case(*item) for item in cases.items()) if isinstance(cases, Mapping) else cases
    listed = [
        check.instance("each of cases", case, Case, "a Case")
        for case in itertools.islice(given, MAX_CASES + 1)
    ]
    check.whole("the number of cases", len(listed), 1, MAX_CASES)
    for first, second in itertools.pairwise(sorted(case.name for case in listed)):
        if first == second:
            raise ValueError(f"cases must have different names, got {first!r} twice")
    return listed


def _subject(case: Case, stated: Mapping[str, Any], task: Task) -> Any:
    """A scenario's file is not sent to a worker with it, so its service is found here."""
    try:
        return case.scenario if callable(case.scenario) else service_of(case.scenario, stated, task)
    except ValueError as error:
        raise ValueError(f"in the case {case.name!r}: {error}") from None


def _warn_of_doubts(subjects: Mapping[str, Any], task: Task) -> None:
    """Here, since a warning on a worker may never be seen. Each kind is given once, for its first case."""
    first: dict[str, tuple[Warning, list[str]]] = {}
    for name, service in subjects.items():
        if isinstance(service, Service):
            unused = [] if task.target_beta is None else unused_service(service.structure)
            for doubt in [*map(UserWarning, unused), *service.doubts(task.limit_state)]:
                first.setdefault(re.sub(r"[-+\d.e]+", "", str(doubt)), (doubt, []))[1].append(name)
    for doubt, names in first.values():
        others = f" and {len(names) - 1:,} more" * (len(names) > 1)
        warnings.warn(f"in the case {names[0]!r}{others}: {doubt}", type(doubt), stacklevel=3)


def _tabulate(cases: list[Case], done: dict[str, dict[str, Any]], task: Task) -> Sweep:
    rows, curves, doubtful = [], [], 0
    names = ("phi", "beta", "beta_se", "pf", "one_sided") if task.target_beta is None else CALIBRATION
    found = {case.name: {**case.labels, **done[case.name].get("labels", {})} for case in cases}
    labels = dict.fromkeys(label for each in found.values() for label in each)
    for case in cases:
        figures, known = (
            done[case.name],
            {"case": case.name, **labels, **found[case.name], "weight": case.weight},
        )
        points = [
            point | ({"beta_se": math.inf} if point["one_sided"] else {})
            for point in figures.get("curve", ())
        ]
        curves += [
            {"case": case.name, "weight": case.weight}
            | {key: point[key] for key in ("phi", "beta", "beta_se")}
            for point in points
        ]
        for source in points if points and task.target_beta is None else [figures]:
            rows.append(known | {key: source.get(key) for key in (*names, "converged", "error")})
            rows[-1] |= {"phi": None} if getattr(case.scenario, "built", False) else {}
            doubtful += source.get("converged") is False
    failed = [row for row in rows if row["error"] is not None]
    if failed:
        message = (
            f"{len(failed)} of the cases failed; the first, {failed[0]['case']!r}, with: {failed[0]['error']}"
        )
        warnings.warn(message, AccuracyWarning, stacklevel=3)
    if any(is_bounded(task.limit_state, row.get("factor") or 0) for row in rows):
        warnings.warn(f"some factors are near 1. {overload_bound(task.limit_state)}", stacklevel=3)
    if doubtful:
        warnings.warn(
            f"{doubtful} rows did not converge: see the column converged", AccuracyWarning, stacklevel=3
        )
    return Sweep._of(rows, curves=Table._of(curves), target_beta=task.target_beta, seed=task.seed)
