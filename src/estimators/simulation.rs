//! Monte Carlo with every lifetime counted.

use rayon::prelude::*;
use serde::Deserialize;

use super::screen::{BATCH, Screen};
use crate::control::Control;
use crate::damage::{Kinetics, Law};
use crate::distributions::Tail;
use crate::error::{Result, require};
use crate::history::{HarmlessRatios, NEGLIGIBLE_WEAR, Span, Superposition, Truncation};
use crate::numerics::precision::Precision;
use crate::numerics::random::{Stream, branch};
use crate::response::{Accumulator, Failure, FirstPassage, Query, SystemSolver};
use crate::scenario::{Engine, LimitState, Member, VaryingLoad, check_phi};

/// The blocks that run between two gatherings of their failures.
const WAVE: usize = 1024;
/// The pieces of load in one block, on the fast and on the plain path: some milliseconds of work.
const BLOCK_PIECES: f64 = 1e7;
const PLAIN_BLOCK_PIECES: f64 = 1e5;
const LARGEST_BLOCK: f64 = 16_384.0;
/// With fewer lifetimes, building the screen costs more than it saves.
const WORTH_A_SCREEN: usize = 8 * BATCH;
/// A second look at a weakened member allows for a residual strength that is this share of the one found.
const FURTHER_WEAKENING: f64 = 0.95;
/// At 13 bytes each, these take 2.6 GB.
const MAX_FAILURES: usize = 200_000_000;

/// How lifetimes are to be counted.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SimulationOptions {
    /// The resistance factor.
    pub phi: f64,
    /// How many.
    pub lifetimes: usize,
    /// When a member fails.
    pub limit_state: LimitState,
    /// The damage that an event must add to count among the pulses to failure.
    pub pulse_threshold: f64,
    /// Whether to take the plain path: whole histories, step by step, with no shortcut.
    pub plain: bool,
    /// Decides every random number.
    pub seed: u64,
}

/// The outcome of [`Engine::simulate`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Simulation {
    /// One for each member that failed.
    pub failures: Vec<Failure>,
    /// The members with a damage constant outside its domain.
    pub out_of_domain: usize,
}

