"""A case of a sweep, and the work on it."""

import dataclasses
import hashlib
import itertools
import math
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from timberdol._analyses import reliability
from timberdol._analyses.question import Question
from timberdol._basics import checks as check
from timberdol._basics.choices import LimitState
from timberdol._basics.record import FrozenMap, Record, record
from timberdol._basics.result import plain
from timberdol._basics.stated import stated_service
from timberdol._model.analysed import Structure, structure
from timberdol._model.service import Service

from .pool import Stoppable

MAX_CASES = 10**6
#: In ln φ, around a case's calibrated φ: where its β is found, so that one φ for all cases can be judged.
OFFSETS = (-0.6, -0.25, 0.0, 0.25, 0.6)
CALIBRATION = ("factor", "factor_se", "phi_overload", "phi_overload_se", "phi_long_term", "phi_long_term_se")
COLUMNS = ("case", "weight", "phi", "beta", "beta_se", "pf", "one_sided", *CALIBRATION, "converged", "error")


@record
class Case(Record):
    """One scenario of a `sweep`, with a name and a weight.

    Parameters
    ----------
    name : str
        The name of the case. Each case of a sweep needs a different one.
    scenario : Scenario, System, Job or callable
        The member and its loads. A function without arguments is called on the worker, and returns the scenario and
        a dict of more labels. A checkpoint knows it by its `repr`, which must therefore say what it does.
    weight : float, default 1
        How much the case counts in the search for the best φ or the best factor.
    labels : mapping, optional
        Values that describe the case. Each becomes a column of the sweep's table.

    Examples
    --------
    >>> cases = td.Case.grid(td.presets.glulam_roof, strength=["SF", "MM"], model=["SS", "EK"])
    >>> len(cases), cases[0].name
    (4, 'strength=SF, model=SS')
    """

    name: str = dataclasses.field(kw_only=False)
    scenario: Any = dataclasses.field(kw_only=False)
    weight: float = 1.0
    labels: Mapping[str, Any] = FrozenMap({})

    def __post_init__(self) -> None:
        self._set("name", str(check.instance("name", self.name, str, "a string")))
        if callable(beneath := getattr(self.scenario, "scenario", None)):
            # It is a job.
            self._set("scenario", beneath())
        if not callable(self.scenario):
            structure("scenario", self.scenario)
        self._set("weight", check.non_negative("weight", self.weight))
        self._set("labels", FrozenMap(plain(dict(self.labels))))
        for label in self.labels.keys() & set(COLUMNS):
            raise ValueError(f"labels must not take the name of a column of results, got {label!r}")

    @classmethod
    def grid(cls, build: Callable[..., Structure], **axes: Iterable[Any]) -> list["Case"]:
        """Make a case for each combination of some values.

        Parameters
        ----------
        build : callable
            A function that takes one value of each axis, by name, and returns a `Scenario`.
        **axes : iterable
            The values of each argument of `build`. They also become the labels of the cases.

        Returns
        -------
        list of Case
            The cases, each named after its values.
        """
        values = [list(axis) for axis in axes.values()]
        check.whole("the number of cases", math.prod(map(len, values)), 1, MAX_CASES)
        combinations = (dict(zip(axes, chosen, strict=True)) for chosen in itertools.product(*values))
        return [
            cls(", ".join(f"{k}={v}" for k, v in labels.items()), build(**labels), labels=labels)
            for labels in combinations
        ]


@dataclasses.dataclass(frozen=True)
class Task:
    """What is asked of every case."""

    phi: tuple[float, ...] | None
    target_beta: float | None
    limit_state: LimitState
    beta_se: float
    factor_se: float
    max_histories: int
    seed: int


def service_of(scenario: Structure, stated: Mapping[str, Any], task: Task) -> Service:
    """What the sweep has `stated` of every member's past, or else what this one's file says."""
    return Service.checked(scenario, **stated_service(scenario, **stated) if task.target_beta is None else {})


def work(
    name: str, subject: Any, stated: Mapping[str, Any], task: Task, stop: threading.Event | None = None
) -> dict[str, Any]:
    """One case's figures. Its seed comes from its name, so neither order nor executor can change them.

    `subject` is its `Service`, or the function that builds its scenario.
    """
    seed = int.from_bytes(hashlib.sha256(f"{task.seed} {name}".encode()).digest()[:8])
    if isinstance(subject, Service):
        service, scenario, labels = subject, subject.structure, {}
    else:
        scenario, labels = subject()
        service = service_of(scenario, stated, task)
    labels |= {"age": service.age} if service.age else {}
    labels |= {"combination": scenario.combination} if scenario.combination else {}
    runner = Stoppable(stop)

    def request(tolerance: float) -> dict[str, Any]:
        return reliability.sampling(task.limit_state, tolerance, task.max_histories, None, seed)[1]

    figures, phis, converged = {}, list(task.phi or ()), True
    if task.target_beta is not None:
        found = scenario._engine.calibrate(task.target_beta, request(task.factor_se), runner)
        figures, converged = {key: found[key] for key in CALIBRATION}, found["converged"]
        phis = [found["phi_long_term"] * math.exp(offset) for offset in OFFSETS]
    curve = Question(service, phis).answer(request(task.beta_se), runner).period
    points = [
        {"phi": phi, "beta": each["beta"], "beta_se": 0.0 if each["one_sided"] else each["beta_se"]}
        | {"pf": each["pf"], "one_sided": each["one_sided"], "converged": each["converged"]}
        for phi, each in zip(phis, curve, strict=True)
    ]
    return figures | {"converged": converged, "curve": points} | ({"labels": plain(labels)} if labels else {})
