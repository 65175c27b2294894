"""Damage models. σ is the stress over the member's short-term strength, and α the damage.

Rate constants are per `time_unit`. The constants that the papers print are in `timberdol.presets`.
"""

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

from . import _checks, _distributions, _formula
from ._distributions import Quantity
from ._model import DamageModel
from ._record import FrozenMap, record

__all__ = [
    "BarrettFoschiI",
    "BarrettFoschiII",
    "BarrettFoschiRegression",
    "DamageModel",
    "Formula",
    "FoschiYao",
    "FoschiYaoBayesian",
    "Gerhards",
    "GerhardsRegression",
    "Madison",
    "Nielsen",
    "StrainEnergy",
]


@record
class Madison(DamageModel):
    """dα/dt = a(σ − threshold)ᵇ. Eq. 6 of Ellingwood et al. (1988)."""

    a: Quantity
    b: Quantity
    threshold: Quantity
    time_unit: str
    _kind = "madison"


@record
class Gerhards(DamageModel):
    """dα/dt = exp(−a + bσ). Eq. 7 of Ellingwood et al. (1988)."""

    a: Quantity
    b: Quantity
    time_unit: str
    _kind = "gerhards"


@record
class GerhardsRegression(DamageModel):
    """Gerhards' model as σ = a + ε − b·log₁₀ t. Eq. 4 and 5 of Sørensen et al. (2002).

    ε is normal with the standard deviation `scatter`, and drawn once a member.
    """

    a: Quantity
    b: Quantity
    scatter: Quantity = 0.0
    time_unit: str
    _kind = "gerhards_regression"


@record
class BarrettFoschiI(DamageModel):
    """dα/dt = a(σ − threshold)ᵇαᶜ, with c below 1. Eq. 2 of Rosowsky and Fridley (1992), corrected."""

    a: Quantity
    b: Quantity
    c: Quantity
    threshold: Quantity
    time_unit: str
    _kind = "barrett_foschi_i"


@record
class BarrettFoschiII(DamageModel):
    """dα/dt = a(σ − threshold)ᵇ + cα above the threshold. Eq. 8 of Sørensen et al. (2002)."""

    a: Quantity
    b: Quantity
    c: Quantity
    threshold: Quantity
    time_unit: str
    _kind = "barrett_foschi_ii"


@record
class BarrettFoschiRegression(DamageModel):
    """Model II as σ = a·exp(ε)·(exp(eᵇt) − 1)ᶜ + threshold. Eq. 9 of Sørensen et al. (2002), corrected.

    ε is normal with the standard deviation `scatter`, and drawn once a member.
    """

    a: Quantity
    b: Quantity
    c: Quantity
    threshold: Quantity
    scatter: Quantity = 0.0
    time_unit: str
    _kind = "barrett_foschi_regression"


@record
class FoschiYao(DamageModel):
    """The Canadian model, dα/dt = a·xᵇ + c·xⁿ·α.

    Without a `stress_unit`, x is σ − threshold: eq. 13 of Sørensen et al. (2002). With one, x is that times the
    strength: eq. 5 of Rosowsky and Fridley (1992).

    Give one of `a`; `ramp_rate`, the rate of loading in the short-term test, in `stress_unit` (or stress ratio)
    per `time_unit`; or `ramp_time`, that test's duration. From a ramp, `a` follows by their eq. 6. Each member's
    time is stretched by exp(ε), where ε is normal with the standard deviation `scatter`.
    """

    a: Quantity = None
    b: Quantity
    c: Quantity
    n: Quantity
    threshold: Quantity
    ramp_rate: Quantity = None
    ramp_time: Any = None
    scatter: Quantity = 0.0
    time_unit: str
    stress_unit: str | None = None
    _kind = "foschi_yao"
    _durations = ("ramp_time",)


@record
class FoschiYaoBayesian(DamageModel):
    """dα/dt = (a·x)ᵇ + (c·x)ⁿ·α, where x is the stress above σ₀ times the strength. Yang, Zidek and Wong (2019).

    `threshold_odds` is σ₀/(1 − σ₀), and so lognormal where the logit of σ₀ is normal. The strength is where the
    member fails at `ramp_rate`, in `stress_unit` per `time_unit`, so a scenario gives ``strength=None``.
    """

    a: Quantity
    b: Quantity
    c: Quantity
    n: Quantity
    threshold_odds: Quantity
    ramp_rate: Quantity
    time_unit: str
    stress_unit: str
    _kind = "foschi_yao_bayesian"

    def strength(self) -> float:
        """The short-term strength, in `stress_unit`, of the member whose constants are the medians."""
        return self._native.own_strength() or 0.0


@record
class Nielsen(DamageModel):
    """The viscoelastic crack model, dκ/dt = κσ²(1/(κσ²) − 1)^(−1/b) / time_constant.

    The crack ratio κ starts at 1, and the member fails when κσ² reaches 1. Damage is α = 1 − 1/κ. `b` is the
    creep exponent, and `time_constant` a duration.
    """

    b: Quantity
    time_constant: Any
    _kind = "nielsen"
    _durations = ("time_constant",)


@record
class StrainEnergy(DamageModel):
    """A four-element creep model that fails at a critical strain energy density, ∫σ dε.

    After Fridley, Tang and Soltis, as Rosowsky and Fridley (1992) describe it. The moduli and `critical_energy`
    are in `stress_unit`, and the viscosities in that times `time_unit`. Without a `stress_unit` they are all
    over the member's strength. Damage is the work of creep over the critical energy: the member fails when the
    spring's energy makes up the rest.
    """

    elastic_modulus: Quantity
    kelvin_modulus: Quantity
    kelvin_viscosity: Quantity
    flow_viscosity: Quantity
    critical_energy: Quantity
    time_unit: str
    stress_unit: str | None = None
    _kind = "strain_energy"


@record
class Formula(DamageModel):
    """Your own dα/dt, per `time_unit`, run at native speed: ``Formula("exp(b*sigma - a)", constants=...)``.

    `rate` is in Python's syntax. It may use `sigma` (or σ), `alpha` (or α), the names in `constants`, and with a
    `stress_unit` also `stress` and `strength`. The fast engine needs a rate that never falls as stress or damage
    grows. That is checked; where it does not hold, estimates come from the plain path, with a warning.
    """

    rate: str = dataclasses.field(kw_only=False)
    constants: Mapping[str, Quantity] = FrozenMap({})
    time_unit: str
    stress_unit: str | None = None
    _kind = "formula"

    def __post_init__(self) -> None:
        given = _checks.instance("constants", self.constants, Mapping, "a mapping of names to values")  # type: ignore[type-abstract]
        self._set(
            "constants", FrozenMap({name: _distributions.quantity(name, given[name]) for name in given})
        )
        self._check()

    def _constants(self) -> dict[str, Any]:
        return dict(self.constants)

    def _describe(self, stress_unit: str | None = None) -> dict[str, Any]:
        rate = _formula.translate(self.rate, self.constants, self.stress_unit is not None)
        return super()._describe(stress_unit) | {"rate": rate}

    def median(self) -> Self:
        """The model with every constant at its median."""
        fixed = {name: _distributions.median(value) for name, value in self.constants.items()}
        return dataclasses.replace(self, constants=fixed, correlation=())
