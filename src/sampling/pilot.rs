//! The pilot run that fits the importance density, by the cross-entropy method of Rubinstein.
//!
//! It moves from the original density toward the rare outcome in stages, each aimed at the hardest φ that the
//! points so far can speak for. Each load gets a component of its own, among the lifetimes in which it stands out
//! most, so that a second way to fail is not lost.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::pilot_points::{Point, PointSolver};
use super::{Component, ImportanceDensity};
use crate::control::Control;
use crate::error::Result;
use crate::history::Clusters;
use crate::numerics::random::branch;
use crate::numerics::roots::RootSearch;
use crate::numerics::special::{normal_cdf, normal_pdf, normal_ppf};
use crate::response::{Query, Realisation};
use crate::scenario::{Dimension, Engine, LimitState};

/// The points of a stage, for every two components that it tries.
const STAGE: usize = 256;
/// The points of one job.
const CHUNK: usize = 32;
/// Each stage gains about one unit of β, so this is never reached by a target that can be.
const MAX_STAGES: usize = 16;
/// The effective points that a fit needs.
const ENOUGH: f64 = 20.0;
/// A load with less of the failures than this share gets no component.
const NEGLIGIBLE: f64 = 2e-4;
/// A load with less than this share, and a falling one, need not be followed to the end.
const MINOR: f64 = 0.01;
/// The values of φ of one curve that get a fit of their own.
const MAX_TARGETS: usize = 9;
/// In β. Nearer targets share a fit.
const TARGET_SPACING: f64 = 0.7;
/// The search for φ stays within e to the power of plus or minus this.
pub const LN_PHI_LIMIT: f64 = 25.0;

/// A load that stands out in fewer points than this cannot be fitted.
const LEAST_GROUP: usize = 8;
/// A small group is fitted from this share of its points.
const ELITE_SHARE: f64 = 0.3;
/// Tempering ends within this factor above the effective points wanted, or after so many steps.
const TEMPERING_SLACK: f64 = 1.4;
const TEMPERING_STEPS: usize = 24;
/// The first step of tempering, in ln φ. It is about half a unit of β.
const FIRST_EASING: f64 = 0.2;
/// Whether a minor load is fading is judged against a φ this much larger.
const EASIER: f64 = 1.2;
/// The weight that a component has in the next stage on top of its share, so that a minor one is still explored.
const EXPLORATION: f64 = 0.3;
/// Components whose means are closer than this, in standard deviations, are one.
const SAME_COMPONENT: f64 = 0.6;
/// Survival may be the rarer outcome once failure is more likely than this.
const COMMON_FAILURE: f64 = 0.1;
/// No fitted mean lies farther out, and no variance is larger. Past these a fit is noise.
const FARTHEST_MEAN: f64 = 20.0;
const LARGEST_VARIANCE: f64 = 4.0;
/// The score of a time whose variance is under this gets a narrow density, down to this standard deviation.
const NARROW: f64 = 0.5;
const NARROWEST: f64 = 0.05;
/// The weight of planted clusters in the first stage, beside 1 for the rest.
const FIRST_PLANTED_SHARE: f64 = 0.5;

/// What the density should serve, for each limit state.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Phis(&'a [f64]),
    /// Probabilities of failure.
    Chances(&'a [f64]),
}

/// An outcome of one case at one φ.
#[derive(Clone, Copy)]
struct Target {
    case: usize,
    phi: f64,
    survival: bool,
}

pub struct Pilot<'a> {
    engine: &'a Engine,
    queries: Vec<Query>,
    /// Each limit state with each window that steers: their places among the queries and the windows.
    cases: Vec<(usize, usize)>,
    points: Vec<Point>,
    stages: Vec<(ImportanceDensity, usize)>,
    /// The last group holds the lifetimes in which a cluster of pulses governs.
    groups: usize,
    clusters: Option<Arc<Clusters>>,
}

fn effective(terms: &[f64]) -> f64 {
    let sum: f64 = terms.iter().sum();
    if sum > 0.0 { 1.0 / terms.iter().map(|term| (term / sum).powi(2)).sum::<f64>() } else { 0.0 }
}

