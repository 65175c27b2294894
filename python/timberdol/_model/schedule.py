"""A factor that changes with time."""

import dataclasses
import functools
import json
import math
from collections.abc import Mapping
from typing import Any, Literal

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.record import FrozenMap, Record, record

from .quantities import Quantity, describe, median, quantity


@record
class Schedule(Record):
    """A value that changes with time: a trend, decay, a load that is added, or the seasons.

    It serves as the `schedule` of a `Load`, as the `strength_factor` or the `rate_factor` of a `Scenario`, and as a
    constant of a `damage.Formula`. Its time counts from when the member was new. Before its first point and after its
    last, it keeps the value of that point.

    Parameters
    ----------
    points : mapping of duration to float or distribution
        The value at each time, in the order of time. A distribution is drawn once for each member, independently
        of the other points.
    between : {"linear", "step"}, default "linear"
        Whether the value moves steadily from one point to the next, or holds until the next.
    repeat : str or timedelta, optional
        The schedule starts again after this time, such as "1 y". Its last point then leads on to its first.

    Examples
    --------
    Snow that grows by 30% in 50 years, panels that come after 20 years, and decay at an uncertain rate:

    >>> warmer = td.Schedule({"0 y": 1.0, "50 y": 1.3})
    >>> panels = td.Schedule({"0 y": 0.0, "20 y": 1.0}, between="step")
    >>> decay = td.Schedule({"0 y": 1.0, "50 y": td.Uniform(low=0.6, high=0.9)})
    >>> panels.points["20 y"]
    1.0
    """

    points: Mapping[Any, Quantity] = dataclasses.field(kw_only=False)
    between: Literal["linear", "step"] = "linear"
    repeat: units.Duration | None = None

    def __post_init__(self) -> None:
        wanted = "a mapping from times to values, such as {'0 y': 1.0, '50 y': 1.3}"
        given = check.instance("points", self.points, Mapping, wanted)  # type: ignore[type-abstract]
        times = [units.text("each time of a schedule", time) for time in given]
        self._set(
            "points",
            FrozenMap(
                {
                    t: v if type(v) is float and abs(v) < math.inf else quantity(f"the value at {t}", v)
                    for t, v in zip(times, given.values(), strict=True)
                }
            ),
        )
        check.choice("between", self.between, ("linear", "step"))
        if self.repeat is not None:
            self._set("repeat", units.text("repeat", self.repeat))
        try:
            _core.check_schedule(json.dumps(self._describe()))
        except ValueError as error:
            raise ValueError(f"{error}: its times are {check.brief(times)}") from None

    def _times(self) -> list[float]:
        return list(self._hours)

    @functools.cached_property
    def _hours(self) -> list[float]:
        return [units.hours("each time of a schedule", time, may_be_zero=True) for time in self.points]

    def _knots(self) -> dict[str, Any]:
        return {
            "times": self._times(),
            "step": self.between == "step",
            "repeat": describe(self.repeat),
        }

    def _describe(self) -> dict[str, Any]:
        return {"knots": self._knots(), "values": [describe(value) for value in self.points.values()]}

    def _first_change(self) -> float:
        """The hours until it leaves its first value, or 0 if it never does."""
        times, values = self._times(), list(self.points.values())
        changed = next((k for k, value in enumerate(values) if value != values[0]), None)
        if changed is None or (self.repeat and self.between == "linear"):
            return 0.0
        return float(times[changed - (self.between == "linear")])

    def _medians(self) -> list[float]:
        return [median(value) for value in self.points.values()]

    def _median(self) -> "Schedule":
        return dataclasses.replace(self, points=dict(zip(self.points, self._medians(), strict=True)))
