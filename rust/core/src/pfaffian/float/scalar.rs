//! The four machine number types.

use std::ops::Neg;

use num_complex::{Complex32 as c32, Complex64 as c64};
use num_traits::NumAssign;

/// `f32`, `f64`, or a complex number of either.
pub trait Scalar: NumAssign + Neg<Output = Self> + Copy + Send + Sync + 'static {
    const ZERO: Self;
    const ONE: Self;
    const EPSILON: f64;
    /// The least positive number that has all its digits.
    const SMALLEST: f64;
    /// Numbers between `1/SAFE` and `SAFE` have products and quotients far from overflow and underflow.
    const SAFE: f64;

    /// The larger of the parts' moduli; not finite if either is not.
    fn size(self) -> f64;
    fn inverse(self) -> Self;
    fn widen(self) -> c64;
    fn narrow(value: c64) -> Self;
}

macro_rules! scalars {
    ($real:ty, $complex:ty, $safe:expr) => {
        impl Scalar for $real {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const EPSILON: f64 = <$real>::EPSILON as f64;
            const SMALLEST: f64 = <$real>::MIN_POSITIVE as f64;
            const SAFE: f64 = $safe;

            #[inline(always)]
            fn size(self) -> f64 {
                self.abs().into()
            }

            #[inline(always)]
            fn inverse(self) -> Self {
                1.0 / self
            }

            #[inline(always)]
            fn widen(self) -> c64 {
                c64::new(self.into(), 0.0)
            }

            #[inline(always)]
            fn narrow(value: c64) -> Self {
                value.re as $real
            }
        }

        impl Scalar for $complex {
            const ZERO: Self = Self::new(0.0, 0.0);
            const ONE: Self = Self::new(1.0, 0.0);
            const EPSILON: f64 = <$real>::EPSILON as f64;
            const SMALLEST: f64 = <$real>::MIN_POSITIVE as f64;
            const SAFE: f64 = $safe;

            #[inline(always)]
            fn size(self) -> f64 {
                // As integers, moduli keep their order and NaN comes last.
                <$real>::from_bits(self.re.abs().to_bits().max(self.im.abs().to_bits())).into()
            }

            #[inline(always)]
            fn inverse(self) -> Self {
                if (1.0 / Self::SAFE..Self::SAFE).contains(&self.size()) {
                    return self.conj() * (1.0 / self.norm_sqr());
                }
                let unit = self / self.size() as $real;
                unit.conj() / unit.norm_sqr() / self.size() as $real
            }

            #[inline(always)]
            fn widen(self) -> c64 {
                c64::new(self.re.into(), self.im.into())
            }

            #[inline(always)]
            fn narrow(value: c64) -> Self {
                Self::new(value.re as $real, value.im as $real)
            }
        }
    };
}

scalars!(f32, c32, 1e9);
scalars!(f64, c64, 1e75);

/// `value · 2^exponent`, overflowing and underflowing only as the result does.
pub(super) fn shifted(value: c64, exponent: i64) -> c64 {
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    let exponent = exponent.clamp(-3000, 3000);
    value * power(exponent - exponent / 3 * 2) * power(exponent / 3) * power(exponent / 3)
}

/// The number `mantissa · 2^exponent`, which no product of pivots takes out of range.
#[derive(Clone, Copy, Debug)]
pub struct Scaled {
    pub mantissa: c64,
    pub exponent: i64,
}

impl Scaled {
    pub(super) const ZERO: Scaled = Scaled { mantissa: c64::new(0.0, 0.0), exponent: 0 };
    pub(super) const ONE: Scaled = Scaled { mantissa: c64::new(1.0, 0.0), exponent: 0 };

    #[inline]
    fn in_range(self) -> Scaled {
        let size = self.mantissa.size();
        if size == 0.0 || (1e-150..1e150).contains(&size) {
            return self;
        }
        let bits = size.log2().clamp(-1100.0, 1100.0) as i64;
        Scaled { mantissa: shifted(self.mantissa, -bits), exponent: self.exponent + bits }
    }

    #[inline]
    pub(super) fn times(self, factor: c64) -> Scaled {
        let factor = Scaled { mantissa: factor, exponent: self.exponent }.in_range();
        Scaled { mantissa: self.mantissa * factor.mantissa, ..factor }.in_range()
    }

    /// The nearest machine number, which may be infinite or 0.
    pub fn value<T: Scalar>(self) -> T {
        T::narrow(if self.exponent == 0 { self.mantissa } else { shifted(self.mantissa, self.exponent) })
    }

    /// The sign, of modulus 1 or 0, and the natural logarithm of the modulus.
    pub fn sign_and_log<T: Scalar>(self) -> (T, f64) {
        let modulus = self.mantissa.norm();
        let sign = if modulus == 0.0 { T::ZERO } else { T::narrow(self.mantissa / modulus) };
        (sign, modulus.ln() + self.exponent as f64 * std::f64::consts::LN_2)
    }
}
