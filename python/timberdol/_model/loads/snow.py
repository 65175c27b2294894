"""Loads that follow the distribution of an annual maximum, winter by winter."""

from typing import Any

from timberdol._basics import checks, units
from timberdol._basics.record import record
from timberdol._basics.units import Duration
from timberdol._model.quantities import Quantity

from .process import Process
from .pulses import Pulses


@record
class BernoulliPulses(Process):
    """Rectangular pulses in the equal time slots of a season, as a model of snow.

    The size of the pulses is such that the largest load of a year follows `annual_max`.

    Parameters
    ----------
    annual_max : float or distribution
        The annual maximum load.
    pulses_per_year : int
        The number of slots in the season. A pulse lasts for one slot.
    season : str or timedelta, default "1 y"
        The length of the season, which opens at the start of each year.
    probability : float, default 1
        The probability that a slot has a pulse.
    unit : str, optional
        That of the magnitudes, such as "kN/m2". See `Process`.

    Notes
    -----
    Let n be the number of slots, p the probability, F the distribution function of the annual maximum, and u
    a uniform random number from 0 to 1. A slot is empty if u < 1 − p. Otherwise it carries the load F⁻¹(uⁿ).

    References
    ----------
    Ellingwood, Hendrickson and Murphy (1988), eq. 4.

    Examples
    --------
    >>> snow = td.loads.BernoulliPulses(
    ...     annual_max=td.Gumbel(mean=0.6, cov=0.4), pulses_per_year=6, season="182 d", probability=0.4
    ... )
    >>> round(snow.characteristic_value(0.98), 1)
    1.2
    """

    annual_max: Quantity
    pulses_per_year: int
    season: Duration = "1 y"
    probability: float = 1.0
    _quantities = ("annual_max",)
    _fixed_durations = ("season",)

    def __post_init__(self) -> None:
        self._set("pulses_per_year", checks.whole("pulses_per_year", self.pulses_per_year, 1, 10**7))
        self._set("probability", checks.number("probability", self.probability))
        super().__post_init__()

    def _season(self) -> float:
        return units.hours("season", self.season)

    def _describe(self) -> dict[str, Any]:
        return {"kind": "bernoulli"} | self._described(
            "annual_max", "pulses_per_year", "season", "probability"
        )


@record
class ScaledSeasons(Process):
    """Years of pulses, each scaled so that its peak is a draw from a given annual maximum.

    Use it to compare pulse shapes: the extreme loads stay the same, and only the time under load differs.

    Parameters
    ----------
    pulses : Pulses
        The process that gives the course of the load within a year.
    annual_max : float or distribution
        The annual maximum load.
    unit : str, optional
        That of the magnitudes, such as "kN/m2". See `Process`.

    References
    ----------
    Fridley, Hunt and Senft (1996).

    Examples
    --------
    >>> falls = td.loads.Pulses(
    ...     magnitude=td.Lognormal(mean=1, cov=0.8), interval=td.Exponential(mean="15 d"),
    ...     duration="5 d", shape="falling", season="150 d",
    ... )
    >>> snow = td.loads.ScaledSeasons(pulses=falls, annual_max=td.Gumbel(mean=0.6, cov=0.4))
    >>> round(float(snow.maxima(count=2000, rng=1).mean()), 1)
    0.6
    """

    pulses: Pulses
    annual_max: Quantity
    _quantities = ("annual_max",)

    def _season(self) -> float:
        return self.pulses._season() or units.YEAR

    def _describe(self) -> dict[str, Any]:
        pulses = checks.instance("pulses", self.pulses, Pulses, "a Pulses process")
        return {"kind": "scaled_seasons", "pulses": pulses._fields()} | self._described("annual_max")


@record
class ResampledWinters(Process):
    """A snow load that takes one of the recorded winters at random for each year.

    Parameters
    ----------
    winters : sequence of array_like
        The recorded winters. Each is a list with one load for every `step`.
    step : str or timedelta, default "1 d"
        The time for which each value acts.
    annual_max : float or distribution, optional
        If it is given, each winter is scaled to the value of this distribution that has the same rank. The
        upper tail then goes on beyond the record.
    unit : str, optional
        That of the magnitudes, such as "kN/m2". See `Process`.

    Notes
    -----
    Without `annual_max`, no year exceeds the largest load of the record. A high reliability index is then
    overestimated, which is unsafe.

    Examples
    --------
    >>> snow = td.loads.ResampledWinters(winters=[[0.2, 0.9, 0.4], [0.1, 0.5, 0.3]], step="30 d")
    >>> round(float(snow.maxima(count=100, rng=1).max()), 1)
    0.9
    """

    winters: tuple[tuple[float, ...], ...]
    step: Duration = "1 d"
    annual_max: Quantity | None = None
    _quantities = ("annual_max",)
    _fixed_durations = ("step",)

    def __post_init__(self) -> None:
        if not hasattr(self.winters, "__len__"):
            raise TypeError(f"winters must be lists of loads, got {checks.brief(self.winters)}")
        winters = [checks.array("winters", winter, 0) for winter in self.winters]
        if any(winter.ndim != 1 for winter in winters):
            raise ValueError(f"winters must be lists of loads, got {checks.brief(self.winters)}")
        self._set("winters", tuple(tuple(winter.tolist()) for winter in winters))
        super().__post_init__()

    def _season(self) -> float:
        return max(map(len, self.winters)) * units.hours("step", self.step)

    def _year_opens(self) -> str:
        return (
            "the first day of the recorded winters (1 August, unless they were read with another first_month)"
        )

    def _describe(self) -> dict[str, Any]:
        return {"kind": "resampled_winters"} | self._described("winters", "step", "annual_max")

    def _to_check(self) -> dict[str, Any]:
        """Each load is already checked, so the longest winter and one with snow can stand for all."""
        snowy, described = next(filter(any, self.winters), None), self._describe()
        return described | {"winters": [max(self.winters, key=len), snowy]} if snowy else described
