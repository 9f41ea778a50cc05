//! Products of polynomials with long coefficients, of which one factor serves many times.
//!
//! Both factors are rounded to fixed point, and multiplied exactly modulo many primes. If the moduli of their
//! coefficients add up to `σ₁` and `σ₂`, and each is off by at most `η₁` or `η₂`, then each coefficient of the product
//! is off by at most `σ₁η₂ + σ₂η₁`. The fixed factor is transformed once, with every constant of the way back in it.

use rug::Integer;

use super::residues::{DIGIT_BITS, Residues};
use crate::ball::{Ball, Enclosure, Mag};
use crate::job::{Job, Result};
use crate::modular::{Prime, Transform};
use crate::vectors::Group;

/// The primes of one transform.
const LANES: usize = 8;
/// The coefficients that are converted together.
const BATCH: usize = 96;
/// What the margin of `|X| ≤ M/4` and the roundings of sizes take from the fixed factor.
const SPARE_BITS: u32 = 8;

/// The sizes of products of up to `terms` coefficients, each kept to `bits` bits below the largest.
#[derive(Clone, Copy)]
pub(super) struct Format {
    pub terms: usize,
    pub bits: u32,
}

impl Format {
    /// The length of the transforms.
    fn len(self) -> usize {
        (2 * self.terms).next_power_of_two()
    }

    /// The bits of `M`.
    fn modulus_bits(self) -> f64 {
        2.0 * f64::from(self.bits) + f64::from(SPARE_BITS)
    }

    /// About the number of primes.
    fn primes(self) -> f64 {
        self.modulus_bits() / f64::from(Transform::PRIME_BITS - 1) + LANES as f64 / 2.0
    }

    /// Whether there are primes enough. One candidate in ten is prime, and this counts on one in twelve.
    pub fn is_possible(self) -> bool {
        12.0 * self.primes() * self.len() as f64 <= f64::from(1 << Transform::PRIME_BITS)
    }

    /// The entries of one table of conversion.
    fn table(self) -> f64 {
        self.primes() * (f64::from(self.bits) / DIGIT_BITS as f64 + 8.0)
    }

    /// The bytes of the tables, with so many fixed factors and so many products under way.
    pub fn bytes(self, factors: f64, products: f64) -> f64 {
        let (len, terms) = (self.len() as f64, self.terms as f64);
        16.0 * self.table() + 4.0 * self.primes() * (len * (0.5 + factors) + 2.0 * terms * products)
    }

    /// The machine operations of the tables and of so many products.
    pub fn operations(self, products: f64) -> f64 {
        let (len, terms) = (self.len() as f64, self.terms as f64);
        let conversions = terms * (0.07 * self.table() + 4.0 * self.primes() + 100.0);
        let each = conversions + 0.35 * self.primes() * len * len.log2();
        8.0 * self.table() + 2e4 * self.primes() + products * each
    }
}

/// The primes, tables and transforms of one format.
pub(super) struct Multiplier {
    len: usize,
    residues: Residues,
    transforms: Vec<Transform>,
}

/// A polynomial that is ready to be multiplied by.
pub(super) struct Factor<'a> {
    multiplier: &'a Multiplier,
    /// For each eight primes, the transform of the coefficients in units of `2^(exponent + bits)/M`.
    spectra: Vec<Vec<Group>>,
    /// `4σ₁ < 2^exponent`.
    exponent: i64,
    total: Mag,
    error: Mag,
}

/// At least `σ`, and the largest radius.
fn total_and_error(balls: &[Ball]) -> (Mag, Mag) {
    (balls.iter().map(Ball::abs_upper).sum(), balls.iter().map(Ball::radius).fold(Mag::ZERO, Mag::max))
}

/// An `e` with `size < 2^e`, from which sums of a few do not overflow.
fn ceiling(size: Mag) -> i64 {
    size.exponent().clamp(-(1 << 32), 1 << 32)
}

impl Multiplier {
    /// The format must be possible.
    pub fn new(format: Format, job: &Job) -> Result<Multiplier> {
        let (len, mut bits) = (format.len(), 0.0);
        let is_needed = |&(index, prime): &(usize, Prime)| {
            let is_short = bits < format.modulus_bits();
            bits += f64::from(prime.value).log2();
            is_short || index % LANES != 0
        };
        let mut primes: Vec<_> =
            Transform::primes(len).enumerate().take_while(is_needed).map(|(_, prime)| prime).collect();
        // Too few primes would only widen the balls.
        primes.truncate(primes.len() / LANES * LANES);
        let groups = primes.as_chunks().0;
        let transforms = job.map(groups.len(), 4, |g| Ok(Transform::new(groups[g], len)))?;
        Ok(Multiplier { len, residues: Residues::new(&primes), transforms })
    }

    /// The bits that a factor keeps, which are half of those of `M`.
    fn bits(&self) -> i64 {
        self.residues.modulus.significant_bits().div_ceil(2).into()
    }

    /// For each eight primes, `finish` of the residues of the midpoints in units of `2^unit`.
    fn by_primes(
        &self,
        (balls, unit): (&[Ball], i64),
        job: &Job,
        finish: impl Fn(usize, Vec<Group>) -> Vec<Group> + Sync,
    ) -> Result<Vec<Vec<Group>>> {
        let (batches, groups): (Vec<_>, _) = (balls.chunks(BATCH).collect(), self.transforms.len());
        let residues = job.map(batches.len(), 4, |k| Ok(self.residues.encode(batches[k], unit)))?;
        let of_group = |group: usize| {
            let mut coefficients = Vec::with_capacity(self.len);
            for batch in &residues {
                coefficients.extend(batch.as_chunks().0.chunks_exact(groups).map(|row| Group(row[group])));
            }
            Ok(finish(group, coefficients))
        };
        job.map(groups, (1usize << 14).div_ceil(self.len), of_group)
    }

