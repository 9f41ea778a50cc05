//! How far the radii of a matrix can move its Pfaffian, from an inverse in doubles that is checked by its residual.
//!
//! Let M be the midpoints, E any change within the radii, and `B = M⁻¹E`. Then `Pf(M + E)/Pf M = exp(½ tr log(I + B))`.
//! The first term of the series is `½ tr B`, whose modulus is at most `Σ |M⁻¹[i,j]|·rad[i,j]` over `i < j`, and some E
//! attains that. With `|tr Bᵏ| ≤ βᵏ` for the Frobenius norm `β ≤ ½` of B, all later terms add up to at most `β²/2`.
//!
//! For any X with `δ = ‖I − XM‖ ≤ ½`, Neumann's series gives `‖M⁻¹ − X‖ ≤ 2δ‖X‖`. The norm is the largest row sum.

use num_complex::Complex64 as c64;

use super::Tuning;
use super::factor::real_parts;
use super::float::Stack;
use super::pivoted::scales;
use super::symmetry::Symmetry;
use crate::ball::{Enclosure, Mag};
use crate::job::{Error, Job, Result, require};
use crate::matrix::Skew;
use crate::vectors::add_product;

/// The bound is given only if its first term exceeds the rest by this power of two.
const LOG2_DOMINANCE: i64 = 3;
/// The rows of the residual that one thread takes at a time.
const STRIP_ROWS: usize = 64;
/// The matrix, a multiple of it, its inverse, and the work of the gradient.
const COPIES: f64 = 5.0;
/// Its square is far above what underflow can take from a double, and it is far below every rounding that matters.
const UNDERFLOW: f64 = 1e-150;

/// At least `|z|`.
fn modulus(z: c64) -> Mag {
    let bound = z.norm_sqr().sqrt() * (1.0 + 4.0 * f64::EPSILON) + UNDERFLOW;
    if bound.is_finite() { Mag::new(bound, 0) } else { Mag::INFINITY }
}

/// At least the largest row sum of a matrix that is stored by rows.
fn norm(matrix: &[c64], size: usize) -> Mag {
    matrix.chunks(size).map(|row| row.iter().copied().map(modulus).sum()).fold(Mag::ZERO, Mag::max)
}

/// About the inverse, with no bound. `None` if the matrix is singular in doubles.
fn rough_inverse(matrix: &[c64], size: usize, tuning: &Tuning, job: &Job) -> Result<Option<Vec<c64>>> {
    let stack = |matrix| Stack::new(matrix, 1, size, Symmetry::Upper, f64::EPSILON);
    let (sign, log): (c64, f64) = stack(matrix)?.pfaffians(tuning, job)?[0].sign_and_log();
    // The gradient is −Pf·A⁻¹. This multiple of the matrix has |Pf| = 1, which keeps that within the range of doubles.
    let factor = (-2.0 * log / size as f64).exp();
    if !(UNDERFLOW..1.0 / UNDERFLOW).contains(&factor) {
        return Ok(None);
    }
    let multiple: Vec<_> = matrix.iter().map(|entry| entry * factor).collect();
    let (gradient, scale) = (stack(&multiple)?.gradients(tuning, job)?.0, -factor / sign);
    Ok(Some(gradient.into_iter().map(|entry| entry * scale).collect()))
}

/// At least the norm of `XA − I` as doubles compute it.
fn residual(x: &[c64], a: &[c64], size: usize, job: &Job) -> Result<Mag> {
    let strips: Vec<_> = x.chunks(STRIP_ROWS * size).collect();
    let norms = job.map(strips.len(), 1, |k| {
        let (rows, mut product) = (strips[k].len() / size, vec![c64::ZERO; strips[k].len()]);
        add_product((&mut product, size), (strips[k], [size, 1]), (a, [size, 1]), [rows, size, size]);
        (0..rows).for_each(|i| product[i * size + k * STRIP_ROWS + i] -= 1.0);
        Ok(norm(&product, size))
    })?;
    Ok(norms.into_iter().fold(Mag::ZERO, Mag::max))
}

