//! The pilot run that fits the importance density, by the cross-entropy method.
//!
//! It walks from the original density toward the rare outcome in stages, each aimed at the hardest φ that the
//! points so far can speak for. Each load gets a walk of its own, among the lifetimes in which it stands out
//! most, so that a second way to fail is not lost.

use rayon::prelude::*;

use super::compiled::Engine;
use super::control::Control;
use super::demand::{Query, Solver};
use super::proposal::{Component, Proposal};
use super::scenario::LimitState;
use crate::error::Result;
use crate::numerics::random::branch;
use crate::numerics::roots::Crossing;
use crate::numerics::special::{normal_cdf, normal_pdf, normal_ppf};

const STAGE: usize = 256;
const CHUNK: usize = 32;
const MAX_STAGES: usize = 16;
/// The effective points that a fit needs.
const ENOUGH: f64 = 20.0;
/// A load with less of the failures than this share gets no component.
const NEGLIGIBLE: f64 = 2e-4;
/// A load with less than this share, and a falling one, need not be followed to the end.
const MINOR: f64 = 0.01;
/// The values of φ of one curve that get a fit of their own.
const MAX_AIMS: usize = 9;
/// In β. Nearer aims share a fit.
const AIM_SPACING: f64 = 0.7;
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
    /// The sum over the stages of their points times their density ratio.
    density: f64,
    group: usize,
    strength: f64,
    /// For each limit state, of the whole life and of the past.
    demands: Vec<(f64, Option<f64>)>,
}

/// An outcome of one limit state at one φ.
#[derive(Clone, Copy)]
struct Aim {
    state: usize,
    phi: f64,
    survival: bool,
}

