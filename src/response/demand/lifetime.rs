//! From the demands of a member's checks to what becomes of it.

use super::DemandSolver;
use crate::distributions::Tail;
use crate::history::{Census, Envelope, Truncation};
use crate::response::{Demand, Outcome, Outcomes, Realisation};
use crate::scenario::LimitState;

/// No outcome counts the strengths that are rarer than this.
const RAREST_STRENGTH: f64 = 1e-30;
/// Limits on a demand save work if they are at most this factor apart.
const NARROW: f64 = 1.3;

impl DemandSolver<'_> {
    /// The same solver, which finds a demand only as far as it decides an outcome. That saves most of the search where
    /// the strength has next to no scatter.
    pub fn for_outcomes(mut self) -> Self {
        let phis = || self.queries.iter().flat_map(|query| &query.phis).copied();
        self.deciding = self.engine.strength.as_ref().and_then(|strength| {
            let [weakest, strongest] = [Tail::below(RAREST_STRENGTH), Tail::above(RAREST_STRENGTH)]
                .map(|place| self.engine.strength_factor * strength.distribution.quantile(place));
            let least = (1.0 - 1e-9) * weakest / phis().fold(0.0, f64::max);
            let most = (1.0 + 1e-9) * strongest / phis().fold(f64::INFINITY, f64::min);
            (most < NARROW * least).then_some((least, most))
        });
        self
    }

    /// Finds the demands of the member at the normal scores `z`, in the lifetime that `seed` decides.
    pub fn solve(&mut self, z: &[f64], seed: u64) {
        self.member.place(self.engine, z);
        self.superposition.open(&self.member, seed, true);
        self.solve_checks(None);
    }

    /// The same for a point of the importance density.
    pub fn solve_sampled(&mut self, Realisation { z, seed, census }: &Realisation) {
        self.member.place_sampled(self.engine, z);
        self.superposition.open_around(&self.member, *seed, true, census);
        self.solve_checks((!self.rough && self.engine.pulses_can_meet()).then_some(census));
    }

    /// Those that were found. The cells are the values of φ of each query in turn.
    #[inline]
    pub fn demand(&self, cell: usize) -> Demand {
        self.demands[cell]
    }

    /// Whether the last limit state has damage in it, and yet overload decides its demand in the window.
    pub fn overload_governs(&self) -> bool {
        let has_damage = self.queries.last().is_some_and(|query| query.limit_state == LimitState::Either);
        has_damage && self.window.demands.last() > self.window.damage_demands.last()
    }

    fn select(&mut self, check: usize) {
        self.member.select(self.engine, check);
        self.superposition.weigh(&self.member);
    }

    /// With a `census`, it also looks for a rare meeting of pulses. The first check is selected before and after.
    fn solve_checks(&mut self, census: Option<&Census>) {
        self.demands.clear();
        self.meeting = None;
        if self.engine.check_count() == 1 {
            return self.add_check(0, census);
        }
        let mut envelopes = std::mem::take(&mut self.envelopes);
        for (check, envelope) in envelopes.iter_mut().enumerate() {
            self.select(check);
            envelope.set(check, self.engine, &self.member, &self.superposition);
        }
        envelopes.sort_by(|a, b| b.ceiling.total_cmp(&a.ceiling));
        let mut safe = f64::NEG_INFINITY;
        for (k, own) in envelopes.iter().enumerate() {
            let lasts = |each: &Envelope| self.engine.end_of_check(each.check);
            let covers = |other: &Envelope| lasts(other) >= lasts(own) && own.is_under(other, safe);
            if k == 0 || (own.ceiling > safe && !envelopes[..k].iter().any(covers)) {
                self.select(own.check);
                self.add_check(own.check, census);
                safe = self.safe_stress();
            }
        }
        self.envelopes = envelopes;
        self.select(0);
    }

    /// A stress that cannot break any member which the checks so far leave standing until the window.
    fn safe_stress(&self) -> f64 {
        let least =
            self.demands.iter().map(|each| each.before.unwrap_or(each.by_end)).fold(f64::INFINITY, f64::min);
        let ratio = self.harmless(least, true).level.min(self.member.capacity.min(1.0));
        if ratio >= 0.0 { ratio * least } else { f64::NEG_INFINITY }
    }

    fn add_check(&mut self, check: usize, census: Option<&Census>) {
        self.solve_open();
        let counts = self.engine.timeline.window.start < self.engine.end_of_check(check);
        for cell in 0..self.window.demands.len() {
            let mut own = self.demand_of_check(cell);
            if !counts {
                (own.alone, own.by_end) = (0.0, own.before.unwrap_or(0.0));
            }
            match self.demands.get_mut(cell) {
                None => self.demands.push(own),
                Some(all) => {
                    let before = all.before.zip(own.before).map(|(all, own)| all.max(own));
                    *all = Demand {
                        before,
                        alone: all.alone.max(own.alone),
                        by_end: all.by_end.max(own.by_end),
                    };
                }
            }
        }
        if let Some(census) = census.filter(|_| counts) {
            let own = self.engine.rare_meeting(&self.member, &self.superposition.paths, census);
            self.meeting = own.into_iter().chain(self.meeting).max_by(|a, b| a.stress.total_cmp(&b.stress));
        }
    }

    /// The start of the interval in which a member fails that is known to fail in the window.
    fn time_of_failure(&mut self, limit_state: LimitState, phi: f64) -> f64 {
        let mut first = f64::INFINITY;
        for check in 0..self.engine.check_count() {
            self.select(check);
            let time = self.time_in_check(limit_state, phi);
            if time < self.engine.end_of_check(check) {
                first = first.min(time);
            }
        }
        first
    }

    /// The same for the selected check. It is infinite if that is one of several, and holds.
    fn time_in_check(&mut self, limit_state: LimitState, phi: f64) -> f64 {
        let (demand, intervals) = (self.member.strength / phi, &self.engine.timeline.intervals);
        let overload = demand * self.member.capacity.min(1.0);
        let truncation =
            self.harmless(demand, false).times(demand).min(Truncation::keeping(self.engine, overload, true));
        self.superposition.reveal(&self.member, truncation);
        let mut history = std::mem::take(&mut self.whole.history);
        let doubtful = intervals.len() - usize::from(self.engine.checks.is_none());
        let survived = intervals[..doubtful].partition_point(|interval| {
            history.clear();
            self.superposition.play_during(0.0..interval.end, &self.member, truncation, &mut history);
            history.finish();
            !self.breaking().breaks(&history, limit_state, phi)
        });
        self.whole.history = history;
        intervals.get(survived).map_or(f64::INFINITY, |interval| interval.start)
    }

    /// From the outcomes in the window, each of which is certain, to those in each of its intervals.
    fn divide(&mut self, outcomes: &mut Vec<Outcome>) {
        let (of_window, timeline) = (std::mem::take(outcomes), &self.engine.timeline);
        let cells =
            self.queries.iter().flat_map(|query| query.phis.iter().map(|&phi| (query.limit_state, phi)));
        let time = |((limit_state, phi), outcome): (_, &Outcome)| match outcome {
            _ if outcome.survives > 0.0 => f64::INFINITY,
            _ if outcome.earlier > 0.0 || self.member.strength <= 0.0 => 0.0,
            _ => self.time_of_failure(limit_state, phi),
        };
        let times: Vec<f64> = cells.zip(&of_window).map(time).collect();
        Outcome::add_for_times(&timeline.intervals, &times, outcomes);
        for (interval, own) in timeline.intervals.iter().zip(outcomes.chunks_mut(times.len())) {
            let share = (interval.end - interval.start) / (timeline.window.end - timeline.window.start);
            own.iter_mut()
                .zip(&of_window)
                .for_each(|(own, whole)| own.unseen_variance = share * whole.unseen_variance);
        }
    }
}

impl Outcomes for DemandSolver<'_> {
    fn realise(&mut self, realisation: &Realisation, outcomes: &mut Vec<Outcome>) -> bool {
        self.solve_sampled(realisation);
        let (engine, strength) = (self.engine, (self.member.strength, &self.member.constants[..]));
        for (cell, phi) in self.queries.iter().flat_map(|query| &query.phis).enumerate() {
            let Demand { before, by_end, .. } = self.demand(cell);
            let mut outcome = engine.outcome(before.map(|before| phi * before), phi * by_end, strength);
            if let Some(meeting) = self.meeting.filter(|meeting| meeting.stress > by_end) {
                let failed = engine.conditional_probabilities(phi * meeting.stress, strength).0;
                outcome.unseen_variance = meeting.chance * (failed - outcome.fails - outcome.earlier).powi(2);
            }
            outcomes.push(outcome);
        }
        if engine.timeline.intervals.len() > 1 {
            self.divide(outcomes);
        }
        self.member.out_of_domain
    }
}
