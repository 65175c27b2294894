//! One member's steps under a formula.
//!
//! A rate that is linear in α has an exact step under constant load. Any other step is integrated with error
//! control. Past a stress ratio of 1, a rate that cannot be computed is taken to fail the member at once.

use std::sync::{Arc, OnceLock};

use super::expression::Feedback;
use super::{Shared, Slot};
use crate::damage::family::Units;
use crate::damage::law::{Affine, Kinetics, MAX_WEAR, State};
use crate::error::{FaultLog, Result, invalid};
use crate::numerics::collocation::{Rate, collocate};
use crate::numerics::ode::{InitialValueProblem, short_step};
use crate::numerics::piecewise::{Knots, Line};
use crate::numerics::precision::Precision;
use crate::numerics::roots::RootSearch;
use crate::numerics::special::exprel;

/// The rate is never asked about more damage than this, so that it may have a pole at 1.
const NEARLY_FAILED: f64 = 1.0 - 1e-9;
/// Wear is not followed past this.
const PAST_CARING: f64 = 1e4;
const FASTEST: f64 = 1e100;
/// A slower rate counts as none, since its steps would underflow.
const SLOWEST: f64 = 1e-250;
/// A law that follows schedules is followed for about a thousand years, in the logarithm of hours.
const LN_LONGEST_LIFE: f64 = 16.0;
/// The stress ratios from 0 to 1 are tabulated in so many steps.
const RUNGS: usize = 128;
/// A ramp that changes the stress by more than this share is never a short step.
const GENTLE: f64 = 0.02;
/// A rate may have a peak at any value of a schedule, so a step passes at most this share of a schedule's range.
const LONGEST_STRIDE: f64 = 1.0 / 16.0;
const DAMAGES: [f64; 9] = [0.0, 1e-6, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99];

/// A time, and another between the same knots, which says on which side of a knot it is meant.
#[derive(Clone, Copy, Default)]
struct Moment {
    time: f64,
    within: f64,
}

#[derive(Clone)]
pub struct FormulaLaw {
    shared: Arc<Shared>,
    constants: Box<[f64]>,
    /// The parts of its rate that never change.
    folded: Box<[f64]>,
    /// For each schedule, the most that it may change in a step.
    strides: Box<[f64]>,
    strength: f64,
    pub(in crate::damage) precision: Precision,
    per_hour: f64,
    /// The integrals of a new member's rate over the stress ratios, up to each of the [`RUNGS`].
    ramp_damage: OnceLock<Arc<[f64]>>,
    /// Where a rate that cannot be computed is reported. It belongs to one run, so that none spoils the next.
    faults: Option<FaultLog>,
}

impl FormulaLaw {
    pub(super) fn new(shared: &Arc<Shared>, constants: &[f64], units: Units, strength: f64) -> Self {
        let strength = units.stress.map_or(1.0, |factor| factor * strength);
        let named = |name: usize| match shared.slots[name] {
            Slot::Constant(index) => constants[index],
            _ => strength,
        };
        let stride = |(_, places): &(Knots, Vec<usize>)| {
            let values = || places.iter().map(|&place| constants[place]);
            LONGEST_STRIDE
                * (values().fold(f64::NEG_INFINITY, f64::max) - values().fold(f64::INFINITY, f64::min))
        };
        Self {
            strides: shared.schedules.iter().map(stride).collect(),
            shared: shared.clone(),
            constants: constants.into(),
            folded: shared.expression.folded(named),
            strength,
            precision: Precision::FINE,
            per_hour: (-units.ln_hours).exp(),
            ramp_damage: OnceLock::new(),
            faults: None,
        }
    }

    /// See [`crate::damage::family::Family::examine`].
    pub(super) fn examine(&self) -> Result<bool> {
        let (mut before, mut rises) = ([0f64; DAMAGES.len()], true);
        for moment in self.typical_moments() {
            before.fill(0.0);
            for ratio in (0..=150).map(|k| f64::from(k) / 100.0) {
                let mut lower = 0.0;
                for (damage, before) in DAMAGES.into_iter().zip(&mut before) {
                    let rate = self.checked_rate(ratio, damage, moment).or_else(invalid)?;
                    rises &= rate >= before.max(lower) * (1.0 - 1e-9);
                    (*before, lower) = (rate, rate);
                }
            }
        }
        if before[0] == 0.0 && before[1..].iter().any(|&rate| rate > 0.0) {
            return invalid("rate is zero for an undamaged member, so damage would never start");
        }
        Ok(rises)
    }

