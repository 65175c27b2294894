//! From the parameters a user gives to a checked distribution.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::{Distribution, EULER_GAMMA, Quantiles, Tabulated, gev_moments, weibull_cov};
use crate::error::{Result, finite, invalid, positive, require};
use crate::numerics::roots::RootSearch;

/// Past this the series behind the gamma and beta distributions grow slow.
const MAX_SHAPE: f64 = 1e8;

/// A family of distributions.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the families have their usual names")]
pub enum Family {
    Normal,
    Lognormal,
    Gumbel,
    Gev,
    Weibull,
    Gamma,
    Exponential,
    Beta,
    Uniform,
}

/// A family with `mean` and either `cov` or `sd`, or with its own parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    /// The family.
    pub kind: Family,
    /// The parameters by name.
    #[serde(flatten)]
    pub values: BTreeMap<String, f64>,
}

/// A number, or a random one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Quantity {
    /// A plain number.
    Fixed(f64),
    /// A distribution of a known family.
    Random(Parameters),
    /// Any other distribution.
    Tabulated(Quantiles),
}

impl Quantity {
    /// The checked distribution. `field` names the quantity in an error.
    pub fn resolve(&self, field: &str) -> Result<Distribution> {
        match self {
            Self::Fixed(value) => Ok(Distribution::Fixed(finite(field, *value)?)),
            Self::Random(parameters) => parameters.resolve(),
            Self::Tabulated(quantiles) => Ok(Distribution::Tabulated(Tabulated::new(quantiles)?.into())),
        }
    }

    /// As [`Self::resolve`], for a quantity that must be positive, or typically so if it is random.
    pub(crate) fn resolve_positive(&self, field: &str) -> Result<Distribution> {
        let distribution = self.resolve(field)?;
        let name = if distribution.is_fixed() { field.to_owned() } else { format!("the median of {field}") };
        positive(&name, distribution.median())?;
        Ok(distribution)
    }
}

impl Family {
    /// The family's own parameters, and the optional ones that fix its support.
    fn names(self) -> (&'static [&'static str], &'static [&'static str]) {
        match self {
            Self::Normal => (&["mean", "sd"], &[]),
            Self::Lognormal => (&["mu", "sigma"], &[]),
            Self::Gumbel => (&["loc", "scale"], &[]),
            Self::Gev => (&["loc", "scale"], &["shape"]),
            Self::Weibull => (&["shape", "scale"], &["loc"]),
            Self::Gamma => (&["shape", "scale"], &[]),
            Self::Exponential => (&["scale"], &[]),
            Self::Beta => (&["a", "b"], &["low", "high"]),
            Self::Uniform => (&["low", "high"], &[]),
        }
    }
}

impl Parameters {
    /// The checked distribution.
    pub fn resolve(&self) -> Result<Distribution> {
        for (name, &value) in &self.values {
            match name.as_str() {
                "mean" | "mu" | "loc" | "low" | "high" => finite(name, value)?,
                "shape" if self.kind == Family::Gev => {
                    require(name, value, value.abs() < 1.0, "between -1 and 1")?
                }
                _ => positive(name, value)?,
            };
        }
        if self.kind == Family::Gev && !self.values.contains_key("shape") {
            return invalid(format!(
                "GEV needs a shape, which is positive for a heavy tail, got {:?}",
                self.values
            ));
        }
        let (own, optional) = self.kind.names();
        let given_exactly = |names: &[&str]| {
            names.iter().all(|&name| self.values.contains_key(name))
                && self
                    .values
                    .keys()
                    .all(|key| names.contains(&key.as_str()) || optional.contains(&key.as_str()))
        };
        let exponential = self.kind == Family::Exponential;
        let distribution = if given_exactly(own) {
            self.by_own_parameters(self.values[own[0]], self.values[own[own.len() - 1]])?
        } else if exponential && given_exactly(&["mean"]) {
            Distribution::Exponential { scale: positive("mean", self.values["mean"])? }
        } else if !exponential && given_exactly(&["mean", "sd"]) {
            self.by_moments(self.values["mean"], self.values["sd"])?
        } else if !exponential && given_exactly(&["mean", "cov"]) {
            let mean = self.values["mean"];
            require("mean", mean, mean != 0.0, "other than zero to go with cov (give sd)")?;
            self.by_moments(mean, mean.abs() * self.values["cov"])?
        } else {
            let moments = if exponential { "mean" } else { "mean with cov or sd" };
            let own = if self.kind == Family::Normal {
                String::new()
            } else {
                format!(", or {}", own.join(" and "))
            };
            return invalid(format!("{:?} takes {moments}{own}, got {:?}", self.kind, self.values));
        };
        let (mean, sd) = distribution.moments();
        if !(mean.is_finite() && (sd.is_finite() || self.kind == Family::Gev)) {
            return invalid(format!("{:?} has no finite mean and sd with {:?}", self.kind, self.values));
        }
        Ok(distribution)
    }

    fn or(&self, name: &str, default: f64) -> f64 {
        self.values.get(name).copied().unwrap_or(default)
    }

    fn support(&self) -> Result<(f64, f64)> {
        let (low, high) = (self.or("low", 0.0), self.or("high", 1.0));
        Ok((low, require("high", high, high > low, &format!("above low ({low})"))?))
    }