impl<'a> Pilot<'a> {
    pub fn run(
        engine: &'a Engine,
        states: &[LimitState],
        goal: Goal,
        most_pulses: Option<usize>,
        seed: u64,
        control: &Control,
    ) -> Result<(Self, ImportanceDensity)> {
        let phi = match goal {
            Goal::Phis(phis) => (phis.iter().map(|phi| phi.ln()).sum::<f64>() / phis.len() as f64).exp(),
            Goal::Chances(_) => 1.0,
        };
        let queries = states.iter().map(|&limit_state| Query { limit_state, phis: vec![phi] }).collect();
        let groups = engine.sources.len() + engine.terms.len() + 1;
        let clusters = Clusters::new(engine).filter(|_| most_pulses.is_none()).map(Arc::new);
        let steering =
            || engine.timeline.windows.iter().enumerate().filter(|each| each.1.steers).map(|each| each.0);
        let cases =
            (0..states.len()).flat_map(|query| steering().map(move |window| (query, window))).collect();
        let mut pilot =
            Self { engine, queries, cases, points: Vec::new(), stages: Vec::new(), groups, clusters };
        let dimensions = engine.sampled_dimensions();
        let wide = Component::new(
            vec![0.0; dimensions],
            vec![1.0 + 1.0 / (dimensions as f64).sqrt().max(1.0); dimensions],
        );
        let (mut parts, mut targets, mut arrived) = (vec![(wide, 1.0)], Vec::new(), false);
        if let Some(clusters) = &pilot.clusters {
            let mut planted = Component::standard(dimensions);
            planted.tilt = Some(clusters.first_tilt());
            parts.push((planted, FIRST_PLANTED_SHARE));
        }
        for stage in 0..MAX_STAGES {
            let count = STAGE * parts.len().div_ceil(2).next_power_of_two();
            pilot.sample(
                ImportanceDensity::new(dimensions, parts).counting(pilot.clusters.clone()),
                count,
                most_pulses,
                branch(seed, stage as u64),
                control,
            )?;
            targets = pilot.targets(goal);
            if arrived {
                break;
            }
            if let Goal::Chances(_) = goal {
                targets.iter().for_each(|target| {
                    pilot.queries[pilot.cases[target.case].0].phis[0] = target.phi.clamp(1e-3, 1e3)
                });
            }
            (parts, arrived) = pilot.next_stage(&targets);
        }
        let density = ImportanceDensity::new(dimensions, pilot.final_parts(&targets));
        let clusters = pilot.clusters.clone().filter(|_| density.is_tilted());
        Ok((pilot, density.counting(clusters)))
    }

    fn group(&self, point: &Point) -> usize {
        point.group.unwrap_or(self.groups - 1)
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
            .iter_mut()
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
        let mut solver = PointSolver::new(self.engine, &self.queries, most, control);
        let (mut drawn, mut points) = (Realisation::default(), Vec::with_capacity(indices.len()));
        for index in indices {
            density.draw(self.engine, seed, index, &mut drawn);
            let ratios = self
                .stages
                .iter()
                .map(|(earlier, count)| *count as f64 * earlier.ratio(&drawn.z, &drawn.census.sums));
            points.push(solver.solve(&drawn, &self.cases, ratios.sum()));
            control.check()?;
        }
        control.advance(points.len());
        Ok(points)
    }

    /// Each point's share of the probability of `target`, within `group` if there is one.
    fn terms(&self, target: Target, group: Option<usize>) -> Vec<f64> {
        let term = |point: &Point| {
            if group.is_some_and(|group| group != self.group(point)) {
                return 0.0;
            }
            let (before, demand) = point.demands[target.case];
            let outcome = self.engine.outcome(
                before.map(|before| target.phi * before),
                target.phi * demand,
                (point.strength, &point.constants),
            );
            (if target.survival { outcome.survives } else { outcome.fails }) / point.mixture_ratio
        };
        self.points.iter().map(term).collect()
    }

    fn chance(&self, target: Target) -> f64 {
        self.terms(target, None).iter().sum()
    }

