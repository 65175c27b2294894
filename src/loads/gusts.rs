//! Gusts: ten-minute records of Gaussian turbulence at two-second steps, synthesised from its spectrum.
//!
//! The spectrum is f·S/σ² = 6.8n/(1 + 10.2n)^(5/3), n = fL/U. The whole variance is put on the record's
//! harmonics, 1/600 to 1/4 Hz.

use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner};
use serde::{Deserialize, Serialize};

use crate::error::{Result, positive, require};
use crate::numerics::random::{LANES, Lanes, Stream};
use crate::numerics::special::normal_ppf;
use crate::numerics::vector::fill_normal;

const STEPS: usize = 300;
/// The length of a record, in hours.
pub const RECORD: f64 = 1.0 / 6.0;
pub const GUST_STEP: f64 = RECORD / STEPS as f64;
/// A record is not drawn unless a gust of this many standard deviations would count, or of more where a lifetime
/// has very many records that are alike.
const TELLING_GUST: f64 = 3.5;
/// A record's largest gust passes its telling one by this much at most once in a few hundred lifetimes.
const UNLIKELY_EXCESS: f64 = 1.55;
/// One record in 10⁸ has a gust of this size.
const FREAK_GUST: f64 = 6.5;
/// No gust passes this many standard deviations, but for one record in 10¹².
const EXTREME_GUST: f64 = 8.0;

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
        Ok(Self {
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
