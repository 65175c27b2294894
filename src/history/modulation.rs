//! The last step of a history: cycles and gusts are laid over the sum of the loads, and what is harmless is dropped.

use super::gust_pattern;
use super::{Repeat, Sink, Span, Step, Truncation};
use crate::loads::{Cycle, GustScratch, LesserGusts, Modulation, RECORD};

/// Under repeated gusts, a sloping load is a staircase with steps of this share of the stress.
const STAIR: f64 = 0.004;
/// The share of a cycle that is put down to rounding.
const ROUNDING: f64 = 1e-7;
/// With more steps than these, a cycle that repeats, or one that does not, has its like steps merged.
const MOST_REPEATED_STEPS: usize = 24;
const MOST_STEPS: usize = 100;

/// Gusts whose standard deviation is under this share of the stress are slight: a record's speeds add up to zero, so
/// its damage hardly differs from the expected one. Under the second share, two speeds give that damage.
const SLIGHT_GUSTS: f64 = 0.015;
const FAINT_GUSTS: f64 = 0.005;

#[derive(Default)]
pub struct ModulationScratch {
    gusts: GustScratch,
    /// One cycle of the modulation alone.
    pattern: Vec<Step>,
    kept: Vec<Step>,
}

pub struct Modulator<'a, S> {
    sink: &'a mut S,
    truncation: Truncation,
    scratch: &'a mut ModulationScratch,
    event_pending: bool,
}

fn level_at(span: Span, time: f64) -> f64 {
    span.from + (span.to - span.from) * (time - span.start) / span.hours
}

/// Of a slope that crosses `level`.
fn part_above(span: Span, level: f64) -> Span {
    let hours = span.hours * (span.from.max(span.to) - level) / (span.to - span.from).abs();
    match span.to > span.from {
        true => Span { start: span.start + (span.hours - hours), hours, from: level, to: span.to },
        false => Span { hours, to: level, ..span },
    }
}

impl<'a, S: Sink> Modulator<'a, S> {
    pub fn new(sink: &'a mut S, truncation: Truncation, scratch: &'a mut ModulationScratch) -> Self {
        Self { sink, truncation, scratch, event_pending: false }
    }

    pub fn has_enough(&self) -> bool {
        self.sink.has_enough()
    }

    #[inline]
    pub fn open_event(&mut self) {
        self.event_pending = true;
    }

    #[inline]
    pub fn announce_event(&mut self) {
        if std::mem::take(&mut self.event_pending) {
            self.sink.open_event();
        }
    }

    #[inline]
    pub fn keeps(&self, stress: f64) -> bool {
        stress > self.truncation.level
    }

    #[inline]
    pub fn span(&mut self, span: Span) {
        if self.keeps(span.from.max(span.to)) {
            self.announce_event();
            match (self.truncation.level, span.from.min(span.to)) {
                (level, least) if least >= level.max(0.0) => self.sink.span(span),
                (level, _) if level >= 0.0 => self.sink.span(part_above(span, level)),
                _ => self.reversed(span),
            }
        }
    }

    /// Hands on a span that goes under zero, where it counts as no stress.
    #[cold]
    fn reversed(&mut self, span: Span) {
        let none = Span { from: 0.0, to: 0.0, ..span };
        if span.from.max(span.to) <= 0.0 {
            return self.sink.span(none);
        }
        let above = part_above(span, 0.0);
        let hours = span.hours - above.hours;
        let parts = match span.to > span.from {
            true => [Span { hours, ..none }, above],
            false => [above, Span { start: span.start + above.hours, hours, ..none }],
        };
        parts.into_iter().for_each(|part| self.sink.span(part));
    }

    /// Hands on `rest` with a modulation of the size `level` on top. Its cycles count from time 0.
    pub fn modulation(&mut self, rest: Span, modulation: &Modulation, level: f64, seed: u64) {
        if level == 0.0 {
            self.span(rest);
        } else if let Some(length) = self.fill_pattern(modulation, level, rest.from.max(rest.to), seed) {
            self.lay_over(rest, length, level);
        }
    }

    /// Sets one cycle of the pattern and returns its length, unless all of it is harmless on top of `under`.
    fn fill_pattern(&mut self, modulation: &Modulation, level: f64, under: f64, seed: u64) -> Option<f64> {
        let ModulationScratch { gusts, pattern, .. } = self.scratch;
        pattern.clear();
        match modulation {
            &Modulation::Cycle(Cycle { duration, length }) => {
                pattern
                    .extend([Step { hours: duration, level }, Step { hours: length - duration, level: 0.0 }]);
                Some(length)
            }
            Modulation::Gusts(field) => {
                let Truncation { level: harmless, gust, single_gust, slight_gust, .. } = self.truncation;
                if field.under_telling(under) + level * field.telling_factor() <= gust
                    && under + level * field.likely_factor() <= harmless
                {
                    return None;
                }
                let spread = level * (field.factor(1.0) - 1.0) / (under + level).abs();
                let cut = if spread < SLIGHT_GUSTS { slight_gust.max(single_gust) } else { single_gust };
                match LesserGusts::under(field.speed_for((cut - under) / level)) {
                    Some(lesser) if spread < FAINT_GUSTS && !lesser.may_be_passed(seed) => pattern.extend(
                        [-1.0, 1.0].map(|z| Step { hours: 0.5 * RECORD, level: level * field.factor(z) }),
                    ),
                    Some(lesser) => {
                        let record =
                            if lesser.may_be_passed(seed) { field.bounded_record(seed, gusts) } else { &[] };
                        gust_pattern::expected(field, lesser, record, level, pattern);
                    }
                    None => {
                        let plain = cut == f64::NEG_INFINITY;
                        let record =
                            if plain { field.record(seed, gusts) } else { field.bounded_record(seed, gusts) };
                        gust_pattern::drawn(field, record, level, under, cut, pattern);
                    }
                }
                Some(RECORD)
            }
        }
    }

