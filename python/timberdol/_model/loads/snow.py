"""Loads that follow the distribution of an annual maximum, winter by winter."""

from typing import Any

from timberdol._basics import checks
from timberdol._basics.record import record
from timberdol._basics.units import Duration
from timberdol._model.quantities import Quantity

from .process import Process
from .pulses import Pulses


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
        self._set("pulses_per_year", checks.whole("pulses_per_year", self.pulses_per_year, 1, 10**7))
        self._set("probability", checks.number("probability", self.probability))
        super().__post_init__()

    def _describe(self) -> dict[str, Any]:
        return {"kind": "bernoulli"} | self._described(
            "annual_max", "pulses_per_year", "season", "probability"
        )


@record
class ScaledSeasons(Process):
    """A year of `pulses` at a time, scaled so that its peak is a draw from `annual_max`.

    Fridley et al. (1996) compare pulse shapes so: the same extremes, other times under load.
    """

    pulses: Pulses
    annual_max: Quantity
    _quantities = ("annual_max",)

    def _describe(self) -> dict[str, Any]:
        pulses = checks.instance("pulses", self.pulses, Pulses, "a Pulses process")
        return {"kind": "scaled_seasons", "pulses": pulses._fields()} | self._described("annual_max")


@record
class ResampledWinters(Process):
    """One of the recorded `winters`, each a load for every `step`, drawn for each year.

    No year then passes the record's largest, which flatters a high β. With an `annual_max`, each winter is scaled
    to that distribution's value of the same rank, so that the tail goes on.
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

    def _describe(self) -> dict[str, Any]:
        return {"kind": "resampled_winters"} | self._described("winters", "step", "annual_max")
