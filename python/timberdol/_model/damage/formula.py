"""A damage law of the user's own."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

from timberdol._basics import checks
from timberdol._basics.choices import StressUnit, TimeUnit
from timberdol._basics.record import FrozenMap, record
from timberdol._model import quantities
from timberdol._model.quantities import Quantity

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
    constants: Mapping[str, Quantity] = FrozenMap({})
    time_unit: TimeUnit
    stress_unit: StressUnit | None = None
    _kind = "formula"

    def __post_init__(self) -> None:
        given = checks.instance("constants", self.constants, Mapping, "a mapping of names to values")  # type: ignore[type-abstract]
        self._set("constants", FrozenMap({name: quantities.quantity(name, given[name]) for name in given}))
        self._check()

    def _constants(self) -> dict[str, Any]:
        return dict(self.constants)

    def _describe(self, stress_unit: StressUnit | None = None) -> dict[str, Any]:
        rate = formula.translate(self.rate, self.constants, self.stress_unit is not None)
        return super()._describe(stress_unit) | {"rate": rate}

    def median(self) -> Self:
        """Fix every constant at its median.

        Returns
        -------
        Formula
            The same formula, with nothing random in it.
        """
        fixed = {name: quantities.median(value) for name, value in self.constants.items()}
        return dataclasses.replace(self, constants=fixed, correlation=())
