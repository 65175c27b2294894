//! Step 1 of the method: what is to be computed.
//!
//! A [`Scenario`] describes a member and its loads. [`Engine::new`] checks and compiles it, and a `Member` is one draw of
//! all that stays fixed for a lifetime. [`crate::history`] then draws that member's loads through time.

mod axes;
mod checks;
mod clock;
mod compiled;
mod description;
#[cfg(test)]
pub(crate) mod examples;
mod intervals;
mod limit_state;
mod member;
mod system;
mod timeline;

pub(crate) use axes::EventAxes;
pub use checks::{Buckling, Check, Property, Stress, WholeMember};
pub(crate) use clock::Clock;
pub use compiled::Engine;
pub(crate) use compiled::{Dimension, LoadEffect, VaryingLoad, check_phi, check_phis, check_target_beta};
pub use description::{KnownLoad, Load, Scenario, Schedule, Service, Window};
pub(crate) use intervals::Era;
pub(crate) use limit_state::FailureCriterion;
pub use limit_state::LimitState;
pub(crate) use member::{LEAST_STRENGTH, Member, NEXT_TO_NOTHING};
pub use system::{Sharing, System, SystemFailure};
pub(crate) use timeline::Factor;
