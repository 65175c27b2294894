//! The stresses that a history may leave out, because they can neither overload a member nor damage it.

use std::cell::Cell;

use crate::damage::{Kinetics, Law};
use crate::loads::GUST_STEP;
use crate::scenario::{Engine, VaryingLoad};

/// The wear that all the stresses left out of a history may add up to.
pub const NEGLIGIBLE_WEAR: f64 = 1e-3;
/// A gust that would use less of a member's life than this is not followed on its own.
const NEGLIGIBLE_GUST: f64 = 3e-5;

/// What may be left out of a history, in its own unit.
#[derive(Clone, Copy)]
pub struct Truncation {
    /// Any time at or under this stress.
    pub level: f64,
    /// The detail of gusts at or under this stress.
    pub gust: f64,
}

impl Truncation {
    pub const NONE: Self = Self { level: f64::NEG_INFINITY, gust: f64::NEG_INFINITY };
    pub const ALL: Self = Self { level: f64::INFINITY, gust: f64::INFINITY };

    /// A truncation that keeps any stress past `stress`. For `strict`, see `GustField::margin`.
    pub fn keeping(engine: &Engine, stress: f64, strict: bool) -> Self {
        let field = engine.sources.iter().find_map(VaryingLoad::gusts);
        Self { level: stress, gust: field.map_or(f64::INFINITY, |field| field.margin(strict) * stress) }
    }

    /// `factor` must be positive.
    pub fn times(self, factor: f64) -> Self {
        Self { level: self.level * factor, gust: self.gust * factor }
    }

    pub fn min(self, other: Self) -> Self {
        Self { level: self.level.min(other.level), gust: self.gust.min(other.gust) }
    }

    pub fn is_within(self, other: Self) -> bool {
        self.level <= other.level && self.gust <= other.gust
    }
}

/// Finds the stress ratios that cannot matter, and keeps them if they are the same for every member.
#[derive(Default)]
pub struct HarmlessRatios(Cell<Option<(f64, Truncation)>>);

impl HarmlessRatios {
    /// The ratios that leave the wear of a whole life within `slack`.
    pub fn of(&self, engine: &Engine, law: &Law, slack: f64) -> Truncation {
        let shared = engine.shared_law.is_some();
        if let Some((_, truncation)) = self.0.get().filter(|&(known, _)| shared && known <= slack) {
            return truncation;
        }
        let level = law.harmless_ratio(engine.period, slack);
        let gust =
            engine.sources.iter().find(|source| source.gusts().is_some()).map_or(f64::INFINITY, |source| {
                let hours = GUST_STEP * source.process.record_repeats() / NEGLIGIBLE_GUST;
                law.ratio_at(if law.creeps() { hours.max(engine.period) } else { hours })
            });
        let truncation =
            Truncation { level: if level < 0.0 { f64::NEG_INFINITY } else { level }, gust: gust.max(level) };
        self.0.set(Some((slack, truncation)).filter(|_| engine.damage_uncertainty.is_none()));
        truncation
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::dead_load;

    #[test]
    fn a_whole_life_at_the_harmless_ratio_does_the_wear_allowed() {
        let engine = dead_load();
        let law = engine.shared_law.as_ref().unwrap();
        let level = HarmlessRatios::default().of(&engine, law, NEGLIGIBLE_WEAR).level;
        assert!((1000.0 * (50.0 * level - 40.0).exp() / NEGLIGIBLE_WEAR - 1.0).abs() < 1e-12);
    }
}
