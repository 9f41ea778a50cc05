//! The simulator's items of release 0.2.0, which `markov` exports. They forward to their successors.

#![allow(deprecated)]

use super::{Jump, Observations, Survey};
use crate::Error;
use crate::job::{Job, Result};
use crate::markov::{InfiniteStart, Process};

/// What [`Process::statistics`] gathers.
#[deprecated(since = "0.3.0", note = "use `simulation::Observations`")]
#[derive(Clone, Debug, PartialEq)]
pub struct Statistics {
    /// By history, the entries less the exits.
    pub entered: Vec<i64>,
    /// By history and then by site, as in [`Observations::heights`].
    pub heights: Vec<i64>,
    /// By site, the histories in which it is occupied.
    pub occupied: Vec<u64>,
    /// The jumps that were simulated in all.
    pub jumps: u64,
}

impl Process {
    /// About the machine operations of [`Process::sample`].
    ///
    /// # Errors
    ///
    /// As for [`super::sample_operations`].
    #[deprecated(since = "0.3.0", note = "use `simulation::sample_operations`")]
    pub fn sample_operations(&self, size: usize, frames: usize, job: &Job) -> Result<f64> {
        super::sample_operations(&self.successor(None), size, frames, job).map_err(Error::narrowed)
    }

    /// The configurations of `size` independent histories, each at the ends of `frames` equal spans of time.
    ///
    /// # Errors
    ///
    /// As for [`super::sample`].
    #[deprecated(since = "0.3.0", note = "use `simulation::sample`")]
    pub fn sample(&self, size: usize, frames: usize, seed: u64, job: &Job) -> Result<Vec<Vec<u32>>> {
        super::sample(&self.successor(None), size, frames, seed, job).map_err(Error::narrowed)
    }

    /// Every jump of the first history that [`Process::sample`] makes from this seed.
    ///
    /// # Errors
    ///
    /// As for [`super::jumps`].
    #[deprecated(since = "0.3.0", note = "use `simulation::jumps`")]
    pub fn jumps(&self, seed: u64, job: &Job) -> Result<Vec<Jump>> {
        super::jumps(&self.successor(None), seed, job).map_err(Error::narrowed)
    }

    /// About the machine operations of [`Process::statistics`].
    ///
    /// # Errors
    ///
    /// As for [`Survey::operations`].
    #[deprecated(since = "0.3.0", note = "use `simulation::Survey::operations`")]
    pub fn statistics_operations(
        &self,
        start: Option<&InfiniteStart>,
        size: usize,
        sites: &[u32],
        job: &Job,
    ) -> Result<f64> {
        Survey::new(&self.successor(start), size).at_sites(sites).operations(job).map_err(Error::narrowed)
    }

    /// What `size` independent histories show at the boundary and at these sites, which may be in any order.
    ///
    /// # Errors
    ///
    /// As for [`super::observe`].
    #[deprecated(since = "0.3.0", note = "use `simulation::observe`")]
    pub fn statistics(
        &self,
        start: Option<&InfiniteStart>,
        size: usize,
        sites: &[u32],
        seed: u64,
        job: &Job,
    ) -> Result<Statistics> {
        let seen = super::observe(&Survey::new(&self.successor(start), size).at_sites(sites), seed, job);
        let Observations { entered, heights, occupied, jumps } = seen.map_err(Error::narrowed)?;
        Ok(Statistics { entered, heights, occupied, jumps })
    }
}
