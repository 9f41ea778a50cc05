//! The bound on what an orbit cuts or rounds away. docs/theory/asep-krylov-proofs.md derives it.
//!
//! An orbit keeps only the midpoints of each vector. What it drops, with the dominoes from `L` on, is a *residual*,
//! and is measured in the norm `‖f‖ = Σ |f_m|·N_m`. A Pfaffian of `2n` vectors is at most `Ξ·Dⁿ` times their norms.

use std::iter::successors;

use rug::Rational;

use super::model::Model;
use crate::ball::{Ball, Enclosure, Mag};

/// At a step, the symmetric process multiplies the largest value of a vector's transform by no more than this.
const SYMMETRIC_GROWTH: f64 = 7.0;

/// The errors that one residual of norm 1 leaves in each of the three functions that an orbit is read by.
pub(super) struct Readings {
    pub with_g: Mag,
    pub border: Mag,
    pub chi: Mag,
}

pub(super) struct Bounds {
    /// `N_m ≥ ‖y^m‖`, for `m ≤ L`.
    pub norms: Vec<Mag>,
    /// `2ΞD·S_L`: the residual of the dominoes that are cut, for a vector of norm 1.
    pub of_cut: Mag,
    /// The residual of an error of 1 in each of the values on the `w^k` from which a vector is made.
    pub of_values: Mag,
    /// The norm of `φ`, from which the second orbit starts.
    pub of_phi: Mag,
    /// What a residual of norm 1 has become after each number of further steps.
    pub growth: Vec<Mag>,
    pub readings: Readings,
}

/// `1, ratio, ratio², …`.
pub(super) fn powers(ratio: Mag) -> impl Iterator<Item = Mag> {
    successors(Some(Mag::ONE), move |power| Some(power * ratio))
}

impl Bounds {
    pub fn new(model: &Model, pairs: usize, pole: &Rational, dominoes: usize) -> Bounds {
        let (Model { rates, t, density }, precision) = (model, model.rough_precision());
        let ball = |value: &Rational| Ball::from_rational(value, precision);
        let (q, alpha, [z1, z2, z3, z4]) = (&rates.q, &rates.alpha, model.poles(precision));
        // Any μ ≥ |z₂| is right.
        let per_time = if model.is_plain() { 1 } else { 2 * pairs };
        let mu = Ball::from_bound(ball(&(per_time / t.clone())).abs_upper() + z2.abs_upper(), precision);
        let unit = ball(alpha) * alpha / (&mu * -z1);
        let rate = if *density > 0 { &mu + z2 + z3 - z4 } else { &mu + z2 };
        let front = ((rate * t / 2).exp() * &unit).abs_upper();

        let (y0, y1) = model.line(pole);
        let (near, far) = (ball(&(y1 - y0)).abs_upper(), ball(&(pole.clone() / q)).abs_upper());
        let lift = ball(&((1u32 - pole.clone()) * (q.clone() - pole) * t / pole / 2u32)).exp().abs_upper();
        let lesser = |(near, far): (Mag, Mag)| near.min(lift * far);
        let norms: Vec<_> = powers(near).zip(powers(far)).map(lesser).take(dominoes + 1).collect();
        let ratio = pole.clone().square() / q;
        let cut = lift.pow(2) * far * ball(&ratio).abs_upper().pow(dominoes as u64) / ball(&(1u32 - ratio)).abs_lower();
        let (mut trace, mut of_values) = (cut, Mag::ZERO);
        for ((weight, reach), pair) in powers(ball(q).abs_upper()).zip(powers(near)).zip(norms.windows(2)) {
            trace += weight * pair[0] * pair[1];
            of_values += weight * reach * (pair[1] + near * pair[0]);
        }

        let of_phi = (1 / unit.sqrt() / 2).abs_upper();
        let (growth, readings) = if model.is_plain() {
            let growth = powers(Mag::new(SYMMETRIC_GROWTH, 0)).map(|power| power * front * of_phi);
            let [with_g, chi] = [ball(t) * 3, ball(t)].map(|reading| reading.abs_upper());
            (growth.take(pairs + 1).collect(), Readings { with_g, border: Mag::pow2(1), chi })
        } else {
            let (each, mut growth) = (trace * unit.abs_upper(), vec![front]);
            (1..=pairs).for_each(|j| growth.push(growth[j - 1] * each / Mag::new(j as f64, 0)));
            let [with_g, chi] = [(ball(t) * 2 / &mu).sqrt(), (mu * t / 2).sqrt() / alpha].map(|x| x.abs_upper());
            (growth, Readings { with_g, border: of_phi, chi })
        };
        Bounds { norms, of_cut: (front * cut).shifted(1), of_values, of_phi, growth, readings }
    }

    /// `Δ_0, …, Δ_J`, from the residuals of an orbit's `J` steps.
    pub fn errors(&self, residuals: &[Mag]) -> Vec<Mag> {
        let at = |j: usize| residuals[..j].iter().rev().zip(&self.growth).map(|(x, y)| x * y).sum();
        (0..=residuals.len()).map(at).collect()
    }
}
