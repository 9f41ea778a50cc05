//! Floats with an exponent of their own, which no product of pivots takes out of range.

use std::ops::{Add, Mul, Neg};

use num_complex::Complex64 as c64;

use super::Scalar;

/// `value · 2^exponent`, overflowing and underflowing only as the result does.
#[inline]
pub(super) fn shifted(value: c64, exponent: i64) -> c64 {
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    if exponent.abs() < 1000 {
        return value * power(exponent);
    }
    // Past 3000 every finite value leaves the range. A third of that is itself a float.
    let exponent = exponent.clamp(-3000, 3000);
    value * power(exponent - exponent / 3 * 2) * power(exponent / 3) * power(exponent / 3)
}

/// The number `mantissa · 2^exponent`. The product of two mantissas is within the range of floats.
#[derive(Clone, Copy, Debug)]
pub struct Scaled {
    /// For a real matrix its imaginary part is 0.
    pub mantissa: c64,
    /// The power of two.
    pub exponent: i64,
}

impl Scaled {
    pub(super) const ZERO: Scaled = Scaled { mantissa: c64::new(0.0, 0.0), exponent: 0 };
    pub(super) const ONE: Scaled = Scaled { mantissa: c64::new(1.0, 0.0), exponent: 0 };
    /// The result for a matrix that is not finite, where that is allowed.
    pub const NAN: Scaled = Scaled { mantissa: c64::new(f64::NAN, f64::NAN), exponent: 0 };

    #[inline(always)]
    fn new(mantissa: c64, exponent: i64) -> Scaled {
        let size = mantissa.size();
        if (1e-150..1e150).contains(&size) || size == 0.0 {
            return Scaled { mantissa, exponent };
        }
        let bits = size.log2().clamp(-1100.0, 1100.0) as i64;
        Scaled { mantissa: shifted(mantissa, -bits), exponent: exponent + bits }
    }

    /// Whether the number is exactly 0, and not merely too small for a float.
    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.mantissa.size() == 0.0
    }

    /// The number divided by `2^exponent`.
    #[inline(always)]
    pub(super) fn over_power(self, exponent: i64) -> c64 {
        shifted(self.mantissa, self.exponent - exponent)
    }

    /// The nearest machine number, which may be infinite or 0.
    pub fn value<T: Scalar>(self) -> T {
        // Adding 0 turns the −0 of a singular matrix into 0.
        T::narrow(self.over_power(0) + c64::ZERO)
    }

    /// The sign, of modulus 1 or 0, and the natural logarithm of the modulus.
    pub fn sign_and_log<T: Scalar>(self) -> (T, f64) {
        let modulus = self.mantissa.norm();
        let sign = if modulus == 0.0 { T::ZERO } else { T::narrow(self.mantissa / modulus) };
        (sign, modulus.ln() + self.exponent as f64 * std::f64::consts::LN_2)
    }
}

impl From<c64> for Scaled {
    #[inline(always)]
    fn from(value: c64) -> Scaled {
        Scaled::new(value, 0)
    }
}

impl Mul for Scaled {
    type Output = Scaled;

    #[inline(always)]
    fn mul(self, other: Scaled) -> Scaled {
        Scaled::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Add for Scaled {
    type Output = Scaled;

    #[inline(always)]
    fn add(self, other: Scaled) -> Scaled {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let exponent = self.exponent.max(other.exponent);
        Scaled::new(self.over_power(exponent) + other.over_power(exponent), exponent)
    }
}

impl Neg for Scaled {
    type Output = Scaled;

    #[inline(always)]
    fn neg(self) -> Scaled {
        Scaled { mantissa: -self.mantissa, ..self }
    }
}
