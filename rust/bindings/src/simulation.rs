//! The simulator.

use halfline::simulation::{self, Survey};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::convert::Exact;
use crate::process::Process;
use crate::runner::answer;

type Floats<'py> = Bound<'py, PyArray1<f64>>;
type Integers<'py> = Bound<'py, PyArray1<i64>>;

/// The number of histories, and the sites and times at which they are seen.
type Looks = (usize, Vec<u32>, Vec<Exact>);

#[pyclass(frozen, module = "halfline._core")]
pub struct Simulator(halfline::Process);

impl Simulator {
    fn survey(&self, (size, sites, times): Looks) -> Survey<'_> {
        let times: Vec<_> = times.into_iter().map(|time| time.0).collect();
        Survey::new(&self.0, size).at_sites(&sites).at_times(&times)
    }
}

#[pymethods]
impl Simulator {
    #[new]
    fn new(process: &Process) -> Self {
        Simulator(process.0.clone())
    }

    fn sample_operations(&self, py: Python, size: usize, frames: usize) -> PyResult<f64> {
        answer(py, |job| simulation::sample_operations(&self.0, size, frames, job))
    }

    fn sample<'py>(
        &self,
        py: Python<'py>,
        size: usize,
        frames: usize,
        seed: u64,
    ) -> PyResult<Vec<Bound<'py, PyTuple>>> {
        let configurations = answer(py, |job| simulation::sample(&self.0, size, frames, seed, job))?;
        configurations.into_iter().map(|sites| py.check_signals().and_then(|()| PyTuple::new(py, sites))).collect()
    }

    /// By jump of one history: its share of the time, its label, and its new site.
    fn jumps<'py>(&self, py: Python<'py>, seed: u64) -> PyResult<(Floats<'py>, Integers<'py>, Integers<'py>)> {
        let jumps = answer(py, |job| simulation::jumps(&self.0, seed, job))?;
        Ok((
            PyArray1::from_iter(py, jumps.iter().map(|jump| jump.moment)),
            PyArray1::from_iter(py, jumps.iter().map(|jump| jump.label.into())),
            PyArray1::from_iter(py, jumps.iter().map(|jump| jump.site.into())),
        ))
    }

    fn observe_operations(&self, py: Python, looks: Looks) -> PyResult<f64> {
        let survey = self.survey(looks);
        answer(py, |job| survey.operations(job))
    }

    /// The flat tables of the numbers entered, the heights and the occupations, and the jumps made.
    fn observe<'py>(&self, py: Python<'py>, looks: Looks, seed: u64) -> PyResult<([Integers<'py>; 3], u64)> {
        let survey = self.survey(looks);
        let seen = answer(py, |job| simulation::observe(&survey, seed, job))?;
        let occupied = seen.occupied.into_iter().map(|histories| histories as i64).collect();
        Ok(([seen.entered, seen.heights, occupied].map(|table| PyArray1::from_vec(py, table)), seen.jumps))
    }
}

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Simulator>()
}
