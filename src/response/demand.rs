//! One history, every φ.
//!
//! Failure is monotone in φ, so a history reduces to its *demand*: the short-term strength that it just breaks,
//! over φ. Only a law that depends on the strength itself makes that differ from one φ to another.

use std::f64::consts::PI;

use super::{Accumulator, Outcome, Outcomes, Query, Realisation, StoredHistory};
use crate::control::Control;
use crate::damage::{Kinetics, StrengthRole};
use crate::history::{HarmlessRatios, NEGLIGIBLE_WEAR, Superposition, Truncation};
use crate::loads::GustField;
use crate::numerics::linear::interpolate;
use crate::numerics::roots::RootSearch;
use crate::scenario::{Engine, FailureCriterion, LimitState, Member};

/// Of a demand's logarithm.
const TOLERANCE: f64 = 1e-5;
/// A usage past this says nothing of how far off the demand is.
const RUINED: f64 = 1e90;
/// A first guess at the demand over the peak. A wrong one costs a second look, never accuracy.
const LIKELY_DEMAND: f64 = 1.15;
/// The first truncation allows for a peak that is this share of the one expected.
const PEAK_MARGIN: f64 = 0.9;
/// A second look goes this much deeper than the first one's demand calls for, so that no third is needed.
const RETRY_MARGIN: f64 = 0.99;
/// Where nothing passed the truncation at all, it is lowered by this factor.
const BLIND_RETRY: f64 = 0.7;
/// A first mark within this share of the life is early.
const EARLY: f64 = 0.25;
/// After so many looks, nothing is left out.
const MAX_LOOKS: usize = 6;
const MAX_GUSTY_LOOKS: usize = 40;
/// The search for a breaking stress ratio starts here, and expects this slope of ln damage in ln excess stress.
const USUAL_RATIO: f64 = 0.75;
const USUAL_EXPONENT: f64 = 30.0;
/// The limits of that search, in the logarithm of the stress ratio above the threshold.
const LN_EXCESS: (f64, f64) = (-60.0, 12.0);
/// The margins shrink by this factor where the demand must be smooth.
const EXACTING: f64 = 1e-6;
/// Stands for the demand of a member that no strength can save.
const HOPELESS: f64 = 1e100;
/// Where the demand moves with φ, it is interpolated between so many values of φ, at most so far apart in ln φ.
const NODES: usize = 5;
const WIDEST_INTERPOLATION: f64 = 2.5;

/// A member's own strength, which counts only if it does not integrate out, and its damage constants.
type Own<'a> = (f64, &'a [f64]);

pub struct DemandSolver<'a> {
    engine: &'a Engine,
    queries: &'a [Query],
    control: &'a Control,
    /// Whether the member's strength is an unknown of the search, rather than drawn.
    pub free_strength: bool,
    /// Whether the demand must be smooth enough for finite differences.
    pub exacting: bool,
    harmless: HarmlessRatios,
    pub member: Member,
    pub superposition: Superposition<'a>,
    history: StoredHistory,
    /// The least stress that would break the member, at any mark, once damage has weakened it linearly.
    residual_strength: f64,
    /// For each mark of the timeline, and within that for each φ of each query.
    pub demands: Vec<f64>,
}

impl<'a> DemandSolver<'a> {
    pub fn new(
        engine: &'a Engine,
        queries: &'a [Query],
        most_pulses: Option<usize>,
        control: &'a Control,
    ) -> Self {
        Self {
            engine,
            queries,
            control,
            free_strength: engine.integrable_strength().is_some()
                || engine.model_with_free_strength().is_some(),
            exacting: false,
            harmless: HarmlessRatios::new(queries.iter().map(|query| query.limit_state)),
            member: Member::new(engine, control),
            superposition: Superposition::new(engine, most_pulses, control),
            history: StoredHistory::new(
                queries.iter().any(|query| query.limit_state == LimitState::CriticalPulse),
            ),
            residual_strength: f64::INFINITY,
            demands: Vec::new(),
        }
    }

    /// Finds the demands of the member at the normal scores `z`, in the lifetime that `seed` decides.
    pub fn solve(&mut self, z: &[f64], seed: u64) {
        self.member.place(self.engine, z);
        self.superposition.open(&self.member, seed, true);
        self.solve_open();
    }

    /// The same for a point of the importance density.
    pub fn solve_sampled(&mut self, Realisation { z, seed, census }: &Realisation) {
        self.member.place_sampled(self.engine, z);
        self.superposition.open_around(&self.member, *seed, true, census);
        self.solve_open();
    }

