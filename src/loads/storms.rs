//! Wind storms: section 2.2 of Sørensen et al. (2002).
//!
//! Storms arrive as a Poisson process and last in proportion to their peak. One ten-minute mean is the peak,
//! each of the others lies a random share of the way down to a threshold, and each has its own gusts. Where
//! storms overlap the larger mean governs.

use serde::{Deserialize, Serialize};

use super::focus::LONGER_THAN_LEAD;
use super::gusts::{GustField, Gusts, RECORD};
use super::layout::{Overlap, Pulse};
use super::peaks::{Calendar, Count, rank_bound};
use super::{Detail, Focus, LargestEvent, Modulation, Outline, Piece, Process, SamplePath};
use crate::distributions::{Quantity, Tail, Variable};
use crate::error::{Result, non_negative, positive, require};
use crate::numerics::random::{Stream, branch};

/// The description of storms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Storms {
    /// The mean time from one to the next.
    pub mean_interval: f64,
    /// The largest ten-minute mean of each.
    pub peak: Quantity,
    /// Its length for each unit of that peak.
    pub duration_per_peak: Quantity,
    /// X_p, the share of the way from the peak down to the threshold.
    pub drop: Quantity,
    /// The pressure under which there is no storm.
    pub threshold: f64,
    /// The turbulence.
    pub gusts: Gusts,
}

#[derive(Clone)]
pub(super) struct StormTrain {
    mean_interval: f64,
    /// No storm is longer.
    life: f64,
    peak: Variable,
    duration: Variable,
    drop: Variable,
    threshold: f64,
    modulation: Modulation,
    telling_factor: f64,
    calendar: Calendar,
    /// If it is focused: the calendar of the earlier storms, and the start of the window.
    earlier: Option<(Calendar, f64)>,
}

impl StormTrain {
    pub fn new(given: &Storms, period: f64) -> Result<Self> {
        let drop = given.drop.resolve("drop")?;
        for end in [drop.quantile(Tail::below(0.0)), drop.quantile(Tail::above(0.0))] {
            require("every value of drop", end, (0.0..=1.0).contains(&end), "from 0 to 1")?;
        }
        let count = period / positive("mean_interval", given.mean_interval)?;
        let peak = given.peak.resolve_positive("peak")?;
        let duration = given.duration_per_peak.resolve_positive("duration_per_peak")?;
        let top = peak.quantile(Tail::above((0.7 / count).min(0.5)));
        let near_peak = drop.tails(0.1 * top / (top - given.threshold).max(1e-300)).0;
        let periods = (duration.moments().0 * top).min(period) / RECORD;
        let field =
            GustField::new(&given.gusts, count * peak.tails(0.9 * top).1 * (1.0 + periods * near_peak))?;
        Ok(Self {
            mean_interval: given.mean_interval,
            life: period,
            peak: peak.into(),
            duration: duration.into(),
            drop: drop.into(),
            threshold: non_negative("threshold", given.threshold)?,
            telling_factor: field.telling_factor(),
            modulation: Modulation::Gusts(field),
            calendar: Calendar::new(None, period)?,
            earlier: None,
        })
    }

    fn level(&self, rank: f64) -> f64 {
        if rank < 1.0 { self.peak.at(Tail::above(rank)).max(0.0) } else { 0.0 }
    }

    fn storm(&self, time: f64, peak: f64, duration: f64, stream: &mut Stream) -> Pulse {
        let periods = ((duration * peak).min(self.life) / RECORD).round().max(1.0);
        Pulse { start: (time / RECORD).floor() * RECORD, hours: periods * RECORD, peak, seed: stream.bits() }
    }

    fn count(&self, calendar: Calendar) -> f64 {
        calendar.open_hours() / self.mean_interval
    }

    /// The storms of a calendar that pass `floor`, from the largest down.
    fn arrive(
        &self,
        calendar: Calendar,
        mut event: LargestEvent,
        (floor, most): (f64, usize),
        stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        let mut ranks = Count::Poisson(self.count(calendar)).descending(event.largest);
        let mut duration = event.duration;
        while let Some(rank) = ranks.next(stream) {
            let peak = self.level(rank);
            if peak <= floor || path.pulses.len() == most {
                break;
            }
            let time = calendar.time(calendar.open_hours() * event.next_share(stream));
            let storm = self.storm(time, peak, self.duration.at(duration), stream);
            path.pulses.extend(Some(storm).filter(|_| time >= 0.0));
            duration = stream.tail();
        }
    }

