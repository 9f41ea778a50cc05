//! Numbers that start next to 1 and end next to 0.

use crate::ball::number::{Number, RealBall};
use crate::ball::{Ball, operator};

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

    #[inline]
    fn is_near_one(&self) -> bool {
        self.lack.scale() < self.value.scale()
    }
}

operator!([N: RealBall] Add::add(a: Share<N>, b: Number<N>) -> Share<N> {
    if a.is_near_one() { Share::lacking(&a.lack - b) } else { Share::of(&a.value + b) }
});

operator!([N: RealBall] Sub::sub(a: Share<N>, b: Number<N>) -> Share<N> {
    if a.is_near_one() { Share::lacking(&a.lack + b) } else { Share::of(&a.value - b) }
});

operator!([N: RealBall] Sub::sub(a: Share<N>, b: Share<N>) -> Number<N> {
    if a.is_near_one() && b.is_near_one() { &b.lack - &a.lack } else { &a.value - &b.value }
});

operator!([N: RealBall] Mul::mul(a: Share<N>, b: Share<N>) -> Share<N> {
    let are_near_one = a.is_near_one() && b.is_near_one();
    if are_near_one { Share::lacking(&b.lack + &a.lack * &b.value) } else { Share::of(&a.value * &b.value) }
});

operator!([N: RealBall] Div::div(a: Share<N>, b: Share<N>) -> Share<N> {
    let are_near_one = a.is_near_one() && b.is_near_one();
    if are_near_one { Share::lacking((&a.lack - &b.lack) / &b.value) } else { Share::of(&a.value / &b.value) }
});
