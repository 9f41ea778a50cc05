//! Elimination with pivoting, and what it gives: Pfaffians, Schur complements and inverses.

use super::balance::{ABSENT, balance};
use super::factor::{Factor, Setting, Upper};
use super::sensitivity::relative_change;
use super::{Tuning, Wanted};
use crate::ball::{Enclosure, Mag};
use crate::job::{Job, Result, require};
use crate::matrix::Skew;

/// Scales within this many bits of each other are noise, and would only blur the choice of pivots.
const EVEN_SPREAD: i64 = 6;

/// The exponents by which to scale rows and columns; `None` if the pattern of zeros makes the Pfaffian 0.
pub(super) fn scales<T: Enclosure>(upper: Upper<T>, size: usize, job: &Job) -> Result<Option<Vec<i64>>> {
    let weight = |i, j| if upper(i, j).is_zero() { ABSENT } else { upper(i, j).abs_upper().exponent().min(1 << 40) };
    Ok(balance(size, job, weight)?.map(|scales| {
        let spread = scales.iter().max().zip(scales.iter().min()).map_or(0, |(high, low)| high - low);
        if spread <= EVEN_SPREAD { vec![0; size] } else { scales }
    }))
}

/// Eliminates among the first `scales.len()` indices, with the largest scaled entry of each row as its pivot.
/// A pivot must surely not be 0. For the gradient it stops short of the last pair.
/// Gives the signed product of the pivots, and the indices left.
pub(super) fn eliminate<T: Enclosure>(factor: &mut Factor<T>, scales: &[i64], goal: Wanted) -> Result<(T, Vec<usize>)> {
    let (size, block) = (factor.size(), scales.len());
    // So many indices are left if every row has a pivot.
    let spared = size - block + if goal == Wanted::Gradient { 2 } else { 0 };
    let (mut product, mut live) = (T::one(), (0..size).collect::<Vec<_>>());
    // The rows that were passed over stay at the head of `live`.
    let mut passed = 0;
    while live.len() > spared && live.get(passed).is_some_and(|&a| a < block) {
        factor.setting.report(live.len() - spared, size - spared)?;
        let a = live.remove(passed);
        let mut first = factor.reduce(a, &live)?;
        let candidates = live.iter().zip(&first).take_while(|&(&j, _)| j < block);
        let sizes = candidates.map(|(&j, entry)| entry.abs_lower().shifted(-scales[j])).enumerate();
        let (position, largest) = sizes.fold((0, Mag::ZERO), |best, next| if next.1 > best.1 { next } else { best });
        if largest.is_zero() {
            live.insert(passed, a);
            passed += 1;
            match goal {
                Wanted::Value => break,
                Wanted::Gradient => continue,
            }
        }
        let (pivot, b) = (first.remove(position), live.remove(position));
        let second = factor.reduce_and_look_ahead(b, &live)?;
        factor.eliminate(&pivot, &live, &first, &second)?;
        product = product.mul(&pivot).negated_if((passed + position) % 2 == 1);
    }
    Ok((product, live))
}

/// Hadamard's bound, `|Pf|² = |det| ≤ Π ‖row‖`, after dividing row and column `i` by `2^scale(i)`.
fn hadamard<T: Enclosure>(matrix: &Skew<T>, scale: impl Fn(usize) -> i64) -> Mag {
    let bound = |i: usize| {
        let sizes = (0..matrix.size()).map(|j| matrix.get(i, j).abs_upper().shifted(-scale(i) - scale(j)));
        sizes.map(|size| size * size).sum::<Mag>().sqrt().sqrt().shifted(scale(i))
    };
    (0..matrix.size()).map(bound).product()
}

pub(super) fn pivoted<T: Enclosure>(upper: Upper<T>, size: usize, setting: Setting) -> Result<T> {
    match size {
        0 => return Ok(T::from_int(1, setting.precision)),
        2 => return Ok(upper(0, 1).clone()),
        _ if size % 2 == 1 => return Ok(T::from_int(0, setting.precision)),
        _ => {}
    }
    let Some(scales) = scales(upper, size, setting.job)? else { return Ok(T::from_int(0, setting.precision)) };
    let mut factor = Factor::new(upper, size, size, setting);
    let (product, left) = eliminate(&mut factor, &scales, Wanted::Value)?;
    if left.is_empty() {
        return Ok(product);
    }
    let bound = hadamard(&factor.complement(&left)?, |k| scales[left[k]]);
    Ok(T::around_zero(product.abs_upper() * bound, setting.precision))
}

/// Refuses a Pfaffian that is past the job's limits, so that its matrix need not be built first.
///
/// # Errors
///
/// If the estimated memory or work is past the job's limits.
pub fn admit(size: usize, precision: u32, tuning: &Tuning, job: &Job) -> Result<()> {
    Setting::admitted(size, size, precision, tuning, job).map(drop)
}

