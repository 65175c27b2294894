//! Outcomes by the plain path, for a damage law that allows no shortcut.

use super::{FirstPassage, Outcome, Outcomes, Query, Realisation};
use crate::control::Control;
use crate::history::{Superposition, Truncation};
use crate::numerics::random::Stream;
use crate::scenario::{Engine, Member};

/// Walks each member through one whole history, step by step, at every φ that is asked about.
pub struct PlainOutcomes<'a> {
    engine: &'a Engine,
    queries: &'a [Query],
    control: &'a Control,
    member: Member,
    superposition: Superposition<'a>,
}

impl<'a> PlainOutcomes<'a> {
    pub fn new(engine: &'a Engine, queries: &'a [Query], control: &'a Control) -> Self {
        let (member, superposition) =
            (Member::new(engine, control), Superposition::new(engine, None, control));
        Self { engine, queries, control, member, superposition }
    }
}

impl Outcomes for PlainOutcomes<'_> {
    fn realise(&mut self, Realisation { z, seed, .. }: &Realisation, outcomes: &mut Vec<Outcome>) -> bool {
        let Self { engine, queries, control, member, superposition } = self;
        member.place(engine, z);
        superposition.draw_plain(&mut Stream::new(*seed));
        let mut times = Vec::new();
        for Query { limit_state, phis } in *queries {
            let law = member.law_under(engine, *limit_state).into_owned();
            for phi in phis {
                let mut first = if member.strength > 0.0 { f64::INFINITY } else { 0.0 };
                for check in 0..engine.check_count() {
                    member.select(engine, check);
                    let mut passage = FirstPassage::new(
                        &law,
                        member.criterion(*limit_state),
                        phi / member.strength,
                        control,
                    );
                    passage.stepwise = true;
                    superposition.play(member, Truncation::NONE, &mut passage);
                    let failure = passage.failure.map(|failure| failure.in_real_time(member));
                    let failure = failure.filter(|failure| failure.time < engine.end_of_check(check));
                    first = failure.map_or(first, |failure| first.min(failure.time));
                }
                times.push(first);
            }
        }
        Outcome::add_for_times(&engine.timeline.intervals, &times, outcomes);
        member.out_of_domain
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::LimitState;
    use crate::scenario::examples::{dead_load, lasting_ratio};

    #[test]
    fn one_member_survives_under_its_limit_and_fails_over_it() {
        let (engine, control, mut outcomes) = (dead_load(), Control::default(), Vec::new());
        let phis = vec![0.999 * lasting_ratio(), 1.001 * lasting_ratio()];
        PlainOutcomes::new(&engine, &[Query { limit_state: LimitState::Damage, phis }], &control)
            .realise(&Realisation { z: vec![0.0; 2], ..Realisation::default() }, &mut outcomes);
        assert_eq!((outcomes[0].fails, outcomes[1].fails), (0.0, 1.0));
    }
}
