//! The master equation: every question, for all rates and starts, from the generator alone.
//!
//! Its cost is exponential in the number of particles that matter, so it is for short times and few particles. The
//! symmetric process, `q = 1`, is the exception: there the states of a few sites and the covariance of two heights
//! obey closed equations, whose cost is a power of the time.
//!
//! ```
//! use halfline::{Job, Process, Start, markov};
//!
//! let job = Job::default();
//! let process = Process::asep(1, (1, 2), (1, 5), (1, 2)).starting_from(Start::Periodic { first: 2, period: 2 });
//! let law = markov::entered_law(&process, 10, &job)?;
//! assert!(law.mean().accuracy() >= 10.0);
//!
//! let both = markov::occupation(&Process::asep(1, 1, 0, 200), &[(3, true), (10, true)], 50, &job)?;
//! assert!((both.mid().to_f64() - 0.540607405474360).abs() < 1e-15);
//! # Ok::<(), halfline::Error>(())
//! ```
//!
//! docs/theory/master-equation.md proves the bounds.

// A `stretch` is the part of the half-line that matters. `variables`, `occupations` and `covariance` turn a question
// into an `equation` or several on such stretches, and the `solver` finds the truncation, from the guesses in `depths`
// and `journeys`. `diffusion` has the closed equations.
mod covariance;
mod deprecated;
mod depths;
mod diffusion;
mod equation;
mod journeys;
mod mass;
mod occupations;
mod size;
mod solver;
mod stretch;
#[cfg(test)]
mod tests;
mod variables;

#[allow(deprecated)]
pub use deprecated::{InfiniteStart, Observable, Problem, Process, poisson_reach};
pub use equation::{Accuracy, Solution};
pub use size::Size;

#[allow(deprecated)]
pub use crate::simulation::{Jump, deprecated::Statistics};

use self::solver::{Found, Pass, Solver};
use crate::ball::Ball;
use crate::law::{Law, stored_bits};
use crate::method::{Method, Offer, Request};
use crate::precision::{Goal, refine};
use crate::question::{Question, Variable};
use crate::{Job, Result};

/// The master equation, which the Python package calls `"master"`.
pub const METHOD: Method = Method { name: "master", obstacle, offer };

/// `−log₂` of a probability of which nothing is known.
const TYPICAL_DEPTH: f64 = 6.0;

fn obstacle(process: &crate::Process, question: &Question) -> Option<&'static str> {
    let has_closed_equations = process.rates.q == 1 && process.is_finite();
    (matches!(question, Question::HeightVariance(_)) && !has_closed_equations)
        .then_some("gives a variance without its law only at q = 1, from a finite start")
}

fn offer(request: &Request, job: &Job) -> Result<Offer> {
    let Request { process, question, bits } = request.clone();
    let stationary = occupations::stationary_density(&process).cloned();
    match (question, stationary) {
        (Question::Transition(sites), _) if sites.is_empty() && process.starts_empty() && process.rates.gamma == 0 => {
            let stays_empty = move |job: &Job| {
                refine(Goal::relative(bits), job, |effort| Ok(process.no_entry(effort.working(0.0, job)?)))
            };
            Ok(Offer::new(0.0, stays_empty))
        }
        (Question::Density { sites, .. }, Some(density)) => {
            Ok(Offer::new(0.0, move |_| Ok(vec![Ball::from_rational(&density, stored_bits(bits)); sites.len()])))
        }
        (Question::Occupation(states), Some(density)) => {
            Ok(Offer::new(0.0, move |_| Ok(occupations::independent(&density, &states, stored_bits(bits)))))
        }
        (question, _) => {
            let Some(closed) = diffusion::offer(request, job) else { return by_configurations(request, job) };
            if matches!(question, Question::Density { .. } | Question::HeightVariance(_)) {
                return closed;
            }
            // Many sites, or a tiny value at a short time, may be cheaper without closed equations.
            Size::cheaper(closed, by_configurations(request, job), Offer::operations)
        }
    }
}

/// The offer by the law of the whole configuration on some stretches.
fn by_configurations(request: &Request, job: &Job) -> Result<Offer> {
    match request.question.clone() {
        Question::Law { variable, depths } => variables::law_offer(request, variable, depths, job),
        Question::Density { sites, count } => occupations::density_offer(request, &sites, count, job),
        question => {
            let mut solver = Solver::new(&request.process, request.bits);
            let last_effort =
                solver::goal(request.bits, depths::of(&request.process, &question).max(TYPICAL_DEPTH)).first_effort();
            let operations = solver.operations(&[(question.clone(), last_effort)], job)?;
            Ok(Offer::new(operations, move |job| Ok(solver.numbers(&question, job)?.swap_remove(0))))
        }
    }
}

/// What one pass finds for a question.
fn find(pass: &mut Pass, question: &Question) -> Result<Found> {
    match *question {
        Question::Transition(ref sites) => pass.transition(sites),
        Question::Survival { ref floors, count, is_given } => pass.survival(floors, count, is_given),
        Question::Between { variable, low, high } => pass.between(variable, low, high),
        Question::Law { variable, .. } => pass.law(variable, [None, None]),
        Question::Density { ref sites, count } => pass.density(sites, count),
        Question::Occupation(ref states) => pass.occupation(states),
        Question::HeightCovariance { left, right } => pass.covariance(left, right),
        Question::HeightVariance(site) => pass.covariance(site, site),
    }
}

/// The law of the number of particles that have entered, less those that have left.
///
/// # Errors
/// If the process is not valid, the work is out of reach or past the job's limits, or the job is cancelled.
pub fn entered_law(process: &crate::Process, bits: u32, job: &Job) -> Result<Law> {
    METHOD.entered_law(process, bits, job)
}

/// The law of the height at a site.
///
/// # Errors
/// As for [`entered_law`], and if the site is 0.
pub fn height_law(process: &crate::Process, site: u32, bits: u32, job: &Job) -> Result<Law> {
    METHOD.law(process, Variable::height(site), bits, job)
}

/// The probability that the occupied sites are exactly these, which decrease.
///
/// # Errors
/// As for [`entered_law`], and if the start is infinite or the sites do not decrease.
pub fn probability(process: &crate::Process, sites: &[u32], bits: u32, job: &Job) -> Result<Ball> {
    METHOD.number(process, Question::Transition(sites.into()), bits, job)
}

/// The probability that each of these increasing sites is occupied.
///
/// # Errors
/// As for [`entered_law`], and if the sites do not increase.
pub fn densities(process: &crate::Process, sites: &[u32], bits: u32, job: &Job) -> Result<Vec<Ball>> {
    METHOD.densities(process, sites, bits, job)
}

/// The probability that these increasing sites are all in their states, where `true` is occupied.
///
/// # Errors
/// As for [`densities`].
pub fn occupation(process: &crate::Process, states: &[(u32, bool)], bits: u32, job: &Job) -> Result<Ball> {
    METHOD.number(process, Question::Occupation(states.into()), bits, job)
}

/// The covariance of the heights at two sites, `left < right`.
///
/// # Errors
/// As for [`densities`].
pub fn height_covariance(process: &crate::Process, left: u32, right: u32, bits: u32, job: &Job) -> Result<Ball> {
    METHOD.number(process, Question::HeightCovariance { left, right }, bits, job)
}
