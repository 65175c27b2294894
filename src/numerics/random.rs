//! Random streams. A stream belongs to a piece of work, never to a thread, so workers cannot change a result.

use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The seed of the `index`th piece of the work that `seed` belongs to (the SplitMix64 finaliser).
pub fn branch(seed: u64, index: u64) -> u64 {
    let mix = |mut x: u64| {
        x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ (x >> 31)
    };
    mix(mix(seed).wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)))
}

pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A separate stream, which this one's present state decides. This one stays where it is.
    pub fn fork(&self, index: u64) -> Self {
        Self::new(branch(self.0.clone().next_u64(), index))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on the open interval (0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        ((self.bits() >> 12) as i64 as f64 + 0.5) * f64::EPSILON
    }

    #[inline(always)]
    pub fn exponential(&mut self) -> f64 {
        Exp1.sample(&mut self.0)
    }

    #[inline]
    pub fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    /// Uniform on `0..count`.
    #[inline]
    pub fn index(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }
}

pub const LANES: usize = 8;

/// Several xoshiro256++ generators side by side, which a compiler turns into vector code.
pub struct Lanes([[u64; LANES]; 4]);

impl Lanes {
    pub fn new(stream: &mut Stream) -> Self {
        // Hashed, or each lane would be the stream itself a little later.
        Self(std::array::from_fn(|_| std::array::from_fn(|_| branch(stream.bits(), 0))))
    }

    #[inline(always)]
    pub fn bits(&mut self) -> [u64; LANES] {
        let ([a, b, c, d], mut words) = (&mut self.0, [0; LANES]);
        for i in 0..LANES {
            words[i] = a[i].wrapping_add(d[i]).rotate_left(23).wrapping_add(a[i]);
            let shifted = b[i] << 17;
            c[i] ^= a[i];
            d[i] ^= b[i];
            b[i] ^= c[i];
            a[i] ^= d[i];
            c[i] ^= shifted;
            d[i] = d[i].rotate_left(45);
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lane_is_the_scalar_generator() {
        let mut lanes = Lanes::new(&mut Stream::new(1));
        let seed = |lane: usize| std::array::from_fn(|byte| lanes.0[byte / 8][lane].to_le_bytes()[byte % 8]);
        let mut scalars: [_; LANES] = std::array::from_fn(|lane| Xoshiro256PlusPlus::from_seed(seed(lane)));
        for _ in 0..100 {
            assert_eq!(lanes.bits(), scalars.each_mut().map(Rng::next_u64));
        }
    }
}
