//! Reliability of timber members under duration of load.
//!
//! Data flows one way: a [`Scenario`] is compiled into an [`Engine`], which samples members and their loads,
//! accumulates damage and returns estimates with their errors. Times are in hours. Parallel work runs on the
//! current rayon pool, and gives the same result on any number of threads.

pub mod damage;
pub mod distributions;
pub mod engine;
mod error;
pub mod loads;
mod numerics;
#[cfg(feature = "python")]
mod python;

pub use engine::{Control, Engine, LimitState, Scenario};
pub use error::{Error, Result};
