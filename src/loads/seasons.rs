//! Seasons of pulses, each scaled so that its peak is a draw from a given annual maximum.
//!
//! This is how Fridley et al. (1996) compare pulse shapes: the same extremes, other times under load.

use serde::{Deserialize, Serialize};

use super::focus::Row;
use super::layout::{Overlap, Pulse};
use super::lingering::Lingering;
use super::pulses::{PulseTrain, Pulses};
use super::{Detail, Focus, Handover, LargestEvent, Outline, Piece, Process, SamplePath, YEAR};
use crate::distributions::{Quantity, Tail, Variable};
use crate::error::{Result, require};
use crate::numerics::random::Stream;

/// The description of scaled seasons.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScaledSeasons {
    /// The pulses of one year.
    pub pulses: Pulses,
    /// The distribution of a year's peak.
    pub annual_max: Quantity,
}

#[derive(Clone)]
pub(super) struct Seasons {
    season: PulseTrain,
    annual_max: Variable,
    years: Row,
    lingering: Option<Lingering>,
}

impl Seasons {
    pub fn new(given: &ScaledSeasons, period: f64) -> Result<Self> {
        let season = PulseTrain::new(&given.pulses, YEAR)?;
        let chance = season.chance_of_load();
        require("the chance that a season of pulses has load", chance, chance >= 0.01, "at least 0.01")?;
        Ok(Self {
            season,
            annual_max: given.annual_max.resolve("annual_max")?.into(),
            years: Row::whole(period / YEAR),
            lingering: None,
        })
    }

    fn level(&self, rank: f64) -> f64 {
        self.annual_max.at(Tail::above(rank)).max(0.0)
    }

    /// Today's load lies for what is left of a pulse. A larger load takes its place.
    fn pack(&self, stream: &Stream) -> Vec<Piece> {
        self.lingering.map_or_else(Vec::new, |lingering| self.season.rest_of(lingering, stream))
    }

    /// Fills each year, held as a pulse, with a season that has load. It ends with its year.
    fn lay_out(&self, path: &mut SamplePath, draw: impl Fn(&PulseTrain, &mut Stream, &mut SamplePath)) {
        let (mut season, mut events) = (SamplePath::default(), Vec::new());
        path.lay_out(Overlap::Add, |year, pieces| {
            let mut stream = Stream::new(year.seed);
            let peak = loop {
                season.clear();
                draw(&self.season, &mut stream, &mut season);
                season.pieces.retain(|piece| piece.start < YEAR);
                if let Some(last) = season.pieces.last_mut().filter(|last| last.end > YEAR) {
                    (last.to, last.end) = (last.at(YEAR), YEAR);
                }
                let peak = season.pieces.iter().map(Piece::top).fold(0.0, f64::max);
                if peak > 0.0 {
                    break peak;
                }
            };
            let earlier = events.last().copied().unwrap_or(0);
            events.extend(season.pieces.iter().map(|piece| earlier + piece.event));
            pieces.extend(season.pieces.iter().map(|piece| Piece {
                start: year.start + piece.start,
                end: year.start + piece.end,
                from: piece.from / peak * year.peak,
                to: piece.to / peak * year.peak,
                ..*piece
            }));
        });
        path.pieces.iter_mut().zip(events).for_each(|(piece, event)| piece.event = event);
    }
}

fn year(index: usize, peak: f64, stream: &mut Stream) -> Pulse {
    Pulse { start: index as f64 * YEAR, hours: YEAR, peak, seed: stream.bits() }
}

impl Process for Seasons {
    fn outline(&self) -> Outline {
        Outline::of_pulses(self.years.all() as f64 * (1.0 + self.season.pieces()))
    }

    fn largest(&self, place: Tail) -> Option<f64> {
        Some(self.years.top_rank(place).map_or(0.0, |rank| self.level(rank)))
    }

    fn ceiling(&self, place: Tail) -> f64 {
        self.years.rank_bound(place).map_or(0.0, |rank| self.level(rank))
    }

    fn focused(&self, focus: Focus) -> Box<dyn Process> {
        Box::new(Self { years: Row::between(focus.start / YEAR, focus.end / YEAR), ..self.clone() })
    }

    fn earlier_largest(&self, place: Tail) -> f64 {
        self.years.earlier_rank(place).map_or(0.0, |rank| self.level(rank))
    }

    fn take_over(&mut self, handover: Handover) -> f64 {
        self.lingering.insert(handover.pulse()).load
    }

    fn draw(&self, largest_event: LargestEvent, detail: Detail, stream: &mut Stream, path: &mut SamplePath) {
        let pack = self.pack(stream);
        self.years.descend(
            (largest_event, detail),
            stream,
            path,
            |rank| self.level(rank),
            |(index, _, peak), stream, path| path.pulses.push(year(index, peak, stream)),
        );
        self.lay_out(path, PulseTrain::draw_unconditioned);
        path.overlay(pack, Overlap::Max);
    }

    fn draw_plain(&self, stream: &mut Stream, path: &mut SamplePath) {
        let pack = self.pack(stream);
        for index in 0..self.years.all() {
            let peak = self.annual_max.draw_exactly(stream);
            path.pulses.push(year(index, peak, stream));
        }
        self.lay_out(path, PulseTrain::draw_plain);
        path.overlay(pack, Overlap::Max);
    }
}
