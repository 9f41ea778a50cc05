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

pub(super) struct FixedPoint {
    basis: Arc<Basis>,
    vectors: Vectors,
    precision: u32,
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

    pub fn new(precision: u32, tuning: &Tuning) -> Self {
        let basis = Basis::shared(Self::bits(precision));
        let spare = (basis.bits - Self::bits(precision)) as i64;
        let slack = EXTRA_BITS as i64 - RESERVED_BITS + spare / 2;
        FixedPoint { basis, vectors: Vectors::new(tuning.vectors), precision, slack }
    }

    /// Takes in the last two balls of each row.
    pub fn extend(&self, rows: &mut [(&mut FixedRow, &[Ball])]) {
        let mut pending = Vec::with_capacity(2 * rows.len());
        for (index, (row, balls)) in rows.iter_mut().enumerate() {
            row.bounds.extend(balls);
            if !row.bounds.norm.is_finite() {
                continue;
            }
            row.chunks.resize_with(balls.len().div_ceil(CHUNK), || vec![Group::default(); CHUNK * self.basis.groups()]);
            let mut first = balls.len() - 2;
            let exponent = balls[first].exponent().max(balls[first + 1].exponent());
            if exponent > row.ceiling.unwrap_or(Mag::ZERO.exponent()) {
                // Under a higher ceiling the earlier balls are converted again, unless they were all 0.
                first = if row.ceiling.is_some() { 0 } else { first };
                row.ceiling = Some(exponent + self.slack);
            }
            if let Some(ceiling) = row.ceiling {
                pending.extend((first..).zip(&balls[first..]).map(|(k, ball)| ((index, k), ball, ceiling)));
            }
        }
        for batch in pending.chunks(BATCH) {
            self.basis.encode(self.vectors, batch, |&(index, k), residues| rows[index].0.store(k, residues));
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
        let cut = x_bounds.norm.shifted(y_unit) + y_bounds.norm.shifted(x_unit);
        let hides_the_cut = |radius: Mag| cut.exponent() <= radius.max(tolerated).exponent();
        let (bound, is_tight) = x_bounds.product_radius(y_bounds);
        // The tight radius is slow to find, and cannot hide a cut that a larger bound does not.
        let radius = if is_tight || !hides_the_cut(bound) { bound } else { product_radius(x.balls, y.balls) };
        hides_the_cut(radius).then(|| (x_unit + y_unit, radius + cut))
    }

    /// The dot product of the twisted `x` and each row, or `None` where fixed point would lose accuracy.
    /// A row comes with a radius that its product will get anyway.
    pub fn dots<'a>(&self, x: RowView, rows: impl ExactSizeIterator<Item = (RowView<'a>, Mag)>) -> Vec<Option<Ball>> {
        let (mut balls, mut products) = (Vec::with_capacity(rows.len()), Vec::with_capacity(rows.len()));
        for (place, (y, tolerated)) in rows.enumerate() {
            let scale = self.vectors.run(
                #[inline(always)]
                || self.scale(x, y, tolerated),
            );
            if let Some((exponent, radius)) = scale {
                products.push(Product { place, row: &y.fixed.chunks, exponent, radius });
            }
            let is_zero = x.fixed.bounds.norm.is_zero() || y.fixed.bounds.norm.is_zero();
            balls.push(is_zero.then(Ball::zero));
        }
        for batch in products.chunks(BATCH) {
            let take = |place: usize, ball| balls[place] = Some(ball);
            self.basis.dots(self.vectors, &x.fixed.chunks, batch, x.balls.len(), self.precision, take);
        }
        balls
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
