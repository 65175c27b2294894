//! The bindings. Descriptions cross as JSON, whose text also keys the cache of compiled scenarios. Options and
//! small results cross as dicts, and arrays as arrays.

mod distribution;
mod engine;
mod likelihood;
mod model;
mod waiting;

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use serde::de::DeserializeOwned;

use crate::error::positive;
use crate::scenario::{check_phis, check_target_beta};
use crate::{Error, LimitState, Result};

pyo3::create_exception!(
    timberdol,
    ConvergenceError,
    PyRuntimeError,
    "An iteration, such as the search of `form`, ended away from its solution.

Examples
--------
>>> issubclass(td.ConvergenceError, RuntimeError)
True"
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

fn limit_state(name: &str) -> Result<LimitState> {
    Ok(serde_json::from_value(name.into())?)
}

#[pyfunction]
fn check_process(description: &str) -> PyResult<()> {
    Ok(read::<crate::loads::Description>(description)?.check()?)
}

#[pyfunction]
fn check_load(description: &str) -> PyResult<()> {
    Ok(read::<crate::scenario::Load>(description)?.check()?)
}

/// For a sweep, which must refuse what every case would before it starts any.
#[pyfunction]
fn check_goals(phis: Option<Vec<f64>>, target: Option<f64>, beta_se: f64, factor_se: f64) -> PyResult<()> {
    phis.as_deref().map(check_phis).transpose()?;
    target.map(check_target_beta).transpose()?;
    Ok(positive("beta_se", beta_se).and(positive("factor_se", factor_se)).map(drop)?)
}

#[pyfunction]
fn check_schedule(description: &str) -> PyResult<()> {
    let schedule: crate::scenario::Schedule = read(description)?;
    Ok(schedule.knots.check(schedule.values.len())?)
}

#[pyfunction]
fn water_from_depth<'py>(depths: numpy::PyReadonlyArray1<'py, f64>) -> Bound<'py, numpy::PyArray1<f64>> {
    let (py, depths) = (depths.py(), depths.as_array().to_vec());
    numpy::PyArray1::from_vec(py, py.detach(|| crate::loads::water_from_depth(depths)))
}

// Arrays are read in place, and nothing has been tested on a Python without the GIL.
#[pymodule(gil_used = true)]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("vector_form", crate::vector_form())?;
    module.add("ConvergenceError", module.py().get_type::<ConvergenceError>())?;
    module.add_class::<distribution::Distribution>()?;
    module.add_class::<engine::Engine>()?;
    module.add_class::<likelihood::Likelihood>()?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(water_from_depth, module)?)?;
    module.add_function(wrap_pyfunction!(check_schedule, module)?)?;
    module.add_function(wrap_pyfunction!(check_load, module)?)?;
    module.add_function(wrap_pyfunction!(check_goals, module)?)?;
    module.add_function(wrap_pyfunction!(check_process, module)?)
}
