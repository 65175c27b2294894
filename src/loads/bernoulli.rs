//! Rectangular pulses in the fixed slots of a season, from the distribution of the annual maximum.
//!
//! Eq. 4 of Ellingwood et al. (1988), solved: with n slots and u uniform, a slot is empty if u < 1 − p and
//! otherwise carries F⁻¹(uⁿ).

use serde::{Deserialize, Serialize};

use super::focus::Row;
use super::lingering::Lingering;
use super::peaks::Calendar;
use super::{Detail, Focus, Handover, LargestEvent, Outline, Overlap, Piece, Process, SamplePath, YEAR};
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

#[derive(Clone)]
pub(super) struct Slots {
    magnitude: QuantileTable,
    probability: f64,
    per_year: usize,
    length: f64,
    calendar: Calendar,
    row: Row,
    lingering: Option<Lingering>,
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
            calendar,
            row: Row::whole(calendar.open_hours() / length),
            lingering: None,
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

    /// Today's load lies until its slot ends, or for one slot outside the season. A larger pulse takes its place.
    fn add_lingering(&self, path: &mut SamplePath) {
        let Some(lingering) = self.lingering else { return };
        let slot = self.piece(self.row_between(lingering.time, lingering.time).earlier, 0.0);
        path.overlay(lingering.until(slot.end.min(lingering.time + self.length)), Overlap::Max);
    }

    fn row_between(&self, start: f64, end: f64) -> Row {
        Row::between(
            self.calendar.open_until(start) / self.length,
            self.calendar.open_until(end) / self.length,
        )
    }
}

impl Process for Slots {
    fn outline(&self) -> Outline {
        Outline::of_pulses(self.row.all() as f64)
    }

    fn largest(&self, place: Tail) -> Option<f64> {
        Some(self.row.top_rank(place).map_or(0.0, |rank| self.level(rank)))
    }

    fn ceiling(&self, place: Tail) -> f64 {
        self.row.rank_bound(place).map_or(0.0, |rank| self.level(rank))
    }

    fn focused(&self, focus: Focus) -> Box<dyn Process> {
        Box::new(Self { row: self.row_between(focus.start, focus.end), ..self.clone() })
    }

    fn earlier_largest(&self, place: Tail) -> f64 {
        self.row.earlier_rank(place).map_or(0.0, |rank| self.level(rank))
    }

    fn take_over(&mut self, handover: Handover) -> f64 {
        self.lingering.insert(handover.pulse()).load
    }

    fn draw(&self, largest_event: LargestEvent, detail: Detail, stream: &mut Stream, path: &mut SamplePath) {
        self.row.descend(
            (largest_event, detail),
            stream,
            path,
            |rank| self.level(rank),
            |(slot, _, level), _, path| path.pieces.push(self.piece(slot, level)),
        );
        path.pieces.sort_unstable_by_key(|piece| piece.event);
        self.add_lingering(path);
    }

    fn draw_plain(&self, stream: &mut Stream, path: &mut SamplePath) {
        for slot in 0..self.row.all() {
            let u = stream.tail();
            let level = if u.sf() < self.probability { self.magnitude.exact(u) } else { 0.0 };
            if level > 0.0 {
                path.pieces.push(self.piece(slot, level));
            }
        }
        self.add_lingering(path);
    }

    fn time_of_largest(&self, share: f64) -> Option<f64> {
        Some(self.piece(self.row.earlier + (share * self.row.count as f64) as usize, 0.0).start)
    }
}
