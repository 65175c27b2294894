//! The density of a problem that can fail in several ways.
//!
//! One pilot run for the whole would follow the way that leads at first, and could lose one that is rarer at first and
//! as likely in the end. Each way therefore gets a pilot run of its own.

use std::sync::Arc;

use rayon::prelude::*;

use super::importance_density::merge;
use super::{Goal, ImportanceDensity, Pilot, Problem, TUNING};
use crate::control::Control;
use crate::error::Result;
use crate::response::Query;

/// What a pilot run has found.
#[derive(Clone)]
pub struct Fitted {
    pub density: ImportanceDensity,
    pub histories: usize,
    pub thorough: bool,
    /// Whether its interval would be better served in a block.
    pub wants_blocks: bool,
    /// The probability of failure at each φ, roughly. It is found only for one of several ways.
    failing: Vec<f64>,
    /// The density of each of several ways.
    of_modes: Vec<ImportanceDensity>,
}

impl Fitted {
    /// `like` is the result for a like question, if there is one.
    pub fn new(
        like: Option<&Self>,
        problem: &dyn Problem,
        query: &Query,
        how: (Option<usize>, u64),
        control: &Control,
    ) -> Result<Self> {
        let alone = |problem: &dyn Problem, like: Option<&ImportanceDensity>, phis: &[f64]| {
            let (states, goal) = ([query.limit_state], Goal::Phis(&query.phis));
            let (pilot, density) = Pilot::run_from(like, problem, &states, goal, how, control)?;
            Ok(Self {
                density,
                histories: pilot.histories(),
                thorough: pilot.thorough,
                wants_blocks: !problem.is_smooth()
                    && pilot.creeping_share(query.phis[0]) > TUNING.mostly_creep,
                failing: phis.iter().map(|&phi| pilot.failing(phi)).collect(),
                of_modes: Vec::new(),
            })
        };
        let modes = problem.modes();
        if modes.is_empty() {
            return alone(problem, like.map(|like| &like.density), &[]);
        }
        let of_mode = |(k, mode): (usize, &Arc<dyn Problem>)| {
            alone(&**mode, like.and_then(|like| like.of_modes.get(k)), &query.phis)
        };
        Ok(Self::mixed(problem, modes.par_iter().enumerate().map(of_mode).collect::<Result<_>>()?))
    }

    fn mixed(problem: &dyn Problem, modes: Vec<Self>) -> Self {
        let total =
            |phi: usize| modes.iter().map(|each| each.failing[phi]).sum::<f64>().max(f64::MIN_POSITIVE);
        let share =
            |mode: &Self| mode.failing.iter().zip(0..).map(|(own, phi)| own / total(phi)).fold(0.0, f64::max);
        let counting: Vec<&Self> =
            modes.iter().filter(|mode| share(mode) > TUNING.negligible_share).collect();
        let mut parts = Vec::new();
        for mode in &counting {
            for (component, own) in mode.density.clone().into_parts() {
                merge(&mut parts, component, own * (share(mode) + TUNING.least_mode_weight));
            }
        }
        Self {
            density: ImportanceDensity::new(problem.dimensions(), parts).for_variant(problem),
            histories: modes.iter().map(|each| each.histories).sum(),
            thorough: counting.iter().all(|each| each.thorough),
            wants_blocks: counting.iter().any(|each| each.wants_blocks),
            failing: Vec::new(),
            of_modes: modes.iter().map(|each| each.density.clone()).collect(),
        }
    }
}
