//! The reliability index at one φ or many, to a stated error.

use serde::{Deserialize, Serialize};

use crate::control::Control;
use crate::error::{Result, invalid, positive};
use crate::numerics::random::branch;
use crate::numerics::special::{normal_pdf, normal_ppf};
use crate::response::Query;
use crate::sampling::{Goal, ImportanceDensity, Pilot, Replicates};
use crate::scenario::{Engine, LimitState, check_phis};

/// With fewer effective histories than this, the standard error is itself not to be trusted.
pub(crate) const TRUSTED_HISTORIES: f64 = 100.0;
/// With no sight of an outcome in this many histories, the search for it ends.
const FRUITLESS_HISTORIES: usize = 1 << 16;
/// A past that is survived with less than this probability is a mistake.
const NO_SURVIVORS: f64 = 1e-12;

/// How an estimate is to be made.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sampling {
    /// When a member fails.
    pub limit_state: LimitState,
    /// The standard error to reach, in β or in a factor.
    pub tolerance: f64,
    /// Where sampling gives up.
    pub max_histories: usize,
    /// If given, each process keeps only so many of its largest pulses.
    pub largest_pulses: Option<usize>,
    /// Decides every random number.
    pub seed: u64,
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            limit_state: LimitState::Either,
            tolerance: 0.002,
            max_histories: 1 << 22,
            largest_pulses: None,
            seed: 0,
        }
    }
}

/// The reliability at one φ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Estimate {
    /// The probability of failure in the period.
    pub pf: f64,
    /// Where `one_sided`, the 95% bound on β.
    pub beta: f64,
    /// Where `one_sided`, zero.
    pub beta_se: f64,
    /// Whether every history had the same outcome.
    pub one_sided: bool,
    /// The number of equally weighted histories that would be as informative.
    pub effective_histories: f64,
    /// Whether the error asked for was reached, and can be trusted.
    pub converged: bool,
    /// The probability of having survived until the window starts.
    pub alive: f64,
}

/// The outcome of [`Engine::reliability`].
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Reliability {
    /// For each window, and within that for each φ.
    pub estimates: Vec<Estimate>,
    /// The lifetimes that were tried.
    pub histories: usize,
    /// The share of members with a damage constant outside its domain.
    pub out_of_domain: f64,
}

impl Engine {
    /// The original density, if the damage law leaves only the plain path.
    pub(crate) fn plain_density(&self, sampling: Sampling) -> Result<Option<ImportanceDensity>> {
        self.check_limit_state(sampling.limit_state)?;
        match (self.needs_plain_path(sampling.limit_state), sampling.largest_pulses) {
            (false, _) => Ok(None),
            (true, None) => Ok(Some(ImportanceDensity::new(self.dimension_count(), Vec::new()))),
            (true, Some(count)) => invalid(format!("largest_pulses needs the fast engine, got {count}")),
        }
    }

    /// β and the probability of failure at each of `phis`, from the same histories.
    pub fn reliability(&self, phis: &[f64], sampling: Sampling, control: &Control) -> Result<Reliability> {
        let count = phis.len();
        check_phis(phis)?;
        let Sampling { limit_state, tolerance, max_histories, largest_pulses, seed } = sampling;
        positive("beta_se", tolerance)?;
        let plain = self.plain_density(sampling)?;
        // The plain path sees a rare outcome only by chance, so it never gives up early.
        let patience = if plain.is_some() { usize::MAX } else { FRUITLESS_HISTORIES };
        let (pilot_histories, density) = match plain {
            Some(original) => (0, original),
            None => {
                let (pilot, density) =
                    Pilot::run(self, &[limit_state], Goal::Phis(phis), largest_pulses, seed, control)?;
                (pilot.histories(), density)
            }
        };
        let queries = [Query { limit_state, phis: phis.to_vec() }];
        let mut sample = Replicates::new(self, &queries, &density, largest_pulses, branch(!seed, 0));
        loop {
            sample.grow(control)?;
            let allowed =
                |cell: usize| self.timeline.windows[cell / count].tolerance.map(|times| times * tolerance);
            let cells = 0..count * self.timeline.windows.len();
            let estimates: Vec<_> =
                cells.map(|cell| estimate(&sample, cell, allowed(cell).unwrap_or(f64::INFINITY))).collect();
            let fruitless = sample.histories() >= patience;
            let settled = estimates.iter().enumerate().all(|(cell, each)| {
                let unseen = fruitless && sample.total(cell).least_error() == 0.0;
                each.converged
                    || allowed(cell).is_none()
                    || if each.one_sided { unseen } else { each.pf == 1.0 }
            });
            if settled || sample.is_full(max_histories) {
                if let Some(cell) = estimates[..count].iter().position(|each| each.alive < NO_SURVIVORS) {
                    let at =
                        if phis[cell] == 1.0 { String::new() } else { format!(" at phi = {}", phis[cell]) };
                    return invalid(format!(
                        "no member survives the past{at}, with its proof load if it has one: check their units"
                    ));
                }
                let histories = sample.histories() + pilot_histories;
                return Ok(Reliability { estimates, histories, out_of_domain: sample.out_of_domain_share() });
            }
        }
    }
}

fn estimate(sample: &Replicates, cell: usize, tolerance: f64) -> Estimate {
    let total = sample.total(cell);
    let survival = total.mostly_fails();
    let (chance, error) = sample.estimate([cell], |[tally]| tally.chance(survival));
    let error = error.max(total.least_error());
    let one_sided = chance < 1e-300;
    // The rule of three holds for the histories that follow the original density.
    let bound = 3.0 / (sample.defensive_share() * sample.histories() as f64 * total.alive());
    let z = normal_ppf((if one_sided { bound } else { chance }).min(0.999));
    let beta_se = if one_sided { 0.0 } else { (error / normal_pdf(z)).min(f64::MAX) };
    Estimate {
        pf: if survival { 1.0 - chance } else { chance }.clamp(0.0, 1.0),
        beta: if survival { z } else { -z },
        beta_se,
        one_sided,
        effective_histories: total.effective(),
        converged: !one_sided && beta_se <= tolerance && total.effective() >= TRUSTED_HISTORIES,
        alive: total.alive(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::{dead_load, dead_load_beta};

    #[test]
    fn beta_of_a_dead_load_is_its_closed_form() {
        let found = dead_load().reliability(&[0.2, 1.5], Sampling::default(), &Control::default()).unwrap();
        for (each, phi) in found.estimates.iter().zip([0.2, 1.5]) {
            assert!(each.converged && (each.beta - dead_load_beta(phi)).abs() < 4.0 * each.beta_se);
        }
    }
}
