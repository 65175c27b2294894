//! A row of members and its history, as the sampler draws them.
//!
//! Importance sampling steers the weakest members: their strengths as order statistics, the distance between the two
//! weakest, and the damage constants of the weakest. The rest is drawn as it is.

use super::cascade::{Cascade, MarkedSpan, Standing, TooShallow};
use super::{Demand, Failure, FirstPassage, Outcome, Outcomes, Query, Realisation};
use crate::control::Control;
use crate::damage::{Kinetics, Law};
use crate::distributions::Tail;
use crate::history::{HarmlessRatios, NEGLIGIBLE_WEAR, Repeat, Sink, Span, Superposition, Truncation};
use crate::numerics::precision::Precision;
use crate::numerics::random::{Stream, branch};
use crate::scenario::{Engine, Era, LimitState, Member, NEXT_TO_NOTHING, Sharing, System};

/// Of the logarithm of a demand. It serves only the pilot.
const DEMAND_TOLERANCE: f64 = 0.01;
/// The same, for what a window adds to it.
const THINNEST_LAYER: f64 = 2e-4;
const WIDEST_SEARCH: f64 = 25.0;
/// A history is first drawn deep enough for members that carry this many times their own load.
const LIKELY_SHARE: f64 = 1.6;

#[derive(Default)]
struct Spans {
    items: Vec<MarkedSpan>,
    /// How many of them come before the window.
    past: usize,
    opened: bool,
    peak: f64,
    /// The stress up to which spans are left out, once they are drawn.
    level: Option<f64>,
}

impl Sink for Spans {
    fn open_event(&mut self) {
        self.opened = true;
    }

    fn span(&mut self, span: Span) {
        self.peak = self.peak.max(span.from).max(span.to);
        self.items.push((span, std::mem::take(&mut self.opened)));
    }

    fn repeat(&mut self, repeat: Repeat) {
        repeat.spans().for_each(|span| self.span(span));
    }
}

struct Joist {
    strength: f64,
    law: Law,
    /// A stress ratio that cannot matter to it.
    harmless: f64,
}

pub struct SystemSolver<'a> {
    engine: &'a Engine,
    system: &'a System,
    queries: &'a [Query],
    control: &'a Control,
    /// Holds what the members have in common, and the constants of the weakest.
    pub member: Member,
    pub superposition: Superposition<'a>,
    other: Member,
    joists: Vec<Joist>,
    /// Their places, the strongest first.
    by_strength: Vec<usize>,
    stiffness: Vec<f64>,
    is_plain: bool,
    history: Spans,
    harmless: HarmlessRatios,
}

impl<'a> SystemSolver<'a> {
    pub fn new(
        engine: &'a Engine,
        system: &'a System,
        queries: &'a [Query],
        most: Option<usize>,
        control: &'a Control,
    ) -> Self {
        Self {
            engine,
            system,
            queries,
            control,
            member: Member::new(engine, control),
            superposition: Superposition::new(engine, most, control),
            other: Member::new(engine, control),
            joists: Vec::new(),
            by_strength: Vec::new(),
            stiffness: Vec::new(),
            is_plain: false,
            history: Spans::default(),
            harmless: HarmlessRatios::new(queries.iter().map(|query| query.limit_state)),
        }
    }

    /// Sets the system and its history from a point of the importance density.
    pub fn place(&mut self, Realisation { z, seed, census }: &Realisation) {
        self.member.place_sampled(self.engine, z);
        self.superposition.open_around(&self.member, *seed, true, census);
        let (count, mut stream) = (self.system.members, Stream::new(branch(!seed, 2)));
        let Some(axes) = &self.engine.axes.system else { return };
        let (delivery, distance, steered) = (z[axes.delivery], z[axes.distance], &z[axes.weakest.clone()]);
        let mut places: Vec<usize> = (0..count).collect();
        (1..count).for_each(|k| places.swap(k, stream.index(k + 1)));
        if count > 2 {
            // The sort is stable, so equal distances stay in their random order.
            let (weakest, mut by_distance) = (places[0], (1..count).collect::<Vec<_>>());
            by_distance.sort_by_key(|&k| places[k].abs_diff(weakest));
            let chosen = (Tail::from_normal(distance).cdf() * (count - 1) as f64) as usize;
            places.swap(1, by_distance[chosen.min(count - 2)]);
            (3..count).for_each(|k| places.swap(k, 2 + stream.index(k - 1)));
        }
        // Rising order statistics, by the spacings of their hazards.
        let (mut scores, mut hazard) = (vec![0.0; count], 0.0);
        for (rank, &place) in places.iter().enumerate() {
            let spacing =
                steered.get(rank).map_or_else(|| stream.exponential(), |&z| -Tail::from_normal(-z).ln_cdf());
            hazard += spacing / (count - rank) as f64;
            scores[place] = -Tail::from_ln_cdf(-hazard).to_normal();
        }
        self.build(&scores, delivery, places[0], false, &mut stream);
    }

