//! The exponential damage rate model of Gerhards (1979), in its two parametrisations.

use std::f64::consts::LN_10;

use super::Law;
use super::exponential::ExponentialLaw;
use super::family::{Constant, Domain, Family, SCATTER, Units};

/// dα/dt = exp(−a + bσ): eq. 7 of Ellingwood et al. (1988).
pub struct Gerhards;

impl Family for Gerhards {
    fn constants(&self) -> Vec<Constant<'_>> {
        vec![("a", Domain::ANY), ("b", Domain::EXPONENT)]
    }

    fn law(&self, constants: &[f64], units: Units, _strength: f64) -> Law {
        ExponentialLaw { a: constants[0] + units.ln_hours, b: constants[1] }.into()
    }
}

/// σ = a + ε − b·log₁₀ t: eq. 4 and 5 of Sørensen et al. (2002).
pub struct GerhardsRegression;

impl Family for GerhardsRegression {
    fn constants(&self) -> Vec<Constant<'_>> {
        vec![("a", Domain::ANY), ("b", Domain::EXPONENT), (SCATTER, Domain::NON_NEGATIVE)]
    }

    fn law(&self, constants: &[f64], units: Units, strength: f64) -> Law {
        let b = LN_10 / constants[1];
        Gerhards.law(&[(constants[0] + constants[2]) * b, b], units, strength)
    }
}
