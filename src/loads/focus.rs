//! A life that ends with one window of time.
//!
//! A process that is focused on a window draws its events in two groups: those that can act in the window, and the
//! earlier ones. Each group has a largest event of its own, so importance sampling can aim at the window whatever came
//! before it. The groups have separate random numbers, so a window has the same events at any place in the life.

use super::peaks::{Count, rank_bound};
use super::{Detail, LargestEvent, SamplePath};
use crate::distributions::Tail;
use crate::numerics::random::Stream;

/// The share of an event's durations that may pass [`Focus::lead`].
pub const LONGER_THAN_LEAD: f64 = 0.003;
/// A window that reaches into a place of a row by less than this share of it does so by rounding.
const ROUNDING: f64 = 1e-9;

/// A window, by a process's own clock.
#[derive(Clone, Copy)]
pub struct Focus {
    pub start: f64,
    pub end: f64,
    /// Events that begin up to so long before the window belong to its group. The choice moves no probability.
    pub lead: f64,
}

impl Focus {
    /// It may lie before time 0. The events until then are drawn and dropped, so that the first window of a life has
    /// the same events as a later one.
    pub fn lead_start(self) -> f64 {
        self.start - self.lead
    }
}

/// Places of equal length that each hold an independent value, such as slots or years.
#[derive(Clone, Copy)]
pub struct Row {
    /// The places that end before the window.
    pub earlier: usize,
    /// Those that follow them.
    pub count: usize,
}

impl Row {
    /// The places of a whole life that is `places` long.
    pub fn whole(places: f64) -> Self {
        Self { earlier: 0, count: Self::between(0.0, places).count.max(1) }
    }

    /// For a window whose ends are given in places.
    pub fn between(start: f64, end: f64) -> Self {
        let earlier = (start + ROUNDING) as usize;
        Self { earlier, count: ((end - ROUNDING).ceil() as usize).saturating_sub(earlier) }
    }

    pub fn all(self) -> usize {
        self.earlier + self.count
    }

    /// The rank of the largest value in the window, if it has a place.
    pub fn top_rank(self, place: Tail) -> Option<f64> {
        (self.count > 0).then(|| Count::Exactly(self.count).top_rank(place))
    }

    /// At most that rank.
    #[inline]
    pub fn rank_bound(self, place: Tail) -> Option<f64> {
        (self.count > 0).then(|| rank_bound(place, self.count as f64))
    }

    pub fn earlier_rank(self, place: Tail) -> Option<f64> {
        (self.earlier > 0).then(|| Count::Exactly(self.earlier).top_rank(place))
    }

    /// Gives `take` the place, the rank and the level of each value that `detail` asks for, in no order of time.
    #[inline]
    pub fn descend(
        self,
        (event, detail): (LargestEvent, Detail),
        stream: &mut Stream,
        path: &mut SamplePath,
        level: impl Fn(f64) -> f64,
        mut take: impl FnMut((usize, f64, f64), &mut Stream, &mut SamplePath),
    ) {
        let mut group = |first: usize, count: usize, mut event: LargestEvent, stream: &mut Stream| {
            path.free_all_slots(count);
            let mut ranks = Count::Exactly(count).descending(event.largest);
            for _ in 0..detail.most_pulses.min(count) {
                let Some(rank) = ranks.next(stream) else { break };
                let level = level(rank);
                if level <= detail.level.max(0.0) {
                    break;
                }
                let place = first + path.take_slot(count, &mut event, stream);
                take((place, rank, level), stream, path);
            }
        };
        if self.earlier > 0 && detail.earlier {
            let mut stream = stream.fork(0);
            group(0, self.earlier, event.of_earlier(&mut stream), &mut stream);
        }
        group(self.earlier, self.count, event, stream);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_has_every_place_that_it_reaches_into() {
        let places = |start, end| {
            let row = Row::between(start, end);
            row.earlier..row.all()
        };
        assert_eq!(places(3.0 - 1e-12, 4.0 + 1e-12), 3..4);
        assert_eq!(places(2.9, 4.1), 2..5);
        assert!(places(3.0, 3.0).is_empty());
    }
}
