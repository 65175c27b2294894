"""Nielsen's viscoelastic crack model."""

from timberdol._basics.record import record
from timberdol._model.quantities import Quantity, TimeQuantity

from .model import DamageModel


@record
class Nielsen(DamageModel):
    """The viscoelastic crack model, dκ/dt = κσ²(1/(κσ²) − 1)^(−1/b) / time_constant.

    The crack ratio κ starts at 1, and the member fails when κσ² reaches 1. Damage is α = 1 − 1/κ. `b` is the
    creep exponent, and `time_constant` a duration.
    """

    b: Quantity
    time_constant: TimeQuantity
    _kind = "nielsen"
    _durations = ("time_constant",)
