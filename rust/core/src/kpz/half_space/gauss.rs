//! The Gauss–Legendre rule on [−1, 1], in balls.

use std::f64::consts::PI;

use crate::ball::{Ball, Enclosure, Mag, product_cost};
use crate::field::Field;
use crate::job::{Job, Result};

pub struct Node {
    pub place: Ball,
    pub weight: Ball,
}

/// Legendre's polynomial of this degree, and `1 − x²` times its derivative.
fn legendre(degree: i64, x: &Ball) -> (Ball, Ball) {
    let (mut lower, mut value) = (Ball::from_int(1, x.precision()), x.clone());
    for k in 1..degree {
        (value, lower) = ((x * &value * (2 * k + 1) - lower * k) / (k + 1), value);
    }
    let slope = (lower - x * &value) * degree;
    (value, slope)
}

/// The rule with twice this many nodes, to about `bits`. A node that could not be proved has an infinite radius.
pub fn rule(half: usize, bits: u32, job: &Job) -> Result<Vec<Node>> {
    // The recurrence widens a ball by up to 1.3 bits a degree: once as the root is found, and once at the root.
    let (degree, widening) = (2 * half as i64, 3 * half as u32 + 16);
    let (precision, radius) = (bits + 2 * widening + 32, Mag::pow2(-i64::from(bits + widening)));
    job.admit(0.0, 100.0 * (half as f64).powi(2) * product_cost(precision))?;
    let positive = job.map(half, 1, |k| {
        let angle = PI * (k as f64 + 0.75) / (degree as f64 + 0.5);
        let mut x = Ball::from_f64(angle.cos() * (1.0 - 1.0 / (8.0 * (degree as f64).powi(2))), precision);
        for _ in 0..precision.ilog2() + 4 {
            let (value, slope) = legendre(degree, &x);
            let step = (value * (1 - x.pow(2)) / slope).midpoint();
            x = (x - &step).midpoint();
            if step.abs_upper().pow(2) < radius.shifted(-32) {
                break;
            }
        }
        let offset = Ball::from_bound(radius, precision);
        let changes_sign = (legendre(degree, &(&x - &offset)).0 * legendre(degree, &(&x + &offset)).0).is_negative();
        let place = x.widened(if changes_sign { radius } else { Mag::INFINITY });
        Ok(Node { weight: 2 * (1 - place.pow(2)) / legendre(degree, &place).1.pow(2), place })
    })?;
    // So many roots in disjoint positive balls are all the positive ones.
    let are_apart = positive.windows(2).all(|two| (&two[0].place - &two[1].place).is_positive());
    let doubt = if are_apart && positive[half - 1].place.is_positive() { Mag::ZERO } else { Mag::INFINITY };
    let both = |Node { place, weight }| {
        [-&place, place].map(|place| Node { place: place.widened(doubt), weight: weight.clone() })
    };
    Ok(positive.into_iter().flat_map(both).collect())
}
