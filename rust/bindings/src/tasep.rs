//! TASEP's Pfaffians with no condition on the count. Each kernel must have the pole `1 − α`.
#![allow(deprecated)]

use halfline::tasep::{Condition, Events, Goal, Heights, Ladder};
use pyo3::prelude::*;

use crate::convert::Exact;
use crate::kernel::Kernel;
use crate::real::{Real, reals};
use crate::runner::run;

/// A start, and for each condition the place of the one before it, its site, and whether it is exact.
type Tree = (Vec<i64>, Vec<(Option<usize>, i64, bool)>);

#[pyfunction]
fn event_probabilities(py: Python, kernel: &mut Kernel, trees: Vec<Tree>) -> PyResult<Vec<Vec<Real>>> {
    let condition = |(after, site, is_exact)| Condition { after, site, is_exact };
    let events =
        |(initial, conditions): Tree| Events { initial, conditions: conditions.into_iter().map(condition).collect() };
    let trees: Vec<_> = trees.into_iter().map(events).collect();
    Ok(run(py, |job| kernel.0.events(&trees, job))?.into_iter().map(reals).collect())
}

/// From a Bernoulli start of this density, or from the empty line. With `sharp_from` the differences from that height
/// on get `bits` of accuracy, and otherwise the sum does.
#[pyfunction]
fn height_exceedances(
    py: Python,
    kernel: &mut Kernel,
    density: Option<Exact>,
    wanted: Vec<Heights>,
    precision: u32,
    bits: u32,
    sharp_from: Option<usize>,
) -> PyResult<Vec<Vec<Real>>> {
    let ladder = Ladder { precision, bits, goal: sharp_from.map_or(Goal::Sum, Goal::Differences) };
    let values = run(py, |job| match density {
        Some(density) => kernel.0.bernoulli_heights(&density.0, &wanted, &ladder, job),
        None => kernel.0.heights(&wanted, &ladder, job),
    })?;
    Ok(values.into_iter().map(reals).collect())
}

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(event_probabilities, module)?)?;
    module.add_function(wrap_pyfunction!(height_exceedances, module)?)
}
