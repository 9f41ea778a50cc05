//! The integers modulo any number, prime or not, held in half a word, a word or a GMP integer.

use std::marker::PhantomData;

use rug::Integer;
use rug::ops::RemRounding;

use super::rings::{Dots, OrSplit, Ring, SparseRow, Whole};
use crate::vectors::{Group, Lanes};

/// The ring whose elements are the numbers of type `E` below the modulus.
pub(crate) struct Modulo<E> {
    modulus: Integer,
    /// The modulus, if it fits a word.
    word: u64,
    element: PhantomData<E>,
}

impl<E> Modulo<E> {
    /// The type `E` must hold the modulus.
    pub fn new(modulus: &Integer) -> Self {
        Modulo { modulus: modulus.clone(), word: modulus.to_u64_wrapping(), element: PhantomData }
    }

    #[inline]
    fn reduce_to_word(&self, value: &Whole) -> u64 {
        match value {
            Whole::Word(word) => {
                // Entries are mostly reduced already, and a division is slow.
                let size = word.unsigned_abs();
                let rest = if size < self.word { size } else { size % self.word };
                if *word < 0 && rest > 0 { self.word - rest } else { rest }
            }
            Whole::Long(long) => long.clone().rem_euc(&self.modulus).to_u64_wrapping(),
        }
    }
}

/// What differs between the three sizes of modulus.
pub(crate) trait Residue: Clone + Default + PartialEq + Into<Integer> + Send + Sync {
    fn reduce(ring: &Modulo<Self>, value: &Whole) -> Self;
    /// For a residue other than 0.
    fn complement(&self, ring: &Modulo<Self>) -> Self;
    fn times(&self, other: &Self, ring: &Modulo<Self>) -> Self;
    fn add_dots<L: Lanes>(&self, dots: Dots<Self>, ring: &Modulo<Self>) -> Self;
}

impl Residue for u32 {
    fn reduce(ring: &Modulo<u32>, value: &Whole) -> u32 {
        ring.reduce_to_word(value) as u32
    }

    fn complement(&self, ring: &Modulo<u32>) -> u32 {
        ring.word as u32 - self
    }

    fn times(&self, other: &u32, ring: &Modulo<u32>) -> u32 {
        (u64::from(*self) * u64::from(*other) % ring.word) as u32
    }

    #[inline(always)]
    fn add_dots<L: Lanes>(&self, dots: Dots<u32>, ring: &Modulo<u32>) -> u32 {
        let sum = half_word_dots::<L>(dots, ring.word <= 1 << 31) + u128::from(*self);
        // A dot product has fewer than 2³² terms, so the sum is below 2⁹⁶.
        let upper = (sum >> 32) as u64 % ring.word;
        ((upper << 32 | u64::from(sum as u32)) % ring.word) as u32
    }
}

/// Both dot products. With `has_spare_bit` the numbers are below 2³¹, so that two products add up in a word.
#[inline(always)]
fn half_word_dots<L: Lanes>(dots: Dots<u32>, has_spare_bit: bool) -> u128 {
    // The sum modulo 2⁶⁴ and the sum of the terms' upper halves settle the whole sum, and need no carries.
    let (mut wrapped, mut upper, mut rest) = (L::zeroed(), L::zeroed(), 0u128);
    for (x, y) in dots {
        let ((x, x_rest), (y, y_rest)) = (x.as_chunks(), y.as_chunks());
        for (&x, &y) in x.iter().zip(y) {
            let (x, y) = (L::load(&Group(x)), L::load(&Group(y)));
            let (even, odd) = (x.mul(y), x.high().mul(y.high()));
            let both = even.add(odd);
            wrapped = wrapped.add(both);
            upper = upper.add(if has_spare_bit { both.high() } else { even.high().add(odd.high()) });
        }
        rest += x_rest.iter().zip(y_rest).map(|(&x, &y)| u128::from(u64::from(x) * u64::from(y))).sum::<u128>();
    }
    let [wrapped, upper] = [wrapped, upper].map(|lanes| lanes.to_array().into_iter().fold(0, u64::wrapping_add));
    (u128::from(upper) << 32) + u128::from(wrapped.wrapping_sub(upper << 32)) + rest
}

impl Residue for u64 {
    fn reduce(ring: &Modulo<u64>, value: &Whole) -> u64 {
        ring.reduce_to_word(value)
    }

    fn complement(&self, ring: &Modulo<u64>) -> u64 {
        ring.word - self
    }

