//! The Canadian model in the form of Yang, Zidek and Wong (2019): dα/dt = (a·x)ᵇ + (c·x)ⁿ·α.
//!
//! x is the stress above σ₀τ. The strength τ is not drawn: it is the stress at which the member fails in a ramp.

use super::Law;
use super::family::{Constant, Domain, Family, StrengthRole, Units};
use super::power::PowerLaw;
use crate::numerics::roots::RootSearch;
use crate::numerics::special::gamma_series;

pub struct FoschiYaoBayesian;

impl Family for FoschiYaoBayesian {
    fn constants(&self) -> Vec<Constant<'_>> {
        vec![
            ("a", Domain::POSITIVE),
            ("b", Domain::EXPONENT),
            ("c", Domain::POSITIVE),
            ("n", Domain::EXPONENT),
            // σ₀/(1 − σ₀).
            ("threshold_odds", Domain::NON_NEGATIVE),
            ("ramp_rate", Domain::POSITIVE),
        ]
    }

    fn law(&self, constants: &[f64], units: Units, strength: f64) -> Law {
        let [a, b, c, n, odds] = std::array::from_fn(|i| constants[i]);
        let strength = units.stress.unwrap_or(1.0) * strength;
        let source = PowerLaw::additive(b * (a * strength).ln() - units.ln_hours, b, odds / (1.0 + odds));
        PowerLaw { ln_c: n * (c * strength).ln() - units.ln_hours, n, ..source }.into()
    }

    fn strength_role(&self, _units: Units) -> StrengthRole {
        StrengthRole::Derived
    }

    /// At an excess X in a ramp of rate k, α = aᵇXᵇ⁺¹/(k(b + 1)) times the series of the incomplete gamma
    /// function of order (b + 1)/(n + 1) at the growth cⁿXⁿ⁺¹/(k(n + 1)).
    fn own_strength(&self, constants: &[f64], units: Units) -> Option<f64> {
        let [a, b, c, n, odds, rate] = std::array::from_fn(|i| constants[i]);
        let alone = ((rate * (b + 1.0)).ln() - b * a.ln()) / (b + 1.0);
        let (ln_c, order) = (n * c.ln(), (b + 1.0) / (n + 1.0));
        let growth = |ln_excess: f64| (ln_c + (n + 1.0) * ln_excess).exp() / (rate * (n + 1.0));
        // The second term is nearly always so small that its first order is exact to nine digits.
        let small = growth(alone) / ((order + 1.0) * (b + 1.0));
        let ln_excess = if growth(alone) < 1e-3 && small < 1e-5 {
            alone - small
        } else {
            let ln_damage = |t: f64| match growth(t) {
                growth if growth > 500.0 + 2.0 * order => f64::INFINITY,
                growth => (b + 1.0) * (t - alone) + gamma_series(order, growth).ln(),
            };
            RootSearch {
                slope: b + 1.0,
                low: alone - 1e3,
                high: alone + 1.0,
                tolerance: 1e-11,
                ..RootSearch::near(alone)
            }
            .find(ln_damage)
        };
        Some((ln_excess.exp() * (1.0 + odds) / units.stress.unwrap_or(1.0)).min(1e100))
    }

    fn inverts_strength(&self) -> bool {
        true
    }

    fn first_constant_for(&self, constants: &[f64], units: Units, strength: f64) -> f64 {
        let [_, b, c, n, odds, rate] = std::array::from_fn(|i| constants[i]);
        let ln_excess = (units.stress.unwrap_or(1.0) * strength / (1.0 + odds)).ln();
        let growth = (n * c.ln() + (n + 1.0) * ln_excess).exp() / (rate * (n + 1.0));
        let order = (b + 1.0) / (n + 1.0);
        if growth > 500.0 + 2.0 * order {
            return f64::MIN_POSITIVE;
        }
        let ln_power = (rate * (b + 1.0) / gamma_series(order, growth)).ln() - (b + 1.0) * ln_excess;
        (ln_power / b).exp().clamp(f64::MIN_POSITIVE, 1e200)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_constant_follows_from_the_strength_that_it_gave() {
        let units = Units { ln_hours: 0.0, stress: Some(145.0) };
        for c in [1e-10, 1e3] {
            let constants = [5e-4, 24.0, c, 0.4, 1.2, 388_440.0];
            let strength = FoschiYaoBayesian.own_strength(&constants, units).unwrap();
            assert!(
                (FoschiYaoBayesian.first_constant_for(&constants, units, strength) / 5e-4 - 1.0).abs() < 1e-8
            );
        }
    }
}
