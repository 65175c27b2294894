//! The load with which a known past ends. It stays until its process changes it.

use super::KnownSteps;
use super::layout::{Overlap, untangle};
use super::sample_path::{Piece, SamplePath};
use crate::distributions::{Distribution, Tail};
use crate::numerics::random::Stream;

/// The event of a load that lingers, and of all that it meets.
const EVENT: u32 = u32::MAX;

/// What a process is told of the past that it takes over from.
#[derive(Clone, Copy)]
pub struct Handover<'a> {
    pub past: &'a KnownSteps,
    /// Today, by the process's own clock.
    pub time: f64,
    /// The process's load for one unit of that past.
    pub scale: f64,
}

impl Handover<'_> {
    /// For a load that is always there, and has lasted since its last change.
    pub fn value(self) -> Lingering {
        self.lingering(self.past.last_load(), self.past.hours_unchanged())
    }

    /// For a load that acts in cycles, and may be between two of them today.
    pub fn cycle(self, hours: f64) -> Lingering {
        let load = self.past.largest_in_last(hours);
        self.lingering(load, self.past.hours_since_other_than(load))
    }

    /// For a pulse, which has lasted since there was no load.
    pub fn pulse(self) -> Lingering {
        self.lingering(self.past.last_load(), self.past.hours_loaded())
    }

    fn lingering(self, load: f64, lasted: f64) -> Lingering {
        Lingering { time: self.time, load: self.scale * load, lasted }
    }
}

#[derive(Clone, Copy)]
pub struct Lingering {
    /// Today, by the process's own clock.
    pub time: f64,
    pub load: f64,
    /// The hours for which it has been there.
    pub lasted: f64,
}

impl Lingering {
    /// When it ends, if its whole duration is `hours` times a draw from `duration`. One that has outlasted every
    /// duration is taken to have been renewed.
    pub fn end(self, duration: &Distribution, hours: f64, stream: &mut Stream) -> f64 {
        let lasted = self.lasted / hours;
        let left = match (duration, duration.tails(lasted).1) {
            (Distribution::Fixed(whole), _) => whole - lasted % whole,
            (Distribution::Exponential { scale }, _) => scale * stream.exponential(),
            (_, longer) if longer > 1e-200 => {
                duration.quantile(Tail::above(longer * stream.uniform())) - lasted
            }
            _ => duration.quantile(stream.tail()),
        };
        self.time + hours * left.max(0.0)
    }

    pub fn until(self, end: f64) -> Vec<Piece> {
        let there = self.load > 0.0 && end > self.time;
        there.then(|| Piece::flat(self.time, end, self.load, 0)).into_iter().collect()
    }
}

impl SamplePath {
    /// Lays `pack`, whose pieces are in the order of time, over the path.
    pub(super) fn overlay(&mut self, mut pack: Vec<Piece>, overlap: Overlap) {
        let (Some(&Piece { start, .. }), Some(&Piece { end, .. })) = (pack.first(), pack.last()) else {
            return;
        };
        let later = self.pieces.split_off(self.pieces.partition_point(|piece| piece.start < end));
        let first = self.pieces.partition_point(|piece| piece.end <= start);
        pack.extend(self.pieces.drain(first..));
        untangle(pack, overlap, &mut self.pieces);
        self.pieces[first..].iter_mut().for_each(|piece| piece.event = EVENT);
        self.pieces.extend(later);
    }

    /// Cuts the piece that `time` lies in, and returns the place of the first piece from then on.
    pub(super) fn cut_at(&mut self, time: f64) -> usize {
        let place = self.pieces.partition_point(|piece| piece.end <= time);
        let Some(&piece) = self.pieces.get(place).filter(|piece| piece.start < time) else { return place };
        self.pieces[place] = Piece { end: time, to: piece.at(time), ..piece };
        self.pieces.insert(place + 1, Piece { start: time, from: piece.at(time), ..piece });
        place + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_left_of_a_duration_allows_for_what_has_passed() {
        let (load, mut stream) = (Lingering { time: 100.0, load: 1.0, lasted: 7.0 }, Stream::new(1));
        assert_eq!(load.end(&Distribution::Fixed(10.0), 1.0, &mut stream), 103.0);
        let ends: Vec<f64> = (0..4000)
            .map(|_| load.end(&Distribution::Uniform { low: 0.0, high: 10.0 }, 1.0, &mut stream))
            .collect();
        let error = 3.0 / (12.0 * 4000f64).sqrt();
        assert!((ends.iter().sum::<f64>() / 4000.0 - 101.5).abs() < 4.0 * error);
    }

    #[test]
    fn a_pack_adds_to_the_pieces_that_it_meets() {
        let pieces = vec![Piece::flat(1.0, 3.0, 1.0, 1), Piece::flat(5.0, 6.0, 1.0, 2)];
        let mut path = SamplePath { pieces, ..SamplePath::default() };
        path.overlay(Lingering { time: 2.0, load: 2.0, lasted: 0.0 }.until(4.0), Overlap::Add);
        let found: Vec<_> = path.pieces.iter().map(|piece| (piece.start, piece.from)).collect();
        assert_eq!(found, [(1.0, 1.0), (2.0, 3.0), (3.0, 2.0), (5.0, 1.0)]);
    }
}
