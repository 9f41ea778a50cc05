//! Real balls.

use std::cmp::Ordering;
use std::fmt;

use rug::float::{Constant, Round};
use rug::integer::IntegerExt64;
use rug::ops::AddAssignRound;
use rug::{Float, Integer, Rational};

use super::midpoint::Midpoint;
use super::rounding::{EXPONENTS, MIN_PRECISION, UNDERFLOW, meaningful_limbs};
use super::wide::LOG2_WIDE;
use super::{Enclosure, Mag};
use crate::field::{Field, Gaussian};

/// The interval `mid ± rad`. A midpoint stores only the limbs that its radius leaves meaningful.
#[derive(Clone)]
pub struct Ball {
    pub(super) mid: Midpoint,
    pub(super) rad: Mag,
    pub(super) precision: u32,
}

impl Ball {
    /// `mantissa · 2^exponent ± rad`, rounded to `precision`.
    pub fn from_dyadic(mantissa: &Integer, exponent: i64, rad: Mag, precision: u32) -> Ball {
        Ball::from_modulus(mantissa.as_limbs(), mantissa.is_negative(), exponent, rad, precision)
    }

    /// The integer, rounded to `precision`.
    pub fn from_integer(value: &Integer, precision: u32) -> Ball {
        Ball::from_dyadic(value, 0, Mag::ZERO, precision)
    }

    /// The fraction, rounded to `precision`.
    pub fn from_rational(value: &Rational, precision: u32) -> Ball {
        if value.denom().is_power_of_two() {
            let exponent = 1 - value.denom().significant_bits_64() as i64;
            return Ball::from_dyadic(value.numer(), exponent, Mag::ZERO, precision);
        }
        if let Some(divisor) = value.denom().to_u64() {
            let factors = [value.numer().as_limbs(), &[1]];
            return Ball::quotient(factors, value.is_negative(), 0, divisor, Mag::ZERO, precision);
        }
        Ball::evaluate(value, 0, Mag::ZERO, precision)
    }

    /// `numerator / denominator`; the radius is infinite if the denominator is 0.
    pub fn from_ratio(numerator: i64, denominator: u64, precision: u32) -> Ball {
        Ball::from_int(1, precision).times_ratio(numerator, denominator)
    }

    /// The exact binary value of a finite float.
    pub fn from_f64(value: f64, precision: u32) -> Ball {
        Ball::from_rounded((Float::with_val(MIN_PRECISION, value), Ordering::Equal), Mag::ZERO, precision)
    }

    /// The number π.
    pub fn pi(precision: u32) -> Ball {
        Ball::evaluate(Constant::Pi, 0, Mag::ZERO, precision)
    }

    /// The midpoint.
    pub fn mid(&self) -> &Float {
        self.mid.as_float()
    }

    #[inline]
    pub(crate) fn mid_is_negative(&self) -> bool {
        self.mid.is_negative()
    }

    /// The least `e` with `|mid| < 2^e`; very negative for 0.
    #[inline]
    pub(crate) fn exponent(&self) -> i64 {
        self.mid.exponent()
    }

    /// The midpoint is `±limbs · 2^(exponent − 64·len)`; there are none for 0.
    #[inline]
    pub(crate) fn limbs(&self) -> &[u64] {
        self.mid.limbs()
    }

    /// At most `|mid|`.
    #[inline]
    pub(super) fn mid_lower(&self) -> Mag {
        Mag::from_leading_limb(self.mid.leading_limb(), self.exponent(), false)
    }

    /// At least `|mid|`.
    #[inline]
    pub(crate) fn mid_upper(&self) -> Mag {
        Mag::from_leading_limb(self.mid.leading_limb(), self.exponent(), true)
    }

    /// The exponent of the lowest bit of the midpoint's limbs.
    #[inline]
    fn unit(&self) -> i64 {
        self.exponent() - 64 * self.limbs().len() as i64
    }

    /// The ball at another working precision, rounded if that is lower.
    pub fn with_precision(&self, precision: u32) -> Ball {
        Ball::from_modulus(self.limbs(), self.mid.is_negative(), self.unit(), self.rad, precision)
    }

