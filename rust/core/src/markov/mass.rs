//! Non-negative numbers below 1, in the cheapest form that has enough bits.

use std::ops::{AddAssign, SubAssign};

use rug::Integer;
use rug::integer::Order;

use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost, short};

/// What [`Mass::from_ball`] may lose: a unit by rounding down, one taken off, and one for the ball's radius.
pub(super) const CONVERSION_UNITS: f64 = 3.0;
/// What [`Mass::add_product`] may lose: less than 2 units in each of at most 8 rows.
pub(super) const PRODUCT_UNITS: f64 = 16.0;
/// A ball that becomes a mass has this many bits more. It has met fewer than 2³⁰ roundings, so its radius is far
/// below one unit.
pub(super) const GUARD_BITS: u32 = 96;

/// Masses of these many bits are arrays. Longer ones are GMP's integers.
const ARRAY_BITS: [u32; 5] = [128, 192, 256, 384, 512];

/// The bits of the shortest fixed-point mass that has at least so many.
pub(super) fn fixed_bits(least: u32) -> u32 {
    ARRAY_BITS.into_iter().find(|&bits| bits >= least).unwrap_or(least.next_multiple_of(64))
}

/// Calls a method that is generic in the mass, with the fixed-point mass of `$bits` bits.
macro_rules! with_fixed_mass {
    ($bits:expr, $this:ident.$method:ident $arguments:tt) => {
        match $bits {
            128 => $this.$method::<Fixed<2>> $arguments,
            192 => $this.$method::<Fixed<3>> $arguments,
            256 => $this.$method::<Fixed<4>> $arguments,
            384 => $this.$method::<Fixed<6>> $arguments,
            512 => $this.$method::<Fixed<8>> $arguments,
            _ => $this.$method::<rug::Integer> $arguments,
        }
    };
}
pub(super) use with_fixed_mass;

/// The bytes of a fixed-point mass of so many bits, or of an `f64` for `None`.
pub(super) fn bytes(bits: Option<u32>) -> f64 {
    bits.map_or(8.0, |bits| if ARRAY_BITS.contains(&bits) { f64::from(bits / 8) } else { ball_bytes(bits) })
}

/// About the machine operations of a new mass that is made by so many products and sums, by a fit.
pub(super) fn operations(bits: Option<u32>, products: f64, sums: f64) -> f64 {
    let Some(bits) = bits else { return products + 0.4 * sums };
    let words = f64::from(bits / 64);
    if ARRAY_BITS.contains(&bits) {
        words * (sums + 1.5 * products * words)
    } else {
        products * (300.0 + product_cost(bits)) + sums * (60.0 + words)
    }
}

/// `f64` rounds to nearest. The other forms count units of `2^(−bits)` and round down. In them a run of sums and
/// differences is exact if its last result lies in [0, 1).
pub(super) trait Mass:
    Clone + Send + Sync + 'static + for<'a> AddAssign<&'a Self> + for<'a> SubAssign<&'a Self>
{
    const ZERO: Self;
    const IS_FLOAT: bool = false;

    /// A number in [0, 1], off by at most [`CONVERSION_UNITS`] or 2 roundings.
    fn from_ball(value: &Ball, bits: u32) -> Self;
    fn to_ball(&self, bits: u32) -> Ball;
    /// Adds `a·b`, off by at most [`PRODUCT_UNITS`] or 2 roundings.
    fn add_product(&mut self, a: &Self, b: &Self, bits: u32);

    fn upper(&self, bits: u32) -> Mag {
        self.to_ball(bits).abs_upper()
    }
}

impl Mass for f64 {
    const ZERO: Self = 0.0;
    const IS_FLOAT: bool = true;

    fn from_ball(value: &Ball, _: u32) -> Self {
        value.mid().to_f64()
    }

    fn to_ball(&self, bits: u32) -> Ball {
        Ball::from_f64(*self, bits)
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self, _: u32) {
        *self += a * b;
    }

    #[inline]
    fn upper(&self, _: u32) -> Mag {
        Mag::new(self.max(f64::MIN_POSITIVE), 0)
    }
}

impl Mass for Integer {
    const ZERO: Self = Integer::new();

    fn from_ball(value: &Ball, bits: u32) -> Self {
        // One unit less keeps the number below the true one, and so every sum below 1.
        let units = value.clone().shifted(bits.into()).mid().clone().floor().to_integer().unwrap_or_default();
        (units - 1u32).max(Integer::new())
    }

    fn to_ball(&self, bits: u32) -> Ball {
        Ball::from_dyadic(self, -i64::from(bits), Mag::ZERO, bits)
    }

    fn add_product(&mut self, a: &Self, b: &Self, bits: u32) {
        *self += Integer::from(a * b) >> bits;
    }
}

/// `WORDS ≤ 8` limbs, least significant first, with `bits = 64·WORDS`.
#[derive(Clone)]
pub(super) struct Fixed<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> AddAssign<&Self> for Fixed<WORDS> {
    #[inline(always)]
    fn add_assign(&mut self, other: &Self) {
        short::add(&mut self.0, &other.0);
    }
}

impl<const WORDS: usize> SubAssign<&Self> for Fixed<WORDS> {
    #[inline(always)]
    fn sub_assign(&mut self, other: &Self) {
        short::subtract(&mut self.0, &other.0);
    }
}

impl<const WORDS: usize> Mass for Fixed<WORDS> {
    const ZERO: Self = Fixed([0; WORDS]);

    fn from_ball(value: &Ball, bits: u32) -> Self {
        let mut mass = Self::ZERO;
        Integer::from_ball(value, bits).write_digits(&mut mass.0, Order::Lsf);
        mass
    }

    fn to_ball(&self, bits: u32) -> Ball {
        Ball::from_modulus(&self.0, false, -i64::from(bits), Mag::ZERO, bits)
    }

    #[inline(always)]
    fn add_product(&mut self, Fixed(a): &Self, Fixed(b): &Self, _: u32) {
        // Row `i` keeps the products that reach the units, and falls short by less than 2 of them.
        for i in 0..WORDS {
            let mut carry = (u128::from(a[i]) * u128::from(b[WORDS - 1 - i])) >> 64;
            for k in 0..WORDS {
                let product = if k < i { u128::from(a[i]) * u128::from(b[WORDS - i + k]) } else { 0 };
                let sum = u128::from(self.0[k]) + product + carry;
                (self.0[k], carry) = (sum as u64, sum >> 64);
            }
        }
    }

    #[inline]
    fn upper(&self, _: u32) -> Mag {
        let Some(top) = self.0.iter().rposition(|&limb| limb != 0) else { return Mag::ZERO };
        let next = if top > 0 { self.0[top - 1] } else { 0 };
        let value = self.0[top] as f64 + (next as f64 + 1.0) / 2f64.powi(64);
        Mag::new(value * (1.0 + 4.0 * f64::EPSILON), 64 * (top as i64 - WORDS as i64))
    }
}
