//! Exact simulation, at all rates and from every start. Its errors are statistical, and nothing here is certified.
//!
//! [`observe`] reads many histories at some sites and times. From a finite start, [`sample`] gives whole
//! configurations and [`jumps`] one whole history. A history depends only on the seed and on its place among the
//! others, whatever the number of threads.
//!
//! ```
//! use halfline::simulation::{Survey, observe};
//! use halfline::{Job, Process, Start};
//!
//! let process = Process::tasep(1, 100).starting_from(Start::Periodic { first: 2, period: 2 });
//! let survey = Survey::new(&process, 10).at_sites(&[1, 9]).at_times(&[50.into(), 100.into()]);
//! let seen = observe(&survey, 7, &Job::default())?;
//! assert!(seen.entered.chunks(2).all(|history| history[0] <= history[1]));
//! # Ok::<(), halfline::Error>(())
//! ```

mod clocks;
pub(crate) mod deprecated;
mod experiment;
mod glances;
mod history;
mod lattice;
mod observations;
mod samples;

pub(crate) use clocks::ClockMeans;
pub use history::Jump;
pub use observations::{Observations, Survey, observe};
pub use samples::{jumps, sample, sample_operations};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The random numbers of the history at this place. Stored seeds rely on this staying as it is.
fn random_numbers(seed: u64, place: usize) -> Xoshiro256PlusPlus {
    let key = Xoshiro256PlusPlus::seed_from_u64(seed).random::<u64>();
    Xoshiro256PlusPlus::seed_from_u64(key ^ place as u64)
}

/// The histories of one task: enough to hide its overhead, while every thread has several tasks.
fn histories_per_task(size: usize) -> usize {
    (size / 256).clamp(1, 64)
}
