//! The polynomials `P_n`, `Q_n` and `R_n = Q_n/z`, by their first Taylor coefficients at −1 and their value at 1.
//!
//! A differential equation gives the coefficients from the numbers of step `n` alone. With `τ = t/(1 − x²)`,
//! `P[0] = κ`, `R[0] = −κx` and `R[−1] = 0`,
//!
//! ```text
//! a = R[k−1] + (n g P[k−1] − (k − 1) R[k−1] − (n + 1 − k) R[k−2])/τ        b = (n g a − (n − k) x R[k−1])/k
//! P[k] = (b − x a)/(1 − x²)        R[k] = (a − x b)/(1 − x²)        Q[k] = R[k−1] − R[k]
//! ```

use crate::ball::Ball;
use crate::ball::number::Number;
use crate::painleve::walk::Step;

/// Each has the coefficients of `(1 + z)^k` for `k = 0, …, order`, and then the value at 1.
pub(super) struct Polynomials {
    /// `P − 1`, which is tiny in the left tail.
    pub p: Vec<Number<Ball>>,
    pub q: Vec<Number<Ball>>,
    pub r: Vec<Number<Ball>>,
}

impl Polynomials {
    /// Those of a step `n ≥ 1`.
    pub fn new(step: &Step, t: &Number<Ball>, order: usize) -> Self {
        let (n, x, kappa, zero) = (step.n as i64, &step.x, &step.now.kappa, t.integer(0));
        let (ng, scale, inverse_tau) = (n * &step.g, 1 / (1 - x * x), (1 - x * x) / t);
        let (mut p, mut r) = (vec![kappa.value.clone()], vec![0 - &kappa.value * x]);
        // The degrees are below n. To run on would give balls around 0 that widen at each step.
        for index in 1..step.n.min(order + 1) {
            let (k, p1, r1) = (index as i64, &p[index - 1], &r[index - 1]);
            let r2 = if index > 1 { &r[index - 2] } else { &zero };
            let a = r1 + (&ng * p1 - (k - 1) * r1 - (n + 1 - k) * r2) * &inverse_tau;
            let b = Number((&ng * &a - (n - k) * x * r1).times_ratio(1, index as u64));
            p.push((&b - x * &a) * &scale);
            r.push((a - x * b) * &scale);
        }
        p.resize(order + 1, zero.clone());
        r.resize(order + 1, zero.clone());
        let mut q: Vec<_> = [&zero].into_iter().chain(&r).zip(&r).map(|(before, now)| before - now).collect();
        p[0] = 0 - &kappa.lack;
        p.push(0 - &step.p_at_one.lack);
        q.push(step.q_at_one.clone());
        r.push(step.q_at_one.clone());
        Polynomials { p, q, r }
    }
}
