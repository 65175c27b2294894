//! A probability held by its nearer tail.

use crate::numerics::random::Stream;
use crate::numerics::special::{normal_cdf, normal_ppf};

/// A place in a distribution. Both 10⁻³⁰⁰ and 1 − 10⁻³⁰⁰ keep every digit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tail(
    /// The smaller tail's probability, with the sign bit set for the upper tail.
    f64,
);

impl Tail {
    /// The middle.
    pub const MEDIAN: Self = Self(0.5);

    /// The place with probability `p` below it.
    #[inline]
    pub fn below(p: f64) -> Self {
        // Without a branch, which a random `p` would mispredict half the time.
        let rest = 1.0 - p;
        Self((if p < rest { p } else { rest }).copysign(0.5 - p))
    }

    /// The place with probability `p` above it.
    #[inline]
    pub fn above(p: f64) -> Self {
        Self(-Self::below(p).0)
    }

    /// The place whose probability below has the logarithm `ln_cdf`.
    #[inline]
    pub fn from_ln_cdf(ln_cdf: f64) -> Self {
        if ln_cdf < -std::f64::consts::LN_2 { Self(ln_cdf.exp()) } else { Self(-ln_cdf.exp_m1().abs()) }
    }

    /// The place of a standard normal score.
    pub fn from_normal(z: f64) -> Self {
        Self(normal_cdf(-z.abs()).max(f64::MIN_POSITIVE).copysign(-z))
    }

    /// Uniform, from 64 random bits.
    #[inline]
    pub fn from_bits(bits: u64) -> Self {
        let size = ((bits >> 1) as i64 as f64 + 0.5) * 2f64.powi(-64);
        Self(f64::from_bits(size.to_bits() | bits << 63))
    }

    /// The place that has `bits`/2⁶⁴ below it.
    #[inline]
    pub fn from_fraction(bits: u64) -> Self {
        let upper = bits >> 63;
        Self::from_bits((bits ^ upper.wrapping_neg()) << 1 | upper)
    }

    /// Whether it lies above the median.
    #[inline]
    pub fn is_upper(self) -> bool {
        self.0.is_sign_negative()
    }

    /// The probability of the nearer tail, at most ½.
    #[inline]
    pub fn size(self) -> f64 {
        self.0.abs()
    }

    /// The probability below it.
    #[inline]
    pub fn cdf(self) -> f64 {
        self.0 + f64::from(u8::from(self.is_upper()))
    }

    /// The probability above it.
    #[inline]
    pub fn sf(self) -> f64 {
        self.mirrored().cdf()
    }

    /// The logarithm of the probability below it.
    pub fn ln_cdf(self) -> f64 {
        if self.is_upper() { self.0.ln_1p() } else { self.0.ln() }
    }

    /// The place as far out in the other tail.
    #[inline]
    pub fn mirrored(self) -> Self {
        Self(-self.0)
    }

    /// Its standard normal score.
    pub fn to_normal(self) -> f64 {
        let z = normal_ppf(self.size());
        if self.is_upper() { -z } else { z }
    }
}

impl Stream {
    /// A place drawn uniformly.
    #[inline]
    pub fn tail(&mut self) -> Tail {
        Tail::from_bits(self.bits())
    }
}
