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
    """Separate events: snow packages, snowfalls, crowds.

    Give `interval`, from start to start, or `gap`, from one's end to the next one's start; exponential intervals
    make a Poisson process. Give `duration`, or `duration_per_magnitude` for pulses that last in proportion to
    their peak. `shape` is "rectangular", "triangular" (peak in the middle), "falling" or "rising". Where pulses
    overlap they "add", or the larger governs ("max"). They start only in the first `season` of each year,
    and the first of a season, or of the period, comes after one wait. With a
    `step` they start, change and end on that grid, and the top step is the peak.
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

    def _describe(self) -> dict[str, Any]:
        return {"kind": "pulses"} | self._fields()
