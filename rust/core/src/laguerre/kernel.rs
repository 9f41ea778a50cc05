//! The skew matrix `G` and its border `β`, in closed form.
//!
//! With `S(w) = exp(−(τ/2)(1+w)/(1−w)) = Σ s_m w^m`, `σ_0(c) = s_0 − 1/S(−c)` and `σ_m(c) = s_m − c·σ_(m−1)(c)`:
//!
//! ```text
//! β = S(−b)(σ(1/a) − σ(b))/(1+r)      β′ = S(−a)(σ(1/b) − σ(a))/(1+r)      φ = (σ(1/a) − σ(1/b))/(a−b)
//! G[0, n] = (β_n − β′_n)/(a−b)         G[m+1, n+1] = G[m, n] + φ_m φ_(n+1) − φ_(m+1) φ_n
//! ```

use rug::Rational;

use super::formula::{Laguerre, gain, least_gain};
use super::sizes::Sizes;
use super::skew::PackedSkew;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::newton::Boundary;
use crate::pack::{LANES, Pack};

/// The rows of `G` that are held as balls at one time.
pub(super) const PANEL: usize = 4 * LANES;
/// In the recurrence of the `s_m`, radii outgrow values by a factor of at most `1 + √2` a step.
const BITS_LOST_A_STEP: f64 = 1.28;

/// What determines `G` and `β` on the indices `0..=size`.
pub(super) struct Kernel {
    pub first_row: Vec<Ball>,
    pub border: Vec<Ball>,
    phi: Vec<Ball>,
}

/// The sequences `σ(c)` of `len` terms.
struct Sigma<'a> {
    s: &'a [Ball],
    len: usize,
    job: &'a Job,
}

/// How many of the `s_m` past the last that is wanted bring the tail of a series of this gain below `2^(−bits)`.
fn terms_ahead(gain: f64, bits: u32) -> usize {
    (f64::from(bits) / gain) as usize + 1
}

impl Sigma<'_> {
    /// `x_m = scale·s_m − c·x_(m−1)`, from `x_0 = scale·s_0 − start`.
    fn upwards(&self, c: &Ball, scale: &Ball, start: &Ball) -> Result<Vec<Ball>> {
        let mut values = vec![scale * &self.s[0] - start];
        for m in 1..self.len {
            self.job.check()?;
            values.push(scale * &self.s[m] - c * &values[m - 1]);
        }
        Ok(values)
    }

    /// `σ_m(1/c) = c·Σ_i (−c)^i s_(m+1+i)`, for `|c| ≤ ½`. As `|S| ≤ 1` on the disk, `|s_m| ≤ 1` and `|σ_m| ≤ 1`.
    fn downwards(&self, c: &Ball, gain: f64) -> Result<Vec<Ball>> {
        let ahead = terms_ahead(gain, c.precision());
        let (mut value, mut values) = (Ball::around_zero(Mag::ONE, c.precision()), Vec::new());
        for m in (0..self.len + ahead).rev() {
            self.job.check()?;
            value = c * (&self.s[m + 1] - value);
            values.extend((m < self.len).then(|| value.clone()));
        }
        values.reverse();
        Ok(values)
    }

    /// `σ(1/c)`, given `S(−c)`.
    fn of_inverse(&self, c: &Ball, s_at: &Ball) -> Result<Vec<Ball>> {
        match gain(c) {
            Some(gain) => self.downwards(c, gain),
            None => self.upwards(&c.recip(), &Ball::from_int(1, 0), s_at),
        }
    }

    /// `S(−c)·σ(c)`, given `S(−c)`, whose inverse may be out of range.
    fn scaled(&self, c: &Ball, s_at: &Ball) -> Result<Vec<Ball>> {
        match gain(&c.recip()) {
            Some(gain) => Ok(self.downwards(&c.recip(), gain)?.iter().map(|value| value * s_at).collect()),
            None => self.upwards(c, s_at, &Ball::from_int(1, 0)),
        }
    }
}

/// `s_0, …, s_last`, by `(m+1)·s_(m+1) = (2m − τ)·s_m − (m−1)·s_(m−1)`.
fn coefficients(tau: &Rational, last: usize, precision: u32, job: &Job) -> Result<Vec<Ball>> {
    let precision = precision + (BITS_LOST_A_STEP * last as f64) as u32;
    let tau = Ball::from_rational(tau, precision);
    let first = (-&tau / 2).exp();
    let mut s = vec![first.clone(), -first * &tau];
    for m in 1..last {
        job.check()?;
        let (own, before) = (2 * m as i64 - &tau, Ball::from_int(m as i64 - 1, 0));
        let next = Ball::dot([(&own, &s[m], false), (&before, &s[m - 1], true)].into_iter(), precision);
        s.push(next / (m + 1) as i64);
    }
    Ok(s)
}

/// `S(−c)`. A value that is negligible even beside `e^(−τ)` is only bounded: it may be below MPFR's range.
fn s_at_minus(c: &Ball, one_plus_c: &Ball, tau: &Rational) -> Ball {
    let decay = (1 - c) / one_plus_c * tau / 2;
    let negligible = i64::from(c.precision()) + 2 * tau.to_f64() as i64;
    if decay.mid().is_sign_positive() && decay.abs_lower() > Mag::new(negligible as f64, 0) {
        return Ball::around_zero(Mag::pow2(-negligible), c.precision());
    }
    (-decay).exp()
}

