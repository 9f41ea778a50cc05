//! The probabilities of consecutive integers, of which there may be millions: their sums, bytes and decimals.

mod bytes;
mod sums;
mod text;

use std::ops::Range;

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;

pub use text::Decimals;

/// A weight below `2^FLOOR` may have left MPFR's exponent range, and then no precision gives it a digit.
const FLOOR: i64 = 64 - (1 << 30);

/// Whether the ball is away from 0 by several times its radius. One that only just is may be off by any factor.
fn has_digit(weight: &Ball) -> bool {
    weight.abs_lower() > weight.radius().shifted(3)
}

/// Balls that hold the probabilities of the values 0, 1, 2, … A range of rows must lie inside the table.
#[derive(Clone, Debug)]
pub struct Weights(pub Vec<Ball>);

impl Weights {
    fn precision(&self) -> u32 {
        self.0.iter().map(Ball::precision).max().unwrap_or(64)
    }

    /// How many leading weights are worth keeping, and a bound of the mass that they lack.
    ///
    /// Far into a tail the radii may outgrow the weights, and then more weights say less about the rest.
    pub fn trusted(&self) -> (usize, Mag) {
        let mut rest = Ball::from_int(1, self.precision());
        let mut bounds = vec![rest.abs_upper()];
        for weight in &self.0 {
            rest -= weight;
            bounds.push(rest.abs_upper());
        }
        let least = bounds.iter().copied().fold(Mag::INFINITY, Mag::min);
        let length = bounds.iter().rposition(|&bound| bound <= least.shifted(1)).unwrap_or(0);
        (length, bounds[length])
    }

    /// The rows that remain when each end drops all the weights whose sum is surely at most its allowance.
    pub fn without_ends(&self, left: Mag, right: Mag) -> Range<usize> {
        let droppable = |weights: &mut dyn Iterator<Item = &Ball>, allowance: Mag| {
            let mut sum = Mag::ZERO;
            weights
                .take_while(|weight| {
                    sum = sum.plus(weight.abs_upper());
                    sum <= allowance && !allowance.is_zero()
                })
                .count()
        };
        let start = droppable(&mut self.0.iter(), left);
        start..self.0.len() - droppable(&mut self.0[start..].iter().rev(), right)
    }

    /// The rows from the first to the last whose weight is surely above `threshold`.
    pub fn above(&self, threshold: Mag) -> Range<usize> {
        let is_above = |weight: &Ball| weight.abs_lower() > threshold;
        let start = self.0.iter().position(is_above).unwrap_or(0);
        start..self.0.iter().rposition(is_above).map_or(start, |last| last + 1)
    }

    /// The row with the fewest right bits. With `representable`, those below MPFR's range are passed over.
    pub fn least_accurate(&self, rows: Range<usize>, representable: bool) -> Option<usize> {
        let counts = |weight: &Ball| !representable || weight.abs_upper().exponent() > FLOOR;
        self.largest_by(rows, |weight| {
            let is_exempt = weight.radius().is_zero() || !counts(weight);
            if is_exempt { Mag::ZERO } else { weight.radius().over(weight.abs_lower()) }
        })
    }

    /// The row with the largest radius.
    pub fn widest(&self) -> Option<usize> {
        self.largest_by(0..self.0.len(), Ball::radius)
    }

    /// The row with the largest weight.
    pub fn mode(&self) -> Option<usize> {
        self.largest_by(0..self.0.len(), Ball::abs_upper)
    }

    fn largest_by(&self, rows: Range<usize>, size: impl Fn(&Ball) -> Mag) -> Option<usize> {
        let sizes = rows.map(|row| (row, size(&self.0[row])));
        sizes.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|(row, _)| row)
    }

    /// The midpoints as floats; 0 for a ball that has no right digit.
    pub fn floats(&self, rows: Range<usize>) -> Vec<f64> {
        self.0[rows].iter().map(|weight| if has_digit(weight) { weight.mid().to_f64() } else { 0.0 }).collect()
    }

    /// The decimal logarithms of the midpoints; NaN for a ball that has no right digit.
    pub fn logarithms(&self, rows: Range<usize>) -> Vec<f64> {
        let log10 = |weight: &Ball| Mag::from_float(weight.mid()).log2() * std::f64::consts::LOG10_2;
        self.0[rows].iter().map(|weight| if has_digit(weight) { log10(weight) } else { f64::NAN }).collect()
    }
}
