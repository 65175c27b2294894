//! What decides a probability of failure, from one set of histories.
//!
//! The same points, with the same random numbers, are tried on a scenario and on variants of it. Most of the sampling
//! error then cancels in their differences. The mean score of each variable among the failures gives its importance.

use std::borrow::Cow;

use rayon::prelude::*;
use serde::Serialize;

use crate::control::Control;
use crate::error::{Result, invalid};
use crate::numerics::random::branch;
use crate::numerics::special::{normal_pdf, normal_ppf};
use crate::response::{DemandSolver, Outcome, Outcomes, Query, Realisation};
use crate::sampling::{Fitted, ImportanceDensity, REPLICATES};
use crate::scenario::{Engine, LimitState, check_phis};

/// One replicate of one scenario. Its probabilities are given survival until the period starts.
#[derive(Clone, Debug, Serialize)]
pub struct FailureMoments {
    /// For each φ, the probability of overload; and then that of failure in the long term.
    pub chances: Vec<f64>,
    /// For each variable: how fast the probability at the first long-term φ grows with the mean of its normal score.
    pub scores: Vec<f64>,
}

/// The outcome of [`Engine::compare`].
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    /// The names of the variables that have scores.
    pub variables: Vec<String>,
    /// The replicates of the scenario, and then those of each variant.
    pub runs: Vec<Vec<FailureMoments>>,
}

/// Weighted sums over the points of one replicate.
struct Sums {
    /// For each φ: of failing in the window, and of surviving it.
    chances: Vec<[f64; 2]>,
    /// For each variable: of its score among those that fail, and among those that survive.
    scores: Vec<[f64; 2]>,
}

impl Engine {
    /// This scenario and its variants, with `points` histories in each replicate.
    pub fn compare(
        &self,
        variants: &[&Engine],
        phis: [Vec<f64>; 2],
        limit_state: LimitState,
        (points, seed): (usize, u64),
        control: &Control,
    ) -> Result<Comparison> {
        let all = std::iter::once(self).chain(variants.iter().copied());
        let eras: Vec<_> = all.map(Self::period_and_past).collect::<Result<_>>()?;
        let (base, mut queries, mut densities) = (&eras[0], Vec::new(), Vec::new());
        for (state, phis) in [LimitState::Overload, limit_state].into_iter().zip(phis) {
            check_phis(&phis)?;
            let fit = |engine: &Cow<Self>| {
                let query = Query { limit_state: state, phis: phis[..1].to_vec() };
                Ok(Fitted::new(None, &**engine, &query, (None, seed), control)?.density)
            };
            densities.push(base.iter().map(fit).collect::<Result<Vec<_>>>()?);
            queries.push(Query { limit_state: state, phis });
        }
        for (engine, like) in eras.iter().flat_map(|own| own.iter().zip(base)) {
            engine.check_fast(limit_state)?;
            if engine.system.is_some() || engine.axes.count != like.axes.count {
                return invalid("sensitivities need one member, and variants with the same random variables");
            }
        }
        let (names, past_names) = (base[0].variable_names(), base[base.len() - 1].variable_names());
        // What is drawn once a member is the same variable in the past, whose largest events are the earlier ones.
        let in_past = |name: &String| {
            let of_window = [" largest score", " duration score", " time score", " age score"];
            let own = if name.ends_with(" earlier largest score") {
                name.replace(" earlier largest", " largest")
            } else if of_window.iter().any(|ending| name.ends_with(ending)) {
                return None;
            } else {
                name.clone()
            };
            past_names.iter().position(|each| *each == own)
        };
        let shared: Vec<Option<usize>> = names.iter().map(in_past).collect();
        control.plan(eras.len() * REPLICATES * points);
        let of_engine = |engines: &Vec<Cow<Self>>| {
            let adapt = |own: &Vec<ImportanceDensity>| {
                own.iter().zip(engines).map(|(a, b)| a.for_variant(&**b)).collect()
            };
            let densities: Vec<Vec<_>> = densities.iter().map(adapt).collect();
            let replicate = |index: usize| {
                let seed = branch(!seed, index as u64);
                let [overload, long_term] = [0, 1].map(|k| -> Result<FailureMoments> {
                    let sums = engines.iter().zip(&densities[k]).map(|(engine, density)| {
                        engine.sums(&queries[k..=k], density, points, seed, control)
                    });
                    Ok(conditional(&sums.collect::<Result<Vec<_>>>()?, &shared))
                });
                let long_term = long_term?;
                control.advance(points);
                Ok(FailureMoments { chances: [overload?.chances, long_term.chances].concat(), ..long_term })
            };
            (0..REPLICATES).into_par_iter().map(replicate).collect()
        };
        Ok(Comparison { runs: eras.par_iter().map(of_engine).collect::<Result<_>>()?, variables: names })
    }

