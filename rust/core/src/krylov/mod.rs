//! The law of the net number of particles that have entered, for every `q > 0`, from the empty line or a Bernoulli start.
//!
//! The law comes from Newton's series of `E z^N`, as in [`crate::laguerre`]. Here the series' coefficients are read off
//! two orbits of one linear map on polynomials, so no matrix is stored and nothing is singular at `q = 1`. The work
//! there grows like `t^1.75`. docs/theory/asep-krylov.md states the formulas, and the two pages after it prove them.
//! There the poles `z_i` are `ζ_i`, the zero `ν` is `ζ₀`, the density `ρ` is `r`, `β` is `b`, and the map `𝓜` is `𝓣`.
//!
//! ```
//! use halfline::{Job, Process, krylov};
//!
//! // The symmetric process, with α = 1 and γ = 0, at t = 100.
//! let law = krylov::entered_law(&Process::asep(1, 1, 0, 100), 50, &Job::default())?;
//! assert!((law.mean().mid().to_f64() - 10.79).abs() < 0.01 && law.mean().accuracy() >= 50.0);
//! # Ok::<(), halfline::Error>(())
//! ```

mod bounds;
mod convolution;
mod exponential;
mod guesses;
mod law;
mod model;
mod operator;
mod orbits;
mod remainder;
mod residues;
mod sequences;
mod sizes;
#[cfg(test)]
mod tests;

use crate::law::Law;
use crate::method::{Method, first_unmet};
use crate::newton::Series;
use crate::question::Question;
use crate::{Job, Process, Result, Start, newton};

/// The method `krylov`. It gives the law of the number entered, and the density at site 1.
pub const METHOD: Method =
    Method { name: SERIES.name, obstacle, offer: |request, job| newton::offer(&SERIES, request, job) };

const SERIES: Series = Series { name: "krylov", plan: law::plan, rarity: guesses::rarity, price_of_a_table: 1.0 };

fn obstacle(process: &Process, question: &Question) -> Option<&'static str> {
    let has_density = process.starts_empty() || process.start == Start::FULL || process.bernoulli().is_some();
    let needs = [(has_density, "needs the empty start or a Bernoulli start"), (process.rates.q > 0, "needs q > 0")];
    newton::obstacle(process, question).or(first_unmet(needs))
}

/// The law of the number of particles that have entered, less those that have left. Its mean and its variance have
/// about so many bits, if they are of order 1 or more.
///
/// # Errors
/// If `q = 0`, the start is not empty, full or Bernoulli, the work is past the job's limits, or the job is cancelled.
pub fn entered_law(process: &Process, bits: u32, job: &Job) -> Result<Law> {
    METHOD.entered_law(process, bits, job)
}
