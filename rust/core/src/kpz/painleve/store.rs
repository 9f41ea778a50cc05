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
    /// From the last used to the first.
    kept: Vec<Arc<Trajectory>>,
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
        self.kept.iter().map(|trajectory| trajectory.bytes).sum()
    }

    /// Takes in what a clone has solved or used.
    pub fn absorb(&mut self, other: Store) {
        other.kept.into_iter().rev().for_each(|trajectory| self.keep(trajectory));
    }

    fn keep(&mut self, trajectory: Arc<Trajectory>) {
        if trajectory.bytes > Store::BYTES {
            return;
        }
        self.kept.retain(|old| !Arc::ptr_eq(old, &trajectory));
        self.kept.insert(0, trajectory);
        while self.kept.len() > MOST_TRAJECTORIES || self.bytes() > Store::BYTES {
            self.kept.pop();
        }
    }

    /// A trajectory that covers `needed`. If none is kept, one is solved for the `wider` window.
    pub(super) fn solved(&mut self, law: &Law, needed: Window, wider: Window, job: &Job) -> Result<Arc<Trajectory>> {
        let serves = |kept: &&Arc<Trajectory>| kept.parameters == law.parameters && kept.window.serves(needed);
        let trajectory = match self.kept.iter().find(serves) {
            Some(found) => found.clone(),
            None => Arc::new(Trajectory::new(law, wider, job)?),
        };
        self.keep(trajectory.clone());
        Ok(trajectory)
    }
}
