//! Several sites at once: the occupation of a few, and the covariance of two heights.
//!
//! Both are sums of events on the labels that can be near each site, and those are minors of one matrix.
//! docs/theory/tasep-joint.md has the sums, and bounds the terms that are left out.
//!
//! ```
//! use halfline::{Job, Process, Start, tasep::joint};
//!
//! // The product measure whose density is the entry rate is stationary.
//! let process = Process::tasep((1, 4), 20).starting_from(Start::Bernoulli((1, 4).into()));
//! let value = joint::occupation(&process, &[(1, true), (3, false)], 64, &Job::default())?;
//! assert!(value.contains(&(3, 16).into()) && value.accuracy() >= 64.0);
//! # Ok::<(), halfline::Error>(())
//! ```

pub(super) mod covariance;
mod left_behind;
pub(super) mod occupation;
mod tree;

pub use super::METHOD;
use crate::ball::Ball;
use crate::question::Question;
use crate::{Job, Process, Result};

/// The probability that each of these increasing sites is occupied or empty, as its state says.
///
/// # Errors
/// If the process is not a valid TASEP, the sites do not increase from 1 to below 2²⁷, the work is past the job's
/// limits, or the job is cancelled.
pub fn occupation(process: &Process, states: &[(u32, bool)], bits: u32, job: &Job) -> Result<Ball> {
    METHOD.number(process, Question::Occupation(states.to_vec()), bits, job)
}

/// The covariance of the heights at two sites, `left < right`. If it is 0, or below about 10⁻³⁰⁰, the result is a tiny
/// ball around 0.
///
/// # Errors
/// As for [`occupation()`].
pub fn height_covariance(process: &Process, left: u32, right: u32, bits: u32, job: &Job) -> Result<Ball> {
    METHOD.number(process, Question::HeightCovariance { left, right }, bits, job)
}
