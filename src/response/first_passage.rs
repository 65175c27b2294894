//! One member under one history: whether, when and how it fails.

use super::Accumulator;
use crate::control::Control;
use crate::damage::{Kinetics, Law};
use crate::history::{Repeat, Sink, Span};
use crate::scenario::{FailureCriterion, Member};

/// How one member failed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Failure {
    /// In hours from the start of the period.
    pub time: f64,
    /// Whether the stress passed the intact strength.
    pub overload: bool,
    /// The load events that did measurable damage, the last one included.
    pub pulses: u32,
}

impl Failure {
    /// From one that was found by a member's own clock.
    pub(crate) fn in_real_time(self, member: &Member) -> Self {
        Self { time: member.time_of(self.time), ..self }
    }
}

#[derive(Clone, Copy)]
pub struct FirstPassage<'a> {
    pub accumulator: Accumulator<'a>,
    pub failure: Option<Failure>,
    /// Whether a repeated cycle is walked step by step.
    pub stepwise: bool,
    /// The damage that an event must add to be counted.
    pub measurable: f64,
    overload_level: f64,
    pulses: u32,
    damage_before_event: f64,
}

impl<'a> FirstPassage<'a> {
    pub fn new(law: &'a Law, criterion: FailureCriterion, scale: f64, control: &'a Control) -> Self {
        Self {
            accumulator: Accumulator::new(law, criterion, scale, control),
            failure: None,
            stepwise: false,
            measurable: f64::INFINITY,
            overload_level: criterion.overload_ratio() / scale,
            pulses: 0,
            damage_before_event: 0.0,
        }
    }

    #[inline]
    pub fn is_overloaded_by(&self, stress: f64) -> bool {
        stress > self.overload_level
    }

    pub fn damage(&self) -> f64 {
        self.accumulator.law.damage(self.accumulator.state.wear)
    }
}

impl Sink for FirstPassage<'_> {
    #[inline]
    fn open_event(&mut self) {
        let added = self.damage() - self.damage_before_event;
        self.accumulator.open_event();
        // Where each event meets a new member, none but the last counts.
        self.pulses += u32::from(added > self.measurable && self.accumulator.state.wear > 0.0);
        self.damage_before_event = self.damage();
    }

    #[inline]
    fn span(&mut self, Span { start, mut hours, from, mut to }: Span) {
        if self.failure.is_some() {
            return;
        }
        let pulses = self.pulses + 1;
        if self.is_overloaded_by(from) {
            self.failure = Some(Failure { time: start, overload: true, pulses });
            return;
        }
        if self.is_overloaded_by(to) {
            (hours, to) = (hours * (self.overload_level - from) / (to - from), self.overload_level);
            self.failure = Some(Failure { time: start + hours, overload: true, pulses });
        }
        let before = (self.accumulator.state, self.accumulator.usage);
        self.accumulator.step(Span { start, hours, from, to });
        if self.accumulator.usage >= 1.0 {
            let mut earlier = self.accumulator;
            (earlier.state, earlier.usage) = before;
            let time = start + earlier.time_of_failure(Span { start, hours, from, to });
            self.failure = Some(Failure { time, overload: false, pulses });
        }
    }

    fn repeat(&mut self, repeat: Repeat) {
        let mut done = 0;
        if !self.stepwise
            && repeat.times > 1
            && repeat.steps.iter().all(|step| step.level <= self.overload_level)
        {
            // Leaps over the cycles that the member survives, by halves.
            let mut leap = repeat.times;
            while leap > 0 && done < repeat.times {
                let mut ahead = self.accumulator;
                leap = leap.min(repeat.times - done);
                ahead.repeat(Repeat { times: leap, ..repeat.after(done) });
                if ahead.usage < 1.0 {
                    (self.accumulator, done) = (ahead, done + leap);
                } else {
                    leap /= 2;
                }
            }
        }
        for span in repeat.after(done).spans() {
            if self.has_enough() {
                break;
            }
            self.span(span);
        }
    }

    fn has_enough(&self) -> bool {
        self.failure.is_some() || self.accumulator.control.is_stopped()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::LimitState;
    use crate::scenario::examples::{dead_load, lasting_ratio};

    #[test]
    fn the_time_of_failure_by_damage_and_by_overload() {
        let (law, control) = (dead_load().shared_law.unwrap(), Control::default());
        let criterion = |limit_state| FailureCriterion { limit_state, capacity: 1.0, damage_limit: 1.0 };
        let failure = |hours, from, to| {
            let mut passage = FirstPassage::new(&law, criterion(LimitState::Either), 1.0, &control);
            passage.span(Span { start: 0.0, hours, from, to });
            passage.failure.map(|failure| (failure.time / hours, failure.overload)).unwrap()
        };
        let (share, overload) = failure(48_000.0, lasting_ratio(), lasting_ratio());
        assert!((share - 0.5).abs() < 1e-12 && !overload);
        assert_eq!(failure(1e-9, 0.0, 2.0), (0.5, true));
    }
}
