"""Wind pressure, with gusts."""

import dataclasses
import math
from typing import Any

from timberdol._basics import checks, units
from timberdol._basics.record import Record, record
from timberdol._basics.units import Duration
from timberdol._model.quantities import Quantity, TimeQuantity, describe

from .process import Process


@record
class Gusts(Record):
    """Turbulence at two-second steps, from the spectrum fS/σ² = 6.8n/(1 + 10.2n)^(5/3), n = fL/U.

    `intensity` is the sd of the speed over its mean; the default is 1/ln(10/0.05), for a height of 10 m over a
    roughness of 0.05 m. L is `length_scale` in m, and U `reference_speed` in m/s. The pressure is the mean times
    1 + 2u/U if `linearised`, and (1 + u/U)² if not.
    """

    intensity: float = 1 / math.log(10 / 0.05)
    length_scale: float = 100.0
    reference_speed: float = 25.0
    linearised: bool = True

    def __post_init__(self) -> None:
        for name in ("intensity", "length_scale", "reference_speed"):
            self._set(name, checks.positive(name, getattr(self, name)))
        self._set("linearised", checks.flag("linearised", self.linearised))


def _gusts(given: object) -> dict[str, Any]:
    return dataclasses.asdict(checks.instance("gusts", given, Gusts, "a Gusts"))


@record
class Storms(Process):
    """Wind pressure in Poisson storms, with gusts. Section 2.2 of Sørensen et al. (2002).

    A storm lasts `duration_per_peak` times its `peak`, the largest of its ten-minute means. Each other mean lies
    the share `drop` of the way from the peak down to `threshold`.
    """

    mean_interval: Duration
    peak: Quantity
    duration_per_peak: TimeQuantity
    drop: Quantity
    threshold: float
    gusts: Gusts = dataclasses.field(default=Gusts())
    _quantities = ("peak", "drop")
    _durations = ("duration_per_peak",)
    _fixed_durations = ("mean_interval",)

    def __post_init__(self) -> None:
        self._set("threshold", checks.number("threshold", self.threshold))
        super().__post_init__()

    def _describe(self) -> dict[str, Any]:
        names = ("mean_interval", "peak", "duration_per_peak", "drop", "threshold")
        return {"kind": "storms", "gusts": _gusts(self.gusts)} | self._described(*names)


@record
class DailyWind(Process):
    """Everyday wind pressure in Pa, from a mean `speed` in m/s. Eq. 37 of Sørensen et al. (2002).

    The speed is drawn anew after each `interval`, with one ten-minute record of gusts that repeats until then.
    `air_density` is in kg/m³.
    """

    speed: Quantity
    air_density: float = 1.25
    interval: Duration = "1 d"
    gusts: Gusts = dataclasses.field(default=Gusts())
    _quantities = ("speed",)
    _fixed_durations = ("interval",)

    def __post_init__(self) -> None:
        self._set("air_density", checks.positive("air_density", self.air_density))
        super().__post_init__()

    def _describe(self) -> dict[str, Any]:
        return {
            "kind": "renewal",
            "magnitude": describe(self.speed),
            "interval": units.hours("interval", self.interval),
            "gusts": _gusts(self.gusts),
            "pressure_per_speed_squared": self.air_density / 2,
        }
