//! Hands a history on in the time of a member's own clock, where a factor multiplies the rate of damage.

use super::{Repeat, Sink, Span, Step};
use crate::scenario::Clock;

/// Along a sloping stress, the factor counts as constant while it changes by no more than this share.
const PACE_STEP: f64 = 0.01;
/// A cycle of at most so many hours is too short for the factor to change within it.
const SHORT_CYCLE: f64 = 1.0;
/// In hours. A stretch that ends so soon ends by rounding.
const ROUNDING: f64 = 1e-7;

pub struct Paced<'a, S> {
    pub sink: &'a mut S,
    pub clock: &'a Clock,
    /// The cycle of the last repeat.
    pub steps: Vec<Step>,
}

impl<S: Sink> Paced<'_, S> {
    /// For a span along which the stress or the factor is constant.
    #[inline]
    fn hand_on(&mut self, span: Span) {
        let (start, (factor, slope, left)) = (self.clock.at(span.start), self.clock.pace(span.start));
        // The difference of two readings would lose a short span to rounding.
        let hours = match span.hours <= left {
            true => span.hours * (factor + 0.5 * slope * span.hours),
            false => (self.clock.at(span.start + span.hours) - start).max(0.0),
        };
        self.sink.span(Span { start, hours, ..span });
    }
}

impl<S: Sink> Sink for Paced<'_, S> {
    fn open_event(&mut self) {
        self.sink.open_event();
    }

    #[inline]
    fn span(&mut self, mut span: Span) {
        while span.from != span.to && !self.has_enough() {
            let (factor, slope, left) = self.clock.pace(span.start + ROUNDING);
            let steady = PACE_STEP * factor.max(PACE_STEP * self.clock.fastest) / slope.abs();
            let hours = ROUNDING + left.max(0.0).min(steady);
            if hours + ROUNDING >= span.hours {
                break;
            }
            let level = span.from + (span.to - span.from) * hours / span.hours;
            self.hand_on(Span { hours, to: level, ..span });
            span = Span { start: span.start + hours, hours: span.hours - hours, from: level, ..span };
        }
        self.hand_on(span);
    }

    fn repeat(&mut self, repeat: Repeat) {
        let (start, hours) = (self.clock.at(repeat.start), repeat.length * repeat.times as f64);
        let (_, slope, left) = self.clock.pace(repeat.start);
        if repeat.length > SHORT_CYCLE && (slope != 0.0 || hours > left) {
            return repeat.spans().for_each(|span| self.span(span));
        }
        let factor = (self.clock.at(repeat.start + hours) - start).max(0.0) / hours;
        self.steps.clear();
        self.steps.extend(repeat.steps.iter().map(|step| Step { hours: factor * step.hours, ..*step }));
        self.sink.repeat(Repeat {
            start,
            length: factor * repeat.length,
            steps: &self.steps,
            times: repeat.times,
        });
    }

    fn has_enough(&self) -> bool {
        self.sink.has_enough()
    }
}
