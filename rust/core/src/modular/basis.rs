//! Fixed-point numbers as residues, and dot products of them back as balls.
//!
//! A product of two p-bit numbers costs p/14 word products this way, against (p/64)² by GMP, and the
//! quadratic cost of converting is paid once for each entry of a matrix.

use std::cell::RefCell;
use std::sync::{Arc, Mutex};

use rug::Integer;
use rug::integer::Order;

use super::kernels::{Moduli, Row, Scratch};
use super::{BITS, primes};
use crate::ball::{Ball, Mag};
use crate::vectors::{Group, Vectors};

/// Numbers converted together, so that they share one pass over a table.
pub(crate) const BATCH: usize = 4;
/// The largest fixed-point size. It keeps the primes under 2¹² in number, and the tables under 64 MB.
pub(crate) const MAX_BITS: usize = 48_000;
/// Room for the length of a dot product, its sign, and the margin of `|X| < M/4`.
const HEADROOM: usize = 24;
const MASK: u32 = (1 << BITS) - 1;
/// The low half of a product is below the error of its factors, and only this many of its bits are decoded.
const KEPT_LOW_BITS: usize = 64;
/// Bases that are kept for later calls; of those with more groups of primes than `SMALL_GROUPS`, only two.
const CACHED: usize = 12;
const SMALL_GROUPS: usize = 24;

/// The primes and conversion tables for integers below `2^bits`.
pub(crate) struct Basis {
    pub bits: usize,
    moduli: Vec<Moduli>,
    /// `powers[g][d]` is 2^(28d + 32) modulo group `g`.
    powers: Vec<Vec<Group>>,
    /// `cofactors[g][k]` is digits `8g..8g + 8` of `M/p_k` less its `dropped` lowest bits; the last `k` is −M.
    cofactors: Vec<Vec<Group>>,
    dropped: usize,
}

/// A row to multiply by: the product counts in units of `2^exponent`, and has this radius.
pub(crate) struct Product<'a> {
    pub row: &'a Row,
    pub exponent: i64,
    pub radius: Mag,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// The two digits of an integer from this bit on, at any position.
#[inline]
fn digit_pair(limbs: &[u64], position: i64) -> [u32; 2] {
    let limb = |index: i64| u128::from(limbs.get(index as usize).copied().unwrap_or(0));
    let index = position >> 6;
    let word = ((limb(index + 1) << 64 | limb(index)) >> (position & 63)) as u64;
    [word as u32 & MASK, (word >> BITS) as u32 & MASK]
}

impl Basis {
    /// A basis for at least `bits` bits, from a small cache.
    pub fn shared(bits: usize) -> Arc<Basis> {
        static CACHE: Mutex<Vec<Arc<Basis>>> = Mutex::new(Vec::new());
        // No prime is below 2^27.99.
        let groups = ((2 * bits + HEADROOM) as f64 / (8.0 * 27.99)).ceil() as usize;
        // A lock that another thread held during a fork is never released, so nothing waits for it.
        let cached = CACHE.try_lock().ok().and_then(|all| all.iter().find(|basis| basis.groups() == groups).cloned());
        cached.unwrap_or_else(|| {
            let basis = Arc::new(Basis::new(groups));
            if let Ok(mut all) = CACHE.try_lock() {
                all.insert(0, basis.clone());
                let mut large = 0;
                all.retain(|basis| {
                    large += usize::from(basis.groups() > SMALL_GROUPS);
                    basis.groups() <= SMALL_GROUPS || large <= 2
                });
                all.truncate(CACHED);
            }
            basis
        })
    }

    fn new(groups: usize) -> Basis {
        let primes: Vec<_> = primes().take(8 * groups).collect();
        let modulus: Integer = primes.iter().map(|p| p.value).product();
        let size = modulus.significant_bits() as usize;
        let bits = (size - 1 - HEADROOM) / 2;
        let mut terms: Vec<Integer> = primes.iter().map(|p| modulus.clone() / p.value).collect();
        let mut moduli = primes.as_chunks().0.iter().map(Moduli::new).collect::<Vec<_>>();
        let mut powers = vec![vec![Group::default(); 2 * bits.div_ceil(2 * BITS)]; groups];
        for (index, (&p, term)) in primes.iter().zip(&terms).enumerate() {
            let (moduli, lane, radix) = (&mut moduli[index / 8], index % 8, p.reduce(1 << 32));
            assert!(radix < 1 << 26 && index < 1 << 12);
            moduli.cofactor.0[lane] = p.mul(p.mul(radix, radix), p.inverse(term.mod_u(p.value)));
            moduli.reciprocal.0[lane] = ((1u64 << 52) / u64::from(p.value)) as u32;
            let mut power = radix;
            for group in &mut powers[index / 8] {
                group.0[lane] = power;
                power = p.mul(power, 1 << BITS);
            }
        }
        let digit_groups = (size + 1 - bits.saturating_sub(KEPT_LOW_BITS)).div_ceil(8 * BITS);
        let kept = digit_groups * 8 * BITS;
        let dropped = (size + 1).saturating_sub(kept);
        terms.push((Integer::from(1) << (kept + dropped)) - modulus);
        let terms: Vec<Vec<u64>> = terms.iter().map(|term| term.to_digits(Order::Lsf)).collect();
        let group = |limbs: &[u64], g: usize| {
            Group(std::array::from_fn(|k| digit_pair(limbs, (dropped + (8 * g + k) * BITS) as i64)[0]))
        };
        let cofactors = (0..digit_groups).map(|g| terms.iter().map(|limbs| group(limbs, g)).collect()).collect();
        Basis { bits, moduli, powers, cofactors, dropped }
    }

