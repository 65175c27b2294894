"""What every damage model can do."""

import dataclasses
import json
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from . import _core, _distributions, _units
from ._record import Record, record

if TYPE_CHECKING:
    from ._accumulate import DamagePath

_NOT_CONSTANTS = ("time_unit", "stress_unit", "correlation")


@record
class DamageModel(Record):
    """A law for the damage α, which runs from 0 to 1.

    Any constant may be a distribution, drawn once a member. `correlation` holds triples such as
    ``("a", "b", 0.9)``, between the normal scores of two random constants.

    The methods here describe one member, so they need fixed constants: see `median`. They take `strength`, in
    the model's `stress_unit`, if it has one.
    """

    correlation: Any = ()

    _kind: ClassVar[str]
    _durations: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name, value in self._constants().items():
            read = _distributions.duration if name in self._durations else _distributions.quantity
            self._set(name, read(name, value))
        self._check()

    def _check(self) -> None:
        pairs = self.correlation
        try:
            triples = (
                [(*names, value) for names, value in pairs.items()] if isinstance(pairs, Mapping) else pairs
            )
            triples = tuple((str(a), str(b), check.number("correlation", value)) for a, b, value in triples)
        except (TypeError, ValueError):
            raise ValueError(f"correlation must be triples such as ('a', 'b', 0.9), got {pairs!r}") from None
        self._set("correlation", triples)
        if self._stress_unit is not None:
            check.choice("stress_unit", self._stress_unit, _units.PASCALS)
        self._native.own_strength()

    @property
    def _stress_unit(self) -> str | None:
        return getattr(self, "stress_unit", None)

    def _constants(self) -> dict[str, Any]:
        fields = (field for field in dataclasses.fields(self) if field.name not in _NOT_CONSTANTS)
        values = ((field, getattr(self, field.name)) for field in fields)
        return {
            field.name: value for field, value in values if value is not None or field.default is not None
        }

    def _describe(self, stress_unit: str | None = None) -> dict[str, Any]:
        own = self._stress_unit
        return {
            "kind": self._kind,
            "constants": {name: _distributions.describe(value) for name, value in self._constants().items()},
            "time_unit": _units.unit_hours("time_unit", getattr(self, "time_unit", "h")),
            "stress_unit": _units.PASCALS[stress_unit or own] / _units.PASCALS[own] if own else None,
            "correlation": self.correlation,
        }

    @cached_property
    def _native(self) -> _core.Model:
        return _core.Model(json.dumps(self._describe()))

    def median(self) -> Self:
        """The model with every constant at its median, and no scatter."""
        fixed = {name: _distributions.median(value) for name, value in self._constants().items()}
        return dataclasses.replace(
            self, **fixed | ({"scatter": 0} if "scatter" in fixed else {}), correlation=()
        )

    def time_to_failure(
        self, stress_ratio: ArrayLike, *, time_unit: str, strength: float | None = None
    ) -> Any:
        """The life of a new member at a constant stress ratio, in `time_unit`. Infinite under a threshold."""
        ratios = check.stress_ratios("stress_ratio", stress_ratio)
        hours = self._native.time_to_failure(ratios.ravel(), checked_strength(strength))
        with np.errstate(over="ignore"):
            return check.shaped(hours / _units.unit_hours("time_unit", time_unit), ratios)

    def stress_ratio(
        self, duration: Any, *, time_unit: str | None = None, strength: float | None = None
    ) -> Any:
        """The constant stress ratio that fails a new member in `duration`: durations, or numbers in `time_unit`."""
        hours = _units.hours_array("duration", duration, time_unit)
        if not hours.all():
            raise ValueError(f"duration must be positive, got {check.brief(duration)}")
        return check.shaped(self._native.stress_ratio(hours.ravel(), checked_strength(strength)), hours)

    def residual_strength(self, damage: ArrayLike, *, strength: float | None = None) -> Any:
        """The short-term strength at a damage α, over that of the new member. 0 at α = 1."""
        damages = check.array("damage", damage, 0, 1)
        return check.shaped(
            self._native.residual_strength(damages.ravel(), checked_strength(strength)), damages
        )

    def ramp_test(
        self, duration: _units.Duration = "5 min", *, time_unit: str = "min", strength: float | None = None
    ) -> "DamagePath":
        """The damage under a stress ratio that rises steadily, passing 1 after `duration`, in steps of 0.005 to 2.

        The path's `failure_time` over `duration` is the stress ratio at which the model fails the member.
        """
        from ._accumulate import accumulate

        ratios = np.linspace(0, 2, 401)
        step = _units.hours("duration", duration) / _units.unit_hours("time_unit", time_unit) * ratios[1]
        return accumulate(
            self,
            stress_ratio=ratios[:-1],
            end_ratio=ratios[1:],
            duration=step,
            time_unit=time_unit,
            strength=strength,
        )


def checked_strength(strength: object) -> float | None:
    return None if strength is None else check.positive("strength", strength)
