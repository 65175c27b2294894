//! From pulses, which have a shape and may overlap, to the pieces of a path.

use serde::{Deserialize, Serialize};

use super::{Piece, SamplePath};

/// How a pulse rises and falls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// At its peak throughout.
    #[default]
    Rectangular,
    /// Peak in the middle.
    Triangular,
    /// Peak at the start.
    Falling,
    /// Peak at the end.
    Rising,
}

/// What pulses do where they overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Overlap {
    /// They add up.
    #[default]
    Add,
    /// The larger load governs.
    Max,
}

#[derive(Clone, Copy)]
pub struct Pulse {
    pub start: f64,
    pub hours: f64,
    pub peak: f64,
    pub seed: u64,
}

impl Shape {
    /// The pulse's pieces. With a `step`, a slope is a staircase whose top step is the peak.
    pub(super) fn trace(self, pulse: &Pulse, step: Option<f64>, period: f64, pieces: &mut Vec<Piece>) {
        let &Pulse { start, hours, peak, .. } = pulse;
        let mut slope = |start, end, from, to| {
            pieces.push(Piece { start, end, from, to, event: 0, repeats: false, seed: 0 })
        };
        let end = start + hours;
        match (self, step) {
            (Self::Rectangular, _) => slope(start, end, peak, peak),
            (Self::Falling, None) => slope(start, end, peak, 0.0),
            (Self::Rising, None) => slope(start, end, 0.0, peak),
            (Self::Triangular, None) => {
                slope(start, start + 0.5 * hours, 0.0, peak);
                slope(start + 0.5 * hours, end, peak, 0.0);
            }
            (_, Some(step)) => {
                let count = (hours / step).round();
                for k in (0..count as usize).map(|k| k as f64).take_while(|k| start + k * step < period) {
                    let level = match self {
                        Self::Falling => (count - k) / count,
                        Self::Rising => (k + 1.0) / count,
                        _ => (k + 1.0).min(count - k) / (0.5 * count).ceil(),
                    } * peak;
                    slope(start + k * step, start + (k + 1.0) * step, level, level);
                }
            }
        }
    }
}

impl SamplePath {
    /// Keeps the `count` largest pulses.
    pub(super) fn keep_largest(&mut self, count: usize) {
        if count < self.pulses.len() {
            self.pulses.select_nth_unstable_by(count, |a, b| b.peak.total_cmp(&a.peak));
            self.pulses.truncate(count);
        }
    }

    /// Turns the pulses into pieces. Pulses that overlap become one event.
    pub(super) fn lay_out(&mut self, overlap: Overlap, mut trace: impl FnMut(&Pulse, &mut Vec<Piece>)) {
        self.pulses.retain(|pulse| pulse.peak > 0.0 && pulse.hours > 0.0);
        self.pulses.sort_unstable_by(|a, b| a.start.total_cmp(&b.start));
        let (mut next, mut event) = (0, 0);
        while next < self.pulses.len() {
            let (first_pulse, first_piece) = (next, self.pieces.len());
            let mut end = f64::NEG_INFINITY;
            while let Some(pulse) =
                self.pulses.get(next).filter(|pulse| next == first_pulse || pulse.start < end)
            {
                trace(pulse, &mut self.pieces);
                end = end.max(pulse.start + pulse.hours);
                next += 1;
            }
            if next - first_pulse > 1 {
                let tangle = self.pieces.split_off(first_piece);
                untangle(tangle, overlap, &mut self.pieces);
            }
            event += 1;
            self.pieces[first_piece..].iter_mut().for_each(|piece| piece.event = event);
        }
    }
}

/// Combines pieces that overlap.
pub(super) fn untangle(mut tangle: Vec<Piece>, overlap: Overlap, pieces: &mut Vec<Piece>) {
    tangle.sort_by(|a, b| a.start.total_cmp(&b.start));
    let mut waiting = tangle.into_iter().peekable();
    let mut active: Vec<Piece> = Vec::new();
    let mut start = f64::NEG_INFINITY;
    loop {
        active.extend(std::iter::from_fn(|| waiting.next_if(|piece| piece.start <= start)));
        active.retain(|piece| piece.end > start);
        let Some(end) = active.iter().map(|p| p.end).chain(waiting.peek().map(|p| p.start)).reduce(f64::min)
        else {
            return;
        };
        if !active.is_empty() {
            match overlap {
                Overlap::Add => {
                    let sum = |time| active.iter().map(|piece| piece.at(time)).sum();
                    pieces.push(Piece {
                        start,
                        end,
                        from: sum(start),
                        to: sum(end),
                        event: 0,
                        repeats: false,
                        seed: 0,
                    });
                }
                Overlap::Max => envelope(&active, start, end, pieces),
            }
        }
        start = end;
    }
}

/// The upper envelope of pieces that all span `start` to `end`.
fn envelope(active: &[Piece], mut start: f64, end: f64, pieces: &mut Vec<Piece>) {
    let mut leader = active.iter().max_by(|a, b| a.at(start).total_cmp(&b.at(start)));
    while let Some(current) = leader {
        // Each new leader ends higher than the last, so this ends.
        let overtaking = active.iter().filter(|other| other.at(end) > current.at(end)).map(|other| {
            let (behind, ahead) =
                ((current.at(start) - other.at(start)).max(0.0), other.at(end) - current.at(end));
            (start + (end - start) * behind / (behind + ahead), other)
        });
        let change = overtaking.min_by(|a, b| a.0.total_cmp(&b.0));
        let until = change.map_or(end, |(time, _)| time.min(end));
        if until > start {
            pieces.push(Piece {
                start,
                end: until,
                from: current.at(start),
                to: current.at(until),
                ..*current
            });
        }
        (start, leader) = (until, change.map(|(_, other)| other));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::Stream;

    #[test]
    fn overlapping_triangles_combine_point_by_point() {
        let mut stream = Stream::new(5);
        let pulses: Vec<Pulse> = (0..30)
            .map(|_| Pulse {
                start: 90.0 * stream.uniform(),
                hours: 9.0 * stream.uniform(),
                peak: stream.uniform(),
                seed: 0,
            })
            .collect();
        for (overlap, combine) in
            [(Overlap::Add, (|a, b| a + b) as fn(f64, f64) -> f64), (Overlap::Max, f64::max)]
        {
            let mut path = SamplePath { pulses: pulses.clone(), ..SamplePath::default() };
            path.lay_out(overlap, |pulse, pieces| Shape::Triangular.trace(pulse, None, 100.0, pieces));
            assert!(path.pieces.windows(2).all(|pair| pair[0].end <= pair[1].start));
            for time in (0..1000).map(|_| 100.0 * stream.uniform()) {
                let each = pulses
                    .iter()
                    .map(|p| p.peak * (1.0 - (2.0 * (time - p.start) / p.hours - 1.0).abs()).max(0.0));
                let piece = path.pieces.iter().find(|piece| piece.start <= time && time < piece.end);
                assert!((piece.map_or(0.0, |piece| piece.at(time)) - each.fold(0.0, combine)).abs() < 1e-11);
            }
        }
    }
}
