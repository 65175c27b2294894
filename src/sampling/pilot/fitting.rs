//! The components of the density that the pilot's points give, for each target and each load.

use rayon::prelude::*;

use super::targets::{Fate, Target};
use super::{LN_PHI_LIMIT, Pilot, TUNING};
use crate::numerics::special::{normal_cdf, normal_pdf, normal_ppf};
use crate::sampling::Component;
use crate::sampling::importance_density::merge;

/// The component of one group for one target.
struct Fit {
    component: Component,
    share: f64,
    /// In ln φ: how far it still is from its target, or 0 if it needs no further stage.
    gap: f64,
    surpasses: bool,
}

fn effective(terms: &[f64]) -> f64 {
    let sum: f64 = terms.iter().sum();
    if sum > 0.0 { 1.0 / terms.iter().map(|term| (term / sum).powi(2)).sum::<f64>() } else { 0.0 }
}

impl Pilot<'_> {
    fn groups_of(&self, target: Target) -> Vec<Option<usize>> {
        let populous = |&group: &usize| {
            self.points.iter().filter(|point| self.group(point) == group).count() >= TUNING.least_group
        };
        if target.fate == Fate::Survives {
            vec![None]
        } else {
            (0..self.groups.len()).filter(populous).map(Some).collect()
        }
    }

    /// The terms of the target nearest to `target` that has enough effective points, and that target, if there is one.
    fn temper(&self, target: Target, group: Option<usize>) -> Option<(Vec<f64>, Target)> {
        let direction = if target.fate == Fate::Survives { -1.0 } else { 1.0 };
        let eased = |by: f64| Target { phi: target.phi * (direction * by).exp(), ..target };
        let members =
            self.points.iter().filter(|point| group.is_none_or(|group| group == self.group(point))).count();
        let enough = TUNING.enough_points.min(TUNING.elite_share * members as f64);
        let (mut short, mut ample, mut by) = (0.0, f64::INFINITY, 0.0);
        let mut best = None;
        for _ in 0..TUNING.tempering_steps {
            let terms = self.terms(eased(by), group);
            let size = effective(&terms);
            if size < enough {
                short = by;
            } else {
                (ample, best) = (by, Some((terms, eased(by))));
                if by == 0.0 || size < TUNING.tempering_slack * enough {
                    break;
                }
            }
            by = if ample.is_finite() {
                0.5 * (short + ample)
            } else {
                (2.0 * by).clamp(TUNING.first_easing, 2.0 * LN_PHI_LIMIT)
            };
        }
        best
    }

    /// The weighted moments of the points, less what noise alone would give. No narrower than the original,
    /// so that the weights stay even, but for the time of an event, which one year of many may pin down.
    fn fit(&self, terms: &[f64], group: Option<usize>) -> Component {
        let clusters = self.clusters.as_ref().filter(|_| group == Some(self.groups.len() - 1));
        let (total, size) = (terms.iter().sum::<f64>(), effective(terms));
        let counting = self.points.iter().zip(terms).filter(|each| *each.1 != 0.0);
        let counting: Vec<(&[f64], f64)> =
            counting.map(|(point, term)| (&point.z[..], term / total)).collect();
        let moments = |axis: usize| {
            if clusters.is_some_and(|clusters| clusters.axes().any(|own| own == axis)) {
                return (0.0, 1.0);
            }
            let weighted = || counting.iter().map(|(z, weight)| (z[axis], *weight));
            let mean: f64 = weighted().map(|(z, weight)| weight * z).sum();
            let variance: f64 = weighted().map(|(z, weight)| weight * (z - mean).powi(2)).sum();
            if self.problem.is_time(axis) && variance < TUNING.narrow_variance {
                // The time of one lucky point would draw the next stage to itself, and so seem to be proved.
                let is_known = size >= TUNING.least_group as f64;
                return if is_known {
                    (mean, (variance / TUNING.narrow_variance).sqrt().max(TUNING.narrowest_sd))
                } else {
                    (0.0, 1.0)
                };
            }
            let kept = (1.0 - variance / (size * mean * mean)).max(0.0);
            (
                (mean * kept).clamp(-TUNING.farthest_mean, TUNING.farthest_mean),
                (variance - (2.0 / size).sqrt()).clamp(1.0, TUNING.largest_variance).sqrt(),
            )
        };
        let (mean, sd) = (0..self.problem.dimensions()).map(moments).unzip();
        let mut component = Component::new(mean, sd);
        let level =
            self.points.iter().zip(terms).map(|(point, term)| point.seen.cluster * term / total).sum();
        component.tilt = clusters.map(|clusters| clusters.tilt_for(level));
        component
    }

    /// Those of the groups that matter to `target`.
    fn fits(&self, target: Target) -> Vec<Fit> {
        self.groups_of(target).into_par_iter().flat_map_iter(|group| self.fits_of(target, group)).collect()
    }

    fn fits_of(&self, target: Target, group: Option<usize>) -> Vec<Fit> {
        let (mut fits, tempered) = (Vec::new(), self.temper(target, group));
        if self.may_hide(target, group, tempered.as_ref()) {
            fits.extend(self.fit_surpassing(target, group));
        }
        let (terms, reached) = tempered.unwrap_or_else(|| (self.terms(target, group), target));
        let share = terms.iter().sum::<f64>() / self.chance(reached);
        if share > TUNING.negligible_share {
            let gap = (reached.phi / target.phi).ln().abs();
            let gap = if gap > 0.0 && self.is_fading(reached, group, share) { 0.0 } else { gap };
            fits.push(Fit { component: self.fit(&terms, group), share, gap, surpasses: false });
        }
        fits
    }

    /// Whether the failures of a group that have been seen may be only the creep of members that the past has worn.
    fn may_hide(&self, target: Target, group: Option<usize>, tempered: Option<&(Vec<f64>, Target)>) -> bool {
        let of_window = group.is_some_and(|group| self.groups[group]);
        let creeps = |(terms, reached): &(Vec<f64>, Target)| {
            let surpassing = self.terms(Target { fate: Fate::Surpasses(reached.phi), ..*reached }, group);
            surpassing.iter().sum::<f64>() < TUNING.surpassing_share * terms.iter().sum::<f64>()
        };
        self.problem.has_past() && target.fate == Fate::Fails && of_window && tempered.is_none_or(creeps)
    }

    /// Eased, the probability of surpassing the past is a bound on the true one. The search ends if that is negligible.
    fn fit_surpassing(&self, target: Target, group: Option<usize>) -> Option<Fit> {
        let (terms, reached) = self.temper(Target { fate: Fate::Surpasses(target.phi), ..target }, group)?;
        let share = (terms.iter().sum::<f64>() / self.chance(target)).min(1.0);
        let gap = (reached.phi / target.phi).ln();
        (share > TUNING.negligible_share).then(|| Fit {
            component: self.fit(&terms, group),
            share,
            gap,
            surpasses: true,
        })
    }

    /// Whether a group with this `share` of the failures has a small one, and a smaller the rarer they get.
    fn is_fading(&self, target: Target, group: Option<usize>, share: f64) -> bool {
        let easier = Target { phi: TUNING.easier * target.phi, ..target };
        target.fate == Fate::Fails
            && share < TUNING.minor_share
            && share < self.terms(easier, group).iter().sum::<f64>() / self.chance(easier)
    }

    /// The components that go on toward the hardest targets, and the share of the failures whose components have not
    /// arrived.
    pub(super) fn next_stage(&mut self, targets: &[Target]) -> (Vec<(Component, f64)>, f64) {
        let (mut parts, mut under_way, mut surpassing_gap) = (Vec::new(), 0.0, 0.0);
        for case in 0..self.queries.len() {
            let side = |fate| targets.iter().filter(move |target| target.case == case && target.fate == fate);
            for &target in side(Fate::Fails).next().into_iter().chain(side(Fate::Survives).next_back()) {
                for Fit { component, share, gap, surpasses } in self.fits(target) {
                    if surpasses {
                        surpassing_gap += gap;
                    } else if gap > 0.0 {
                        under_way += share;
                    }
                    merge(&mut parts, component, TUNING.exploration + share);
                }
            }
        }
        self.thorough =
            surpassing_gap == 0.0 || (self.surpassing_gap - surpassing_gap).abs() < TUNING.stalled_gain;
        self.surpassing_gap = surpassing_gap;
        (parts, if self.thorough { under_way } else { 1.0 })
    }

    pub(super) fn final_parts(&self, targets: &[Target]) -> Vec<(Component, f64)> {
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
                    .all(|other| (each.1 - other.1).abs() > TUNING.target_spacing)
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
