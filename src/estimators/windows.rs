//! From the chances of intervals to those of windows, given survival until they start.

use std::ops::Range;

use super::{Estimate, TRUSTED_HISTORIES};
use crate::numerics::special::{normal_pdf, normal_ppf};
use crate::sampling::{Chances, IntervalSample, REPLICATES};
use crate::scenario::Window;

/// With no sight of an outcome in this many histories, the search for it ends. A run that follows anchors needs fewer.
const FRUITLESS_HISTORIES: usize = 1 << 16;
const FRUITLESS_FOLLOWING: usize = 1 << 12;
/// A tier grows if its histories are worth at least this share of those of the best tier.
const WORTH_GROWING: f64 = 0.5;

/// The windows at one φ.
pub struct Reading<'a> {
    sample: &'a IntervalSample<'a>,
    windows: &'a [(Window, Range<usize>)],
    phi: usize,
    chances: Vec<Chances>,
    /// For each interval: whether most members have failed by its end, so that survival is the outcome to estimate.
    mostly_failed: Vec<bool>,
    /// The same for each window, among the members that are left at its start.
    mostly_fail: Vec<bool>,
    /// For each window: the probability of its rarer outcome, and of survival until it starts.
    values: Vec<(f64, f64)>,
}

impl<'a> Reading<'a> {
    pub fn new(sample: &'a IntervalSample, windows: &'a [(Window, Range<usize>)], phi: usize) -> Self {
        let chances = sample.chances(phi, |_| None);
        let mut failed = 0.0;
        let mut is_mostly_failed = |each: &Chances| {
            failed += each.fails;
            failed > each.survives
        };
        let mostly_failed: Vec<bool> = chances.iter().map(&mut is_mostly_failed).collect();
        let mostly_fail = vec![false; windows.len()];
        let mut reading =
            Self { sample, windows, phi, chances, mostly_failed, mostly_fail, values: Vec::new() };
        let failing = reading.values_of(&reading.chances);
        for (k, ((_, parts), (chance, alive))) in windows.iter().zip(failing).enumerate() {
            let last = parts.end - 1;
            reading.mostly_fail[k] =
                reading.mostly_failed[last] && chance * alive >= reading.chances[last].survives;
        }
        reading.values = reading.values_of(&reading.chances);
        reading
    }

    fn values_of(&self, chances: &[Chances]) -> Vec<(f64, f64)> {
        let (mut alive, mut failed) = (vec![1.0], 0.0);
        for (each, &mostly_failed) in chances.iter().zip(&self.mostly_failed) {
            failed += each.fails;
            alive.push(if mostly_failed { each.survives } else { (1.0 - failed).max(0.0) });
        }
        // A window that goes on from the last one adds to its sum.
        let (mut summed, mut sum) = (0..0, 0.0);
        let of_window = |((_, parts), &mostly_fail): (&(Window, Range<usize>), &bool)| {
            if parts.start != summed.start || parts.end < summed.end {
                (summed, sum) = (parts.start..parts.start, 0.0);
            }
            sum += chances[summed.end..parts.end].iter().map(|each| each.fails).sum::<f64>();
            summed.end = parts.end;
            let rarer = if mostly_fail { chances[parts.end - 1].survives } else { sum };
            (rarer / alive[parts.start].max(1e-300), alive[parts.start])
        };
        self.windows.iter().zip(&self.mostly_fail).map(of_window).collect()
    }

    /// The jackknife's standard error of each window's probability, from the tiers that `count`.
    fn errors(&self, count: impl Fn(usize) -> bool) -> Vec<f64> {
        // Relative to the value, whose square may underflow.
        let unit = |k: usize| self.values[k].0.max(f64::MIN_POSITIVE);
        let (mut squares, n) = (vec![0.0; self.windows.len()], REPLICATES as f64);
        for replicate in 0..REPLICATES {
            let without =
                self.values_of(&self.sample.chances(self.phi, |tier| count(tier).then_some(replicate)));
            for (k, sum) in squares.iter_mut().enumerate() {
                *sum += ((without[k].0 - self.values[k].0) / unit(k)).powi(2);
            }
        }
        squares.iter().enumerate().map(|(k, sum)| unit(k) * (sum * (n - 1.0) / n).sqrt()).collect()
    }

    /// The intervals from which the probability of a window comes.
    fn deciding(&self, window: usize) -> Range<usize> {
        let parts = &self.windows[window].1;
        if self.mostly_fail[window] { parts.end - 1..parts.end } else { parts.clone() }
    }

