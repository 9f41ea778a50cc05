//! The five linear functions that the orbits need, on the powers `w⁰, …, w^L`.
//!
//! With `K_i = 1/((ζ−z₁)⋯(ζ−z_i))`, the weight is `W = Σ u_i K_i`, and `gW = Σ v_i K_i`. Since
//! `(ζ−z)(1−w) = (κ−z) + (κ+z)w`, each further factor `1/(ζ−z)` is one recurrence of two terms. The first of them
//! starts from Laguerre's functions. No case is special, even where the `z_i` coincide.

use std::array::from_fn;

use rug::Rational;

use super::exponential::{Triangle, first_column};
use super::model::Model;
use super::sizes::Sizes;
use crate::ball::{Ball, Enclosure};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::newton::laguerre_functions;

type Sequence = Vec<Ball>;

/// `φ`, `χ`, `β`, `A(·, 1)` and `A(·, g)`.
pub(super) struct Sequences {
    pub phi: Sequence,
    pub chi: Sequence,
    pub border: Sequence,
    pub with_one: Sequence,
    pub with_g: Sequence,
}

/// What does not depend on the zero `ν` of the weight. Indices count from 0.
pub(super) struct Chain<'a> {
    model: &'a Model,
    sizes: &'a Sizes,
    /// The `z_i`.
    poles: [Ball; 4],
    /// The inverse Laplace transforms `k_i(t)` of the `K_i`.
    values: Vec<Ball>,
    /// `∫₀ᵗ k_i k_j`, at the [`place`] of `(i, j)`.
    integrals: Vec<Ball>,
    /// The inverse transforms of the `K_i w^m`, at time `t`.
    rows: Vec<Sequence>,
}

