//! The gamma process of Wong and Zidek (2019): damage is gamma distributed, with the shape
//! η = u·Σ clip(τᵢ − τ*, 0, Δτ)·g(tᵢ), where tᵢ is the time spent at or above the stress level τᵢ.
//!
//! A piece has failed with the probability Q(η, 1/ξ). Each is therefore given the η at which it fails, from one normal
//! score, and its strength is where the standard ramp reaches that η. The law remembers a time for every level, so it
//! judges a whole history at once and cannot be stepped.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::family::{Constant, Domain, Family, StrengthRole, Units};
use super::law::{Kinetics, Law, State};
use crate::distributions::{Quantity, Tail};
use crate::error::{Result, invalid, non_negative, positive};
use crate::numerics::elementary::{exp, ln};
use crate::numerics::forms::vectorised;
use crate::numerics::roots::RootSearch;
use crate::numerics::special::incomplete_gamma;

const LEVELS: usize = 1000;
/// A stress within this share of a step under a level has reached it. The search for a demand could not otherwise tell
/// on which side of a level a round stress lies.
const ROUNDING: f64 = 0.02;

/// The constants, in hours and in one unit of stress.
#[derive(Clone)]
pub struct GammaConstants {
    pub scale: f64,
    pub rate: f64,
    pub threshold: f64,
    /// Δτ.
    pub step: f64,
    /// g is a continuous power law with these exponents, which change at these times.
    pub powers: Vec<f64>,
    pub breaks: Vec<f64>,
}

/// g at each of `hours`, where g(0) = 0. Each pass is a plain loop, so that it becomes vector code.
fn growths(constants: &GammaConstants, hours: &[f64]) -> Vec<f64> {
    vectorised!(growths_by_logarithms(constants, hours))
}

#[inline(always)]
fn growths_by_logarithms(constants: &GammaConstants, hours: &[f64]) -> Vec<f64> {
    let (mut ln_hours, mut found) = (hours.to_vec(), hours.to_vec());
    for (time, ln_growth) in ln_hours.iter_mut().zip(&mut found) {
        *time = ln(*time + f64::MIN_POSITIVE);
        *ln_growth = constants.powers[0] * *time;
    }
    for (join, pair) in constants.breaks.iter().zip(constants.powers.windows(2)) {
        let (join, change) = (join.ln(), pair[1] - pair[0]);
        for (ln_growth, time) in found.iter_mut().zip(&ln_hours) {
            *ln_growth += change * (time - join).max(0.0);
        }
    }
    for (growth, &time) in found.iter_mut().zip(hours) {
        *growth = if time > 0.0 { exp(*growth) } else { 0.0 };
    }
    found
}

impl GammaConstants {
    fn weight(&self, level: usize) -> f64 {
        self.rate * (level as f64 * self.step - self.threshold).clamp(0.0, self.step)
    }

    /// η after steps, each given as its first stress, its last and its hours.
    pub fn shape(&self, steps: impl Iterator<Item = (f64, f64, f64)>) -> f64 {
        let level = |stress: f64| ((stress / self.step + ROUNDING) as usize).min(LEVELS);
        // The hours whose highest level is each one.
        let (mut hours_at, mut top) = ([0.0; LEVELS + 1], 0);
        for (from, to, hours) in steps {
            let (low, high, mut above) = (from.min(to), from.max(to), 0.0);
            for k in (level(low) + 1..=level(high)).rev() {
                let reached = hours * ((high - k as f64 * self.step) / (high - low)).max(0.0);
                hours_at[k] += reached - std::mem::replace(&mut above, reached);
            }
            hours_at[level(low)] += hours - above;
            top = top.max(level(high));
        }
        let first = level(self.threshold).min(top);
        for k in (first..top).rev() {
            hours_at[k] += hours_at[k + 1];
        }
        growths(self, &hours_at[first..=top]).iter().zip(first..).map(|(g, k)| self.weight(k) * g).sum()
    }

