//! One sweep up the indices, which makes the Laguerre functions at a site and keeps those of the window.
//!
//! ```text
//! (m+s+1) ψ_(m+1) = (2m+s+1−t) ψ_m − m ψ_(m−1)          κ_m + c κ_(m+1) = ψ_m
//! λ_j = (j+s) w_j ψ_j          τ_j = λ_j − 2λ_(j−1) + λ_(j−2)          K_jj = K_(j−1,j−1) − τ_j ψ_(j−1)
//! ```
//!
//! The weights `w_m = (m+s−1)!/(m! e^(−t) tˢ)` are scaled so that `Σ w_m ψ_m² ≤ 1`. The sweep starts from
//! `ψ_(−1) = −K_00`, which makes the rule for `K` hold at 0 too.

use rug::Rational;

use super::Chance;
use super::bound::HeadSums;
use super::entry::Entry;
use super::origin::Origin;
use super::plan::Plan;
use super::tape::Tape;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::{Job, Result};

/// The terms of `ψ`, as a scale and a ratio. Radii that went through the recurrence itself would grow exponentially.
struct Laguerre {
    scale: Ball,
    /// `ψ_m` over the scale, unless that is exactly 1.
    now: Option<Ball>,
    before: Ball,
}

impl Laguerre {
    /// `ψ_(m+1)`.
    fn next(&mut self, m: i64, s: i64, t: &Ball) -> Ball {
        let (middle, now) = (2 * m + s + 1 - t, self.now.take());
        let next = (now.as_ref().map_or(middle.clone(), |now| &middle * now) - &self.before * m) / (m + s + 1);
        let value = &self.scale * &next;
        if next.abs_lower().is_zero() {
            (self.before, self.now) = (now.unwrap_or_else(Ball::one), Some(next));
        } else {
            (self.before, self.scale) = (now.map_or_else(|| next.recip(), |now| now / &next), value.clone());
        }
        value
    }
}

/// What is run upwards for one entry rate.
pub(super) struct Upward {
    /// `1/c`, unless `α = 1`.
    inverse: Option<Rational>,
    pub kappa: Tape,
    /// `E₀` for the cut at the first row of the window.
    pub first_sum: Option<Ball>,
    /// `Σ_(j<n) τ_j κ_j`, up to that row.
    pub against_tau: Option<Tape>,
}

impl Upward {
    fn new(entry: &Entry, origin: Origin, kept_from: i64) -> Result<Self> {
        Ok(Upward {
            inverse: (!entry.c.is_zero()).then(|| entry.c.clone().recip()),
            kappa: Tape::new(0, origin.kappa(&entry.rate)?, kept_from),
            first_sum: entry.sums_the_head.then(|| origin.first_sum(&entry.rate)).transpose()?,
            against_tau: entry.is_further_row.then(|| Tape::new(0, Ball::zero(), kept_from)),
        })
    }

    /// From `m` to `m + 1`. Only an index of the head comes with its `τ`.
    fn step(&mut self, m: i64, psi: &Ball, next_psi: &Ball, tau: Option<&Ball>) {
        let kappa = &self.kappa[m];
        let next = self.inverse.as_ref().map_or_else(|| next_psi.clone(), |inverse| (psi - kappa) * inverse);
        if let (Some(sum), Some(_)) = (&mut self.first_sum, tau) {
            *sum -= psi * (&next - kappa);
        }
        if let (Some(sums), Some(tau)) = (&mut self.against_tau, tau) {
            sums.push(&sums[m] + tau * kappa);
        }
        self.kappa.push(next);
    }
}

/// The sequences at one site, from the index before the plan's lowest on.
pub(super) struct Sequences<'a> {
    pub plan: &'a Plan,
    pub job: &'a Job,
    /// `P(Poisson(t) ≥ s) = 1 − K_00`, to its own bits.
    pub reached: Ball,
    /// At least `‖χ‖ ≤ √(w₀ K_00)`.
    pub chi_norm: Mag,
    /// Up to the plan's horizon.
    pub psi: Tape,
    /// These four go up to the end of the window.
    lambda: Tape,
    pub tau: Tape,
    pub diagonal: Tape,
    pub weight: Tape,
    /// `σ_(j+1) = σ_(j−1) + τ_j`, up to the start of the window, if there is a further row.
    pub sigma: Tape,
    /// For each cut up to the start of the window.
    pub heads: Tape<HeadSums>,
    /// For each of the plan's entries.
    pub upward: Vec<Option<Upward>>,
}

