//! Wide balls, taken by their ends.
//!
//! A midpoint and a bound on the derivative enclose `f(m ± r)` within `1 + O(r/m)` of its true width. For a wide ball
//! that loses the sign: `exp(0 ± 2)` would hold negative numbers. A monotone function has its extremes at the ends.

use super::{Ball, Enclosure, Mag};
use crate::field::Field;

/// A radius counts as wide above this power of two of its scale. Below it the ends would gain under a thousandth.
pub(super) const LOG2_WIDE: i64 = -10;

impl Ball {
    /// A ball that holds `value` itself, where [`Ball::from_bound`] may give a larger number.
    pub(super) fn from_mag(value: Mag, precision: u32) -> Ball {
        if !value.is_finite() {
            return Ball::around_zero(value, precision);
        }
        let (mantissa, exponent) = value.parts();
        Ball::from_f64(mantissa, precision).shifted(exponent)
    }

    /// Whether the radius is finite, and more than about a thousandth of the midpoint.
    #[inline]
    pub fn is_wide(&self) -> bool {
        self.rad > self.mid_upper().shifted(LOG2_WIDE) && self.rad.is_finite()
    }

    /// Balls around the lower and the upper end, whose radii are only roundings.
    pub fn ends(&self) -> [Ball; 2] {
        let (mid, rad) = (self.midpoint(), Ball::from_mag(self.rad, self.precision));
        [&mid - &rad, mid + rad]
    }

    /// Whether no point is below 0. A ball whose lower end is within a rounding of 0 may be denied.
    fn is_non_negative(&self) -> bool {
        !self.mid_is_negative() && self.mid_lower() >= self.rad
    }

    /// A ball that holds both, and all between them. It has no negative point if they have none.
    pub fn union(&self, other: &Ball) -> Ball {
        // Any centre gives an enclosure. The one between the outermost ends gives the narrowest.
        let ([low, high], [other_low, other_high]) = (self.ends(), other.ends());
        let low = if low.mid() < other_low.mid() { low } else { other_low };
        let high = if high.mid() > other_high.mid() { high } else { other_high };
        let centre = (low + high).shifted(-1).midpoint();
        let reach = (self - &centre).abs_upper().max((other - &centre).abs_upper());
        let both = centre.widened(reach);
        if both.is_non_negative() || !self.is_non_negative() || !other.is_non_negative() {
            return both;
        }
        // The lower end was lost in the rounding of the radius.
        let half = self.abs_upper().max(other.abs_upper()).shifted(-1);
        Ball::from_mag(half, both.precision).widened(half)
    }

    /// The range of a function that is monotone on the ball, from its enclosure `f`.
    pub(super) fn by_ends(&self, f: impl Fn(&Ball) -> Ball) -> Ball {
        let [low, high] = self.ends();
        let range = f(&low).union(&f(&high));
        if range.rad.is_finite() { range } else { f(self) }
    }

    /// As [`Ball::by_ends`] for a wide ball without 0, and `f` itself for any other.
    #[inline]
    pub(super) fn monotone_off_zero(&self, f: impl Fn(&Ball) -> Ball) -> Ball {
        if self.is_wide() && !self.abs_lower().is_zero() { self.by_ends(f) } else { f(self) }
    }

    /// The product, as narrow as it can be. [`Field::mul`] is quicker, but of two wide balls up to 1.5 times as wide.
    pub fn mul_by_ends(&self, other: &Ball) -> Ball {
        let is_off_centre = |ball: &Ball| ball.is_wide() && !ball.mid.is_zero();
        if !is_off_centre(self) || !is_off_centre(other) {
            return self * other;
        }
        let [low, high] = other.ends();
        self.by_ends(|end| (end * &low).union(&(end * &high)))
    }

    /// The power, as narrow as it can be unless it is even and the ball holds 0.
    pub fn pow_by_ends(&self, power: i64) -> Ball {
        let is_monotone = !self.abs_lower().is_zero() || (power > 0 && power % 2 == 1);
        // The power magnifies the relative radius.
        let magnified = self.rad.times(Mag::new(power.unsigned_abs() as f64, 0));
        let is_wide = self.rad.is_finite() && magnified > self.mid_upper().shifted(LOG2_WIDE);
        if is_monotone && is_wide { self.by_ends(|end| end.pow(power)) } else { self.pow(power) }
    }
}
