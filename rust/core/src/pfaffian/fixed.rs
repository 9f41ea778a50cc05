//! Rows of the elimination's factor in fixed point, held as residues.
//!
//! Each row has its own scale. A product is taken here only where fixed point costs next to no accuracy;
//! the others are left to the ball dot product, so bad scaling costs time and never bits.

use std::sync::Arc;

use super::Tuning;
use super::bounds::{RowBounds, product_radius};
use crate::ball::{Ball, Mag};
use crate::field::Field;
use crate::modular::{BATCH, Basis, CHUNK, MAX_BITS, Product};
use crate::vectors::{Group, Vectors};

/// Bits of fixed point beyond the working precision. They leave a row room to grow, and cover the sum of its errors.
const EXTRA_BITS: usize = 32;
/// Of those, and of the bits that a basis has to spare, this many are never given to growth.
const RESERVED_BITS: i64 = 20;

#[derive(Default)]
pub(super) struct FixedRow {
    /// Every entry is below `2^ceiling`; `None` while all are 0.
    ceiling: Option<i64>,
    chunks: Vec<Vec<Group>>,
    pub bounds: RowBounds,
}

/// A row of the factor, as balls and in fixed point.
#[derive(Clone, Copy)]
pub(super) struct RowView<'a> {
    pub balls: &'a [Ball],
    pub fixed: &'a FixedRow,
}

/// Whether the radii of the factor's entries go into the products.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Radii {
    Propagated,
    /// A product holds that of the midpoints.
    Ignored,
}

pub(super) struct FixedPoint {
    basis: Arc<Basis>,
    vectors: Vectors,
    precision: u32,
    radii: Radii,
    /// Bits that a row may grow before it is converted again.
    slack: i64,
}

impl FixedPoint {
    /// Midpoints fill whole limbs, and fixed point serves only if it keeps as many bits as they do.
    fn bits(precision: u32) -> usize {
        (precision as usize).next_multiple_of(64) + EXTRA_BITS
    }

    /// The bytes that one entry takes, if a matrix of this size and precision is held in fixed point.
    pub fn entry_bytes(size: usize, precision: u32, tuning: &Tuning) -> Option<f64> {
        // A product has twice the bits, and each 28 of them take a residue of 4 bytes.
        let bits = Self::bits(precision);
        (size >= tuning.residue_size && bits <= MAX_BITS).then_some(bits as f64 * 2.0 / 7.0 + 48.0)
    }

    pub fn new(precision: u32, radii: Radii, tuning: &Tuning) -> Self {
        let needed = if radii == Radii::Ignored { precision as usize + EXTRA_BITS } else { Self::bits(precision) };
        let basis = Basis::shared(needed);
        let spare = (basis.bits - needed) as i64;
        let slack = EXTRA_BITS as i64 - RESERVED_BITS + spare / 2;
        FixedPoint { basis, vectors: Vectors::new(tuning.vectors), precision, radii, slack }
    }

    /// Takes in the last two balls of each of one or two rows.
    pub fn extend(&self, rows: &mut [(&mut FixedRow, &[Ball])]) {
        let mut new = [None; BATCH];
        for (index, (row, balls)) in rows.iter_mut().enumerate() {
            row.bounds.extend(balls, self.radii == Radii::Propagated);
            if !row.bounds.norm.is_finite() {
                continue;
            }
            row.chunks.resize_with(balls.len().div_ceil(CHUNK), || vec![Group::default(); CHUNK * self.basis.groups()]);
            let (earlier, pair) = balls.split_at(balls.len() - 2);
            let exponent = pair[0].exponent().max(pair[1].exponent());
            if exponent > row.ceiling.unwrap_or(Mag::ZERO.exponent()) {
                self.raise_ceiling(row, earlier, exponent + self.slack);
            }
            for (k, ball) in pair.iter().enumerate() {
                new[2 * index + k] = row.ceiling.map(|ceiling| (ball, ceiling));
            }
        }
        self.basis.encode(self.vectors, new, |b, residues| {
            let (row, balls) = &mut rows[b / 2];
            row.store(balls.len() - 2 + b % 2, residues);
        });
    }

