//! Theorem 2.2 by the trapezoid rule on one circle, `|v| = ρ` with `v = (1−w)/(1+w)`.
//!
//! With an odd number of nodes the poles `w_i·w_j = 1` fall between nodes. Equal nodes give 0, so the sum runs
//! over sets `A` of nodes: `P_K = e^(−αt) α^(N−M) Σ_(|A|=N) G(A) F(A)`, where both halves obey a recursion over sets.
//! [`Contour::circle`] chooses the radius and the nodes, and bounds `|P_K − P|`.

use rug::Rational;

use super::factors::{Factors, Point};
use super::recursion::{Recursion, Term};
use crate::ball::{Ball, ComplexBall, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result, require};
use crate::pack::{LANES, pack_bytes, pack_cost};
use crate::poisson;
use crate::subsets::binomial;

/// The terms are added in so many interleaved sums, whatever the threads are.
const TASKS: usize = 64;
/// The terms between two reports of progress.
const BATCH: usize = 256 * TASKS;
/// The complex products that an exponential or a sine and cosine costs at a high precision.
const PRODUCTS_A_FUNCTION: f64 = 100.0;

/// The transition probability from the decreasing sites `y` to `x`, with no exits.
#[derive(Clone, Debug)]
pub struct Contour {
    /// The sites at time `t`.
    pub x: Vec<i64>,
    /// The sites at time 0, which are no more.
    pub y: Vec<i64>,
    /// The time.
    pub t: Rational,
    /// The rate of entry.
    pub alpha: Rational,
    /// The rate of jumps to the left, which is neither 0 nor 1.
    pub q: Rational,
}

/// The nodes go by pairs of mirror images in the real axis: node `k` lies `0, 1, −1, 2, −2, …` steps along the circle.
fn steps_along(node: usize) -> i64 {
    if node % 2 == 1 { node as i64 / 2 + 1 } else { -(node as i64) / 2 }
}

/// For how many sets each set with these upper nodes stands. A set and its mirror image give conjugate terms, so one
/// whose last node is odd counts twice, and one whose last node is the image of an absent one is left out.
fn multiplicity(upper: &[usize]) -> i64 {
    match *upper {
        [] | [_] => 1,
        [.., last] if last % 2 == 1 => 2,
        [.., before, last] => (before + 1 == last).into(),
    }
}

/// The sum of `term(0), …, term(len − 1)`, in an order that does not depend on the threads.
pub(super) fn sum_of<T: Field>(len: usize, job: &Job, term: impl Fn(usize) -> Result<T> + Sync) -> Result<T> {
    let mut total = T::zero();
    for start in (0..len).step_by(BATCH) {
        job.report(start, len)?;
        let add = |sum: T, index: usize| {
            job.check()?;
            Ok(sum.add(&term(index)?))
        };
        let task = |k: usize| (start + k..len.min(start + BATCH)).step_by(TASKS).try_fold(T::zero(), add);
        total = job.map(TASKS.min(len), 1, task)?.iter().fold(total, |total, sum| total.add(sum));
    }
    Ok(total)
}

impl Contour {
    pub(super) fn check(&self) -> Result<()> {
        let is_configuration = |sites: &[i64]| sites.is_sorted_by(|a, b| a > b) && sites.iter().all(|&site| site > 0);
        let has_sites = is_configuration(&self.x) && is_configuration(&self.y) && self.y.len() <= self.x.len();
        require(has_sites, || "the contour integral needs decreasing positive sites, and M ≤ N".into())?;
        let has_rates = self.q > 0 && self.q != 1 && self.alpha >= 0 && self.t >= 0;
        require(has_rates, || "the contour integral needs q > 0, q ≠ 1, α ≥ 0 and t ≥ 0".into())
    }

    /// The estimated machine operations of a sum, unless that is past the job's limits.
    pub(super) fn admit(&self, nodes: usize, precision: u32, job: &Job) -> Result<f64> {
        let (count, terms) = (self.x.len(), if self.y.is_empty() { 1.0 } else { 3.0 });
        let pairs = if count > 1 { (nodes as f64).powi(2) } else { TASKS as f64 };
        // The packs at the sets of one size. Each choice of upper nodes has one that is partly filled.
        let packs = |size: usize| binomial(nodes, size) / LANES as f64 + binomial(nodes, size.saturating_sub(1));
        let stored = packs((count - 1).min(nodes / 2));
        let bytes = 12.0 * pairs * ball_bytes(precision) + (5.0 * stored + pairs) * pack_bytes(precision);
        let of_balls = 24.0 * pairs + PRODUCTS_A_FUNCTION * nodes as f64;
        let of_packs = (packs(count) / 2.0 + stored) * terms * (4 * count) as f64;
        let operations = 6.0 * (of_balls * product_cost(precision) + of_packs * pack_cost(precision));
        job.admit(bytes, operations).map(|()| operations)
    }

