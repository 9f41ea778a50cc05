//! Sums over a table. Weights too small to change a sum's midpoint go only into its radius.

use std::ops::Range;

use super::Weights;
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result};

impl Weights {
    /// The sum of these rows, as accurate relative to itself as they are.
    pub fn sum(&self, rows: Range<usize>) -> Ball {
        let weights = &self.0[rows];
        let largest = weights.iter().map(Ball::abs_upper).fold(Mag::ZERO, Mag::max);
        let precision = weights.iter().map(Ball::precision).max().unwrap_or(64);
        let negligible = largest.over(Mag::new(weights.len() as f64, precision.into()));
        let (mut sum, mut omitted) = (Ball::from_int(0, precision), Mag::ZERO);
        for weight in weights {
            let size = weight.abs_upper();
            if size < negligible {
                omitted += size;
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
        let off_centre = self.0.iter().enumerate().filter(|&(row, _)| row != centre);
        let largest = off_centre.fold(Mag::ZERO, |size, (_, weight)| size.max(weight.abs_upper()));
        // Every distance off the centre is at least 1 and below the length.
        let farthest = |power: u64| Mag::new(length as f64, 0).pow(power);
        let negligible = largest.over(farthest(order as u64)).shifted(-i64::from(precision) - 1);
        let kept = self.without_ends(negligible, negligible);
        // Each of the two ends has dropped at most that.
        let omitted = if kept.len() < length { negligible.shifted(1) } else { Mag::ZERO };
        let terms = kept.len() as f64 * order as f64;
        job.admit(order as f64 * ball_bytes(precision), 2.0 * terms * product_cost(precision))?;
        let mut sums = vec![Ball::from_int(0, precision); order];
        for row in kept {
            job.report(row, length)?;
            let (distance, mut term) = (Ball::from_int(row as i64 - centre as i64, precision), self.0[row].clone());
            for sum in &mut sums {
                term *= &distance;
                sum.accumulate(&term);
            }
        }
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
            Ok(sum * ratio + &self.0[if reversed { step } else { length - 1 - step }])
        })
    }
}
