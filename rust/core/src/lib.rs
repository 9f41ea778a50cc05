//! Certified Pfaffians, and the exact laws of the exclusion process on the half-line.
//!
//! The formulas are those of de Gier, Mead, Remenik and Wheeler, arXiv:2512.02286. Results are [`ball::Ball`]s:
//! a midpoint on [`rug`] and a radius that holds every rounding and truncation. The caller chooses the working
//! precision and reads off the accuracy. Long calls take a [`job::Job`], and run on the current rayon pool.
//!
//! ```
//! use halfline::ball::Ball;
//! use halfline::field::Field;
//! use halfline::job::Job;
//! use halfline::matrix::Skew;
//! use halfline::pfaffian::{Tuning, pfaffian};
//!
//! let matrix = Skew::from_fn(4, |i, j| Ball::from_int(1, 200).div(&Ball::from_int((i + j) as i64, 200)));
//! let value = pfaffian(&matrix, &Tuning::default(), &Job::default())?;
//! assert!(value.contains(&halfline::rug::Rational::from((67, 360))) && value.accuracy() > 190.0);
//! # Ok::<(), halfline::job::Error>(())
//! ```
//!
//! `examples/count_law.rs` computes the law of the number of particles.

pub mod ball;
pub mod bethe;
mod current;
#[allow(dead_code)]
mod error;
pub mod field;
#[allow(dead_code)]
pub mod job;
pub mod kpz;
pub mod krylov;
pub mod laguerre;
#[allow(dead_code)]
pub mod law;
pub mod markov;
pub mod matrix;
#[allow(dead_code)]
pub mod method;
mod modular;
mod newton;
mod pack;
pub mod painleve;
pub mod pfaffian;
#[allow(dead_code)]
mod poisson;
mod possible;
#[allow(dead_code)]
pub mod precision;
#[allow(dead_code)]
mod process;
pub mod question;
pub mod residue;
#[allow(dead_code)]
mod rough;
#[allow(dead_code)]
mod search;
mod settled;
pub mod simulation;
pub mod sparse;
pub mod table;
pub mod tasep;
mod vectors;
pub mod window;

pub use error::{Error, Result};
pub use job::Job;
pub use process::{Process, Rates, Start};
pub use rug;

/// Every method that answers questions about a [`Process`].
pub const METHODS: &[method::Method] = &[
    painleve::METHOD,
    tasep::METHOD,
    tasep::joint::METHOD,
    window::METHOD,
    laguerre::METHOD,
    krylov::METHOD,
    markov::METHOD,
    bethe::METHOD,
];
