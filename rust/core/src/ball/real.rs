//! Real balls on MPFR.

use std::cmp::Ordering;
use std::fmt;

use gmp_mpfr_sys::{gmp, mpfr};
use rug::float::{Constant, Round};
use rug::integer::IntegerExt64;
use rug::ops::{AddAssignRound, AssignRound};
use rug::{Float, Integer, Rational};

use super::{Enclosure, Mag};
use crate::field::{Field, Gaussian};

const _: () = assert!(gmp::LIMB_BITS == 64, "halfline needs a 64-bit platform");

/// The least working precision, and the least that a midpoint stores.
const MIN_PRECISION: u32 = 64;
/// Bits that a midpoint keeps below its radius.
pub(super) const GUARD_BITS: i64 = 24;
/// A result below `2^UNDERFLOW` may have left MPFR's default exponent range.
const UNDERFLOW: i64 = 8 - (1 << 30);

/// The interval `mid ± rad`. A midpoint stores only the limbs that its radius leaves meaningful.
#[derive(Clone, Debug)]
pub struct Ball {
    mid: Float,
    rad: Mag,
    precision: u32,
}

/// The bits worth storing of a midpoint below `2^exponent` with this radius.
#[inline]
fn meaningful_bits(exponent: i64, rad: Mag, precision: u32) -> u32 {
    let bits = (exponent - rad.exponent() + GUARD_BITS).clamp(1, precision.into());
    (bits as u32).next_multiple_of(64)
}

/// At least the error of a midpoint that was rounded to nearest.
#[inline]
fn rounding_error(mid: &Float, direction: Ordering) -> Mag {
    match mid.get_exp().map(i64::from) {
        _ if direction == Ordering::Equal => Mag::ZERO,
        Some(exponent) if exponent > UNDERFLOW => Mag::pow2(exponent - i64::from(mid.prec()) - 1),
        _ => Mag::pow2(UNDERFLOW),
    }
}

impl Ball {
    #[inline]
    fn from_rounded((mid, direction): (Float, Ordering), rad: Mag, precision: u32) -> Ball {
        if !mid.is_finite() || !rad.is_finite() {
            return Ball::around_zero(Mag::INFINITY, precision);
        }
        let rad = rad.plus(rounding_error(&mid, direction));
        Ball { mid, rad, precision: precision.max(MIN_PRECISION) }
    }

