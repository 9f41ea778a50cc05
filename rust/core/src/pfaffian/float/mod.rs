//! Floating-point Pfaffians and their gradients, by elimination with partial pivoting. Nothing here is certified.

mod abreast;
mod band;
mod elimination;
mod gradient;
mod panel;
mod room;
mod scalar;
mod scaled;
mod stack;

use std::sync::atomic::{AtomicBool, Ordering};

pub use band::sparse_pfaffian;
pub use scalar::Scalar;
pub use scaled::Scaled;
pub use stack::{Stack, average, not_finite};

use super::balance::{ABSENT, balance};
use super::symmetry::Symmetry;
use super::{Tuning, Wanted};
use crate::job::{Job, Result, require};
use crate::vectors::Vectors;
use elimination::Triangle;
use room::Upcoming;
use scaled::shifted;
use stack::Checked;

/// Parts of a bit in which entries are weighed for balancing.
const WEIGHT_UNIT: i64 = 256;
/// The entries of small matrices that one thread takes at a time.
const RUN_ENTRIES: usize = 1 << 18;

/// Exponents of 2 by which to divide rows and columns, so that the elimination stays within the range of floats.
/// `None` says that the pattern of zeros makes the Pfaffian 0.
fn balancing_scales<T: Scalar>(matrix: &Checked<T>, job: &Job) -> Result<Option<Vec<i64>>> {
    job.admit((matrix.size * matrix.size * (8 + size_of::<T>())) as f64, 0.0)?;
    let weight = |i, j| match matrix.upper(i, j).size() {
        0.0 => ABSENT,
        size => (size.log2() * WEIGHT_UNIT as f64) as i64,
    };
    let scales = balance(matrix.size, job, weight)?;
    Ok(scales.map(|scales| scales.iter().map(|scale| scale.div_euclid(WEIGHT_UNIT)).collect()))
}

/// Scales that bring every entry to about 1 or below, for a matrix that has no balancing ones.
fn row_scales<T: Scalar>(matrix: &Checked<T>) -> Vec<i64> {
    let row = |i: usize| (0..matrix.size).filter(move |&j| j != i).map(move |j| matrix.upper(i.min(j), i.max(j)));
    let scale = |largest: f64| if largest == 0.0 { 0 } else { (largest.log2() / 2.0) as i64 };
    (0..matrix.size).map(|i| scale(row(i).map(T::size).fold(0.0, f64::max))).collect()
}

fn require_no_overflow(size: f64) -> Result<()> {
    require(size.is_finite(), || "the elimination overflows; pass digits= for a certified value".into())
}

/// Eliminates a matrix of even size, and gives its Pfaffian and the scales that it was divided by.
/// It is taken as it is if the work then stays far inside the range of floats.
fn eliminate<T: Scalar>(matrix: &Checked<T>, work: &mut Triangle<T>, wanted: Wanted) -> Result<(Scaled, Vec<i64>)> {
    if matrix.largest < T::SAFE {
        work.fill(|i, row| matrix.copy_row(i, row))?;
        work.eliminate(Wanted::Value)?;
        if work.smallest_pivot > 1.0 / T::SAFE && work.product.mantissa.is_finite() {
            return Ok((work.product, vec![0; matrix.size]));
        }
    }
    let scales = match balancing_scales(matrix, work.job)? {
        Some(scales) => scales,
        None if wanted == Wanted::Gradient => row_scales(matrix),
        None => return Ok((Scaled::ZERO, Vec::new())),
    };
    work.fill(|i, row| {
        for (j, entry) in (i + 1..).zip(row) {
            *entry = T::narrow(shifted(matrix.upper(i, j).widen(), -scales[i] - scales[j]));
        }
    })?;
    work.eliminate(wanted)?;
    require_no_overflow(work.product.mantissa.size())?;
    Ok((Scaled { exponent: work.product.exponent + scales.iter().sum::<i64>(), ..work.product }, scales))
}