    /// The φ at which the points so far put the probability of failure at `chance`.
    pub fn phi_for(&self, case: usize, chance: f64) -> f64 {
        let survival = chance > 0.5;
        let guess = self.queries[self.cases[case].0].phis[0].ln();
        let search = RootSearch {
            slope: 6.0,
            low: -LN_PHI_LIMIT,
            high: LN_PHI_LIMIT,
            tolerance: 1e-4,
            ..RootSearch::near(guess)
        };
        let root = search.find(|t| {
            let found = self.chance(Target { case, phi: t.exp(), survival });
            if survival { ((1.0 - chance) / found).ln() } else { (found / chance).ln() }
        });
        root.exp()
    }

    /// The rarer outcome at each φ of the goal, by limit state and rising φ.
    fn targets(&self, goal: Goal) -> Vec<Target> {
        let mut targets = Vec::new();
        for case in 0..self.cases.len() {
            let mut phis: Vec<f64> = match goal {
                Goal::Phis(phis) => phis.to_vec(),
                Goal::Chances(chances) => chances.iter().map(|&chance| self.phi_for(case, chance)).collect(),
            };
            phis.sort_by(f64::total_cmp);
            let count = phis.len().min(MAX_TARGETS);
            targets.par_extend((0..count).into_par_iter().map(|k| {
                let target =
                    Target { case, phi: phis[k * (phis.len() - 1) / (count - 1).max(1)], survival: false };
                let failing = self.chance(target);
                Target {
                    survival: failing > COMMON_FAILURE
                        && failing > self.chance(Target { survival: true, ..target }),
                    ..target
                }
            }));
        }
        targets
    }

    fn groups_of(&self, target: Target) -> Vec<Option<usize>> {
        let populous = |&group: &usize| {
            self.points.iter().filter(|point| self.group(point) == group).count() >= LEAST_GROUP
        };
        if target.survival { vec![None] } else { (0..self.groups).filter(populous).map(Some).collect() }
    }

    /// The terms of the target nearest to `target` that has enough effective points, and that target.
    fn temper(&self, target: Target, group: Option<usize>) -> (Vec<f64>, Target) {
        let eased =
            |by: f64| Target { phi: target.phi * (if target.survival { -by } else { by }).exp(), ..target };
        let members =
            self.points.iter().filter(|point| group.is_none_or(|group| group == self.group(point))).count();
        let enough = ENOUGH.min(ELITE_SHARE * members as f64);
        let (mut short, mut ample, mut by) = (0.0, f64::INFINITY, 0.0);
        let mut best = None;
        for _ in 0..TEMPERING_STEPS {
            let terms = self.terms(eased(by), group);
            let size = effective(&terms);
            if size < enough {
                short = by;
            } else {
                (ample, best) = (by, Some((terms, eased(by))));
                if by == 0.0 || size < TEMPERING_SLACK * enough {
                    break;
                }
            }
            by = if ample.is_finite() {
                0.5 * (short + ample)
            } else {
                (2.0 * by).clamp(FIRST_EASING, 2.0 * LN_PHI_LIMIT)
            };
        }
        best.unwrap_or_else(|| (self.terms(target, group), target))
    }

    /// The weighted moments of the points, less what noise alone would give. No narrower than the original,
    /// so that the weights stay even, but for the time of an event, which one year of many may pin down.
    fn fit(&self, terms: &[f64], group: Option<usize>) -> Component {
        let clusters = self.clusters.as_ref().filter(|_| group == Some(self.groups - 1));
        let (total, size) = (terms.iter().sum::<f64>(), effective(terms));
        let moments = |axis: usize| {
            if clusters.is_some_and(|clusters| clusters.axes().any(|own| own == axis)) {
                return (0.0, 1.0);
            }
            let weighted =
                || self.points.iter().zip(terms).map(|(point, term)| (point.z[axis], term / total));
            let mean: f64 = weighted().map(|(z, weight)| weight * z).sum();
            let variance: f64 = weighted().map(|(z, weight)| weight * (z - mean).powi(2)).sum();
            if matches!(self.engine.dimensions.get(axis), Some(Dimension::Time(_))) && variance < NARROW {
                return (mean, (variance / NARROW).sqrt().max(NARROWEST));
            }
            let kept = (1.0 - variance / (size * mean * mean)).max(0.0);
            (
                (mean * kept).clamp(-FARTHEST_MEAN, FARTHEST_MEAN),
                (variance - (2.0 / size).sqrt()).clamp(1.0, LARGEST_VARIANCE).sqrt(),
            )
        };
        let (mean, sd) = (0..self.engine.sampled_dimensions()).map(moments).unzip();
        let mut component = Component::new(mean, sd);
        let level = self.points.iter().zip(terms).map(|(point, term)| point.cluster * term / total).sum();
        component.tilt = clusters.map(|clusters| clusters.tilt_for(level));
        component
    }

