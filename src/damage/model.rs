//! A damage model with its constants, which may vary from member to member.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Law;
use super::barrett_foschi::{BarrettFoschiI, BarrettFoschiII, BarrettFoschiRegression};
use super::bayesian::FoschiYaoBayesian;
use super::family::{Domain, Family, SCATTER, StrengthRole, THRESHOLD, Units};
use super::formula::Formula;
use super::foschi_yao::FoschiYao;
use super::gamma_process::GammaProcess;
use super::gerhards::{Gerhards, GerhardsRegression};
use super::kelvin_chain::Creep;
use super::madison::Madison;
use super::nielsen::Nielsen;
use super::strain_energy::StrainEnergy;
use crate::distributions::{Distribution, Quantity, Tail, Variable, standard_normal};
use crate::error::{FaultLog, Result, invalid, positive, require};
use crate::numerics::linear::{cholesky, dot};
use crate::numerics::piecewise::Knots;

/// Every damage model. A new one is named here.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// The Madison curve.
    Madison,
    /// Gerhards' exponential rate.
    Gerhards,
    /// The same as a regression on log time.
    GerhardsRegression,
    /// Barrett and Foschi's first model.
    #[serde(rename = "barrett_foschi_i")]
    BarrettFoschiI,
    /// Their second.
    #[serde(rename = "barrett_foschi_ii")]
    BarrettFoschiII,
    /// The second as a regression.
    BarrettFoschiRegression,
    /// The Canadian model.
    FoschiYao,
    /// The same in the form of Yang, Zidek and Wong.
    FoschiYaoBayesian,
    /// Nielsen's crack model.
    Nielsen,
    /// The strain-energy criterion.
    StrainEnergy,
    /// The gamma process of Wong and Zidek.
    GammaProcess,
    /// Linear creep.
    Creep,
    /// A rate of the user's own.
    Formula,
}

/// The description of a damage model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Damage {
    /// Which model it is.
    pub kind: Kind,
    /// Its constants by name.
    pub constants: BTreeMap<String, Quantity>,
    /// The constants' time unit, in hours.
    pub time_unit: f64,
    /// The scenario's stress unit in that of the constants. Absent for constants in stress ratios.
    #[serde(default)]
    pub stress_unit: Option<f64>,
    /// Correlations between the normal scores of pairs of constants.
    #[serde(default)]
    pub correlation: Vec<(String, String, f64)>,
    /// The text of a [`Kind::Formula`].
    #[serde(default)]
    pub rate: String,
    /// Its constants that follow time. The value of `x` at knot k is the constant `x[k]`, and its rate is `d_x`.
    #[serde(default)]
    pub schedules: BTreeMap<String, Knots>,
}

impl Damage {
    fn family(&self) -> Result<Box<dyn Family>> {
        Ok(match self.kind {
            Kind::Formula => Box::new(Formula::new(
                &self.rate,
                self.constants.keys().cloned().collect(),
                self.stress_unit.is_some(),
                &self.schedules,
            )?),
            Kind::FoschiYaoBayesian => Box::new(FoschiYaoBayesian),
            Kind::GammaProcess => Box::new(GammaProcess::new(&self.constants)?),
            Kind::Creep => Box::new(Creep::new(&self.constants)?),
            Kind::Nielsen => Box::new(Nielsen),
            Kind::StrainEnergy => Box::new(StrainEnergy),
            Kind::Madison => Box::new(Madison),
            Kind::Gerhards => Box::new(Gerhards),
            Kind::GerhardsRegression => Box::new(GerhardsRegression),
            Kind::BarrettFoschiI => Box::new(BarrettFoschiI),
            Kind::BarrettFoschiII => Box::new(BarrettFoschiII),
            Kind::BarrettFoschiRegression => Box::new(BarrettFoschiRegression),
            Kind::FoschiYao => {
                Box::new(match ["a", "ramp_rate", "ramp_time"].map(|k| self.constants.contains_key(k)) {
                    [true, false, false] => FoschiYao::A,
                    [false, true, false] => FoschiYao::RampRate,
                    [false, false, true] => FoschiYao::RampTime,
                    _ => return invalid("FoschiYao takes exactly one of a, ramp_rate and ramp_time"),
                })
            }
        })
    }
}

