//! A user's skew-symmetric matrix, held exactly.
//!
//! A *quantity* is `"pfaffian"`, `"gradient"`, with its entries above the diagonal, or `"skew_borel"`, with all of its
//! own. It goes to Python by rows, and if the matrix is complex, with each imaginary part after its real part.

use std::collections::HashSet;
use std::sync::Arc;

use halfline::ball::{Ball, ComplexBall, Enclosure, ball_bytes, product_cost};
use halfline::field::{Field, Gaussian};
use halfline::job::{Error, Job, Result};
use halfline::matrix::Skew;
use halfline::pfaffian::{self, Tuning, exact};
use halfline::sparse::Sparse;
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList};

use crate::convert::Exact;
use crate::entry::{Entry, Part, ROUGH_BITS};
use crate::errors::to_python;
use crate::reader::Reader;
use crate::real::{Real, reals};
use crate::runner::run;
use crate::source::Source;

/// The bytes of a short complex fraction on GMP, with its place in a sparse matrix and in that matrix's graph.
const EXACT_ENTRY_BYTES: f64 = 300.0;

#[pyclass(frozen, module = "halfline._core")]
pub struct Entries {
    matrix: Arc<Skew<Entry>>,
    #[pyo3(get)]
    is_complex: bool,
    /// Whether some entry has a radius that counts.
    #[pyo3(get)]
    is_measured: bool,
}

fn unknown(quantity: &str) -> Error {
    Error::Invalid(format!("a matrix has no quantity {quantity}"))
}

impl Entries {
    fn wrap(matrix: Skew<Entry>) -> Entries {
        let is_complex = matrix.entries().any(Entry::is_complex);
        let is_measured = matrix.entries().any(|entry| !entry.radius().is_zero());
        Entries { matrix: matrix.into(), is_complex, is_measured }
    }

    /// The midpoints that are not 0.
    fn sparse(&self, job: &Job) -> Result<Sparse<Gaussian>> {
        let entries = self.matrix.places().map(|(i, j)| (i, j, self.matrix.upper(i, j)));
        let entries = Sparse::from_entries(self.size(), entries.filter(|(.., entry)| !entry.is_zero()))?;
        job.admit(entries.entries().count() as f64 * EXACT_ENTRY_BYTES, 0.0)?;
        entries.map(job, |_, _, entry| entry.value())
    }

    fn balls<T: Enclosure>(&self, precision: u32, job: &Job) -> Result<Skew<T>> {
        let ball = if self.is_measured { Part::ball } else { Part::midpoint };
        Skew::compute(self.size(), job, |i, j| self.matrix.upper(i, j).enclosed(ball, precision))
    }

    fn enclose<T: Enclosure>(&self, quantity: &str, precision: u32, job: &Job) -> Result<Vec<T>> {
        let (size, tuning) = (self.size(), &Tuning::default());
        let bytes = (size * size) as f64 * ball_bytes(precision);
        match quantity {
            "pfaffian" => {
                pfaffian::admit(size, precision, tuning, job)?;
                let pfaffian = if self.is_measured { pfaffian::pfaffian_of_measured } else { pfaffian::pfaffian };
                Ok(vec![pfaffian(&self.balls(precision, job)?, tuning, job)?])
            }
            "gradient" => {
                job.admit(4.0 * bytes, 0.0)?;
                let gradient = if self.is_measured { pfaffian::gradient_of_measured } else { pfaffian::gradient };
                Ok(gradient(&self.balls::<T>(precision, job)?, tuning, job)?.entries().cloned().collect())
            }
            "skew_borel" => {
                job.admit(6.0 * bytes, (size as f64).powi(3) * product_cost(precision))?;
                Ok(pfaffian::skew_borel(&self.balls(precision, job)?, false, job)?.rows().concat())
            }
            _ => Err(unknown(quantity)),
        }
    }

    fn solve(&self, quantity: &str, job: &Job) -> Result<Vec<Gaussian>> {
        let (size, tuning) = (self.size(), &Tuning::default());
        match quantity {
            "pfaffian" => Ok(vec![exact::sparse_pfaffian(&self.sparse(job)?, tuning, job)?]),
            "gradient" => Ok(exact::gradient(&self.sparse(job)?, tuning, job)?.entries().cloned().collect()),
            "skew_borel" => {
                // An entry of the factor is a ratio of two minors.
                let bytes: f64 = self.matrix.entries().map(Entry::bytes).sum();
                job.admit(bytes * size as f64 / 8.0, bytes * (size as f64).powi(3) / 8.0)?;
                let matrix = Skew::compute(size, job, |i, j| self.matrix.upper(i, j).value())?;
                Ok(pfaffian::skew_borel(&matrix, false, job)?.rows().concat())
            }
            _ => Err(unknown(quantity)),
        }
    }
}