/// A bound on `|Pf(M + E)/Pf M − 1|` for every M within `midpoints`, and every skew E whose moduli are within `radii`.
///
/// It proves that `Pf M` is not 0, is nearly the least such bound, and takes O(n³) operations on doubles. There is none
/// if the matrix is too ill-conditioned for doubles, or if the radii are too large for their first order to decide.
///
/// # Errors
///
/// If the two matrices differ in size, or the job is cancelled or past its limits.
pub fn relative_change<T: Enclosure>(
    midpoints: &Skew<T>,
    radii: &Skew<Mag>,
    tuning: &Tuning,
    job: &Job,
) -> Result<Option<Mag>> {
    let size = midpoints.size();
    require(radii.size() == size, || "the midpoints and the radii differ in size".into())?;
    let is_bounded = |entry: &T| entry.radius().is_finite() && real_parts(entry).next().is_some();
    if size == 0 || size % 2 == 1 || !midpoints.entries().all(is_bounded) {
        return Ok(None);
    }
    job.admit(COPIES * (size * size * size_of::<c64>()) as f64, (size as f64).powi(3))?;
    let Some(scales) = scales(&|i, j| midpoints.upper(i, j), size, job)? else { return Ok(None) };

    // Scaling rows and columns of both M and E changes no ratio of Pfaffians. This brings every entry below 1.
    let excess = |(i, j): (usize, usize)| midpoints.upper(i, j).abs_upper().exponent() - scales[i] - scales[j];
    let largest = midpoints.places().map(excess).max().unwrap_or(0);
    let shift = |i: usize, j: usize| -largest - scales[i] - scales[j];
    let (mut matrix, mut row_radii) = (vec![c64::ZERO; size * size], vec![Mag::ZERO; size]);
    for (i, j) in midpoints.places() {
        let entry = midpoints.upper(i, j).clone().shifted(shift(i, j));
        let mut parts = real_parts(&entry).map(|part| part.mid().to_f64());
        let double = c64::new(parts.next().unwrap_or(0.0), parts.next().unwrap_or(0.0));
        (matrix[i * size + j], matrix[j * size + i]) = (double, -double);
        (row_radii[i], row_radii[j]) = (row_radii[i] + entry.radius(), row_radii[j] + entry.radius());
    }
    let inverse = match rough_inverse(&matrix, size, tuning, job) {
        Ok(Some(inverse)) => inverse,
        Ok(None) | Err(Error::Invalid(_)) => return Ok(None),
        Err(error) => return Err(error),
    };

    // Each part of a product's entry is a sum of 2n terms, in whatever order, so the entry errs by under 2(n + 1)ε of
    // |X||A|. Rounding M to doubles and subtracting I add less than 2ε of that, or of the residual itself.
    let rounding = Mag::new(2.0 * (size + 2) as f64 * f64::EPSILON, 0);
    let (inverse_norm, computed) = (norm(&inverse, size), residual(&inverse, &matrix, size, job)?);
    let unseen = norm(&matrix, size) * rounding + row_radii.into_iter().fold(Mag::ZERO, Mag::max);
    let delta = computed + computed * rounding + inverse_norm * unseen;
    if !inverse_norm.is_finite() || delta > Mag::pow2(-1) || !radii.entries().all(|radius| radius.is_finite()) {
        return Ok(None);
    }
    let inverse_error = (delta * inverse_norm).shifted(1);

    let scaled_radii = || radii.places().map(|(i, j)| (i * size + j, radii.upper(i, j).shifted(shift(i, j))));
    let first_order: Mag = scaled_radii().map(|(place, radius)| modulus(inverse[place]) * radius).sum();
    let frobenius = scaled_radii().map(|(_, radius)| radius * radius).sum::<Mag>().shifted(1).sqrt();
    // A skew matrix has the same sums in its columns as in its rows, so these bound its spectral norm.
    let beta = (inverse_norm + inverse_error) * frobenius;
    let rest = inverse_error * scaled_radii().map(|(_, radius)| radius).sum::<Mag>() + (beta * beta).shifted(-1);
    let is_sharp = beta <= Mag::pow2(-1) && rest.shifted(LOG2_DOMINANCE) <= first_order;
    Ok(is_sharp.then(|| (first_order + rest).exp_m1()))
}
