//! Radii: non-negative numbers with a 53-bit mantissa and a wide exponent, always rounded up.

use rug::{Float, float::Round};

/// Stands in for the exponent of zero and of infinity; two of them add without overflow.
const FAR: i64 = 1 << 60;
/// Finite exponents stay within this, far past MPFR's range.
const RANGE: i64 = 1 << 40;
/// One rounding to nearest errs by at most 2⁻⁵³, so this covers the operation and its own product.
const UP: f64 = 1.0 + 4.0 * f64::EPSILON;
const DOWN: f64 = 1.0 - 4.0 * f64::EPSILON;

/// The number `mantissa · 2^exponent` with the mantissa in [½, 1), or zero, or infinity.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Mag {
    exponent: i64,
    mantissa: f64,
}

/// At least `2^exponent`, for `exponent ≤ 0`; exactly that while it is far from underflow.
#[inline]
fn fraction(exponent: i64) -> f64 {
    f64::from_bits(((exponent.max(-900) + 1023) as u64) << 52)
}

impl Mag {
    /// 0.
    pub const ZERO: Mag = Mag { exponent: -FAR, mantissa: 0.0 };
    /// 1.
    pub const ONE: Mag = Mag { exponent: 1, mantissa: 0.5 };
    /// No bound.
    pub const INFINITY: Mag = Mag { exponent: FAR, mantissa: 0.5 };

    /// `value · 2^exponent`, for a `value` that is zero or a positive normal number.
    #[inline]
    pub fn new(value: f64, exponent: i64) -> Mag {
        if value == 0.0 {
            return Mag::ZERO;
        }
        let bits = value.to_bits();
        let exponent = exponent + (bits >> 52) as i64 - 1022;
        if exponent > RANGE {
            return Mag::INFINITY;
        }
        Mag { exponent: exponent.max(-RANGE), mantissa: f64::from_bits(bits & ((1 << 52) - 1) | (1022 << 52)) }
    }

    /// `2^exponent`.
    #[inline]
    pub fn pow2(exponent: i64) -> Mag {
        Mag::new(1.0, exponent)
    }

    /// A bound of `0.limb… · 2^exponent` from above or below, for a limb whose highest bit is set.
    /// The limb 0 must come with the exponent of [`Mag::ZERO`].
    #[inline(always)]
    pub(super) fn from_leading_limb(limb: u64, exponent: i64, above: bool) -> Mag {
        let leading = (limb >> 11) + u64::from(above && limb != 0);
        // Rounding up may have reached the next power of two.
        let carry = leading >> 53;
        Mag { exponent: exponent + carry as i64, mantissa: (leading >> carry) as i64 as f64 * (f64::EPSILON / 2.0) }
    }

    /// The least `Mag` that is at least `|value|`.
    pub fn from_float(value: &Float) -> Mag {
        let (mantissa, exponent) = value.to_f64_exp_round(Round::AwayZero);
        if value.is_finite() { Mag::new(mantissa.abs(), exponent.into()) } else { Mag::INFINITY }
    }

    /// The mantissa and the exponent of a finite value.
    #[inline]
    pub fn parts(self) -> (f64, i64) {
        if self.is_zero() { (0.0, 0) } else { (self.mantissa, self.exponent) }
    }

    /// Whether it is 0.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// Whether it is a bound at all.
    #[inline]
    pub fn is_finite(self) -> bool {
        self.exponent < FAR
    }

    /// The least `e` with `self < 2^e`; ∓2⁶⁰ for zero and infinity.
    #[inline]
    pub fn exponent(self) -> i64 {
        self.exponent
    }

    /// The logarithm to base 2, rounded to nearest.
    pub fn log2(self) -> f64 {
        // The logarithm of 0 would raise the CPU's flag for a division by zero, which NumPy reports.
        if self.is_zero() {
            return f64::NEG_INFINITY;
        }
        if self.is_finite() { self.mantissa.log2() + self.exponent as f64 } else { f64::INFINITY }
    }

    /// At least the sum.
    #[inline]
    pub fn plus(self, other: Mag) -> Mag {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        if small.is_zero() {
            return large;
        }
        Mag::new((large.mantissa + small.mantissa * fraction(small.exponent - large.exponent)) * UP, large.exponent)
    }

    /// At least the product.
    #[inline]
    pub fn times(self, other: Mag) -> Mag {
        Mag::new(self.mantissa * other.mantissa * UP, self.exponent + other.exponent)
    }

    /// At least `self / divisor`; infinity when the divisor is zero.
    pub fn over(self, divisor: Mag) -> Mag {
        if divisor.is_zero() || !self.is_finite() {
            return Mag::INFINITY;
        }
        Mag::new(self.mantissa / divisor.mantissa * UP, self.exponent - divisor.exponent)
    }

    /// At *most* `max(self − other, 0)`.
    #[inline]
    pub fn minus_down(self, other: Mag) -> Mag {
        if other >= self {
            return Mag::ZERO;
        }
        Mag::new((self.mantissa - other.mantissa * fraction(other.exponent - self.exponent)) * DOWN, self.exponent)
    }

    /// The product with `2^bits`.
    #[inline]
    pub fn shifted(self, bits: i64) -> Mag {
        Mag::new(self.mantissa, self.exponent + bits)
    }

    /// At least the square root.
    pub fn sqrt(self) -> Mag {
        let odd = self.exponent.rem_euclid(2);
        Mag::new((self.mantissa * (1 + odd) as f64).sqrt() * UP, (self.exponent - odd) / 2)
    }

    /// At least the power.
    pub fn pow(self, power: u64) -> Mag {
        (0..u64::BITS - power.leading_zeros()).rev().fold(Mag::pow2(0), |result, bit| {
            let square = result.times(result);
            if power >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    /// At least `e^self − 1`.
    pub fn exp_m1(self) -> Mag {
        match self.exponent {
            // e^x − 1 ≤ x + x² on [0, 1].
            ..=0 => self.plus(self.times(self)),
            // e^x ≤ 2^(3x/2).
            1..=36 => Mag::pow2((1.5 * self.mantissa * (1u64 << self.exponent) as f64) as i64 + 1),
            _ => Mag::INFINITY,
        }
    }

    /// The larger.
    #[inline]
    pub fn max(self, other: Mag) -> Mag {
        if self >= other { self } else { other }
    }

    /// The smaller.
    #[inline]
    pub fn min(self, other: Mag) -> Mag {
        if self <= other { self } else { other }
    }
}

/// An upper bound of a sum of products that normalizes only once.
pub(crate) struct MagSum {
    exponent: i64,
    sum: f64,
    terms: u64,
}

impl MagSum {
    #[inline]
    pub fn new() -> Self {
        MagSum { exponent: -2 * FAR, sum: 0.0, terms: 0 }
    }

    #[inline]
    pub fn add(&mut self, a: Mag, b: Mag) {
        let (product, exponent) = (a.mantissa * b.mantissa, a.exponent + b.exponent);
        if exponent <= self.exponent {
            self.sum += product * fraction(exponent - self.exponent);
        } else if product != 0.0 {
            self.sum = self.sum * fraction(self.exponent - exponent) + product;
            self.exponent = exponent;
        }
        self.terms += 1;
    }

    #[inline]
    pub fn total(&self) -> Mag {
        // A term meets one rounding in its product and one in each later addition.
        Mag::new(self.sum * (1.0 + (self.terms + 4) as f64 * 2.0 * f64::EPSILON), self.exponent)
    }
}
