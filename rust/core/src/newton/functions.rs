//! Laguerre's functions, from which both methods start.

use rug::Rational;

use crate::ball::Ball;
use crate::field::Field;
use crate::poisson;

/// Once `m` is large, the radii of the `s_m` outgrow their values by a factor of at most `1 + √2` a step.
pub(crate) const BITS_LOST_A_STEP: f64 = 1.3;

/// The coefficients `s_0, s_1, …` of `exp(−(τ/2)(1+w)/(1−w))`, by `(m+1)·s_(m+1) = (2m − τ)·s_m − (m−1)·s_(m−1)`.
pub(crate) fn laguerre_functions(tau: &Rational, precision: u32) -> impl Iterator<Item = Ball> {
    let (mut before, mut now) = (Ball::zero(), poisson::decay(&(tau.clone() / 2), precision));
    (0i64..).map(move |m| {
        let next = &now * ((2 * m - tau.clone()) / (m + 1)) - before.times_ratio(m - 1, m as u64 + 1);
        before = std::mem::replace(&mut now, next);
        before.clone()
    })
}