    /// Draws a system and its history with no steering. The plain path leaves out no stress either.
    pub fn draw(&mut self, places: &[Tail], plain: bool, stream: &mut Stream) {
        self.member.draw(self.engine, places);
        if plain {
            self.superposition.draw_plain(stream);
        } else {
            self.superposition.open(&self.member, stream.bits(), false);
        }
        let scores: Vec<f64> = (0..self.system.members).map(|_| stream.normal()).collect();
        self.build(&scores, stream.normal(), 0, plain, stream);
    }

    fn build(&mut self, scores: &[f64], delivery: f64, steered: usize, plain: bool, stream: &mut Stream) {
        self.is_plain = plain;
        let Self { engine, system, member, other, joists, stiffness, harmless, .. } = self;
        let mix = |shared: f64, own: f64, weight: f64| weight * shared + (1.0 - weight * weight).sqrt() * own;
        let spread = system.stiffness_cov.powi(2).ln_1p().sqrt();
        joists.clear();
        stiffness.clear();
        for (index, &own) in scores.iter().enumerate() {
            let score = mix(delivery, own, system.correlation.sqrt());
            let drawn = engine.strength.as_ref().map_or(0.0, |strength| strength.at_normal(score));
            let strength = (engine.strength_factor * drawn).max(NEXT_TO_NOTHING);
            other.draw_constants(engine, stream);
            let law = if index == steered { &*member } else { &*other }.law(engine, strength).into_owned();
            let law = law.with_precision(if plain { Precision::FINE } else { Precision::COARSE });
            let slack = NEGLIGIBLE_WEAR * law.wear(member.damage_limit.min(1.0));
            let harmless =
                if plain { f64::NEG_INFINITY } else { harmless.of(engine, member, &law, slack).level };
            joists.push(Joist { strength, law, harmless });
            if system.sharing == Sharing::Deck {
                let own = mix(score, stream.normal(), system.stiffness_correlation);
                stiffness.push((spread * (own - 0.5 * spread)).exp());
            }
        }
        self.by_strength.clear();
        self.by_strength.extend(0..scores.len());
        self.by_strength
            .sort_unstable_by(|&a, &b| joists[b].strength.total_cmp(&joists[a].strength).then(b.cmp(&a)));
        self.history.level = None;
    }

    /// Makes the history hold every stress past `level`.
    fn deepen(&mut self, level: f64) {
        let Self { engine, member, superposition, history, .. } = self;
        if history.level.is_some_and(|reached| reached <= level) {
            return;
        }
        let truncation = if level > 0.0 { Truncation { level, ..Truncation::ALL } } else { Truncation::NONE };
        if !self.is_plain {
            superposition.reveal(member, truncation);
        }
        history.items.clear();
        (history.peak, history.opened, history.level) = (0.0, false, Some(truncation.level));
        superposition.play_during(engine.time_of(Era::Past), member, truncation, history);
        history.past = history.items.len();
        superposition.play_during(engine.time_of(Era::Window), member, truncation, history);
    }

    /// How the system fails, if it does: the failure of the member that completes it.
    pub fn failure(&mut self, limit_state: LimitState, phi: f64, measurable: f64) -> Option<Failure> {
        let safe = self.joists.iter().map(|joist| self.safe_stress(joist, limit_state, phi));
        let level = safe.fold(f64::INFINITY, f64::min) / LIKELY_SHARE;
        self.deepen(if self.is_plain { f64::NEG_INFINITY } else { level });
        let attempt = |solver: &Self| solver.try_spans(&solver.history.items, limit_state, phi, measurable);
        attempt(self).unwrap_or_else(|TooShallow| {
            self.deepen(f64::NEG_INFINITY);
            attempt(self).ok().flatten()
        })
    }

    /// The stress under which nothing can happen to a member.
    fn safe_stress(&self, joist: &Joist, limit_state: LimitState, phi: f64) -> f64 {
        let ratio = match limit_state {
            LimitState::Overload => self.member.capacity,
            _ => joist.harmless.min(self.member.capacity.min(1.0)),
        };
        ratio * joist.strength / phi
    }

