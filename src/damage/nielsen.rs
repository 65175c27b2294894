//! Nielsen's viscoelastic crack model: dκ/dt = κs²(1/(κs²) − 1)^(−1/b)/T.
//!
//! κ is the crack's length over its first, and s the stress ratio. The member fails when κs² reaches 1. Damage
//! is α = 1 − 1/κ, so that the residual strength is √(1 − α).

use super::family::{Constant, Domain, Family, Units};
use super::law::{Kinetics, Law, MAX_WEAR, State};
use crate::numerics::collocation::collocate;
use crate::numerics::elementary::{at_most, exp, ln};
use crate::numerics::forms::vectorised;
use crate::numerics::ode::{InitialValueProblem, short_step};
use crate::numerics::precision::Precision;
use crate::numerics::quadrature::panel;
use crate::numerics::special::{logistic, softplus};

pub struct Nielsen;

impl Family for Nielsen {
    fn constants(&self) -> Vec<Constant<'_>> {
        vec![
            ("b", Domain { low: 0.02, high: 10.0, wording: "from 0.02 to 10" }),
            ("time_constant", Domain::POSITIVE),
        ]
    }

    fn law(&self, constants: &[f64], _units: Units, _strength: f64) -> Law {
        CrackLaw { power: 1.0 / constants[0], hours: constants[1], precision: Precision::FINE }.into()
    }
}

/// In v = ln(1/(κs²) − 1), a constant load takes T/s² times the integral of e^((p+1)v)/(1 + eᵛ), p = 1/b.
#[derive(Clone)]
pub struct CrackLaw {
    power: f64,
    hours: f64,
    pub(super) precision: Precision,
}

/// The share of a ramp, at its upper end, that is first tried for breaking the member alone.
const NEAR_TOP: f64 = 0.1;
/// A ramp that changes the stress by more than this share is never a short step.
const GENTLE: f64 = 0.03;
/// Collocation seldom serves a ramp whose hours near its top are over a half of the life that is left there.
const NEAR_RUNNING: f64 = 2.0;
const BROKEN: State = State::worn(MAX_WEAR);

impl CrackLaw {
    fn ln_integrand(&self, v: f64) -> f64 {
        (self.power + 1.0) * v - softplus(v)
    }

    /// The integral over `length` down from `top`, over the integrand there.
    fn integral(&self, top: f64, length: f64) -> f64 {
        let (height, width) = (self.ln_integrand(top), (5.0 / (self.power + 1.0)).min(2.0));
        let (mut sum, mut done) = (0.0, 0.0);
        while done < length {
            let next = (done + width).min(length);
            let part = panel(top - next, top - done, |v| (self.ln_integrand(v) - height).exp());
            (sum, done) = (sum + part, next);
            if part <= 1e-13 * sum {
                break;
            }
        }
        sum
    }

    /// Over the time constant.
    #[inline(always)]
    fn pace(&self, wear: f64, ratio: f64) -> f64 {
        let (intact, load) = (1.0 - wear, ratio * ratio);
        let pace = intact * load * exp(self.power * ln(load / (intact - load) + f64::MIN_POSITIVE));
        if load < intact { at_most(pace, 1e100) } else { 1e100 }
    }

    /// The same per hour. For one point alone, the standard library's power is the quicker.
    #[inline]
    fn rate(&self, wear: f64, ratio: f64) -> f64 {
        let (intact, load) = (1.0 - wear, ratio * ratio);
        let pace =
            if load < intact { intact * load * (load / (intact - load)).powf(self.power) } else { 1e100 };
        pace.min(1e100) / self.hours
    }

    /// The state after a step that hardly changes the rate.
    fn short_step(&self, wear: f64, from: f64, to: f64, hours: f64) -> Option<State> {
        let rate = |x: f64, wear: f64| hours * self.rate(wear, from + (to - from) * x);
        let is_whole = |end: &f64| end + from.max(to).powi(2) < 1.0;
        short_step(wear, from != to, self.precision, rate).filter(is_whole).map(State::worn)
    }

    /// About the share of its life that a member has used, from its `usage` under stress ratios up to `peak`. Both
    /// reach 1 together, but the usage does so at an infinite pace.
    pub fn share_of_life(&self, usage: f64, peak: f64) -> f64 {
        let worn = ((usage - peak * peak) / (1.0 - peak * peak)).max(0.0);
        if usage < 1.0 { -((self.power + 1.0) * (-worn).ln_1p()).exp_m1() } else { f64::INFINITY }
    }

    /// An upper bound on the hours until the crack runs, at this stress ratio or a higher one.
    fn longest_life(&self, wear: f64, ratio: f64) -> f64 {
        let (intact, load) = (1.0 - wear, ratio * ratio);
        (intact - load) * intact / (load * (self.power + 1.0) * self.rate(wear, ratio))
    }
}

