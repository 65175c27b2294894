//! How the intervals of a question are to be sampled.
//!
//! Intervals of about the same length form a *series*. They share one importance density and the same random numbers,
//! so each is tried with the same members and the same events, after a longer past. Their estimates then differ by
//! little more than their true values do.
//!
//! That fails where each history is a yes or a no and members creep to failure, because few fail in any one year, and
//! never the same ones. Intervals that follow each other then form one *block*, and a history serves them all.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Fitted, ImportanceDensity, Problem, TUNING};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::random::branch;
use crate::response::Query;

/// A problem, after the place of its first interval among all.
type Placed = (usize, Arc<dyn Problem>);

/// A problem that counts the failures in some intervals, with its density.
pub struct Run {
    pub problem: Arc<dyn Problem>,
    pub density: ImportanceDensity,
    /// The places of those intervals among all.
    pub intervals: Range<usize>,
}

pub struct Series {
    /// In the order of time.
    pub runs: Vec<Run>,
    /// The places of the runs that get the whole sample. The others get a part of it, and follow these.
    pub anchors: Vec<usize>,
    pub pilot_histories: usize,
    /// False if a pilot run ended before it had found where the failures are.
    pub thorough: bool,
}

impl Series {
    /// One run with the original density, for the plain path.
    pub fn plain(problem: &Arc<dyn Problem>, density: ImportanceDensity) -> Self {
        let run = Run { problem: problem.clone(), density, intervals: 0..problem.intervals().len() };
        Self { runs: vec![run], anchors: vec![0], pilot_histories: 0, thorough: true }
    }

    /// The series that cover all the intervals of `problem`, after their pilot runs.
    pub fn fitted(
        problem: &Arc<dyn Problem>,
        query: &Query,
        most_pulses: Option<usize>,
        seed: u64,
        control: &Control,
    ) -> Result<Vec<Self>> {
        let pilot = |(place, problem): &Placed, like: Option<&Fitted>| {
            let seed = if *place == 0 { seed } else { branch(seed, (*place as u64) << 32) };
            Fitted::new(like, &**problem, query, (most_pulses, seed), control)
        };
        // The pilot of the last interval starts from nothing, and gives all others a start.
        let all = alike(problem)?;
        let last = all.iter().flatten().max_by_key(|each| each.0).expect("a life has an interval");
        let (last, first) = (last.0, pilot(last, None)?);
        if first.wants_blocks {
            let fit = |placed: &Placed| pilot(placed, Some(&first));
            let mut all: Vec<Self> = blocks(problem)?
                .into_par_iter()
                .map(|block| Self::fit(vec![block], &fit, control))
                .collect::<Result<_>>()?;
            all[0].pilot_histories += first.histories;
            return Ok(all);
        }
        let fit = |placed: &Placed| {
            if placed.0 == last { Ok(first.clone()) } else { pilot(placed, Some(&first)) }
        };
        all.into_par_iter().map(|problems| Self::fit(problems, &fit, control)).collect()
    }

    fn fit(
        problems: Vec<Placed>,
        pilot: &(impl Fn(&Placed) -> Result<Fitted> + Sync),
        control: &Control,
    ) -> Result<Self> {
        let piloted = unlike(&problems, control);
        let pilots: Vec<Fitted> = piloted.par_iter().map(|&k| pilot(&problems[k])).collect::<Result<_>>()?;
        let pilot_histories = pilots.iter().map(|each| each.histories).sum();
        let thorough = pilots.iter().all(|each| each.thorough);
        let shared = ImportanceDensity::serving_all(pilots.into_iter().map(|each| each.density).collect());
        let anchors = anchors(piloted, problems.len());
        let run = |(place, problem): Placed| Run {
            density: shared.for_variant(&*problem),
            intervals: place..place + problem.intervals().len(),
            problem,
        };
        Ok(Self { runs: problems.into_par_iter().map(run).collect(), anchors, pilot_histories, thorough })
    }
}

/// The intervals, by series.
fn alike(problem: &Arc<dyn Problem>) -> Result<Vec<Vec<Placed>>> {
    if problem.intervals() == [problem.window()] {
        return Ok(vec![vec![(0, problem.clone())]]);
    }
    let length = |problem: &Arc<dyn Problem>| problem.window().end - problem.window().start;
    let mut series = Vec::<Vec<Placed>>::new();
    for (place, interval) in problem.intervals().iter().enumerate() {
        let own = problem.narrowed(std::slice::from_ref(interval))?;
        let suits = |first: &Arc<dyn Problem>| {
            (length(&own) / length(first)).ln().abs() < TUNING.like_lengths.ln()
                && own.dimensions() == first.dimensions()
        };
        match series.iter_mut().find(|each| suits(&each[0].1)) {
            Some(each) => each.push((place, own)),
            None => series.push(vec![(place, own)]),
        }
    }
    Ok(series)
}

/// The intervals in blocks. A block ends where the schedules have moved, or other loads act.
fn blocks(problem: &Arc<dyn Problem>) -> Result<Vec<Placed>> {
    let (intervals, mut starts, mut first) = (problem.intervals(), vec![0], Vec::new());
    for (place, own) in problem.schedule().into_iter().enumerate() {
        if place == 0
            || own.iter().zip(&first).any(|(a, b): (&f64, &f64)| (a - b).abs() > TUNING.unlike_share)
        {
            starts.extend((place > 0).then_some(place));
            first = own;
        }
    }
    let ends = starts[1..].iter().copied().chain([intervals.len()]);
    starts
        .iter()
        .zip(ends)
        .map(|(&start, end)| Ok((start, problem.narrowed(&intervals[start..end])?)))
        .collect()
}

/// The stress of each load in the window with a rare largest event, and then in a usual past.
fn stresses(problem: &dyn Problem, control: &Control) -> Vec<f64> {
    let [window, past] = problem.stresses(TUNING.rare_event, control);
    window.into_iter().chain(past.into_iter().map(|stress| TUNING.past_weight * stress)).collect()
}

/// The places of the last problem, of each at a kink of a schedule, and of each that is unlike those before it in this list.
fn unlike(problems: &[Placed], control: &Control) -> Vec<usize> {
    if problems.len() == 1 {
        return vec![0];
    }
    let profiles: Vec<Vec<f64>> = problems.iter().map(|each| stresses(&*each.1, control)).collect();
    let mut chosen = vec![problems.len() - 1];
    let start = |k: usize| problems[k].1.window().start;
    let has_schedule = !problems[0].1.schedule().is_empty();
    for k in (1..problems.len() - 1).filter(|_| has_schedule) {
        let share = (start(k) - start(k - 1)) / (start(k + 1) - start(k - 1));
        let [before, own, after] = [k - 1, k, k + 1].map(|k| &profiles[k][..profiles[k].len() / 2]);
        let off_line = |i: usize| own[i] - before[i] - share * (after[i] - before[i]);
        if (0..own.len()).any(|i| off_line(i).abs() > TUNING.kink_share * own.iter().sum::<f64>()) {
            chosen.push(k);
        }
    }
    for (place, own) in profiles.iter().enumerate() {
        let limit = TUNING.unlike_share * own.iter().sum::<f64>();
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
    if places.len() + TUNING.few_others >= count { (0..count).collect() } else { places }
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
        let problem = member_under(&[load("dead", ""), brief].join(","), 20.0 * YEAR);
        let year = |k: usize| (k, problem.narrowed(&[k as f64 * YEAR..(k + 1) as f64 * YEAR]).unwrap());
        assert!(unlike(&(0..20).map(year).collect::<Vec<_>>(), &Control::default()).contains(&7));
    }
}
