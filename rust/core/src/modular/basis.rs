//! Fixed-point numbers as residues, and dot products of them back as balls.
//!
//! A product of two p-bit numbers costs p/14 word products this way, against (p/64)² by GMP, and the
//! quadratic cost of converting is paid once for each entry of a matrix.

use std::array::from_fn;
use std::cell::RefCell;
use std::convert::Infallible;
use std::sync::Arc;

use rug::Integer;
use rug::integer::Order;

use super::kernels::{Row, Scratch, decode, encode, row_products};
use super::moduli::Moduli;
use super::{BITS, Prime, primes};
use crate::ball::{Ball, Mag};
use crate::recent::Recent;
use crate::vectors::{Group, Vectors, dispatch};

/// Numbers converted together, so that they share one pass over a table.
pub(crate) const BATCH: usize = 4;
/// The largest fixed-point size. It keeps the primes under 2¹² in number, and the tables under 64 MB.
pub(crate) const MAX_BITS: usize = 48_000;
/// Room for the length of a dot product, its sign, and the margin of `|X| < M/4`.
const HEADROOM: usize = 24;
const MASK: u32 = (1 << BITS) - 1;
/// The low half of a product is below the error of its factors, and only this many of its bits are decoded.
const KEPT_LOW_BITS: usize = 64;
/// The latest bases are kept for later calls, as long as their tables take no more bytes than this.
const CACHED_BYTES: usize = 64 << 20;

/// The primes and conversion tables for integers below `2^bits`.
pub(crate) struct Basis {
    pub bits: usize,
    pub(super) moduli: Vec<Moduli>,
    /// 2⁶⁴·(M/p)⁻¹ mod p, for the product M of all primes.
    pub(super) inverses: Vec<Group>,
    /// ⌊2⁵²/p⌋.
    pub(super) reciprocals: Vec<Group>,
    /// `powers[g][d]` is 2^(28d + 32) modulo group `g`.
    pub(super) powers: Vec<Vec<Group>>,
    /// `cofactors[g][k]` is digits `8g..8g + 8` of `M/p_k` less its `dropped` lowest bits; the last `k` is −M.
    cofactors: Vec<Vec<Group>>,
    dropped: usize,
}

/// A row to multiply by: the product counts in units of `2^exponent`, and has this radius.
pub(crate) struct Product<'a> {
    /// The caller's number for it.
    pub place: usize,
    pub row: &'a Row,
    pub exponent: i64,
    pub radius: Mag,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// The 64 bits of an integer from this one on, at any position.
#[inline(always)]
pub(crate) fn word_at(limbs: &[u64], position: i64) -> u64 {
    let limb = |index: i64| u128::from(limbs.get(index as usize).copied().unwrap_or(0));
    ((limb((position >> 6) + 1) << 64 | limb(position >> 6)) >> (position & 63)) as u64
}

impl Basis {
    /// A basis for at least `bits` bits, from a small cache.
    pub fn shared(bits: usize) -> Arc<Basis> {
        static CACHE: Recent<usize, Arc<Basis>> = Recent::new(CACHED_BYTES);
        // No prime is below 2^27.99.
        let groups = ((2 * bits + HEADROOM) as f64 / (8.0 * 27.99)).ceil() as usize;
        // For each group of primes, the two tables together have about as many groups as there are primes.
        let bytes = 8 * groups.pow(2) * size_of::<Group>();
        let Ok(basis) = CACHE.get_or_make(groups, bytes, || Ok::<_, Infallible>(Arc::new(Basis::new(groups))));
        basis
    }