    /// When it fails under some spans of a history that leaves nothing out.
    fn time_of_failure(&self, spans: &[MarkedSpan], limit_state: LimitState, phi: f64) -> Option<f64> {
        self.try_spans(spans, limit_state, phi, f64::INFINITY).ok().flatten().map(|each| each.time)
    }

    fn try_spans(
        &self,
        spans: &[MarkedSpan],
        limit_state: LimitState,
        phi: f64,
        measurable: f64,
    ) -> Result<Option<Failure>, TooShallow> {
        let (criterion, inert) = (self.member.criterion(limit_state), Law::inert());
        let wears = limit_state != LimitState::Overload;
        let standing = self.joists.iter().map(|joist @ Joist { strength, law, .. }| {
            let mut passage =
                FirstPassage::new(if wears { law } else { &inert }, criterion, phi / strength, self.control);
            passage.measurable = measurable;
            Standing { passage, safe: self.safe_stress(joist, limit_state, phi) }
        });
        let have_one_law = !self.is_plain && (!wears || self.engine.shared_law.is_some());
        let alike = if have_one_law { &self.by_strength[..] } else { &[] };
        let cascade = Cascade::new(self.system, &self.stiffness, standing.collect(), alike, self.is_plain);
        let failure = cascade.failure(spans, self.history.level.unwrap_or(f64::INFINITY))?;
        Ok(failure.map(|each| each.in_real_time(&self.member)))
    }

    /// The inverses of the φ at which the system just fails, roughly.
    pub fn demand(&mut self, limit_state: LimitState) -> Demand {
        self.deepen(f64::NEG_INFINITY);
        let (past, window) = self.history.items.split_at(self.history.past);
        let demand_of = |(low, high): (f64, f64)| (-0.5 * (low + high)).exp();
        let (mut low, mut high) = self.bracket(&self.history.items, limit_state);
        let by_end = demand_of((low, high));
        if !self.engine.has_past() {
            return Demand { before: None, alone: by_end, by_end };
        }
        let time = |t: f64| self.time_of_failure(&self.history.items, limit_state, t.exp());
        let in_past = |time: f64| time < self.engine.timeline.window.start;
        if !time(high).is_some_and(in_past) {
            let before = demand_of(self.bracket(past, limit_state)).min((-high).exp());
            return Demand { before: Some(before), alone: by_end, by_end };
        }
        // The window adds little, if anything. The first φ that fails the system in it shows about how much.
        let alone = demand_of(self.bracket(window, limit_state));
        while high - low > THINNEST_LAYER {
            let middle = 0.5 * (low + high);
            match time(middle) {
                None => low = middle,
                Some(time) if in_past(time) => high = middle,
                Some(_) => {
                    return Demand {
                        before: Some(demand_of((middle, high))),
                        alone,
                        by_end: demand_of((low, middle)),
                    };
                }
            }
        }
        Demand { before: Some(by_end), alone, by_end }
    }

    /// The logarithms of a φ at which the system survives `spans`, and of one just above at which it does not.
    fn bracket(&self, spans: &[MarkedSpan], limit_state: LimitState) -> (f64, f64) {
        let fails = |t: f64| self.time_of_failure(spans, limit_state, t.exp()).is_some();
        let weakest = self.joists.iter().map(|joist| joist.strength).fold(f64::INFINITY, f64::min);
        let start = (weakest / self.history.peak).ln().clamp(-WIDEST_SEARCH, WIDEST_SEARCH);
        let (mut low, mut high) = (start - 0.5, start + 0.5);
        while fails(low) && low > start - WIDEST_SEARCH {
            (low, high) = (3.0 * low - 2.0 * high, low);
        }
        while !fails(high) && high < start + WIDEST_SEARCH {
            (low, high) = (high, 3.0 * high - 2.0 * low);
        }
        while high - low > DEMAND_TOLERANCE {
            let middle = 0.5 * (low + high);
            *(if fails(middle) { &mut high } else { &mut low }) = middle;
        }
        (low, high)
    }
}

impl Outcomes for SystemSolver<'_> {
    fn realise(&mut self, realisation: &Realisation, outcomes: &mut Vec<Outcome>) -> bool {
        self.place(realisation);
        let cells =
            self.queries.iter().flat_map(|query| query.phis.iter().map(|&phi| (query.limit_state, phi)));
        let times: Vec<f64> = cells
            .map(|(state, phi)| {
                self.failure(state, phi, f64::INFINITY).map_or(f64::INFINITY, |each| each.time)
            })
            .collect();
        Outcome::add_for_times(&self.engine.timeline.intervals, &times, outcomes);
        self.member.out_of_domain
    }
}
