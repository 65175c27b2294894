"""A load through time."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import Array
from timberdol._basics.result import Result, result


@result
class LoadHistory(Result):
    """Steps, one after another, each of `duration` in `time_unit`.

    The load is `value` at a step's start and moves steadily to `end_value`, the same if left out.
    """

    value: Any
    duration: Any
    time_unit: str
    end_value: Any = None

    def __post_init__(self) -> None:
        value = np.array(check.array("value", self.value, 0), ndmin=1)
        if value.ndim != 1 or not value.size:
            raise ValueError(f"value must be a list of one load or more, got the shape {value.shape}")
        unit = units.unit_hours("time_unit", self.time_unit)
        numeric = np.asarray(self.duration).dtype.kind in "iuf"
        duration = (
            self.duration if numeric else units.hours_array("duration", self.duration, self.time_unit) / unit
        )
        for name, given in ("value", value), ("duration", duration), ("end_value", self.end_value):
            values = value if given is None else check.array(name, given, 0)
            if values.shape not in ((), value.shape):
                raise ValueError(f"{name} must be one value or {value.size}, as value is, got {values.size}")
            object.__setattr__(self, name, np.broadcast_to(values, value.shape).copy())
        super().__post_init__()

    @property
    def start(self) -> Array:
        """The time at which each step starts."""
        return np.concatenate([[0.0], np.cumsum(self.duration)[:-1]])

    def _columns(self) -> Mapping[str, Any]:
        return {"start": self.start} | self._fields()

    def _text(self) -> str:
        peak = max(self.value.max(), self.end_value.max())
        years = self.duration.sum() * units.unit_hours("time_unit", self.time_unit) / units.YEAR
        length = f"{years:.4g} y" if years > 2 else f"{self.duration.sum():g} {self.time_unit}"
        return f"{self.value.size:,} steps of load over {length}, up to {peak:.4g}" + self._noted()