impl Kernel {
    pub fn new(formula: &Laguerre, sizes: &Sizes, job: &Job) -> Result<Kernel> {
        let (len, precision, tau) = (sizes.indices + 1, sizes.series_precision(), formula.tau());
        let boundary = Boundary::of(&formula.rates(), precision);
        let s = coefficients(&tau, len + terms_ahead(least_gain(&boundary), precision) + 1, precision, job)?;
        let Boundary { a, b, one_plus_a, one_plus_b } = boundary;
        let sigma = Sigma { s: &s, len, job };
        let (at_a, at_b) = (s_at_minus(&a, &one_plus_a, &tau), s_at_minus(&b, &one_plus_b, &tau));
        let (inverse_a, inverse_b) = (sigma.of_inverse(&a, &at_a)?, sigma.of_inverse(&b, &at_b)?);

        let difference = |scale: &Ball, x: &[Ball], y: &[Ball], divisor: &Ball| {
            let factor = divisor.recip();
            job.map(len, 64, |m| Ok((scale * &x[m] - &y[m]) * &factor))
        };
        let (one, one_plus_r) = (Ball::from_int(1, 0), Ball::from_rational(&(formula.exit_ratio() + 1u32), precision));
        let border = difference(&at_b, &inverse_a, &sigma.scaled(&b, &at_b)?, &one_plus_r)?;
        let (first_row, phi) = if a.is_zero() && b.is_zero() {
            // The limit: G[0, n] = e_(n+1) + τ·e_n − e_(n−1), where e = (−τ, s_0² − 1, s_0·s_1, s_0·s_2, …) from −1 on.
            let mut e = vec![-Ball::from_rational(&tau, precision), &s[0] * &s[0] - 1];
            e.extend(job.map(len, 64, |m| Ok(&s[0] * &s[m + 1]))?);
            (job.map(len, 64, |n| Ok(&e[n + 2] + &e[n + 1] * &tau - &e[n]))?, s[1..=len].to_vec())
        } else {
            let twin = difference(&at_a, &inverse_b, &sigma.scaled(&a, &at_a)?, &one_plus_r)?;
            (difference(&one, &border, &twin, &(&a - &b))?, difference(&one, &inverse_a, &inverse_b, &(&a - &b))?)
        };
        let cut = |values: Vec<Ball>| values.iter().map(|x| x.with_precision(sizes.entry_precision())).collect();
        let mut kernel = Kernel { first_row: cut(first_row), border: cut(border), phi: cut(phi) };
        kernel.first_row[0] = Ball::zero();
        Ok(kernel)
    }

    pub fn is_finite(&self) -> bool {
        self.first_row.iter().chain(&self.border).chain(&self.phi).all(|x| x.radius().is_finite())
    }

    /// `G` with [`paired`] applied to both indices. At `q = 0` that is `G` itself.
    pub fn matrix(&self, q: &Ball, sizes: &Sizes, job: &Job) -> Result<PackedSkew> {
        let (size, precision, phi, one) = (sizes.indices, sizes.entry_precision(), &self.phi, Ball::from_int(1, 0));
        let (mut rows, mut top) = (Vec::with_capacity(size), self.first_row.clone());
        let q_squared = q * q;
        for start in (0..size).step_by(PANEL) {
            // `diagonals[d][k]` is G[start + k, start + k + d].
            let diagonals = job.map(size + 1 - start, 16, |d| {
                let mut diagonal = vec![top[d].clone()];
                for m in start..(start + PANEL).min(size - d) {
                    let (above, n) = (&diagonal[m - start], m + d);
                    let terms = [(above, &one, false), (&phi[m], &phi[n + 1], false), (&phi[m + 1], &phi[n], true)];
                    diagonal.push(if d == 0 { Ball::zero() } else { Ball::dot(terms.into_iter(), precision) });
                }
                Ok(diagonal)
            })?;
            let entry = |x: usize, z: usize| {
                let steps = |x: usize| if x.is_multiple_of(2) && !q.is_zero() { 0..2 } else { 0..1 };
                let terms = steps(x).flat_map(|i| steps(z).map(move |k| (x + 2 * i, z + 2 * k, i + k)));
                let factors = [&one, q, &q_squared];
                let terms = terms.map(|(m, n, power)| {
                    (&diagonals[m.abs_diff(n)][m.min(n) - start], factors[power], (m > n) != (power == 1))
                });
                if x == z { Ball::zero() } else { Ball::dot(terms, sizes.precision_at(x, z)) }
            };
            rows.extend(job.map(PANEL.min(size - start), 2, |k| {
                let x = start + k;
                let pack = |first: usize| {
                    let lanes: Vec<_> = (first..size.min(first + LANES)).map(|z| entry(x, z)).collect();
                    job.check().map(|()| Pack::new(&lanes, sizes.precision_at(x, first)))
                };
                (x - x % LANES..size).step_by(LANES).map(pack).collect::<Result<Vec<_>>>()
            })?);
            top = diagonals.into_iter().filter_map(|diagonal| diagonal.into_iter().nth(PANEL)).collect();
        }
        Ok(PackedSkew::new(rows, sizes.precision))
    }
}

/// `f_x` for odd `x` and `f_x − q·f_(x+2)` for even `x`: in this basis the dominoes do not overlap.
pub(super) fn paired(f: &[Ball], q: &Ball, x: usize) -> Ball {
    if x % 2 == 1 { f[x].clone() } else { &f[x] - q * &f[x + 2] }
}
