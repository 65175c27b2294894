//! The wear of a whole history of constant stresses, in vector code, for the laws whose steps are affine.

use super::Law;
use super::exponential::ExponentialLaw;
use super::law::MAX_WEAR;
use super::power::PowerLaw;
use crate::numerics::elementary::{at_most, exp, exp_and_exprel, ln};
use crate::numerics::forms::vectorised;

/// The steps come in groups of this many, so that no loop has a scalar remainder.
const GROUP: usize = 4;
/// The steps whose terms are held at once.
const BLOCK: usize = 64;

/// Constant stresses in the order of time.
#[derive(Default)]
pub struct Holds {
    levels: Vec<f64>,
    hours: Vec<f64>,
    /// Whether the turns of a cycle were put together, which only a law without feedback allows.
    pub lumped: bool,
}

impl Holds {
    pub fn clear(&mut self) {
        self.levels.clear();
        self.hours.clear();
        self.lumped = false;
    }

    #[inline]
    pub fn push(&mut self, level: f64, hours: f64) {
        self.levels.push(level);
        self.hours.push(hours);
    }

    /// Fills the last group with steps that take no time.
    pub fn finish(&mut self) {
        let count = self.levels.len().next_multiple_of(GROUP);
        self.levels.resize(count, 0.0);
        self.hours.resize(count, 0.0);
    }

    /// The wear of a new member, if its law has this shortcut. `scale` is the stress ratio of one unit of stress.
    pub fn wear(&self, law: &Law, scale: f64) -> Option<f64> {
        let wear = match law {
            Law::Exponential(law) => vectorised!(exponential_wear(law, self, scale)),
            Law::Power(law) if law.is_additive() || !self.lumped => vectorised!(power_wear(law, self, scale)),
            _ => return None,
        };
        Some(wear.min(MAX_WEAR))
    }

    /// For linear creep: the largest deflection, in the unit of the stress, where `weight` multiplies the creep.
    pub fn deflection(&self, law: &Law, weight: f64) -> Option<f64> {
        match law {
            Law::Chain(law) if !self.lumped => Some(law.largest(&self.levels, &self.hours, weight)),
            _ => None,
        }
    }

    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = (&[f64], &[f64])> {
        self.levels.chunks(BLOCK).zip(self.hours.chunks(BLOCK))
    }
}

#[inline(always)]
fn exponential_wear(law: &ExponentialLaw, holds: &Holds, scale: f64) -> f64 {
    let (mut added, mut sums, slope) = ([0.0; BLOCK], [0.0; GROUP], law.b * scale);
    for (levels, hours) in holds.blocks() {
        let added = &mut added[..levels.len()];
        for ((added, level), hours) in added.iter_mut().zip(levels).zip(hours) {
            *added = hours * exp(slope * level - law.a);
        }
        for group in added.chunks_exact(GROUP) {
            sums.iter_mut().zip(group).for_each(|(sum, added)| *sum += added);
        }
    }
    sums.iter().sum()
}

#[inline(always)]
fn power_wear(law: &PowerLaw, holds: &Holds, scale: f64) -> f64 {
    let (mut added, mut factors, mut wear) = ([0.0; BLOCK], [0.0; BLOCK], 0.0);
    for (levels, hours) in holds.blocks() {
        // Short loops, whose turns the processor can overlap. The factors hold ln x first, and then the growth.
        let (added, factors) = (&mut added[..levels.len()], &mut factors[..levels.len()]);
        for (((time, ln_excess), level), &hours) in added.iter_mut().zip(&mut *factors).zip(levels).zip(hours)
        {
            let excess = scale * level - law.threshold;
            let counts = excess > f64::MIN_POSITIVE;
            (*time, *ln_excess) = (if counts { hours } else { 0.0 }, ln(if counts { excess } else { 1.0 }));
        }
        for (added, factor) in added.iter_mut().zip(&mut *factors) {
            let (time, ln_excess) = (*added, *factor);
            *added = time * exp(law.ln_a + law.b * ln_excess);
            *factor = time * exp(law.ln_c + law.n * ln_excess);
        }
        for (added, factor) in added.iter_mut().zip(&mut *factors) {
            let mean_gain;
            (*factor, mean_gain) = exp_and_exprel(*factor);
            *added = at_most(*added * mean_gain, MAX_WEAR);
        }
        wear = added.iter().zip(&*factors).fold(wear, |wear, (added, factor)| wear * factor + added);
    }
    wear
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::damage::{Kinetics, State};
    use crate::numerics::random::Stream;

    #[test]
    fn vector_code_gives_the_wear_of_the_scalar_steps() {
        let additive = PowerLaw::additive(25.0, 27.3, 0.5);
        let feeding = PowerLaw { ln_c: 9.78f64.ln(), n: 5.44, ..additive.clone() };
        let laws =
            [ExponentialLaw { a: 43.0, b: 50.0 }.into(), additive.into(), feeding.into(), Law::inert()];
        let (mut stream, mut holds) = (Stream::new(1), Holds::default());
        for count in [0, 1, 7, 64, 333] {
            let steps: Vec<_> = (0..count).map(|_| (stream.uniform(), 50.0 * stream.exponential())).collect();
            holds.clear();
            steps.iter().for_each(|&(level, hours)| holds.push(level, hours));
            holds.finish();
            for (law, scale) in laws.iter().flat_map(|law| [0.4, 0.7, 0.85].map(|scale| (law, scale))) {
                let step = |state, &(level, hours): &(f64, f64)| law.hold(state, scale * level, hours);
                let scalar = steps.iter().fold(State::default(), step).wear;
                assert!(
                    (holds.wear(law, scale).unwrap() - scalar).abs() <= 1e-11 * scalar,
                    "{count} {scale}"
                );
            }
        }
    }
}
