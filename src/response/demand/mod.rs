//! One history, every φ.
//!
//! Failure is monotone in φ, so a history reduces to its *demand*: the short-term strength that it just breaks,
//! over φ. Only a law that depends on the strength itself makes that differ from one φ to another.
//!
//! Where a window has a past, each of the two is drawn as deep as its own demand calls for, and then they are joined.
//! A mild window after a harsh past thus keeps the little damage that it adds.

mod lifetime;

use super::breaking::{Breaking, HOPELESS};
use super::{Demand, Outcome, Query, StoredHistory};
use crate::control::Control;
use crate::damage::Kinetics;
use crate::history::{Envelope, HarmlessRatios, Meeting, NEGLIGIBLE_WEAR, ROUGH, Superposition, Truncation};
use crate::loads::GustField;
use crate::numerics::precision::Precision;
use crate::scenario::{Engine, Era, LimitState, Member};

/// A first guess at the demand over the peak. A wrong one costs a second look, never accuracy.
const LIKELY_DEMAND: f64 = 1.15;
/// The first truncation allows for a peak that is this share of the one expected.
const PEAK_MARGIN: f64 = 0.9;
/// A second look goes this much deeper than the first one's demand calls for, so that no third is needed.
const RETRY_MARGIN: f64 = 0.99;
/// Where nothing passed the truncation at all, it is lowered by this factor.
const BLIND_RETRY: f64 = 0.7;
/// After so many looks, nothing is left out.
const MAX_LOOKS: usize = 6;
const MAX_GUSTY_LOOKS: usize = 40;
/// A window whose own demand is this many times that of its past decides what is harmless in that past too.
const OUTWEIGHS: f64 = 1.02;

/// A member's own strength, which counts only if it does not integrate out, and its damage constants.
type Own<'a> = (f64, &'a [f64]);

/// A stretch of history with its demands, for each φ of each query.
#[derive(Default)]
struct Stretch {
    history: StoredHistory,
    damage_demands: Vec<f64>,
    demands: Vec<f64>,
    /// The lowest of those that damage has a part in.
    lowest: f64,
    /// The least stress that would break the member once damage has weakened it linearly, if there are gusts.
    residual_strength: f64,
}

pub struct DemandSolver<'a> {
    engine: &'a Engine,
    queries: &'a [Query],
    control: &'a Control,
    /// Whether the member's strength is an unknown of the search, rather than drawn.
    pub free_strength: bool,
    exacting: bool,
    /// See [`Breaking::deciding`].
    deciding: Option<(f64, f64)>,
    /// Whether a rough demand will do, as it does for the pilot.
    pub rough: bool,
    /// For an ordinary demand, and for a rough one.
    harmless: [HarmlessRatios; 2],
    pub member: Member,
    pub superposition: Superposition<'a>,
    /// From when the paths are drawn and how deep, if they are.
    revealed: Option<(Era, Truncation)>,
    past: Stretch,
    window: Stretch,
    whole: Stretch,
    /// The largest over the checks, for each φ of each query.
    demands: Vec<Demand>,
    meeting: Option<Meeting>,
    envelopes: Vec<Envelope>,
}

impl<'a> DemandSolver<'a> {
    pub fn new(
        engine: &'a Engine,
        queries: &'a [Query],
        most_pulses: Option<usize>,
        control: &'a Control,
    ) -> Self {
        let by_event = queries.iter().any(|query| query.limit_state == LimitState::CriticalPulse);
        let stretch = || Stretch { history: StoredHistory::new(by_event), ..Stretch::default() };
        let harmless = || HarmlessRatios::new(queries.iter().map(|query| query.limit_state));
        let mut member = Member::new(engine, control);
        member.set_precision(Precision::COARSE);
        Self {
            engine,
            queries,
            control,
            free_strength: engine.strength_integrates_out(),
            exacting: false,
            deciding: None,
            rough: false,
            harmless: [harmless(), harmless().rough()],
            member,
            superposition: Superposition::new(engine, most_pulses, control),
            revealed: None,
            past: stretch(),
            window: stretch(),
            whole: stretch(),
            demands: Vec::new(),
            meeting: None,
            envelopes: vec![Envelope::default(); engine.check_count()],
        }
    }

