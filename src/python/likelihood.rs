use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;

use super::read;
use super::waiting::run;
use crate::damage;

#[pyclass(frozen)]
pub struct Likelihood(damage::Likelihood);

impl Likelihood {
    fn map<'py>(
        &self,
        rows: PyReadonlyArray2<'py, f64>,
        runner: &Bound<'py, PyAny>,
        f: impl Fn(&[f64]) -> Vec<f64> + Sync,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (width, values) =
            (rows.as_array().ncols(), rows.as_array().iter().copied().collect::<Vec<f64>>());
        if !self.0.takes(width) {
            return Err(PyValueError::new_err(format!("the model cannot take {width} parameters")));
        }
        let results =
            run(runner, |_| Ok(values.par_chunks(width).with_max_len(1).flat_map_iter(&f).collect()))?;
        Ok(PyArray1::from_vec(runner.py(), results))
    }
}

#[pymethods]
impl Likelihood {
    #[new]
    fn new(description: &str) -> PyResult<Self> {
        Ok(Self(read(description)?))
    }

    /// For each row of parameters.
    fn ln<'py>(
        &self,
        rows: PyReadonlyArray2<'py, f64>,
        runner: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.map(rows, runner, |row| vec![self.0.ln(row)])
    }

    /// For each row, and within that for each edge of each group.
    fn failed_by<'py>(
        &self,
        rows: PyReadonlyArray2<'py, f64>,
        runner: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.map(rows, runner, |row| {
            self.0.groups.iter().flat_map(|group| self.0.failed_by(row, group)).collect()
        })
    }
}
