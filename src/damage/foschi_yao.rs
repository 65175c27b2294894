//! The Canadian model of Foschi and Yao (1986): dα/dt = a·xᵇ + c·xⁿ·α.
//!
//! x is the stress ratio above the threshold (eq. 13 of Sørensen et al. 2002), or in stress units the stress
//! above the threshold (eq. 5 of Rosowsky and Fridley 1992). The error ε stretches time by e^ε.

use super::Law;
use super::family::{Constant, Domain, Family, SCATTER, StrengthRole, THRESHOLD, Units};
use super::power::PowerLaw;

/// The constant that fixes the first term. From a ramp, `a` is such that the first term alone fails the member
/// at its short-term strength: eq. 6 of Rosowsky and Fridley.
#[derive(Clone, Copy)]
pub enum FoschiYao {
    A,
    RampRate,
    RampTime,
}

impl Family for FoschiYao {
    fn constants(&self) -> Vec<Constant<'_>> {
        let first = match self {
            Self::A => "a",
            Self::RampRate => "ramp_rate",
            Self::RampTime => "ramp_time",
        };
        vec![
            (first, Domain::POSITIVE),
            ("b", Domain::EXPONENT),
            ("c", Domain::NON_NEGATIVE),
            ("n", Domain::NON_NEGATIVE),
            (THRESHOLD, Domain::FRACTION),
            (SCATTER, Domain::NON_NEGATIVE),
        ]
    }

    fn law(&self, constants: &[f64], units: Units, strength: f64) -> Law {
        let [first, b, c, n, threshold, error] = std::array::from_fn(|i| constants[i]);
        let ln_strength = units.stress.map_or(0.0, |factor| (factor * strength).ln());
        let from_ramp = |rate: f64| (rate * (b + 1.0)).ln() - (b + 1.0) * (1.0 - threshold).ln();
        let ln_a = match self {
            Self::A => first.ln() + b * ln_strength - units.ln_hours,
            Self::RampRate => from_ramp(first) - ln_strength - units.ln_hours,
            // A duration, and so in hours whatever the time unit.
            Self::RampTime => from_ramp(1.0 / first),
        };
        let ln_c = c.ln() + n * ln_strength - units.ln_hours - error;
        PowerLaw { ln_c, n, ..PowerLaw::additive(ln_a - error, b, threshold) }.into()
    }

    fn strength_role(&self, units: Units) -> StrengthRole {
        if units.stress.is_some() { StrengthRole::Protective } else { StrengthRole::Absent }
    }
}
