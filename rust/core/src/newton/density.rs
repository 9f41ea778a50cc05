//! The density at site 1, from the mean count at two times.
//!
//! The density `ρ₁` obeys `d/dt E N = α − (α+γ)·ρ₁`, so a central difference of step `h` gives its mean over
//! `[t − h, t + h]`. The first `m` sites change at a rate of at most `ϑ_m = max(α, γ) + m·max(1, q)`. Hence
//! `|ρ₁″| ≤ 2ϑ₁ϑ₂`, and that mean is within `ϑ₁ϑ₂h²/3` of `ρ₁(t)`.

use rug::Rational;

use super::series::Series;
use crate::ball::{Ball, Enclosure, Mag};
use crate::law::{Depths, Extent};
use crate::method::{Offer, Request};
use crate::precision::{Estimate, Goal};
use crate::question::Variable;
use crate::rough::log2;
use crate::{Job, Process, Rates, Result};

/// A central difference whose error is about `2^(−truncation)`.
struct Difference {
    step: Rational,
    error: Mag,
    /// Those of the two laws. As their bits they make every error absolute.
    depth: u32,
}

impl Difference {
    fn new(process: &Process, truncation: u32) -> Difference {
        let Rates { alpha, q, gamma } = &process.rates;
        let rate = |sites: u32| q.clone().max(1.into()) * sites + alpha.max(gamma);
        let curvature = rate(1) * rate(2) / 3u32;
        let step_bits = ((f64::from(truncation) + log2(&curvature)) / 2.0).max(1.0 - log2(&process.t)).ceil();
        let step = Rational::from(1) >> step_bits as u32;
        let error = Ball::from_rational(&(curvature * &step * &step), 64).abs_upper();
        let mean_bits = (f64::from(truncation) + step_bits - log2(&(alpha.clone() + gamma))).max(1.0);
        let depth = Extent::of(process, Variable::COUNT).depth_for_moment(1, mean_bits as u32);
        Difference { step, error, depth }
    }
}

/// The offer for the state of site 1, for `t > 0` and `α + γ > 0`.
pub(super) fn offer(series: &'static Series, request: &Request, job: &Job) -> Result<Offer> {
    let later = |process: &Process, shift: Rational| Process { t: shift + &process.t, ..process.clone() };
    let (goal, is_occupied) = (Goal::relative(request.bits), request.question.single_states() == Some(vec![(1, true)]));
    let Difference { step, depth, .. } = Difference::new(&request.process, goal.first_effort().truncation);
    let operations = 2.0 * series.operations(&later(&request.process, step), depth, Depths::both(depth), job)?;
    Ok(request.refining(goal, operations, move |Request { process, .. }, effort, job| {
        let Difference { step, error, depth } = Difference::new(process, effort.truncation);
        let mean = |process: Process| -> Result<Ball> {
            let law = series.window(&process, depth, Depths::both(depth), job)?;
            Ok(law.cumulants(&Extent::of(&process, Variable::COUNT), 1, job)?.remove(0))
        };
        let flow = (mean(later(process, step.clone()))? - mean(later(process, -step.clone()))?) / &step / 2;
        let Rates { alpha, gamma, .. } = &process.rates;
        let value = if is_occupied { alpha - flow } else { gamma + flow } / (alpha.clone() + gamma);
        Ok(Estimate::within(vec![value.midpoint()], value.radius() + error))
    }))
}