    /// η of a steady ramp on reaching each level.
    pub fn ramp_shapes(&self, rate: f64) -> Vec<f64> {
        let hours: Vec<f64> = (0..=LEVELS).map(|k| k as f64 * self.step / rate).collect();
        let growths = growths(self, &hours);
        let first = ((self.threshold / self.step) as usize + 1).min(LEVELS);
        // Every level after the first has the full weight.
        let mut full = 0.0;
        let shape = |top: usize| {
            let Some(passed) = top.checked_sub(first).filter(|&passed| passed > 0) else { return 0.0 };
            full += growths[passed - 1];
            self.weight(first) * growths[passed] + self.rate * self.step * full
        };
        (0..=LEVELS).map(shape).collect()
    }

    /// The probabilities that a piece has failed by the shape η, and that it has not.
    pub fn fates(&self, shape: f64) -> (f64, f64) {
        let (survived, failed) =
            if shape > 0.0 { incomplete_gamma(shape, 1.0 / self.scale) } else { (1.0, 0.0) };
        (failed, survived)
    }
}

pub struct GammaProcess {
    names: Vec<String>,
    constants: Arc<GammaConstants>,
    ramp: Vec<f64>,
}

impl GammaProcess {
    pub fn new(given: &BTreeMap<String, Quantity>) -> Result<Self> {
        let fixed = |name: &str| match given.get(name) {
            Some(Quantity::Fixed(value)) => Ok(*value),
            other => invalid(format!("{name} must be a number, got {other:?}")),
        };
        let listed = |name: &str| {
            let names = (0..).map(|k| format!("{name}[{k}]")).take_while(|name| given.contains_key(name));
            names.map(|name| positive(&name, fixed(&name)?)).collect::<Result<Vec<f64>>>()
        };
        let constants = GammaConstants {
            scale: positive("scale", fixed("scale")?)?,
            rate: positive("rate", fixed("rate")?)?,
            threshold: non_negative("threshold_stress", fixed("threshold_stress")?)?,
            step: positive("step", fixed("step")?)?,
            powers: listed("powers")?,
            breaks: listed("breaks")?,
        };
        let GammaConstants { powers, breaks, threshold, step, .. } = &constants;
        if powers.len() != breaks.len() + 1 || !breaks.is_sorted() {
            return invalid(format!(
                "breaks must rise, and be one fewer than the {} powers, got {breaks:?} h",
                powers.len()
            ));
        }
        if *threshold > 0.5 * LEVELS as f64 * step {
            return invalid(format!("threshold_stress must be in the model's stress_unit, got {threshold}"));
        }
        let others = given.keys().filter(|name| *name != "piece").cloned();
        Ok(Self {
            names: std::iter::once("piece".into()).chain(others).collect(),
            ramp: constants.ramp_shapes(positive("ramp_rate", fixed("ramp_rate")?)?),
            constants: constants.into(),
        })
    }

    /// The η that fails the piece with this normal score.
    fn fatal_shape(&self, score: f64) -> f64 {
        let place = Tail::from_normal(score.clamp(-30.0, 8.0));
        let search = RootSearch {
            slope: 2.0,
            low: -600.0,
            high: 20.0,
            ..RootSearch::near(-self.constants.scale.ln())
        };
        let excess = |t: f64| match self.constants.fates(t.exp()) {
            (_, survived) if place.is_upper() => (place.size() / survived).ln(),
            (failed, _) => (failed / place.size()).ln(),
        };
        search.find(excess).exp()
    }
}

