//! The vector loops. All inputs are below 2²⁸, so a 64-bit lane holds 256 products.

use std::ops::Range;

use super::{BATCH, BITS, Prime};
use crate::vectors::{Group, Lanes, Vectors, dispatch, prefetch};

/// Entries of a row that lie together for each group of primes.
pub(crate) const CHUNK: usize = 16;
/// Products added between two folds; a folded lane is below 2⁵⁹.
const RUN: usize = 240;

/// Eight primes and their constants. The last two serve a basis, whose primes have `2³² mod p < 2²⁶`.
#[derive(Clone, Default)]
pub(super) struct Moduli {
    pub primes: Group,
    /// 2³² mod p.
    pub radix: Group,
    /// −1/p mod 2³².
    pub montgomery: Group,
    /// 2⁶⁴·(M/p)⁻¹ mod p, for the product M of all primes.
    pub cofactor: Group,
    /// ⌊2⁵²/p⌋.
    pub reciprocal: Group,
}

impl Moduli {
    /// With all but the constants of a basis.
    pub fn new(primes: &[Prime; 8]) -> Moduli {
        // Newton's iteration doubles the right bits of 1/p modulo 2³², from 3.
        let inverse = |p: u32| (0..4).fold(p, |x, _| x.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(x))));
        Moduli {
            primes: Group(primes.map(|p| p.value)),
            radix: Group(primes.map(|p| p.reduce(1 << 32))),
            montgomery: Group(primes.map(|p| inverse(p.value).wrapping_neg())),
            ..Moduli::default()
        }
    }
}

/// Eight 64-bit sums: those of a group's even members, and those of its odd ones.
#[derive(Clone, Copy)]
pub(super) struct Sums<L>(L, L);

impl<L: Lanes> Sums<L> {
    #[inline(always)]
    pub fn zero() -> Self {
        Sums(L::splat(0), L::splat(0))
    }

    #[inline(always)]
    pub fn splat(value: u32) -> Self {
        Sums(L::splat(value), L::splat(value))
    }

    #[inline(always)]
    pub fn spread(group: &Group) -> Self {
        Sums(L::load(group), L::load(group).high())
    }

    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        Sums(self.0.add(a.0.mul(b.0)), self.1.add(a.1.mul(b.1)))
    }

    /// The same residues, below 2⁶⁰ + 2³²; for the primes of a basis, below 2⁵⁹.
    #[inline(always)]
    pub fn fold(self, moduli: &Moduli) -> Self {
        Sums(self.0.low(), self.1.low()).add_product(Sums(self.0.high(), self.1.high()), Sums::spread(&moduli.radix))
    }

    /// Montgomery's reduction: the residues times 2⁻³², below 2p for sums below 2⁵⁹.
    #[inline(always)]
    fn divide(self, moduli: &Moduli) -> Self {
        let multiples = Sums::zero().add_product(self, Sums::spread(&moduli.montgomery));
        let exact = self.add_product(multiples, Sums::spread(&moduli.primes));
        Sums(exact.0.high(), exact.1.high())
    }

    #[inline(always)]
    pub fn residues(self, moduli: &Moduli) -> Group {
        let divided = self.divide(moduli);
        L::interleave_reduced(divided.0, divided.1, &moduli.primes)
    }

    #[inline(always)]
    fn total(self) -> u64 {
        self.0.add(self.1).to_array().iter().sum()
    }
}

/// What the kernels read and write, kept from call to call. Each buffer has one part for each number of a batch.
#[derive(Default)]
pub(super) struct Scratch {
    /// Digits to encode, or weights to decode.
    pub scalars: Vec<u32>,
    /// Residues, or unfinished sums of their products.
    pub groups: Vec<Group>,
    /// Decoded pairs of digits, with their carries.
    pub columns: Vec<u128>,
    pub limbs: Vec<u64>,
}

/// `sums[b] += Σ_k table[k]·scalars[b][k]`, for at most `RUN` terms.
#[inline(always)]
fn combine<L: Lanes>(mut sums: [Sums<L>; BATCH], table: &[Group], scalars: [&[u32]; BATCH]) -> [Sums<L>; BATCH] {
    let len = table.len();
    let scalars = [&scalars[0][..len], &scalars[1][..len], &scalars[2][..len], &scalars[3][..len]];
    for k in 0..len {
        let group = Sums::spread(&table[k]);
        for b in 0..BATCH {
            sums[b] = sums[b].add_product(group, Sums::splat(scalars[b][k]));
        }
    }
    sums
}

/// Each number's part of the scalars, from `start` on.
#[inline(always)]
fn parts(scalars: &[u32], start: usize) -> [&[u32]; BATCH] {
    let len = scalars.len() / BATCH;
    [&scalars[start..], &scalars[len + start..], &scalars[2 * len + start..], &scalars[3 * len + start..]]
}

#[inline(always)]
fn encode<L: Lanes>(
    moduli: &[Moduli],
    powers: &[Vec<Group>],
    digits: Range<usize>,
    negative: [bool; BATCH],
    scratch: &mut Scratch,
) {
    let groups = moduli.len();
    scratch.groups.resize(2 * BATCH * groups, Group::default());
    for (g, (moduli, powers)) in moduli.iter().zip(powers).enumerate() {
        let mut sums = [Sums::<L>::zero(); BATCH];
        for (run, powers) in powers[digits.clone()].chunks(RUN).enumerate() {
            sums = combine(sums, powers, parts(&scratch.scalars, digits.start + run * RUN));
            for sum in &mut sums {
                *sum = sum.fold(moduli);
            }
        }
        for b in 0..BATCH {
            let (mut residues, mask) = (sums[b].residues(moduli), u32::from(negative[b]).wrapping_neg());
            for (residue, prime) in residues.0.iter_mut().zip(moduli.primes.0) {
                // `prime − residue` under a full mask, without a branch on the sign.
                *residue = (*residue ^ mask).wrapping_add((prime + 1) & mask);
            }
            scratch.groups[b * groups + g] = residues;
        }
    }
}

