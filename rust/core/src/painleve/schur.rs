//! Schur's parameters `g_n` of `S(z) = exp(−(t/2)(1 − z)/(1 + z))`, by a discrete Painlevé II equation.
//!
//! ```text
//! x₀ = 0,  x₁ = e^(−t/2),  e₀ = 0
//! e_n = e_(n−1) + x_n [t (1 + x_n²) − (4n − 2)(1 − x_n²)] / (1 − x_n²)²
//! x_(n+1) = x_n + e_n (1 + x_n²) / (n − e_n x_n)          g_n = (x_n + x_(n+1)) / (1 + x_n x_(n+1))
//! ```
//!
//! This form adds positive terms up to `n = t/4`. Shorter forms have the same midpoints, but their radii grow
//! by up to 2.5 bits a step.

use rug::Rational;

use crate::ball::number::{Number, RealBall};
use crate::poisson;

/// The state at one `n`.
#[derive(Clone)]
pub(super) struct Schur<N> {
    pub n: usize,
    pub x: Number<N>,
    pub g: Number<N>,
    next_x: Number<N>,
    e: Number<N>,
    t: Number<N>,
}

impl<N: RealBall> Schur<N> {
    pub fn new(t: &Rational, precision: u32) -> Self {
        let g = Number::<N>::from_ball(poisson::decay(&(t.clone() / 2), precision));
        Schur { n: 0, x: g.integer(0), e: g.integer(0), next_x: g.clone(), g, t: Number::from_rational(t, precision) }
    }

    pub fn advance(&mut self) {
        self.n += 1;
        self.x = self.next_x.clone();
        let (x, t, n) = (&self.x, &self.t, self.n as i64);
        let square = x * x;
        let (above, below) = (1 + &square, 1 - square);
        self.e = &self.e + x * (t * &above - (4 * n - 2) * &below) / (&below * &below);
        self.next_x = x + &self.e * above / (n - &self.e * x);
        self.g = (x + &self.next_x) / (1 + x * &self.next_x);
    }
}
