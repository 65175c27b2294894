//! Monte Carlo with every lifetime counted.

use rayon::prelude::*;
use serde::Deserialize;

use super::assembly::Assembly;
use super::compiled::{Engine, check_phi};
use super::control::Control;
use super::member::Member;
use super::outlet::{Cuts, Harmless};
use super::scenario::LimitState;
use super::screen::{BATCH, Screen};
use super::trial::{Failure, Trial};
use super::walk::Walk;
use crate::damage::{Kinetics, Law};
use crate::distributions::Tail;
use crate::error::{Result, require};
use crate::loads::GustField;
use crate::numerics::random::{Stream, branch};

/// The blocks that run between two gatherings of their failures.
const WAVE: usize = 1024;
const MAX_FAILURES: usize = 200_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trials {
    pub phi: f64,
    pub lifetimes: usize,
    pub limit_state: LimitState,
    /// The damage that an event must add to count among the pulses to failure.
    pub pulse_threshold: f64,
    /// Whether to take the plain path: whole histories, step by step, with no shortcut.
    pub plain: bool,
    pub seed: u64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Simulation {
    pub failures: Vec<Failure>,
    /// The members with a damage constant outside its domain.
    pub out_of_domain: usize,
}

impl Engine {
    pub fn simulate(&self, trials: Trials, control: &Control) -> Result<Simulation> {
        check_phi(trials.phi)?;
        self.check_limit_state(trials.limit_state)?;
        let trials = Trials { plain: trials.plain || !self.has_fast_path(), ..trials };
        let threshold = trials.pulse_threshold;
        require("pulse_threshold", threshold, threshold > 0.0 && threshold < 1.0, "between 0 and 1")?;
        let pieces: f64 = self.sources.iter().map(|source| source.process.pieces()).sum();
        let size = ((if trials.plain { 1e5 } else { 1e7 }) / (pieces + 1.0)).clamp(1.0, 16_384.0) as usize;
        let blocks = trials.lifetimes.div_ceil(size);
        control.plan(trials.lifetimes);
        let worth_it = !trials.plain && trials.lifetimes >= 8 * BATCH;
        let screen = worth_it.then(|| Screen::new(self, trials.phi, trials.limit_state, control)).flatten();
        let run = |block: usize| {
            let count = size.min(trials.lifetimes - block * size);
            Block::new(self, trials, branch(trials.seed, block as u64), control).run(count, screen.as_ref())
        };
        let mut whole = Simulation::default();
        for first in (0..blocks).step_by(WAVE) {
            let wave: Vec<_> = (first..blocks.min(first + WAVE))
                .into_par_iter()
                .with_max_len(1)
                .map(run)
                .collect::<Result<_>>()?;
            for part in wave {
                whole.failures.extend(part.failures);
                whole.out_of_domain += part.out_of_domain;
            }
            let kept = whole.failures.len();
            require(
                "the failures to keep (lower lifetimes)",
                kept as f64,
                kept <= MAX_FAILURES,
                "at most 200 million",
            )?;
        }
        Ok(whole)
    }
}

/// Lifetimes that share a random stream.
struct Block<'a> {
    engine: &'a Engine,
    trials: Trials,
    control: &'a Control,
    stream: Stream,
    member: Member,
    assembly: Assembly<'a>,
    harmless: Harmless,
}

impl<'a> Block<'a> {
    fn new(engine: &'a Engine, trials: Trials, seed: u64, control: &'a Control) -> Self {
        let (member, assembly) = (Member::new(engine, control), Assembly::new(engine, None, control));
        Self {
            engine,
            trials,
            control,
            stream: Stream::new(seed),
            member,
            assembly,
            harmless: Harmless::default(),
        }
    }

    fn run(mut self, count: usize, screen: Option<&Screen>) -> Result<Simulation> {
        let mut found = Simulation::default();
        let mut places = vec![Tail::MEDIAN; self.engine.dimension_count()];
        if let Some(screen) = screen {
            let mut batch = screen.batch(&mut self.stream);
            for first in (0..count).step_by(BATCH) {
                batch.advance(screen);
                for index in batch.doubtful().take_while(|index| first + index < count) {
                    batch.places(index, &mut self.stream, &mut places);
                    self.count(&places, &mut found)?;
                }
                self.control.check()?;
            }
        } else {
            for _ in 0..count {
                places.fill_with(|| self.stream.tail());
                self.count(&places, &mut found)?;
            }
        }
        self.control.advance(count);
        Ok(found)
    }

    fn count(&mut self, places: &[Tail], found: &mut Simulation) -> Result<()> {
        self.member.draw(self.engine, places);
        found.out_of_domain += usize::from(self.member.strayed);
        found.failures.extend(self.lifetime());
        self.control.check()
    }

    #[inline]
    fn lifetime(&mut self) -> Option<Failure> {
        if self.member.strength <= 0.0 {
            return Some(Failure { time: 0.0, overload: true, pulses: 1 });
        }
        let (trials, control, member) = (self.trials, self.control, &self.member);
        let try_member = |assembly: &mut Assembly, law: &Law, cuts| {
            let mut trial =
                Trial::new(law, member.rule(trials.limit_state), trials.phi / member.strength, control);
            (trial.stepwise, trial.measurable) = (trials.plain, trials.pulse_threshold);
            assembly.play_past(member, cuts, &mut trial);
            assembly.play(member, cuts, &mut trial);
            (trial.failure, trial.walk.usage)
        };
        if trials.plain {
            self.assembly.draw_plain(&mut self.stream);
            return try_member(
                &mut self.assembly,
                &member.law_under(self.engine, trials.limit_state),
                Cuts::NONE,
            )
            .0;
        }
        let (rule, scale) =
            (self.member.rule(self.trials.limit_state), self.trials.phi / self.member.strength);
        self.assembly.open(&self.member, self.stream.bits(), false);
        let ceiling = self.member.base + self.assembly.gusty_tops(GustField::extreme_factor).sum::<f64>();
        let bounded = self.engine.past.is_none() && scale * ceiling <= rule.overload_ratio();
        if bounded && scale * ceiling <= self.member.threshold(self.engine) {
            return None;
        }
        let law = member.law_under(self.engine, trials.limit_state);
        if bounded && !law.creeps() {
            let mut at_worst = Walk::new(&law, rule, scale, self.control);
            at_worst.step(ceiling, ceiling, self.engine.period);
            if at_worst.usage < 1.0 {
                return None;
            }
        }
        let slack = (0.1 * self.trials.pulse_threshold).min(1e-3);
        let harmless = self.harmless.of(self.engine, &law, slack * law.wear(rule.damage_limit.min(1.0)));
        // A gust near the strength can be fatal in any limit state.
        let cuts =
            harmless.min(Cuts::keeping(self.engine, rule.overload_ratio().min(1.0), true)).times(1.0 / scale);
        self.assembly.reveal(&self.member, cuts);
        let (failure, usage) = try_member(&mut self.assembly, &law, cuts);
        if failure.is_some() || usage < 1.0 - slack {
            return failure;
        }
        // So near that what was left out could decide.
        let cuts = Cuts { level: f64::NEG_INFINITY, ..cuts };
        self.assembly.reveal(&self.member, cuts);
        try_member(&mut self.assembly, &law, cuts).0
    }
}