    pub fn groups(&self) -> usize {
        self.moduli.len()
    }

    #[inline]
    pub fn negated(&self, group: usize, residues: &Group) -> Group {
        Group(std::array::from_fn(|k| self.moduli[group].primes.0[k] - residues.0[k]))
    }

    /// Calls `store(b, residues)` for each `(ball, ceiling)` of the batch, with the residues of its midpoint, cut toward
    /// zero to a whole number of units `2^(ceiling − bits)`. Each midpoint must be below its `2^ceiling`.
    pub fn encode(
        &self,
        vectors: Vectors,
        batch: [Option<(&Ball, i64)>; BATCH],
        mut store: impl FnMut(usize, &[Group]),
    ) {
        SCRATCH.with_borrow_mut(|scratch| {
            let len = self.powers[0].len();
            scratch.scalars.clear();
            scratch.scalars.resize(BATCH * len, 0);
            // The pairs of digits that are not 0 in every number.
            let (mut first, mut end) = (len / 2, 0);
            for (number, digits) in batch.iter().zip(scratch.scalars.chunks_exact_mut(len)) {
                let Some((ball, ceiling)) = number.filter(|(ball, _)| !ball.limbs().is_empty()) else { continue };
                assert!(ball.exponent() <= ceiling);
                let (limbs, height) = (ball.limbs(), ball.exponent() - ceiling + self.bits as i64);
                let lowest = height - 64 * limbs.len() as i64;
                let pairs = lowest.max(0) as usize / (2 * BITS)..(height.max(0) as usize).div_ceil(2 * BITS);
                (first, end) = (first.min(pairs.start), end.max(pairs.end));
                for k in pairs {
                    digits.as_chunks_mut().0[k] = digit_pair(limbs, (2 * k * BITS) as i64 - lowest);
                }
            }
            let negative = batch.map(|number| number.is_some_and(|(ball, _)| ball.mid_is_negative()));
            vectors.encode(&self.moduli, &self.powers, 2 * first.min(end)..2 * end, negative, scratch);
            for (b, residues) in scratch.groups.chunks_exact(self.groups()).enumerate().take(BATCH) {
                if batch[b].is_some() {
                    store(b, residues);
                }
            }
        })
    }

    /// Calls `take(b, ball)` with a ball that holds `x·row·2^exponent ± radius`, for each of at most `BATCH` products.
    /// Rows have `len < 2²⁰` entries.
    pub fn dots(
        &self,
        vectors: Vectors,
        x: &Row,
        products: &[Product],
        len: usize,
        precision: u32,
        mut take: impl FnMut(usize, Ball),
    ) {
        assert!(len < 1 << (HEADROOM - 4));
        // Each tabulated term is short by less than a unit, and its weight is below 2²⁸.
        let error = Mag::new(self.cofactors[0].len() as f64, BITS as i64);
        // Digits whose error is 2⁻¹² of every radius, or less, are not decoded.
        let spare = |product: &Product| product.radius.exponent() - product.exponent - self.dropped as i64;
        let spare = products.iter().map(spare).min().unwrap_or(0) - error.exponent() - 12;
        let skipped = (spare.max(0) as usize / (8 * BITS)).min(self.cofactors.len() - 1);
        let rows = std::array::from_fn(|b| products[b.min(products.len() - 1)].row);
        SCRATCH.with_borrow_mut(|scratch| {
            vectors.row_products(&self.moduli, x, rows, len, scratch);
            vectors.decode(&self.cofactors[skipped..], scratch);
            let columns = scratch.columns.chunks_exact(scratch.columns.len() / BATCH);
            for (b, (product, columns)) in products.iter().zip(columns).enumerate() {
                pack(columns, &mut scratch.limbs);
                let unit = product.exponent + (self.dropped + skipped * 8 * BITS) as i64;
                take(
                    b,
                    Ball::from_limbs(&mut scratch.limbs, unit, product.radius.plus(error.shifted(unit)), precision),
                );
            }
        })
    }
}

/// Carries sums of pairs of digits into two's complement limbs, modulo the power of two that the digits span.
#[inline]
fn pack(columns: &[u128], limbs: &mut Vec<u64>) {
    const WIDTH: usize = 2 * BITS;
    limbs.clear();
    let (mut carry, mut limb, mut filled) = (0u128, 0u64, 0);
    for column in columns {
        carry += column;
        let digit = carry as u64 & ((1 << WIDTH) - 1);
        carry >>= WIDTH;
        limb |= digit << filled;
        filled += WIDTH;
        if filled >= 64 {
            limbs.push(limb);
            filled -= 64;
            limb = digit >> (WIDTH - filled);
        }
    }
    if filled > 0 {
        limbs.push(((limb << (64 - filled)) as i64 >> (64 - filled)) as u64);
    }
}
