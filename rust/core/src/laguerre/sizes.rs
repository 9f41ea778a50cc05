//! Where the formula is cut, and what that leaves out. All of it is known before any work.

use std::f64::consts::LOG2_E;

use rug::Rational;

use super::estimates::{MOST_INDICES, likely_loss, likely_steps};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::newton::{Boundary, least_domino_sum};
use crate::{Process, Rates};

/// Past these, even finding the sizes would take long, and the work would take days.
pub(super) const MOST_PARTICLES: usize = 1 << 12;
const MOST_NODES: usize = 1 << 13;
const MOST_BITS: f64 = (1 << 21) as f64;
/// No number may come near the end of MPFR's range, which is 2^(±2³⁰).
const LARGEST_EXPONENT: f64 = (1 << 28) as f64;
/// The precision of the bounds.
const ROUGH: u32 = 128;

/// The truncations for the probabilities of `0..=last` particles, and the working precision.
#[derive(Clone, Debug)]
pub struct Sizes {
    /// The largest count whose probability is found.
    pub last: usize,
    /// `K`, the even number of terms of Newton's series.
    pub nodes: usize,
    /// `L`, even and at least `K`: the dominoes `{m, m+1}` with `m < L` are kept.
    pub indices: usize,
    /// A guess at the steps of the elimination.
    pub steps: usize,
    /// A guess at the bits with which rounding errs no more than truncation. Any value gives true balls.
    pub precision: u32,
    /// What each of the three truncations may cost a probability.
    pub(super) tolerance: Mag,
    /// At least `Σ_(i≤last) |[z^i] ω_k|` for each `k < K`: by this an error of `I_k` reaches a probability.
    reach: Vec<Mag>,
    /// At least what the terms from `K` on add to a probability.
    pub(super) newton_error: Mag,
    /// At least what the dominoes that are left out add to each `I_k`.
    pub(super) domino_errors: Vec<Mag>,
    /// `log₂(1/q)`, or 0 at `q = 0`.
    pub(super) decay: f64,
    /// `log₂ S(−a)` where that is positive: the size of a mode of `φ` whose square cancels in the entries of `G`.
    mode_bits: f64,
    /// `log₂(1/(a−b))` where that is positive: these bits cancel in the series behind the entries.
    gap_bits: f64,
    /// The least number of bits that a term gains, of the series that are summed downwards.
    pub(super) least_gain: f64,
}

fn rough(value: &Rational) -> Ball {
    Ball::from_rational(value, ROUGH)
}

/// The bits that each term of `Σ (−c)^i s_(m+1+i)` gains, if `|c| ≤ ½`. Only then is that series used, since the
/// upward recurrence of `σ(1/c)` would lose over a bit a step.
pub(super) fn gain(c: &Ball) -> Option<f64> {
    Some(-c.abs_upper().log2()).filter(|&gain| gain >= 1.0)
}

/// That of the slowest series; infinite if none is used.
pub(super) fn least_gain(Boundary { a, b, .. }: &Boundary) -> f64 {
    [a, b, &(1 / a)].into_iter().filter_map(gain).fold(f64::INFINITY, f64::min)
}

/// At least `1/(q; q)_∞`, whose logarithm is `Σ_m 1/(m·(q^(−m) − 1)) ≤ π²/(6·ln(1/q))`.
fn partitions(q: &Rational) -> Mag {
    if q.is_zero() { Mag::ONE } else { (Ball::pi(ROUGH).pow(2) / (-6 * rough(q).ln())).exp().abs_upper() }
}

/// The reach of each term that is kept, and the bound of the others: with `ρ = max(1, r)` it is
/// `e^(max(γ−α, 0)·t) · ρ^(−K) · Σ_(i≤last) |[z^i] ω_K| / (q; q)_∞`.
/// The coefficients of `Π (z + |λ_i|)` bound those of `ω_K`.
fn newton_terms(process: &Process, last: usize, tolerance: Mag) -> Option<(Vec<Mag>, Mag)> {
    let Rates { alpha, q, gamma } = &process.rates;
    let surplus = (gamma.clone() - alpha).max(Rational::new()) * &process.t;
    let mut factor = rough(&surplus).exp().abs_upper() * partitions(q);
    let (r, q) = (rough(&(gamma.clone() / alpha)), rough(q).abs_upper());
    let (rho, mut moduli) = (r.abs_lower().max(Mag::ONE), [Mag::ONE, r.abs_upper()]);
    let (mut majorant, mut reach) = (vec![Mag::ONE], Vec::new());
    for k in 0..=MOST_NODES {
        let sum: Mag = majorant.iter().sum();
        let error = if sum.is_zero() { Mag::ZERO } else { sum * factor };
        if k % 2 == 0 && k > last && error <= tolerance {
            return Some((reach, error));
        }
        reach.push(sum);
        majorant.resize((k + 1).min(last) + 1, Mag::ZERO);
        let mut lower = Mag::ZERO;
        for coefficient in &mut majorant {
            (lower, *coefficient) = (*coefficient, *coefficient * moduli[k % 2] + lower);
        }
        moduli[k % 2] *= q;
        factor /= rho;
    }
    None
}

