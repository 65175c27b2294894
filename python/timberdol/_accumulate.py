"""Damage along known histories."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from . import _units
from ._checks import Array
from ._history import LoadHistory
from ._model import DamageModel, checked_strength
from ._result import Result, result
from ._runner import Runner
from ._scenario import LIMIT_STATES


@result
class DamagePath(Result):
    """`damage` is α after each step, at `time`, and 1 from failure on. Times are in `time_unit`.

    `failure_time` is None if the member survives. For many histories it is an array, infinite for the survivors.
    """

    time: Array
    damage: Array
    failure_time: Any
    time_unit: str

    def _columns(self) -> Mapping[str, Any]:
        rows = {"history": np.indices(self.damage.shape)[0].ravel()} if self.damage.ndim == 2 else {}
        return rows | {"time": self.time.ravel(), "damage": self.damage.ravel()}

    def _text(self) -> str:
        if self.damage.ndim == 2:
            return (
                f"{np.isfinite(self.failure_time).sum():,} of {len(self.damage):,} histories end in failure"
            )
        if self.failure_time is not None:
            return f"Fails after {self.failure_time:.6g} {self.time_unit}"
        return f"Survives {self.time[-1]:.6g} {self.time_unit}, with damage {self.damage[-1]:.4g}"


def accumulate(
    model: DamageModel,
    *,
    stress_ratio: ArrayLike,
    duration: Any,
    time_unit: str | None = None,
    end_ratio: ArrayLike | None = None,
    strength: float | None = None,
    limit_state: str = "damage",
    workers: int | None = None,
) -> DamagePath:
    """Takes a new member through steps of load.

    stress_ratio:
        Stress over short-term strength in each step. A 2-D array holds one history a row; they run in parallel.
    duration:
        Of each step, or one for all: numbers in `time_unit`, or durations.
    end_ratio:
        If given, the stress ratio moves steadily to this within each step.
    strength:
        The short-term strength in the model's `stress_unit`, if it has one.
    """
    check.instance("model", model, DamageModel, "a model from timberdol.damage")
    check.choice("limit_state", limit_state, LIMIT_STATES)
    start = check.stress_ratios("stress_ratio", stress_ratio)
    end = start if end_ratio is None else check.stress_ratios("end_ratio", end_ratio)
    steps = [start, end, _units.hours_array("duration", duration, time_unit)]
    shapes = {each.shape for each in steps}
    try:
        shape = (start.shape if len(shapes) == 1 else np.broadcast_shapes(*shapes)) or (1,)
    except ValueError:
        shape = ()
    if not (1 <= len(shape) <= 2 and 0 < math.prod(shape) <= check.MAX_VALUES):
        raise ValueError(
            f"stress_ratio and duration must have one shape, 1-D or 2-D, of 1 to {check.MAX_VALUES:,} steps, "
            f"got {start.shape} and {steps[2].shape}"
        )
    grid = shape if len(shape) == 2 else (1, *shape)
    steps = [each.reshape(grid) if each.shape == shape else np.broadcast_to(each, grid) for each in steps]
    with Runner(workers) as runner:
        damage, hours = model._native.accumulate(steps, checked_strength(strength), limit_state, runner)
    time_unit = time_unit or "h"
    unit = _units.unit_hours("time_unit", time_unit)
    first = float(hours[0]) / unit if hours[0] < math.inf else None
    return DamagePath(
        time=(steps[2].cumsum(axis=1) / unit).reshape(shape),
        damage=damage.reshape(shape),
        failure_time=hours / unit if len(shape) == 2 else first,
        time_unit=time_unit,
    )


def along(
    history: LoadHistory, name: str, model: DamageModel, strength: float, stress_unit: str | None
) -> tuple[DamagePath, float]:
    """The median member's path under a history of stress, and its residual strength at the end."""
    model, own = check.instance(f"models[{name!r}]", model, DamageModel, "a damage model").median(), None
    if model._stress_unit or stress_unit:
        field = f"stress_unit, since {name} is in stress," if model._stress_unit else "stress_unit"
        pascals = strength * _units.PASCALS[check.choice(field, stress_unit, _units.PASCALS)]
        if not 1e5 <= pascals <= 1e9:
            raise ValueError(
                f"strength is not one of timber in the stress_unit {stress_unit}, got {strength:g}"
            )
        own = pascals / _units.PASCALS[model._stress_unit] if model._stress_unit else None
    path = accumulate(
        model,
        stress_ratio=history.value / strength,
        end_ratio=history.end_value / strength,
        duration=history.duration,
        time_unit=history.time_unit,
        strength=own,
        limit_state="either",
    )
    return path, model.residual_strength(path.damage[-1], strength=own)
