//! The law of the number `N` of particles that have entered TASEP by time `t`, in one step for each value.
//!
//! | Start | `P(N ≥ n)` |
//! |---|---|
//! | Empty | `A_n v_n + B_n u_n` |
//! | 2, 4, 6, … | `(A_n² − B_n²) v_n` |
//! | 1, 3, 5, … | `(A_n² − B_n²) κ_n (v_n − x_n u_n)` |
//! | Bernoulli | A few more terms, in `bernoulli.rs` |
//! | `M` particles | A Pfaffian of size `M + 2` or `M + 3`, in `finite/` |
//!
//! `schur.rs` defines `x_n`, `szego.rs` defines `u_n` and `v_n`, and `coefficients.rs` the rest. Finite starts also
//! give the heights, densities and pairs of sites near the boundary of the empty line. The manual has the proofs.
//!
//! ```
//! use halfline::{Job, Process, Start, painleve};
//!
//! let process = Process::tasep(1, 10_000).starting_from(Start::Finite(vec![5]));
//! let mean = painleve::entered_law(&process, 64, &Job::default())?.mean();
//! assert!(mean.accuracy() >= 64.0 && (mean.mid().to_f64() - 2526.3314653182).abs() < 1e-9);
//! # Ok::<(), halfline::Error>(())
//! ```

mod bernoulli;
mod boundary;
mod coefficients;
mod deprecated;
mod entered;
mod far;
mod finite;
mod plan;
mod schedule;
mod schur;
mod share;
mod sizes;
mod span;
mod szego;
mod walk;

#[allow(deprecated)]
pub use self::deprecated::{Entries, Plan, Start};
use crate::ball::Ball;
use crate::law::Law;
use crate::method::{Method, NEEDS_TASEP, Offer, Request, first_unmet};
use crate::question::{Question, Variable};
use crate::{Job, Process, Result};

/// The recurrence. Its cost is in proportion to the time.
pub const METHOD: Method = Method { name: "painleve", obstacle, offer };

/// A site takes a Pfaffian of its own size for each value. Past this one, that would take hours at any long time.
const FARTHEST_SITE: u32 = 500;

/// The law of the number entered, from a finite start, the flat starts 1, 3, 5, … and 2, 4, 6, …, or a Bernoulli start.
///
/// # Errors
/// If the process is not TASEP from such a start, the work is past the job's limits, or the job is cancelled.
pub fn entered_law(process: &Process, bits: u32, job: &Job) -> Result<Law> {
    METHOD.entered_law(process, bits, job)
}

/// The probability that exactly so many particles have entered, to its own bits however small it is.
///
/// # Errors
/// As for [`entered_law`], and if the probability is too small for MPFR.
pub fn entered_probability(process: &Process, entered: u32, bits: u32, job: &Job) -> Result<Ball> {
    METHOD.probability(process, Variable::COUNT, i64::from(entered) + process.initial().len() as i64, bits, job)
}

/// The last site that a question is about, if it is of a kind that the recurrence answers.
fn last_site(question: &Question) -> Option<u32> {
    match (question, question.variable()) {
        (_, Some(Variable::Height { site, count: None })) => Some(site),
        (Question::HeightCovariance { right, .. }, _) => Some(*right),
        (Question::Density { sites, count: None }, _) => Some(sites.last().map_or(1, |&site| site)),
        (Question::Occupation(states), _) if states.len() <= 2 => Some(states.last().map_or(1, |state| state.0)),
        _ => None,
    }
}

fn obstacle(process: &Process, question: &Question) -> Option<&'static str> {
    let (last, is_count) = (last_site(question), question.variable() == Some(Variable::COUNT));
    let is_other_lattice =
        matches!(process.start, crate::Start::Periodic { first, period } if first > 2 || period != 2);
    // From the full line surely none enters.
    let has_formula = !is_other_lattice || process.is_still();
    first_unmet([
        (process.is_tasep(), NEEDS_TASEP),
        (last.is_some(), "gives only the count, heights, densities and pairs of sites, with no count given"),
        (is_count || process.is_finite(), "gives only the number entered from an infinite start"),
        (has_formula, "needs a finite start, one of period 2 from site 1 or 2 on, or a Bernoulli start"),
        (last <= Some(1) || process.starts_empty(), "needs the empty line for any site but the first"),
        (last <= Some(FARTHEST_SITE), "gives only sites near the boundary"),
        (is_count || process.rates.alpha > 0 || process.is_still(), "needs alpha > 0 for a density"),
    ])
}

fn offer(request: &Request, job: &Job) -> Result<Offer> {
    let site = last_site(&request.question).expect("other questions are an obstacle");
    match request.question {
        Question::Law { depths, .. } => entered::law(request, site, depths, job),
        Question::Between { low, high, .. } => entered::between(request, site, low, high, job),
        _ => boundary::offer(request, site, job),
    }
}
