//! The rates, the time and the density, and the numbers that the formula makes of them.

use rug::Rational;

use crate::ball::Ball;
use crate::rough::log2;
use crate::{Process, Rates, Start};

/// A process from a Bernoulli start, whose density may be 0 or 1. It has `q > 0` and `t > 0`.
#[derive(Clone, Debug)]
pub(super) struct Model {
    pub rates: Rates,
    pub t: Rational,
    pub density: Rational,
}

impl Model {
    /// For a start that is empty, full or Bernoulli.
    pub fn of(process: &Process) -> Model {
        let density = match &process.start {
            Start::Finite(_) => 0.into(),
            Start::Periodic { .. } => 1.into(),
            Start::Bernoulli(density) => density.clone(),
        };
        Model { rates: process.rates.clone(), t: process.t.clone(), density }
    }

    pub fn process(&self) -> Process {
        let Rates { alpha, q, gamma } = &self.rates;
        Process::asep(alpha, q, gamma, &self.t).starting_from(Start::Bernoulli(self.density.clone()))
    }

    /// The process of the holes, whose count is `−N`.
    pub fn mirror(&self) -> Model {
        let Rates { alpha, q, gamma } = &self.rates;
        let rates = Rates { alpha: gamma.clone() / q, q: q.clone().recip(), gamma: alpha.clone() / q };
        Model { rates, t: q.clone() * &self.t, density: 1u32 - self.density.clone() }
    }

    /// Whether this is the symmetric process from the empty line without exits, which has a sharper bound.
    pub fn is_plain(&self) -> bool {
        self.rates.q == 1 && self.rates.gamma == 0 && self.density == 0
    }

    /// `δ = (1 − q)/2`.
    pub fn drift(&self) -> Rational {
        (1u32 - self.rates.q.clone()) / 2u32
    }

    /// The zero `ν` of each weight `W`: `−δ`, and `δ` if the count can be negative or `a > 0`.
    pub fn zeros(&self) -> Vec<Rational> {
        let Rates { alpha, q, gamma } = &self.rates;
        let has_second = self.density > 0 && (*gamma > 0 || alpha.clone() + q < 1);
        if has_second { vec![-self.drift(), self.drift()] } else { vec![-self.drift()] }
    }

    pub fn orbits(&self) -> usize {
        2 * self.zeros().len()
    }

    /// The roots `z₁ ≤ z₂` of `ζ² + (α+γ)ζ + δ(α−γ−δ)`, then `z₃ = δ(2ρ−1)` and `z₄ = −|δ|`.
    pub fn poles(&self, precision: u32) -> [Ball; 4] {
        let (Rates { alpha, gamma, .. }, delta) = (&self.rates, self.drift());
        let ball = |value: Rational| Ball::from_rational(&value, precision);
        let surplus = alpha.clone() - gamma - &delta;
        let gap = ball((surplus.clone() - &delta).square() + alpha.clone() * gamma * 4u32).sqrt();
        let first = -(gap + alpha + gamma) / 2;
        let second = surplus * &delta / &first;
        [first, second, ball((self.density.clone() * 2u32 - 1u32) * &delta), ball(-delta.abs())]
    }

    /// `κ = (1 + q)/2 − p`, for the pole `p`.
    pub fn kappa(&self, pole: &Rational) -> Rational {
        (self.rates.q.clone() + 1u32) / 2u32 - pole
    }

    /// `y₀ ≤ 0` and `y₁`, with `y = y₀ + y₁w`.
    pub fn line(&self, pole: &Rational) -> (Rational, Rational) {
        let q = &self.rates.q;
        let slope = (q - pole.clone().square()) / self.kappa(pole) / q / 2u32;
        (pole.clone() / q - &slope, slope)
    }

    /// The bits of the largest product of the time and a rate, or of a rate alone.
    pub fn scale_bits(&self) -> f64 {
        let Rates { alpha, q, gamma } = &self.rates;
        log2(&((alpha.clone() + gamma + q + 1u32) * (self.t.clone() + 1u32)))
    }

    /// The precision of bounds. It tells `κ` from `|δ|`, however far `q` is from 1.
    pub fn rough_precision(&self) -> u32 {
        (96.0 + self.scale_bits() + log2(&self.rates.q).abs()) as u32
    }
}
