//! dw/dt = A·xᵇ + C·xⁿ·w, where x is the stress ratio above a threshold.
//!
//! The Madison curve and the models of Barrett, Foschi and Yao are all cases of this law. A and C are held
//! as logarithms: in stress units they reach 10⁻¹²⁷.

use super::law::{Affine, Kinetics, MAX_WEAR, State};
use crate::numerics::quadrature::panel;
use crate::numerics::special::{exprel, softplus};

#[derive(Clone)]
pub struct PowerLaw {
    pub ln_a: f64,
    pub b: f64,
    /// −∞ where damage does not feed on itself.
    pub ln_c: f64,
    pub n: f64,
    pub threshold: f64,
    /// Damage is the wear to this power.
    pub damage_exponent: f64,
    /// The power of x in [`Kinetics::reserve`].
    pub reserve_exponent: f64,
}

/// The mean of yᵖ as y falls steadily from 1 by `drop`.
fn mean_power(p: f64, drop: f64) -> f64 {
    if drop == 1.0 {
        return 1.0 / (p + 1.0);
    }
    -((p + 1.0) * (-drop).ln_1p()).exp_m1() / ((p + 1.0) * drop)
}

impl PowerLaw {
    /// The law without its second term.
    pub fn additive(ln_a: f64, b: f64, threshold: f64) -> Self {
        Self {
            ln_a,
            b,
            ln_c: f64::NEG_INFINITY,
            n: 0.0,
            threshold,
            damage_exponent: 1.0,
            reserve_exponent: b + 1.0,
        }
    }

    pub fn is_additive(&self) -> bool {
        self.ln_c == f64::NEG_INFINITY
    }

    #[inline]
    fn step(&self, ratio: f64, hours: f64) -> Affine {
        let excess = ratio - self.threshold;
        if excess <= 0.0 || hours <= 0.0 {
            return Affine::default();
        }
        let ln_excess = excess.ln();
        let ln_source = self.ln_a + self.b * ln_excess;
        if self.is_additive() {
            return Affine { gain: 0.0, added: (hours * ln_source.exp()).min(MAX_WEAR) };
        }
        let growth = (hours * (self.ln_c + self.n * ln_excess).exp()).min(MAX_WEAR);
        if growth > 40.0 {
            let added = (ln_source + growth).exp() * hours / growth;
            return Affine { gain: growth.exp().min(MAX_WEAR), added: added.min(MAX_WEAR) };
        }
        let factor = exprel(growth);
        Affine { gain: factor * growth, added: (hours * factor * ln_source.exp()).min(MAX_WEAR) }
    }

    /// [`Self::ln_mean_source`] in closed form, where that keeps its digits. The integral is an incomplete gamma
    /// function of the growth, here as a series of positive terms.
    fn ln_mean_source_by_series(&self, drop: f64, top_growth: f64, rising: bool) -> Option<f64> {
        let m = self.n + 1.0;
        let (shape, reach) = ((self.b + 1.0) / m, top_growth / (drop * m));
        // The integral from 0 to y, over y^(b+1)/(b + 1), where `power` is yᵐ and `least` is that at the low end.
        let from_zero = |power: f64, least: f64| {
            let (x, mut term, mut sum, mut k) = (reach * power, 1.0, 1.0, 0.0);
            while term > 1e-15 * sum {
                k += 1.0;
                term *= if rising { x / (shape + k) } else { x * (shape + k - 1.0) / (k * (shape + k)) };
                sum += term;
            }
            // A falling ramp has yᵐ − least of its growth still to come.
            sum * (if rising { reach - x } else { -reach * least }).exp()
        };
        if reach > 60.0 {
            return None;
        }
        let ln_low = (-drop).ln_1p();
        let least = (m * ln_low).exp();
        let whole = from_zero(1.0, least);
        let below = if drop < 1.0 { ((self.b + 1.0) * ln_low).exp() * from_zero(least, least) } else { 0.0 };
        (below < 0.9999 * whole).then(|| ((whole - below) / ((self.b + 1.0) * drop)).ln())
    }

    /// ln of the mean over a ramp of yᵇ·exp(the growth still to come), where y = 1 − d is the excess over
    /// its top value and `top_growth` is the growth that the top value would give in the ramp's time.
    ///
    /// The integrand has one peak. Panels march out from it, each as wide as the integrand's slope and
    /// curvature allow for ten digits, until what remains cannot count.
    fn ln_mean_source(&self, drop: f64, top_growth: f64, rising: bool) -> f64 {
        let (b, m) = (self.b, self.n + 1.0);
        let pace = top_growth / drop;
        let (signed_pace, offset) =
            if rising { (pace, 0.0) } else { (-pace, top_growth * mean_power(self.n, drop)) };
        let ln_integrand = |d: f64| {
            let ln_y = (-d).ln_1p();
            b * ln_y - signed_pace * (m * ln_y).exp_m1() / m
        };
        let mode =
            if rising { (1.0 - (b / pace).powf(1.0 / m)).clamp(0.0, drop.min(1.0 - 1e-12)) } else { 0.0 };
        let height = ln_integrand(mode);
        let integrand = |d| (ln_integrand(d) - height).exp();
        let mut sum = 0.0;
        for end in [0.0, drop] {
            let mut d = mode;
            for _ in 0..400 {
                let remaining = (end - d).abs();
                if remaining * integrand(d) <= 1e-12 * sum {
                    break;
                }
                let y = 1.0 - d;
                let pull = signed_pace * y.powf(m);
                let relative = (8.0 / (b - pull).abs()).min(2.5 / (b + self.n * pull.abs()).sqrt());
                let width = y * relative.min(0.5).min(4.0 / m);
                let next = if width >= remaining { end } else { d + width.copysign(end - d) };
                sum += panel(d, next, integrand).abs();
                d = next;
            }
        }
        offset + height + (sum / drop).ln()
    }
}

