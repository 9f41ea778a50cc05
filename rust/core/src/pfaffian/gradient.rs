//! The certified gradient of the Pfaffian, at singular matrices too.
//!
//! Border the matrix by the identity, and call the new indices `i′`. The derivative by the entry `[i, j]` is minus the
//! Pfaffian on the old indices with `i′` and `j′`. So one elimination of the old indices serves for all entries. It
//! stops short of the last pair, which leaves a Pfaffian of size 4 for each entry: a formula with no division.

use super::factor::{Factor, Setting};
use super::pivoted::{bordered_by_identity, eliminate, inverse, pfaffian_of_measured, scales};
use super::{Tuning, Wanted};
use crate::ball::{Enclosure, Mag};
use crate::job::{Job, Result};
use crate::matrix::Skew;

/// The matrix whose entry `[i, j]`, for `i < j`, is the derivative of the Pfaffian by that entry. It takes O(n³).
///
/// # Errors
///
/// If the job is cancelled, or the work is past its limits.
pub fn gradient<T: Enclosure>(matrix: &Skew<T>, tuning: &Tuning, job: &Job) -> Result<Skew<T>> {
    let (size, precision) = (matrix.size(), matrix.precision());
    let setting = Setting::admitted(2 * size, size, precision, tuning, job)?;
    if size % 2 == 1 || size == 0 {
        return Skew::compute(size, job, |_, _| T::from_int(0, precision));
    }
    let bordered = bordered_by_identity(matrix, job)?;
    let upper = |i, j| bordered.upper(i, j);
    let scales = scales(&upper, size, job)?.unwrap_or_else(|| vec![0; size]);
    let mut factor = Factor::new(&upper, 2 * size, size, setting);
    let (product, live) = eliminate(&mut factor, &scales, Wanted::Gradient)?;
    let (left, rest) = (live.len() - size, factor.complement(&live)?);
    if left > 2 {
        return bounded(&rest, left, product.abs_upper(), job);
    }
    Skew::compute(size, job, |i, j| {
        let (i, j, entry) = (i + 2, j + 2, |i, j| rest.upper(i, j));
        let terms =
            [(entry(0, 1), entry(i, j), false), (entry(0, i), entry(1, j), true), (entry(0, j), entry(1, i), false)];
        T::dot(terms.into_iter(), precision).mul(&product).neg()
    })
}

/// Balls around 0 for `factor` times the Pfaffians of `rest` on its first `left ≥ 4` indices and two later ones.
///
/// If the first block's rows have norms up to N, Hadamard bounds a Pfaffian on 2k of its indices by `N^k`. The later
/// indices `i` and `j` are matched with each other, or with two of the first.
fn bounded<T: Enclosure>(rest: &Skew<T>, left: usize, factor: Mag, job: &Job) -> Result<Skew<T>> {
    let column_sum = |j: usize| (0..left).map(|i| rest.get(i, j).abs_upper()).sum::<Mag>();
    let sums = job.map(rest.size(), 16, |j| Ok(column_sum(j)))?;
    let (norm, precision) = (sums[..left].iter().copied().fold(Mag::ZERO, Mag::max), rest.precision());
    let shared = factor * norm.pow(left as u64 / 2 - 1);
    Skew::compute(rest.size() - left, job, |i, j| {
        let (i, j) = (left + i, left + j);
        T::around_zero(shared * (norm * rest.upper(i, j).abs_upper() + sums[i] * sums[j]), precision)
    })
}

/// The gradient for entries whose radii, unlike roundings, no higher precision would shrink.
///
/// Elimination widens radii by about a bit a row. Away from singular matrices the gradient is `−Pf·A⁻¹`, and for
/// midpoints M and radii E with `δ = ‖M⁻¹‖·‖E‖ ≤ ½`, Neumann's series gives `‖(M + E)⁻¹ − M⁻¹‖ ≤ 2δ·‖M⁻¹‖`.
///
/// # Errors
///
/// If the job is cancelled, or the work is past its limits.
pub fn gradient_of_measured<T: Enclosure>(matrix: &Skew<T>, tuning: &Tuning, job: &Job) -> Result<Skew<T>> {
    let (size, direct) = (matrix.size(), gradient(matrix, tuning, job)?);
    let inverse = inverse(&Skew::compute(size, job, |i, j| matrix.upper(i, j).midpoint())?, tuning, job)?;
    let largest_row_sum = |matrix: &Skew<T>, size_of: fn(&T) -> Mag| {
        (0..size).map(|i| (0..size).map(|j| size_of(&matrix.get(i, j))).sum()).fold(Mag::ZERO, Mag::max)
    };
    let inverse_norm = largest_row_sum(&inverse, T::abs_upper);
    let delta = inverse_norm * largest_row_sum(matrix, T::radius);
    if !inverse_norm.is_finite() || delta > Mag::pow2(-1) {
        return Ok(direct);
    }
    let (change, factor) = ((delta * inverse_norm).shifted(1), pfaffian_of_measured(matrix, tuning, job)?.neg());
    Skew::compute(size, job, |i, j| {
        let perturbed = inverse.upper(i, j).clone().widened(change).mul(&factor);
        if perturbed.radius() < direct.upper(i, j).radius() { perturbed } else { direct.upper(i, j).clone() }
    })
}
