//! Certified laws of the exclusion process on the half-line, and fast Pfaffians.
//!
//! The formulas start from de Gier, Mead, Remenik and Wheeler, arXiv:2512.02286. A [`Process`], a question and the bits
//! wanted go in, and [`ball::Ball`]s come out: a midpoint on [`rug`], and a radius that holds every rounding and
//! truncation. A [`Job`] has the limits of a call, cancels it, and tells its progress. Work runs on the current rayon pool.
//!
//! ```
//! use halfline::{Job, Process, Start, painleve};
//!
//! let process = Process::tasep((3, 10), 1000).starting_from(Start::Bernoulli((3, 10).into()));
//! let mean = painleve::entered_law(&process, 64, &Job::default())?.mean();
//! assert!(mean.contains(&210.into()) && mean.accuracy() >= 64.0);
//! # Ok::<(), halfline::Error>(())
//! ```
//!
//! # A map
//!
//! | To get | Use |
//! |---|---|
//! | TASEP's number entered, up to `t = 10⁷` | [`painleve`] |
//! | TASEP's heights, densities and positions at long times | [`window`] |
//! | The same from every start, and joint laws of several sites | [`tasep`], which also has the paper's kernels |
//! | The number entered for every `q` | [`krylov`]; from the empty line at `q < 1` also [`laguerre`] |
//! | Anything at short times, and correlations at `q = 1` | [`markov`] |
//! | ASEP's eigenfunctions and its contour integral | [`bethe`] |
//! | Tracy–Widom, Baik–Rains and crossover laws | [`kpz`] |
//! | Samples | [`simulation`] |
//! | Pfaffians of your own matrices: certified, exact, modular or floating point | [`pfaffian`], with [`matrix`] and [`sparse`] |
//! | Sums of residues | [`residue`] |
//!
//! | What they share | Module |
//! |---|---|
//! | Questions, and the offers by which [`METHODS`] can be compared | [`question`], [`method`] |
//! | The law of an integer, with its moments | [`law`], [`table`] |
//! | The loop that finds a working precision | [`precision`] |
//! | Numbers | [`ball`], [`field`] |
//! | Limits, cancellation and threads | [`job`] |

#![warn(missing_docs, clippy::missing_errors_doc)]

pub mod ball;
pub mod bethe;
mod current;
mod error;
pub mod field;
pub mod job;
pub mod kpz;
pub mod krylov;
pub mod laguerre;
pub mod law;
pub mod markov;
pub mod matrix;
pub mod method;
mod modular;
mod newton;
mod pack;
pub mod painleve;
pub mod pfaffian;
mod poisson;
mod possible;
pub mod precision;
mod process;
pub mod question;
mod recent;
pub mod residue;
mod rough;
mod search;
mod settled;
pub mod simulation;
pub mod sparse;
mod subsets;
pub mod table;
pub mod tasep;
mod vectors;
pub mod window;

pub use error::{Error, Result};
pub use job::Job;
pub use process::{Process, Rates, Start};
pub use rug;

/// Every method that answers questions about a [`Process`].
pub const METHODS: &[method::Method] =
    &[painleve::METHOD, tasep::METHOD, window::METHOD, laguerre::METHOD, krylov::METHOD, markov::METHOD, bethe::METHOD];
