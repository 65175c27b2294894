//! The probability of failure in each interval of a life, from the runs of all series.
//!
//! The anchors of a series get the whole sample. Every run of the series also gets its first points, and the estimate
//! from those is scaled by how the same points erred at the nearest anchors.

use rayon::prelude::*;

use super::replicates::FIRST_POINTS;
use super::{REPLICATES, Replicates, Series, TUNING};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::random::branch;
use crate::response::Query;

/// Runs that have the same points, and grow together.
pub struct Tier<'a> {
    runs: Vec<Replicates<'a>>,
    /// The place of the tier of its anchors, if it follows some.
    pub follows: Option<usize>,
    /// False if a pilot run ended before it had found where the failures are.
    pub thorough: bool,
}

impl Tier<'_> {
    /// Those of each run.
    pub fn histories(&self) -> usize {
        self.runs[0].histories()
    }

    /// The points that each replicate gains next. Many runs grow in finer steps, since one too many costs more.
    fn next_points(&self) -> usize {
        let first = if self.follows.is_some() { TUNING.first_following_points } else { FIRST_POINTS };
        let usual = self.runs[0].next_points(first);
        match (self.runs.len(), self.histories()) {
            (1, _) | (_, 0) => usual,
            _ => (self.runs[0].next_points(2) / 2).max(2),
        }
    }

    /// Those of all its runs.
    pub fn work(&self) -> usize {
        self.runs.len() * self.histories()
    }

    /// The 95% bound on an outcome that no history of a run had. The rule of three holds for the histories that
    /// follow the original density.
    pub fn bound(&self) -> f64 {
        3.0 / (self.runs[0].defensive_share() * self.histories() as f64)
    }
}

/// A tier, a run in it, and an interval of that run.
#[derive(Clone, Copy)]
struct Place {
    tier: usize,
    run: usize,
    interval: usize,
}

/// An anchor in its own tier and among the runs that follow it, and its weight.
type Guide = (Place, Place, f64);

struct Interval {
    place: Place,
    guides: Vec<Guide>,
}

/// Of failing in an interval and of surviving until its end.
#[derive(Clone, Copy)]
pub struct Chances {
    pub fails: f64,
    pub survives: f64,
}

/// How well one tier knows one of those.
#[derive(Clone, Copy)]
pub struct Support {
    pub tier: usize,
    /// The probability over the square root of its effective histories.
    pub spread: f64,
    /// The least that its standard error can be.
    pub least_error: f64,
}

pub struct IntervalSample<'a> {
    pub tiers: Vec<Tier<'a>>,
    intervals: Vec<Interval>,
    phis: usize,
}

impl<'a> IntervalSample<'a> {
    /// Draws the first points.
    pub fn new(
        all: &'a [Series],
        query: &'a [Query; 1],
        most_pulses: Option<usize>,
        seed: u64,
        control: &Control,
    ) -> Result<Self> {
        let (mut tiers, mut placed) = (Vec::new(), Vec::new());
        for (index, Series { runs, anchors, thorough, .. }) in all.iter().enumerate() {
            let seed = branch(seed, index as u64);
            let replicates =
                |k: usize| Replicates::new(&*runs[k].problem, query, &runs[k].density, most_pulses, seed);
            let (tier, thorough) = (tiers.len(), *thorough);
            tiers.push(Tier {
                runs: anchors.iter().copied().map(replicates).collect(),
                follows: None,
                thorough,
            });
            if anchors.len() < runs.len() {
                tiers.push(Tier {
                    runs: (0..runs.len()).map(replicates).collect(),
                    follows: Some(tier),
                    thorough,
                });
            }
            for (k, run) in runs.iter().enumerate() {
                placed.extend(
                    run.intervals
                        .clone()
                        .zip(0..)
                        .map(|(at, own)| (at, Interval::new(tier, anchors, k, own))),
                );
            }
        }
        placed.sort_by_key(|each| each.0);
        let intervals = placed.into_iter().map(|each| each.1).collect();
        let mut sample = Self { tiers, intervals, phis: query[0].phis.len() };
        sample.grow(&vec![true; sample.tiers.len()], usize::MAX, control)?;
        Ok(sample)
    }

    pub fn histories(&self) -> usize {
        self.tiers.iter().map(Tier::work).sum()
    }

    pub fn out_of_domain_share(&self) -> f64 {
        self.tiers[0].runs[0].out_of_domain_share()
    }

