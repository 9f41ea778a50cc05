//! The certified gradient of the Pfaffian, at singular matrices too.
//!
//! Border the matrix by the identity, and call the new indices `i′`. The derivative by the entry `[i, j]` is minus the
//! Pfaffian on the old indices with `i′` and `j′`. So one elimination of the old indices serves for all entries. It
//! stops short of the last pair, which leaves a Pfaffian of size 4 for each entry: a formula with no division.

use super::Tuning;
use super::factor::{Factor, Setting};
use super::fixed::Radii;
use super::pivoted::{Pivot, bordered_by_identity, inverse, pfaffian_of_measured, scales};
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
    let setting = Setting { precision, tuning, job };
    setting.admit(2 * size, size)?;
    if size % 2 == 1 || size == 0 {
        return Skew::compute(size, job, |_, _| T::from_int(0, precision));
    }
    let bordered = bordered_by_identity(matrix, job)?;
    let upper = |i, j| bordered.upper(i, j);
    let scales = scales(&upper, size, job)?.unwrap_or_else(|| vec![0; size]);
    let mut factor = Factor::new(&upper, 2 * size, size, Radii::Propagated, setting);
    let (mut product, mut live) = (T::from_int(-1, precision), (0..2 * size).collect::<Vec<_>>());
    // Rows without an entry that is surely not 0 are passed over, and stay at the head of `live`.
    let mut passed = 0;
    while live.len() > size + 2 && live[passed] < size {
        job.report(2 * size - live.len(), size)?;
        match Pivot::take(&mut factor, &mut live, passed, &scales)? {
            Some(pivot) => {
                factor.eliminate(&pivot.value, &live, &pivot.first, &pivot.second)?;
                product = product.mul(&pivot.value).negated_if(pivot.is_odd);
            }
            None => passed += 1,
        }
    }
    let (left, rest) = (live.len() - size, Skew::from_upper_rows(factor.complement(&live)?)?);
    if left > 2 {
        return bounded(&rest, left, product.abs_upper(), job);
    }
    Skew::compute(size, job, |i, j| {
        let (i, j, entry) = (i + 2, j + 2, |i, j| rest.upper(i, j));
        let terms =
            [(entry(0, 1), entry(i, j), false), (entry(0, i), entry(1, j), true), (entry(0, j), entry(1, i), false)];
        T::dot(terms.into_iter(), precision).mul(&product)
    })
}

/// Balls around 0 for `factor` times the Pfaffians of `rest` on its first `left ≥ 4` indices and two later ones.
///
/// If the first block's rows have norms up to N, Hadamard bounds a Pfaffian on 2k of its indices by `N^k`. The later
/// indices `i` and `j` are matched with each other, or with two of the first.
fn bounded<T: Enclosure>(rest: &Skew<T>, left: usize, factor: Mag, job: &Job) -> Result<Skew<T>> {
    let column_sum = |j: usize| (0..left).map(|i| rest.get(i, j).abs_upper()).fold(Mag::ZERO, Mag::plus);
    let sums = job.map(rest.size(), 16, |j| Ok(column_sum(j)))?;
    let (norm, precision) = (sums[..left].iter().copied().fold(Mag::ZERO, Mag::max), rest.precision());
    let shared = factor.times(norm.pow(left as u64 / 2 - 1));
    Skew::compute(rest.size() - left, job, |i, j| {
        let (i, j) = (left + i, left + j);
        T::around_zero(shared.times(norm.times(rest.upper(i, j).abs_upper()).plus(sums[i].times(sums[j]))), precision)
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
        let row_sum = |i| (0..size).map(|j| size_of(&matrix.get(i, j))).fold(Mag::ZERO, Mag::plus);
        (0..size).map(row_sum).fold(Mag::ZERO, Mag::max)
    };
    let inverse_norm = largest_row_sum(&inverse, T::abs_upper);
    let delta = inverse_norm.times(largest_row_sum(matrix, T::radius));
    if !inverse_norm.is_finite() || delta > Mag::pow2(-1) {
        return Ok(direct);
    }
    let (change, factor) = (delta.times(inverse_norm).shifted(1), pfaffian_of_measured(matrix, tuning, job)?.neg());
    Skew::compute(size, job, |i, j| {
        let perturbed = inverse.upper(i, j).clone().widened(change).mul(&factor);
        if perturbed.radius() < direct.upper(i, j).radius() { perturbed } else { direct.upper(i, j).clone() }
    })
}
