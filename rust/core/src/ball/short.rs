//! Real balls of a fixed few words. A long recurrence is up to three times as fast on them as on [`Ball`].

use gmp_mpfr_sys::gmp;

use super::number::RealBall;
use super::{Ball, Enclosure, Mag};
use crate::field::{Field, Gaussian};

/// With more limbs the gain over [`Ball`] is below 1.5. From 15 on, radii would leave the range of floats.
pub(crate) const MOST_LIMBS: usize = 12;
/// With more limbs than this, it pays to look for those that are 0 before multiplying.
const FEW_LIMBS: usize = 4;
/// Exponents stay within this, so that two of them add without overflow.
const RANGE: i64 = 1 << 40;
/// A radius is a formula of fewer than 16 roundings, each by at most 2⁻⁵³, on non-negative floats.
/// One in which a term may underflow is at least an ulp, so this covers that too.
const UP: f64 = 1.0 + 16.0 * f64::EPSILON;

/// A midpoint is kept until it is this small beside the radius. Were it dropped as soon as it has no right bit, each
/// small term of a sum would go into the radius, and a sum that starts from a ball around 0 would never get a digit.
const WIDEST: f64 = power_of_two(WIDEST_BITS);
const WIDEST_BITS: i64 = 40;

/// The ball `(±fraction ± radius) · 2^exponent`, where `fraction = limbs / 2^(64·L)` is 0 or lies in [½, 1).
/// The radius is below [`WIDEST`], or infinite.
///
/// An *ulp* is `2^(−64·L)`. Each operation cuts its result off towards 0, and adds the ulps lost to the radius.
#[derive(Clone, Copy)]
pub(crate) struct Short<const L: usize> {
    limbs: [u64; L],
    exponent: i64,
    radius: f64,
    negative: bool,
}

/// `2^exponent`, for an exponent of a normal float.
const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl<const L: usize> Short<L> {
    const BITS: u32 = 64 * L as u32;
    const ULP: f64 = power_of_two(-64 * L as i64);
    const UNKNOWN: Self = Short { limbs: [0; L], exponent: 0, radius: f64::INFINITY, negative: false };

    /// At most the fraction, and less than 2⁻⁵³ below it.
    #[inline]
    fn leading_bits(&self) -> f64 {
        (self.limbs[L - 1] >> 11) as i64 as f64 * power_of_two(-53)
    }

    /// At least the fraction.
    #[inline]
    fn upper(&self) -> f64 {
        if self.limbs[L - 1] == 0 { 0.0 } else { self.leading_bits() + power_of_two(-53) }
    }

    /// The same ball, from limbs that may have leading zeros and a radius that may be NaN or not yet rounded up.
    #[inline(always)]
    fn normalized(self) -> Self {
        // A product or a quotient has at most one leading zero. Which, is a coin toss: there is no branch on it.
        let zero = !self.limbs[L - 1] >> 63;
        let carried = |k: usize| if k == 0 { 0 } else { (self.limbs[k - 1] >> 63) & zero };
        let limbs = std::array::from_fn(|k| self.limbs[k] << zero | carried(k));
        let (exponent, radius) = (self.exponent - zero as i64, self.radius * UP * power_of_two(zero as i64));
        let result = Short { limbs, exponent, radius, ..self };
        if limbs[L - 1] >> 63 == 1 && result.is_in_range() { result } else { result.after_cancellation() }
    }

    #[inline(always)]
    fn is_in_range(&self) -> bool {
        self.radius < WIDEST && self.exponent.abs() <= RANGE
    }

    /// The rest of [`Self::normalized`], for any number of leading zeros.
    #[inline(never)]
    fn after_cancellation(mut self) -> Self {
        let top = self.limbs.iter().rposition(|&limb| limb != 0);
        let zeros = top.map_or(64 * L, |top| 64 * (L - 1 - top) + self.limbs[top].leading_zeros() as usize);
        self.limbs = shifted_up(&self.limbs, zeros);
        self.exponent -= zeros as i64;
        self.radius *= power_of_two(zeros as i64);
        if self.is_in_range() { self } else { self.centred_on_zero() }
    }

    /// A ball around 0 that holds this one, which is too wide or is out of range.
    #[cold]
    fn centred_on_zero(self) -> Self {
        if !self.radius.is_finite() || self.exponent > RANGE / 2 {
            return Self::UNKNOWN;
        }
        let (radius, scale) = Mag::new((self.radius + self.upper()) * UP, 0).parts();
        Short { limbs: [0; L], exponent: (self.exponent + scale).max(-RANGE), radius, negative: false }
    }

    #[inline(always)]
    fn sum(&self, other: &Self, other_is_negative: bool) -> Self {
        let (large, small, negative) = match self.exponent >= other.exponent {
            true => (self, other, self.negative),
            false => (other, self, other_is_negative),
        };
        let gap = large.exponent - small.exponent;
        // Where a recurrence starts from exponentially small numbers, most terms only widen the other one.
        if gap >= 64 * L as i64 {
            let whole = (1.0 + small.radius) * power_of_two(-gap.min(64 * L as i64 + WIDEST_BITS));
            return Short { radius: large.radius + whole, negative, ..*large }.normalized();
        }
        // Aligning the smaller one loses less than an ulp.
        let radius = large.radius + small.radius * power_of_two(-gap) + Self::ULP;
        Short { radius, negative, ..*large }.with_limbs_of(small, self.negative != other_is_negative)
    }

    /// Adds the fraction of a ball with no larger an exponent, or subtracts it. Its radius is in this one's already.
    #[inline(never)]
    fn with_limbs_of(self, small: &Self, is_subtracted: bool) -> Self {
        let mut result = self;
        let aligned = shifted_down(&small.limbs, (self.exponent - small.exponent) as usize);
        if is_subtracted {
            if subtract(&mut result.limbs, &aligned) {
                result.limbs = aligned;
                subtract(&mut result.limbs, &self.limbs);
                result.negative = !self.negative;
            }
        } else if add(&mut result.limbs, &aligned) {
            result.limbs = shifted_down(&result.limbs, 1);
            result.limbs[L - 1] |= 1 << 63;
            result.exponent += 1;
            result.radius = 0.5 * self.radius + Self::ULP;
        }
        result.normalized()
    }
}

