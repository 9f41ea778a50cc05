//! Poisson weights and tails.

use rug::{Integer, Rational};

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;

/// `e^(−mean) · mean^count / count!`.
pub(crate) fn weight(mean: &Rational, count: u32, precision: u32) -> Ball {
    let mean = Ball::from_rational(mean, precision + 32);
    let factorial = Ball::from_integer(&Integer::factorial(count).into(), precision + 32);
    mean.pow(count.into()).mul(&mean.neg().exp()).div(&factorial).with_precision(precision)
}

/// At least the probability that a Poisson variable is `count` or more.
pub(crate) fn tail(mean: &Rational, count: u32) -> Mag {
    let (one, ratio) = (Mag::pow2(0), Rational::from(mean / (count + 1)));
    if ratio >= 1 {
        return one;
    }
    // Each later weight is at most `ratio` times the one before.
    let bound = weight(mean, count, 64).scaled(&(1u32 - ratio).recip()).abs_upper();
    if bound < one { bound } else { one }
}

/// `log₂` of a non-negative rational, however large or small.
pub(crate) fn log2(value: &Rational) -> f64 {
    Ball::from_rational(value, 64).abs_upper().log2()
}
