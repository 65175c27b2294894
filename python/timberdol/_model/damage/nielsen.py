"""Nielsen's viscoelastic crack model."""

from timberdol._basics.record import record
from timberdol._model.quantities import Quantity, TimeQuantity

from .model import DamageModel


@record
class Nielsen(DamageModel):
    """The viscoelastic crack model of Nielsen.

    Parameters
    ----------
    b : float or distribution
        The creep exponent.
    time_constant : duration or random duration
        The time constant T, such as ``"10 d"``.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    Notes
    -----
    Let κ be the length of the crack over its first length, σ the stress over the short-term strength, and t
    the time. Then::

        dκ/dt = κσ²(1/(κσ²) − 1)^(−1/b) / T

    The crack ratio κ starts at 1, and the member fails when κσ² reaches 1. The damage is α = 1 − 1/κ, so the
    residual strength is √(1 − α).

    References
    ----------
    The timber chapter of the JCSS Probabilistic Model Code.

    Examples
    --------
    These constants are made up.

    >>> model = td.damage.Nielsen(b=0.25, time_constant="10 d")
    >>> round(model.residual_strength(0.36), 2)
    0.8
    """

    b: Quantity
    time_constant: TimeQuantity
    _kind = "nielsen"
    _durations = ("time_constant",)
