//! Independent replicates of a Sobol sample. Their spread is the error of any estimate made from them.

use std::ops::Range;

use rayon::prelude::*;

use super::{ImportanceDensity, Problem, Tally};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::random::branch;
use crate::response::{Query, Realisation};

/// Enough that the standard error is itself good to an eighth.
pub const REPLICATES: usize = 32;
/// Of each replicate. A power of two, at which Sobol points are balanced.
pub const FIRST_POINTS: usize = 16;
/// The most points of one job, and the least: enough to hide the cost of setting one up.
const CHUNK: usize = 512;
const SMALLEST_JOB: usize = 32;
/// The jobs of each replicate whose results are held at once, so that memory does not grow with the sample.
const WAVE: usize = 16;

/// A replicate, and some of its points.
type Piece = (usize, Range<usize>);

pub struct Replicates<'a> {
    problem: &'a dyn Problem,
    queries: &'a [Query],
    density: &'a ImportanceDensity,
    most_pulses: Option<usize>,
    seed: u64,
    /// The points of each replicate.
    points: usize,
    /// For each replicate, for each interval, for each φ of each query in turn.
    tallies: Vec<Vec<Tally>>,
    /// Their sums over the replicates.
    totals: Vec<Tally>,
    /// The weight of members whose constants lay outside their domain.
    out_of_domain: f64,
}

impl<'a> Replicates<'a> {
    pub fn new(
        problem: &'a dyn Problem,
        queries: &'a [Query],
        density: &'a ImportanceDensity,
        most: Option<usize>,
        seed: u64,
    ) -> Self {
        let cells = problem.intervals().len() * queries.iter().map(|query| query.phis.len()).sum::<usize>();
        let totals = vec![Tally::default(); cells];
        let tallies = vec![totals.clone(); REPLICATES];
        Self {
            problem,
            queries,
            density,
            most_pulses: most,
            seed,
            points: 0,
            tallies,
            totals,
            out_of_domain: 0.0,
        }
    }

    pub fn histories(&self) -> usize {
        self.points * REPLICATES
    }

    pub fn out_of_domain_share(&self) -> f64 {
        self.out_of_domain / self.histories() as f64
    }

    /// The points that each replicate gains next: a power of two, so that they are balanced by themselves.
    pub fn next_points(&self, first: usize) -> usize {
        (1 << self.points.max(1).ilog2() >> 1).max(first)
    }

    /// Whether the next growth would pass `most` histories.
    pub fn is_full(&self, most: usize) -> bool {
        self.histories() + self.next_points(FIRST_POINTS) * REPLICATES > most
    }

    /// Adds a half or a third to the points of every replicate.
    pub fn grow(&mut self, control: &Control) -> Result<()> {
        self.add(self.next_points(FIRST_POINTS), control)
    }

    /// Adds a power of two of points to every replicate.
    pub fn add(&mut self, added: usize, control: &Control) -> Result<()> {
        let size = added.min(CHUNK);
        control.plan(added * REPLICATES);
        let piece = |k: usize| {
            let first = self.points + k / REPLICATES * size;
            (k % REPLICATES, first..first + size)
        };
        let pieces: Vec<Piece> = (0..added / size * REPLICATES).map(piece).collect();
        for wave in pieces.chunks(WAVE * REPLICATES) {
            let jobs = wave.par_chunks(SMALLEST_JOB.div_ceil(size)).with_max_len(1);
            let results: Vec<_> = jobs.map(|job| self.run_job(job, control)).collect::<Result<_>>()?;
            for ((replicate, _), (tallies, out_of_domain)) in wave.iter().zip(results.into_iter().flatten()) {
                self.tallies[*replicate].iter_mut().zip(tallies).for_each(|(sum, part)| *sum = *sum + part);
                self.out_of_domain += out_of_domain;
            }
        }
        self.points += added;
        for (cell, total) in self.totals.iter_mut().enumerate() {
            *total = self.tallies.iter().fold(Tally::default(), |sum, replicate| sum + replicate[cell]);
        }
        Ok(())
    }

    /// For each piece: its tallies, and the weight of its members that are out of domain.
    fn run_job(&self, job: &[Piece], control: &Control) -> Result<Vec<(Vec<Tally>, f64)>> {
        let mut method = self.problem.outcomes(self.queries, self.most_pulses, control);
        let (mut drawn, mut outcomes) = (Realisation::default(), Vec::new());
        let tally_piece = |(replicate, points): &Piece| {
            let (mut tallies, mut out_of_domain) = (vec![Tally::default(); self.totals.len()], 0.0);
            let seed = branch(self.seed, *replicate as u64);
            for index in points.clone() {
                let weight = self.density.draw(self.problem, seed, index, &mut drawn);
                outcomes.clear();
                out_of_domain += if method.realise(&drawn, &mut outcomes) { weight } else { 0.0 };
                control.check()?;
                tallies.iter_mut().zip(&outcomes).for_each(|(tally, outcome)| tally.record(weight, outcome));
            }
            control.advance(points.len());
            Ok((tallies, out_of_domain))
        };
        job.iter().map(tally_piece).collect()
    }

    /// The share of the histories that follow the original density.
    pub fn defensive_share(&self) -> f64 {
        self.density.defensive_share()
    }

    pub fn total(&self, cell: usize) -> Tally {
        self.totals[cell]
    }

    /// The total less one replicate, if one is given.
    #[inline]
    pub fn without(&self, cell: usize, replicate: Option<usize>) -> Tally {
        replicate.map_or(self.totals[cell], |replicate| self.totals[cell] - self.tallies[replicate][cell])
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::special::normal_cdf;
    use crate::scenario::LimitState;
    use crate::scenario::examples::{dead_load, dead_load_beta};

    #[test]
    fn the_jackknife_error_covers_the_closed_form() {
        let (engine, density) = (dead_load(), ImportanceDensity::new(1, Vec::new()));
        let queries = [Query { limit_state: LimitState::Either, phis: vec![0.5] }];
        let mut sample = Replicates::new(&engine, &queries, &density, None, 1);
        sample.grow(&Control::default()).unwrap();
        let (pf, error) = sample.estimate([0], |[tally]| tally.mean(false));
        assert!((pf - normal_cdf(-dead_load_beta(0.5))).abs() < 4.0 * error && error < 0.02 * pf);
    }
}