    /// The storm's ten-minute means above `floor`, with no load between them.
    fn trace(&self, storm: &Pulse, floor: f64, pieces: &mut Vec<Piece>) {
        let mut stream = Stream::new(storm.seed);
        let (first, count) = ((storm.start / RECORD).round(), (storm.hours / RECORD).round() as usize);
        let time = |period: usize| (first + period as f64) * RECORD;
        let (at_peak, range) = (stream.index(count), (storm.peak - self.threshold).max(0.0));
        // Most means are passed over by their probability alone.
        let wanted = if storm.peak - range > floor {
            1.0
        } else {
            self.drop.distribution.tails((storm.peak - floor) / range).0
        };
        let mut calm_from = 0;
        for period in 0..count {
            let place = stream.tail();
            if place.cdf() > wanted && period != at_peak {
                continue;
            }
            let mean = storm.peak - if period == at_peak { 0.0 } else { range * self.drop.at(place) };
            if calm_from < period {
                pieces.push(Piece::flat(time(calm_from), time(period), 0.0, 0));
            }
            let seed = branch(storm.seed, period as u64);
            pieces.push(Piece { seed, ..Piece::flat(time(period), time(period + 1), mean, 0) });
            calm_from = period + 1;
        }
        if calm_from < count {
            pieces.push(Piece::flat(time(calm_from), time(count), 0.0, 0));
        }
    }
}

impl Process for StormTrain {
    fn outline(&self) -> Outline {
        let long = Tail::above(LONGER_THAN_LEAD);
        let pieces =
            self.count(self.calendar.since_new()) * (1.0 + self.duration.mean() * self.peak.mean() / RECORD);
        Outline {
            dimensions: if self.duration.is_fixed() { 1 } else { 2 },
            lead: self.duration.at(long) * self.peak.at(long),
            peaks_at_largest: false,
            ..Outline::of_pulses(pieces)
        }
    }

    fn largest(&self, place: Tail) -> Option<f64> {
        Some(self.level(Count::Poisson(self.count(self.calendar)).top_rank(place)))
    }

    fn ceiling(&self, place: Tail) -> f64 {
        self.level(rank_bound(place, self.count(self.calendar)))
    }

    fn focused(&self, focus: Focus) -> Box<dyn Process> {
        let (earlier, calendar) = self.calendar.split(focus);
        Box::new(Self { calendar, earlier: Some((earlier, focus.start)), ..self.clone() })
    }

    fn earlier_largest(&self, place: Tail) -> f64 {
        self.earlier
            .map_or(0.0, |(calendar, _)| self.level(Count::Poisson(self.count(calendar)).top_rank(place)))
    }

    fn draw(&self, largest_event: LargestEvent, detail: Detail, stream: &mut Stream, path: &mut SamplePath) {
        let floor = detail.level.min(detail.gust_level / self.telling_factor).max(0.0);
        if let Some((calendar, window)) = self.earlier {
            let mut stream = stream.fork(0);
            self.arrive(
                calendar,
                largest_event.of_earlier(&mut stream),
                (floor, usize::MAX),
                &mut stream,
                path,
            );
            path.pulses.retain(|storm| detail.earlier || storm.start + storm.hours > window);
        }
        self.arrive(self.calendar, largest_event, (floor, detail.most_pulses), stream, path);
        path.lay_out(Overlap::Max, |storm, pieces| self.trace(storm, floor, pieces));
    }

    fn draw_plain(&self, stream: &mut Stream, path: &mut SamplePath) {
        let whole = self.calendar.since_new();
        whole.poisson(self.count(whole), stream, |time, stream| {
            let (peak, duration) = (self.peak.draw_exactly(stream), self.duration.draw_exactly(stream));
            path.pulses.push(self.storm(time, peak, duration, stream));
        });
        path.lay_out(Overlap::Max, |storm, pieces| self.trace(storm, f64::NEG_INFINITY, pieces));
    }

    fn time_of_largest(&self, share: f64) -> Option<f64> {
        Some(self.calendar.time(self.calendar.open_hours() * share))
    }

    fn modulation(&self) -> Option<&Modulation> {
        Some(&self.modulation)
    }
}
