//! The pilot run that fits the importance density, by the cross-entropy method of Rubinstein.
//!
//! It moves from the original density toward the rare outcome in stages, each aimed at the hardest φ that the
//! points so far can speak for. Each load gets a component of its own, among the lifetimes in which it stands out
//! most, so that a second way to fail is not lost.
//!
//! A member that has borne a harsh past fails mostly where its window is harsher still, and no φ makes that common.
//! The pilot therefore also follows each load toward the lifetimes in which the window alone *surpasses* the past.

mod fitting;
mod targets;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Component, ImportanceDensity, Problem, TUNING};
use crate::control::Control;
use crate::error::Result;
use crate::history::Clusters;
use crate::numerics::random::branch;
use crate::response::{Query, Realisation, Sighting};
use crate::scenario::LimitState;

/// The points of one job.
const CHUNK: usize = 32;
/// The search for φ stays within e to the power of plus or minus this.
pub const LN_PHI_LIMIT: f64 = 25.0;

/// What the density should serve, for each limit state.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Phis(&'a [f64]),
    /// Probabilities of failure.
    Chances(&'a [f64]),
}

struct Point {
    z: Vec<f64>,
    /// The sums of its census.
    sums: Vec<f64>,
    /// The sum over the stages of their points times their density ratio.
    mixture_ratio: f64,
    seen: Sighting,
}

pub struct Pilot<'a> {
    problem: &'a dyn Problem,
    queries: Vec<Query>,
    points: Vec<Point>,
    stages: Vec<(ImportanceDensity, usize)>,
    /// Whether each group is of a load in the window. The last holds the lifetimes in which a cluster of pulses governs.
    groups: Vec<bool>,
    clusters: Option<Arc<Clusters>>,
    /// How far the search for lifetimes that surpass the past was from its end after the last stage.
    surpassing_gap: f64,
    /// False if that search was still under way at the last stage.
    pub thorough: bool,
}

impl<'a> Pilot<'a> {
    pub fn run(
        problem: &'a dyn Problem,
        states: &[LimitState],
        goal: Goal,
        most_pulses: Option<usize>,
        seed: u64,
        control: &Control,
    ) -> Result<(Self, ImportanceDensity)> {
        Self::run_from(None, problem, states, goal, (most_pulses, seed), control)
    }

    /// The same, whose first stage also tries the density of a like question if there is one.
    pub fn run_from(
        like: Option<&ImportanceDensity>,
        problem: &'a dyn Problem,
        states: &[LimitState],
        goal: Goal,
        (most_pulses, seed): (Option<usize>, u64),
        control: &Control,
    ) -> Result<(Self, ImportanceDensity)> {
        let phi = match goal {
            Goal::Phis(phis) => (phis.iter().map(|phi| phi.ln()).sum::<f64>() / phis.len() as f64).exp(),
            Goal::Chances(_) => 1.0,
        };
        let queries = states.iter().map(|&limit_state| Query { limit_state, phis: vec![phi] }).collect();
        let groups = [problem.groups(), vec![true]].concat();
        let clusters = problem.clusters().filter(|_| most_pulses.is_none()).map(Arc::new);
        let (points, stages) = (Vec::new(), Vec::new());
        let mut pilot = Self {
            problem,
            queries,
            points,
            stages,
            groups,
            clusters,
            surpassing_gap: f64::INFINITY,
            thorough: true,
        };
        let dimensions = problem.dimensions();
        let wide = Component::new(
            vec![0.0; dimensions],
            vec![1.0 + 1.0 / (dimensions as f64).sqrt().max(1.0); dimensions],
        );
        let (mut parts, mut targets, mut under_way) = (vec![(wide, 1.0)], Vec::new(), 1.0);
        if let Some(clusters) = &pilot.clusters {
            let mut planted = Component::standard(dimensions);
            planted.tilt = Some(clusters.first_tilt());
            parts.push((planted, TUNING.first_planted_share));
        }
        if let Some(like) = like.filter(|like| like.dimensions == dimensions) {
            let lent =
                like.for_variant(problem).into_parts().filter(|part| part.1 >= TUNING.least_lent_share);
            parts.extend(lent.map(|(component, share)| (component, TUNING.lent_weight * share)));
        }
        for stage in 0..TUNING.most_stages {
            let count = TUNING.stage_points * parts.len().div_ceil(2).next_power_of_two();
            pilot.sample(
                ImportanceDensity::new(dimensions, parts).counting(pilot.clusters.clone()),
                count,
                most_pulses,
                branch(seed, stage as u64),
                control,
            )?;
            targets = pilot.targets(goal);
            if under_way == 0.0 {
                break;
            }
            if let Goal::Chances(_) = goal {
                targets
                    .iter()
                    .for_each(|target| pilot.queries[target.case].phis[0] = target.phi.clamp(1e-3, 1e3));
            }
            // A last stage sharpens the components that have just arrived, unless they count for little.
            let were_minor = under_way < TUNING.unsharpened_share;
            (parts, under_way) = pilot.next_stage(&targets);
            if under_way == 0.0 && were_minor {
                break;
            }
        }
        let density = ImportanceDensity::new(dimensions, pilot.final_parts(&targets));
        let clusters = pilot.clusters.clone().filter(|_| density.is_tilted());
        Ok((pilot, density.counting(clusters)))
    }

