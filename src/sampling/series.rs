//! How the intervals of a question are to be sampled.
//!
//! Intervals of about the same length form a *series*. They share one importance density and the same random numbers,
//! so each is tried with the same members and the same events, after a longer past. Their estimates then differ by
//! little more than their true values do.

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
/// The normal score of the largest event at which that stress is compared, and the weight of the past in it.
const RARE_EVENT: f64 = 3.0;
const PAST_WEIGHT: f64 = 0.3;
/// With no more intervals than these beside its anchors, a series has only anchors.
const FEW_OTHERS: usize = 2;

/// The place of an interval among all, and its engine.
type Placed<'a> = (usize, Cow<'a, Engine>);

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
        let pilot = |engine: &Engine, place: usize| {
            let seed = if place == 0 { seed } else { branch(seed, (place as u64) << 32) };
            let (pilot, density) = Pilot::run(
                engine,
                &[query.limit_state],
                Goal::Phis(&query.phis),
                most_pulses,
                seed,
                control,
            )?;
            Ok((density, pilot.histories(), pilot.thorough))
        };
        alike(engine)?.into_par_iter().map(|engines| Self::fit(engines, &pilot, control)).collect()
    }

    fn fit(
        engines: Vec<Placed<'a>>,
        pilot: &(impl Fn(&Engine, usize) -> Result<(ImportanceDensity, usize, bool)> + Sync),
        control: &Control,
    ) -> Result<Self> {
        let piloted = unlike(&engines, control);
        let pilots: Vec<_> =
            piloted.par_iter().map(|&k| pilot(&engines[k].1, engines[k].0)).collect::<Result<_>>()?;
        let (pilot_histories, thorough) =
            (pilots.iter().map(|each| each.1).sum(), pilots.iter().all(|each| each.2));
        let shared = ImportanceDensity::serving_all(pilots.into_iter().map(|each| each.0).collect());
        let anchors = anchors(piloted, engines.len());
        let run = |(place, engine): Placed<'a>| Run {
            density: shared.for_variant(&engine),
            engine,
            intervals: place..place + 1,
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

/// The places of the last engine, the first, and each that is unlike those before it in this list.
fn unlike(engines: &[Placed], control: &Control) -> Vec<usize> {
    if engines.len() == 1 {
        return vec![0];
    }
    let profiles: Vec<Vec<f64>> = engines.iter().map(|each| stresses(&each.1, control)).collect();
    let mut chosen = vec![engines.len() - 1, 0];
    for (place, own) in profiles.iter().enumerate() {
        let limit = UNLIKE * own.iter().sum::<f64>();
        let is_like = |&other: &usize| own.iter().zip(&profiles[other]).all(|(a, b)| (a - b).abs() <= limit);
        if !chosen.iter().any(is_like) {
            chosen.push(place);
        }
    }
    chosen
}

/// Those with a pilot run, and two early ones, where a past that grows changes most.
fn anchors(mut places: Vec<usize>, count: usize) -> Vec<usize> {
    places.extend([1, count.isqrt()]);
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
