//! The law of the number of particles of ASEP from the empty line, for `0 ≤ q < 1`, in polynomial time.
//!
//! With `r = γ/α` and the nodes `λ = 1, −r, q, −rq, q², −rq², …`, the generating function is Newton's series
//!
//! ```text
//! E z^N = Σ_k I_k ω_k(z),       ω_k(z) = Π_(i<k) (z − λ_i),       I_k = q^(−⌊(k−1)²/4⌋) Σ_M q^(Σm) Pf G_M
//! ```
//!
//! where `M` runs over sets of `⌊k/2⌋` disjoint dominoes `{m, m+1}`, and `G` is made of Laguerre functions.
//! docs/theory/asep-formulas.md states it in full, and docs/theory/asep-proofs.md proves it and the bounds in the radii.
//!
//! ```
//! use halfline::{job::Job, laguerre::Laguerre, rug::Rational};
//!
//! let (alpha, q, gamma) = (Rational::from(1), Rational::from((1, 2)), Rational::new());
//! let formula = Laguerre { alpha, q, gamma, t: Rational::from(100) };
//! let sizes = formula.sizes(20, 60)?.expect("these sizes are small");
//! let law = formula.probabilities(&sizes, &Job::default())?;
//! assert!((law[19].mid().to_f64() - 0.223270270041007).abs() < 1e-15 && law[19].accuracy() > 50.0);
//! # Ok::<(), halfline::job::Error>(())
//! ```

mod boundary;
mod dominoes;
mod estimates;
mod kernel;
mod nested;
mod sizes;
mod skew;

pub use sizes::Sizes;

use rug::Rational;

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result, require};
use kernel::Kernel;

/// The rates of entry, of jumps to the left and of exit, and the time.
#[derive(Clone, Debug)]
pub struct Laguerre {
    pub alpha: Rational,
    pub q: Rational,
    pub gamma: Rational,
    pub t: Rational,
}

impl Laguerre {
    /// The sizes that should give each of `P(N = 0), …, P(N = last)` to within `2^(−bits)`, or none if they are
    /// past all reason. This is quick whatever the rates are.
    pub fn sizes(&self, last: usize, bits: u32) -> Result<Option<Sizes>> {
        let is_valid = self.alpha > 0 && self.t > 0 && self.gamma >= 0 && self.q >= 0 && self.q < 1;
        require(is_valid, || "Newton's series needs α > 0, t > 0, γ ≥ 0 and 0 ≤ q < 1".into())?;
        Ok(self.plan(last, bits))
    }

    /// Balls that hold `P(N = 0), …, P(N = last)`, for sizes of this formula. Too low a precision leaves them wide.
    pub fn probabilities(&self, sizes: &Sizes, job: &Job) -> Result<Vec<Ball>> {
        job.admit(sizes.memory(), sizes.work())?;
        let (kernel, precision) = (Kernel::new(self, sizes, job)?, sizes.precision);
        if !kernel.is_finite() {
            return Ok(vec![Ball::around_zero(Mag::INFINITY, precision); sizes.last + 1]);
        }
        let q = Ball::from_rational(&self.q, sizes.entry_precision());
        let differences = if q.is_zero() {
            nested::differences(&kernel, sizes, job)?
        } else {
            dominoes::differences(&kernel, &q, sizes, job)?
        };

        // Horner's rule, modulo z^(last+1).
        let (q, r) = (q.with_precision(precision), Ball::from_rational(&self.exit_ratio(), precision));
        let mut law: Vec<Ball> = Vec::with_capacity(sizes.last + 2);
        for (k, difference) in differences.into_iter().enumerate().rev() {
            job.check()?;
            let power = q.pow(k as i64 / 2);
            let minus_node = if k % 2 == 0 { power.neg() } else { power.mul(&r) };
            law.insert(0, difference.widened(sizes.domino_errors[k]));
            for n in 0..law.len() - 1 {
                let step = law[n + 1].mul(&minus_node);
                law[n].accumulate(&step);
            }
            law.truncate(sizes.last + 1);
        }
        Ok(law.into_iter().map(|probability| probability.widened(sizes.newton_error)).collect())
    }
}
