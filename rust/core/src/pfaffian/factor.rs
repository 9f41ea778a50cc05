//! Left-looking skew elimination: the Schur complement is never stored, each of its entries is one dot product.
//!
//! Eliminating `(a, b)` appends `l = S[a,i]/S[a,b]` and `v = S[b,i]` to the factor's row `i`. Then
//! `S[i,j] = A[i,j] + Σ (v_i·l_j − l_i·v_j)` over all pairs eliminated so far.

use rayon::prelude::*;

use super::Tuning;
use super::fixed::{FixedPoint, FixedRow};
use crate::ball::{Enclosure, Mag, ball_bytes, product_cost};
use crate::job::{Job, Result};
use crate::modular::BATCH;

/// A matrix as the function that gives its entry at `i < j`.
pub(super) type Upper<'a, 'b, T> = &'a (dyn Fn(usize, usize) -> &'b T + Sync);

/// Machine operations that make handing work to another thread worth while.
const GRAIN: f64 = 2e4;

/// What stays fixed through one computation.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub precision: u32,
    pub tuning: &'a Tuning,
    pub job: &'a Job,
}

impl Setting<'_> {
    /// Refuses an elimination of `block` of the `size` indices that is past the job's limits.
    pub fn admit(&self, size: usize, block: usize) -> Result<()> {
        let fixed = FixedPoint::entry_bytes(block, self.precision, self.tuning);
        let (n, k) = (size as f64, block as f64);
        let live = if 2.0 * k < n { k * (n - k) } else { n * n / 4.0 };
        let balls = (n * n + (n - k).powi(2)) / 2.0 + live;
        let bytes = balls * ball_bytes(self.precision) + live * fixed.unwrap_or(0.0) + 8.0 * k * k;
        let product = fixed.map_or(product_cost(self.precision), |bytes| bytes / 16.0);
        self.job.admit(bytes, (n.powi(3) - (n - k).powi(3)) / 6.0 * product + n * n * product_cost(self.precision))
    }
}

struct Row<T> {
    entries: Vec<T>,
    fixed: FixedRow,
}

/// A row, and the pair of entries that it has yet to take in.
type Extension<'a, T> = (&'a mut Row<T>, Option<(T, T)>);

pub(super) struct Factor<'a, 'b, T> {
    upper: Upper<'a, 'b, T>,
    setting: Setting<'a>,
    rows: Vec<Row<T>>,
    eliminated: usize,
    fixed: Option<FixedPoint>,
}

impl<'a, 'b, T: Enclosure> Factor<'a, 'b, T> {
    /// A factor with nothing eliminated yet, of which about `block` indices will be.
    pub fn new(upper: Upper<'a, 'b, T>, size: usize, block: usize, setting: Setting<'a>) -> Self {
        let Setting { precision, tuning, .. } = setting;
        let suits = T::zero().as_real().is_some() && FixedPoint::entry_bytes(block, precision, tuning).is_some();
        let rows = (0..size).map(|_| Row { entries: Vec::new(), fixed: FixedRow::default() }).collect();
        Factor { upper, setting, rows, eliminated: 0, fixed: suits.then(|| FixedPoint::new(precision, tuning)) }
    }

    /// How many items of this many products each to keep on one thread.
    fn grain(&self, products: usize) -> usize {
        (GRAIN / (products as f64 * product_cost(self.setting.precision))).ceil() as usize
    }

    fn direct_dot(&self, i: usize, j: usize) -> T {
        let (x, y) = (&self.rows[i].entries, &self.rows[j].entries);
        T::dot((0..self.eliminated).map(|k| (&x[k ^ 1], &y[k], k % 2 == 1)), self.setting.precision)
    }

