//! A history that is kept, to be tried on members of different strengths.

use std::ops::Range;

use super::Accumulator;
use crate::damage::{Holds, Law};
use crate::history::{Repeat, Sink, Span, Step};

/// The steps between two looks at whether the work was stopped.
const BLOCK: usize = 1024;

#[derive(Clone)]
enum Item {
    OpenEvent,
    Span(Span),
    Repeat { start: f64, length: f64, steps: Range<usize>, times: u64 },
}

/// A history kept to be tried on members of different strengths.
#[derive(Default)]
pub struct StoredHistory {
    items: Vec<Item>,
    steps: Vec<Step>,
    /// How many items there were at each mark.
    marks: Vec<usize>,
    /// Those up to the present mark that can still matter.
    active: Vec<Item>,
    /// The same for vector code, which serves unless one of them `slopes`.
    holds: Holds,
    slopes: bool,
    /// Whether anything depends on where the events start.
    keeps_events: bool,
    /// The largest stress up to the present mark.
    pub peak: f64,
}

impl StoredHistory {
    pub fn new(keeps_events: bool) -> Self {
        Self { keeps_events, ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.steps.clear();
        self.marks.clear();
        self.active.clear();
        self.peak = 0.0;
    }

    fn top(steps: &[Step], item: &Item) -> f64 {
        match item {
            Item::OpenEvent => f64::NEG_INFINITY,
            Item::Span(span) => span.from.max(span.to),
            Item::Repeat { steps: range, .. } => {
                steps[range.clone()].iter().map(|step| step.level).fold(0.0, f64::max)
            }
        }
    }

    /// Takes in what came since the last mark, and drops all that stays at or under `level`. False if nothing came.
    pub fn advance_to(&mut self, mark: usize, level: f64) -> bool {
        let Self { items, steps, marks, active, peak, .. } = self;
        let at = |mark: usize| marks.get(mark).copied().unwrap_or(items.len());
        let arrived = mark.checked_sub(1).map_or(0, at)..at(mark);
        let top = items[arrived.clone()]
            .iter()
            .map(|item| Self::top(steps, item))
            .fold(f64::NEG_INFINITY, f64::max);
        *peak = peak.max(top);
        if marks.len() <= 1 {
            std::mem::swap(items, active);
        } else if top > level {
            active.extend_from_slice(&items[arrived]);
            active.retain(|item| matches!(item, Item::OpenEvent) || Self::top(steps, item) > level);
            active.dedup_by(|a, b| matches!((a, b), (Item::OpenEvent, Item::OpenEvent)));
        } else if items[arrived].iter().any(|item| matches!(item, Item::OpenEvent)) {
            active.push(Item::OpenEvent);
        }
        if top > level || mark == 0 {
            self.list_holds();
        }
        top > level
    }

    fn list_holds(&mut self) {
        self.holds.clear();
        self.slopes = false;
        for item in &self.active {
            match item {
                Item::OpenEvent => {}
                Item::Span(span) if span.from == span.to => self.holds.push(span.to, span.hours),
                Item::Span(_) => return self.slopes = true,
                &Item::Repeat { ref steps, times, .. } => {
                    self.holds.lumped |= times > 1;
                    let steps = self.steps[steps.clone()].iter();
                    steps.for_each(|step| self.holds.push(step.level, step.hours * times as f64));
                }
            }
        }
        self.holds.finish();
    }

    /// The most that a member uses of its resistance on the way. It fails at 1.
    pub fn usage(&self, mut accumulator: Accumulator) -> f64 {
        if !self.slopes
            && accumulator.counts_wear_alone()
            && let Some(wear) = self.holds.wear(accumulator.law, accumulator.scale)
        {
            return wear * accumulator.per_wear;
        }
        if let Law::Levels(law) = accumulator.law {
            let steps = self.active.iter().flat_map(|item| {
                let (span, steps, times) = match item {
                    Item::OpenEvent => (None, &[][..], 0),
                    Item::Span(span) => (Some((span.from, span.to, span.hours)), &[][..], 0),
                    Item::Repeat { steps, times, .. } => (None, &self.steps[steps.clone()], *times),
                };
                span.into_iter()
                    .chain(steps.iter().map(move |step| (step.level, step.level, step.hours * times as f64)))
            });
            let scale = accumulator.scale;
            return law.wear_after(steps.map(|(from, to, hours)| (scale * from, scale * to, hours)))
                * accumulator.per_wear;
        }
        self.walk(&mut accumulator);
        if accumulator.control.is_stopped() { 1.0 } else { accumulator.usage }
    }

    /// Takes a member through the history, step by step.
    #[inline]
    pub fn walk(&self, accumulator: &mut Accumulator) {
        for block in self.active.chunks(BLOCK) {
            for item in block {
                match item {
                    Item::OpenEvent => accumulator.open_event(),
                    &Item::Span(span) => accumulator.step(span),
                    &Item::Repeat { start, length, ref steps, times } => {
                        accumulator.repeat(Repeat { start, length, steps: &self.steps[steps.clone()], times })
                    }
                }
            }
            if accumulator.control.is_stopped() {
                return;
            }
        }
    }
}

impl Sink for StoredHistory {
    fn open_event(&mut self) {
        if self.keeps_events {
            self.items.push(Item::OpenEvent);
        }
    }

    fn span(&mut self, span: Span) {
        self.items.push(Item::Span(span));
    }

    fn repeat(&mut self, Repeat { start, length, steps, times }: Repeat) {
        self.items.push(Item::Repeat {
            start,
            length,
            steps: self.steps.len()..self.steps.len() + steps.len(),
            times,
        });
        self.steps.extend_from_slice(steps);
    }

    fn mark(&mut self) {
        self.marks.push(self.items.len());
    }
}
