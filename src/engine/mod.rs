//! From a scenario to estimates of its reliability.

mod accumulate;
mod assembly;
mod calibrate;
mod coincidence;
mod compiled;
mod control;
mod demand;
mod embedding;
mod form;
mod gust_pattern;
mod history;
mod member;
mod outlet;
mod pilot;
mod plain;
mod proposal;
mod reliability;
mod replicates;
mod sample;
mod scenario;
mod screen;
mod simulate;
mod trial;
mod walk;

pub use accumulate::{Path, accumulate};
pub use calibrate::Calibration;
pub use compiled::Engine;
#[cfg(feature = "python")]
pub(crate) use compiled::{check_phis, check_target_beta};
pub use control::Control;
pub use form::DesignPoint;
pub use history::Span;
pub use reliability::{Estimate, Reliability, Sampling};
pub use scenario::{LimitState, Load, Past, Scenario};
pub use simulate::{Simulation, Trials};
pub use trial::Failure;
