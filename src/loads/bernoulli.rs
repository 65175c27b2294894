//! Rectangular pulses in the fixed slots of a season, from the distribution of the annual maximum.
//!
//! Eq. 4 of Ellingwood et al. (1988), solved: with n slots and u uniform, a slot is empty if u < 1 − p and
//! otherwise carries F⁻¹(uⁿ).

use serde::{Deserialize, Serialize};

use super::peaks::{Calendar, Count, rank_bound};
use super::{Detail, LargestEvent, Piece, Process, SamplePath, YEAR};
use crate::distributions::{QuantileTable, Quantity, Tail};
use crate::error::{Result, require};
use crate::numerics::random::Stream;

/// The description of pulses in the slots of a season.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bernoulli {
    /// The distribution of a year's largest pulse.
    pub annual_max: Quantity,
    /// n, the slots of a season.
    pub pulses_per_year: u32,
    /// The length of a season.
    pub season: f64,
    /// p, the probability that a slot has load.
    pub probability: f64,
}

pub(super) struct Slots {
    magnitude: QuantileTable,
    probability: f64,
    per_year: usize,
    length: f64,
    count: usize,
}

impl Slots {
    pub fn new(given: &Bernoulli, period: f64) -> Result<Self> {
        let p = given.probability;
        require("probability", p, p > 0.0 && p <= 1.0, "above 0 and at most 1")?;
        let per_year = f64::from(given.pulses_per_year);
        require("pulses_per_year", per_year, per_year >= 1.0, "at least 1")?;
        let calendar = Calendar::new(Some(given.season), period)?;
        let length = calendar.season / per_year;
        let annual_max = given.annual_max.resolve("annual_max")?;
        Ok(Self {
            magnitude: QuantileTable::new(move |u| {
                annual_max.quantile(Tail::from_ln_cdf(per_year * u.ln_cdf()))
            }),
            probability: p,
            per_year: given.pulses_per_year as usize,
            length,
            count: ((calendar.open_hours() / length - 1e-9).ceil() as usize).max(1),
        })
    }

    #[inline]
    fn level(&self, rank: f64) -> f64 {
        if rank < self.probability { self.magnitude.at(Tail::above(rank)).max(0.0) } else { 0.0 }
    }

    fn piece(&self, slot: usize, level: f64) -> Piece {
        let (year, place) = ((slot / self.per_year) as f64 * YEAR, (slot % self.per_year) as f64);
        Piece::flat(year + place * self.length, year + (place + 1.0) * self.length, level, slot as u32 + 1)
    }
}

impl Process for Slots {
    fn largest(&self, place: Tail) -> Option<f64> {
        Some(self.level(Count::Exactly(self.count).top_rank(place)))
    }

    fn ceiling(&self, place: Tail) -> f64 {
        self.level(rank_bound(place, self.count as f64))
    }

    fn peaks_at_largest(&self) -> bool {
        true
    }

    fn draw(
        &self,
        mut largest_event: LargestEvent,
        detail: Detail,
        stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        path.free_all_slots(self.count);
        let mut ranks = Count::Exactly(self.count).descending(largest_event.largest);
        while let Some(rank) = ranks.next(stream) {
            let level = self.level(rank);
            if level <= detail.level.max(0.0) || path.pieces.len() == detail.most_pulses {
                break;
            }
            let slot = path.take_slot(self.count, &mut largest_event, stream);
            path.pieces.push(self.piece(slot, level));
        }
        path.pieces.sort_unstable_by_key(|piece| piece.event);
    }

    fn draw_plain(&self, stream: &mut Stream, path: &mut SamplePath) {
        for slot in 0..self.count {
            let u = stream.tail();
            let level = if u.sf() < self.probability { self.magnitude.exact(u) } else { 0.0 };
            if level > 0.0 {
                path.pieces.push(self.piece(slot, level));
            }
        }
    }

    fn time_of_largest(&self, share: f64) -> Option<f64> {
        Some(self.piece((share * self.count as f64) as usize, 0.0).start)
    }

    fn pieces(&self) -> f64 {
        self.count as f64
    }
}
