//! Where a history leaves its assembly: cycles and gusts are laid over it, and what is harmless is dropped.

use std::cell::Cell;

use super::compiled::{Engine, Source};
use super::gust_pattern;
use super::history::{Repeat, Sink, Span, Step};
use crate::damage::{Kinetics, Law};
use crate::loads::{Cycle, GUST_STEP, GustScratch, RECORD, Ripple};

/// A gust that would use less of a member's life than this is not followed on its own.
const NEGLIGIBLE_GUST: f64 = 3e-5;
/// Under repeated gusts, a sloping load is a staircase with steps of this share of the stress.
const STAIR: f64 = 0.004;

/// What may be left out of a history, in its own unit.
#[derive(Clone, Copy)]
pub struct Cuts {
    /// Any time at or under this stress.
    pub level: f64,
    /// The detail of gusts at or under this stress.
    pub gust: f64,
}

impl Cuts {
    pub const NONE: Self = Self { level: f64::NEG_INFINITY, gust: f64::NEG_INFINITY };
    pub const ALL: Self = Self { level: f64::INFINITY, gust: f64::INFINITY };

    /// Cuts that keep any stress past `stress`. For `strict`, see `GustField::margin`.
    pub fn keeping(engine: &Engine, stress: f64, strict: bool) -> Self {
        let field = engine.sources.iter().find_map(Source::gusts);
        Self { level: stress, gust: field.map_or(f64::INFINITY, |field| field.margin(strict) * stress) }
    }

    /// `factor` must be positive.
    pub fn times(self, factor: f64) -> Self {
        Self { level: self.level * factor, gust: self.gust * factor }
    }

    pub fn min(self, other: Self) -> Self {
        Self { level: self.level.min(other.level), gust: self.gust.min(other.gust) }
    }

    pub fn is_within(self, other: Self) -> bool {
        self.level <= other.level && self.gust <= other.gust
    }
}

/// Finds the stress ratios that cannot matter, and keeps them if they are the same for every member.
#[derive(Default)]
pub struct Harmless(Cell<Option<(f64, Cuts)>>);

impl Harmless {
    /// The ratios that leave the wear of a whole life within `slack`.
    pub fn of(&self, engine: &Engine, law: &Law, slack: f64) -> Cuts {
        let shared = engine.shared_law.is_some();
        if let Some((_, cuts)) = self.0.get().filter(|&(known, _)| shared && known <= slack) {
            return cuts;
        }
        let level = law.harmless_ratio(engine.whole_hours(), slack);
        let gust =
            engine.sources.iter().find(|source| source.gusts().is_some()).map_or(f64::INFINITY, |source| {
                let hours = GUST_STEP * source.process.record_repeats() / NEGLIGIBLE_GUST;
                law.ratio_at(if law.creeps() { hours.max(engine.whole_hours()) } else { hours })
            });
        let cuts = Cuts { level: if level < 0.0 { f64::NEG_INFINITY } else { level }, gust: gust.max(level) };
        self.0.set(Some((slack, cuts)).filter(|_| engine.damage_uncertainty.is_none()));
        cuts
    }
}

#[derive(Default)]
pub struct RippleScratch {
    gusts: GustScratch,
    /// One cycle of the ripple alone.
    pattern: Vec<Step>,
    kept: Vec<Step>,
}

pub struct Outlet<'a, S> {
    sink: &'a mut S,
    cuts: Cuts,
    scratch: &'a mut RippleScratch,
    event_pending: bool,
}

fn level_at(span: Span, time: f64) -> f64 {
    span.from + (span.to - span.from) * (time - span.start) / span.hours
}

impl<'a, S: Sink> Outlet<'a, S> {
    pub fn new(sink: &'a mut S, cuts: Cuts, scratch: &'a mut RippleScratch) -> Self {
        Self { sink, cuts, scratch, event_pending: false }
    }

    pub fn has_enough(&self) -> bool {
        self.sink.has_enough()
    }

    #[inline]
    pub fn open_event(&mut self) {
        self.event_pending = true;
    }

    #[inline]
    fn announce_event(&mut self) {
        if std::mem::take(&mut self.event_pending) {
            self.sink.open_event();
        }
    }

    #[inline]
    pub fn span(&mut self, span: Span) {
        if span.from.max(span.to) > self.cuts.level {
            self.announce_event();
            self.sink.span(span);
        }
    }

    /// Hands on `rest` with a ripple of the size `level` on top. Its cycles count from time 0.
    pub fn ripple(&mut self, rest: Span, ripple: &Ripple, level: f64, seed: u64) {
        let RippleScratch { gusts, pattern, .. } = self.scratch;
        pattern.clear();
        let length = match ripple {
            &Ripple::Cycle(Cycle { duration, length }) => {
                pattern
                    .extend([Step { hours: duration, level }, Step { hours: length - duration, level: 0.0 }]);
                length
            }
            Ripple::Gusts(field) => {
                let under = rest.from.max(rest.to);
                if under + level * field.telling_factor() > self.cuts.gust {
                    gust_pattern::drawn(
                        field,
                        field.record(seed, gusts),
                        level,
                        under,
                        self.cuts.gust,
                        pattern,
                    );
                } else if under + level * field.likely_factor() > self.cuts.level {
                    gust_pattern::typical(field, level, pattern);
                } else {
                    return;
                }
                RECORD
            }
        };
        let end = rest.start + rest.hours;
        let (mut first, mut last) = ((rest.start / length - 1e-7).ceil(), (end / length + 1e-7).floor());
        let slopes = rest.from != rest.to;
        if slopes && (rest.to - rest.from).abs() > STAIR * rest.from.max(rest.to) * rest.hours / length {
            // So steep that a stair would be shorter than a cycle.
            (first, last) = (0.0, 0.0);
        }
        if first >= last || (slopes && self.cuts.gust == f64::NEG_INFINITY) {
            return self.step_by_step(rest, length, rest.start, end);
        }
        self.step_by_step(rest, length, rest.start, first * length);
        let stairs = ((rest.to - rest.from).abs() / (STAIR * (rest.from.max(rest.to) + level))).ceil();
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
        self.step_by_step(rest, length, last * length, end);
    }

    fn step_by_step(&mut self, rest: Span, length: f64, from: f64, until: f64) {
        let mut cycle = (from / length).floor();
        while until - (cycle * length).max(from) > 1e-7 * length && !self.has_enough() {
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
        let RippleScratch { pattern, kept, .. } = self.scratch;
        kept.clear();
        let raised = pattern.iter().map(|step| Step { level: step.level + under, ..*step });
        kept.extend(raised.filter(|step| step.level > self.cuts.level));
        if kept.len() > if times > 1 { 24 } else { 100 } && self.cuts.gust > f64::NEG_INFINITY {
            gust_pattern::merge_alike(kept);
        }
        if !kept.is_empty() {
            self.announce_event();
            self.sink.repeat(Repeat { start, length, steps: &self.scratch.kept, times });
        }
    }
}
