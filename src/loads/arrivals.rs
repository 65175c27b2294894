//! The pulses of a train whose waits are exponential, drawn around its largest one.

use super::layout::Pulse;
use super::peaks::{Calendar, Count};
use super::{Detail, LargestEvent, PulseTrain, Rider, SamplePath};
use crate::distributions::{Distribution, Tail};
use crate::numerics::random::Stream;

pub(super) const RUNGS: usize = 32;
/// The rank of a pulse that is large enough to matter where it meets another.
const LARGE_RANK: f64 = 0.1;
/// The share of the lifetimes in which pulses may last longer than [`PulseTrain::most_hours`].
const UNHEARD_OF: f64 = 1e-13;

/// The time, the rank and the duration of a pulse.
pub(super) type Arrival = (f64, f64, f64);
const NO_PULSE: Arrival = (f64::INFINITY, 1.0, 0.0);

impl PulseTrain {
    /// A rank past which no pulse can matter, so that its magnitude need not be found.
    fn hidden_rank(&self, level: f64) -> f64 {
        if !self.never_adds() || self.proportional {
            return 1.0;
        }
        let ladder =
            self.ladder.get_or_init(|| std::array::from_fn(|k| self.level((k + 1) as f64 / RUNGS as f64)));
        (ladder.partition_point(|&rung| rung > level) + 1) as f64 / RUNGS as f64
    }

    /// Gives `arrive` the arrivals around the largest, which `largest_event` gives, in the order of time.
    #[inline]
    fn around_largest(
        &self,
        calendar: Calendar,
        mut largest_event: LargestEvent,
        stream: &mut Stream,
        mut arrive: impl FnMut(Arrival),
    ) {
        let mean_count = self.count(calendar);
        let top = Count::Poisson(mean_count).top_rank(largest_event.largest);
        if top >= 1.0 {
            return;
        }
        let top_time = calendar.time(calendar.open_hours() * largest_event.next_share(stream));
        let mut steered = [(top_time, top, self.duration.at(largest_event.duration)), NO_PULSE];
        let rider = largest_event.rider.map(|rider| (rider, self.rank_of(rider, top)));
        if let Some((Rider { start, end, .. }, rank)) = rider.filter(|each| each.1 < 1.0) {
            steered[1] = (start + (end - start) * stream.uniform(), rank, self.duration.draw(stream));
        }
        if steered[1].0 < steered[0].0 {
            steered.swap(0, 1);
        }
        calendar.poisson(mean_count * (1.0 - top), stream, |time, stream| {
            while steered[0].0 <= time {
                arrive(steered[0]);
                steered = [steered[1], NO_PULSE];
            }
            let rank = top + (1.0 - top) * stream.uniform();
            if !rider.is_some_and(|(rider, least)| rank < least && rider.covers(time)) {
                arrive((time, rank, self.duration.draw(stream)));
            }
        });
        steered.into_iter().filter(|each| each.0 < f64::INFINITY).for_each(arrive);
    }

    /// Adds the pulse of an arrival, unless its rank is `hidden`. `busy_until` is the end of the last pulse.
    #[inline]
    fn admit(
        &self,
        (time, rank, duration): Arrival,
        hidden: f64,
        busy_until: &mut f64,
        pulses: &mut Vec<Pulse>,
    ) {
        // Exponential gaps have no memory: they are Poisson arrivals, less those that meet a pulse.
        if !self.alternating || time >= *busy_until {
            let pulse = self.pulse(time, if rank < hidden { self.level(rank) } else { 0.0 }, duration);
            *busy_until = pulse.start + pulse.hours;
            if rank < hidden {
                pulses.push(pulse);
            }
        }
    }

    /// The mean number of pulses in a rider's spell.
    pub fn count_in(&self, rider: Rider) -> f64 {
        self.mean_count() * (rider.end - rider.start) / self.calendar.open_hours()
    }

    /// The rank of a rider, under a largest pulse of the rank `top`. It is 1 or more if there is none.
    pub fn rank_of(&self, rider: Rider, top: f64) -> f64 {
        top - rider.place.ln_cdf() / self.count_in(rider)
    }

    /// Poisson arrivals from the largest down, as far as `detail` asks.
    fn arrive_largest_first(
        &self,
        calendar: Calendar,
        mut largest_event: LargestEvent,
        detail: Detail,
        stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        let mut ranks = Count::Poisson(self.count(calendar)).descending(largest_event.largest);
        let mut duration = largest_event.duration;
        while let Some(rank) = ranks.next(stream) {
            let peak = self.level(rank);
            if peak <= detail.level.max(0.0) || path.pulses.len() == detail.most_pulses {
                break;
            }
            let start = calendar.time(calendar.open_hours() * largest_event.next_share(stream));
            path.pulses.push(self.pulse(start, peak, self.duration.at(duration)));
            duration = stream.tail();
        }
    }

    /// Every pulse that `detail` asks for, not yet laid out.
    pub(super) fn arrive_at_random(
        &self,
        event: LargestEvent,
        detail: Detail,
        stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        let mut busy_until = self.arrive_earlier(event, detail, stream, path);
        if self.peaks_at_largest() {
            return self.arrive_largest_first(self.calendar, event, detail, stream, path);
        }
        let hidden = self.hidden_rank(detail.level);
        self.around_largest(self.calendar, event, stream, |each| {
            self.admit(each, hidden, &mut busy_until, &mut path.pulses)
        });
    }

