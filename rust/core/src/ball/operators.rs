//! `+`, `−`, `×` and `/` on balls, so that code reads as its formula. The other operand may be a ball, an `i64` or a
//! `Rational`, by value or by reference; an exact operand takes the ball's working precision. A [`Mag`] has `+`, `×`
//! and `/`, which round up.
//!
//! ```
//! use halfline::ball::Ball;
//!
//! let x = Ball::from_ratio(1, 3, 100);
//! let y = &x + (1 + &x * &x) / (2 - &x);
//! assert!(y.contains(&1.into()) && y.accuracy() > 90.0);
//! ```

use std::borrow::Borrow;
use std::ops;

use rug::Rational;

use super::{Ball, ComplexBall as Complex, Enclosure, Mag};
use crate::field::Field;

/// Implements an operator for operands by value and by reference, from its result on two references. The brackets
/// hold the generic parameters.
macro_rules! operator {
    ($generics:tt $trait:ident::$name:ident($a:ident: $left:ty, $b:ident: $right:ty) -> $output:ty $result:block) => {
        $crate::ball::operator!($generics $trait::$name($left, $right) -> $output, |$a: &$left, $b: &$right| $result);
        $crate::ball::operator!($generics $trait::$name($left, &$right) -> $output, |$a: &$left, $b: &$right| $result);
        $crate::ball::operator!($generics $trait::$name(&$left, $right) -> $output, |$a: &$left, $b: &$right| $result);
        $crate::ball::operator!($generics $trait::$name(&$left, &$right) -> $output, |$a: &$left, $b: &$right| $result);
    };
    ([$($generics:tt)*] $trait:ident::$name:ident($left:ty, $right:ty) -> $output:ty,
     |$a:ident: $borrowed_left:ty, $b:ident: $borrowed_right:ty| $result:block) => {
        impl<$($generics)*> std::ops::$trait<$right> for $left {
            type Output = $output;

            #[inline(always)]
            fn $name(self, other: $right) -> $output {
                let ($a, $b): ($borrowed_left, $borrowed_right) = (&self, &other);
                $result
            }
        }
    };
}
pub(crate) use operator;

/// The operators of a [`Field`], and negation.
macro_rules! field_operators {
    ($($type:ty),*) => {$(
        operator!([] Add::add(a: $type, b: $type) -> $type { Field::add(a, b) });
        operator!([] Sub::sub(a: $type, b: $type) -> $type { Field::sub(a, b) });
        operator!([] Mul::mul(a: $type, b: $type) -> $type { Field::mul(a, b) });
        operator!([] Div::div(a: $type, b: $type) -> $type { Field::div(a, b) });

        impl ops::Neg for $type {
            type Output = $type;

            #[inline(always)]
            fn neg(self) -> $type {
                Field::neg(self)
            }
        }

        impl ops::Neg for &$type {
            type Output = $type;

            #[inline(always)]
            fn neg(self) -> $type {
                -self.clone()
            }
        }
    )*};
}
field_operators!(Ball, Complex);

operator!([] Mul::mul(a: Ball, n: i64) -> Ball { a.times_ratio(*n, 1) });
operator!([] Div::div(a: Ball, n: i64) -> Ball { a.times_ratio(n.signum(), n.unsigned_abs()) });
operator!([] Mul::mul(a: Ball, x: Rational) -> Ball { a.scaled(x) });
operator!([] Div::div(a: Ball, x: Rational) -> Ball { if x.is_zero() { a / 0 } else { a * x.clone().recip() } });

/// The other operators between a real ball and an exact number. `$lifted` makes a ball of that at a precision.
macro_rules! exact_operators {
    ($exact:ty, $lifted:expr) => {
        operator!([] Add::add(a: Ball, x: $exact) -> Ball { a + $lifted(x, a.precision()) });
        operator!([] Sub::sub(a: Ball, x: $exact) -> Ball { a - $lifted(x, a.precision()) });
        operator!([] Add::add(x: $exact, a: Ball) -> Ball { a + x });
        operator!([] Sub::sub(x: $exact, a: Ball) -> Ball { $lifted(x, a.precision()) - a });
        operator!([] Mul::mul(x: $exact, a: Ball) -> Ball { a * x });
        operator!([] Div::div(x: $exact, a: Ball) -> Ball { $lifted(x, a.precision()) / a });
    };
}
exact_operators!(i64, |n: &i64, precision| Ball::from_int(*n, precision));
exact_operators!(Rational, Ball::from_rational);

/// The operators between a complex ball and a real number on its right, which act on the two parts.
macro_rules! real_operators {
    ($($real:ty),*) => {$(
        operator!([] Add::add(z: Complex, x: $real) -> Complex { Complex { re: &z.re + x, im: z.im.clone() } });
        operator!([] Sub::sub(z: Complex, x: $real) -> Complex { Complex { re: &z.re - x, im: z.im.clone() } });
        operator!([] Mul::mul(z: Complex, x: $real) -> Complex { Complex { re: &z.re * x, im: &z.im * x } });
        operator!([] Div::div(z: Complex, x: $real) -> Complex { Complex { re: &z.re / x, im: &z.im / x } });
    )*};
}
real_operators!(Ball, i64, Rational);

operator!([] Add::add(a: Mag, b: Mag) -> Mag { a.plus(*b) });
operator!([] Mul::mul(a: Mag, b: Mag) -> Mag { a.times(*b) });
operator!([] Div::div(a: Mag, b: Mag) -> Mag { a.over(*b) });

/// The assigning form of an operator, for every right operand that the operator takes.
macro_rules! assigning {
    ($assign:ident::$assigning:ident, $trait:ident::$name:ident, $($type:ty),*) => {$(
        impl<T> ops::$assign<T> for $type where for<'a> &'a $type: ops::$trait<T, Output = $type> {
            #[inline(always)]
            fn $assigning(&mut self, other: T) {
                *self = ops::$trait::$name(&*self, other);
            }
        }
    )*};
}
assigning!(AddAssign::add_assign, Add::add, Ball, Complex, Mag);
assigning!(SubAssign::sub_assign, Sub::sub, Ball, Complex);
assigning!(MulAssign::mul_assign, Mul::mul, Ball, Complex, Mag);
assigning!(DivAssign::div_assign, Div::div, Ball, Complex, Mag);

/// The sum or the product of an iterator of values or of references.
macro_rules! folding {
    ($trait:ident::$name:ident, $type:ty, $neutral:expr, $operator:tt) => {
        impl<T: Borrow<$type>> std::iter::$trait<T> for $type {
            fn $name<I: Iterator<Item = T>>(items: I) -> $type {
                items.fold($neutral, |result, item| result $operator item.borrow())
            }
        }
    };
}
folding!(Sum::sum, Ball, Ball::zero(), +);
folding!(Sum::sum, Mag, Mag::ZERO, +);
folding!(Product::product, Ball, Ball::one(), *);
folding!(Product::product, Mag, Mag::ONE, *);
