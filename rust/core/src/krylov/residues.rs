//! Long integers to their residues modulo many primes, and back, as products of matrices of doubles.
//!
//! An integer's residues are its 16-bit digits times a table of the powers of `2¹⁶`. On the way back, an integer `X`
//! with `|X| < M/2` is known by numbers `r_p` with `X/M ≡ Σ r_p/p` modulo 1, where `M = Π p`. That sum is the `r_p`
//! times a table of the digits of the `1/p`. Every sum stays below `2⁵³`, so the doubles are exact.

use std::ops::Range;

use rug::Integer;
use rug::integer::Order;

use crate::ball::{Ball, Mag};
use crate::modular::{Prime, Transform, word_at};
use crate::vectors::{Group, Vectors, add_product};

pub(super) const DIGIT_BITS: usize = 16;
const DIGITS_A_LIMB: usize = 64 / DIGIT_BITS;
/// So many products of a digit and a residue, each below `2⁴⁶`, are added at one time.
const TERMS: usize = 124;
/// Adding this rounds a double below `2⁵¹` to an integer, whose low bits are then those of the sum's mantissa.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Adds to `sums` the product of the columns `first..first + TERMS` of `left` and those rows of `right`.
/// The matrices are stored by rows. `left` has `depth` columns, and the other two have `width`.
fn add_terms(sums: &mut [f64], left: &[f64], right: &[f64], (depth, width): (usize, usize), first: usize) {
    let shape = [sums.len() / width, TERMS.min(depth - first), width];
    add_product((sums, width), (&left[first..], [depth, 1]), (&right[first * width..], [width, 1]), shape);
}

/// Takes the nearest multiple of its prime from each sum, and gives that plus the prime as an integer.
#[inline(always)]
fn reduce(sums: &mut [f64], residues: &mut [u32], primes: &[f64], reciprocals: &[f64]) {
    let (residues, primes, reciprocals) =
        (&mut residues[..sums.len()], &primes[..sums.len()], &reciprocals[..sums.len()]);
    for k in 0..sums.len() {
        sums[k] -= (sums[k] * reciprocals[k] + ROUNDER - ROUNDER) * primes[k];
        residues[k] = (sums[k] + primes[k] + ROUNDER).to_bits() as u32;
    }
}

/// The tables for a list of primes.
pub(super) struct Residues {
    /// `M`.
    pub modulus: Integer,
    /// The limbs of an integer on the way in. Two such numbers have at least as many bits as `M`.
    pub limbs: usize,
    primes: Vec<f64>,
    reciprocals: Vec<f64>,
    /// For each digit, its weight modulo each prime.
    powers: Vec<f64>,
    /// For each prime, the digits of `1/p` to one limb more than `limbs`, the lowest first.
    fractions: Vec<f64>,
}

impl Residues {
    pub fn new(primes: &[Prime]) -> Residues {
        let modulus: Integer = primes.iter().map(|prime| prime.value).product();
        let limbs = (modulus.significant_bits() as usize).div_ceil(2 * 64);
        let (mut powers, mut weights) = (Vec::new(), vec![1; primes.len()]);
        for _ in 0..DIGITS_A_LIMB * limbs {
            for (weight, prime) in weights.iter_mut().zip(primes) {
                powers.push(f64::from(*weight));
                *weight = prime.mul(*weight, 1 << DIGIT_BITS);
            }
        }
        let (one, mut digits) = (Integer::from(1) << (64 * (limbs + 1)), vec![0u16; DIGITS_A_LIMB * (limbs + 1)]);
        let mut fractions = Vec::new();
        for prime in primes {
            Integer::from(&one / prime.value).write_digits(&mut digits, Order::Lsf);
            fractions.extend(digits.iter().map(|&digit| f64::from(digit)));
        }
        let primes: Vec<_> = primes.iter().map(|prime| f64::from(prime.value)).collect();
        Residues { modulus, limbs, reciprocals: primes.iter().map(|p| p.recip()).collect(), primes, powers, fractions }
    }

    /// The residues, below `2p`, of the midpoints cut toward 0 to whole units of `2^unit`. They must fit `limbs` limbs.
    /// Each ball has one row of them.
    pub fn encode(&self, balls: &[Ball], unit: i64) -> Vec<u32> {
        let (depth, width) = (DIGITS_A_LIMB * self.limbs, self.primes.len());
        let mut digits = vec![0.0; balls.len() * depth];
        for (ball, digits) in balls.iter().zip(digits.chunks_exact_mut(depth)) {
            assert!(ball.exponent() <= unit + 64 * self.limbs as i64);
            let (limbs, sign) = (ball.limbs(), if ball.mid_is_negative() { -1.0 } else { 1.0 });
            let first = unit - (ball.exponent() - 64 * limbs.len() as i64);
            for place in 0..self.limbs {
                let word = word_at(limbs, first + 64 * place as i64);
                for k in 0..DIGITS_A_LIMB {
                    digits[DIGITS_A_LIMB * place + k] = sign * f64::from((word >> (DIGIT_BITS * k)) as u16);
                }
            }
        }
        let (mut sums, mut residues) = (vec![0.0; balls.len() * width], vec![0; balls.len() * width]);
        for first in (0..depth).step_by(TERMS) {
            add_terms(&mut sums, &digits, &self.powers, (depth, width), first);
            for (sums, residues) in sums.chunks_exact_mut(width).zip(residues.chunks_exact_mut(width)) {
                Vectors::new(true).run(
                    #[inline(always)]
                    || reduce(sums, residues, &self.primes, &self.reciprocals),
                );
            }
        }
        residues
    }

    /// Balls around `2^exponent·X/M ± radius` for some integers with `|X| ≤ M/4`.
    /// `residues[g][rows]` has their `r_p`, below `p`, for the `g`-th eight primes.
    pub fn decode(
        &self,
        residues: &[Vec<Group>],
        rows: Range<usize>,
        (exponent, radius): (i64, Mag),
        precision: u32,
    ) -> Vec<Ball> {
        let (depth, width) = (self.primes.len(), DIGITS_A_LIMB * (self.limbs + 1));
        let mut numerators = Vec::with_capacity(rows.len() * depth);
        for row in rows.clone() {
            for group in residues {
                let mut floats = [0.0; 8];
                (0..8).for_each(|k| floats[k] = f64::from(group[row].0[k] as i32));
                numerators.extend_from_slice(&floats);
            }
        }
        let (mut columns, mut sums) = (vec![0i64; rows.len() * width], vec![0.0; rows.len() * width]);
        for first in (0..depth).step_by(TERMS) {
            add_terms(&mut sums, &numerators, &self.fractions, (depth, width), first);
            for place in 0..sums.len() {
                columns[place] += std::mem::take(&mut sums[place]) as i64;
            }
        }
        // Each tabulated 1/p is short by less than a unit.
        let unit = exponent - (DIGIT_BITS * width) as i64;
        let radius = radius.plus(Mag::new(depth as f64, unit + i64::from(Transform::PRIME_BITS)));
        let mut limbs = vec![0; self.limbs + 1];
        let fraction = |columns: &[i64]| {
            // The last carry is the whole part, and what is left is the fraction in two's complement.
            let mut carry = 0i128;
            for place in 0..limbs.len() {
                for k in 0..DIGITS_A_LIMB {
                    carry += i128::from(columns[DIGITS_A_LIMB * place + k]) << (DIGIT_BITS * k);
                }
                (limbs[place], carry) = (carry as u64, carry >> 64);
            }
            Ball::from_limbs(&mut limbs, unit, radius, precision)
        };
        columns.chunks_exact(width).map(fraction).collect()
    }
}
