//! Reliability of timber members under duration of load.
//!
//! Data flows one way, through five steps. Each is a module that uses only those before it.
//!
//! 1. [`scenario`]: a [`Scenario`] is checked and compiled into an [`Engine`], and members are drawn from it.
//! 2. [`history`]: a member's loads are drawn and added into one lifetime of stress.
//! 3. [`response`]: damage accumulates under that history.
//! 4. `sampling`: members and histories are chosen where failure is likely, and weighted.
//! 5. [`estimators`]: reliability indices and load-duration factors, with their errors.
//!
//! Under them lie [`distributions`], [`damage`] and [`loads`]. Times are in hours. Parallel work runs on the current
//! rayon pool, and gives the same result on any number of threads.

#![deny(missing_docs)]

mod control;
pub mod damage;
pub mod distributions;
mod error;
pub mod estimators;
pub mod history;
pub mod loads;
mod numerics;
#[cfg(feature = "python")]
mod python;
pub mod response;
mod sampling;
pub mod scenario;

pub use control::Control;
pub use error::{Error, Result};
pub use numerics::forms::vector_form;
pub use numerics::piecewise::Knots;
pub use scenario::{Engine, LimitState, Scenario};
