//! The sum over all 2^N·N! signed permutations, term by term: the slow twin of the recursion.

use super::contour::sum_of;
use super::eigenfunction::Eigenfunction;
use super::factors::Point;
use crate::ball::number::Number;
use crate::ball::{Enclosure, product_cost};
use crate::field::{Field, Gaussian};
use crate::job::{Job, Result, require};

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
        let Point { w, alpha, q } = &self.point::<T>(precision);
        // Numbered as in `signed_permutation`.
        let letters: Vec<_> = w.iter().flat_map(|w| [w.clone(), 1 / (q * w)]).collect();
        let scatter = |a: &Number<T>, b: &Number<T>| (a - q * b) / (a - b) * (1 - a * b) / (1 - q * a * b);
        let phi = |site: i64, w: &Number<T>| {
            let wave = Number(((1 - q * w) / (1 - w)).pow(site - 1));
            (1 - q - alpha + alpha * w) / (1 - q * w * w) * (1 - q) * w / (1 - w) * wave
        };
        let pairs: Vec<Vec<_>> = letters.iter().map(|a| letters.iter().map(|b| scatter(a, b)).collect()).collect();
        let waves: Vec<Vec<_>> = self.y.iter().map(|&site| letters.iter().map(|w| phi(site, w)).collect()).collect();
        let sum = sum_of(order, job, |number| {
            let (sigma, pairs) = (&signed_permutation(n, number), &pairs);
            let scatterings = (0..n).flat_map(|i| (i + 1..n).map(move |j| &pairs[sigma[i]][sigma[j]]));
            Ok(scatterings.chain((0..m).map(|i| &waves[i][sigma[i]])).fold(T::one(), |product, x| product.mul(x)))
        })?;
        // V_k = Π_(i<k) q^i / ((1 + q + … + q^i)(1 + q^i)).
        let (mut value, mut geometric) = (Number(sum), q.integer(0));
        for power in (0..n - m).map(|i| Number(q.pow(i as i64))) {
            geometric = geometric + &power;
            value = value * alpha * &power / (&geometric * (1 + &power));
        }
        Ok(value.0)
    }
}
