//! What a caller may ask of a running computation: to stop, to stay within limits, to tell its progress.

#![expect(clippy::disallowed_methods, reason = "this is the one way to rayon")]

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use rayon::prelude::*;

/// Why a stage of a computation gave no result. [`crate::Error`] takes it in.
#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// The arguments have no answer; the text names the cause.
    Invalid(String),
    /// The estimated memory, in bytes, is past the job's limit.
    Memory {
        /// The estimate.
        needed: f64,
        /// The limit.
        limit: f64,
    },
    /// The estimated number of machine operations is past the job's limit.
    Work {
        /// The estimate.
        needed: f64,
        /// The limit.
        limit: f64,
    },
    /// [`Job::cancel`] was called.
    Cancelled,
}

/// The result of a stage.
pub type Result<T> = std::result::Result<T, Error>;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Invalid(cause) => f.write_str(cause),
            Error::Memory { needed, limit } => write!(f, "needs about {needed:.2e} bytes; the limit is {limit:.2e}"),
            Error::Work { needed, limit } => write!(f, "needs about {needed:.2e} operations; the limit is {limit:.2e}"),
            Error::Cancelled => f.write_str("cancelled"),
        }
    }
}

impl std::error::Error for Error {}

pub(crate) fn require(condition: bool, cause: impl FnOnce() -> String) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Invalid(cause())) }
}

/// What a job may put a limit on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The estimated bytes of one stage.
    Memory,
    /// The estimated machine operations of one stage. One thread does about 1.4·10⁹ of them in a second.
    Work,
    /// The product of the time and a rate, for the methods whose cost follows it.
    Time,
    /// The decimal digits of a result. The working precision may have 16 bits for each.
    Digits,
    /// The particles that an elimination follows.
    Particles,
    /// The sites, or the values of a law, that are listed one by one.
    Sites,
    /// The rows of a dense matrix.
    MatrixSize,
}

impl Limit {
    /// Every kind of limit.
    pub const ALL: &[Limit] =
        &[Limit::Memory, Limit::Work, Limit::Time, Limit::Digits, Limit::Particles, Limit::Sites, Limit::MatrixSize];

    /// The name that messages use.
    pub fn name(self) -> &'static str {
        ["memory", "work", "time", "digits", "particles", "sites", "matrix_size"][self as usize]
    }
}

/// One computation's limits, cancellation flag and progress. Work runs on the current rayon pool.
#[derive(Debug)]
pub struct Job {
    limits: [f64; Limit::ALL.len()],
    may_use_global_pool: bool,
    cancelled: AtomicBool,
    progress: AtomicU64,
    longest_stage: AtomicU64,
}

impl Default for Job {
    fn default() -> Self {
        Job::new(f64::INFINITY, f64::INFINITY)
    }
}

impl Job {
    /// A job that refuses work estimated at more than `memory` bytes or `work` machine operations.
    pub fn new(memory: f64, work: f64) -> Self {
        let unlimited = Job {
            limits: [f64::INFINITY; Limit::ALL.len()],
            may_use_global_pool: true,
            cancelled: AtomicBool::new(false),
            progress: AtomicU64::new(0),
            longest_stage: AtomicU64::new(0),
        };
        unlimited.with_limit(Limit::Memory, memory).with_limit(Limit::Work, work)
    }

    /// The same job with one limit changed.
    pub fn with_limit(mut self, limit: Limit, most: f64) -> Self {
        self.limits[limit as usize] = most;
        self
    }

    /// How much a limit allows; infinite if there is none.
    pub fn limit(&self, limit: Limit) -> f64 {
        self.limits[limit as usize]
    }

    /// Refuses `subject`, such as "the number of particles that matter", if its amount is past a limit.
    pub(crate) fn check_limit(&self, limit: Limit, needed: f64, subject: &str) -> crate::Result<()> {
        let most = self.limit(limit);
        if needed > most { Err(crate::Error::Limit { limit, subject: subject.into(), needed, most }) } else { Ok(()) }
    }

    /// The same job, which outside a rayon pool stays on the calling thread. The global pool hangs in a forked child.
    pub fn without_global_pool(self) -> Self {
        Job { may_use_global_pool: false, ..self }
    }

    /// The number of threads that work may be shared among.
    pub fn threads(&self) -> usize {
        let is_in_pool = rayon::current_thread_index().is_some();
        if is_in_pool || self.may_use_global_pool { rayon::current_num_threads() } else { 1 }
    }

