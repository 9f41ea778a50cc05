//! Eight primes side by side, as one ring whose operations are vector instructions.
//!
//! An element holds `x·R` modulo each prime, with `R = 2³²`: Montgomery's form, in which a product needs no division.

use super::moduli::{Factors, Moduli};
use super::rings::{Dots, OrSplit, Ring, SparseRow, Whole};
use super::{BITS, Prime};
use crate::vectors::{Group, Lanes, Vectors, dispatch, eight};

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
fn element_of_limbs<L: Lanes>(ring: &EightPrimes, limbs: &[u64], is_negative: bool) -> Group {
    let mut element = Group::default();
    for limb in limbs.iter().rev() {
        let mut sum = element.spread::<L>().times(ring.limb_radix.spread());
        for (k, weight) in (0..).zip(&ring.digit_weights) {
            let digit = (limb >> (k * DIGIT_BITS)) as u32 & ((1 << DIGIT_BITS) - 1);
            sum = sum.add_product(digit.spread(), weight.spread());
        }
        element = sum.residues(&ring.moduli);
    }
    // The signs are random, so a branch would be mispredicted.
    [element, ring.neg(&element)][usize::from(is_negative)]
}

/// `a^(p − 2)`: the inverse, or 0 for 0.
#[inline(always)]
fn fermat_inverse<L: Lanes>(moduli: &Moduli, a: &Group) -> Group {
    let (one, mut square) = (moduli.radix, *a);
    let mut power = one;
    for bit in 0..BITS {
        let factor = eight!(k => if (moduli.primes.0[k] - 2) >> bit & 1 == 1 { square.0[k] } else { one.0[k] });
        power = moduli.times::<L>(&power, &Group(factor));
        square = moduli.times::<L>(&square, &square);
    }
    power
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

    /// `start + Σ x[k]·y[k]`.
    #[inline]
    pub fn add_dot(&self, start: &Group, x: &[Group], y: &[Group]) -> Group {
        dispatch!(self.vectors, L => self.add_dots::<L>(start, [(x, y), (&[], &[])]))
    }

    /// Multiplies each of the entries by `factor`.
    pub fn scale<'a>(&self, entries: impl Iterator<Item = &'a mut Group>, factor: Group) {
        dispatch!(self.vectors, L => for entry in entries {
            *entry = self.moduli.times::<L>(entry, &factor);
        })
    }

    /// The inverse modulo each prime that does not divide `a`, and 0 modulo the others.
    pub fn inverse(&self, a: &Group) -> Group {
        dispatch!(self.vectors, L => fermat_inverse::<L>(&self.moduli, a))
    }
}

impl Ring for EightPrimes {
    type Element = Group;

    #[inline]
    fn reduce(&self, value: &Whole) -> Group {
        match value {
            &Whole::Word(x) => dispatch!(self.vectors, L => element_of_limbs::<L>(self, &[x.unsigned_abs()], x < 0)),
            Whole::Long(x) => dispatch!(self.vectors, L => element_of_limbs::<L>(self, x.as_limbs(), x.is_negative())),
        }
    }

    #[inline]
    fn neg(&self, a: &Group) -> Group {
        Group(std::array::from_fn(|k| if a.0[k] == 0 { 0 } else { self.moduli.primes.0[k] - a.0[k] }))
    }

    #[inline]
    fn mul(&self, a: &Group, b: &Group) -> Group {
        dispatch!(self.vectors, L => self.moduli.times::<L>(a, b))
    }

    #[inline(always)]
    fn add_dots<L: Lanes>(&self, start: &Group, dots: Dots<Group>) -> Group {
        let mut sum = start.spread::<L>().times(self.moduli.radix.spread());
        for (x, y) in dots {
            for (x, y) in x.chunks(RUN).zip(y.chunks(RUN)) {
                for (x, y) in x.iter().zip(y) {
                    sum = sum.add_product(x.spread(), y.spread());
                }
                sum = sum.fold(&self.moduli);
            }
        }
        // Whatever the primes, a second fold leaves under 2⁵⁷.
        sum.fold(&self.moduli).residues(&self.moduli)
    }

    /// Always the first entry. Modulo a prime that happens to divide it, all that follows is wrong: the caller sees
    /// that in the product of the pivots.
    fn take_pivot(&self, row: &mut SparseRow<Group>) -> OrSplit<(usize, Group)> {
        let (column, pivot) = row.remove(0);
        if !row.is_empty() {
            self.scale(row.iter_mut().map(|(_, entry)| entry), self.inverse(&pivot));
        }
        Ok((column, pivot))
    }
}
