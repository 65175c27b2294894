//! Creep rupture as one more variable in someone else's reliability model.

use rayon::prelude::*;

use crate::control::Control;
use crate::damage::StrengthRole;
use crate::distributions::{Distribution, Tail};
use crate::error::{Result, finite, invalid};
use crate::numerics::random::branch;
use crate::response::{DemandSolver, Query, Realisation};
use crate::sampling::{Goal, Pilot};
use crate::scenario::{Dimension, Engine, LimitState, Member, NEXT_TO_NOTHING, check_phi};

/// The lifetimes, always the same ones, that stand for all that the named variables leave open.
const LIFETIMES: u64 = 48;
const CHUNK: usize = 256;
const SCORE: Distribution = Distribution::Normal { mean: 0.0, sd: 1.0 };

impl Engine {
    /// The independent variables of [`Self::margins`].
    pub fn variables(&self) -> Vec<(String, Distribution)> {
        let named = self.dimensions.iter().map(|dimension| match *dimension {
            Dimension::Largest(i) => (format!("{} largest score", self.sources[i].name), SCORE),
            Dimension::Duration(i) => (format!("{} duration score", self.sources[i].name), SCORE),
            Dimension::Time(i) => (format!("{} time score", self.sources[i].name), SCORE),
            Dimension::Earlier(i) => (format!("{} earlier largest score", self.sources[i].name), SCORE),
            Dimension::Age(i) => (format!("{} age score", self.sources[i].name), SCORE),
            Dimension::Scalar(i) => {
                (self.scalars[i].name.clone(), self.scalars[i].variable.distribution.clone())
            }
        });
        let constants = self.model.iter().flat_map(|model| model.random_constants());
        let constants = constants.map(|(name, own)| match own {
            Some(distribution) => (format!("damage {name}"), distribution.clone()),
            None => (format!("damage {name} score"), SCORE),
        });
        let strength =
            self.random_strength().map(|strength| ("strength".into(), strength.distribution.clone()));
        let rest = (!self.sources.is_empty()).then(|| ("history score".into(), SCORE));
        named.chain(constants).chain(strength).chain(rest).collect()
    }

    /// For each row of values of [`Self::variables`]: the strength less the one that the lifetime just breaks,
    /// over the median strength.
    pub fn margins(
        &self,
        rows: &[f64],
        phi: f64,
        limit_state: LimitState,
        control: &Control,
    ) -> Result<Vec<f64>> {
        self.check_fast(limit_state)?;
        let (variables, queries) = (self.variables(), [Query { limit_state, phis: vec![check_phi(phi)?] }]);
        if variables.is_empty() || !rows.len().is_multiple_of(variables.len()) {
            let (wanted, given) = (variables.len(), rows.len());
            return invalid(format!("rows must have {wanted} values each, got {given} values in all"));
        }
        let (unit, lifetimes) =
            (Member::new(self, control).strength, if self.sources.is_empty() { 1 } else { LIFETIMES });
        let margin = |solver: &mut DemandSolver, row: &[f64]| {
            let mut z = Vec::with_capacity(row.len());
            for (&value, (name, distribution)) in row.iter().zip(&variables) {
                let (below, above) = distribution.tails(finite(name, value)?);
                z.push(
                    (if below < above { Tail::below(below) } else { Tail::above(above) })
                        .to_normal()
                        .clamp(-20.0, 20.0),
                );
            }
            let mut logarithms = Vec::new();
            for seed in 0..lifetimes {
                solver.solve(&z[..self.dimension_count()], seed);
                logarithms.push(solver.demand(0).by_end.clamp(NEXT_TO_NOTHING, 1e30).ln());
                control.check()?;
            }
            // The demands that the variables leave open are taken to be lognormal.
            let mean = logarithms.iter().sum::<f64>() / lifetimes as f64;
            let variance = logarithms.iter().map(|each| (each - mean).powi(2)).sum::<f64>()
                / (lifetimes.max(2) - 1) as f64;
            let demand =
                (mean + variance.sqrt() * z.get(self.dimension_count()).unwrap_or(&0.0)).min(100.0).exp();
            control.advance(1);
            Ok((solver.member.strength - phi * demand) / unit)
        };
        let start = || {
            let mut solver = DemandSolver::new(self, &queries, None, control);
            solver.free_strength = false;
            solver.be_exacting();
            solver
        };
        control.plan(rows.len() / variables.len());
        rows.par_chunks(variables.len()).map_init(start, margin).collect()
    }

    /// Weighted samples, rich in both tails, of the short-term strength that a lifetime just breaks.
    /// The scenario's strength must be a fixed, typical one.
    pub fn breaking_strengths(
        &self,
        phi: f64,
        limit_state: LimitState,
        count: usize,
        seed: u64,
        control: &Control,
    ) -> Result<Vec<(f64, f64)>> {
        self.check_fast(limit_state)?;
        if self.random_strength().is_some()
            || matches!(self.strength_role(), StrengthRole::Arbitrary | StrengthRole::Derived)
        {
            return invalid("damage depends on the strength in a way that leaves no demand apart from it");
        }
        let goal = Goal::Chances(&[1e-9, 1e-7, 1e-5, 1e-3, 0.02, 0.2, 0.5, 0.95, 0.999]);
        let (_, density) = Pilot::run(self, &[limit_state], goal, None, seed, control)?;
        let queries = [Query { limit_state, phis: vec![check_phi(phi)?] }];
        let mut samples = vec![(0.0, 0.0); count];
        control.plan(count);
        samples.par_chunks_mut(CHUNK).enumerate().try_for_each(|(chunk, samples)| -> Result<()> {
            let mut solver = DemandSolver::new(self, &queries, None, control);
            solver.free_strength = true;
            let mut drawn = Realisation::default();
            for (index, sample) in (chunk * CHUNK..).zip(samples.iter_mut()) {
                let weight = density.draw(self, branch(!seed, 0), index, &mut drawn);
                solver.solve_sampled(&drawn);
                *sample = (phi * solver.demand(0).by_end / self.strength_factor, weight / count as f64);
                control.check()?;
            }
            control.advance(samples.len());
            Ok(())
        })?;
        Ok(samples)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::roof;

    #[test]
    fn a_short_row_of_variables_is_an_error() {
        let found = roof().margins(&[0.0, 1.0], 1.0, LimitState::Either, &Control::default());
        assert!(found.unwrap_err().to_string().contains("5 values each"));
    }
}