impl Kinetics for PowerLaw {
    #[inline]
    fn hold(&self, state: State, ratio: f64, hours: f64) -> State {
        self.step(ratio, hours).apply(state)
    }

    fn ramp(&self, state: State, from: f64, to: f64, hours: f64) -> State {
        let (top, span) = (from.max(to) - self.threshold, (to - from).abs());
        if top <= 0.0 || hours <= 0.0 || span <= 1e-15 * top {
            return self.hold(state, from.max(to), hours);
        }
        let (drop, hours) = if span > top { (1.0, hours * top / span) } else { (span / top, hours) };
        let ln_top = top.ln();
        let top_growth = hours * (self.ln_c + self.n * ln_top).exp();
        let growth = top_growth * mean_power(self.n, drop);
        let ln_mean = if growth < 1e-13 {
            mean_power(self.b, drop).ln()
        } else if growth < 1e6 {
            self.ln_mean_source_by_series(drop, top_growth, to > from)
                .unwrap_or_else(|| self.ln_mean_source(drop, top_growth, to > from))
        } else {
            return State::worn(MAX_WEAR);
        };
        let added = hours * (self.ln_a + self.b * ln_top + ln_mean).exp();
        Affine { gain: (growth * exprel(growth)).min(MAX_WEAR), added }.apply(state)
    }

    fn affine(&self, ratio: f64, hours: f64) -> Option<Affine> {
        Some(self.step(ratio, hours))
    }

    fn time_to(&self, state: State, ratio: f64, limit: f64) -> f64 {
        let excess = ratio - self.threshold;
        if excess <= 0.0 {
            return f64::INFINITY;
        }
        let (ln_source, ln_growth) = (self.ln_a + self.b * excess.ln(), self.ln_c + self.n * excess.ln());
        let left = limit - state.wear;
        if self.is_additive() {
            return left * (-ln_source).exp();
        }
        // t = ln(1 + left/(wear + source/growth))/growth
        let (ln_wear, ln_seed) = (state.wear.ln(), ln_source - ln_growth);
        let ln_start = ln_wear.max(ln_seed) + softplus(-(ln_wear - ln_seed).abs());
        let ln_gain = left.ln() - ln_start;
        if ln_gain < -40.0 { (ln_gain - ln_growth).exp() } else { softplus(ln_gain) * (-ln_growth).exp() }
    }

    fn harmless_ratio(&self, hours: f64, slack: f64) -> f64 {
        // Growth can blow up any wear, however small, so then only the threshold is safe.
        let excess =
            if self.is_additive() { (((slack / hours).ln() - self.ln_a) / self.b).exp() } else { 0.0 };
        self.threshold + excess
    }

    fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The inverse of eq. 12 and 19 of Sørensen et al. (2002).
    fn reserve(&self, ratio: f64) -> f64 {
        if self.threshold >= 1.0 {
            return if ratio >= 1.0 { ratio } else { 0.0 };
        }
        ((ratio - self.threshold).max(0.0) / (1.0 - self.threshold)).powf(self.reserve_exponent)
    }

    fn damage(&self, wear: f64) -> f64 {
        if self.damage_exponent == 1.0 { wear } else { wear.powf(self.damage_exponent) }
    }

    fn wear(&self, damage: f64) -> f64 {
        if self.damage_exponent == 1.0 { damage } else { damage.powf(1.0 / self.damage_exponent) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn law() -> PowerLaw {
        PowerLaw { ln_c: 9.78f64.ln(), n: 5.44, ..PowerLaw::additive(25.0, 27.3, 0.5) }
    }

    #[test]
    fn a_ramp_is_the_limit_of_many_holds() {
        for (from, to) in [(0.0, 0.78), (0.78, 0.0), (0.7, 0.71)] {
            let steps = 200_000;
            let stairs = (0..steps).fold(State::worn(1e-9), |state, i| {
                law().hold(state, from + (to - from) * (i as f64 + 0.5) / steps as f64, 5000.0 / steps as f64)
            });
            let ramp = law().ramp(State::worn(1e-9), from, to, 5000.0);
            assert!((ramp.wear / stairs.wear - 1.0).abs() < 1e-7, "{ramp:?} {stairs:?}");
        }
    }

    #[test]
    fn the_series_of_a_ramp_is_its_quadrature() {
        for (drop, growth) in [(1.0, 0.01), (1.0, 200.0), (0.3, 5.0), (0.02, 1.0)] {
            for rising in [true, false] {
                let series = law().ln_mean_source_by_series(drop, growth, rising).unwrap();
                assert!((series - law().ln_mean_source(drop, growth, rising)).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_repeated_cycle_is_its_steps_one_by_one() {
        let cycle = law().step(0.75, 4.0).then(law().step(0.6, 164.0));
        let stepped =
            (0..500).fold(State::default(), |s, _| law().hold(law().hold(s, 0.75, 4.0), 0.6, 164.0));
        assert!((cycle.repeated(500.0).apply(State::default()).wear / stepped.wear - 1.0).abs() < 1e-11);
    }

    #[test]
    fn the_time_to_a_limit_reaches_it() {
        let start = State::worn(1e-4);
        let hours = law().time_to(start, 0.7, 0.8);
        assert!((law().hold(start, 0.7, hours).wear - 0.8).abs() < 1e-12);
    }
}
