//! The Poisson law: its weights, bounds of its tails, and guesses at them. No time grows with the mean.

use std::f64::consts::TAU;

use rug::{Float, Integer, Rational};

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::search::least;

/// The exponent of a tail is below 2⁶⁴ in size, so this leaves the tail itself more than 53 bits.
const TAIL_PRECISION: u32 = 128;

/// `e^(−mean)`, with all its bits however large the mean is.
pub(crate) fn decay(mean: &Rational, precision: u32) -> Ball {
    // MPFR's exponents have 31 bits. Past this mean the value is below their range, and the ball is one around 0.
    if *mean > 1 << 30 {
        return Ball::around_zero(Mag::pow2(-(1 << 30)), precision);
    }
    Ball::from_rational(mean, precision + 32).neg().exp().with_precision(precision)
}

/// `ln(count!)`, with an absolute error of about `2^(−precision)`.
fn log_factorial(count: u32, precision: u32) -> Ball {
    // The value is below 2^37, and MPFR rounds it correctly: it errs by less than a unit in its last place.
    let value = Float::with_val(precision + 37, u64::from(count) + 1).ln_gamma();
    let (mantissa, exponent) = value.to_integer_exp().expect("the logarithm of a factorial is finite");
    Ball::from_dyadic(&mantissa, exponent.into(), Mag::pow2(exponent.into()), precision + 37)
}

/// `e^(−mean) · mean^count / count!`.
pub(crate) fn weight(mean: &Rational, count: u32, precision: u32) -> Ball {
    let working = precision + 64;
    let is_stirling_quicker = count / 16 > working && *mean > 0;
    let mean = Ball::from_rational(mean, working);
    if is_stirling_quicker {
        let logarithm = mean.ln().times_ratio(count.into(), 1).sub(&mean).sub(&log_factorial(count, working));
        return logarithm.exp().with_precision(precision);
    }
    let factorial = Ball::from_integer(&Integer::factorial(count).into(), working);
    mean.pow(count.into()).mul(&mean.neg().exp()).div(&factorial).with_precision(precision)
}

/// At least the probability that a Poisson variable is `count` or more.
pub(crate) fn tail(mean: &Rational, count: i64) -> Mag {
    if *mean >= count {
        return Mag::ONE;
    }
    if mean.is_zero() {
        return Mag::ZERO;
    }
    let (n, mean) = (Ball::from_int(count, TAIL_PRECISION), Ball::from_rational(mean, TAIL_PRECISION));
    // By Stirling n! ≥ √(2πn)·(n/e)ⁿ, and each later weight is at most mean/(n + 1) times the one before.
    let stirling = (Ball::pi(TAIL_PRECISION) * 2 * &n).sqrt();
    let first_weight = ((&mean / &n).ln() * count + &n - &mean - stirling.ln()).exp_upper();
    first_weight.over((1 - mean / (n + 1)).abs_lower()).min(Mag::ONE)
}

/// A count that a Poisson variable reaches with probability below `2^(−bits)`, and a bound of that probability.
pub(crate) fn reach(mean: &Rational, bits: u32) -> (i64, Mag) {
    // The bound in floats is right to a count or two, which saves all but a few of its evaluations in balls.
    let ln_mean = crate::rough::ln(mean);
    let prefactor_bits = |n: f64| ((TAU * n).sqrt() * (1.0 - ln_mean.exp() / (n + 1.0))).max(1.0).log2();
    let guess = least(1, |count| tail_bits(ln_mean, count as f64) + prefactor_bits(count as f64) > f64::from(bits));
    let is_rare = |count| tail(mean, count).exponent() <= -i64::from(bits);
    let enough = least(guess, is_rare);
    let count = enough + 1 - least(1, |fewer| fewer >= enough || !is_rare(enough - fewer));
    (count, tail(mean, count))
}

/// A count `j ≥ bits + 2` from which on a Poisson variable is `m` or more with probability at most `2^(−m)`.
pub(crate) fn cutoff(mean: &Rational, bits: f64) -> i64 {
    // That probability is at most (e·mean/m)^m, and e/5.5 < ½. The gap leaves room for the float's rounding.
    (5.5 * mean.to_f64()).max(bits + 2.0).clamp(12.0, 2f64.powi(60)).ceil() as i64
}

/// At least `ln E[e^(rate·Y); Y ≥ count]` for a Poisson variable `Y` of a positive mean, if `count` is past the
/// largest term.
pub(crate) fn ln_tilted_tail(mean: &Rational, rate: &Ball, count: i64) -> Option<Ball> {
    // For each θ ≥ rate this is at most (rate − θ)·count + mean·(e^θ − 1). Take e^θ = count/mean.
    let tilt = (Ball::from_int(count, TAIL_PRECISION) / mean).ln();
    (&tilt - rate).is_positive().then(|| (rate - tilt) * count + count - mean)
}

/// About `−log₂` of the probability that a Poisson variable is `count` or more: Chernoff's exponent. It is a guess.
pub(crate) fn tail_bits(ln_mean: f64, count: f64) -> f64 {
    if count <= 0.0 || count.ln() <= ln_mean {
        return 0.0;
    }
    (count * (count.ln() - ln_mean - 1.0) + ln_mean.exp()) * std::f64::consts::LOG2_E
}
