//! Damage models. A [`Model`] has constants that may be random; one member's draw of them is a [`Law`].
//!
//! A law takes exact steps under constant and sloping stress. [`crate::response`] strings them along a history.

mod barrett_foschi;
mod bayesian;
mod exponential;
mod family;
mod formula;
mod foschi_yao;
mod gamma_process;
mod gerhards;
mod holds;
mod kelvin_chain;
mod law;
mod likelihood;
mod madison;
mod model;
mod nielsen;
mod power;
#[cfg(test)]
mod properties;
mod strain_energy;

pub(crate) use family::StrengthRole;
pub(crate) use holds::Holds;
pub(crate) use law::Affine;
pub use law::{Kinetics, Law, State};
pub use likelihood::{Likelihood, Population, TestGroup};
pub use model::{Damage, Kind, Model};
