"""Linear creep, as a chain of Kelvin elements."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from timberdol._basics import checks as check
from timberdol._basics import units
from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import record
from timberdol._model import quantities
from timberdol._model.quantities import Quantity

from .model import DamageModel

MOST_ELEMENTS = 8


@record
class Creep(DamageModel):
    """Deflection that grows under load and recovers after it: a spring with a chain of Kelvin elements.

    It is a law like the damage models. The "stress" is the elastic deflection, and the "strength" is the limit of
    the deflection. The member "fails" when the stress, plus each coefficient times its delayed stress, reaches the
    strength. The "damage" α is the creep deflection over the limit.

    Parameters
    ----------
    coefficients : sequence of float or distribution
        For each of up to 8 elements: its final deflection over the elastic one. They add up to the final k_def.
    times : sequence of str or timedelta
        For each element: the time in which it creeps 63% of its way.
    correlation : sequence of (str, str, float), optional
        Correlations between random coefficients, which are named ``"coefficients[0]"`` and so on.

    Notes
    -----
    The delayed stress s of an element with the time τ follows ds/dt = (σ − s)/τ. Under a constant load, the creep
    factor is Σ coefficient · (1 − exp(−t/τ)). A scenario's `damage_uncertainty` multiplies all the creep.

    Examples
    --------
    >>> creep = td.damage.Creep(coefficients=[0.25, 0.35], times=["30 d", "10 y"])
    >>> round(creep.creep_factor("50 y"), 2)
    0.6
    """

    coefficients: Sequence[Quantity]
    times: Sequence[units.Duration]
    _kind = "creep"

    def __post_init__(self) -> None:
        for name in ("coefficients", "times"):
            if not isinstance(getattr(self, name), list | tuple | np.ndarray):
                raise TypeError(f"{name} must be a list, got {check.brief(getattr(self, name))}")
        check.whole("the number of coefficients", len(self.coefficients), 1, MOST_ELEMENTS)
        if len(self.times) != len(self.coefficients):
            raise ValueError(
                f"times must have one for each of {len(self.coefficients)} coefficients, got {len(self.times)}"
            )
        self._set(
            "coefficients", tuple(quantities.quantity("coefficients", each) for each in self.coefficients)
        )
        self._set("times", tuple(units.text("times", each) for each in self.times))
        self._check()

    def _constants(self) -> dict[str, Any]:
        return {
            f"{name}[{k}]": each
            for name in ("coefficients", "times")
            for k, each in enumerate(getattr(self, name))
        }

    def median(self) -> Self:
        """Fix every coefficient at its median.

        Returns
        -------
        Creep
            The same chain, with nothing random in it.
        """
        return dataclasses.replace(
            self, coefficients=[quantities.median(x) for x in self.coefficients], correlation=()
        )

    def creep_factor(self, duration: Any, *, time_unit: TimeUnit | None = None) -> Any:
        """Return the creep under a constant load over the elastic deflection, at the median coefficients.

        Parameters
        ----------
        duration : str, timedelta or array_like
            The time under load, such as "50 y", or numbers in `time_unit`.
        time_unit : {"s", "min", "h", "d", "w", "mo", "y"}, optional
            The unit of `duration`, if that is given in numbers.

        Returns
        -------
        float or ndarray
            The creep factor, which is k_def for a permanent load.
        """
        hours = units.hours_array("duration", duration, time_unit)
        delays = np.array([units.hours("times", each) for each in self.times])
        return check.shaped(
            -np.expm1(-hours.reshape(-1, 1) / delays) @ np.array(self.median().coefficients), hours
        )
