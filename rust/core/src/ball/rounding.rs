//! From an exact value to a ball: the midpoint is rounded to nearest, and the radius takes half of its last place.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use gmp_mpfr_sys::{gmp, mpfr};
use rug::Float;
use rug::float::Round;
use rug::ops::AssignRound;

use super::midpoint::{Midpoint, SHORT_LIMBS};
use super::{Ball, Enclosure, Mag};

/// The least working precision, and the least that a midpoint stores.
pub(super) const MIN_PRECISION: u32 = 64;
/// Bits that a midpoint keeps below its radius.
pub(super) const GUARD_BITS: i64 = 24;
/// MPFR's default range of exponents.
pub(super) const EXPONENTS: RangeInclusive<i64> = 1 - (1 << 30)..=(1 << 30) - 1;
/// A result below `2^UNDERFLOW` may have left that range.
pub(super) const UNDERFLOW: i64 = 8 - (1 << 30);

/// The limbs worth storing of a midpoint below `2^exponent` with this radius.
#[inline]
pub(super) fn meaningful_limbs(exponent: i64, rad: Mag, precision: u32) -> usize {
    let bits = (exponent - rad.exponent() + GUARD_BITS).min(precision.into()).max(1);
    (bits as usize).div_ceil(64)
}

/// The upper limb of `(high, low) << bits`, for `bits < 64`.
#[inline(always)]
pub(super) fn shifted_left(high: u64, low: u64, bits: u32) -> u64 {
    high << bits | low >> 1 >> (63 - bits)
}

impl Ball {
    /// The ball around a float that MPFR rounded to nearest, in this direction.
    pub(super) fn from_rounded((mid, direction): (Float, Ordering), rad: Mag, precision: u32) -> Ball {
        if !mid.is_finite() || !rad.is_finite() {
            return Ball::around_zero(Mag::INFINITY, precision);
        }
        let error = match mid.get_exp().map(i64::from) {
            _ if direction == Ordering::Equal => Mag::ZERO,
            Some(exponent) if exponent > UNDERFLOW => Mag::pow2(exponent - i64::from(mid.prec()) - 1),
            _ => Mag::pow2(UNDERFLOW),
        };
        Ball { mid: Midpoint::from_float(mid), rad: rad.plus(error), precision: precision.max(MIN_PRECISION) }
    }

    /// Rounds an MPFR expression whose value is below about `2^exponent`.
    pub(super) fn evaluate<T>(value: T, exponent: i64, rad: Mag, precision: u32) -> Ball
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        let bits = 64 * meaningful_limbs(exponent, rad, precision) as u32;
        Ball::from_rounded(Float::with_val_round(bits, value, Round::Nearest), rad, precision)
    }

    /// `±limbs · 2^unit ± rad`, for an unsigned integer with its lowest limb first.
    pub(crate) fn from_modulus(limbs: &[u64], negative: bool, unit: i64, rad: Mag, precision: u32) -> Ball {
        let Some(top) = limbs.iter().rposition(|&limb| limb != 0) else { return Ball::around_zero(rad, precision) };
        let (limbs, zeros) = (&limbs[..=top], limbs[top].leading_zeros());
        let mut exponent = unit.saturating_add(64 * limbs.len() as i64 - i64::from(zeros));
        // Rounding up may add 1 to the exponent.
        if !(*EXPONENTS.start()..*EXPONENTS.end()).contains(&exponent) || !rad.is_finite() {
            return Ball::out_of_range(exponent, rad, precision);
        }
        let mut len = meaningful_limbs(exponent, rad, precision).min(limbs.len());
        if len > SHORT_LIMBS {
            return Ball::from_long_modulus(limbs, negative, unit, len, rad, precision);
        }
        let (dropped, kept) = limbs.split_at(limbs.len() - len);
        let (&next, rest) = dropped.split_last().unwrap_or((&0, &[]));
        let (fraction, mut padded) = (next << zeros, [0; SHORT_LIMBS]);
        let (mut below, mut carry) = (next, fraction >> 63 == 1);
        for (stored, &limb) in padded[SHORT_LIMBS - len..].iter_mut().zip(kept) {
            (*stored, carry) = shifted_left(limb, below, zeros).overflowing_add(carry.into());
            below = limb;
        }
        let is_exact = fraction == 0 && rest.iter().all(|&limb| limb == 0);
        let rad = if is_exact { rad } else { rad.plus(Mag::pow2(exponent - 64 * len as i64 - 1)) };
        if carry {
            (padded[SHORT_LIMBS - 1], exponent) = (1 << 63, exponent + 1);
        }
        while padded[SHORT_LIMBS - len] == 0 {
            len -= 1;
        }
        Ball { mid: Midpoint::short(padded, len, negative, exponent), rad, precision: precision.max(MIN_PRECISION) }
    }

    /// The ball for a midpoint below `2^exponent` that is too small or too large to store.
    #[cold]
    pub(super) fn out_of_range(exponent: i64, rad: Mag, precision: u32) -> Ball {
        Ball::around_zero(if exponent < 0 { rad.plus(Mag::pow2(UNDERFLOW)) } else { Mag::INFINITY }, precision)
    }

    /// As [`Ball::from_modulus`], to at most `len` limbs. The last of `limbs` is not 0.
    fn from_long_modulus(limbs: &[u64], negative: bool, unit: i64, len: usize, rad: Mag, precision: u32) -> Ball {
        let occupied = limbs.iter().skip_while(|&&limb| limb == 0).count();
        let mut mid = Float::new(64 * len.min(occupied) as u32);
        let (size, mut integer) = (limbs.len() as gmp::size_t, std::mem::MaybeUninit::uninit());
        // SAFETY: the integer is only read, and does not outlive its limbs.
        let ternary = unsafe {
            let integer =
                gmp::mpz_roinit_n(integer.as_mut_ptr(), limbs.as_ptr().cast(), if negative { -size } else { size });
            mpfr::set_z_2exp(mid.as_raw_mut(), integer, unit as _, mpfr::rnd_t::RNDN)
        };
        Ball::from_rounded((mid, ternary.cmp(&0)), rad, precision)
    }

    /// The two's complement integer in `limbs`, which is used up, times `2^unit`.
    #[inline]
    pub(crate) fn from_limbs(limbs: &mut [u64], unit: i64, rad: Mag, precision: u32) -> Ball {
        let negative = negate_if_negative(limbs);
        Ball::from_modulus(limbs, negative, unit, rad, precision)
    }
}

/// Replaces a two's complement integer by its modulus, and tells whether it was negative.
#[inline]
pub(super) fn negate_if_negative(limbs: &mut [u64]) -> bool {
    let negative = limbs.last().is_some_and(|top| top >> 63 == 1);
    // Signs are as good as random, so a branch on them would cost more than this loop.
    let (mask, mut carry) = (u64::from(negative).wrapping_neg(), negative);
    for limb in limbs {
        (*limb, carry) = (*limb ^ mask).overflowing_add(carry.into());
    }
    negative
}
