//! What needs no method: events that are sure or impossible, which no ball could prove, and the time 0.

use rug::Rational;

use crate::ball::{Ball, Mag, ball_bytes, product_cost};
use crate::law::{Extent, Window, binomial, stored_bits};
use crate::method::{Answer, Offer, Request};
use crate::precision::{Goal, below_the_floor, refine};
use crate::question::{Question, Variable};
use crate::{Process, Result};

fn exactly(value: impl Into<Rational>, bits: u32) -> Ball {
    Ball::from_rational(&value.into(), stored_bits(bits))
}

/// The offer of `e^(−αt)`. Without exits, that is the probability that the empty line stays empty.
pub(crate) fn no_entry(process: &Process, bits: u32) -> Offer {
    let process = process.clone();
    Offer::new(0.0, move |job| {
        refine(Goal::relative(bits), job, |effort| Ok(process.no_entry(effort.working(0.0, job)?)))
    })
}

/// A valid question without its idle parts: the ends that exclude no value, and the sites whose states are sure.
pub(crate) fn open_part(process: &Process, mut question: Question) -> Question {
    match &mut question {
        Question::Between { variable, low, high } => {
            let (least, largest) = variable.range(process);
            low.take_if(|low| least.is_some_and(|least| *low <= least));
            high.take_if(|high| largest.is_some_and(|largest| *high >= largest));
        }
        Question::Density { sites, count } => sites.retain(|&site| process.sure_state(site, *count).is_none()),
        Question::Occupation(states) => states.retain(|&(site, _)| process.sure_state(site, None).is_none()),
        &mut Question::Survival { ref floors, count: Some(count), is_given: false } if floors.is_empty() => {
            let value = Some(count as i64);
            return open_part(process, Question::Between { variable: Variable::COUNT, low: value, high: value });
        }
        _ => {}
    }
    question
}

/// The answer to a request, from one to its open part.
pub(crate) fn completed(Request { process, question, bits }: &Request, answer: Answer) -> Answer {
    match (question, answer) {
        (Question::Law { variable, .. }, Answer::Window(window)) => {
            let (least, largest) = variable.range(process);
            window.within(least, largest).rounded(*bits).into()
        }
        (Question::Density { sites, count }, Answer::Numbers(found)) => {
            let mut found = found.into_iter();
            let sure = |site: u32| process.sure_state(site, *count).map(|state| exactly(u8::from(state), *bits));
            Answer::Numbers(sites.iter().filter_map(|&site| sure(site).or_else(|| found.next())).collect())
        }
        (_, Answer::Numbers(mut numbers)) => numbers.swap_remove(0).into(),
        (_, answer) => answer,
    }
}

/// Whether the event of a question happens, if that is sure.
fn outcome(process: &Process, question: &Question, open: &Question) -> Option<bool> {
    let (is_impossible, is_sure) = match (question, open) {
        (_, &Question::Between { variable, low, high }) => {
            let (least, largest) = variable.range(process);
            let is_empty = matches!((low.or(least), high.or(largest)), (Some(first), Some(last)) if first > last);
            (is_empty, low.is_none() && high.is_none())
        }
        (Question::Occupation(states), Question::Occupation(open)) => (!process.permits(states), open.is_empty()),
        (Question::Transition(sites), _) => (!process.reaches(sites), process.is_still()),
        (Question::Survival { floors, count, .. }, _) => {
            let lacks_labels = count.or(process.most()).is_some_and(|most| floors.len() > most);
            let lacks_count = count.is_some_and(|count| !process.allows(count));
            let is_stuck = process.is_still() && floors.iter().zip(process.initial()).any(|(floor, site)| site < floor);
            (lacks_labels || lacks_count || is_stuck, floors.is_empty() || process.is_still())
        }
        _ => return None,
    };
    (is_impossible || is_sure).then_some(!is_impossible)
}

/// The offer for a valid request with this open part, if that needs no method. Its answer must be [`completed`].
pub(crate) fn offer(request: &Request, open: &Question) -> Result<Option<Offer>> {
    let (process, bits) = (&request.process, request.bits);
    if let Some(happens) = outcome(process, &request.question, open) {
        return Ok(Some(Offer::ready(exactly(u8::from(happens), bits))));
    }
    let only_value = |variable: Variable| {
        let (least, largest) = variable.range(process);
        least.filter(|_| least == largest)
    };
    let is_sure = |site| only_value(Variable::height(site)).is_some();
    let point_mass = |value| Offer::ready(Window::new(value, vec![exactly(1, bits)], Mag::ZERO, Mag::ZERO));
    let zero = || Offer::ready(exactly(0, bits));
    let is_empty_without_exits = process.starts_empty() && process.rates.gamma == 0;
    let settled = match *open {
        Question::Between { variable, low, high } if Extent::of(process, variable).is_below_the_floor(low, high) => {
            return Err(below_the_floor());
        }
        Question::Law { variable, .. } => only_value(variable).map(point_mass),
        Question::Density { ref sites, .. } => sites.is_empty().then(|| Offer::ready(Vec::new())),
        Question::HeightCovariance { left, right } => (is_sure(left) || is_sure(right)).then(zero),
        Question::HeightVariance(site) => is_sure(site).then(zero),
        Question::Transition(ref sites) => {
            (sites.is_empty() && is_empty_without_exits).then(|| no_entry(process, bits))
        }
        _ => None,
    };
    let frozen_density = process.bernoulli().filter(|_| process.t.is_zero());
    Ok(settled.or_else(|| frozen_density.map(|density| of_bernoulli(density, open, bits))))
}

/// The offer for a question about a Bernoulli start itself. A height is then minus a binomial variable.
fn of_bernoulli(density: &Rational, question: &Question, bits: u32) -> Offer {
    let (density, holes, precision) = (density.clone(), 1u32 - density.clone(), stored_bits(bits));
    let chance = |&(_, is_occupied): &(u32, bool)| exactly(if is_occupied { &density } else { &holes }, bits);
    let (site, range) = match *question {
        Question::Law { variable: Variable::Height { site, .. }, .. } => (site, None),
        Question::Between { variable: Variable::Height { site, .. }, low, high } => (site, Some((low, high))),
        Question::Density { ref sites, .. } => return Offer::ready(vec![exactly(&density, bits); sites.len()]),
        Question::Occupation(ref states) => return Offer::ready(states.iter().map(chance).product::<Ball>()),
        // The two heights share the particles to the left of the first site.
        Question::HeightCovariance { left, .. } | Question::HeightVariance(left) => {
            return Offer::ready(exactly(holes * density * (left - 1), bits));
        }
        _ => unreachable!("labels need a finite start"),
    };
    let trials = i64::from(site) - 1;
    let operations = 4.0 * f64::from(site) * product_cost(precision);
    Offer::new(operations, move |job| {
        job.admit(f64::from(site) * ball_bytes(precision), operations)?;
        let (_, mut weights) = binomial::near_mode(trials, &density, trials, precision, job)?;
        weights.reverse();
        let window = Window::new(-trials, weights, Mag::ZERO, Mag::ZERO);
        Ok(match range {
            Some((low, high)) => Answer::Number(window.between(low, high)),
            None => Answer::Window(window),
        })
    })
}
