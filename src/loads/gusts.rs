//! Gusts: ten-minute records of Gaussian turbulence at two-second steps, synthesised from its spectrum.
//!
//! The spectrum is f·S/σ² = 6.8n/(1 + 10.2n)^(5/3), n = fL/U. The whole variance is put on the record's
//! harmonics, 1/600 to 1/4 Hz.
//!
//! The fast engine knows a *bound* on a record's largest gust before it draws the record. A speed u is proposed with the
//! density 300·φ(u), which has the mass 1 above a certain floor. A record is drawn given that one of its 300 speeds is u,
//! and is kept if that speed is its largest. What is kept then has exactly the density of the records that pass the
//! floor. Otherwise an ordinary record that stays under the floor takes its place.

use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock};

use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner};
use serde::{Deserialize, Serialize};

use crate::distributions::{Tail, standard_normal};
use crate::error::{Result, positive, require};
use crate::numerics::quadrature::normal_rule;
use crate::numerics::random::{LANES, Lanes, Stream, branch};
use crate::numerics::special::{normal_cdf, normal_ppf};
use crate::numerics::vector::{fill_normal, largest};

const STEPS: usize = 300;
/// The length of a record, in hours.
pub const RECORD: f64 = 1.0 / 6.0;
pub const GUST_STEP: f64 = RECORD / STEPS as f64;
/// A mean is left out unless a gust of this many standard deviations would count, or of more where a lifetime
/// has very many records that are alike.
const TELLING_GUST: f64 = 3.5;
/// A record's largest gust passes its telling one by this much at most once in a few hundred lifetimes.
const UNLIKELY_EXCESS: f64 = 1.55;
/// One record in 10⁸ has a gust of this size.
const FREAK_GUST: f64 = 6.5;
/// No gust passes this many standard deviations, but for one record in 10¹².
const EXTREME_GUST: f64 = 8.0;

/// The speeds at which a record may be cut: so many, this far apart, from just over the floor of the proposals.
const CUTS: usize = 40;
const CUT_STEP: f64 = 0.125;
const FIRST_CUT: f64 = 2.75;

/// The speeds of a record that lie under a cut, on average.
pub struct LesserGusts {
    pub cut: f64,
    /// The probability that a record's bound passes the cut.
    pub chance: f64,
    /// Seven speeds and their shares of the time: the Gauss-Hermite rule for the truncated normal variable.
    pub rule: [(f64, f64); 7],
}

impl LesserGusts {
    /// Those under the highest cut that does not pass `speed`, if there is such a cut.
    #[inline]
    pub fn under(speed: f64) -> Option<&'static Self> {
        static TABLE: LazyLock<[LesserGusts; CUTS]> = LazyLock::new(|| {
            std::array::from_fn(|k| {
                let cut = FIRST_CUT + k as f64 * CUT_STEP;
                let share = normal_cdf(cut);
                let rule =
                    normal_rule().map(|(z, weight)| (normal_ppf(share * normal_cdf(z)), share * weight));
                LesserGusts { cut, chance: STEPS as f64 * normal_cdf(-cut), rule }
            })
        });
        (speed >= FIRST_CUT).then(|| &TABLE[(((speed - FIRST_CUT) / CUT_STEP) as usize).min(CUTS - 1)])
    }

    /// False if [`GustField::bounded_record`] for this seed is sure to hold no other gusts.
    #[inline]
    pub fn may_be_passed(&self, seed: u64) -> bool {
        bound_rank(seed) < self.chance
    }
}

/// The probability that another record would have a higher bound.
#[inline]
fn bound_rank(seed: u64) -> f64 {
    ((branch(seed, 0) >> 12) as i64 as f64 + 0.5) * f64::EPSILON
}

/// The description of turbulence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gusts {
    /// The standard deviation of the speed over its mean.
    pub intensity: f64,
    /// L, in metres.
    pub length_scale: f64,
    /// U, in metres a second.
    pub reference_speed: f64,
    /// Pressure goes as 1 + 2u/U if so, and as (1 + u/U)² if not.
    pub linearised: bool,
}

#[derive(Clone)]
pub struct GustField {
    intensity: f64,
    linearised: bool,
    telling: f64,
    /// The standard deviation of each Fourier coefficient's real and imaginary part.
    amplitudes: Vec<f32>,
    /// The correlation of two speeds, by the steps between them. A record is periodic.
    correlation: Vec<f32>,
    transform: Arc<dyn ComplexToReal<f32>>,
}

#[derive(Default)]
pub struct GustScratch {
    spectrum: Vec<Complex<f32>>,
    work: Vec<Complex<f32>>,
    record: Vec<f32>,
}

impl GustField {
    /// `alike` is about how many records of a lifetime have a mean near its largest.
    pub fn new(given: &Gusts, alike: f64) -> Result<Self> {
        let intensity = given.intensity;
        require("intensity", intensity, intensity > 0.0 && intensity <= 1.0, "above 0 and at most 1")?;
        let seconds = positive("length_scale", given.length_scale)?
            / positive("reference_speed", given.reference_speed)?;
        let density = |harmonic: usize| (1.0 + 10.2 * harmonic as f64 / 600.0 * seconds).powf(-5.0 / 3.0);
        let total = positive("the variance of the spectrum", (1..=STEPS / 2).map(density).sum())?;
        // The transform counts each harmonic twice but the last, which has no imaginary part either.
        let amplitude = |k| (density(k) / total).sqrt() * if k == STEPS / 2 { 1.0 } else { 0.5 };
        let cosines: Vec<f64> = (0..STEPS).map(|k| (TAU * k as f64 / STEPS as f64).cos()).collect();
        let shares: Vec<f64> = (1..=STEPS / 2).map(|k| density(k) / total).collect();
        let correlation = |lag: usize| {
            shares.iter().zip(1..).map(|(share, k)| share * cosines[k * lag % STEPS]).sum::<f64>()
        };
        Ok(Self {
            correlation: (0..STEPS).map(|lag| correlation(lag) as f32).collect(),
            intensity,
            linearised: given.linearised,
            telling: TELLING_GUST.max(-normal_ppf(1.0 / (STEPS as f64 * alike.max(1.0))) - 0.5).min(6.0),
            amplitudes: (1..=STEPS / 2).map(|k| amplitude(k) as f32).collect(),
            transform: RealFftPlanner::new().plan_fft_inverse(STEPS),
        })
    }

