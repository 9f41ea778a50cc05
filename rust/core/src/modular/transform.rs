//! The number-theoretic transform, modulo eight primes of 30 bits at once.
//!
//! Each prime has one place in a [`Group`], so every butterfly is the same for all eight and nothing is shuffled.
//! Products are Montgomery's: they carry a factor `2⁻³²`.

use super::Prime;
use super::moduli::Moduli;
use crate::vectors::{Group, Lanes, Vectors, dispatch, eight};

/// `value·2³²`, by which Montgomery's product multiplies by `value`.
fn montgomery_form(value: u32, prime: Prime) -> u32 {
    prime.reduce(u64::from(value) << 32)
}

/// From below `2p` to below `p`.
#[inline(always)]
fn reduced<L: Lanes>(moduli: &Moduli, values: &Group) -> Group {
    L::interleave_reduced(L::load(values), L::load(values).high(), &moduli.primes)
}

/// `a + b` and `a − b`, below `2p`, for `a` and `b` below `p`.
#[inline(always)]
fn butterfly(moduli: &Moduli, a: &Group, b: &Group) -> (Group, Group) {
    (Group(eight!(k => a.0[k] + b.0[k])), Group(eight!(k => a.0[k] + moduli.primes.0[k] - b.0[k])))
}

/// The two halves, of `2^level` values each, of one block.
#[inline(always)]
fn halves(values: &mut [Group], block: usize, level: u32) -> (&mut [Group], &mut [Group]) {
    let half = 1 << level;
    let (lows, rest) = values[2 * half * block..].split_at_mut(half);
    (lows, &mut rest[..half])
}

/// From coefficients to the values at the roots of unity, in bit-reversed order. Both are below `2p`.
#[inline(always)]
fn forward<L: Lanes>(transform: &Transform, values: &mut [Group]) {
    let moduli = transform.moduli;
    for level in (0..values.len().ilog2()).rev() {
        for block in 0..values.len() >> (level + 1) {
            let (twiddle, (lows, highs)) = (transform.twiddles[block], halves(values, block, level));
            for place in 0..lows.len() {
                let (low, high) = (reduced::<L>(&moduli, &lows[place]), moduli.times::<L>(&highs[place], &twiddle));
                (lows[place], highs[place]) = butterfly(&moduli, &low, &high);
            }
        }
    }
}

/// The product with `spectrum`, and then the transpose of [`forward`]. That leaves `len` times the coefficient of
/// degree `k` in place `−k`, below `p`.
#[inline(always)]
fn backward<L: Lanes>(transform: &Transform, values: &mut [Group], spectrum: &[Group]) {
    let moduli = transform.moduli;
    for place in 0..values.len() {
        values[place] = moduli.times::<L>(&values[place], &spectrum[place]);
    }
    for level in 0..values.len().ilog2() {
        for block in 0..values.len() >> (level + 1) {
            let (twiddle, (lows, highs)) = (transform.twiddles[block], halves(values, block, level));
            for place in 0..lows.len() {
                let (sum, difference) = butterfly(&moduli, &lows[place], &highs[place]);
                lows[place] = reduced::<L>(&moduli, &sum);
                highs[place] = moduli.times::<L>(&difference, &twiddle);
            }
        }
    }
}

/// Cyclic products of polynomials of one length, modulo eight primes. Coefficients go in below `2p`.
pub(crate) struct Transform {
    primes: [Prime; 8],
    moduli: Moduli,
    /// The first half of the powers of a root of unity, in bit-reversed order and in Montgomery's form.
    twiddles: Vec<Group>,
}

impl Transform {
    /// Every prime is below `2^PRIME_BITS`.
    pub const PRIME_BITS: u32 = 30;

    /// The primes that serve for a length, which is a power of two from 2 on. The largest comes first.
    pub fn primes(len: usize) -> impl Iterator<Item = Prime> {
        (1..(1 << Self::PRIME_BITS) / len).rev().filter_map(move |multiple| Prime::new((multiple * len + 1) as u32))
    }

    pub fn new(primes: [Prime; 8], len: usize) -> Transform {
        let moduli = Moduli::new(&primes);
        let roots = primes.map(|prime| prime.root_of_unity(len as u32));
        let root_to = |power: u32| Group(eight!(k => montgomery_form(primes[k].pow(roots[k], power), primes[k])));
        let mut twiddles = vec![root_to(0)];
        while twiddles.len() < len / 2 {
            let step = root_to((len / (4 * twiddles.len())) as u32);
            for index in 0..twiddles.len() {
                twiddles.push(moduli.times::<[u64; 4]>(&twiddles[index], &step));
            }
        }
        Transform { primes, moduli, twiddles }
    }

    fn transformed(&self, mut coefficients: Vec<Group>) -> Vec<Group> {
        coefficients.resize(2 * self.twiddles.len(), Group::default());
        dispatch!(Vectors::new(true), L => forward::<L>(self, &mut coefficients));
        coefficients
    }

    /// What [`Self::product`] needs of a fixed factor, which is this polynomial over `divisor(p)`.
    pub fn spectrum(&self, coefficients: Vec<Group>, divisor: impl Fn(Prime) -> u32) -> Vec<Group> {
        let mut values = self.transformed(coefficients);
        // The way back must divide by the length, and each of two Montgomery's products by 2⁻³².
        let constant = Group(self.primes.map(|prime| {
            let inverse = prime.inverse(prime.mul(divisor(prime), values.len() as u32));
            montgomery_form(montgomery_form(inverse, prime), prime)
        }));
        values.iter_mut().for_each(|value| *value = self.moduli.times::<[u64; 4]>(value, &constant));
        values
    }

    /// The coefficients of these degrees, below `p`, of the cyclic product with a fixed factor.
    pub fn product(&self, coefficients: Vec<Group>, spectrum: &[Group], degrees: std::ops::Range<usize>) -> Vec<Group> {
        let mut values = self.transformed(coefficients);
        dispatch!(Vectors::new(true), L => backward::<L>(self, &mut values, spectrum));
        degrees.map(|degree| values[degree.wrapping_neg() & (values.len() - 1)]).collect()
    }
}
