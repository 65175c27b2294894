//! A distribution made ready for drawing.

use std::sync::LazyLock;

use super::{Distribution, QuantileTable, Tail};
use crate::numerics::random::Stream;

/// [`Tail::to_normal`] from a table.
#[inline]
pub fn standard_normal(place: Tail) -> f64 {
    static TABLE: LazyLock<QuantileTable> = LazyLock::new(|| QuantileTable::new(Tail::to_normal));
    TABLE.at(place)
}

#[derive(Clone)]
pub struct Variable {
    pub distribution: Distribution,
    /// Absent where the exact quantile is as cheap.
    table: Option<QuantileTable>,
}

impl From<Distribution> for Variable {
    fn from(distribution: Distribution) -> Self {
        let exact = distribution.clone();
        let cheap = matches!(distribution, Distribution::Fixed(_) | Distribution::Uniform { .. });
        Self { distribution, table: (!cheap).then(|| QuantileTable::new(move |place| exact.quantile(place))) }
    }
}

impl Variable {
    #[inline]
    pub fn at(&self, place: Tail) -> f64 {
        match (&self.table, &self.distribution) {
            (Some(table), _) => table.at(place),
            (None, Distribution::Fixed(value)) => *value,
            (None, other) => other.quantile(place),
        }
    }

    /// The value whose probability below is that of the standard normal `z`.
    #[inline]
    pub fn at_normal(&self, z: f64) -> f64 {
        match self.distribution {
            Distribution::Fixed(value) => value,
            Distribution::Normal { mean, sd } => mean + sd * z,
            Distribution::Lognormal { mu, sigma } => (mu + sigma * z).exp(),
            Distribution::Tabulated(ref table) => table.at_score(z),
            _ => self.at(Tail::from_normal(z)),
        }
    }

    #[inline]
    pub fn draw(&self, stream: &mut Stream) -> f64 {
        match self.distribution {
            Distribution::Fixed(value) => value,
            Distribution::Exponential { scale } => scale * stream.exponential(),
            Distribution::Uniform { low, high } => low + (high - low) * stream.uniform(),
            _ => self.at(stream.tail()),
        }
    }

    /// A draw through the exact quantile, for the plain path.
    pub fn draw_exactly(&self, stream: &mut Stream) -> f64 {
        self.distribution.quantile(stream.tail())
    }

    pub fn is_fixed(&self) -> bool {
        self.distribution.is_fixed()
    }

    pub fn mean(&self) -> f64 {
        self.distribution.moments().0
    }
}