impl<const L: usize> Field for Short<L> {
    fn from_exact(value: &Gaussian, _: u32) -> Self {
        Self::from_real(Ball::from_exact(value, Self::BITS))
    }

    #[inline]
    fn from_int(value: i64, _: u32) -> Self {
        let (mut limbs, zeros) = ([0; L], value.unsigned_abs().leading_zeros());
        limbs[L - 1] = value.unsigned_abs().checked_shl(zeros).unwrap_or(0);
        let exponent = if value == 0 { -RANGE } else { 64 - i64::from(zeros) };
        Short { limbs, exponent, radius: 0.0, negative: value < 0 }
    }

    fn is_zero(&self) -> bool {
        self.limbs[L - 1] == 0 && self.radius == 0.0
    }

    #[inline(always)]
    fn add(&self, other: &Self) -> Self {
        self.sum(other, other.negative)
    }

    #[inline(always)]
    fn sub(&self, other: &Self) -> Self {
        self.sum(other, !other.negative)
    }

    #[inline(always)]
    fn mul(&self, other: &Self) -> Self {
        // Each row drops the lowest limb of the sum so far, which leaves the floor of the whole product.
        let mut limbs = [0; L];
        let (dense, sparse) = if L > FEW_LIMBS && self.limbs[0] == 0 { (other, self) } else { (self, other) };
        for &factor in sparse.limbs.iter().skip_while(|&&limb| L > FEW_LIMBS && limb == 0) {
            let mut carry = (u128::from(dense.limbs[0]) * u128::from(factor) + u128::from(limbs[0])) >> 64;
            for k in 1..L {
                let sum = u128::from(dense.limbs[k]) * u128::from(factor) + u128::from(limbs[k]) + carry;
                (limbs[k - 1], carry) = (sum as u64, sum >> 64);
            }
            limbs[L - 1] = carry as u64;
        }
        let radius = self.upper() * other.radius + self.radius * (other.upper() + other.radius) + Self::ULP;
        let (exponent, negative) = (self.exponent + other.exponent, self.negative != other.negative);
        Short { limbs, exponent, radius, negative }.normalized()
    }

    fn neg(self) -> Self {
        Short { negative: !self.negative, ..self }
    }

    fn recip(&self) -> Self {
        Self::one().div(self)
    }

    fn div(&self, other: &Self) -> Self {
        let least = other.leading_bits() - other.radius;
        if least <= 0.0 {
            return Self::UNKNOWN;
        }
        // Half the quotient of the fractions lies below 1. |a/b − m/n| ≤ (|a − m| + |m/n|·|b − n|) / |b|.
        let radius = 0.5 * (self.radius + self.upper() / other.leading_bits() * other.radius) / least + Self::ULP;
        let (exponent, negative) = (self.exponent - other.exponent + 1, self.negative != other.negative);
        Short { limbs: half_quotient(&self.limbs, &other.limbs), exponent, radius, negative }.normalized()
    }
}

