//! `+`, `−`, `×` and `/` on balls, so that code reads as its formula. The other operand may be a ball, an `i64`, or
//! a reference to a `Rational`; an exact operand takes the ball's working precision.
//!
//! ```
//! use halfline::ball::Ball;
//!
//! let x = Ball::from_ratio(1, 3, 100);
//! let y = &x + (1 + &x * &x) / (2 - &x);
//! assert!(y.contains(&1.into()) && y.accuracy() > 90.0);
//! ```

use std::ops;

use rug::Rational;

use super::{Ball, ComplexBall, Enclosure};
use crate::field::Field;

/// One operator, in its assigning form too, for a left operand by value and by reference.
macro_rules! operator {
    ([$($generics:tt)*] $left:ty, $right:ty, $trait:ident::$name:ident, $assign:ident::$assigning:ident, $how:expr) => {
        impl<$($generics)*> std::ops::$trait<$right> for &$left {
            type Output = $left;
            #[inline(always)]
            fn $name(self, other: $right) -> $left {
                let how: fn(&$left, $right) -> $left = $how;
                how(self, other)
            }
        }

        impl<$($generics)*> std::ops::$trait<$right> for $left {
            type Output = $left;
            #[inline(always)]
            fn $name(self, other: $right) -> $left {
                std::ops::$trait::$name(&self, other)
            }
        }

        impl<$($generics)*> std::ops::$assign<$right> for $left {
            #[inline(always)]
            fn $assigning(&mut self, other: $right) {
                *self = std::ops::$trait::$name(&*self, other);
            }
        }
    };
}

/// The operators among the values of one [`Field`]. The brackets hold the generic parameters of its type.
macro_rules! field_operators {
    ([$($generics:tt)*] $type:ty) => {
        $crate::ball::field_operators!(@one [$($generics)*] $type, Add::add, AddAssign::add_assign);
        $crate::ball::field_operators!(@one [$($generics)*] $type, Sub::sub, SubAssign::sub_assign);
        $crate::ball::field_operators!(@one [$($generics)*] $type, Mul::mul, MulAssign::mul_assign);
        $crate::ball::field_operators!(@one [$($generics)*] $type, Div::div, DivAssign::div_assign);

        impl<$($generics)*> std::ops::Neg for $type {
            type Output = $type;
            #[inline(always)]
            fn neg(self) -> $type {
                $crate::field::Field::neg(self)
            }
        }

        impl<$($generics)*> std::ops::Neg for &$type {
            type Output = $type;
            #[inline(always)]
            fn neg(self) -> $type {
                $crate::field::Field::neg(Clone::clone(self))
            }
        }
    };
    (@one [$($generics:tt)*] $type:ty, $trait:ident::$name:ident, $assign:ident::$assigning:ident) => {
        $crate::ball::operator!([$($generics)*] $type, &$type, $trait::$name, $assign::$assigning, |a, b| {
            $crate::field::Field::$name(a, b)
        });
        $crate::ball::operator!([$($generics)*] $type, $type, $trait::$name, $assign::$assigning, |a, b| {
            $crate::field::Field::$name(a, &b)
        });
    };
}

pub(crate) use {field_operators, operator};

field_operators!([] Ball);
field_operators!([] ComplexBall);

/// The operators between a real ball and an exact number. `$lifted` makes a ball of that at a precision.
macro_rules! exact_operators {
    ($exact:ty, $lifted:expr, $times:expr, $over:expr) => {
        operator!([] Ball, $exact, Add::add, AddAssign::add_assign, |a, b| a + $lifted(b, a.precision()));
        operator!([] Ball, $exact, Sub::sub, SubAssign::sub_assign, |a, b| a - $lifted(b, a.precision()));
        operator!([] Ball, $exact, Mul::mul, MulAssign::mul_assign, $times);
        operator!([] Ball, $exact, Div::div, DivAssign::div_assign, $over);
        exact_operators!(@left $exact, Add::add, |a, b| b + a);
        exact_operators!(@left $exact, Sub::sub, |a, b| $lifted(a, b.precision()) - b);
        exact_operators!(@left $exact, Mul::mul, |a, b| b * a);
        exact_operators!(@left $exact, Div::div, |a, b| $lifted(a, b.precision()) / b);
    };
    (@left $exact:ty, $trait:ident::$name:ident, $how:expr) => {
        impl ops::$trait<&Ball> for $exact {
            type Output = Ball;
            #[inline(always)]
            fn $name(self, other: &Ball) -> Ball {
                let how: fn($exact, &Ball) -> Ball = $how;
                how(self, other)
            }
        }

        impl ops::$trait<Ball> for $exact {
            type Output = Ball;
            #[inline(always)]
            fn $name(self, other: Ball) -> Ball {
                ops::$trait::$name(self, &other)
            }
        }
    };
}

exact_operators!(i64, Ball::from_int, |a, n| a.times_ratio(n, 1), |a, n| a.times_ratio(n.signum(), n.unsigned_abs()));
exact_operators!(&Rational, Ball::from_rational, |a, x| a.scaled(x), |a, x| {
    if x.is_zero() { a / 0 } else { a.scaled(&x.clone().recip()) }
});

/// The operators between a complex ball and a real number on its right, which act on the two parts.
macro_rules! real_operators {
    ($($real:ty),*) => {$(
        operator!([] ComplexBall, $real, Add::add, AddAssign::add_assign, |z, x| {
            ComplexBall { re: &z.re + x, im: z.im.clone() }
        });
        operator!([] ComplexBall, $real, Sub::sub, SubAssign::sub_assign, |z, x| {
            ComplexBall { re: &z.re - x, im: z.im.clone() }
        });
        operator!([] ComplexBall, $real, Mul::mul, MulAssign::mul_assign, |z, x| {
            ComplexBall { re: &z.re * x, im: &z.im * x }
        });
        operator!([] ComplexBall, $real, Div::div, DivAssign::div_assign, |z, x| {
            ComplexBall { re: &z.re / x, im: &z.im / x }
        });
    )*};
}

real_operators!(&Ball, i64, &Rational);

impl std::iter::Sum for Ball {
    fn sum<I: Iterator<Item = Ball>>(terms: I) -> Ball {
        terms.fold(Ball::zero(), |sum, term| sum + term)
    }
}

impl<'a> std::iter::Sum<&'a Ball> for Ball {
    fn sum<I: Iterator<Item = &'a Ball>>(terms: I) -> Ball {
        terms.fold(Ball::zero(), |sum, term| sum + term)
    }
}

impl std::iter::Product for Ball {
    fn product<I: Iterator<Item = Ball>>(factors: I) -> Ball {
        factors.fold(Ball::from_int(1, 0), |product, factor| product * factor)
    }
}
