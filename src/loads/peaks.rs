//! The largest of many events, and the rest in descending order.
//!
//! An event's *rank* is the probability that another would be larger. Ranks are uniform whatever the
//! distribution, so all the order statistics are worked out on them.

use super::sample_path::SamplePath;
use super::{Focus, LargestEvent, YEAR};
use crate::distributions::Tail;
use crate::error::{Result, require};
use crate::numerics::random::Stream;
use crate::numerics::special::saturation;

/// The law of the number of events in a lifetime.
#[derive(Clone, Copy)]
pub enum Count {
    Exactly(usize),
    Poisson(f64),
}

impl Count {
    pub fn mean(self) -> f64 {
        match self {
            Self::Exactly(count) => count as f64,
            Self::Poisson(mean) => mean,
        }
    }

    /// The rank of the largest event; 1 or more if there is none.
    pub fn top_rank(self, place: Tail) -> f64 {
        match self {
            Self::Exactly(count) => saturation(-place.ln_cdf() / count as f64),
            Self::Poisson(mean) => -place.ln_cdf() / mean,
        }
    }

    /// The ranks from the largest event down.
    pub fn descending(self, place: Tail) -> Descending {
        Descending { left: self, rank: self.top_rank(place), started: false }
    }
}

/// At most the rank of the largest of `mean_count` events, whatever the law of their count, and close to it
/// in the upper tail. It takes no logarithm.
#[inline]
pub fn rank_bound(place: Tail, mean_count: f64) -> f64 {
    (place.sf() / mean_count).min(1.0)
}

pub struct Descending {
    left: Count,
    rank: f64,
    started: bool,
}

impl Descending {
    #[inline]
    pub fn next(&mut self, stream: &mut Stream) -> Option<f64> {
        if std::mem::replace(&mut self.started, true) {
            match &mut self.left {
                Count::Exactly(0 | 1) => return None,
                Count::Exactly(count) => {
                    *count -= 1;
                    self.rank += (1.0 - self.rank) * saturation(stream.exponential() / *count as f64);
                }
                Count::Poisson(mean) => self.rank += stream.exponential() / *mean,
            }
        }
        (self.rank < 1.0).then_some(self.rank)
    }
}

/// The time in which events can start: the first `season` hours of each year, until `period`.
#[derive(Clone, Copy, PartialEq)]
pub struct Calendar {
    pub season: f64,
    pub period: f64,
    /// The hours of season that pass before it starts.
    skipped: f64,
}

impl Calendar {
    pub fn new(season: Option<f64>, period: f64) -> Result<Self> {
        let season = season.unwrap_or(YEAR);
        require("season", season / 24.0, season > 0.0 && season <= YEAR, "above 0 and at most 365.25 days")?;
        Ok(Self { season, period, skipped: 0.0 })
    }

    /// The calendars of the earlier events, and of those that can act in the window.
    pub fn split(self, focus: Focus) -> (Self, Self) {
        let earlier = Self { period: focus.lead_start().max(0.0), skipped: 0.0, ..self };
        (earlier, Self { period: focus.end, skipped: self.open_until(focus.lead_start()), ..self })
    }

    /// The same calendar from time 0.
    pub fn since_new(self) -> Self {
        Self { skipped: 0.0, ..self }
    }

    /// The hours of season from time 0 until `time`.
    pub fn open_until(self, time: f64) -> f64 {
        let years = (time / YEAR).floor();
        years * self.season + (time - years * YEAR).min(self.season)
    }

    pub fn open_hours(self) -> f64 {
        (self.open_until(self.period) - self.skipped).max(0.0)
    }

    /// The time at which `open` of its hours have passed.
    pub fn time(self, open: f64) -> f64 {
        let open = open + self.skipped;
        if self.season == YEAR { open } else { open + (open / self.season).floor() * (YEAR - self.season) }
    }

    /// The inverse of [`Self::time`].
    pub fn open_time(self, time: f64) -> f64 {
        (if self.season == YEAR { time } else { time - (time / YEAR).floor() * (YEAR - self.season) })
            - self.skipped
    }

    /// Calls `arrive` at each time of a Poisson process with `mean_count` events.
    pub fn poisson(self, mean_count: f64, stream: &mut Stream, mut arrive: impl FnMut(f64, &mut Stream)) {
        let total = self.open_hours();
        let mean_interval = total / mean_count;
        let mut open = mean_interval * stream.exponential();
        while open < total {
            arrive(self.time(open), stream);
            open += mean_interval * stream.exponential();
        }
    }
}

impl SamplePath {
    pub(super) fn free_all_slots(&mut self, count: usize) {
        self.taken.clear();
        self.taken.resize(count.div_ceil(64), 0);
    }

    /// One of the slots not yet taken.
    #[inline]
    pub(super) fn take_slot(&mut self, count: usize, event: &mut LargestEvent, stream: &mut Stream) -> usize {
        loop {
            let slot = event.next_slot(count, stream);
            let (word, bit) = (&mut self.taken[slot / 64], 1 << (slot % 64));
            if *word & bit == 0 {
                *word |= bit;
                return slot;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn descending_ranks_are_uniform_order_statistics() {
        let (mut stream, runs) = (Stream::new(3), 20_000);
        let mut sums = [0.0; 4];
        for _ in 0..runs {
            let mut ranks = Count::Exactly(4).descending(stream.tail());
            sums.iter_mut().for_each(|sum| *sum += ranks.next(&mut stream).unwrap());
            assert!(ranks.next(&mut stream).is_none());
        }
        for (k, sum) in sums.iter().enumerate() {
            let mean = (k + 1) as f64 / 5.0;
            let error = (mean * (1.0 - mean) / 6.0 / runs as f64).sqrt();
            assert!((sum / runs as f64 - mean).abs() < 4.0 * error);
        }
    }

    #[test]
    fn the_bound_never_passes_the_rank() {
        let mut stream = Stream::new(4);
        for count in [Count::Exactly(1), Count::Exactly(300), Count::Poisson(0.3), Count::Poisson(60.0)] {
            for place in (0..1000).map(|_| stream.tail()) {
                assert!(rank_bound(place, count.mean()) <= count.top_rank(place) * (1.0 + 1e-12));
            }
        }
    }
}
