//! Probability distributions, accurate to the far end of both tails.
//!
//! Every random quantity of a scenario is one of these. A place in a distribution is a [`Tail`], and quantile tables
//! make drawing cheap for the layers above.

mod parameters;
mod table;
mod tabulated;
mod tail;
mod variable;

pub use parameters::{Family, Parameters, Quantity};
pub(crate) use table::QuantileTable;
pub use tabulated::{Quantiles, Tabulated};
pub use tail::Tail;
pub(crate) use variable::{Variable, standard_normal};

use std::f64::consts::PI;
use std::sync::Arc;

use crate::numerics::roots::RootSearch;
use crate::numerics::special::{exprel, incomplete_beta, incomplete_gamma, logistic, normal_cdf, saturation};

const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

/// A distribution by its own parameters. Build one through [`Quantity::resolve`], which checks them.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the families and their parameters have their usual names")]
pub enum Distribution {
    Fixed(f64),
    Normal { mean: f64, sd: f64 },
    Lognormal { mu: f64, sigma: f64 },
    Gumbel { loc: f64, scale: f64 },
    Gev { loc: f64, scale: f64, shape: f64 },
    Weibull { shape: f64, scale: f64, loc: f64 },
    Gamma { shape: f64, scale: f64 },
    Exponential { scale: f64 },
    Beta { a: f64, b: f64, low: f64, high: f64 },
    Uniform { low: f64, high: f64 },
    Tabulated(Arc<Tabulated>),
}

/// (1 − e⁻ʰ, e⁻ʰ).
fn from_hazard(hazard: f64) -> (f64, f64) {
    if hazard < 0.5 {
        let small = saturation(hazard);
        (small, 1.0 - small)
    } else {
        let small = (-hazard).exp();
        (1.0 - small, small)
    }
}

fn normal_tails(z: f64) -> (f64, f64) {
    let small = normal_cdf(-z.abs());
    if z < 0.0 { (small, 1.0 - small) } else { (1.0 - small, small) }
}

/// The `t` at which the increasing family `tails(t)` reaches `place`.
fn invert(place: Tail, guess: f64, slope: f64, tails: impl Fn(f64) -> (f64, f64)) -> f64 {
    let target = place.size().ln();
    if target == f64::NEG_INFINITY {
        return if place.is_upper() { f64::INFINITY } else { f64::NEG_INFINITY };
    }
    RootSearch { slope, ..RootSearch::near(guess.clamp(-700.0, 700.0)) }
        .find(|t| if place.is_upper() { target - tails(t).1.ln() } else { tails(t).0.ln() - target })
}

impl Distribution {
    /// The probabilities below and above `x`, each to full relative accuracy.
    pub fn tails(&self, x: f64) -> (f64, f64) {
        match *self {
            Self::Fixed(value) => {
                let below = f64::from(u8::from(value < x));
                (below, 1.0 - below)
            }
            Self::Tabulated(ref table) => normal_tails(table.score(x)),
            Self::Normal { mean, sd } => normal_tails((x - mean) / sd),
            Self::Lognormal { mu, sigma } => normal_tails((x.max(0.0).ln() - mu) / sigma),
            Self::Gumbel { loc, scale } => {
                let (above, below) = from_hazard(((loc - x) / scale).exp());
                (below, above)
            }
            Self::Gev { loc, scale, shape } => {
                let z = (x - loc) / scale;
                let reduced = if shape == 0.0 { z } else { (shape * z).max(-1.0).ln_1p() / shape };
                let (above, below) = from_hazard((-reduced).exp());
                (below, above)
            }
            Self::Weibull { shape, scale, loc } => from_hazard(((x - loc).max(0.0) / scale).powf(shape)),
            Self::Gamma { shape, scale } => incomplete_gamma(shape, x / scale),
            Self::Exponential { scale } => from_hazard(x.max(0.0) / scale),
            Self::Beta { a, b, low, high } => {
                incomplete_beta(a, b, (x - low) / (high - low), (high - x) / (high - low))
            }
            Self::Uniform { low, high } => {
                let x = x.clamp(low, high);
                ((x - low) / (high - low), (high - x) / (high - low))
            }
        }
    }

