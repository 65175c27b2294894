"""An existing member under a known history."""

import json
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from . import _core, _reliability, _units
from ._accumulate import along
from ._history import LoadHistory
from ._model import DamageModel
from ._result import result
from ._runner import Rng, Runner
from ._scenario import Scenario, checked
from ._table import Table
from .loads import Constant

__all__ = ["Assessment", "damage_so_far", "further_service"]


def damage_so_far(
    models: Mapping[str, DamageModel], stress: LoadHistory, *, strength: float, stress_unit: str | None = None
) -> Table:
    """The damage and the residual strength, over the first, under each of `models`, side by side.

    `stress` and the short-term `strength` share a unit, which a model in stress needs named as `stress_unit`.
    Random constants are taken at their medians.
    """
    check.instance("stress", stress, LoadHistory, "a LoadHistory")
    check.instance("models", models, Mapping, "a mapping from names to damage models")  # type: ignore[type-abstract]
    strength, rows = check.positive("strength", strength), []
    for name, model in models.items():
        path, left = along(stress, name, model, strength, stress_unit)
        figures = {"damage": path.damage[-1], "residual_strength": left, "failure_time": path.failure_time}
        rows.append({"model": name} | figures | {"time_unit": stress.time_unit})
    return Table._of(rows)


@result
class Assessment(_reliability.Reliability):
    """β of further service, given survival until today. `survival` is the probability that it had of that."""

    survival: Any
    past: Mapping[str, LoadHistory]

    def to_dict(self) -> dict[str, Any]:
        """Its figures as plain numbers and lists."""
        return {name: value for name, value in super().to_dict().items() if name != "past"}

    def _text(self) -> str:
        chance = f"{'down to ' * np.ndim(self.survival)}{np.min(self.survival):.4g}"
        given = f"given survival until today (its probability was {chance})"
        return f"For a further {self.scenario.period}, {given}:\n{super()._text()}"


def _steps(past: Mapping[str, LoadHistory], names: list[str]) -> dict[str, Any]:
    """The histories on common steps, all ending today."""
    edges = {}
    for name, history in past.items():
        check.instance(
            f"past[{check.choice('each name in past', name, names)!r}]", history, LoadHistory, "a LoadHistory"
        )
        hours = history.duration * _units.unit_hours("time_unit", history.time_unit)
        edges[name] = -np.append(np.cumsum(hours[::-1])[::-1], 0)
    times = np.unique(np.concatenate([[0.0], *edges.values()]))
    check.whole("the number of steps in past", len(times) - 1, 1, 10**7)
    values: dict[str, list[Any]] = {name: [] for name in names}
    for name, history in past.items():
        step = np.searchsorted(edges[name], times[:-1], side="right") - 1
        start, length = edges[name][step], np.diff(edges[name]).clip(1e-300)[step]
        rise = (history.end_value - history.value)[step]
        ends = [
            history.value[step] + rise * ((at - start).clip(0, length) / length)
            for at in (times[:-1], times[1:])
        ]
        values[name] = np.where(step >= 0, ends, 0).clip(0).T.tolist()
    return {"hours": np.diff(times).tolist(), "values": list(values.values())}


def _warn_of_short_pasts(scenario: Scenario, past: Mapping[str, LoadHistory], hours: float) -> None:
    for load in scenario.loads:
        if isinstance(load.process, Constant) and (history := past.get(load.name)) and history.value[0] > 0:
            own = history.duration.sum() * _units.unit_hours("time_unit", history.time_unit)
            if own < 0.9 * hours:
                warnings.warn(
                    f"past[{load.name!r}] covers {own / _units.YEAR:.3g} y of "
                    f"{hours / _units.YEAR:.3g} y, and the load "
                    "is taken to be absent before that. If it was always there, leave it out of past",
                    stacklevel=3,
                )


def further_service(
    scenario: Scenario,
    phi: ArrayLike,
    *,
    past: Mapping[str, LoadHistory],
    limit_state: str = "either",
    beta_se: float = 0.002,
    max_histories: int = _reliability.MAX_HISTORIES,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Assessment:
    """β for the scenario's period from today, given that the member has survived its `past`.

    `past` gives the history of a load by its name, in that load's unit. All histories end today, and a load was
    absent before its history starts. A `Constant` load that is not named acted throughout, and so did the constant
    part of a sum with a varying one. Each load's uncertainty applies to its past too. The member
    carries its damage with it, and its survival speaks for its strength. The options are those of `reliability`.
    """
    checked(scenario, limit_state)
    check.instance("past", past, Mapping, "a mapping from the names of loads to their histories")  # type: ignore[type-abstract]
    steps = _steps(past, [load.name for load in scenario.loads])
    _warn_of_short_pasts(scenario, past, sum(steps["hours"]))
    engine, phis = (
        _core.Engine(json.dumps(scenario._describe() | {"past": steps})),
        _reliability.checked_phis(phi),
    )
    options, request = _reliability.sampling(
        limit_state, check.positive("beta_se", beta_se), max_histories, None, rng
    )
    with Runner(workers, progress) as runner:
        found = json.loads(engine.reliability(phis, request, runner))
    alive = np.array([each["alive"] for each in found["estimates"]]).clip(max=1)
    figures = _reliability.figures(found, phis, np.ndim(phi) > 0)
    _reliability.warn_if_doubtful(found, beta_se)
    survival = alive if np.ndim(phi) else float(alive[0])
    return Assessment(scenario=scenario, past=dict(past), survival=survival, **figures, **options)