/// The place of a pair of indices, in either order, after one for the constant 1.
fn place(i: usize, j: usize) -> usize {
    1 + i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

fn zeros(size: usize) -> Triangle {
    (1..=size).map(|len| vec![Ball::zero(); len]).collect()
}

/// `t` times the matrix of `k_i′ = z_i k_i + k_(i−1)`.
fn system_of_values(poles: &[Ball; 4], t: &Ball) -> Triangle {
    let mut system = zeros(4);
    (0..4).for_each(|i| system[i][i] = &poles[i] * t);
    (1..4).for_each(|i| system[i][i - 1] = t.clone());
    system
}

/// `t` times the matrix of `Γ_ij′ = (z_i + z_j)Γ_ij + Γ_(i−1,j) + Γ_(i,j−1) + [i = j = 0]`.
fn system_of_integrals(poles: &[Ball; 4], t: &Ball) -> Triangle {
    let mut system = zeros(place(3, 3) + 1);
    system[place(0, 0)][0] = t.clone();
    for (i, j) in (0..4).flat_map(|j| (0..=j).map(move |i| (i, j))) {
        let row = &mut system[place(i, j)];
        row[place(i, j)] = (&poles[i] + &poles[j]) * t;
        for (lowered, other) in [(i, j), (j, i)].into_iter().filter(|&(lowered, _)| lowered > 0) {
            row[place(lowered - 1, other)] += t;
        }
    }
    system
}

/// The inverse transform of `w^m − 1` for `m ≤ L`. It is `−2κ·Σ_(n<m) e^(−κt) L_n(2κt) = m·s_m/t`, at `τ = 2κt`.
fn laguerre_sums(kappa: &Rational, t: &Rational, sizes: &Sizes, job: &Job) -> Result<Sequence> {
    let tau = kappa.clone() * t * 2u32;
    let functions = (0..=sizes.dominoes).zip(laguerre_functions(&tau, sizes.laguerre_precision));
    functions.map(|(m, s)| job.check().map(|()| s.with_precision(sizes.row_precision) * (m / t.clone()))).collect()
}

/// The sequence that starts at `first` and obeys `(κ−z)·x_m + (κ+z)·x_(m+1) = source_m − source_(m+1)`.
fn solve(kappa: &Rational, z: &Ball, first: Ball, source: &[Ball], job: &Job) -> Result<Sequence> {
    let (weight, inverse, mut values) = (kappa - z, (kappa + z).recip(), vec![first]);
    for (m, pair) in source.windows(2).enumerate() {
        job.check()?;
        values.push((&pair[0] - &pair[1] - &weight * &values[m]) * &inverse);
    }
    Ok(values)
}

/// `Σ_i weights_i·rows_i`.
fn combination(weights: &[Ball], rows: &[&[Ball]], precision: u32, job: &Job) -> Result<Sequence> {
    let entry = |m: usize| Ball::inner(weights, rows.iter().map(|row| &row[m]), precision);
    job.map(rows[0].len(), 256, |m| Ok(entry(m)))
}

impl<'a> Chain<'a> {
    pub fn new(model: &'a Model, sizes: &'a Sizes, job: &Job) -> Result<Chain<'a>> {
        let (poles, kappa) = (model.poles(sizes.row_precision), model.kappa(&sizes.pole));
        let t = Ball::from_rational(&model.t, sizes.row_precision);
        let (sums, exponentials) = job.join(
            || laguerre_sums(&kappa, &model.t, sizes, job),
            || -> Result<_> {
                let values = first_column(&system_of_values(&poles, &t), sizes.row_precision, job)?;
                Ok((values, first_column(&system_of_integrals(&poles, &t), sizes.form_precision, job)?))
            },
        );
        let (mut rows, (values, integrals)) = (vec![sums?], exponentials?);
        for i in 0..4 {
            rows.push(solve(&kappa, &poles[i], values[i].clone(), &rows[i], job)?);
        }
        rows.remove(0);
        Ok(Chain { model, sizes, poles, values, integrals, rows })
    }

    /// The sequences for the weight `W = α(ζ − zero)/((ζ−z₁)(ζ−z₂)(ζ−z₃))`.
    pub fn sequences(&self, zero: &Rational, job: &Job) -> Result<Sequences> {
        let (precision, kappa) = (self.sizes.form_precision, self.model.kappa(&self.sizes.pole));
        let (z, k) = (self.poles.each_ref().map(|z| z.with_precision(precision)), &self.values);
        let (alpha, nothing) = (Ball::from_rational(&self.model.rates.alpha, precision), Ball::zero());
        let u = [nothing.clone(), alpha.clone(), &alpha * (&z[2] - zero), nothing.clone()];
        let v = [nothing.clone(), nothing.clone(), alpha.clone(), &alpha * (&z[3] - zero)];
        let slopes: [Ball; 4] = from_fn(|i| &z[i] * &u[i] + u.get(i + 1).unwrap_or(&nothing));
        let rows: [&[Ball]; 4] = from_fn(|i| &self.rows[i][..]);
        let (phi, psi) = (combination(&u, &rows, precision, job)?, combination(&slopes, &rows, precision, job)?);

        // The form with each k_i in place of the transform of its second argument.
        let against = |weights, i: usize| Ball::inner(weights, (0..4).map(|j| &self.integrals[place(j, i)]), precision);
        let mut forms = vec![vec![Ball::zero(); phi.len()]];
        for i in 0..4 {
            let (mut slope, mut first) = (&z[i] * &k[i], against(&slopes, i) - &z[i] * against(&u, i));
            if i > 0 {
                slope += &k[i - 1];
                first -= against(&u, i - 1);
            }
            let weights = [k[i].clone(), -slope, Ball::from_int(-1, 0)];
            let source = combination(&weights, &[&psi, &phi, &forms[i]], precision, job)?;
            forms.push(solve(&kappa, &-&z[i], first, &source, job)?);
        }
        let (forms, precision): ([&[Ball]; 4], _) = (from_fn(|i| &forms[i + 1][..]), self.sizes.precision);
        let rounded = |values: &[Ball]| values.iter().map(|value| value.with_precision(precision)).collect();
        Ok(Sequences {
            phi: rounded(&phi),
            chi: combination(&v, &rows, precision, job)?,
            border: rounded(forms[0]),
            with_one: combination(&u, &forms, precision, job)?,
            with_g: combination(&v, &forms, precision, job)?,
        })
    }
}
