//! Eight primes side by side, as one ring whose operations are vector instructions.
//!
//! An element holds `x·R` modulo each prime, with `R = 2³²`: Montgomery's form, in which a product needs no division.

use super::kernels::{Moduli, Sums};
use super::rings::{CoprimeFactor, Dots, Ring, SparseRow, Whole};
use super::{BITS, Prime};
use crate::vectors::{Group, Lanes, Vectors, dispatch};

/// Products added between two folds. With a folded sum, which is below 2⁶⁰ + 2³², they stay within 64 bits.
const RUN: usize = 224;
/// A limb is taken in as three digits of this size.
const DIGIT_BITS: u32 = 22;

pub(crate) struct EightPrimes {
    pub primes: [Prime; 8],
    moduli: Moduli,
    /// What the digits of a limb are multiplied by: `2^(22k)·R²`.
    digit_weights: [Group; 3],
    /// The element 2⁶⁴.
    limb_radix: Group,
    vectors: Vectors,
}

#[inline(always)]
fn product<L: Lanes>(moduli: &Moduli, a: &Group, b: &Group) -> Group {
    Sums::<L>::zero().add_product(Sums::spread(a), Sums::spread(b)).residues(moduli)
}

#[inline(always)]
fn element_of_limbs<L: Lanes>(ring: &EightPrimes, limbs: &[u64], is_negative: bool) -> Group {
    let mut element = Group::default();
    for limb in limbs.iter().rev() {
        let mut sum = Sums::<L>::zero().add_product(Sums::spread(&element), Sums::spread(&ring.limb_radix));
        for (k, weight) in (0..).zip(&ring.digit_weights) {
            let digit = (limb >> (k * DIGIT_BITS)) as u32 & ((1 << DIGIT_BITS) - 1);
            sum = sum.add_product(Sums::splat(digit), Sums::spread(weight));
        }
        element = sum.residues(&ring.moduli);
    }
    // The signs are random, so a branch would be mispredicted.
    [element, ring.neg(&element)][usize::from(is_negative)]
}

#[inline(always)]
fn element_of_word<L: Lanes>(ring: &EightPrimes, word: i64) -> Group {
    element_of_limbs::<L>(ring, &[word.unsigned_abs()], word < 0)
}

#[inline(always)]
fn sum_of_dots<L: Lanes>(moduli: &Moduli, start: &Group, dots: Dots<Group>) -> Group {
    let mut sum = Sums::<L>::zero().add_product(Sums::spread(start), Sums::spread(&moduli.radix));
    for (x, y) in dots {
        for (x, y) in x.chunks(RUN).zip(y.chunks(RUN)) {
            for (x, y) in x.iter().zip(y) {
                sum = sum.add_product(Sums::spread(x), Sums::spread(y));
            }
            sum = sum.fold(moduli);
        }
    }
    // Whatever the primes, a second fold leaves under 2⁵⁷.
    sum.fold(moduli).residues(moduli)
}

/// `a^(p − 2)`: the inverse, or 0 for 0.
#[inline(always)]
fn fermat_inverse<L: Lanes>(moduli: &Moduli, a: &Group) -> Group {
    let (one, mut square) = (moduli.radix, *a);
    let mut power = one;
    for bit in 0..BITS {
        let factor = |k: usize| if (moduli.primes.0[k] - 2) >> bit & 1 == 1 { square.0[k] } else { one.0[k] };
        power = product::<L>(moduli, &power, &Group(std::array::from_fn(factor)));
        square = product::<L>(moduli, &square, &square);
    }
    power
}

impl Vectors {
    dispatch! { fn product(moduli: &Moduli, a: &Group, b: &Group) -> Group }
    dispatch! { fn element_of_limbs(ring: &EightPrimes, limbs: &[u64], is_negative: bool) -> Group }
    dispatch! { fn element_of_word(ring: &EightPrimes, word: i64) -> Group }
    dispatch! { fn sum_of_dots(moduli: &Moduli, start: &Group, dots: Dots<Group>) -> Group }
    dispatch! { fn fermat_inverse(moduli: &Moduli, a: &Group) -> Group }
}

impl EightPrimes {
    pub fn new(primes: [Prime; 8], vectors: Vectors) -> Self {
        let power_of_two = |exponent: u32| Group(primes.map(|p| p.pow(2, exponent)));
        let digit_weights = [0, 1, 2].map(|k| power_of_two(k * DIGIT_BITS + 64));
        EightPrimes { primes, moduli: Moduli::new(&primes), digit_weights, limb_radix: power_of_two(96), vectors }
    }

    /// The element with these residues.
    pub fn element(&self, residues: [u32; 8]) -> Group {
        self.mul(&Group(residues), &self.digit_weights[0])
    }

    /// The inverse of [`EightPrimes::element`].
    pub fn residues(&self, element: &Group) -> [u32; 8] {
        self.mul(element, &Group([1; 8])).0
    }

    /// `a + b·c`.
    pub fn add_product(&self, a: &Group, b: Group, c: Group) -> Group {
        self.add_dots(a, [(&[b], &[c]), (&[], &[])])
    }

    /// The inverse modulo each prime that does not divide `a`, and 0 modulo the others.
    pub fn inverse(&self, a: &Group) -> Group {
        self.vectors.fermat_inverse(&self.moduli, a)
    }
}

impl Ring for EightPrimes {
    type Element = Group;

    fn vectors(&self) -> Vectors {
        self.vectors
    }

    #[inline]
    fn zero(&self) -> Group {
        Group::default()
    }

    #[inline]
    fn reduce(&self, value: &Whole) -> Group {
        match value {
            Whole::Word(word) => self.vectors.element_of_word(self, *word),
            Whole::Long(long) => self.vectors.element_of_limbs(self, long.as_limbs(), long.is_negative()),
        }
    }

    #[inline]
    fn is_zero(&self, a: &Group) -> bool {
        *a == Group::default()
    }

    #[inline]
    fn neg(&self, a: &Group) -> Group {
        Group(std::array::from_fn(|k| if a.0[k] == 0 { 0 } else { self.moduli.primes.0[k] - a.0[k] }))
    }

    #[inline]
    fn mul(&self, a: &Group, b: &Group) -> Group {
        self.vectors.product(&self.moduli, a, b)
    }

    #[inline(always)]
    fn add_dots(&self, start: &Group, dots: Dots<Group>) -> Group {
        self.vectors.sum_of_dots(&self.moduli, start, dots)
    }

    /// Always the first entry. Modulo a prime that happens to divide it, all that follows is wrong: the caller sees
    /// that in the product of the pivots.
    fn take_pivot(&self, row: &mut SparseRow<Group>) -> Result<(usize, Group), CoprimeFactor> {
        let (column, pivot) = row.remove(0);
        if !row.is_empty() {
            let inverse = self.inverse(&pivot);
            row.iter_mut().for_each(|(_, entry)| *entry = self.mul(entry, &inverse));
        }
        Ok((column, pivot))
    }
}
