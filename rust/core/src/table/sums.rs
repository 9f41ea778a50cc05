//! Sums over a table. Weights too small to change a sum's midpoint go only into its radius.

use std::ops::Range;

use super::Weights;
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result};

/// The bits of a length.
fn log2_ceiling(length: usize) -> i64 {
    (usize::BITS - length.leading_zeros()).into()
}

impl Weights {
    /// The sum of these rows, as accurate relative to itself as they are.
    pub fn sum(&self, rows: Range<usize>) -> Ball {
        let weights = &self.0[rows];
        let (largest, precision) = weights
            .iter()
            .fold((Mag::ZERO, 64), |(size, bits), weight| (size.max(weight.abs_upper()), weight.precision().max(bits)));
        let negligible = largest.shifted(-i64::from(precision) - log2_ceiling(weights.len()));
        let (mut sum, mut omitted) = (Ball::from_int(0, precision), Mag::ZERO);
        for weight in weights {
            if weight.abs_upper() < negligible {
                omitted = omitted.plus(weight.abs_upper());
            } else {
                sum.accumulate(weight);
            }
        }
        sum.widened(omitted)
    }

    /// `Σ_k weight_k · (k − centre)^r` for `r = 1..=order`.
    ///
    /// # Errors
    /// If the work is past the job's limits, or the job is cancelled.
    pub fn power_sums(&self, centre: usize, order: usize, job: &Job) -> Result<Vec<Ball>> {
        let (length, precision) = (self.0.len(), self.precision());
        let off_centre = || self.0.iter().enumerate().filter(|&(row, _)| row != centre);
        let largest = off_centre().fold(Mag::ZERO, |size, (_, weight)| size.max(weight.abs_upper()));
        // Every distance is at least 1 and below the length.
        let negligible = largest.shifted(-i64::from(precision) - (order as i64 + 1) * log2_ceiling(length));
        let terms = off_centre().filter(|(_, weight)| weight.abs_upper() >= negligible).count() as f64;
        job.admit(order as f64 * ball_bytes(precision), terms * order as f64 * 2.0 * product_cost(precision))?;
        let (mut sums, mut omitted) = (vec![Ball::from_int(0, precision); order], Mag::ZERO);
        for (row, weight) in off_centre() {
            if weight.abs_upper() < negligible {
                omitted = omitted.plus(weight.abs_upper());
                continue;
            }
            job.report(row, length)?;
            let (distance, mut term) = (Ball::from_int(row as i64 - centre as i64, precision), weight.clone());
            for sum in &mut sums {
                term = term.mul(&distance);
                sum.accumulate(&term);
            }
        }
        let farthest = |power: u64| Mag::new(length as f64, 0).pow(power);
        Ok(sums.into_iter().zip(1..).map(|(sum, power)| sum.widened(omitted.times(farthest(power)))).collect())
    }

    /// `Σ_k weight_k · ratio^k`, where `k` counts from the first row, or from the last one if `reversed`.
    ///
    /// # Errors
    /// If the work is past the job's limits, or the job is cancelled.
    pub fn series(&self, ratio: &Ball, reversed: bool, job: &Job) -> Result<Ball> {
        let length = self.0.len();
        job.admit(0.0, length as f64 * 2.0 * product_cost(ratio.precision()))?;
        (0..length).try_fold(Ball::from_int(0, ratio.precision()), |sum, step| {
            job.report(step, length)?;
            Ok(sum.mul(ratio).add(&self.0[if reversed { step } else { length - 1 - step }]))
        })
    }
}
