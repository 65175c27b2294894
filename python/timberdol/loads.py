"""Load processes. Magnitudes are numbers or distributions, in any unit that the load's nominal value shares.

Times are durations such as ``"14 d"``, and most may be random: ``Exponential(mean="10 y")``.
"""

import dataclasses
import math
from typing import Any

from . import _checks, _units
from ._distributions import Quantity, describe, moments_in_hours
from ._process import Process, Sum
from ._record import Record, record
from ._units import Duration

__all__ = [
    "BernoulliPulses",
    "Constant",
    "Cyclic",
    "DailyWind",
    "Gusts",
    "Process",
    "Pulses",
    "ResampledWinters",
    "ScaledSeasons",
    "Storms",
    "Sum",
    "Sustained",
]

#: A warning is given where waiting for the first pulse loses more than this share of the pulses.
_MISSED_SHARE = 0.075


@record
class Constant(Process):
    """One value for the whole life, drawn once a member."""

    value: Quantity = dataclasses.field(kw_only=False)
    _quantities = ("value",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.value, float):
            _checks.non_negative("value", self.value)

    def _describe(self) -> dict[str, Any]:
        return {"kind": "constant"} | self._described("value")


@record
class BernoulliPulses(Process):
    """Rectangular pulses in the equal slots of a season, each there with `probability`.

    Their size is such that a year's largest follows `annual_max`: eq. 4 of Ellingwood et al. (1988).
    """

    annual_max: Quantity
    pulses_per_year: int
    season: Duration = "1 y"
    probability: float = 1.0
    _quantities = ("annual_max",)
    _fixed_durations = ("season",)

    def __post_init__(self) -> None:
        self._set("pulses_per_year", _checks.whole("pulses_per_year", self.pulses_per_year, 1, 10**7))
        self._set("probability", _checks.number("probability", self.probability))
        super().__post_init__()

    def _describe(self) -> dict[str, Any]:
        return {"kind": "bernoulli"} | self._described(
            "annual_max", "pulses_per_year", "season", "probability"
        )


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
    interval: Any = None
    gap: Any = None
    duration: Any = None
    duration_per_magnitude: Any = None
    shape: str = "rectangular"
    overlap: str = "add"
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
            "shape": _checks.choice("shape", self.shape, ("rectangular", "triangular", "falling", "rising")),
            "overlap": _checks.choice("overlap", self.overlap, ("add", "max")),
        }

    def _doubts(self, hours: float) -> list[str]:
        field = self._one_of("interval", "gap")
        wait, spread = moments_in_hours(getattr(self, field))
        window = min(hours, _units.hours("season", self.season)) if self.season else hours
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


@record
class ScaledSeasons(Process):
    """A year of `pulses` at a time, scaled so that its peak is a draw from `annual_max`.

    Fridley et al. (1996) compare pulse shapes so: the same extremes, other times under load.
    """

    pulses: Pulses
    annual_max: Quantity
    _quantities = ("annual_max",)

    def _describe(self) -> dict[str, Any]:
        pulses = _checks.instance("pulses", self.pulses, Pulses, "a Pulses process")
        return {"kind": "scaled_seasons", "pulses": pulses._fields()} | self._described("annual_max")


@record
class ResampledWinters(Process):
    """One of the recorded `winters`, each a load for every `step`, drawn for each year.

    No year then passes the record's largest, which flatters a high β. With an `annual_max`, each winter is scaled
    to that distribution's value of the same rank, so that the tail goes on.
    """

    winters: tuple[tuple[float, ...], ...]
    step: Duration = "1 d"
    annual_max: Quantity = None
    _quantities = ("annual_max",)
    _fixed_durations = ("step",)

    def __post_init__(self) -> None:
        if not hasattr(self.winters, "__len__"):
            raise TypeError(f"winters must be lists of loads, got {_checks.brief(self.winters)}")
        winters = [_checks.array("winters", winter, 0) for winter in self.winters]
        if any(winter.ndim != 1 for winter in winters):
            raise ValueError(f"winters must be lists of loads, got {_checks.brief(self.winters)}")
        self._set("winters", tuple(tuple(winter.tolist()) for winter in winters))
        super().__post_init__()

    def _describe(self) -> dict[str, Any]:
        return {"kind": "resampled_winters"} | self._described("winters", "step", "annual_max")


@record
class Sustained(Process):
    """A load that is always there, and takes a new `magnitude` after each `interval`."""

    magnitude: Quantity
    interval: Any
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
    interval: Any
    duration: Duration
    cycle: Duration
    _quantities = ("magnitude",)
    _durations = ("interval",)
    _fixed_durations = ("duration", "cycle")

    def _describe(self) -> dict[str, Any]:
        cycle = {"duration": describe(self.duration), "length": describe(self.cycle)}
        return {"kind": "renewal", "cycle": cycle} | self._described("magnitude", "interval")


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
            self._set(name, _checks.positive(name, getattr(self, name)))
        self._set("linearised", _checks.flag("linearised", self.linearised))


def _gusts(given: object) -> dict[str, Any]:
    return dataclasses.asdict(_checks.instance("gusts", given, Gusts, "a Gusts"))


@record
class Storms(Process):
    """Wind pressure in Poisson storms, with gusts. Section 2.2 of Sørensen et al. (2002).

    A storm lasts `duration_per_peak` times its `peak`, the largest of its ten-minute means. Each other mean lies
    the share `drop` of the way from the peak down to `threshold`.
    """

    mean_interval: Duration
    peak: Quantity
    duration_per_peak: Any
    drop: Quantity
    threshold: float
    gusts: Gusts = dataclasses.field(default=Gusts())
    _quantities = ("peak", "drop")
    _durations = ("duration_per_peak",)
    _fixed_durations = ("mean_interval",)

    def __post_init__(self) -> None:
        self._set("threshold", _checks.number("threshold", self.threshold))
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
        self._set("air_density", _checks.positive("air_density", self.air_density))
        super().__post_init__()

    def _describe(self) -> dict[str, Any]:
        return {
            "kind": "renewal",
            "magnitude": describe(self.speed),
            "interval": _units.hours("interval", self.interval),
            "gusts": _gusts(self.gusts),
            "pressure_per_speed_squared": self.air_density / 2,
        }
