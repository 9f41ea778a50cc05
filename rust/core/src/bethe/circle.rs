//! The search for a radius and a number of nodes at which the quadrature's error is proved to be small enough.

use std::f64::consts::E;

use super::contour::Contour;
use super::majorant::{Majorant, ROUGH};
use super::quadrature::{Quadrature, splittings};
use crate::ball::{Ball, Enclosure, Mag};
use crate::job::{Job, Result, require};
use crate::search::least;

/// The circle stays within this share of `R`, which leaves room for the outer radii of the bound.
const WIDEST: f64 = 0.7;
/// More nodes than this are past every limit.
const MOST_NODES: f64 = (1u64 << 40) as f64;
/// The machine operations of one term of the bound, for each pair of variables.
const OPERATIONS_A_TERM: f64 = 2e4;

/// The trapezoid rule on `|v| = radius`.
#[derive(Clone, Debug)]
pub struct Circle {
    /// `K`, which is odd.
    pub nodes: usize,
    /// An exact number.
    pub radius: Ball,
    /// At least the distance of the sum from the transition probability.
    pub error: Mag,
    /// A guess at the precision with which rounding errs no more than that.
    pub precision: u32,
}

/// The integrand reaches `exp(s/ρ)` on the circle, so more bits cancel as the nodes grow.
fn least_precision(bits: u32, nodes: usize) -> u32 {
    (f64::from(bits) + nodes.min(1 << 30) as f64 / 4.0) as u32
}

impl Contour {
    /// `log₂` of the number of nodes below which the two errors have no balance, and the nodes to start from.
    fn onset(&self, majorant: &Majorant) -> (f64, usize) {
        let log2_onset = (self.strength() / &majorant.reach).abs_upper().log2() + E.log2();
        let least = (4 * self.x.len()) as f64 + self.pole_order() as f64 + log2_onset.exp2();
        (log2_onset, least.min(MOST_NODES) as usize | 1)
    }

    /// A guess at the machine operations of [`Contour::circle`] and of its sum, unless they are past the job's limits.
    pub(super) fn likely_operations(&self, bits: u32, job: &Job) -> Result<f64> {
        let ((log2_onset, fewest), count) = (self.onset(&Majorant::new(self)), self.x.len() as f64);
        let gain =
            |nodes: f64| (nodes - self.pole_order() as f64) * ((nodes.log2() - log2_onset) / 2.0).max(-WIDEST.log2());
        let nodes = least(fewest as i64, |nodes| gain(nodes as f64) >= f64::from(bits) + 2.0 * count * count) as usize;
        let of_search = 10.0 * OPERATIONS_A_TERM * count * count * 3f64.powf(count);
        Ok(self.admit(nodes, least_precision(bits, nodes), job)? + of_search)
    }

    /// A circle whose sum is within `2^(−bits)` of the probability, unless that sum would be past the job's limits.
    ///
    /// The error is about `(ρ/R)^K` from outside the circle, and `(e·s/(ρK))^K` from the essential singularity at 0.
    /// The search starts from the radius that balances these two. As it adds nodes, it corrects the radius by the
    /// ratio of the two parts of the proved bound.
    ///
    /// # Errors
    /// If the data are not valid, the sum would be past the job's limits, or the job is cancelled.
    pub fn circle(&self, bits: u32, job: &Job) -> Result<Circle> {
        self.check()?;
        require(self.t > 0 && !self.x.is_empty(), || "a circle is needed only for t > 0 and N > 0".into())?;
        let (majorant, count, tolerance) = (Majorant::new(self), self.x.len(), Mag::pow2(-i64::from(bits)));
        let (log2_onset, mut nodes) = self.onset(&majorant);
        self.admit(nodes, least_precision(bits, nodes), job)?;

        let splittings = splittings(&(0..count).collect::<Vec<_>>());
        // The first splitting shows for a fraction of the cost that a circle is not yet good enough.
        let (mut considered, mut log2_correction) = (1, 0.0);
        loop {
            let log2_balanced = (log2_onset - (nodes as f64).log2()) / 2.0;
            let log2_share = (log2_balanced + log2_correction).min(WIDEST.log2());
            let share = Ball::from_f64(log2_share.fract().exp2(), ROUGH).shifted(log2_share.trunc() as i64);
            let radius = (&majorant.reach * share).with_precision(64).midpoint().with_precision(ROUGH);
            require(majorant.is_within_reach(&radius), || "the rates leave no room for a contour".into())?;
            let quadrature = Quadrature::new(self, &majorant, nodes, &radius);
            let [outer, inner] = quadrature.errors(&splittings[..considered], job)?;
            let error = outer + inner;
            if error <= tolerance && considered < splittings.len() {
                considered = splittings.len();
                continue;
            }
            if error <= tolerance {
                // The nodes w lie within ρ of 1, and their differences lose as many bits as that is small.
                let loss = quadrature.size(count).log2() - radius.abs_upper().log2();
                return Ok(Circle { nodes, radius, error, precision: (f64::from(bits) + loss.max(0.0)) as u32 });
            }
            let mut more_nodes = nodes as f64 / 8.0;
            if error.is_finite() {
                let change = (inner.log2() - outer.log2()) / (2 * nodes) as f64;
                log2_correction = log2_share + change - log2_balanced;
                // A node gains the bits of ρ/R, and under one more as ρ shrinks with K. Steps fall short on purpose.
                let missing_bits = (inner.log2() + outer.log2()) / 2.0 + f64::from(bits);
                more_nodes = (missing_bits / (1.5 - log2_share.min(log2_share + change))).min(nodes as f64);
            }
            nodes += 2 * (more_nodes as usize / 2).max(1);
            self.admit(nodes, least_precision(bits, nodes), job)?;
        }
    }
}
