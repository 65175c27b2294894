"""The Canadian model of Foschi and Yao, in its two forms."""

from timberdol._basics.choices import StressUnit, TimeUnit
from timberdol._basics.record import record
from timberdol._model.quantities import Quantity, TimeQuantity

from .model import DamageModel


@record
class FoschiYao(DamageModel):
    """The Canadian damage model of Foschi and Yao, dα/dt = a·xᵇ + c·xⁿ·α.

    Here α is the damage, t is the time, and σ is the stress over the member's short-term strength. Without a
    `stress_unit`, x is σ − threshold. With one, x is that difference times the strength, so it is a stress.

    Give exactly one of `a`, `ramp_rate` and `ramp_time`. The last two describe the short-term test, from
    which `a` then follows.

    Parameters
    ----------
    a : float or distribution, optional
        The rate constant of the first term, per `time_unit`.
    b : float or distribution
        The exponent of x in the first term.
    c : float or distribution
        The rate constant of the second term, per `time_unit`.
    n : float or distribution
        The exponent of x in the second term.
    threshold : float or distribution
        The stress ratio below which no damage occurs.
    ramp_rate : float or distribution, optional
        The rate of loading in the short-term test, in `stress_unit` per `time_unit`. Without a `stress_unit`,
        it is in stress ratio per `time_unit`.
    ramp_time : duration or random duration, optional
        The duration of the short-term test, such as ``"5 min"``.
    scatter : float or distribution, default 0
        The standard deviation of a normal error ε. Each member's time is stretched by the factor exp(ε).
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of time to which the constants refer.
    stress_unit : {"Pa", "kPa", "MPa", "N/mm2", "GPa", "psi", "ksi"}, optional
        The unit of stress of the constants. Leave it out if they are for stress ratios.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    Notes
    -----
    With the rate of loading k, the short-term test gives a = k(b + 1)/[strength·(1 − threshold)]^(b + 1). In
    stress ratios, the strength is 1.

    References
    ----------
    Sørensen, Stang and Svensson (2002), eq. 13, for the form in stress ratios.

    Rosowsky and Fridley (1992), eq. 5 for the form in stress, and eq. 6 for `a`.

    Examples
    --------
    >>> model = td.damage.FoschiYao(b=27.3, c=9.78, n=5.44, threshold=0.5, ramp_time="5 min", time_unit="h")
    >>> round(model.stress_ratio("10 y"), 2)
    0.64
    """

    a: Quantity | None = None
    b: Quantity
    c: Quantity
    n: Quantity
    threshold: Quantity
    ramp_rate: Quantity | None = None
    ramp_time: TimeQuantity | None = None
    scatter: Quantity = 0.0
    time_unit: TimeUnit
    stress_unit: StressUnit | None = None
    _kind = "foschi_yao"
    _durations = ("ramp_time",)


@record
class FoschiYaoBayesian(DamageModel):
    """The Canadian damage model in the form dα/dt = (a·x)ᵇ + (c·x)ⁿ·α, which sets its own strength.

    Here α is the damage and t is the time. x is the stress minus σ₀τ, where σ₀ is the threshold as a stress
    ratio and τ is the short-term strength. τ is the stress at which the member fails in a test at
    `ramp_rate`, so a scenario with this model has ``strength=None``.

    Parameters
    ----------
    a : float or distribution
        The coefficient of x in the first term, for `stress_unit` and `time_unit`.
    b : float or distribution
        The exponent of the first term.
    c : float or distribution
        The coefficient of x in the second term, for `stress_unit` and `time_unit`.
    n : float or distribution
        The exponent of the second term.
    threshold_odds : float or distribution
        The ratio σ₀/(1 − σ₀). It is lognormal if the logit of σ₀ is normal.
    ramp_rate : float or distribution
        The rate of loading in the short-term test, in `stress_unit` per `time_unit`.
    time_unit : {"s", "min", "h", "d", "w", "mo", "y"}
        The unit of time to which the constants refer.
    stress_unit : {"Pa", "kPa", "MPa", "N/mm2", "GPa", "psi", "ksi"}
        The unit of stress of the constants.
    correlation : sequence of (str, str, float), optional
        Correlations between the normal scores of random constants, such as ``[("a", "b", 0.9)]``.

    References
    ----------
    Yang, Zidek and Wong (2019).

    Examples
    --------
    >>> model = td.damage.FoschiYaoBayesian(
    ...     a=5.5e-4, b=24.5, c=2.8e-10, n=0.37, threshold_odds=1.16,
    ...     ramp_rate=388_440, time_unit="h", stress_unit="psi",
    ... )
    >>> round(model.strength(), -2)
    5500.0
    """

    a: Quantity
    b: Quantity
    c: Quantity
    n: Quantity
    threshold_odds: Quantity
    ramp_rate: Quantity
    time_unit: TimeUnit
    stress_unit: StressUnit
    _kind = "foschi_yao_bayesian"

    def strength(self) -> float:
        """Return the short-term strength of the member whose constants are the medians.

        Returns
        -------
        float
            The strength in `stress_unit`.
        """
        return self._native.own_strength() or 0.0
