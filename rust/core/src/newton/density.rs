//! The density at site 1, from the mean count at two times.
//!
//! The density `ρ₁` obeys `d/dt E N = α − (α+γ)·ρ₁`, so a central difference of step `h` gives its mean over
//! `[t − h, t + h]`. The first `m` sites change at a rate of at most `ϑ_m = max(α, γ) + m·max(1, q)`. Hence
//! `|ρ₁″| ≤ 2ϑ₁ϑ₂`, and that mean is within `ϑ₁ϑ₂h²/3` of `ρ₁(t)`.

use rug::Rational;

use super::series::{Series, operations, window};
use crate::ball::{Ball, Enclosure, Mag};
use crate::law::{Depths, Extent};
use crate::precision::{Estimate, Goal, refine};
use crate::question::Variable;
use crate::rough::log2;
use crate::{Job, Process, Rates, Result};

/// The question whether site 1 is in this state, for `t > 0` and `α + γ > 0`.
pub(super) struct FirstSite {
    pub process: Process,
    pub is_occupied: bool,
    pub bits: u32,
}

/// A central difference whose error is about `2^(−truncation)`.
struct Difference {
    step: Rational,
    error: Mag,
    /// Those of the two laws. As their bits they make every error absolute.
    depth: u32,
}

impl FirstSite {
    fn at(&self, shift: Rational) -> Process {
        Process { t: shift + &self.process.t, ..self.process.clone() }
    }

    fn difference(&self, truncation: u32) -> Difference {
        let Rates { alpha, q, gamma } = &self.process.rates;
        let rate = |sites: u32| q.clone().max(1.into()) * sites + alpha.max(gamma);
        let curvature = rate(1) * rate(2) / 3u32;
        let step_bits = ((f64::from(truncation) + log2(&curvature)) / 2.0).max(1.0 - log2(&self.process.t)).ceil();
        let step = Rational::from(1) >> step_bits as u32;
        let error = Ball::from_rational(&(curvature * &step * &step), 64).abs_upper();
        let mean_bits = (f64::from(truncation) + step_bits - log2(&(alpha.clone() + gamma))).max(1.0);
        let depth = Extent::of(&self.process, Variable::COUNT).depth_for_moment(1, mean_bits as u32);
        Difference { step, error, depth }
    }

    pub fn operations<S: Series>(&self, job: &Job) -> Result<f64> {
        let Difference { step, depth, .. } = self.difference(Goal::relative(self.bits).first_effort().truncation);
        Ok(2.0 * operations::<S>(&self.at(step), depth, Depths::both(depth), job)?)
    }

    pub fn probability<S: Series>(&self, job: &Job) -> Result<Ball> {
        let Rates { alpha, gamma, .. } = &self.process.rates;
        let found = refine(Goal::relative(self.bits), job, |effort| {
            let Difference { step, error, depth } = self.difference(effort.truncation);
            let mean = |process: Process| -> Result<Ball> {
                let law = window::<S>(&process, depth, Depths::both(depth), job)?;
                Ok(law.cumulants(&Extent::of(&process, Variable::COUNT), 1, job)?.remove(0))
            };
            let flow = (mean(self.at(step.clone()))? - mean(self.at(-step.clone()))?) / &step / 2;
            let value = if self.is_occupied { alpha - flow } else { gamma + flow } / &(alpha.clone() + gamma);
            Ok(Estimate::within(vec![value.midpoint()], value.radius().plus(error)))
        })?;
        Ok(found.enclosures().remove(0))
    }
}
