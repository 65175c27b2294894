//! A record's own winters, one drawn for each year.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::focus::Row;
use super::lingering::Lingering;
use super::{Detail, Focus, Handover, LargestEvent, Outline, Overlap, Piece, Process, SamplePath, YEAR};
use crate::distributions::{Quantity, Tail, Variable};
use crate::error::{Result, invalid, non_negative, positive, require};
use crate::numerics::random::Stream;

/// In the outline of a winter, days that follow each other are one piece while their loads differ by less than the
/// first share of the peak, and the second of their distance from it.
const OUTLINE_STEP: (f64, f64) = (0.04, 0.6);
/// A rough path has only so many of the deepest winters of its window, and of its past.
const ROUGH_WINTERS: usize = 6;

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
    /// Fewer pieces, which do about as much damage.
    outline: Vec<Piece>,
}

#[derive(Clone)]
pub(super) struct Winters {
    /// From the largest peak down.
    winters: Arc<[Winter]>,
    annual_max: Option<Variable>,
    years: Row,
    /// If not, the last winter may peak after the period.
    has_whole_years: bool,
    lingering: Option<Lingering>,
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
        let peak = loads.iter().copied().fold(0.0, f64::max);
        Ok(Self { peak, outline: Self::outline(&pieces, peak), pieces })
    }

    fn outline(pieces: &[Piece], peak: f64) -> Vec<Piece> {
        let (mut outline, mut low, mut high) = (Vec::<Piece>::new(), 0f64, 0f64);
        for piece in pieces {
            (low, high) = (low.min(piece.from), high.max(piece.from));
            let is_alike = high - low < OUTLINE_STEP.0 * peak + OUTLINE_STEP.1 * (peak - high);
            match outline.last_mut().filter(|last| is_alike && last.event == piece.event) {
                Some(last) => {
                    let mean = last.from
                        + (piece.from - last.from) * (piece.end - piece.start) / (piece.end - last.start);
                    let level = if high == peak { peak } else { mean };
                    (last.end, last.from, last.to) = (piece.end, level, level);
                }
                None => {
                    outline.push(*piece);
                    (low, high) = (piece.from, piece.from);
                }
            }
        }
        outline
    }

    /// The place of the piece that lies at this time of the year.
    fn place_at(&self, time: f64) -> Option<usize> {
        let place = self.pieces.partition_point(|piece| piece.end <= time);
        self.pieces.get(place).filter(|piece| piece.start <= time).map(|_| place)
    }

    /// The course of `pack`, if it melts as this winter's snow does from the time `from`, which lies in a piece.
    fn melting(&self, pack: Lingering, from: f64) -> Vec<Piece> {
        let Some(place) = self.place_at(from) else { return Vec::new() };
        let (first, shift) = (self.pieces[place], pack.time - from);
        let spell = self.pieces[place..].iter().take_while(|piece| piece.event == first.event);
        let mut least = first.from;
        let left = |piece: &Piece| {
            least = least.min(piece.from);
            Piece::flat(
                (piece.start + shift).max(pack.time),
                piece.end + shift,
                pack.load * least / first.from,
                0,
            )
        };
        spell.map(left).collect()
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
            winters: winters.into(),
            annual_max: annual_max.map(Variable::from),
            years: Row::whole(period / YEAR),
            has_whole_years: (period / YEAR - (period / YEAR).round()).abs() < 1e-9,
            lingering: None,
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

    fn add(&self, year: usize, rank: f64, floor: f64, rough: bool, path: &mut SamplePath) {
        let (winter, peak, start) = (self.winter(rank), self.level(rank), year as f64 * YEAR);
        // Neighbouring years must not share an event.
        let first_event = (year as u32 % 2) << 31;
        let (scale, mut calm) = (peak / winter.peak, false);
        for piece in if rough { &winter.outline } else { &winter.pieces } {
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

    /// Today's snow melts as that of a recorded winter which has snow at this time of the year. If none has, it
    /// melts as a winter does from its peak.
    fn pack(&self, stream: &Stream) -> Vec<Piece> {
        let Some(pack) = self.lingering.filter(|pack| pack.load > 0.0) else { return Vec::new() };
        let now = pack.time % YEAR;
        let alike = self.winters.iter().filter(|winter| winter.place_at(now).is_some());
        let mut models: Vec<(&Winter, f64)> = alike.map(|winter| (winter, now)).collect();
        if models.is_empty() {
            let peak =
                |winter: &Winter| Some(winter.pieces.iter().find(|piece| piece.from == winter.peak)?.start);
            models.extend(self.winters.iter().filter_map(|winter| Some((winter, peak(winter)?))));
        }
        let (winter, from) = models[stream.fork(1).index(models.len())];
        winter.melting(pack, from)
    }

    /// Puts `pack` in the place of the snow that the path has today. What falls later lies on top.
    fn add_pack(&self, pack: Vec<Piece>, path: &mut SamplePath) {
        let Some(Lingering { time, .. }) = self.lingering else { return };
        let (first, year_end) = (path.cut_at(time), ((time / YEAR).floor() + 1.0) * YEAR);
        let (mut old, mut reached) = (f64::INFINITY, time);
        // A winter that starts today has no old snow.
        for piece in path.pieces[first..].iter_mut().filter(|_| time % YEAR > 0.0) {
            if piece.start > reached || piece.start >= year_end {
                break;
            }
            (old, reached) = (old.min(piece.from), piece.end);
            (piece.from, piece.to) = (piece.from - old, piece.to - old);
        }
        path.overlay(pack, Overlap::Add);
    }
}

impl Process for Winters {
    fn outline(&self) -> Outline {
        let total: usize = self.winters.iter().map(|winter| winter.pieces.len()).sum();
        let pieces = (self.years.all() * total) as f64 / self.winters.len() as f64;
        Outline {
            peaks_at_largest: self.annual_max.is_some() && self.has_whole_years,
            ..Outline::of_pulses(pieces)
        }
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
        let (pack, mut chosen) = (self.pack(stream), Vec::new());
        let level = detail.level - self.lingering.map_or(0.0, |pack| pack.load);
        let most_pulses =
            if detail.rough { detail.most_pulses.min(ROUGH_WINTERS) } else { detail.most_pulses };
        self.years.descend(
            (largest_event, Detail { level, most_pulses, ..detail }),
            stream,
            path,
            |rank| self.level(rank),
            |(year, rank, _), _, _| chosen.push((year, rank)),
        );
        chosen.sort_unstable_by_key(|choice| choice.0);
        for (year, rank) in chosen {
            let (start, end) = (year as f64 * YEAR, (year + 1) as f64 * YEAR);
            let under_pack = self.lingering.is_some_and(|pack| (start - YEAR..end).contains(&pack.time));
            let floor = if under_pack { f64::NEG_INFINITY } else { detail.during(start, end).level };
            if self.level(rank) > floor {
                self.add(year, rank, floor, detail.rough, path);
            }
        }
        self.add_pack(pack, path);
    }

    fn draw_plain(&self, stream: &mut Stream, path: &mut SamplePath) {
        let pack = self.pack(stream);
        (0..self.years.all())
            .for_each(|year| self.add(year, stream.uniform(), f64::NEG_INFINITY, false, path));
        self.add_pack(pack, path);
    }

    fn time_of_largest(&self, share: f64) -> Option<f64> {
        Some((self.years.earlier as f64 + (share * self.years.count as f64).floor()) * YEAR)
    }
}
