//! The questions that a law of the count answers.

use super::density::FirstSite;
use super::kept::Shared;
use super::series::{Series, absolute, operations, window};
use crate::ball::{Ball, Enclosure, Mag};
use crate::law::{Depths, Draft};
use crate::method::{Offer, Request};
use crate::precision::{Effort, Estimate, Goal, refine};
use crate::question::{Question, Variable};
use crate::{Job, Process, Result, settled};

/// A guess at a rarity is raised by this factor, and then by so many bits, since a second attempt costs more.
const RARITY_MARGIN: (f64, f64) = (1.15, 16.0);

/// Why a law of the count does not answer a question.
pub(crate) fn obstacle(process: &Process, question: &Question) -> Option<&'static str> {
    let has_boundary = process.rates.alpha > 0 || process.rates.gamma > 0;
    match question {
        Question::Law { variable: Variable::COUNT, depths: Depths { below: None, .. } } => {
            Some("has absolute errors, and so gives no whole left tail at once")
        }
        Question::Law { variable: Variable::COUNT, .. } | Question::Between { variable: Variable::COUNT, .. } => None,
        Question::Transition(sites) if sites.is_empty() => None,
        Question::Density { sites, count: None } if has_boundary && *sites == [1] => None,
        Question::Occupation(states) if has_boundary && matches!(states[..], [(1, _)]) => None,
        _ => Some("gives only the law of the number of particles, and the density at site 1"),
    }
}

/// The offer of a series for a question without an [`obstacle`].
pub(crate) fn offer<S: Series>(request: &Request, job: &Job) -> Result<Offer> {
    let (process, bits) = (request.process.clone(), request.bits);
    match request.question {
        Question::Law { depths, .. } => {
            let operations = operations::<S>(&process, bits, depths, job)?;
            Ok(Offer::new(operations, move |job| window::<S>(&process, bits, depths, job)))
        }
        Question::Between { low, high, .. } => between::<S>(process, (low, high), bits, job),
        Question::Transition(_) => between::<S>(process, (None, Some(0)), bits, job),
        Question::Occupation(ref states) => {
            let site = FirstSite { process, is_occupied: states[0].1, bits };
            Ok(Offer::new(site.operations::<S>(job)?, move |job| site.probability::<S>(job)))
        }
        _ => {
            let site = FirstSite { process, is_occupied: true, bits };
            Ok(Offer::new(site.operations::<S>(job)?, move |job| Ok(vec![site.probability::<S>(job)?])))
        }
    }
}

/// `P(low ≤ N ≤ high)` from one attempt, with its error put down to its cause.
fn estimate(
    Draft { window, truncation_error }: &Draft,
    low: Option<i64>,
    high: Option<i64>,
    effort: Effort,
) -> Estimate {
    let value = match (low, high) {
        (Some(low), None) => 1 - window.between(None, Some(low - 1)),
        _ => window.between(low, high),
    };
    let widest = window.weights.0.iter().map(Ball::radius).fold(Mag::ZERO, Mag::max);
    let are_roundings_at_fault = widest > truncation_error.max(Mag::pow2(-i64::from(effort.truncation))).shifted(2);
    if are_roundings_at_fault {
        return Estimate::new(vec![value], Mag::ZERO);
    }
    Estimate::within(vec![value.midpoint()], value.radius())
}

/// A tiny probability is the law to as many more bits.
fn between<S: Series>(
    process: Process,
    (low, high): (Option<i64>, Option<i64>),
    bits: u32,
    job: &Job,
) -> Result<Offer> {
    if process.starts_empty() && process.rates.gamma == 0 && high == Some(0) {
        // Without exits the series of P(N = 0) ends at once: it is I₀ − I₁ = e^(−αt).
        return Ok(settled::no_entry(&process, bits));
    }
    let rarity = RARITY_MARGIN.0 * S::rarity(&process, low, high) + RARITY_MARGIN.1;
    let goal = Goal::relative(bits).first_truncation(f64::from(bits) + rarity);
    let last = high.or(low.map(|low| low - 1)).expect("a range with no end is settled");
    let plan = move |effort: Effort, job: &Job| Shared::<S>::plan(&process, last, absolute(effort, bits), job);
    Ok(Offer::new(plan(goal.first_effort(), job)?.series.operations(), move |job| {
        let found = refine(goal, job, |effort| Ok(estimate(&*plan(effort, job)?.evaluate(job)?, low, high, effort)))?;
        Ok(found.enclosures().remove(0))
    }))
}
