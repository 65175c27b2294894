//! Step 3 of the method: a member under a history.
//!
//! Damage is accumulated step by step. That gives either the time at which a member fails, its first passage, or the
//! short-term strength at which it just does, its demand. `sampling` weighs many such outcomes.

mod accumulator;
mod breaking;
mod cascade;
mod demand;
mod first_passage;
mod known_history;
mod outcome;
mod plain;
mod scout;
mod stored_history;
mod system;

pub(crate) use accumulator::Accumulator;
pub(crate) use demand::DemandSolver;
pub use first_passage::Failure;
pub(crate) use first_passage::FirstPassage;
pub use known_history::{DamagePath, accumulate};
pub(crate) use outcome::{Demand, Outcome, Outcomes, Query, Realisation};
pub(crate) use plain::PlainOutcomes;
pub(crate) use scout::{Scout, Sighting};
use stored_history::StoredHistory;
pub(crate) use system::SystemSolver;
