//! Normal variates in single precision, by a Box-Muller transform written so that it becomes vector code.
//!
//! It has no branch and no library call, and every operation rounds alike at any vector width.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2};

use super::forms::vectorised;
use super::random::{LANES, Lanes};

/// For a positive, normal `x`.
#[inline(always)]
fn ln(x: f32) -> f32 {
    let exponent = (x.to_bits() as i32 - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((x.to_bits() as i32 - (exponent << 23)) as u32);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let q = s * s;
    exponent as f32 * LN_2 + s * (2.0 + q * (2.0 / 3.0 + q * (2.0 / 5.0 + q * (2.0 / 7.0 + q * (2.0 / 9.0)))))
}

/// Two independent normals. `upper`, of 31 random bits, sets the radius, and `lower` the angle.
#[inline(always)]
fn pair(upper: i32, lower: u32) -> (f32, f32) {
    let radius = (-2.0 * ln((upper as f32 + 0.5) / 2_147_483_648.0)).abs().sqrt();
    // An angle in a quarter of the circle, which the two lowest bits then mirror.
    let angle = (lower as i32 >> 2) as f32 * (FRAC_PI_2 / 1_073_741_824.0);
    let q = angle * angle;
    let sine = angle * (1.0 - q * (1.0 / 6.0 - q * (1.0 / 120.0 - q * (1.0 / 5040.0))));
    let cosine = 1.0 - q * (0.5 - q * (1.0 / 24.0 - q * (1.0 / 720.0 - q * (1.0 / 40320.0))));
    let cosine = f32::from_bits(cosine.to_bits() | lower << 31);
    if lower & 2 == 0 { (radius * cosine, radius * sine) } else { (radius * sine, radius * cosine) }
}

/// Fills both arrays with standard normals. `N` must be a multiple of [`LANES`].
pub fn fill_normal<const N: usize>(lanes: &mut Lanes, first: &mut [f32; N], second: &mut [f32; N]) {
    vectorised!(box_muller(lanes, first, second));
}

#[inline(always)]
fn box_muller<const N: usize>(lanes: &mut Lanes, first: &mut [f32; N], second: &mut [f32; N]) {
    // Halved first, or the width of the words would halve that of the vectors.
    let (mut upper, mut lower) = ([0; N], [0; N]);
    for (upper, lower) in upper.chunks_exact_mut(LANES).zip(lower.chunks_exact_mut(LANES)) {
        let words = lanes.bits();
        upper.copy_from_slice(&words.map(|word| (word >> 33) as i32));
        lower.copy_from_slice(&words.map(|word| word as u32));
    }
    for i in 0..N {
        (first[i], second[i]) = pair(upper[i], lower[i]);
    }
}

/// The largest of `values`, or zero if that is more. Their number must be a multiple of 12.
pub fn largest(values: &[f32]) -> f32 {
    let mut tops = [0.0; 12];
    for chunk in values.chunks_exact(12) {
        tops.iter_mut().zip(chunk).for_each(|(top, &value)| *top = if value > *top { value } else { *top });
    }
    tops.into_iter().fold(0.0, f32::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::Stream;

    #[test]
    fn vector_code_matches_the_scalar_transform_in_double_precision() {
        let (mut lanes, mut again) = (Lanes::new(&mut Stream::new(1)), Lanes::new(&mut Stream::new(1)));
        let (mut first, mut second) = ([0.0; 4096], [0.0; 4096]);
        fill_normal(&mut lanes, &mut first, &mut second);
        for (i, word) in (0..4096 / LANES).flat_map(|_| again.bits()).enumerate() {
            assert_eq!((first[i], second[i]), pair((word >> 33) as i32, word as u32));
            let radius = (-2.0 * (((word >> 33) as f64 + 0.5) / 2f64.powi(31)).ln()).sqrt();
            let (sine, cosine) =
                (f64::from(word as i32) / 2f64.powi(32) * std::f64::consts::FRAC_PI_2).sin_cos();
            let (along, across) = (radius * if word & 1 == 0 { cosine } else { -cosine }, radius * sine);
            let exact = if word & 2 == 0 { (along, across) } else { (across, along) };
            assert!((f64::from(first[i]) - exact.0).hypot(f64::from(second[i]) - exact.1) < 1e-5);
        }
    }
}