    /// `ψ_x(w)·Δw` for each site of `x`, at the node `v` of a rule with so many nodes.
    fn psi(&self, v: &ComplexBall, w: &ComplexBall, nodes: usize) -> Vec<ComplexBall> {
        let (Contour { t, alpha, q, .. }, one) = (self, &ComplexBall::one());
        let (near, far, drift) = (one - w, one - w * q, 1u32 - q.clone());
        let step = v * -2 / (one + v).pow(2) / nodes as i64;
        let front = (one - w * w * q) / (w * (&near * alpha - &drift) * &far);
        let common = (w * (drift.square() * t) / (&near * &far)).exp() * front * step;
        self.x.iter().map(|site| (&near / &far).pow(site - 1) * &common).collect()
    }

    /// The recursion over these of the nodes of a circle. There is none if the precision leaves a factor unbounded.
    fn recursion(&self, chosen: &[usize], nodes: usize, radius: &Ball, job: &Job) -> Result<Option<Recursion>> {
        let (count, labels, len, precision) = (self.x.len(), self.y.len(), chosen.len(), radius.precision());
        let circle = job.map(len, 16, |k| {
            let (cos, sin) = Ball::pi(precision).times_ratio(2 * steps_along(chosen[k]), nodes as u64).cos_sin();
            Ok(ComplexBall { re: cos * radius, im: sin * radius })
        })?;
        let w = job.map(len, 16, |k| Ok((ComplexBall::one() - &circle[k]) / (&circle[k] + 1)))?;
        let psi = job.map(len, 4, |k| Ok(self.psi(&circle[k], &w[k], nodes)))?;
        let Factors { phi, scatter } = &Point::new(w, &self.alpha, &self.q, precision).factors(&self.y, count, job)?;
        let unscatter = job.map(len, 4, |k| job.map(len, 64, |j| Ok(scatter[j][k][0].recip())))?;
        let mut factors = psi.iter().chain(&unscatter).flatten().chain(phi.iter().chain(scatter).flatten().flatten());
        if !factors.all(|factor| factor.radius().is_finite()) {
            return Ok(None);
        }
        let alone = |missing: usize, k: usize| &psi[k][count - 1 - missing];
        let of_g = Term::new(len, count, &alone, &|k, j| &unscatter[k][j], precision, job)?;
        let of_sign = |sign: usize| {
            Term::new(len, labels, &|label, k| &phi[label][k][sign], &|k, j| &scatter[k][j][sign], precision, job)
        };
        let of_f = if labels > 0 { vec![of_sign(0)?, of_sign(1)?] } else { Vec::new() };
        Recursion::new([vec![of_g], of_f], len, count, precision, job).map(Some)
    }

    /// A ball that holds `P_K`, the sum over an odd number of nodes on the circle `|v| = radius`.
    ///
    /// # Errors
    /// If the data or the nodes are not valid, the work is past the job's limits, or the job is cancelled.
    pub fn sum(&self, nodes: usize, radius: &Ball, precision: u32, job: &Job) -> Result<Ball> {
        self.check()?;
        let count = self.x.len();
        require(0 < count && count < nodes && nodes % 2 == 1, || "the rule needs 0 < N < K, an odd K".into())?;
        self.admit(nodes, precision, job)?;
        let radius = radius.with_precision(precision.max(radius.precision()));
        let unbounded = Ball::around_zero(Mag::INFINITY, precision);
        let total = if count == 1 {
            // One particle needs no table of pairs. Its terms are those of node 0, and twice those of the odd nodes.
            sum_of(nodes / 2 + 1, job, |steps| {
                let Some(recursion) = self.recursion(&[(2 * steps).saturating_sub(1)], nodes, &radius, job)? else {
                    return Ok(unbounded.clone());
                };
                Ok(recursion.real_sum(&[], job)?.shifted((steps > 0).into()))
            })?
        } else {
            let Some(recursion) = self.recursion(&(0..nodes).collect::<Vec<_>>(), nodes, &radius, job)? else {
                return Ok(unbounded);
            };
            sum_of(recursion.subsets.count(count - 1), job, |rank| {
                let upper = recursion.subsets.members(count - 1, rank);
                match multiplicity(&upper) {
                    0 => Ok(Ball::zero()),
                    times => Ok(recursion.real_sum(&upper, job)? * times),
                }
            })?
        };
        let no_entry = poisson::decay(&(self.alpha.clone() * &self.t), precision);
        let entries = Ball::from_rational(&self.alpha, precision).pow((count - self.y.len()) as i64);
        Ok(total * no_entry * entries)
    }
}
