//! One process over one lifetime.

use super::arrivals::Arrival;
use super::layout::Pulse;

/// A stretch of time over which a load is constant or moves steadily.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    pub start: f64,
    pub end: f64,
    pub from: f64,
    pub to: f64,
    /// Shared by the pieces of one pulse, or of pulses that overlap. 0 for a load that is not a pulse.
    pub event: u32,
    /// Whether it only carries on the cycle of the piece before, and so is no change of load.
    pub repeats: bool,
    /// Decides the piece's gusts, if its process has any.
    pub seed: u64,
}

impl Piece {
    pub fn flat(start: f64, end: f64, level: f64, event: u32) -> Self {
        Self { start, end, from: level, to: level, event, repeats: false, seed: 0 }
    }

    #[inline]
    pub fn at(&self, time: f64) -> f64 {
        if self.from == self.to {
            return self.from;
        }
        self.from + (self.to - self.from) * (time - self.start) / (self.end - self.start)
    }

    pub fn top(&self) -> f64 {
        self.from.max(self.to)
    }
}

/// Pieces in the order of time, none overlapping, with no load between them. The other fields are room to
/// work in, kept from one lifetime to the next.
#[derive(Default)]
pub struct SamplePath {
    pub pieces: Vec<Piece>,
    pub pulses: Vec<Pulse>,
    pub(super) arrivals: Vec<Arrival>,
    pub(super) taken: Vec<u64>,
}

impl SamplePath {
    #[inline]
    pub fn delay(&mut self, hours: f64) {
        if hours != 0.0 {
            self.pieces
                .iter_mut()
                .for_each(|piece| (piece.start, piece.end) = (piece.start + hours, piece.end + hours));
        }
    }

    /// The pieces that act from `start` to `end`.
    #[inline]
    pub fn between(&self, start: f64, end: f64) -> impl Iterator<Item = &Piece> {
        let later = &self.pieces[self.pieces.partition_point(|piece| piece.end <= start)..];
        later.iter().take_while(move |piece| piece.start < end)
    }

    /// The largest load from `start` to `end`, or a little more where a piece slopes.
    #[inline]
    pub fn top_between(&self, start: f64, end: f64) -> f64 {
        self.between(start, end).map(Piece::top).fold(0.0, f64::max)
    }

    pub fn clear(&mut self) {
        self.pieces.clear();
        self.pulses.clear();
    }
}
