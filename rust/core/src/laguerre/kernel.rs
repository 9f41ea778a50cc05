//! The skew matrix `G` and its border `β`, in closed form.
//!
//! With `S(w) = exp(−(τ/2)(1+w)/(1−w)) = Σ s_m w^m`, `σ_0(c) = s_0 − 1/S(−c)` and `σ_m(c) = s_m − c·σ_(m−1)(c)`:
//!
//! ```text
//! β = S(−b)(σ(1/a) − σ(b))/(1+r)      β′ = S(−a)(σ(1/b) − σ(a))/(1+r)      φ = (σ(1/a) − σ(1/b))/(a−b)
//! G[0, n] = (β_n − β′_n)/(a−b)         G[m+1, n+1] = G[m, n] + φ_m φ_(n+1) − φ_(m+1) φ_n
//! ```

use rug::Rational;

use super::sizes::{Sizes, gain, least_gain};
use super::skew::PackedSkew;
use crate::Process;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::newton::{BITS_LOST_A_STEP, Boundary, laguerre_functions};
use crate::pack::{LANES, Pack};

/// What determines `G` and `β` on the indices `0..=size`.
pub(super) struct Kernel {
    pub first_row: Vec<Ball>,
    pub border: Vec<Ball>,
    phi: Vec<Ball>,
}