    /// The engine of the first window, and that of the time before it if there is any.
    fn period_and_past(&self) -> Result<Vec<Cow<'_, Self>>> {
        let window = self.timeline.asked[0].0;
        if window.from == 0.0 {
            return Ok(vec![Cow::Borrowed(self)]);
        }
        [window.from..window.to, 0.0..window.from]
            .into_iter()
            .map(|time| self.focused(&[time]).map(Cow::Owned))
            .collect()
    }

    fn variable_names(&self) -> Vec<String> {
        self.variables().into_iter().take(self.dimension_count()).map(|each| each.0).collect()
    }

    fn sums(
        &self,
        query: &[Query],
        density: &ImportanceDensity,
        points: usize,
        seed: u64,
        control: &Control,
    ) -> Result<Sums> {
        let mut sums = Sums {
            chances: vec![[0.0; 2]; query[0].phis.len()],
            scores: vec![[0.0; 2]; self.dimension_count()],
        };
        let mut solver = DemandSolver::new(self, query, None, control);
        let (mut drawn, mut outcomes) = (Realisation::default(), Vec::new());
        let density_at =
            |chance: f64| if 0.0 < chance && chance < 1.0 { normal_pdf(normal_ppf(chance)) } else { 0.0 };
        for index in 0..points {
            let weight = density.draw(self, seed, index, &mut drawn) / points as f64;
            outcomes.clear();
            solver.realise(&drawn, &mut outcomes);
            control.check()?;
            for (sum, outcome) in sums.chances.iter_mut().zip(&outcomes) {
                *sum = [sum[0] + weight * outcome.fails, sum[1] + weight * outcome.survives];
            }
            let Outcome { earlier, fails, survives, .. } = outcomes[0];
            let edges = [density_at(earlier + fails) - density_at(earlier), -density_at(survives)];
            for (axis, sum) in sums.scores.iter_mut().enumerate() {
                // A strength that integrates out has its mean below the score that fails it, and a constant above.
                let terms = if self.model_with_free_strength().is_some() && axis == self.dimensions.len() {
                    edges
                } else if axis < self.axes.member {
                    [fails, survives].map(|chance| chance * drawn.z[axis])
                } else {
                    edges.map(|edge| -edge)
                };
                *sum = [sum[0] + weight * terms[0], sum[1] + weight * terms[1]];
            }
        }
        Ok(sums)
    }
}

/// From the sums of the period, and of the past if there is one. `shared` has each variable's place in the past.
fn conditional(sums: &[Sums], shared: &[Option<usize>]) -> FailureMoments {
    let (period, past) = (&sums[0], sums.get(1));
    let alive = |phi: usize| {
        past.map(|past| past.chances[phi])
            .map_or(1.0, |[fails, survives]| if fails < survives { 1.0 - fails } else { survives })
    };
    let chances: Vec<f64> =
        period.chances.iter().enumerate().map(|(phi, each)| each[0] / alive(phi)).collect();
    let score = |(axis, own): (usize, &[f64; 2])| {
        let among_alive = past.zip(shared[axis]).map_or(0.0, |(past, axis)| {
            let ([fails, survives], scores) = (past.chances[0], past.scores[axis]);
            if fails < survives { -scores[0] } else { scores[1] }
        });
        (own[0] - chances[0] * among_alive) / alive(0)
    };
    FailureMoments { scores: period.scores.iter().enumerate().map(score).collect(), chances }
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
        let total = |axis: usize| found.runs[0].iter().map(|each| each.scores[axis]).sum::<f64>();
        assert!((total(1) / total(0) + 2.0).abs() < 0.01);
    }
}
