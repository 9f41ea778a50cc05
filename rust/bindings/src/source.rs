//! Reading a user's matrix, dense or sparse, as pairs of entries that should cancel.

use halfline::pfaffian::symmetry::{Mismatch, Symmetry};
use halfline::sparse::Sparse;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::entry::Cell;
use crate::errors::{invalid, to_python};
use crate::reader::Reader;
use crate::runner::job;

/// Pairs that are read between two looks at signals and at the limit on memory.
const PAIRS_PER_CHECK: usize = 256;

/// The argument `skew=`.
#[derive(Clone, Copy)]
pub struct SkewOption(pub Symmetry);

impl FromPyObject<'_, '_> for SkewOption {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match &*value.extract::<std::borrow::Cow<str>>()? {
            "check" => Ok(SkewOption(Symmetry::Check)),
            "average" => Ok(SkewOption(Symmetry::Average)),
            "upper" => Ok(SkewOption(Symmetry::Upper)),
            _ => Err(invalid("skew must be \"check\", \"average\" or \"upper\"")),
        }
    }
}

#[derive(FromPyObject)]
enum Values<'py> {
    Objects(PyReadonlyArray1<'py, Py<PyAny>>),
    Words(PyReadonlyArray1<'py, i64>),
    Doubles(PyReadonlyArray1<'py, f64>),
}

/// The entries `[i, j]` and `[j, i]`, for `i ≤ j`, and where they are among the values.
#[derive(Clone, Copy)]
pub struct Pair {
    pub i: usize,
    pub j: usize,
    pub above: usize,
    pub below: usize,
}

/// Where a sparse matrix has entries, and the order that makes its band narrow.
#[derive(FromPyObject)]
pub struct Pattern<'py> {
    /// The fields of a [`Pair`] in each row.
    pairs: PyReadonlyArray2<'py, usize>,
    order: PyReadonlyArray1<'py, usize>,
}

impl Pattern<'_> {
    /// The pairs, which must point into this many values.
    pub fn pairs(&self, values: usize) -> PyResult<impl Iterator<Item = Pair>> {
        let rows = self.pairs.as_slice()?.as_chunks().0;
        let pairs = rows.iter().map(|&[i, j, above, below]| Pair { i, j, above, below });
        let size = self.size();
        let is_valid =
            pairs.clone().all(|pair| pair.i <= pair.j && pair.j < size && pair.above.max(pair.below) < values);
        if is_valid { Ok(pairs) } else { Err(invalid("the sparse matrix's indices are damaged")) }
    }

    /// A matrix with a narrow band and the Pfaffian of this one.
    pub fn banded<T>(&self, matrix: Sparse<T>, negate: impl Fn(T) -> T) -> PyResult<Sparse<T>> {
        matrix.reordered(self.order.as_slice()?, negate).map_err(to_python)
    }

    pub fn size(&self) -> usize {
        self.order.as_array().len()
    }
}

/// The attributes of `halfline.linalg.sources.Source`, which describes them.
#[derive(FromPyObject)]
pub struct Source<'py> {
    pub size: usize,
    values: Values<'py>,
    pattern: Option<Pattern<'py>>,
    pub skew: SkewOption,
    epsilon: f64,
    reader: Reader<'py>,
    log2_largest_of_stack: Bound<'py, PyAny>,
}

/// A pair that does not cancel: its place, its mismatch, and off the diagonal its index and lower entry.
struct Uneven {
    place: (usize, usize),
    mismatch: Mismatch,
    below: Option<(usize, Cell)>,
}

