//! A record's own winters, one drawn for each year.

use serde::{Deserialize, Serialize};

use super::peaks::{Count, rank_bound};
use super::{Detail, LargestEvent, Piece, Process, SamplePath, YEAR};
use crate::distributions::{Quantity, Tail, Variable};
use crate::error::{Result, invalid, non_negative, positive, require};
use crate::numerics::random::Stream;

/// The description of resampled winters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ResampledWinters {
    /// The load in each step of each winter.
    pub winters: Vec<Vec<f64>>,
    /// The length of a step.
    pub step: f64,
    /// If given, each year's winter is scaled so that its peak is a draw from this.
    #[serde(default)]
    pub annual_max: Option<Quantity>,
}

struct Winter {
    peak: f64,
    pieces: Vec<Piece>,
}

pub(super) struct Winters {
    /// From the largest peak down.
    winters: Vec<Winter>,
    annual_max: Option<Variable>,
    years: usize,
}

impl Winter {
    fn new(loads: &[f64], step: f64) -> Result<Self> {
        let days = loads.len() as f64 * step / 24.0;
        require("the length of a winter in days", days, days * 24.0 <= YEAR, "at most 365.25")?;
        let (mut pieces, mut event) = (Vec::<Piece>::new(), 0);
        for (k, &load) in loads.iter().enumerate() {
            let (start, end) = (k as f64 * step, (k + 1) as f64 * step);
            match pieces.last_mut().filter(|last| last.end == start) {
                _ if non_negative("every load of winters", load)? == 0.0 => {}
                Some(last) if last.from == load => last.end = end,
                last => {
                    event += u32::from(last.is_none());
                    pieces.push(Piece::flat(start, end, load, event));
                }
            }
        }
        Ok(Self { peak: loads.iter().copied().fold(0.0, f64::max), pieces })
    }
}

impl Winters {
    pub fn new(given: &ResampledWinters, period: f64) -> Result<Self> {
        let step = positive("step", given.step)?;
        let mut winters: Vec<Winter> =
            given.winters.iter().map(|loads| Winter::new(loads, step)).collect::<Result<_>>()?;
        winters.sort_by(|a, b| b.peak.total_cmp(&a.peak));
        if !winters.first().is_some_and(|winter| winter.peak > 0.0) {
            return invalid(format!("winters must hold some load, got none in {} winters", winters.len()));
        }
        let annual_max = given.annual_max.as_ref().map(|given| given.resolve("annual_max")).transpose()?;
        Ok(Self {
            winters,
            annual_max: annual_max.map(Variable::from),
            years: ((period / YEAR - 1e-9).ceil() as usize).max(1),
        })
    }

    /// The winter of that rank, so that a deep winter keeps the shape of one.
    fn winter(&self, rank: f64) -> &Winter {
        &self.winters[((rank * self.winters.len() as f64) as usize).min(self.winters.len() - 1)]
    }

    fn level(&self, rank: f64) -> f64 {
        match (&self.annual_max, self.winter(rank).peak) {
            (Some(annual_max), peak) if peak > 0.0 => annual_max.at(Tail::above(rank)).max(0.0),
            (_, peak) => peak,
        }
    }

    fn add(&self, year: usize, rank: f64, floor: f64, path: &mut SamplePath) {
        let (winter, peak, start) = (self.winter(rank), self.level(rank), year as f64 * YEAR);
        // Neighbouring years must not share an event.
        let first_event = (year as u32 % 2) << 31;
        let (scale, mut calm) = (peak / winter.peak, false);
        for piece in &winter.pieces {
            let (level, event) = (scale * piece.from, first_event + piece.event);
            let was_calm = std::mem::replace(&mut calm, level <= floor);
            // Days that cannot matter become one piece, which keeps their event together.
            match path.pieces.last_mut().filter(|last| calm && was_calm && last.event == event) {
                Some(last) => last.end = start + piece.end,
                None => path.pieces.push(Piece::flat(
                    start + piece.start,
                    start + piece.end,
                    if calm { 0.0 } else { level },
                    event,
                )),
            }
        }
    }
}

impl Process for Winters {
    fn largest(&self, place: Tail) -> Option<f64> {
        Some(self.level(Count::Exactly(self.years).top_rank(place)))
    }

    fn ceiling(&self, place: Tail) -> f64 {
        self.level(rank_bound(place, self.years as f64))
    }

    fn peaks_at_largest(&self) -> bool {
        self.annual_max.is_some()
    }

    fn draw(
        &self,
        mut largest_event: LargestEvent,
        detail: Detail,
        stream: &mut Stream,
        path: &mut SamplePath,
    ) {
        path.free_all_slots(self.years);
        let (mut ranks, mut chosen) =
            (Count::Exactly(self.years).descending(largest_event.largest), Vec::new());
        while let Some(rank) = ranks.next(stream) {
            if self.level(rank) <= detail.level.max(0.0) || chosen.len() == detail.most_pulses {
                break;
            }
            chosen.push((path.take_slot(self.years, &mut largest_event, stream), rank));
        }
        chosen.sort_unstable_by_key(|choice| choice.0);
        for (year, rank) in chosen {
            let floor = detail.during(year as f64 * YEAR, (year + 1) as f64 * YEAR).level;
            if self.level(rank) > floor {
                self.add(year, rank, floor, path);
            }
        }
    }

    fn draw_plain(&self, stream: &mut Stream, path: &mut SamplePath) {
        (0..self.years).for_each(|year| self.add(year, stream.uniform(), f64::NEG_INFINITY, path));
    }

    fn time_of_largest(&self, share: f64) -> Option<f64> {
        Some((share * self.years as f64).floor() * YEAR)
    }

    fn pieces(&self) -> f64 {
        let total: usize = self.winters.iter().map(|winter| winter.pieces.len()).sum();
        (self.years * total) as f64 / self.winters.len() as f64
    }
}
