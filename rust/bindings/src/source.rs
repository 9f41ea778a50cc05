//! Reading a user's matrix, dense or sparse, as pairs of entries that should cancel.

use halfline::pfaffian::symmetry::Symmetry;
use halfline::sparse::Sparse;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::entry::{Entry, Place};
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

/// The attributes of `halfline.linalg.sparse.Pattern`, which describes them.
#[derive(FromPyObject)]
pub struct Pattern<'py> {
    pub size: usize,
    places: PyReadonlyArray2<'py, usize>,
    order: PyReadonlyArray1<'py, usize>,
}

impl Pattern<'_> {
    pub fn places(&self) -> PyResult<impl Iterator<Item = Place> + Clone> {
        Ok(self.places.as_slice()?.as_chunks().0.iter().map(|&[i, j]| (i, j)))
    }

    /// A matrix with a narrow band and the Pfaffian of this one.
    pub fn banded<T>(&self, matrix: Sparse<T>, negate: impl Fn(T) -> T) -> PyResult<Sparse<T>> {
        matrix.reordered(self.order.as_slice()?, negate).map_err(to_python)
    }
}

#[derive(FromPyObject)]
enum Values<'py> {
    Objects(PyReadonlyArray2<'py, Py<PyAny>>),
    Words(PyReadonlyArray2<'py, i64>),
    Doubles(PyReadonlyArray2<'py, f64>),
}

/// The attributes of `halfline.linalg.sources.Source`, which describes them, for one matrix that is read exactly.
#[derive(FromPyObject)]
pub struct Source<'py> {
    pub size: usize,
    values: Values<'py>,
    pub pattern: Option<Pattern<'py>>,
    pub skew: SkewOption,
    epsilon: f64,
    log2_largest_of_stack: Bound<'py, PyAny>,
}

impl Source<'_> {
    /// Calls `take(place, above, below)` for each pair by rows.
    ///
    /// With `skew="upper"` there is no diagonal, and no `below`. With `skew="check"` there is no `below` where it is
    /// plain without reading it that the two cancel.
    pub fn for_pairs(
        &self,
        reader: &Reader,
        mut take: impl FnMut(Place, Entry, Option<Entry>) -> PyResult<()>,
    ) -> PyResult<()> {
        let (py, size, skew) = (self.log2_largest_of_stack.py(), self.size, self.skew.0);
        let (mut objects, mut words, mut doubles) = (&[][..], &[][..], &[][..]);
        match &self.values {
            Values::Objects(values) => objects = values.as_slice()?,
            Values::Words(values) => words = values.as_slice()?,
            Values::Doubles(values) => doubles = values.as_slice()?,
        }
        // A conversion runs Python code, which could replace an object in the array.
        let object = |index: usize| objects[index].bind(py).clone();
        let read = |index: usize, place: Place| match (words.get(index), doubles.get(index)) {
            (Some(&word), _) => Ok(Entry::Short(word, 1)),
            (_, Some(&double)) => Entry::double(double, place),
            _ => reader.read(&object(index), place),
        };
        let (limits, mut bytes, mut count) = (job(), 0.0, 0);
        let mut visit = |(i, j): Place, above: usize, below: usize| {
            if skew == Symmetry::Upper && i == j {
                return Ok(());
            }
            let entry = read(above, (i, j))?;
            let is_worth_a_look = skew == Symmetry::Check && entry.long().is_some();
            let cancels = is_worth_a_look && reader.cancel(&object(above), &object(below))?;
            let mirror = if cancels || skew == Symmetry::Upper { None } else { Some(read(below, (j, i))?) };
            (bytes, count) = (bytes + entry.bytes(), count + 1);
            if count % PAIRS_PER_CHECK == 0 || entry.long().is_some() {
                py.check_signals()?;
                limits.admit(2.0 * bytes, 0.0).map_err(to_python)?;
            }
            take((i, j), entry, mirror)
        };
        match &self.pattern {
            Some(pattern) => pattern.places()?.enumerate().try_for_each(|(k, place)| visit(place, 2 * k, 2 * k + 1)),
            None => (0..size).try_for_each(|i| (i..size).try_for_each(|j| visit((i, j), i * size + j, j * size + i))),
        }?;
        reader.report()
    }

    /// The entries above the diagonal, by rows, of the skew-symmetric matrix that `skew=` asks for.
    pub fn entries(&self, reader: &Reader) -> PyResult<Vec<(usize, usize, Entry)>> {
        // A pair that does not cancel has a mismatch. Off the diagonal, its index and lower entry are kept as uneven.
        let (mut entries, mut mismatches, mut uneven) = (Vec::new(), Vec::new(), Vec::new());
        self.for_pairs(reader, |(i, j), mut above, below| {
            if let Some(below) = below.filter(|below| !above.plainly_cancels(below)) {
                if self.skew.0 == Symmetry::Average {
                    above = above.average(&below);
                } else if let Some(mismatch) = above.mismatch(&below, self.epsilon) {
                    mismatches.push(((i, j), mismatch));
                    uneven.extend((i < j).then_some((entries.len(), below)));
                }
            }
            entries.extend((i < j).then_some((i, j, above)));
            Ok(())
        })?;
        if mismatches.is_empty() {
            return Ok(entries);
        }
        let log2_largest = entries.iter().map(|(.., entry)| entry.log2_size()).fold(f64::NEG_INFINITY, f64::max);
        if mismatches.iter().all(|(_, mismatch)| mismatch.is_negligible(log2_largest)) {
            return Ok(entries);
        }
        // Only the stack can excuse what is left. The error names the worst.
        mismatches.retain(|(_, mismatch)| !mismatch.is_rounding(log2_largest));
        mismatches.sort_by(|(_, a), (_, b)| b.log2_size.total_cmp(&a.log2_size));
        for (place, mismatch) in mismatches {
            let scale = mismatch.scale_in_stack(log2_largest, self.log2_largest_of_stack.call0()?.extract()?);
            mismatch.check(scale, || place).map_err(to_python)?;
        }
        for (index, below) in uneven {
            entries[index].2 = entries[index].2.average(&below);
        }
        Ok(entries)
    }
}
