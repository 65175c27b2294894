//! A load that is always there, and takes a new value from time to time.
//!
//! It is sustained live load; with a cycle, the extraordinary floor load of Wu et al. (2020); with gusts, the
//! daily wind of Sørensen et al. (2002).

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::focus::Row;
use super::gusts::{GustField, Gusts, RECORD};
use super::lingering::Lingering;
use super::many_values::Stretch;
use super::peaks::{Count, rank_bound};
use super::{Detail, Focus, Handover, LargestEvent, Modulation, Outline, Piece, Process, SamplePath};
use crate::distributions::{Distribution, Quantity, Tail, Variable};
use crate::error::{Result, invalid, positive, require};
use crate::numerics::random::Stream;

/// With more values than these in a lifetime, no single one is worth steering, and few are worth drawing.
const MOST_SUSTAINED_VALUES: f64 = 200.0;

/// The load acts for the first `duration` hours of every `length`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cycle {
    /// The time under load.
    pub duration: f64,
    /// The time from one start to the next.
    pub length: f64,
}

/// The description of a load that is renewed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Renewal {
    /// Each value.
    pub magnitude: Quantity,
    /// The time from one value to the next.
    pub interval: Quantity,
    /// If given, the load acts only for a part of each cycle.
    #[serde(default)]
    pub cycle: Option<Cycle>,
    /// If given, the value is a mean that gusts multiply.
    #[serde(default)]
    pub gusts: Option<Gusts>,
    /// If given, `magnitude` is a speed, and the load is this times its square.
    #[serde(default)]
    pub pressure_per_speed_squared: Option<f64>,
}

#[derive(Clone)]
pub struct Renewals {
    magnitude: Variable,
    interval: Variable,
    pressure: Option<f64>,
    modulation: Option<Modulation>,
    /// A cycle that must be laid out piece by piece.
    unrolled: Option<Cycle>,
    /// The start of the window if it is focused on one, and the end of the life.
    window: f64,
    period: f64,
    lingering: Option<Lingering>,
}

impl Renewals {
    /// `may_repeat` says whether the rest of the scenario leaves a cycle its closed form.
    pub fn new(given: &Renewal, period: f64, may_repeat: bool) -> Result<Self> {
        if let Some(Cycle { duration, length }) = given.cycle {
            positive("cycle", length)?;
            let wanted = format!("above 0 and below the cycle ({length} h)");
            require("duration in hours", duration, duration > 0.0 && duration < length, &wanted)?;
        }
        let (magnitude, interval) =
            (given.magnitude.resolve("magnitude")?, given.interval.resolve_positive("interval")?);
        let count = period / interval.moments().0;
        let alike = count * magnitude.tails(0.95 * magnitude.quantile(Tail::above((0.7 / count).min(0.5)))).1;
        let modulation = match (given.cycle, &given.gusts) {
            (Some(_), Some(_)) => return invalid("a load takes a cycle or gusts, not both"),
            (Some(cycle), None) => may_repeat.then_some(Modulation::Cycle(cycle)),
            (None, Some(gusts)) => Some(Modulation::Gusts(GustField::new(gusts, alike)?)),
            (None, None) => None,
        };
        Ok(Self {
            magnitude: magnitude.into(),
            interval: interval.into(),
            pressure: given
                .pressure_per_speed_squared
                .map(|value| positive("air_density", value))
                .transpose()?,
            unrolled: given.cycle.filter(|_| !may_repeat),
            modulation,
            window: 0.0,
            period,
            lingering: None,
        })
    }

    #[inline]
    fn load(&self, magnitude: f64) -> f64 {
        let magnitude = magnitude.max(0.0);
        self.pressure.map_or(magnitude, |factor| factor * magnitude * magnitude)
    }

    #[inline]
    fn level(&self, rank: f64) -> f64 {
        self.load(self.magnitude.at(Tail::above(rank)))
    }

    /// The places of its values, if they are known beforehand.
    fn row(&self) -> Option<Row> {
        let Distribution::Fixed(hours) = self.interval.distribution else { return None };
        let row = Row::between(self.window / hours, self.period / hours);
        self.lingering.is_none().then_some(Row { count: row.count.max(1), ..row })
    }

    /// In the window: the count of values, if it is fixed; of changes, if those are Poisson.
    fn count(&self) -> Option<Count> {
        match self.interval.distribution {
            Distribution::Exponential { scale } => Some(Count::Poisson((self.period - self.window) / scale)),
            _ => self.row().map(|row| Count::Exactly(row.count)),
        }
    }

