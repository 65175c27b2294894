"""What every damage model can do."""

import dataclasses
import json
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from timberdol import _core
from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import StressUnit, TimeUnit
from timberdol._basics.record import Record, record
from timberdol._model import quantities
from timberdol._model.history import LoadHistory

from .path import DamagePath, checked_strength, follow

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
            read = quantities.duration if name in self._durations else quantities.quantity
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
            check.choice("stress_unit", self._stress_unit, units.PASCALS)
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

    def _describe(self, stress_unit: StressUnit | None = None) -> dict[str, Any]:
        own = self._stress_unit
        return {
            "kind": self._kind,
            "constants": {name: quantities.describe(value) for name, value in self._constants().items()},
            "time_unit": units.unit_hours("time_unit", getattr(self, "time_unit", "h")),
            "stress_unit": units.PASCALS[stress_unit or own] / units.PASCALS[own] if own else None,
            "correlation": self.correlation,
        }

    @cached_property
    def _native(self) -> _core.Model:
        return _core.Model(json.dumps(self._describe()))

    def median(self) -> Self:
        """The model with every constant at its median, and no scatter."""
        fixed = {name: quantities.median(value) for name, value in self._constants().items()}
        return dataclasses.replace(
            self, **fixed | ({"scatter": 0} if "scatter" in fixed else {}), correlation=()
        )

    def time_to_failure(
        self, stress_ratio: ArrayLike, *, time_unit: TimeUnit, strength: float | None = None
    ) -> Any:
        """The life of a new member at a constant stress ratio, in `time_unit`. Infinite under a threshold."""
        ratios = check.stress_ratios("stress_ratio", stress_ratio)
        hours = self._native.time_to_failure(ratios.ravel(), checked_strength(strength))
        with np.errstate(over="ignore"):
            return check.shaped(hours / units.unit_hours("time_unit", time_unit), ratios)

    def stress_ratio(
        self, duration: Any, *, time_unit: TimeUnit | None = None, strength: float | None = None
    ) -> Any:
        """The constant stress ratio that fails a new member in `duration`: durations, or numbers in `time_unit`."""
        hours = units.hours_array("duration", duration, time_unit)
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
        self,
        duration: units.Duration = "5 min",
        *,
        time_unit: TimeUnit = "min",
        strength: float | None = None,
    ) -> DamagePath:
        """The damage under a stress ratio that rises steadily, passing 1 after `duration`, in steps of 0.005 to 2.

        The path's `failure_time` over `duration` is the stress ratio at which the model fails the member.
        """
        ratios = np.linspace(0, 2, 401)
        step = units.hours("duration", duration) / units.unit_hours("time_unit", time_unit) * ratios[1]
        return follow(self._native, ratios[:-1], ratios[1:], step, time_unit, strength, "damage")

    def _along(
        self, stress: LoadHistory, name: str, strength: float, stress_unit: str | None
    ) -> tuple[DamagePath, float]:
        """The median member's path under a history of stress, and its residual strength at the end."""
        model, own = self.median(), None
        if model._stress_unit or stress_unit:
            field = f"stress_unit, since {name} is in stress," if model._stress_unit else "stress_unit"
            pascals = strength * units.PASCALS[check.choice(field, stress_unit, units.PASCALS)]
            if not units.is_strength_of_wood(pascals, unit_is_stated=True):
                raise ValueError(
                    f"strength is not one of timber in the stress_unit {stress_unit}, got {strength:g}"
                )
            own = pascals / units.PASCALS[model._stress_unit] if model._stress_unit else None
        ratios = stress.value / strength, stress.end_value / strength
        path = follow(model._native, *ratios, stress.duration, stress.time_unit, own, "either")
        return path, model.residual_strength(path.damage[-1], strength=own)
