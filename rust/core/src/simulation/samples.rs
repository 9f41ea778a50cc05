//! Whole configurations and whole histories, from a finite start.

use super::clocks::{ClockMeans, Crowd};
use super::history::{History, Jump};
use super::{histories_per_task, random_numbers};
use crate::job::{Job, require};
use crate::{Process, Result};

/// The bytes of a configuration and of each of its sites. They allow for a caller that boxes every number.
const CONFIGURATION_BYTES: f64 = 100.0;
const SITE_BYTES: f64 = 44.0;
/// A jump takes 16 bytes in a list that may have doubled, and the caller makes a copy of three words.
const JUMP_BYTES: f64 = 56.0;

/// About the machine operations of [`sample`].
///
/// # Errors
///
/// Those that [`sample`] would give before it starts.
pub fn sample_operations(process: &Process, size: usize, frames: usize, job: &Job) -> Result<f64> {
    process.check()?;
    require(process.is_finite(), || "a whole configuration needs a finite start".into())?;
    let (means, start) = (ClockMeans::of(process), Crowd::of(process.initial()));
    let bytes_each = CONFIGURATION_BYTES + SITE_BYTES * (start.particles + means.expected_entries());
    let operations = size as f64 * means.history_operations(start);
    job.admit(size as f64 * frames as f64 * bytes_each, operations)?;
    Ok(operations)
}

/// The configurations of `size` independent histories, each at the ends of `frames` equal spans of time.
///
/// A configuration is its occupied sites, from right to left. The histories do not depend on the number of frames.
///
/// # Errors
///
/// If the process is not valid or its start is infinite, if the work is past the job's limits, or on cancellation.
pub fn sample(process: &Process, size: usize, frames: usize, seed: u64, job: &Job) -> Result<Vec<Vec<u32>>> {
    sample_operations(process, size, frames, job)?;
    let (per_task, means) = (histories_per_task(size), ClockMeans::of(process));
    let tasks = job.map(size.div_ceil(per_task), 1, |task| {
        job.report(task * per_task, size)?;
        let mut configurations = Vec::new();
        for place in task * per_task..size.min((task + 1) * per_task) {
            let mut history = History::new(process.initial().to_vec(), means, random_numbers(seed, place));
            for frame in 1..=frames {
                history.advance(frame as f64 / frames as f64, drop, job)?;
                configurations.push(history.sites.clone());
            }
        }
        Ok(configurations)
    })?;
    Ok(tasks.into_iter().flatten().collect())
}

/// Every jump of the first history that [`sample`] makes from this seed, in the order of time.
///
/// # Errors
///
/// As for [`sample`].
pub fn jumps(process: &Process, seed: u64, job: &Job) -> Result<Vec<Jump>> {
    let (operations, means) = (sample_operations(process, 1, 1, job)?, ClockMeans::of(process));
    job.admit(JUMP_BYTES * means.expected_jumps(Crowd::of(process.initial())), operations)?;
    let mut jumps = Vec::new();
    let mut history = History::new(process.initial().to_vec(), means, random_numbers(seed, 0));
    history.advance(1.0, |jump| jumps.push(jump), job)?;
    Ok(jumps)
}
