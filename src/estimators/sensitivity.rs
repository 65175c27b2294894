//! What decides a probability of failure, from one set of histories.
//!
//! The same points, with the same random numbers, are tried on a scenario and on variants of it. Most of the sampling
//! error then cancels in their differences. The mean score of each variable among the failures gives its importance.

use rayon::prelude::*;
use serde::Serialize;

use crate::control::Control;
use crate::error::{Result, invalid};
use crate::numerics::random::branch;
use crate::numerics::special::{normal_pdf, normal_ppf};
use crate::response::{DemandSolver, Outcomes, Query, Realisation};
use crate::sampling::{Goal, ImportanceDensity, Pilot, REPLICATES};
use crate::scenario::{Engine, LimitState, check_phis};

/// One replicate of one scenario.
#[derive(Clone, Debug, Serialize)]
pub struct FailureMoments {
    /// For each φ, the probability of overload; and then that of failure in the long term.
    pub chances: Vec<f64>,
    /// For each variable, the mean of its normal score times the indicator of failure at the first long-term φ.
    pub scores: Vec<f64>,
}

impl Engine {
    /// The replicates of this scenario, and then those of each variant, with `points` histories in each.
    pub fn compare(
        &self,
        variants: &[&Engine],
        phis: [Vec<f64>; 2],
        limit_state: LimitState,
        (points, seed): (usize, u64),
        control: &Control,
    ) -> Result<Vec<Vec<FailureMoments>>> {
        let engines: Vec<&Engine> = std::iter::once(self).chain(variants.iter().copied()).collect();
        let (mut queries, mut densities) = (Vec::new(), Vec::new());
        for (state, phis) in [LimitState::Overload, limit_state].into_iter().zip(phis) {
            check_phis(&phis)?;
            densities.push(Pilot::run(self, &[state], Goal::Phis(&phis[..1]), None, seed, control)?.1);
            queries.push(Query { limit_state: state, phis });
        }
        for engine in &engines {
            engine.check_fast(limit_state)?;
            if engine.system.is_some() || engine.sampled_dimensions() != self.sampled_dimensions() {
                return invalid("sensitivities need one member, and variants with the same random variables");
            }
        }
        control.plan(engines.len() * REPLICATES * points);
        let of_engine = |engine: &&Engine| {
            let densities: Vec<_> = densities.iter().map(|density| density.for_variant(engine)).collect();
            let replicate = |index: usize| {
                let seed = branch(!seed, index as u64);
                let [overload, long_term] =
                    [0, 1].map(|k| engine.moments(&queries[k..=k], &densities[k], points, seed, control));
                let long_term = long_term?;
                control.advance(points);
                Ok(FailureMoments { chances: [overload?.chances, long_term.chances].concat(), ..long_term })
            };
            (0..REPLICATES).into_par_iter().map(replicate).collect()
        };
        engines.par_iter().map(of_engine).collect()
    }

    fn moments(
        &self,
        query: &[Query],
        density: &ImportanceDensity,
        points: usize,
        seed: u64,
        control: &Control,
    ) -> Result<FailureMoments> {
        let mut sums = FailureMoments {
            chances: vec![0.0; query[0].phis.len()],
            scores: vec![0.0; self.dimension_count()],
        };
        let mut solver = DemandSolver::new(self, query, None, control);
        let (mut drawn, mut outcomes) = (Realisation::default(), Vec::new());
        for index in 0..points {
            let weight = density.draw(self, seed, index, &mut drawn) / points as f64;
            outcomes.clear();
            solver.realise(&drawn, &mut outcomes);
            control.check()?;
            sums.chances.iter_mut().zip(&outcomes).for_each(|(sum, outcome)| *sum += weight * outcome.fails);
            let fails = outcomes[0].fails;
            for (axis, sum) in sums.scores.iter_mut().enumerate().filter(|_| fails > 0.0) {
                // A strength that integrates out has its mean below the score that fails it, and a constant above.
                *sum += weight
                    * if self.model_with_free_strength().is_some() && axis == self.dimensions.len() {
                        normal_pdf(normal_ppf(fails))
                    } else if axis < self.member_axes() {
                        fails * drawn.z[axis]
                    } else {
                        -normal_pdf(normal_ppf(fails))
                    };
            }
        }
        Ok(sums)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::dead_load;

    #[test]
    fn the_mean_scores_of_the_failures_point_to_the_design_point() {
        let phis = [vec![0.2], vec![0.2]];
        let found =
            dead_load().compare(&[], phis, LimitState::Either, (256, 1), &Control::default()).unwrap();
        let total = |axis: usize| found[0].iter().map(|each| each.scores[axis]).sum::<f64>();
        assert!((total(1) / total(0) + 2.0).abs() < 0.01);
    }
}
