//! The exponential of a small triangular matrix, by Taylor's series and squaring.

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};

/// The rows of a lower triangular matrix, each as far as the diagonal.
pub(super) type Triangle = Vec<Vec<Ball>>;

fn product(left: &Triangle, right: &Triangle, precision: u32) -> Triangle {
    let entry = |i: usize, j: usize| Ball::dot((j..=i).map(|k| (&left[i][k], &right[k][j], false)), precision);
    (0..left.len()).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect()
}

/// The bits by which a matrix of norm 1 is scaled down, so that the terms and the squarings are about as many.
fn extra_halvings(precision: u32) -> i64 {
    i64::from(precision.isqrt())
}

/// The first column of the exponential. The entries below the diagonal are not negative, so that nothing cancels.
pub(super) fn first_column(matrix: &Triangle, precision: u32, job: &Job) -> Result<Vec<Ball>> {
    let norm = matrix.iter().map(|row| row.iter().map(Ball::abs_upper).sum()).fold(Mag::ZERO, Mag::max);
    if !norm.is_finite() {
        return Ok(vec![Ball::around_zero(Mag::INFINITY, precision); matrix.len()]);
    }
    let squarings = (norm.exponent() + extra_halvings(precision)).max(0);
    // Each squaring doubles the relative errors.
    let (working, norm) = (precision + squarings as u32 + 16, norm.shifted(-squarings));
    let scale = |row: &Vec<Ball>| row.iter().map(|entry| entry.clone().shifted(-squarings)).collect();
    let scaled: Triangle = matrix.iter().map(scale).collect();

    let unit_row = |i: usize| (0..=i).map(|j| Ball::from_int((i == j).into(), working)).collect();
    let mut term: Triangle = (0..matrix.len()).map(unit_row).collect();
    let (mut sum, mut next_norm, mut degree) = (term.clone(), norm, 1);
    while next_norm > Mag::pow2(-i64::from(working)) {
        job.check()?;
        term = product(&term, &scaled, working);
        for (total, entry) in sum.iter_mut().flatten().zip(term.iter_mut().flatten()) {
            *entry = entry.times_ratio(1, degree);
            total.accumulate(entry);
        }
        degree += 1;
        next_norm = next_norm * norm / Mag::new(degree as f64, 0);
    }
    // The norm is below ½, so the terms that are left out add up to less than twice the first of them.
    sum.iter_mut().flatten().for_each(|entry| *entry = entry.clone().widened(next_norm.shifted(1)));
    for _ in 0..squarings {
        job.check()?;
        sum = product(&sum, &sum, working);
    }
    Ok(sum.iter().map(|row| row[0].with_precision(precision)).collect())
}
