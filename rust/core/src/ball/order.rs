//! Signs of real balls, and the balls that one-sided bounds give.

use super::{Ball, Enclosure, Mag};
use crate::field::Field;

/// MPFR's least positive number is `2^(−2^30)`. A bound is kept a little above that, so that it can still be halved.
const LOG2_LEAST_BOUND: i64 = 16 - (1 << 30);

/// A product may widen a ball that has underflowed, so every ball without digits below this higher mark counts as one.
pub const LOG2_FLOOR: i64 = -1_000_000_000;

impl Ball {
    /// Whether every point is above 0.
    pub fn is_positive(&self) -> bool {
        !self.abs_lower().is_zero() && !self.mid_is_negative()
    }

    /// Whether every point is below 0.
    pub fn is_negative(&self) -> bool {
        !self.abs_lower().is_zero() && self.mid_is_negative()
    }

    /// A ball of radius 0 at this bound, or a little above it if it is below MPFR's range.
    pub fn from_bound(bound: Mag, precision: u32) -> Ball {
        Ball::from_mag(if bound.is_zero() { bound } else { bound.max(Mag::pow2(LOG2_LEAST_BOUND)) }, precision)
    }

    /// The ball that holds `self + x` for every `x` from 0 to `most`.
    pub fn plus_up_to(&self, most: Mag) -> Ball {
        if most.is_zero() || !most.is_finite() {
            return self.clone().widened(most);
        }
        let half = Ball::from_bound(most.shifted(-1), 0);
        (self + &half).widened(half.abs_upper())
    }

    /// At least `e^x` for every point `x`, also where that is outside MPFR's range.
    pub fn exp_upper(&self) -> Mag {
        /// An exponent of 2 past the range of a `Mag`.
        const FAR: f64 = 1e15;
        if !self.radius().is_finite() {
            return Mag::INFINITY;
        }
        let top = self.midpoint().with_precision(128) + Ball::from_bound(self.radius(), 0);
        let bits = (top.mid().to_f64() * std::f64::consts::LOG2_E).round();
        if bits.abs() >= FAR {
            return Mag::pow2(FAR.copysign(bits) as i64);
        }
        let rest = top - Ball::from_int(2, 128).ln() * bits as i64;
        rest.exp().abs_upper().shifted(bits as i64)
    }
}