    fn by_own_parameters(&self, first: f64, second: f64) -> Result<Distribution> {
        let shape = |name, value: f64| require(name, value, value > 0.0 && value <= MAX_SHAPE, "in (0, 1e8]");
        Ok(match self.kind {
            Family::Normal => Distribution::Normal { mean: first, sd: second },
            Family::Lognormal => Distribution::Lognormal { mu: first, sigma: second },
            Family::Gumbel => Distribution::Gumbel { loc: first, scale: second },
            Family::Gev => Distribution::Gev { loc: first, scale: second, shape: self.or("shape", 0.0) },
            Family::Weibull => {
                Distribution::Weibull { shape: first, scale: second, loc: self.or("loc", 0.0) }
            }
            Family::Gamma => Distribution::Gamma { shape: shape("shape", first)?, scale: second },
            Family::Exponential => Distribution::Exponential { scale: first },
            Family::Beta => {
                let (low, high) = self.support()?;
                Distribution::Beta { a: shape("a", first)?, b: shape("b", second)?, low, high }
            }
            Family::Uniform => Distribution::Uniform {
                low: first,
                high: require("high", second, second > first, "above low")?,
            },
        })
    }

    fn by_moments(&self, mean: f64, sd: f64) -> Result<Distribution> {
        let (first, second) = match self.kind {
            Family::Normal | Family::Exponential => (mean, sd),
            Family::Lognormal => {
                let variance = (sd / positive("mean", mean)?).powi(2).ln_1p();
                (mean.ln() - 0.5 * variance, variance.sqrt())
            }
            Family::Gumbel => {
                let scale = sd * 6f64.sqrt() / PI;
                (mean - EULER_GAMMA * scale, scale)
            }
            Family::Gev => {
                let shape = self.or("shape", 0.0);
                let (offset, spread) =
                    gev_moments(require("shape", shape, shape < 0.5, "under 0.5 to go with sd or cov")?);
                (mean - offset * sd / spread, sd / spread)
            }
            Family::Weibull => {
                let loc = self.or("loc", 0.0);
                let above = require("mean", mean, mean > loc, &format!("above loc ({loc})"))? - loc;
                let cov = require("cov", sd / above, (1e-5..=1e5).contains(&(sd / above)), "in [1e-5, 1e5]")?;
                let search = RootSearch { low: -4.0, high: 13.0, ..RootSearch::near(-cov.ln().min(3.0)) };
                let shape = search.find(|t| (cov / weibull_cov(t.exp())).ln()).exp();
                (shape, above / libm::tgamma(1.0 + 1.0 / shape))
            }
            Family::Gamma => ((positive("mean", mean)? / sd).powi(2), sd * sd / mean),
            Family::Beta => {
                let (low, high) = self.support()?;
                require("mean", mean, low < mean && mean < high, &format!("between {low} and {high}"))?;
                let widest = ((mean - low) * (high - mean)).sqrt();
                require("sd", sd, sd < widest, &format!("below {widest:.4} for that mean"))?;
                let total = ((widest / sd).powi(2) - 1.0) / (high - low);
                (total * (mean - low), total * (high - mean))
            }
            Family::Uniform => (mean - sd * 3f64.sqrt(), mean + sd * 3f64.sqrt()),
        };
        self.by_own_parameters(first, second)
    }
}

impl Distribution {
    /// The inverse of [`Quantity::resolve`].
    pub fn describe(&self) -> Quantity {
        let kind = match self {
            Self::Fixed(value) => return Quantity::Fixed(*value),
            Self::Tabulated(table) => return Quantity::Tabulated(table.given.clone()),
            Self::Normal { .. } => Family::Normal,
            Self::Lognormal { .. } => Family::Lognormal,
            Self::Gumbel { .. } => Family::Gumbel,
            Self::Gev { .. } => Family::Gev,
            Self::Weibull { .. } => Family::Weibull,
            Self::Gamma { .. } => Family::Gamma,
            Self::Exponential { .. } => Family::Exponential,
            Self::Beta { .. } => Family::Beta,
            Self::Uniform { .. } => Family::Uniform,
        };
        let values = self.own_parameters().into_iter().map(|(name, value)| (name.into(), value)).collect();
        Quantity::Random(Parameters { kind, values })
    }

    /// The family's own parameters by name.
    pub fn own_parameters(&self) -> Vec<(&'static str, f64)> {
        match *self {
            Self::Fixed(_) | Self::Tabulated(_) => vec![],
            Self::Normal { mean, sd } => vec![("mean", mean), ("sd", sd)],
            Self::Lognormal { mu, sigma } => vec![("mu", mu), ("sigma", sigma)],
            Self::Gumbel { loc, scale } => vec![("loc", loc), ("scale", scale)],
            Self::Gev { loc, scale, shape } => vec![("loc", loc), ("scale", scale), ("shape", shape)],
            Self::Weibull { shape, scale, loc } => vec![("shape", shape), ("scale", scale), ("loc", loc)],
            Self::Gamma { shape, scale } => vec![("shape", shape), ("scale", scale)],
            Self::Exponential { scale } => vec![("scale", scale)],
            Self::Beta { a, b, low, high } => vec![("a", a), ("b", b), ("low", low), ("high", high)],
            Self::Uniform { low, high } => vec![("low", low), ("high", high)],
        }
    }
}
