"""What every load process can do."""

import dataclasses
import json
import warnings
from typing import Any, ClassVar

import numpy as np

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.checks import Array
from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import Record, record
from timberdol._basics.runner import Rng, Runner, seed_from
from timberdol._model import quantities
from timberdol._model.history import LoadHistory

_MAX_SAMPLES = 10**8
#: The lifetimes past a characteristic value, in the sample that finds it.
_EXCEEDANCES = 1000


class Process(Record):
    """A load through time. Processes add with ``+``. A value drawn under zero is no load."""

    #: The fields that are numbers or distributions, fixed durations, and fixed or random durations.
    _quantities: ClassVar[tuple[str, ...]] = ()
    _fixed_durations: ClassVar[tuple[str, ...]] = ()
    _durations: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            name, value = field.name, getattr(self, field.name)
            if value is None and field.default is None:
                continue
            if name in self._quantities:
                self._set(name, quantities.quantity(name, value))
            elif name in self._durations:
                self._set(name, quantities.duration(name, value))
            elif name in self._fixed_durations:
                self._set(name, quantities.duration(name, units.text(name, value)))
        _core.check_process(json.dumps(self._describe()))

    def _describe(self) -> dict[str, Any]:
        raise NotImplementedError

    def _doubts(self, hours: float) -> list[str]:
        """What would surprise a user of this process over a period of `hours`."""
        return []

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
        """One whole history, from the start of a season."""
        unit = units.unit_hours("time_unit", time_unit)
        with Runner(1, False) as runner:
            _, hours, start, end = self._alone(period).sample_history(seed_from(rng), runner)
        return LoadHistory(
            value=start.clip(0), end_value=end.clip(0), duration=hours / unit, time_unit=time_unit
        )

    def maxima(self, period: units.Duration = "1 y", *, count: int = 10_000, rng: Rng = None) -> Array:
        """The largest load in each of `count` independent periods: annual maxima, or lifetime ones."""
        count = check.whole("count", count, 1, _MAX_SAMPLES)
        with Runner() as runner:
            return self._alone(period).sample_maxima(count, False, seed_from(rng), runner)

    def characteristic_value(self, probability: float = 0.98, *, period: units.Duration = "1 y") -> float:
        """The load that the maximum in `period` stays under with `probability`.

        It comes from a fixed, evenly spread sample with a thousand maxima or more beyond it. Its error is thus at
        most that of 3% in the probability of exceedance, and far less where one event makes the maximum.
        """
        tail = min(check.fraction("probability", probability), 1 - probability)
        if _EXCEEDANCES / tail > _MAX_SAMPLES / 2:
            raise ValueError(f"probability must be from 2e-5 to 1 - 2e-5, got {probability}")
        count = 1 << int(_EXCEEDANCES / tail + 2**15).bit_length()
        with Runner() as runner:
            return float(np.quantile(self._alone(period).sample_maxima(count, True, 0, runner), probability))


@record
class Sum(Process):
    """Independent processes that act together. ``a + b`` makes one."""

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

    def _doubts(self, hours: float) -> list[str]:
        return [doubt for part in self.parts for doubt in part._doubts(hours)]

    def _describe(self) -> dict[str, Any]:
        return {"kind": "sum", "parts": [part._describe() for part in self.parts]}
