"""An existing member under a known history."""

import json
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import LimitState, StressUnit
from timberdol._basics.result import result
from timberdol._basics.runner import Rng, Runner
from timberdol._basics.table import Table
from timberdol._model.damage.model import DamageModel
from timberdol._model.history import LoadHistory
from timberdol._model.loads import Constant
from timberdol._model.scenario import Scenario, checked

from . import reliability


def damage_so_far(
    models: Mapping[str, DamageModel],
    stress: LoadHistory,
    *,
    strength: float,
    stress_unit: StressUnit | None = None,
) -> Table:
    """The damage and the residual strength, over the first, under each of `models`, side by side.

    `stress` and the short-term `strength` share a unit, which a model in stress needs named as `stress_unit`.
    Random constants are taken at their medians.
    """
    check.instance("stress", stress, LoadHistory, "a LoadHistory")
    check.instance("models", models, Mapping, "a mapping from names to damage models")  # type: ignore[type-abstract]
    strength, rows = check.positive("strength", strength), []
    for name, model in models.items():
        path, left = check.instance(f"models[{name!r}]", model, DamageModel, "a damage model")._along(
            stress, name, strength, stress_unit
        )
        figures = {"damage": path.damage[-1], "residual_strength": left, "failure_time": path.failure_time}
        rows.append({"model": name} | figures | {"time_unit": stress.time_unit})
    return Table._of(rows)


@result
class Assessment(reliability.Reliability):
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
        hours = history.duration * units.unit_hours("time_unit", history.time_unit)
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
            own = history.duration.sum() * units.unit_hours("time_unit", history.time_unit)
            if own < 0.9 * hours:
                warnings.warn(
                    f"past[{load.name!r}] covers {own / units.YEAR:.3g} y of "
                    f"{hours / units.YEAR:.3g} y, and the load "
                    "is taken to be absent before that. If it was always there, leave it out of past",
                    stacklevel=3,
                )


def further_service(
    scenario: Scenario,
    phi: ArrayLike,
    *,
    past: Mapping[str, LoadHistory],
    limit_state: LimitState = "either",
    beta_se: float = 0.002,
    max_histories: int = reliability.MAX_HISTORIES,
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
        reliability.checked_phis(phi),
    )
    options, request = reliability.sampling(
        limit_state, check.number("beta_se", beta_se), max_histories, None, rng
    )
    with Runner(workers, progress) as runner:
        found = engine.reliability(phis, request, runner)
    alive = np.array([each["alive"] for each in found["estimates"]]).clip(max=1)
    figures = reliability.figures(found, phis, np.ndim(phi) > 0)
    reliability.warn_if_doubtful(found, beta_se)
    survival = alive if np.ndim(phi) else float(alive[0])
    return Assessment(scenario=scenario, past=dict(past), survival=survival, **figures, **options)


Assessment.__module__ = "timberdol.assess"