    /// The rank r of the largest of a first value and Poisson changes: (1 − r)·exp(−mean·r) = `place`.
    fn top_rank_with_changes(mean: f64, place: Tail) -> f64 {
        // Newton's method on h = −ln(1 − r), which it approaches from below.
        let target = -place.ln_cdf();
        let mut h = (target / (1.0 + mean)).max(target - mean);
        for _ in 0..50 {
            let rank = -(-h).exp_m1();
            let step = (target - h - mean * rank) / (1.0 + mean * (1.0 - rank));
            h += step;
            if step <= 1e-7 * h {
                break;
            }
        }
        -(-h).exp_m1()
    }

    fn top_rank(&self, place: Tail) -> Option<f64> {
        self.count().map(|count| match count {
            Count::Poisson(mean) => Self::top_rank_with_changes(mean, place),
            fixed => fixed.top_rank(place),
        })
    }

    /// Pieces that cover the period, with no level yet. A value that lingers has its own time left.
    fn partition(
        &self,
        draw: impl Fn(&Variable, &mut Stream) -> f64,
        stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        let (mut start, mut lingering) = (0.0, self.lingering);
        while start < self.period * (1.0 - 1e-12) {
            let end = match lingering.take_if(|value| value.time <= start) {
                Some(value) => value.end(&self.interval.distribution, 1.0, stream).max(start.next_up()),
                None => start + draw(&self.interval, stream).max(0.0),
            };
            let end = lingering.map_or(end, |value| end.min(value.time));
            if end > start {
                path.pieces.push(Piece::flat(start, end, 0.0, 0));
            }
            start = end;
        }
    }

    /// When the largest value of `during` starts, and the mean wait between the other changes.
    #[inline]
    fn start_of_largest(&self, during: &Range<f64>, top: f64, share: f64) -> (f64, f64) {
        let mean_wait = self.interval.mean() / (1.0 - top);
        // The odds that the largest value is a change rather than the first are the other changes to 1.
        let place = share * (1.0 + (during.end - during.start) / mean_wait) - 1.0;
        let wait = if place > 0.0 { mean_wait * place } else { 0.0 };
        ((during.start + wait).min(during.end.next_down()), mean_wait)
    }

    /// The rank of the largest value of `during`, for Poisson changes.
    fn top_rank_in(&self, during: &Range<f64>, place: Tail) -> f64 {
        Self::top_rank_with_changes((during.end - during.start) / self.interval.mean(), place)
    }

    /// Adds the values of `during` for Poisson changes, given the largest.
    fn draw_around_largest(
        &self,
        during: Range<f64>,
        mut event: LargestEvent,
        stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        let (first, top) = (path.pieces.len(), self.top_rank_in(&during, event.largest));
        let (time, mean_wait) = self.start_of_largest(&during, top, event.next_share(stream));
        let mut fill = |mut start: f64, until: f64, mut wait: Option<Tail>| {
            while start < until {
                let waits = wait.take().map_or_else(|| stream.exponential(), |place| -place.sf().ln());
                // A value that is steered to last no time still needs its piece.
                let end = (start + mean_wait * waits).max(start.next_up()).min(until);
                path.pieces.push(Piece::flat(std::mem::replace(&mut start, end), end, 0.0, 0));
            }
            path.pieces.len()
        };
        let largest = fill(during.start, time, None) - first;
        fill(time, during.end, event.wait);
        self.fill_under(&mut path.pieces[first..], (largest, top), event, stream);
    }

    /// Poisson changes have no memory, so the value with which a window starts has an exponential age.
    fn draw_poisson(&self, event: LargestEvent, stream: &mut Stream, path: &mut SamplePath) {
        let mut began = 0.0;
        if self.window > 0.0 {
            let mut stream = stream.fork(0);
            let age = -self.interval.mean() * event.age.unwrap_or_else(|| stream.tail()).sf().ln();
            began = (self.window - age).max(0.0);
            if began > 0.0 {
                self.draw_around_largest(0.0..began, event.of_earlier(&mut stream), &mut stream, path);
                // From the window back, so that a later window has the same recent past as an earlier one.
                path.pieces.reverse();
                path.pieces
                    .iter_mut()
                    .for_each(|piece| (piece.start, piece.end) = (began - piece.end, began - piece.start));
            }
        }
        let first = path.pieces.len();
        self.draw_around_largest(self.window..self.period, event, stream, path);
        path.pieces[first].start = began;
    }

