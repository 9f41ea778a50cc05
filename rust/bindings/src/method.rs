//! Every method of the crate, behind one interface.

use std::sync::{Mutex, PoisonError};

use halfline::method::{self, Answer, Request};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::errors::{invalid, to_python};
use crate::law::Window;
use crate::process::{Process, question};
use crate::real::{Real, reals};
use crate::runner::{answer, plan};

#[pyclass(frozen, module = "halfline._core")]
pub struct Method(pub method::Method);

#[pymethods]
impl Method {
    #[getter]
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn obstacle(&self, process: &Process, asked: &Bound<PyAny>) -> PyResult<Option<&'static str>> {
        Ok(self.0.obstacle(&process.0, &question(asked)?))
    }

    /// An offer of more than `most` operations is refused.
    fn offer(&self, process: &Process, asked: &Bound<PyAny>, bits: u32, most: f64) -> PyResult<Offer> {
        let request = Request { process: process.0.clone(), question: question(asked)?, bits };
        plan(asked.py(), most, |job| self.0.offer(request, job)).map(Offer::of)
    }
}

#[pyclass(frozen, module = "halfline._core")]
pub struct Offer {
    #[pyo3(get)]
    operations: f64,
    #[pyo3(get)]
    serial: f64,
    unused: Mutex<Option<method::Offer>>,
}

impl Offer {
    fn of(offer: method::Offer) -> Self {
        Offer { operations: offer.operations(), serial: offer.serial_operations(), unused: Mutex::new(Some(offer)) }
    }
}

#[pymethods]
impl Offer {
    #[staticmethod]
    fn settled(process: &Process, asked: &Bound<PyAny>, bits: u32) -> PyResult<Option<Self>> {
        let request = Request { process: process.0.clone(), question: question(asked)?, bits };
        Ok(request.settled().map_err(to_python)?.map(Offer::of))
    }

    fn run(&self, py: Python) -> PyResult<Py<PyAny>> {
        let offer = self.unused.lock().unwrap_or_else(PoisonError::into_inner).take();
        let offer = offer.ok_or_else(|| invalid("an offer can be run only once"))?;
        match answer(py, |job| offer.run(job))? {
            Answer::Window(window) => Window(window).into_py_any(py),
            Answer::Numbers(numbers) => reals(numbers).into_py_any(py),
            Answer::Number(number) => Real(number).into_py_any(py),
        }
    }
}
