"""Separate events of load."""

import math
from typing import Any, Literal

from timberdol._basics import checks, units
from timberdol._basics.record import record
from timberdol._basics.units import Duration
from timberdol._model.quantities import Quantity, TimeQuantity, describe, moments_in_hours

from .process import Process

#: A warning is given where waiting for the first pulse loses more than this share of the pulses.
_MISSED_SHARE = 0.075


@record
class Pulses(Process):
    """A load of separate events, such as snow packages, snowfalls or crowds.

    Give exactly one of `interval` and `gap`, and exactly one of `duration` and `duration_per_magnitude`.

    Parameters
    ----------
    magnitude : float or distribution
        The peak of a pulse, in the unit of the load.
    interval : duration or random duration, optional
        The time from the start of one pulse to the start of the next. Exponential intervals make a Poisson
        process.
    gap : duration or random duration, optional
        The time from the end of one pulse to the start of the next.
    duration : duration or random duration, optional
        The length of a pulse.
    duration_per_magnitude : duration or random duration, optional
        The length of a pulse for each unit of its peak, for pulses that last in proportion to their peak.
    shape : {"rectangular", "triangular", "falling", "rising"}, default "rectangular"
        The shape of a pulse. A triangular pulse has its peak in the middle, a falling one at the start, and a
        rising one at the end.
    overlap : {"add", "max"}, default "add"
        Whether pulses that overlap add up, or the larger one governs.
    season : str or timedelta, optional
        If it is given, pulses start only within this first part of each year.
    step : str or timedelta, optional
        If it is given, pulses start, change and end on a grid with this spacing. The highest step of a pulse
        is its peak.
    unit : str, optional
        That of the magnitudes, such as "kN/m2". See `Process`.

    Notes
    -----
    The first pulse of a season, or of the period, comes only after one whole interval or gap. For a load that
    acts in every interval from the start, use `Cyclic`.

    Examples
    --------
    >>> crowds = td.loads.Pulses(
    ...     magnitude=td.Exponential(mean=0.3), interval=td.Exponential(mean="1 y"), duration="2 d"
    ... )
    >>> round(crowds.characteristic_value(0.98), 1)
    1.2
    """

    magnitude: Quantity
    interval: TimeQuantity | None = None
    gap: TimeQuantity | None = None
    duration: TimeQuantity | None = None
    duration_per_magnitude: TimeQuantity | None = None
    shape: Literal["rectangular", "triangular", "falling", "rising"] = "rectangular"
    overlap: Literal["add", "max"] = "add"
    season: Duration | None = None
    step: Duration | None = None
    _quantities = ("magnitude",)
    _durations = ("interval", "gap", "duration", "duration_per_magnitude")
    _fixed_durations = ("season", "step")

    def _one_of(self, first: str, second: str) -> str:
        values = {name: getattr(self, name) for name in (first, second)}
        given = [name for name, value in values.items() if value is not None]
        if len(given) != 1:
            raise ValueError(f"Pulses takes exactly one of {first} and {second}, got {values}")
        return given[0]

    def _fields(self) -> dict[str, Any]:
        length = self._one_of("duration", "duration_per_magnitude")
        return self._described("magnitude", "season", "step") | {
            "timing": self._described(self._one_of("interval", "gap")),
            "duration": describe(getattr(self, length)),
            "proportional": length != "duration",
            "shape": checks.choice("shape", self.shape, ("rectangular", "triangular", "falling", "rising")),
            "overlap": checks.choice("overlap", self.overlap, ("add", "max")),
        }

    def _doubts(self, hours: float) -> list[str]:
        field = self._one_of("interval", "gap")
        wait, spread = moments_in_hours(getattr(self, field))
        window = min(hours, units.hours("season", self.season)) if self.season else hours
        due = window / wait
        # By renewal theory, starting with a whole wait loses (1 − cov²)/2 of a pulse.
        lost = min((1 - (spread / wait) ** 2) / 2, due) if spread else due - (math.ceil(due - 1e-9) - 1)
        if lost <= _MISSED_SHARE * due:
            return []
        return [
            f"the first pulse comes only after one whole {field}, so {'a season' if window < hours else 'the period'} "
            f"has about {due - lost:.2g} pulses where {due:.2g} may be expected. For a pulse in every {field} from "
            f"the start use loads.Cyclic, and for random times an Exponential {field}"
        ]

    def _season(self) -> float | None:
        hours = units.hours("season", self.season) if self.season else units.YEAR
        return hours if hours < units.YEAR else None

    def _describe(self) -> dict[str, Any]:
        return {"kind": "pulses"} | self._fields()
