//! A member's way through a history: its damage, and how near it comes to its limit state.

use crate::control::Control;
use crate::damage::{Affine, Kinetics, Law, State};
use crate::history::{Repeat, Span, Step};
use crate::numerics::roots::{RootSearch, first_true, golden_section_maximum};
use crate::scenario::{FailureCriterion, LimitState};

/// A usage that is bound to be under this is not worth finding exactly.
const WORTH_A_SEARCH: f64 = 0.9;
/// The share of a falling step over which a deflection is seen to rise at first.
const FIRST_SHARE: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Nothing,
    Wear,
    /// The wear, and the reserve that the stress calls for, of a member with this capacity.
    Residual(f64),
    Linear,
}

/// Overload of the intact strength is not its concern.
#[derive(Clone, Copy)]
pub struct Accumulator<'a> {
    pub law: &'a Law,
    pub control: &'a Control,
    /// The stress ratio of one unit of the history.
    pub scale: f64,
    pub state: State,
    /// The largest share of the resistance used so far.
    pub usage: f64,
    /// The most wear so far. Only a law that creeps can have less now.
    most_wear: f64,
    criterion: FailureCriterion,
    measure: Measure,
    /// The inverse of the wear that fails the member.
    pub per_wear: f64,
}

impl<'a> Accumulator<'a> {
    #[inline]
    pub fn new(law: &'a Law, criterion: FailureCriterion, scale: f64, control: &'a Control) -> Self {
        let measure = match criterion.limit_state {
            LimitState::Overload => Measure::Nothing,
            LimitState::Residual => Measure::Residual(criterion.capacity),
            LimitState::LinearResidual => Measure::Linear,
            _ if law.breaks_at_residual_strength() => Measure::Residual(1.0),
            _ => Measure::Wear,
        };
        let per_wear =
            if criterion.damage_limit == 1.0 { 1.0 } else { 1.0 / law.wear(criterion.damage_limit) };
        Self {
            law,
            control,
            scale,
            state: State::default(),
            usage: 0.0,
            most_wear: 0.0,
            criterion,
            measure,
            per_wear,
        }
    }

    #[inline]
    fn usage_at(&self, wear: f64, ratio: f64) -> f64 {
        let worn = wear * self.per_wear;
        match self.measure {
            Measure::Nothing => 0.0,
            Measure::Wear => worn,
            Measure::Residual(capacity) => worn + self.law.reserve(ratio / capacity),
            Measure::Linear => {
                let linear =
                    self.law.damage(wear) / self.criterion.damage_limit + ratio / self.criterion.capacity;
                let own = self.law.breaks_at_residual_strength();
                if own { linear.max(worn + self.law.reserve(ratio)) } else { linear }
            }
        }
    }

    /// Whether the usage of a history is that of the wear at its end.
    pub fn counts_wear_alone(&self) -> bool {
        self.measure == Measure::Wear && self.criterion.limit_state != LimitState::CriticalPulse
    }

    /// Whether the member fails just when its crack runs.
    pub fn awaits_a_run(&self) -> bool {
        matches!(self.law, Law::Crack(_)) && self.measure == Measure::Residual(1.0) && self.per_wear == 1.0
    }

    /// Whether the usage is in proportion to the stress.
    pub fn is_linear(&self) -> bool {
        matches!(self.law, Law::Chain(_))
    }

    /// Whether the usage is the deflection of a member that carries its creep from one event to the next.
    pub fn counts_deflection(&self) -> bool {
        self.measure == Measure::Residual(1.0) && self.criterion.limit_state != LimitState::CriticalPulse
    }

    /// Under `linear_residual`, the least stress that would have broken the member at its weakest, however briefly
    /// it acted. In the unit of the history.
    pub fn linear_residual_strength(&self) -> f64 {
        let FailureCriterion { capacity, damage_limit, .. } = self.criterion;
        capacity * (1.0 - self.law.damage(self.most_wear) / damage_limit) / self.scale
    }

    #[inline]
    pub fn open_event(&mut self) {
        if self.criterion.limit_state == LimitState::CriticalPulse {
            self.state = State::default();
        }
    }

