//! The interface of release 0.2, in which the caller chose the sizes.

#![allow(deprecated)]

use rug::Rational;

use super::law::probabilities;
use super::sizes::Sizes;
use crate::Process;
use crate::ball::Ball;
use crate::job::{Job, Result, require};

/// The rates of entry, of jumps to the left and of exit, and the time.
#[deprecated(since = "0.3.0", note = "use `halfline::Process` with `count_law` or `METHOD`")]
#[derive(Clone, Debug)]
pub struct Laguerre {
    /// The rate of entry, which is positive.
    pub alpha: Rational,
    /// The rate of jumps to the left, from 0 to below 1.
    pub q: Rational,
    /// The rate of exit.
    pub gamma: Rational,
    /// The time, which is positive.
    pub t: Rational,
}

impl Laguerre {
    fn process(&self) -> Process {
        Process::asep(&self.alpha, &self.q, &self.gamma, &self.t)
    }

    /// The sizes that should give each of `P(N = 0), …, P(N = last)` to within `2^(−bits)`, or none if they are
    /// past all reason. This is quick whatever the rates are.
    ///
    /// # Errors
    /// If a rate or the time is out of its range.
    pub fn sizes(&self, last: usize, bits: u32) -> Result<Option<Sizes>> {
        let is_valid = self.alpha > 0 && self.t > 0 && self.gamma >= 0 && self.q >= 0 && self.q < 1;
        require(is_valid, || "Newton's series needs α > 0, t > 0, γ ≥ 0 and 0 ≤ q < 1".into())?;
        Ok(Sizes::new(&self.process(), last, bits))
    }

    /// Balls that hold `P(N = 0), …, P(N = last)`, for sizes of this formula. Too low a precision leaves them wide.
    ///
    /// # Errors
    /// If the work is past the job's limits, or the job is cancelled.
    pub fn probabilities(&self, sizes: &Sizes, job: &Job) -> Result<Vec<Ball>> {
        job.admit(sizes.memory(), sizes.work())?;
        probabilities(&self.process(), sizes, job)
    }
}