impl<'a> Sequences<'a> {
    pub fn new(plan: &'a Plan, job: &'a Job) -> Result<Self> {
        let &Plan { s, first, last, precision, .. } = plan;
        let (origin, kept_from) = (Origin { t: &plan.t, s, precision, job }, plan.lowest - 1);
        let (t, Chance { reached, missed }) = (Ball::from_rational(&plan.t, precision), origin.poisson_chance(s)?);
        let mut laguerre = Laguerre { scale: origin.poisson_weight(s), now: None, before: Ball::zero() };
        let from_zero = || Tape::new(-1, Ball::zero(), kept_from);
        let (mut lambda, mut tau, mut diagonal, mut sigma) = (from_zero(), from_zero(), from_zero(), from_zero());
        let mut psi = Tape::new(-1, -missed, kept_from);
        let mut weight = Tape::new(0, (&laguerre.scale * s).recip(), kept_from);
        let chi_norm = (&weight[0] * &psi[-1]).abs_upper().sqrt();
        let mut heads = Tape::new(0, HeadSums::NONE, kept_from);
        let upward = |entry: &Entry| entry.runs_upwards.then(|| Upward::new(entry, origin, kept_from)).transpose();
        let mut upward = plan.entries.iter().map(upward).collect::<Result<Vec<_>>>()?;
        let needs_sigma = plan.entries.iter().any(|entry| entry.is_further_row);

        // ψ_m, λ_(m−1) − λ_(m−2) and σ_m.
        let (mut now, mut difference, mut next_sigma) = (laguerre.scale.clone(), Ball::zero(), Ball::zero());
        for m in 0..=plan.horizon() {
            job.check()?;
            if m <= last {
                let scaled_weight = &weight[m] * (m + s);
                let next_lambda = &scaled_weight * &now;
                let next_difference = &next_lambda - &lambda[m - 1];
                tau.push(&next_difference - &difference);
                diagonal.push(&diagonal[m - 1] - &tau[m] * &psi[m - 1]);
                if m < first {
                    heads.push(heads[m].next(plan, m, &diagonal[m], &tau[m], &weight[m]));
                }
                if m <= first && needs_sigma {
                    let after = &sigma[m - 1] + &tau[m];
                    sigma.push(std::mem::replace(&mut next_sigma, after));
                }
                lambda.push(next_lambda);
                weight.push(scaled_weight / (m + 1));
                difference = next_difference;
            }
            let next = laguerre.next(m, s, &t);
            for upward in upward.iter_mut().flatten() {
                upward.step(m, &now, &next, (m < first).then(|| &tau[m]));
            }
            psi.push(std::mem::replace(&mut now, next));
        }
        Ok(Sequences { plan, job, reached, chi_norm, psi, lambda, tau, diagonal, weight, sigma, heads, upward })
    }

    /// `K_(j,m)` for two different indices of the window, by Laguerre's differential equation.
    pub fn kernel(&self, j: i64, m: i64) -> Ball {
        let lambda = &self.lambda;
        (&lambda[j] * &lambda[m - 1] - &lambda[j - 1] * &lambda[m]) / (&self.weight[m] * (j - m))
    }

    /// `λ_j` and `λ_(j−1)` over `√w_j`, at a low precision.
    pub fn normalized(&self, j: i64) -> [Ball; 2] {
        let scale = self.weight[j].with_precision(64).sqrt().recip();
        [j, j - 1].map(|index| self.lambda[index].with_precision(64) * &scale)
    }

    /// At least `1/√w_m`, for any index that is kept or lies past the window.
    pub fn inverse_root_weight(&self, m: i64) -> Mag {
        let known = m.min(self.plan.last);
        let inverse = Mag::ONE / self.weight[known].abs_lower();
        (known..m).fold(inverse, |inverse, j| inverse * self.plan.weight_ratio(j)).sqrt()
    }
}
