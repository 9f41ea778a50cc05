//! The questions that a law of the count answers.

use super::series::{Series, absolute};
use super::{density, kept};
use crate::ball::{Ball, Enclosure, Mag};
use crate::law::{Depths, Draft};
use crate::method::{Offer, Request};
use crate::precision::{Effort, Estimate, Goal};
use crate::question::{Question, Variable};
use crate::{Job, Process, Result, settled};

/// A guess at a rarity is raised by this factor, and then by so many bits, since a second attempt costs more.
const RARITY_MARGIN: (f64, f64) = (1.15, 16.0);
/// A law is made deep enough for a table at once only if that takes no more machine operations than this.
const QUICK_OPERATIONS: f64 = 2e8;

/// Why a law of the count does not answer a question.
pub(crate) fn obstacle(process: &Process, question: &Question) -> Option<&'static str> {
    let has_boundary = process.rates.alpha > 0 || process.rates.gamma > 0;
    match question {
        Question::Law { variable: Variable::COUNT, depths: Depths { below: None, .. } } => {
            Some("has absolute errors, and so gives no whole left tail at once")
        }
        Question::Law { variable: Variable::COUNT, .. } | Question::Between { variable: Variable::COUNT, .. } => None,
        Question::Transition(sites) if sites.is_empty() => None,
        _ => match question.single_states().as_deref() {
            // Every site that was asked about is sure.
            Some([]) => None,
            Some([(1, _)]) if has_boundary => None,
            _ => Some("gives only the law of the number of particles, and the density at site 1"),
        },
    }
}

/// The offer of a series for a question without an [`obstacle`].
pub(crate) fn offer(series: &'static Series, request: &Request, job: &Job) -> Result<Offer> {
    match request.question {
        Question::Law { depths, .. } => law(series, request.clone(), depths, job),
        Question::Between { low, high, .. } => between(series, request, [low, high], job),
        Question::Transition(_) => between(series, request, [None, Some(0)], job),
        _ => density::offer(series, request, job),
    }
}

fn law(series: &'static Series, Request { process, bits, .. }: Request, depths: Depths, job: &Job) -> Result<Offer> {
    let operations = series.operations(&process, bits, depths, job)?;
    let deeper = Depths::both(2 * bits);
    let most = (series.price_of_a_table * operations).min(QUICK_OPERATIONS);
    Ok(Offer::new(operations, move |job| {
        let may_deepen = depths.deepest() < deeper.deepest() && operations < most;
        let deepens = may_deepen && series.operations(&process, bits, deeper, job).is_ok_and(|needed| needed <= most);
        series.window(&process, bits, if deepens { deeper } else { depths }, job)
    }))
}

/// `P(low ≤ N ≤ high)` from one attempt, with its error put down to its cause.
fn estimate(Draft { window, truncation_error }: &Draft, [low, high]: [Option<i64>; 2], effort: Effort) -> Estimate {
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
fn between(series: &'static Series, request: &Request, [low, high]: [Option<i64>; 2], job: &Job) -> Result<Offer> {
    let (process, bits) = (&request.process, request.bits);
    if process.starts_empty() && process.rates.gamma == 0 && high == Some(0) {
        // Without exits the series of P(N = 0) ends at once: it is I₀ − I₁ = e^(−αt).
        return Ok(settled::no_entry(process, bits));
    }
    let rarity = RARITY_MARGIN.0 * (series.rarity)(process, low, high) + RARITY_MARGIN.1;
    let goal = Goal::relative(bits).first_truncation(f64::from(bits) + rarity);
    let last = high.or(low.map(|low| low - 1)).expect("a range with no end is settled");
    let (_, first) = kept::plan(series, process, last, absolute(goal.first_effort(), bits), job)?;
    Ok(request.refining(goal, first.operations, move |request, effort, job| {
        let plan = kept::plan(series, &request.process, last, absolute(effort, bits), job)?;
        Ok(estimate(&*kept::law(plan, job)?, [low, high], effort))
    }))
}
