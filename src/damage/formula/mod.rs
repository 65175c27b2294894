//! A rate law of the user's own: dα/dt = f(σ, α, constants).

mod expression;
mod law;
mod operations;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Law;
use super::family::{Constant, Domain, Family, StrengthRole, Units};
use crate::error::{Result, invalid};
use crate::numerics::piecewise::Knots;
use expression::Expression;
pub use law::FormulaLaw;

const MAX_NAMES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Ratio,
    Damage,
    Stress,
    Strength,
    Constant(usize),
    /// The value of a schedule, and its rate of change.
    Scheduled(usize),
    Changing(usize),
}

struct Shared {
    expression: Expression,
    slots: Vec<Slot>,
    /// The knots of each schedule, and the constant that holds its value at each.
    schedules: Vec<(Knots, Vec<usize>)>,
}

pub struct Formula {
    names: Vec<String>,
    shared: Arc<Shared>,
}

impl Formula {
    pub fn new(
        text: &str,
        names: Vec<String>,
        in_stress: bool,
        timed: &BTreeMap<String, Knots>,
    ) -> Result<Self> {
        let mut schedules = Vec::new();
        let by_name: BTreeMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
        for (name, knots) in timed {
            let place = |k| by_name.get(format!("{name}[{k}]").as_str()).copied();
            let places: Vec<usize> = (0..knots.times.len()).filter_map(place).collect();
            knots.check(places.len())?;
            schedules.push((knots.clone(), places));
        }
        let schedule = |name: &str| timed.keys().position(|known| known == name);
        let expression = Expression::new(text, "alpha")?;
        let slot = |name: &String| match (name.as_str(), names.iter().position(|known| known == name)) {
            ("sigma", _) => Ok(Slot::Ratio),
            ("alpha", _) => Ok(Slot::Damage),
            ("stress", _) if in_stress => Ok(Slot::Stress),
            ("strength", _) if in_stress => Ok(Slot::Strength),
            (_, Some(index)) => Ok(Slot::Constant(index)),
            _ => match (schedule(name), name.strip_prefix("d_").and_then(schedule)) {
                (Some(index), _) => Ok(Slot::Scheduled(index)),
                (_, Some(index)) => Ok(Slot::Changing(index)),
                _ => invalid(format!("rate has the unknown name {name}; its constants are {names:?}")),
            },
        };
        let slots: Vec<Slot> = expression.names().iter().map(slot).collect::<Result<_>>()?;
        if slots.len() > MAX_NAMES {
            return invalid(format!("rate may use at most {MAX_NAMES} names, got {}", slots.len()));
        }
        let varies = |slot: &Slot| !matches!(slot, Slot::Strength | Slot::Constant(_));
        let expression = expression.fold(&slots.iter().map(varies).collect::<Vec<_>>());
        Ok(Self { names, shared: Arc::new(Shared { expression, slots, schedules }) })
    }
}

impl Family for Formula {
    fn constants(&self) -> Vec<Constant<'_>> {
        self.names.iter().map(|name| (name.as_str(), Domain::ANY)).collect()
    }

    fn law(&self, constants: &[f64], units: Units, strength: f64) -> Law {
        FormulaLaw::new(&self.shared, constants, units, strength).into()
    }

    fn strength_role(&self, _units: Units) -> StrengthRole {
        let in_stress = self.shared.slots.iter().any(|slot| matches!(slot, Slot::Stress | Slot::Strength));
        if in_stress { StrengthRole::Arbitrary } else { StrengthRole::Absent }
    }

    fn examine(&self, constants: &[f64], units: Units, strength: f64) -> Result<bool> {
        FormulaLaw::new(&self.shared, constants, units, strength).examine()
    }
}
