//! The number-theoretic transform, modulo eight primes of 30 bits at once.
//!
//! Each prime has one place in a [`Group`], so every butterfly is the same for all eight and nothing is shuffled.
//! Products are Montgomery's: they carry a factor `2⁻³²`.

use super::primes::Prime;
use crate::vectors::{Group, Lanes, Vectors, dispatch};

/// The group with this value in each place. Unlike a closure, it is sure to be compiled for its caller's vectors.
macro_rules! group {
    ($place:ident => $value:expr) => {{
        let mut group = Group([0; 8]);
        for $place in 0..8 {
            group.0[$place] = $value;
        }
        group
    }};
}

/// `value·2³²`, by which Montgomery's product multiplies by `value`.
fn montgomery_form(value: u32, prime: Prime) -> u32 {
    prime.reduce(u64::from(value) << 32)
}

/// A primitive root of unity of this order. Any number that is not a square has one among its powers.
fn root_of_unity(order: usize, prime: Prime) -> u32 {
    let non_square = (2..).find(|&base| prime.pow(base, prime.value / 2) != 1).expect("half are not squares");
    prime.pow(non_square, (prime.value - 1) / order as u32)
}

#[derive(Clone, Copy)]
struct Moduli {
    primes: Group,
    /// `−1/p` modulo `2³²`.
    inverses: Group,
}

impl Moduli {
    /// `a·b·2⁻³²`, below `p`, for any `a` and for `b < p`.
    #[inline(always)]
    fn times<L: Lanes>(&self, a: &Group, b: &Group) -> Group {
        // A multiple of p makes the low half of the product 0.
        #[inline(always)]
        fn half<L: Lanes>(a: L, b: L, prime: L, inverse: L) -> L {
            a.mul(b).add(a.mul(b.mul(inverse)).mul(prime)).high()
        }
        let (a, b, primes, inverses) = (L::load(a), L::load(b), L::load(&self.primes), L::load(&self.inverses));
        let odd = half(a.high(), b.high(), primes.high(), inverses.high());
        L::interleave_reduced(half(a, b, primes, inverses), odd, &self.primes)
    }

    /// `a + b`, below `p`, for `a` and `b` below `p`.
    #[inline(always)]
    fn plus<L: Lanes>(&self, a: &Group, b: &Group) -> Group {
        self.reduced::<L>(&group!(k => a.0[k] + b.0[k]))
    }

    /// `a − b`, below `2p`, likewise.
    #[inline(always)]
    fn minus(&self, a: &Group, b: &Group) -> Group {
        group!(k => a.0[k] + self.primes.0[k] - b.0[k])
    }

    /// From below `2p` to below `p`.
    #[inline(always)]
    fn reduced<L: Lanes>(&self, values: &Group) -> Group {
        L::interleave_reduced(L::load(values), L::load(values).high(), &self.primes)
    }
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
                let (low, high) = (moduli.reduced::<L>(&lows[place]), moduli.times::<L>(&highs[place], &twiddle));
                (lows[place], highs[place]) = (group!(k => low.0[k] + high.0[k]), moduli.minus(&low, &high));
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
                let (low, high) = (lows[place], highs[place]);
                lows[place] = moduli.plus::<L>(&low, &high);
                highs[place] = moduli.times::<L>(&moduli.minus(&low, &high), &twiddle);
            }
        }
    }
}

impl Vectors {
    dispatch! { fn forward(transform: &Transform, values: &mut [Group]) }
    dispatch! { fn backward(transform: &Transform, values: &mut [Group], spectrum: &[Group]) }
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
        // The odd residues modulo 2³² form a group of order 2³¹.
        let inverses = group!(k => primes[k].value.wrapping_neg().wrapping_pow((1 << 31) - 1));
        let moduli = Moduli { primes: group!(k => primes[k].value), inverses };
        let roots = primes.map(|prime| root_of_unity(len, prime));
        let root_to = |power: usize| group!(k => montgomery_form(primes[k].pow(roots[k], power as u32), primes[k]));
        let mut twiddles = vec![root_to(0)];
        while twiddles.len() < len / 2 {
            let step = root_to(len / (4 * twiddles.len()));
            for index in 0..twiddles.len() {
                twiddles.push(moduli.times::<[u64; 4]>(&twiddles[index], &step));
            }
        }
        Transform { primes, moduli, twiddles }
    }

    fn transformed(&self, mut coefficients: Vec<Group>) -> Vec<Group> {
        coefficients.resize(2 * self.twiddles.len(), Group::default());
        Vectors::new(true).forward(self, &mut coefficients);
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
        Vectors::new(true).backward(self, &mut values, spectrum);
        degrees.map(|degree| values[degree.wrapping_neg() & (values.len() - 1)]).collect()
    }
}
