//! Rows of the elimination's factor in fixed point, held as residues.
//!
//! Each row has its own scale. A product is taken here only where fixed point costs next to no accuracy;
//! the others are left to the ball dot product, so bad scaling costs time and never bits.

use std::sync::Arc;

use super::Tuning;
use crate::ball::{Ball, Enclosure, Mag, MagSum};
use crate::field::Field;
use crate::modular::{BATCH, Basis, CHUNK, Group, MAX_BITS, Vectors};

/// Bits that a row may grow before it is converted again.
const SLACK: i64 = 12;
/// A row that has outgrown its scale this often is given up.
const MAX_SCALES: u8 = 8;
/// Fixed point may add 2^this times the error that the factors' radii already cause.
const TOLERATED: i64 = 0;

#[derive(Clone, Default)]
pub(super) struct FixedRow {
    /// Every entry is below `2^ceiling`; `None` while all are 0.
    pub ceiling: Option<i64>,
    scales: u8,
    chunks: Vec<Vec<Group>>,
    /// Bounds of each entry's modulus and of its radius.
    bounds: Vec<(Mag, Mag)>,
    /// At least the sum of the moduli.
    norm: Option<Mag>,
}

pub(super) struct FixedPoint {
    basis: Arc<Basis>,
    vectors: Vectors,
    precision: u32,
}

impl FixedPoint {
    /// Midpoints fill whole limbs, and fixed point serves only if it keeps as many bits as they do.
    fn bits(precision: u32) -> usize {
        (precision as usize).next_multiple_of(64) + 2 * SLACK as usize + 8
    }

    /// The bytes that one entry takes, if a matrix of this size and precision is held in fixed point.
    pub fn entry_bytes(size: usize, precision: u32, tuning: &Tuning) -> Option<f64> {
        let bits = Self::bits(precision);
        (size >= tuning.residue_size && bits <= MAX_BITS).then_some(bits as f64 * 2.0 / 7.0 + 64.0)
    }

    pub fn new(precision: u32, tuning: &Tuning) -> Self {
        FixedPoint { basis: Basis::shared(Self::bits(precision)), vectors: Vectors::new(tuning.vectors), precision }
    }

    /// Takes in the last two entries of each row.
    pub fn extend<'a>(&self, rows: &mut [(&mut FixedRow, impl Fn(usize) -> &'a Ball)]) {
        let mut pending = Vec::with_capacity(BATCH);
        for (index, (row, entry)) in rows.iter_mut().enumerate() {
            let mut first = row.bounds.len();
            row.bounds.extend([first, first + 1].map(|k| (entry(k).abs_upper(), entry(k).radius())));
            let size = row.bounds[first].0.plus(row.bounds[first + 1].0);
            row.norm = Some(row.norm.map_or(size, |norm| norm.plus(size)));
            if !size.is_zero() && row.ceiling.is_none_or(|ceiling| size.exponent() > ceiling) {
                row.scales = if size.is_finite() { row.scales.saturating_add(1) } else { u8::MAX };
                first = if row.ceiling.is_some() { 0 } else { first };
                row.ceiling = Some(size.exponent() + SLACK);
            }
            if row.scales > MAX_SCALES {
                row.chunks.clear();
                continue;
            }
            let chunks = row.bounds.len().div_ceil(CHUNK);
            row.chunks.resize_with(chunks, || vec![Group::default(); CHUNK * self.basis.groups()]);
            pending.extend((first..row.bounds.len()).filter(|&k| !entry(k).is_zero()).map(|k| (index, k)));
        }
        for places in pending.chunks(BATCH) {
            let number = |&(index, k): &(usize, usize)| (rows[index].1(k), rows[index].0.ceiling.unwrap_or(0));
            let batch: Vec<_> = places.iter().map(number).collect();
            self.basis.encode(self.vectors, &batch, |b, group, residues| {
                let (index, k) = places[b];
                rows[index].0.chunks[k / CHUNK][group * CHUNK + k % CHUNK] = residues;
            });
        }
    }

    /// The row with each pair of entries `(l, v)` replaced by `(v, −l)`.
    pub fn twisted(&self, row: &FixedRow) -> FixedRow {
        let mut row = row.clone();
        row.bounds.chunks_exact_mut(2).for_each(|pair| pair.swap(0, 1));
        for chunk in &mut row.chunks {
            for (index, pair) in chunk.chunks_exact_mut(2).enumerate() {
                (pair[0], pair[1]) = (pair[1], self.basis.negated(2 * index / CHUNK, &pair[0]));
            }
        }
        row
    }

    /// The unit's exponent and the radius of `x·y`, if fixed point serves for it.
    fn scale(&self, x: &FixedRow, y: &FixedRow) -> Option<(i64, Mag)> {
        if x.scales.max(y.scales) > MAX_SCALES {
            return None;
        }
        let (x_unit, y_unit) = (x.ceiling? - self.basis.bits as i64, y.ceiling? - self.basis.bits as i64);
        let (mut left, mut right) = (MagSum::new(), MagSum::new());
        for (&(x_size, x_radius), &(y_size, y_radius)) in x.bounds.iter().zip(&y.bounds) {
            left.add(x_size, y_radius);
            right.add(x_radius, y_size);
        }
        let radius = left.total().plus(right.total());
        // Cutting toward zero moves an entry by less than its row's unit and never enlarges it.
        let cut = x.norm?.shifted(y_unit).plus(y.norm?.shifted(x_unit));
        (cut.exponent() <= radius.exponent() + TOLERATED).then(|| (x_unit + y_unit, radius.plus(cut)))
    }

    /// The dot product of each pair, or `None` where fixed point would lose accuracy.
    pub fn dots(&self, pairs: &[(&FixedRow, &FixedRow)]) -> Vec<Option<Ball>> {
        let served: Vec<_> = (0..pairs.len()).filter_map(|k| Some((k, self.scale(pairs[k].0, pairs[k].1)?))).collect();
        let mut results = vec![None; pairs.len()];
        for batch in served.chunks(BATCH) {
            let rows: Vec<_> = batch.iter().map(|&(k, _)| (&pairs[k].0.chunks[..], &pairs[k].1.chunks[..])).collect();
            let scales: Vec<_> = batch.iter().map(|&(_, scale)| scale).collect();
            let balls = self.basis.dots(self.vectors, &rows, &scales, pairs[0].0.bounds.len(), self.precision);
            for (&(k, _), ball) in batch.iter().zip(balls) {
                results[k] = Some(ball);
            }
        }
        results
    }
}
