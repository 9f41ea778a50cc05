//! The blocks of the TASEP kernels, and residue sums.

use halfline::pfaffian::{self, Tuning};
use halfline::residue;
use halfline::tasep::{self, Row};
use pyo3::prelude::*;

use crate::convert::Exact;
use crate::errors::to_python;
use crate::matrices::{Matrix, Skew};
use crate::real::{Real, reals};
use crate::runner::{job, run};

#[pyclass(module = "halfline._core")]
pub struct Kernel(pub tasep::Kernel);

#[pymethods]
impl Kernel {
    #[new]
    fn new(t: Exact, pole: Exact, precision: u32) -> PyResult<Self> {
        tasep::Kernel::new(t.0, pole.0, precision).map(Kernel).map_err(to_python)
    }

    fn p(&mut self, py: Python, rows: Vec<Row>) -> PyResult<Vec<Real>> {
        run(py, |job| self.0.p(&rows, job)).map(reals)
    }

    fn q(&mut self, py: Python, rows: Vec<Row>) -> PyResult<Skew> {
        run(py, |job| self.0.q(&rows, job)).map(Skew)
    }

    fn q_block(&mut self, py: Python, rows: Vec<Row>, columns: Vec<Row>) -> PyResult<Matrix> {
        run(py, |job| self.0.q_block(&rows, &columns, job)).map(Matrix)
    }

    fn border(
        &mut self,
        py: Python,
        rows: Vec<Row>,
        initial: Vec<i64>,
        count: usize,
        has_middle_column: bool,
    ) -> PyResult<(Matrix, Skew)> {
        run(py, |job| self.0.border(&rows, &initial, count, has_middle_column, job))
            .map(|(block, corner)| (Matrix(block), Skew(corner)))
    }
}

#[pyfunction]
pub fn admit_pfaffian(size: usize, precision: u32) -> PyResult<()> {
    pfaffian::admit(size, precision, &Tuning::default(), &job()).map_err(to_python)
}

#[pyfunction]
pub fn theta(py: Python, degrees: usize, columns: Vec<Row>, precision: u32) -> PyResult<Matrix> {
    run(py, |job| tasep::theta(degrees, &columns, precision, job)).map(Matrix)
}

#[pyfunction]
pub fn phi(py: Python, rows: Vec<Row>, columns: Vec<Row>, precision: u32) -> PyResult<Matrix> {
    run(py, |job| tasep::phi(&rows, &columns, precision, job)).map(Matrix)
}

#[pyfunction]
pub fn residue_sum(
    py: Python,
    t: Exact,
    factors: Vec<(Exact, i32)>,
    around: Vec<Exact>,
    precision: u32,
) -> PyResult<Real> {
    let factors: Vec<_> = factors.into_iter().map(|(point, power)| (point.0, power)).collect();
    let around: Vec<_> = around.into_iter().map(|point| point.0).collect();
    run(py, |job| residue::residue_sum(&t.0, &factors, &around, precision, job)).map(Real)
}
