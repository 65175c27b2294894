//! Pulses with a timing, a magnitude, a duration, a shape and a season.
//!
//! This one process is the snow of Sørensen et al. (2002) and of Fridley et al. (1996), and intermittent
//! live load.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::arrivals::RUNGS;
use super::focus::LONGER_THAN_LEAD;
use super::layout::{Overlap, Pulse, Shape};
use super::lingering::Lingering;
use super::peaks::{Calendar, Count, rank_bound};
use super::{Detail, Focus, Handover, LargestEvent, Outline, Piece, Process, SamplePath, YEAR};
use crate::distributions::{Distribution, Quantity, Tail, Variable};
use crate::error::{Result, invalid, positive};
use crate::numerics::random::Stream;

/// The wait between pulses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Timing {
    /// The time from the start of one pulse to the start of the next.
    Interval(Quantity),
    /// The time from the end of one pulse to the start of the next.
    Gap(Quantity),
}

/// The description of a train of pulses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pulses {
    /// When they come.
    pub timing: Timing,
    /// The peak of each.
    pub magnitude: Quantity,
    /// The length of each.
    pub duration: Quantity,
    /// Whether `duration` is per unit of magnitude.
    #[serde(default)]
    pub proportional: bool,
    /// How each rises and falls.
    #[serde(default)]
    pub shape: Shape,
    /// What they do where they overlap.
    #[serde(default)]
    pub overlap: Overlap,
    /// The first part of each year, in which alone they start.
    #[serde(default)]
    pub season: Option<f64>,
    /// A grid that pulses start, end and change on.
    #[serde(default)]
    pub step: Option<f64>,
}

#[derive(Clone)]
pub(crate) struct PulseTrain {
    wait: Variable,
    /// Whether the wait starts when the last pulse ends.
    pub(super) alternating: bool,
    /// See [`Outline::closeness`].
    closeness: f64,
    /// The mean wait, if waits are exponential.
    pub(super) poisson: Option<f64>,
    pub(super) magnitude: Variable,
    pub(super) duration: Variable,
    pub(super) proportional: bool,
    shape: Shape,
    overlap: Overlap,
    pub(super) calendar: Calendar,
    /// If it is focused: the calendar of the earlier pulses, and the start of the window.
    pub(super) earlier: Option<(Calendar, f64)>,
    pub(super) lingering: Option<Lingering>,
    pub(super) step: Option<f64>,
    /// The magnitudes at evenly spaced ranks.
    pub(super) ladder: OnceLock<[f64; RUNGS]>,
}

impl PulseTrain {
    pub fn new(given: &Pulses, period: f64) -> Result<Self> {
        let (wait, alternating) = match &given.timing {
            Timing::Interval(wait) => (wait.resolve_positive("interval")?, false),
            Timing::Gap(wait) => (wait.resolve_positive("gap")?, true),
        };
        let calendar = Calendar::new(given.season, period)?;
        if calendar.season < YEAR && wait.tails(calendar.season).0 == 0.0 {
            let (field, days) = (if alternating { "gap" } else { "interval" }, wait.median() / 24.0);
            return invalid(format!(
                "{field} must be shorter than the season, whose first pulse waits for it, got {days} d"
            ));
        }
        let (magnitude, duration) =
            (given.magnitude.resolve("magnitude")?, given.duration.resolve_positive("duration")?);
        let step = given.step.map(|step| positive("step", step)).transpose()?;
        // On a grid, a pulse may grow by a step, and the next start a step early.
        let length_at = |place: Tail| {
            let hours =
                duration.quantile(place) * if given.proportional { magnitude.quantile(place) } else { 1.0 };
            hours + 2.0 * step.unwrap_or(0.0)
        };
        let apart = length_at(Tail::above(0.0)) <= wait.quantile(Tail::below(0.0));
        let long = length_at(Tail::above(0.01));
        let closeness = match wait {
            Distribution::Exponential { .. } => 1.0,
            _ => (wait.tails(long).0 * wait.moments().0 / long).clamp(0.0, 1.0),
        };
        Ok(Self {
            closeness: if apart || alternating || given.overlap == Overlap::Max {
                0.0
            } else {
                closeness.max(f64::MIN_POSITIVE)
            },
            poisson: match wait {
                Distribution::Exponential { scale } => Some(scale),
                _ => None,
            },
            wait: wait.into(),
            alternating,
            magnitude: magnitude.into(),
            duration: duration.into(),
            proportional: given.proportional,
            shape: given.shape,
            overlap: given.overlap,
            calendar,
            earlier: None,
            lingering: None,
            ladder: OnceLock::new(),
            step,
        })
    }

