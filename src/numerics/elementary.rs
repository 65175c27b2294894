//! The exponential and the logarithm, written so that a loop over them becomes vector code.
//!
//! They have no branch and no library call, every operation rounds alike at any vector width, and they keep 14 digits.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Under this, [`exp`] gives zero. That keeps its products clear of the slow, subnormal numbers.
const LEAST_EXPONENT: f64 = -600.0;
/// Over this, it grows no more.
const GREATEST_EXPONENT: f64 = 690.0;
/// Adding this rounds a number to a whole one, which then stands in the lowest bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// ln 2 in two parts, of which the first is short enough to multiply exactly.
const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() >> 21 << 21);
const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

#[inline(always)]
pub fn at_most(x: f64, limit: f64) -> f64 {
    if x < limit { x } else { limit }
}

/// (eˣ − 1)/x for |x| up to 0.35, by Taylor's series.
#[inline(always)]
fn series(x: f64) -> f64 {
    let (x2, x4) = (x * x, (x * x) * (x * x));
    let low = (1.0 + x * 0.5) + x2 * (1.0 / 6.0 + x * (1.0 / 24.0));
    let middle = (1.0 / 120.0 + x * (1.0 / 720.0)) + x2 * (1.0 / 5040.0 + x * (1.0 / 40_320.0));
    let high = (1.0 / 362_880.0 + x * (1.0 / 3_628_800.0)) + x2 * (1.0 / 39_916_800.0);
    low + x4 * (middle + x4 * high)
}

/// 2ᵏ and r, where x = k·ln 2 + r.
#[inline(always)]
fn reduce(x: f64) -> (f64, f64) {
    let rounded = x * LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    (f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52), (x - k * LN_2_HIGH) - k * LN_2_LOW)
}

#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let (power, rest) = reduce(at_most(x, GREATEST_EXPONENT));
    if x > LEAST_EXPONENT { power * (1.0 + rest * series(rest)) } else { 0.0 }
}

/// eˣ and (eˣ − 1)/x, for x ≥ 0.
#[inline(always)]
pub fn exp_and_exprel(x: f64) -> (f64, f64) {
    let x = at_most(x, GREATEST_EXPONENT);
    let (power, rest) = reduce(x);
    let near_zero = series(rest);
    let value = power * (1.0 + rest * near_zero);
    (value, if power == 1.0 { near_zero } else { (value - 1.0) / x })
}

/// For a positive, normal `x`.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    let biased = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let mantissa = f64::from_bits(x.to_bits().wrapping_sub(biased << 52).wrapping_add(1f64.to_bits()));
    let exponent = f64::from_bits(ROUNDER.to_bits() | biased) - (ROUNDER + 1023.0);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let (q, q2) = (s * s, (s * s) * (s * s));
    let low = (2.0 / 3.0 + q * (2.0 / 5.0)) + q2 * (2.0 / 7.0 + q * (2.0 / 9.0));
    let high = (2.0 / 11.0 + q * (2.0 / 13.0)) + q2 * (2.0 / 15.0 + q * (2.0 / 17.0));
    exponent * LN_2 + s * (2.0 + q * (low + q2 * q2 * high))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::Stream;

    #[test]
    fn they_match_the_standard_library() {
        let mut stream = Stream::new(1);
        for _ in 0..100_000 {
            let size = 599.0 * stream.uniform().powi(8);
            for x in [size, -size] {
                assert!((exp(x) / x.exp() - 1.0).abs() < 2e-14, "{x}");
                assert!((ln(x.exp()) - x.exp().ln()).abs() <= 1e-14 * size, "{x}");
            }
            assert!((exp_and_exprel(size).1 * size / size.exp_m1() - 1.0).abs() < 1e-13, "{size}");
        }
        assert_eq!((exp(f64::NEG_INFINITY), exp_and_exprel(0.0), ln(1.0)), (0.0, (1.0, 1.0), 0.0));
    }
}
