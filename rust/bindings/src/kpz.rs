//! The limit laws.

use std::sync::Arc;

use halfline::kpz::{self, FloatLaw, HalfSpace, Law, LimitLaw, Maximum, Parameter, Point, Quantity, Statistic};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::convert::Exact;
use crate::errors::{invalid, to_python};
use crate::real::{Real, reals};
use crate::runner::answer;

fn quantity_named(name: &str) -> PyResult<Quantity> {
    match name {
        "cdf" => Ok(Quantity::Cdf),
        "sf" => Ok(Quantity::Sf),
        "pdf" => Ok(Quantity::Pdf),
        _ => Err(invalid("the quantity must be cdf, sf or pdf")),
    }
}

/// `None` stands for +∞.
fn parameter(w: Option<Exact>) -> Parameter {
    w.map_or(Parameter::Infinite, |w| w.0.into())
}

fn point(x: &Bound<PyAny>) -> PyResult<Point> {
    match x.cast::<Real>() {
        Ok(ball) => Ok(ball.get().0.clone().into()),
        Err(_) => Ok(x.extract::<Exact>()?.0.into()),
    }
}

#[pyclass(frozen, module = "halfline._core")]
pub struct KpzLaw(Arc<dyn LimitLaw>);

fn wrapped(law: halfline::Result<impl LimitLaw + 'static>) -> PyResult<KpzLaw> {
    Ok(KpzLaw(Arc::new(law.map_err(to_python)?)))
}

#[pymethods]
impl KpzLaw {
    #[staticmethod]
    fn named(name: &str) -> PyResult<Self> {
        match name {
            "GOE" => wrapped(Ok(kpz::GOE)),
            "GUE" => wrapped(Ok(kpz::GUE)),
            "GSE" => wrapped(Ok(kpz::GSE)),
            "GAUSSIAN" => wrapped(Ok(kpz::GAUSSIAN)),
            _ => Err(invalid("the name must be GOE, GUE, GSE or GAUSSIAN")),
        }
    }

    #[staticmethod]
    fn bernoulli(w: Option<Exact>, w2: Option<Exact>) -> PyResult<Self> {
        wrapped(Law::bernoulli(parameter(w), parameter(w2)))
    }

    #[staticmethod]
    fn baik_rains(w1: Option<Exact>, w2: Option<Exact>) -> PyResult<Self> {
        wrapped(Law::baik_rains(parameter(w1), parameter(w2)))
    }

    #[staticmethod]
    fn half_space(u: Exact, w: Option<Exact>, w2: Option<Exact>) -> PyResult<Self> {
        wrapped(HalfSpace::new(u.0, parameter(w), parameter(w2)))
    }

    #[staticmethod]
    fn maximum(first: &KpzLaw, second: &KpzLaw, shift: Exact, scale: Exact) -> PyResult<Self> {
        wrapped(Maximum::new(first.0.clone(), second.0.clone(), shift.0, scale.0))
    }

    #[getter]
    fn is_conditional(&self) -> bool {
        self.0.is_conditional()
    }

    fn values(&self, py: Python, quantity: &str, points: Vec<Bound<PyAny>>, bits: u32) -> PyResult<Vec<Real>> {
        let (quantity, points) = (quantity_named(quantity)?, points.iter().map(point).collect::<PyResult<Vec<_>>>()?);
        answer(py, |job| self.0.values(quantity, &points, bits, job)).map(reals)
    }

    fn quantile(&self, py: Python, level: &Bound<PyAny>, bits: u32) -> PyResult<Real> {
        let level = point(level)?;
        answer(py, |job| self.0.quantile(&level, bits, job)).map(Real)
    }

    fn statistic(&self, py: Python, name: &str, bits: u32) -> PyResult<Real> {
        let statistic = match name {
            "mean" => Statistic::Mean,
            "var" => Statistic::Variance,
            "std" => Statistic::Deviation,
            "skew" => Statistic::Skewness,
            "kurtosis" => Statistic::Kurtosis,
            _ => return Err(invalid("the statistic must be mean, var, std, skew or kurtosis")),
        };
        answer(py, |job| self.0.statistic(statistic, bits, job)).map(Real)
    }

    /// `None` asks for all the bits that floats allow.
    fn on_floats(&self, py: Python, bits: Option<u32>) -> PyResult<KpzFloats> {
        answer(py, |job| FloatLaw::new(self.0.clone(), bits.unwrap_or(FloatLaw::MOST_BITS), job)).map(KpzFloats)
    }
}

#[pyclass(frozen, module = "halfline._core")]
pub struct KpzFloats(FloatLaw);

#[pymethods]
impl KpzFloats {
    /// `function` has the name that SciPy gives it.
    fn evaluate<'py>(&self, function: &str, points: PyReadonlyArray1<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        type Method = fn(&FloatLaw, Quantity, &[f64], &halfline::Job) -> halfline::Result<Vec<f64>>;
        let (method, quantity): (Method, _) = match (function, function.strip_prefix("log")) {
            ("ppf", _) => (FloatLaw::quantiles, Quantity::Cdf),
            ("isf", _) => (FloatLaw::quantiles, Quantity::Sf),
            (_, Some(name)) => (FloatLaw::logarithms, quantity_named(name)?),
            (name, None) => (FloatLaw::values, quantity_named(name)?),
        };
        // A copy, as another thread may change the array while the GIL is released.
        let (py, points) = (points.py(), points.as_array().to_vec());
        answer(py, |job| method(&self.0, quantity, &points, job)).map(|values| PyArray1::from_vec(py, values))
    }
}

#[pyfunction]
pub fn clear_limit_laws() {
    kpz::clear_cache();
}
