//! The closed equations of the symmetric process, `q = 1`. docs/theory/master-symmetric.md has their proofs.
//!
//! The law of the free `walk` gives the `density` by images. It also gives the coefficients of the series that solves
//! the `stirring` equations for several sites, from which come the `correlations`.

mod correlations;
mod density;
mod stirring;
mod walk;

pub(super) use correlations::Plan;
pub(super) use density::densities;

use super::depths;
use crate::ball::Enclosure;
use crate::method::{Offer, Request};
use crate::precision::{Estimate, Goal};
use crate::question::Question;
use crate::{Job, Result};

/// `−log₂` of a number that nothing makes small, and some bits to spare. They cost little here.
const TYPICAL_DEPTH: f64 = 12.0;

/// The offer for the probability of each of these states by itself.
fn single_sites(request: &Request, states: Vec<(u32, bool)>, job: &Job) -> Result<Offer> {
    let goal = Goal::relative(request.bits);
    let sites: Vec<_> = states.iter().map(|&(site, _)| site).collect();
    let (_, size) = density::size(&request.process, &sites, goal.first_effort().working(0.0, job)?, job)?;
    Ok(request.refining(goal, size.operations, move |Request { process, .. }, effort, job| {
        let found = densities(process, &sites, effort.working(0.0, job)?, job)?.into_iter().zip(&states);
        Ok(found.map(|(density, &(_, is_full))| if is_full { density } else { 1 - density }).collect::<Vec<_>>())
    }))
}

fn several_sites(request: &Request, job: &Job) -> Result<Offer> {
    let Request { process, question, bits } = request;
    let goal = Goal::relative(*bits).first_truncation(f64::from(*bits) + depths::of(process, question) + TYPICAL_DEPTH);
    let size = Plan::new(process, question, goal.first_effort().truncation).size(job)?;
    Ok(request.refining(goal, size.operations, |Request { process, question, .. }, effort, job| {
        effort.working(f64::from(effort.truncation) - f64::from(effort.bits), job)?;
        let value = Plan::new(process, question, effort.truncation).value(job)?;
        // The roundings follow the truncation too, so that is what the whole radius tells of.
        Ok(Estimate::within(vec![value.midpoint()], value.radius()))
    }))
}

/// The offer for a question that closed equations answer.
pub(super) fn offer(request: &Request, job: &Job) -> Option<Result<Offer>> {
    let Request { process, question, .. } = request;
    let is_covariance = matches!(question, Question::HeightCovariance { .. } | Question::HeightVariance(_));
    let is_closed = matches!(question, Question::Occupation(_)) || (is_covariance && process.is_finite());
    match question.single_states() {
        _ if process.rates.q != 1 => None,
        Some(states) => Some(single_sites(request, states, job)),
        None => is_closed.then(|| several_sites(request, job)),
    }
}
