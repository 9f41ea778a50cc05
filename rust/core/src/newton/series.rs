//! What a method must bring: a law of the count whose errors are absolute.

use crate::law::{Depths, Draft, Window, refine_window};
use crate::precision::Effort;
use crate::{Job, Process, Result};

type Run = Box<dyn FnOnce(&Job) -> Result<Draft>>;

/// One evaluation of the series, ready to run.
pub(crate) struct Evaluation {
    /// An estimate.
    pub operations: f64,
    pub run: Run,
}

/// One way to find the coefficients.
pub(crate) struct Series {
    pub name: &'static str,
    /// Its cuts are to cost about `2^(−effort.truncation)`, and its roundings about `2^(−effort.bits)`. The values
    /// past `last` need not be found. Sizes past the job's limits are refused.
    pub plan: fn(process: &Process, last: Option<i64>, effort: Effort, job: &Job) -> Result<Evaluation>,
    /// A guess at `−log₂ P(low ≤ N ≤ high)`.
    pub rarity: fn(process: &Process, low: Option<i64>, high: Option<i64>) -> f64,
    /// A table of probabilities needs a depth of twice the bits. The work on a law may grow by this factor so that it
    /// has that depth at once, and not after a second evaluation.
    pub price_of_a_table: f64,
}

/// The effort for absolute errors, from that of a loop whose goal is so many relative bits.
/// Roundings must stay below the truncation, and what the loop has added to the bits is kept.
pub(super) fn absolute(effort: Effort, bits: u32) -> Effort {
    Effort { bits: effort.truncation + (effort.bits - bits), ..effort }
}

impl Series {
    /// The estimated machine operations of [`Series::window`], or a refusal.
    pub(super) fn operations(&self, process: &Process, bits: u32, depths: Depths, job: &Job) -> Result<f64> {
        Ok((self.plan)(process, None, absolute(depths.goal(bits).first_effort(), bits), job)?.operations)
    }

    /// The whole law.
    pub(super) fn window(&self, process: &Process, bits: u32, depths: Depths, job: &Job) -> Result<Window> {
        refine_window(bits, depths, job, |effort| ((self.plan)(process, None, absolute(effort, bits), job)?.run)(job))
    }
}
