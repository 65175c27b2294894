//! What is asked of a realisation, and what becomes of it.

use std::ops::Range;

use crate::history::Census;
use crate::scenario::LimitState;

/// A limit state, and the values of φ at which it is asked about.
#[derive(Clone)]
pub struct Query {
    pub limit_state: LimitState,
    pub phis: Vec<f64>,
}

/// The probabilities of what becomes of one realisation, under one limit state at one φ, in one interval of time.
#[derive(Clone, Copy)]
pub struct Outcome {
    /// Of failing before the interval.
    pub earlier: f64,
    /// Of failing in it.
    pub fails: f64,
    /// Of surviving both.
    pub survives: f64,
    /// The variance that a rare meeting of its pulses would add.
    pub unseen_variance: f64,
}

impl Outcome {
    /// Adds the outcome in each interval of each time of failure.
    pub fn add_for_times(intervals: &[Range<f64>], times: &[f64], outcomes: &mut Vec<Self>) {
        for interval in intervals {
            outcomes.extend(times.iter().map(|&time| {
                let [earlier, fails, survives] =
                    [time < interval.start, interval.contains(&time), time >= interval.end].map(f64::from);
                Self { earlier, fails, survives, unseen_variance: 0.0 }
            }));
        }
    }
}

/// The strengths at φ = 1 that a history just breaks.
#[derive(Clone, Copy)]
pub struct Demand {
    /// Before the window, unless that starts the life.
    pub before: Option<f64>,
    /// In the window, if the member were new at its start.
    pub alone: f64,
    /// By the end of the window.
    pub by_end: f64,
}

/// One member and its lifetime, as the sampler decides them.
#[derive(Default)]
pub struct Realisation {
    /// The normal scores that importance sampling steers.
    pub z: Vec<f64>,
    /// Decides the rest of the lifetime.
    pub seed: u64,
    /// The loads that were drawn with the scores, because clusters may be planted in them.
    pub census: Census,
}

/// A way from a realisation to its outcomes. The fast engine and the plain path share all that comes after it.
pub trait Outcomes {
    /// Adds the outcome for each interval, and within that for each φ of each query. True if a damage constant fell outside its domain.
    fn realise(&mut self, realisation: &Realisation, outcomes: &mut Vec<Outcome>) -> bool;
}
