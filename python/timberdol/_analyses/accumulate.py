"""Damage along known histories."""

from typing import Any

from numpy.typing import ArrayLike

from timberdol._basics import checks as check
from timberdol._basics.choices import LimitState
from timberdol._model.damage.model import DamageModel
from timberdol._model.damage.path import DamagePath, follow


def accumulate(
    model: DamageModel,
    *,
    stress_ratio: ArrayLike,
    duration: Any,
    time_unit: str | None = None,
    end_ratio: ArrayLike | None = None,
    strength: float | None = None,
    limit_state: LimitState = "damage",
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
    return follow(model._native, stress_ratio, end_ratio, duration, time_unit, strength, limit_state, workers)
