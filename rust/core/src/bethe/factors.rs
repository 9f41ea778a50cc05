//! The one- and two-variable factors of `F_y`, for `w_k` and for its reflection `1/(q·w_k)`.
//!
//! Each reflected `S` has a factor `1/q`. These are moved into the reflected `φ`, which has `q^(y−1)`, so
//! that `q = 0` needs no limit wherever the paper's condition `y_ℓ > N − ℓ + 1` holds.

use rug::Rational;

use crate::ball::number::Number;
use crate::field::{Field, Gaussian};
use crate::job::{Job, Result};

pub(super) struct Factors<T> {
    /// `phi[ℓ−1][k]`: `φ_(y_ℓ)` at `w_k` and at its reflection.
    pub phi: Vec<Vec<[T; 2]>>,
    /// `scatter[k][j]`: `S(·, w_j)` at the same two; 1 for `j = k`.
    pub scatter: Vec<Vec<[T; 2]>>,
}

/// The variables of `F_y`, in one arithmetic.
pub(super) struct Point<T> {
    pub w: Vec<Number<T>>,
    pub alpha: Number<T>,
    pub q: Number<T>,
}

/// What to take for the inverse of a denominator, by its row, its place in that, and its value.
type Inversion<'a, T> = dyn Fn(usize, usize, &T) -> T + Sync + 'a;

/// The power of `q` in the reflected `φ` of each label, when there are `count` variables.
pub(super) fn powers_of_q(y: &[i64], count: usize) -> impl Iterator<Item = i64> {
    y.iter().zip(1..).map(move |(site, label)| site - 1 - (count as i64 - label))
}

impl<T: Field> Point<T> {
    pub fn new(w: impl IntoIterator<Item = T>, alpha: &Rational, q: &Rational, precision: u32) -> Self {
        let [alpha, q] = [alpha, q].map(|rate| Number(T::from_exact(&Gaussian::real(rate), precision)));
        Point { w: w.into_iter().map(Number).collect(), alpha, q }
    }

    /// The denominators whose zeros are removable in `F_y`. Row `k` has `w_k − w_j` and `1 − q·w_k·w_j` for each
    /// `j < k`, and then `1 − q·w_k²`. A last row has `q`.
    pub fn denominators(&self, job: &Job) -> Result<Vec<Vec<T>>> {
        let Point { w, q, .. } = self;
        let crossed = |k: usize, j: usize| (Number(T::one()) - q * &w[k] * &w[j]).0;
        let row =
            |k: usize| Ok((0..k).flat_map(|j| [(&w[k] - &w[j]).0, crossed(k, j)]).chain([crossed(k, k)]).collect());
        let mut rows = job.map(w.len(), 16, row)?;
        rows.push(vec![q.0.clone()]);
        Ok(rows)
    }

    /// The factors for the sites `y` and `count` variables at a time, where no denominator is 0.
    pub fn factors(&self, y: &[i64], count: usize, job: &Job) -> Result<Factors<T>> {
        self.factors_by(y, count, &|_, _, denominator| denominator.recip(), job)
    }

    /// The same, with other numbers for the inverses of the denominators.
    pub fn factors_by(&self, y: &[i64], count: usize, invert: &Inversion<T>, job: &Job) -> Result<Factors<T>> {
        let (Point { w, alpha, q }, one) = (self, &Number(T::one()));
        let rows = self.denominators(job)?;
        let inverse = |k: usize, j: usize| Ok(Number(invert(k, j, &rows[k][j])));
        let inverses = job.map(rows.len(), 16, |k| job.map(rows[k].len(), 64, |j| inverse(k, j)))?;
        let (drift, boundary) = (one - q, one - q - alpha);
        let powers: Vec<_> = powers_of_q(y, count).collect();
        let phi = |label: usize, k: usize| {
            let (near, far) = (one - &w[k], one - q * &w[k]);
            let (common, site, power) = (&drift * &w[k] * &inverses[k][2 * k], y[label], powers[label]);
            let plain = (&boundary + alpha * &w[k]) / &near * Number((&far / &near).pow(site - 1));
            let reflected = (&boundary * q * &w[k] + alpha) / &far * Number((near / &far).pow(site - 1));
            let of_q = Number(if power < 0 { inverses[w.len()][0].pow(-power) } else { q.pow(power) });
            Ok([plain, reflected * of_q].map(|factor| (factor * &common).0))
        };
        let scatter = |k: usize, j: usize| {
            if j == k {
                return Ok([T::one(), T::one()]);
            }
            // The inverses of `w_k − w_j` and of `1 − q·w_k·w_j` are stored once, in the row of the later variable.
            let (pair, product) = (&inverses[k.max(j)][2 * k.min(j)..], &w[k] * &w[j]);
            let common = &pair[0] * &pair[1];
            let plain = (&w[k] - q * &w[j]) * (one - &product);
            let reflected = (q * &w[k] - &w[j]) * (one - q * q * product);
            Ok([plain, reflected].map(|factor| (factor * &common).0.negated_if(k < j)))
        };
        Ok(Factors {
            phi: job.map(y.len(), 16, |label| job.map(w.len(), 16, |k| phi(label, k)))?,
            scatter: job.map(w.len(), 16, |k| job.map(w.len(), 16, |j| scatter(k, j)))?,
        })
    }
}

impl<T> Factors<T> {
    /// The same tables with `f` applied to each factor.
    pub fn map<U>(self, f: impl Fn(T) -> U) -> Factors<U> {
        let of_row = |row: Vec<[T; 2]>| row.into_iter().map(|pair| pair.map(&f)).collect();
        let [phi, scatter] = [self.phi, self.scatter].map(|rows| rows.into_iter().map(of_row).collect());
        Factors { phi, scatter }
    }
}