    /// The polynomial with these coefficients, of which there may be twice the format's terms.
    pub fn factor(&self, coefficients: &[Ball], job: &Job) -> Result<Factor<'_>> {
        let (total, precision) = (total_and_error(coefficients).0, self.bits() as u32 + 64);
        let modulus = Ball::from_integer(&self.residues.modulus, precision);
        let scaled = job.map(coefficients.len(), 256, |k| Ok(&coefficients[k] * &modulus))?;
        let exponent = ceiling(total) + 2;
        let unit = exponent + self.bits();
        // Dividing by M/p turns a product's residue into its r_p.
        let cofactor = |prime: Prime| Integer::from(&self.residues.modulus / prime.value).mod_u(prime.value);
        let spectra =
            self.by_primes((&scaled, unit), job, |g, residues| self.transforms[g].spectrum(residues, cofactor))?;
        // Cutting toward 0 makes no midpoint larger, but the product with M may have rounded it up.
        let (scaled_total, scaled_error) = total_and_error(&scaled);
        let error = (scaled_error + Mag::pow2(unit)) / modulus.abs_lower();
        Ok(Factor { multiplier: self, spectra, exponent, total: scaled_total / modulus.abs_lower(), error })
    }
}

impl Factor<'_> {
    /// As many coefficients of the product as `other` has, from the one of degree `first` on.
    /// Either `first` is 0 and this factor is no longer than `other`, or they are the middle ones.
    pub fn times(&self, other: &[Ball], first: usize, precision: u32, job: &Job) -> Result<Vec<Ball>> {
        let (multiplier, count) = (self.multiplier, other.len());
        let (total, error) = total_and_error(other);
        let top = ceiling(other.iter().map(Ball::mid_upper).fold(Mag::ZERO, Mag::max));
        let unit = top - multiplier.bits();
        let radius = self.total * (error + Mag::pow2(unit)) + total * self.error;
        let residues = multiplier.by_primes((other, unit), job, |g, residues| {
            multiplier.transforms[g].product(residues, &self.spectra[g], first..first + count)
        })?;
        let batches = job.map(count.div_ceil(BATCH), 4, |k| {
            let rows = k * BATCH..count.min((k + 1) * BATCH);
            Ok(multiplier.residues.decode(&residues, rows, (self.exponent + top, radius), precision))
        })?;
        Ok(batches.into_iter().flatten().collect())
    }

    /// `Σ_m other[m]·self[m − k]` for each `k`.
    pub fn correlation(&self, mut other: Vec<Ball>, precision: u32, job: &Job) -> Result<Vec<Ball>> {
        other.reverse();
        let mut sums = self.times(&other, 0, precision, job)?;
        sums.reverse();
        Ok(sums)
    }
}

#[cfg(test)]
mod tests {
    use rug::Rational;

    use super::*;

    /// Fractions of both signs and of many sizes.
    fn fractions(count: usize, seed: i64) -> Vec<Rational> {
        let fraction =
            |k: i64| Rational::from(((k * k * seed + 7) % 1009 - 504, 3 + 2 * (k % 5))) >> (k * seed % 90) as u32;
        (0..count as i64).map(fraction).collect()
    }

    #[test]
    fn products_hold_the_exact_ones_and_are_tight() {
        let job = Job::default();
        // These sizes lie on both sides of a batch, a power of two, and the terms of one sum of doubles.
        for (terms, bits) in [(1, 64), (2, 64), (32, 200), (33, 700), (97, 130), (5, 3700), (9, 9000)] {
            let multiplier = Multiplier::new(Format { terms, bits }, &job).unwrap();
            let balls = |values: &[Rational]| values.iter().map(|x| Ball::from_rational(x, bits)).collect::<Vec<_>>();
            for (len, first) in [(terms, 0), (2 * terms - 1, terms - 1)] {
                let (fixed, other) = (fractions(len, 31), fractions(terms, 57));
                let factor = multiplier.factor(&balls(&fixed), &job).unwrap();
                for (k, ball) in (first..).zip(factor.times(&balls(&other), first, bits, &job).unwrap()) {
                    let pairs = (0..terms.min(k + 1)).filter_map(|m| Some(fixed.get(k - m)?.clone() * &other[m]));
                    assert!(ball.contains(&pairs.sum()), "{terms} terms of {bits} bits");
                    assert!(ball.radius().log2() < 24.0 - f64::from(bits));
                }
            }
        }
    }

    #[test]
    fn a_factor_without_bound_gives_balls_without_bound() {
        let job = Job::default();
        let multiplier = Multiplier::new(Format { terms: 2, bits: 64 }, &job).unwrap();
        let finite = [Ball::from_f64(1.5, 64), Ball::from_f64(0.0, 64)];
        let unbounded = [finite[0].clone(), Ball::around_zero(Mag::INFINITY, 64)];
        for (fixed, other) in [(&finite, &unbounded), (&unbounded, &finite)] {
            let product = multiplier.factor(fixed, &job).unwrap().times(other, 0, 64, &job).unwrap();
            assert!(!product[1].radius().is_finite());
        }
    }
}
