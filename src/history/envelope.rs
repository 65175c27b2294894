//! Bounds on the stress of one check in one lifetime, by which a check that cannot govern is passed over.

use super::Superposition;
use crate::scenario::{Engine, Member};

/// How much a bound may lean on the stress being above the level that matters. Any weight gives a true bound.
const LEANINGS: [f64; 3] = [0.0, 0.1, 0.4];

/// A part of a stress that lies between `least` times `most`, and `most`. The share is the same in every check.
#[derive(Clone, Copy)]
struct Part {
    most: f64,
    least: f64,
}

#[derive(Clone, Default)]
pub struct Envelope {
    pub check: usize,
    /// A stress that the check never passes.
    pub ceiling: f64,
    parts: Vec<Part>,
}

impl Envelope {
    /// Becomes that of the check that `member` has selected.
    pub fn set(&mut self, check: usize, engine: &Engine, member: &Member, superposition: &Superposition) {
        (self.check, self.ceiling) = (check, superposition.ceiling(member));
        self.parts.clear();
        for (term, &most) in engine.terms.iter().zip(&member.steady) {
            let is_fixed = term.schedule.is_none() && engine.strength_schedule.is_none();
            self.parts.push(Part { most, least: f64::from(is_fixed) });
        }
        for (i, source) in engine.sources.iter().enumerate() {
            let most = member.scales[source.term] * superposition.unit_top(i);
            self.parts
                .push(Part { most: if source.modulation.is_some() { f64::NAN } else { most }, least: 0.0 });
        }
    }

    /// Whether `other` has the larger stress whenever this one passes `level`. It never is under gusts or cycles.
    pub fn is_under(&self, other: &Self, level: f64) -> bool {
        LEANINGS.iter().take(if level > 0.0 { usize::MAX } else { 1 }).any(|leaning| {
            let excess = self.parts.iter().zip(&other.parts).map(|(own, other)| {
                let most = (1.0 + leaning) * own.most - other.most;
                if most < 0.0 { own.least * most } else { most }
            });
            excess.sum::<f64>() <= leaning * level.max(0.0)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_dead_load_and_less_snow_is_under_only_where_the_snow_is_heavy() {
        let of = |dead, snow| Envelope {
            parts: vec![Part { most: dead, least: 1.0 }, Part { most: snow, least: 0.0 }],
            ..Envelope::default()
        };
        let (own, other) = (of(1.1, 1.5), of(1.0, 2.0));
        assert!(own.is_under(&other, 2.3) && !own.is_under(&other, 1.3) && !other.is_under(&own, 2.3));
        assert!(!of(0.5, f64::NAN).is_under(&other, 2.3));
    }
}