    /// For each tier: its part of the inverse of the window's effective histories, and of its least error.
    fn doubts(&self, window: usize) -> Vec<(f64, f64)> {
        let ((chance, alive), survival) = (self.values[window], self.mostly_fail[window]);
        let mut doubts = vec![(0.0, 0.0); self.sample.tiers.len()];
        for k in self.deciding(window) {
            let own = if survival { self.chances[k].survives } else { self.chances[k].fails };
            for each in self.sample.support(k, self.phi, survival, own) {
                doubts[each.tier].0 += each.spread / (chance * alive).max(f64::MIN_POSITIVE);
                doubts[each.tier].1 += each.least_error / alive.max(1e-300);
            }
        }
        doubts.into_iter().map(|(spread, least)| (spread * spread, least)).collect()
    }

    fn estimate(&self, window: usize, error: f64, tolerance: f64) -> Estimate {
        let ((chance, alive), survival, doubts) =
            (self.values[window], self.mostly_fail[window], self.doubts(window));
        let tiers = || self.deciding(window).map(|k| &self.sample.tiers[self.sample.tier_of(k)]);
        let error = error.max(doubts.iter().fold(0.0, |sum, each| each.1.hypot(sum)));
        let one_sided = chance < 1e-300;
        let effective_histories =
            if one_sided { 0.0 } else { 1.0 / doubts.iter().map(|each| each.0).sum::<f64>() };
        let bound = || tiers().map(|tier| tier.bound()).sum::<f64>() / alive;
        let z = normal_ppf((if one_sided { bound() } else { chance }).min(0.999));
        let beta_se = if one_sided { 0.0 } else { (error / normal_pdf(z)).min(f64::MAX) };
        Estimate {
            pf: if survival { 1.0 - chance } else { chance }.clamp(0.0, 1.0),
            beta: if survival { z } else { -z },
            beta_se,
            one_sided,
            effective_histories,
            thorough: tiers().all(|tier| tier.thorough),
            converged: !one_sided && beta_se <= tolerance && effective_histories >= TRUSTED_HISTORIES,
            alive,
        }
    }

    /// The estimate for each window. The tiers that must grow for one that is required are marked in `wanted`.
    /// The plain path sees a rare outcome only by chance, so it is `patient` and never gives up early.
    pub fn estimates(&self, tolerance: f64, patient: bool, wanted: &mut [bool]) -> Vec<Estimate> {
        let errors = self.errors(|_| true);
        let mut estimates: Vec<_> =
            errors.iter().zip(0..).map(|(&error, k)| self.estimate(k, error, tolerance)).collect();
        let mut by_tier = Vec::new();
        for (window, each) in estimates.iter().enumerate() {
            if each.converged || !self.windows[window].0.required {
                continue;
            }
            if each.one_sided {
                self.want_a_sight(window, patient, wanted);
            } else if each.pf < 1.0 && wanted.len() == 1 {
                wanted[0] = true;
            } else if each.pf < 1.0 {
                if by_tier.is_empty() {
                    by_tier.extend((0..wanted.len()).map(|own| self.errors(|tier| tier == own)));
                }
                self.want_the_most_useful(window, &by_tier, tolerance * normal_pdf(each.beta), wanted);
            }
        }
        estimates.iter_mut().for_each(|each| each.converged &= each.thorough);
        estimates
    }

    fn want_a_sight(&self, window: usize, patient: bool, wanted: &mut [bool]) {
        let doubts = self.doubts(window);
        for place in self.deciding(window).map(|k| self.sample.tier_of(k)) {
            let tier = &self.sample.tiers[place];
            let enough = if tier.follows.is_some() { FRUITLESS_FOLLOWING } else { FRUITLESS_HISTORIES };
            wanted[place] |= patient || tier.histories() < enough || doubts[place].1 > 0.0;
        }
    }

    /// A tier is useful if it causes much of what the window lacks, and has had little work.
    fn want_the_most_useful(&self, window: usize, errors: &[Vec<f64>], allowed: f64, wanted: &mut [bool]) {
        let of_tier = |(tier, (unevenness, least)): (usize, (f64, f64))| {
            let lack = (errors[tier][window].max(least) / allowed).powi(2) + TRUSTED_HISTORIES * unevenness;
            lack.min(f64::MAX) / self.sample.tiers[tier].work() as f64
        };
        let worth: Vec<f64> = self.doubts(window).into_iter().enumerate().map(of_tier).collect();
        let best = worth.iter().copied().fold(0.0, f64::max);
        wanted.iter_mut().zip(worth).for_each(|(wanted, worth)| *wanted |= worth >= WORTH_GROWING * best);
    }
}
