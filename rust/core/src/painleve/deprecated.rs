//! The interface of release 0.2, in which the caller made the plan.

#![allow(deprecated)]

use std::ops::Range;

use rug::Rational;

use super::schedule::Schedule;
use super::span::Span;
use super::walk::{self, Walk};
use crate::Process;
use crate::ball::number::RealBall;
use crate::ball::{Ball, Mag, ball_bytes};
use crate::job::{Job, Result, require};
use crate::table::Weights;

/// The starts of [`Entries`].
#[deprecated(since = "0.3.0", note = "use `halfline::Start`")]
#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    /// The empty line.
    Empty,
    /// The sites 2, 4, 6, …
    Even,
    /// The sites 1, 3, 5, …
    Odd,
    /// Each site is occupied with this probability, strictly between 0 and 1.
    Bernoulli(Rational),
}

/// A positive time, a positive entry rate, and a start.
#[deprecated(since = "0.3.0", note = "use `halfline::Process` with `entered_law` or `entered_probability`")]
#[derive(Clone, Debug)]
pub struct Entries {
    /// The time.
    pub t: Rational,
    /// The entry rate.
    pub alpha: Rational,
    /// The start.
    pub start: Start,
}

/// How a run goes about its work.
#[deprecated(since = "0.3.0", note = "`entered_law` and `entered_probability` make their own plans")]
#[derive(Clone, Debug)]
pub struct Plan {
    /// The last `n` for which `P(N ≥ n)` may be needed.
    pub last: usize,
    /// The working precision.
    pub precision: u32,
    /// The steps that are also taken downwards, for the rates `α` and 1 less the density. They may go past `last`.
    pub descents: [Range<usize>; 2],
}

impl Entries {
    fn schedule(&self, plan: &Plan) -> Schedule {
        let start = match &self.start {
            Start::Empty => crate::Start::EMPTY,
            Start::Even => crate::Start::Periodic { first: 2, period: 2 },
            Start::Odd => crate::Start::Periodic { first: 1, period: 2 },
            Start::Bernoulli(density) => crate::Start::Bernoulli(density.clone()),
        };
        let process = Process { start, ..Process::tasep(&self.alpha, &self.t) };
        let Plan { last, precision, descents } = plan.clone();
        Schedule { process, is_for_pfaffians: false, last, precision, descents }
    }

    /// The estimated machine operations of a run.
    pub fn cost(&self, plan: &Plan) -> f64 {
        self.schedule(plan).operations()
    }

    fn begin(&self, plan: &Plan, table_bytes: f64, job: &Job) -> Result<Box<dyn Walk>> {
        require(self.t > 0 && self.alpha > 0, || "the time and the entry rate must be positive".into())?;
        let is_start_valid = !matches!(&self.start, Start::Bernoulli(r) if *r <= 0 || *r >= 1);
        require(is_start_valid, || "the density must lie strictly between 0 and 1".into())?;
        let schedule = self.schedule(plan);
        job.admit(table_bytes + schedule.bytes(), schedule.operations())?;
        Ok(walk::begin(&schedule))
    }

    /// `P(low ≤ N ≤ high)`, where `low ≤ high`. Without `high` there is no upper end.
    ///
    /// # Errors
    /// If an argument is not valid, the work is past the job's limits, or the job is cancelled.
    pub fn between(&self, low: usize, high: Option<usize>, plan: &Plan, job: &Job) -> Result<Ball> {
        let is_planned = high.map_or(low <= plan.last, |high| low <= high && high < plan.last);
        require(is_planned, || "the values must be in order, and within the plan".into())?;
        let mut walk = self.begin(plan, 0.0, job)?;
        let mut at_least = |n| walk.at_least(n, job);
        let probability = match high {
            Some(high) => at_least(low)? - at_least(high + 1)?,
            None => at_least(low)?.value,
        };
        Ok(probability.to_ball(plan.precision))
    }

    /// `P(N = n)` from `n = 0` on, rounded to `stored` bits, and the probability of all larger values.
    ///
    /// The table ends once that is at most `negligible` or has no right digit, and at the latest before `plan.last`.
    ///
    /// # Errors
    /// As for [`Entries::between`].
    pub fn table(&self, negligible: Mag, stored: u32, plan: &Plan, job: &Job) -> Result<(Weights, Ball)> {
        let mut walk = self.begin(plan, plan.last as f64 * ball_bytes(stored), job)?;
        let weights = walk.window(&Span { first: 0, last: plan.last, negligible, stored }, job)?.weights;
        let rest = walk.at_least(weights.0.len(), job)?.value.to_ball(stored);
        Ok((weights, rest))
    }
}
