use numpy::ndarray::ArrayView2;
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use rayon::prelude::*;

use super::waiting::run;
use super::{limit_state, read};
use crate::damage::{self, Damage, Kinetics, Law};
use crate::response::{DamagePath, accumulate};
use crate::{Control, LimitState, Result};

/// Up to this many steps take less time than handing them to other threads.
const FEW_STEPS: usize = 64;

type Array<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(frozen)]
pub struct Model(damage::Model);

fn path(
    law: &Law,
    steps: [ArrayView2<f64>; 3],
    row: usize,
    state: LimitState,
    control: &Control,
) -> Result<DamagePath> {
    let [from, to, hours] = steps.each_ref().map(|values| values.row(row));
    let path = accumulate(law, (0..from.len()).map(|k| (from[k], to[k], hours[k])), state, control);
    control.advance(1);
    path
}

impl Model {
    fn map<'py>(
        &self,
        values: PyReadonlyArray1<'py, f64>,
        strength: Option<f64>,
        f: impl Fn(&Law, f64) -> f64,
    ) -> PyResult<Array<'py>> {
        let (py, law) = (values.py(), self.0.fixed_law(strength)?);
        let each = values.as_array().into_iter().map(|&value| py.check_signals().map(|()| f(&law, value)));
        let results = each.collect::<PyResult<_>>()?;
        law.check()?;
        Ok(PyArray1::from_vec(py, results))
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(description: &str) -> PyResult<Self> {
        Ok(Self(damage::Model::new(&read::<Damage>(description)?)?))
    }

    fn own_strength(&self) -> Option<f64> {
        self.0.own_strength(self.0.medians())
    }

    fn time_to_failure<'py>(
        &self,
        ratios: PyReadonlyArray1<'py, f64>,
        strength: Option<f64>,
    ) -> PyResult<Array<'py>> {
        self.map(ratios, strength, Law::time_to_failure)
    }

    fn stress_ratio<'py>(
        &self,
        hours: PyReadonlyArray1<'py, f64>,
        strength: Option<f64>,
    ) -> PyResult<Array<'py>> {
        self.map(hours, strength, Law::ratio_at)
    }

    fn residual_strength<'py>(
        &self,
        damages: PyReadonlyArray1<'py, f64>,
        strength: Option<f64>,
    ) -> PyResult<Array<'py>> {
        self.0.check_stepped("residual_strength")?;
        self.map(damages, strength, |law, damage| law.residual_strength(law.wear(damage)))
    }

    /// For each row of three arrays of one shape: the damage after each step, and the time of failure or ∞.
    fn accumulate<'py>(
        &self,
        steps: [PyReadonlyArray2<'py, f64>; 3],
        strength: Option<f64>,
        state: &str,
        runner: &Bound<'py, PyAny>,
    ) -> PyResult<(Array<'py>, Array<'py>)> {
        self.0.check_stepped("accumulate")?;
        let (law, state) = (self.0.fixed_law(strength)?, limit_state(state)?);
        let steps = steps.each_ref().map(PyReadonlyArray2::as_array);
        let rows = 0..steps[0].nrows();
        let paths: Vec<DamagePath> = if steps[0].len() <= FEW_STEPS {
            rows.map(|row| path(&law, steps, row, state, &Control::default())).collect::<Result<_>>()?
        } else {
            run(runner, |control| {
                control.plan(rows.len());
                rows.into_par_iter().map(|row| path(&law, steps, row, state, control)).collect()
            })?
        };
        let times = paths.iter().map(|path| path.failure_time.unwrap_or(f64::INFINITY)).collect();
        let damage = paths.into_iter().flat_map(|path| path.damage).collect();
        Ok((PyArray1::from_vec(runner.py(), damage), PyArray1::from_vec(runner.py(), times)))
    }
}
