//! The last few laws that were computed for single probabilities.
//!
//! One probability costs nearly as much as its whole law, so a loop over the values would repeat that work. Sizes are
//! rounded up, so that neighbours ask for the same law. A result never depends on what is kept.

use std::any::TypeId;
use std::sync::{Arc, Mutex};

use super::series::Series;
use crate::law::Draft;
use crate::precision::Effort;
use crate::{Job, Process, Result};

const KEPT_LAWS: usize = 8;
const RUNGS_AN_OCTAVE: f64 = 4.0;
/// The factor by which the work on one probability may grow so that it serves all others too.
const PRICE_OF_NEIGHBOURS: f64 = 2.0;

/// The method, and all that its plan depends on.
type Key = (TypeId, Process, Option<i64>, Effort);

/// The least rounded size that is at least this one.
fn rung(size: f64) -> f64 {
    ((RUNGS_AN_OCTAVE * size.log2()).ceil() / RUNGS_AN_OCTAVE).exp2().ceil()
}

/// A plan that may have been carried out before.
pub(super) struct Shared<S> {
    pub series: S,
    key: Key,
}

impl<S: Series> Shared<S> {
    /// As [`Series::plan`], with sizes that serve the neighbouring values too.
    pub fn plan(process: &Process, last: i64, effort: Effort, job: &Job) -> Result<Self> {
        let further = rung(effort.truncation.into()) as u32 - effort.truncation;
        let effort = Effort { bits: effort.bits + further, truncation: effort.truncation + further, ..effort };
        let up_to = |last: Option<i64>| -> Result<Self> {
            Ok(Shared {
                series: S::plan(process, last, effort, job)?,
                key: (TypeId::of::<S>(), process.clone(), last, effort),
            })
        };
        let part = up_to(Some(rung(last.max(1) as f64) as i64))?;
        let whole = up_to(None)
            .ok()
            .filter(|whole| whole.series.operations() <= PRICE_OF_NEIGHBOURS * part.series.operations());
        Ok(whole.unwrap_or(part))
    }

    pub fn evaluate(self, job: &Job) -> Result<Arc<Draft>> {
        static KEPT: Mutex<Vec<(Key, Arc<Draft>)>> = Mutex::new(Vec::new());
        // A lock that another thread held during a fork is never released, so nothing waits for it.
        let find =
            |kept: &[(Key, Arc<Draft>)]| kept.iter().find(|(key, _)| *key == self.key).map(|(_, law)| law.clone());
        if let Some(law) = KEPT.try_lock().ok().and_then(|kept| find(&kept)) {
            return Ok(law);
        }
        let law = Arc::new(self.series.evaluate(job)?);
        if let Ok(mut kept) = KEPT.try_lock() {
            kept.insert(0, (self.key, law.clone()));
            kept.truncate(KEPT_LAWS);
        }
        Ok(law)
    }
}
