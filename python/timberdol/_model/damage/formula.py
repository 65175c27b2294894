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
    """Your own dα/dt, per `time_unit`, run at native speed: ``Formula("exp(b*sigma - a)", constants=...)``.

    `rate` is in Python's syntax. It may use `sigma` (or σ), `alpha` (or α), the names in `constants`, and with a
    `stress_unit` also `stress` and `strength`. The fast engine needs a rate that never falls as stress or damage
    grows. That is checked; where it does not hold, estimates come from the plain path, with a warning.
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
        """The model with every constant at its median."""
        fixed = {name: quantities.median(value) for name, value in self.constants.items()}
        return dataclasses.replace(self, constants=fixed, correlation=())
