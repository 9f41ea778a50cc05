//! Exact numbers as floats, for guesses at sizes. No bound rests on these.

use std::f64::consts::LN_2;

use rug::Rational;

use crate::ball::{Ball, Enclosure};

/// `log₂ |value|`, however large or small the value is.
pub(crate) fn log2(value: &Rational) -> f64 {
    Ball::from_rational(value, 64).abs_upper().log2()
}

/// The natural logarithm of `|value|`, however large or small the value is.
pub(crate) fn ln(value: &Rational) -> f64 {
    log2(value) * LN_2
}