/// A checked damage model, ready to give each member its law.
pub struct Model {
    family: Box<dyn Family>,
    units: Units,
    declared: Vec<(String, Domain)>,
    variables: Vec<Variable>,
    medians: Vec<f64>,
    /// The places of the random constants.
    random: Vec<usize>,
    /// The Cholesky factor of their correlation.
    mixing: Option<Vec<Vec<f64>>>,
    threshold: Option<usize>,
    /// Absent where the model has no error term, or one of size zero.
    scatter: Option<usize>,
}

impl Model {
    /// Checks the description.
    pub fn new(damage: &Damage) -> Result<Self> {
        let family = damage.family()?;
        let declared = family.constants();
        let places: BTreeMap<&str, usize> = declared.iter().map(|constant| constant.0).zip(0..).collect();
        let place = |name: &str| places.get(name).copied();
        if let Some(name) = damage.constants.keys().find(|name| place(name).is_none()) {
            return invalid(format!("{:?} has no constant {name}", damage.kind));
        }
        let (mut variables, mut medians) = (Vec::<Variable>::new(), Vec::new());
        for &(name, domain) in &declared {
            let distribution = match damage.constants.get(name) {
                Some(quantity) => quantity.resolve(name)?,
                None if name == SCATTER => Quantity::Fixed(0.0).resolve(name)?,
                None => return invalid(format!("{:?} needs the constant {name}", damage.kind)),
            };
            let field =
                if distribution.is_fixed() { name.to_owned() } else { format!("the median of {name}") };
            let median = distribution.median();
            medians.push(require(&field, median, domain.holds(median), domain.wording)?);
            variables.push(distribution.into());
        }
        let random: Vec<usize> = (0..variables.len()).filter(|&i| !variables[i].is_fixed()).collect();
        let random_names: Vec<&str> = random.iter().map(|&i| declared[i].0).collect();
        // A formula's names mean nothing here.
        let special = |name| place(name).filter(|_| damage.kind != Kind::Formula);
        let model = Self {
            units: Units {
                ln_hours: positive("time_unit", damage.time_unit)?.ln(),
                stress: damage.stress_unit.map(|unit| positive("stress_unit", unit)).transpose()?,
            },
            mixing: mixing(&random_names, &damage.correlation)?,
            threshold: special(THRESHOLD),
            scatter: special(SCATTER).filter(|&i| medians[i] > 0.0 || !variables[i].is_fixed()),
            declared: declared.iter().map(|&(name, domain)| (name.to_owned(), domain)).collect(),
            family,
            variables,
            medians,
            random,
        };
        if model.strength_role() == StrengthRole::Absent {
            model.family.examine(&model.medians, model.units, 1.0)?;
        }
        Ok(model)
    }

    /// Whether the rate never falls as stress or damage grows, for the median member and for members with one
    /// constant three standard deviations out. An error if it cannot be a rate.
    pub(crate) fn examine(&self, strength: f64) -> Result<bool> {
        let mut rises = self.family.examine(&self.medians, self.units, strength)?;
        let mut constants = self.medians.clone();
        // The points of a schedule go out together, each second one in turn, so that the work grows with their number.
        let kind = |axis: usize| {
            let (name, point) = self.declared[self.random[axis]].0.split_once('[').unzip();
            (
                name.ok_or(axis),
                point.and_then(|point| point.trim_end_matches(']').parse::<usize>().ok()).map(|k| k % 2),
            )
        };
        let kinds: BTreeSet<_> = (0..self.random.len()).map(kind).collect();
        for (chosen, score) in kinds.iter().flat_map(|kind| [(kind, -3.0), (kind, 3.0)]) {
            let goes_out = |axis: usize| axis < self.random.len() && kind(axis) == *chosen;
            let z: Vec<f64> = (0..self.dimensions()).map(|k| if goes_out(k) { score } else { 0.0 }).collect();
            self.place(&z, &mut constants);
            rises &= self.family.examine(&constants, self.units, strength)?;
        }
        Ok(rises)
    }