    /// Hands on the whole cycles within `rest` as repeats, and the parts of cycles at its ends step by step.
    fn lay_over(&mut self, rest: Span, length: f64, level: f64) {
        let end = rest.start + rest.hours;
        let times = (rest.hours / length + 0.5) as u32;
        if rest.from == rest.to
            && times > 0
            && length == RECORD
            && (rest.hours - f64::from(times) * length).abs() < ROUNDING * length
            && self.truncation.gust > f64::NEG_INFINITY
        {
            // Whole records, whose phase does not matter.
            return self.repeat(rest.start, length, times.into(), rest.from);
        }
        let (mut first, mut last) =
            ((rest.start / length - ROUNDING).ceil(), (end / length + ROUNDING).floor());
        let slopes = rest.from != rest.to;
        if slopes && (rest.to - rest.from).abs() > STAIR * rest.from.max(rest.to).abs() * rest.hours / length
        {
            // So steep that a stair would be shorter than a cycle.
            (first, last) = (0.0, 0.0);
        }
        if first >= last || (slopes && self.truncation.gust == f64::NEG_INFINITY) {
            return self.step_by_step(rest, length, rest.start, end);
        }
        self.step_by_step(rest, length, rest.start, first * length);
        self.staircase(rest, length, level, first, last);
        self.step_by_step(rest, length, last * length, end);
    }

    /// The cycles from `first` to `last`, on stairs that follow the slope of `rest`.
    fn staircase(&mut self, rest: Span, length: f64, level: f64, mut first: f64, last: f64) {
        let stairs = ((rest.to - rest.from).abs() / (STAIR * (rest.from.max(rest.to) + level).abs())).ceil();
        let tread = ((last - first) / stairs.max(1.0)).ceil();
        while first < last {
            // The cycle at the upper end holds the peak, so it is a stair of its own.
            let times = match rest.to - rest.from {
                rise if rise < 0.0 && first * length < rest.start + (1.0 - 1e-6) * length => 1.0,
                rise if rise > 0.0 => tread.min(last - first - 1.0).max(1.0),
                _ => tread.min(last - first),
            };
            let under = level_at(rest, (first + 0.5 * times) * length);
            self.repeat(first * length, length, times as u64, under);
            first += times;
        }
    }

    fn step_by_step(&mut self, rest: Span, length: f64, from: f64, until: f64) {
        let mut cycle = (from / length).floor();
        while until - (cycle * length).max(from) > ROUNDING * length && !self.has_enough() {
            let mut time = cycle * length;
            for k in 0..self.scratch.pattern.len() {
                let Step { hours, level } = self.scratch.pattern[k];
                let (start, end) = (time.max(from), (time + hours).min(until));
                if end > start {
                    let (from, to) = (level_at(rest, start) + level, level_at(rest, end) + level);
                    self.span(Span { start, hours: end - start, from, to });
                }
                time += hours;
            }
            cycle += 1.0;
        }
    }

    fn repeat(&mut self, start: f64, length: f64, times: u64, under: f64) {
        let ModulationScratch { pattern, kept, .. } = self.scratch;
        kept.clear();
        let raised = pattern.iter().map(|step| Step { level: (step.level + under).max(0.0), ..*step });
        kept.extend(raised.filter(|step| step.level > self.truncation.level));
        if kept.len() > if times > 1 { MOST_REPEATED_STEPS } else { MOST_STEPS }
            && self.truncation.gust > f64::NEG_INFINITY
            && !self.truncation.ordered
        {
            gust_pattern::merge_alike(kept);
        }
        if !kept.is_empty() {
            self.announce_event();
            self.sink.repeat(Repeat { start, length, steps: &self.scratch.kept, times });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::history::Recorder;

    #[test]
    fn a_cycle_keeps_its_phase_across_the_ends_of_a_span() {
        let (mut recorder, mut scratch) =
            (Recorder { spans: vec![], limit: 999 }, ModulationScratch::default());
        let weekly = Modulation::Cycle(Cycle { duration: 4.0, length: 168.0 });
        let rest = Span { start: 2.0, hours: 5.0 * 168.0 - 1.0, from: 1.0, to: 1.0 };
        Modulator::new(&mut recorder, Truncation { level: 2.0, ..Truncation::ALL }, &mut scratch)
            .modulation(rest, &weekly, 3.0, 0);
        let found: Vec<_> = recorder.spans.iter().map(|span| (span.start, span.hours, span.from)).collect();
        assert_eq!(
            (found.len(), found[0], found[2], found[5]),
            (6, (2.0, 2.0, 4.0), (336.0, 4.0, 4.0), (840.0, 1.0, 4.0))
        );
    }
}
