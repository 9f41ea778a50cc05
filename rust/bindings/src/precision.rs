//! The judgements of the precision loop, for the formulas that the package puts together.

use halfline::ball::Enclosure;
use halfline::precision::{self, Attempt, Goal};
use pyo3::prelude::*;

use crate::errors::to_python;
use crate::real::Real;
use crate::runner::job;

/// `halfline.balls.precision.Effort`.
#[derive(FromPyObject)]
pub struct Effort {
    bits: u32,
    truncation: u32,
    boost: u32,
    attempt: u32,
}

impl From<Effort> for precision::Effort {
    fn from(Effort { bits, truncation, boost, attempt }: Effort) -> Self {
        precision::Effort { bits, truncation, boost, attempt }
    }
}

/// `halfline.balls.precision.Estimate`.
#[derive(FromPyObject)]
pub struct Estimate<'py> {
    values: Vec<PyRef<'py, Real>>,
    neglected: PyRef<'py, Real>,
    scale: Option<f64>,
}

#[pyfunction]
pub fn working_precision(effort: Effort, loss: f64) -> PyResult<u32> {
    precision::Effort::from(effort).working(loss, &job()).map_err(to_python)
}

/// The fields of the effort that should bring the estimate to the bits of the first effort, unless it is there.
#[pyfunction]
pub fn next_effort(
    first: Effort,
    effort: Effort,
    estimate: Estimate,
    may_vanish: bool,
) -> PyResult<Option<(u32, u32, u32, u32)>> {
    let (goal, effort) = (Goal::relative(first.bits).first_truncation(first.truncation.into()), effort.into());
    let values = estimate.values.iter().map(|value| value.0.clone()).collect();
    let estimate = precision::Estimate { values, neglected: estimate.neglected.0.abs_upper(), scale: estimate.scale };
    let lack = estimate.shortfall(if may_vanish { goal.may_vanish() } else { goal }, effort).map_err(to_python)?;
    Ok(effort.after(lack).map_err(to_python)?.map(|next| (next.bits, next.truncation, next.boost, next.attempt)))
}
