//! A user's skew-symmetric matrix, held exactly.

use halfline::ball::{Ball, ComplexBall, Enclosure, Mag, ball_bytes, product_cost};
use halfline::field::{Field, Gaussian};
use halfline::job::{Job, Result};
use halfline::matrix::Skew;
use halfline::pfaffian::{self, Tuning, exact};
use halfline::sparse::Sparse;
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList};

use crate::convert::Exact;
use crate::entry::{Cell, Entry, FromCell, ROUGH_BITS};
use crate::errors::invalid;
use crate::matrices::check_indices;
use crate::real::{Number, Real, complex};
use crate::runner::run;
use crate::source::Source;

/// The bytes of a short complex fraction on GMP, with its place in a sparse matrix and in that matrix's graph.
const EXACT_ENTRY_BYTES: f64 = 300.0;

/// The real and the imaginary part.
type ExactNumber = (Exact, Exact);

fn exact_number(value: &Gaussian) -> ExactNumber {
    (Exact(value.re.clone()), Exact(value.im.clone()))
}

/// What is computed in balls.
#[derive(Clone, Copy)]
enum Quantity {
    Pfaffian,
    MidpointsPfaffian,
    Gradient,
    SkewBorel,
}

#[pyclass(frozen, module = "halfline._core")]
pub struct Entries {
    matrix: Skew<Cell>,
    #[pyo3(get)]
    is_complex: bool,
    /// Whether some entry has a radius.
    #[pyo3(get)]
    is_measured: bool,
}

impl Entries {
    fn wrap(matrix: Skew<Cell>) -> Entries {
        let any = |holds: fn(&Entry) -> bool| matrix.entries().filter_map(Cell::long).any(holds);
        Entries { is_complex: any(Entry::is_complex), is_measured: any(Entry::is_measured), matrix }
    }

    /// The midpoints that are not 0.
    fn sparse(&self, job: &Job) -> Result<Sparse<Gaussian>> {
        let cells = self.matrix.places().map(|(i, j)| (i, j, self.matrix.upper(i, j)));
        let cells = Sparse::from_entries(self.matrix.size(), cells.filter(|(.., cell)| !cell.is_zero()))?;
        job.admit(cells.entries().count() as f64 * EXACT_ENTRY_BYTES, 0.0)?;
        cells.map(job, |_, _, cell| cell.value())
    }

    /// The numbers of the quantity, by rows: for the gradient, those above the diagonal.
    fn compute<T: FromCell>(&self, quantity: Quantity, precision: u32, job: &Job) -> Result<Vec<T>> {
        let (size, tuning) = (self.matrix.size(), &Tuning::default());
        let bytes = (size * size) as f64 * ball_bytes(precision);
        match quantity {
            Quantity::Pfaffian | Quantity::MidpointsPfaffian => pfaffian::admit(size, precision, tuning, job)?,
            Quantity::Gradient => job.admit(4.0 * bytes, 0.0)?,
            Quantity::SkewBorel => job.admit(6.0 * bytes, (size as f64).powi(3) * product_cost(precision))?,
        }
        let ball = if matches!(quantity, Quantity::MidpointsPfaffian) { T::midpoint_of } else { T::from_cell };
        let balls = Skew::compute(size, job, |i, j| ball(self.matrix.upper(i, j), precision))?;
        let listed = |matrix: Skew<T>| matrix.entries().cloned().collect();
        Ok(match (quantity, self.is_measured) {
            (Quantity::Pfaffian, false) | (Quantity::MidpointsPfaffian, _) => {
                vec![pfaffian::pfaffian(&balls, tuning, job)?]
            }
            (Quantity::Pfaffian, true) => vec![pfaffian::pfaffian_of_measured(&balls, tuning, job)?],
            (Quantity::Gradient, false) => listed(pfaffian::gradient(&balls, tuning, job)?),
            (Quantity::Gradient, true) => listed(pfaffian::gradient_of_measured(&balls, tuning, job)?),
            (Quantity::SkewBorel, _) => pfaffian::skew_borel(&balls, false, job)?.rows().concat(),
        })
    }

    fn relative_change_in<T: FromCell>(&self, job: &Job) -> Result<Option<Mag>> {
        let (size, tuning) = (self.matrix.size(), &Tuning::default());
        if size < tuning.residue_size {
            return Ok(None);
        }
        pfaffian::admit(size, ROUGH_BITS, tuning, job)?;
        let midpoints = Skew::compute(size, job, |i, j| T::midpoint_of(self.matrix.upper(i, j), ROUGH_BITS))?;
        let radii = Skew::from_fn(size, |i, j| self.matrix.upper(i, j).long().map_or(Mag::ZERO, Entry::radius));
        pfaffian::relative_change(&midpoints, &radii, tuning, job)
    }

    fn certified(&self, py: Python, quantity: Quantity, precision: u32) -> PyResult<Vec<Number>> {
        run(py, |job| {
            Ok(match self.is_complex {
                true => self.compute::<ComplexBall>(quantity, precision, job)?.into_iter().map(complex).collect(),
                false => self.compute::<Ball>(quantity, precision, job)?.into_iter().map(|x| (Real(x), None)).collect(),
            })
        })
    }
}

#[pymethods]
impl Entries {
    /// Reads a dense matrix.
    #[new]
    fn new(source: Source) -> PyResult<Self> {
        let mut cells = source.cells()?.into_iter().map(|(.., cell)| cell);
        let rows = (0..source.size).rev().map(|len| cells.by_ref().take(len).collect());
        Skew::from_upper_rows(rows.collect()).map(Entries::wrap).map_err(|_| invalid("the matrix must be dense"))
    }

