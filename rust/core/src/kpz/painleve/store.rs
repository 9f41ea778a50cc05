//! Solved trajectories, kept for the next call.

use std::sync::Arc;

use super::Law;
use super::plan::Window;
use super::trajectory::Trajectory;
use crate::job::{Job, Result};

/// The most trajectories that a store holds.
const MOST_TRAJECTORIES: usize = 64;

/// The trajectories last used, within [`Store::BYTES`]. A clone shares them.
#[derive(Clone, Default)]
pub struct Store {
    /// From the last used to the first, each with its size.
    kept: Vec<(Arc<Trajectory>, f64)>,
}

impl Store {
    /// The most memory that a store holds.
    pub const BYTES: f64 = (64 << 20) as f64;

    /// An empty store.
    pub const fn new() -> Store {
        Store { kept: Vec::new() }
    }

    /// An estimate of the memory held.
    pub fn bytes(&self) -> f64 {
        self.kept.iter().map(|(_, bytes)| bytes).sum()
    }

    /// Takes in what a clone has solved or used.
    pub fn absorb(&mut self, other: Store) {
        other.kept.into_iter().rev().for_each(|(trajectory, bytes)| self.keep(trajectory, bytes));
    }

    fn keep(&mut self, trajectory: Arc<Trajectory>, bytes: f64) {
        if bytes > Store::BYTES {
            return;
        }
        self.kept.retain(|(old, _)| !Arc::ptr_eq(old, &trajectory));
        self.kept.insert(0, (trajectory, bytes));
        while self.kept.len() > MOST_TRAJECTORIES || self.bytes() > Store::BYTES {
            self.kept.pop();
        }
    }

    /// A trajectory that covers `needed`. If none is kept, one is solved for `generous`, which covers it.
    pub(super) fn trajectory(
        &mut self,
        law: &Law,
        needed: &Window,
        generous: Window,
        job: &Job,
    ) -> Result<Arc<Trajectory>> {
        // One with many more bits would make each value dear.
        let serves = |kept: &Trajectory| {
            kept.parameters == law.parameters && kept.window.covers(needed) && kept.window.bits <= 4 * needed.bits
        };
        let (trajectory, bytes) = match self.kept.iter().find(|(kept, _)| serves(kept)) {
            Some(found) => found.clone(),
            None => {
                let solved = Trajectory::new(law, generous, job)?;
                let bytes = solved.bytes();
                (Arc::new(solved), bytes)
            }
        };
        self.keep(trajectory.clone(), bytes);
        Ok(trajectory)
    }
}
