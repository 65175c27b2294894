//! The rare outcomes that the pilot aims at, and what its points say of their probabilities.

use rayon::prelude::*;

use super::{Goal, LN_PHI_LIMIT, Pilot, Point, TUNING};
use crate::numerics::roots::RootSearch;
use crate::numerics::special::normal_cdf;
use crate::response::Demand;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    Fails,
    Survives,
    /// The window alone breaks a member that has survived its past at this φ.
    Surpasses(f64),
}

/// An outcome under one limit state at one φ.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub case: usize,
    pub phi: f64,
    pub fate: Fate,
}

impl Pilot<'_> {
    /// Each point's share of the probability of `target`, within `group` if there is one.
    pub(super) fn terms(&self, target: Target, group: Option<usize>) -> Vec<f64> {
        let term = |point: &Point| {
            if group.is_some_and(|group| group != self.group(point)) {
                return 0.0;
            }
            let Demand { before, alone, by_end } = point.seen.demands[target.case];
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
        let outcome = self.problem.outcome_of(&point.seen, before, by_end);
        let Some(before) = before.filter(|_| !self.problem.is_smooth()) else {
            return (outcome.fails, outcome.survives);
        };
        let [before, by_end] =
            [before, by_end].map(|breaking| (breaking / point.seen.strength).ln() / TUNING.blur);
        let (low, high) = if before > 0.0 { (-by_end, -before) } else { (before, by_end) };
        // Cut off, so that the blur adds no failures far from the true ones.
        let blurred = |score: f64| normal_cdf(score.clamp(-3.0, 3.0));
        ((blurred(high) - blurred(low)).max(0.0), outcome.survives)
    }

    /// The share of the failures at `phi` in which the window adds little to the demand of the past.
    pub fn creeping_share(&self, phi: f64) -> f64 {
        let terms = self.terms(Target { case: 0, phi, fate: Fate::Fails }, None);
        let creeps = |Demand { before, by_end, .. }| {
            before.is_some_and(|before| by_end < (1.0 + 0.5 * TUNING.blur) * before)
        };
        let creeping = self.points.iter().zip(&terms).filter(|each| creeps(each.0.seen.demands[0]));
        creeping.map(|each| each.1).sum::<f64>() / terms.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }

    /// What the points say of the probability of failure at `phi`.
    pub fn failing(&self, phi: f64) -> f64 {
        self.chance(Target { case: 0, phi, fate: Fate::Fails })
    }

    pub(super) fn chance(&self, target: Target) -> f64 {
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
    pub(super) fn targets(&self, goal: Goal) -> Vec<Target> {
        let mut targets = Vec::new();
        for case in 0..self.queries.len() {
            let mut phis: Vec<f64> = match goal {
                Goal::Phis(phis) => phis.to_vec(),
                Goal::Chances(chances) => chances.iter().map(|&chance| self.phi_for(case, chance)).collect(),
            };
            phis.sort_by(f64::total_cmp);
            let count = phis.len().min(TUNING.most_targets);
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
        if self.problem.has_past() {
            return if self.chance(survives) < 0.5 { vec![fails, survives] } else { vec![fails] };
        }
        let failing = self.chance(fails);
        vec![if failing > TUNING.common_failure && failing > self.chance(survives) {
            survives
        } else {
            fails
        }]
    }
}
