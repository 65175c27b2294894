//! The stresses that a history may leave out, because they can neither overload a member nor damage it.

use std::cell::Cell;

use crate::damage::{Kinetics, Law};
use crate::loads::GUST_STEP;
use crate::scenario::{Engine, LimitState, Member, VaryingLoad};

/// The wear that all the stresses left out of a history may add up to.
pub const NEGLIGIBLE_WEAR: f64 = 1e-3;
/// A harmless mean is left out if even a strong gust would use less of a member's life than this.
const NEGLIGIBLE_GUST: f64 = 3e-5;
/// Gusts that each use less of it than this count with their expected damage.
const LESSER_GUST: f64 = 3e-4;
/// An error in the damage moves the strength by about this share of itself, but by all of it under `linear_residual`.
const LINEAR_CARE: f64 = 0.03;
/// A rough demand leaves out so many times more damage, and is good to about 1 part in 1,000.
pub const ROUGH: f64 = 30.0;
/// One step into the gusts lowers their stresses by this factor.
const GUST_DESCENT: f64 = 0.9;

/// What may be left out of a history, in its own unit.
#[derive(Clone, Copy)]
pub struct Truncation {
    /// Any time at or under this stress.
    pub level: f64,
    /// Any mean under that level whose strong gusts stay at or under this stress.
    pub gust: f64,
    /// The detail of gusts at or under this stress.
    pub single_gust: f64,
    /// The same, where the gusts are so slight beside the stress under them that only their peak can tell.
    pub slight_gust: f64,
    /// Whether the gusts that count on their own must also keep their order.
    pub ordered: bool,
}

impl Truncation {
    pub const NONE: Self = Self::at(f64::NEG_INFINITY);
    /// The time under no stress.
    pub const UNLOADED: Self = Self::at(0.0);
    pub const ALL: Self = Self::at(f64::INFINITY);

    const fn at(stress: f64) -> Self {
        Self { level: stress, gust: stress, single_gust: stress, slight_gust: stress, ordered: false }
    }

    /// A truncation that keeps any stress past `stress`. For `strict`, see `GustField::margin`.
    pub fn keeping(engine: &Engine, stress: f64, strict: bool) -> Self {
        match engine.sources.iter().find_map(VaryingLoad::gusts) {
            Some(field) => Self { gust: field.margin(strict) * stress, ..Self::at(stress) },
            None => Self { level: stress, ..Self::ALL },
        }
    }

    /// The same, but with every gust that passes `stress`. For `strict`, see `GustField::margin`.
    pub fn with_gusts_past(self, engine: &Engine, stress: f64, strict: bool) -> Self {
        // Damage is done above the level, so a member that has borne it is stronger than that.
        let stress = stress.max(self.level).max(0.0);
        self.min(Self { level: self.level, ..Self::keeping(engine, stress, strict) })
    }

    /// `factor` must be positive.
    pub fn times(self, factor: f64) -> Self {
        Self {
            level: self.level * factor,
            gust: self.gust * factor,
            single_gust: self.single_gust * factor,
            slight_gust: self.slight_gust * factor,
            ..self
        }
    }

    pub fn min(self, other: Self) -> Self {
        Self {
            level: self.level.min(other.level),
            gust: self.gust.min(other.gust),
            single_gust: self.single_gust.min(other.single_gust),
            slight_gust: self.slight_gust.min(other.slight_gust),
            ordered: self.ordered || other.ordered,
        }
    }

    /// The next look on the way to `aim`. Gusts multiply so fast with depth that it nears them by steps, and the
    /// level follows once they are reached.
    pub fn toward(self, aim: Self) -> Self {
        let limit = Self { level: f64::NEG_INFINITY, ..self.times(GUST_DESCENT) };
        if !self.gust.is_finite() || limit.is_within(aim) {
            return self.min(aim);
        }
        self.min(Self {
            level: self.level,
            gust: aim.gust.max(limit.gust),
            single_gust: aim.single_gust.max(limit.single_gust),
            slight_gust: aim.slight_gust.max(limit.slight_gust),
            ..aim
        })
    }

    pub fn is_within(self, other: Self) -> bool {
        self.level <= other.level
            && self.gust <= other.gust
            && self.single_gust <= other.single_gust
            && self.slight_gust <= other.slight_gust
    }
}

/// Finds the stress ratios that cannot matter, and keeps them if they are the same for every member.
pub struct HarmlessRatios {
    /// Whether damage lowers the strength linearly.
    linear: bool,
    /// So many times more damage may be left out than is usual.
    laxity: f64,
    known: Cell<Option<(f64, Truncation)>>,
}

impl HarmlessRatios {
    pub fn new(mut limit_states: impl Iterator<Item = LimitState>) -> Self {
        let linear = limit_states.any(|state| state == LimitState::LinearResidual);
        Self { linear, laxity: 1.0, known: Cell::new(None) }
    }

    /// The same, for a demand that need only be known roughly.
    pub fn rough(self) -> Self {
        Self { laxity: ROUGH, ..self }
    }

    /// The ratios that leave the wear of a whole life within `slack`.
    pub fn of(&self, engine: &Engine, member: &Member, law: &Law, slack: f64) -> Truncation {
        let shared =
            engine.shared_law.is_some() && !engine.rate_factor.as_ref().is_some_and(|each| each.is_random());
        if let Some((_, truncation)) = self.known.get().filter(|&(known, _)| shared && known <= slack) {
            return truncation;
        }
        let care = self.laxity.max(engine.laxity) * if self.linear { LINEAR_CARE } else { 1.0 };
        let level = law.harmless_ratio(member.life, care * slack);
        let gusty = engine.sources.iter().find(|source| source.gusts().is_some());
        let [gust, single_gust] = [NEGLIGIBLE_GUST, LESSER_GUST].map(|share| {
            gusty.map_or(f64::INFINITY, |source| {
                let fastest = member.clock.as_ref().map_or(1.0, |clock| clock.fastest);
                let hours = fastest * GUST_STEP * source.outline.record_repeats / (care * share);
                law.ratio_at(if law.creeps() { hours.max(member.life) } else { hours }).max(level)
            })
        });
        let truncation = Truncation {
            level: if level < 0.0 { f64::NEG_INFINITY } else { level },
            gust,
            single_gust,
            ordered: self.linear,
            ..Truncation::ALL
        };
        self.known.set(Some((slack, truncation)).filter(|_| engine.damage_uncertainty.is_none()));
        truncation
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::scenario::examples::dead_load;

    #[test]
    fn a_whole_life_at_the_harmless_ratio_does_the_wear_allowed() {
        let engine = dead_load();
        let law = engine.shared_law.as_ref().unwrap();
        let level = HarmlessRatios::new([LimitState::Either].into_iter())
            .of(&engine, &Member::new(&engine, &Control::default()), law, NEGLIGIBLE_WEAR)
            .level;
        assert!((1000.0 * (50.0 * level - 40.0).exp() / NEGLIGIBLE_WEAR - 1.0).abs() < 1e-12);
    }
}
