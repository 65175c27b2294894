//! The description of a member and its loads.
//!
//! With loads Xᵢ(t), nominal values Nᵢ, weights wᵢ and load factors γᵢ,
//! stress(t) = φ · nominal strength · Σ wᵢXᵢ(t)/Nᵢ / Σ γᵢwᵢ.

use serde::{Deserialize, Serialize};

use crate::damage::Damage;
use crate::distributions::Quantity;
use crate::error::{Result, non_negative, positive};
use crate::loads::Description;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    /// Short-term strength. Absent where it follows from the damage model's constants.
    pub strength: Option<Quantity>,
    /// Absent where only overload is asked about.
    pub damage: Option<Damage>,
    pub loads: Vec<Load>,
    /// Left out, the 5% value of the strength.
    #[serde(default)]
    pub nominal_strength: Option<f64>,
    pub period: f64,
    /// The strength in service over that in the test. The nominal strength does not follow it.
    #[serde(default = "one")]
    pub strength_factor: f64,
    /// Named multipliers of the strength against overload. They leave the damage rate alone.
    #[serde(default)]
    pub strength_uncertainty: Vec<(String, Quantity)>,
    /// Multiplies the sum of the loads.
    #[serde(default)]
    pub load_uncertainty: Option<Quantity>,
    /// Multiplies the damage.
    #[serde(default)]
    pub damage_uncertainty: Option<Quantity>,
    #[serde(default)]
    pub past: Option<Past>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Load {
    pub name: String,
    pub process: Description,
    #[serde(default = "one")]
    pub weight: f64,
    #[serde(default = "one")]
    pub factor: f64,
    #[serde(default = "one")]
    pub nominal: f64,
    /// A multiplier drawn once a member.
    #[serde(default)]
    pub uncertainty: Option<Quantity>,
}

impl Load {
    /// Checks all that does not depend on the rest of the scenario.
    pub fn check(&self) -> Result<()> {
        non_negative("weight", self.weight)?;
        positive("factor", self.factor)?;
        positive("nominal", self.nominal)?;
        self.uncertainty.iter().try_for_each(|given| given.resolve_positive("uncertainty").map(drop))
    }
}

/// Known steps of load that the member has survived.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Past {
    pub hours: Vec<f64>,
    /// For each load, its value at the start and the end of each step, or nothing. That takes the place of a load
    /// that is only constant, and of the varying part of any other. All other constant parts acted throughout.
    pub values: Vec<Vec<[f64; 2]>>,
}

fn one() -> f64 {
    1.0
}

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
