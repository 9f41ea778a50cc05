//! The window and the extent of a law on the integers. A run of values is a Python `range`.

use std::ops::Range;

use halfline::ball::{Ball, Enclosure};
use halfline::law;
use halfline::table::{Decimals, Weights};
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyRange, PyRangeMethods};

use crate::convert::Exact;
use crate::precision::Effort;
use crate::process::{Process, variable};
use crate::real::{Real, reals};
use crate::runner::{answer, run};

/// Rows that a thread turns into text at a time.
const TEXT_GRAIN: usize = 64;

type Values<'py> = Bound<'py, PyRange>;

fn python_range(py: Python, values: Range<i64>) -> PyResult<Values> {
    PyRange::new(py, values.start as isize, values.end as isize)
}

#[pyclass(frozen, module = "halfline._core")]
pub struct Extent(law::Extent);

#[pymethods]
impl Extent {
    /// That of the variable plus `shift`. `condition` is the probability of its count, if one is given.
    #[new]
    fn new(process: &Process, given: &Bound<PyAny>, shift: i64, condition: Option<&Real>) -> PyResult<Self> {
        let extent = law::Extent::of(&process.0, variable(given)?).shifted(shift);
        Ok(Extent(match condition {
            Some(probability) => extent.given(&probability.0),
            None => extent,
        }))
    }

    #[getter]
    fn least(&self) -> Option<i64> {
        self.0.least()
    }

    #[getter]
    fn largest(&self) -> Option<i64> {
        self.0.largest()
    }

    fn first_depth(&self, bits: u32) -> u32 {
        self.0.first_depth(bits)
    }

    fn depth_for_moment(&self, order: u32, bits: u32) -> u32 {
        self.0.depth_for_moment(order, bits)
    }
}

#[pyclass(module = "halfline._core")]
pub struct Window(pub law::Window);

impl Window {
    fn rows(&self, values: &Values) -> PyResult<Range<usize>> {
        let (start, stop, own) = (values.start()? as i64, values.stop()? as i64, self.0.values());
        if start >= stop {
            return Ok(0..0);
        }
        if start < own.start || stop > own.end {
            return Err(PyIndexError::new_err("the values are outside the window"));
        }
        Ok((start - own.start) as usize..(stop - own.start) as usize)
    }

    fn texts<T: Send>(
        &self,
        values: &Values,
        digits: usize,
        text: impl Fn(Decimals) -> Option<T> + Sync,
    ) -> PyResult<Vec<Option<T>>> {
        let weights = &self.0.weights.0[self.rows(values)?];
        let text_of = |row: usize| Ok(Decimals::of(&weights[row], digits).and_then(&text));
        run(values.py(), |job| job.map(weights.len(), TEXT_GRAIN, text_of))
    }
}

#[pymethods]
impl Window {
    /// The weights are balls, or the bytes of `to_bytes`.
    #[new]
    fn new(first: i64, weights: &Bound<PyAny>, below: &Real, above: &Real) -> PyResult<Self> {
        let weights = match weights.cast::<PyBytes>().map(|bytes| bytes.as_bytes()) {
            Ok(bytes) => run(weights.py(), |job| Weights::from_bytes(bytes, job))?.0,
            Err(_) => weights.extract::<Vec<PyRef<Real>>>()?.iter().map(|weight| weight.0.clone()).collect(),
        };
        Ok(Window(law::Window::new(first, weights, below.0.abs_upper(), above.0.abs_upper())))
    }

    #[pyo3(name = "to_bytes")]
    fn bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let weights = &self.0.weights;
        Ok(PyBytes::new(py, &run(py, |job| weights.to_bytes(0..weights.0.len(), job))?))
    }

    fn shift(&mut self, by: i64) {
        self.0.first += by;
    }

    #[getter]
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Values<'py>> {
        python_range(py, self.0.values())
    }

    #[getter]
    fn below(&self) -> Real {
        Real(Ball::from_bound(self.0.below, 0))
    }

    #[getter]
    fn above(&self) -> Real {
        Real(Ball::from_bound(self.0.above, 0))
    }

    #[getter]
    fn mode(&self) -> i64 {
        self.0.first + self.0.weights.mode().unwrap_or(0) as i64
    }

    fn at(&self, value: i64) -> Real {
        let weight = usize::try_from(value - self.0.first).ok().and_then(|row| self.0.weights.0.get(row));
        Real(weight.cloned().unwrap_or_else(|| self.0.between(Some(value), Some(value))))
    }

    fn at_most(&self, py: Python, values: Vec<i64>) -> Vec<Real> {
        reals(py.detach(|| self.0.at_most(&values)))
    }

    fn more_than(&self, py: Python, values: Vec<i64>) -> Vec<Real> {
        reals(py.detach(|| self.0.more_than(&values)))
    }

    fn quantiles(&self, py: Python, levels: Vec<Exact>) -> Vec<Option<i64>> {
        let levels: Vec<_> = levels.into_iter().map(|level| level.0).collect();
        py.detach(|| self.0.quantiles(&levels))
    }

    fn support<'py>(
        &self,
        py: Python<'py>,
        least: Option<i64>,
        allowance: &Real,
    ) -> PyResult<Option<(Values<'py>, Real)>> {
        let found = self.0.support(least, allowance.0.abs_lower());
        found.map(|(values, tail)| Ok((python_range(py, values)?, Real(tail)))).transpose()
    }

    fn cumulants(&self, py: Python, extent: &Extent, order: usize) -> PyResult<Vec<Real>> {
        answer(py, |job| self.0.cumulants(&extent.0, order, job)).map(reals)
    }

    /// The value, and what it neglects.
    fn cgf(&self, py: Python, extent: &Extent, s: Exact, effort: Effort) -> PyResult<(Vec<Real>, Real)> {
        let estimate = answer(py, |job| self.0.cgf(&extent.0, &s.0, effort.into(), job))?;
        Ok((reals(estimate.values), Real(Ball::from_bound(estimate.neglected, 0))))
    }

    /// From the first to the last value whose weight is surely above the threshold.
    fn heavier_than<'py>(&self, py: Python<'py>, threshold: &Real) -> PyResult<Values<'py>> {
        let rows = self.0.weights.above(threshold.0.abs_upper());
        python_range(py, self.0.first + rows.start as i64..self.0.first + rows.end as i64)
    }

    /// The fewest right bits among the weights of these values. Those below MPFR's range are passed over.
    fn accuracy(&self, values: &Values) -> PyResult<f64> {
        let Ok(rows) = self.rows(values) else { return Ok(f64::NEG_INFINITY) };
        Ok(self.0.weights.least_accurate(rows, true).map_or(f64::INFINITY, |row| self.0.weights.0[row].accuracy()))
    }

    fn floats<'py>(&self, values: &Values<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(self.0.weights.floats(self.rows(values)?).into_pyarray(values.py()))
    }

    fn logarithms<'py>(&self, values: &Values<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(self.0.weights.logarithms(self.rows(values)?).into_pyarray(values.py()))
    }

    /// Each weight's digits, or None where fewer are certain or the ball is exact.
    fn right_digits(&self, values: &Values, digits: usize) -> PyResult<Vec<Option<String>>> {
        self.texts(values, digits, |decimals| decimals.right_digits(digits))
    }

    /// Each weight's decimal midpoint and radius, or None where it may be 0.
    fn enclosures(&self, values: &Values, digits: usize) -> PyResult<Vec<Option<(String, String)>>> {
        self.texts(values, digits, |decimals| Some(decimals.enclosure()))
    }
}

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Extent>()?;
    module.add_class::<Window>()
}