    /// The value at a place.
    pub fn quantile(&self, place: Tail) -> f64 {
        let hazard = || -place.mirrored().ln_cdf();
        match *self {
            Self::Fixed(value) => value,
            Self::Tabulated(ref table) => table.at_score(place.to_normal()),
            Self::Normal { mean, sd } => mean + sd * place.to_normal(),
            Self::Lognormal { mu, sigma } => (mu + sigma * place.to_normal()).exp(),
            Self::Gumbel { loc, scale } => loc - scale * (-place.ln_cdf()).ln(),
            Self::Gev { loc, scale, shape } => {
                let reduced = -(-place.ln_cdf()).ln();
                loc + scale * if shape == 0.0 { reduced } else { (shape * reduced).exp_m1() / shape }
            }
            Self::Weibull { shape, scale, loc } => loc + scale * hazard().powf(1.0 / shape),
            Self::Gamma { shape, scale } => {
                // Wilson and Hilferty's cube, or the first term of the series where that is larger.
                let cube = 1.0 - 1.0 / (9.0 * shape) + place.to_normal() / (3.0 * shape.sqrt());
                let series = (place.ln_cdf() + libm::lgamma(shape + 1.0)) / shape;
                let guess = (shape.ln() + 3.0 * cube.ln()).max(series);
                scale * invert(place, guess, shape.sqrt(), |t| incomplete_gamma(shape, t.exp())).exp()
            }
            Self::Exponential { scale } => scale * hazard(),
            Self::Beta { a, b, low, high } => {
                let spread = (1.0 / a + 1.0 / b).sqrt();
                let guess = (a / b).ln() + spread * place.to_normal();
                let t =
                    invert(place, guess, 1.0 / spread, |t| incomplete_beta(a, b, logistic(t), logistic(-t)));
                if t < 0.0 { low + (high - low) * logistic(t) } else { high - (high - low) * logistic(-t) }
            }
            Self::Uniform { low, high } if place.is_upper() => high - (high - low) * place.size(),
            Self::Uniform { low, high } => low + (high - low) * place.size(),
        }
    }

    /// The value with half the probability below it.
    pub fn median(&self) -> f64 {
        self.quantile(Tail::MEDIAN)
    }

    /// Mean and standard deviation.
    pub fn moments(&self) -> (f64, f64) {
        match *self {
            Self::Fixed(value) => (value, 0.0),
            Self::Tabulated(ref table) => table.moments(),
            Self::Normal { mean, sd } => (mean, sd),
            Self::Lognormal { mu, sigma } => {
                let mean = (mu + 0.5 * sigma * sigma).exp();
                (mean, mean * (sigma * sigma).exp_m1().sqrt())
            }
            Self::Gumbel { loc, scale } => (loc + EULER_GAMMA * scale, scale * PI / 6f64.sqrt()),
            Self::Gev { loc, scale, shape } => {
                let (mean, sd) = gev_moments(shape);
                (loc + scale * mean, scale * sd)
            }
            Self::Weibull { shape, scale, loc } => {
                let mean = scale * libm::tgamma(1.0 + 1.0 / shape);
                (loc + mean, mean * weibull_cov(shape))
            }
            Self::Gamma { shape, scale } => (shape * scale, shape.sqrt() * scale),
            Self::Exponential { scale } => (scale, scale),
            Self::Beta { a, b, low, high } => {
                let width = (high - low) / (a + b);
                (low + width * a, width * (a * b / (a + b + 1.0)).sqrt())
            }
            Self::Uniform { low, high } => (0.5 * (low + high), (high - low) / 12f64.sqrt()),
        }
    }

    /// Whether it is a plain number.
    pub fn is_fixed(&self) -> bool {
        matches!(self, Self::Fixed(_))
    }
}

/// At a location of 0 and a scale of 1. The standard deviation is infinite from a shape of ½.
fn gev_moments(shape: f64) -> (f64, f64) {
    // ζ(2), ζ(3) and ζ(4), for the series of ln Γ(1 − x) where the function itself would lose its digits.
    const ZETA: [f64; 3] = [PI * PI / 6.0, 1.202_056_903_159_594, PI * PI * PI * PI / 90.0];
    let (first, spread) = if shape.abs() < 1e-4 {
        let first = EULER_GAMMA + shape * (ZETA[0] / 2.0 + shape * ZETA[1] / 3.0);
        (first, ZETA[0] + shape * (2.0 * ZETA[1] + shape * 3.5 * ZETA[2]))
    } else {
        let (once, twice) = (libm::lgamma(1.0 - shape), libm::lgamma((1.0 - 2.0 * shape).max(0.0)));
        (once / shape, (twice - 2.0 * once) / (shape * shape))
    };
    let variance = if shape < 0.5 { spread * exprel(spread * shape * shape) } else { f64::INFINITY };
    (first * exprel(first * shape), (first * shape).exp() * variance.sqrt())
}

fn weibull_cov(shape: f64) -> f64 {
    (libm::lgamma(1.0 + 2.0 / shape) - 2.0 * libm::lgamma(1.0 + 1.0 / shape)).exp_m1().sqrt()
}
