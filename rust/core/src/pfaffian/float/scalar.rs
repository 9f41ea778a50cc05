//! The four machine number types.

use std::ops::Neg;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use num_complex::{Complex32 as c32, Complex64 as c64};
use num_traits::NumAssign;

/// `f32`, `f64`, or a complex number of either.
pub trait Scalar: NumAssign + Neg<Output = Self> + Zeroable + Copy + Send + Sync + 'static {
    /// The number 0.
    const ZERO: Self;
    /// The number 1.
    const ONE: Self;
    /// The distance from 1 to the next larger number.
    const EPSILON: f64;
    /// The least positive number that has all its digits.
    const SMALLEST: f64;
    /// Numbers between `1/SAFE` and `SAFE` have products and quotients far from overflow and underflow.
    const SAFE: f64;

    /// The larger of the parts' moduli; not finite if either is not.
    fn size(self) -> f64;
    /// `1/self`, overflowing and underflowing only as the result does.
    fn inverse(self) -> Self;
    /// The same number as a complex double.
    fn widen(self) -> c64;
    /// The nearest number of this type. A real type drops the imaginary part.
    fn narrow(value: c64) -> Self;

    /// `row[j] += v_i·l[j] − l_i·v[j]`. A complex `l` or `v` comes with i times itself.
    #[doc(hidden)]
    #[inline(always)]
    fn add_pair(row: &mut [Self], (l_i, [l, _]): (Self, [&[Self]; 2]), (v_i, [v, _]): (Self, [&[Self]; 2])) {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry += v_i * l[j] - l_i * v[j];
        }
    }
}

/// Whether the type has room for two parts of its precision.
#[inline(always)]
pub(super) const fn is_complex<T: Scalar>() -> bool {
    size_of::<T>() > if T::EPSILON > f64::EPSILON { size_of::<f32>() } else { size_of::<f64>() }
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

            #[inline(always)]
            fn add_pair(row: &mut [Self], (l_i, l): (Self, [&[Self]; 2]), (v_i, v): (Self, [&[Self]; 2])) {
                // As a loop over parts, it needs no shuffles.
                let product = |x: Self, y: [&[Self]; 2], j: usize| {
                    x.re * cast_slice::<Self, $real>(y[0])[j] + x.im * cast_slice::<Self, $real>(y[1])[j]
                };
                for (j, part) in cast_slice_mut::<Self, $real>(row).iter_mut().enumerate() {
                    *part += product(v_i, l, j) - product(l_i, v, j);
                }
            }
        }
    };
}

scalars!(f32, c32, 1e9);
scalars!(f64, c64, 1e75);
