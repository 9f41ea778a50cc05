//! The data of the formula.

use rug::Rational;

use crate::Rates;
use crate::ball::{Ball, Enclosure};
use crate::newton::Boundary;

/// Newton's series for some rates and a time, for those who choose its sizes themselves.
#[derive(Clone, Debug)]
pub struct Laguerre {
    /// The rate of entry, which is positive.
    pub alpha: Rational,
    /// The rate of jumps to the left, from 0 to below 1.
    pub q: Rational,
    /// The rate of exit.
    pub gamma: Rational,
    /// The time, which is positive.
    pub t: Rational,
}

impl Laguerre {
    /// `τ = (1 − q)·t`.
    pub(super) fn tau(&self) -> Rational {
        (1u32 - self.q.clone()) * &self.t
    }

    /// `r = γ/α`.
    pub(super) fn exit_ratio(&self) -> Rational {
        Rational::from(&self.gamma / &self.alpha)
    }

    pub(super) fn rates(&self) -> Rates {
        Rates { alpha: self.alpha.clone(), q: self.q.clone(), gamma: self.gamma.clone() }
    }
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
