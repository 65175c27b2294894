//! The pilot run that fits the importance density, by the cross-entropy method of Rubinstein.
//!
//! It moves from the original density toward the rare outcome in stages, each aimed at the hardest φ that the
//! points so far can speak for. Each load gets a component of its own, among the lifetimes in which it stands out
//! most, so that a second way to fail is not lost.
//!
//! A member that has borne a harsh past fails mostly where its window is harsher still, and no φ makes that common.
//! The pilot therefore also follows each load toward the lifetimes in which the window alone *surpasses* the past.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::importance_density::merge;
use super::pilot_points::{Point, PointSolver};
use super::{Component, ImportanceDensity};
use crate::control::Control;
use crate::error::Result;
use crate::history::Clusters;
use crate::numerics::random::branch;
use crate::numerics::roots::RootSearch;
use crate::numerics::special::{normal_cdf, normal_pdf, normal_ppf};
use crate::response::{Demand, Query, Realisation};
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
/// The same for the density of a like question, and the least share of a component that is taken from it.
const LENT_WEIGHT: f64 = 2.0;
const LEAST_LENT_SHARE: f64 = 0.05;
/// A load that fails members by surpassing the past in less than this share of its failures may be hiding there.
const SURPASSING: f64 = 0.2;
/// A search for such lifetimes that gains less than this in ln φ in a stage has met the bound of a load.
const STALLED: f64 = 0.003;
/// Where a history either fails in a window or does not, the pilot blurs the strength by this share. It could
/// otherwise miss the thin layer of members that creep to failure just then.
const BLUR: f64 = 0.03;

/// What the density should serve, for each limit state.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Phis(&'a [f64]),
    /// Probabilities of failure.
    Chances(&'a [f64]),
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Fails,
    Survives,
    /// The window alone breaks a member that has survived its past at this φ.
    Surpasses(f64),
}

/// An outcome under one limit state at one φ.
#[derive(Clone, Copy)]
struct Target {
    case: usize,
    phi: f64,
    fate: Fate,
}

/// The component of one group for one target.
struct Fit {
    component: Component,
    share: f64,
    /// In ln φ: how far it still is from its target, or 0 if it needs no further stage.
    gap: f64,
    surpasses: bool,
}

