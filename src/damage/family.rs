//! What a damage model declares: its constants, and how they make one member's law.

use super::Law;
use crate::error::Result;

/// The values that a constant may take.
#[derive(Clone, Copy)]
pub struct Domain {
    pub low: f64,
    pub high: f64,
    pub wording: &'static str,
}

impl Domain {
    /// Stands in for an open end: a draw past the end is moved to this distance inside it.
    const MARGIN: f64 = 1e-6;
    pub const ANY: Self = Self { low: f64::MIN, high: f64::MAX, wording: "a finite number" };
    pub const POSITIVE: Self = Self { low: f64::MIN_POSITIVE, wording: "a positive number", ..Self::ANY };
    pub const NON_NEGATIVE: Self = Self { low: 0.0, wording: "zero or more", ..Self::ANY };
    pub const EXPONENT: Self = Self { low: Self::MARGIN, high: 1e6, wording: "between 1e-6 and 1e6" };
    pub const NEGATIVE_EXPONENT: Self =
        Self { low: -1e6, high: -Self::MARGIN, wording: "between -1e6 and -1e-6" };
    pub const FRACTION: Self = Self { low: 0.0, high: 1.0 - Self::MARGIN, wording: "from 0 to below 1" };

    pub fn holds(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

/// The name of the constant that is a stress ratio under which no damage is done. A member that draws 1 or
/// more for it takes no damage.
pub const THRESHOLD: &str = "threshold";

/// The name of the standard deviation of a model's error ε. Its place among a member's constants holds that
/// member's ε.
pub const SCATTER: &str = "scatter";

pub type Constant<'a> = (&'a str, Domain);

/// The units of a model's constants.
#[derive(Clone, Copy)]
pub struct Units {
    /// The logarithm of the time unit in hours.
    pub ln_hours: f64,
    /// The scenario's stress unit in the model's; `None` for constants in stress ratios.
    pub stress: Option<f64>,
}

/// How a member's short-term strength enters its damage, other than through the stress ratio.
#[derive(Clone, Copy, PartialEq)]
pub enum StrengthRole {
    Absent,
    /// The law depends on the strength, and a stronger member is safer under any history.
    Protective,
    /// The law depends on the strength in some other way.
    Arbitrary,
    /// The strength follows from the constants.
    Derived,
}

pub trait Family: Send + Sync {
    fn constants(&self) -> Vec<Constant<'_>>;

    /// The law of a member with these constants, in the order of [`Self::constants`].
    fn law(&self, constants: &[f64], units: Units, strength: f64) -> Law;

    fn strength_role(&self, _units: Units) -> StrengthRole {
        StrengthRole::Absent
    }

    /// The strength that these constants imply, in the scenario's unit.
    fn own_strength(&self, _constants: &[f64], _units: Units) -> Option<f64> {
        None
    }

    /// Whether [`Self::first_constant_for`] is known.
    fn inverts_strength(&self) -> bool {
        false
    }

    /// The inverse: the first constant that gives `strength`, beside the others. The strength falls as it grows.
    fn first_constant_for(&self, constants: &[f64], _units: Units, _strength: f64) -> f64 {
        constants[0]
    }

    /// Whether a member's state is all that its law needs of the past.
    fn can_be_stepped(&self) -> bool {
        true
    }

    /// Whether this member's rate never falls as stress or damage grows. An error if it cannot be a rate.
    fn examine(&self, _constants: &[f64], _units: Units, _strength: f64) -> Result<bool> {
        Ok(true)
    }
}