    /// Adds the pulses before the window, and returns the end of the last if pulses wait for each other.
    ///
    /// They are drawn from the window back, so that a later window has the same recent past as an earlier one.
    fn arrive_earlier(
        &self,
        event: LargestEvent,
        detail: Detail,
        stream: &Stream,
        path: &mut SamplePath,
    ) -> f64 {
        let Some((calendar, _)) = self.earlier else { return 0.0 };
        let mut stream = stream.fork(0);
        let event = event.of_earlier(&mut stream);
        if self.peaks_at_largest() {
            self.arrive_largest_first(calendar, event, detail, &mut stream, path);
            return 0.0;
        }
        let (open, hidden, mut busy_until) = (calendar.open_hours(), self.hidden_rank(detail.level), 0.0);
        path.arrivals.clear();
        self.around_largest(calendar, event, &mut stream, |each| path.arrivals.push(each));
        for &(time, rank, duration) in path.arrivals.iter().rev() {
            let mirrored = calendar.time(open - calendar.open_time(time));
            self.admit((mirrored, rank, duration), hidden, &mut busy_until, &mut path.pulses);
        }
        busy_until
    }

    /// The mean number of Poisson arrivals in a calendar.
    pub(super) fn count(&self, calendar: Calendar) -> f64 {
        self.poisson.map_or(0.0, |wait| calendar.open_hours() / wait)
    }

    pub fn mean_count(&self) -> f64 {
        self.count(self.calendar)
    }

    /// The time that the pulses of a Poisson train all but never pass together, by Chernoff's bound.
    pub fn most_hours(&self) -> f64 {
        if self.proportional || self.earlier.is_some() || self.lingering.is_some() {
            return f64::INFINITY;
        }
        // Each duration is rounded up to the end of its cell of ranks.
        let count = self.mean_count();
        let ranks = std::iter::successors(Some(1.0), |rank| Some(0.9 * rank));
        let longest =
            |rank: f64| self.duration.at(Tail::above(0.9 * rank)).max(0.0) + self.step.unwrap_or(0.0);
        let cells: Vec<_> = ranks
            .take_while(|rank| count * rank > UNHEARD_OF)
            .map(|rank| (0.1 * rank, longest(rank)))
            .collect();
        let bound = |rate: f64| {
            let growth: f64 = cells.iter().map(|(chance, hours)| chance * (rate * hours).exp_m1()).sum();
            (count * growth - UNHEARD_OF.ln()) / rate
        };
        (-16..4).map(|k| bound(1.4f64.powi(k) / self.duration.mean())).fold(f64::INFINITY, f64::min)
    }

    pub fn calendar(&self) -> Calendar {
        self.calendar
    }

    /// Those of the magnitude and of the duration.
    pub fn distributions(&self) -> (&Distribution, &Distribution) {
        (&self.magnitude.distribution, &self.duration.distribution)
    }

    /// About how long a large pulse lasts: its drawn duration times the first of these, and the second more.
    pub fn stretch(&self) -> (f64, f64) {
        let large = if self.proportional { self.level(LARGE_RANK).max(f64::MIN_POSITIVE) } else { 1.0 };
        (large, self.step.unwrap_or(0.0))
    }

    /// Every arrival of a Poisson train's calendar, as a pulse with its time and its duration as they are drawn.
    pub fn arrive(&self, largest_event: LargestEvent, stream: &mut Stream, path: &mut SamplePath) {
        self.around_largest(self.calendar, largest_event, stream, |(start, rank, hours)| {
            path.pulses.push(Pulse { start, hours, peak: self.level(rank), seed: 0 })
        });
    }

    /// The same for one arrival, after `open` hours of season.
    pub fn arrival_at(&self, open: f64, rank: f64, duration: Tail) -> Pulse {
        Pulse {
            start: self.calendar.time(open),
            hours: self.duration.at(duration),
            peak: self.level(rank),
            seed: 0,
        }
    }

    /// Makes pulses of those arrivals, adds the earlier ones, and lays them all out.
    pub fn complete(&self, largest_event: LargestEvent, stream: &Stream, path: &mut SamplePath) {
        let arrived = path.pulses.len();
        if self.alternating {
            path.pulses.sort_unstable_by(|a, b| a.start.total_cmp(&b.start));
        }
        let mut busy_until = self.arrive_earlier(largest_event, Detail::ALL, stream, path);
        for pulse in &mut path.pulses[..arrived] {
            if self.alternating && pulse.start < busy_until {
                pulse.peak = 0.0;
            } else {
                *pulse = self.pulse(pulse.start, pulse.peak, pulse.hours);
                busy_until = pulse.start + pulse.hours;
            }
        }
        self.lay_out(self.pack(stream), path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loads::{Pulses, YEAR};

    #[test]
    fn the_most_hours_of_like_pulses_lie_just_past_the_tail_of_their_count() {
        let text = r#"{"timing": {"interval": {"kind": "exponential", "mean": 8766}}, "magnitude": 1, "duration": 1}"#;
        let given: Pulses = serde_json::from_str(text).unwrap();
        let most = PulseTrain::new(&given, 50.0 * YEAR).unwrap().most_hours();
        let chance = |count: f64| (count * 50f64.ln() - 50.0 - libm::lgamma(count + 1.0)).exp();
        let beyond = |hours: f64| (1..200).map(|more| chance(hours.floor() + f64::from(more))).sum::<f64>();
        assert!(beyond(most) < UNHEARD_OF && beyond(0.9 * most) > UNHEARD_OF, "{most}");
    }
}
