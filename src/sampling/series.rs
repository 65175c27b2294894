//! How the intervals of a question are to be sampled.
//!
//! Intervals of about the same length form a *series*. They share one importance density and the same random numbers,
//! so each is tried with the same members and the same events, after a longer past. Their estimates then differ by
//! little more than their true values do.
//!
//! That fails where each history is a yes or a no and members creep to failure, because few fail in any one year, and
//! never the same ones. Intervals that follow each other then form one *block*, and a history serves them all.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::{Goal, ImportanceDensity, Pilot};
use crate::control::Control;
use crate::error::Result;
use crate::history::Superposition;
use crate::numerics::random::branch;
use crate::response::Query;
use crate::scenario::{Dimension, Engine, Era, Member};

/// The lengths in a series differ by at most this factor from its first.
const LIKE_LENGTHS: f64 = 1.5;
/// An interval gets a pilot run of its own if some load's stress differs by this share of all from that in every
/// interval that has one.
const UNLIKE: f64 = 0.12;
/// So does one at a step or a peak of a schedule, where the stress lies this share off the line between its neighbours.
const KINK: f64 = 0.005;
/// The normal score of the largest event at which that stress is compared, and the weight of the past in it.
const RARE_EVENT: f64 = 3.0;
const PAST_WEIGHT: f64 = 0.3;
/// With no more intervals than these beside its anchors, a series has only anchors.
const FEW_OTHERS: usize = 2;
/// Blocks are formed where more than this share of the failures come by creep.
const MOSTLY_CREEP: f64 = 0.25;

/// An engine, after the place of its first interval among all.
type Placed<'a> = (usize, Cow<'a, Engine>);

/// What a pilot run has found.
#[derive(Clone)]
struct Fitted {
    density: ImportanceDensity,
    histories: usize,
    thorough: bool,
    /// Whether its interval would be better served in a block.
    wants_blocks: bool,
}

/// An engine that counts the failures in some intervals, with its density.
pub struct Run<'a> {
    pub engine: Cow<'a, Engine>,
    pub density: ImportanceDensity,
    /// The places of those intervals among all.
    pub intervals: Range<usize>,
}

pub struct Series<'a> {
    /// In the order of time.
    pub runs: Vec<Run<'a>>,
    /// The places of the runs that get the whole sample. The others get a part of it, and follow these.
    pub anchors: Vec<usize>,
    pub pilot_histories: usize,
    /// False if a pilot run ended before it had found where the failures are.
    pub thorough: bool,
}

impl<'a> Series<'a> {
    /// One run with the original density, for the plain path.
    pub fn plain(engine: &'a Engine, density: ImportanceDensity) -> Self {
        let run =
            Run { engine: Cow::Borrowed(engine), density, intervals: 0..engine.timeline.intervals.len() };
        Self { runs: vec![run], anchors: vec![0], pilot_histories: 0, thorough: true }
    }

    /// The series that cover all the intervals of `engine`, after their pilot runs.
    pub fn fitted(
        engine: &'a Engine,
        query: &Query,
        most_pulses: Option<usize>,
        seed: u64,
        control: &Control,
    ) -> Result<Vec<Self>> {
        let pilot = |(place, engine): &Placed, like: Option<&ImportanceDensity>| {
            let seed = if *place == 0 { seed } else { branch(seed, (*place as u64) << 32) };
            let (states, goal) = ([query.limit_state], Goal::Phis(&query.phis));
            let (pilot, density) =
                Pilot::run_from(like, engine, &states, goal, (most_pulses, seed), control)?;
            let wants_blocks =
                !engine.strength_integrates_out() && pilot.creeping_share(query.phis[0]) > MOSTLY_CREEP;
            Ok(Fitted { density, histories: pilot.histories(), thorough: pilot.thorough, wants_blocks })
        };
        // The pilot of the last interval starts from nothing, and gives all others a start.
        let all = alike(engine)?;
        let last = all.iter().flatten().max_by_key(|each| each.0).expect("a life has an interval");
        let (last, first) = (last.0, pilot(last, None)?);
        if first.wants_blocks {
            let fit = |placed: &Placed| pilot(placed, Some(&first.density));
            let mut all: Vec<Self> = blocks(engine)?
                .into_par_iter()
                .map(|block| Self::fit(vec![block], &fit, control))
                .collect::<Result<_>>()?;
            all[0].pilot_histories += first.histories;
            return Ok(all);
        }
        let fit = |placed: &Placed| {
            if placed.0 == last { Ok(first.clone()) } else { pilot(placed, Some(&first.density)) }
        };
        all.into_par_iter().map(|engines| Self::fit(engines, &fit, control)).collect()
    }

    fn fit(
        engines: Vec<Placed<'a>>,
        pilot: &(impl Fn(&Placed) -> Result<Fitted> + Sync),
        control: &Control,
    ) -> Result<Self> {
        let piloted = unlike(&engines, control);
        let pilots: Vec<Fitted> = piloted.par_iter().map(|&k| pilot(&engines[k])).collect::<Result<_>>()?;
        let pilot_histories = pilots.iter().map(|each| each.histories).sum();
        let thorough = pilots.iter().all(|each| each.thorough);
        let shared = ImportanceDensity::serving_all(pilots.into_iter().map(|each| each.density).collect());
        let anchors = anchors(piloted, engines.len());
        let run = |(place, engine): Placed<'a>| Run {
            density: shared.for_variant(&engine),
            intervals: place..place + engine.timeline.intervals.len(),
            engine,
        };
        Ok(Self { runs: engines.into_par_iter().map(run).collect(), anchors, pilot_histories, thorough })
    }
}

