//! The nodes of Newton's series, and Horner's rule on them.

use rug::Rational;

use crate::ball::Ball;
use crate::field::Field;
use crate::job::{Job, Result};
use crate::process::Rates;

/// `a ≥ 0 ≥ b` with `a + b = (1 − q − α + γ)/α` and `ab = −γ/α`. Each is found without cancellation.
pub(crate) struct Boundary {
    pub a: Ball,
    pub b: Ball,
    pub one_plus_a: Ball,
    /// It has the sign of `1 − q`.
    pub one_plus_b: Ball,
}

impl Boundary {
    /// For `α > 0`.
    pub fn of(Rates { alpha, q, gamma }: &Rates, precision: u32) -> Boundary {
        // (1 + a)(1 + b) = (1 − q)/α.
        let (product, r) = ((1u32 - q.clone()) / alpha, gamma.clone() / alpha);
        let sum = product.clone() - 1u32 + &r;
        let mut larger = Ball::from_rational(&sum.clone().abs(), precision);
        let mut smaller = Ball::from_int(0, precision);
        if r > 0 {
            larger = (Ball::from_rational(&(sum.clone().square() + r.clone() * 4u32), precision).sqrt() + larger) / 2;
            smaller = &r / &larger;
        }
        let (a, b) = if sum >= 0 { (larger, -smaller) } else { (smaller, -larger) };
        Boundary { one_plus_a: &a + 1, one_plus_b: &product / (&a + 1), a, b }
    }
}

/// `⌊(k−1)²/4⌋`, the least sum of the dominoes' lower ends in the `k`-th coefficient.
pub(crate) fn least_domino_sum(k: usize) -> usize {
    k.abs_diff(1).pow(2) / 4
}

/// The first nodes, for `α > 0` and a Bernoulli start of a density below 1.
///
/// From the empty line they are `1` and `−γ/α`, then `q` times these, and so on. Otherwise `b·d` and `a·d` join those
/// two, where `d` is the odds of a site's being occupied.
pub(crate) fn nodes(rates: &Rates, density: &Rational, count: usize, precision: u32) -> Vec<Ball> {
    let mut nodes =
        vec![Ball::from_int(1, precision), Ball::from_rational(&-(rates.gamma.clone() / &rates.alpha), precision)];
    if *density > 0 {
        let (Boundary { a, b, .. }, odds) = (Boundary::of(rates, precision), density / (1u32 - density.clone()));
        nodes.extend([b * &odds, a * &odds]);
    }
    for earlier in 0..count.saturating_sub(nodes.len()) {
        nodes.push(&nodes[earlier] * &rates.q);
    }
    nodes.truncate(count);
    nodes
}

/// Multiplies a polynomial, whose constant term comes first, by `z − node`.
pub(crate) fn times_root(polynomial: &mut Vec<Ball>, node: &Ball) {
    let minus_node = -node;
    polynomial.insert(0, Ball::zero());
    for n in 0..polynomial.len() - 1 {
        let step = &polynomial[n + 1] * &minus_node;
        polynomial[n].accumulate(&step);
    }
}

/// The first `len` coefficients of `Σ_k differences_k·Π_(i<k) (z − nodes_i)`.
pub(crate) fn horner(differences: &[Ball], nodes: &[Ball], len: usize, job: &Job) -> Result<Vec<Ball>> {
    let mut polynomial = Vec::with_capacity(len + 1);
    for (difference, node) in differences.iter().zip(nodes).rev() {
        job.check()?;
        times_root(&mut polynomial, node);
        polynomial[0] += difference;
        polynomial.truncate(len);
    }
    Ok(polynomial)
}
