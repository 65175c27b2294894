//! The pulses of a train whose waits are exponential, drawn around its largest one.

use super::layout::Pulse;
use super::peaks::{Calendar, Count};
use super::{Detail, LargestEvent, PulseTrain, Rider, SamplePath};
use crate::distributions::{Distribution, Tail};
use crate::numerics::random::Stream;

pub(super) const RUNGS: usize = 32;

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

    pub fn calendar(&self) -> Calendar {
        self.calendar
    }

    /// Those of the magnitude and of the duration.
    pub fn distributions(&self) -> (&Distribution, &Distribution) {
        (&self.magnitude.distribution, &self.duration.distribution)
    }

    /// Every pulse of a Poisson train's calendar, not yet laid out.
    pub fn arrive(&self, largest_event: LargestEvent, stream: &mut Stream, path: &mut SamplePath) {
        self.around_largest(self.calendar, largest_event, stream, |each| {
            self.admit(each, 1.0, &mut 0.0, &mut path.pulses)
        });
    }

    /// Adds the earlier pulses to those, and lays them all out.
    pub fn complete(&self, largest_event: LargestEvent, stream: &Stream, path: &mut SamplePath) {
        self.arrive_earlier(largest_event, Detail::ALL, stream, path);
        self.lay_out(self.pack(stream), path);
    }

    /// The pulse that starts after `open` hours of season.
    pub fn pulse_at(&self, open: f64, rank: f64, duration: Tail) -> Pulse {
        self.pulse(self.calendar.time(open), self.level(rank), self.duration.at(duration))
    }
}
