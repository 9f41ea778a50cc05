//! Upper bounds of the moduli and radii in a row of the factor, as floats on the row's own two scales.
//!
//! The radius of a dot product is then a dot product of floats.

use crate::ball::{Ball, Enclosure, Mag, MagSum};

/// A bound may be this many bits above its scale before the scale moves.
const HEADROOM: i64 = 100;
/// A bound further below its scale is raised to `2^FLOOR`, so that no product of two underflows.
const FLOOR: i64 = -450;
/// Raising bounds adds under 2^(FLOOR + HEADROOM) to each of fewer than 2²⁰ terms: nothing, against a sum of 2⁻³⁰⁰.
const LEAST_TIGHT_SUM: f64 = f64::from_bits((1023 - 300) << 52);

#[derive(Clone)]
pub(super) struct RowBounds {
    /// For each pair of entries `(l, v)`: the modulus and the radius of `l`, then those of `v`.
    pairs: Vec<[f64; 4]>,
    /// The exponents of the scales of the moduli and of the radii.
    scales: [i64; 2],
    /// At least the sum of the moduli.
    pub norm: Mag,
}

impl Default for RowBounds {
    fn default() -> Self {
        RowBounds { pairs: Vec::new(), scales: [Mag::ZERO.exponent(); 2], norm: Mag::ZERO }
    }
}

/// At least `bound / 2^scale`, which must be below `2^HEADROOM`; 0 only for 0.
#[inline]
fn relative(bound: Mag, scale: i64) -> f64 {
    let power = (bound.exponent() - scale).max(FLOOR);
    bound.parts().0 * f64::from_bits(((power + 1023) as u64) << 52)
}

impl RowBounds {
    /// Takes in the last two balls of the row.
    #[inline]
    pub fn extend(&mut self, balls: &[Ball]) {
        let bounds = |pair: &[Ball; 2]| [pair[0].abs_upper(), pair[0].radius(), pair[1].abs_upper(), pair[1].radius()];
        let (last, earlier) = balls.as_chunks().0.split_last().expect("the row has a new pair");
        let new = bounds(last);
        self.norm += new[0] + new[2];
        if !self.norm.is_finite() {
            return;
        }
        let exponents = [0, 1].map(|k| new[k].exponent().max(new[k + 2].exponent()));
        let outgrown = (0..2).any(|k| exponents[k] > self.scales[k] + HEADROOM);
        let scaled = |bounds: [Mag; 4], scales: [i64; 2]| std::array::from_fn(|k| relative(bounds[k], scales[k % 2]));
        if outgrown {
            self.scales = [0, 1].map(|k| self.scales[k].max(exponents[k]));
            self.pairs.clear();
            self.pairs.extend(earlier.iter().map(|pair| scaled(bounds(pair), self.scales)));
        }
        self.pairs.push(scaled(new, self.scales));
    }

    /// The bounds in the order in which they meet another row's: `v` for `l`, and a radius for a modulus.
    pub fn twisted(&self) -> RowBounds {
        let pairs = self.pairs.iter().map(|&[a, b, c, d]| [d, c, b, a]).collect();
        RowBounds { pairs, scales: [self.scales[1], self.scales[0]], norm: self.norm }
    }

    /// At least the radius of the dot product of this twisted row and another, and whether that bound is tight.
    #[inline(always)]
    pub fn product_radius(&self, other: &RowBounds) -> (Mag, bool) {
        // Several sums, so that no addition waits for the one before.
        let mut sums = [[0.0; 4]; 4];
        let add = |sum: &mut [f64; 4], x: &[f64; 4], y: &[f64; 4]| (0..4).for_each(|k| sum[k] += x[k] * y[k]);
        let ((x, x_rest), (y, y_rest)) = (self.pairs.as_chunks::<4>(), other.pairs.as_chunks::<4>());
        for (x, y) in x.iter().zip(y) {
            (0..4).for_each(|k| add(&mut sums[k], &x[k], &y[k]));
        }
        x_rest.iter().zip(y_rest).for_each(|(x, y)| add(&mut sums[0], x, y));
        let lanes: [f64; 4] = std::array::from_fn(|k| (sums[0][k] + sums[1][k]) + (sums[2][k] + sums[3][k]));
        let totals = [lanes[0] + lanes[2], lanes[1] + lanes[3]];
        let is_tight = totals.iter().all(|&total| total == 0.0 || total >= LEAST_TIGHT_SUM);
        // A term meets one rounding in its product, and at most one for each pair and three more in additions.
        let margin = 1.0 + (self.pairs.len() + 6) as f64 * f64::EPSILON;
        let total = |k: usize| Mag::new(totals[k] * margin, self.scales[k] + other.scales[k]);
        (total(0) + total(1), is_tight)
    }
}

/// The same radius from the rows' balls, whatever their range.
pub(super) fn product_radius(x: &[Ball], y: &[Ball]) -> Mag {
    let mut radius = MagSum::new();
    for (k, y) in y.iter().enumerate() {
        radius.add(x[k ^ 1].mid_upper(), y.radius());
        radius.add(x[k ^ 1].radius(), y.abs_upper());
    }
    radius.total()
}
