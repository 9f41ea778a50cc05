//! Fixed-point numbers as residues, and dot products of them back as balls.
//!
//! A product of two p-bit numbers costs p/14 word products this way, against (p/64)² by GMP, and the
//! quadratic cost of converting is paid once for each entry of a matrix.

use std::sync::{Arc, Mutex};

use rug::Integer;
use rug::integer::Order;

use super::kernels::{Moduli, Row};
use super::{BITS, Group, Vectors, primes};
use crate::ball::{Ball, Mag};

/// Numbers converted together, so that they share one pass over a table.
pub(crate) const BATCH: usize = 4;
/// The largest fixed-point size. It keeps the primes under 2¹² in number, and the tables under 64 MB.
pub(crate) const MAX_BITS: usize = 48_000;
/// Room for the length of a dot product, its sign, and the margin of `|X| < M/4`.
const HEADROOM: usize = 24;
const MASK: u32 = (1 << BITS) - 1;
const CACHED: usize = 2;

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

/// Bits `position..position + 28` of an integer, at any position.
#[inline]
fn digit(limbs: &[u64], position: i64) -> u32 {
    let limb = |index: i64| u128::from(limbs.get(index as usize).copied().unwrap_or(0));
    let index = position >> 6;
    ((limb(index + 1) << 64 | limb(index)) >> (position & 63)) as u32 & MASK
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
        let mut moduli = vec![Moduli::default(); groups];
        let mut powers = vec![vec![Group::default(); bits.div_ceil(BITS)]; groups];
        for (index, (&p, term)) in primes.iter().zip(&terms).enumerate() {
            let (moduli, lane, radix) = (&mut moduli[index / 8], index % 8, p.reduce(1 << 32));
            assert!(radix < 1 << 26 && index < 1 << 12);
            // Newton's iteration doubles the right bits of 1/p modulo 2³², from 3.
            let inverse = (0..4).fold(p.value, |x, _| x.wrapping_mul(2u32.wrapping_sub(p.value.wrapping_mul(x))));
            moduli.primes.0[lane] = p.value;
            moduli.radix.0[lane] = radix;
            moduli.montgomery.0[lane] = inverse.wrapping_neg();
            moduli.cofactor.0[lane] = p.mul(p.mul(radix, radix), p.inverse(term.mod_u(p.value)));
            moduli.reciprocal.0[lane] = ((1u64 << 52) / u64::from(p.value)) as u32;
            let mut power = radix;
            for group in &mut powers[index / 8] {
                group.0[lane] = power;
                power = p.mul(power, 1 << BITS);
            }
        }
        // A product's low half is below the error of its factors.
        let digit_groups = (size + 1 - bits.saturating_sub(64)).div_ceil(8 * BITS);
        let kept = digit_groups * 8 * BITS;
        let dropped = (size + 1).saturating_sub(kept);
        terms.push((Integer::from(1) << (kept + dropped)) - modulus);
        let terms: Vec<Vec<u64>> = terms.iter().map(|term| term.to_digits(Order::Lsf)).collect();
        let group = |limbs: &[u64], g: usize| {
            Group(std::array::from_fn(|k| digit(limbs, (dropped + (8 * g + k) * BITS) as i64)))
        };
        let cofactors = (0..digit_groups).map(|g| terms.iter().map(|limbs| group(limbs, g)).collect()).collect();
        Basis { bits, moduli, powers, cofactors, dropped }
    }

    pub fn groups(&self) -> usize {
        self.moduli.len()
    }

    pub fn negated(&self, group: usize, residues: &Group) -> Group {
        Group(std::array::from_fn(|k| self.moduli[group].primes.0[k] - residues.0[k]))
    }

    /// Calls `store(b, g, residues)` with the residues modulo group `g` of the `b`-th midpoint, cut toward
    /// zero to a whole number of units `2^(ceiling − bits)`. Each midpoint must be below its `2^ceiling`.
    pub fn encode(&self, vectors: Vectors, batch: &[(&Ball, i64)], mut store: impl FnMut(usize, usize, Group)) {
        let len = self.powers[0].len();
        let (mut digits, mut first, mut end) = (vec![[0; BATCH]; len], len, 0);
        for (b, &(ball, ceiling)) in batch.iter().enumerate().filter(|(_, (ball, _))| !ball.mid().is_zero()) {
            assert!(ball.exponent() <= ceiling);
            let height = ball.exponent() - ceiling + self.bits as i64;
            let lowest = height - 64 * ball.limbs().len() as i64;
            let range = lowest.max(0) as usize / BITS..(height.max(0) as usize).div_ceil(BITS);
            (first, end) = (first.min(range.start), end.max(range.end));
            for d in range {
                digits[d][b] = digit(ball.limbs(), (d * BITS) as i64 - lowest);
            }
        }
        let range = first.min(end)..end;
        for (g, (moduli, powers)) in self.moduli.iter().zip(&self.powers).enumerate() {
            let residues = vectors.encode(moduli, &powers[range.clone()], &digits[range.clone()]);
            for (b, ((ball, _), residues)) in batch.iter().zip(residues).enumerate() {
                store(b, g, if ball.mid().is_sign_negative() { self.negated(g, &residues) } else { residues });
            }
        }
    }

    /// For each pair of rows and its `(exponent, radius)`, a ball that holds `x·y·2^exponent ± radius`.
    /// Rows have `len < 2²⁰` entries.
    pub fn dots(
        &self,
        vectors: Vectors,
        pairs: &[(&Row, &Row)],
        scales: &[(i64, Mag)],
        len: usize,
        precision: u32,
    ) -> Vec<Ball> {
        assert!(len < 1 << (HEADROOM - 4));
        let mut weights = vec![[0; BATCH]; 8 * self.groups() + 1];
        vectors.row_products(&self.moduli, pairs, len, &mut weights);
        // Each tabulated term is short by less than a unit, and its weight is below 2²⁸.
        let error = Mag::new(weights.len() as f64, BITS as i64);
        let spare = |&(exponent, radius): &(i64, Mag)| radius.exponent() - exponent - self.dropped as i64;
        let spare = scales.iter().map(spare).min().unwrap_or(0) - error.exponent() - 12;
        let skipped = (spare.max(0) as usize / (8 * BITS)).min(self.cofactors.len() - 1);
        let columns: Vec<_> = self.cofactors[skipped..].iter().map(|table| vectors.decode(table, &weights)).collect();
        let mut limbs = Vec::with_capacity(4 * columns.len());
        let ball = |(b, &(exponent, radius)): (usize, &(i64, Mag))| {
            pack(columns.iter().flat_map(|group| group[b]), &mut limbs);
            let unit = exponent + (self.dropped + skipped * 8 * BITS) as i64;
            Ball::from_limbs(&mut limbs, unit, radius.plus(error.shifted(unit)), precision)
        };
        scales.iter().enumerate().map(ball).collect()
    }
}

/// Carries sums of digits into two's complement limbs, modulo the power of two that the digits span.
fn pack(columns: impl Iterator<Item = u128>, limbs: &mut Vec<u64>) {
    limbs.clear();
    let (mut carry, mut limb, mut filled) = (0u128, 0u64, 0);
    for column in columns {
        carry += column;
        let digit = u64::from(carry as u32 & MASK);
        carry >>= BITS;
        limb |= digit << filled;
        filled += BITS;
        if filled >= 64 {
            limbs.push(limb);
            filled -= 64;
            limb = digit >> (BITS - filled);
        }
    }
    if filled > 0 {
        limbs.push(((limb << (64 - filled)) as i64 >> (64 - filled)) as u64);
    }
}
