//! The description of a member and its loads.
//!
//! With loads Xᵢ(t), nominal values Nᵢ, weights wᵢ and load factors γᵢ,
//! stress(t) = φ · nominal strength · Σ wᵢXᵢ(t)/Nᵢ / Σ γᵢwᵢ.

use serde::{Deserialize, Serialize};

use crate::damage::Damage;
use crate::distributions::Quantity;
use crate::error::{Result, non_negative, positive};
use crate::loads::{Description, Known};
use crate::numerics::piecewise::Knots;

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
    /// How far into the year of the seasonal loads the period starts.
    #[serde(default)]
    pub time_of_year: f64,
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
    /// If given, the factor on the strength through time. Its change from `strength_factor` acts as a loss of section.
    #[serde(default)]
    pub strength_schedule: Option<Schedule>,
    /// Multiplies the rate of the damage law. If it repeats every year, that is the year of the seasonal loads.
    #[serde(default)]
    pub rate_factor: Option<Schedule>,
    /// Whether the stress at φ = 1 is Σ wᵢXᵢ(t), with no design equation.
    #[serde(default)]
    pub as_built: bool,
    /// The member's past, and the stretches of time that are asked about.
    #[serde(default)]
    pub service: Service,
    /// If given, there are several such members under the same loads.
    #[serde(default)]
    pub system: Option<super::System>,
    /// If given, the member has these checks in place of one stress, and `strength` is a scale of all its properties.
    #[serde(default)]
    pub whole_member: Option<super::WholeMember>,
}

/// A factor that changes with time, which counts from when the member was new.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Schedule {
    /// When it is given.
    pub knots: Knots,
    /// Its value at each knot. Those that are random are drawn once a member, independently.
    pub values: Vec<Quantity>,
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
    /// Multiplies the load.
    #[serde(default)]
    pub schedule: Option<Schedule>,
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

/// What came before the period, and what is asked of it. Times count from when the member was new.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Service {
    /// When the period starts.
    pub age: f64,
    /// When the loads' processes start. Before that there are only constant loads, and the known ones.
    pub random_from: f64,
    /// What took the place of some loads until the period starts. The load that each ends with lingers.
    pub past: Vec<KnownLoad>,
    /// A test, during which there is no other varying load. No uncertainty of a load applies to it.
    pub proof: Vec<KnownLoad>,
    /// Left empty, the period is asked about.
    pub windows: Vec<Window>,
}

/// A known history. In the past it replaces a load that is only constant, and the varying part of any other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KnownLoad {
    /// The place of its load among the scenario's. Absent for a stress.
    pub load: Option<usize>,
    /// In the unit of that load.
    pub steps: Known,
}

/// A stretch of time, in which failure is asked about given survival until it starts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Window {
    /// Its start.
    pub from: f64,
    /// Its end.
    pub to: f64,
    /// Whether sampling goes on until its β has the error that was asked for.
    pub required: bool,
}

fn one() -> f64 {
    1.0
}