/// For each `k`, at least `B_k·q^(2−k) / ((1−q)·(q; q)_∞)`. Times `q^L` it bounds the dominoes left out of `I_k`.
///
/// `B_k = e^(τa/(2+2a)) · (2/((1−b²)(1+a)²))^(k/2)` bounds each Pfaffian, and so does 1 if `b = 0` and `a ≥ 1`.
fn domino_factors(Process { rates, t, .. }: &Process, nodes: usize, boundary: &Boundary) -> Vec<Mag> {
    let (Boundary { a, b, one_plus_a, one_plus_b }, q, drift) = (boundary, rough(&rates.q), 1u32 - rates.q.clone());
    let are_probabilities = rates.gamma.is_zero() && rates.alpha.clone() * 2u32 <= drift;
    let (first, ratio) = if are_probabilities {
        (Ball::one(), Ball::one())
    } else {
        ((a / one_plus_a * &drift * t / 2).exp(), (2 / ((1 - b) * one_plus_b)).sqrt() / one_plus_a)
    };
    let (first, ratio) = ((first * &q * &q / &drift).abs_upper() * partitions(&rates.q), (ratio / q).abs_upper());
    std::iter::successors(Some(first), |factor| Some(factor * ratio)).take(nodes).collect()
}

impl Sizes {
    /// The sizes at which the truncations cost each of `P(N = 0), …, P(N = last)` less than `2^(−bits)`.
    /// There are none if they would be past all reason. They need `α > 0`, `t > 0` and `q < 1`.
    pub(super) fn new(process @ Process { rates, t, .. }: &Process, last: usize, bits: u32) -> Option<Sizes> {
        let tau = ((1u32 - rates.q.clone()) * t).to_f64();
        if last > MOST_PARTICLES || tau > MOST_BITS || f64::from(bits) > MOST_BITS {
            return None;
        }
        let (tolerance, boundary) = (Mag::pow2(-i64::from(bits) - 2), Boundary::of(rates, ROUGH));
        let (reach, newton_error) = newton_terms(process, last, tolerance)?;
        let (nodes, q) = (reach.len(), rough(&rates.q).abs_upper());
        let (mut indices, mut domino_errors, mut decay) = (nodes, vec![Mag::ZERO; nodes], 0.0);
        if !q.is_zero() {
            let factors = domino_factors(process, nodes, &boundary);
            // I_0 and I_1 have no dominoes.
            let worst: Mag = factors.iter().zip(&reach).skip(2).map(|(x, y)| x * y).sum();
            decay = -q.log2();
            let needed = (worst.log2() - tolerance.log2()) / decay;
            let is_in_range = decay * (least_domino_sum(nodes) as f64 + needed.max(0.0)) < LARGEST_EXPONENT;
            if !(decay > 0.0 && needed < MOST_INDICES && is_in_range) {
                return None;
            }
            indices = (needed.ceil() as usize).next_multiple_of(2).max(nodes);
            (2..nodes).for_each(|k| domino_errors[k] = factors[k] * q.pow(indices as u64));
        }

        let Boundary { a, b, one_plus_a, .. } = &boundary;
        let mode_bits = LOG2_E * tau * (0.5 - one_plus_a.recip().mid().to_f64()).max(0.0);
        let gap = (a - b).abs_upper();
        let gap_bits = if gap.is_zero() { 0.0 } else { (-gap.log2()).max(0.0) };
        let steps =
            if q.is_zero() { nodes / 2 } else { likely_steps(t.to_f64(), tau, last, bits, decay).min(indices / 2) };
        let amplification = reach.iter().copied().fold(Mag::ZERO, Mag::max).log2();
        let precision = f64::from(bits) + amplification + likely_loss(steps, decay, mode_bits, a.abs_upper().log2());
        (precision + 2.0 * mode_bits + gap_bits < MOST_BITS).then_some(Sizes {
            last,
            nodes,
            indices,
            steps,
            precision: precision as u32,
            tolerance,
            reach,
            newton_error,
            domino_errors,
            decay,
            mode_bits,
            gap_bits,
            least_gain: least_gain(&boundary),
        })
    }

    /// Whether these errors of the `I_k` keep every probability within the tolerance.
    pub(super) fn is_negligible(&self, errors: impl Iterator<Item = Mag>) -> bool {
        errors.zip(&self.reach).map(|(error, reach)| error * reach).sum::<Mag>() <= self.tolerance
    }

    /// The precision at which the entries of `G` are summed.
    pub(super) fn entry_precision(&self) -> u32 {
        self.precision + (2.0 * self.mode_bits) as u32 + self.indices.ilog2() + 8
    }

    /// The precision of the series behind them, whose recurrences lose up to a bit a step.
    pub(super) fn series_precision(&self) -> u32 {
        self.entry_precision() + self.gap_bits as u32 + self.indices as u32 + 32
    }

    /// The bits that the entry `(x, z)` keeps. Each index past `K` lowers its part in the answer by `√q`.
    pub(super) fn precision_at(&self, x: usize, z: usize) -> u32 {
        let beyond = x.saturating_sub(self.nodes) + z.saturating_sub(self.nodes);
        self.precision.saturating_sub((self.decay * (beyond / 2) as f64) as u32).max(32)
    }
}
