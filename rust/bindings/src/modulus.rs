//! Pfaffians modulo a number.

use halfline::pfaffian::Tuning;
use halfline::pfaffian::exact::{Whole, pfaffian_modulo};
use halfline::pfaffian::symmetry::{Symmetry, not_skew};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use rug::Integer;

use crate::convert::{integer, python_integer};
use crate::entry::Cell;
use crate::errors::invalid;
use crate::runner::run;
use crate::source::Source;

/// An integer that is congruent to the entry at this place.
#[inline(always)]
fn congruent(cell: Cell, place: (usize, usize), modulus: &Integer) -> PyResult<Whole> {
    if let Cell::Short(word, 1) = cell { Ok(Whole::Word(word)) } else { quotient(cell, place, modulus) }
}

/// The same for an entry that is no machine integer.
fn quotient(cell: Cell, (i, j): (usize, usize), modulus: &Integer) -> PyResult<Whole> {
    let entry = cell.entry();
    if entry.epsilon > 0.0 || entry.is_measured() || entry.is_complex() {
        return Err(PyTypeError::new_err(format!("with a modulus, entry [{i}, {j}] must be an integer or a fraction")));
    }
    let (numerator, denominator) = entry.value().re.into_numer_denom();
    let inverse = denominator
        .invert(modulus)
        .map_err(|_| invalid(format!("the denominator of entry [{i}, {j}] has no inverse modulo the modulus")))?;
    Ok((inverse * numerator % modulus).into())
}

/// `word` is the modulus, if it is that short.
#[inline]
fn is_multiple(terms: [&Whole; 2], modulus: &Integer, word: Option<i128>) -> bool {
    if let [&Whole::Word(a), &Whole::Word(b)] = terms
        && let Some(word) = word
    {
        let sum = i128::from(a) + i128::from(b);
        return sum == 0 || sum == word || sum % word == 0;
    }
    (Integer::from(terms[0]) + Integer::from(terms[1])).is_divisible(modulus)
}

#[pyfunction]
pub fn modular_pfaffian<'py>(source: Source<'py>, modulus: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let (py, modulus, mut rows) = (modulus.py(), integer(modulus)?, source.empty_rows());
    let word = modulus.to_i128();
    if !modulus.is_positive() {
        return Err(invalid("the modulus must be positive"));
    }
    source.for_pairs(|i, j, above, below| {
        let above = match &below {
            Some(below) if source.skew.0 == Symmetry::Average => above.average(below),
            _ => above,
        };
        let above = congruent(above, (i, j), &modulus)?;
        if let Some(below) = below.filter(|_| source.skew.0 == Symmetry::Check) {
            // Modulo an even number an entry can be its own negative, but the diagonal must be 0 all the same.
            let mirror = if i == j { Whole::Word(0) } else { congruent(below, (j, i), &modulus)? };
            if !is_multiple([&above, &mirror], &modulus, word) {
                return Err(invalid(not_skew((i, j), "by no multiple of the modulus")));
            }
        }
        if i < j && !matches!(above, Whole::Word(0)) {
            rows[i].push((j, above));
        }
        Ok(())
    })?;
    let matrix = source.arranged(rows, |value| -value)?;
    python_integer(py, &run(py, |job| pfaffian_modulo(&matrix, &modulus, &Tuning::default(), job))?)
}

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(modular_pfaffian, module)?)
}
