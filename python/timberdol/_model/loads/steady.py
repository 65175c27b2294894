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
    """A load that keeps one value for the whole life, such as a dead load.

    Parameters
    ----------
    value : float or distribution
        The load. If it is random, it is drawn once for each member.
    unit : str, optional
        That of the magnitudes, such as "kN/m2". See `Process`.

    Examples
    --------
    >>> dead = td.loads.Constant(td.Normal(mean=1, cov=0.1))
    >>> round(dead.characteristic_value(0.5), 2)
    1.0
    """

    value: Quantity = dataclasses.field(kw_only=False)
    _quantities = ("value",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.value, float):
            checks.non_negative("value", self.value)

    def _lingers(self) -> bool:
        return False

    def _describe(self) -> dict[str, Any]:
        return {"kind": "constant"} | self._described("value")


@record
class Sustained(Process):
    """A load that is always present and changes from time to time, such as the furniture on a floor.

    Parameters
    ----------
    magnitude : float or distribution
        The load, which is drawn anew after each interval.
    interval : duration or random duration
        The time between two changes.
    unit : str, optional
        That of the magnitudes, such as "kN/m2". See `Process`.

    Examples
    --------
    >>> live = td.loads.Sustained(magnitude=td.Gamma(mean=0.5, cov=0.6), interval=td.Exponential(mean="10 y"))
    >>> round(float(live.sample("50 y", time_unit="y", rng=1).duration.sum()))
    50
    """

    magnitude: Quantity
    interval: TimeQuantity
    _quantities = ("magnitude",)
    _durations = ("interval",)

    def _describe(self) -> dict[str, Any]:
        return {"kind": "renewal"} | self._described("magnitude", "interval")


@record
class Cyclic(Process):
    """A load that acts for the first part of every cycle, such as four hours of each week.

    The damage of the repeated cycles is computed in closed form, so many cycles cost little.

    Parameters
    ----------
    magnitude : float or distribution
        The load, which is drawn anew after each interval.
    interval : duration or random duration
        The time between two changes of the magnitude.
    duration : str or timedelta
        The time for which the load acts in each cycle.
    cycle : str or timedelta
        The length of a cycle.
    unit : str, optional
        That of the magnitudes, such as "kN/m2". See `Process`.

    References
    ----------
    Wu, Niu and Zhu (2020), who model the extraordinary floor load in this way.

    Examples
    --------
    >>> weekly = td.loads.Cyclic(magnitude=0.2, interval="10 y", duration="4 h", cycle="1 w")
    >>> weekly.sample("2 w", time_unit="h", rng=1).duration.tolist()
    [4.0, 164.0, 4.0, 164.0]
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
