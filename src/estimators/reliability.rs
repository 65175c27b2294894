//! The reliability index in windows of time, at one φ or many, to a stated error.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::windows::Reading;
use crate::control::Control;
use crate::error::{Result, invalid, positive};
use crate::history::ROUGH;
use crate::response::Query;
use crate::sampling::{ImportanceDensity, IntervalSample, Problem, Series};
use crate::scenario::{Engine, LimitState, check_phis};

/// With fewer effective histories than this, the standard error is itself not to be trusted.
pub(crate) const TRUSTED_HISTORIES: f64 = 100.0;
/// The damage that is left out moves β by at most 0.0001 at this standard error. A larger error allows more, which
/// never passes a sixth of it.
const CAREFUL_TOLERANCE: f64 = 0.002;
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
    /// False if the search for the lifetimes that fail ended early, so that some may have been missed.
    pub thorough: bool,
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

    /// β and the probability of failure in each window, given survival until it starts, at each of `phis`.
    pub fn reliability(&self, phis: &[f64], sampling: Sampling, control: &Control) -> Result<Reliability> {
        check_phis(phis)?;
        let Sampling { limit_state, tolerance, max_histories, largest_pulses, seed } = sampling;
        positive("beta_se", tolerance)?;
        let (plain, query) = (self.plain_density(sampling)?, [Query { limit_state, phis: phis.to_vec() }]);
        let patient = plain.is_some();
        let mut whole = self.clone();
        whole.laxity = (tolerance / CAREFUL_TOLERANCE).powf(1.5).clamp(1.0, ROUGH);
        let whole: Arc<dyn Problem> = Arc::new(whole);
        let series = match plain {
            Some(original) => vec![Series::plain(&whole, original)],
            None => Series::fitted(&whole, &query[0], largest_pulses, seed, control)?,
        };
        let mut sample = IntervalSample::new(&series, &query, largest_pulses, !seed, control)?;
        let windows = &self.timeline.asked;
        let by_phi = loop {
            let mut wanted = vec![false; sample.tiers.len()];
            let read = |phi| Reading::new(&sample, windows, phi).estimates(tolerance, patient, &mut wanted);
            let by_phi: Vec<Vec<Estimate>> = (0..phis.len()).map(read).collect();
            if !(wanted.contains(&true) && sample.grow(&wanted, max_histories, control)?) {
                break by_phi;
            }
        };
        if let Some((_, phi)) = by_phi.iter().zip(phis).find(|(each, _)| each[0].alive < NO_SURVIVORS) {
            let at = if *phi == 1.0 { String::new() } else { format!(" at phi = {phi}") };
            return invalid(format!(
                "no member survives the past{at}, with its proof load if it has one: check their units"
            ));
        }
        Ok(Reliability {
            estimates: (0..windows.len()).flat_map(|k| by_phi.iter().map(move |each| each[k])).collect(),
            histories: sample.histories() + series.iter().map(|each| each.pilot_histories).sum::<usize>(),
            out_of_domain: sample.out_of_domain_share(),
        })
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