impl<const L: usize> Enclosure for Short<L> {
    /// Unlike a [`Ball`]'s, this sum is rounded at each term.
    fn dot<'a>(terms: impl Iterator<Item = (&'a Self, &'a Self, bool)> + Clone, _: u32) -> Self {
        terms.fold(Self::zero(), |sum, (a, b, negated)| sum.add(&a.mul(b).negated_if(negated)))
    }

    fn around_zero(radius: Mag, _: u32) -> Self {
        match radius.parts() {
            _ if radius.is_zero() => Self::zero(),
            (radius, exponent) if exponent <= RANGE / 2 => Short { radius, exponent, ..Self::zero() },
            _ => Self::UNKNOWN,
        }
    }

    fn from_real(ball: Ball) -> Self {
        let error = Self::around_zero(ball.radius(), 0);
        if ball.limbs().is_empty() {
            return error;
        }
        let mut limbs = [0; L];
        limbs.iter_mut().rev().zip(ball.limbs().iter().rev()).for_each(|(limb, &leading)| *limb = leading);
        Short { limbs, exponent: ball.exponent(), radius: Self::ULP, negative: ball.mid_is_negative() }.add(&error)
    }

    fn precision(&self) -> u32 {
        Self::BITS
    }

    fn midpoint(&self) -> Self {
        if self.limbs[L - 1] == 0 { Self::zero() } else { Short { radius: 0.0, ..*self } }
    }

    #[inline]
    fn radius(&self) -> Mag {
        if self.radius < f64::INFINITY { Mag::new(self.radius, self.exponent) } else { Mag::INFINITY }
    }

    #[inline]
    fn abs_upper(&self) -> Mag {
        Mag::new(self.upper(), self.exponent).plus(self.radius())
    }

    fn abs_lower(&self) -> Mag {
        Mag::new(self.leading_bits(), self.exponent).minus_down(self.radius())
    }

    fn shifted(self, bits: i64) -> Self {
        Short { exponent: self.exponent + bits.clamp(-4 * RANGE, 4 * RANGE), ..self }.normalized()
    }
}

impl<const L: usize> RealBall for Short<L> {
    fn to_ball(&self, precision: u32) -> Ball {
        Ball::from_modulus(&self.limbs, self.negative, self.exponent - 64 * L as i64, self.radius(), precision)
    }

    #[inline]
    fn scale(&self) -> i64 {
        if self.limbs[L - 1] == 0 { -RANGE } else { self.exponent }
    }
}

/// Whether the sum overflows. In this form the compiler sees one chain of carries.
#[inline(always)]
pub(crate) fn add<const L: usize>(sum: &mut [u64; L], term: &[u64; L]) -> bool {
    let mut carry = false;
    for k in 0..L {
        let (limb, by_term) = sum[k].overflowing_add(term[k]);
        let (limb, by_carry) = limb.overflowing_add(carry.into());
        (sum[k], carry) = (limb, by_term | by_carry);
    }
    carry
}

/// Whether the difference is negative.
#[inline(always)]
pub(crate) fn subtract<const L: usize>(difference: &mut [u64; L], term: &[u64; L]) -> bool {
    let mut borrow = false;
    for k in 0..L {
        let (limb, by_term) = difference[k].overflowing_sub(term[k]);
        let (limb, by_borrow) = limb.overflowing_sub(borrow.into());
        (difference[k], borrow) = (limb, by_term | by_borrow);
    }
    borrow
}

/// Limb `k` and the one above it, where limbs outside the number are 0.
#[inline]
fn pair<const L: usize>(limbs: &[u64; L], k: usize) -> u128 {
    let limb = |k: usize| u128::from(limbs.get(k).copied().unwrap_or(0));
    limb(k.wrapping_add(1)) << 64 | limb(k)
}

#[inline]
fn shifted_down<const L: usize>(limbs: &[u64; L], bits: usize) -> [u64; L] {
    std::array::from_fn(|k| (pair(limbs, k + bits / 64) >> (bits % 64)) as u64)
}

#[inline]
fn shifted_up<const L: usize>(limbs: &[u64; L], bits: usize) -> [u64; L] {
    std::array::from_fn(|k| (pair(limbs, k.wrapping_sub(bits / 64 + 1)) << (bits % 64) >> 64) as u64)
}