pub struct Pilot<'a> {
    engine: &'a Engine,
    queries: Vec<Query>,
    points: Vec<Point>,
    stages: Vec<(ImportanceDensity, usize)>,
    /// The last group holds the lifetimes in which a cluster of pulses governs.
    groups: usize,
    clusters: Option<Arc<Clusters>>,
    /// How far the search for lifetimes that surpass the past was from its end after the last stage.
    surpassing_gap: f64,
    /// False if that search was still under way at the last stage.
    pub thorough: bool,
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
        Self::run_from(None, engine, states, goal, (most_pulses, seed), control)
    }

    /// The same, whose first stage also tries the density of a like question if there is one.
    pub fn run_from(
        like: Option<&ImportanceDensity>,
        engine: &'a Engine,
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
        let groups = engine.sources.len() + engine.terms.len() + 2;
        let clusters = Clusters::new(engine).filter(|_| most_pulses.is_none()).map(Arc::new);
        let (points, stages) = (Vec::new(), Vec::new());
        let mut pilot = Self {
            engine,
            queries,
            points,
            stages,
            groups,
            clusters,
            surpassing_gap: f64::INFINITY,
            thorough: true,
        };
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
        if let Some(like) = like.filter(|like| like.dimensions == dimensions) {
            let lent = like.for_variant(engine).into_parts().filter(|part| part.1 >= LEAST_LENT_SHARE);
            parts.extend(lent.map(|(component, share)| (component, LENT_WEIGHT * share)));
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
                targets
                    .iter()
                    .for_each(|target| pilot.queries[target.case].phis[0] = target.phi.clamp(1e-3, 1e3));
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
            points.push(solver.solve(&drawn, ratios.sum()));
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
            let Demand { before, alone, by_end } = point.demands[target.case];
            let (past_phi, demand) = match target.fate {
                Fate::Surpasses(phi) => (phi, alone),
                _ => (target.phi, by_end),
            };
            let (fails, survives) =
                self.chances(point, before.map(|before| past_phi * before), target.phi * demand);
            (if target.fate == Fate::Survives { survives } else { fails }) / point.mixture_ratio
        };
        self.points.iter().map(term).collect()
    }

    /// Of failing in the window and of surviving it, given the strengths that are broken before it and by its end.
    fn chances(&self, point: &Point, before: Option<f64>, by_end: f64) -> (f64, f64) {
        let outcome = self.engine.outcome(before, by_end, (point.strength, &point.constants));
        let Some(before) = before.filter(|_| !self.engine.strength_integrates_out()) else {
            return (outcome.fails, outcome.survives);
        };
        let [before, by_end] = [before, by_end].map(|breaking| (breaking / point.strength).ln() / BLUR);
        let (low, high) = if before > 0.0 { (-by_end, -before) } else { (before, by_end) };
        // Cut off, so that the blur adds no failures far from the true ones.
        let blurred = |score: f64| normal_cdf(score.clamp(-3.0, 3.0));
        ((blurred(high) - blurred(low)).max(0.0), outcome.survives)
    }

    /// The share of the failures at `phi` in which the window adds little to the demand of the past.
    pub fn creeping_share(&self, phi: f64) -> f64 {
        let terms = self.terms(Target { case: 0, phi, fate: Fate::Fails }, None);
        let creeps =
            |Demand { before, by_end, .. }| before.is_some_and(|before| by_end < (1.0 + 0.5 * BLUR) * before);
        let creeping = self.points.iter().zip(&terms).filter(|each| creeps(each.0.demands[0]));
        creeping.map(|each| each.1).sum::<f64>() / terms.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }

    fn chance(&self, target: Target) -> f64 {
        self.terms(target, None).iter().sum()
    }

    /// The φ at which the points so far put the probability of failure at `chance`.
    pub fn phi_for(&self, case: usize, chance: f64) -> f64 {
        let survival = chance > 0.5;
        let guess = self.queries[case].phis[0].ln();
        let search = RootSearch {
            slope: 6.0,
            low: -LN_PHI_LIMIT,
            high: LN_PHI_LIMIT,
            tolerance: 1e-4,
            ..RootSearch::near(guess)
        };
        let root = search.find(|t| {
            let found = self.chance(Target {
                case,
                phi: t.exp(),
                fate: if survival { Fate::Survives } else { Fate::Fails },
            });
            if survival { ((1.0 - chance) / found).ln() } else { (found / chance).ln() }
        });
        root.exp()
    }

    /// The rare outcomes at each φ of the goal, by limit state, outcome and rising φ.
    fn targets(&self, goal: Goal) -> Vec<Target> {
        let mut targets = Vec::new();
        for case in 0..self.queries.len() {
            let mut phis: Vec<f64> = match goal {
                Goal::Phis(phis) => phis.to_vec(),
                Goal::Chances(chances) => chances.iter().map(|&chance| self.phi_for(case, chance)).collect(),
            };
            phis.sort_by(f64::total_cmp);
            let count = phis.len().min(MAX_TARGETS);
            let at = |k: usize| self.rare_fates(case, phis[k * (phis.len() - 1) / (count - 1).max(1)]);
            let mut own: Vec<Target> = (0..count).into_par_iter().flat_map_iter(at).collect();
            own.sort_by_key(|target| target.fate == Fate::Survives);
            targets.extend(own);
        }
        targets
    }

    /// The rarer of failure and survival. After a past, both can be rare.
    fn rare_fates(&self, case: usize, phi: f64) -> Vec<Target> {
        let [fails, survives] = [Fate::Fails, Fate::Survives].map(|fate| Target { case, phi, fate });
        if self.engine.has_past() {
            return if self.chance(survives) < 0.5 { vec![fails, survives] } else { vec![fails] };
        }
        let failing = self.chance(fails);
        vec![if failing > COMMON_FAILURE && failing > self.chance(survives) { survives } else { fails }]
    }

    fn groups_of(&self, target: Target) -> Vec<Option<usize>> {
        let populous = |&group: &usize| {
            self.points.iter().filter(|point| self.group(point) == group).count() >= LEAST_GROUP
        };
        if target.fate == Fate::Survives {
            vec![None]
        } else {
            (0..self.groups).filter(populous).map(Some).collect()
        }
    }

    /// The terms of the target nearest to `target` that has enough effective points, and that target, if there is one.
    fn temper(&self, target: Target, group: Option<usize>) -> Option<(Vec<f64>, Target)> {
        let direction = if target.fate == Fate::Survives { -1.0 } else { 1.0 };
        let eased = |by: f64| Target { phi: target.phi * (direction * by).exp(), ..target };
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
        best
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

    /// Those of the groups that matter to `target`.
    fn fits(&self, target: Target) -> Vec<Fit> {
        let mut fits = Vec::new();
        for group in self.groups_of(target) {
            let tempered = self.temper(target, group);
            if self.may_hide(target, group, tempered.as_ref()) {
                fits.extend(self.fit_surpassing(target, group));
            }
            let (terms, reached) = tempered.unwrap_or_else(|| (self.terms(target, group), target));
            let share = terms.iter().sum::<f64>() / self.chance(reached);
            if share > NEGLIGIBLE {
                let gap = (reached.phi / target.phi).ln().abs();
                let gap = if gap > 0.0 && self.is_fading(reached, group, share) { 0.0 } else { gap };
                fits.push(Fit { component: self.fit(&terms, group), share, gap, surpasses: false });
            }
        }
        fits
    }

    /// Whether the failures of a group that have been seen may be only the creep of members that the past has worn.
    fn may_hide(&self, target: Target, group: Option<usize>, tempered: Option<&(Vec<f64>, Target)>) -> bool {
        let of_window =
            group.is_some_and(|group| group < self.engine.sources.len() || group == self.groups - 1);
        let creeps = |(terms, reached): &(Vec<f64>, Target)| {
            let surpassing = self.terms(Target { fate: Fate::Surpasses(reached.phi), ..*reached }, group);
            surpassing.iter().sum::<f64>() < SURPASSING * terms.iter().sum::<f64>()
        };
        self.engine.has_past() && target.fate == Fate::Fails && of_window && tempered.is_none_or(creeps)
    }

    /// Eased, the probability of surpassing the past is a bound on the true one. The search ends if that is negligible.
    fn fit_surpassing(&self, target: Target, group: Option<usize>) -> Option<Fit> {
        let (terms, reached) = self.temper(Target { fate: Fate::Surpasses(target.phi), ..target }, group)?;
        let share = (terms.iter().sum::<f64>() / self.chance(target)).min(1.0);
        let gap = (reached.phi / target.phi).ln();
        (share > NEGLIGIBLE).then(|| Fit { component: self.fit(&terms, group), share, gap, surpasses: true })
    }

    /// Whether a group with this `share` of the failures has a small one, and a smaller the rarer they get.
    fn is_fading(&self, target: Target, group: Option<usize>, share: f64) -> bool {
        let easier = Target { phi: EASIER * target.phi, ..target };
        target.fate == Fate::Fails
            && share < MINOR
            && share < self.terms(easier, group).iter().sum::<f64>() / self.chance(easier)
    }

    /// The components that go on toward the hardest targets, and whether they all have arrived.
    fn next_stage(&mut self, targets: &[Target]) -> (Vec<(Component, f64)>, bool) {
        let (mut parts, mut arrived, mut surpassing_gap) = (Vec::new(), true, 0.0);
        for case in 0..self.queries.len() {
            let side = |fate| targets.iter().filter(move |target| target.case == case && target.fate == fate);
            for &target in side(Fate::Fails).next().into_iter().chain(side(Fate::Survives).next_back()) {
                for Fit { component, share, gap, surpasses } in self.fits(target) {
                    if surpasses {
                        surpassing_gap += gap;
                    } else {
                        arrived &= gap == 0.0;
                    }
                    merge(&mut parts, component, EXPLORATION + share);
                }
            }
        }
        self.thorough = surpassing_gap == 0.0 || (self.surpassing_gap - surpassing_gap).abs() < STALLED;
        self.surpassing_gap = surpassing_gap;
        (parts, arrived && self.thorough)
    }

    fn final_parts(&self, targets: &[Target]) -> Vec<(Component, f64)> {
        let score = |&target: &Target| (target, normal_ppf((self.chance(target) + 1e-300).min(0.5)));
        let scored: Vec<(Target, f64)> = targets.par_iter().map(score).collect();
        // Few components, since each must fill its own share of the Sobol points. The ends of a curve stay.
        let mut apart = Vec::<(Target, f64)>::new();
        for run in scored.chunk_by(|a, b| (a.0.case, a.0.fate) == (b.0.case, b.0.fate)) {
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
            for fit in fits.into_iter().filter(|fit| !fit.surpasses || fit.gap == 0.0) {
                merge(&mut parts, fit.component, need * fit.share);
            }
        }
        parts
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
