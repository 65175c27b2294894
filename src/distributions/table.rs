//! Any quantile function at the cost of one polynomial.
//!
//! Each tail is cut at the powers of two, and each such octave into four cells, so that the bits of a
//! probability are its cell's address. A cell holds a Chebyshev interpolant, fitted on first use.

use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

use super::Tail;

const OCTAVES: usize = 64;
const CELL_BITS: u32 = 2;
const CELLS: usize = 1 << CELL_BITS;
const TERMS: usize = 8;
/// A cell whose last Chebyshev term exceeds this share of its values is left to the exact function.
const ROUGHNESS: f64 = 2e-8;

/// Coefficients in rising powers on [−1, 1]; NaN where no polynomial fits.
type Cell = [f64; TERMS];

/// Its clones share what has been fitted.
#[derive(Clone)]
pub struct QuantileTable {
    exact: Arc<dyn Fn(Tail) -> f64 + Send + Sync>,
    octaves: Arc<[OnceLock<[Cell; CELLS]>; 2 * OCTAVES]>,
}

fn angle(node: usize) -> f64 {
    PI * (node as f64 + 0.5) / TERMS as f64
}

fn fit(values: [f64; TERMS]) -> Cell {
    let mut cell = [0.0; TERMS];
    // The Chebyshev polynomials of this degree and the one before, in rising powers. T₋₁ is T₁.
    let (mut before, mut current) = ([0.0; TERMS], [0.0; TERMS]);
    (before[1], current[0]) = (1.0, 1.0);
    let mut weight = 0.0;
    for degree in 0..TERMS {
        let sum: f64 = values.iter().enumerate().map(|(i, v)| v * (degree as f64 * angle(i)).cos()).sum();
        weight = sum * if degree == 0 { 1.0 } else { 2.0 } / TERMS as f64;
        cell.iter_mut().zip(current).for_each(|(total, term)| *total += weight * term);
        let next = std::array::from_fn(|i| if i == 0 { 0.0 } else { 2.0 * current[i - 1] } - before[i]);
        (before, current) = (current, next);
    }
    let size = values.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
    if size.is_finite() && weight.abs() <= ROUGHNESS * size { cell } else { [f64::NAN; TERMS] }
}

impl QuantileTable {
    pub fn new(exact: impl Fn(Tail) -> f64 + Send + Sync + 'static) -> Self {
        Self { exact: Arc::new(exact), octaves: Arc::new(std::array::from_fn(|_| OnceLock::new())) }
    }

    #[inline(never)]
    pub fn exact(&self, place: Tail) -> f64 {
        (self.exact)(place)
    }

    #[cold]
    fn fit_octave(&self, octave: usize, upper: bool) -> [Cell; CELLS] {
        let start = 0.25 * 0.5f64.powi(octave as i32);
        std::array::from_fn(|cell| {
            fit(std::array::from_fn(|node| {
                let size = start * (1.0 + (cell as f64 + 0.5 + 0.5 * angle(node).cos()) / CELLS as f64);
                self.exact(if upper { Tail::above(size) } else { Tail::below(size) })
            }))
        })
    }

    #[inline(always)]
    pub fn at(&self, place: Tail) -> f64 {
        const ONE: u64 = 1f64.to_bits();
        const FRACTION: u64 = (1 << 52) - 1;
        let bits = place.size().to_bits();
        let octave = ((0.25f64.to_bits() >> 52).wrapping_sub(bits >> 52)) as usize;
        if octave >= OCTAVES {
            return self.exact(place);
        }
        let upper = place.is_upper();
        let cells =
            self.octaves[2 * octave + usize::from(upper)].get_or_init(|| self.fit_octave(octave, upper));
        let c = &cells[(bits >> (52 - CELL_BITS)) as usize % CELLS];
        let x = 2.0 * f64::from_bits(ONE | (bits << CELL_BITS) & FRACTION) - 3.0;
        let x2 = x * x;
        let low = (c[0] + c[1] * x) + x2 * (c[2] + c[3] * x);
        let high = (c[4] + c[5] * x) + x2 * (c[6] + c[7] * x);
        let value = low + x2 * x2 * high;
        if value.is_nan() { self.exact(place) } else { value }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distributions::Distribution;
    use crate::numerics::random::Stream;

    #[test]
    fn tables_match_the_exact_quantiles_in_both_tails() {
        let mut stream = Stream::new(1);
        for distribution in [
            Distribution::Lognormal { mu: -1.9, sigma: 0.75 },
            Distribution::Gamma { shape: 0.05, scale: 2.0 },
            Distribution::Gamma { shape: 3.1, scale: 0.05 },
            Distribution::Weibull { shape: 6.8, scale: 3.4, loc: 0.0 },
            Distribution::Beta { a: 1.2, b: 0.9, low: 0.0, high: 1.0 },
        ] {
            let table = QuantileTable::new(move |place| distribution.quantile(place));
            for _ in 0..2000 {
                let size = 0.5 * (-30.0 * stream.uniform().powi(3)).exp();
                for place in [Tail::below(size), Tail::above(size)] {
                    let exact = table.exact(place);
                    assert!((table.at(place) - exact).abs() <= 1e-9 * exact.abs(), "{place:?}");
                }
            }
        }
    }

    #[test]
    fn a_jump_is_not_smoothed_over() {
        let table = QuantileTable::new(|place| f64::from(u8::from(place.cdf() > 0.28)));
        assert_eq!((table.at(Tail::below(0.279)), table.at(Tail::below(0.281))), (0.0, 1.0));
    }
}
