//! What a method must bring: a law of the count whose errors are absolute.

use crate::law::{Depths, Draft, Window, refine_window};
use crate::precision::Effort;
use crate::{Job, Process, Result};

/// The sizes of one evaluation of the series.
pub(crate) trait Series: Sized + 'static {
    /// Sizes whose cuts cost about `2^(−effort.truncation)`, and whose roundings about `2^(−effort.bits)`.
    /// The values past `last` need not be found. Sizes past the job's limits are refused.
    fn plan(process: &Process, last: Option<i64>, effort: Effort, job: &Job) -> Result<Self>;

    /// The estimated machine operations of [`Series::evaluate`].
    fn operations(&self) -> f64;

    fn evaluate(&self, job: &Job) -> Result<Draft>;

    /// A guess at `−log₂ P(low ≤ N ≤ high)`.
    fn rarity(process: &Process, low: Option<i64>, high: Option<i64>) -> f64;
}

/// The effort for absolute errors, from that of a loop whose goal is so many relative bits.
/// Roundings must stay below the truncation, and what the loop has added to the bits is kept.
pub(super) fn absolute(effort: Effort, bits: u32) -> Effort {
    Effort { bits: effort.truncation + (effort.bits - bits), ..effort }
}

/// The estimated machine operations of [`window`], or a refusal.
pub(super) fn operations<S: Series>(process: &Process, bits: u32, depths: Depths, job: &Job) -> Result<f64> {
    Ok(S::plan(process, None, absolute(depths.goal(bits).first_effort(), bits), job)?.operations())
}

/// The whole law.
pub(super) fn window<S: Series>(process: &Process, bits: u32, depths: Depths, job: &Job) -> Result<Window> {
    refine_window(bits, depths, job, |effort| S::plan(process, None, absolute(effort, bits), job)?.evaluate(job))
}
