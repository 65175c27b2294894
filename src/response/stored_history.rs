//! A history that is kept, to be tried on members of different strengths.

use std::ops::Range;

use super::Accumulator;
use crate::history::{Repeat, Sink, Span, Step};

/// The steps between two looks at whether the work was stopped.
const BLOCK: usize = 1024;

enum Item {
    OpenEvent,
    Span { hours: f64, from: f64, to: f64 },
    Repeat { steps: Range<usize>, times: u64 },
}

/// A history kept to be tried on members of different strengths.
#[derive(Default)]
pub struct StoredHistory {
    items: Vec<Item>,
    steps: Vec<Step>,
    pub peak: f64,
}

impl StoredHistory {
    pub fn clear(&mut self) {
        self.items.clear();
        self.steps.clear();
        self.peak = 0.0;
    }

    /// The most that a member uses of its resistance on the way. It fails at 1.
    pub fn usage(&self, mut accumulator: Accumulator) -> f64 {
        for block in self.items.chunks(BLOCK) {
            for item in block {
                match item {
                    Item::OpenEvent => accumulator.open_event(),
                    &Item::Span { hours, from, to } => accumulator.step(from, to, hours),
                    Item::Repeat { steps, times } => accumulator.repeat(&self.steps[steps.clone()], *times),
                }
            }
            if accumulator.control.is_stopped() {
                return 1.0;
            }
        }
        accumulator.usage
    }
}

impl Sink for StoredHistory {
    fn open_event(&mut self) {
        self.items.push(Item::OpenEvent);
    }

    fn span(&mut self, Span { hours, from, to, .. }: Span) {
        self.peak = self.peak.max(from.max(to));
        self.items.push(Item::Span { hours, from, to });
    }

    fn repeat(&mut self, Repeat { steps, times, .. }: Repeat) {
        self.peak = steps.iter().fold(self.peak, |peak, step| peak.max(step.level));
        self.items.push(Item::Repeat { steps: self.steps.len()..self.steps.len() + steps.len(), times });
        self.steps.extend_from_slice(steps);
    }
}
