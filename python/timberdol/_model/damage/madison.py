"""The Madison curve."""

from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import record
from timberdol._model.quantities import Quantity

from .model import DamageModel


@record
class Madison(DamageModel):
    """dα/dt = a(σ − threshold)ᵇ. Eq. 6 of Ellingwood et al. (1988)."""

    a: Quantity
    b: Quantity
    threshold: Quantity
    time_unit: TimeUnit
    _kind = "madison"