    fn solve_open(&mut self) {
        let varying = self.superposition.gusty_tops(GustField::likely_factor).fold(0.0, f64::max);
        self.settle(self.member.base + varying);
    }

    /// The demand until a window starts, unless it starts the life, and until it ends.
    #[inline]
    pub fn demands_around(&self, window: usize, cell: usize) -> (Option<f64>, f64) {
        let timeline = &self.engine.timeline;
        let at = |mark: usize| self.demands[mark * (self.demands.len() / timeline.marks.len()) + cell];
        (timeline.bounds[window].0.map(at), at(timeline.bounds[window].1))
    }

    fn margin(&self, usual: f64) -> f64 {
        if self.exacting { EXACTING * usual } else { usual }
    }

    fn moves_with_phi(&self) -> bool {
        self.free_strength && self.engine.strength_role() != StrengthRole::Absent
    }

    /// The stress ratios that cannot matter to the member at any φ asked about, were its demand `demand`.
    fn harmless(&self, demand: f64) -> Truncation {
        let worn = || self.queries.iter().filter(|query| query.limit_state != LimitState::Overload);
        let at = |strength| {
            let law = self.member.law_of_strength(self.engine, strength);
            self.harmless.of(
                self.engine,
                &law,
                self.margin(NEGLIGIBLE_WEAR) * law.wear(self.member.damage_limit.min(1.0)),
            )
        };
        if worn().next().is_none() {
            Truncation::ALL
        } else if self.moves_with_phi() {
            let phis = || worn().flat_map(|query| &query.phis).copied();
            at(demand * phis().fold(0.0, f64::max)).min(at(demand * phis().fold(f64::INFINITY, f64::min)))
        } else {
            at(self.member.strength)
        }
    }

    /// Deepens the history until what it leaves out cannot matter. More detail can only raise a demand.
    fn settle(&mut self, likely_peak: f64) {
        let harmless = self.harmless(LIKELY_DEMAND * likely_peak);
        let engine = self.engine;
        let allowed = |demand: f64, peak: f64| match demand.min(peak) > 0.0 {
            true => harmless.times(demand).min(Truncation::keeping(engine, peak, false)),
            false => Truncation::NONE,
        };
        let mut truncation = allowed(LIKELY_DEMAND * likely_peak, PEAK_MARGIN * likely_peak);
        // Gusts are too short to weaken a member as much, and means cost little to keep.
        let calm_peak = self.member.base + self.superposition.tops.iter().copied().fold(0.0, f64::max);
        truncation.level *=
            if calm_peak < likely_peak { (calm_peak / likely_peak).sqrt().max(0.5) } else { 1.0 };
        // The first mark decides how deep to look, and an early one has seen little.
        let early = engine.timeline.marks[0] < EARLY * engine.period;
        let blind_retry = if early { BLIND_RETRY.powi(3) } else { BLIND_RETRY };
        let gusty = truncation.gust.is_finite();
        let stacked = self.member.base + self.superposition.gusty_tops(GustField::likely_factor).sum::<f64>();
        if gusty && stacked > likely_peak {
            // On top of another load, a guess that is too low would draw all the gusts of its weeks.
            let gusts = truncation.times(stacked / (PEAK_MARGIN * likely_peak));
            truncation = Truncation { level: PEAK_MARGIN * calm_peak, ..gusts };
        }
        truncation.level *= if early { blind_retry } else { 1.0 };
        let most_looks = if gusty { MAX_GUSTY_LOOKS } else { MAX_LOOKS };
        for attempt in 1.. {
            self.history.clear();
            self.superposition.reveal(&self.member, truncation);
            self.superposition.play(&self.member, truncation, &mut self.history);
            self.history.advance_to(0, f64::NEG_INFINITY);
            self.demands.clear();
            self.residual_strength = f64::INFINITY;
            let (peak, lowest) = (self.history.peak, self.find_demands());
            let mut needed = allowed(if lowest > 0.0 { lowest } else { peak }, peak);
            if truncation.is_within(needed) || self.control.is_stopped() {
                self.follow_marks(needed.level, |demand, peak| allowed(demand, peak).level);
                needed = needed.with_gusts_past(engine, self.residual_strength, false);
                if truncation.is_within(needed) || self.control.is_stopped() {
                    return;
                }
            }
            truncation = match attempt {
                _ if attempt >= most_looks => Truncation::NONE,
                _ if peak > 0.0 => {
                    // A margin under the peak could pass under the load that slight gusts stand on.
                    let aim = Truncation { slight_gust: needed.slight_gust, ..needed.times(RETRY_MARGIN) };
                    truncation.toward(aim)
                }
                _ => truncation.times(blind_retry),
            };
        }
    }