/// The Pfaffian, in O(n³), at the working precision of the entries.
///
/// # Errors
///
/// If the job is cancelled, or the work is past its limits.
pub fn pfaffian<T: Enclosure>(matrix: &Skew<T>, tuning: &Tuning, job: &Job) -> Result<T> {
    let setting = Setting::admitted(matrix.size(), matrix.size(), matrix.precision(), tuning, job)?;
    pivoted(&|i, j| matrix.upper(i, j), matrix.size(), setting)
}

/// The Pfaffian of entries whose radii, unlike roundings, no higher precision would shrink.
///
/// Elimination widens radii by about a bit a row. Here the midpoints M go through it alone, and the radii E
/// enter once: by [`relative_change`] if that has a bound, and otherwise through an inverse in balls, as
/// `(Pf(M+E)/Pf M)² = det(I + M⁻¹E)` is within `exp(Σ ‖row of M⁻¹E‖) − 1` of 1.
///
/// # Errors
///
/// If the job is cancelled, or the work is past its limits.
pub fn pfaffian_of_measured<T: Enclosure>(matrix: &Skew<T>, tuning: &Tuning, job: &Job) -> Result<T> {
    let size = matrix.size();
    admit(size, matrix.precision(), tuning, job)?;
    let midpoints = Skew::compute(size, job, |i, j| matrix.upper(i, j).midpoint())?;
    let radii = Skew::from_fn(size, |i, j| matrix.upper(i, j).radius());
    if size >= tuning.residue_size
        && let Some(change) = relative_change(&midpoints, &radii, tuning, job)?
    {
        let central = pfaffian(&midpoints, tuning, job)?;
        let error = central.abs_upper() * change;
        return Ok(central.widened(error));
    }
    let direct = pfaffian(matrix, tuning, job)?;
    let Some(scales) = scales(&|i, j| midpoints.upper(i, j), size, job)?.filter(|_| size.is_multiple_of(2)) else {
        return Ok(direct);
    };
    let inverse = inverse(&midpoints, tuning, job)?;
    let row_sum = |entry: &dyn Fn(usize) -> Mag| (0..size).map(entry).sum::<Mag>();
    let norms = row_sum(&|j| {
        let inverse_column = row_sum(&|i| inverse.get(i, j).abs_upper().shifted(scales[i]));
        inverse_column * row_sum(&|k| matrix.get(j, k).radius().shifted(-scales[k]))
    });
    let (central, change) = (pfaffian(&midpoints, tuning, job)?, norms.exp_m1());
    // Below 1 the determinant stays off 0 on the way from M to M + E, so the root keeps its sign.
    let error = if change < Mag::ONE { central.abs_upper() * change } else { Mag::INFINITY };
    Ok(if error + central.radius() < direct.radius() { central.widened(error) } else { direct })
}

/// `D + Bᵀ A⁻¹ B` for the matrix `[[A, B], [−Bᵀ, D]]` whose block `A` has size `block`.
/// The radii are infinite if `A` may be singular.
///
/// # Errors
///
/// If the block is larger than the matrix, the job is cancelled, or the work is past its limits.
pub fn schur_complement<T: Enclosure>(matrix: &Skew<T>, block: usize, tuning: &Tuning, job: &Job) -> Result<Skew<T>> {
    let size = matrix.size();
    require(block <= size, || format!("a matrix of size {size} has no block of size {block}"))?;
    let setting = Setting::admitted(size, block, matrix.precision(), tuning, job)?;
    let upper = |i, j| matrix.upper(i, j);
    if let Some(scales) = scales(&upper, block, job)? {
        let mut factor = Factor::new(&upper, size, block, setting);
        let (_, left) = eliminate(&mut factor, &scales, Wanted::Value)?;
        if left.len() == size - block {
            return factor.complement(&left);
        }
    }
    Ok(Skew::from_fn(size - block, |_, _| T::around_zero(Mag::INFINITY, setting.precision)))
}

/// The inverse; its radii are infinite if the matrix may be singular.
///
/// # Errors
///
/// If the job is cancelled, or the work is past its limits.
pub fn inverse<T: Enclosure>(matrix: &Skew<T>, tuning: &Tuning, job: &Job) -> Result<Skew<T>> {
    let size = matrix.size();
    Setting::admitted(2 * size, size, matrix.precision(), tuning, job)?;
    schur_complement(&bordered_by_identity(matrix, job)?, size, tuning, job)
}

/// `[[A, I], [−I, 0]]`.
pub(super) fn bordered_by_identity<T: Enclosure>(matrix: &Skew<T>, job: &Job) -> Result<Skew<T>> {
    let size = matrix.size();
    Skew::compute(2 * size, job, |i, j| match j < size {
        true => matrix.upper(i, j).clone(),
        false => T::from_int((j == i + size).into(), 0),
    })
}
