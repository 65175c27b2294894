"""The two models of Barrett and Foschi."""

from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import record
from timberdol._model.quantities import Quantity

from .model import DamageModel


@record
class BarrettFoschiI(DamageModel):
    """dα/dt = a(σ − threshold)ᵇαᶜ, with c below 1. Eq. 2 of Rosowsky and Fridley (1992), corrected."""

    a: Quantity
    b: Quantity
    c: Quantity
    threshold: Quantity
    time_unit: TimeUnit
    _kind = "barrett_foschi_i"


@record
class BarrettFoschiII(DamageModel):
    """dα/dt = a(σ − threshold)ᵇ + cα above the threshold. Eq. 8 of Sørensen et al. (2002)."""

    a: Quantity
    b: Quantity
    c: Quantity
    threshold: Quantity
    time_unit: TimeUnit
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
    time_unit: TimeUnit
    _kind = "barrett_foschi_regression"
