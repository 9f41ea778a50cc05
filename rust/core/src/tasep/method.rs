//! The questions that TASEP's Pfaffians answer. All of them start from the probabilities of a bond's levels.

use super::between::Between;
use super::{Rows, density, joint, laws};
use crate::ball::Ball;
use crate::law::Law;
use crate::method::{Method, NEEDS_TASEP, Offer, Request, first_unmet};
use crate::question::{Question, Variable};
use crate::{Job, Process, Result};

/// TASEP by Pfaffians with no condition on the count, from every start. At one site nothing is cut off, so each
/// probability has its own bits, however small it is.
pub const METHOD: Method = Method { name: "pfaffian", obstacle, offer: |request, job| offer(request, Rows::All, job) };

/// Whether a question is about one site or one particle at a time, at any count.
pub(crate) fn is_about_one_site(question: &Question) -> bool {
    match question {
        Question::Between { variable, .. } | Question::Law { variable, .. } => variable.given_count().is_none(),
        Question::Survival { floors, count, .. } => count.is_none() && floors.first() == floors.last(),
        _ => question.single_states().is_some(),
    }
}

fn obstacle(process: &Process, question: &Question) -> Option<&'static str> {
    let is_joint = matches!(question, Question::Occupation(_) | Question::HeightCovariance { .. });
    first_unmet([
        (process.is_tasep(), NEEDS_TASEP),
        (is_joint || is_about_one_site(question), "gives only sites, heights and one particle, at any count"),
    ])
}

/// The offer for a question that has no obstacle.
pub(crate) fn offer(request: &Request, rows: Rows, job: &Job) -> Result<Offer> {
    if let Some(states) = request.question.single_states() {
        return density::offer(request, states, rows, job);
    }
    match request.question.clone() {
        Question::Law { variable, depths } => laws::offer(request, variable, depths, rows, job),
        Question::Between { variable, low, high } => Between { variable, low, high }.offer(request, rows, job),
        Question::Survival { floors, .. } => {
            let variable = Variable::position(floors.len());
            Between { variable, low: Some(floors[0].into()), high: None }.offer(request, rows, job)
        }
        Question::Occupation(states) => joint::occupation::offer(request, states, job),
        Question::HeightCovariance { left, right } => joint::covariance::offer(request, [left, right], job),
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
