//! The simulator. A call that may be long first tells `warn` its estimated machine operations.

use halfline::simulation::{self, Survey};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::convert::Exact;
use crate::process::Process;
use crate::runner::answer;

type Floats<'py> = Bound<'py, PyArray1<f64>>;
type Integers<'py> = Bound<'py, PyArray1<i64>>;
/// The flat tables of the numbers entered, the heights and the occupations, and the jumps made.
type Seen<'py> = ([Integers<'py>; 3], u64);

/// The number of histories, and the sites and times at which they are seen.
type Looks = (usize, Vec<u32>, Vec<Exact>);

#[pyfunction]
pub fn sample(
    process: &Process,
    size: usize,
    frames: usize,
    seed: u64,
    warn: &Bound<PyAny>,
) -> PyResult<Vec<Py<PyTuple>>> {
    let py = warn.py();
    warn.call1((answer(py, |job| simulation::sample_operations(&process.0, size, frames, job))?,))?;
    let configurations = answer(py, |job| simulation::sample(&process.0, size, frames, seed, job))?;
    let boxed = |sites| py.check_signals().and_then(|()| PyTuple::new(py, sites)).map(Bound::unbind);
    configurations.into_iter().map(boxed).collect()
}

/// By jump of one history: its share of the time, its label, and its new site.
#[pyfunction]
pub fn jumps<'py>(
    py: Python<'py>,
    process: &Process,
    seed: u64,
) -> PyResult<(Floats<'py>, Integers<'py>, Integers<'py>)> {
    let jumps = answer(py, |job| simulation::jumps(&process.0, seed, job))?;
    let moments = PyArray1::from_iter(py, jumps.iter().map(|jump| jump.moment));
    let labels = PyArray1::from_iter(py, jumps.iter().map(|jump| jump.label.into()));
    Ok((moments, labels, PyArray1::from_iter(py, jumps.iter().map(|jump| jump.site.into()))))
}

#[pyfunction]
pub fn observe<'py>(process: &Process, looks: Looks, seed: u64, warn: &Bound<'py, PyAny>) -> PyResult<Seen<'py>> {
    let (py, (size, sites, times)) = (warn.py(), looks);
    let times: Vec<_> = times.into_iter().map(|time| time.0).collect();
    let survey = Survey::new(&process.0, size).at_sites(&sites).at_times(&times);
    warn.call1((answer(py, |job| survey.operations(job))?,))?;
    let seen = answer(py, |job| simulation::observe(&survey, seed, job))?;
    let occupied = seen.occupied.into_iter().map(|histories| histories as i64).collect();
    Ok(([seen.entered, seen.heights, occupied].map(|table| PyArray1::from_vec(py, table)), seen.jumps))
}
