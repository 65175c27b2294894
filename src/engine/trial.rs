//! One member under one history: whether, when and how it fails.

use super::control::Control;
use super::history::{Repeat, Sink, Span};
use super::walk::{Rule, Walk};
use crate::damage::{Kinetics, Law};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Failure {
    pub time: f64,
    /// Whether the stress passed the intact strength.
    pub overload: bool,
    /// The load events that did measurable damage, the last one included.
    pub pulses: u32,
}

pub struct Trial<'a> {
    pub walk: Walk<'a>,
    pub failure: Option<Failure>,
    /// Whether a repeated cycle is walked step by step.
    pub stepwise: bool,
    /// The damage that an event must add to be counted.
    pub measurable: f64,
    overload_level: f64,
    pulses: u32,
    damage_before_event: f64,
}

impl<'a> Trial<'a> {
    pub fn new(law: &'a Law, rule: Rule, scale: f64, control: &'a Control) -> Self {
        Self {
            walk: Walk::new(law, rule, scale, control),
            failure: None,
            stepwise: false,
            measurable: f64::INFINITY,
            overload_level: rule.overload_ratio() / scale,
            pulses: 0,
            damage_before_event: 0.0,
        }
    }

    pub fn damage(&self) -> f64 {
        self.walk.law.damage(self.walk.state.wear)
    }

    fn walk_cycle(&mut self, repeat: Repeat, index: u64) {
        let mut start = repeat.start + index as f64 * repeat.length;
        for step in repeat.steps {
            self.span(Span { start, hours: step.hours, from: step.level, to: step.level });
            start += step.hours;
        }
    }
}

impl Sink for Trial<'_> {
    #[inline]
    fn open_event(&mut self) {
        let added = self.damage() - self.damage_before_event;
        self.walk.open_event();
        // Where each event meets a new member, none but the last counts.
        self.pulses += u32::from(added > self.measurable && self.walk.state.wear > 0.0);
        self.damage_before_event = self.damage();
    }

    #[inline]
    fn span(&mut self, Span { start, mut hours, from, mut to }: Span) {
        if self.failure.is_some() {
            return;
        }
        let pulses = self.pulses + 1;
        if from > self.overload_level {
            self.failure = Some(Failure { time: start, overload: true, pulses });
            return;
        }
        if to > self.overload_level {
            (hours, to) = (hours * (self.overload_level - from) / (to - from), self.overload_level);
            self.failure = Some(Failure { time: start + hours, overload: true, pulses });
        }
        let before = (self.walk.state, self.walk.usage);
        self.walk.step(from, to, hours);
        if self.walk.usage >= 1.0 {
            let mut earlier = self.walk;
            (earlier.state, earlier.usage) = before;
            let time = start + earlier.time_of_failure(from, to, hours);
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
                let mut ahead = self.walk;
                leap = leap.min(repeat.times - done);
                ahead.repeat(repeat.steps, leap);
                if ahead.usage < 1.0 {
                    (self.walk, done) = (ahead, done + leap);
                } else {
                    leap /= 2;
                }
            }
        }
        for index in done..repeat.times {
            if self.has_enough() {
                break;
            }
            self.walk_cycle(repeat, index);
        }
    }

    fn has_enough(&self) -> bool {
        self.failure.is_some() || self.walk.control.is_stopped()
    }
}
