//! The values at the index 0, from which the sequences are run upwards.
//!
//! With the Poisson weights `π` of mean `t`, let `p(y) = Σ_k βᵏ π(y+k)`. Then `κ₀ = α p(s)`. The first-sum lemma of
//! docs/theory/tasep-window-proofs.md gives `E₀ = −V_(s+1)` at `N = 0`, where
//!
//! ```text
//! V_y − c V_(y+1) = π(2s−y) [R π(y−1) − β p(y)]          R = P(Poisson(t) ≥ 2s)/π(2s−1)
//! V_(2s+1) = 0                                           V_1 = α e^(−αt) Σ_k αᵏ π(2s+k)
//! ```
//!
//! It is summed from the end at which the powers of `c` shrink, so that little cancels even for a site far beyond `t`.

use rug::Rational;

use super::Chance;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::{Job, Result, poisson};

/// The time, the site and the working precision.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub t: &'a Rational,
    pub s: i64,
    pub precision: u32,
    pub job: &'a Job,
}

impl Origin<'_> {
    pub fn poisson_weight(self, count: i64) -> Ball {
        poisson::weight(self.t, count as u32, self.precision)
    }

    fn power(self, base: &Rational, exponent: i64) -> Ball {
        // A power loses as many bits as its exponent has.
        Ball::from_rational(base, self.precision + 32).pow(exponent).with_precision(self.precision)
    }

    /// The sum of the series that starts with 1, and in which `next(term, k)` follows the `k`-th term. The terms after
    /// that one must add up to at most `reach + k` times its modulus.
    fn falling_series(self, reach: i64, next: impl Fn(&Ball, i64) -> Ball) -> Result<Ball> {
        let (mut term, mut sum) = (Ball::from_int(1, self.precision), Ball::zero());
        for k in 0.. {
            self.job.check()?;
            sum += &term;
            let rest = term.abs_upper() * Mag::new((reach + k) as f64, 0);
            if rest.exponent() < -i64::from(self.precision) {
                return Ok(sum.widened(rest));
            }
            term = next(&term, k);
        }
        unreachable!("Poisson weights fall faster than any geometric series")
    }

    /// `Σ_(k≥0) poleᵏ π(y+k)` and `Σ_(−y≤k<0) poleᵏ π(y+k)`, for `y ≥ 1`. The series whose terms fall is summed.
    fn split(self, pole: &Rational, y: i64) -> Result<(Ball, Ball)> {
        if pole.is_zero() {
            return Ok((self.poisson_weight(y), Ball::around_zero(Mag::INFINITY, 0)));
        }
        let mean = Rational::from(pole * self.t);
        let whole = self.power(pole, -y) * poisson::decay(&Rational::from(self.t - &mean), self.precision);
        if *mean.as_abs() <= y {
            // The later ratios are at most y/(y+k+1).
            let above = self.poisson_weight(y) * self.falling_series(y, |term, k| term * &mean / (y + k + 1))?;
            return Ok((above.clone(), whole - above));
        }
        let inverse = mean.recip();
        let below =
            self.poisson_weight(y - 1) / pole * self.falling_series(y, |term, k| term * &inverse * (y - 1 - k))?;
        Ok((whole - &below, below))
    }

    /// The probabilities that a Poisson variable of mean `t` is `count` or more, and less, each to its own bits.
    pub fn poisson_chance(self, count: i64) -> Result<Chance> {
        self.split(&1.into(), count).map(|(reached, missed)| Chance { reached, missed })
    }

    /// `Σ_k poleᵏ π(y+k)`.
    fn p(self, pole: &Rational, y: i64) -> Result<Ball> {
        Ok(self.split(pole, y)?.0)
    }

    /// `κ₀`.
    pub fn kappa(self, alpha: &Rational) -> Result<Ball> {
        Ok(self.p(&(1u32 - alpha.clone()), self.s)? * alpha)
    }

    /// `Σ c^(y−s−1) (V_y − c V_(y+1))` over `count` sites `y`, from `start` upwards or downwards. `ratio` is `R`.
    fn sources(self, alpha: &Rational, ratio: &Ball, start: i64, count: i64, is_upward: bool) -> Result<Ball> {
        if count == 0 {
            return Ok(Ball::zero());
        }
        let (s, beta) = (self.s, 1u32 - alpha.clone());
        let c = Rational::from(&beta / alpha);
        let (inverse_t, c_over_t) = (self.t.clone().recip(), Rational::from(&c / self.t));
        let (inverse_beta, t_over_c) = (beta.clone().recip(), c_over_t.clone().recip());
        let mut factor = self.power(&c, start - s - 1) * self.poisson_weight(2 * s - start);
        let (mut before, mut p, mut sum) = (self.poisson_weight(start - 1), self.p(&beta, start)?, Ball::zero());
        for step in 0..count {
            self.job.check()?;
            let carried = &p * &beta;
            sum += &factor * (ratio * &before - &carried);
            if is_upward {
                let y = start + step;
                before = before * self.t / y;
                (p, factor) = ((p - &before) * &inverse_beta, factor * &c_over_t * (2 * s - y));
            } else {
                let y = start - step;
                (p, factor) = (carried + &before, factor * &t_over_c / (2 * s - y + 1));
                before = before * &inverse_t * (y - 1);
            }
        }
        Ok(sum)
    }

    /// `E₀` at `N = 0`, which at `α = 1` is `Δ₀`.
    pub fn first_sum(self, alpha: &Rational) -> Result<Ball> {
        let s = self.s;
        let ratio = self.poisson_chance(2 * s)?.reached / self.poisson_weight(2 * s - 1);
        if *alpha == 1 {
            return Ok(-(ratio * self.poisson_weight(s) * self.poisson_weight(s - 1)));
        }
        if *alpha < 0.5 {
            let c = alpha.clone().recip() - 1u32;
            let first = poisson::decay(&(alpha * self.t).into(), self.precision) * self.p(alpha, 2 * s)? * alpha;
            return Ok(self.sources(alpha, &ratio, s, s, false)? - first * self.power(&c, -s));
        }
        // For α > 1 the steps of `p` are stable only towards the site |β|t.
        let turning_site = ((alpha.clone() - 1u32) * self.t).to_f64() as i64;
        let upward = turning_site.clamp(s, 2 * s) - s;
        let lower = self.sources(alpha, &ratio, s + 1, upward, true)?;
        Ok(-(lower + self.sources(alpha, &ratio, 2 * s, s - upward, false)?))
    }
}
