//! Sums over signed permutations.

use halfline::bethe::Eigenfunction;
use halfline::field::Gaussian;
use pyo3::prelude::*;

use crate::convert::Exact;
use crate::real::{Number, Real, complex};
use crate::runner::run;

/// `F_y(w)` for `rates = (α, q)`, by the recursion or term by term.
#[pyfunction]
pub fn eigenfunction(
    py: Python,
    y: Vec<i64>,
    w: Vec<(Exact, Exact)>,
    rates: (Exact, Exact),
    precision: u32,
    literal: bool,
) -> PyResult<Number> {
    let w: Vec<_> = w.into_iter().map(|(re, im)| Gaussian { re: re.0, im: im.0 }).collect();
    let real = w.iter().all(|w| w.im.is_zero());
    let f = Eigenfunction { y, w, alpha: rates.0.0, q: rates.1.0 };
    run(py, |job| match (real, literal) {
        (true, false) => Ok((Real(f.value(precision, job)?), None)),
        (true, true) => Ok((Real(f.literal(precision, job)?), None)),
        (false, false) => f.value(precision, job).map(complex),
        (false, true) => f.literal(precision, job).map(complex),
    })
}
