//! Numbers that start next to 1 and end next to 0.

use crate::ball::number::{Number, RealBall};
use crate::ball::{Ball, Mag, operator};

/// A number with `lack = 1 − value`.
///
/// Whichever of the two is the smaller is computed, and the other follows from it. So neither tail of a law is
/// ever the difference of two numbers next to 1.
#[derive(Clone)]
pub(super) struct Share<N> {
    pub value: Number<N>,
    pub lack: Number<N>,
}

impl<N: RealBall> Share<N> {
    /// `1 − lack`.
    #[inline]
    pub fn lacking(lack: Number<N>) -> Self {
        Share { value: 1 - &lack, lack }
    }

    #[inline]
    pub fn of(value: Number<N>) -> Self {
        Share { lack: 1 - &value, value }
    }

    pub fn one(precision: u32) -> Self {
        Share::lacking(Number(N::from_int(0, precision)))
    }

    pub fn general(&self) -> Share<Ball> {
        Share { value: self.value.general(), lack: self.lack.general() }
    }

    /// Whether the value is at most `negligible`, or has no right digit.
    pub fn is_exhausted(&self, negligible: Mag) -> bool {
        self.value.scale() < negligible.exponent().max(self.value.radius().exponent())
    }

    #[inline]
    fn is_near_one(&self) -> bool {
        self.lack.scale() < self.value.scale()
    }

    #[inline]
    fn plus(&self, term: &Number<N>) -> Self {
        if self.is_near_one() { Share::lacking(&self.lack - term) } else { Share::of(&self.value + term) }
    }

    #[inline]
    fn minus(&self, term: &Number<N>) -> Self {
        if self.is_near_one() { Share::lacking(&self.lack + term) } else { Share::of(&self.value - term) }
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        match self.is_near_one() && other.is_near_one() {
            true => Share::lacking(&other.lack + &self.lack * &other.value),
            false => Share::of(&self.value * &other.value),
        }
    }

    #[inline]
    fn over(&self, other: &Self) -> Self {
        match self.is_near_one() && other.is_near_one() {
            true => Share::lacking((&self.lack - &other.lack) / &other.value),
            false => Share::of(&self.value / &other.value),
        }
    }

    #[inline]
    fn difference(&self, other: &Self) -> Number<N> {
        if self.is_near_one() && other.is_near_one() { &other.lack - &self.lack } else { &self.value - &other.value }
    }
}

operator!([N: RealBall] Add::add(a: Share<N>, b: Number<N>) -> Share<N> { a.plus(b) });
operator!([N: RealBall] Sub::sub(a: Share<N>, b: Number<N>) -> Share<N> { a.minus(b) });
operator!([N: RealBall] Sub::sub(a: Share<N>, b: Share<N>) -> Number<N> { a.difference(b) });
operator!([N: RealBall] Mul::mul(a: Share<N>, b: Share<N>) -> Share<N> { a.times(b) });
operator!([N: RealBall] Div::div(a: Share<N>, b: Share<N>) -> Share<N> { a.over(b) });
