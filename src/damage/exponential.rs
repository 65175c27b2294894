//! dα/dt = exp(−a + bσ), the law of Gerhards (1979). It has no threshold and no memory.

use super::law::{Affine, Kinetics, MAX_WEAR, State};
use crate::numerics::special::exprel;

#[derive(Clone)]
pub struct ExponentialLaw {
    /// The logarithm of the life in hours under no load.
    pub a: f64,
    pub b: f64,
}

impl ExponentialLaw {
    #[inline]
    fn rate(&self, ratio: f64) -> f64 {
        (self.b * ratio - self.a).exp().min(MAX_WEAR)
    }
}

impl Kinetics for ExponentialLaw {
    #[inline]
    fn hold(&self, state: State, ratio: f64, hours: f64) -> State {
        Affine { gain: 0.0, added: hours * self.rate(ratio) }.apply(state)
    }

    #[inline]
    fn ramp(&self, state: State, from: f64, to: f64, hours: f64) -> State {
        self.hold(state, from.max(to), hours * exprel(-self.b * (to - from).abs()))
    }

    fn affine(&self, ratio: f64, hours: f64) -> Option<Affine> {
        Some(Affine { gain: 0.0, added: (hours * self.rate(ratio)).min(MAX_WEAR) })
    }

    fn time_to(&self, state: State, ratio: f64, limit: f64) -> f64 {
        (limit - state.wear) * (self.a - self.b * ratio).exp()
    }

    fn harmless_ratio(&self, hours: f64, slack: f64) -> f64 {
        (self.a + (slack / hours).ln()) / self.b
    }

    /// The inverse of eq. 7 of Sørensen et al. (2002), with its missing logarithm restored.
    fn reserve(&self, ratio: f64) -> f64 {
        (self.b * (ratio - 1.0)).exp() * (-self.b * ratio).exp_m1() / (-self.b).exp_m1()
    }
}
