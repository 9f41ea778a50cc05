//! The map `𝓜f = Σ_(m<L) q^m·(A(f, y^m)·y^(m+1) − A(f, y^(m+1))·y^m)`, in five products of polynomials.
//!
//! The form `A` is nearly Toeplitz in the powers of `w`, and the dominoes are neighbours in those of `y = y₀ + y₁w`.
//! Each change of basis is the binomial theorem, which is one product once the factorials are taken out. Every `n!`
//! stands as `n!/τⁿ`. That changes no value, and keeps the factors within the range of fixed point.

use rug::Rational;

use super::bounds::Bounds;
use super::convolution::{Factor, Multiplier};
use super::model::Model;
use super::sequences::Sequences;
use super::sizes::Sizes;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};

/// The products of balls that are worth a task.
const GRAIN: usize = 512;

/// An exact polynomial in `y`, with bounds of its norm and of the norm of what was dropped to make it exact.
pub(super) struct Vector {
    /// `f_m·m!/τ^m`.
    scaled: Vec<Ball>,
    pub norm: Mag,
    pub residual: Mag,
}

/// The two changes of basis.
pub(super) struct Bases<'a> {
    bounds: &'a Bounds,
    precision: u32,
    /// `(y₀τ)^k/k!`.
    shift: Factor<'a>,
    /// `(y₁τ)^k/k!`.
    powers: Vec<Ball>,
    /// `q^m·m!·(m+1)!/τ^(2m+1)`, for `m < L`.
    weights: Vec<Ball>,
    /// `N_m·τ^m/m!`.
    norms: Vec<Mag>,
}

/// `x^k/k!` for `k < len`.
fn exponential_terms(x: &Ball, len: usize, job: &Job) -> Result<Vec<Ball>> {
    let mut terms = vec![Ball::from_int(1, x.precision())];
    for k in 1..len {
        job.check()?;
        terms.push((&terms[k - 1] * x).times_ratio(1, k as u64));
    }
    Ok(terms)
}

impl<'a> Bases<'a> {
    pub fn new(model: &Model, sizes: &Sizes, bounds: &'a Bounds, wide: &'a Multiplier, job: &Job) -> Result<Self> {
        let (len, precision, (y0, y1)) = (sizes.dominoes + 1, sizes.precision, model.line(&sizes.pole));
        // A term meets a few roundings for each one before it.
        let spare = len.ilog2() + 4;
        let scale = |by: &Rational, precision: u32| Ball::from_bound(sizes.scale, precision + spare) * by;
        let shift = wide.factor(&exponential_terms(&scale(&y0, sizes.wide().bits), len, job)?, job)?;
        let powers = exponential_terms(&scale(&y1, precision), len, job)?;
        let inverse = scale(&1.into(), precision).recip();
        let (step, mut weights) = (&inverse * &inverse * &model.rates.q, vec![inverse]);
        for m in 1..len - 1 {
            job.check()?;
            weights.push(&weights[m - 1] * &step * (m * (m + 1)) as i64);
        }
        let (mut norms, mut term) = (Vec::with_capacity(len), Mag::ONE);
        for (m, norm) in bounds.norms.iter().enumerate() {
            norms.push(norm * term);
            term = term * sizes.scale / Mag::new((m + 1) as f64, 0);
        }
        Ok(Bases { bounds, precision, shift, powers, weights, norms })
    }

    /// `𝓜f`, from the `A(f, w^k)` and a bound of the norm of `f`.
    pub fn contract(&self, values: &[Ball], norm: Mag, job: &Job) -> Result<Vector> {
        let (len, precision) = (values.len(), self.precision);
        // Fixed point gives all coefficients the largest radius. So these radii go round the product, as the values'.
        let scaled = job.map(len, GRAIN, |k| {
            let product = &values[k] * &self.powers[k];
            Ok((product.radius() / self.powers[k].abs_lower(), product.midpoint()))
        })?;
        let (radii, scaled): (Vec<_>, Vec<_>) = scaled.into_iter().unzip();
        let on_y = self.shift.times(&scaled, 0, precision, job)?;
        let coefficients = job.map(len, GRAIN, |m| {
            let from_below = m.checked_sub(1).map(|below| (&self.weights[below], &on_y[below], false));
            let from_above = self.weights.get(m).map(|weight| (weight, &on_y[m + 1], true));
            Ok(Ball::dot(from_below.into_iter().chain(from_above), precision))
        })?;
        let measure =
            |size: fn(&Ball) -> Mag| coefficients.iter().zip(&self.norms).map(|(x, n)| size(x) * n).sum::<Mag>();
        let of_values = radii.into_iter().fold(Mag::ZERO, Mag::max) * self.bounds.of_values;
        let residual = measure(Ball::radius) + of_values + norm * self.bounds.of_cut;
        let norm = measure(Ball::mid_upper);
        Ok(Vector { scaled: coefficients.iter().map(Ball::midpoint).collect(), norm, residual })
    }

    /// The coefficients of a vector in `w`.
    pub fn in_w(&self, vector: Vector, job: &Job) -> Result<Vec<Ball>> {
        let sums = self.shift.correlation(vector.scaled, self.precision, job)?;
        job.map(sums.len(), GRAIN, |k| Ok(&sums[k] * &self.powers[k]))
    }
}

/// The form in the powers of `w`, where `A(wf, wh) = A(f, h) + φ(f)·φ(wh) − φ(wf)·φ(h)`.
pub(super) struct Form<'a> {
    precision: u32,
    phi: Factor<'a>,
    /// `T_(−L), …, T_L`, where `T_k = −T_(−k) = φ₀·φ_(k−1) − A(w^k, 1)`.
    toeplitz: Factor<'a>,
}

impl<'a> Form<'a> {
    pub fn new(sequences: &Sequences, narrow: &'a Multiplier, precision: u32, job: &Job) -> Result<Self> {
        let Sequences { phi, with_one, .. } = sequences;
        let upper = job.map(phi.len() - 1, GRAIN, |k| Ok(&phi[0] * &phi[k] - &with_one[k + 1]))?;
        let mut diagonals: Vec<_> = upper.iter().rev().map(|entry| -entry).collect();
        diagonals.push(Ball::zero());
        diagonals.extend(upper);
        Ok(Form { precision, phi: narrow.factor(phi, job)?, toeplitz: narrow.factor(&diagonals, job)? })
    }

    /// The `A(f, w^k)`, from the coefficients of `f` in `w`.
    pub fn values(&self, coefficients: Vec<Ball>, job: &Job) -> Result<Vec<Ball>> {
        let (len, precision, nothing) = (coefficients.len(), self.precision, Ball::zero());
        let mut values = self.toeplitz.times(&coefficients, len - 1, precision, job)?;
        let sums = self.phi.correlation(coefficients, precision, job)?;
        let sum = |k: usize| sums.get(k).unwrap_or(&nothing);
        let differences: Vec<_> = (0..len).map(|k| sum(k + 1) - sum(k.wrapping_sub(1))).collect();
        for (value, product) in values.iter_mut().zip(self.phi.times(&differences, 0, precision, job)?) {
            value.accumulate(&product);
        }
        Ok(values)
    }
}