    /// `self += other`, without allocating where the midpoint is long enough.
    pub fn accumulate(&mut self, other: &Ball) {
        if let Midpoint::Long(_) = self.mid { self.accumulate_long(other) } else { *self = self.add(other) }
    }

    fn accumulate_long(&mut self, other: &Ball) {
        let (rad, precision) = (self.rad.plus(other.rad), self.precision.max(other.precision));
        let bits = 64 * meaningful_limbs(self.exponent().max(other.exponent()), rad, precision) as u32;
        if let Midpoint::Long(mut mid) = std::mem::replace(&mut self.mid, Midpoint::zero()) {
            if bits > mid.prec() {
                mid.set_prec(bits);
            }
            let direction = mid.add_assign_round(other.mid(), Round::Nearest);
            *self = Ball::from_rounded((mid, direction), rad, precision);
        }
    }

    /// The product with `numerator / denominator`, in time linear in the precision.
    /// The radius is infinite if the denominator is 0.
    pub fn times_ratio(&self, numerator: i64, denominator: u64) -> Ball {
        if denominator == 0 {
            return Ball::around_zero(Mag::INFINITY, self.precision);
        }
        // Two conversions and a division each err by 2⁻⁵³ at most, and `times` allows for 8 such roundings in all.
        let rad = self.rad.times(Mag::new(numerator.unsigned_abs() as f64 / denominator as f64, 0));
        if numerator == 0 || self.mid.is_zero() {
            return Ball::around_zero(rad, self.precision);
        }
        let factors = [self.limbs(), &[numerator.unsigned_abs()]];
        let negative = self.mid.is_negative() ^ (numerator < 0);
        Ball::quotient(factors, negative, self.unit(), denominator, rad, self.precision)
    }

    /// The product with an exact fraction, in time linear in the precision when the fraction is short.
    pub fn scaled(&self, factor: &Rational) -> Ball {
        if let (Some(numerator), Some(denominator)) = (factor.numer().to_i64(), factor.denom().to_u64()) {
            return self.times_ratio(numerator, denominator);
        }
        let size = Ball::from_rational(factor, MIN_PRECISION).abs_upper();
        Ball::evaluate(self.mid() * factor, self.exponent() + size.exponent(), self.rad.times(size), self.precision)
    }

    /// The exponential.
    pub fn exp(&self) -> Ball {
        // A tiny value times the growth across a long radius would hide that every point underflows.
        if self.is_negative() && self.abs_lower() >= Mag::pow2(30) {
            return Ball::around_zero(Mag::pow2(UNDERFLOW), self.precision);
        }
        let exp = |x: &Ball| {
            let value = Ball::evaluate(x.mid().exp_ref(), 0, Mag::ZERO, x.precision);
            let error = value.abs_upper().times(x.rad.exp_m1());
            value.widened(error)
        };
        if self.rad > Mag::pow2(LOG2_WIDE) { self.by_ends(exp) } else { exp(self) }
    }

    /// The natural logarithm; the radius is infinite unless the ball is positive.
    pub fn ln(&self) -> Ball {
        self.monotone_off_zero(|x| {
            Ball::evaluate(x.mid().ln_ref(), 0, Mag::ZERO, x.precision).widened(x.rad.over(x.abs_lower()))
        })
    }

    /// The square root; the radius is infinite unless the ball is positive or exactly 0.
    pub fn sqrt(&self) -> Ball {
        self.monotone_off_zero(|x| {
            let root = Ball::evaluate(x.mid().sqrt_ref(), 0, Mag::ZERO, x.precision);
            if x.rad.is_zero() {
                return root;
            }
            // |√x − √m| ≤ |x − m| / √m.
            let error = if x.abs_lower().is_zero() { Mag::INFINITY } else { x.rad.over(root.abs_lower()) };
            root.widened(error)
        })
    }

    /// The cosine and the sine.
    pub fn cos_sin(&self) -> (Ball, Ball) {
        let cos = Ball::evaluate(self.mid().cos_ref(), 0, self.rad, self.precision);
        (cos, Ball::evaluate(self.mid().sin_ref(), 0, self.rad, self.precision))
    }

