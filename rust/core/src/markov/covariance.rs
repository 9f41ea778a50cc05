//! The covariance of two heights. docs/theory/master-equation.md derives the bound.

use super::equation::Events;
use super::solver::{Found, Solver};
use super::stretch::bond_rings;
use crate::ball::{Ball, Mag};
use crate::field::Field;
use crate::precision::Estimate;
use crate::{Result, poisson};

/// The sums of `a`, `b` and `ab` over a solution, where these are the two heights less their origins.
fn moments(values: &[Ball], [left, right]: [i64; 2]) -> [Ball; 3] {
    // The three laws are those of the left height, of the right one, and of their difference.
    let power_sum = |law: usize, origin: i64, power: u32| -> Ball {
        values.iter().skip(law).step_by(3).zip(-origin..).map(|(weight, value)| weight * value.pow(power)).sum()
    };
    let squares = power_sum(0, left, 2) + power_sum(1, right, 2) - power_sum(2, left - right, 2);
    [power_sum(0, left, 1), power_sum(1, right, 1), squares / 2]
}

impl Solver<'_> {
    /// At least the change in the covariance if a mass `lost` is left out. One that is changed counts twice.
    fn covariance_error(&self, right: u32, lost: Mag) -> Mag {
        // A height less its origin is at most `offset` plus the rings Y of one bond. From `cutoff` on, P(Y ≥ j) ≤ 2^−j.
        let offset = if self.process.bernoulli().is_some() { right.into() } else { 1 };
        let cutoff = poisson::cutoff(&bond_rings(self.process), f64::from(self.accuracy.truncation + 4));
        // With R = offset + cutoff ≥ 12, the terms past the cutoff add at most R²·Σ (1 + i/12)²·2^−(cutoff+i) to a square,
        // which is below 2R²·2^−cutoff. That happens three times: in the true process, in the cut one, and in what the
        // solution left out. So E[ab] changes by at most R²·mass, and each mean, which is below R, by at most R·mass.
        let mass = lost + Mag::new(6.0, -cutoff);
        Mag::new(3.0, 0) * Mag::new((offset + cutoff) as f64, 0).pow(2) * mass
    }

    pub fn covariance(&mut self, left: u32, right: u32) -> Result<Found> {
        // If they are apart, the jumps over the right bond are independent of the left stretch, whose start alone is in
        // both heights. That needs two more cuts, around the right bond, and neither errs by more than the left stretch.
        let (last_bond, cuts) = if self.are_apart(left, right) { (left, 3.0) } else { (right, 1.0) };
        let stretch = self.around(left..=last_bond, None)?;
        let sites @ [first, second] = [left, right].map(|site| (site - stretch.skipped).min(stretch.length + 1));
        let at_start = sites.map(|site| stretch.process.initial().partition_point(|&start| start >= site) as i64);
        let (mut sums, mut lost) = ([(); 3].map(|()| Ball::zero()), stretch.error * Mag::new(2.0 * cuts, 0));
        for part in self.solve_by_start(&stretch, Events::Heights { left: first, right: second })? {
            // From a Bernoulli start both heights count the particles that began in the stretch, with a minus sign.
            let terms = moments(&part.values, at_start.map(|height| height - part.first));
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            lost += part.neglected;
        }
        let [left_mean, right_mean, product_mean] = sums;
        let mut covariance = (product_mean - left_mean * right_mean).with_precision(self.precision());
        if let Some(density) = self.process.bernoulli() {
            // They count those that began before it too.
            covariance += (1u32 - density.clone()) * density * stretch.skipped;
        }
        let Estimate { values, neglected, .. } = Estimate::within(vec![covariance], self.covariance_error(right, lost));
        Ok(Found { values, neglected, ..Found::NONE })
    }
}