    /// Adds the demands at the later marks. As they rise, more of the history becomes harmless.
    fn follow_marks(&mut self, mut level: f64, harmless_level: impl Fn(f64, f64) -> f64) {
        let cells = self.demands.len();
        for mark in 1..self.engine.timeline.marks.len() {
            if self.history.advance_to(mark, level * RETRY_MARGIN) {
                let lowest = self.find_demands();
                level = level.max(harmless_level(lowest, self.history.peak));
                for cell in mark * cells..(mark + 1) * cells {
                    self.demands[cell] = self.demands[cell].max(self.demands[cell - cells]);
                }
            } else {
                self.demands.extend_from_within((mark - 1) * cells..);
            }
        }
    }

    /// Adds the demands of the history up to its present mark, and returns the lowest that damage has a part in.
    fn find_demands(&mut self) -> f64 {
        let mut demands = std::mem::take(&mut self.demands);
        let mut lowest = f64::INFINITY;
        for query in self.queries {
            let first = demands.len();
            self.add_demands(query, &mut demands);
            if query.limit_state != LimitState::Overload {
                lowest = demands[first..].iter().fold(lowest, |lowest, &demand| lowest.min(demand));
            }
            let gusty = || self.engine.sources.iter().any(|source| source.gusts().is_some());
            if query.limit_state == LimitState::LinearResidual && self.history.peak > 0.0 && gusty() {
                let cells = query.phis.iter().zip(&demands[first..]);
                let left = cells.take(if self.moves_with_phi() { usize::MAX } else { 1 });
                let left = left.map(|(&phi, &demand)| self.linear_residual_strength(phi, demand));
                self.residual_strength = left.fold(self.residual_strength, f64::min);
            }
        }
        self.demands = demands;
        lowest.min(HOPELESS)
    }

    /// Adds the demand at each φ of `query`.
    fn add_demands(&self, Query { limit_state, phis }: &Query, demands: &mut Vec<f64>) {
        let (criterion, peak, end) =
            (self.member.criterion(*limit_state), self.history.peak, demands.len() + phis.len());
        let demand = |ratio: f64| peak / ratio.min(criterion.overload_ratio());
        // Each search starts where the last one ended.
        let mut guess = None;
        let mut ratio_at = |phi: f64| *guess.insert(self.breaking_ratio(criterion, phi, guess));
        if *limit_state == LimitState::Overload {
            demands.resize(end, demand(f64::INFINITY));
        } else if peak == 0.0 {
            demands.resize(end, self.demand_of_no_load(criterion));
        } else if !self.moves_with_phi() {
            demands.resize(end, demand(ratio_at(phis[0])));
        } else if let Some(nodes) = nodes(phis) {
            let points = nodes.map(|node| (node, 1.0 / ratio_at(node.exp())));
            demands.extend(phis.iter().map(|phi| demand(1.0 / interpolate(&points, phi.ln()).max(0.0))));
        } else {
            demands.extend(phis.iter().map(|&phi| demand(ratio_at(phi))));
        }
    }

    /// What the history leaves of the strength of the member that it just breaks. A gust past that can decide, even
    /// if an earlier one was larger.
    fn linear_residual_strength(&self, phi: f64, demand: f64) -> f64 {
        let strength = if self.moves_with_phi() { phi * demand } else { self.member.strength };
        let law = self.member.law_of_strength(self.engine, strength);
        let criterion = self.member.criterion(LimitState::LinearResidual);
        let mut accumulator = Accumulator::new(&law, criterion, 1.0 / demand, self.control);
        self.history.walk(&mut accumulator);
        accumulator.linear_residual_strength()
    }

    /// A law with no threshold can fail a member under no load at all, whatever its strength.
    fn demand_of_no_load(&self, criterion: FailureCriterion) -> f64 {
        let law = self.member.law(self.engine, self.member.strength);
        if self.history.usage(Accumulator::new(&law, criterion, 1.0, self.control)) >= 1.0 {
            HOPELESS
        } else {
            0.0
        }
    }

