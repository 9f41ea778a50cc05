//! Opaque matrices of real balls, from which Python assembles the theorems.

use halfline::ball::{Ball, ball_bytes};
use halfline::field::Field;
use halfline::job::{Error, Job, Result};
use halfline::matrix;
use halfline::pfaffian::{self, Tuning};
use pyo3::prelude::*;

use crate::real::{Real, reals};
use crate::runner::run;

#[pyclass(frozen, module = "halfline._core")]
pub struct Matrix(pub matrix::Matrix<Ball>);

#[pyclass(frozen, module = "halfline._core")]
pub struct Skew(pub matrix::Skew<Ball>);

fn check_indices(indices: &[usize], size: usize) -> Result<()> {
    let outside = || Error::Invalid(format!("an index is outside a matrix of size {size}"));
    indices.iter().all(|&index| index < size).then_some(()).ok_or_else(outside)
}

fn admit(job: &Job, rows: usize, columns: usize, precision: u32) -> Result<()> {
    job.admit(rows as f64 * columns as f64 * ball_bytes(precision), 0.0)
}

#[pymethods]
impl Matrix {
    #[staticmethod]
    fn zeros(py: Python, rows: usize, columns: usize) -> PyResult<Matrix> {
        run(py, |job| {
            admit(job, rows, columns, 0).and_then(|()| matrix::Matrix::compute(rows, columns, job, |_, _| Ball::zero()))
        })
        .map(Matrix)
    }

    /// The blocks one above another.
    #[staticmethod]
    fn stack(py: Python, blocks: Vec<Py<Matrix>>) -> PyResult<Matrix> {
        let rows: Vec<_> = blocks.iter().flat_map(|block| block.get().0.rows()).collect();
        let columns = blocks.first().map_or(0, |block| block.get().0.shape().1);
        run(py, |job| matrix::Matrix::from_rows(columns, job.map(rows.len(), 8, |i| Ok(rows[i].clone()))?)).map(Matrix)
    }

    fn rows(&self) -> Vec<Vec<Real>> {
        self.0.rows().iter().cloned().map(reals).collect()
    }

    fn scaled(&self, py: Python, factor: &Real) -> PyResult<Matrix> {
        let (rows, columns) = self.0.shape();
        run(py, |job| matrix::Matrix::compute(rows, columns, job, |i, j| self.0[(i, j)].mul(&factor.0))).map(Matrix)
    }
}

#[pymethods]
impl Skew {
    #[staticmethod]
    fn zeros(py: Python, size: usize) -> PyResult<Skew> {
        run(py, |job| {
            admit(job, size, size / 2, 0).and_then(|()| matrix::Skew::compute(size, job, |_, _| Ball::zero()))
        })
        .map(Skew)
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.size()
    }

    /// `[[self, columns], [−columnsᵀ, corner]]`.
    fn bordered(&self, py: Python, columns: &Matrix, corner: &Skew) -> PyResult<Skew> {
        let size = self.0.size() + corner.0.size();
        run(py, |job| {
            admit(job, size, size / 2, self.0.precision()).and_then(|()| self.0.bordered(&columns.0, &corner.0, job))
        })
        .map(Skew)
    }

    /// The rows and columns with these indices, in this order.
    fn select(&self, py: Python, indices: Vec<usize>) -> PyResult<Skew> {
        run(py, |job| {
            check_indices(&indices, self.0.size())?;
            matrix::Skew::compute(indices.len(), job, |i, j| self.0.get(indices[i], indices[j]))
        })
        .map(Skew)
    }

    fn block(&self, py: Python, rows: Vec<usize>, columns: Vec<usize>) -> PyResult<Matrix> {
        run(py, |job| {
            check_indices(&rows, self.0.size()).and(check_indices(&columns, self.0.size()))?;
            matrix::Matrix::compute(rows.len(), columns.len(), job, |i, j| self.0.get(rows[i], columns[j]))
        })
        .map(Matrix)
    }

    /// `J − self`.
    fn subtracted_from_j(&self, py: Python) -> PyResult<Skew> {
        let entry = |i: usize, j: usize| Ball::from_int((i ^ 1 == j).into(), 0).sub(self.0.upper(i, j));
        run(py, |job| matrix::Skew::compute(self.0.size(), job, entry)).map(Skew)
    }

    fn pfaffian(&self, py: Python) -> PyResult<Real> {
        run(py, |job| pfaffian::pfaffian(&self.0, &Tuning::default(), job)).map(Real)
    }

    /// The Pfaffian on each list of indices, given as increasing spans `(start, stop)`.
    fn minors(&self, py: Python, spans: Vec<Vec<(usize, usize)>>) -> PyResult<Vec<Real>> {
        run(py, |job| {
            let indices: f64 = spans.iter().flatten().map(|&(start, stop)| stop.saturating_sub(start) as f64).sum();
            job.admit(16.0 * indices, 0.0)?;
            let lists =
                job.map(spans.len(), 256, |k| Ok(spans[k].iter().flat_map(|&(start, stop)| start..stop).collect()))?;
            pfaffian::minors(&self.0, &lists, &Tuning::default(), job)
        })
        .map(reals)
    }

    fn schur_complement(&self, py: Python, block: usize) -> PyResult<Skew> {
        run(py, |job| pfaffian::schur_complement(&self.0, block, &Tuning::default(), job)).map(Skew)
    }

    fn inverse(&self, py: Python) -> PyResult<Skew> {
        run(py, |job| pfaffian::inverse(&self.0, &Tuning::default(), job)).map(Skew)
    }

    /// `R⁻¹` for `self = R J Rᵀ`.
    fn inverse_borel(&self, py: Python) -> PyResult<Matrix> {
        run(py, |job| {
            admit(job, 3 * self.0.size(), self.0.size(), self.0.precision())?;
            pfaffian::skew_borel(&self.0, true, job)
        })
        .map(Matrix)
    }
}