#[inline(always)]
fn decode<L: Lanes>(tables: &[Vec<Group>], scratch: &mut Scratch) {
    let len = 4 * tables.len();
    scratch.columns.clear();
    scratch.columns.resize(BATCH * len, 0);
    for (index, table) in tables.iter().enumerate() {
        for (run, digits) in table.chunks(RUN).enumerate() {
            let sums = combine([Sums::<L>::zero(); BATCH], digits, parts(&scratch.scalars, run * RUN));
            for (b, sum) in sums.iter().enumerate() {
                let (even, odd) = (sum.0.to_array(), sum.1.to_array());
                for (k, column) in scratch.columns[b * len + 4 * index..][..4].iter_mut().enumerate() {
                    *column += u128::from(even[k]) + (u128::from(odd[k]) << BITS);
                }
            }
        }
    }
}

/// A row of residues: chunk `c` holds entry `CHUNK·c + k` modulo group `g` at `CHUNK·g + k`.
pub(super) type Row = [Vec<Group>];

/// `sums[b] += x·rows[b]`, for at most `RUN` terms.
#[inline(always)]
fn add_dots<L: Lanes>(mut sums: [Sums<L>; BATCH], x: &[Group], rows: [&[Group]; BATCH]) -> [Sums<L>; BATCH] {
    let len = x.len();
    let rows = [&rows[0][..len], &rows[1][..len], &rows[2][..len], &rows[3][..len]];
    for k in 0..len {
        let x = Sums::spread(&x[k]);
        for b in 0..BATCH {
            sums[b] = sums[b].add_product(x, Sums::spread(&rows[b][k]));
        }
    }
    sums
}

#[inline(always)]
fn row_products<L: Lanes>(moduli: &[Moduli], x: &Row, rows: [&Row; BATCH], len: usize, scratch: &mut Scratch) {
    scratch.groups.resize(2 * BATCH * moduli.len(), Group::default());
    let stored = scratch.groups.as_chunks_mut::<{ 2 * BATCH }>().0;
    let chunks = len.div_ceil(CHUNK);
    for chunk in 0..chunks {
        let used = (len - chunk * CHUNK).min(CHUNK);
        let ends_run = chunk + 1 == chunks || (chunk + 1) % (RUN / CHUNK) == 0;
        let ahead = (chunk + 1).min(chunks - 1);
        let next = [&rows[0][ahead], &rows[1][ahead], &rows[2][ahead], &rows[3][ahead]];
        let (x, rows) = (&x[chunk], [&rows[0][chunk], &rows[1][chunk], &rows[2][chunk], &rows[3][chunk]]);
        for (g, (moduli, stored)) in moduli.iter().zip(&mut *stored).enumerate() {
            let (mut sums, start) = ([Sums::<L>::zero(); BATCH], CHUNK * g);
            if chunk > 0 {
                for b in 0..BATCH {
                    sums[b] = Sums(L::load(&stored[2 * b]), L::load(&stored[2 * b + 1]));
                }
            }
            // The rows of a large matrix come from memory, and the CPU cannot foresee where their next chunks lie.
            for row in next {
                for line in 0..CHUNK / 2 {
                    prefetch(row.as_ptr().wrapping_add(start + 2 * line));
                }
            }
            let rows = [&rows[0][start..], &rows[1][start..], &rows[2][start..], &rows[3][start..]];
            sums = add_dots(sums, &x[start..start + used], rows);
            for b in 0..BATCH {
                let sum = if ends_run { sums[b].fold(moduli) } else { sums[b] };
                (stored[2 * b], stored[2 * b + 1]) = (sum.0.to_group(), sum.1.to_group());
            }
        }
    }
    let count = 8 * moduli.len() + 1;
    scratch.scalars.resize(BATCH * count, 0);
    for (b, weights) in scratch.scalars.chunks_exact_mut(count).enumerate() {
        let mut fraction = Sums::<L>::zero();
        for ((stored, moduli), weights) in stored.iter().zip(moduli).zip(weights.as_chunks_mut().0) {
            let sum = Sums(L::load(&stored[2 * b]), L::load(&stored[2 * b + 1]));
            let group = Sums::zero().add_product(sum.divide(moduli), Sums::spread(&moduli.cofactor)).residues(moduli);
            fraction = fraction.add_product(Sums::spread(&group), Sums::spread(&moduli.reciprocal));
            *weights = group.0;
        }
        weights[count - 1] = ((fraction.total() + (1 << 51)) >> 52) as u32;
    }
}

impl Vectors {
    dispatch! {
        /// From each number's scalars, `±2⁻³²·Σ_d powers[d]·scalars[d]` over these digits, modulo each group of primes.
        pub(super) fn encode(
            moduli: &[Moduli], powers: &[Vec<Group>], digits: Range<usize>, negative: [bool; BATCH], scratch: &mut Scratch
        )
    }

    dispatch! {
        /// From each number's scalars, the columns of `Σ_k table[k]·scalars[k]`, for each table of eight digits.
        pub(super) fn decode(tables: &[Vec<Group>], scratch: &mut Scratch)
    }

    dispatch! {
        /// The dot product X of `x` and each row, as the scalars of `X = Σ y_p·M/p − y·M`, valid for `|X| < M/4`.
        pub(super) fn row_products(moduli: &[Moduli], x: &Row, rows: [&Row; BATCH], len: usize, scratch: &mut Scratch)
    }
}
