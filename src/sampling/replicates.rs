//! Independent replicates of a Sobol sample. Their spread is the error of any estimate made from them.

use std::ops::Range;

use rayon::prelude::*;

use super::{ImportanceDensity, Tally};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::random::branch;
use crate::response::{DemandSolver, Outcomes, PlainOutcomes, Query, Realisation, SystemSolver};
use crate::scenario::Engine;

/// Enough that the standard error is itself good to an eighth.
pub const REPLICATES: usize = 32;
/// Of each replicate. A power of two, at which Sobol points are balanced.
const FIRST_POINTS: usize = 16;
/// The points of one job: enough to hide the cost of setting one up.
const CHUNK: usize = 512;
/// The jobs of each replicate whose results are held at once, so that memory does not grow with the sample.
const WAVE: usize = 16;

pub struct Replicates<'a> {
    engine: &'a Engine,
    queries: &'a [Query],
    density: &'a ImportanceDensity,
    most_pulses: Option<usize>,
    seed: u64,
    /// The points of each replicate.
    points: usize,
    /// For each replicate, for each window, for each φ of each query in turn.
    tallies: Vec<Vec<Tally>>,
    /// The weight of members whose constants lay outside their domain.
    out_of_domain: f64,
}

impl<'a> Replicates<'a> {
    pub fn new(
        engine: &'a Engine,
        queries: &'a [Query],
        density: &'a ImportanceDensity,
        most: Option<usize>,
        seed: u64,
    ) -> Self {
        let cells =
            engine.timeline.windows.len() * queries.iter().map(|query| query.phis.len()).sum::<usize>();
        let tallies = vec![vec![Tally::default(); cells]; REPLICATES];
        Self { engine, queries, density, most_pulses: most, seed, points: 0, tallies, out_of_domain: 0.0 }
    }

    pub fn histories(&self) -> usize {
        self.points * REPLICATES
    }

    pub fn out_of_domain_share(&self) -> f64 {
        self.out_of_domain / self.histories() as f64
    }

    /// The points that each replicate gains next: a power of two, so that they are balanced by themselves.
    fn next_points(&self) -> usize {
        (1 << self.points.max(1).ilog2() >> 1).max(FIRST_POINTS)
    }

    /// Whether the next growth would pass `most` histories.
    pub fn is_full(&self, most: usize) -> bool {
        self.histories() + self.next_points() * REPLICATES > most
    }

    /// Adds a half or a third to the points of every replicate.
    pub fn grow(&mut self, control: &Control) -> Result<()> {
        let added = self.next_points();
        let size = added.min(CHUNK);
        control.plan(added * REPLICATES);
        let jobs: Vec<usize> = (0..added / size * REPLICATES).collect();
        for wave in jobs.chunks(WAVE * REPLICATES) {
            let run = |job: &usize| {
                let first = self.points + job / REPLICATES * size;
                let (engine, queries, points) = (self.engine, self.queries, first..first + size);
                if let Some(system) = &engine.system {
                    let solver = SystemSolver::new(engine, system, queries, self.most_pulses, control);
                    self.run(solver, job % REPLICATES, points, control)
                } else if queries.iter().any(|query| engine.needs_plain_path(query.limit_state)) {
                    self.run(PlainOutcomes::new(engine, queries, control), job % REPLICATES, points, control)
                } else {
                    self.run(
                        DemandSolver::new(engine, queries, self.most_pulses, control),
                        job % REPLICATES,
                        points,
                        control,
                    )
                }
            };
            let results: Vec<_> = wave.par_iter().with_max_len(1).map(run).collect::<Result<_>>()?;
            for (job, (tallies, out_of_domain)) in wave.iter().zip(results) {
                self.tallies[job % REPLICATES]
                    .iter_mut()
                    .zip(tallies)
                    .for_each(|(sum, part)| *sum = *sum + part);
                self.out_of_domain += out_of_domain;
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
        let mut tallies = vec![Tally::default(); self.tallies[0].len()];
        let (mut drawn, mut outcomes, mut out_of_domain) = (Realisation::default(), Vec::new(), 0.0);
        let seed = branch(self.seed, replicate as u64);
        for index in points {
            let weight = self.density.draw(self.engine, seed, index, &mut drawn);
            outcomes.clear();
            out_of_domain += if method.realise(&drawn, &mut outcomes) { weight } else { 0.0 };
            control.check()?;
            tallies.iter_mut().zip(&outcomes).for_each(|(tally, outcome)| tally.record(weight, outcome));
        }
        control.advance(count);
        Ok((tallies, out_of_domain))
    }

    /// The share of the histories that follow the original density.
    pub fn defensive_share(&self) -> f64 {
        self.density.defensive_share()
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
        let (pf, error) = sample.estimate([0], |[tally]| tally.chance(false));
        assert!((pf - normal_cdf(-dead_load_beta(0.5))).abs() < 4.0 * error && error < 0.02 * pf);
    }
}