impl Engine {
    /// Counts the failures among independent lifetimes.
    pub fn simulate(&self, options: SimulationOptions, control: &Control) -> Result<Simulation> {
        check_phi(options.phi)?;
        self.check_limit_state(options.limit_state)?;
        self.check_stepped("simulate")?;
        let options = SimulationOptions { plain: options.plain || !self.has_fast_path(), ..options };
        let threshold = options.pulse_threshold;
        require("pulse_threshold", threshold, threshold > 0.0 && threshold < 1.0, "between 0 and 1")?;
        let pieces: f64 = self.sources.iter().map(|source| source.outline.pieces).sum();
        let size = ((if options.plain { PLAIN_BLOCK_PIECES } else { BLOCK_PIECES }) / (pieces + 1.0))
            .clamp(1.0, LARGEST_BLOCK) as usize;
        let blocks = options.lifetimes.div_ceil(size);
        control.plan(options.lifetimes);
        let worth_it = !options.plain
            && self.system.is_none()
            && self.checks.is_none()
            && options.lifetimes >= WORTH_A_SCREEN;
        let screen = worth_it.then(|| Screen::new(self, options.phi, options.limit_state, control)).flatten();
        let hours = |source: &VaryingLoad| {
            source.process.poisson_train().map_or(f64::INFINITY, |train| train.most_hours())
        };
        let most_hours: Vec<f64> = self.sources.iter().map(hours).collect();
        let run = |block: usize| {
            let count = size.min(options.lifetimes - block * size);
            Block::new(self, options, branch(options.seed, block as u64), &most_hours, control)
                .run(count, screen.as_ref())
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
    options: SimulationOptions,
    control: &'a Control,
    stream: Stream,
    member: Member,
    superposition: Superposition<'a>,
    harmless: HarmlessRatios,
    /// For each source, the time for which it can act at all.
    most_hours: &'a [f64],
}

impl<'a> Block<'a> {
    fn new(
        engine: &'a Engine,
        options: SimulationOptions,
        seed: u64,
        most_hours: &'a [f64],
        control: &'a Control,
    ) -> Self {
        let (mut member, superposition) =
            (Member::new(engine, control), Superposition::new(engine, None, control));
        member.set_precision(if options.plain { Precision::FINE } else { Precision::COARSE });
        Self {
            engine,
            options,
            control,
            stream: Stream::new(seed),
            member,
            superposition,
            harmless: HarmlessRatios::new([options.limit_state].into_iter()),
            most_hours,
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
        } else if let Some(system) = &self.engine.system {
            let SimulationOptions { limit_state, phi, pulse_threshold, plain, .. } = self.options;
            let queries = [Query { limit_state, phis: vec![phi] }];
            let mut solver = SystemSolver::new(self.engine, system, &queries, None, self.control);
            for _ in 0..count {
                places.fill_with(|| self.stream.tail());
                solver.draw(&places, plain, &mut self.stream);
                found.out_of_domain += usize::from(solver.member.out_of_domain);
                found.failures.extend(solver.failure(limit_state, phi, pulse_threshold));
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
        found.out_of_domain += usize::from(self.member.out_of_domain);
        found.failures.extend(self.lifetime());
        self.control.check()
    }

    #[inline]
    fn lifetime(&mut self) -> Option<Failure> {
        if self.member.strength <= 0.0 {
            return Some(Failure { time: 0.0, overload: true, pulses: 1 });
        }
        match self.options.plain {
            true => self.superposition.draw_plain(&mut self.stream),
            false => self.superposition.open(&self.member, self.stream.bits(), false),
        }
        let mut first = self.failure_in_check();
        for check in 1..self.engine.check_count() {
            self.member.select(self.engine, check);
            self.superposition.weigh(&self.member);
            first = first.into_iter().chain(self.failure_in_check()).min_by(|a, b| a.time.total_cmp(&b.time));
        }
        first.map(|failure| failure.in_real_time(&self.member))
    }

    /// Whether the member survives `ceiling` for as long as its brief loads can act, and the rest for its whole life.
    /// The damage of each is taken to grow by all the feedback of the other, which covers any order in time.
    fn outlasts_its_pulses(&self, accumulator: &Accumulator, ceiling: f64) -> bool {
        let brief =
            self.most_hours.iter().zip(&self.superposition.tops).filter(|each| *each.0 < self.engine.period);
        let (hours, stress) = brief.fold((0.0, 0.0), |sum, (hours, top)| (sum.0 + hours, sum.1 + top));
        if hours == 0.0 || !accumulator.counts_wear_alone() {
            return false;
        }
        let fastest = self.member.clock.as_ref().map_or(1.0, |clock| clock.fastest);
        let step =
            |stress: f64, hours: f64| accumulator.law.affine(accumulator.scale * stress.max(0.0), hours);
        step(ceiling, fastest * hours).zip(step(ceiling - stress, self.member.life)).is_some_and(
            |(high, low)| {
                let wear = high.added * (1.0 + low.gain) + low.added * (1.0 + high.gain);
                high.gain.min(low.gain) >= 0.0 && wear * accumulator.per_wear < 1.0
            },
        )
    }

    /// That of the check which the member has selected, in the lifetime that is open.
    #[inline]
    fn failure_in_check(&mut self) -> Option<Failure> {
        let (options, control, member) = (self.options, self.control, &self.member);
        let try_member = |superposition: &mut Superposition, law: &Law, truncation| {
            let mut passage = FirstPassage::new(
                law,
                member.criterion(options.limit_state),
                options.phi / member.strength,
                control,
            );
            (passage.stepwise, passage.measurable) = (options.plain, options.pulse_threshold);
            superposition.play(member, truncation, &mut passage);
            (passage.failure, passage.accumulator.usage, passage.accumulator.linear_residual_strength())
        };
        if options.plain {
            return try_member(
                &mut self.superposition,
                &member.law_under(self.engine, options.limit_state),
                Truncation::NONE,
            )
            .0;
        }
        let (criterion, scale) =
            (self.member.criterion(self.options.limit_state), self.options.phi / self.member.strength);
        let ceiling = self.superposition.ceiling(member).max(0.0);
        let bounded = scale * ceiling <= criterion.overload_ratio();
        if bounded && scale * ceiling <= self.member.threshold(self.engine) {
            return None;
        }
        let law = member.law_under(self.engine, options.limit_state);
        if bounded && !law.creeps() {
            let mut at_worst = Accumulator::new(&law, criterion, scale, self.control);
            at_worst.step(Span::flat(ceiling, member.life));
            if at_worst.usage < 1.0 || self.outlasts_its_pulses(&at_worst, ceiling) {
                return None;
            }
        }
        let slack = (0.1 * self.options.pulse_threshold).min(NEGLIGIBLE_WEAR);
        let harmless =
            self.harmless.of(self.engine, member, &law, slack * law.wear(criterion.damage_limit.min(1.0)));
        // A gust near the strength can be fatal in any limit state.
        let mut truncation = harmless
            .min(Truncation::keeping(self.engine, criterion.overload_ratio().min(1.0), true))
            .times(1.0 / scale);
        let weakens = options.limit_state == LimitState::LinearResidual;
        loop {
            self.superposition.reveal(&self.member, truncation);
            let (failure, usage, residual) = try_member(&mut self.superposition, &law, truncation);
            if weakens && !truncation.is_within(truncation.with_gusts_past(self.engine, residual, true)) {
                truncation = truncation.with_gusts_past(self.engine, FURTHER_WEAKENING * residual, true);
            } else if failure.is_none() && usage >= 1.0 - slack && truncation.level > f64::NEG_INFINITY {
                // So near that what was left out could decide.
                truncation.level = f64::NEG_INFINITY;
            } else {
                return failure;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::special::normal_cdf;
    use crate::scenario::examples::{dead_load, dead_load_beta};

    #[test]
    fn both_paths_count_the_failures_of_the_closed_form() {
        let expected = 1e5 * normal_cdf(-dead_load_beta(0.45));
        for plain in [false, true] {
            let options = SimulationOptions {
                phi: 0.45,
                lifetimes: 100_000,
                limit_state: LimitState::Either,
                pulse_threshold: 0.01,
                plain,
                seed: 1,
            };
            let failures = dead_load().simulate(options, &Control::default()).unwrap().failures.len();
            assert!((failures as f64 - expected).abs() < 4.0 * expected.sqrt());
        }
    }
}
