"""The Canadian model of Foschi and Yao, in its two forms."""

from timberdol._basics.choices import StressUnit, TimeUnit
from timberdol._basics.record import record
from timberdol._model.quantities import Quantity, TimeQuantity

from .model import DamageModel


@record
class FoschiYao(DamageModel):
    """The Canadian model, dα/dt = a·xᵇ + c·xⁿ·α.

    Without a `stress_unit`, x is σ − threshold: eq. 13 of Sørensen et al. (2002). With one, x is that times the
    strength: eq. 5 of Rosowsky and Fridley (1992).

    Give one of `a`; `ramp_rate`, the rate of loading in the short-term test, in `stress_unit` (or stress ratio)
    per `time_unit`; or `ramp_time`, that test's duration. From a ramp, `a` follows by their eq. 6. Each member's
    time is stretched by exp(ε), where ε is normal with the standard deviation `scatter`.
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
    time_unit: TimeUnit
    stress_unit: StressUnit
    _kind = "foschi_yao_bayesian"

    def strength(self) -> float:
        """The short-term strength, in `stress_unit`, of the member whose constants are the medians."""
        return self._native.own_strength() or 0.0