/// The floor of `above / below · 2^(64·L − 1)`, where the top bit of `below` is set.
fn half_quotient<const L: usize>(above: &[u64; L], below: &[u64; L]) -> [u64; L] {
    // Most divisors are 1 or an integer, as far as their midpoints go.
    let divisor = &below[below.iter().take_while(|&&limb| limb == 0).count()..];
    if divisor == [1 << 63] {
        return *above;
    }
    let (mut dividend, mut quotient, mut rest) = ([0; 2 * MOST_LIMBS], [0; MOST_LIMBS + 1], [0; MOST_LIMBS]);
    dividend[divisor.len()..][..L].copy_from_slice(above);
    let (len, dividend, divisor) = (divisor.len() as gmp::size_t, dividend.as_ptr(), divisor.as_ptr());
    let dividend_len = len + L as gmp::size_t;
    // SAFETY: the divisor's top limb is not 0, the quotient has room for L + 1 limbs, and the rest for `len`.
    unsafe { gmp::mpn_tdiv_qr(quotient.as_mut_ptr(), rest.as_mut_ptr(), 0, dividend, dividend_len, divisor, len) };
    std::array::from_fn(|k| quotient[k] >> 1 | quotient[k + 1] << 63)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rug::integer::Order;
    use rug::{Integer, Rational};

    use super::*;

    /// Limbs that provoke carries and cancellation, and the two ends of the ball around them.
    fn random<const L: usize>(rng: &mut Xoshiro256PlusPlus) -> (Short<L>, [Rational; 2]) {
        let mut limbs = [0; L].map(|_| [0, u64::MAX, 1 << 63, rng.random()][rng.random_range(0..4)]);
        limbs[L - 1] |= 1 << 63;
        let exponent = [0, 1, rng.random_range(-70..70), rng.random_range(-1200..1200)][rng.random_range(0..4)];
        let radius = if rng.random() { 0.0 } else { power_of_two(-rng.random_range(2..64 * L as i64 + 8)) };
        let ball = Short { limbs, exponent, radius, negative: rng.random() };
        let fraction = Rational::from(Integer::from_digits(&limbs, Order::Lsf)) >> Short::<L>::BITS;
        let end = |side: f64| (&fraction + Rational::from_f64(side * radius).unwrap()) << exponent as i32;
        (ball, [-1.0, 1.0].map(|side| if ball.negative { -end(side) } else { end(side) }))
    }

    #[test]
    fn a_sum_outgrows_the_radius_of_its_start() {
        let start = Short::<3>::around_zero(Mag::ONE, 0);
        let sum = (-100..100).fold(start, |sum, power| sum.add(&Short::one().shifted(power)));
        assert!(sum.radius() < Mag::new(1.001, 0) && sum.scale() >= 100);
    }

    #[test]
    fn results_hold_the_exact_ones_tightly() {
        check_results::<3>();
        check_results::<MOST_LIMBS>();
    }

    fn check_results<const L: usize>() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..3000 {
            let ((a, a_ends), (b, b_ends)) = (random::<L>(&mut rng), random::<L>(&mut rng));
            let results = [a.add(&b), a.sub(&b), a.mul(&b), a.div(&b)].map(|result| result.to_ball(1024));
            for (x, y) in a_ends.iter().flat_map(|x| b_ends.iter().map(move |y| (x, y))) {
                let exact: [Rational; 4] = [(x + y).into(), (x - y).into(), (x * y).into(), (x / y).into()];
                assert!(results.iter().zip(&exact).all(|(ball, value)| ball.contains(value)));
                assert!(Short::<2>::from_real(results[0].clone()).to_ball(1024).contains(&exact[0]));
            }
            for end in &a_ends {
                let as_exact = |size: Mag| Rational::from_f64(size.parts().0).unwrap() << size.parts().1 as i32;
                assert!((as_exact(a.abs_lower())..=as_exact(a.abs_upper())).contains(&end.clone().abs()));
                assert!(a.shifted(-7).neg().to_ball(1024).contains(&(-end.clone() >> 7u32)));
            }
            let given = a.radius.max(b.radius).max(Short::<L>::ULP).log2();
            assert!(results[2].accuracy().min(results[3].accuracy()) > -given - 5.0);
            assert!(results[0].radius().log2() < given + a.exponent.max(b.exponent) as f64 + 3.0);
        }
    }
}
