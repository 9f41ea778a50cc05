//! Exact Pfaffians and their gradients, of rational and Gaussian rational matrices and modulo a number.
//!
//! Denominators are cleared, the answer is found modulo enough primes for Hadamard's bound, and the Chinese remainder
//! theorem joins the results. Entries that are 0 cost nothing: a matrix with `b` diagonals takes O(n·b²) for each prime.

mod cleared;
mod elimination;
mod gradient;
mod modulus;
mod multimodular;

pub use modulus::pfaffian_modulo;
use rug::{Integer, Rational};

use super::{Tuning, Wanted};
use crate::field::{Field, Gaussian};
use crate::job::{Job, Result, require};
use crate::matrix::Skew;
pub use crate::modular::Whole;
use crate::sparse::Sparse;
use crate::vectors::Vectors;
use cleared::Cleared;
use multimodular::Multimodular;

/// Plain elimination over the field: the route for small sizes, and the modular route's slow twin.
fn by_fractions(sparse: &Sparse<Gaussian>, job: &Job) -> Result<Gaussian> {
    let stored = |i: usize, j: usize| sparse.row(i).iter().find(|entry| entry.0 == j).map(|entry| entry.1.clone());
    let mut matrix = Skew::from_fn(sparse.size(), |i, j| stored(i, j).unwrap_or_default());
    let mut product = Gaussian::real(1);
    while matrix.size() > 0 {
        let Some(b) = (1..matrix.size()).find(|&j| !matrix.upper(0, j).is_zero()) else { return Ok(Gaussian::zero()) };
        product = product.mul(matrix.upper(0, b)).negated_if(b % 2 == 0);
        let (live, inverse): (Vec<_>, _) =
            ((1..matrix.size()).filter(|&j| j != b).collect(), matrix.upper(0, b).recip());
        let (l, v): (Vec<_>, Vec<_>) =
            live.iter().map(|&i| (matrix.upper(0, i).mul(&inverse), matrix.get(b, i))).unzip();
        matrix = Skew::compute(live.len(), job, |i, j| {
            matrix.upper(live[i], live[j]).add(&v[i].mul(&l[j])).sub(&l[i].mul(&v[j]))
        })?;
    }
    Ok(product)
}

/// The `k`-th of the Gaussian integers with these parts, times a fraction.
fn scaled((re, im): &(Vec<Integer>, Vec<Integer>), k: usize, numerator: &Integer, denominator: &Integer) -> Gaussian {
    let part = |parts: &[Integer]| parts.get(k).map(|part| Rational::from((part * numerator, denominator)));
    Gaussian { re: part(re).unwrap_or_default(), im: part(im).unwrap_or_default() }
}

/// The Pfaffian. The indices are eliminated in their order, so a sparse matrix should come with a narrow band.
///
/// # Errors
///
/// If the job is cancelled, or the work is past its limits.
pub fn sparse_pfaffian(matrix: &Sparse<Gaussian>, tuning: &Tuning, job: &Job) -> Result<Gaussian> {
    if matrix.size() % 2 == 1 {
        return Ok(Gaussian::zero());
    }
    if matrix.size() < tuning.modular_size {
        return by_fractions(matrix, job);
    }
    let cleared = Cleared::new(matrix, job)?;
    let parts = Multimodular::new(&cleared, Wanted::Value, Vectors::new(tuning.vectors), job).solve()?;
    Ok(scaled(&parts, 0, Integer::ONE, &cleared.scale.of_pfaffian(matrix.size())))
}

/// Whether the Pfaffian is 0. The first primes nearly always settle a no.
///
/// # Errors
///
/// If the job is cancelled, or the work is past its limits.
pub fn is_sparse_singular(matrix: &Sparse<Gaussian>, tuning: &Tuning, job: &Job) -> Result<bool> {
    if matrix.size() % 2 == 1 {
        return Ok(true);
    }
    let cleared = Cleared::new(matrix, job)?;
    let problem = Multimodular::new(&cleared, Wanted::Value, Vectors::new(tuning.vectors), job);
    if problem.is_surely_nonzero()? {
        return Ok(false);
    }
    problem.solve().map(|(re, im)| re.iter().chain(&im).all(Integer::is_zero))
}

/// The matrix whose entry `[i, j]`, for `i < j`, is the derivative of the Pfaffian by that entry.
///
/// # Errors
///
/// If the job is cancelled, or the work is past its limits.
pub fn gradient(matrix: &Sparse<Gaussian>, tuning: &Tuning, job: &Job) -> Result<Skew<Gaussian>> {
    let size = matrix.size();
    if size % 2 == 1 {
        return Skew::compute(size, job, |_, _| Gaussian::zero());
    }
    let cleared = Cleared::new(matrix, job)?;
    let parts = Multimodular::new(&cleared, Wanted::Gradient, Vectors::new(tuning.vectors), job).solve()?;
    let denominator = cleared.scale.of_pfaffian(size);
    let place = |i: usize, j: usize| i * (2 * size - i - 1) / 2 + j - i - 1;
    Skew::compute(size, job, |i, j| scaled(&parts, place(i, j), &cleared.scale.of_entry(i, j), &denominator))
}

fn joined(re: &Skew<Rational>, im: Option<&Skew<Rational>>) -> Result<Sparse<Gaussian>> {
    require(im.is_none_or(|im| im.size() == re.size()), || "the real and imaginary parts differ in size".into())?;
    let imaginary = |i, j| im.map(|im| im.upper(i, j).clone()).unwrap_or_default();
    let entries = re.places().map(|(i, j)| (i, j, Gaussian { re: re.upper(i, j).clone(), im: imaginary(i, j) }));
    Sparse::from_entries(re.size(), entries.filter(|(_, _, entry)| !entry.is_zero()))
}

/// The Pfaffian of the dense matrix `re + i·im`.
///
/// # Errors
///
/// If the two parts differ in size, the job is cancelled, or the work is past its limits.
pub fn pfaffian(re: &Skew<Rational>, im: Option<&Skew<Rational>>, tuning: &Tuning, job: &Job) -> Result<Gaussian> {
    sparse_pfaffian(&joined(re, im)?, tuning, job)
}

/// Whether the Pfaffian of the dense matrix `re + i·im` is 0.
///
/// # Errors
///
/// If the two parts differ in size, the job is cancelled, or the work is past its limits.
pub fn is_singular(re: &Skew<Rational>, im: Option<&Skew<Rational>>, tuning: &Tuning, job: &Job) -> Result<bool> {
    is_sparse_singular(&joined(re, im)?, tuning, job)
}
