//! Linear creep: a spring in series with Kelvin elements.
//!
//! Each element follows the stress with a delay. The deflection over the elastic one at the limit is the stress ratio
//! plus the sum of each element's coefficient times its delayed stress ratio. That sum is the law's "damage".

use std::collections::BTreeMap;

use super::family::{Constant, Domain, Family, Units};
use super::law::{ELEMENTS, Kinetics, Law, State};
use crate::distributions::Quantity;
use crate::error::{Result, require};
use crate::numerics::roots::RootSearch;
use crate::numerics::special::exprel;

pub struct Creep {
    /// The coefficient and then the time of each element.
    names: Vec<String>,
}

impl Creep {
    pub fn new(constants: &BTreeMap<String, Quantity>) -> Result<Self> {
        let count = constants.len() / 2;
        require("the number of coefficients", count as f64, (1..=ELEMENTS).contains(&count), "from 1 to 8")?;
        let names = (0..count).flat_map(|k| [format!("coefficients[{k}]"), format!("times[{k}]")]);
        Ok(Self { names: names.collect() })
    }
}

impl Family for Creep {
    fn constants(&self) -> Vec<Constant<'_>> {
        let domains = [
            Domain { high: 1e3, wording: "from 0 to 1,000", ..Domain::NON_NEGATIVE },
            Domain { low: 1e-9, ..Domain::POSITIVE },
        ];
        self.names.iter().map(String::as_str).zip(domains.into_iter().cycle()).collect()
    }

    fn law(&self, constants: &[f64], units: Units, _strength: f64) -> Law {
        let element =
            |pair: &[f64]| Element { coefficient: pair[0], per_hour: (-units.ln_hours).exp() / pair[1] };
        ChainLaw { elements: constants.chunks_exact(2).map(element).collect() }.into()
    }
}

#[derive(Clone, Copy)]
struct Element {
    coefficient: f64,
    /// The inverse of its retardation time.
    per_hour: f64,
}

#[derive(Clone)]
pub struct ChainLaw {
    elements: Box<[Element]>,
}

/// The shares of the way that the elements go in a time, kept for the lengths of time that come back.
struct Approaches {
    known: [(f64, [f64; ELEMENTS]); 32],
}

impl ChainLaw {
    fn with_delayed(&self, mut state: State, next: impl Fn(f64, f64) -> f64) -> State {
        state.wear = 0.0;
        for (delayed, element) in state.creep.iter_mut().zip(&self.elements) {
            *delayed = next(*delayed, element.per_hour);
            state.wear += element.coefficient * *delayed;
        }
        state
    }

    /// The largest deflection at the end of a step, where constant stresses follow each other. `weight` multiplies
    /// the creep.
    pub fn largest(&self, levels: &[f64], hours: &[f64], weight: f64) -> f64 {
        match self.elements.len() {
            ..=2 => self.largest_of::<2>(levels, hours, weight),
            3..=4 => self.largest_of::<4>(levels, hours, weight),
            _ => self.largest_of::<ELEMENTS>(levels, hours, weight),
        }
    }

    fn largest_of<const N: usize>(&self, levels: &[f64], hours: &[f64], weight: f64) -> f64 {
        let coefficients: [f64; N] =
            std::array::from_fn(|k| self.elements.get(k).map_or(0.0, |each| weight * each.coefficient));
        let mut approaches = Approaches { known: [(0.0, [0.0; ELEMENTS]); 32] };
        let (mut delayed, mut largest) = ([0.0; N], 0f64);
        for (&level, &hours) in levels.iter().zip(hours) {
            let (shares, mut deflection) = (approaches.of(self, hours), level);
            for k in 0..N {
                delayed[k] += shares[k] * (level - delayed[k]);
                deflection += coefficients[k] * delayed[k];
            }
            largest = largest.max(deflection);
        }
        largest
    }
}

impl Approaches {
    /// Lengths that differ by the rounding of the clock count as one.
    #[inline]
    fn of(&mut self, law: &ChainLaw, hours: f64) -> &[f64; ELEMENTS] {
        let slot = &mut self.known[(hours as f32).to_bits().wrapping_mul(0x9E37_79B1) as usize >> 27];
        if (slot.0 - hours).abs() > 1e-11 * hours {
            slot.0 = hours;
            slot.1
                .iter_mut()
                .zip(&law.elements)
                .for_each(|(share, each)| *share = -(-hours * each.per_hour).exp_m1());
        }
        &slot.1
    }
}

impl Kinetics for ChainLaw {
    fn hold(&self, state: State, ratio: f64, hours: f64) -> State {
        self.with_delayed(state, |delayed, per_hour| {
            delayed + (delayed - ratio) * (-hours * per_hour).exp_m1()
        })
    }

    fn ramp(&self, state: State, from: f64, to: f64, hours: f64) -> State {
        self.with_delayed(state, |delayed, per_hour| {
            let (x, mean_memory) = (hours * per_hour, exprel(-hours * per_hour));
            delayed + (from - delayed) * x * mean_memory + (to - from) * (1.0 - mean_memory)
        })
    }

    fn time_to(&self, state: State, ratio: f64, limit: f64) -> f64 {
        let room = limit * (1.0 - ratio);
        if state.wear >= room || self.hold(state, ratio, f64::MAX).wear <= room {
            return if state.wear >= room { 0.0 } else { f64::INFINITY };
        }
        let first = -self.elements[0].per_hour.ln();
        RootSearch::near(first).find(|t| (self.hold(state, ratio, t.exp()).wear / room).ln()).exp()
    }

    fn harmless_ratio(&self, _hours: f64, _slack: f64) -> f64 {
        f64::NEG_INFINITY
    }

    fn reserve(&self, ratio: f64) -> f64 {
        ratio
    }

    fn breaks_at_residual_strength(&self) -> bool {
        true
    }

    fn creeps(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_history_of_holds_peaks_where_the_single_steps_do() {
        let elements = [(0.25, 30.0), (0.35, 3000.0), (0.1, 2.0)];
        let law = ChainLaw {
            elements: elements
                .map(|(coefficient, hours)| Element { coefficient, per_hour: 1.0 / hours })
                .into(),
        };
        let (levels, hours) = ([0.3, 0.0, 0.5, 0.2, 0.45], [900.0, 24.0, 5.0, 24.0, 900.0]);
        let (mut state, mut largest) = (State::default(), 0f64);
        for (level, hours) in levels.into_iter().zip(hours) {
            state = law.hold(state, level, hours);
            largest = largest.max(level + state.wear);
        }
        assert!((law.largest(&levels, &hours, 1.0) - largest).abs() < 1e-14);
    }
}
