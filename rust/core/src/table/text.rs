//! Weights as decimal text, laid out as the format `g` does.

use std::f64::consts::{LOG2_10, LOG10_2};

use rug::Integer;

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;

/// A smaller error, in units of the last digit, is written as this one, so that floats can hold it.
const LEAST_ERROR: f64 = 1e-30;
/// Covers the few roundings to nearest between an error's bound and its two digits.
const UP: f64 = 1.0 + 1e-12;

/// The number `units · 10^exponent`, and at least its distance from each point of a ball, in those units.
pub struct Decimals {
    units: String,
    exponent: i64,
    error: f64,
}

impl Decimals {
    /// The ball to about this many digits; `None` unless it is surely positive.
    pub fn of(ball: &Ball, digits: usize) -> Option<Decimals> {
        if !ball.is_positive() {
            return None;
        }
        let precision = ball.precision().max((digits as f64 * LOG2_10) as u32) + 64;
        // Next to a power of 10 this may be off by one, which changes only the number of digits.
        let leading = (Mag::from_float(ball.mid()).log2() * LOG10_2).floor() as i64;
        let exponent = leading + 1 - digits as i64;
        let scaled = ball * Ball::from_int(10, precision).pow(-exponent);
        let units: Integer = scaled.mid().to_integer()?;
        let distance = (scaled - Ball::from_integer(&units, precision)).abs_upper();
        let (mantissa, scale) = distance.parts();
        let error = mantissa * 2f64.powi(scale.clamp(-500, 2000) as i32);
        let error = if distance.is_zero() { 0.0 } else { error.max(LEAST_ERROR) };
        error.is_finite().then(|| Decimals { units: units.to_string(), exponent, error })
    }

    /// The text if every point of an inexact ball rounds to it, with exactly this many digits.
    pub fn right_digits(&self, digits: usize) -> Option<String> {
        // Below a power of 10 the digits are ten times as fine, so points there may round to something else.
        let is_power_of_ten = self.units.trim_end_matches('0') == "1";
        let is_certain = 0.0 < self.error && self.error < 0.5 && self.units.len() == digits && !is_power_of_ten;
        is_certain.then(|| general(&self.units, self.leading()))
    }

    /// A midpoint without trailing zeros and a radius of two digits, whose interval holds the ball.
    pub fn enclosure(&self) -> (String, String) {
        let mid = general(self.units.trim_end_matches('0'), self.leading());
        if self.error == 0.0 {
            return (mid, "0".into());
        }
        let decade = self.error.log10().floor() as i32 - 1;
        let units = ((self.error / 10f64.powi(decade) * UP).ceil() as u32).to_string();
        let leading = self.exponent + i64::from(decade) + units.len() as i64 - 1;
        (mid, scientific(if units == "100" { "10" } else { &units }, leading))
    }

    fn leading(&self) -> i64 {
        self.exponent + self.units.len() as i64 - 1
    }
}

/// The number with these digits, the first of which stands for `10^leading`.
fn general(digits: &str, leading: i64) -> String {
    match leading {
        -4..0 => format!("0.{}{digits}", "0".repeat((-leading - 1) as usize)),
        0 => with_point(digits),
        _ => scientific(digits, leading),
    }
}

fn scientific(digits: &str, leading: i64) -> String {
    format!("{}e{leading:+03}", with_point(digits))
}

fn with_point(digits: &str) -> String {
    if digits.len() > 1 { format!("{}.{}", &digits[..1], &digits[1..]) } else { digits.into() }
}