    pub(crate) fn report_to(&mut self, faults: &FaultLog) {
        self.faults = Some(faults.clone());
    }

    /// The formula as it is written, at several moments between the same knots.
    #[inline]
    fn evaluate<const N: usize>(
        &self,
        ratios: [f64; N],
        damages: [f64; N],
        times: [f64; N],
        within: f64,
    ) -> [f64; N] {
        self.shared.expression.at(&self.folded, |name| match self.shared.slots[name] {
            Slot::Ratio => ratios,
            Slot::Damage => damages,
            Slot::Stress => ratios.map(|ratio| ratio * self.strength),
            Slot::Strength => [self.strength; N],
            Slot::Constant(index) => [self.constants[index]; N],
            Slot::Scheduled(index) => {
                let line = self.schedule(index, within);
                times.map(|time| line.at(time))
            }
            Slot::Changing(index) => [self.schedule(index, within).slope / self.per_hour; N],
        })
    }

    #[inline]
    fn checked_rate(&self, ratio: f64, damage: f64, moment: Moment) -> std::result::Result<f64, String> {
        match self.evaluate([ratio], [damage], [moment.time], moment.within)[0] {
            rate if rate * self.per_hour >= SLOWEST => Ok((rate * self.per_hour).min(FASTEST)),
            rate if rate >= 0.0 => Ok(0.0),
            _ if ratio >= 1.0 => Ok(FASTEST),
            rate => Err(format!(
                "rate must be zero or more, got {rate:?} at sigma = {ratio:?}, alpha = {damage:?} and constants {:?}",
                self.constants
            )),
        }
    }

    fn schedule(&self, index: usize, within: f64) -> Line {
        let (knots, places) = &self.shared.schedules[index];
        knots.line(within, |k| self.constants[places[k]])
    }

    fn next_knot(&self, time: f64) -> f64 {
        self.shared.schedules.iter().map(|(knots, _)| knots.next_after(time)).fold(f64::INFINITY, f64::min)
    }

    /// The end of a step that starts at `time` and is wanted until `end`.
    fn end_of_step(&self, time: f64, end: f64) -> f64 {
        let end = self.next_knot(time).min(end);
        let hours =
            |(index, stride): (usize, &f64)| stride / self.schedule(index, 0.5 * (time + end)).slope.abs();
        let longest = self.strides.iter().enumerate().map(hours).fold(f64::INFINITY, f64::min);
        if time + longest > time { end.min(time + longest) } else { end }
    }

    fn is_timed(&self) -> bool {
        !self.shared.schedules.is_empty()
    }

    /// Both ends and the middle of each stretch between knots, through one cycle of every schedule.
    fn typical_moments(&self) -> Vec<Moment> {
        let mut moments = vec![Moment::default()];
        for (knots, _) in &self.shared.schedules {
            for start in [0.0].into_iter().chain(knots.times.iter().copied()) {
                let end = Some(knots.next_after(start)).filter(|end| end.is_finite()).unwrap_or(start + 1.0);
                let within = 0.5 * (start + end);
                moments.extend([start, within, end].map(|time| Moment { time, within }));
            }
        }
        moments
    }

    /// A step that holds no knot.
    fn smooth_ramp(&self, wear: f64, from: f64, to: f64, start: f64, hours: f64) -> f64 {
        let (top, within) = (from.max(to), start + 0.5 * hours);
        let at = |ratio, wear, time| self.rate_at(ratio, wear, Moment { time: start + time, within });
        let ramp = Ramp { law: self, from, to, start, hours };
        let drifts = from != to || self.is_timed();
        if (to - from).abs() <= GENTLE * top
            && let Some(end) = short_step(wear, drifts, self.precision, |x, wear| ramp.at_one(x, wear))
        {
            return end.min(MAX_WEAR);
        }
        // Past failure, the rate is that just before it.
        let feeds_back = self.shared.expression.feedback != Feedback::None && wear < NEARLY_FAILED;
        let smooth = collocate(wear, to >= from, feeds_back, self.precision, ramp);
        // Growth from next to nothing needs the early part to more digits than its share of the gain suggests.
        let gentle = |&end: &f64| {
            !feeds_back || (end < NEARLY_FAILED && at(top, end, 0.0) <= 2.0 * at(top, wear, 0.0))
        };
        if let Some(end) = smooth.filter(gentle) {
            return end.min(MAX_WEAR);
        }
        let (slowest, fastest) = (at(top, wear, 0.5 * hours), at(top, NEARLY_FAILED, 0.5 * hours));
        // What counts early on is smaller by all that the feedback can make of it.
        let gain =
            if slowest > 0.0 { (fastest / slowest).min((hours * fastest).exp()).max(1.0) } else { 1.0 };
        let problem = InitialValueProblem {
            start: wear,
            length: hours,
            floor: (1e-3 * hours * slowest / gain).min(1e-3 / gain),
            tolerance: self.precision.tolerance_at_kinks,
        };
        self.solve(problem, |time, wear| at(from + (to - from) * time / hours, wear, time), PAST_CARING)
    }

