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
    """The turbulence of the wind, at steps of two seconds.

    Parameters
    ----------
    intensity : float, default 0.189
        The standard deviation of the wind speed over its mean. The default is 1/ln(10/0.05), for a height of
        10 m over a roughness length of 0.05 m.
    length_scale : float, default 100
        The length scale L of the turbulence, in m.
    reference_speed : float, default 25
        The mean wind speed U of the spectrum, in m/s.
    linearised : bool, default True
        If True, the pressure is the mean pressure times 1 + 2u/U, where u/U is the turbulent part of the
        speed over the mean speed. If False, it is the mean pressure times (1 + u/U)².

    Notes
    -----
    The turbulence is Gaussian. Its spectral density S at the frequency f follows from::

        fS/σ² = 6.8n/(1 + 10.2n)^(5/3),  n = fL/U

    Here σ² is the variance of the speed. All of it is placed between 1/600 Hz and 1/4 Hz.

    Examples
    --------
    >>> wind = td.loads.DailyWind(speed=td.Weibull(mean=5.9, sd=3.3), gusts=td.loads.Gusts(intensity=0.25))
    >>> wind.gusts.length_scale
    100.0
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
    """Wind pressure in storms that arrive as a Poisson process, with gusts.

    A storm is a series of ten-minute mean pressures. The largest of them is the peak of the storm.

    Parameters
    ----------
    mean_interval : str or timedelta
        The mean time between two storms.
    peak : float or distribution
        The largest ten-minute mean pressure of a storm, in any unit of pressure.
    duration_per_peak : duration or random duration
        The length of a storm for each unit of its peak.
    drop : float or distribution
        A share from 0 to 1. Each other ten-minute mean lies this share of the way from the peak down to
        `threshold`.
    threshold : float
        The lowest mean pressure in a storm, in the unit of `peak`.
    gusts : Gusts, optional
        The turbulence. Each ten-minute mean has its own record of gusts.
    unit : str, optional
        That of the magnitudes, such as "kN/m2". See `Process`.

    References
    ----------
    Sørensen, Stang and Svensson (2002), section 2.2.

    Examples
    --------
    >>> wind = td.loads.Storms(
    ...     mean_interval="39 d", peak=td.Gumbel(mean=230, cov=0.44),
    ...     duration_per_peak=td.Exponential(mean="17.6 min"), drop=td.Beta(mean=0.58, sd=0.28),
    ...     threshold=105.6,
    ... )
    >>> round(wind.gusts.intensity, 3)
    0.189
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

    def _lingers(self) -> bool:
        return False

    def _describe(self) -> dict[str, Any]:
        names = ("mean_interval", "peak", "duration_per_peak", "drop", "threshold")
        return {"kind": "storms", "gusts": _gusts(self.gusts)} | self._described(*names)


@record
class DailyWind(Process):
    """The everyday wind pressure in Pa, from a mean wind speed and its gusts.

    Parameters
    ----------
    speed : float or distribution
        The mean wind speed, in m/s. It is drawn anew after each interval.
    air_density : float, default 1.25
        The density of the air, in kg/m³.
    interval : str or timedelta, default "1 d"
        The time between two changes of the mean speed.
    gusts : Gusts, optional
        The turbulence. One ten-minute record of gusts repeats until the speed changes.
    unit : str, optional
        That of the magnitudes, such as "kN/m2". See `Process`.

    Notes
    -----
    The mean pressure is ρv²/2, where ρ is the density of the air and v the mean speed.

    References
    ----------
    Sørensen, Stang and Svensson (2002), eq. 37.

    Examples
    --------
    >>> history = td.loads.DailyWind(speed=20).sample("10 min", time_unit="s", rng=1)
    >>> round(float(np.average(history.value, weights=history.duration)), -1)
    250.0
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

    def _lingers(self) -> bool:
        return False

    def _describe(self) -> dict[str, Any]:
        return {
            "kind": "renewal",
            "magnitude": describe(self.speed),
            "interval": units.hours("interval", self.interval),
            "gusts": _gusts(self.gusts),
            "pressure_per_speed_squared": self.air_density / 2,
        }
