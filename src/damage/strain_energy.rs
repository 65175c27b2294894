//! The strain-energy criterion of Fridley, Tang and Soltis, as Rosowsky and Fridley (1992) describe it.
//!
//! A spring, a Kelvin element and a dashpot lie in series. The member fails when the work done on them, ∫σ dε,
//! reaches a critical density. Damage is the work of creep over that density; the spring's share comes on top.

use super::family::{Constant, Domain, Family, StrengthRole, Units};
use super::law::{Kinetics, Law, MAX_WEAR, State};
use crate::numerics::roots::RootSearch;
use crate::numerics::special::exprel;

pub struct StrainEnergy;

impl Family for StrainEnergy {
    fn constants(&self) -> Vec<Constant<'_>> {
        let names =
            ["elastic_modulus", "kelvin_modulus", "kelvin_viscosity", "flow_viscosity", "critical_energy"];
        names.map(|name| (name, Domain { low: 1e-30, ..Domain::POSITIVE })).into()
    }

    fn law(&self, constants: &[f64], units: Units, strength: f64) -> Law {
        let [elastic, kelvin, kelvin_viscosity, flow_viscosity, critical] =
            std::array::from_fn(|i| constants[i]);
        let (hours, stress) = (units.ln_hours.exp(), units.stress.map_or(1.0, |factor| factor * strength));
        let energy = stress * stress / critical;
        CreepLaw {
            spring: 0.5 * energy / elastic,
            kelvin: energy / kelvin,
            delay: hours * kelvin_viscosity / kelvin,
            flow: energy / (hours * flow_viscosity),
        }
        .into()
    }

    fn strength_role(&self, units: Units) -> StrengthRole {
        if units.stress.is_some() { StrengthRole::Arbitrary } else { StrengthRole::Absent }
    }
}

/// Each element's work at a stress ratio of 1, over the critical one. [`State::creep`] is the stress ratio that
/// the Kelvin element's spring carries.
#[derive(Clone)]
pub struct CreepLaw {
    spring: f64,
    kelvin: f64,
    /// The Kelvin element's time constant.
    delay: f64,
    /// An hour's.
    flow: f64,
}

fn after(mut state: State, work: f64, crept: f64) -> State {
    state.wear = (state.wear + work).clamp(0.0, MAX_WEAR);
    state.creep[0] += crept;
    state
}

impl Kinetics for CreepLaw {
    fn hold(&self, state: State, ratio: f64, hours: f64) -> State {
        let crept = (state.creep[0] - ratio) * (-hours / self.delay).exp_m1();
        let work = ratio * (self.kelvin * crept + self.flow * ratio * hours);
        after(state, work, crept)
    }

    fn ramp(&self, state: State, from: f64, to: f64, hours: f64) -> State {
        let (x, rise, lag) = (hours / self.delay, to - from, from - state.creep[0]);
        // The means over u in [0, 1] of e^(−xu) and of u·e^(−xu).
        let plain = exprel(-x);
        let weighted =
            if x < 1e-3 { 0.5 - x / 3.0 + x * x / 8.0 - x * x * x / 30.0 } else { (plain - (-x).exp()) / x };
        let crept = lag * x * plain + rise * (1.0 - plain);
        let kelvin = from * crept + rise * (lag * x * weighted + rise * (0.5 - weighted));
        let work = self.kelvin * kelvin + self.flow * hours * (from * from + from * to + to * to) / 3.0;
        after(state, work, crept)
    }

    fn time_to(&self, state: State, ratio: f64, limit: f64) -> f64 {
        let room = limit - self.reserve(ratio);
        if state.wear >= room || ratio <= 0.0 {
            return if state.wear >= room { 0.0 } else { f64::INFINITY };
        }
        RootSearch::near(self.delay.ln()).find(|t| (self.hold(state, ratio, t.exp()).wear / room).ln()).exp()
    }

    fn harmless_ratio(&self, _hours: f64, _slack: f64) -> f64 {
        f64::NEG_INFINITY
    }

    fn reserve(&self, ratio: f64) -> f64 {
        self.spring * ratio * ratio
    }

    fn breaks_at_residual_strength(&self) -> bool {
        true
    }

    fn creeps(&self) -> bool {
        true
    }
}
