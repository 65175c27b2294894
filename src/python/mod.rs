//! The bindings. Descriptions and small results cross as JSON, and arrays as arrays.

mod distribution;
mod engine;
mod model;
mod waiting;

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, LimitState, Result};

pyo3::create_exception!(
    timberdol,
    ConvergenceError,
    PyRuntimeError,
    "An iteration ended away from its solution."
);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(message) => PyValueError::new_err(message),
            Error::NotConverged(message) => ConvergenceError::new_err(message),
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        }
    }
}

fn read<T: DeserializeOwned>(json: &str) -> Result<T> {
    Ok(serde_json::from_str(json)?)
}

fn write(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(value)?)
}

fn limit_state(name: &str) -> Result<LimitState> {
    Ok(serde_json::from_value(name.into())?)
}

#[pyfunction]
fn check_process(description: &str) -> PyResult<()> {
    Ok(read::<crate::loads::Description>(description)?.check()?)
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("ConvergenceError", module.py().get_type::<ConvergenceError>())?;
    module.add_class::<distribution::Distribution>()?;
    module.add_class::<engine::Engine>()?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(check_process, module)?)
}
