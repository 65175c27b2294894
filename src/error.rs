//! What can go wrong, and the checks that name a bad field and its value.

use std::fmt;
use std::sync::{Arc, OnceLock};

/// Why there is no result.
#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// Bad input. The message names the field and the value.
    Invalid(String),
    /// An iteration ended away from its solution.
    NotConverged(String),
    /// The caller asked the work to stop.
    Interrupted,
}

/// A value, or why there is none.
pub type Result<T> = std::result::Result<T, Error>;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(message) | Self::NotConverged(message) => f.write_str(message),
            Self::Interrupted => f.write_str("interrupted"),
        }
    }
}

impl std::error::Error for Error {}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}

/// The first thing that went wrong where no `Result` can be returned, deep in a damage step. Its clones share it.
#[derive(Clone, Default)]
pub(crate) struct FaultLog(Arc<OnceLock<String>>);

impl FaultLog {
    pub fn record(&self, message: impl FnOnce() -> String) {
        self.0.get_or_init(message);
    }

    #[inline]
    pub fn check(&self) -> Result<()> {
        self.0.get().map_or(Ok(()), invalid)
    }
}

pub(crate) fn invalid<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Invalid(message.into()))
}

/// Passes a finite `value` for which `holds` is true.
pub(crate) fn require(field: &str, value: f64, holds: bool, wanted: &str) -> Result<f64> {
    if holds && value.is_finite() {
        Ok(value)
    } else {
        invalid(format!("{field} must be {wanted}, got {value:?}"))
    }
}

pub(crate) fn finite(field: &str, value: f64) -> Result<f64> {
    require(field, value, true, "a finite number")
}

pub(crate) fn positive(field: &str, value: f64) -> Result<f64> {
    require(field, value, value > 0.0, "a positive number")
}

pub(crate) fn non_negative(field: &str, value: f64) -> Result<f64> {
    require(field, value, value >= 0.0, "zero or more")
}