#[inline(always)]
fn smooth_ramp(law: &CrackLaw, wear: f64, from: f64, to: f64, hours: f64) -> Option<f64> {
    let length = hours / law.hours;
    collocate(
        wear,
        to > from,
        true,
        law.precision,
        #[inline(always)]
        |x: f64, wear| length * law.pace(wear, from + (to - from) * x),
    )
}

impl Kinetics for CrackLaw {
    fn hold(&self, state: State, ratio: f64, hours: f64) -> State {
        let (load, room) = (ratio * ratio, 1.0 - state.wear - ratio * ratio);
        if room <= 0.0 || load < 1e-200 {
            return if room <= 0.0 { BROKEN } else { state };
        }
        if let Some(state) = self.short_step(state.wear, ratio, ratio, hours) {
            return state;
        }
        let top = (room / load).ln();
        let mut left = load * hours / self.hours * (-self.ln_integrand(top)).exp();
        let mut fallen = 0.0;
        // Each step takes the integrand for an exponential. It falls faster than that, so none overshoots.
        for _ in 0..60 {
            let v = top - fallen;
            let steepness = self.power + logistic(-v);
            if left * steepness >= 1.0 {
                return BROKEN;
            }
            let step = -(-left * steepness).ln_1p() / steepness;
            fallen += step;
            if step * step < 10.0 * self.precision.tolerance {
                break;
            }
            left =
                (left - self.integral(v, step)) * (self.ln_integrand(v) - self.ln_integrand(v - step)).exp();
        }
        State::worn(state.wear - room * (-fallen).exp_m1())
    }

    fn ramp(&self, state: State, from: f64, to: f64, hours: f64) -> State {
        let ratio = |time: f64| from + (to - from) * time / hours;
        let broken = |time, wear: f64| wear + ratio(time).powi(2) >= 1.0;
        if hours <= 0.0 || broken(0.0, state.wear) || broken(hours, state.wear) {
            return self.hold(state, from.max(to), hours);
        }
        if (to - from).abs() < GENTLE * to
            && let Some(state) = self.short_step(state.wear, from, to, hours)
        {
            return state;
        }
        let near_top = from.max(to) - NEAR_TOP * (to - from).abs();
        if self.longest_life(state.wear, near_top) < NEAR_TOP * hours {
            return BROKEN;
        }
        let top = from.max(to);
        let hours_near_top = hours * (top / (2.0 * (self.power + 1.0) * (to - from).abs())).min(1.0);
        let is_far_from_running = self.longest_life(state.wear, top) > NEAR_RUNNING * hours_near_top;
        let smooth = is_far_from_running
            .then(|| vectorised!(smooth_ramp(self, state.wear, from, to, hours)))
            .flatten();
        if let Some(wear) = smooth.filter(|&wear| wear + from.max(to).powi(2) < 1.0) {
            return State::worn(wear);
        }
        // The run of a crack takes many steps to follow, so it is left once its end is certain, or all but there.
        let runaway = |time: f64, wear: f64| {
            let life = self.longest_life(wear, ratio(time));
            let span = (2.0 * life).min(hours - time);
            life < 0.01 * self.precision.tolerance * hours
                || (life < span && self.longest_life(wear, ratio(time).min(ratio(time + span))) < span)
        };
        let ran_away = std::cell::Cell::new(false);
        let floor = (1e-3 * hours * self.rate(state.wear, from.max(to))).min(1e-3);
        let problem = InitialValueProblem {
            start: state.wear,
            length: hours,
            floor,
            tolerance: self.precision.tolerance,
        };
        let wear = problem.solve(
            |time, wear| self.rate(wear, ratio(time)),
            |time, wear| {
                ran_away.set(runaway(time, wear));
                ran_away.get()
            },
        );
        wear.filter(|_| !ran_away.get()).map_or(BROKEN, State::worn)
    }

    /// The time until the crack runs, which comes before any limit of the wear.
    fn time_to(&self, state: State, ratio: f64, _limit: f64) -> f64 {
        let (load, room) = (ratio * ratio, 1.0 - state.wear - ratio * ratio);
        if room <= 0.0 || load < 1e-200 {
            return if room <= 0.0 { 0.0 } else { f64::INFINITY };
        }
        let top = (room / load).ln();
        self.hours / load * self.ln_integrand(top).exp() * self.integral(top, f64::INFINITY)
    }

    /// For a crack up to four times its first length, which is as long as one gets at a stress ratio of ½.
    fn harmless_ratio(&self, hours: f64, slack: f64) -> f64 {
        (0.5 * (slack * self.hours / hours).powf(0.5 / (self.power + 1.0))).min(0.35)
    }

    fn reserve(&self, ratio: f64) -> f64 {
        ratio * ratio
    }

    fn breaks_at_residual_strength(&self) -> bool {
        true
    }
}
