//! Floating-point Pfaffians of NumPy arrays.

use halfline::job::{Job, Result};
use halfline::pfaffian::Tuning;
use halfline::pfaffian::float::{self, Scalar, Scaled, Stack};
use halfline::pfaffian::symmetry::{Mismatch, Symmetry};
use halfline::sparse::Sparse;
use numpy::{Complex32, Complex64, Element, PyArray1, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::{invalid, to_python};
use crate::runner::{job, run};
use crate::source::{Pair, Pattern, SkewOption};

/// Work up to that of one Pfaffian of this size takes less time than waking a thread is worth.
const INLINE_SIZE: usize = 200;

/// Flat arrays of the values, or of the signs and the logarithms; and whether a value left the type's range.
type Pfaffians<'py> = (Bound<'py, PyAny>, Option<Bound<'py, PyAny>>, bool);

/// Calls a generic function with the array in the float type that it has.
macro_rules! by_type {
    ($function:ident($array:ident $(, $argument:expr)*)) => {
        if let Ok(array) = $array.cast() {
            $function::<f64>(array $(, $argument)*)
        } else if let Ok(array) = $array.cast() {
            $function::<Complex64>(array $(, $argument)*)
        } else if let Ok(array) = $array.cast() {
            $function::<f32>(array $(, $argument)*)
        } else if let Ok(array) = $array.cast() {
            $function::<Complex32>(array $(, $argument)*)
        } else {
            Err(PyTypeError::new_err("expected an array of floats"))
        }
    };
}

/// What to do about a matrix that is not skew-symmetric, and whether one that is not finite is an error.
#[derive(FromPyObject)]
struct Checks(SkewOption, bool);

fn arrays<'py, T: Scalar + Element>(py: Python<'py>, results: &[Scaled], logarithms: bool) -> Pfaffians<'py> {
    if logarithms {
        let (signs, logs): (Vec<T>, Vec<f64>) = results.iter().map(|result| result.sign_and_log::<T>()).unzip();
        return (PyArray1::from_slice(py, &signs).into_any(), Some(PyArray1::from_slice(py, &logs).into_any()), false);
    }
    let values: Vec<T> = results.iter().map(|result| result.value()).collect();
    let is_outside = |value: &T| value.size() < T::SMALLEST || value.size().is_infinite();
    let has_escaped = values.iter().zip(results).any(|(value, result)| is_outside(value) && !result.is_zero());
    (PyArray1::from_slice(py, &values).into_any(), None, has_escaped)
}

/// The result of `work` on the array as a stack. `epsilon` is that of a narrower type that it came from, or 0.
fn on_stack<T: Scalar + Element, R: Send>(
    array: &Bound<PyArrayDyn<T>>,
    Checks(skew, check_finite): Checks,
    epsilon: f64,
    work: impl Fn(&Stack<T>, &Job) -> Result<R> + Sync,
) -> PyResult<R> {
    let (count, size) = match array.shape() {
        [leading @ .., rows, columns] if rows == columns && array.is_c_contiguous() => {
            (leading.iter().product(), *rows)
        }
        _ => return Err(invalid("expected a C-ordered stack of square matrices")),
    };
    let view = array.try_readonly()?;
    let stack = Stack::new(view.as_slice()?, count, size, skew.0, epsilon.max(T::EPSILON)).map_err(to_python)?;
    let stack = stack.check_finite(check_finite);
    if count == 1 && size <= INLINE_SIZE {
        return work(&stack, &job().without_global_pool()).map_err(to_python);
    }
    run(array.py(), |job| work(&stack, job))
}

fn pfaffians<'py, T: Scalar + Element>(
    array: &Bound<'py, PyArrayDyn<T>>,
    checks: Checks,
    epsilon: f64,
    logarithms: bool,
) -> PyResult<Pfaffians<'py>> {
    let results = on_stack(array, checks, epsilon, |stack, job| stack.pfaffians(&Tuning::default(), job))?;
    Ok(arrays::<T>(array.py(), &results, logarithms))
}

fn gradients<'py, T: Scalar + Element>(
    array: &Bound<'py, PyArrayDyn<T>>,
    checks: Checks,
    epsilon: f64,
) -> PyResult<(Bound<'py, PyAny>, bool)> {
    let (values, has_escaped) =
        on_stack(array, checks, epsilon, |stack, job| stack.gradients(&Tuning::default(), job))?;
    Ok((PyArray1::from_vec(array.py(), values).into_any(), has_escaped))
}

/// The entries above the diagonal of the skew-symmetric matrix that `symmetry` asks for.
fn skew_entries<T: Scalar>(values: &[T], pairs: &[Pair], symmetry: Symmetry) -> Result<Vec<(usize, usize, T)>> {
    let (mut largest, mut asymmetry, mut worst) = (0.0f64, 0.0, (0, 0));
    for &Pair { i, j, above, below } in pairs.iter().filter(|pair| symmetry != Symmetry::Upper || pair.i < pair.j) {
        let (above, below) = (values[above], if symmetry == Symmetry::Upper { -values[above] } else { values[below] });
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
    let entry = |above: usize, below: usize| match is_averaged {
        true => float::average(values[above], values[below]),
        false => values[above],
    };
    Ok(pairs
        .iter()
        .filter(|pair| pair.i < pair.j)
        .map(|pair| (pair.i, pair.j, entry(pair.above, pair.below)))
        .collect())
}

fn sparse_pfaffian<'py, T: Scalar + Element>(
    values: &Bound<'py, PyArray1<T>>,
    pattern: &Pattern,
    Checks(skew, check_finite): Checks,
    logarithms: bool,
) -> PyResult<Pfaffians<'py>> {
    let (py, pairs) = (values.py(), pattern.pairs(values.len())?.collect::<Vec<_>>());
    let view = values.try_readonly()?;
    // With `skew="upper"` the values are only those above the diagonal.
    if !check_finite && view.as_slice()?.iter().any(|value| !value.size().is_finite()) {
        return Ok(arrays::<T>(py, &[Scaled::NAN], logarithms));
    }
    let entries = skew_entries(view.as_slice()?, &pairs, skew.0).map_err(to_python)?;
    let matrix = pattern.banded(Sparse::from_entries(pattern.size(), entries).map_err(to_python)?, |value| -value)?;
    let result = run(py, |job| float::sparse_pfaffian(&matrix, &Tuning::default(), job))?;
    Ok(arrays::<T>(py, &[result], logarithms))
}

#[pyfunction]
fn float_pfaffians<'py>(
    array: &Bound<'py, PyAny>,
    checks: Checks,
    epsilon: f64,
    logarithms: bool,
) -> PyResult<Pfaffians<'py>> {
    by_type!(pfaffians(array, checks, epsilon, logarithms))
}

/// The flat array of the gradients, and whether one left the type's range.
#[pyfunction]
fn float_gradients<'py>(
    array: &Bound<'py, PyAny>,
    checks: Checks,
    epsilon: f64,
) -> PyResult<(Bound<'py, PyAny>, bool)> {
    by_type!(gradients(array, checks, epsilon))
}

#[pyfunction]
fn sparse_float_pfaffian<'py>(
    values: &Bound<'py, PyAny>,
    pattern: Pattern,
    checks: Checks,
    logarithms: bool,
) -> PyResult<Pfaffians<'py>> {
    by_type!(sparse_pfaffian(values, &pattern, checks, logarithms))
}

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(float_gradients, module)?)?;
    module.add_function(wrap_pyfunction!(float_pfaffians, module)?)?;
    module.add_function(wrap_pyfunction!(sparse_float_pfaffian, module)?)
}
