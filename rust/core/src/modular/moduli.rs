//! Montgomery's arithmetic modulo eight primes below 2³⁰ at once. It divides by `R = 2³²`, and never by a prime.

use super::Prime;
use crate::vectors::{Group, Lanes};

/// Eight primes and their constants.
#[derive(Clone, Copy)]
pub(super) struct Moduli {
    pub primes: Group,
    /// R mod p.
    pub radix: Group,
    /// −1/p mod R.
    montgomery: Group,
}

impl Moduli {
    pub fn new(primes: &[Prime; 8]) -> Moduli {
        // The odd residues modulo R form a group of order 2³¹.
        let montgomery = Group(primes.map(|p| p.value.wrapping_neg().wrapping_pow((1 << 31) - 1)));
        Moduli { primes: Group(primes.map(|p| p.value)), radix: Group(primes.map(|p| p.reduce(1 << 32))), montgomery }
    }

    /// `a·b/R`, below `p`, for any `a` and for `b < p`.
    #[inline(always)]
    pub fn times<L: Lanes>(&self, a: &Group, b: &Group) -> Group {
        a.spread::<L>().times(b.spread()).residues(self)
    }
}

/// Eight 64-bit sums: those of a group's even members, and those of its odd ones.
/// As factors, only their low halves count.
#[derive(Clone, Copy)]
pub(super) struct Sums<L>(pub L, pub L);

/// A group, or one number that stands for eight of itself.
pub(super) trait Factors {
    fn spread<L: Lanes>(&self) -> Sums<L>;
}

impl Factors for Group {
    #[inline(always)]
    fn spread<L: Lanes>(&self) -> Sums<L> {
        Sums(L::load(self), L::load(self).high())
    }
}

impl Factors for u32 {
    #[inline(always)]
    fn spread<L: Lanes>(&self) -> Sums<L> {
        Sums(L::load(&Group([*self; 8])), L::load(&Group([*self; 8])))
    }
}

impl<L: Lanes> Sums<L> {
    #[inline(always)]
    pub fn zero() -> Self {
        Sums(L::zeroed(), L::zeroed())
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Sums(self.0.mul(other.0), self.1.mul(other.1))
    }

    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        Sums(self.0.add(a.0.mul(b.0)), self.1.add(a.1.mul(b.1)))
    }

    /// The same residues, below `(R mod p + 1)·R`.
    #[inline(always)]
    pub fn fold(self, moduli: &Moduli) -> Self {
        self.times(1u32.spread()).add_product(Sums(self.0.high(), self.1.high()), moduli.radix.spread())
    }

    /// The residues over R, below 2p for sums below `p·R`. A multiple of p makes the low half of each sum 0.
    #[inline(always)]
    pub fn divide(self, moduli: &Moduli) -> Self {
        let exact = self.add_product(self.times(moduli.montgomery.spread()), moduli.primes.spread());
        Sums(exact.0.high(), exact.1.high())
    }

    /// The same, below p.
    #[inline(always)]
    pub fn residues(self, moduli: &Moduli) -> Group {
        let divided = self.divide(moduli);
        L::interleave_reduced(divided.0, divided.1, &moduli.primes)
    }
}