    /// `S[i,j]` for each `j` of `columns` and, within it, each `i` of `rows`. No index may be in both.
    pub fn reduce(&self, rows: &[usize], columns: &[usize]) -> Result<Vec<T>> {
        let fixed = self.fixed.as_ref().filter(|_| self.eliminated > 0 && !columns.is_empty());
        let twisted: Vec<_> = fixed.iter().flat_map(|f| rows.iter().map(|&i| f.twisted(&self.rows[i].fixed))).collect();
        let batches: Vec<_> = columns.chunks(BATCH.div_ceil(rows.len())).collect();
        let products = if fixed.is_some() { 3 + self.eliminated / 16 } else { 1 + self.eliminated };
        let reduced = self.setting.job.map(batches.len(), self.grain(BATCH * products), |batch| {
            let pairs = batches[batch].iter().flat_map(|&j| twisted.iter().map(move |x| (x, &self.rows[j].fixed)));
            let mut fast = fixed.map_or(Vec::new(), |f| f.dots(&pairs.collect::<Vec<_>>())).into_iter();
            let entry = |(i, j): (usize, usize)| {
                let sum = fast.next().flatten().map_or_else(|| self.direct_dot(i, j), T::from_real);
                if i < j { sum.add((self.upper)(i, j)) } else { sum.sub((self.upper)(j, i)) }
            };
            Ok(batches[batch].iter().flat_map(|&j| rows.iter().map(move |&i| (i, j))).map(entry).collect::<Vec<_>>())
        })?;
        Ok(reduced.into_iter().flatten().collect())
    }

    /// The power of two to move from `v` to `l` so that both are alike against their rows' scales.
    fn evening_shift(&self, live: &[usize], pairs: &[(T, T)], inverse: &T) -> i64 {
        let scaled = live.iter().any(|&i| self.rows[i].fixed.ceiling.is_some());
        let (mut l, mut v) = (Mag::ZERO, Mag::ZERO);
        for (&i, (first, second)) in live.iter().zip(pairs) {
            if let Some(ceiling) = self.rows[i].fixed.ceiling.or((!scaled).then_some(0)) {
                (l, v) = (l.max(first.abs_upper().shifted(-ceiling)), v.max(second.abs_upper().shifted(-ceiling)));
            }
        }
        let l = l.times(inverse.abs_upper());
        if [l, v].iter().all(|size| size.is_finite() && !size.is_zero()) {
            (v.exponent() - l.exponent()) / 2
        } else {
            0
        }
    }

    /// Eliminates a pair `(a, b)`, given `S[a,b]` and `(S[a,i], S[b,i])` for each `i` of the increasing `live`.
    /// The rows of all other indices are dropped.
    pub fn eliminate(&mut self, pivot: &T, live: &[usize], pairs: Vec<(T, T)>) -> Result<()> {
        let inverse = pivot.recip();
        let shift = if self.fixed.is_some() { self.evening_shift(live, &pairs, &inverse) } else { 0 };
        let (inverse, grain) = (inverse.shifted(shift), self.grain(BATCH));
        let (mut wanted, mut work) = (live.iter().zip(pairs).peekable(), Vec::with_capacity(live.len()));
        for (i, row) in self.rows.iter_mut().enumerate() {
            match wanted.next_if(|&(&next, _)| next == i) {
                Some((_, pair)) => work.push((row, Some(pair))),
                None => *row = Row { entries: Vec::new(), fixed: FixedRow::default() },
            }
        }
        let (fixed, job) = (&self.fixed, self.setting.job);
        let extend = |batch: &mut [Extension<T>]| {
            for (row, pair) in batch.iter_mut() {
                row.entries.extend(pair.take().into_iter().flat_map(|(u, v)| [u.mul(&inverse), v.shifted(-shift)]));
            }
            if let Some(fixed) = fixed {
                let views = batch.iter_mut().map(|(row, _)| {
                    let entries = &row.entries;
                    (&mut row.fixed, |k: usize| entries[k].as_real().expect("only real rows are in fixed point"))
                });
                fixed.extend(&mut views.collect::<Vec<_>>());
            }
            job.check()
        };
        self.eliminated += 2;
        if work.len() <= grain * BATCH {
            return work.chunks_mut(BATCH / 2).try_for_each(extend);
        }
        work.par_chunks_mut(BATCH / 2).with_min_len(grain).with_max_len(2 * grain).try_for_each(extend)
    }

    /// The rows above the diagonal of the Schur complement on `indices`.
    pub fn complement(&self, indices: &[usize]) -> Result<Vec<Vec<T>>> {
        self.setting.job.map(indices.len(), 4, |k| self.reduce(&indices[k..=k], &indices[k + 1..]))
    }
}