    /// The axis, the variable and the domain of each random constant, if they are independent.
    pub(crate) fn independent(&self) -> Option<Vec<(usize, &Variable, Domain)>> {
        let each =
            self.random.iter().enumerate().map(|(axis, &i)| (axis, &self.variables[i], self.declared[i].1));
        self.mixing.is_none().then(|| each.collect())
    }

    /// The threshold, if the model has one, and its axis if it is random.
    pub(crate) fn threshold_variable(&self) -> Option<(Option<usize>, &Variable)> {
        self.threshold.map(|i| (self.random.iter().position(|&random| random == i), &self.variables[i]))
    }

    /// The name of each dimension, with its distribution if it is one constant's own.
    pub(crate) fn random_constants(&self) -> Vec<(&str, Option<&Distribution>)> {
        let own = |i: usize| self.mixing.is_none().then_some(&self.variables[i].distribution);
        let constants = self.random.iter().map(|&i| (self.declared[i].0.as_str(), own(i)));
        constants.chain(self.scatter.map(|_| ("error", None))).collect()
    }

    /// The law of the one member that fixed constants describe. `strength` is needed if they are in stress.
    pub fn fixed_law(&self, strength: Option<f64>) -> Result<Law> {
        if let Some(&place) = self.random.first().or(self.scatter.as_ref()) {
            let name = &self.declared[place].0;
            return invalid(format!(
                "{name} makes this model random: use its median() for the typical member"
            ));
        }
        let strength = match self.own_strength(&self.medians).or(strength) {
            Some(strength) => positive("strength", strength)?,
            None if self.strength_role() == StrengthRole::Absent => 1.0,
            None => {
                return invalid(
                    "strength is needed, in the model's stress_unit, since its constants are in stress",
                );
            }
        };
        if self.strength_role() == StrengthRole::Arbitrary {
            self.examine(strength)?;
        }
        Ok(self.law(&self.medians, strength).reporting_to(&FaultLog::default()))
    }

    /// An error if `purpose` needs damage step by step, and the model cannot give that.
    pub fn check_stepped(&self, purpose: &str) -> Result<()> {
        if self.family.can_be_stepped() {
            return Ok(());
        }
        invalid(format!(
            "{purpose} is not possible with the gamma process, which judges a whole history at once: use reliability or calibrate, with the limit state either, damage or overload"
        ))
    }

    pub(crate) fn strength_role(&self) -> StrengthRole {
        self.family.strength_role(self.units)
    }

    /// How many standard normal variables decide a member's constants.
    pub(crate) fn dimensions(&self) -> usize {
        self.random.len() + usize::from(self.scatter.is_some())
    }

    /// A member's constants before any draw.
    pub(crate) fn medians(&self) -> &[f64] {
        &self.medians
    }

    /// Sets the random `constants` from normal scores. True if one fell outside its domain.
    pub(crate) fn place(&self, z: &[f64], constants: &mut [f64]) -> bool {
        for (k, &i) in self.random.iter().enumerate() {
            constants[i] =
                self.variables[i].at_normal(self.mixing.as_ref().map_or(z[k], |rows| dot(&rows[k], z)));
        }
        self.finish(constants, || z[self.random.len()])
    }