/// The first `len` terms of `scale·σ(c)`, given `start = scale/S(−c)`. Either `c` or its inverse may be 0.
fn sigma(s: &[Ball], len: usize, [c, inverse]: [&Ball; 2], [scale, start]: [&Ball; 2], job: &Job) -> Result<Vec<Ball>> {
    let mut values = Vec::with_capacity(len);
    if gain(inverse).is_some() {
        // σ_m(c) = Σ_i (−c)^(−i) s_(m+1+i)/c. As |S| ≤ 1 on the disk, |s_m| ≤ 1, and so |σ_m| ≤ 1 for |c| ≥ 2.
        let mut value = Ball::around_zero(Mag::ONE, 0);
        for m in (0..s.len() - 1).rev() {
            job.check()?;
            value = inverse * (&s[m + 1] - value);
            values.extend((m < len).then(|| scale * &value));
        }
        values.reverse();
    } else {
        for m in 0..len {
            job.check()?;
            values.push(scale * &s[m] - if m == 0 { start.clone() } else { c * &values[m - 1] });
        }
    }
    Ok(values)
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
    pub fn new(Process { rates, t, .. }: &Process, sizes: &Sizes, job: &Job) -> Result<Kernel> {
        let (len, precision, tau) = (sizes.indices + 1, sizes.series_precision(), (1u32 - rates.q.clone()) * t);
        let (boundary, one) = (Boundary::of(rates, precision), Ball::one());
        let terms = len + (f64::from(precision) / least_gain(&boundary)) as usize + 3;
        let s = laguerre_functions(&tau, precision + (BITS_LOST_A_STEP * terms as f64) as u32).take(terms);
        let s = s.map(|term| job.check().map(|()| term)).collect::<Result<Vec<_>>>()?;
        let Boundary { a, b, one_plus_a, one_plus_b } = boundary;
        let (at_a, at_b) = (s_at_minus(&a, &one_plus_a, &tau), s_at_minus(&b, &one_plus_b, &tau));
        // σ(1/c) and S(−c)·σ(c). The inverse of S(−c) may be out of range.
        let of_inverse = |c: &Ball, s_at: &Ball| sigma(&s, len, [&c.recip(), c], [&one, s_at], job);
        let scaled = |c: &Ball, s_at: &Ball| sigma(&s, len, [c, &c.recip()], [s_at, &one], job);
        let (inverse_a, inverse_b) = (of_inverse(&a, &at_a)?, of_inverse(&b, &at_b)?);

        let difference = |scale: &Ball, x: &[Ball], y: &[Ball], divisor: &Ball| {
            let factor = divisor.recip();
            job.map(len, 64, |m| Ok((scale * &x[m] - &y[m]) * &factor))
        };
        let one_plus_r = Ball::from_rational(&(rates.gamma.clone() / &rates.alpha + 1u32), precision);
        let border = difference(&at_b, &inverse_a, &scaled(&b, &at_b)?, &one_plus_r)?;
        let (first_row, phi) = if a.is_zero() && b.is_zero() {
            // The limit: G[0, n] = e_(n+1) + τ·e_n − e_(n−1), where e = (−τ, s_0² − 1, s_0·s_1, s_0·s_2, …) from −1 on.
            let mut e = vec![-Ball::from_rational(&tau, precision), &s[0] * &s[0] - 1];
            e.extend(job.map(len, 64, |m| Ok(&s[0] * &s[m + 1]))?);
            (job.map(len, 64, |n| Ok(&e[n + 2] + &e[n + 1] * &tau - &e[n]))?, s[1..=len].to_vec())
        } else {
            let twin = difference(&at_a, &inverse_b, &scaled(&a, &at_a)?, &one_plus_r)?;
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

    /// `G[m, n]`, in as many steps as the lesser index.
    fn entry(&self, m: usize, n: usize) -> Ball {
        match (m, n) {
            (0, _) => self.first_row[n].clone(),
            (_, 0) => -&self.first_row[m],
            _ => self.entry(m - 1, n - 1) + &self.phi[m - 1] * &self.phi[n] - &self.phi[m] * &self.phi[n - 1],
        }
    }

    /// `H`, which is `G` with [`paired`] applied to both indices. At `q = 0` that is `G` itself.
    ///
    /// Two steps of the rule for `G` add `u_m w_n − w_m u_n`, where `u_m = φ_(m+1)` and `w_m = φ_(m+2) − φ_m`. Pairing
    /// commutes with a shift by 2, so `H` obeys the same rule with `u` and `w` paired.
    pub fn matrix(&self, q: &Ball, sizes: &Sizes, job: &Job) -> Result<PackedSkew> {
        let (size, precision, phi, one) = (sizes.indices, sizes.entry_precision(), &self.phi, Ball::one());
        let u = job.map(size - 2, 64, |x| Ok(paired(|m| phi[m + 1].clone(), q, x)))?;
        let w = job.map(size - 2, 64, |x| Ok(paired(|m| &phi[m + 2] - &phi[m], q, x)))?;
        let (mut rows, mut latest) = (Vec::with_capacity(size), [Vec::new(), Vec::new()]);
        for x in 0..size {
            // The pack of the diagonal also has a few entries to its left.
            let entry = |z: usize| match (x.checked_sub(2), z.checked_sub(2)) {
                _ if z == x || z + LANES <= x => Ball::zero(),
                (Some(m), Some(n)) => {
                    let terms = [(&latest[x % 2][n], &one, false), (&u[m], &w[n], false), (&w[m], &u[n], true)];
                    Ball::dot(terms.into_iter(), precision)
                }
                _ => paired(|m| paired(|n| self.entry(m, n), q, z), q, x),
            };
            let row = job.map(size, 64, |z| Ok(entry(z)))?;
            let pack = |z: usize| Pack::new(&row[z..size.min(z + LANES)], sizes.precision_at(x, z));
            rows.push(job.map(size.div_ceil(LANES) - x / LANES, 16, |k| Ok(pack(LANES * (x / LANES + k))))?);
            latest[x % 2] = row;
        }
        Ok(PackedSkew { rows, precision: sizes.precision })
    }
}

/// `f_x` for odd `x` and `f_x − q·f_(x+2)` for even `x`: in this basis the dominoes do not overlap.
pub(super) fn paired(f: impl Fn(usize) -> Ball, q: &Ball, x: usize) -> Ball {
    if x % 2 == 1 { f(x) } else { f(x) - q * f(x + 2) }
}
