//! The master equation.

use halfline::ball::{Ball, Enclosure};
use halfline::markov::{self, Accuracy, InfiniteStart, Process};
use pyo3::prelude::*;

use crate::convert::Exact;
use crate::real::{Real, reals};
use crate::runner::run;

#[pyclass(frozen, module = "halfline._core")]
pub struct Observable(markov::Observable);

#[pymethods]
impl Observable {
    #[staticmethod]
    fn configuration(sites: Vec<u32>) -> Self {
        Observable(markov::Observable::Configuration(sites))
    }

    #[staticmethod]
    fn survival(floors: Vec<u32>, count: Option<usize>) -> Self {
        Observable(markov::Observable::Survival { floors, count })
    }

    #[staticmethod]
    fn position(label: usize, count: Option<usize>) -> Self {
        Observable(markov::Observable::Position { label, count })
    }

    #[staticmethod]
    fn height(site: u32) -> Self {
        Observable(markov::Observable::Height(site))
    }

    #[staticmethod]
    fn heights(left: u32, right: u32) -> Self {
        Observable(markov::Observable::Heights { left, right })
    }

    #[staticmethod]
    fn occupation(states: Vec<(u32, bool)>) -> Self {
        Observable(markov::Observable::Occupation(states))
    }

    #[staticmethod]
    fn density(sites: Vec<u32>) -> Self {
        Observable(markov::Observable::Density(sites))
    }
}

/// The bits of truncation, of absolute rounding and of relative rounding.
type Bits = (u32, u32, u32);

fn accuracy((truncation, absolute, relative): Bits) -> Accuracy {
    Accuracy { truncation, absolute, relative }
}

#[pyclass(frozen, module = "halfline._core")]
pub struct MasterEquation(markov::Problem);

#[pymethods]
impl MasterEquation {
    /// About the states and the machine operations of `solve`, or its refusal.
    fn size(&self, py: Python, bits: Bits) -> PyResult<(f64, f64)> {
        run(py, |job| self.0.size(accuracy(bits), job)).map(|size| (size.states, size.operations))
    }

    fn windows(&self, py: Python, bits: Bits) -> PyResult<Vec<(u32, u32)>> {
        run(py, |job| self.0.label_windows(accuracy(bits), job))
    }

    /// Lower bounds of the events' probabilities, and a ball whose modulus bounds what disjoint ones lack together.
    fn solve(&self, py: Python, bits: Bits) -> PyResult<(Vec<Real>, Real)> {
        let solution = run(py, |job| self.0.solve(accuracy(bits), job))?;
        Ok((reals(solution.values), Real(Ball::around_zero(solution.neglected, 0))))
    }
}

/// The process from a finite start, a lattice `(first, period)` or a Bernoulli start.
#[pyclass(frozen, module = "halfline._core")]
pub struct Chain {
    process: Process,
    start: Option<InfiniteStart>,
}

#[pymethods]
impl Chain {
    #[new]
    fn new(
        rates: (Exact, Exact, Exact),
        t: Exact,
        initial: Vec<u32>,
        lattice: Option<(u32, u32)>,
        bernoulli: Option<Exact>,
    ) -> Self {
        let (alpha, q, gamma) = rates;
        let periodic = lattice.map(|(first, period)| InfiniteStart::Periodic { first, period });
        let start = periodic.or(bernoulli.map(|density| InfiniteStart::Bernoulli(density.0)));
        Chain { process: Process { alpha: alpha.0, q: q.0, gamma: gamma.0, t: t.0, initial }, start }
    }

    /// The master equation from the finite start, or from `random_start`.
    fn equation(&self, observable: &Observable, wall: Option<u32>, random_start: Option<Vec<Exact>>) -> MasterEquation {
        let random_start = random_start.map(|masses| masses.into_iter().map(|mass| mass.0).collect());
        let (process, observable) = (self.process.clone(), observable.0.clone());
        MasterEquation(markov::Problem { process, wall, random_start, observable })
    }

    fn symmetric_density(&self, py: Python, sites: Vec<u32>, precision: u32) -> PyResult<Vec<Real>> {
        run(py, |job| self.process.symmetric_density(self.start.as_ref(), &sites, precision, job)).map(reals)
    }
}

/// A count that a Poisson variable reaches with probability about `2^(−bits)`, and a ball whose modulus bounds that.
#[pyfunction]
fn poisson_reach(mean: Exact, bits: u32) -> (u32, Real) {
    let (count, tail) = markov::poisson_reach(&mean.0, bits);
    (count, Real(Ball::around_zero(tail, 0)))
}

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Chain>()?;
    module.add_class::<MasterEquation>()?;
    module.add_class::<Observable>()?;
    module.add_function(wrap_pyfunction!(poisson_reach, module)?)
}
