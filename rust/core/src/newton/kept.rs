//! The last few laws that were computed for single probabilities.
//!
//! One probability costs nearly as much as its whole law, so a loop over the values would repeat that work. Sizes are
//! rounded up, so that neighbours ask for the same law. A result never depends on what is kept.

use std::sync::Arc;

use super::series::{Evaluation, Series};
use crate::law::Draft;
use crate::precision::Effort;
use crate::recent::Recent;
use crate::{Job, Process, Result};

const KEPT_LAWS: usize = 8;
const RUNGS_AN_OCTAVE: f64 = 4.0;
/// The factor by which the work on one probability may grow so that it serves all others too.
const PRICE_OF_NEIGHBOURS: f64 = 2.0;

/// The method, and all that its plan depends on.
type Key = (&'static str, Process, Option<i64>, Effort);

/// The least rounded size that is at least this one.
fn rung(size: f64) -> f64 {
    ((RUNGS_AN_OCTAVE * size.log2()).ceil() / RUNGS_AN_OCTAVE).exp2().ceil()
}

/// An evaluation up to `last` at least, with sizes that serve the neighbouring values too, and the key of its law.
pub(super) fn plan(
    series: &Series,
    process: &Process,
    last: i64,
    effort: Effort,
    job: &Job,
) -> Result<(Key, Evaluation)> {
    let further = rung(effort.truncation.into()) as u32 - effort.truncation;
    let effort = Effort { bits: effort.bits + further, truncation: effort.truncation + further, ..effort };
    let key = |last| (series.name, process.clone(), last, effort);
    let last = Some(rung(last.max(1) as f64) as i64);
    let part = (series.plan)(process, last, effort, job)?;
    Ok(match (series.plan)(process, None, effort, job) {
        Ok(whole) if whole.operations <= PRICE_OF_NEIGHBOURS * part.operations => (key(None), whole),
        _ => (key(last), part),
    })
}

/// The law of such a plan, which may have been carried out before.
pub(super) fn law((key, evaluation): (Key, Evaluation), job: &Job) -> Result<Arc<Draft>> {
    static KEPT: Recent<Key, Arc<Draft>> = Recent::new(KEPT_LAWS);
    KEPT.get_or_make(key, 1, || (evaluation.run)(job).map(Arc::new))
}
