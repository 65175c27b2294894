"""What every load process can do."""

import dataclasses
import json
import warnings
from typing import Any, ClassVar

import numpy as np

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import measures, units
from timberdol._basics.checks import Array
from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import Record, record
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._model import quantities
from timberdol._model.history import LoadHistory

_MAX_SAMPLES = 10**8
#: The lifetimes past a characteristic value, in the sample that finds it.
_EXCEEDANCES = 1000


@record
class Process(Record):
    """The base class of the load processes, which say how a load varies through time.

    Processes add with ``+``. A value that is drawn below zero counts as no load. Magnitudes may be in any
    unit, if the nominal value of the `Load` is in the same unit.

    Parameters
    ----------
    unit : str, optional
        The unit of its magnitudes, such as "kN/m2". Presets and fits state theirs. A `Job` and a `Beam` convert it,
        and refuse one of another kind. A plain `Scenario` takes the numbers as they are.

    Examples
    --------
    >>> live = td.loads.Sustained(magnitude=td.Gamma(mean=0.5, cov=0.6), interval="10 y")
    >>> isinstance(live, td.loads.Process)
    True
    >>> live.sample("50 y", time_unit="y", rng=1).start.tolist()
    [0.0, 10.0, 20.0, 30.0, 40.0]
    """

    unit: str | None = dataclasses.field(default=None, compare=False)

    #: The fields that are numbers or distributions, fixed durations, and fixed or random durations.
    _quantities: ClassVar[tuple[str, ...]] = ()
    _fixed_durations: ClassVar[tuple[str, ...]] = ()
    _durations: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        if self.unit is not None:
            measures.unit("unit", self.unit, "pressure", "line load", "force")
        for field in dataclasses.fields(self):
            name, value = field.name, getattr(self, field.name)
            if value is None and field.default is None:
                continue
            if name in self._quantities:
                self._set(name, quantities.quantity(name, value))
                quantities.refuse_negative_load(name, getattr(self, name))
            elif name in self._durations:
                self._set(name, quantities.duration(name, value))
            elif name in self._fixed_durations:
                self._set(name, quantities.duration(name, units.text(name, value)))
        _core.check_process(json.dumps(self._to_check()))

    def _describe(self) -> dict[str, Any]:
        raise NotImplementedError

    def _to_check(self) -> dict[str, Any]:
        return self._describe()

    def _doubts(self, hours: float) -> list[str]:
        """What would surprise a user of this process over a period of `hours`."""
        return []

    def _season(self) -> float | None:
        """The hours of each year in which it can start, if it follows the time of the year."""
        return None

    def _year_opens(self) -> str:
        return "the opening of the season"

    def _lingers(self) -> bool:
        """Whether the load with which a known past ends stays for a time."""
        return True

    def _described(self, *names: str) -> dict[str, Any]:
        return {name: quantities.describe(getattr(self, name)) for name in names}

    def __add__(self, other: "Process") -> "Sum":
        return Sum((self, other)) if isinstance(other, Process) else NotImplemented

    def _alone(self, period: units.Duration) -> _core.Engine:
        """An engine whose stress at φ = 1 is this load."""
        for doubt in self._doubts(units.hours("period", period)):
            warnings.warn(doubt, stacklevel=3)
        load = {"name": "load", "process": self._describe()}
        scenario = {
            "strength": 1.0,
            "damage": None,
            "loads": [load],
            "period": units.hours("period", period),
        }
        return _core.Engine(json.dumps(scenario))

    def sample(self, period: units.Duration, *, time_unit: TimeUnit = "d", rng: Rng = None) -> LoadHistory:
        """Draw one realisation of the load, from the start of a season.

        Parameters
        ----------
        period : str or timedelta
            The length of the history, such as ``"50 y"``.
        time_unit : {"s", "min", "h", "d", "w", "mo", "y"}, default "d"
            The unit of the times in the history.
        rng : int or numpy.random.Generator, optional
            The seed of the random numbers. If it is left out, each call draws a new seed.

        Returns
        -------
        LoadHistory
            The whole history.
        """
        unit = units.unit_hours("time_unit", time_unit)
        with Runner(1, False) as runner:
            _, hours, start, end = self._alone(period).sample_history(seed_from(rng), runner)
        return LoadHistory(
            value=start.clip(0), end_value=end.clip(0), duration=hours / unit, time_unit=time_unit
        )

    def maxima(self, period: units.Duration = "1 y", *, count: int = 10_000, rng: Rng = None) -> Array:
        """Draw the largest load in each of many independent periods.

        Parameters
        ----------
        period : str or timedelta, default "1 y"
            The length of each period. The default gives annual maxima, and ``"50 y"`` gives lifetime maxima.
            Each period starts where a season opens.
        count : int, default 10000
            The number of periods.
        rng : int or numpy.random.Generator, optional
            The seed of the random numbers. If it is left out, each call draws a new seed.

        Returns
        -------
        ndarray
            The `count` maxima, in the unit of the process.
        """
        count = check.whole("count", count, 1, _MAX_SAMPLES)
        with Runner() as runner:
            return self._alone(period).sample_maxima(count, False, seed_from(rng), runner)

    def characteristic_value(self, probability: float = 0.98, *, period: units.Duration = "1 y") -> float:
        """Return a quantile of the largest load in a period.

        Parameters
        ----------
        probability : float, default 0.98
            The probability that the largest load stays below the value.
        period : str or timedelta, default "1 y"
            The period. With both defaults, the value has a return period of 50 years.

        Returns
        -------
        float
            The characteristic value, in the unit of the process.

        Notes
        -----
        The value comes from a fixed, evenly spread sample that has a thousand maxima or more beyond it. Its
        error therefore corresponds to at most 3% of the probability of exceedance. The error is far smaller
        where a single event makes the maximum.
        """
        tail = min(check.fraction("probability", probability), 1 - probability)
        if _EXCEEDANCES / tail > _MAX_SAMPLES / 2:
            raise ValueError(f"probability must be from 2e-5 to 1 - 2e-5, got {probability}")
        count = 1 << int(_EXCEEDANCES / tail + 2**15).bit_length()
        with Runner() as runner:
            return float(np.quantile(self._alone(period).sample_maxima(count, True, 0, runner), probability))


