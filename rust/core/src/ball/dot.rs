//! The dot product of real balls: all terms go into one fixed-point buffer, which is rounded once.

use std::cell::RefCell;

use gmp_mpfr_sys::gmp;

use super::real::GUARD_BITS;
use super::{Ball, Enclosure, Mag, MagSum};

thread_local! {
    static SCRATCH: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn dot<'a>(terms: impl Iterator<Item = (&'a Ball, &'a Ball, bool)> + Clone, precision: u32) -> Ball {
    let (mut radius, mut count) = (MagSum::new(), 0u64);
    let (mut top, mut bottom) = (i64::MIN, i64::MAX);
    for (a, b, _) in terms.clone() {
        radius.add(a.mid_upper(), b.radius());
        radius.add(a.radius(), b.abs_upper());
        if !a.mid().is_zero() && !b.mid().is_zero() {
            let exponent = a.exponent() + b.exponent();
            top = top.max(exponent);
            bottom = bottom.min(exponent - 64 * (a.limbs().len() + b.limbs().len()) as i64);
            count += 1;
        }
    }
    let radius = radius.total();
    if count == 0 || radius.exponent() > top + GUARD_BITS {
        let size = if count == 0 { Mag::ZERO } else { Mag::new(count as f64, top) };
        return Ball::around_zero(radius.plus(size), precision);
    }
    let carry_bits = i64::from(count.ilog2()) + 2;
    let negligible = (top - i64::from(precision.max(64)) - 4).max(radius.exponent() - GUARD_BITS);
    let lowest = (negligible - carry_bits).max(bottom);
    let len = ((top + carry_bits - lowest) as usize).div_ceil(64);
    let unit = top + carry_bits - 64 * len as i64;
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.clear();
        scratch.resize(3 * len + 3, 0);
        let (sum, product) = scratch.split_at_mut(len);
        let mut truncated = 0u64;
        for (a, b, negated) in terms.filter(|(a, b, _)| !a.mid().is_zero() && !b.mid().is_zero()) {
            let subtract = negated ^ a.mid().is_sign_negative() ^ b.mid().is_sign_negative();
            truncated += u64::from(add_product(sum, unit, a, b, subtract, product));
        }
        Ball::from_limbs(sum, unit, radius.plus(Mag::new(2.0 * truncated as f64, unit)), precision)
    })
}

/// Adds `±|a·b|` to the two's complement `sum` of units `2^unit`, and tells whether that was inexact.
/// Cutting the factors errs by less than half a unit in all, and cutting the product by less than one.
#[inline]
fn add_product(sum: &mut [u64], unit: i64, a: &Ball, b: &Ball, subtract: bool, product: &mut [u64]) -> bool {
    let height = a.exponent() + b.exponent() - unit;
    if height <= 0 {
        return true;
    }
    let needed = (height as usize + 2).div_ceil(64);
    let [(a_low, a), (b_low, b)] = [a, b].map(|x| x.limbs().split_at(x.limbs().len().saturating_sub(needed)));
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let len = a.len() + b.len();
    // `product[..=len]` will count in units of 2^(unit + 64·offset).
    let offset = height.div_euclid(64) - len as i64;
    let (shift, product) = (height.rem_euclid(64) as u32, &mut product[..=len]);
    let (data, size) = (product.as_mut_ptr().cast::<gmp::limb_t>(), len as gmp::size_t);
    // SAFETY: `product` has `len + 1` limbs and overlaps neither factor; `long` is no shorter than `short`.
    unsafe {
        gmp::mpn_mul(data, long.as_ptr().cast(), long.len() as _, short.as_ptr().cast(), short.len() as _);
        *data.add(len) = if shift == 0 { 0 } else { gmp::mpn_lshift(data, data, size, shift) };
    }
    let (product_low, kept) = product.split_at((-offset).max(0) as usize);
    let target = &mut sum[offset.max(0) as usize..];
    assert!(kept.len() <= target.len());
    let (data, size) = (target.as_mut_ptr().cast::<gmp::limb_t>(), target.len() as gmp::size_t);
    // SAFETY: `kept` is not empty, no longer than `target`, and apart from it.
    unsafe {
        if subtract {
            gmp::mpn_sub(data, data, size, kept.as_ptr().cast(), kept.len() as _);
        } else {
            gmp::mpn_add(data, data, size, kept.as_ptr().cast(), kept.len() as _);
        }
    }
    [product_low, a_low, b_low].iter().any(|low| low.iter().any(|&limb| limb != 0))
}