    /// The times of the changes first, and then the values given the largest.
    fn draw_on_partition(&self, event: LargestEvent, stream: &mut Stream, path: &mut SamplePath) {
        self.partition(Variable::draw, &mut stream.fork(2), path);
        let ended = || path.pieces.partition_point(|piece| piece.end <= self.window);
        let first = self.row().map_or_else(ended, |row| row.earlier).min(path.pieces.len() - 1);
        let (earlier, later) = path.pieces.split_at_mut(first);
        let mut own = stream.fork(0);
        for (pieces, mut event, stream) in
            [(earlier, event.of_earlier(&mut own), &mut own), (later, event, stream)]
        {
            let top = Count::Exactly(pieces.len().max(1)).top_rank(event.largest);
            let largest = event.next_slot(pieces.len(), stream);
            self.fill_under(pieces, (largest, top), event, stream);
        }
    }

    /// So many values at a fixed interval, from the place `first`.
    fn draw_what_matters(
        &self,
        (first, count): (usize, usize),
        mut event: LargestEvent,
        detail: Detail,
        stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        let (hours, floor) = (self.interval.mean(), std::cell::Cell::new(0.0));
        let time = |place: usize| (first + place) as f64 * hours;
        let matters = |part: &Stretch| {
            let wanted = detail.during(time(part.places.start), time(part.places.end));
            floor.set(match &self.modulation {
                Some(Modulation::Gusts(field)) => {
                    (wanted.level / field.likely_factor()).min(wanted.gust_level / field.telling_factor())
                }
                _ => wanted.level,
            });
            self.level(part.rank) > floor.get()
        };
        let mut take = |place: usize, rank: f64, seed: u64| {
            let level = self.level(rank);
            if level > floor.get() {
                path.pieces.push(Piece { seed, ..Piece::flat(time(place), time(place + 1), level, 0) });
            }
        };
        let (largest, rank) = (event.next_slot(count, stream), Count::Exactly(count).top_rank(event.largest));
        Stretch { places: 0..count, largest, rank }.visit(stream.bits(), &matters, &mut take);
    }

    /// The piece with the largest value, and how far under that the piece at the anchor lies, if it is another.
    ///
    /// Given the pieces, each is as likely as any other to hold the largest value. `largest` is such a choice, and
    /// the rank decides whether the anchor's piece takes its place.
    fn steer(
        pieces: &[Piece],
        (time, rank): (f64, f64),
        largest: usize,
        stream: &mut Stream,
    ) -> (usize, Option<(usize, f64)>) {
        let count = pieces.len();
        let (anchored, first) =
            (pieces.partition_point(|piece| piece.end <= time).min(count - 1), 1.0 / count as f64);
        if rank <= first {
            return (anchored, None);
        }
        let other =
            if largest == anchored { (anchored + 1 + stream.index(count - 1)) % count } else { largest };
        (other, Some((anchored, (rank - first) / (1.0 - first))))
    }

    /// Gives `pieces` their values, given the place and the rank of the largest.
    fn fill_under(
        &self,
        pieces: &mut [Piece],
        (largest, top): (usize, f64),
        event: LargestEvent,
        stream: &mut Stream,
    ) {
        let (largest, steered) = match event.at_anchor {
            Some(anchor) => Self::steer(pieces, anchor, largest, stream),
            None => (largest, None),
        };
        self.fill(pieces, stream, |index, stream| {
            let share =
                steered.filter(|each| each.0 == index).map_or_else(|| stream.uniform(), |each| each.1);
            self.level(if index == largest { top } else { top + (1.0 - top) * share })
        });
    }

    fn fill(
        &self,
        pieces: &mut [Piece],
        stream: &mut Stream,
        mut level: impl FnMut(usize, &mut Stream) -> f64,
    ) {
        let gusty = matches!(self.modulation, Some(Modulation::Gusts(_)));
        for (index, piece) in pieces.iter_mut().enumerate() {
            piece.from = level(index, stream);
            piece.to = piece.from;
            piece.seed = if gusty { stream.bits() } else { 0 };
        }
    }

    /// Puts in the value that lingers, and writes out a cycle that has no closed form.
    fn finish(&self, path: &mut SamplePath) {
        if let Some(Lingering { time, load, .. }) = self.lingering {
            let place = path.cut_at(time);
            if let Some(piece) = path.pieces.get_mut(place) {
                (piece.from, piece.to) = (load, load);
            }
        }
        if let Some(Cycle { duration, length }) = self.unrolled {
            for whole in std::mem::take(&mut path.pieces) {
                let end = whole.end.min(self.period);
                let cycles =
                    ((whole.start / length) as usize..).map(|k| k as f64).take_while(|k| k * length < end);
                let steps = cycles.flat_map(|k| {
                    [
                        (k * length, k * length + duration, whole.from),
                        (k * length + duration, (k + 1.0) * length, 0.0),
                    ]
                });
                let pieces = steps
                    .map(|(from, until, level)| Piece::flat(from.max(whole.start), until.min(end), level, 0));
                let kept = pieces.filter(|piece| piece.end > piece.start).enumerate();
                path.pieces.extend(kept.map(|(index, piece)| Piece { repeats: index > 0, ..piece }));
            }
        }
    }
}

