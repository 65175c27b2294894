use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pythonize::{depythonize, pythonize};

use super::waiting::run;
use super::{limit_state, read};
use crate::estimators::{Sampling, SimulationOptions};

type Array<'py, T = f64> = Bound<'py, PyArray1<T>>;
type Object<'py> = Bound<'py, PyAny>;
type Runner<'py> = Bound<'py, PyAny>;

#[pyclass(frozen)]
pub struct Engine(crate::Engine);

fn column<'py, R, T: numpy::Element>(
    runner: &Runner<'py>,
    rows: &[R],
    pick: impl Fn(&R) -> T,
) -> Array<'py, T> {
    PyArray1::from_iter(runner.py(), rows.iter().map(pick))
}

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python<'_>, description: &str) -> PyResult<Self> {
        py.detach(|| Ok(Self(crate::Engine::new(&read(description)?)?)))
    }

    fn has_fast_path(&self) -> bool {
        self.0.has_fast_path()
    }

    fn proof_damage(&self, phi: f64, start: f64, end: f64) -> PyResult<f64> {
        self.0.check_stepped("proof_load")?;
        Ok(self.0.proof_damage(phi, start, end)?)
    }

    fn typical_peaks(&self) -> Vec<f64> {
        self.0.typical_peaks()
    }

    fn reliability<'py>(
        &self,
        phis: Vec<f64>,
        sampling: &Object,
        runner: &Runner<'py>,
    ) -> PyResult<Object<'py>> {
        let sampling: Sampling = depythonize(sampling)?;
        Ok(pythonize(runner.py(), &run(runner, |control| self.0.reliability(&phis, sampling, control))?)?)
    }

    fn calibrate<'py>(&self, target: f64, sampling: &Object, runner: &Runner<'py>) -> PyResult<Object<'py>> {
        let sampling: Sampling = depythonize(sampling)?;
        Ok(pythonize(runner.py(), &run(runner, |control| self.0.calibrate(target, sampling, control))?)?)
    }

    fn compare<'py>(
        &self,
        variants: Vec<Bound<'py, Self>>,
        phis: [Vec<f64>; 2],
        state: &str,
        sample: (usize, u64),
        runner: &Runner<'py>,
    ) -> PyResult<Object<'py>> {
        let (variants, state): (Vec<_>, _) =
            (variants.iter().map(|each| &each.get().0).collect(), limit_state(state)?);
        Ok(pythonize(
            runner.py(),
            &run(runner, |control| self.0.compare(&variants, phis, state, sample, control))?,
        )?)
    }

    /// Each failure's time, whether it was an overload and its pulses; and the members out of domain.
    fn simulate<'py>(
        &self,
        options: &Object,
        runner: &Runner<'py>,
    ) -> PyResult<(Array<'py>, Array<'py, bool>, Array<'py, u32>, usize)> {
        let options: SimulationOptions = depythonize(options)?;
        let found = run(runner, |control| self.0.simulate(options, control))?;
        Ok((
            column(runner, &found.failures, |failure| failure.time),
            column(runner, &found.failures, |failure| failure.overload),
            column(runner, &found.failures, |failure| failure.pulses),
            found.out_of_domain,
        ))
    }

    fn form<'py>(&self, py: Python<'py>, phi: f64) -> PyResult<Object<'py>> {
        Ok(pythonize(py, &self.0.form(phi)?)?)
    }

    fn form_for<'py>(&self, py: Python<'py>, target: f64) -> PyResult<Object<'py>> {
        Ok(pythonize(py, &self.0.form_for(target)?)?)
    }

    /// The start, the length and the first and last value of each step.
    fn sample_history<'py>(&self, seed: u64, runner: &Runner<'py>) -> PyResult<[Array<'py>; 4]> {
        let spans = run(runner, |control| self.0.sample_history(seed, control))?;
        Ok([
            column(runner, &spans, |span| span.start),
            column(runner, &spans, |span| span.hours),
            column(runner, &spans, |span| span.from),
            column(runner, &spans, |span| span.to),
        ])
    }

    fn sample_maxima<'py>(
        &self,
        count: usize,
        even: bool,
        seed: u64,
        runner: &Runner<'py>,
    ) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_vec(
            runner.py(),
            run(runner, |control| self.0.sample_maxima(count, even, seed, control))?,
        ))
    }

    fn variables<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let variables =
            self.0.variables().into_iter().map(|(name, distribution)| (name, distribution.describe()));
        Ok(pythonize(py, &variables.collect::<Vec<_>>())?)
    }

    fn margins<'py>(
        &self,
        rows: PyReadonlyArray1<f64>,
        phi: f64,
        state: &str,
        runner: &Runner<'py>,
    ) -> PyResult<Array<'py>> {
        let (rows, state) = (rows.as_array().to_vec(), limit_state(state)?);
        Ok(PyArray1::from_vec(
            runner.py(),
            run(runner, |control| self.0.margins(&rows, phi, state, control))?,
        ))
    }

    /// Strengths and their weights.
    fn breaking_strengths<'py>(
        &self,
        phi: f64,
        state: &str,
        count: usize,
        seed: u64,
        runner: &Runner<'py>,
    ) -> PyResult<[Array<'py>; 2]> {
        let state = limit_state(state)?;
        let samples = run(runner, |control| self.0.breaking_strengths(phi, state, count, seed, control))?;
        Ok([column(runner, &samples, |sample| sample.0), column(runner, &samples, |sample| sample.1)])
    }
}
