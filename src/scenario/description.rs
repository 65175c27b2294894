//! The description of a member and its loads.
//!
//! With loads Xᵢ(t), nominal values Nᵢ, weights wᵢ and load factors γᵢ,
//! stress(t) = φ · nominal strength · Σ wᵢXᵢ(t)/Nᵢ / Σ γᵢwᵢ.

use serde::{Deserialize, Serialize};

use crate::damage::Damage;
use crate::distributions::Quantity;
use crate::error::{Result, non_negative, positive};
use crate::loads::Description;

/// A member, its loads and its design equation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    /// Short-term strength. Absent where it follows from the damage model's constants.
    pub strength: Option<Quantity>,
    /// Absent where only overload is asked about.
    pub damage: Option<Damage>,
    /// The loads, which are independent.
    pub loads: Vec<Load>,
    /// Left out, the 5% value of the strength.
    #[serde(default)]
    pub nominal_strength: Option<f64>,
    /// The reference period.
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
    /// What the member has survived until the period starts.
    #[serde(default)]
    pub past: Option<Past>,
}

/// One load, and its place in the design equation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Load {
    /// Names its variables in results.
    pub name: String,
    /// Its course through time.
    pub process: Description,
    /// w, its nominal effect relative to the other loads'.
    #[serde(default = "one")]
    pub weight: f64,
    /// γ, its load factor.
    #[serde(default = "one")]
    pub factor: f64,
    /// N, its nominal value in the unit of the process.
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
    /// The length of each step.
    pub hours: Vec<f64>,
    /// For each load, its value at the start and the end of each step, or nothing. That takes the place of a load
    /// that is only constant, and of the varying part of any other. All other constant parts acted throughout.
    pub values: Vec<Vec<[f64; 2]>>,
}

fn one() -> f64 {
    1.0
}
