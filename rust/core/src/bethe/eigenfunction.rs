//! `F_y(w)` by the recursion over subsets that Proposition 6.2 gives, and its limits at removable singularities.

use rug::Rational;

use super::factors::{Factors, Point, powers_of_q};
use crate::ball::number::Number;
use crate::ball::{Ball, ComplexBall, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::{Field, Gaussian};
use crate::job::{Job, Result, require};
use crate::subsets::{Subsets, binomial, without};

/// A table has the products of `S` over every subset of at most so many variables.
const WIDEST_TABLE: usize = 8;
/// With fewer labels there are too few sets to repay such tables.
const LEAST_LABELS_FOR_TABLES: usize = 3;
/// The precision of the bounds.
const ROUGH: u32 = 64;
/// A true pole is not looked for nearer than `2^(−this)` to a removable one.
const DEEPEST: i64 = 1 << 24;

/// The arguments of `F_y(w)`. Real ball types need real `w`.
#[derive(Clone, Debug)]
pub struct Eigenfunction {
    /// The sites, from the rightmost particle on.
    pub y: Vec<i64>,
    /// The variables.
    pub w: Vec<Gaussian>,
    /// The rate of entry.
    pub alpha: Rational,
    /// The rate of jumps to the left.
    pub q: Rational,
}

/// The number of variables whose products of `S` are tabulated together.
fn table_width(count: usize, labels: usize) -> usize {
    if labels < LEAST_LABELS_FOR_TABLES { 1 } else { count.div_ceil(2).min(WIDEST_TABLE) }
}

/// `F_y / α^(N−M)`. A set `R` of variables that have taken the first labels has the weight
/// `Σ_(k∈R) weight(R∖k) Σ_± φ_(y_|R|)(w_k^±) Π_(j∉R) S(w_k^±, w_j)`.
fn symmetrized<T: Enclosure>(factors: &Factors<T>, precision: u32, job: &Job) -> Result<T> {
    let (count, labels) = (factors.scatter.len(), factors.phi.len());
    let (subsets, width) = (Subsets::new(count, labels), table_width(count, labels));
    // Entry `mask` is the product over the variables with these bits, for `w_k` and for its reflection.
    let products = |row: &[[T; 2]]| {
        let mut table = vec![[T::one(), T::one()]];
        for [plain, reflected] in row {
            table.extend(table.iter().map(|[a, b]| [a.mul(plain), b.mul(reflected)]).collect::<Vec<_>>());
        }
        table
    };
    let tables = job.map(count, 8, |k| Ok(factors.scatter[k].chunks(width).map(products).collect::<Vec<_>>()))?;
    let mut weights = vec![T::from_int(1, precision)];
    for (label, phi) in factors.phi.iter().enumerate() {
        job.report(label, labels)?;
        weights = job.map(subsets.count(label + 1), 8, |rank| {
            let taken = subsets.members(label + 1, rank);
            // For each table, the variables that are still without a label.
            let mut masks: Vec<_> = tables[0].iter().map(|table| table.len() - 1).collect();
            taken.iter().for_each(|k| masks[k / width] ^= 1 << (k % width));
            let step = |&k: &usize| {
                let chunks = tables[k].iter().zip(&masks).filter(|&(_, &mask)| mask != 0);
                let term = |sign: usize| {
                    chunks.clone().fold(phi[k][sign].clone(), |x, (table, &mask)| x.mul(&table[mask][sign]))
                };
                term(0).add(&term(1))
            };
            let smaller = taken.iter().map(|&k| &weights[subsets.rank(without(&taken, k))]);
            Ok(T::inner(&taken.iter().map(step).collect::<Vec<_>>(), smaller.collect::<Vec<_>>(), precision))
        })?;
    }
    Ok(T::inner(&weights, std::iter::repeat(&T::one()), precision))
}

impl Eigenfunction {
    pub(super) fn point<T: Field>(&self, precision: u32) -> Point<T> {
        Point::new(self.w.iter().map(|w| T::from_exact(w, precision)), &self.alpha, &self.q, precision)
    }

    pub(super) fn check_poles(&self) -> Result<()> {
        for (k, w) in self.w.iter().enumerate().filter(|(_, w)| w.im.is_zero() && !self.y.is_empty()) {
            require(w.re != 1, || format!("w[{k}] = 1 is a pole of the eigenfunction"))?;
            require(Rational::from(&w.re * &self.q) != 1, || format!("w[{k}] = 1/q is a pole of the eigenfunction"))?;
        }
        Ok(())
    }

    /// Refuses a recursion that is past the job's limits. A complex ball is two real ones, and its product four.
    fn admit(&self, precision: u32, job: &Job) -> Result<()> {
        let (count, labels) = (self.w.len(), self.y.len());
        let (n, width) = (count as f64, table_width(count, labels));
        let (sets, chunks) = (binomial(count, labels.min(count / 2)), count.div_ceil(width) as f64);
        let tables = n * (6.0 * n + 2.0 * chunks * f64::from(1 << width));
        let products = tables + sets * (labels as f64).powf(1.5) * (2.0 * chunks + 1.0);
        job.admit(2.0 * (2.0 * sets + tables) * ball_bytes(precision), 4.0 * products * product_cost(precision))
    }

    /// The variables at `w_k·(1 + k·ε)`, and with `ε` for `q` if `moving_q`.
    fn moved<T: Enclosure>(&self, epsilon: T, moving_q: bool) -> Point<T> {
        let (Point { w, alpha, q }, epsilon) = (self.point::<T>(epsilon.precision()), Number(epsilon));
        let w = w.iter().zip(1i64..).map(|(w, k)| w + w * (&epsilon * k)).collect();
        Point { w, alpha, q: if moving_q { epsilon } else { q } }
    }

    /// At least `|F_y/α^(N−M)|` at the moved variables with `|ε| = radius ≤ 1/N`; infinite if a true pole may be
    /// within. There a vanishing denominator is at least `radius·min(1, |w|)`.
    fn bound(&self, radius: Mag, vanishing: &[Vec<bool>], moving_q: bool, job: &Job) -> Result<Mag> {
        let precision = (i64::from(ROUGH) - radius.exponent()) as u32;
        let disk = self.moved(ComplexBall::around_zero(radius, precision), moving_q);
        let inverse_sizes = self.w.iter().map(|w| ComplexBall::from_exact(w, ROUGH).recip().abs_upper());
        let large = ComplexBall::around_zero(inverse_sizes.fold(Mag::ONE, Mag::max) / radius, ROUGH);
        let invert = |k: usize, j: usize, x: &ComplexBall| if vanishing[k][j] { large.clone() } else { x.recip() };
        let factors = disk.factors_by(&self.y, self.w.len(), &invert, job)?;
        let sizes = factors.map(|factor| Ball::around_zero(factor.abs_upper(), ROUGH));
        Ok(symmetrized(&sizes, ROUGH, job)?.abs_upper())
    }

    /// `F_y/α^(N−M)` for variables none of which is 0.
    ///
    /// At a removable singularity it is taken at moved variables. It is analytic in `ε` (Proposition 6.4), so by
    /// Cauchy's estimate that errs by at most `2B·ε/ρ`, where `B` bounds it on the circle `|ε| = ρ`.
    fn reduced<T: Enclosure>(&self, precision: u32, job: &Job) -> Result<T> {
        let count = self.w.len();
        self.admit(precision, job)?;
        let exact = self.point::<Gaussian>(0).denominators(job)?;
        let vanishing: Vec<Vec<_>> = exact.iter().map(|row| row.iter().map(Gaussian::is_zero).collect()).collect();
        // The order of the pole that a single term may have: from q = 0, and from each denominator that is 0.
        let negative_powers = powers_of_q(&self.y, count).map(|power| (-power).max(0));
        let order_in_q: i64 = if self.q.is_zero() { negative_powers.sum() } else { 0 };
        let order = order_in_q + vanishing[..count].iter().flatten().filter(|&&zero| zero).count() as i64;
        if order == 0 {
            return symmetrized(&self.point::<T>(precision).factors(&self.y, count, job)?, precision, job);
        }
        // ρ = 2^(−depth) starts below 1/N, and shrinks until no true pole is within.
        let mut depth = i64::from(count.ilog2()) + 4;
        let bound = loop {
            let bound = self.bound(Mag::pow2(-depth), &vanishing, order_in_q > 0, job)?;
            if bound.is_finite() {
                break bound;
            }
            depth *= 2;
            require(depth < DEEPEST, || "the variables are too close to a pole to take a limit".into())?;
        };
        // At ε = ρ·2^(−gain) the error is 2B·2^(−gain), and the terms cancel to the power `order` of ε.
        let gain = i64::from(precision) + bound.exponent().max(0);
        let working = (i64::from(precision) + (order + 1) * (depth + gain)).min(1 << 30) as u32;
        self.admit(working, job)?;
        let point = self.moved(T::from_int(1, working).shifted(-depth - gain), order_in_q > 0);
        Ok(symmetrized(&point.factors(&self.y, count, job)?, working, job)?.widened(bound.shifted(1 - gain)))
    }

    /// `F_y(w)` in O(N²·2^N) operations at most. It is 0 when there are more sites than variables.
    ///
    /// # Errors
    /// At a pole, if the work is past the job's limits, or if the job is cancelled.
    pub fn value<T: Enclosure>(&self, precision: u32, job: &Job) -> Result<T> {
        self.check_poles()?;
        // A variable at 0 only contributes a factor α (Proposition 6.3).
        let rest = Eigenfunction { w: self.w.iter().filter(|w| !w.is_zero()).cloned().collect(), ..self.clone() };
        if self.y.len() > rest.w.len() || (self.q == 1 && !self.y.is_empty()) {
            return Ok(T::zero());
        }
        let alpha = T::from_exact(&Gaussian::real(&self.alpha), precision);
        let entered = alpha.pow((self.w.len() - self.y.len()) as i64);
        if self.y.is_empty() || entered.is_zero() {
            return Ok(entered);
        }
        Ok(rest.reduced::<T>(precision, job)?.mul(&entered))
    }
}