impl Source<'_> {
    fn len(&self) -> usize {
        match &self.values {
            Values::Objects(values) => values.as_array().len(),
            Values::Words(values) => values.as_array().len(),
            Values::Doubles(values) => values.as_array().len(),
        }
    }

    /// Calls `take(i, j, above, below)` for each pair by rows. With `skew="upper"` there is no diagonal, and no `below`.
    /// With `skew="check"` there is no `below` where it is plain without reading it that the two cancel.
    pub fn for_pairs(&self, mut take: impl FnMut(usize, usize, Cell, Option<Cell>) -> PyResult<()>) -> PyResult<()> {
        let (py, size, is_upper) = (self.log2_largest_of_stack.py(), self.size, self.skew.0 == Symmetry::Upper);
        let (mut objects, mut words, mut doubles) = (&[][..], &[][..], &[][..]);
        match &self.values {
            Values::Objects(values) => objects = values.as_slice()?,
            Values::Words(values) => words = values.as_slice()?,
            Values::Doubles(values) => doubles = values.as_slice()?,
        }
        // A conversion runs Python code, which could replace an object in the array.
        let object = |index: usize| objects[index].bind(py).clone();
        let cell = |index: usize, place: (usize, usize)| match (words.get(index), doubles.get(index)) {
            (Some(&word), _) => Ok(Cell::Short(word, 1)),
            (_, Some(&double)) => Cell::double(double, place),
            _ => self.reader.read(&object(index), place),
        };
        let is_settled = |above: &Cell, pair: Pair| {
            let is_worth_a_look = self.skew.0 == Symmetry::Check && above.long().is_some();
            Ok::<_, PyErr>(
                is_upper || (is_worth_a_look && self.reader.cancel(&object(pair.above), &object(pair.below))?),
            )
        };
        let (limits, mut bytes, mut count) = (job(), 0.0, 0);
        let mut visit = |pair @ Pair { i, j, above, below }| {
            if is_upper && i == j {
                return Ok(());
            }
            let above = cell(above, (i, j))?;
            let below = if is_settled(&above, pair)? { None } else { Some(cell(below, (j, i))?) };
            (bytes, count) = (bytes + above.bytes(), count + 1);
            if count % PAIRS_PER_CHECK == 0 || above.long().is_some() {
                py.check_signals()?;
                limits.admit(2.0 * bytes, 0.0).map_err(to_python)?;
            }
            take(i, j, above, below)
        };
        match &self.pattern {
            Some(pattern) => pattern.pairs(self.len())?.try_for_each(visit),
            None if self.len() == size * size => (0..size).try_for_each(|i| {
                (i..size).try_for_each(|j| visit(Pair { i, j, above: i * size + j, below: j * size + i }))
            }),
            None => Err(invalid("the matrix must be square")),
        }?;
        self.reader.report()
    }

    /// The entries above the diagonal, by rows, of the skew-symmetric matrix that `skew=` asks for.
    pub fn cells(&self) -> PyResult<Vec<(usize, usize, Cell)>> {
        let (mut cells, mut uneven) = (Vec::with_capacity(self.len() / 2), Vec::new());
        self.for_pairs(|i, j, mut above, below| {
            match below {
                Some(below) if self.skew.0 == Symmetry::Average => above = above.average(&below),
                Some(below) if !above.cancels(&below) => uneven.push(Uneven {
                    place: (i, j),
                    mismatch: above.entry().mismatch(&below.entry(), self.epsilon),
                    below: (i < j).then_some((cells.len(), below)),
                }),
                _ => {}
            }
            cells.extend((i < j).then_some((i, j, above)));
            Ok(())
        })?;
        if uneven.is_empty() {
            return Ok(cells);
        }
        let log2_largest = cells.iter().map(|(.., cell)| cell.entry().log2_size()).fold(f64::NEG_INFINITY, f64::max);
        if uneven.iter().all(|pair| pair.mismatch.is_negligible(log2_largest)) {
            return Ok(cells);
        }
        if !uneven.iter().all(|pair| pair.mismatch.is_rounding(log2_largest)) {
            let of_stack = self.log2_largest_of_stack.call0()?.extract()?;
            let scale = |pair: &Uneven| pair.mismatch.scale_in_stack(log2_largest, of_stack);
            let refused = uneven.iter().rev().filter(|pair| !pair.mismatch.is_rounding(scale(pair)));
            if let Some(worst) = refused.max_by(|a, b| a.mismatch.log2_size.total_cmp(&b.mismatch.log2_size)) {
                worst.mismatch.check(scale(worst), || worst.place).map_err(to_python)?;
            }
        }
        for (index, below) in uneven.into_iter().filter_map(|pair| pair.below) {
            cells[index].2 = cells[index].2.clone().average(&below);
        }
        Ok(cells)
    }

    /// A row for each index, with room for its entries above the diagonal.
    pub fn empty_rows<T>(&self) -> Vec<Vec<(usize, T)>> {
        let room = |i: usize| if self.pattern.is_none() { self.size - i - 1 } else { 0 };
        (0..self.size).map(|i| Vec::with_capacity(room(i))).collect()
    }

    /// The matrix with these rows, or if it is sparse, one with its Pfaffian and a narrow band.
    pub fn arranged<T>(&self, rows: Vec<Vec<(usize, T)>>, negate: impl Fn(T) -> T) -> PyResult<Sparse<T>> {
        let matrix = Sparse::from_rows(rows).map_err(to_python)?;
        match &self.pattern {
            Some(pattern) => pattern.banded(matrix, negate),
            None => Ok(matrix),
        }
    }
}