impl Family for GammaProcess {
    fn constants(&self) -> Vec<Constant<'_>> {
        self.names.iter().map(|name| (name.as_str(), Domain::ANY)).collect()
    }

    fn law(&self, constants: &[f64], units: Units, strength: f64) -> Law {
        let strength = units.stress.unwrap_or(1.0) * strength;
        LevelLaw { constants: self.constants.clone(), fatal: self.fatal_shape(constants[0]), strength }.into()
    }

    fn strength_role(&self, _units: Units) -> StrengthRole {
        StrengthRole::Derived
    }

    fn own_strength(&self, constants: &[f64], units: Units) -> Option<f64> {
        let fatal = self.fatal_shape(constants[0]);
        let above = self.ramp.partition_point(|&shape| shape < fatal).clamp(1, LEVELS);
        let beyond = (fatal - self.ramp[above]) / (self.ramp[above] - self.ramp[above - 1]);
        Some((above as f64 + beyond) * self.constants.step / units.stress.unwrap_or(1.0))
    }

    fn can_be_stepped(&self) -> bool {
        false
    }
}

/// One piece. Its wear is η over the η that fails it.
#[derive(Clone)]
pub struct LevelLaw {
    constants: Arc<GammaConstants>,
    fatal: f64,
    strength: f64,
}

impl LevelLaw {
    /// The wear of a new piece after steps of the stress ratio.
    pub fn wear_after(&self, steps: impl Iterator<Item = (f64, f64, f64)>) -> f64 {
        self.constants.shape(steps.map(|(from, to, hours)| (from * self.strength, to * self.strength, hours)))
            / self.fatal
    }
}

/// These hold for a new piece alone.
impl Kinetics for LevelLaw {
    fn hold(&self, state: State, ratio: f64, hours: f64) -> State {
        self.ramp(state, ratio, ratio, hours)
    }

    fn ramp(&self, _state: State, from: f64, to: f64, hours: f64) -> State {
        State::worn(self.wear_after([(from, to, hours)].into_iter()))
    }

    fn time_to(&self, state: State, ratio: f64, limit: f64) -> f64 {
        let search = RootSearch { slope: 0.05, low: -700.0, high: 700.0, ..RootSearch::near(0.0) };
        let ln_hours = search.find(|t| (self.hold(state, ratio, t.exp()).wear / limit).ln());
        if ln_hours > 699.0 { f64::INFINITY } else { ln_hours.exp() }
    }

    fn harmless_ratio(&self, _hours: f64, _slack: f64) -> f64 {
        self.threshold()
    }

    fn threshold(&self) -> f64 {
        self.constants.threshold / self.strength
    }

    fn reserve(&self, ratio: f64) -> f64 {
        ratio
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_growth_is_the_broken_power_law() {
        let (powers, breaks) = (vec![0.5, 0.1, 2.0], vec![4.0, 100.0]);
        let constants = GammaConstants { scale: 1.0, rate: 1.0, threshold: 0.0, step: 1.0, powers, breaks };
        let hours: Vec<f64> = (0..37).map(|k| f64::from(k * k) / 4.0).collect();
        for (found, time) in growths(&constants, &hours).into_iter().zip(hours) {
            let expected = time.min(4.0).sqrt()
                * (time.clamp(4.0, 100.0) / 4.0).powf(0.1)
                * (time / 100.0).max(1.0).powi(2);
            assert!((found - expected).abs() <= 1e-12 * expected, "{time}: {found}");
        }
    }

    #[test]
    fn a_ramp_and_a_hold_meet_the_independent_values() {
        let constants = GammaConstants {
            scale: 0.2787576,
            rate: 5.754602e-4,
            threshold: 629.1822,
            step: 20.0,
            powers: vec![0.0004050548, 0.02646718, 0.09456457],
            breaks: vec![0.001718569, 2334.403],
        };
        assert!((constants.ramp_shapes(388_440.0)[225] - 2.2655).abs() < 1e-4);
        for (stress, end, shape, failed) in
            [(4500.0, 8760.0, 3.6587, 0.4451), (3000.0, 438_000.0, 3.2441, 0.3561)]
        {
            let ramp = stress / 388_440.0;
            let found = constants.shape([(0.0, stress, ramp), (stress, stress, end - ramp)].into_iter());
            assert!(
                (found - shape).abs() < 1e-4 && (constants.fates(found).0 - failed).abs() < 1e-4,
                "{found}"
            );
        }
    }
}
