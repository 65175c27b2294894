//! The place that a history has reached in the path of one load.

use super::{Modulator, Sink, Span};
use crate::loads::{Modulation, Piece, SamplePath};

#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub index: usize,
    event: u32,
    pub loaded: bool,
}

/// What the other loads do until the next of them changes.
#[derive(Clone, Copy)]
pub struct Background {
    pub until: f64,
    /// Their sum if that is `steady`, and otherwise a bound on it.
    pub stress: f64,
    pub steady: bool,
    /// Whether a pulse is among them, so that no new event can start.
    pub in_event: bool,
}

impl Background {
    #[inline]
    pub fn add(&mut self, piece: &Piece, scale: f64, modulated: bool) {
        self.stress += (scale * piece.from).max(scale * piece.to);
        self.steady &= piece.from == piece.to;
        self.in_event |= piece.event != 0;
        if modulated && piece.from > 0.0 {
            self.until = 0.0;
        }
    }
}

impl Cursor {
    /// The place of a history that has come as far as `time`, where the load `acted` until then.
    pub fn reaching(path: &SamplePath, time: f64, acted: bool) -> Self {
        let index = path.pieces.partition_point(|piece| piece.end < time);
        match path.pieces.get(index).filter(|piece| acted && piece.start < time) {
            Some(piece) => Self { index, event: piece.event, loaded: true },
            None => Self { index, ..Self::default() },
        }
    }

    /// Moves on to the first piece that ends after `time`, and returns when the load next changes.
    #[inline]
    pub fn next_change(&mut self, path: &SamplePath, time: f64) -> f64 {
        while let Some(piece) = path.pieces.get(self.index) {
            if piece.end > time {
                return if piece.start > time { piece.start } else { piece.end };
            }
            self.index += 1;
        }
        f64::INFINITY
    }

    /// Notes that no piece acts. True if one did before.
    #[inline]
    pub fn leave(&mut self) -> bool {
        self.event = 0;
        std::mem::take(&mut self.loaded)
    }

    /// Notes that `piece` acts at `time`: whether that changes the load, and whether it continues an event.
    #[inline]
    pub fn enter(&mut self, piece: &Piece, time: f64) -> (bool, bool) {
        let changes = !self.loaded || (piece.start == time && !piece.repeats);
        let continues = piece.event != 0 && piece.event == self.event;
        (self.event, self.loaded) = (piece.event, true);
        (changes, continues)
    }

    /// Hands on the pieces from `time` that end before any other load changes, and returns the time reached. It stops
    /// at a piece that matters over a background that is not steady.
    #[inline]
    pub fn run(
        &mut self,
        (path, scale, modulation): (&SamplePath, f64, Option<&Modulation>),
        mut time: f64,
        Background { until, stress, steady, in_event }: Background,
        modulator: &mut Modulator<impl Sink>,
    ) -> f64 {
        self.next_change(path, time);
        for piece in &path.pieces[self.index..] {
            let (from, to) = (stress + scale * piece.from, stress + scale * piece.to);
            let in_doubt = !steady && (modulation.is_some() || modulator.keeps(from.max(to).max(stress)));
            if piece.end >= until || in_doubt || modulator.has_enough() {
                break;
            }
            let under = |start: f64, end: f64| Span { start, hours: end - start, from: stress, to: stress };
            if piece.start > time {
                if self.leave() && !in_event {
                    modulator.open_event();
                }
                modulator.span(under(time, piece.start));
            }
            if self.enter(piece, piece.start) == (true, false) && !in_event {
                modulator.open_event();
            }
            let span = under(piece.start, piece.end);
            match modulation.filter(|_| piece.from > 0.0) {
                Some(modulation) => modulator.modulation(span, modulation, scale * piece.from, piece.seed),
                None => modulator.span(Span { from, to, ..span }),
            }
            (time, self.index) = (piece.end, self.index + 1);
        }
        time
    }
}
