//! Elimination with pivoting that keeps a band as narrow as it is: O(n·b²) for `b` diagonals.
//!
//! To eliminate row a, walk along it with a *carrier*: the index of its largest entry so far. A multiple of the carrier,
//! at most 1 in size, is subtracted from each index that is passed, and clears its entry. At a larger entry that index
//! and the carrier change places. In the end row a meets only the carrier, and both are dropped. An index only ever
//! takes in indices that stood no further right than it does, so no row grows beyond the band. Bringing the largest
//! entry to the front at once, as for a dense matrix, would widen the band at every step.

use std::ops::{Add, Mul, Neg, Range};

use super::{Scalar, Scaled};
use crate::job::{Job, Result};
use crate::pfaffian::Tuning;
use crate::sparse::Sparse;
use crate::vectors::Vectors;

/// A machine number, or for matrices that leave their range, a [`Scaled`] one.
trait Number: Copy + Add<Output = Self> + Mul<Output = Self> + Neg<Output = Self> {
    const NOUGHT: Self;
    fn is_nought(self) -> bool;
    fn exceeds(self, other: Self) -> bool;
    fn reciprocal(self) -> Self;
    /// The pivot as a factor of the Pfaffian, unless underflow or overflow may have spoilt it.
    fn trusted(self) -> Option<Scaled>;
}

impl<T: Scalar> Number for T {
    const NOUGHT: T = T::ZERO;

    #[inline(always)]
    fn is_nought(self) -> bool {
        self == T::ZERO
    }

    #[inline(always)]
    fn exceeds(self, other: T) -> bool {
        self.size() > other.size()
    }

    fn reciprocal(self) -> T {
        self.inverse()
    }

    fn trusted(self) -> Option<Scaled> {
        (1.0 / T::SAFE..T::SAFE).contains(&self.size()).then(|| self.widen().into())
    }
}

impl Number for Scaled {
    const NOUGHT: Scaled = Scaled::ZERO;

    fn is_nought(self) -> bool {
        self.is_zero()
    }

    fn exceeds(self, other: Scaled) -> bool {
        !self.is_zero() && (other.is_zero() || self.over_power(other.exponent).size() > other.mantissa.size())
    }

    fn reciprocal(self) -> Scaled {
        Scaled { mantissa: self.mantissa.inverse(), exponent: -self.exponent }
    }

    fn trusted(self) -> Option<Scaled> {
        Some(self)
    }
}

/// `target += factor·source`, over the shorter of the two.
#[inline(always)]
fn add_multiple<N: Number>(target: &mut [N], factor: N, source: &[N]) {
    if !factor.is_nought() {
        target.iter_mut().zip(source).for_each(|(entry, &term)| *entry = *entry + factor * term);
    }
}

struct Band<'a, N> {
    /// `rows[i][k]` is the entry `[i, i + 1 + k]`. Only the rows that are being worked on are filled.
    rows: Vec<Vec<N>>,
    /// One past the last column of each row. They never decrease.
    ends: &'a [usize],
    /// The carrier's entry in each column after its own place, which is next to row a.
    carrier: Vec<N>,
    /// One past the last column in which that may differ from 0.
    carrier_end: usize,
}