    /// Rounds an MPFR expression whose value is below about `2^exponent`.
    #[inline]
    fn evaluate<T>(value: T, exponent: i64, rad: Mag, precision: u32) -> Ball
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        let bits = meaningful_bits(exponent, rad, precision.max(MIN_PRECISION));
        Ball::from_rounded(Float::with_val_round(bits, value, Round::Nearest), rad, precision)
    }

    /// `mantissa · 2^exponent ± rad`, rounded to `precision`.
    pub fn from_dyadic(mantissa: &Integer, exponent: i64, rad: Mag, precision: u32) -> Ball {
        let size = mantissa.significant_bits_64() as i64;
        let occupied = size - mantissa.find_one_64(0).map_or(0, |bit| bit as i64);
        let wanted = occupied.clamp(1, precision.max(MIN_PRECISION).into()) as u32;
        let mut mid = Float::new(meaningful_bits(size + exponent, rad, wanted));
        // SAFETY: both pointers come from live, initialized values.
        let ternary =
            unsafe { mpfr::set_z_2exp(mid.as_raw_mut(), mantissa.as_raw(), exponent as _, mpfr::rnd_t::RNDN) };
        Ball::from_rounded((mid, ternary.cmp(&0)), rad, precision)
    }

    /// The two's complement integer in `limbs`, which is used up, times `2^exponent`.
    pub(crate) fn from_limbs(limbs: &mut [u64], exponent: i64, rad: Mag, precision: u32) -> Ball {
        let negative = limbs.last().is_some_and(|top| top >> 63 == 1);
        let (data, len) = (limbs.as_mut_ptr().cast::<gmp::limb_t>(), limbs.len() as gmp::size_t);
        let mut raw = std::mem::MaybeUninit::uninit();
        // SAFETY: `data` has `len` limbs, and the read-only integer does not outlive them.
        let mantissa = unsafe {
            if negative {
                gmp::mpn_neg(data, data, len);
            }
            gmp::mpz_roinit_n(raw.as_mut_ptr(), data, if negative { -len } else { len });
            rug::integer::BorrowInteger::from_raw(raw.assume_init())
        };
        Ball::from_dyadic(&mantissa, exponent, rad, precision)
    }

    pub fn from_integer(value: &Integer, precision: u32) -> Ball {
        Ball::from_dyadic(value, 0, Mag::ZERO, precision)
    }

    pub fn from_rational(value: &Rational, precision: u32) -> Ball {
        if value.denom().is_power_of_two() {
            let exponent = 1 - value.denom().significant_bits_64() as i64;
            return Ball::from_dyadic(value.numer(), exponent, Mag::ZERO, precision);
        }
        Ball::evaluate(value, 0, Mag::ZERO, precision)
    }

    /// The exact binary value of a finite float.
    pub fn from_f64(value: f64, precision: u32) -> Ball {
        Ball::from_rounded((Float::with_val(MIN_PRECISION, value), Ordering::Equal), Mag::ZERO, precision)
    }

    pub fn pi(precision: u32) -> Ball {
        Ball::evaluate(Constant::Pi, 0, Mag::ZERO, precision)
    }

    pub fn mid(&self) -> &Float {
        &self.mid
    }

    /// The least `e` with `|mid| < 2^e`; very negative for 0.
    #[inline]
    pub(crate) fn exponent(&self) -> i64 {
        self.mid.get_exp().map_or(Mag::ZERO.exponent(), i64::from)
    }

    /// The midpoint is `±limbs · 2^(exponent − 64·len)`; there are none for 0.
    #[inline]
    pub(crate) fn limbs(&self) -> &[u64] {
        let len = if self.mid.is_zero() { 0 } else { self.mid.prec().div_ceil(64) as usize };
        // SAFETY: the midpoint is finite, so a non-zero one has this many initialized 64-bit limbs.
        unsafe { std::slice::from_raw_parts((*self.mid.as_raw()).d.as_ptr().cast(), len) }
    }

    /// The midpoint's modulus cut to 53 bits, plus `units` in the last place.
    #[inline]
    fn leading_bits(&self, units: u64) -> Mag {
        self.limbs().last().map_or(Mag::ZERO, |top| Mag::new(((top >> 11) + units) as i64 as f64, self.exponent() - 53))
    }

    /// At least `|mid|`.
    #[inline]
    pub(crate) fn mid_upper(&self) -> Mag {
        self.leading_bits(1)
    }

    /// The ball at another working precision, rounded if that is lower.
    pub fn with_precision(&self, precision: u32) -> Ball {
        let stored = Ball::evaluate(&self.mid, self.exponent(), self.rad, precision.min(self.mid.prec()));
        Ball { precision: precision.max(MIN_PRECISION), ..stored }
    }

    /// `self += other`, without allocating where the midpoint is long enough.
    pub fn accumulate(&mut self, other: &Ball) {
        let rad = self.rad.plus(other.rad);
        self.precision = self.precision.max(other.precision);
        let bits = meaningful_bits(self.exponent().max(other.exponent()), rad, self.precision);
        if bits > self.mid.prec() {
            self.mid.set_prec(bits);
        }
        let direction = self.mid.add_assign_round(&other.mid, Round::Nearest);
        self.rad = rad.plus(rounding_error(&self.mid, direction));
        if !self.mid.is_finite() {
            *self = Ball::around_zero(Mag::INFINITY, self.precision);
        }
    }

    /// The product with an exact fraction, in time linear in the precision when the fraction is short.
    pub fn scaled(&self, factor: &Rational) -> Ball {
        if factor.is_zero() || self.is_zero() {
            return Ball::from_int(0, self.precision);
        }
        let size = Ball::from_rational(factor, MIN_PRECISION).abs_upper();
        Ball::evaluate(&self.mid * factor, self.exponent() + size.exponent(), self.rad.times(size), self.precision)
    }

    pub fn exp(&self) -> Ball {
        let value = Ball::evaluate(self.mid.exp_ref(), 0, Mag::ZERO, self.precision);
        let error = value.abs_upper().times(self.rad.exp_m1());
        value.widened(error)
    }

    /// The natural logarithm; the radius is infinite unless the ball is positive.
    pub fn ln(&self) -> Ball {
        Ball::evaluate(self.mid.ln_ref(), 0, Mag::ZERO, self.precision).widened(self.rad.over(self.abs_lower()))
    }

    /// The square root; the radius is infinite unless the ball is positive or exactly 0.
    pub fn sqrt(&self) -> Ball {
        let root = Ball::evaluate(self.mid.sqrt_ref(), 0, Mag::ZERO, self.precision);
        if self.rad.is_zero() {
            return root;
        }
        // |√x − √m| ≤ |x − m| / √m.
        let error = if self.abs_lower().is_zero() { Mag::INFINITY } else { self.rad.over(root.abs_lower()) };
        root.widened(error)
    }

    /// The cosine and the sine.
    pub fn cos_sin(&self) -> (Ball, Ball) {
        let cos = Ball::evaluate(self.mid.cos_ref(), 0, self.rad, self.precision);
        (cos, Ball::evaluate(self.mid.sin_ref(), 0, self.rad, self.precision))
    }

    /// Whether the ball holds `value`, decided exactly.
    pub fn contains(&self, value: &Rational) -> bool {
        if !self.rad.is_finite() {
            return true;
        }
        let (mantissa, exponent) = self.rad.parts();
        let distance = (self.mid.to_rational().unwrap_or_default() - value).abs();
        distance <= Float::with_val(53, mantissa) << exponent.clamp(UNDERFLOW, -UNDERFLOW) as i32
    }

    /// `log₂(|mid| / rad)`: infinite for an exact ball, at most 0 for one that may hold 0.
    pub fn accuracy(&self) -> f64 {
        if self.rad.is_zero() { f64::INFINITY } else { self.leading_bits(0).log2() - self.rad.log2() }
    }
}