/// The intervals, by series.
fn alike(engine: &Engine) -> Result<Vec<Vec<Placed<'_>>>> {
    if engine.timeline.intervals == [engine.timeline.window.clone()] {
        return Ok(vec![vec![(0, Cow::Borrowed(engine))]]);
    }
    let length = |engine: &Engine| engine.timeline.window.end - engine.timeline.window.start;
    let mut series = Vec::<Vec<Placed>>::new();
    for (place, interval) in engine.timeline.intervals.iter().enumerate() {
        let own = engine.focused(std::slice::from_ref(interval))?;
        let suits = |first: &Engine| {
            (length(&own) / length(first)).ln().abs() < LIKE_LENGTHS.ln()
                && own.sampled_dimensions() == first.sampled_dimensions()
        };
        match series.iter_mut().find(|each| suits(&each[0].1)) {
            Some(each) => each.push((place, Cow::Owned(own))),
            None => series.push(vec![(place, Cow::Owned(own))]),
        }
    }
    Ok(series)
}

/// The intervals in blocks. A block ends where the schedules have moved, or other loads act.
fn blocks(engine: &Engine) -> Result<Vec<Placed<'_>>> {
    let (intervals, mut starts, mut first) = (&engine.timeline.intervals, Vec::new(), Vec::new());
    for (place, own) in engine.presences().enumerate() {
        let own = [own.terms, own.sources].concat();
        if place == 0 || own.iter().zip(&first).any(|(a, b): (&f64, &f64)| (a - b).abs() > UNLIKE) {
            starts.push(place);
            first = own;
        }
    }
    let ends = starts[1..].iter().copied().chain([intervals.len()]);
    starts
        .iter()
        .zip(ends)
        .map(|(&start, end)| Ok((start, Cow::Owned(engine.focused(&intervals[start..end])?))))
        .collect()
}

/// The stress of each load in the window with a rare largest event, and then in a usual past.
fn stresses(engine: &Engine, control: &Control) -> Vec<f64> {
    let (mut member, mut superposition) =
        (Member::new(engine, control), Superposition::new(engine, None, control));
    let mut z = vec![0.0; engine.dimension_count()];
    for (score, dimension) in z.iter_mut().zip(&engine.dimensions) {
        *score = if matches!(dimension, Dimension::Largest(_)) { RARE_EVENT } else { 0.0 };
    }
    member.place(engine, &z);
    superposition.open(&member, 0, true);
    let of_era = |(era, weight): (Era, f64)| {
        let stresses = superposition.tops_in(era).iter().copied().chain([member.base_in(engine, era)]);
        stresses.map(move |stress| weight * stress)
    };
    [(Era::Window, 1.0), (Era::Past, PAST_WEIGHT)].into_iter().flat_map(of_era).collect()
}

/// The places of the last engine, of each at a kink of a schedule, and of each that is unlike those before it in this list.
fn unlike(engines: &[Placed], control: &Control) -> Vec<usize> {
    if engines.len() == 1 {
        return vec![0];
    }
    let profiles: Vec<Vec<f64>> = engines.iter().map(|each| stresses(&each.1, control)).collect();
    let mut chosen = vec![engines.len() - 1];
    let start = |k: usize| engines[k].1.timeline.window.start;
    for k in (1..engines.len() - 1).filter(|_| engines[0].1.timeline.matters) {
        let share = (start(k) - start(k - 1)) / (start(k + 1) - start(k - 1));
        let [before, own, after] = [k - 1, k, k + 1].map(|k| &profiles[k][..profiles[k].len() / 2]);
        let off_line = |i: usize| own[i] - before[i] - share * (after[i] - before[i]);
        if (0..own.len()).any(|i| off_line(i).abs() > KINK * own.iter().sum::<f64>()) {
            chosen.push(k);
        }
    }
    for (place, own) in profiles.iter().enumerate() {
        let limit = UNLIKE * own.iter().sum::<f64>();
        let is_like = |&other: &usize| own.iter().zip(&profiles[other]).all(|(a, b)| (a - b).abs() <= limit);
        if !chosen.iter().any(is_like) {
            chosen.push(place);
        }
    }
    chosen
}

/// Those with a pilot run, and one each time that the past has doubled.
fn anchors(mut places: Vec<usize>, count: usize) -> Vec<usize> {
    places.extend((0..usize::BITS).map(|power| (1 << power) - 1).take_while(|&place| place < count));
    places.sort_unstable();
    places.dedup();
    if places.len() + FEW_OTHERS >= count { (0..count).collect() } else { places }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loads::YEAR;
    use crate::scenario::examples::member_under;

    #[test]
    fn a_load_that_acts_in_one_year_alone_gives_that_year_a_pilot_run() {
        let knots =
            format!(r#"{{"times": [0, {}, {}], "step": true, "repeat": null}}"#, 7.0 * YEAR, 8.0 * YEAR);
        let load = |name: &str, more: &str| {
            format!(r#"{{"name": "{name}", "process": {{"kind": "constant", "value": 1}}{more}}}"#)
        };
        let brief = load("brief", &format!(r#", "schedule": {{"knots": {knots}, "values": [0, 1, 0]}}"#));
        let engine = member_under(&[load("dead", ""), brief].join(","), 20.0 * YEAR);
        let year =
            |k: usize| (k, Cow::Owned(engine.focused(&[k as f64 * YEAR..(k + 1) as f64 * YEAR]).unwrap()));
        assert!(unlike(&(0..20).map(year).collect::<Vec<_>>(), &Control::default()).contains(&7));
    }
}
