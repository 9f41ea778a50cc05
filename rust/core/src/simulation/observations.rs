//! Entries, heights and occupations of many histories, from every start.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rug::Rational;

use super::experiment::{Experiment, View};
use super::{histories_per_task, random_numbers};
use crate::job::{Job, require};
use crate::{Process, Result};

/// Moments are floats, and the rings of a clock are capped at 1e295. From this share of the time on, neither shows.
const LEAST_SHARE: f64 = 1e-250;
/// The operations of reading the boundary or one site.
const READING_OPERATIONS: f64 = 60.0;

/// How many histories of a process to simulate, and where and when to look at them.
#[derive(Clone, Debug)]
pub struct Survey<'a> {
    process: &'a Process,
    size: usize,
    sites: Vec<u32>,
    times: Vec<Rational>,
}

/// What [`observe`] has seen. Times and sites are in the order of the [`Survey`], and the last index runs fastest.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Observations {
    /// By history and time, the entries less the exits.
    pub entered: Vec<i64>,
    /// By history, time and site. From a finite start a height is the number of particles at the site or beyond.
    /// From an infinite one it is the number entered, less the particles to the left of the site.
    pub heights: Vec<i64>,
    /// By time and site, the histories in which it is occupied.
    pub occupied: Vec<u64>,
    /// The jumps that were simulated in all.
    pub jumps: u64,
}

impl<'a> Survey<'a> {
    /// So many histories, seen only at the boundary and at the end of the process.
    pub fn new(process: &'a Process, size: usize) -> Self {
        Survey { process, size, sites: Vec::new(), times: vec![process.t.clone()] }
    }

    /// The same, seen at these sites too. They may come in any order.
    pub fn at_sites(self, sites: &[u32]) -> Self {
        Survey { sites: sites.to_vec(), ..self }
    }

    /// The same histories, seen at these times in place of the end. They may come in any order.
    pub fn at_times(self, times: &[Rational]) -> Self {
        Survey { times: times.to_vec(), ..self }
    }

    /// About the machine operations of [`observe`].
    ///
    /// # Errors
    ///
    /// Those that [`observe`] would give before it starts.
    pub fn operations(&self, job: &Job) -> Result<f64> {
        self.admitted(&self.experiment()?, job)
    }

    fn experiment(&self) -> Result<Experiment<'a>> {
        self.process.check()?;
        let t = &self.process.t;
        require(!self.times.is_empty(), || "a survey needs a time".into())?;
        let moment = |time: &Rational| {
            require(*time >= 0 && time <= t, || "each of the times must lie between 0 and t".into())?;
            // No rounding of the moment that a history has reached may put the end before its last jump.
            let share = if time == t { f64::INFINITY } else { Rational::from(time / t).to_f64() };
            require(time.is_zero() || share >= LEAST_SHARE, || "a time must be 0, or at least 1e-250 of t".into())?;
            Ok(share)
        };
        Experiment::new(self.process, &self.sites, self.times.iter().map(moment).collect::<Result<_>>()?)
    }

    fn admitted(&self, experiment: &Experiment, job: &Job) -> Result<f64> {
        let (size, running) = (self.size as f64, job.threads().min(self.size) as f64);
        let readings = self.times.len() as f64 * (1.0 + self.sites.len() as f64);
        let operations = size * (experiment.operations() + READING_OPERATIONS * readings);
        let words = (size + running + 1.0) * readings;
        job.admit(running * experiment.bytes() + words * size_of::<i64>() as f64, operations)?;
        Ok(operations)
    }
}

/// What independent histories show where and when the survey looks. They do not depend on its times.
///
/// # Errors
///
/// If the process or a site is not valid, if a time is not between 0 and the process's own or there is none, if the
/// work is past the job's limits, or on cancellation.
pub fn observe(survey: &Survey, seed: u64, job: &Job) -> Result<Observations> {
    let (experiment, Survey { size, sites, times, .. }) = (survey.experiment()?, survey);
    survey.admitted(&experiment, job)?;
    let (per_task, per_history) = (histories_per_task(*size), times.len() * sites.len());
    let ranks: Vec<_> = sites.iter().map(|site| experiment.watched.partition_point(|other| other < site)).collect();
    let (mut entered, mut heights) = (vec![0; size * times.len()], vec![0; size * per_history]);
    let occupied: Vec<_> = (0..per_history).map(|_| AtomicU64::new(0)).collect();
    let (jumps, done) = (AtomicU64::new(0), AtomicUsize::new(0));
    // Each task writes its rows in place, so that the table is never copied.
    let mut rest = &mut heights[..];
    let mut tasks: Vec<_> = (entered.chunks_mut(per_task * times.len()))
        .map(|entered| (rest.split_off_mut(..entered.len() * sites.len()).expect("each history has its rows"), entered))
        .collect();
    job.for_chunks(&mut tasks, 1, |task, rows| {
        let ((heights, entered), mut seen, mut own_jumps) = (&mut rows[0], vec![0; per_history], 0);
        let histories = entered.len() / times.len();
        for history in 0..histories {
            let mut record = |time: usize, view: View| {
                let row = history * times.len() + time;
                entered[row] = view.entered;
                for (column, site) in sites.iter().enumerate() {
                    let (from_site_on, to_the_left) = view.sites.split_at(view.sites.partition_point(|x| x >= site));
                    heights[row * sites.len() + column] = view.offsets[ranks[column]] - to_the_left.len() as i64;
                    seen[time * sites.len() + column] += u64::from(from_site_on.last() == Some(site));
                }
            };
            own_jumps += experiment.run(random_numbers(seed, task * per_task + history), &mut record, job)?;
        }
        for (total, seen) in occupied.iter().zip(seen) {
            total.fetch_add(seen, Relaxed);
        }
        jumps.fetch_add(own_jumps, Relaxed);
        job.report(done.fetch_add(histories, Relaxed), *size)
    })?;
    let occupied = occupied.into_iter().map(AtomicU64::into_inner).collect();
    Ok(Observations { entered, heights, occupied, jumps: jumps.into_inner() })
}