pub struct Pilot<'a> {
    engine: &'a Engine,
    queries: Vec<Query>,
    points: Vec<Point>,
    stages: Vec<(Proposal, usize)>,
    groups: usize,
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
    ) -> Result<(Self, Proposal)> {
        let phi = match goal {
            Goal::Phis(phis) => (phis.iter().map(|phi| phi.ln()).sum::<f64>() / phis.len() as f64).exp(),
            Goal::Chances(_) => 1.0,
        };
        let queries = states.iter().map(|&limit_state| Query { limit_state, phis: vec![phi] }).collect();
        let groups = engine.sources.len() + engine.terms.len();
        let mut pilot = Self { engine, queries, points: Vec::new(), stages: Vec::new(), groups };
        let dimensions = engine.sampled_dimensions();
        let wide = Component::new(
            vec![0.0; dimensions],
            vec![1.0 + 1.0 / (dimensions as f64).sqrt().max(1.0); dimensions],
        );
        let (mut parts, mut aims, mut arrived) = (vec![(wide, 1.0)], Vec::new(), false);
        for stage in 0..MAX_STAGES {
            let count = STAGE * parts.len().div_ceil(2).next_power_of_two();
            pilot.sample(
                Proposal::new(dimensions, parts),
                count,
                most_pulses,
                branch(seed, stage as u64),
                control,
            )?;
            aims = pilot.aims(goal);
            if arrived {
                break;
            }
            if let Goal::Chances(_) = goal {
                aims.iter().for_each(|aim| pilot.queries[aim.state].phis[0] = aim.phi.clamp(1e-3, 1e3));
            }
            (parts, arrived) = pilot.next_stage(&aims);
        }
        let proposal = Proposal::new(dimensions, pilot.final_parts(&aims));
        Ok((pilot, proposal))
    }

    pub fn histories(&self) -> usize {
        self.points.len()
    }

    fn sample(
        &mut self,
        proposal: Proposal,
        count: usize,
        most: Option<usize>,
        seed: u64,
        control: &Control,
    ) -> Result<()> {
        control.plan(count);
        let engine = self.engine;
        let shares = |solver: &Solver| [&solver.assembly.tops[..], &solver.member.steady[..]].concat();
        let chunk = |chunk: usize| -> Result<Vec<Point>> {
            let mut solver = Solver::new(engine, &self.queries, most, control);
            solver.assembly.open(&solver.member, 0, true);
            let usual = shares(&solver);
            let point = |index| {
                let mut z = vec![0.0; proposal.dimensions];
                let rest = proposal.point(seed, index, &mut z);
                solver.solve(&z, rest);
                control.check()?;
                let excess = shares(&solver).into_iter().zip(&usual).map(|(share, usual)| share - usual);
                let standing_out =
                    excess.enumerate().filter(|each| each.1 != 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
                let past = |state: usize| solver.past_demands.get(state).copied();
                Ok(Point {
                    density: self
                        .stages
                        .iter()
                        .map(|(earlier, count)| *count as f64 * earlier.ratio(&z))
                        .sum(),
                    group: standing_out.map_or(0, |each| each.0),
                    strength: solver.member.strength,
                    demands: solver
                        .demands
                        .iter()
                        .enumerate()
                        .map(|(state, &demand)| (demand, past(state)))
                        .collect(),
                    z,
                })
            };
            let points = (chunk * CHUNK..(chunk + 1) * CHUNK).map(point).collect();
            control.advance(CHUNK);
            points
        };
        let chunks: Vec<Vec<Point>> =
            (0..count / CHUNK).into_par_iter().with_max_len(1).map(chunk).collect::<Result<_>>()?;
        self.points.extend(chunks.into_iter().flatten());
        self.points.iter_mut().for_each(|point| point.density += count as f64 * proposal.ratio(&point.z));
        self.stages.push((proposal, count));
        Ok(())
    }

    /// Each point's share of the probability of `aim`, within `group` if there is one.
    fn terms(&self, aim: Aim, group: Option<usize>) -> Vec<f64> {
        let term = |point: &Point| {
            if group.is_some_and(|group| group != point.group) {
                return 0.0;
            }
            let (whole, past) = point.demands[aim.state];
            let (fails, survives) = self.engine.odds(aim.phi * whole, point.strength);
            let earlier = past.map_or(0.0, |past| self.engine.odds(aim.phi * past, point.strength).0);
            (if aim.survival { survives } else { (fails - earlier).max(0.0) }) / point.density
        };
        self.points.iter().map(term).collect()
    }

    fn chance(&self, aim: Aim) -> f64 {
        self.terms(aim, None).iter().sum()
    }

    /// The φ at which the points so far put the probability of failure at `chance`.
    pub fn phi_for(&self, state: usize, chance: f64) -> f64 {
        let survival = chance > 0.5;
        let guess = self.queries[state].phis[0].ln();
        let search = Crossing {
            slope: 6.0,
            low: -LN_PHI_LIMIT,
            high: LN_PHI_LIMIT,
            tolerance: 1e-4,
            ..Crossing::near(guess)
        };
        let root = search.find(|t| {
            let found = self.chance(Aim { state, phi: t.exp(), survival });
            if survival { ((1.0 - chance) / found).ln() } else { (found / chance).ln() }
        });
        root.exp()
    }

    /// The rarer outcome at each φ of the goal, by limit state and rising φ.
    fn aims(&self, goal: Goal) -> Vec<Aim> {
        let mut aims = Vec::new();
        for state in 0..self.queries.len() {
            let mut phis: Vec<f64> = match goal {
                Goal::Phis(phis) => phis.to_vec(),
                Goal::Chances(chances) => chances.iter().map(|&chance| self.phi_for(state, chance)).collect(),
            };
            phis.sort_by(f64::total_cmp);
            let count = phis.len().min(MAX_AIMS);
            aims.par_extend((0..count).into_par_iter().map(|k| {
                let aim =
                    Aim { state, phi: phis[k * (phis.len() - 1) / (count - 1).max(1)], survival: false };
                let failing = self.chance(aim);
                Aim { survival: failing > 0.1 && failing > self.chance(Aim { survival: true, ..aim }), ..aim }
            }));
        }
        aims
    }

    fn groups_of(&self, aim: Aim) -> Vec<Option<usize>> {
        let populous = |&group: &usize| self.points.iter().filter(|point| point.group == group).count() >= 8;
        if aim.survival { vec![None] } else { (0..self.groups).filter(populous).map(Some).collect() }
    }

    /// The terms of the aim nearest to `aim` that has enough effective points, and that aim.
    fn temper(&self, aim: Aim, group: Option<usize>) -> (Vec<f64>, Aim) {
        let eased = |by: f64| Aim { phi: aim.phi * (if aim.survival { -by } else { by }).exp(), ..aim };
        let members =
            self.points.iter().filter(|point| group.is_none_or(|group| group == point.group)).count();
        let enough = ENOUGH.min(0.3 * members as f64);
        let (mut short, mut ample, mut by) = (0.0, f64::INFINITY, 0.0);
        let mut best = None;
        for _ in 0..24 {
            let terms = self.terms(eased(by), group);
            let size = effective(&terms);
            if size < enough {
                short = by;
            } else {
                (ample, best) = (by, Some((terms, eased(by))));
                if by == 0.0 || size < 1.4 * enough {
                    break;
                }
            }
            by = if ample.is_finite() {
                0.5 * (short + ample)
            } else {
                (2.0 * by).clamp(0.2, 2.0 * LN_PHI_LIMIT)
            };
        }
        best.unwrap_or_else(|| (self.terms(aim, group), aim))
    }

    /// The weighted moments of the points, less what noise alone would give. No narrower than the original,
    /// so that the weights keep a finite variance.
    fn fit(&self, terms: &[f64]) -> Component {
        let (total, size) = (terms.iter().sum::<f64>(), effective(terms));
        let moments = |axis: usize| {
            let weighted =
                || self.points.iter().zip(terms).map(|(point, term)| (point.z[axis], term / total));
            let mean: f64 = weighted().map(|(z, weight)| weight * z).sum();
            let variance: f64 = weighted().map(|(z, weight)| weight * (z - mean).powi(2)).sum();
            let kept = (1.0 - variance / (size * mean * mean)).max(0.0);
            ((mean * kept).clamp(-20.0, 20.0), (variance - (2.0 / size).sqrt()).clamp(1.0, 4.0).sqrt())
        };
        let (mean, sd) = (0..self.engine.sampled_dimensions()).map(moments).unzip();
        Component::new(mean, sd)
    }

    /// For each group that matters to `aim`: its fit, its share, and whether it needs no further stage.
    fn fits(&self, aim: Aim) -> Vec<(Component, f64, bool)> {
        let whole = self.chance(aim);
        let fit = |group| {
            let (terms, reached) = self.temper(aim, group);
            let arrived = reached.phi == aim.phi;
            let share = terms.iter().sum::<f64>() / if arrived { whole } else { self.chance(reached) };
            let fading = || {
                let easier = Aim { phi: 1.2 * reached.phi, ..reached };
                !aim.survival
                    && share < MINOR
                    && share < self.terms(easier, group).iter().sum::<f64>() / self.chance(easier)
            };
            (share > NEGLIGIBLE).then(|| (self.fit(&terms), share, arrived || fading()))
        };
        self.groups_of(aim).into_iter().filter_map(fit).collect()
    }

    /// The components that go on toward the hardest aims, and whether they all have arrived.
    fn next_stage(&self, aims: &[Aim]) -> (Vec<(Component, f64)>, bool) {
        let (mut parts, mut arrived) = (Vec::new(), true);
        for state in 0..self.queries.len() {
            let side =
                |survival| aims.iter().filter(move |aim| aim.state == state && aim.survival == survival);
            for &aim in side(false).next().into_iter().chain(side(true).next_back()) {
                for (component, share, done) in self.fits(aim) {
                    arrived &= done;
                    merge(&mut parts, component, 0.3 + share);
                }
            }
        }
        (parts, arrived)
    }

    fn final_parts(&self, aims: &[Aim]) -> Vec<(Component, f64)> {
        let score = |&aim: &Aim| (aim, normal_ppf((self.chance(aim) + 1e-300).min(0.5)));
        let scored: Vec<(Aim, f64)> = aims.par_iter().map(score).collect();
        // Few components, since each must fill its own share of the Sobol points. The ends of a curve stay.
        let mut apart = Vec::<(Aim, f64)>::new();
        for run in scored.chunk_by(|a, b| (a.0.state, a.0.survival) == (b.0.state, b.0.survival)) {
            let (first, last) = (run[0], run[run.len() - 1]);
            apart.push(first);
            for &each in &run[1..] {
                if [apart[apart.len() - 1], last].iter().all(|other| (each.1 - other.1).abs() > AIM_SPACING) {
                    apart.push(each);
                }
            }
            apart.extend((run.len() > 1).then_some(last));
        }
        let fitted: Vec<_> = apart.par_iter().map(|&(aim, z)| (self.fits(aim), z)).collect();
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
    match parts.iter_mut().find(|part| part.0.distance(&component) < 0.6) {
        Some(part) => part.1 += weight,
        None => parts.push((component, weight)),
    }
}
