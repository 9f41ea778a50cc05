//! What needs no method: events that are sure or impossible, which no ball could prove, and the time 0.

use rug::Rational;

use crate::ball::{Ball, Mag, ball_bytes, product_cost};
use crate::law::{Extent, Window, binomial, stored_bits};
use crate::method::{Answer, Offer, Request};
use crate::precision::{Goal, below_the_floor, refine};
use crate::question::{Question, Variable};
use crate::{Job, Process, Result};

/// How a method plans what is left to it.
type Plan = fn(&Request, &Job) -> Result<Offer>;

fn exactly(value: impl Into<Rational>, bits: u32) -> Ball {
    Ball::from_rational(&value.into(), stored_bits(bits))
}

fn at_once(answer: impl Into<Answer> + Send + 'static) -> Result<Offer> {
    Ok(Offer::new(0.0, |_| Ok(answer)))
}

/// The offer of `e^(−αt)`. Without exits, that is the probability that the empty line stays empty.
pub(crate) fn no_entry(process: &Process, bits: u32) -> Offer {
    let process = process.clone();
    Offer::new(0.0, move |job| {
        refine(Goal::relative(bits), job, |effort| Ok(process.no_entry(effort.working(0.0, job)?)))
    })
}

/// The offer for a valid request. The method is asked only for what is not settled.
pub(crate) fn offer(request: Request, job: &Job, plan: Plan) -> Result<Offer> {
    let (process, bits) = (&request.process, request.bits);
    let frozen_density = process.bernoulli().filter(|_| process.t.is_zero()).cloned();
    let is_sure = |site| matches!(process.height_range(site, None), (Some(a), Some(b)) if a == b);
    match (request.question.clone(), frozen_density) {
        (Question::Between { variable, low, high }, _) => between(request, variable, low, high, job, plan),
        (Question::Law { variable, .. }, _) => law(&request, variable, job, plan),
        (Question::Density { sites, .. }, Some(density)) => at_once(vec![exactly(density, bits); sites.len()]),
        (Question::Density { sites, count }, None) => densities(request, &sites, count, job, plan),
        (Question::Occupation(states), Some(density)) => {
            let chance = |is_occupied| exactly(if is_occupied { density.clone() } else { 1 - density.clone() }, bits);
            at_once(states.iter().map(|&(_, state)| chance(state)).product::<Ball>())
        }
        (Question::Occupation(mut states), None) => {
            let is_possible = process.permits(&states);
            states.retain(|&(site, _)| process.sure_state(site, None).is_none());
            if !is_possible || states.is_empty() {
                return at_once(exactly(u8::from(is_possible), bits));
            }
            plan(&Request { question: Question::Occupation(states), ..request }, job)
        }
        // The two heights share the particles to the left of the first site.
        (Question::HeightCovariance { left, .. } | Question::HeightVariance(left), Some(density)) => {
            at_once(exactly((1 - density.clone()) * density * (left - 1), bits))
        }
        (Question::HeightCovariance { left, right }, None) if is_sure(left) || is_sure(right) => {
            at_once(exactly(0, bits))
        }
        (Question::HeightVariance(site), None) if is_sure(site) => at_once(exactly(0, bits)),
        (Question::Transition(sites), _) if process.is_still() || !process.reaches(&sites) => {
            at_once(exactly(u8::from(process.reaches(&sites)), bits))
        }
        (Question::Transition(sites), _) if sites.is_empty() && process.starts_empty() && process.rates.gamma == 0 => {
            Ok(no_entry(process, bits))
        }
        (Question::Survival { floors, .. }, _) if process.is_still() => {
            let start = process.initial();
            let survives = floors.len() <= start.len() && floors.iter().zip(start).all(|(floor, site)| site >= floor);
            at_once(exactly(u8::from(survives), bits))
        }
        (Question::Survival { floors, count, .. }, _)
            if count.or(process.most()).is_some_and(|most| floors.len() > most) =>
        {
            at_once(exactly(0, bits))
        }
        _ => plan(&request, job),
    }
}

fn between(
    request: Request,
    variable: Variable,
    low: Option<i64>,
    high: Option<i64>,
    job: &Job,
    plan: Plan,
) -> Result<Offer> {
    let extent = Extent::of(&request.process, variable);
    let low = low.filter(|&low| extent.least().is_none_or(|least| low > least));
    let high = high.filter(|&high| extent.largest().is_none_or(|largest| high < largest));
    let is_empty = matches!((low.or(extent.least()), high.or(extent.largest())), (Some(a), Some(b)) if a > b);
    if is_empty || (low, high) == (None, None) {
        return at_once(exactly(u8::from(!is_empty), request.bits));
    }
    if extent.is_below_the_floor(low, high) {
        return Err(below_the_floor());
    }
    match frozen_height(&request, variable, job) {
        Some(offer) => Ok(offer?.then(move |answer| match answer {
            Answer::Window(window) => window.between(low, high).into(),
            other => other,
        })),
        None => plan(&Request { question: Question::Between { variable, low, high }, ..request }, job),
    }
}

fn law(request: &Request, variable: Variable, job: &Job, plan: Plan) -> Result<Offer> {
    let ((least, largest), bits) = (variable.range(&request.process), request.bits);
    if let Some(value) = least.filter(|_| least == largest) {
        return at_once(Window::new(value, vec![exactly(1, bits)], Mag::ZERO, Mag::ZERO));
    }
    let offer = frozen_height(request, variable, job).unwrap_or_else(|| plan(request, job))?;
    Ok(offer.then(move |answer| match answer {
        Answer::Window(window) => window.within(least, largest).rounded(bits).into(),
        other => other,
    }))
}

fn densities(request: Request, sites: &[u32], count: Option<usize>, job: &Job, plan: Plan) -> Result<Offer> {
    let sure =
        |&site: &u32| request.process.sure_state(site, count).map(|state| exactly(u8::from(state), request.bits));
    let known: Vec<_> = sites.iter().map(sure).collect();
    let open: Vec<_> = sites.iter().zip(&known).filter(|(_, known)| known.is_none()).map(|(&site, _)| site).collect();
    let offer = if open.is_empty() {
        at_once(Vec::new())?
    } else {
        plan(&Request { question: Question::Density { sites: open, count }, ..request }, job)?
    };
    Ok(offer.then(move |answer| {
        let Answer::Numbers(found) = answer else { return answer };
        let mut found = found.into_iter();
        known.into_iter().filter_map(|known| known.or_else(|| found.next())).collect::<Vec<_>>().into()
    }))
}

/// The law of a height at time 0 from a Bernoulli start, if that is the case: minus a binomial variable.
fn frozen_height(request: &Request, variable: Variable, job: &Job) -> Option<Result<Offer>> {
    let density = request.process.bernoulli().filter(|_| request.process.t.is_zero())?.clone();
    let Variable::Height { site, .. } = variable else { return None };
    let (trials, precision) = (i64::from(site) - 1, stored_bits(request.bits));
    let operations = 4.0 * f64::from(site) * product_cost(precision);
    if let Err(refusal) = job.admit(f64::from(site) * ball_bytes(precision), operations) {
        return Some(Err(refusal.into()));
    }
    Some(Ok(Offer::new(operations, move |job| {
        let (_, mut weights) = binomial::near_mode(trials, &density, trials, precision, job)?;
        weights.reverse();
        Ok(Window::new(-trials, weights, Mag::ZERO, Mag::ZERO))
    })))
}