    /// As [`Self::place`], from places.
    #[inline]
    pub(crate) fn draw(&self, places: &[Tail], constants: &mut [f64]) -> bool {
        if self.mixing.is_some() {
            let z: Vec<f64> =
                places[..self.dimensions()].iter().map(|&place| standard_normal(place)).collect();
            return self.place(&z, constants);
        }
        for (&i, &place) in self.random.iter().zip(places) {
            constants[i] = self.variables[i].at(place);
        }
        self.finish(constants, || standard_normal(places[self.random.len()]))
    }

    /// Moves draws outside it to the edge of their domain, and turns the scatter into this member's error.
    #[inline]
    fn finish(&self, constants: &mut [f64], error: impl FnOnce() -> f64) -> bool {
        let mut out_of_domain = false;
        for &i in &self.random {
            let domain = self.declared[i].1;
            if !domain.holds(constants[i]) {
                out_of_domain = true;
                let inert = self.threshold == Some(i) && constants[i] > domain.high;
                constants[i] =
                    if inert { f64::INFINITY } else { constants[i].clamp(domain.low, domain.high) };
            }
        }
        if let Some(i) = self.scatter {
            let size = if self.variables[i].is_fixed() { self.medians[i] } else { constants[i] };
            constants[i] = size * error();
        }
        out_of_domain
    }

    /// A stress ratio under which this member takes no damage, found without building its law.
    #[inline]
    pub(crate) fn threshold(&self, constants: &[f64]) -> f64 {
        self.threshold.map_or(f64::NEG_INFINITY, |i| constants[i])
    }

    pub(crate) fn own_strength(&self, constants: &[f64]) -> Option<f64> {
        self.family.own_strength(constants, self.units)
    }

    /// Whether the constants set the strength, and the first of them is random and independent of the rest.
    #[inline]
    pub(crate) fn leads_strength(&self) -> bool {
        self.mixing.is_none() && self.random.first() == Some(&0) && self.family.inverts_strength()
    }

    /// If so, the probabilities that the strength lies under and over `strength`, given the other constants.
    pub(crate) fn strength_tails(&self, constants: &[f64], strength: f64) -> (f64, f64) {
        if strength <= 0.0 {
            return (0.0, 1.0);
        }
        let first = self.family.first_constant_for(constants, self.units, strength);
        let (stronger, weaker) = self.variables[0].distribution.tails(first);
        (weaker, stronger)
    }

    /// And the law of the member whose first constant gives it that strength.
    pub(crate) fn law_of_strength(&self, constants: &[f64], strength: f64) -> Law {
        let mut changed = constants.to_vec();
        changed[0] = self.family.first_constant_for(constants, self.units, strength);
        self.law(&changed, strength)
    }

    pub(crate) fn law(&self, constants: &[f64], strength: f64) -> Law {
        if self.threshold(constants) == f64::INFINITY {
            return Law::inert();
        }
        self.family.law(constants, self.units, strength)
    }
}

fn mixing(names: &[&str], pairs: &[(String, String, f64)]) -> Result<Option<Vec<Vec<f64>>>> {
    if pairs.is_empty() {
        return Ok(None);
    }
    let mut matrix = vec![vec![0.0; names.len()]; names.len()];
    matrix.iter_mut().enumerate().for_each(|(i, row)| row[i] = 1.0);
    for (first, second, value) in pairs {
        let field = format!("the correlation of {first} and {second}");
        let place = |name: &str| names.iter().position(|&known| known == name);
        let (Some(i), Some(j)) = (place(first), place(second)) else {
            return invalid(format!("{field} needs two random constants; the random ones are {names:?}"));
        };
        if matrix[i][j] != 0.0 {
            return invalid(format!("{field} is already set, got {value}"));
        }
        matrix[i][j] = require(&field, *value, value.abs() < 1.0, "between -1 and 1")?;
        matrix[j][i] = *value;
    }
    match cholesky(&matrix) {
        Some(factor) => Ok(Some(factor)),
        None => invalid(format!("correlation must be positive definite, got {pairs:?}")),
    }
}
