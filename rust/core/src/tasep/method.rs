//! The questions about one site or one particle, which all come from the probabilities of a bond's levels.

use super::series::Rows;
use super::{density, heights, positions};
use crate::ball::Ball;
use crate::law::Law;
use crate::method::{Method, Offer, Request};
use crate::question::{Question, Variable};
use crate::{Job, Process, Result};

/// TASEP by Pfaffians with no condition on the count, from every start. Nothing is cut off, so each probability has
/// its own bits, however small it is.
pub const METHOD: Method = Method { name: "pfaffian", obstacle, offer: |request, job| offer(request, Rows::All, job) };

pub(crate) fn obstacle(process: &Process, question: &Question) -> Option<&'static str> {
    let is_answered = match question {
        Question::Between { variable, .. } | Question::Law { variable, .. } => variable.given_count().is_none(),
        Question::Density { count, .. } => count.is_none(),
        Question::Occupation(states) => states.len() <= 1,
        Question::Survival { floors, count, .. } => count.is_none() && floors.first() == floors.last(),
        _ => false,
    };
    if !process.is_tasep() {
        return Some("needs q = 0 and gamma = 0");
    }
    (!is_answered).then_some("gives only one site or one particle at a time, at any count")
}

/// The offer for a question that has no obstacle.
pub(crate) fn offer(request: &Request, rows: Rows, job: &Job) -> Result<Offer> {
    use {Question::*, Variable::*};
    match request.question.clone() {
        Between { variable: Height { site, .. }, low, high } => heights::between(request, site, low, high, rows, job),
        Between { variable: Position { label, .. }, low, high } => {
            positions::between(request, label, low, high, rows, job)
        }
        Law { variable: Height { site, .. }, depths } => heights::law(request, site, depths, rows, job),
        Law { variable: Position { label, .. }, depths } => positions::law(request, label, depths, rows, job),
        Density { sites, .. } => density::profile(request, sites, rows, job),
        Occupation(states) => density::occupation(request, states[0].0, states[0].1, rows, job),
        Survival { floors, .. } => positions::between(request, floors.len(), Some(floors[0].into()), None, rows, job),
        _ => unreachable!("the other questions have an obstacle"),
    }
}

/// The law of the height at a site.
///
/// ```
/// use halfline::{Job, Process, tasep};
///
/// let law = tasep::height_law(&Process::tasep((7, 10), 30), 5, 64, &Job::default())?;
/// assert!(law.probability(0).accuracy() >= 64.0 && law.mean().accuracy() >= 60.0);
/// # Ok::<(), halfline::Error>(())
/// ```
///
/// # Errors
/// If the process is not a valid TASEP, the site is not between 1 and 2²⁷, the work is past the job's limits, or the
/// job is cancelled.
pub fn height_law(process: &Process, site: u32, bits: u32, job: &Job) -> Result<Law> {
    METHOD.law(process, Variable::height(site), bits, job)
}

/// The law of the site of a particle, which is 0 while it is absent. Label 1 is the rightmost.
///
/// # Errors
/// As for [`height_law`], and if the start is infinite.
pub fn position_law(process: &Process, label: usize, bits: u32, job: &Job) -> Result<Law> {
    METHOD.law(process, Variable::position(label), bits, job)
}

/// The probability that each of these increasing sites is occupied.
///
/// # Errors
/// As for [`height_law`].
pub fn densities(process: &Process, sites: &[u32], bits: u32, job: &Job) -> Result<Vec<Ball>> {
    METHOD.densities(process, sites, bits, job)
}
