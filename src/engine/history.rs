//! The stress on a member through time, as it is handed on and as it is stored.

use std::ops::Range;

use super::walk::Walk;

/// A time over which the stress is constant or moves steadily.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub start: f64,
    pub hours: f64,
    pub from: f64,
    pub to: f64,
}

/// One constant stress of a cycle.
#[derive(Clone, Copy)]
pub struct Step {
    pub hours: f64,
    pub level: f64,
}

/// A cycle of steps, which may leave out harmless ones, and how it repeats.
#[derive(Clone, Copy)]
pub struct Repeat<'a> {
    pub start: f64,
    pub length: f64,
    pub steps: &'a [Step],
    pub times: u64,
}

/// Takes a history in the order of time.
pub trait Sink {
    /// What follows is a new load event.
    fn open_event(&mut self);

    fn span(&mut self, span: Span);

    fn repeat(&mut self, repeat: Repeat);

    /// Whether the rest is of no interest.
    fn has_enough(&self) -> bool {
        false
    }
}

enum Item {
    OpenEvent,
    Span { hours: f64, from: f64, to: f64 },
    Repeat { steps: Range<usize>, times: u64 },
}

/// A history kept to be tried on members of different strengths.
#[derive(Default)]
pub struct History {
    items: Vec<Item>,
    steps: Vec<Step>,
    pub peak: f64,
}

impl History {
    pub fn clear(&mut self) {
        self.items.clear();
        self.steps.clear();
        self.peak = 0.0;
    }

    /// The most that a member uses of its resistance on the way. It fails at 1.
    pub fn usage(&self, mut walk: Walk) -> f64 {
        for block in self.items.chunks(1024) {
            for item in block {
                match item {
                    Item::OpenEvent => walk.open_event(),
                    &Item::Span { hours, from, to } => walk.step(from, to, hours),
                    Item::Repeat { steps, times } => walk.repeat(&self.steps[steps.clone()], *times),
                }
            }
            if walk.control.is_stopped() {
                return 1.0;
            }
        }
        walk.usage
    }
}

impl Sink for History {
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
