//! The vector loops of a basis. All inputs are below 2²⁸, so a 64-bit lane holds 256 products.

use std::ops::Range;

use bytemuck::cast;

use super::moduli::{Factors, Sums};
use super::{BATCH, BITS, Basis};
use crate::vectors::{Group, Lanes, prefetch};

/// Entries of a row that lie together for each group of primes.
pub(crate) const CHUNK: usize = 16;
/// Products added between two folds. The primes of a basis have `2³² mod p < 2²⁶`, so a folded lane is below 2⁵⁹.
const RUN: usize = 240;

/// A row of residues: chunk `c` holds entry `CHUNK·c + k` modulo group `g` at `CHUNK·g + k`.
pub(super) type Row = [Vec<Group>];

/// What the kernels read and write, kept from call to call. Each buffer has one part for each number of a batch.
#[derive(Default)]
pub(super) struct Scratch {
    /// Digits to encode, or weights to decode.
    pub scalars: Vec<u32>,
    pub residues: Vec<Group>,
    /// The unfinished sums of products, for each group of primes.
    pub sums: Vec<[[Group; 2]; BATCH]>,
    /// Decoded pairs of digits, with their carries.
    pub columns: Vec<u128>,
    pub limbs: Vec<u64>,
}

/// `sums[b] += Σ_k x[k]·rows[b][k]`, for at most `RUN` terms.
#[inline(always)]
fn add_dots<L: Lanes, X: Factors>(mut sums: [Sums<L>; BATCH], x: &[Group], rows: [&[X]; BATCH]) -> [Sums<L>; BATCH] {
    let len = x.len();
    let rows = [&rows[0][..len], &rows[1][..len], &rows[2][..len], &rows[3][..len]];
    for k in 0..len {
        let x = x[k].spread();
        for b in 0..BATCH {
            sums[b] = sums[b].add_product(x, rows[b][k].spread());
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

/// From each number's scalars, its residues: `±2⁻³²·Σ_d powers[d]·scalars[d]` over these digits.
#[inline(always)]
pub(super) fn encode<L: Lanes>(basis: &Basis, digits: Range<usize>, negative: [bool; BATCH], scratch: &mut Scratch) {
    let groups = basis.groups();
    scratch.residues.resize(BATCH * groups, Group::default());
    for (g, (moduli, powers)) in basis.moduli.iter().zip(&basis.powers).enumerate() {
        let mut sums = [Sums::<L>::zero(); BATCH];
        for (run, powers) in powers[digits.clone()].chunks(RUN).enumerate() {
            sums = add_dots(sums, powers, parts(&scratch.scalars, digits.start + run * RUN));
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
            scratch.residues[b * groups + g] = residues;
        }
    }
}

/// From each number's scalars, the columns of `Σ_k table[k]·scalars[k]`, for each table of eight digits.
#[inline(always)]
pub(super) fn decode<L: Lanes>(tables: &[Vec<Group>], scratch: &mut Scratch) {
    let len = 4 * tables.len();
    scratch.columns.clear();
    scratch.columns.resize(BATCH * len, 0);
    for (index, table) in tables.iter().enumerate() {
        for (run, digits) in table.chunks(RUN).enumerate() {
            let sums = add_dots([Sums::<L>::zero(); BATCH], digits, parts(&scratch.scalars, run * RUN));
            for (b, sum) in sums.iter().enumerate() {
                let (even, odd) = (sum.0.to_array(), sum.1.to_array());
                for (k, column) in scratch.columns[b * len + 4 * index..][..4].iter_mut().enumerate() {
                    *column += u128::from(even[k]) + (u128::from(odd[k]) << BITS);
                }
            }
        }
    }
}

/// The dot product X of `x` and each row, as the scalars of `X = Σ y_p·M/p − y·M`, valid for `|X| < M/4`.
#[inline(always)]
pub(super) fn row_products<L: Lanes>(basis: &Basis, x: &Row, rows: [&Row; BATCH], len: usize, scratch: &mut Scratch) {
    scratch.sums.clear();
    scratch.sums.resize(basis.groups(), Default::default());
    let resumed = |[even, odd]: &[Group; 2]| Sums::<L>(cast(even.0), cast(odd.0));
    let chunks = len.div_ceil(CHUNK);
    for chunk in 0..chunks {
        let used = (len - chunk * CHUNK).min(CHUNK);
        let ends_run = chunk + 1 == chunks || (chunk + 1) % (RUN / CHUNK) == 0;
        let ahead = (chunk + 1).min(chunks - 1);
        let next = [&rows[0][ahead], &rows[1][ahead], &rows[2][ahead], &rows[3][ahead]];
        let (x, rows) = (&x[chunk], [&rows[0][chunk], &rows[1][chunk], &rows[2][chunk], &rows[3][chunk]]);
        for (g, (moduli, unfinished)) in basis.moduli.iter().zip(&mut scratch.sums).enumerate() {
            let (mut sums, start) = ([Sums::zero(); BATCH], CHUNK * g);
            for b in 0..BATCH {
                sums[b] = resumed(&unfinished[b]);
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
                unfinished[b] = [Group(cast(sum.0)), Group(cast(sum.1))];
            }
        }
    }
    let count = 8 * basis.groups() + 1;
    scratch.scalars.resize(BATCH * count, 0);
    for (b, weights) in scratch.scalars.chunks_exact_mut(count).enumerate() {
        let mut fraction = Sums::<L>::zero();
        for (g, (moduli, weights)) in basis.moduli.iter().zip(weights.as_chunks_mut().0).enumerate() {
            let sum = resumed(&scratch.sums[g][b]).divide(moduli);
            let group = sum.times(basis.inverses[g].spread()).residues(moduli);
            fraction = fraction.add_product(group.spread(), basis.reciprocals[g].spread());
            *weights = group.0;
        }
        let total: u64 = fraction.0.add(fraction.1).to_array().iter().sum();
        weights[count - 1] = ((total + (1 << 51)) >> 52) as u32;
    }
}
