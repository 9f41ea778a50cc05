//! Elimination with pivoting, and what it gives: Pfaffians, Schur complements and inverses.

use super::Tuning;
use super::balance::{ABSENT, balance};
use super::factor::{Factor, Setting, Upper};
use super::fixed::Radii;
use super::sensitivity::relative_change;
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

/// A pair of indices `(a, b)` to eliminate, with `S[a,b]`, and `S[a,i]` and `S[b,i]` for the other live indices.
pub(super) struct Pivot<T> {
    pub value: T,
    /// Whether bringing the pair to the front changes the Pfaffian's sign.
    pub is_odd: bool,
    pub first: Vec<T>,
    pub second: Vec<T>,
}

impl<T: Enclosure> Pivot<T> {
    /// The largest scaled entry in the row of `live[place]`, among the indices that have a scale, if one is surely
    /// not 0. Its pair is taken out of `live`.
    pub fn take(factor: &mut Factor<T>, live: &mut Vec<usize>, place: usize, scales: &[i64]) -> Result<Option<Self>> {
        let a = live.remove(place);
        let mut first = factor.reduce(a, live)?;
        let candidates = live.iter().zip(&first).take_while(|&(&j, _)| j < scales.len());
        let sizes = candidates.map(|(&j, entry)| entry.abs_lower().shifted(-scales[j])).enumerate();
        let (position, largest) = sizes.fold((0, Mag::ZERO), |best, next| if next.1 > best.1 { next } else { best });
        if largest.is_zero() {
            live.insert(place, a);
            return Ok(None);
        }
        let (value, b) = (first.remove(position), live.remove(position));
        let second = factor.reduce_and_look_ahead(b, live)?;
        Ok(Some(Pivot { value, is_odd: (place + position) % 2 == 1, first, second }))
    }
}

/// Eliminates as many of the first `scales.len()` indices as have a pivot that is surely not 0.
/// Gives the signed product of the pivots and the indices left.
fn eliminate<T: Enclosure>(
    factor: &mut Factor<T>,
    size: usize,
    scales: &[i64],
    progress: Option<&Job>,
) -> Result<(T, Vec<usize>)> {
    let (mut product, mut live) = (T::from_int(1, 0), (0..size).collect::<Vec<_>>());
    while live.first().is_some_and(|&first| first < scales.len()) {
        progress.map_or(Ok(()), |job| job.report(size.pow(2) - live.len().pow(2), size.pow(2)))?;
        let Some(pivot) = Pivot::take(factor, &mut live, 0, scales)? else { break };
        factor.eliminate(&pivot.value, &live, &pivot.first, &pivot.second)?;
        product = product.mul(&pivot.value).negated_if(pivot.is_odd);
    }
    Ok((product, live))
}

/// Hadamard's bound, `|Pf|² = |det| ≤ Π ‖row‖`, after dividing row and column `i` by `2^scale(i)`.
pub(super) fn hadamard<T: Enclosure>(matrix: &Skew<T>, scale: impl Fn(usize) -> i64) -> Mag {
    let bound = |i: usize| {
        let sizes = (0..matrix.size()).map(|j| matrix.get(i, j).abs_upper().shifted(-scale(i) - scale(j)));
        sizes.fold(Mag::ZERO, |sum, size| sum.plus(size.times(size))).sqrt().sqrt().shifted(scale(i))
    };
    (0..matrix.size()).map(bound).fold(Mag::pow2(0), Mag::times)
}

pub(super) fn pivoted<T: Enclosure>(upper: Upper<T>, size: usize, setting: Setting, report: bool) -> Result<T> {
    match size {
        0 => return Ok(T::from_int(1, setting.precision)),
        2 => return Ok(upper(0, 1).clone()),
        _ if size % 2 == 1 => return Ok(T::from_int(0, setting.precision)),
        _ => {}
    }
    let Some(scales) = scales(upper, size, setting.job)? else { return Ok(T::from_int(0, setting.precision)) };
    let mut factor = Factor::new(upper, size, size, Radii::Propagated, setting);
    let (product, left) = eliminate(&mut factor, size, &scales, report.then_some(setting.job))?;
    if left.is_empty() {
        return Ok(product);
    }
    let bound = hadamard(&Skew::from_upper_rows(factor.complement(&left)?)?, |k| scales[left[k]]);
    Ok(T::around_zero(product.abs_upper().times(bound), setting.precision))
}

/// Refuses a Pfaffian that is past the job's limits, so that its matrix need not be built first.
///
/// # Errors
///
/// If the estimated memory or work is past the job's limits.
pub fn admit(size: usize, precision: u32, tuning: &Tuning, job: &Job) -> Result<()> {
    Setting { precision, tuning, job }.admit(size, size)
}

/// The Pfaffian, in O(n³), at the working precision of the entries.
///
/// # Errors
///
/// If the job is cancelled, or the work is past its limits.
pub fn pfaffian<T: Enclosure>(matrix: &Skew<T>, tuning: &Tuning, job: &Job) -> Result<T> {
    let setting = Setting { precision: matrix.precision(), tuning, job };
    setting.admit(matrix.size(), matrix.size())?;
    pivoted(&|i, j| matrix.upper(i, j), matrix.size(), setting, true)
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
        let error = central.abs_upper().times(change);
        return Ok(central.widened(error));
    }
    let direct = pfaffian(matrix, tuning, job)?;
    let Some(scales) = scales(&|i, j| midpoints.upper(i, j), size, job)?.filter(|_| size.is_multiple_of(2)) else {
        return Ok(direct);
    };
    let inverse = inverse(&midpoints, tuning, job)?;
    let row_sum = |entry: &dyn Fn(usize) -> Mag| (0..size).map(entry).fold(Mag::ZERO, Mag::plus);
    let norms = row_sum(&|j| {
        let inverse_column = row_sum(&|i| inverse.get(i, j).abs_upper().shifted(scales[i]));
        inverse_column.times(row_sum(&|k| matrix.get(j, k).radius().shifted(-scales[k])))
    });
    let (central, change) = (pfaffian(&midpoints, tuning, job)?, norms.exp_m1());
    // Below 1 the determinant stays off 0 on the way from M to M + E, so the root keeps its sign.
    let error = if change < Mag::pow2(0) { central.abs_upper().times(change) } else { Mag::INFINITY };
    Ok(if error.plus(central.radius()) < direct.radius() { central.widened(error) } else { direct })
}

/// `D + Bᵀ A⁻¹ B` for the matrix `[[A, B], [−Bᵀ, D]]` whose block `A` has size `block`.
/// The radii are infinite if `A` may be singular.
///
/// # Errors
///
/// If the block is larger than the matrix, the job is cancelled, or the work is past its limits.
pub fn schur_complement<T: Enclosure>(matrix: &Skew<T>, block: usize, tuning: &Tuning, job: &Job) -> Result<Skew<T>> {
    let (size, setting) = (matrix.size(), Setting { precision: matrix.precision(), tuning, job });
    require(block <= size, || format!("a matrix of size {size} has no block of size {block}"))?;
    setting.admit(size, block)?;
    let upper = |i, j| matrix.upper(i, j);
    if let Some(scales) = scales(&upper, block, job)? {
        let mut factor = Factor::new(&upper, size, block, Radii::Propagated, setting);
        let (_, left) = eliminate(&mut factor, size, &scales, Some(job))?;
        if left.len() == size - block {
            return Skew::from_upper_rows(factor.complement(&left)?);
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
    Setting { precision: matrix.precision(), tuning, job }.admit(2 * size, size)?;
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
