//! The blocks of the correlation kernel that are binomial coefficients.

use rug::Integer;

use super::{Row, check_rows};
use crate::ball::{Ball, ball_bytes};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::matrix::Matrix;

/// `θ_d(x) = x(x+1)…(x+d−1)/d!`, and 0 for `d < 0`.
fn rising(degree: i64, x: i64, precision: u32) -> Ball {
    let value = |degree| Ball::from_integer(&Integer::from(x + i64::from(degree) - 1).binomial(degree), precision);
    u32::try_from(degree).map_or(Ball::zero(), value)
}

/// `θ_(m−k)(x)` in row `m < degrees`, with a column for each `(k, x)`: the k-th backward difference of `θ_m`.
///
/// # Errors
/// If an index or a site is past 2²⁷, the work is past the job's limits, or the job is cancelled.
pub fn theta(degrees: usize, columns: &[Row], precision: u32, job: &Job) -> Result<Matrix<Ball>> {
    check_rows(columns)?;
    job.admit(degrees as f64 * columns.len() as f64 * ball_bytes(precision), 0.0)?;
    Matrix::compute(degrees, columns.len(), job, |m, c| rising(m as i64 - columns[c].0, columns[c].1, precision))
}

/// `φ_(i,j](x, z) = binom(z−x+j−i−1, j−i−1)` from each `(i, x)` to each `(j, z)`; 0 unless `i < j` and `x ≤ z`.
///
/// # Errors
/// If an index or a site is past 2²⁷, the work is past the job's limits, or the job is cancelled.
pub fn phi(rows: &[Row], columns: &[Row], precision: u32, job: &Job) -> Result<Matrix<Ball>> {
    check_rows(rows).and(check_rows(columns))?;
    job.admit(rows.len() as f64 * columns.len() as f64 * ball_bytes(precision), 0.0)?;
    Matrix::compute(rows.len(), columns.len(), job, |r, c| {
        let ((i, x), (j, z)) = (rows[r], columns[c]);
        if x <= z { rising(j - i - 1, z - x + 1, precision) } else { Ball::zero() }
    })
}