    /// Whether the load never passes the largest pulse.
    pub(super) fn never_adds(&self) -> bool {
        self.closeness == 0.0
    }

    #[inline]
    pub(super) fn level(&self, rank: f64) -> f64 {
        if rank < 1.0 { self.magnitude.at(Tail::above(rank)).max(0.0) } else { 0.0 }
    }

    #[inline]
    pub(super) fn pulse(&self, start: f64, peak: f64, duration: f64) -> Pulse {
        let hours = (if self.proportional { duration * peak } else { duration }).max(0.0);
        match self.step {
            Some(step) => {
                let year = (start / YEAR).floor() * YEAR;
                let start = year + ((start - year) / step).floor() * step;
                Pulse { start, hours: (hours / step).ceil() * step, peak, seed: 0 }
            }
            None => Pulse { start, hours, peak, seed: 0 },
        }
    }

    /// Pulses in the order of time. A season starts its waits afresh.
    fn arrive_in_order(
        &self,
        draw: impl Fn(&Variable, &mut Stream) -> f64,
        stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        let Calendar { season, period, .. } = self.calendar;
        let (window, every) = if season < YEAR { (season, YEAR) } else { (period, period) };
        let mut busy_until: f64 = 0.0;
        for opening in (0..(period / every).ceil() as usize).map(|year| year as f64 * every) {
            let mut time = opening.max(busy_until);
            loop {
                time += draw(&self.wait, stream).max(0.0);
                if time >= (opening + window).min(period) {
                    break;
                }
                let peak = draw(&self.magnitude, stream).max(0.0);
                let pulse = self.pulse(time, peak, draw(&self.duration, stream));
                if self.alternating {
                    time = time.max(pulse.start + pulse.hours);
                    busy_until = time;
                }
                path.pulses.push(pulse);
            }
        }
    }

    /// Draws the magnitudes of `pulses` again, given the largest.
    fn resize(&self, pulses: &mut [Pulse], mut event: LargestEvent, stream: &mut Stream) {
        let top = Count::Exactly(pulses.len().max(1)).top_rank(event.largest);
        let largest = event.next_slot(pulses.len(), stream);
        for (i, pulse) in pulses.iter_mut().enumerate() {
            pulse.peak = self.level(if i == largest { top } else { top + (1.0 - top) * stream.uniform() });
            if self.proportional {
                pulse.hours = self.pulse(pulse.start, pulse.peak, self.duration.draw(stream)).hours;
            }
        }
    }

    /// What is left of a pulse that lies today. It keeps its load until it ends.
    pub fn rest_of(&self, pulse: Lingering, stream: &Stream) -> Vec<Piece> {
        if pulse.load == 0.0 {
            return Vec::new();
        }
        let hours = if self.proportional { pulse.load } else { 1.0 };
        pulse.until(pulse.end(&self.duration.distribution, hours, &mut stream.fork(1)))
    }

    pub(super) fn pack(&self, stream: &Stream) -> Vec<Piece> {
        self.lingering.map_or_else(Vec::new, |pulse| self.rest_of(pulse, stream))
    }

    /// A known `pack` takes the place of the pulses that would lie today.
    pub(super) fn lay_out(&self, pack: Vec<Piece>, path: &mut SamplePath) {
        if self.calendar.time(0.0) < 0.0 {
            path.pulses.retain(|pulse| pulse.start >= 0.0);
        }
        if let Some(Lingering { time, .. }) = self.lingering {
            path.pulses.retain(|pulse| pulse.start >= time || pulse.start + pulse.hours <= time);
        }
        path.lay_out(self.overlap, |pulse, pieces| {
            self.shape.trace(pulse, self.step, self.calendar.period, pieces)
        });
        path.overlay(pack, if self.never_adds() { Overlap::Max } else { Overlap::Add });
    }

    /// A whole lifetime that is not conditioned on its largest event.
    pub fn draw_unconditioned(&self, stream: &mut Stream, path: &mut SamplePath) {
        self.arrive_in_order(Variable::draw, stream, path);
        self.lay_out(Vec::new(), path);
    }

    /// The probability that a lifetime has a first arrival, times that of a positive magnitude.
    pub fn chance_of_load(&self) -> f64 {
        self.wait.distribution.tails(self.calendar.open_hours()).0 * self.magnitude.distribution.tails(0.0).1
    }

