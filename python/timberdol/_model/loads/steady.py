"""Loads that are always there, or come back in a fixed cycle."""

import dataclasses
from typing import Any

from timberdol._basics import checks
from timberdol._basics.record import record
from timberdol._basics.units import Duration
from timberdol._model.quantities import Quantity, TimeQuantity, describe

from .process import Process


@record
class Constant(Process):
    """One value for the whole life, drawn once a member."""

    value: Quantity = dataclasses.field(kw_only=False)
    _quantities = ("value",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.value, float):
            checks.non_negative("value", self.value)

    def _describe(self) -> dict[str, Any]:
        return {"kind": "constant"} | self._described("value")


@record
class Sustained(Process):
    """A load that is always there, and takes a new `magnitude` after each `interval`."""

    magnitude: Quantity
    interval: TimeQuantity
    _quantities = ("magnitude",)
    _durations = ("interval",)

    def _describe(self) -> dict[str, Any]:
        return {"kind": "renewal"} | self._described("magnitude", "interval")


@record
class Cyclic(Process):
    """A load that acts for the first `duration` of every `cycle`, with a new `magnitude` after each `interval`.

    The extraordinary floor load of Wu et al. (2020). Its repeats are taken in closed form.
    """

    magnitude: Quantity
    interval: TimeQuantity
    duration: Duration
    cycle: Duration
    _quantities = ("magnitude",)
    _durations = ("interval",)
    _fixed_durations = ("duration", "cycle")

    def _describe(self) -> dict[str, Any]:
        cycle = {"duration": describe(self.duration), "length": describe(self.cycle)}
        return {"kind": "renewal", "cycle": cycle} | self._described("magnitude", "interval")
