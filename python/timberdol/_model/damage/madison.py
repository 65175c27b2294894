"""The Madison curve."""

from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import record
from timberdol._model.quantities import Quantity

from .model import DamageModel


@record
class Madison(DamageModel):
    """The damage model of the Madison curve, dα/dt = a(σ − threshold)ᵇ.

    Here α is the damage, t is the time, and σ is the stress over the member's short-term strength.

    Parameters
    ----------
    a : float or distribution
        The rate constant, per `time_unit`.
    b : float or distribution
        The exponent of the stress ratio above the threshold.
    threshold : float or distribution
        The stress ratio below which no damage occurs.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of time to which the constants refer.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    References
    ----------
    Ellingwood, Hendrickson and Murphy (1988), eq. 6.

    Examples
    --------
    >>> model = td.damage.Madison(a=1.5e4, b=21.6, threshold=0.18, time_unit="d")
    >>> round(model.stress_ratio("10 y"), 2)
    0.62
    """

    a: Quantity
    b: Quantity
    threshold: Quantity
    time_unit: TimeUnit
    _kind = "madison"
