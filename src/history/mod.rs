//! Step 2 of the method: one lifetime of stress.
//!
//! The sample paths of a member's loads are drawn and added, cycles and gusts are laid over the sum, and stresses too
//! small to matter are left out. The result goes, in the order of time, to a sink in [`crate::response`].

mod clusters;
mod coincidence;
mod cursor;
mod envelope;
mod gust_pattern;
mod modulation;
mod pacing;
mod schedules;
mod spans;
mod superposition;
mod truncation;

pub(crate) use clusters::{Census, Clusters, Tilt};
pub(crate) use coincidence::Meeting;
pub(crate) use envelope::Envelope;
use modulation::{ModulationScratch, Modulator};
pub use spans::Span;
pub(crate) use spans::{Recorder, Repeat, Sink, Step};
pub(crate) use superposition::Superposition;
pub(crate) use truncation::{HarmlessRatios, NEGLIGIBLE_WEAR, ROUGH, Truncation};