    #[getter]
    fn size(&self) -> usize {
        self.matrix.size()
    }

    /// The logarithm of the largest entry's size.
    fn log2_largest(&self) -> f64 {
        self.matrix.entries().map(|cell| cell.entry().log2_size()).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The submatrix on increasing indices.
    fn select(&self, py: Python, indices: Vec<usize>) -> PyResult<Entries> {
        if !indices.is_sorted_by(|a, b| a < b) {
            return Err(invalid("the indices must increase"));
        }
        run(py, |job| {
            check_indices(&indices, self.matrix.size())?;
            Skew::compute(indices.len(), job, |i, j| self.matrix.upper(indices[i], indices[j]).clone())
                .map(Entries::wrap)
        })
    }

    /// The matrix with `amounts[k]·J` added to its k-th diagonal block of size 2.
    fn plus_j(&self, py: Python, amounts: Vec<i32>) -> PyResult<Entries> {
        let entry = |i: usize, j: usize| {
            let cell = self.matrix.upper(i, j);
            let Some(&amount) = amounts.get(i / 2).filter(|_| i ^ 1 == j) else { return cell.clone() };
            Cell::Long(cell.entry().plus(&Cell::Short(amount.into(), 1).entry()).into())
        };
        run(py, |job| Skew::compute(self.matrix.size(), job, entry).map(Entries::wrap))
    }

    /// Whether the midpoints' Pfaffian is 0.
    fn is_singular(&self, py: Python) -> PyResult<bool> {
        run(py, |job| exact::is_sparse_singular(&self.sparse(job)?, &Tuning::default(), job))
    }

    fn exact_pfaffian(&self, py: Python) -> PyResult<ExactNumber> {
        run(py, |job| Ok(exact_number(&exact::sparse_pfaffian(&self.sparse(job)?, &Tuning::default(), job)?)))
    }

    fn exact_gradient(&self, py: Python) -> PyResult<Vec<ExactNumber>> {
        run(py, |job| {
            Ok(exact::gradient(&self.sparse(job)?, &Tuning::default(), job)?.entries().map(exact_number).collect())
        })
    }

    fn exact_skew_borel(&self, py: Python) -> PyResult<Vec<ExactNumber>> {
        run(py, |job| {
            // An entry of the factor is a ratio of two minors.
            let (size, bytes) = (self.matrix.size(), self.matrix.entries().map(Cell::bytes).sum::<f64>());
            job.admit(bytes * size as f64 / 8.0, bytes * (size as f64).powi(3) / 8.0)?;
            let matrix = Skew::compute(size, job, |i, j| self.matrix.upper(i, j).value())?;
            Ok(pfaffian::skew_borel(&matrix, false, job)?.rows().iter().flatten().map(exact_number).collect())
        })
    }

    /// A ball around 0 that holds the Pfaffian's relative change within the radii, if doubles give a sharp one.
    fn relative_change(&self, py: Python) -> PyResult<Option<Real>> {
        let change = run(py, |job| match self.is_complex {
            true => self.relative_change_in::<ComplexBall>(job),
            false => self.relative_change_in::<Ball>(job),
        })?;
        Ok(change.map(|change| Real(Ball::around_zero(change, 0))))
    }

    fn midpoints_pfaffian(&self, py: Python, precision: u32) -> PyResult<Number> {
        Ok(self.certified(py, Quantity::MidpointsPfaffian, precision)?.remove(0))
    }

    fn pfaffian(&self, py: Python, precision: u32) -> PyResult<Number> {
        Ok(self.certified(py, Quantity::Pfaffian, precision)?.remove(0))
    }

    fn gradient(&self, py: Python, precision: u32) -> PyResult<Vec<Number>> {
        self.certified(py, Quantity::Gradient, precision)
    }

    fn skew_borel(&self, py: Python, precision: u32) -> PyResult<Vec<Number>> {
        self.certified(py, Quantity::SkewBorel, precision)
    }
}

/// The exact Pfaffian of a sparse matrix.
#[pyfunction]
fn sparse_exact_pfaffian(py: Python, source: Source) -> PyResult<ExactNumber> {
    let mut rows = source.empty_rows();
    for (i, j, cell) in source.cells()?.into_iter().filter(|(.., cell)| !cell.is_zero()) {
        rows[i].push((j, cell.value()));
    }
    let matrix = source.arranged(rows, Gaussian::neg)?;
    run(py, |job| Ok(exact_number(&exact::sparse_pfaffian(&matrix, &Tuning::default(), job)?)))
}

/// The entries by rows, if this is a square of lists whose entries are all `int`s that fit a word.
#[pyfunction]
fn square_of_words<'py>(rows: &Bound<'py, PyList>) -> Option<Bound<'py, PyArray1<i64>>> {
    let mut words = Vec::new();
    for row in rows {
        let row = row.cast_into_exact::<PyList>().ok().filter(|row| row.len() == rows.len())?;
        for entry in row {
            words.push(entry.cast_exact::<PyInt>().ok()?.extract().ok()?);
        }
    }
    (!words.is_empty()).then(|| PyArray1::from_vec(rows.py(), words))
}

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(square_of_words, module)?)?;
    module.add_class::<Entries>()?;
    module.add_function(wrap_pyfunction!(sparse_exact_pfaffian, module)?)
}
