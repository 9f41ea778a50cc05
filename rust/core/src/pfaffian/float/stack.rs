//! A stack of dense matrices as the user gave them: checked for skew-symmetry, and read above the diagonal.

use std::cmp::max_by;
use std::sync::OnceLock;

use super::Scalar;
use crate::job::{Error, Job, Result, require};
use crate::pfaffian::symmetry::{Mismatch, Symmetry};
use crate::vectors::Vectors;

/// Rows that are held against their mirror images together, so that those share cache lines.
const BAND: usize = 8;
/// Rows that one thread checks at a time.
const SHARE: usize = 32 * BAND;

/// Square matrices of one size, stored one after another by rows.
pub struct Stack<'a, T> {
    entries: &'a [T],
    pub(super) count: usize,
    pub(super) size: usize,
    pub(super) symmetry: Symmetry,
    pub(super) epsilon: f64,
    checks_finite: bool,
    /// The size of the largest entry of all, which is looked for only if some matrix's own is too small.
    largest: OnceLock<f64>,
}

/// One matrix of a stack that has passed the check.
pub(super) struct Checked<'a, T> {
    entries: &'a [T],
    pub size: usize,
    is_averaged: bool,
    /// About the size of its largest entry.
    pub largest: f64,
}

/// `(above − below)/2`, which neither overflows nor changes a pair that already cancels.
#[inline]
pub fn average<T: Scalar>(above: T, below: T) -> T {
    let half = T::narrow(0.5.into());
    if above == -below { above } else { above * half - below * half }
}

impl<T: Scalar> Checked<'_, T> {
    /// The entry at `i < j`.
    #[inline]
    pub fn upper(&self, i: usize, j: usize) -> T {
        let above = self.entries[i * self.size + j];
        if self.is_averaged { average(above, self.entries[j * self.size + i]) } else { above }
    }

    /// Sets `row` to the entries to the right of the diagonal in row `i`.
    #[inline]
    pub fn copy_row(&self, i: usize, row: &mut [T]) {
        if self.is_averaged {
            row.iter_mut().zip(i + 1..).for_each(|(entry, j)| *entry = self.upper(i, j));
        } else {
            row.copy_from_slice(&self.entries[i * self.size + i + 1..(i + 1) * self.size]);
        }
    }
}

/// The largest `|a[i,j]|` and `|a[i,j] + a[j,i]|` in the `SHARE` rows from `first` on, the latter for `i ≤ j`.
#[inline(always)]
fn survey<T: Scalar>(matrix: &[T], n: usize, first: usize) -> (f64, f64) {
    let end = n.min(first + SHARE);
    // This pass reads in order, and so brings the matrix from memory far sooner than the next one would.
    let largest = largest_size(&matrix[first * n..end * n]);
    let (mut asymmetry, whole) = ([0.0; BAND], end - end % BAND);
    for top in (first..whole).step_by(BAND) {
        let band = &matrix[top * n..][..BAND * n];
        for j in top..n {
            let mirrors = &matrix[j * n + top..][..BAND];
            for k in 0..BAND {
                asymmetry[k] = larger((band[k * n..][..n][j] + mirrors[k]).size(), asymmetry[k]);
            }
        }
    }
    let rest = (whole..end).flat_map(|i| (i..n).map(move |j| (matrix[i * n + j] + matrix[j * n + i]).size()));
    (largest, rest.chain(asymmetry).fold(0.0, f64::max))
}

/// The size of the largest entry above the diagonal in those rows; not finite if some entry is not.
#[inline(always)]
fn largest_above<T: Scalar>(matrix: &[T], n: usize, first: usize) -> f64 {
    let mut largest = 0.0;
    for i in first..n.min(first + SHARE) {
        largest = max_by(largest, largest_size(&matrix[i * n + i + 1..(i + 1) * n]), f64::total_cmp);
    }
    largest
}

/// `b` if either is NaN. Unlike `f64::max`, it is one instruction.
#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The size of the largest entry; not finite if some entry is not.
#[inline(always)]
pub(super) fn largest_size<T: Scalar>(entries: &[T]) -> f64 {
    // As integers, sizes keep their order, NaN comes last, and the maximum can be taken on vectors.
    let mut largest = 0;
    for entry in entries {
        largest = (entry.size().to_bits() as i64).max(largest);
    }
    f64::from_bits(largest as u64)
}

