//! A load whose course is known: the past of an existing member, or a proof load.

use serde::{Deserialize, Serialize};

use super::{Detail, LargestEvent, Piece, Process, SamplePath};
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

pub struct KnownSteps {
    pub start: f64,
    pieces: Vec<Piece>,
    block_tops: Vec<f64>,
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
        let block_tops: Vec<f64> =
            pieces.chunks(BLOCK).map(|block| block.iter().map(Piece::top).fold(0.0, f64::max)).collect();
        Ok(Self { start: time, top: block_tops.iter().copied().fold(0.0, f64::max), pieces, block_tops })
    }
}

impl Process for KnownSteps {
    fn dimensions(&self) -> usize {
        0
    }

    fn largest(&self, _place: Tail) -> Option<f64> {
        Some(self.top)
    }

    fn ceiling(&self, _place: Tail) -> f64 {
        self.top
    }

    fn peaks_at_largest(&self) -> bool {
        true
    }

    fn draw(
        &self,
        _largest_event: LargestEvent,
        detail: Detail,
        _stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        let blocks = self.pieces.chunks(BLOCK).zip(&self.block_tops).filter(|(_, top)| **top > detail.level);
        path.pieces.extend(blocks.flat_map(|(block, _)| block).filter(|piece| piece.top() > detail.level));
    }

    fn draw_plain(&self, _stream: &mut Stream, path: &mut SamplePath) {
        path.pieces.extend(&self.pieces);
    }

    fn is_pulsed(&self) -> bool {
        false
    }

    fn pieces(&self) -> f64 {
        self.pieces.len() as f64
    }
}
