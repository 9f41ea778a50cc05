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
pub use deprecated::{InfiniteStart, Observable, Problem, Process, Solution, poisson_reach};
pub use equation::Accuracy;
pub use size::Size;

#[allow(deprecated)]
pub use crate::simulation::{Jump, deprecated::Statistics};

use self::solver::Solver;
use crate::ball::Ball;
use crate::law::Law;
use crate::method::{Method, Offer, Request};
use crate::question::{Question, Variable};
use crate::{Job, Rates, Result};

/// The master equation, which the Python package calls `"master"`.
pub const METHOD: Method = Method { name: "master", obstacle, offer };

/// `−log₂` of a probability of which nothing is known.
const TYPICAL_DEPTH: f64 = 6.0;

fn obstacle(process: &crate::Process, question: &Question) -> Option<&'static str> {
    let has_closed_equations = process.rates.q == 1 && process.is_finite();
    (matches!(question, Question::HeightVariance(_)) && !has_closed_equations)
        .then_some("gives a variance without its law only at q = 1, from a finite start")
}

/// Whether the start is Bernoulli, with a current through the boundary that is that of the bulk.
fn is_stationary(process: &crate::Process) -> bool {
    let Rates { alpha, q, gamma } = &process.rates;
    process.bernoulli().is_some_and(|density| {
        let holes = 1u32 - density.clone();
        holes.clone() * alpha - density.clone() * gamma == (1u32 - q.clone()) * holes * density
    })
}

fn offer(request: &Request, job: &Job) -> Result<Offer> {
    let Request { process, question, .. } = request;
    if matches!(question, Question::Density { .. } | Question::Occupation(_)) && is_stationary(process) {
        let at_start = crate::Process { t: 0.into(), ..process.clone() };
        return METHOD.offer(Request { process: at_start, ..request.clone() }, job);
    }
    match diffusion::offer(request, job) {
        None => by_configurations(request, job),
        Some(closed) if matches!(question, Question::Density { .. } | Question::HeightVariance(_)) => closed,
        // Many sites, or a tiny value at a short time, may be cheaper without closed equations.
        Some(closed) => Size::cheaper(closed, by_configurations(request, job), Offer::operations),
    }
}

/// The offer by the law of the whole configuration on some stretches.
fn by_configurations(request: &Request, job: &Job) -> Result<Offer> {
    let mut solver = Solver::new(request, job);
    let passes = match request.question {
        Question::Law { variable, depths } => return variables::law_offer(request, variable, depths, job),
        Question::Density { ref sites, count } => solver.groups(sites, count)?,
        ref question => {
            let depth = depths::of(&request.process, question).max(TYPICAL_DEPTH);
            vec![(question.clone(), solver.goal(depth).first_effort())]
        }
    };
    let request = request.clone();
    Ok(Offer::new(solver.operations(&passes)?, move |job| {
        let mut solver = Solver::new(&request, job);
        Ok(passes.iter().map(|(question, _)| solver.numbers(question)).collect::<Result<Vec<_>>>()?.concat())
    }))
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
