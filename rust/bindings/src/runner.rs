//! Runs the core's work on a private thread pool, while the caller watches for signals without the GIL.

use std::cell::RefCell;
use std::num::NonZero;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use halfline::Result;
use halfline::job::{self, Job, Limit};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::to_python;

/// How often the caller's thread looks for signals and reports progress.
const POLL: Duration = Duration::from_millis(50);

/// GMP and MPFR keep temporaries on the stack, and a worker that waits for a job runs other jobs on top of its own.
const STACK_BYTES: usize = 16 << 20;

static THREADS: AtomicUsize = AtomicUsize::new(0);
static LIMITS: [AtomicU64; Limit::ALL.len()] = [const { AtomicU64::new(f64::INFINITY.to_bits()) }; Limit::ALL.len()];
static PROGRESS_HOOK: PyOnceLock<Py<PyAny>> = PyOnceLock::new();

/// A pool, and the process that its threads live in.
struct Workers {
    pool: Option<Rc<ThreadPool>>,
    process: u32,
}

impl Drop for Workers {
    fn drop(&mut self) {
        // A forked child has none of the threads, and must not wait on their locks.
        if self.process != std::process::id() {
            std::mem::forget(self.pool.take());
        }
    }
}

thread_local! {
    // One pool for each calling thread: a short call never queues behind another thread's long one.
    static WORKERS: RefCell<Workers> = const { RefCell::new(Workers { pool: None, process: 0 }) };
}

fn pool() -> PyResult<Rc<ThreadPool>> {
    WORKERS.with_borrow_mut(|workers| {
        let (process, count) = (std::process::id(), threads());
        if let Some(pool) =
            workers.pool.as_ref().filter(|p| workers.process == process && p.current_num_threads() == count)
        {
            return Ok(pool.clone());
        }
        let builder = ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES);
        let pool = Rc::new(builder.build().map_err(|e| PyRuntimeError::new_err(format!("cannot start threads: {e}")))?);
        *workers = Workers { pool: Some(pool.clone()), process };
        Ok(pool)
    })
}

/// A job within the user's limits.
pub fn job() -> Job {
    let limits = Limit::ALL.iter().zip(&LIMITS);
    let job =
        limits.fold(Job::default(), |job, (&limit, most)| job.with_limit(limit, f64::from_bits(most.load(Relaxed))));
    job.without_global_pool()
}

/// Whether a job's stages are carried out, or only planned.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Work,
    Plan,
}

/// The hook hears of each longest stage once: `told` holds the last that it has heard of.
fn poll(py: Python, job: &Job, purpose: Purpose, told: &mut f64) -> PyResult<()> {
    py.check_signals()?;
    let longest = job.longest_stage();
    let news = if longest > std::mem::replace(told, longest) { longest } else { 0.0 };
    let hook = PROGRESS_HOOK.get(py).filter(|_| purpose == Purpose::Work);
    hook.map_or(Ok(()), |hook| hook.call1(py, (job.progress(), news)).map(drop))
}

/// The result of `work`, or the exception that a signal handler raised meanwhile.
pub fn run<T: Send>(py: Python, work: impl FnOnce(&Job) -> job::Result<T> + Send) -> PyResult<T> {
    answer(py, |job| Ok(work(job)?))
}

/// As [`run`], for a whole question.
pub fn answer<T: Send>(py: Python, work: impl FnOnce(&Job) -> Result<T> + Send) -> PyResult<T> {
    watched(py, job(), Purpose::Work, work)
}

/// As [`answer`], for the making of an offer that is of no use if it has more operations than `most`.
pub fn plan<T: Send>(py: Python, most: f64, work: impl FnOnce(&Job) -> Result<T> + Send) -> PyResult<T> {
    let allowed = job().limit(Limit::Work).min(most);
    watched(py, job().with_limit(Limit::Work, allowed), Purpose::Plan, work)
}

fn watched<T: Send>(
    py: Python,
    job: Job,
    purpose: Purpose,
    work: impl FnOnce(&Job) -> Result<T> + Send,
) -> PyResult<T> {
    let mut result = None;
    watch(py, &job, purpose, Box::new(|job| work(job).map(|value| result = Some(value))))?;
    Ok(result.expect("work that succeeded has stored its result"))
}

type Work<'a> = Box<dyn FnOnce(&Job) -> Result<()> + Send + 'a>;

/// Not generic, so that the scope and the channel are compiled once.
fn watch(py: Python, job: &Job, purpose: Purpose, work: Work) -> PyResult<()> {
    py.detach(|| {
        let (sender, receiver) = channel();
        pool()?.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(job))));
            let mut told = 0.0;
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(result) => return result.map_err(to_python),
                    Err(RecvTimeoutError::Timeout) => Python::try_attach(|py| poll(py, job, purpose, &mut told))
                        .unwrap_or(Ok(()))
                        .inspect_err(|_| job.cancel())?,
                    Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("a worker failed")),
                }
            }
        })
    })
}

#[pyfunction]
pub fn threads() -> usize {
    if THREADS.load(Relaxed) == 0 {
        set_threads(0);
    }
    THREADS.load(Relaxed)
}

/// 0 stands for every core.
#[pyfunction]
pub fn set_threads(count: usize) {
    let every_core = || std::thread::available_parallelism().map_or(1, NonZero::get);
    THREADS.store(if count > 0 { count } else { every_core() }, Relaxed);
}

/// Takes each limit from the attribute of its name.
#[pyfunction]
pub fn set_limits(limits: &Bound<PyAny>) -> PyResult<()> {
    for (limit, most) in Limit::ALL.iter().zip(&LIMITS) {
        most.store(limits.getattr(limit.name())?.extract::<f64>()?.to_bits(), Relaxed);
    }
    Ok(())
}

/// `hook(fraction, operations of the longest stage)` is called on the caller's thread while a long stage runs.
#[pyfunction]
pub fn set_progress_hook(py: Python, hook: Py<PyAny>) {
    PROGRESS_HOOK.get_or_init(py, || hook);
}
