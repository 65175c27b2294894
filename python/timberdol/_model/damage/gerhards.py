"""Gerhards' exponential model, in its two forms."""

from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import record
from timberdol._model.quantities import Quantity

from .model import DamageModel


@record
class Gerhards(DamageModel):
    """dα/dt = exp(−a + bσ). Eq. 7 of Ellingwood et al. (1988)."""

    a: Quantity
    b: Quantity
    time_unit: TimeUnit
    _kind = "gerhards"


@record
class GerhardsRegression(DamageModel):
    """Gerhards' model as σ = a + ε − b·log₁₀ t. Eq. 4 and 5 of Sørensen et al. (2002).

    ε is normal with the standard deviation `scatter`, and drawn once a member.
    """

    a: Quantity
    b: Quantity
    scatter: Quantity = 0.0
    time_unit: TimeUnit
    _kind = "gerhards_regression"
