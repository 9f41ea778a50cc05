//! Operators on any kind of real ball, so that a generic recurrence reads as its formula.
//!
//! Rust cannot say once, in a trait, that references to a type have operators. So they belong to a wrapper.

use std::ops::{Add, Deref, Div, Mul, Sub};

use rug::Rational;

use super::{Ball, Enclosure, Mag};

/// A [`Ball`], or a `Short` one.
pub(crate) trait RealBall: Enclosure {
    /// The ball, rounded to at most this precision.
    fn to_ball(&self, precision: u32) -> Ball;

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

/// A real ball with `+ − × ÷`, by value or by reference, with another one or with an `i64` on either side.
#[derive(Clone)]
pub(crate) struct Number<N>(pub N);

impl<N: RealBall> Number<N> {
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

    /// The same number as a [`Ball`].
    pub fn general(&self) -> Number<Ball> {
        Number(self.to_ball(self.precision()))
    }

    /// `Σ a·b`, at the precision of the first `b`.
    pub fn dot(left: &[Self], right: &[Self]) -> Self {
        let terms = left.iter().zip(right).map(|(a, b)| (&a.0, &b.0, false));
        Number(N::dot(terms, right.first().map_or(0, |b| b.precision())))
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

/// Implements an operator for the operands by value and by reference, from its result on two references.
macro_rules! number_operator {
    ($operator:ident::$method:ident($a:ident: $left:ty, $b:ident: $right:ty) -> $output:ty $result:block) => {
        number_operator!(@one $operator $method $a $b $left, $right, $output, $result, $left, $right);
        number_operator!(@one $operator $method $a $b $left, $right, $output, $result, $left, &$right);
        number_operator!(@one $operator $method $a $b $left, $right, $output, $result, &$left, $right);
        number_operator!(@one $operator $method $a $b $left, $right, $output, $result, &$left, &$right);
    };
    (@one $operator:ident $method:ident $a:ident $b:ident $left:ty, $right:ty, $output:ty, $result:block,
     $given_left:ty, $given_right:ty) => {
        impl<N: RealBall> $operator<$given_right> for $given_left {
            type Output = $output;

            #[inline(always)]
            fn $method(self, other: $given_right) -> $output {
                let ($a, $b): (&$left, &$right) = (&self, &other);
                $result
            }
        }
    };
}
pub(crate) use number_operator;

macro_rules! arithmetic {
    ($($operator:ident::$method:ident),*) => {$(
        number_operator!($operator::$method(a: Number<N>, b: Number<N>) -> Number<N> { Number(N::$method(a, b)) });
        number_operator!($operator::$method(a: Number<N>, b: i64) -> Number<N> { Number(N::$method(a, &a.integer(*b))) });
        number_operator!($operator::$method(a: i64, b: Number<N>) -> Number<N> { Number(N::$method(&b.integer(*a), b)) });
    )*};
}
arithmetic!(Add::add, Sub::sub, Mul::mul, Div::div);