    /// The pressure over its nominal mean, at `z` standard deviations of speed.
    #[inline]
    pub fn factor(&self, z: f64) -> f64 {
        let u = self.intensity * z;
        if self.linearised { (1.0 + 2.0 * u).max(0.0) } else { (1.0 + u).max(0.0).powi(2) }
    }

    /// The speed past which the pressure passes `factor`.
    pub fn speed_for(&self, factor: f64) -> f64 {
        let u = if self.linearised { 0.5 * (factor - 1.0) } else { factor.sqrt() - 1.0 };
        if factor < 0.0 { f64::NEG_INFINITY } else { u / self.intensity }
    }

    /// If all records are drawn whose telling gust reaches this share of a stress, none that passes it is missed:
    /// of the peak that a lifetime has been seen to reach, or of any stress at all if `strict`.
    pub fn margin(&self, strict: bool) -> f64 {
        let unlikely = self.telling + UNLIKELY_EXCESS;
        self.telling_factor() / self.factor(if strict { unlikely.max(FREAK_GUST) } else { unlikely })
    }

    /// What a stress under the gusts counts for beside a telling gust. The margin does not serve for relief.
    #[inline]
    pub fn under_telling(&self, stress: f64) -> f64 {
        if stress < 0.0 { self.margin(true) * stress } else { stress }
    }

    /// A lifetime's largest pressure over its largest mean: a guess on the high side.
    pub fn likely_factor(&self) -> f64 {
        self.factor(self.telling + 0.2)
    }

    pub fn telling_factor(&self) -> f64 {
        self.factor(self.telling)
    }

    pub fn extreme_factor(&self) -> f64 {
        self.factor(EXTREME_GUST)
    }

    /// A record with the same distribution as [`Self::record`], whose largest speed its seed bounds.
    pub fn bounded_record<'a>(&self, seed: u64, scratch: &'a mut GustScratch) -> &'a [f32] {
        let speed = |rank: f64| standard_normal(Tail::above(rank / STEPS as f64)) as f32;
        let proposed = speed(bound_rank(seed));
        let shift = proposed - self.record(branch(seed, 1), scratch)[0];
        scratch.record.iter_mut().zip(&self.correlation).for_each(|(z, share)| *z += share * shift);
        if largest(&scratch.record) <= scratch.record[0] {
            scratch.record.rotate_right(branch(seed, 2) as usize % STEPS);
        } else {
            let floor = speed(1.0);
            (3..).find(|&attempt| largest(self.record(branch(seed, attempt), scratch)) < floor);
        }
        &scratch.record
    }

    /// The speeds, in standard deviations from their mean, of the record that `seed` decides.
    pub fn record<'a>(&self, seed: u64, scratch: &'a mut GustScratch) -> &'a [f32] {
        const DRAWN: usize = (STEPS / 2).next_multiple_of(2 * LANES);
        let GustScratch { spectrum, work, record } = scratch;
        let (mut real, mut imaginary) = ([0.0; DRAWN], [0.0; DRAWN]);
        fill_normal(&mut Lanes::new(&mut Stream::new(seed)), &mut real, &mut imaginary);
        spectrum.clear();
        spectrum.push(Complex::ZERO);
        let parts = self.amplitudes.iter().zip(real.iter().zip(&imaginary));
        spectrum.extend(parts.map(|(size, (real, imaginary))| Complex::new(size * real, size * imaginary)));
        spectrum[STEPS / 2].im = 0.0;
        work.resize(self.transform.get_scratch_len(), Complex::ZERO);
        record.resize(STEPS, 0.0);
        self.transform.process_with_scratch(spectrum, record, work).expect("the buffers fit the plan");
        record
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounded_records_keep_their_bound_and_the_distribution_of_ordinary_ones() {
        let gusts = Gusts { intensity: 0.2, length_scale: 100.0, reference_speed: 25.0, linearised: true };
        let (field, mut scratch, runs) =
            (GustField::new(&gusts, 1.0).unwrap(), GustScratch::default(), 20_000);
        let cuts = [2.75, 3.25, 3.75].map(|speed| LesserGusts::under(speed).unwrap());
        let mut counts = [[0.0f64; 2]; 3];
        for seed in 0..runs {
            let ordinary = f64::from(largest(field.record(!seed, &mut scratch)));
            let bounded = f64::from(largest(field.bounded_record(seed, &mut scratch)));
            for (lesser, count) in cuts.iter().zip(&mut counts) {
                assert!(bounded <= lesser.cut || lesser.may_be_passed(seed));
                count[0] += f64::from(ordinary > lesser.cut);
                count[1] += f64::from(bounded > lesser.cut);
            }
        }
        for [ordinary, bounded] in counts {
            assert!((ordinary - bounded).abs() < 4.0 * (ordinary + bounded).sqrt(), "{ordinary} {bounded}");
        }
    }
}
