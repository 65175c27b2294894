//! All that the sampler knows of what it samples.

use std::ops::Range;
use std::sync::Arc;

use crate::control::Control;
use crate::error::Result;
use crate::history::{Clusters, Tilt};
use crate::response::{Outcome, Outcomes, Query, Realisation, Scout, Sighting};

/// Random lifetimes, each of which is decided by some normal scores and a seed.
pub trait Problem: Send + Sync {
    /// The number of those scores.
    fn dimensions(&self) -> usize;

    /// Whether a score is the time of an event.
    fn is_time(&self, axis: usize) -> bool;

    /// The times in each of which failure is counted. They follow each other.
    fn intervals(&self) -> &[Range<f64>];

    /// The time that the scores steer.
    fn window(&self) -> Range<f64>;

    /// Whether a lifetime gives a probability of failure, rather than a yes or a no.
    fn is_smooth(&self) -> bool;

    /// For each of the groups that a [`Sighting`] can name: whether it is that of a load in the window.
    fn groups(&self) -> Vec<bool>;

    /// What finds the outcomes of lifetimes.
    fn outcomes<'a>(
        &'a self,
        queries: &'a [Query],
        most_pulses: Option<usize>,
        control: &'a Control,
    ) -> Box<dyn Outcomes + 'a>;

    /// What finds their demands, roughly, for the pilot run.
    fn scout<'a>(
        &'a self,
        queries: &'a [Query],
        most_pulses: Option<usize>,
        control: &'a Control,
    ) -> Scout<'a>;

    /// The outcome of a lifetime, were these the strengths that it breaks before the window and by its end.
    fn outcome_of(&self, sighting: &Sighting, before: Option<f64>, by_end: f64) -> Outcome;

    /// The loads whose pulses can be made to meet.
    fn clusters(&self) -> Option<Clusters>;

    /// Draws those loads for a lifetime, with a cluster of pulses if there is a `tilt`.
    fn draw_clusters(&self, clusters: &Clusters, tilt: Option<&Tilt>, drawn: &mut Realisation);

    /// The same problem in a life that ends with `intervals`.
    fn narrowed(&self, intervals: &[Range<f64>]) -> Result<Arc<dyn Problem>>;

    /// Where it can fail in several unlike ways: a problem with the same scores for each way alone.
    fn modes(&self) -> Vec<Arc<dyn Problem>>;

    /// For each interval, how strongly each load acts in it. Empty if it makes no difference when things happen.
    fn schedule(&self) -> Vec<Vec<f64>>;

    /// The stress of each load in the window if its largest event has this score, and then in a usual past.
    fn stresses(&self, score: f64, control: &Control) -> [Vec<f64>; 2];

    fn has_past(&self) -> bool {
        self.window().start > 0.0
    }
}
