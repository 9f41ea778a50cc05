//! Floating-point Pfaffians of NumPy arrays.

use halfline::job::{Job, Result};
use halfline::pfaffian::Tuning;
use halfline::pfaffian::float::{self, Scalar, Scaled, Stack};
use halfline::pfaffian::symmetry::{Mismatch, Symmetry};
use halfline::sparse::Sparse;
use numpy::{Complex32, Complex64, Element, PyArray1, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::entry::Place;
use crate::errors::{invalid, to_python};
use crate::runner::{job, run};
use crate::source::{Pattern, SkewOption};

/// Work up to that of one Pfaffian of this size takes less time than waking a thread is worth.
const INLINE_SIZE: usize = 200;

/// Flat arrays of the values, or of the signs and the logarithms; and whether a value left the type's range.
type Results<'py> = (Bound<'py, PyAny>, Option<Bound<'py, PyAny>>, bool);

/// The fields of [`Options`]. A tuple is quicker to make and to read, which counts for a small matrix.
type Fields<'py> = (SkewOption, bool, Option<Pattern<'py>>, f64);

/// How to read the values, as `halfline.linalg.sources.Source` describes it.
struct Options<'py> {
    skew: SkewOption,
    check_finite: bool,
    pattern: Option<Pattern<'py>>,
    epsilon: f64,
}

/// The entries above the diagonal of the skew-symmetric matrix that `symmetry` asks for, from a sparse matrix's pairs.
fn skew_entries<T: Scalar>(
    pairs: impl Iterator<Item = (Place, [T; 2])> + Clone,
    symmetry: Symmetry,
) -> Result<impl Iterator<Item = (usize, usize, T)>> {
    let (mut largest, mut asymmetry, mut worst) = (0.0f64, 0.0, (0, 0));
    for ((i, j), [above, below]) in pairs.clone() {
        if !above.size().is_finite() || !below.size().is_finite() {
            return Err(if above.size().is_finite() { float::not_finite(j, i) } else { float::not_finite(i, j) });
        }
        largest = largest.max(above.size()).max(below.size());
        if (above + below).size() > asymmetry {
            (asymmetry, worst) = ((above + below).size(), (i, j));
        }
    }
    let mut is_averaged = symmetry == Symmetry::Average;
    if symmetry == Symmetry::Check && asymmetry > 0.0 {
        let mismatch = Mismatch { log2_size: asymmetry.log2(), epsilon: T::EPSILON };
        mismatch.check(largest.log2(), || worst)?;
        is_averaged = !mismatch.is_negligible(largest.log2());
    }
    let entry = move |[above, below]: [T; 2]| if is_averaged { float::average(above, below) } else { above };
    Ok(pairs.filter(|((i, j), _)| i < j).map(move |((i, j), pair)| (i, j, entry(pair))))
}

impl<'py> Options<'py> {
    /// The result of `work` on the array as a stack.
    fn on_stack<T: Scalar + Element, R: Send>(
        &self,
        array: &Bound<PyArrayDyn<T>>,
        work: impl Fn(&Stack<T>, &Job) -> Result<R> + Sync,
    ) -> PyResult<R> {
        let (count, size) = match array.shape() {
            [leading @ .., rows, columns] if rows == columns && array.is_c_contiguous() => {
                (leading.iter().product(), *rows)
            }
            _ => return Err(invalid("expected a C-ordered stack of square matrices")),
        };
        let view = array.try_readonly()?;
        let stack = Stack::new(view.as_slice()?, count, size, self.skew.0, self.epsilon.max(T::EPSILON));
        let stack = stack.map_err(to_python)?.check_finite(self.check_finite);
        if count == 1 && size <= INLINE_SIZE {
            return work(&stack, &job()).map_err(to_python);
        }
        run(array.py(), |job| work(&stack, job))
    }

    fn of_band<T: Scalar + Element>(&self, array: &Bound<PyArrayDyn<T>>, pattern: &Pattern) -> PyResult<Scaled> {
        let view = array.try_readonly()?;
        let values = view.as_slice()?;
        if !self.check_finite && values.iter().any(|value| !value.size().is_finite()) {
            return Ok(Scaled::NAN);
        }
        let entries = skew_entries(pattern.places()?.zip(values.as_chunks().0.iter().copied()), self.skew.0);
        let matrix = entries.and_then(|entries| Sparse::from_entries(pattern.size, entries)).map_err(to_python)?;
        let matrix = pattern.banded(matrix, |value| -value)?;
        run(array.py(), |job| float::sparse_pfaffian(&matrix, &Tuning::default(), job))
    }

    fn compute<T: Scalar + Element>(
        &self,
        array: &Bound<'py, PyArrayDyn<T>>,
        quantity: &str,
    ) -> PyResult<Results<'py>> {
        let (py, tuning) = (array.py(), &Tuning::default());
        if quantity == "gradient" {
            let (values, has_escaped) = self.on_stack(array, |stack, job| stack.gradients(tuning, job))?;
            return Ok((PyArray1::from_vec(py, values).into_any(), None, has_escaped));
        }
        let results = match &self.pattern {
            Some(pattern) => vec![self.of_band(array, pattern)?],
            None => self.on_stack(array, |stack, job| stack.pfaffians(tuning, job))?,
        };
        if quantity == "slogpf" {
            let (signs, logs): (Vec<T>, Vec<f64>) = results.iter().map(|result| result.sign_and_log::<T>()).unzip();
            let logs = PyArray1::from_slice(py, &logs).into_any();
            return Ok((PyArray1::from_slice(py, &signs).into_any(), Some(logs), false));
        }
        let values: Vec<T> = results.iter().map(|result| result.value()).collect();
        let is_outside = |value: &T| value.size() < T::SMALLEST || value.size().is_infinite();
        let has_escaped = values.iter().zip(results).any(|(value, result)| is_outside(value) && !result.is_zero());
        Ok((PyArray1::from_slice(py, &values).into_any(), None, has_escaped))
    }
}

/// The `"pfaffian"`, the `"slogpf"` or the `"gradient"` of each matrix, in the float type that the values have.
#[pyfunction]
pub fn in_floats<'py>(quantity: &str, values: &Bound<'py, PyAny>, options: Fields<'py>) -> PyResult<Results<'py>> {
    let (skew, check_finite, pattern, epsilon) = options;
    let options = Options { skew, check_finite, pattern, epsilon };
    if let Ok(array) = values.cast() {
        options.compute::<f64>(array, quantity)
    } else if let Ok(array) = values.cast() {
        options.compute::<Complex64>(array, quantity)
    } else if let Ok(array) = values.cast() {
        options.compute::<f32>(array, quantity)
    } else {
        options.compute::<Complex32>(values.cast()?, quantity)
    }
}
