use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::read;
use crate::distributions::{self, Quantity, Tail};

#[pyclass(frozen)]
pub struct Distribution(distributions::Distribution);

#[pymethods]
impl Distribution {
    #[new]
    fn new(description: &str) -> PyResult<Self> {
        Ok(Self(read::<Quantity>(description)?.resolve("distribution")?))
    }

    /// Its own parameters, its mean and its standard deviation.
    fn parameters(&self) -> Vec<(&'static str, f64)> {
        let (mean, sd) = self.0.moments();
        [self.0.own_parameters(), vec![("mean", mean), ("sd", sd)]].concat()
    }

    fn probabilities<'py>(
        &self,
        values: PyReadonlyArray1<'py, f64>,
        above: bool,
    ) -> Bound<'py, PyArray1<f64>> {
        let tails = values.as_array().into_iter().map(|&value| self.0.tails(value));
        PyArray1::from_iter(values.py(), tails.map(|tails| if above { tails.1 } else { tails.0 }))
    }

    fn quantiles<'py>(&self, chances: PyReadonlyArray1<'py, f64>, above: bool) -> Bound<'py, PyArray1<f64>> {
        let places =
            chances.as_array().into_iter().map(|&p| if above { Tail::above(p) } else { Tail::below(p) });
        PyArray1::from_iter(chances.py(), places.map(|place| self.0.quantile(place)))
    }
}