    /// Grows the tiers that are `wanted`. False if that would pass `most` histories.
    pub fn grow(&mut self, wanted: &[bool], most: usize, control: &Control) -> Result<bool> {
        let added = |(tier, &wanted): (&Tier, &bool)| if wanted { tier.next_points() } else { 0 };
        let mut added: Vec<usize> = self.tiers.iter().zip(wanted).map(added).collect();
        for (index, tier) in self.tiers.iter().enumerate() {
            let reached = tier.histories() + added[index] * REPLICATES;
            // Anchors never have fewer points than their followers.
            if let Some(anchors) = tier.follows.filter(|&k| self.tiers[k].histories() < reached) {
                added[anchors] = self.tiers[anchors].next_points();
            }
        }
        let work = |(tier, added): (&Tier, &usize)| tier.runs.len() * added * REPLICATES;
        if self.histories() + self.tiers.iter().zip(&added).map(work).sum::<usize>() > most {
            return Ok(false);
        }
        let runs = self
            .tiers
            .iter_mut()
            .zip(added)
            .flat_map(|(tier, added)| tier.runs.iter_mut().map(move |run| (run, added)));
        let runs: Vec<_> = runs.filter(|each| each.1 > 0).collect();
        runs.into_par_iter().with_max_len(1).try_for_each(|(run, added)| run.add(added, control))?;
        Ok(true)
    }

    fn cell(&self, place: Place, phi: usize) -> (&Replicates<'a>, usize) {
        (&self.tiers[place.tier].runs[place.run], place.interval * self.phis + phi)
    }

    /// Those of each interval at one φ. `left_out` says which replicate of a tier does not count, if any.
    pub fn chances(&self, phi: usize, left_out: impl Fn(usize) -> Option<usize>) -> Vec<Chances> {
        let read = |place: Place| {
            let (run, cell) = self.cell(place, phi);
            let tally = run.without(cell, left_out(place.tier));
            [false, true].map(|survival| tally.mean(survival))
        };
        let of_interval = |Interval { place, guides }: &Interval| {
            let mut factors = if guides.is_empty() { [1.0; 2] } else { [0.0; 2] };
            for &(anchor, follower, weight) in guides {
                for ((factor, whole), part) in factors.iter_mut().zip(read(anchor)).zip(read(follower)) {
                    *factor += weight * if whole > 0.0 && part > 0.0 { whole / part } else { 1.0 };
                }
            }
            let [fails, survives] = read(*place);
            Chances { fails: fails * factors[0], survives: survives * factors[1] }
        };
        self.intervals.iter().map(of_interval).collect()
    }

    /// What the tiers know of `chance`, which is that of failing in an interval or of surviving it.
    pub fn support(&self, interval: usize, phi: usize, survival: bool, chance: f64) -> Vec<Support> {
        let Interval { place, guides } = &self.intervals[interval];
        let tally = |place: Place| {
            let (run, cell) = self.cell(place, phi);
            run.total(cell)
        };
        let spread = |effective: f64| if effective > 0.0 { chance / effective.sqrt() } else { 0.0 };
        let own = tally(*place);
        if guides.is_empty() {
            let (spread, least_error) = (spread(own.effective(survival)), own.least_error());
            return vec![Support { tier: place.tier, spread, least_error }];
        }
        let of_guide = |&(anchor, _, weight): &Guide| {
            let known = tally(anchor);
            let scale = if known.mean(survival) > 0.0 { chance / known.mean(survival) } else { 1.0 };
            let spread = weight * spread(known.effective(survival));
            Support { tier: anchor.tier, spread, least_error: weight * scale * known.least_error() }
        };
        let spread = spread(TUNING.following_credit * own.effective(survival));
        guides.iter().map(of_guide).chain([Support { tier: place.tier, spread, least_error: 0.0 }]).collect()
    }

    /// The place of the tier whose histories an interval has.
    pub fn tier_of(&self, interval: usize) -> usize {
        self.intervals[interval].place.tier
    }
}

impl Interval {
    /// An interval of the run `k` of a series whose anchors are in `tier`. The first and the last run are anchors.
    fn new(tier: usize, anchors: &[usize], k: usize, interval: usize) -> Self {
        let anchor = |run: usize| Place { tier, run, interval };
        let follower = |run: usize| Place { tier: tier + 1, run, interval };
        match anchors.binary_search(&k) {
            Ok(run) => Self { place: anchor(run), guides: Vec::new() },
            Err(next) => {
                let share = (k - anchors[next - 1]) as f64 / (anchors[next] - anchors[next - 1]) as f64;
                let guide = |(run, weight): (usize, f64)| (anchor(run), follower(anchors[run]), weight);
                Self {
                    place: follower(k),
                    guides: [(next - 1, 1.0 - share), (next, share)].map(guide).into(),
                }
            }
        }
    }
}