impl<T: Scalar> Stack<'_, T> {
    /// The Pfaffian of matrix `k`, by itself.
    fn pfaffian(&self, k: usize, work: &mut Triangle<T>) -> Result<Scaled> {
        work.upcoming = Upcoming::new(self.matrices(k + 1, 1));
        match self.checked(k, Vectors::new(work.tuning.vectors), work.job)? {
            None => Ok(Scaled::NAN),
            Some(_) if self.size % 2 == 1 => Ok(Scaled::ZERO),
            Some(matrix) => Ok(eliminate(&matrix, work, Wanted::Value)?.0),
        }
    }

    /// Writes the gradient of matrix `k` over zeros, and tells whether its largest entry is outside the type's range.
    fn gradient(&self, k: usize, work: &mut Triangle<T>, target: &mut [T]) -> Result<bool> {
        let Some(matrix) = self.checked(k, Vectors::new(work.tuning.vectors), work.job)? else {
            target.fill(Scaled::NAN.value());
            return Ok(false);
        };
        if self.size % 2 == 1 {
            return Ok(false);
        }
        let (_, scales) = eliminate(&matrix, work, Wanted::Gradient)?;
        gradient::write(work, &scales, target)
    }

    /// Refuses work of this many eliminations for each matrix, on this many copies of it, past the job's limits.
    fn admit(&self, eliminations: f64, copies: usize, result_bytes: usize, job: &Job) -> Result<()> {
        let at_once = self.count.div_ceil(self.run_length()).min(job.threads());
        let (count, size) = (self.count as f64, self.size as f64);
        let bytes = (at_once * copies * size_of::<T>()) as f64 * size * size + count * result_bytes as f64;
        // An elimination has n³/3 flops, and a machine operation does about ten.
        job.admit(bytes, count * eliminations * size.powi(3) / 30.0)
    }

    /// The number of matrices that one thread takes at a time.
    fn run_length(&self) -> usize {
        let run = RUN_ENTRIES / (self.size * self.size + 64) + 1;
        if run > abreast::LANES { run.next_multiple_of(abreast::LANES) } else { run }
    }

    /// The Pfaffian of each matrix. It depends neither on the other matrices nor on the threads.
    ///
    /// # Errors
    ///
    /// If a matrix is not finite or not as skew as was asked, its elimination overflows at every scale, the job is
    /// cancelled, or the work is past its limits.
    pub fn pfaffians(&self, tuning: &Tuning, job: &Job) -> Result<Vec<Scaled>> {
        self.admit(1.0, 1, 64, job)?;
        let (mut values, run) = (vec![Scaled::ZERO; self.count], self.run_length());
        job.for_chunks(&mut values, run, |index, values| {
            let mut memory = Vec::new();
            let mut work = Triangle::new(&mut memory, self.size, tuning, job);
            let mut found = abreast::pfaffians(self, index * run, values.len(), tuning).into_iter();
            for (value, k) in values.iter_mut().zip(index * run..) {
                *value = match found.next().flatten() {
                    Some(value) => value,
                    None => self.pfaffian(k, &mut work).map_err(|error| self.naming(k, error))?,
                };
            }
            Ok(())
        })?;
        Ok(values)
    }

    /// The matrices whose entry `[i, j]`, for `i < j`, is the derivative of the Pfaffian by that entry, stored as the
    /// stack is; and whether the largest entry of one of them is outside the range of its type.
    ///
    /// # Errors
    ///
    /// As for [`Stack::pfaffians`].
    pub fn gradients(&self, tuning: &Tuning, job: &Job) -> Result<(Vec<T>, bool)> {
        let (area, run) = (self.size * self.size, self.run_length());
        self.admit(3.0, 2, area * size_of::<T>(), job)?;
        let (mut gradients, has_escaped) = (vec![T::ZERO; self.count * area], AtomicBool::new(false));
        job.for_chunks(&mut gradients, run * area.max(1), |index, gradients| {
            let mut memory = Vec::new();
            let mut work = Triangle::new(&mut memory, self.size, tuning, job);
            for (target, k) in gradients.chunks_exact_mut(area).zip(index * run..) {
                if self.gradient(k, &mut work, target).map_err(|error| self.naming(k, error))? {
                    has_escaped.store(true, Ordering::Relaxed);
                }
            }
            Ok(())
        })?;
        Ok((gradients, has_escaped.into_inner()))
    }
}

/// The Pfaffians of `count` matrices of size `n`, stored one after another by rows, and skew up to rounding.
///
/// # Errors
///
/// As for [`Stack::new`] and [`Stack::pfaffians`].
pub fn pfaffians<T: Scalar>(stack: &[T], count: usize, n: usize, tuning: &Tuning, job: &Job) -> Result<Vec<Scaled>> {
    Stack::new(stack, count, n, Symmetry::Check, T::EPSILON)?.pfaffians(tuning, job)
}