    fn group(&self, point: &Point) -> usize {
        point.seen.group.unwrap_or(self.groups.len() - 1)
    }

    pub fn histories(&self) -> usize {
        self.points.len()
    }

    fn sample(
        &mut self,
        density: ImportanceDensity,
        count: usize,
        most: Option<usize>,
        seed: u64,
        control: &Control,
    ) -> Result<()> {
        control.plan(count);
        let chunk =
            |chunk: usize| self.points_of(&density, seed, chunk * CHUNK..(chunk + 1) * CHUNK, most, control);
        let chunks: Vec<Vec<Point>> =
            (0..count / CHUNK).into_par_iter().with_max_len(1).map(chunk).collect::<Result<_>>()?;
        self.points.extend(chunks.into_iter().flatten());
        self.points
            .par_iter_mut()
            .with_min_len(4 * CHUNK)
            .for_each(|point| point.mixture_ratio += count as f64 * density.ratio(&point.z, &point.sums));
        self.stages.push((density, count));
        Ok(())
    }

    fn points_of(
        &self,
        density: &ImportanceDensity,
        seed: u64,
        indices: Range<usize>,
        most: Option<usize>,
        control: &Control,
    ) -> Result<Vec<Point>> {
        let mut scout = self.problem.scout(&self.queries, most, control);
        let (mut drawn, mut points) = (Realisation::default(), Vec::with_capacity(indices.len()));
        for index in indices {
            density.draw(self.problem, seed, index, &mut drawn);
            let ratios = self
                .stages
                .iter()
                .map(|(earlier, count)| *count as f64 * earlier.ratio(&drawn.z, &drawn.census.sums));
            let (mixture_ratio, seen) = (ratios.sum(), scout.solve(&drawn));
            points.push(Point { z: drawn.z.clone(), sums: drawn.census.sums.clone(), mixture_ratio, seen });
            control.check()?;
        }
        control.advance(points.len());
        Ok(points)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::{dead_load, dead_load_beta};

    #[test]
    fn the_density_moves_to_the_design_point() {
        let (engine, beta) = (dead_load(), dead_load_beta(0.2));
        let (_, density) =
            Pilot::run(&engine, &[LimitState::Either], Goal::Phis(&[0.2]), None, 1, &Control::default())
                .unwrap();
        let design_point = beta * 0.1 / 0.2f64.hypot(0.1);
        assert!(density.ratio(&[design_point], &[]) > 0.5 * (0.5 * design_point * design_point).exp());
    }
}