    /// For each group that matters to `target`: its fit, its share, and whether it needs no further stage.
    fn fits(&self, target: Target) -> Vec<(Component, f64, bool)> {
        self.groups_of(target).into_iter().filter_map(|group| self.fit_group(target, group)).collect()
    }

    fn fit_group(&self, target: Target, group: Option<usize>) -> Option<(Component, f64, bool)> {
        let (terms, reached) = self.temper(target, group);
        let share = terms.iter().sum::<f64>() / self.chance(reached);
        let done = || reached.phi == target.phi || self.is_fading(reached, group, share);
        (share > NEGLIGIBLE).then(|| (self.fit(&terms, group), share, done()))
    }

    /// Whether a group with this `share` of the failures has a small one, and a smaller the rarer they get.
    fn is_fading(&self, target: Target, group: Option<usize>, share: f64) -> bool {
        let easier = Target { phi: EASIER * target.phi, ..target };
        !target.survival
            && share < MINOR
            && share < self.terms(easier, group).iter().sum::<f64>() / self.chance(easier)
    }

    /// The components that go on toward the hardest targets, and whether they all have arrived.
    fn next_stage(&self, targets: &[Target]) -> (Vec<(Component, f64)>, bool) {
        let (mut parts, mut arrived) = (Vec::new(), true);
        for case in 0..self.cases.len() {
            let side = |survival| {
                targets.iter().filter(move |target| target.case == case && target.survival == survival)
            };
            for &target in side(false).next().into_iter().chain(side(true).next_back()) {
                for (component, share, done) in self.fits(target) {
                    arrived &= done;
                    merge(&mut parts, component, EXPLORATION + share);
                }
            }
        }
        (parts, arrived)
    }

    fn final_parts(&self, targets: &[Target]) -> Vec<(Component, f64)> {
        let score = |&target: &Target| (target, normal_ppf((self.chance(target) + 1e-300).min(0.5)));
        let scored: Vec<(Target, f64)> = targets.par_iter().map(score).collect();
        // Few components, since each must fill its own share of the Sobol points. The ends of a curve stay.
        let mut apart = Vec::<(Target, f64)>::new();
        for run in scored.chunk_by(|a, b| (a.0.case, a.0.survival) == (b.0.case, b.0.survival)) {
            let (first, last) = (run[0], run[run.len() - 1]);
            apart.push(first);
            for &each in &run[1..] {
                if [apart[apart.len() - 1], last]
                    .iter()
                    .all(|other| (each.1 - other.1).abs() > TARGET_SPACING)
                {
                    apart.push(each);
                }
            }
            apart.extend((run.len() > 1).then_some(last));
        }
        let fitted: Vec<_> = apart.par_iter().map(|&(target, z)| (self.fits(target), z)).collect();
        let mut parts = Vec::new();
        for (fits, z) in fitted {
            // An error in P_f goes into β by Mills' ratio, so a common outcome needs more of the sample.
            let need = (normal_cdf(z) / normal_pdf(z)).powi(2);
            fits.into_iter().for_each(|(component, share, _)| merge(&mut parts, component, need * share));
        }
        parts
    }
}

/// Adds a component, or its weight to one that is much the same.
fn merge(parts: &mut Vec<(Component, f64)>, component: Component, weight: f64) {
    match parts.iter_mut().find(|part| part.0.distance(&component) < SAME_COMPONENT) {
        Some(part) => part.1 += weight,
        None => parts.push((component, weight)),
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