/// The error for an entry that is NaN or infinite.
pub fn not_finite(i: usize, j: usize) -> Error {
    Error::Invalid(format!("entry [{i}, {j}] is NaN or infinite"))
}

impl<'a, T: Scalar> Stack<'a, T> {
    /// `count` matrices of this size. `epsilon` is the relative spacing of the type that they were computed in.
    ///
    /// # Errors
    ///
    /// If there are not `count · size²` entries.
    pub fn new(entries: &'a [T], count: usize, size: usize, symmetry: Symmetry, epsilon: f64) -> Result<Self> {
        require(size.checked_mul(size).and_then(|area| area.checked_mul(count)) == Some(entries.len()), || {
            format!("{} numbers are not {count} matrices of size {size}", entries.len())
        })?;
        Ok(Stack { entries, count, size, symmetry, epsilon, checks_finite: true, largest: OnceLock::new() })
    }

    /// With `false`, a matrix in which NaN or an infinity is read is no error: its results are NaN.
    pub fn check_finite(self, checks_finite: bool) -> Self {
        Stack { checks_finite, ..self }
    }

    /// The entries of `count` matrices from `first` on, or of as many as there are.
    #[inline(always)]
    pub(super) fn matrices(&self, first: usize, count: usize) -> &'a [T] {
        let area = self.size * self.size;
        &self.entries[first.min(self.count) * area..(first + count).min(self.count) * area]
    }

    /// Matrix `k`, if it is as skew as was asked. `None` is for one that is not finite, where that is allowed.
    pub(super) fn checked(&self, k: usize, vectors: Vectors, job: &Job) -> Result<Option<Checked<'a, T>>> {
        let (n, entries, is_upper) = (self.size, self.matrices(k, 1), self.symmetry == Symmetry::Upper);
        let survey_from = |first: usize| {
            vectors.run_widest(
                #[inline(always)]
                |_| if is_upper { (largest_above(entries, n, first), 0.0) } else { survey(entries, n, first) },
            )
        };
        let shares = job.map(n.div_ceil(SHARE), 1, |k| Ok(survey_from(k * SHARE)))?.into_iter();
        let (largest, asymmetry) = shares.fold((0.0, 0.0), |a, b| (max_by(a.0, b.0, f64::total_cmp), b.1.max(a.1)));
        if !largest.is_finite() {
            let is_faulty = |k: &usize| !entries[*k].size().is_finite() && (!is_upper || k / n < k % n);
            let place = self.checks_finite.then(|| (0..n * n).find(is_faulty)).flatten();
            return place.map_or(Ok(None), |k| Err(not_finite(k / n, k % n)));
        }
        let is_averaged = asymmetry != 0.0 && self.needs_average(entries, largest, asymmetry)?;
        Ok(Some(Checked { entries, size: n, is_averaged, largest: largest.max(asymmetry) }))
    }

    fn needs_average(&self, matrix: &[T], largest: f64, asymmetry: f64) -> Result<bool> {
        if self.symmetry == Symmetry::Average {
            return Ok(true);
        }
        let (n, mismatch) = (self.size, Mismatch { log2_size: asymmetry.log2(), epsilon: self.epsilon });
        if !mismatch.is_rounding(largest.log2()) {
            let sizes = || (0..self.count).map(|k| largest_size(self.matrices(k, 1))).filter(|size| size.is_finite());
            let largest_of_all = self.largest.get_or_init(|| sizes().fold(0.0, f64::max));
            let is_worst = |k: &usize| (matrix[*k] + matrix[k % n * n + k / n]).size() == asymmetry;
            let place = || (0..n * n).find(is_worst).map_or((0, 0), |k| (k / n, k % n));
            mismatch.check(mismatch.scale_in_stack(largest.log2(), largest_of_all.log2()), place)?;
        }
        Ok(!mismatch.is_negligible(largest.log2()))
    }

    /// An error about matrix `k`, with its name if there are others.
    pub(super) fn naming(&self, k: usize, error: Error) -> Error {
        match error {
            Error::Invalid(cause) if self.count > 1 => Error::Invalid(format!("matrix {k} of the stack: {cause}")),
            other => other,
        }
    }
}