    fn fail(&self, message: impl FnOnce() -> String) -> f64 {
        if let Some(faults) = &self.faults {
            faults.record(message);
        }
        FASTEST
    }

    #[inline]
    fn rate(&self, ratio: f64, damage: f64) -> f64 {
        self.rate_at(ratio, damage, Moment::default())
    }

    #[inline]
    fn rate_at(&self, ratio: f64, damage: f64, moment: Moment) -> f64 {
        self.checked_rate(ratio.max(0.0), damage.min(NEARLY_FAILED), moment)
            .unwrap_or_else(|message| self.fail(|| message))
    }

    /// The rate of a new member, and what a unit of damage adds to it if it is linear.
    fn line(&self, ratio: f64) -> (f64, f64) {
        let source = self.rate(ratio, 0.0);
        let flat = self.shared.expression.feedback == Feedback::None;
        (source, if flat { 0.0 } else { 2.0 * (self.rate(ratio, 0.5) - source) })
    }

    fn solve(&self, problem: InitialValueProblem, rate: impl Fn(f64, f64) -> f64, most: f64) -> f64 {
        // After a fault no result is used, so none is worth waiting for.
        let end = problem.solve(rate, |_, y| y > most || self.check().is_err());
        end.unwrap_or_else(|| self.fail(|| "rate is too rough to integrate".into())).min(MAX_WEAR)
    }

    /// `sum`, and the integral of a new member's rate over the stress ratios `from` and `to`.
    fn integral(&self, sum: f64, from: f64, to: f64) -> f64 {
        let floor = 1e-3 * (to - from) * self.rate(to, 0.0);
        let problem = InitialValueProblem {
            start: sum,
            length: to - from,
            floor,
            tolerance: self.precision.tolerance_at_kinks,
        };
        self.solve(problem, |above, _| self.rate(from + above, 0.0), MAX_WEAR)
    }

    /// How many times a little wear can have grown by failure: the most that each stretch of damage speeds the rate up.
    fn amplification(&self, moments: &[Moment]) -> f64 {
        if self.shared.expression.feedback == Feedback::None {
            return 1.0;
        }
        let mut rises = [1f64; DAMAGES.len()];
        for (&moment, k) in moments.iter().flat_map(|moment| (1..=32).map(move |k| (moment, k))) {
            let rate = |damage: f64| self.rate_at(f64::from(k) / 32.0, damage, moment);
            let mut lower = rate(0.0);
            for (rise, &damage) in rises.iter_mut().zip(DAMAGES[1..].iter().chain(&[NEARLY_FAILED])) {
                let higher = rate(damage);
                *rise = rise.max(higher / std::mem::replace(&mut lower, higher));
            }
        }
        rises.iter().product()
    }
}

/// The rate along a step that holds no knot, by the share of that step.
struct Ramp<'a> {
    law: &'a FormulaLaw,
    from: f64,
    to: f64,
    start: f64,
    hours: f64,
}

impl Rate for Ramp<'_> {
    #[inline]
    fn at<const N: usize>(&self, shares: [f64; N], wears: [f64; N]) -> [f64; N] {
        let Self { law, from, to, start, hours } = *self;
        let ratios = shares.map(|share| (from + (to - from) * share).max(0.0));
        let (times, within) = (shares.map(|share| start + share * hours), start + 0.5 * hours);
        let values = law.evaluate(ratios, wears.map(|wear| wear.min(NEARLY_FAILED)), times, within);
        std::array::from_fn(|k| match values[k] * law.per_hour {
            rate if (SLOWEST..FASTEST).contains(&rate) => hours * rate,
            0.0 => 0.0,
            _ => hours * law.rate_at(ratios[k], wears[k], Moment { time: times[k], within }),
        })
    }
}

