//! The numbers that depend on neither the rate nor the start.
//!
//! ```text
//! κ₀ = ρ₀ = A₀ = 1,  B₀ = 0        κ_(n+1) = κ_n (1 − x_n g_n)        ρ_(n+1) = ρ_n (1 − g_n²)
//! A_(n+1) = κ_n (A_n + x_n B_n)    B_(n+1) = κ_n (B_n + x_n A_n)
//! ```

use super::schur::Schur;
use super::share::Share;
use crate::ball::Ball;
use crate::ball::number::{Number, RealBall};

/// Those of one `n`.
pub(super) struct Coefficients<N> {
    pub a: Share<N>,
    pub b: Number<N>,
    pub rho: Share<N>,
    pub kappa: Share<N>,
}

impl<N: RealBall> Coefficients<N> {
    pub fn first(precision: u32) -> Self {
        let one = Share::one(precision);
        Coefficients { a: one.clone(), b: one.lack.clone(), rho: one.clone(), kappa: one }
    }

    pub fn next(&self, Schur { x, g, .. }: &Schur<N>) -> Self {
        let Coefficients { a, b, rho, kappa } = self;
        Coefficients {
            a: (a + x * b) * kappa,
            b: (b + x * &a.value) * &kappa.value,
            rho: rho * Share::lacking(g * g),
            kappa: kappa * Share::lacking(x * g),
        }
    }

    pub fn general(&self) -> Coefficients<Ball> {
        let Coefficients { a, b, rho, kappa } = self;
        Coefficients { a: a.general(), b: b.general(), rho: rho.general(), kappa: kappa.general() }
    }
}
