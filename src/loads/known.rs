//! A load whose course is known: the past of an existing member, or a proof load.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Detail, Focus, LargestEvent, Outline, Piece, Process, SamplePath};
use crate::distributions::Tail;
use crate::error::{Result, invalid, non_negative};
use crate::numerics::random::Stream;

/// Pieces are passed over so many at a time. A summer of daily steps is then a few comparisons.
const BLOCK: usize = 32;

/// The description of known steps of load, one after another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Known {
    /// When the last step ends.
    pub end: f64,
    /// The length of each step.
    pub hours: Vec<f64>,
    /// The load at the start and at the end of each.
    pub values: Vec<[f64; 2]>,
}

#[derive(Clone)]
pub struct KnownSteps {
    pub start: f64,
    pub end: f64,
    pieces: Arc<[Piece]>,
    block_tops: Arc<[f64]>,
    /// The start of the window, if it is focused on one.
    window: f64,
    /// Its largest load from then on, and before.
    earlier_top: f64,
    top: f64,
}

impl KnownSteps {
    pub fn new(given: &Known) -> Result<Self> {
        if given.hours.len() != given.values.len() {
            return invalid("a known history needs a value for each step");
        }
        let mut numbers = given.hours.iter().chain(given.values.iter().flatten());
        numbers
            .try_for_each(|&value| non_negative("every load and duration of the past", value).map(drop))?;
        // From the end back, so that rounding cannot move today.
        let (mut pieces, mut time, mut event) = (Vec::<Piece>::new(), given.end, 0);
        for (&hours, &[from, to]) in given.hours.iter().zip(&given.values).rev() {
            let (start, end) = (time - hours, time);
            time = start;
            match pieces.last_mut().filter(|next| next.start == end) {
                _ if start == end || from.max(to) == 0.0 => {}
                Some(next) if [from, to, next.to] == [next.from; 3] => next.start = start,
                next => {
                    // An event lasts while the load is there.
                    event += u32::from(next.is_none_or(|next| next.from == 0.0 || to == 0.0));
                    pieces.push(Piece { to, ..Piece::flat(start, end, from, event) });
                }
            }
        }
        pieces.reverse();
        let block_tops: Arc<[f64]> = pieces.chunks(BLOCK).map(top_of).collect();
        let (top, end) = (top_of(&pieces), given.end);
        Ok(Self { start: time, end, pieces: pieces.into(), block_tops, window: 0.0, earlier_top: 0.0, top })
    }

    pub fn last_load(&self) -> f64 {
        self.pieces.last().filter(|last| last.end == self.end).map_or(0.0, |last| last.to)
    }

    /// For how long it has had its last value.
    pub fn hours_unchanged(&self) -> f64 {
        match self.pieces.last() {
            None => self.end - self.start,
            Some(last) if last.end < self.end => self.end - last.end,
            Some(last) if last.from == last.to => self.end - last.start,
            Some(_) => 0.0,
        }
    }

    /// The time since it was last zero.
    pub fn hours_loaded(&self) -> f64 {
        let Some(last) = self.pieces.last().filter(|_| self.last_load() > 0.0) else { return 0.0 };
        let event = self.pieces.iter().rev().take_while(|piece| piece.event == last.event);
        event.last().map_or(0.0, |first| self.end - first.start)
    }

    /// The time since it last had a load other than `load`, pauses aside.
    pub fn hours_since_other_than(&self, load: f64) -> f64 {
        self.end - self.pieces.iter().rfind(|piece| piece.top() != load).map_or(self.start, |other| other.end)
    }

    pub fn largest_in_last(&self, hours: f64) -> f64 {
        top_of(&self.pieces[self.first_after(self.end - hours)..])
    }

    /// The place of the first piece that ends after `time`.
    fn first_after(&self, time: f64) -> usize {
        self.pieces.partition_point(|piece| piece.end <= time)
    }
}

fn top_of(pieces: &[Piece]) -> f64 {
    pieces.iter().map(Piece::top).fold(0.0, f64::max)
}

impl Process for KnownSteps {
    fn outline(&self) -> Outline {
        Outline { dimensions: 0, is_pulsed: false, ..Outline::of_pulses(self.pieces.len() as f64) }
    }

    fn largest(&self, _place: Tail) -> Option<f64> {
        Some(self.top)
    }

    fn ceiling(&self, _place: Tail) -> f64 {
        self.top
    }

    fn focused(&self, focus: Focus) -> Box<dyn Process> {
        let begun = |time: f64| self.pieces.partition_point(|piece| piece.start < time);
        let (first, last) = (self.first_after(focus.start), begun(focus.end));
        Box::new(Self {
            window: focus.start,
            top: top_of(&self.pieces[first.min(last)..last]),
            earlier_top: top_of(&self.pieces[..begun(focus.start)]),
            ..self.clone()
        })
    }

    fn earlier_largest(&self, _place: Tail) -> f64 {
        self.earlier_top
    }

    fn draw(
        &self,
        _largest_event: LargestEvent,
        detail: Detail,
        _stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        let skipped = if detail.earlier { 0 } else { self.first_after(self.window) / BLOCK };
        let blocks = self.pieces.chunks(BLOCK).zip(&*self.block_tops).skip(skipped);
        let blocks = blocks.filter(|(_, top)| **top > detail.level);
        path.pieces.extend(blocks.flat_map(|(block, _)| block).filter(|piece| piece.top() > detail.level));
    }

    fn draw_plain(&self, _stream: &mut Stream, path: &mut SamplePath) {
        path.pieces.extend_from_slice(&self.pieces);
    }
}
