//! Pfaffians modulo a number.

use halfline::pfaffian::Tuning;
use halfline::pfaffian::exact::{Whole, pfaffian_modulo};
use halfline::pfaffian::symmetry::{Symmetry, not_skew};
use halfline::sparse::Sparse;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use rug::Integer;

use crate::convert::Exact;
use crate::entry::{Entry, Place};
use crate::errors::{invalid, to_python};
use crate::reader::Reader;
use crate::runner::run;
use crate::source::Source;

/// An integer that is congruent to the entry at this place.
#[inline(always)]
fn congruent(entry: Entry, place: Place, modulus: &Integer) -> PyResult<Whole> {
    if let Entry::Short(word, 1) = entry { Ok(Whole::Word(word)) } else { quotient(entry, place, modulus) }
}

/// The same for an entry that is no machine integer. The reader has refused all that is not rational, but floats.
fn quotient(entry: Entry, (i, j): Place, modulus: &Integer) -> PyResult<Whole> {
    if entry.parts()[0].epsilon > 0.0 {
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

/// For a positive integer modulus.
#[pyfunction]
pub fn modular_pfaffian(py: Python, source: Source, reader: Reader, modulus: Exact) -> PyResult<Exact> {
    let modulus = modulus.0.numer();
    let word = modulus.to_i128();
    let room = |i: usize| if source.pattern.is_none() { source.size - i - 1 } else { 0 };
    let mut rows: Vec<_> = (0..source.size).map(|i| Vec::with_capacity(room(i))).collect();
    source.for_pairs(&reader, |(i, j), above, below| {
        let above = match &below {
            Some(below) if source.skew.0 == Symmetry::Average => above.average(below),
            _ => above,
        };
        let above = congruent(above, (i, j), modulus)?;
        if let Some(below) = below.filter(|_| source.skew.0 == Symmetry::Check) {
            // Modulo an even number an entry can be its own negative, but the diagonal must be 0 all the same.
            let mirror = if i == j { Whole::Word(0) } else { congruent(below, (j, i), modulus)? };
            if !is_multiple([&above, &mirror], modulus, word) {
                return Err(invalid(not_skew((i, j), "by no multiple of the modulus")));
            }
        }
        if i < j && !matches!(above, Whole::Word(0)) {
            rows[i].push((j, above));
        }
        Ok(())
    })?;
    let mut matrix = Sparse::from_rows(rows).map_err(to_python)?;
    if let Some(pattern) = &source.pattern {
        matrix = pattern.banded(matrix, |value| -value)?;
    }
    run(py, |job| Ok(Exact(pfaffian_modulo(&matrix, modulus, &Tuning::default(), job)?.into())))
}