    /// Whether the ball holds `value`, decided exactly.
    pub fn contains(&self, value: &Rational) -> bool {
        if !self.rad.is_finite() {
            return true;
        }
        let (mantissa, exponent) = self.rad.parts();
        let distance = (self.mid().to_rational().unwrap_or_default() - value).abs();
        distance <= Float::with_val(53, mantissa) << exponent.clamp(UNDERFLOW, -UNDERFLOW) as i32
    }

    /// `log₂(|mid| / rad)`: infinite for an exact ball, at most 0 for one that may hold 0.
    pub fn accuracy(&self) -> f64 {
        if self.rad.is_zero() { f64::INFINITY } else { self.mid_lower().log2() - self.rad.log2() }
    }
}

impl Field for Ball {
    fn from_exact(value: &Gaussian, precision: u32) -> Self {
        debug_assert!(value.im.is_zero());
        Ball::from_rational(&value.re, precision)
    }

    #[inline]
    fn from_int(value: i64, precision: u32) -> Self {
        Ball::from_modulus(&[value.unsigned_abs()], value < 0, 0, Mag::ZERO, precision)
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.mid.is_zero() && self.rad.is_zero()
    }

    #[inline]
    fn add(&self, other: &Self) -> Self {
        self.sum(other, false)
    }

    #[inline]
    fn sub(&self, other: &Self) -> Self {
        self.sum(other, true)
    }

    #[inline]
    fn mul(&self, other: &Self) -> Self {
        self.product(other)
    }

    #[inline]
    fn neg(mut self) -> Self {
        self.mid.negate();
        self
    }

    fn recip(&self) -> Self {
        self.monotone_off_zero(|x| {
            // |1/x − 1/m| ≤ rad / (|m|·|x|).
            let rad = x.rad.over(x.mid_lower()).over(x.abs_lower());
            Ball::evaluate(x.mid().recip_ref(), 2 - x.exponent(), rad, x.precision)
        })
    }
}

impl Enclosure for Ball {
    fn dot<'a>(terms: impl Iterator<Item = (&'a Self, &'a Self, bool)> + Clone, precision: u32) -> Self {
        super::dot::dot(terms, precision)
    }

    #[inline]
    fn around_zero(radius: Mag, precision: u32) -> Self {
        Ball { mid: Midpoint::zero(), rad: radius, precision: precision.max(MIN_PRECISION) }
    }

    fn from_real(value: Ball) -> Self {
        value
    }

    fn as_real(&self) -> Option<&Ball> {
        Some(self)
    }

    fn as_reals(balls: &[Self]) -> Option<&[Ball]> {
        Some(balls)
    }

    fn precision(&self) -> u32 {
        self.precision
    }

    fn midpoint(&self) -> Self {
        Ball { rad: Mag::ZERO, ..self.clone() }
    }

    #[inline]
    fn radius(&self) -> Mag {
        self.rad
    }

    #[inline]
    fn abs_upper(&self) -> Mag {
        self.mid_upper().plus(self.rad)
    }

    #[inline]
    fn abs_lower(&self) -> Mag {
        self.mid_lower().minus_down(self.rad)
    }

    #[inline]
    fn shifted(mut self, bits: i64) -> Self {
        // A longer shift takes every midpoint and every radius out of its range all the same.
        let bits = bits.clamp(-(1 << 50), 1 << 50);
        self.rad = if self.rad.is_finite() { self.rad.shifted(bits) } else { self.rad };
        if !self.mid.is_zero() {
            if !EXPONENTS.contains(&(self.exponent() + bits)) {
                return Ball::out_of_range(self.exponent() + bits, self.rad, self.precision);
            }
            self.mid.shift(bits);
        }
        self
    }

    #[inline]
    fn widened(self, error: Mag) -> Self {
        Ball { rad: self.rad.plus(error), ..self }
    }
}

impl fmt::Debug for Ball {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ball")
            .field("mid", self.mid())
            .field("rad", &self.rad)
            .field("precision", &self.precision)
            .finish()
    }
}

impl fmt::Display for Ball {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = (self.accuracy().clamp(4.0, self.precision.into()) * std::f64::consts::LOG10_2) as usize;
        write!(f, "{} ± 2^{:.1}", self.mid().to_string_radix(10, Some(digits)), self.rad.log2())
    }
}
