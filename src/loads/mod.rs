//! Load processes. Each draws one lifetime as a sample path, which [`crate::history`] adds to the others.
//!
//! A process draws either plainly, in the order of time, or from its largest event down, so that importance sampling
//! can steer that event and the small ones can be left out. Times are in hours, and a negative draw is no load.

mod arrivals;
mod bernoulli;
mod description;
mod focus;
mod gusts;
mod known;
mod layout;
mod lingering;
mod many_values;
mod peaks;
mod pulses;
mod renewal;
mod sample_path;
mod seasons;
mod snowpack;
mod storms;
mod winters;

pub use bernoulli::Bernoulli;
pub use description::Description;
pub(crate) use description::Part;
pub(crate) use focus::Focus;
pub use gusts::Gusts;
pub(crate) use gusts::{GUST_STEP, GustField, GustScratch, LesserGusts, RECORD};
pub use known::Known;
pub(crate) use known::KnownSteps;
pub(crate) use layout::Pulse;
pub use layout::{Overlap, Shape};
pub(crate) use lingering::Handover;
pub(crate) use pulses::PulseTrain;
pub use pulses::{Pulses, Timing};
pub(crate) use renewal::Renewals;
pub use renewal::{Cycle, Renewal};
pub(crate) use sample_path::{Piece, SamplePath};
pub use seasons::ScaledSeasons;
pub use snowpack::water_from_depth;
pub use storms::Storms;
pub use winters::ResampledWinters;

use crate::distributions::Tail;
use crate::numerics::random::Stream;

/// 365.25 days, in hours.
pub const YEAR: f64 = 8766.0;

/// The few variables of a process that decide a lifetime.
#[derive(Clone, Copy, Default)]
pub(crate) struct LargestEvent {
    /// The place of the largest event among the largest events of all lifetimes.
    pub largest: Tail,
    /// The place of its duration.
    pub duration: Tail,
    /// When it comes, as a share of the period. Left to chance unless the loads or the question vary with time.
    pub time: Option<f64>,
    /// For a sustained load: the time of another load's largest pulse, and the rank of the value that holds then.
    pub at_anchor: Option<(f64, f64)>,
    /// For a load with Poisson changes: the place of the wait from its largest value to the next, if that is steered.
    pub wait: Option<Tail>,
    /// For a train of pulses: the largest of its other pulses while a sustained load is at its largest.
    pub rider: Option<Rider>,
    /// For a focused process: the place of the largest of the events before its window.
    pub earlier: Tail,
    /// For a focused load with Poisson changes: the place of the age of the value with which its window starts.
    pub age: Option<Tail>,
}

/// The largest pulse within a spell, the largest of the whole lifetime aside.
#[derive(Clone, Copy)]
pub(crate) struct Rider {
    pub start: f64,
    pub end: f64,
    /// Its place among those of all lifetimes.
    pub place: Tail,
}

impl Rider {
    pub fn covers(self, time: f64) -> bool {
        self.start <= time && time < self.end
    }
}

impl LargestEvent {
    /// The largest of the events before the window. Only its size is steered.
    pub fn of_earlier(self, stream: &mut Stream) -> Self {
        Self { largest: self.earlier, duration: stream.tail(), ..Self::default() }
    }

    /// Its time as a share of the period the first time that it is asked, and a random share for each lesser event.
    #[inline]
    pub fn next_share(&mut self, stream: &mut Stream) -> f64 {
        self.time.take().unwrap_or_else(|| stream.uniform())
    }

    /// The same, as one of `count` slots.
    #[inline]
    pub fn next_slot(&mut self, count: usize, stream: &mut Stream) -> usize {
        self.time.take().map_or_else(|| stream.index(count), |share| (share * count as f64) as usize)
    }
}

/// How much of a process is wanted, in its own unit of load.
#[derive(Clone, Copy)]
pub(crate) struct Detail<'a> {
    /// Whatever stays at or under this level may be left out.
    pub level: f64,
    /// Even so, a mean whose gusts could pass this level is wanted.
    pub gust_level: f64,
    /// Only so many of the largest pulses exist at all.
    pub most_pulses: usize,
    /// Whether a focused process must also draw what ends before its window.
    pub earlier: bool,
    /// Whether an outline of the largest events will do, as it does for the pilot.
    pub rough: bool,
    /// The same two levels between two times, where the other loads are drawn already and seldom at their largest.
    pub between: Option<&'a dyn Fn(f64, f64) -> (f64, f64)>,
}

