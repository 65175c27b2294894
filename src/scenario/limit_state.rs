//! When a member fails.

use serde::{Deserialize, Serialize};

/// When a member fails.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LimitState {
    /// Stress exceeds the short-term strength.
    Overload,
    /// Damage reaches 1.
    Damage,
    /// One of those two happens.
    Either,
    /// One load event would fail an undamaged member.
    CriticalPulse,
    /// Stress exceeds the damaged strength that the model implies.
    Residual,
    /// Stress exceeds the short-term strength times 1 − α.
    LinearResidual,
}

/// A limit state with one member's model uncertainties.
#[derive(Clone, Copy)]
pub struct FailureCriterion {
    pub limit_state: LimitState,
    pub capacity: f64,
    pub damage_limit: f64,
}

impl FailureCriterion {
    /// The stress ratio past which a member fails at once, whatever its damage.
    pub fn overload_ratio(self) -> f64 {
        if self.limit_state == LimitState::Damage { f64::INFINITY } else { self.capacity }
    }
}