    /// Makes the computation return [`Error::Cancelled`] soon. Any thread may call it.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// The finished fraction of the current stage.
    pub fn progress(&self) -> f64 {
        f64::from_bits(self.progress.load(Relaxed))
    }

    /// The estimated machine operations of the longest stage that has been admitted.
    pub fn longest_stage(&self) -> f64 {
        f64::from_bits(self.longest_stage.load(Relaxed))
    }

    /// What a long loop calls now and then.
    ///
    /// # Errors
    /// If the job has been cancelled.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn report(&self, done: usize, total: usize) -> Result<()> {
        self.progress.store((done as f64 / total.max(1) as f64).to_bits(), Relaxed);
        self.check()
    }

    /// Refuses a stage before it allocates: GMP aborts the process when memory runs out.
    ///
    /// # Errors
    /// If an estimate is past its limit, or the job has been cancelled.
    pub fn admit(&self, bytes: f64, operations: f64) -> Result<()> {
        if bytes > self.limit(Limit::Memory) {
            return Err(Error::Memory { needed: bytes, limit: self.limit(Limit::Memory) });
        }
        if operations > self.limit(Limit::Work) {
            return Err(Error::Work { needed: operations, limit: self.limit(Limit::Work) });
        }
        // Floats that are not negative are ordered as their bits are.
        self.longest_stage.fetch_max(operations.max(0.0).to_bits(), Relaxed);
        self.check()
    }

    /// Both results, computed side by side if there are threads for that.
    pub fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.threads() == 1 { (first(), second()) } else { rayon::join(first, second) }
    }

    /// `f(0), …, f(len − 1)`, on threads in runs of at least `grain`.
    ///
    /// # Errors
    /// If a call of `f` fails, or the job is cancelled.
    pub fn map<T: Send>(&self, len: usize, grain: usize, f: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
        let checked = |index| self.check().and_then(|()| f(index));
        if len <= grain || self.threads() == 1 {
            let mut all = Vec::with_capacity(len);
            for index in 0..len {
                all.push(checked(index)?);
            }
            return Ok(all);
        }
        // Short runs keep every thread busy to the end; one that waits falls asleep, and is slow to wake.
        let runs = (len / grain.max(1)).min(16 * self.threads());
        let results: Vec<Mutex<Vec<T>>> = (0..runs).map(|_| Mutex::default()).collect();
        on_threads(runs, &|k| {
            let run = (k * len / runs..(k + 1) * len / runs).map(checked).collect::<Result<_>>()?;
            *results[k].lock().unwrap_or_else(PoisonError::into_inner) = run;
            Ok(())
        })?;
        let mut all = Vec::with_capacity(len);
        results.into_iter().for_each(|run| all.extend(run.into_inner().unwrap_or_else(PoisonError::into_inner)));
        Ok(all)
    }

    /// As [`Job::map`] with a grain of 1, for whole questions. Once one has failed, no more are begun.
    pub(crate) fn map_questions<T: Send>(
        &self,
        len: usize,
        f: impl Fn(usize) -> crate::Result<T> + Sync,
    ) -> crate::Result<Vec<T>> {
        let failure = OnceLock::new();
        let answers = self.map(len, 1, |k| f(k).map_err(|error| failure.get_or_init(|| error).clone().narrowed()));
        failure.into_inner().map_or_else(|| Ok(answers?), Err)
    }

    /// Calls `f(k, chunk)` on threads, for the `k`-th chunk of `len` items.
    ///
    /// # Errors
    /// If a call of `f` fails, or the job is cancelled.
    pub fn for_chunks<T: Send>(
        &self,
        items: &mut [T],
        len: usize,
        f: impl Fn(usize, &mut [T]) -> Result<()> + Sync,
    ) -> Result<()> {
        let checked = |k, chunk: &mut [T]| self.check().and_then(|()| f(k, chunk));
        if items.len() <= len || self.threads() == 1 {
            return items.chunks_mut(len).enumerate().try_for_each(|(k, chunk)| checked(k, chunk));
        }
        let chunks: Vec<_> = items.chunks_mut(len).map(Mutex::new).collect();
        on_threads(chunks.len(), &|k| checked(k, &mut chunks[k].lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

/// Not generic, so that rayon's machinery is compiled once.
fn on_threads(tasks: usize, task: &(dyn Fn(usize) -> Result<()> + Sync)) -> Result<()> {
    (0..tasks).into_par_iter().with_max_len(1).try_for_each(task)
}
