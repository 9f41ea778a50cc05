//! The sum over all 2^N·N! signed permutations, term by term: the slow twin of the recursion.

use super::eigenfunction::Eigenfunction;
use super::factors::Point;
use crate::ball::{Enclosure, product_cost};
use crate::field::{Field, Gaussian};
use crate::job::{Job, Result, require};

/// The terms are added in at most so many interleaved sums, whatever the threads are.
const TASKS: usize = 1024;

/// The order of `B_n`, if it fits a word.
pub fn signed_permutations(n: usize) -> Option<usize> {
    (1..=n).try_fold(1usize, |order, k| order.checked_mul(2 * k))
}

/// The element of `B_n` with this number. In the list, `2k` stands for `w_k` and `2k + 1` for `1/(q·w_k)`.
pub fn signed_permutation(n: usize, mut number: usize) -> Vec<usize> {
    let mut unused: Vec<_> = (0..n).collect();
    let mut choose = |left: usize| {
        let choice = number % (2 * left);
        number /= 2 * left;
        2 * unused.remove(choice / 2) + choice % 2
    };
    (1..=n).rev().map(&mut choose).collect()
}

impl Eigenfunction {
    /// `F_y(w)` as the paper defines it.
    ///
    /// # Errors
    /// If a term is singular, the work is past the job's limits, or the job is cancelled.
    pub fn literal<T: Enclosure>(&self, precision: u32, job: &Job) -> Result<T> {
        let (n, m) = (self.w.len(), self.y.len());
        let order = signed_permutations(n).unwrap_or(usize::MAX);
        job.admit(0.0, order as f64 * (n * n) as f64 * product_cost(precision))?;
        require(order < usize::MAX, || format!("B_{n} is too large to sum term by term"))?;
        self.check_poles()?;
        let denominators = self.point::<Gaussian>(0).denominators(job)?;
        let regular = denominators.iter().flatten().chain(&self.w).all(|value| !value.is_zero());
        require(regular, || "a term of the sum over B_N is singular here; the recursion takes the limit".into())?;
        if m > n {
            return Ok(T::zero());
        }
        let (Point { w, alpha, q }, one) = (self.point::<T>(precision), T::from_int(1, precision));
        // Numbered as in `signed_permutation`.
        let letters: Vec<_> = w.iter().flat_map(|w| [w.clone(), q.mul(w).recip()]).collect();
        let scatter =
            |a: &T, b: &T| a.sub(&q.mul(b)).div(&a.sub(b)).mul(&one.sub(&a.mul(b))).div(&one.sub(&q.mul(a).mul(b)));
        let phi = |site: i64, w: &T| {
            let boundary = one.sub(&q).sub(&alpha).add(&alpha.mul(w)).div(&one.sub(&q.mul(w).mul(w)));
            let wave = one.sub(&q.mul(w)).div(&one.sub(w)).pow(site - 1);
            boundary.mul(&one.sub(&q)).mul(w).div(&one.sub(w)).mul(&wave)
        };
        let pairs: Vec<Vec<_>> = letters.iter().map(|a| letters.iter().map(|b| scatter(a, b)).collect()).collect();
        let waves: Vec<Vec<_>> = self.y.iter().map(|&site| letters.iter().map(|w| phi(site, w)).collect()).collect();
        let term = |number: usize| {
            let (sigma, pairs) = (&signed_permutation(n, number), &pairs);
            let scatterings = (0..n).flat_map(|i| (i + 1..n).map(move |j| &pairs[sigma[i]][sigma[j]]));
            scatterings.chain((0..m).map(|i| &waves[i][sigma[i]])).fold(one.clone(), |product, x| product.mul(x))
        };
        let runs = order.min(TASKS);
        let sums = job.map(runs, 1, |run| {
            (run..order).step_by(runs).try_fold(T::zero(), |sum, number| job.check().map(|()| sum.add(&term(number))))
        })?;
        // V_k = Π_(i<k) q^i / ((1 + q + … + q^i)(1 + q^i)).
        let (mut normalization, mut geometric) = (alpha.pow((n - m) as i64), T::zero());
        for power in (0..n - m).map(|i| q.pow(i as i64)) {
            geometric = geometric.add(&power);
            normalization = normalization.mul(&power).div(&geometric.mul(&one.add(&power)));
        }
        Ok(sums.iter().fold(T::zero(), |total, sum| total.add(sum)).mul(&normalization))
    }
}