    fn times(&self, other: &u64, ring: &Modulo<u64>) -> u64 {
        (u128::from(*self) * u128::from(*other) % u128::from(ring.word)) as u64
    }

    fn add_dots<L: Lanes>(&self, dots: Dots<u64>, ring: &Modulo<u64>) -> u64 {
        let (mut sum, mut overflows) = (u128::from(*self), 0u64);
        for (x, y) in dots {
            for (&x, &y) in x.iter().zip(y) {
                let overflow;
                (sum, overflow) = sum.overflowing_add(u128::from(x) * u128::from(y));
                overflows += u64::from(overflow);
            }
        }
        let append = |high: u64, low: u64| ((u128::from(high) << 64 | u128::from(low)) % u128::from(ring.word)) as u64;
        append(append(overflows, (sum >> 64) as u64), sum as u64)
    }
}

impl Residue for Integer {
    fn reduce(ring: &Modulo<Integer>, value: &Whole) -> Integer {
        match value {
            Whole::Word(word) => Integer::from(*word).rem_euc(&ring.modulus),
            Whole::Long(long) => long.rem_euc(&ring.modulus).into(),
        }
    }

    fn complement(&self, ring: &Modulo<Integer>) -> Integer {
        (&ring.modulus - self).into()
    }

    fn times(&self, other: &Integer, ring: &Modulo<Integer>) -> Integer {
        (&Integer::from(self * other) % &ring.modulus).into()
    }

    fn add_dots<L: Lanes>(&self, dots: Dots<Integer>, ring: &Modulo<Integer>) -> Integer {
        let sum = dots.iter().flat_map(|(x, y)| x.iter().zip(*y)).fold(self.clone(), |sum, (x, y)| sum + x * y);
        (&sum % &ring.modulus).into()
    }
}

/// The largest divisor of `number` that is coprime to `other`.
fn coprime_part(mut number: Integer, other: &Integer) -> Integer {
    let mut shared = number.clone().gcd(other);
    while shared > 1 {
        number.div_exact_mut(&shared);
        shared = shared.square().gcd(&number);
    }
    number
}

impl<E: Residue> Ring for Modulo<E> {
    type Element = E;

    fn reduce(&self, value: &Whole) -> E {
        E::reduce(self, value)
    }

    fn neg(&self, a: &E) -> E {
        if *a == E::default() { E::default() } else { a.complement(self) }
    }

    fn mul(&self, a: &E, b: &E) -> E {
        a.times(b, self)
    }

    #[inline(always)]
    fn add_dots<L: Lanes>(&self, start: &E, dots: Dots<E>) -> E {
        start.add_dots::<L>(dots, self)
    }

    /// Let g be the greatest common divisor of the row and the modulus m. An entry divides the row if, over g, it is a
    /// unit modulo m/g. If none does, each entry over g has a prime of m/g, yet no such prime divides them all.
    /// So some entry over g has one prime of m and lacks another, which splits m.
    fn take_pivot(&self, row: &mut SparseRow<E>) -> OrSplit<(usize, E)> {
        let lifted = |entry: &E| -> Integer { entry.clone().into() };
        let mut common = self.modulus.clone();
        for (_, entry) in row.iter() {
            common.gcd_mut(&lifted(entry));
            if common == 1 {
                break;
            }
        }
        if common > 1 {
            row.iter_mut().for_each(|(_, entry)| *entry = self.reduce(&lifted(entry).div_exact(&common).into()));
        }
        let rest = self.modulus.clone().div_exact(&common);
        let with_inverse = |k: usize| Some((k, self.reduce(&lifted(&row[k].1).invert(&rest).ok()?.into())));
        let Some((position, inverse)) = (0..row.len()).find_map(with_inverse) else {
            let mut factors = row.iter().map(|(_, x)| coprime_part(self.modulus.clone(), &lifted(x).gcd(&rest)));
            return Err(factors.find(|factor| *factor > 1).expect("no prime divides every entry"));
        };
        let (column, unit) = row.remove(position);
        row.iter_mut().for_each(|(_, entry)| *entry = self.mul(entry, &inverse));
        Ok((column, self.mul(&unit, &self.reduce(&common.into()))))
    }

    fn element_bytes(&self) -> usize {
        let is_allocated = self.modulus.significant_digits::<u64>() > 1;
        size_of::<E>() + if is_allocated { self.modulus.significant_digits::<u8>() + 24 } else { 0 }
    }
}
