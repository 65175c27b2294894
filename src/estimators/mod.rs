//! Step 5 of the method: the answers, each with its error.
//!
//! Each file adds one kind of estimate to [`crate::Engine`], and decides when it has sampled enough. They are what the
//! Python package calls.

mod calibration;
mod embedding;
mod form;
mod load_samples;
mod problem;
mod proof;
mod reliability;
mod screen;
mod sensitivity;
mod simulation;
mod windows;

pub use calibration::Calibration;
pub use form::DesignPoint;
use reliability::TRUSTED_HISTORIES;
pub use reliability::{Estimate, Reliability, Sampling};
pub use sensitivity::{Comparison, FailureMoments};
pub use simulation::{Simulation, SimulationOptions};
