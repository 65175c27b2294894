//! The line between long work and whoever waits for it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::error::{Error, FaultLog, Result};

/// Lets another thread watch one piece of work, and stop it.
#[derive(Default)]
pub struct Control {
    stopped: AtomicBool,
    progress: Progress,
    pub(crate) faults: FaultLog,
}

/// On a cache line of its own, since the workers read `stopped` all the time.
#[derive(Default)]
#[repr(align(128))]
struct Progress {
    done: AtomicU64,
    planned: AtomicU64,
}

impl Control {
    /// The work soon returns [`Error::Interrupted`].
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// The lifetimes done, and those planned so far.
    pub fn progress(&self) -> (u64, u64) {
        (self.progress.done.load(Relaxed), self.progress.planned.load(Relaxed))
    }

    #[inline]
    pub(crate) fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// An error if the work was stopped, or a damage law has met what it could not compute.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_stopped() { Err(Error::Interrupted) } else { self.faults.check() }
    }

    pub(crate) fn plan(&self, lifetimes: usize) {
        self.progress.planned.fetch_add(lifetimes as u64, Relaxed);
    }

    pub(crate) fn advance(&self, lifetimes: usize) {
        self.progress.done.fetch_add(lifetimes as u64, Relaxed);
    }
}
