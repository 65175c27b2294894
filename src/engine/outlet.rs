//! Where a history leaves its assembly: cycles and gusts are laid over it, and what is harmless is dropped.

use std::cell::Cell;

use super::compiled::Engine;
use super::history::{Repeat, Sink, Span, Step};
use crate::damage::{Kinetics, Law};
use crate::loads::{Cycle, GUST_STEP, GustScratch, RECORD, Ripple};
use crate::numerics::vector::largest;

/// A gust that would use less of a member's life than this is pooled with its like, at their root mean square.
const NEGLIGIBLE_GUST: f64 = 3e-5;
/// Records are drawn whose telling gust reaches this share of a stress that must not be missed.
pub const GUST_MARGIN: f64 = 0.8;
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

    /// Cuts that keep any stress past `stress`.
    pub fn keeping(stress: f64) -> Self {
        Self { level: stress, gust: GUST_MARGIN * stress }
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
    /// The ratios that leave the damage of a whole life within `slack`.
    pub fn of(&self, engine: &Engine, law: &Law, slack: f64) -> Cuts {
        let shared = engine.shared_law.is_some();
        if let Some((_, cuts)) = self.0.get().filter(|&(known, _)| shared && known <= slack) {
            return cuts;
        }
        let level = law.harmless_ratio(engine.whole_hours(), law.wear(slack));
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

/// Merges the steps that lie within a [`STAIR`] of each other, but for the highest. Their order within ten
/// minutes hardly matters.
fn merge_alike(steps: &mut Vec<Step>) {
    const BINS: usize = 128;
    let Some(highest) = (0..steps.len()).max_by(|&a, &b| steps[a].level.total_cmp(&steps[b].level)) else {
        return;
    };
    let (top, mut bins) = (steps.swap_remove(highest), [(0.0, 0.0); BINS]);
    for step in steps.drain(..) {
        let (hours, area) = &mut bins[(((1.0 - step.level / top.level) / STAIR) as usize).min(BINS - 1)];
        (*hours, *area) = (*hours + step.hours, *area + step.hours * step.level);
    }
    steps.extend(
        bins.iter().rev().filter(|bin| bin.0 > 0.0).map(|&(hours, area)| Step { hours, level: area / hours }),
    );
    steps.push(top);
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
        let (length, pooled_under) = match ripple {
            &Ripple::Cycle(Cycle { duration, length }) => {
                pattern
                    .extend([Step { hours: duration, level }, Step { hours: length - duration, level: 0.0 }]);
                (length, f64::NEG_INFINITY)
            }
            Ripple::Gusts(field) => {
                let tells = |factor: f64| rest.from.max(rest.to) + level * factor > self.cuts.gust;
                let record = tells(field.telling_factor()).then(|| field.record(seed, gusts));
                let Some(record) = record.filter(|record| tells(field.factor(largest(record).into()))) else {
                    let typical = |under: f64| (under + level).powi(2) + (level * field.spread()).powi(2);
                    return self.span(Span {
                        from: typical(rest.from).sqrt(),
                        to: typical(rest.to).sqrt(),
                        ..rest
                    });
                };
                pattern.extend(
                    record.iter().map(|&z| Step { hours: GUST_STEP, level: level * field.factor(z.into()) }),
                );
                (RECORD, self.cuts.gust)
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
            self.repeat(first * length, length, times as u64, under, pooled_under);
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

    fn repeat(&mut self, start: f64, length: f64, times: u64, under: f64, pooled_under: f64) {
        let RippleScratch { pattern, kept, .. } = self.scratch;
        kept.clear();
        let (mut pooled_hours, mut pooled_squares) = (0.0, 0.0);
        for step in pattern.iter().map(|step| Step { level: step.level + under, ..*step }) {
            if step.level <= pooled_under {
                pooled_hours += step.hours;
                pooled_squares += step.hours * step.level * step.level;
            } else if step.level > self.cuts.level {
                kept.push(step);
            }
        }
        if (times > 1 || kept.len() > 100) && pooled_under > f64::NEG_INFINITY {
            merge_alike(kept);
        }
        let pooled = (pooled_squares / pooled_hours).sqrt();
        if pooled_hours > 0.0 && pooled > self.cuts.level {
            kept.push(Step { hours: pooled_hours, level: pooled });
        }
        if !kept.is_empty() {
            self.announce_event();
            self.sink.repeat(Repeat { start, length, steps: &self.scratch.kept, times });
        }
    }
}