    pub fn slopes(&self) -> bool {
        self.shape != Shape::Rectangular && self.step.is_none()
    }
}

impl PulseTrain {
    /// Whether every lifetime's maximum is its largest pulse.
    pub(crate) fn peaks_at_largest(&self) -> bool {
        self.poisson.is_some() && self.overlap == Overlap::Max && !self.alternating
    }

    /// The pieces to expect in a lifetime.
    pub(crate) fn pieces(&self) -> f64 {
        let wait = self.wait.mean().min(2.0 * self.wait.distribution.median());
        let length = self.duration.mean() * if self.proportional { self.magnitude.mean().abs() } else { 1.0 };
        let length = length.min(self.calendar.period);
        // Untangling costs a pass over the pulses that overlap.
        let depth = if self.alternating { 1.0 } else { 1.0 + length / wait };
        self.calendar.since_new().open_hours() / wait
            * depth
            * self.step.map_or(1.0, |step| 1.0 + length / step)
    }
}

impl Process for PulseTrain {
    fn outline(&self) -> Outline {
        let long = Tail::above(LONGER_THAN_LEAD);
        Outline {
            dimensions: if self.duration.is_fixed() || self.poisson.is_none() { 1 } else { 2 },
            lead: self.pulse(0.0, self.magnitude.at(long), self.duration.at(long)).hours,
            peaks_at_largest: self.peaks_at_largest(),
            has_riders: self.poisson.is_some() && !self.peaks_at_largest() && self.calendar.season == YEAR,
            closeness: self.closeness,
            ..Outline::of_pulses(self.pieces())
        }
    }

    fn largest(&self, place: Tail) -> Option<f64> {
        self.poisson.map(|_| self.level(Count::Poisson(self.mean_count()).top_rank(place)))
    }

    fn ceiling(&self, place: Tail) -> f64 {
        match self.poisson {
            Some(_) if self.never_adds() => self.level(rank_bound(place, self.mean_count())),
            _ => f64::INFINITY,
        }
    }

    fn focused(&self, focus: Focus) -> Box<dyn Process> {
        let (earlier, calendar) = self.calendar.split(focus);
        Box::new(Self { calendar, earlier: Some((earlier, focus.start)), ..self.clone() })
    }

    fn earlier_largest(&self, place: Tail) -> f64 {
        self.earlier
            .map_or(0.0, |(calendar, _)| self.level(Count::Poisson(self.count(calendar)).top_rank(place)))
    }

    fn take_over(&mut self, handover: Handover) -> f64 {
        self.lingering.insert(handover.pulse()).load
    }

    fn draw(&self, largest_event: LargestEvent, detail: Detail, stream: &mut Stream, path: &mut SamplePath) {
        let pack = self.pack(stream);
        if self.poisson.is_some() {
            self.arrive_at_random(largest_event, detail, stream, path);
        } else if self.alternating && self.proportional {
            self.arrive_in_order(Variable::draw, stream, path);
        } else {
            // The times do not depend on the magnitudes, so these can be drawn again given the largest.
            self.arrive_in_order(Variable::draw, &mut stream.fork(2), path);
            let lead_start = self.earlier.map_or(0.0, |(earlier, _)| earlier.period);
            let first = path.pulses.partition_point(|pulse| pulse.start < lead_start);
            let (earlier, later) = path.pulses.split_at_mut(first);
            let mut own = stream.fork(0);
            self.resize(earlier, largest_event.of_earlier(&mut own), &mut own);
            self.resize(later, largest_event, stream);
        }
        path.keep_largest(detail.most_pulses);
        if self.never_adds() {
            path.pulses.retain(|pulse| pulse.peak > detail.level);
        }
        if let Some((_, window)) = self.earlier.filter(|_| !detail.earlier) {
            path.pulses.retain(|pulse| pulse.start + pulse.hours > window);
        }
        self.lay_out(pack, path);
    }

    fn draw_plain(&self, stream: &mut Stream, path: &mut SamplePath) {
        let pack = self.pack(stream);
        self.arrive_in_order(Variable::draw_exactly, stream, path);
        self.lay_out(pack, path);
    }

    fn poisson_train(&self) -> Option<&PulseTrain> {
        self.poisson.map(|_| self)
    }

    fn time_of_largest(&self, share: f64) -> Option<f64> {
        self.poisson.map(|_| self.calendar.time(self.calendar.open_hours() * share))
    }
}