@record
class Sum(Process):
    """Independent load processes that act together.

    The expression ``a + b`` makes one.

    Parameters
    ----------
    parts : sequence of Process
        From 1 to 32 processes, all in the same unit.
    unit : str, optional
        That of the magnitudes, such as "kN/m2". See `Process`.

    Examples
    --------
    >>> sustained = td.loads.Sustained(magnitude=td.Gamma(mean=0.5, cov=0.6), interval="10 y")
    >>> crowds = td.loads.Pulses(magnitude=0.3, interval=td.Exponential(mean="1 y"), duration="2 d")
    >>> sustained + crowds == td.loads.Sum([sustained, crowds])
    True
    """

    parts: tuple[Process, ...] = dataclasses.field(kw_only=False)

    def __post_init__(self) -> None:
        given = self.parts
        if not (
            isinstance(given, tuple | list) and given and all(isinstance(part, Process) for part in given)
        ):
            raise TypeError(f"parts must be a list of load processes, got {check.brief(given)}")
        parts = tuple(term for part in given for term in (part.parts if isinstance(part, Sum) else [part]))
        check.whole("the number of parts", len(parts), 1, 32)
        self._set("parts", parts)
        stated = [each.unit for each in (self, *given) if each.unit is not None]
        sizes = [measures.unit("unit", each, "pressure", "line load", "force") for each in stated]
        if len({(each.kind, f"{each.size:.9g}") for each in sizes}) > 1:
            raise ValueError(f"parts must all be in the same unit, got {stated}")
        self._set("unit", next(iter(stated), None))

    def _doubts(self, hours: float) -> list[str]:
        return [doubt for part in self.parts for doubt in part._doubts(hours)]

    def _season(self) -> float | None:
        return min((hours for part in self.parts if (hours := part._season()) is not None), default=None)

    def _year_opens(self) -> str:
        return next(part for part in self.parts if part._season() is not None)._year_opens()

    def _lingers(self) -> bool:
        return any(part._lingers() for part in self.parts)

    def _describe(self) -> dict[str, Any]:
        return {"kind": "sum", "parts": [part._describe() for part in self.parts]}
