//! The stress on a member through time, as it is handed on.

/// A time over which the stress is constant or moves steadily.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    /// In hours from the start of the period.
    pub start: f64,
    /// Its length.
    pub hours: f64,
    /// The stress at its start.
    pub from: f64,
    /// The stress at its end.
    pub to: f64,
}

impl Span {
    /// A constant stress from time 0.
    pub fn flat(level: f64, hours: f64) -> Self {
        Self { start: 0.0, hours, from: level, to: level }
    }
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

impl Repeat<'_> {
    /// What is left after so many cycles.
    pub fn after(self, cycles: u64) -> Self {
        Self { start: self.start + cycles as f64 * self.length, times: self.times - cycles, ..self }
    }

    /// Every step of every cycle.
    pub fn spans(self) -> impl Iterator<Item = Span> {
        (0..self.times).flat_map(move |index| {
            self.steps.iter().scan(self.start + index as f64 * self.length, |time, &Step { hours, level }| {
                Some(Span { start: std::mem::replace(time, *time + hours), hours, from: level, to: level })
            })
        })
    }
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

/// Keeps every step, with repeats written out, up to `limit` of them.
pub struct Recorder {
    pub spans: Vec<Span>,
    pub limit: usize,
}

impl Sink for Recorder {
    fn open_event(&mut self) {}

    fn span(&mut self, span: Span) {
        self.spans.push(span);
    }

    fn repeat(&mut self, repeat: Repeat) {
        self.spans.extend(repeat.spans().take((self.limit + 1).saturating_sub(self.spans.len())));
    }

    fn has_enough(&self) -> bool {
        self.spans.len() > self.limit
    }
}
