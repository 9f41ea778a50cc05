//! The skew block `Γ_ℓm = Σ_(j ≤ n) [Φ_ℓ(R_j) Φ_m(Q_j) − Φ_ℓ(Q_j) Φ_m(R_j)]/ρ_j`, with no sum over `j`.
//!
//! It is `Φ_ℓ` in `z` and `Φ_m` in `ζ` of the skew polynomial `Y = X (ζ − z)/(1 − zζ)`, where
//! `X = (P(z) P(ζ) − Q(z) Q(ζ))/ρ − 1`. The Taylor coefficients at `(−1, −1)` obey
//!
//! ```text
//! Y[0,j] = X[0,j]        Y[i,j] = X[i,j] − X[i−1,j+1] + Y[i−1,j] − Y[i−1,j+1]        Y(z,1) = X(z,1)
//! ```

use super::functionals::Functionals;
use super::polynomials::Polynomials;
use crate::ball::Ball;
use crate::ball::number::Number;
use crate::job::{Job, Result};
use crate::matrix::Skew;
use crate::painleve::walk::Step;

/// `Γ` at this step.
pub(super) fn block(step: &Step, t: &Number<Ball>, functionals: &Functionals, job: &Job) -> Result<Skew<Number<Ball>>> {
    let (phi, order, rho) = (&functionals.phi, functionals.order(), &step.now.rho);
    if phi.len() == 1 {
        return Skew::from_upper_rows(vec![Vec::new()]);
    }
    let (Polynomials { p, q, .. }, at_one) = (Polynomials::new(step, t, 2 * order), 2 * order + 1);
    // ρ·X[i,j] for i < j, from p = P − 1. The 1 lies in the coefficient of order 0, and in the value at 1.
    let source = |i: usize, j: usize| {
        let product = &p[i] * &p[j] - &q[i] * &q[j];
        match (i == 0, j == at_one) {
            (false, false) => product,
            (true, false) => product + &p[j],
            (false, true) => product + &p[i],
            (true, true) => product + &p[i] + &p[j] + &rho.lack,
        }
    };
    // Row i of ρY − ρX starts at j = i + 1. `halves[m][i]` is Φ_m of the part of row i of ρY above the diagonal.
    let (mut inherited, mut halves) = (vec![t.integer(0); 2 * order], vec![Vec::with_capacity(order + 1); phi.len()]);
    for i in 0..=order {
        job.check()?;
        let sources: Vec<_> = (i + 1..=2 * order - i).map(|j| source(i, j)).collect();
        let mut row: Vec<_> = sources.iter().zip(&inherited).map(|(x, rest)| x + rest).collect();
        inherited = (2..row.len()).map(|k| &row[k - 1] - &row[k] - &sources[k]).collect();
        row.truncate(order - i);
        row.push(source(i, at_one));
        halves.iter_mut().zip(phi).for_each(|(half, weights)| half.push(Number::dot(&weights[i + 1..], &row)));
    }
    let weight = 1 / &rho.value;
    Skew::compute(phi.len(), job, |l, m| {
        (Number::dot(&phi[l], &halves[m]) - Number::dot(&phi[m], &halves[l])) * &weight
    })
}
