"""What every damage model can do."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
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
    """The base class of the damage models, which say how the damage α grows from 0 to 1.

    Any constant of a model may be a distribution. It is then drawn once for each member.

    Parameters
    ----------
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    Notes
    -----
    The methods describe one member, so they need fixed constants. Call `median` first if some are random. If
    the model has a `stress_unit`, the methods also need the member's `strength` in that unit.

    A random constant that is drawn outside its domain is moved to the edge of the domain. Results give the
    share of such members as `out_of_domain`.

    Examples
    --------
    >>> model = td.presets.danish_damage("gerhards")
    >>> isinstance(model, td.damage.DamageModel)
    True
    >>> round(model.median().stress_ratio("10 y"), 2)
    0.66
    """

    correlation: Sequence[tuple[str, str, float]] | Mapping[tuple[str, str], float] = ()

    _kind: ClassVar[str]
    _durations: ClassVar[tuple[str, ...]] = ()
    #: What the tests behind a fitted model leave open. A fit sets it on the instance.
    _open_questions: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name, value in self._constants().items():
            read = quantities.duration if name in self._durations else quantities.quantity
            self._set(name, read(name, value))
        self._check()

    def _check(self) -> None:
        pairs: Any = self.correlation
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
        """Fix every constant at its median, and remove the scatter.

        Returns
        -------
        DamageModel
            A model of the same class, with nothing random in it.
        """
        fixed = {name: quantities.median(value) for name, value in self._constants().items()}
        return dataclasses.replace(
            self, **fixed | ({"scatter": 0} if "scatter" in fixed else {}), correlation=()
        )

    def time_to_failure(
        self, stress_ratio: ArrayLike, *, time_unit: TimeUnit, strength: float | None = None
    ) -> Any:
        """Return the life of a new member under a constant stress.

        Parameters
        ----------
        stress_ratio : array_like
            The stress over the short-term strength.
        time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
            The unit of the answer.
        strength : float, optional
            The member's short-term strength in the model's `stress_unit`. Only a model in stress needs it.

        Returns
        -------
        float or ndarray
            The time to failure in `time_unit`. It is infinite below the model's threshold.
        """
        ratios = check.stress_ratios("stress_ratio", stress_ratio)
        hours = self._native.time_to_failure(ratios.ravel(), checked_strength(strength))
        with np.errstate(over="ignore"):
            return check.shaped(hours / units.unit_hours("time_unit", time_unit), ratios)

    def stress_ratio(
        self,
        duration: ArrayLike | units.Duration,
        *,
        time_unit: TimeUnit | None = None,
        strength: float | None = None,
    ) -> Any:
        """Return the constant stress ratio under which a new member fails after `duration`.

        Parameters
        ----------
        duration : duration or array_like
            One or more durations such as ``"10 y"``, or numbers in `time_unit`.
        time_unit : {"s", "min", "h", "d", "w", "mo", "y"}, optional
            The unit of `duration`, if that is given as numbers.
        strength : float, optional
            The member's short-term strength in the model's `stress_unit`. Only a model in stress needs it.

        Returns
        -------
        float or ndarray
            The stress over the short-term strength.
        """
        hours = units.hours_array("duration", duration, time_unit)
        if not hours.all():
            raise ValueError(f"duration must be positive, got {check.brief(duration)}")
        return check.shaped(self._native.stress_ratio(hours.ravel(), checked_strength(strength)), hours)

    def residual_strength(self, damage: ArrayLike, *, strength: float | None = None) -> Any:
        """Return the short-term strength of a damaged member, over that of the new member.

        Parameters
        ----------
        damage : array_like
            The damage α, from 0 to 1.
        strength : float, optional
            The member's short-term strength in the model's `stress_unit`. Only a model in stress needs it.

        Returns
        -------
        float or ndarray
            The share of the strength that is left. It is 0 at α = 1.
        """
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
        """Follow the damage in a short-term test, in which the stress rises at a constant rate.

        Parameters
        ----------
        duration : str or timedelta, default "5 min"
            The time after which the stress ratio passes 1. The ratio goes on to 2, in steps of 0.005.
        time_unit : {"s", "min", "h", "d", "w", "mo", "y"}, default "min"
            The unit of the times in the result.
        strength : float, optional
            The member's short-term strength in the model's `stress_unit`. Only a model in stress needs it.

        Returns
        -------
        DamagePath
            The damage after each step. Its `failure_time` over `duration` is the stress ratio at which the
            model fails the member.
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
