//! dα/dt = a(σ − σ₀)ᵇ, the damage rate that the Madison curve implies: eq. 6 of Ellingwood et al. (1988).

use super::Law;
use super::family::{Constant, Domain, Family, THRESHOLD, Units};
use super::power::PowerLaw;

pub struct Madison;

impl Family for Madison {
    fn constants(&self) -> Vec<Constant<'_>> {
        vec![("a", Domain::POSITIVE), ("b", Domain::EXPONENT), (THRESHOLD, Domain::FRACTION)]
    }

    fn law(&self, constants: &[f64], units: Units, _strength: f64) -> Law {
        PowerLaw::additive(constants[0].ln() - units.ln_hours, constants[1], constants[2]).into()
    }
}