    #[inline]
    pub fn step(&mut self, Span { start, hours, from, to }: Span) {
        if from == to {
            let ratio = self.scale * to;
            if self.law.creeps() {
                self.state = self.law.hold(self.state, ratio, hours);
            } else {
                self.state.wear = self.law.wear_after_hold(self.state.wear, start, ratio, hours);
            }
            self.usage = self.usage.max(self.usage_at(self.state.wear, ratio));
        } else if self.law.creeps() {
            let (law, before) = (self.law, self.state);
            self.state = law.ramp(before, self.scale * from, self.scale * to, hours);
            self.watch_slope(before.wear, from, to, |from, to, share| {
                law.ramp(before, from, to, share * hours).wear
            });
        } else {
            let (law, before) = (self.law, self.state.wear);
            let worn = |from, to, share| law.wear_after_ramp(before, start, from, to, share * hours);
            self.state.wear = law.wear_after_ramp(before, start, self.scale * from, self.scale * to, hours);
            self.watch_slope(before, from, to, worn);
        }
        self.most_wear = self.most_wear.max(self.state.wear);
    }

    /// Finds the usage on a slope that has just been taken. `worn` gives the wear after a share of its time, between
    /// two stress ratios.
    #[inline]
    fn watch_slope(&mut self, before: f64, from: f64, to: f64, worn: impl Fn(f64, f64, f64) -> f64) {
        let (from, to) = (self.scale * from, self.scale * to);
        self.usage = self.usage.max(self.usage_at(self.state.wear, to));
        if self.measure == Measure::Wear && !self.law.creeps() {
            return;
        }
        let at_start = self.usage_at(before, from);
        self.usage = self.usage.max(at_start);
        // As the stress falls, damage may gain on it for a while. A crack that does so runs, which the ramp shows.
        let watched = from > to && !self.awaits_a_run();
        let at = |share: f64| {
            let ratio = from + share * (to - from);
            self.usage_at(worn(from, ratio, share), ratio)
        };
        let may_peak = || match self.is_linear() {
            // Creep recovers, so its end says nothing of its peak.
            true => at(FIRST_SHARE) > at_start,
            false => {
                let bound = self.usage_at(self.state.wear, from);
                bound > self.usage * (1.0 + 1e-9) && bound > WORTH_A_SEARCH && self.usage < 2.0
            }
        };
        if watched && may_peak() {
            let (_, highest) = golden_section_maximum(1.0, at);
            self.usage = self.usage.max(highest);
        }
    }

    pub fn repeat(&mut self, repeat: Repeat) {
        let Repeat { steps, times, .. } = repeat;
        let compose =
            |map: Affine, step: &Step| Some(map.then(self.law.affine(self.scale * step.level, step.hours)?));
        let cycle = (times > 2).then(|| steps.iter().try_fold(Affine::default(), compose)).flatten();
        // The last cycle is the worst, and is walked in any case.
        let walked = cycle.map_or(times, |cycle| {
            self.state = cycle.repeated((times - 1) as f64).apply(self.state);
            1
        });
        let control = self.control;
        repeat
            .after(times - walked)
            .spans()
            .take_while(|_| !control.is_stopped())
            .for_each(|span| self.step(span));
    }

    /// How far into a step that fails the member it does so.
    pub fn time_of_failure(&self, Span { start, hours, from, to }: Span) -> f64 {
        if self.usage_at(self.state.wear, self.scale * from) >= 1.0 {
            return 0.0;
        }
        if from == to && self.measure == Measure::Wear {
            return self
                .law
                .time_to(State { clock: start, ..self.state }, self.scale * to, 1.0 / self.per_wear)
                .clamp(0.0, hours);
        }
        let usage = |time: f64| {
            let mut part = *self;
            part.step(Span { start, hours: time, from, to: from + (to - from) * time / hours });
            part.usage
        };
        if self.measure == Measure::Wear && !self.law.creeps() {
            // Wear grows steadily, so that secants find the time in a few steps.
            let left = 1.0 - self.state.wear * self.per_wear;
            let search = RootSearch { low: -700.0, high: 0.0, tolerance: 1e-12, ..RootSearch::near(-0.7) };
            let used = |t: f64| (usage(hours * t.exp()) - self.state.wear * self.per_wear) / left;
            return hours * search.find(|t| used(t).ln()).exp();
        }
        first_true(hours, |time| usage(time) >= 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::{dead_load, lasting_ratio};

    #[test]
    fn events_add_up_unless_each_meets_a_new_member() {
        let (law, control) = (dead_load().shared_law.unwrap(), Control::default());
        let criterion = |limit_state| FailureCriterion { limit_state, capacity: 1.0, damage_limit: 1.0 };
        for (limit_state, usage) in [(LimitState::Damage, 0.5), (LimitState::CriticalPulse, 0.25)] {
            let mut accumulator = Accumulator::new(&law, criterion(limit_state), lasting_ratio(), &control);
            for _ in 0..2 {
                accumulator.open_event();
                accumulator.step(Span::flat(1.0, 6000.0));
            }
            assert!((accumulator.usage - usage).abs() < 1e-12);
        }
    }
}
