//! The arguments of the limit laws.

use rug::Rational;

use crate::ball::{Ball, Enclosure};

/// An exact point is rounded to twice the bits that a value needs, and this many more beyond its integer part. No tail
/// within the range of values has a logarithmic slope near 2⁶⁴.
const CONDITION_BITS: u32 = 64;

/// A planned number as an exact one.
pub fn rational(value: f64) -> Rational {
    Rational::from_f64(value).expect("the planned numbers are finite")
}

/// The midpoint of a ball.
pub fn middle(ball: &Ball) -> Rational {
    ball.mid().to_rational().unwrap_or_default()
}

/// A parameter of a crossover law. Integers and fractions convert to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// An exact number.
    Finite(Rational),
    /// +∞.
    Infinite,
}

impl Parameter {
    pub(super) fn finite(self) -> Option<Rational> {
        match self {
            Parameter::Finite(value) => Some(value),
            Parameter::Infinite => None,
        }
    }
}

impl<T: Into<Rational>> From<T> for Parameter {
    fn from(value: T) -> Self {
        Parameter::Finite(value.into())
    }
}

/// Where a function is wanted. Integers, fractions and balls convert to it.
#[derive(Clone, Debug)]
pub enum Point {
    /// The result has all the bits asked for.
    Exact(Rational),
    /// The result holds the value at every point of the ball, and has the bits that this allows.
    Within(Ball),
}

impl Point {
    pub(super) fn is_exact(&self) -> bool {
        !matches!(self, Point::Within(ball) if !ball.radius().is_zero())
    }

    /// The point, close enough for values of this many bits.
    pub(super) fn ball(&self, bits: u32) -> Ball {
        let precision = |integer_bits: i64| 2 * bits + CONDITION_BITS + integer_bits.clamp(0, 1 << 20) as u32;
        match self {
            Point::Exact(x) => Ball::from_rational(x, precision(Ball::from_rational(x, 0).exponent())),
            Point::Within(x) => x.with_precision(x.precision().max(precision(x.exponent()))),
        }
    }

    /// The least and the largest point, if the radius is finite.
    pub(super) fn ends(&self) -> Option<[Rational; 2]> {
        match self {
            Point::Exact(x) => Some([x.clone(), x.clone()]),
            Point::Within(x) => x.radius().is_finite().then(|| {
                let radius = middle(&Ball::from_bound(x.radius(), 0));
                [middle(x) - &radius, middle(x) + radius]
            }),
        }
    }
}

impl<T: Into<Rational>> From<T> for Point {
    fn from(x: T) -> Self {
        Point::Exact(x.into())
    }
}

impl From<Ball> for Point {
    fn from(x: Ball) -> Self {
        Point::Within(x)
    }
}