impl Kinetics for FormulaLaw {
    fn hold(&self, state: State, ratio: f64, hours: f64) -> State {
        match self.affine(ratio, hours) {
            Some(step) => step.apply(state),
            None => self.ramp(state, ratio, ratio, hours),
        }
    }

    fn ramp(&self, state: State, from: f64, to: f64, hours: f64) -> State {
        let (mut wear, mut start, end) = (state.wear, state.clock, state.clock + hours);
        if !self.is_timed() || self.end_of_step(start, end) >= end {
            return State::worn(self.smooth_ramp(wear, from, to, start, hours));
        }
        let ratio = |time: f64| from + (to - from) * (time - state.clock) / hours;
        while start < end && wear < PAST_CARING {
            let until = self.end_of_step(start, end);
            (wear, start) = (self.smooth_ramp(wear, ratio(start), ratio(until), start, until - start), until);
        }
        State::worn(wear)
    }

    fn affine(&self, ratio: f64, hours: f64) -> Option<Affine> {
        (self.shared.expression.feedback != Feedback::Other && !self.is_timed()).then(|| {
            let (source, feedback) = self.line(ratio);
            let growth = (hours * feedback).min(600.0);
            Affine { gain: growth.exp_m1(), added: (hours * source * exprel(growth)).min(MAX_WEAR) }
        })
    }

    fn time_to(&self, state: State, ratio: f64, limit: f64) -> f64 {
        if self.is_timed() {
            let search =
                RootSearch { low: -40.0, high: LN_LONGEST_LIFE, tolerance: 1e-9, ..RootSearch::near(0.0) };
            let ln_hours =
                search.find(|t| (self.hold(state, ratio, t.exp()).wear.min(2.0 * limit) / limit).ln());
            return if ln_hours > LN_LONGEST_LIFE - 1e-6 { f64::INFINITY } else { ln_hours.exp() };
        }
        let (now, left) = (self.rate(ratio, state.wear), limit - state.wear);
        if now == 0.0 {
            return f64::INFINITY;
        }
        if self.shared.expression.feedback == Feedback::Other {
            let problem = InitialValueProblem {
                start: 0.0,
                length: left,
                floor: 0.0,
                tolerance: self.precision.tolerance_at_kinks,
            };
            return self.solve(
                problem,
                |added, _| 1.0 / self.rate(ratio, state.wear + added).max(SLOWEST),
                1e240,
            );
        }
        match left * self.line(ratio).1 / now {
            gain if gain <= -1.0 => f64::INFINITY,
            gain if gain.abs() < 1e-14 => left / now,
            gain => left / now * gain.ln_1p() / gain,
        }
    }

    fn harmless_ratio(&self, hours: f64, slack: f64) -> f64 {
        let moments = self.typical_moments();
        let allowed = slack / hours / self.amplification(&moments);
        let harmless =
            |ratio: f64| moments.iter().all(|&moment| self.rate_at(ratio, NEARLY_FAILED, moment) <= allowed);
        let halve =
            |low: f64, k: i32| Some(low + 0.5f64.powi(k)).filter(|&ratio| harmless(ratio)).unwrap_or(low);
        if harmless(0.0) { (1..=7).fold(0.0, halve) } else { f64::NEG_INFINITY }
    }

    /// The share of a ramp test's damage that is done up to `ratio`, as for the models in closed form.
    fn reserve(&self, ratio: f64) -> f64 {
        let rung = |k: usize| k as f64 / RUNGS as f64;
        let sums = self.ramp_damage.get_or_init(|| {
            let mut sum = 0.0;
            let up_to = |k: usize| {
                sum = self.integral(sum, rung(k.saturating_sub(1)), rung(k));
                sum
            };
            (0..=RUNGS).map(up_to).collect()
        });
        let k = ((ratio * RUNGS as f64) as usize).min(RUNGS);
        match sums[RUNGS] {
            // So small a share needs few digits.
            whole if whole > 0.0 && k < RUNGS && sums[k + 1] < 1e-10 * whole => {
                (sums[k] + (sums[k + 1] - sums[k]) * (ratio.max(0.0) * RUNGS as f64 - k as f64)) / whole
            }
            whole if whole > 0.0 => self.integral(sums[k], rung(k), ratio) / whole,
            _ if ratio >= 1.0 => ratio,
            _ => 0.0,
        }
    }

    fn check(&self) -> Result<()> {
        self.faults.as_ref().map_or(Ok(()), FaultLog::check)
    }
}
