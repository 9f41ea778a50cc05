//! The sequence `κ` in the window, and the sums over all later indices that the elimination starts from:
//!
//! ```text
//! Δ_k = Σ_(m≥N) ψ_m (ψ_(m+k+1) − ψ_(m+k))          E_k = Σ_(m≥N) ψ_m (κ_(m+k+1) − κ_(m+k))
//! (k+s) Δ_k = (k−s) Δ_(k−1) + N ψ_(N−1) ψ_(N+k) − (N+s) ψ_N ψ_(N+k−1)          E_k + c E_(k+1) = Δ_k
//! ```
//!
//! `κ` and `E` run upwards from the index 0, or downwards from a ball around 0 that Cauchy's inequality gives. Both
//! ways are always valid, and the plan says which of them lose few bits.

use rug::Rational;

use super::bound::{kappa_norm, omega_norm};
use super::sequences::Sequences;
use crate::ball::{Ball, Enclosure, Mag};
use crate::{Job, Result};

/// For one entry rate, `κ_(N+k)` and `E_k` for `k = 0..=W`.
pub(super) struct Sums {
    pub kappa: Vec<Ball>,
    pub e: Vec<Ball>,
    /// At least `‖ω‖` for the cut at `N`.
    pub norm: Mag,
}

/// The solution of `v_k + c v_(k+1) = sources[k]` whose term after the last source is at most `end` in modulus.
fn downwards(sources: &[Ball], c: &Rational, end: Mag, job: &Job) -> Result<Vec<Ball>> {
    let mut terms = vec![Ball::around_zero(end, 0)];
    for (done, source) in sources.iter().rev().enumerate() {
        job.check()?;
        terms.push(source - &terms[done] * c);
    }
    terms.reverse();
    Ok(terms)
}

/// Term by term, the tighter of the enclosures that there are.
fn tighter(one: Option<Vec<Ball>>, other: Option<Vec<Ball>>) -> Vec<Ball> {
    match (one, other) {
        (Some(one), Some(other)) => one.into_iter().zip(other).map(|(a, b)| super::tighter(a, b)).collect(),
        (one, other) => one.or(other).expect("a plan runs each sequence in at least one direction"),
    }
}

impl Sequences<'_> {
    /// `E₀`: the whole sum less the head, or else the sum itself as far as the horizon.
    fn first_sum(&self, entry: usize, kappa: &[Ball]) -> Result<Ball> {
        if let Some(sum) = self.upward[entry].as_ref().and_then(|upward| upward.first_sum.clone()) {
            return Ok(sum);
        }
        let (plan, own, mut sum) = (self.plan, &self.plan.entries[entry], Ball::around_zero(Mag::ZERO, 0));
        for (psi, pair) in self.psi.run(plan.first..=own.horizon - 1).iter().zip(kappa.windows(2)) {
            self.job.check()?;
            sum += psi * (&pair[1] - &pair[0]);
        }
        let norm = kappa_norm(self, own, plan.last, &kappa[(plan.last - plan.first) as usize], Mag::ZERO);
        Ok(sum.widened((norm * self.inverse_root_weight(own.horizon).pow(2)).shifted(1)))
    }

    /// The sums at the rate 1, which are `ψ` and `Δ`. They go as far as the other rates need them.
    pub fn unit_sums(&self) -> Result<Sums> {
        let (first, s, psi) = (self.plan.first, self.plan.s, &self.psi);
        let end = self.plan.entries.iter().filter_map(|entry| entry.back).fold(self.plan.last, i64::max);
        let mut delta = vec![self.first_sum(0, psi.run(first..=self.plan.horizon()))?];
        let (from_before, from_first) = (&psi[first - 1] * first, &psi[first] * (first + s));
        for k in 1..=end - first {
            self.job.check()?;
            let source = &from_before * &psi[first + k] - &from_first * &psi[first + k - 1];
            delta.push((&delta[k as usize - 1] * (k - s) + source) / (k + s));
        }
        Ok(Sums { kappa: psi.run(first..=self.plan.last).to_vec(), e: delta, norm: Mag::ZERO })
    }

    /// The sums of one of the plan's entries.
    pub fn sums(&self, entry: usize, unit: &Sums) -> Result<Sums> {
        let (first, own, delta) = (self.plan.first, &self.plan.entries[entry], &unit.e);
        let size = (self.plan.last - first) as usize;
        if own.c.is_zero() {
            return Ok(Sums { kappa: unit.kappa.clone(), e: delta[..=size].to_vec(), norm: Mag::ZERO });
        }
        let upwards = self.upward[entry].as_ref().map(|upward| upward.kappa.run(first..=own.horizon).to_vec());
        let from_the_horizon = |_| {
            let end = own.norm * self.inverse_root_weight(own.horizon);
            downwards(self.psi.run(first..=own.horizon - 1), &own.c, end, self.job)
        };
        let mut kappa = tighter(upwards, own.back.map(from_the_horizon).transpose()?);
        let from_above = |back: i64| {
            let scale = self.inverse_root_weight(first) * self.inverse_root_weight(back);
            downwards(&delta[..(back - first) as usize], &own.c, (own.norm * scale).shifted(1), self.job)
        };
        let from_below = || -> Result<_> {
            let (mut e, inverse) = (vec![self.first_sum(entry, &kappa)?], own.c.clone().recip());
            (0..size).for_each(|k| e.push((&delta[k] - &e[k]) * &inverse));
            Ok(e)
        };
        let mut e = tighter(own.back.map(from_above).transpose()?, own.needs_first_sum.then(from_below).transpose()?);
        kappa.truncate(size + 1);
        e.truncate(size + 1);
        Ok(Sums { norm: omega_norm(self, own, first, &kappa[0]), kappa, e })
    }
}
