//! Independent replicates of a Sobol sample. Their spread is the error of any estimate made from them.

use std::ops::{Add, Range, Sub};

use rayon::prelude::*;

use super::compiled::Engine;
use super::control::Control;
use super::demand::{Query, Solver};
use super::plain::PlainOutcomes;
use super::proposal::Proposal;
use crate::error::Result;
use crate::numerics::random::branch;

pub const REPLICATES: usize = 32;
const FIRST_POINTS: usize = 16;
const CHUNK: usize = 512;

/// The probabilities of what becomes of one realisation, under one limit state at one φ.
#[derive(Clone, Copy)]
pub struct Outcome {
    /// Of failing in the known past.
    pub earlier: f64,
    /// Of failing in the period.
    pub fails: f64,
    /// Of surviving both.
    pub survives: f64,
    /// The variance that a rare meeting of its pulses would add.
    pub unseen_variance: f64,
}

/// A way from a realisation to its outcomes. The fast engine and the plain path share all that comes after it.
pub trait Outcomes {
    /// Adds the outcome at each φ of each query in turn. True if a damage constant fell outside its domain.
    fn realise(&mut self, z: &[f64], seed: u64, outcomes: &mut Vec<Outcome>) -> bool;
}

/// Weighted sums for one limit state at one φ.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    count: f64,
    /// Failing in the known past, failing in the period, and surviving both.
    earlier: f64,
    fails: f64,
    survives: f64,
    fails_squared: f64,
    survives_squared: f64,
    /// The squares that rare meetings of pulses are expected to add.
    meetings_squared: f64,
}

impl Tally {
    fn combine(self, other: Self, sign: f64) -> Self {
        Self {
            count: self.count + sign * other.count,
            earlier: self.earlier + sign * other.earlier,
            fails: self.fails + sign * other.fails,
            survives: self.survives + sign * other.survives,
            fails_squared: self.fails_squared + sign * other.fails_squared,
            meetings_squared: self.meetings_squared + sign * other.meetings_squared,
            survives_squared: self.survives_squared + sign * other.survives_squared,
        }
    }

    /// Whether survival is the rarer outcome, and so the one that is estimated.
    pub fn mostly_fails(self) -> bool {
        self.fails > self.survives
    }

    /// The probability of surviving the known past.
    pub fn alive(self) -> f64 {
        (if self.earlier < 0.5 * self.count { self.count - self.earlier } else { self.fails + self.survives })
            / self.count
    }

    /// The probability of surviving the period, or of failing in it, given survival until it starts.
    pub fn chance(self, survival: bool) -> f64 {
        (if survival { self.survives } else { self.fails }).max(0.0) / self.count / self.alive().max(1e-300)
    }

    /// The least that the standard error of [`Self::chance`] can be, whatever the replicates show.
    pub fn least_error(self) -> f64 {
        self.meetings_squared.max(0.0).sqrt() / self.count / self.alive().max(1e-300)
    }

    /// The number of equal terms that would be as even as those of the rarer outcome.
    pub fn effective(self) -> f64 {
        let (sum, squares) = if self.mostly_fails() {
            (self.survives, self.survives_squared)
        } else {
            (self.fails, self.fails_squared)
        };
        if squares > 0.0 { sum / squares * sum } else { 0.0 }
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combine(other, 1.0)
    }
}

impl Sub for Tally {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(other, -1.0)
    }
}

pub struct Replicates<'a> {
    engine: &'a Engine,
    queries: &'a [Query],
    proposal: &'a Proposal,
    most_pulses: Option<usize>,
    seed: u64,
    /// The points of each replicate.
    points: usize,
    /// For each replicate, for each φ of each query in turn.
    tallies: Vec<Vec<Tally>>,
    /// The weight of members whose constants strayed from their domain.
    strayed: f64,
}

impl<'a> Replicates<'a> {
    pub fn new(
        engine: &'a Engine,
        queries: &'a [Query],
        proposal: &'a Proposal,
        most: Option<usize>,
        seed: u64,
    ) -> Self {
        let cells = queries.iter().map(|query| query.phis.len()).sum();
        let tallies = vec![vec![Tally::default(); cells]; REPLICATES];
        Self { engine, queries, proposal, most_pulses: most, seed, points: 0, tallies, strayed: 0.0 }
    }

