//! Operators on any kind of number, so that a generic recurrence reads as its formula.
//!
//! Rust cannot say once, in a trait, that references to a type have operators. So they belong to a wrapper.

use std::ops::Deref;

use rug::Rational;

use super::{Ball, Enclosure, Mag, operator};
use crate::field::Field;

/// A [`Ball`], or a `Short` one.
pub(crate) trait RealBall: Enclosure {
    /// The ball, rounded to at most this precision.
    fn to_ball(&self, precision: u32) -> Ball;

    /// The same number as a [`Ball`].
    fn general(&self) -> Number<Ball> {
        Number(self.to_ball(self.precision()))
    }

    /// The least `e` with `|midpoint| < 2^e`; very negative for 0.
    fn scale(&self) -> i64;
}

impl RealBall for Ball {
    fn to_ball(&self, precision: u32) -> Ball {
        self.with_precision(precision)
    }

    fn scale(&self) -> i64 {
        self.exponent()
    }
}

/// A number with `+ − × ÷`, by value or by reference. A ball has them with an `i64` on either side too.
#[derive(Clone)]
pub(crate) struct Number<N>(pub N);

impl<N: Enclosure> Number<N> {
    pub fn from_ball(ball: Ball) -> Self {
        Number(N::from_real(ball))
    }

    pub fn from_rational(value: &Rational, precision: u32) -> Self {
        Self::from_ball(Ball::from_rational(value, precision))
    }

    pub fn around_zero(radius: Mag, precision: u32) -> Self {
        Number(N::around_zero(radius, precision))
    }

    /// The integer, at the precision of `self`.
    #[inline(always)]
    pub fn integer(&self, value: i64) -> Self {
        Number(N::from_int(value, self.precision()))
    }

    /// `Σ a·b`, at the precision of the first `b`.
    pub fn dot(left: &[Self], right: &[Self]) -> Self {
        let precision = right.first().map_or(0, |b| b.precision());
        Number(N::inner(left.iter().map(Deref::deref), right.iter().map(Deref::deref), precision))
    }

    /// Of two balls that hold the same number, the narrower.
    pub fn tighter(self, other: Self) -> Self {
        if other.radius() < self.radius() { other } else { self }
    }
}

impl<N> Deref for Number<N> {
    type Target = N;

    #[inline(always)]
    fn deref(&self) -> &N {
        &self.0
    }
}

macro_rules! arithmetic {
    ($($op:ident::$name:ident),*) => {$(
        operator!([N: Field] $op::$name(a: Number<N>, b: Number<N>) -> Number<N> { Number(N::$name(a, b)) });
        operator!([N: Enclosure] $op::$name(a: Number<N>, n: i64) -> Number<N> { Number(a.0.$name(&a.integer(*n))) });
        operator!([N: Enclosure] $op::$name(n: i64, b: Number<N>) -> Number<N> { Number(b.integer(*n).0.$name(b)) });
    )*};
}
arithmetic!(Add::add, Sub::sub, Mul::mul, Div::div);
