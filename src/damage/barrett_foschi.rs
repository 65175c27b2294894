//! The two models of Barrett and Foschi (1978).

use super::Law;
use super::family::{Constant, Domain, Family, SCATTER, THRESHOLD, Units};
use super::power::PowerLaw;

/// dα/dt = a(σ − σ₀)ᵇαᶜ: eq. 2 of Rosowsky and Fridley (1992), which is garbled in print.
///
/// α = 0 solves it too, and a numerical solver never leaves that. The solution meant has the wear α¹⁻ᶜ grow at
/// (1 − c)·a(σ − σ₀)ᵇ.
pub struct BarrettFoschiI;

impl Family for BarrettFoschiI {
    fn constants(&self) -> Vec<Constant<'_>> {
        vec![
            ("a", Domain::POSITIVE),
            ("b", Domain::EXPONENT),
            ("c", Domain::FRACTION),
            (THRESHOLD, Domain::FRACTION),
        ]
    }

    fn law(&self, constants: &[f64], units: Units, _strength: f64) -> Law {
        let [a, b, c, threshold] = std::array::from_fn(|i| constants[i]);
        let wear = PowerLaw::additive(a.ln() + (-c).ln_1p() - units.ln_hours, b, threshold);
        PowerLaw { damage_exponent: 1.0 / (1.0 - c), ..wear }.into()
    }
}

/// dα/dt = a(σ − σ₀)ᵇ + cα above the threshold: eq. 8 of Sørensen et al. (2002).
pub struct BarrettFoschiII;

fn second_model(ln_a: f64, b: f64, ln_c: f64, threshold: f64, units: Units) -> Law {
    let source = PowerLaw::additive(ln_a - units.ln_hours, b, threshold);
    PowerLaw { ln_c: ln_c - units.ln_hours, reserve_exponent: b, ..source }.into()
}

impl Family for BarrettFoschiII {
    fn constants(&self) -> Vec<Constant<'_>> {
        vec![
            ("a", Domain::POSITIVE),
            ("b", Domain::EXPONENT),
            ("c", Domain::NON_NEGATIVE),
            (THRESHOLD, Domain::FRACTION),
        ]
    }

    fn law(&self, constants: &[f64], units: Units, _strength: f64) -> Law {
        second_model(constants[0].ln(), constants[1], constants[2].ln(), constants[3], units)
    }
}

/// The second model as σ = a·e^ε·(exp(eᵇt) − 1)ᶜ + σ₀: eq. 9 of Sørensen et al. (2002), corrected.
pub struct BarrettFoschiRegression;

impl Family for BarrettFoschiRegression {
    fn constants(&self) -> Vec<Constant<'_>> {
        vec![
            ("a", Domain::POSITIVE),
            ("b", Domain::ANY),
            ("c", Domain::NEGATIVE_EXPONENT),
            (THRESHOLD, Domain::FRACTION),
            (SCATTER, Domain::NON_NEGATIVE),
        ]
    }

    fn law(&self, constants: &[f64], units: Units, _strength: f64) -> Law {
        let [a, b, c, threshold, error] = std::array::from_fn(|i| constants[i]);
        second_model(b + (a.ln() + error) / c, -1.0 / c, b, threshold, units)
    }
}