impl<N: Number> Band<'_, N> {
    /// Subtracts `multipliers[k]` times the carrier from the `k`-th index of `passed`. The rows from `first` on are live.
    #[inline(always)]
    fn subtract_carrier(&mut self, first: usize, passed: Range<usize>, multipliers: &[N]) {
        for i in first..passed.start {
            add_multiple(&mut self.rows[i][passed.start - i - 1..], self.carrier[i], multipliers);
        }
        for (k, i) in passed.enumerate() {
            add_multiple(&mut self.rows[i], self.carrier[i], &multipliers[k + 1..]);
            add_multiple(&mut self.rows[i], -multipliers[k], &self.carrier[i + 1..self.carrier_end]);
        }
    }

    /// The carrier and the index `j` change places.
    #[inline(always)]
    fn exchange(&mut self, first: usize, j: usize) {
        for i in first..j {
            let entry = &mut self.rows[i][j - i - 1];
            (*entry, self.carrier[i]) = (-self.carrier[i], -*entry);
        }
        self.carrier[j] = -self.carrier[j];
        self.carrier_end = self.ends[j];
        self.carrier[j + 1..self.carrier_end].swap_with_slice(&mut self.rows[j]);
    }

    /// Eliminates the rows `a` and `a + 1`, and gives their factor of the Pfaffian.
    #[inline(always)]
    fn step(&mut self, a: usize) -> N {
        let (first, mut row) = (a + 2, std::mem::take(&mut self.rows[a]));
        let Some((&mut mut pivot, entries)) = row.split_first_mut() else { return N::NOUGHT };
        self.carrier[first..self.carrier_end.max(first)].fill(N::NOUGHT);
        self.carrier_end = self.ends[a + 1];
        self.carrier[first..self.carrier_end].copy_from_slice(&std::mem::take(&mut self.rows[a + 1]));
        let (mut start, mut is_odd) = (0, false);
        loop {
            let stop = (start..entries.len()).find(|&k| entries[k].exceeds(pivot)).unwrap_or(entries.len());
            if let Some(last) = (start..stop).rfind(|&k| !entries[k].is_nought()) {
                let (multipliers, inverse) = (&mut entries[start..=last], pivot.reciprocal());
                multipliers.iter_mut().for_each(|entry| *entry = *entry * inverse);
                self.subtract_carrier(first, first + start..first + last + 1, multipliers);
            }
            if stop == entries.len() {
                return if is_odd { -pivot } else { pivot };
            }
            self.exchange(first, first + stop);
            std::mem::swap(&mut pivot, &mut entries[stop]);
            (start, is_odd) = (stop, !is_odd);
        }
    }
}

/// The Pfaffian in numbers of the type `N`, unless they leave their range.
fn eliminate<T: Scalar, N: Number>(
    matrix: &Sparse<T>,
    ends: &[usize],
    convert: impl Fn(T) -> N,
    vectors: Vectors,
    job: &Job,
) -> Result<Option<Scaled>> {
    let size = matrix.size();
    let widths = || ends.iter().enumerate().map(|(i, end)| (end - i) as f64);
    let widest = widths().fold(0.0, f64::max);
    // A machine operation does about two products, and a scaled product takes about ten.
    let product_cost = if size_of::<N>() == size_of::<T>() { 0.5 } else { 10.0 };
    let products: f64 = widths().map(|width| width * width / 2.0).sum();
    job.admit((widest * widest + size as f64) * size_of::<N>() as f64 + 32.0 * size as f64, products * product_cost)?;

    let mut band = Band { rows: Vec::with_capacity(size), ends, carrier: vec![N::NOUGHT; size], carrier_end: 0 };
    let mut product = Scaled::ONE;
    for a in (0..size).step_by(2) {
        job.report(a, size)?;
        for (i, end) in ends[..ends[a]].iter().enumerate().skip(band.rows.len()) {
            job.check()?;
            band.rows.push(vec![N::NOUGHT; end - i - 1]);
            matrix.row(i).iter().for_each(|&(j, value)| band.rows[i][j - i - 1] = convert(value));
        }
        let pivot = vectors.run(
            #[inline(always)]
            || band.step(a),
        );
        let Some(factor) = pivot.trusted() else { return Ok(None) };
        product = product * factor;
        if product.is_zero() {
            break;
        }
    }
    Ok(Some(product))
}

/// The Pfaffian of a matrix with finite entries. Its cost follows the band that the order of the indices gives it.
///
/// # Errors
///
/// If the job is cancelled, or the work is past its limits.
pub fn sparse_pfaffian<T: Scalar>(matrix: &Sparse<T>, tuning: &Tuning, job: &Job) -> Result<Scaled> {
    if matrix.size() % 2 == 1 {
        return Ok(Scaled::ZERO);
    }
    let mut ends = Vec::with_capacity(matrix.size());
    for i in 0..matrix.size() {
        let own = matrix.row(i).last().map_or(i, |&(j, _)| j) + 1;
        ends.push(own.max(ends.last().copied().unwrap_or(0)));
    }
    let vectors = Vectors::new(tuning.vectors);
    let is_in_range = matrix.entries().all(|(_, _, value)| value.size() < T::SAFE);
    if is_in_range && let Some(value) = eliminate(matrix, &ends, |value| value, vectors, job)? {
        return Ok(value);
    }
    let scaled = eliminate(matrix, &ends, |value| Scaled::from(value.widen()), vectors, job)?;
    Ok(scaled.expect("scaled numbers have no range to leave"))
}
