//! A history that is kept, to be tried on members of different strengths.

use std::ops::Range;

use super::Accumulator;
use crate::damage::{Holds, Law};
use crate::history::{Repeat, Sink, Span, Step};

/// The steps between two looks at whether the work was stopped.
const BLOCK: usize = 1024;
/// A span whose stress changes by at most the first share, as under decay, counts as a staircase with steps of the
/// second. That moves a demand by about 1 part in 10⁵, and lets vector code serve.
const GENTLE_SLOPE: f64 = 0.05;
const STAIR: f64 = 0.0015;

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
    /// The items for vector code, which serves unless one of them `slopes`.
    holds: Holds,
    slopes: bool,
    /// Whether anything depends on where the events start.
    keeps_events: bool,
    /// The largest stress.
    pub peak: f64,
}

impl StoredHistory {
    pub fn new(keeps_events: bool) -> Self {
        Self { keeps_events, ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.steps.clear();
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

    /// Whether anything depends on where the events start.
    pub fn keeps_events(&self) -> bool {
        self.keeps_events
    }

    /// Adds what passes `level` of another history. False if nothing does.
    pub fn append(&mut self, other: &Self, level: f64) -> bool {
        let mut kept = false;
        for item in &other.items {
            match *item {
                Item::OpenEvent => self.open_event(),
                _ if Self::top(&other.steps, item) <= level => continue,
                Item::Span(span) => self.span(span),
                Item::Repeat { start, length, ref steps, times } => {
                    self.repeat(Repeat { start, length, steps: &other.steps[steps.clone()], times })
                }
            }
            kept |= !matches!(item, Item::OpenEvent);
        }
        kept
    }

    /// Makes it ready for use, once all has come.
    pub fn finish(&mut self) {
        self.peak = self.items.iter().map(|item| Self::top(&self.steps, item)).fold(0.0, f64::max);
        self.holds.clear();
        self.slopes = false;
        for item in &self.items {
            match item {
                Item::OpenEvent => {}
                Item::Span(span) if span.from == span.to => self.holds.push(span.to, span.hours),
                &Item::Span(Span { hours, from, to, .. }) if (to - from).abs() <= GENTLE_SLOPE * to => {
                    let stairs = ((to - from).abs() / (STAIR * to)).ceil();
                    let level = |stair: usize| from + (to - from) * (stair as f64 + 0.5) / stairs;
                    (0..stairs as usize).for_each(|stair| self.holds.push(level(stair), hours / stairs));
                }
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
        if !self.slopes
            && accumulator.counts_deflection()
            && let Some(deflection) = self.holds.deflection(accumulator.law, accumulator.per_wear)
        {
            return deflection * accumulator.scale;
        }
        if let Law::Levels(law) = accumulator.law {
            let steps = self.items.iter().flat_map(|item| {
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
        for block in self.items.chunks(BLOCK) {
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
}