impl Renewals {
    /// When its largest value starts and ends, unless the anchor moves it.
    pub(crate) fn spell_of_largest(&self, event: LargestEvent) -> (f64, f64) {
        let during = self.window..self.period;
        let top = self.top_rank_in(&during, event.largest);
        let (start, mean_wait) = self.start_of_largest(&during, top, event.time.unwrap_or(0.0));
        (start, (start - mean_wait * event.wait.unwrap_or(Tail::MEDIAN).sf().ln()).min(self.period))
    }
}

impl Process for Renewals {
    fn outline(&self) -> Outline {
        let interval = self.interval.mean().min(2.0 * self.interval.distribution.median());
        let pieces = 1.0
            + self.period / interval
            + self.unrolled.map_or(0.0, |cycle| 2.0 * self.period / cycle.length);
        let in_window = pieces * (1.0 - self.window / self.period);
        Outline {
            peaks_at_largest: self.count().is_some()
                && !matches!(self.modulation, Some(Modulation::Gusts(_))),
            is_pulsed: false,
            is_sustained: self.modulation.is_none() && in_window < MOST_SUSTAINED_VALUES,
            record_repeats: (self.interval.mean().min(self.period) / RECORD).max(1.0),
            ..Outline::of_pulses(pieces)
        }
    }

    fn largest(&self, place: Tail) -> Option<f64> {
        self.top_rank(place).map(|rank| self.level(rank))
    }

    fn ceiling(&self, place: Tail) -> f64 {
        match self.count() {
            Some(Count::Poisson(changes)) => self.level(rank_bound(place, 1.0 + changes)),
            Some(fixed) => self.level(rank_bound(place, fixed.mean())),
            None => f64::INFINITY,
        }
    }

    fn focused(&self, focus: Focus) -> Box<dyn Process> {
        Box::new(Self { window: focus.start, period: focus.end, ..self.clone() })
    }

    fn earlier_largest(&self, place: Tail) -> f64 {
        let rank = match self.count() {
            Some(Count::Poisson(_)) => {
                (self.window > 0.0).then(|| self.top_rank_in(&(0.0..self.window), place))
            }
            _ => self.row().and_then(|row| row.earlier_rank(place)),
        };
        rank.map_or(0.0, |rank| self.level(rank))
    }

    fn take_over(&mut self, handover: Handover) -> f64 {
        self.lingering = match (&self.modulation, self.unrolled) {
            (Some(Modulation::Gusts(_)), _) => None,
            (&Some(Modulation::Cycle(cycle)), _) | (_, Some(cycle)) => Some(handover.cycle(cycle.length)),
            (None, None) => Some(handover.value()),
        };
        self.lingering.map_or(0.0, |value| value.load)
    }

    fn draw(&self, largest_event: LargestEvent, detail: Detail, stream: &mut Stream, path: &mut SamplePath) {
        match (self.row(), self.count()) {
            (Some(row), _) if row.all() as f64 >= MOST_SUSTAINED_VALUES && self.unrolled.is_none() => {
                if row.earlier > 0 && detail.earlier {
                    let mut stream = stream.fork(0);
                    let event = largest_event.of_earlier(&mut stream);
                    self.draw_what_matters((0, row.earlier), event, detail, &mut stream, path);
                }
                self.draw_what_matters((row.earlier, row.count), largest_event, detail, stream, path);
            }
            (_, Some(Count::Poisson(_))) => self.draw_poisson(largest_event, stream, path),
            _ => self.draw_on_partition(largest_event, stream, path),
        }
        self.finish(path);
    }

    fn draw_plain(&self, stream: &mut Stream, path: &mut SamplePath) {
        self.partition(Variable::draw_exactly, stream, path);
        self.fill(&mut path.pieces, stream, |_, stream| self.load(self.magnitude.draw_exactly(stream)));
        self.finish(path);
    }

    fn random_changes(&self) -> Option<&Renewals> {
        matches!(self.count(), Some(Count::Poisson(mean)) if mean < MOST_SUSTAINED_VALUES).then_some(self)
    }

    fn modulation(&self) -> Option<&Modulation> {
        self.modulation.as_ref()
    }
}