    /// The peak stress ratio at which the history just fails the member, overload aside.
    fn breaking_ratio(&self, criterion: FailureCriterion, phi: f64, guess: Option<f64>) -> f64 {
        let peak = self.history.peak;
        let own_law = self.member.law(self.engine, self.member.strength);
        let linear = criterion.limit_state == LimitState::LinearResidual;
        let floor = if linear { 0.0 } else { own_law.threshold() };
        if floor >= criterion.overload_ratio() {
            return f64::INFINITY;
        }
        let excess = guess.map_or(USUAL_RATIO - floor, |ratio| ratio - floor).clamp(0.05, 10.0);
        let tolerance = self.margin(TOLERANCE);
        let search = RootSearch {
            guess: excess.ln(),
            slope: USUAL_EXPONENT,
            low: LN_EXCESS.0,
            high: LN_EXCESS.1,
            reach: 0.5,
            tolerance,
        };
        let root = search.find(|t| {
            let ratio = floor + t.exp();
            let moved =
                self.moves_with_phi().then(|| self.member.law_of_strength(self.engine, phi * peak / ratio));
            let law = moved.as_ref().unwrap_or(&own_law);
            let usage = self.history.usage(Accumulator::new(law, criterion, ratio / peak, self.control));
            if usage < RUINED { usage.ln() } else { f64::INFINITY }
        });
        if root > LN_EXCESS.1 - 0.1 { f64::INFINITY } else { floor + root.exp() }
    }
}

impl Outcomes for DemandSolver<'_> {
    fn realise(&mut self, realisation: &Realisation, outcomes: &mut Vec<Outcome>) -> bool {
        self.solve_sampled(realisation);
        let (engine, strength) = (self.engine, (self.member.strength, &self.member.constants[..]));
        let meeting = engine
            .pulses_can_meet()
            .then(|| engine.rare_meeting(&self.member, &self.superposition.paths, &realisation.census))
            .flatten();
        for (index, window) in engine.timeline.windows.iter().enumerate() {
            for (cell, phi) in self.queries.iter().flat_map(|query| &query.phis).enumerate() {
                let (before, demand) = self.demands_around(index, cell);
                let mut outcome = engine.outcome(before.map(|before| phi * before), phi * demand, strength);
                if let Some(meeting) = meeting.filter(|meeting| meeting.stress > demand) {
                    let added = engine.conditional_probabilities(phi * meeting.stress, strength).0
                        - outcome.fails
                        - outcome.earlier;
                    outcome.unseen_variance =
                        meeting.chance * (window.to - window.from) / engine.period * added * added;
                }
                outcomes.push(outcome);
            }
        }
        self.member.out_of_domain
    }
}

/// Chebyshev nodes in ln φ, if they save work and span little enough.
fn nodes(phis: &[f64]) -> Option<[f64; NODES]> {
    let (low, high) =
        phis.iter().fold((f64::INFINITY, 0.0f64), |(low, high), &phi| (low.min(phi), high.max(phi)));
    let width = (high / low).ln();
    let node = |k: usize| low.ln() + 0.5 * width * (1.0 - (PI * k as f64 / (NODES - 1) as f64).cos());
    (phis.len() > NODES && (1e-3..=WIDEST_INTERPOLATION).contains(&width)).then(|| std::array::from_fn(node))
}

impl Engine {
    /// The probabilities that a member fails and survives, given the strength that its history just breaks.
    #[inline]
    fn conditional_probabilities(&self, breaking: f64, (strength, constants): Own) -> (f64, f64) {
        match (self.integrable_strength(), self.model_with_free_strength()) {
            (Some(distribution), _) => distribution.tails(breaking / self.strength_factor),
            (_, Some(model)) => model.strength_tails(constants, breaking / self.strength_factor),
            _ if breaking > strength => (1.0, 0.0),
            _ => (0.0, 1.0),
        }
    }

    /// The outcome in a window, given the strengths that the history just breaks before it and by its end.
    #[inline]
    pub(crate) fn outcome(&self, before: Option<f64>, breaking: f64, strength: Own) -> Outcome {
        let (failed, survives) = self.conditional_probabilities(breaking, strength);
        let (earlier, alive) = match before {
            None => (0.0, 1.0),
            Some(before) if before == breaking => (failed, survives),
            Some(before) => self.conditional_probabilities(before, strength),
        };
        let fails = (if earlier < 0.5 { failed - earlier } else { alive - survives }).max(0.0);
        Outcome { earlier, fails, survives, unseen_variance: 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::{dead_load, lasting_ratio};

    #[test]
    fn the_demand_of_a_constant_load_is_its_closed_form() {
        let (engine, control) = (dead_load(), Control::default());
        let queries = [LimitState::Overload, LimitState::Either]
            .map(|limit_state| Query { limit_state, phis: vec![1.0] });
        let mut solver = DemandSolver::new(&engine, &queries, None, &control);
        solver.solve(&[0.0], 0);
        assert!(solver.demands[0] == 1.0 && (solver.demands[1] * lasting_ratio() - 1.0).abs() < TOLERANCE);
    }
}