impl Detail<'_> {
    pub const ALL: Self = Self {
        level: f64::NEG_INFINITY,
        gust_level: f64::NEG_INFINITY,
        most_pulses: usize::MAX,
        earlier: true,
        rough: false,
        between: None,
    };

    /// What is wanted from `start` to `end`.
    #[inline]
    pub fn during(self, start: f64, end: f64) -> Self {
        let (level, gust_level) = self.between.map_or((self.level, self.gust_level), |at| at(start, end));
        Self { level, gust_level, ..self }
    }
}

/// A fast variation that multiplies a process's pieces.
#[derive(Clone)]
pub(crate) enum Modulation {
    Cycle(Cycle),
    Gusts(GustField),
}

/// What is known of a process without drawing it.
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    /// The pieces to expect in a lifetime.
    pub pieces: f64,
    /// 2 if it reads the duration of its [`LargestEvent`], 1 if only the size, and 0 if nothing in it is random.
    pub dimensions: usize,
    /// How long before a window an event can begin and still be likely to act in it.
    pub lead: f64,
    /// Whether every lifetime's maximum is [`Process::largest`].
    pub peaks_at_largest: bool,
    /// Whether its pieces are events, with no load between them.
    pub is_pulsed: bool,
    /// How often two of its events add up, over how often they would at independent times. 0 if they never do.
    pub closeness: f64,
    /// Whether it has few values, each for long, and reads [`LargestEvent::at_anchor`].
    pub is_sustained: bool,
    /// Whether it reads [`LargestEvent::rider`].
    pub has_riders: bool,
    /// How often a piece repeats its record of gusts.
    pub record_repeats: f64,
}

impl Outline {
    /// That of pulses which never add up.
    fn of_pulses(pieces: f64) -> Self {
        Self {
            pieces,
            dimensions: 1,
            lead: 0.0,
            peaks_at_largest: true,
            is_pulsed: true,
            closeness: 0.0,
            is_sustained: false,
            has_riders: false,
            record_repeats: 1.0,
        }
    }
}

pub(crate) trait Process: Send + Sync {
    fn outline(&self) -> Outline;

    /// Draws one lifetime, leaving out what `detail` allows. With the same `largest_event` and stream, more detail
    /// gives the same lifetime.
    fn draw(&self, largest_event: LargestEvent, detail: Detail, stream: &mut Stream, path: &mut SamplePath);

    /// Draws one whole lifetime in the order of time, with no shortcut.
    fn draw_plain(&self, stream: &mut Stream, path: &mut SamplePath);

    /// The magnitude of the largest event, if that is known without drawing the rest.
    fn largest(&self, place: Tail) -> Option<f64>;

    /// A level, cheap to find, that the path never passes.
    fn ceiling(&self, place: Tail) -> f64;

    /// The same process in a life that ends with a window. [`Self::largest`] and [`Self::ceiling`] are then of that
    /// window.
    fn focused(&self, focus: Focus) -> Box<dyn Process>;

    /// A level that the events before the window never pass, where [`Self::ceiling`] is finite.
    fn earlier_largest(&self, place: Tail) -> f64;

    /// Makes the load with which a known past ends stay until the process changes it, and returns that load.
    fn take_over(&mut self, _handover: Handover) -> f64 {
        0.0
    }

    /// When the largest event acts, if [`LargestEvent::time`] decides that.
    fn time_of_largest(&self, _share: f64) -> Option<f64> {
        None
    }

    fn modulation(&self) -> Option<&Modulation> {
        None
    }

    /// Itself, if its arrivals are a marked Poisson process in which more can be planted.
    fn poisson_train(&self) -> Option<&PulseTrain> {
        None
    }

    /// Itself, if it has few values that change at Poisson times, and so reads [`LargestEvent::wait`].
    fn random_changes(&self) -> Option<&Renewals> {
        None
    }
}