    /// Converts the row's balls again, for a higher ceiling.
    fn raise_ceiling(&self, row: &mut FixedRow, balls: &[Ball], ceiling: i64) {
        let were_all_zero = row.ceiling.replace(ceiling).is_none();
        for (index, batch) in balls.chunks(BATCH).enumerate().filter(|_| !were_all_zero) {
            let numbers = std::array::from_fn(|b| batch.get(b).map(|ball| (ball, ceiling)));
            self.basis.encode(self.vectors, numbers, |b, residues| row.store(index * BATCH + b, residues));
        }
    }

    /// The row with each pair of entries `(l, v)` replaced by `(v, −l)`.
    pub fn twisted(&self, row: &FixedRow) -> FixedRow {
        let mut chunks = row.chunks.clone();
        for (group, residues) in chunks.iter_mut().flat_map(|chunk| chunk.chunks_exact_mut(CHUNK).enumerate()) {
            for pair in residues.as_chunks_mut().0 {
                *pair = [pair[1], self.basis.negated(group, &pair[0])];
            }
        }
        FixedRow { ceiling: row.ceiling, chunks, bounds: row.bounds.twisted() }
    }

    /// The unit's exponent and the radius of `x·y`, if fixed point serves for it.
    #[inline(always)]
    fn scale(&self, x: RowView, y: RowView, tolerated: Mag) -> Option<(i64, Mag)> {
        let (x_bounds, y_bounds) = (&x.fixed.bounds, &y.fixed.bounds);
        if !x_bounds.norm.is_finite() || !y_bounds.norm.is_finite() {
            return None;
        }
        let (x_unit, y_unit) = (x.fixed.ceiling? - self.basis.bits as i64, y.fixed.ceiling? - self.basis.bits as i64);
        // Cutting toward zero moves an entry by less than its row's unit and never enlarges it.
        let cut = x_bounds.norm.shifted(y_unit).plus(y_bounds.norm.shifted(x_unit));
        if self.radii == Radii::Ignored {
            return Some((x_unit + y_unit, cut));
        }
        let hides_the_cut = |radius: Mag| cut.exponent() <= radius.max(tolerated).exponent();
        let (bound, is_tight) = x_bounds.product_radius(y_bounds);
        // The tight radius is slow to find, and cannot hide a cut that a larger bound does not.
        let radius = if is_tight || !hides_the_cut(bound) { bound } else { product_radius(x.balls, y.balls) };
        hides_the_cut(radius).then(|| (x_unit + y_unit, radius.plus(cut)))
    }

    /// Calls `take(k, product)` with the dot product of the twisted `x` and each of `count` rows, in any order.
    /// `row(k)` is the row, and a radius that the product will get anyway. The product is `None` where fixed point
    /// would lose accuracy.
    pub fn dots<'a>(
        &self,
        x: RowView,
        count: usize,
        row: &dyn Fn(usize) -> (RowView<'a>, Mag),
        take: &mut dyn FnMut(usize, Option<Ball>),
    ) {
        let (mut places, mut batch) = ([0; BATCH], Vec::with_capacity(BATCH));
        for k in 0..count {
            let (y, tolerated) = row(k);
            let scale = self.vectors.run(
                #[inline(always)]
                || self.scale(x, y, tolerated),
            );
            match scale {
                Some((exponent, radius)) => {
                    places[batch.len()] = k;
                    batch.push(Product { row: &y.fixed.chunks, exponent, radius });
                }
                None if x.fixed.bounds.norm.is_zero() || y.fixed.bounds.norm.is_zero() => take(k, Some(Ball::zero())),
                None => take(k, None),
            }
            if batch.len() == BATCH || (k + 1 == count && !batch.is_empty()) {
                let take = |b: usize, ball| take(places[b], Some(ball));
                self.basis.dots(self.vectors, &x.fixed.chunks, &batch, x.balls.len(), self.precision, take);
                batch.clear();
            }
        }
    }
}

impl FixedRow {
    /// Sets the residues of entry `k`, one group of primes after another.
    #[inline]
    fn store(&mut self, k: usize, residues: &[Group]) {
        let places = self.chunks[k / CHUNK].chunks_exact_mut(CHUNK);
        places.zip(residues).for_each(|(place, group)| place[k % CHUNK] = *group);
    }
}
