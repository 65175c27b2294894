//! Outcomes by the plain path, for a damage law that allows no shortcut.

use super::assembly::Assembly;
use super::compiled::Engine;
use super::control::Control;
use super::demand::Query;
use super::member::Member;
use super::outlet::Cuts;
use super::replicates::{Outcome, Outcomes};
use super::trial::Trial;
use crate::numerics::random::Stream;

/// Walks each member through one whole history, step by step, at every φ that is asked about.
pub struct PlainOutcomes<'a> {
    engine: &'a Engine,
    queries: &'a [Query],
    control: &'a Control,
    member: Member,
    assembly: Assembly<'a>,
}

impl<'a> PlainOutcomes<'a> {
    pub fn new(engine: &'a Engine, queries: &'a [Query], control: &'a Control) -> Self {
        let (member, assembly) = (Member::new(engine, control), Assembly::new(engine, None, control));
        Self { engine, queries, control, member, assembly }
    }
}

impl Outcomes for PlainOutcomes<'_> {
    fn realise(&mut self, z: &[f64], seed: u64, outcomes: &mut Vec<Outcome>) -> bool {
        let Self { engine, queries, control, member, assembly } = self;
        member.place(engine, z);
        assembly.draw_plain(&mut Stream::new(seed));
        for Query { limit_state, phis } in *queries {
            let law = member.law_under(engine, *limit_state);
            for phi in phis {
                let mut trial = Trial::new(&law, member.rule(*limit_state), phi / member.strength, control);
                trial.stepwise = true;
                let strengthless = member.strength <= 0.0;
                assembly.play_past(member, Cuts::NONE, &mut trial);
                let earlier = trial.failure.is_some() || (strengthless && engine.past.is_some());
                assembly.play(member, Cuts::NONE, &mut trial);
                let failed = trial.failure.is_some() || strengthless;
                let [earlier, fails, survives] = [earlier, failed && !earlier, !failed].map(f64::from);
                outcomes.push(Outcome { earlier, fails, survives, unseen_variance: 0.0 });
            }
        }
        member.strayed
    }
}
