//! Where the formula is cut, and what that leaves out. All of it is known before any work.

use std::f64::consts::LOG2_E;

use rug::Rational;

use super::estimates::{MOST_INDICES, likely_loss};
use super::formula::{Laguerre, least_gain};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::newton::{Boundary, least_domino_sum};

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

impl Laguerre {
    /// At least `1/(q; q)_∞`, whose logarithm is `Σ_m 1/(m·(q^(−m) − 1)) ≤ π²/(6·ln(1/q))`.
    fn partitions(&self) -> Mag {
        if self.q.is_zero() {
            return Mag::ONE;
        }
        (Ball::pi(ROUGH).pow(2) / (-6 * rough(&self.q).ln())).exp().abs_upper()
    }

    /// The reach of each term that is kept, and the bound of the others: with `ρ = max(1, r)` it is
    /// `e^(max(γ−α, 0)·t) · ρ^(−K) · Σ_(i≤last) |[z^i] ω_K| / (q; q)_∞`.
    /// The coefficients of `Π (z + |λ_i|)` bound those of `ω_K`.
    fn newton_terms(&self, last: usize, tolerance: Mag) -> Option<(Vec<Mag>, Mag)> {
        let (r, q) = (rough(&self.exit_ratio()), rough(&self.q).abs_upper());
        let surplus = (self.gamma.clone() - &self.alpha).max(Rational::new()) * &self.t;
        let mut factor = rough(&surplus).exp().abs_upper().times(self.partitions());
        let (rho, mut moduli) = (r.abs_lower().max(Mag::ONE), [Mag::ONE, r.abs_upper()]);
        let (mut majorant, mut reach) = (vec![Mag::ONE], Vec::new());
        for k in 0..=MOST_NODES {
            let sum = majorant.iter().copied().fold(Mag::ZERO, Mag::plus);
            let error = if sum.is_zero() { Mag::ZERO } else { sum.times(factor) };
            if k % 2 == 0 && k > last && error <= tolerance {
                return Some((reach, error));
            }
            reach.push(sum);
            majorant.resize((k + 1).min(last) + 1, Mag::ZERO);
            let mut lower = Mag::ZERO;
            for coefficient in &mut majorant {
                (lower, *coefficient) = (*coefficient, coefficient.times(moduli[k % 2]).plus(lower));
            }
            moduli[k % 2] = moduli[k % 2].times(q);
            factor = factor.over(rho);
        }
        None
    }

    /// For each `k`, at least `B_k·q^(2−k) / ((1−q)·(q; q)_∞)`. Times `q^L` it bounds the dominoes left out of `I_k`.
    ///
    /// `B_k = e^(τa/(2+2a)) · (2/((1−b²)(1+a)²))^(k/2)` bounds each Pfaffian, and so does 1 if `b = 0` and `a ≥ 1`.
    fn domino_factors(&self, nodes: usize, Boundary { a, b, one_plus_a, one_plus_b }: &Boundary) -> Vec<Mag> {
        let (one, q, drift) = (Ball::from_int(1, ROUGH), rough(&self.q), 1u32 - self.q.clone());
        let are_probabilities = self.gamma.is_zero() && self.alpha.clone() * 2u32 <= drift;
        let (first, ratio) = if are_probabilities {
            (one.clone(), one)
        } else {
            ((a / one_plus_a * &self.tau() / 2).exp(), (2 / ((1 - b) * one_plus_b)).sqrt() / one_plus_a)
        };
        let first = (first * &q * &q / &drift).abs_upper().times(self.partitions());
        let ratio = (ratio / q).abs_upper();
        std::iter::successors(Some(first), |factor| Some(factor.times(ratio))).take(nodes).collect()
    }

    /// The sizes at which the truncations cost each of `P(N = 0), …, P(N = last)` less than `2^(−bits)`.
    /// There are none if they would be past all reason. The rates must be valid.
    pub(super) fn plan(&self, last: usize, bits: u32) -> Option<Sizes> {
        let tau = self.tau().to_f64();
        if last > MOST_PARTICLES || tau > MOST_BITS || f64::from(bits) > MOST_BITS {
            return None;
        }
        let (tolerance, boundary) = (Mag::pow2(-i64::from(bits) - 2), Boundary::of(&self.rates(), ROUGH));
        let (reach, newton_error) = self.newton_terms(last, tolerance)?;
        let (nodes, q) = (reach.len(), rough(&self.q).abs_upper());
        let (mut indices, mut domino_errors, mut decay) = (nodes, vec![Mag::ZERO; nodes], 0.0);
        if !q.is_zero() {
            let factors = self.domino_factors(nodes, &boundary);
            // I_0 and I_1 have no dominoes.
            let worst = factors.iter().zip(&reach).skip(2).map(|(x, y)| x.times(*y)).fold(Mag::ZERO, Mag::plus);
            decay = -q.log2();
            let needed = (worst.log2() - tolerance.log2()) / decay;
            let is_in_range = decay * (least_domino_sum(nodes) as f64 + needed.max(0.0)) < LARGEST_EXPONENT;
            if !(decay > 0.0 && needed < MOST_INDICES && is_in_range) {
                return None;
            }
            indices = (needed.ceil() as usize).next_multiple_of(2).max(nodes);
            (2..nodes).for_each(|k| domino_errors[k] = factors[k].times(q.pow(indices as u64)));
        }

        let Boundary { a, b, one_plus_a, .. } = &boundary;
        let mode_bits = LOG2_E * tau * (0.5 - one_plus_a.recip().mid().to_f64()).max(0.0);
        let gap = (a - b).abs_upper();
        let gap_bits = if gap.is_zero() { 0.0 } else { (-gap.log2()).max(0.0) };
        let steps = if q.is_zero() { nodes / 2 } else { self.likely_steps(last, bits, decay).min(indices / 2) };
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
}

impl Sizes {
    /// Whether these errors of the `I_k` keep every probability within the tolerance.
    pub(super) fn is_negligible(&self, errors: impl Iterator<Item = Mag>) -> bool {
        errors.zip(&self.reach).map(|(error, reach)| error.times(*reach)).fold(Mag::ZERO, Mag::plus) <= self.tolerance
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