impl Field for Ball {
    fn from_exact(value: &Gaussian, precision: u32) -> Self {
        debug_assert!(value.im.is_zero());
        Ball::from_rational(&value.re, precision)
    }

    fn from_int(value: i64, precision: u32) -> Self {
        Ball { mid: Float::with_val(MIN_PRECISION, value), rad: Mag::ZERO, precision: precision.max(MIN_PRECISION) }
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.mid.is_zero() && self.rad.is_zero()
    }

    fn add(&self, other: &Self) -> Self {
        let (exponent, precision) = (self.exponent().max(other.exponent()), self.precision.max(other.precision));
        Ball::evaluate(&self.mid + &other.mid, exponent, self.rad.plus(other.rad), precision)
    }

    fn sub(&self, other: &Self) -> Self {
        let (exponent, precision) = (self.exponent().max(other.exponent()), self.precision.max(other.precision));
        Ball::evaluate(&self.mid - &other.mid, exponent, self.rad.plus(other.rad), precision)
    }

    fn mul(&self, other: &Self) -> Self {
        let rad = self.mid_upper().times(other.rad).plus(self.rad.times(other.abs_upper()));
        let precision = self.precision.max(other.precision);
        let exact_bits = self.mid.prec().saturating_add(other.mid.prec());
        let exponent = self.exponent() + other.exponent();
        Ball { precision, ..Ball::evaluate(&self.mid * &other.mid, exponent, rad, precision.min(exact_bits)) }
    }

    fn neg(self) -> Self {
        Ball { mid: -self.mid, ..self }
    }

    fn recip(&self) -> Self {
        // |1/x − 1/m| ≤ rad / (|m|·|x|).
        let rad = self.rad.over(self.leading_bits(0)).over(self.abs_lower());
        Ball::evaluate(self.mid.recip_ref(), 2 - self.exponent(), rad, self.precision)
    }
}

impl Enclosure for Ball {
    fn dot<'a>(terms: impl Iterator<Item = (&'a Self, &'a Self, bool)> + Clone, precision: u32) -> Self {
        super::dot::dot(terms, precision)
    }

    fn around_zero(radius: Mag, precision: u32) -> Self {
        Ball { rad: radius, ..Ball::from_int(0, precision) }
    }

    fn from_real(value: Ball) -> Self {
        value
    }

    fn as_real(&self) -> Option<&Ball> {
        Some(self)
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

    fn abs_lower(&self) -> Mag {
        self.leading_bits(0).minus_down(self.rad)
    }

    fn shifted(mut self, bits: i64) -> Self {
        let raw = self.mid.as_raw_mut();
        // SAFETY: MPFR allows the result to be its own operand.
        let ternary = unsafe { mpfr::mul_2si(raw, raw, bits as _, mpfr::rnd_t::RNDN) };
        Ball::from_rounded((self.mid, ternary.cmp(&0)), self.rad.shifted(bits), self.precision)
    }

    fn widened(self, error: Mag) -> Self {
        Ball { rad: self.rad.plus(error), ..self }
    }
}

impl fmt::Display for Ball {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = (self.accuracy().clamp(4.0, self.precision.into()) * std::f64::consts::LOG10_2) as usize;
        write!(f, "{} ± 2^{:.1}", self.mid.to_string_radix(10, Some(digits)), self.rad.log2())
    }
}
