"""The two models of Barrett and Foschi."""

from timberdol._basics.choices import TimeUnit
from timberdol._basics.record import record
from timberdol._model.quantities import Quantity

from .model import DamageModel


@record
class BarrettFoschiI(DamageModel):
    """The first damage model of Barrett and Foschi, dα/dt = a(σ − threshold)ᵇαᶜ.

    Here α is the damage, t is the time, and σ is the stress over the member's short-term strength.

    Parameters
    ----------
    a : float or distribution
        The rate constant, per `time_unit`.
    b : float or distribution
        The exponent of the stress ratio above the threshold.
    c : float or distribution
        The exponent of the damage. It must be below 1.
    threshold : float or distribution
        The stress ratio below which no damage occurs.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of time to which the constants refer.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    Notes
    -----
    The solution that leaves α = 0 is used: α^(1 − c) = (1 − c)∫a(σ − threshold)ᵇ dt.

    References
    ----------
    Rosowsky and Fridley (1992), eq. 2, with its misprint corrected.

    Examples
    --------
    These constants are made up.

    >>> model = td.damage.BarrettFoschiI(a=1e8, b=20, c=0.5, threshold=0.5, time_unit="h")
    >>> round(model.time_to_failure(0.8, time_unit="d"), 1)
    23.9
    """

    a: Quantity
    b: Quantity
    c: Quantity
    threshold: Quantity
    time_unit: TimeUnit
    _kind = "barrett_foschi_i"


@record
class BarrettFoschiII(DamageModel):
    """The second damage model of Barrett and Foschi, dα/dt = a(σ − threshold)ᵇ + cα above the threshold.

    Here α is the damage, t is the time, and σ is the stress over the member's short-term strength.

    Parameters
    ----------
    a : float or distribution
        The rate constant of the term in stress, per `time_unit`.
    b : float or distribution
        The exponent of the stress ratio above the threshold.
    c : float or distribution
        The rate constant of the term in damage, per `time_unit`.
    threshold : float or distribution
        The stress ratio below which no damage occurs.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of time to which the constants refer.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    References
    ----------
    Sørensen, Stang and Svensson (2002), eq. 8.

    Examples
    --------
    >>> model = td.damage.BarrettFoschiII(a=2.7e6, b=15.9, c=1.07e-4, threshold=0.5, time_unit="h")
    >>> round(model.stress_ratio("1 y"), 2)
    0.72
    """

    a: Quantity
    b: Quantity
    c: Quantity
    threshold: Quantity
    time_unit: TimeUnit
    _kind = "barrett_foschi_ii"


@record
class BarrettFoschiRegression(DamageModel):
    """The second model of Barrett and Foschi, in the form that is fitted to constant-load tests.

    Parameters
    ----------
    a, b, c : float or distribution
        The regression constants of the equation in the Notes. The constant `c` is negative.
    threshold : float or distribution
        The stress ratio below which no damage occurs.
    scatter : float or distribution, default 0
        The standard deviation of the error ε, which is normal and is drawn once for each member.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of time to which the constants refer.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    Notes
    -----
    A member fails after the time t, in `time_unit`, under the constant stress ratio σ::

        σ = a·exp(ε)·(exp(eᵇt) − 1)ᶜ + threshold

    References
    ----------
    Sørensen, Stang and Svensson (2002), eq. 9, with its misprint corrected.

    Examples
    --------
    >>> model = td.damage.BarrettFoschiRegression(a=0.221, b=-9.14, c=-0.063, threshold=0.5, time_unit="h")
    >>> round(model.stress_ratio("1 y"), 2)
    0.71
    """

    a: Quantity
    b: Quantity
    c: Quantity
    threshold: Quantity
    scatter: Quantity = 0.0
    time_unit: TimeUnit
    _kind = "barrett_foschi_regression"
