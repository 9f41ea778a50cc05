//! The window and the extent of a law on the integers. A run of values is a Python `range`.

use std::ops::Range;

use halfline::ball::{Ball, Enclosure};
use halfline::law::{self, Event};
use halfline::table::{Decimals, Weights};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyRange};

use crate::convert::Exact;
use crate::errors::invalid;
use crate::precision::Effort;
use crate::process::{Process, variable};
use crate::real::{Real, reals};
use crate::runner::{answer, run};

/// Rows that a thread turns into text at a time.
const TEXT_GRAIN: usize = 64;

/// A `range` of values. Only those that have a weight are read.
#[derive(FromPyObject)]
struct Values {
    start: i64,
    stop: i64,
}

fn python_range(py: Python, values: Range<i64>) -> PyResult<Bound<PyRange>> {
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

/// What a weight's decimals give, if they give anything.
type Text<T> = fn(Decimals, usize) -> Option<T>;

impl Window {
    fn texts<T: Send>(&self, py: Python, values: Values, digits: usize, text: Text<T>) -> PyResult<Vec<Option<T>>> {
        let weights = &self.0.weights.0[self.0.rows(values.start..values.stop)];
        let text_of = |row: usize| Ok(Decimals::of(&weights[row], digits).and_then(|decimals| text(decimals, digits)));
        run(py, |job| job.map(weights.len(), TEXT_GRAIN, text_of))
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
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyRange>> {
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

    fn probabilities(&self, py: Python, events: Vec<Event>) -> Vec<Real> {
        reals(py.detach(|| self.0.probabilities(events)))
    }

    fn quantiles(&self, py: Python, levels: Vec<Exact>) -> Vec<Option<i64>> {
        let levels: Vec<_> = levels.into_iter().map(|level| level.0).collect();
        py.detach(|| self.0.quantiles(&levels))
    }

    fn support(&self, py: Python, least: Option<i64>, allowance: &Real) -> PyResult<(Py<PyRange>, Real)> {
        let found = self.0.support(least, allowance.0.abs_lower());
        let (values, tail) = found.ok_or_else(|| invalid("the window lacks more than the allowance"))?;
        Ok((python_range(py, values)?.unbind(), Real(tail)))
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
    fn heavier_than<'py>(&self, py: Python<'py>, threshold: &Real) -> PyResult<Bound<'py, PyRange>> {
        let rows = self.0.weights.above(threshold.0.abs_upper());
        python_range(py, self.0.first + rows.start as i64..self.0.first + rows.end as i64)
    }

    /// The fewest right bits among the weights of these values. Those below MPFR's range are passed over.
    fn accuracy(&self, values: Values) -> f64 {
        let (weights, rows) = (&self.0.weights, self.0.rows(values.start..values.stop));
        if rows.len() < (values.start..values.stop).count() {
            return f64::NEG_INFINITY;
        }
        weights.least_accurate(rows, true).map_or(f64::INFINITY, |row| weights.0[row].accuracy())
    }

    /// The weights as floats, and their decimal logarithms.
    fn arrays<'py>(&self, py: Python<'py>, values: Values) -> [Bound<'py, PyArray1<f64>>; 2] {
        let (weights, rows) = (&self.0.weights, self.0.rows(values.start..values.stop));
        [weights.floats(rows.clone()), weights.logarithms(rows)].map(|array| PyArray1::from_vec(py, array))
    }

    /// Each weight's digits, or None where fewer are certain or the ball is exact.
    fn right_digits(&self, py: Python, values: Values, digits: usize) -> PyResult<Vec<Option<String>>> {
        self.texts(py, values, digits, |decimals, digits| decimals.right_digits(digits))
    }

    /// Each weight's decimal midpoint and radius, or None where it may be 0.
    fn enclosures(&self, py: Python, values: Values, digits: usize) -> PyResult<Vec<Option<(String, String)>>> {
        self.texts(py, values, digits, |decimals, _| Some(decimals.enclosure()))
    }
}
