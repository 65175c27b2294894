"""Damage along known histories."""

from numpy.typing import ArrayLike

from timberdol._basics import checks as check
from timberdol._basics.choices import LimitState, TimeUnit
from timberdol._basics.units import Duration
from timberdol._model.damage.creep import Creep
from timberdol._model.damage.model import DamageModel
from timberdol._model.damage.path import DamagePath, follow


def accumulate(
    model: DamageModel,
    *,
    stress_ratio: ArrayLike,
    duration: ArrayLike | Duration,
    time_unit: TimeUnit | None = None,
    end_ratio: ArrayLike | None = None,
    strength: float | None = None,
    limit_state: LimitState = "damage",
    workers: int | None = None,
) -> DamagePath:
    """Follow the damage of a new member through known steps of load.

    Parameters
    ----------
    model : damage.DamageModel
        The damage model. Its constants must be fixed: see its method `median`.
    stress_ratio : array_like
        The stress over the short-term strength in each step. A 2-D array holds one history in each row, and
        the rows run in parallel.
    duration : duration or array_like
        The length of each step, or one length for all. Give numbers in `time_unit`, or durations such as
        ``"14 d"``.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}, optional
        The unit of a `duration` that is given as numbers, and of the times in the result. If it is left out,
        the result is in hours.
    end_ratio : array_like, optional
        If it is given, the stress ratio moves linearly to this value within each step.
    strength : float, optional
        The member's short-term strength in the model's `stress_unit`. Only a model in stress needs it.
    limit_state : str, default "damage"
        What counts as failure. `reliability` explains the six limit states.
    workers : int, optional
        The number of threads, by default one for each processor. It does not change the result.

    Returns
    -------
    DamagePath
        The damage after each step, and the time of failure.

    Examples
    --------
    >>> model = td.presets.gerhards_select_structural()
    >>> path = td.accumulate(model, stress_ratio=[0.6, 0.7], duration=[300, 14], time_unit="d")
    >>> path.damage.round(3).tolist(), path.failure_time
    ([0.012, 0.091], None)
    """
    check.instance("model", model, DamageModel, "a model from timberdol.damage")
    path = follow(model._native, stress_ratio, end_ratio, duration, time_unit, strength, limit_state, workers)
    if isinstance(model, Creep):
        vars(path)["_is_creep"] = True
    return path
