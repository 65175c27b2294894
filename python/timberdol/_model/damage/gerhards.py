"""Gerhards' exponential model, in its two forms."""

from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import record
from timberdol._model.quantities import Quantity

from .model import DamageModel


@record
class Gerhards(DamageModel):
    """The exponential damage model of Gerhards, dα/dt = exp(−a + bσ).

    Here α is the damage, t is the time, and σ is the stress over the member's short-term strength. The model
    has no threshold, so every stress causes some damage.

    Parameters
    ----------
    a : float or distribution
        The natural logarithm of the life at zero stress, with that life in `time_unit`.
    b : float or distribution
        The fall of the natural logarithm of the life for each unit of stress ratio.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of time to which the constants refer.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    References
    ----------
    Ellingwood, Hendrickson and Murphy (1988), eq. 7.

    Examples
    --------
    >>> model = td.damage.Gerhards(a=40, b=49.75, time_unit="d")
    >>> round(model.time_to_failure(0.7, time_unit="d"))
    177
    """

    a: Quantity
    b: Quantity
    time_unit: TimeUnit
    _kind = "gerhards"


@record
class GerhardsRegression(DamageModel):
    """The model of Gerhards, in the form that is fitted to constant-load tests.

    Parameters
    ----------
    a : float or distribution
        The stress ratio under which a member lasts for one `time_unit`.
    b : float or distribution
        The fall of the stress ratio for each tenfold increase of the life.
    scatter : float or distribution, default 0
        The standard deviation of the error ε, which is normal and is drawn once for each member.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of time to which the constants refer.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    Notes
    -----
    A member fails after the time t, in `time_unit`, under the constant stress ratio σ::

        σ = a + ε − b·log₁₀ t

    References
    ----------
    Sørensen, Stang and Svensson (2002), eq. 4 and 5.

    Examples
    --------
    >>> model = td.damage.GerhardsRegression(a=0.9, b=0.0495, time_unit="h")
    >>> round(model.stress_ratio("100 h"), 3)
    0.801
    """

    a: Quantity
    b: Quantity
    scatter: Quantity = 0.0
    time_unit: TimeUnit
    _kind = "gerhards_regression"
