//! What the terms that are left out of Newton's series add to a probability: at most `Λ·R`.
//!
//! `Λ = Π (1 + |λ_i|)` over the nodes that are kept. `R` is the mean of a complete symmetric polynomial in the nodes,
//! whose degree follows `N`. docs/theory/asep-krylov-proofs.md has the proof.

use std::f64::consts::LN_2;

use super::bounds::powers;
use super::model::Model;
use crate::ball::{Ball, Enclosure, Mag};
use crate::current::Current;
use crate::newton::{Boundary, nodes};

const PRECISION: u32 = 64;

/// The number of nodes for `J` pairs.
pub(super) fn node_count(model: &Model, pairs: usize) -> usize {
    if model.density > 0 { 4 * pairs + 1 } else { 2 * pairs }
}

/// `Λ` for each number of pairs up to this one.
pub(super) fn amplifications(model: &Model, pairs: usize) -> Vec<Mag> {
    let mut products = vec![Mag::ONE];
    for (k, node) in nodes(&model.rates, &model.density, node_count(model, pairs), PRECISION).iter().enumerate() {
        products.push(products[k] * (node.abs_upper() + Mag::ONE));
    }
    (0..=pairs).map(|kept| products[node_count(model, kept)]).collect()
}

/// Whether `R = I_(K−1) + I_K`, which is known only afterwards, and is far smaller than [`in_advance`].
pub(super) fn is_known_afterwards(model: &Model) -> bool {
    model.density == 0 && model.rates.gamma <= model.rates.alpha
}

/// At least `E h_(N−order)(weights)`, which is at most `E e^(x(N−order)) / Π (1 − weight·e^(−x))`.
fn mean_of_complete(current: &Current, order: usize, weights: &[Mag]) -> Mag {
    let logarithms: Vec<_> = weights.iter().map(|weight| weight.log2() * LN_2).collect();
    let least = logarithms.iter().copied().fold(0.0, f64::max);
    if !least.is_finite() {
        return Mag::INFINITY;
    }
    let penalty = |x: f64| logarithms.iter().map(|logarithm| -(-(logarithm - x).exp()).ln_1p()).sum();
    let (tilt, ln_mean) = current.chernoff(order as i64, least, penalty);
    let damping = (-tilt).exp_upper();
    weights.iter().fold(ln_mean.exp_upper(), |bound, weight| bound / Mag::ONE.minus_down(weight * damping))
}

/// `R` for `J` pairs, without any `I_k`.
pub(super) fn in_advance(model: &Model, pairs: usize) -> Mag {
    let ([particles, holes], rates) = (Current::both(&model.process()), &model.rates);
    let [q, ratio] =
        [&rates.q, &(rates.gamma.clone() / &rates.alpha)].map(|value| Ball::from_rational(value, PRECISION));
    // Two nodes of opposite signs count as one, of the larger modulus.
    let families = |heads: &[Mag], step: Mag| -> Vec<Mag> {
        powers(step).take(pairs).flat_map(|power| heads.iter().map(move |head| head * power)).collect()
    };
    if model.density == 0 {
        return mean_of_complete(&particles, 2 * pairs, &families(&[ratio.abs_upper().max(Mag::ONE)], q.abs_upper()));
    }
    let side = |current: &Current, [first, second, step]: [Mag; 3]| {
        let weights = [families(&[first.max(Mag::ONE), second], step), vec![Mag::ONE, step.pow(pairs as u64)]];
        mean_of_complete(current, 2 * pairs + 1, &weights.concat())
    };
    let odds = Ball::from_rational(&(&model.density / (1u32 - model.density.clone())), PRECISION);
    let Boundary { a, b, .. } = Boundary::of(rates, PRECISION);
    let largest = a.abs_upper().max(b.abs_upper());
    let of_particles = side(&particles, [ratio.abs_upper(), largest * odds.abs_upper(), q.abs_upper()]);
    if rates.gamma == 0 {
        return of_particles;
    }
    // The negative values of N see the inverses of the nodes, and the inverse of their product.
    let [per_ratio, per_both, per_q] = [&ratio, &(&ratio * odds), &q].map(|value| (1 / value).abs_upper());
    let of_holes = side(&holes, [per_ratio, largest * per_both, per_q]);
    let pairs = pairs as u64;
    of_particles + of_holes * per_both.pow(2 * pairs) * per_q.pow(pairs * (2 * pairs - 1))
}
