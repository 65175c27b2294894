"""A load through time."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import Array
from timberdol._basics.choices import TimeUnit
from timberdol._basics.result import Result, result


@result
class LoadHistory(Result):
    """A known load through time, as steps that follow one another.

    Parameters
    ----------
    value : array_like
        The load at the start of each step, in any unit. It must be zero or more.
    duration : array_like
        The length of each step, or one length for all. Give numbers in `time_unit`, or durations such as
        ``"14 d"``. They are kept as numbers in `time_unit`.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of `duration` and `start`.
    end_value : array_like, optional
        The load at the end of each step. The load moves linearly from `value` to it. If it is left out, the
        load is constant within each step.

    Examples
    --------
    >>> history = td.LoadHistory(value=[4, 24, 4], duration=[300, 21, 44], time_unit="d")
    >>> history.start.tolist()
    [0.0, 300.0, 321.0]
    """

    value: Any
    duration: Any
    time_unit: TimeUnit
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
        """The time at which each step starts, in `time_unit`."""
        return np.concatenate([[0.0], np.cumsum(self.duration)[:-1]])

    def _columns(self) -> Mapping[str, Any]:
        return {"start": self.start} | self._fields()

    def _text(self) -> str:
        peak = max(self.value.max(), self.end_value.max())
        years = self.duration.sum() * units.unit_hours("time_unit", self.time_unit) / units.YEAR
        length = f"{years:.4g} y" if years > 2 else f"{self.duration.sum():g} {self.time_unit}"
        return f"{self.value.size:,} steps of load over {length}, up to {peak:.4g}" + self._noted()
