//! Any continuous distribution, from its quantiles at evenly spaced normal scores.
//!
//! A monotone cubic joins them, on a scale that straightens the tails, and a straight line carries on past the ends.

use serde::{Deserialize, Serialize};

use crate::error::{Result, finite, invalid, require};
use crate::numerics::roots::RootSearch;
use crate::numerics::special::normal_pdf;

/// The description of a tabulated distribution.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quantiles {
    /// The normal score of the first value.
    pub lowest_score: f64,
    /// The normal score of the last.
    pub highest_score: f64,
    /// The quantiles at evenly spaced scores.
    pub values: Vec<f64>,
}

/// A distribution that interpolates its quantiles.
#[derive(Clone, Debug, PartialEq)]
pub struct Tabulated {
    /// What it was built from.
    pub given: Quantiles,
    /// The centre and width of an inverse hyperbolic sine. A logarithm serves if all values are positive.
    signed: Option<(f64, f64)>,
    /// The height and the slope at each score.
    knots: Vec<(f64, f64)>,
}

impl Tabulated {
    /// Checks the quantiles.
    pub fn new(given: &Quantiles) -> Result<Self> {
        let (values, count) = (&given.values, given.values.len());
        require("the number of values", count as f64, (5..=100_000).contains(&count), "from 5 to 100,000")?;
        require(
            "lowest_score",
            given.lowest_score,
            (-38.0..0.0).contains(&given.lowest_score),
            "from -38 to below 0",
        )?;
        require(
            "highest_score",
            given.highest_score,
            given.highest_score > 0.0 && given.highest_score <= 38.0,
            "above 0, up to 38",
        )?;
        values.iter().try_for_each(|&value| finite("every one of values", value).map(drop))?;
        if !values.is_sorted() || values[0] == values[count - 1] {
            return invalid(format!(
                "values must rise and never fall, got {} to {}",
                values[0],
                values[count - 1]
            ));
        }
        let middle =
            (given.lowest_score / (given.lowest_score - given.highest_score) * (count - 1) as f64) as usize;
        let inner = values[(middle + count / 8).min(count - 1)] - values[middle.saturating_sub(count / 8)];
        let width = if inner > 0.0 { inner } else { values[count - 1] - values[0] };
        let mut table = Self {
            given: given.clone(),
            signed: (values[0] <= 0.0).then_some((values[middle], width)),
            knots: vec![],
        };
        let y: Vec<f64> = values.iter().map(|&value| table.straighten(value)).collect();
        let slope = |i: usize| match i {
            0 => y[1] - y[0],
            _ if i == count - 1 => y[i] - y[i - 1],
            _ => {
                let near = y[i + 1] - y[i - 1];
                let smooth = if i > 1 && i + 2 < count {
                    (8.0 * near - (y[i + 2] - y[i - 2])) / 12.0
                } else {
                    0.5 * near
                };
                smooth.min(3.0 * (y[i + 1] - y[i]).min(y[i] - y[i - 1])).max(0.0)
            }
        };
        table.knots = (0..count).map(|i| (y[i], slope(i))).collect();
        Ok(table)
    }

    fn straighten(&self, value: f64) -> f64 {
        self.signed.map_or_else(|| value.max(0.0).ln(), |(centre, width)| ((value - centre) / width).asinh())
    }

    fn spacing(&self) -> f64 {
        (self.given.highest_score - self.given.lowest_score) / (self.knots.len() - 1) as f64
    }

    fn height(&self, position: f64) -> f64 {
        let last = self.knots.len() - 1;
        if position <= 0.0 || position >= last as f64 {
            let end = if position <= 0.0 { 0 } else { last };
            let (height, slope) = self.knots[end];
            return if slope > 0.0 { height + slope * (position - end as f64) } else { height };
        }
        let index = (position as usize).min(last - 1);
        let (t, (low, early), (high, late)) =
            (position - index as f64, self.knots[index], self.knots[index + 1]);
        let rise = high - low;
        low + t * (early + t * (3.0 * rise - 2.0 * early - late + t * (early + late - 2.0 * rise)))
    }

    /// The value at a normal score.
    pub fn at_score(&self, z: f64) -> f64 {
        let height = self.height((z - self.given.lowest_score) / self.spacing());
        if height == self.knots[0].0 {
            // Rounding must not turn a winter with no snow into one with a negative load.
            return self.given.values[0];
        }
        self.signed.map_or_else(|| height.exp(), |(centre, width)| centre + width * height.sinh())
    }

    /// The normal score of a value.
    pub fn score(&self, value: f64) -> f64 {
        let height = self.straighten(value);
        let position = match self.knots.partition_point(|knot| knot.0 < height) {
            above if above == 0 || above == self.knots.len() => {
                let end = above.saturating_sub(1);
                let beyond = height - self.knots[end].0;
                end as f64 + if beyond == 0.0 { 0.0 } else { beyond / self.knots[end].1 }
            }
            above => {
                let (low, high) = ((above - 1) as f64, above as f64);
                let slope = self.knots[above].0 - self.knots[above - 1].0;
                let guess = low + (height - self.knots[above - 1].0) / slope;
                RootSearch { guess, slope: 1.0, low, high, reach: 1.0, tolerance: 1e-9 }
                    .find(|at| (self.height(at) - height) / slope)
            }
        };
        self.given.lowest_score + position * self.spacing()
    }

    /// Mean and standard deviation, by the trapezoidal rule over the scores.
    pub fn moments(&self) -> (f64, f64) {
        let points =
            || (-256..=256).map(|k| f64::from(k) / 32.0).map(|z| (self.at_score(z), normal_pdf(z) / 32.0));
        let mean: f64 = points().map(|(value, weight)| value * weight).sum();
        (mean, points().map(|(value, weight)| (value - mean).powi(2) * weight).sum::<f64>().sqrt())
    }
}
