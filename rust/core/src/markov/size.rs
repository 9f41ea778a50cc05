//! What a solution takes, and when that is too much.

use crate::job::Limit;
use crate::process::LARGEST;
use crate::{Error, Job, Result};

/// States are numbered in 32 bits.
const MOST_STATES: f64 = 4e9;
/// So are steps, of which there may be some more than were estimated.
const MOST_STEPS: f64 = LARGEST as f64 / 2.0;

/// Estimates of what a solution takes.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// The number of configurations that it follows.
    pub states: f64,
    /// Its memory.
    pub bytes: f64,
    /// Its machine operations.
    pub operations: f64,
}

impl Size {
    /// The size of so many steps on so many states, unless no limit could allow it.
    pub(super) fn new(states: f64, steps: f64, bytes: f64, operations: f64) -> Result<Size> {
        for (needed, most, unit) in [(states, MOST_STATES, "states"), (steps, MOST_STEPS, "steps")] {
            if needed > most {
                let cause = format!("the master equation needs over {most:.0e} {unit}");
                return Err(Error::OutOfReach(cause));
            }
        }
        Ok(Size { states, bytes, operations })
    }

    /// The same size, unless it is past the job's limits. Unlike [`Job::admit`], this does not announce a stage.
    pub(super) fn within_limits(self, job: &Job) -> Result<Size> {
        let needs = [(Limit::Memory, self.bytes, "bytes"), (Limit::Work, self.operations, "machine operations")];
        for (limit, needed, unit) in needs.into_iter().filter(|&(limit, needed, _)| needed > job.limit(limit)) {
            job.check_limit(limit, needed, &format!("the master equation, which needs at least {needed:.1e} {unit},"))?;
        }
        Ok(self)
    }

    /// The cheaper of two ways. If both are refused, a refusal that a higher limit would lift says more.
    pub(super) fn cheaper<T>(first: Result<T>, second: Result<T>, operations: impl Fn(&T) -> f64) -> Result<T> {
        match (first, second) {
            (Ok(first), Ok(second)) if operations(&second) < operations(&first) => Ok(second),
            (Err(_), Ok(second)) => Ok(second),
            (Err(Error::OutOfReach(_)), second) => second,
            (first, _) => first,
        }
    }
}