    /// Makes the demands smooth enough for finite differences.
    pub fn be_exacting(&mut self) {
        self.exacting = true;
        self.member.set_precision(Precision::FINE);
    }

    /// Those of the check that was solved last.
    #[inline]
    fn demand_of_check(&self, cell: usize) -> Demand {
        let alone = self.window.demands[cell];
        match self.engine.has_past() {
            true => Demand { before: Some(self.past.demands[cell]), alone, by_end: self.whole.demands[cell] },
            false => Demand { before: None, alone, by_end: alone },
        }
    }

    /// Finds the demands of the check that the member has selected.
    fn solve_open(&mut self) {
        self.revealed = None;
        let (harmless, guess) = self.first_truncation(Era::Window, self.rough);
        let mut truncation = self.settle(Era::Window, (harmless, guess));
        if self.engine.has_past() {
            self.settle_past(truncation);
        }
        while self.engine.has_past() {
            self.join();
            // The past may have weakened the member, so that a lesser gust breaks it.
            let needed = truncation.with_gusts_past(self.engine, self.whole.residual_strength, false);
            if truncation.is_within(needed) || self.control.is_stopped() {
                return;
            }
            truncation = self.settle(Era::Window, (harmless, truncation.min(needed.times(RETRY_MARGIN))));
        }
    }

    /// A past that breaks far fewer members than the window does need be known only roughly. It is still drawn as
    /// deep as the `window`, since the two are joined.
    fn settle_past(&mut self, window: Truncation) {
        let (harmless, guess) = self.first_truncation(Era::Past, true);
        if self.rough {
            self.settle(Era::Past, (harmless, guess));
        } else if self.is_minor(LIKELY_DEMAND * self.likely_peak(Era::Past)) {
            let reached = self.settle(Era::Past, (harmless, guess.min(window)));
            let highest = self.past.demands.iter().copied().fold(0.0, f64::max);
            if !self.is_minor(highest) {
                let harmless = self.harmless(highest, false);
                let needed = self.allowed(harmless, self.past.lowest, self.past.history.peak);
                self.settle(Era::Past, (harmless, reached.min(needed)));
            }
        } else {
            self.settle(Era::Past, self.first_truncation(Era::Past, false));
        }
    }

    /// Whether a past with this demand breaks so few members, beside those that the window alone does, that a rough
    /// value loses nothing.
    fn is_minor(&self, demand: f64) -> bool {
        let own = (self.member.strength, &self.member.constants[..]);
        let failing = |breaking: f64| self.engine.conditional_probabilities(breaking, own).0;
        let mut cells = self.queries.iter().flat_map(|query| &query.phis).zip(&self.window.demands);
        cells.all(|(phi, alone)| ROUGH * failing(OUTWEIGHS * phi * demand) < failing(phi * alone))
    }