    pub fn histories(&self) -> usize {
        self.points * REPLICATES
    }

    pub fn strayed_share(&self) -> f64 {
        self.strayed / self.histories() as f64
    }

    /// Doubles the points of every replicate.
    pub fn double(&mut self, control: &Control) -> Result<()> {
        let added = self.points.max(FIRST_POINTS);
        let size = added.min(CHUNK);
        control.plan(added * REPLICATES);
        // In waves, so that memory does not grow with the sample.
        let jobs: Vec<usize> = (0..added / size * REPLICATES).collect();
        for wave in jobs.chunks(16 * REPLICATES) {
            let run = |job: &usize| {
                let first = self.points + job / REPLICATES * size;
                let (engine, queries, points) = (self.engine, self.queries, first..first + size);
                if queries.iter().any(|query| engine.needs_plain_path(query.limit_state)) {
                    self.run(PlainOutcomes::new(engine, queries, control), job % REPLICATES, points, control)
                } else {
                    self.run(
                        Solver::new(engine, queries, self.most_pulses, control),
                        job % REPLICATES,
                        points,
                        control,
                    )
                }
            };
            let results: Vec<_> = wave.par_iter().with_max_len(1).map(run).collect::<Result<_>>()?;
            for (job, (tallies, strayed)) in wave.iter().zip(results) {
                self.tallies[job % REPLICATES]
                    .iter_mut()
                    .zip(tallies)
                    .for_each(|(sum, part)| *sum = *sum + part);
                self.strayed += strayed;
            }
        }
        self.points += added;
        Ok(())
    }

    fn run(
        &self,
        mut method: impl Outcomes,
        replicate: usize,
        points: Range<usize>,
        control: &Control,
    ) -> Result<(Vec<Tally>, f64)> {
        let count = points.len();
        let mut tallies = vec![Tally { count: count as f64, ..Tally::default() }; self.tallies[0].len()];
        let (mut z, mut outcomes, mut strayed) = (vec![0.0; self.proposal.dimensions], Vec::new(), 0.0);
        let seed = branch(self.seed, replicate as u64);
        for index in points {
            let rest = self.proposal.point(seed, index, &mut z);
            let weight = 1.0 / self.proposal.ratio(&z);
            outcomes.clear();
            strayed += if method.realise(&z, rest, &mut outcomes) { weight } else { 0.0 };
            control.check()?;
            for (tally, outcome) in tallies.iter_mut().zip(&outcomes) {
                tally.earlier += weight * outcome.earlier;
                tally.fails += weight * outcome.fails;
                tally.survives += weight * outcome.survives;
                tally.fails_squared += (weight * outcome.fails).powi(2);
                tally.survives_squared += (weight * outcome.survives).powi(2);
                tally.meetings_squared += weight * weight * outcome.unseen_variance;
            }
        }
        control.advance(count);
        Ok((tallies, strayed))
    }

    /// The share of the histories that follow the original density.
    pub fn defensive_share(&self) -> f64 {
        self.proposal.defensive_share()
    }

    pub fn total(&self, cell: usize) -> Tally {
        self.tallies.iter().fold(Tally::default(), |sum, replicate| sum + replicate[cell])
    }

    /// A statistic of the tallies of `cells`, and its standard error by the jackknife.
    pub fn estimate<const N: usize>(
        &self,
        cells: [usize; N],
        statistic: impl Fn([Tally; N]) -> f64,
    ) -> (f64, f64) {
        let totals = cells.map(|cell| self.total(cell));
        let without =
            |replicate: &Vec<Tally>| statistic(std::array::from_fn(|i| totals[i] - replicate[cells[i]]));
        let (value, n) = (statistic(totals), REPLICATES as f64);
        // Relative to the value, whose square may underflow.
        let unit = value.abs().max(f64::MIN_POSITIVE);
        let squares: f64 =
            self.tallies.iter().map(|replicate| ((without(replicate) - value) / unit).powi(2)).sum();
        (value, unit * (squares * (n - 1.0) / n).sqrt())
    }
}
