//! TASEP's heights at long times and at any site, from the empty line or a Bernoulli start.
//!
//! The Pfaffian of a height has about `t/4` rows. All but a window of them, mostly some `40 t^(1/3)`, are cut off with
//! a proved error, and the rest take a number of steps that is quadratic in the window. That error is absolute, so a
//! tiny probability needs a longer window, or none: where cutting saves nothing, nothing is cut.
//! docs/theory/tasep-window.md has the formulas and their proofs.
//!
//! ```
//! use halfline::{Job, Process, window};
//!
//! let law = window::height_law(&Process::tasep((1, 2), 5000), 100, 53, &Job::default())?;
//! assert!((law.mean().mid().to_f64() - 1209.116_516_134_280).abs() < 1e-11);
//! # Ok::<(), halfline::Error>(())
//! ```

use crate::ball::Ball;
use crate::law::{Depths, Law};
use crate::method::{Method, NEEDS_TASEP, first_unmet};
use crate::question::{Question, Variable};
use crate::tasep::{self, Rows};
use crate::{Job, Process, Result};

/// TASEP's heights, densities and positions from a window of rows.
pub const METHOD: Method =
    Method { name: "window", obstacle, offer: |request, job| tasep::offer(request, Rows::Window, job) };

fn obstacle(process: &Process, question: &Question) -> Option<&'static str> {
    let has_its_start = process.starts_empty() || process.bernoulli().is_some();
    let is_whole_tail = matches!(question, Question::Law { depths: Depths { below: None, .. }, .. });
    first_unmet([
        (process.is_tasep(), NEEDS_TASEP),
        (tasep::is_about_one_site(question), "gives only one site or one particle at a time, at any count"),
        (has_its_start, "needs the empty or a Bernoulli start"),
        (!is_whole_tail, "has absolute errors, and so does not give the whole left tail"),
    ])
}

/// The law of the height at a site. A probability that is tiny may have only an absolute error.
///
/// # Errors
/// If the process is not a valid TASEP from the empty or a Bernoulli start, the site is not between 1 and 2²⁷, the
/// work is past the job's limits, or the job is cancelled.
pub fn height_law(process: &Process, site: u32, bits: u32, job: &Job) -> Result<Law> {
    METHOD.law(process, Variable::height(site), bits, job)
}

/// The law of the site of a particle, which is 0 while it is absent. Label 1 is the rightmost.
///
/// # Errors
/// As for [`height_law`], and if the start is not empty.
pub fn position_law(process: &Process, label: usize, bits: u32, job: &Job) -> Result<Law> {
    METHOD.law(process, Variable::position(label), bits, job)
}

/// The probability that each of these increasing sites is occupied.
///
/// # Errors
/// As for [`height_law`].
pub fn densities(process: &Process, sites: &[u32], bits: u32, job: &Job) -> Result<Vec<Ball>> {
    METHOD.densities(process, sites, bits, job)
}