#[pymethods]
impl Entries {
    /// Reads a matrix. A sparse one is eliminated exactly, and kept as the 2×2 matrix with its Pfaffian.
    #[new]
    fn new(py: Python, source: Source, reader: Reader) -> PyResult<Self> {
        let mut entries = source.entries(&reader)?.into_iter();
        let Some(pattern) = &source.pattern else {
            let rows = (0..source.size).rev().map(|len| entries.by_ref().take(len).map(|(.., entry)| entry).collect());
            return Skew::from_upper_rows(rows.collect()).map(Entries::wrap).map_err(to_python);
        };
        let values = entries.filter(|(.., entry)| !entry.is_zero()).map(|(i, j, entry)| (i, j, entry.value()));
        let matrix = pattern.banded(Sparse::from_entries(source.size, values).map_err(to_python)?, Gaussian::neg)?;
        let Gaussian { re, im } = run(py, |job| exact::sparse_pfaffian(&matrix, &Tuning::default(), job))?;
        let pfaffian = Entry::Long([re, im].map(Part::of_rational).into());
        Ok(Entries::wrap(Skew::from_fn(2, |_, _| pfaffian.clone())))
    }

    #[getter]
    fn size(&self) -> usize {
        self.matrix.size()
    }

    /// The logarithm of the largest entry's size.
    fn log2_largest(&self) -> f64 {
        self.matrix.entries().map(Entry::log2_size).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The same matrix, with its radii left out of account.
    fn midpoints(&self) -> Entries {
        Entries { matrix: self.matrix.clone(), is_measured: false, ..*self }
    }

    /// The matrix without these rows and columns.
    fn without(&self, py: Python, left_out: HashSet<usize>) -> PyResult<Entries> {
        let indices: Vec<usize> = (0..self.size()).filter(|index| !left_out.contains(index)).collect();
        let entry = |i: usize, j: usize| self.matrix.upper(indices[i], indices[j]).clone();
        run(py, |job| Skew::compute(indices.len(), job, entry).map(Entries::wrap))
    }

    /// The matrix with `amounts[k]·J` added to its k-th diagonal block of size 2.
    fn plus_j(&self, py: Python, amounts: Vec<i64>) -> PyResult<Entries> {
        let entry = |i: usize, j: usize| match amounts.get(i / 2) {
            Some(&amount) if i ^ 1 == j => Entry::Long(self.matrix.upper(i, j).plus(&Entry::Short(amount, 1)).into()),
            _ => self.matrix.upper(i, j).clone(),
        };
        run(py, |job| Skew::compute(self.size(), job, entry).map(Entries::wrap))
    }

    /// Whether the midpoints' Pfaffian is 0.
    fn is_singular(&self, py: Python) -> PyResult<bool> {
        run(py, |job| exact::is_sparse_singular(&self.sparse(job)?, &Tuning::default(), job))
    }

    /// The quantity for the midpoints.
    fn exactly(&self, py: Python, quantity: &str) -> PyResult<Vec<Exact>> {
        let parts = |Gaussian { re, im }| [Some(re), self.is_complex.then_some(im)];
        run(py, |job| Ok(self.solve(quantity, job)?.into_iter().flat_map(parts).flatten().map(Exact).collect()))
    }

    fn in_balls(&self, py: Python, quantity: &str, precision: u32) -> PyResult<Vec<Real>> {
        let parts = |ComplexBall { re, im }| [re, im];
        run(py, |job| match self.is_complex {
            true => Ok(reals(self.enclose(quantity, precision, job)?.into_iter().flat_map(parts).collect())),
            false => self.enclose(quantity, precision, job).map(reals),
        })
    }

    /// A ball around 0 that holds the Pfaffian's relative change within the radii, if doubles give a sharp one.
    fn relative_change(&self, py: Python) -> PyResult<Option<Real>> {
        let (size, tuning, midpoints) = (self.size(), &Tuning::default(), self.midpoints());
        if size < tuning.residue_size {
            return Ok(None);
        }
        run(py, |job| {
            pfaffian::admit(size, ROUGH_BITS, tuning, job)?;
            let radii = Skew::from_fn(size, |i, j| self.matrix.upper(i, j).radius());
            let change = match self.is_complex {
                true => {
                    pfaffian::relative_change::<ComplexBall>(&midpoints.balls(ROUGH_BITS, job)?, &radii, tuning, job)
                }
                false => pfaffian::relative_change::<Ball>(&midpoints.balls(ROUGH_BITS, job)?, &radii, tuning, job),
            };
            Ok(change?.map(|change| Real(Ball::around_zero(change, 0))))
        })
    }
}

/// The entries by rows, if this is a square of lists whose entries are all `int`s that fit a word.
#[pyfunction]
pub fn square_of_words<'py>(rows: &Bound<'py, PyList>) -> Option<Bound<'py, PyArray1<i64>>> {
    let mut words = Vec::new();
    for row in rows {
        let row = row.cast_into_exact::<PyList>().ok().filter(|row| row.len() == rows.len())?;
        for entry in row {
            words.push(entry.cast_exact::<PyInt>().ok()?.extract().ok()?);
        }
    }
    (!words.is_empty()).then(|| PyArray1::from_vec(rows.py(), words))
}
