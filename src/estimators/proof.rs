//! What a proof test does to a weak member.

use crate::control::Control;
use crate::distributions::Tail;
use crate::error::Result;
use crate::history::{Recorder, Sink, Superposition, Truncation};
use crate::numerics::random::Stream;
use crate::response::FirstPassage;
use crate::scenario::{Engine, LimitState, Member, check_phi};

impl Engine {
    /// The damage from `start` to `end` to an undamaged member of the 5% strength, with all else at its median.
    pub fn proof_damage(&self, phi: f64, start: f64, end: f64) -> Result<f64> {
        let control = Control::default();
        let (mut member, mut superposition) =
            (Member::new(self, &control), Superposition::new(self, None, &control));
        if let Some(strength) = &self.strength {
            member.strength = self.strength_factor * strength.at(Tail::below(0.05));
        }
        member.weaken_properties(self, Tail::below(0.05));
        // Only known loads act during a test.
        for (source, path) in self.sources.iter().zip(&mut superposition.paths) {
            if source.outline.dimensions == 0 {
                source.process.draw_plain(&mut Stream::new(0), path);
            }
        }
        let (law, scale) =
            (member.law(self, member.strength).into_owned(), check_phi(phi)? / member.strength);
        let mut most = 0f64;
        for check in 0..self.check_count() {
            member.select(self, check);
            let mut recorder = Recorder { spans: Vec::new(), limit: usize::MAX };
            superposition.play_during(start..end, &member, Truncation::NONE, &mut recorder);
            let mut passage = FirstPassage::new(&law, member.criterion(LimitState::Either), scale, &control);
            recorder.spans.into_iter().for_each(|span| passage.span(span));
            most = most.max(if passage.failure.is_some() { 1.0 } else { passage.damage() });
        }
        control.check().map(|()| most)
    }
}
