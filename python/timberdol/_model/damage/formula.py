"""A damage law of the user's own."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

from timberdol._basics import checks
from timberdol._basics.choices import StressUnit, TimeUnit
from timberdol._basics.record import FrozenMap, record
from timberdol._model import quantities
from timberdol._model.quantities import Quantity
from timberdol._model.schedule import Schedule

from . import formula_syntax as formula
from .model import DamageModel


@record
class Formula(DamageModel):
    """A damage model whose rate dα/dt you write yourself. It runs as compiled code.

    Parameters
    ----------
    rate : str
        The rate of damage per `time_unit`, in Python's syntax. It may use the stress ratio `sigma` (or σ),
        the damage `alpha` (or α), and the names in `constants`. With a `stress_unit`, it may also use
        `stress` and `strength`.
    constants : mapping of str to float or distribution, optional
        The constants of the formula, by name.
        A constant may be a `Schedule`, such as a moisture content through the seasons. The rate of change of a
        schedule named x, per `time_unit`, is then available as ``d_x``.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of time to which the constants refer.
    stress_unit : {"Pa", "kPa", "MPa", "N/mm2", "GPa", "psi", "ksi"}, optional
        The unit of `stress` and `strength` in the formula.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    Notes
    -----
    A formula may hold numbers, ``pi``, the operators ``+ - * / **``, ``x if a > b else y``, ``max`` and
    ``min`` of two values, and the functions ``exp expm1 log log1p log10 sqrt sinh cosh tanh abs``. Write a
    threshold ``eta`` as ``max(sigma - eta, 0)``.

    The fast methods need a rate that never falls as the stress or the damage grows. This is checked. Where it
    does not hold, estimates come from the slower plain method, and you get a warning.

    Examples
    --------
    >>> model = td.damage.Formula("exp(b*sigma - a)", constants={"a": 40, "b": 49.75}, time_unit="d")
    >>> round(model.time_to_failure(0.7, time_unit="d"))
    177
    """

    rate: str = dataclasses.field(kw_only=False)
    constants: Mapping[str, Quantity | Schedule] = FrozenMap({})
    time_unit: TimeUnit
    stress_unit: StressUnit | None = None
    _kind = "formula"

    def __post_init__(self) -> None:
        given = checks.instance("constants", self.constants, Mapping, "a mapping of names to values")  # type: ignore[type-abstract]
        values = {k: v if isinstance(v, Schedule) else quantities.quantity(k, v) for k, v in given.items()}
        self._set("constants", FrozenMap(values))
        self._check()

    def _schedules(self) -> dict[str, Schedule]:
        return {name: value for name, value in self.constants.items() if isinstance(value, Schedule)}

    def _constants(self) -> dict[str, Any]:
        constants = {name: value for name, value in self.constants.items() if not isinstance(value, Schedule)}
        for name, schedule in self._schedules().items():
            constants |= {f"{name}[{k}]": value for k, value in enumerate(schedule.points.values())}
        return constants

    def _describe(self, stress_unit: StressUnit | None = None) -> dict[str, Any]:
        schedules = self._schedules()
        for name in self.constants.keys() & {f"d_{name}" for name in schedules}:
            raise ValueError(f"constants must not take the name of a schedule's rate of change, got {name!r}")
        names = [*self.constants, *(f"d_{name}" for name in schedules)]
        return super()._describe(stress_unit) | {
            "rate": formula.translate(self.rate, names, self.stress_unit is not None),
            "schedules": {name: schedule._knots() for name, schedule in schedules.items()},
        }

    def _times(self, factor: Schedule) -> Self:
        """The same formula, with its rate multiplied by a schedule."""
        name = "rate_factor" + "_" * max(map(len, self.constants))
        return dataclasses.replace(
            self, rate=f"({self.rate}\n) * {name}", constants={**self.constants, name: factor}
        )

    def median(self) -> Self:
        """Fix every constant at its median.

        Returns
        -------
        Formula
            The same formula, with nothing random in it.
        """
        fixed = {
            name: value._median() if isinstance(value, Schedule) else quantities.median(value)
            for name, value in self.constants.items()
        }
        return dataclasses.replace(self, constants=fixed, correlation=())