    fn breaking(&self) -> Breaking<'_> {
        let Self { engine, control, free_strength, exacting, deciding, .. } = *self;
        Breaking { engine, member: &self.member, control, free_strength, exacting, deciding }
    }

    /// The stress ratios that cannot matter to the member at any φ asked about, were its demand `demand`.
    fn harmless(&self, demand: f64, rough: bool) -> Truncation {
        let worn = || self.queries.iter().filter(|query| query.limit_state != LimitState::Overload);
        let at = |strength| {
            let law = self.member.law_of_strength(self.engine, strength);
            let slack = self.breaking().margin(NEGLIGIBLE_WEAR) * law.wear(self.member.damage_limit.min(1.0));
            self.harmless[usize::from(rough)].of(self.engine, &self.member, &law, slack)
        };
        if worn().next().is_none() {
            Truncation::ALL
        } else if self.breaking().moves_with_phi() {
            let phis = || worn().flat_map(|query| &query.phis).copied();
            at(demand * phis().fold(0.0, f64::max)).min(at(demand * phis().fold(f64::INFINITY, f64::min)))
        } else {
            at(self.member.strength)
        }
    }

    /// What a history with this demand and peak may leave out.
    fn allowed(&self, harmless: Truncation, demand: f64, peak: f64) -> Truncation {
        match demand.min(peak) > 0.0 {
            true => harmless.times(demand).min(Truncation::keeping(self.engine, peak, false)),
            false if self.member.is_relieved && harmless.level >= 0.0 => Truncation::UNLOADED,
            false => Truncation::NONE,
        }
    }

    fn likely_peak(&self, era: Era) -> f64 {
        let top = self.superposition.gusty_tops(era, GustField::likely_factor).fold(0.0, f64::max);
        (self.member.base_in(self.engine, era) + top).max(0.0)
    }

    /// The harmless ratios of an era, and a guess at what it may leave out.
    fn first_truncation(&self, era: Era, rough: bool) -> (Truncation, Truncation) {
        let (base, likely_peak) = (self.member.base_in(self.engine, era), self.likely_peak(era));
        let harmless = self.harmless(LIKELY_DEMAND * likely_peak, rough);
        let mut truncation = self.allowed(harmless, LIKELY_DEMAND * likely_peak, PEAK_MARGIN * likely_peak);
        // Gusts are too short to weaken a member as much, and means cost little to keep.
        let calm_peak = base + self.superposition.tops_in(era).iter().copied().fold(0.0, f64::max);
        truncation.level *=
            if calm_peak < likely_peak { (calm_peak / likely_peak).sqrt().max(0.5) } else { 1.0 };
        let stacked = base + self.superposition.gusty_tops(era, GustField::likely_factor).sum::<f64>();
        if truncation.gust.is_finite() && stacked > likely_peak && likely_peak > 0.0 {
            // On top of another load, a guess that is too low would draw all the gusts of its weeks.
            let gusts = truncation.times(stacked / (PEAK_MARGIN * likely_peak));
            truncation = Truncation { level: PEAK_MARGIN * calm_peak.max(0.0), ..gusts };
        }
        (harmless, truncation)
    }

    /// Deepens the history of an era until what it leaves out cannot matter, and returns what that is. More detail
    /// can only raise a demand.
    fn settle(&mut self, era: Era, (harmless, mut truncation): (Truncation, Truncation)) -> Truncation {
        let mut stretch = std::mem::take(if era == Era::Past { &mut self.past } else { &mut self.window });
        let most_looks = if truncation.gust.is_finite() { MAX_GUSTY_LOOKS } else { MAX_LOOKS };
        for attempt in 1.. {
            self.look(era, truncation, &mut stretch);
            let (peak, lowest) = (stretch.history.peak, stretch.lowest);
            let mut needed = self.allowed(harmless, if lowest > 0.0 { lowest } else { peak }, peak);
            if truncation.is_within(needed) {
                needed = needed.with_gusts_past(self.engine, stretch.residual_strength, false);
            }
            if truncation.is_within(needed) || self.control.is_stopped() {
                break;
            }
            truncation = match attempt {
                _ if attempt >= most_looks => Truncation::NONE,
                _ if peak > 0.0 => {
                    // A margin under the peak could pass under the load that slight gusts stand on.
                    let aim = Truncation { slight_gust: needed.slight_gust, ..needed.times(RETRY_MARGIN) };
                    truncation.toward(aim)
                }
                _ => truncation.times(BLIND_RETRY),
            };
        }
        *(if era == Era::Past { &mut self.past } else { &mut self.window }) = stretch;
        truncation
    }

    /// Sets `stretch` to the history of an era at one depth, with its demands.
    fn look(&mut self, era: Era, truncation: Truncation, stretch: &mut Stretch) {
        // Whether a window starts a new event depends on what ends just before it.
        let from = if stretch.history.keeps_events() { Era::Past } else { era };
        if !self.revealed.is_some_and(|(since, depth)| since <= from && depth.is_within(truncation)) {
            self.superposition.reveal_from(from, &self.member, truncation);
            self.revealed = Some((from, truncation));
        }
        stretch.history.clear();
        self.superposition.play_during(
            self.engine.time_of(era),
            &self.member,
            truncation,
            &mut stretch.history,
        );
        stretch.history.finish();
        stretch.damage_demands.clear();
        for query in self.queries {
            self.breaking().add_demands(&stretch.history, query, &mut stretch.damage_demands);
        }
        self.add_overload(stretch, stretch.history.peak);
    }

    /// Finds the demands of the past and the window together.
    fn join(&mut self) {
        let mut whole = std::mem::take(&mut self.whole);
        let (past, window, breaking) = (&self.past, &self.window, self.breaking());
        let outweighs =
            window.demands.iter().zip(&past.demands).all(|(alone, before)| *alone > OUTWEIGHS * before);
        let level = match outweighs {
            true => {
                self.allowed(self.harmless(window.lowest, self.rough), window.lowest, window.history.peak)
                    .level
            }
            false => f64::NEG_INFINITY,
        };
        whole.history.clear();
        let past_counts = whole.history.append(&past.history, level);
        if past_counts {
            whole.history.append(&window.history, f64::NEG_INFINITY);
            whole.history.finish();
        }
        whole.damage_demands.clear();
        for Query { limit_state, phis } in self.queries {
            for (k, &phi) in phis.iter().enumerate() {
                let cell = whole.damage_demands.len();
                let parts = (past.damage_demands[cell], window.damage_demands[cell]);
                let criterion = self.member.criterion(*limit_state);
                whole.damage_demands.push(if !past_counts || *limit_state == LimitState::Overload {
                    parts.0.max(parts.1)
                } else if k > 0 && !breaking.moves_with_phi() {
                    whole.damage_demands[cell - 1]
                } else {
                    breaking.joint_demand((&past.history, &whole.history), parts, criterion, phi)
                });
            }
        }
        self.add_overload(&mut whole, past.history.peak.max(window.history.peak));
        self.whole = whole;
    }

    /// Sets all else from the damage demands of `stretch`, whose largest stress is `peak`.
    fn add_overload(&self, stretch: &mut Stretch, peak: f64) {
        let Stretch { history, damage_demands, demands, lowest, residual_strength } = stretch;
        demands.clear();
        (*lowest, *residual_strength) = (HOPELESS, f64::INFINITY);
        for Query { limit_state, phis } in self.queries {
            let (first, overload) =
                (demands.len(), peak / self.member.criterion(*limit_state).overload_ratio());
            demands
                .extend(damage_demands[first..first + phis.len()].iter().map(|demand| demand.max(overload)));
            if *limit_state != LimitState::Overload {
                *lowest = demands[first..].iter().copied().fold(*lowest, f64::min);
            }
            let gusty = || self.engine.sources.iter().any(|source| source.gusts().is_some());
            if *limit_state == LimitState::LinearResidual && history.peak > 0.0 && gusty() {
                let breaking = self.breaking();
                let cells = phis.iter().zip(&demands[first..]);
                let cells = cells.take(if breaking.moves_with_phi() { usize::MAX } else { 1 });
                let left =
                    cells.map(|(&phi, &demand)| breaking.linear_residual_strength(history, phi, demand));
                *residual_strength = left.fold(*residual_strength, f64::min);
            }
        }
    }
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
        assert!(
            solver.demand(0).by_end == 1.0 && (solver.demand(1).by_end * lasting_ratio() - 1.0).abs() < 1e-5
        );
    }

    #[test]
    fn a_growth_far_under_the_error_of_a_search_is_its_closed_form() {
        let hours = 24_000.0;
        let engine = dead_load().focused(&[hours - 0.01..hours]).unwrap();
        let (control, queries) =
            (Control::default(), [Query { limit_state: LimitState::Either, phis: vec![1.0] }]);
        let mut solver = DemandSolver::new(&engine, &queries, None, &control);
        solver.solve(&[0.0], 0);
        let Demand { before, by_end, .. } = solver.demand(0);
        let growth = 0.01 / hours / (50.0 * lasting_ratio());
        assert!(((by_end / before.unwrap() - 1.0) / growth - 1.0).abs() < 0.01);
    }
}
