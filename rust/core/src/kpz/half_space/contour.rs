//! The trapezoid rule on a vertical line, with the poles that it has passed as further points.
//!
//! Every function here is real on the real axis. So only the points above it are kept, and a sum is a real part.

use rug::Rational;

use crate::ball::{Ball, ComplexBall, Enclosure};
use crate::field::Field;
use crate::job::{Job, Result};

/// A function's values at the points of a contour.
pub type Values = Vec<ComplexBall>;

/// The points `c + i·(l + ½)·step` for `−count ≤ l < count`. Within `strip` of the line there is no pole.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub c: f64,
    pub strip: f64,
    pub step: f64,
    pub count: usize,
}

pub struct Contour {
    /// The rule's points, and then the poles.
    pub points: Values,
    pub rule: Rule,
}

impl Contour {
    pub fn new(rule: Rule, poles: &[&Rational], precision: u32) -> Contour {
        let (c, step) = (Ball::from_f64(rule.c, precision), Ball::from_f64(rule.step, precision));
        let on_line = (0..rule.count as i64).map(|l| ComplexBall { re: c.clone(), im: &step * (2 * l + 1) / 2 });
        let poles = poles.iter().map(|q| ComplexBall::from_real(Ball::from_rational(q, precision)));
        Contour { points: on_line.chain(poles).collect(), rule }
    }

    pub fn line(&self) -> &[ComplexBall] {
        &self.points[..self.rule.count]
    }

    /// The weight of a point of the line, together with its conjugate.
    pub fn weight(&self) -> Ball {
        let precision = self.points[0].precision();
        Ball::from_f64(self.rule.step, precision) / Ball::pi(precision)
    }

    /// `e^(−xZ)` at each point: the one factor of an integrand that depends on `x`.
    pub fn decays(&self, x: &Rational) -> Values {
        let decay = |z: &ComplexBall| (-(z * x)).exp();
        let (first, ratio) = (decay(&self.points[0]), decay(&(&self.points[1] - &self.points[0])));
        let on_line = powers(&ratio, self.rule.count).into_iter().map(|power| power * &first);
        on_line.chain(self.points[self.rule.count..].iter().map(decay)).collect()
    }

    /// Row `m` has `ζ^m` at each point, where `ζ = (p − Z)/(p + Z)`.
    pub fn laguerre_powers(&self, p: i64, count: usize, job: &Job) -> Result<Vec<Values>> {
        let mut rows: Vec<Values> = (0..count).map(|_| Vec::with_capacity(self.points.len())).collect();
        for z in &self.points {
            job.check()?;
            rows.iter_mut().zip(powers(&(-(z - p) / (z + p)), count)).for_each(|(row, power)| row.push(power));
        }
        Ok(rows)
    }
}

/// `1, z, z², …`, each from two halves: a chain of products would widen a rectangle at every link.
fn powers(z: &ComplexBall, count: usize) -> Values {
    let mut powers = Vec::with_capacity(count.max(2));
    powers.extend([ComplexBall::from_int(1, z.precision()), z.clone()]);
    for m in 2..count {
        powers.push(&powers[m / 2] * &powers[m - m / 2]);
    }
    powers.truncate(count);
    powers
}

/// The real part of `Σ first·second`.
pub fn real_dot(first: &[ComplexBall], second: &[ComplexBall], precision: u32) -> Ball {
    let terms = (0..2 * first.len()).map(|k| {
        let (a, b) = (&first[k / 2], &second[k / 2]);
        if k % 2 == 0 { (&a.re, &b.re, false) } else { (&a.im, &b.im, true) }
    });
    Ball::dot(terms, precision)
}

/// The products, point by point.
pub fn pointwise(first: &[ComplexBall], second: &[ComplexBall]) -> Values {
    first.iter().zip(second).map(|(a, b)| a * b).collect()
}
