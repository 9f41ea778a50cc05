//! The law of the number of particles of ASEP from the empty line, for `0 ≤ q < 1`, in polynomial time.
//!
//! With `r = γ/α` and the nodes `λ = 1, −r, q, −rq, q², −rq², …`, the generating function is Newton's series
//!
//! ```text
//! E z^N = Σ_k I_k ω_k(z),       ω_k(z) = Π_(i<k) (z − λ_i),       I_k = q^(−⌊(k−1)²/4⌋) Σ_M q^(Σm) Pf G_M
//! ```
//!
//! where `M` runs over sets of `⌊k/2⌋` disjoint dominoes `{m, m+1}`, and `G` is made of Laguerre functions.
//! docs/theory/asep-formulas.md states it in full, and the two pages after it prove it and the bounds in the radii.
//! The matrix grows without bound as `q` nears 1, where [`crate::krylov`] takes over.
//!
//! ```
//! use halfline::{Job, Process, laguerre};
//!
//! let law = laguerre::count_law(&Process::asep(1, (1, 2), 0, 100), 50, &Job::default())?;
//! assert!((law.probability(19).mid().to_f64() - 0.223270270041007).abs() < 1e-15);
//! # Ok::<(), halfline::Error>(())
//! ```

mod cost;
mod deprecated;
mod dominoes;
mod estimates;
mod kernel;
mod law;
mod shape;
mod sizes;
mod skew;

#[allow(deprecated)]
pub use deprecated::Laguerre;
pub use sizes::Sizes;

use crate::law::Law;
use crate::method::{Method, first_unmet};
use crate::newton::Series;
use crate::question::Question;
use crate::{Job, Process, Result, newton};

/// The method `laguerre`. It gives the law of the count, and the density at site 1.
pub const METHOD: Method =
    Method { name: SERIES.name, obstacle, offer: |request, job| newton::offer(&SERIES, request, job) };

const SERIES: Series = Series { name: "laguerre", plan: law::plan, rarity: shape::rarity, price_of_a_table: 2.0 };

fn obstacle(process: &Process, question: &Question) -> Option<&'static str> {
    let needs = [(process.starts_empty(), "needs the empty start"), (process.rates.q < 1, "needs q < 1")];
    newton::obstacle(process, question).or(first_unmet(needs))
}

/// The law of the number of particles. Its mean and its variance have about so many bits, if they are of order 1 or more.
///
/// # Errors
/// If `q ≥ 1`, the start is not empty, the work is past the job's limits, or the job is cancelled.
pub fn count_law(process: &Process, bits: u32, job: &Job) -> Result<Law> {
    METHOD.entered_law(process, bits, job)
}