    fn new(groups: usize) -> Basis {
        let primes: Vec<_> = primes().take(8 * groups).collect();
        let modulus: Integer = primes.iter().map(|p| p.value).product();
        let size = modulus.significant_bits() as usize;
        let bits = (size - 1 - HEADROOM) / 2;
        assert!(primes.len() <= 1 << 12 && primes.iter().all(|p| p.reduce(1 << 32) < 1 << 26));
        let eights = primes.as_chunks().0;
        let by_groups = |value: &dyn Fn(Prime) -> u32| eights.iter().map(|primes| Group(primes.map(value))).collect();
        let inverses = by_groups(&|p| p.mul(p.pow(2, 64), p.inverse((modulus.clone() / p.value).mod_u(p.value))));
        let reciprocals = by_groups(&|p| ((1 << 52) / u64::from(p.value)) as u32);
        let moduli: Vec<_> = eights.iter().map(Moduli::new).collect();
        let powers_modulo = |(moduli, primes): (&Moduli, &[Prime; 8])| {
            let mut powers = vec![moduli.radix; 2 * bits.div_ceil(2 * BITS)];
            for d in 1..powers.len() {
                powers[d] = Group(from_fn(|k| primes[k].mul(powers[d - 1].0[k], 1 << BITS)));
            }
            powers
        };
        let powers = moduli.iter().zip(eights).map(powers_modulo).collect();

        let digit_groups = (size + 1 - bits.saturating_sub(KEPT_LOW_BITS)).div_ceil(8 * BITS);
        let kept = digit_groups * 8 * BITS;
        let dropped = (size + 1).saturating_sub(kept);
        let minus_modulus = (Integer::from(1) << (kept + dropped)) - &modulus;
        let terms = primes.iter().map(|p| modulus.clone() / p.value).chain([minus_modulus]);
        let terms: Vec<Vec<u64>> = terms.map(|term| term.to_digits(Order::Lsf)).collect();
        let digit = |limbs: &[u64], place: usize| word_at(limbs, (dropped + place * BITS) as i64) as u32 & MASK;
        let table = |g: usize| terms.iter().map(|limbs| Group(from_fn(|k| digit(limbs, 8 * g + k)))).collect();
        let cofactors = (0..digit_groups).map(table).collect();
        Basis { bits, moduli, inverses, reciprocals, powers, cofactors, dropped }
    }

    pub fn groups(&self) -> usize {
        self.moduli.len()
    }

    #[inline]
    pub fn negated(&self, group: usize, residues: &Group) -> Group {
        Group(from_fn(|k| self.moduli[group].primes.0[k] - residues.0[k]))
    }

    /// Calls `store(place, residues)` for each of at most `BATCH` numbers `(place, ball, ceiling)`, with the residues
    /// of its midpoint, cut toward zero to a whole number of units `2^(ceiling − bits)`. It must be below `2^ceiling`.
    pub fn encode<P>(&self, vectors: Vectors, batch: &[(P, &Ball, i64)], mut store: impl FnMut(&P, &[Group])) {
        SCRATCH.with_borrow_mut(|scratch| {
            let len = self.powers[0].len();
            scratch.scalars.clear();
            scratch.scalars.resize(BATCH * len, 0);
            // The pairs of digits that are not 0 in every number.
            let (mut first, mut end) = (len / 2, 0);
            let numbers = batch.iter().zip(scratch.scalars.chunks_exact_mut(len));
            for (&(_, ball, ceiling), digits) in numbers.filter(|((_, ball, _), _)| !ball.limbs().is_empty()) {
                assert!(ball.exponent() <= ceiling);
                let (limbs, height) = (ball.limbs(), ball.exponent() - ceiling + self.bits as i64);
                let lowest = height - 64 * limbs.len() as i64;
                let pairs = lowest.max(0) as usize / (2 * BITS)..(height.max(0) as usize).div_ceil(2 * BITS);
                (first, end) = (first.min(pairs.start), end.max(pairs.end));
                for k in pairs {
                    let word = word_at(limbs, (2 * k * BITS) as i64 - lowest);
                    digits.as_chunks_mut().0[k] = [word as u32 & MASK, (word >> BITS) as u32 & MASK];
                }
            }
            let negative = from_fn(|b| batch.get(b).is_some_and(|(_, ball, _)| ball.mid_is_negative()));
            dispatch!(vectors, L => encode::<L>(self, 2 * first.min(end)..2 * end, negative, scratch));
            for ((place, ..), residues) in batch.iter().zip(scratch.residues.chunks_exact(self.groups())) {
                store(place, residues);
            }
        })
    }

    /// Calls `take(place, ball)` with a ball that holds `x·row·2^exponent ± radius`, for each of at most `BATCH`
    /// products. Rows have `len < 2²⁰` entries.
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
        let rows = from_fn(|b| products[b.min(products.len() - 1)].row);
        SCRATCH.with_borrow_mut(|scratch| {
            dispatch!(vectors, L => row_products::<L>(self, x, rows, len, scratch));
            dispatch!(vectors, L => decode::<L>(&self.cofactors[skipped..], scratch));
            let columns = scratch.columns.chunks_exact(scratch.columns.len() / BATCH);
            for (product, columns) in products.iter().zip(columns) {
                pack(columns, &mut scratch.limbs);
                let unit = product.exponent + (self.dropped + skipped * 8 * BITS) as i64;
                let radius = product.radius + error.shifted(unit);
                take(product.place, Ball::from_limbs(&mut scratch.limbs, unit, radius, precision));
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
