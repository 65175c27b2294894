"""A member's damage along known steps of load."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import Array
from timberdol._basics.choices import LIMIT_STATES, LimitState
from timberdol._basics.result import Result, result
from timberdol._basics.runner import Runner


@result
class DamagePath(Result):
    """The damage of a member along a known history, as `accumulate` returns it.

    Attributes
    ----------
    time : ndarray
        The time at the end of each step, in `time_unit`. For many histories it has one row for each.
    damage : ndarray
        The damage α after each step, in the shape of `time`. It is 1 from failure on. For `damage.Creep` it is
        the creep deflection over the limit.
    failure_time : float, None or ndarray
        The time of failure in `time_unit`, or None if the member survives. For many histories it is an array,
        which is infinite for the survivors.
    time_unit : str
        The unit of the times.

    Examples
    --------
    >>> model = td.presets.gerhards_select_structural()
    >>> path = td.accumulate(model, stress_ratio=[0.6, 0.8], duration=[300, 14], time_unit="d")
    >>> path.damage.round(3).tolist(), round(path.failure_time, 1)
    ([0.012, 1.0], 301.2)
    """

    time: Array
    damage: Array
    failure_time: Any
    time_unit: str

    #: Whether its law is one of creep, which `accumulate` sets for the sake of the words.
    _is_creep: ClassVar[bool] = False

    def _columns(self) -> Mapping[str, Any]:
        rows = {"history": np.indices(self.damage.shape)[0].ravel()} if self.damage.ndim == 2 else {}
        return rows | {"time": self.time.ravel(), "damage": self.damage.ravel()}

    def _text(self) -> str:
        if self._is_creep and self.damage.ndim == 1:
            if self.failure_time is not None:
                return f"Reaches its limit of deflection after {self.failure_time:.6g} {self.time_unit}"
            return (
                f"Stays within its limit for {self.time[-1]:.6g} {self.time_unit}, and ends "
                f"with a creep of {self.damage[-1]:.4g} of it"
            )
        if self.damage.ndim == 2:
            return (
                f"{np.isfinite(self.failure_time).sum():,} of {len(self.damage):,} histories end in failure"
            )
        if self.failure_time is not None:
            return f"Fails after {self.failure_time:.6g} {self.time_unit}"
        return f"Survives {self.time[-1]:.6g} {self.time_unit}, with damage {self.damage[-1]:.4g}"


DamagePath.__module__ = "timberdol"


def checked_strength(strength: object) -> float | None:
    return None if strength is None else check.number("strength", strength)


def follow(
    model: _core.Model,
    stress_ratio: ArrayLike,
    end_ratio: ArrayLike | None,
    duration: Any,
    time_unit: str | None,
    strength: float | None,
    limit_state: LimitState,
    workers: int | None = None,
) -> DamagePath:
    check.choice("limit_state", limit_state, LIMIT_STATES)
    start = check.stress_ratios("stress_ratio", stress_ratio)
    end = start if end_ratio is None else check.stress_ratios("end_ratio", end_ratio)
    steps = [start, end, units.hours_array("duration", duration, time_unit)]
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
        damage, hours = model.accumulate(steps, checked_strength(strength), limit_state, runner)
    time_unit = time_unit or "h"
    unit = units.unit_hours("time_unit", time_unit)
    first = float(hours[0]) / unit if hours[0] < math.inf else None
    return DamagePath(
        time=(steps[2].cumsum(axis=1) / unit).reshape(shape),
        damage=damage.reshape(shape),
        failure_time=hours / unit if len(shape) == 2 else first,
        time_unit=time_unit,
    )
