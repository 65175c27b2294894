//! Runs work on a private pool while the caller, without the GIL, watches for signals.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Control, Result};

const GLANCE: Duration = Duration::from_millis(50);
const IDLE_POOLS: usize = 16;

/// Each call takes a pool for itself, so that none waits behind another. Locked only under the GIL, which
/// `fork` holds too.
static IDLE: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

fn take_pool(workers: usize) -> PyResult<ThreadPool> {
    let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    // A parent's threads are gone after a fork, and dropping their pool would wait on their locks.
    idle.extract_if(.., |(process, _)| *process != std::process::id()).for_each(std::mem::forget);
    match idle.iter().rposition(|(_, pool)| pool.current_num_threads() == workers) {
        Some(index) => Ok(idle.remove(index).1),
        None => ThreadPoolBuilder::new()
            .num_threads(workers)
            .thread_name(|index| format!("timberdol-{index}"))
            .build()
            .map_err(|error| PyRuntimeError::new_err(format!("cannot start {workers} workers: {error}"))),
    }
}

fn return_pool(pool: ThreadPool) {
    let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    if idle.len() == IDLE_POOLS {
        idle.remove(0);
    }
    idle.push((std::process::id(), pool));
}

fn engine_fault(panic: &(dyn Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let message = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    PyRuntimeError::new_err(format!("the engine failed ({message}): this is a fault in timberdol"))
}

/// `runner` has the number of `workers`, and is told the `progress` now and then. An error from it stops the work.
pub fn run<T: Send>(
    runner: &Bound<'_, PyAny>,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    let pool = take_pool(runner.getattr("workers")?.extract()?)?;
    let (control, watcher) = (Control::default(), runner.clone().unbind());
    let glance = |py: Python<'_>| {
        py.check_signals()?;
        watcher.call_method1(py, "progress", control.progress()).map(drop)
    };
    let outcome = runner.py().detach(|| {
        pool.in_place_scope(|scope| {
            let ((sender, receiver), control) = (channel(), &control);
            scope.spawn(move |_| drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(control))))));
            loop {
                match receiver.recv_timeout(GLANCE) {
                    Ok(Ok(result)) => return Ok(result?),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(glance).inspect_err(|_| control.stop())?
                    }
                    Ok(Err(panic)) => return Err(engine_fault(panic.as_ref())),
                    Err(RecvTimeoutError::Disconnected) => return Err(engine_fault(&"a worker was lost")),
                }
            }
        })
    });
    return_pool(pool);
    outcome
}
