//! Midpoint-radius arithmetic: every operation's result holds the exact result for all points of its inputs.

mod arithmetic;
mod complex;
mod dot;
mod mag;
mod midpoint;
pub(crate) mod number;
mod operators;
mod order;
mod real;
mod rounding;
pub(crate) mod short;
mod wide;

pub use complex::ComplexBall;
pub use mag::Mag;
pub(crate) use mag::MagSum;

pub(crate) use operators::operator;
pub use order::LOG2_FLOOR;
pub use real::Ball;

use crate::field::Field;

/// A number known up to a radius. Real and complex balls share their algorithms through it.
pub trait Enclosure: Field {
    /// `Σ ±a·b` over the terms `(a, b, negated)`, rounded once.
    fn dot<'a>(terms: impl Iterator<Item = (&'a Self, &'a Self, bool)> + Clone, precision: u32) -> Self;

    /// `Σ a·b` over the pairs of two lists, rounded once.
    fn inner<'a, L, R>(left: L, right: R, precision: u32) -> Self
    where
        L: IntoIterator<Item = &'a Self, IntoIter: Clone>,
        R: IntoIterator<Item = &'a Self, IntoIter: Clone>,
    {
        Self::dot(left.into_iter().zip(right).map(|(a, b)| (a, b, false)), precision)
    }

    /// The ball around 0 that holds every number of modulus at most `radius`.
    fn around_zero(radius: Mag, precision: u32) -> Self;

    /// The real ball as this type.
    fn from_real(value: Ball) -> Self;

    /// The ball itself if the type is complex.
    fn from_complex(_: ComplexBall) -> Option<Self> {
        None
    }

    /// The ball itself if the type is complex.
    fn as_complex(&self) -> Option<&ComplexBall> {
        None
    }

    /// The ball itself if the type is real.
    fn as_real(&self) -> Option<&Ball> {
        None
    }

    /// The balls themselves if the type is real.
    fn as_reals(_: &[Self]) -> Option<&[Ball]> {
        None
    }

    /// The working precision, in bits, that results computed from this ball inherit.
    fn precision(&self) -> u32;

    /// The midpoint as an exact ball.
    fn midpoint(&self) -> Self;

    /// At least the distance from the midpoint to every point.
    fn radius(&self) -> Mag;

    /// At least the modulus of every point.
    fn abs_upper(&self) -> Mag;

    /// At most the modulus of every point; zero if the ball may hold 0.
    fn abs_lower(&self) -> Mag;

    /// The exact product with `2^bits`.
    fn shifted(self, bits: i64) -> Self;

    /// The ball with `error` added to its radius.
    fn widened(self, error: Mag) -> Self {
        self.add(&Self::around_zero(error, self.precision()))
    }
}

/// An estimate of the bytes that one real ball takes.
pub fn ball_bytes(precision: u32) -> f64 {
    // The allocator adds some 32 bytes to the limbs of a long midpoint.
    let allocated =
        if precision as usize > 64 * midpoint::SHORT_LIMBS { f64::from(precision) / 8.0 + 32.0 } else { 0.0 };
    size_of::<Ball>() as f64 + allocated
}

/// An estimate of the machine operations in one product of real balls.
pub fn product_cost(precision: u32) -> f64 {
    100.0 + 4.0 * (f64::from(precision) / 64.0).powf(1.7)
}
