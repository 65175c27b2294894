//! The stress within one span, where schedules multiply the loads and divide the strength.

use super::Span;
use crate::numerics::piecewise::Line;
use crate::scenario::{Engine, Factor, LEAST_STRENGTH, Member};

/// The stress is then a curve. It is handed on as chords that miss it by at most this share of itself.
const CHORD_ERROR: f64 = 1e-4;
/// A cycle or a record of gusts keeps its size within a chord, which may change it by at most this share.
const MODULATION_STEP: f64 = 2e-3;
/// A span is halved at most so often, which matters only where a strength falls to nothing.
const MAX_HALVINGS: u32 = 16;

/// One load within a span: its stress at both ends where the schedules are at their worst, and its schedule.
#[derive(Clone, Copy)]
struct Share {
    from: f64,
    to: f64,
    schedule: Line,
}

/// The stress of one unit of each load, and that of the constant loads, while no schedule changes.
#[derive(Default)]
pub struct SteadyScales {
    pub scales: Vec<f64>,
    pub base: f64,
}

impl SteadyScales {
    /// Sets them for a time that holds no knot. False if a schedule slopes in it.
    pub fn find(&mut self, engine: &Engine, member: &Member, start: f64, end: f64) -> bool {
        let middle = 0.5 * (start + end);
        let line = |factor: Option<&Factor>| factor.map(|factor| factor.line(middle, &member.scalars));
        let strength = line(engine.strength_schedule.as_deref())
            .map_or(Line::ONE, |line| line.over(engine.strength_factor));
        self.scales.clear();
        self.base = 0.0;
        for (k, term) in engine.terms.iter().enumerate() {
            let own = line(term.schedule.as_deref()).unwrap_or(Line::ONE);
            if own.slope != 0.0 || strength.slope != 0.0 {
                return false;
            }
            let share =
                own.at(middle).max(0.0) / strength.at(middle).max(LEAST_STRENGTH) / member.envelopes[k];
            self.scales.push(share * member.scales[k]);
            self.base += if start >= term.absent_until { share * member.steady[k] } else { 0.0 };
        }
        true
    }
}

#[derive(Default)]
pub struct ScheduledSpan {
    start: f64,
    hours: f64,
    shares: Vec<Share>,
    /// The load that carries a cycle or gusts, if there is one.
    modulated: Option<Share>,
    strength: Option<Line>,
}

impl ScheduledSpan {
    /// Starts a span that holds no knot, with the constant loads that act in it.
    pub fn open(&mut self, engine: &Engine, member: &Member, start: f64, hours: f64) {
        (self.start, self.hours, self.modulated) = (start, hours, None);
        self.strength = engine
            .strength_schedule
            .as_ref()
            .map(|factor| factor.line(self.middle(), &member.scalars).over(engine.strength_factor));
        self.shares.clear();
        for (term, &stress) in member.steady.iter().enumerate() {
            if stress != 0.0 && start >= engine.terms[term].absent_until {
                self.add(engine, member, term, stress, stress);
            }
        }
    }

    fn middle(&self) -> f64 {
        self.start + 0.5 * self.hours
    }

    fn share(&self, engine: &Engine, member: &Member, term: usize, from: f64, to: f64) -> Share {
        let schedule = engine.terms[term]
            .schedule
            .as_ref()
            .map_or(Line::ONE, |factor| factor.line(self.middle(), &member.scalars));
        Share { from: from / member.envelopes[term], to: to / member.envelopes[term], schedule }
    }

    pub fn add(&mut self, engine: &Engine, member: &Member, term: usize, from: f64, to: f64) {
        self.shares.push(self.share(engine, member, term, from, to));
    }

    pub fn modulate(&mut self, engine: &Engine, member: &Member, term: usize, level: f64) {
        self.modulated = Some(self.share(engine, member, term, level, level));
    }

    /// The stress without the modulated load, and the size of that.
    fn at(&self, time: f64) -> (f64, f64) {
        let strength = self.strength.map_or(1.0, |line| line.at(time).max(LEAST_STRENGTH));
        let along = (time - self.start) / self.hours;
        let stress = |share: &Share| {
            (share.from + (share.to - share.from) * along) * share.schedule.at(time).max(0.0) / strength
        };
        (self.shares.iter().map(stress).sum(), self.modulated.as_ref().map_or(0.0, stress))
    }

    /// Hands on each chord with the size of its modulation. One that is all but level is made so if `rounded`.
    pub fn chords(&self, rounded: bool, hand_on: &mut impl FnMut(Span, f64)) {
        let end = self.start + self.hours;
        self.halve(
            (self.start, self.at(self.start)),
            (end, self.at(end)),
            0,
            &mut |mut span: Span, level| {
                if rounded && (span.to - span.from).abs() <= 2.0 * CHORD_ERROR * span.to {
                    span.from = 0.5 * (span.from + span.to);
                    span.to = span.from;
                }
                hand_on(span, level);
            },
        );
    }

    fn halve(
        &self,
        first: (f64, (f64, f64)),
        last: (f64, (f64, f64)),
        depth: u32,
        hand_on: &mut impl FnMut(Span, f64),
    ) {
        let ((start, (from, early)), (end, (to, late))) = (first, last);
        let middle = (0.5 * (start + end), self.at(0.5 * (start + end)));
        let (stress, level) = middle.1;
        let bent = (stress - 0.5 * (from + to)).abs() > CHORD_ERROR * from.abs().max(to.abs());
        if depth < MAX_HALVINGS && (bent || (late - early).abs() > MODULATION_STEP * (stress.abs() + level)) {
            self.halve(first, middle, depth + 1, hand_on);
            self.halve(middle, last, depth + 1, hand_on);
        } else {
            hand_on(Span { start, hours: end - start, from, to }, level);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::piecewise::Knots;

    #[test]
    fn chords_follow_a_load_over_a_falling_strength() {
        let falling =
            Knots { times: vec![0.0, 10.0], step: false, repeat: None }.line(5.0, |k| [1.0, 0.5][k]);
        let shares = vec![Share { from: 1.0, to: 1.0, schedule: Line::ONE }];
        let span =
            ScheduledSpan { start: 0.0, hours: 10.0, shares, modulated: None, strength: Some(falling) };
        let mut area = 0.0;
        span.chords(false, &mut |chord, _| area += 0.5 * (chord.from + chord.to) * chord.hours);
        assert!((area / (20.0 * 2f64.ln()) - 1.0).abs() < CHORD_ERROR);
    }
}
