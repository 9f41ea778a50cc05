//! The skew-Borel factorization `A = R J Rᵀ` of Proposition B.1, by elimination from the last pair up.

use crate::field::Field;
use crate::job::{Job, Result, require};
use crate::matrix::{Matrix, Skew};

/// The upper triangular `R` whose diagonal blocks are `[[·, 0], [0, 1]]`, and its inverse if asked for.
/// If a trailing block's Pfaffian may be 0, the radii are infinite.
///
/// # Errors
///
/// If the size is odd, a trailing block's Pfaffian is exactly 0, or the job is cancelled.
pub fn skew_borel<T: Field>(matrix: &Skew<T>, inverted: bool, job: &Job) -> Result<Matrix<T>> {
    let size = matrix.size();
    require(size.is_multiple_of(2), || format!("a matrix of odd size {size} has no skew-Borel factorization"))?;
    let mut factor: Vec<Vec<T>> = (0..size).map(|_| vec![T::zero(); size]).collect();
    let mut rest = matrix.clone();
    for a in (0..size).step_by(2).rev() {
        let (b, pivot) = (a + 1, rest.upper(a, a + 1));
        require(!pivot.is_zero(), || {
            format!("the matrix has no skew-Borel factorization: its trailing block from row {a} on is singular")
        })?;
        let inverse = pivot.recip();
        for (i, row) in factor[..a].iter_mut().enumerate() {
            (row[a], row[b]) = (rest.upper(i, b).clone(), rest.upper(i, a).mul(&inverse).neg());
        }
        (factor[a][a], factor[b][b]) = (pivot.clone(), T::one());
        let update = |x: &[T], y: &[T]| x[a].mul(&y[b]).sub(&x[b].mul(&y[a]));
        rest = Skew::compute(a, job, |i, j| rest.upper(i, j).sub(&update(&factor[i], &factor[j])))?;
    }
    Matrix::from_rows(size, if inverted { job.map(size, 1, |i| inverse_row(&factor, i, job))? } else { factor })
}

/// Row `i` of the inverse of an upper triangular matrix.
fn inverse_row<T: Field>(matrix: &[Vec<T>], i: usize, job: &Job) -> Result<Vec<T>> {
    let mut row = vec![T::zero(); matrix.len()];
    for j in i..matrix.len() {
        job.check()?;
        let rest = (i..j).fold(T::from_int((i == j).into(), 0), |rest, k| rest.sub(&row[k].mul(&matrix[k][j])));
        row[j] = rest.div(&matrix[j][j]);
    }
    Ok(row)
}
