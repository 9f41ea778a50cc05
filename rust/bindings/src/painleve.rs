//! The number of particles that have entered TASEP, by the Painlevé recurrence.

#![allow(deprecated)]

use halfline::ball::Mag;
use halfline::painleve::{self, Plan, Start};
use pyo3::prelude::*;

use crate::convert::Exact;
use crate::real::Real;
use crate::runner::run;
use crate::table::Weights;

/// The last step, the working precision, and the two ranges of steps that are also taken downwards.
type Steps = (usize, u32, [(usize, usize); 2]);

fn plan((last, precision, descents): Steps) -> Plan {
    Plan { last, precision, descents: descents.map(|(start, stop)| start..stop) }
}

#[pyclass(frozen, module = "halfline._core")]
pub struct Recurrence(painleve::Entries);

#[pymethods]
impl Recurrence {
    /// The start has every second site from `first` on, or this `density`, or neither and is empty.
    #[new]
    fn new(t: Exact, alpha: Exact, first: Option<u8>, density: Option<Exact>) -> Self {
        let start = match (first, density) {
            (Some(1), _) => Start::Odd,
            (Some(_), _) => Start::Even,
            (None, Some(density)) => Start::Bernoulli(density.0),
            (None, None) => Start::Empty,
        };
        Recurrence(painleve::Entries { t: t.0, alpha: alpha.0, start })
    }

    fn cost(&self, steps: Steps) -> f64 {
        self.0.cost(&plan(steps))
    }

    fn between(&self, py: Python, low: usize, high: Option<usize>, steps: Steps) -> PyResult<Real> {
        run(py, |job| self.0.between(low, high, &plan(steps), job)).map(Real)
    }

    /// The table until its rest is below `2^-truncation`, and that rest.
    fn table(&self, py: Python, truncation: u32, stored: u32, steps: Steps) -> PyResult<(Weights, Real)> {
        let negligible = Mag::pow2(-1 - i64::from(truncation));
        let (weights, rest) = run(py, |job| self.0.table(negligible, stored, &plan(steps), job))?;
        Ok((Weights(weights), Real(rest)))
    }
}

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Recurrence>()
}
