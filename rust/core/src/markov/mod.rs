//! The exclusion process as a Markov chain: its master equation, certified.
//!
//! Particles jump right at rate 1 and left at rate `q`, enter site 1 at rate `α` and leave it at rate `γ`.
//!
//! A [`Problem`] is solved by `uniformization`, on the cheaper of two numberings of the configurations: by the
//! `windows` of the labels (`states`, `generator`), or by the bits of all sites up to a wall (`masks`).
//! At `q = 1` the density needs no configurations (`diffusion`). docs/theory/master-equation.md proves the bounds.

mod diffusion;
mod generator;
mod masks;
mod mass;
mod observable;
mod problem;
mod rates;
mod rounding;
mod states;
mod tails;
mod uniformization;
mod windows;

pub use observable::Observable;
pub use problem::{Accuracy, Problem, Size, Solution};
pub use tails::poisson_reach;

#[allow(deprecated)]
pub use crate::simulation::{Jump, deprecated::Statistics};

use rug::Rational;

use crate::job::{Job, Result, require};

/// The process from one start up to one time.
#[derive(Clone, Debug)]
pub struct Process {
    pub alpha: Rational,
    pub q: Rational,
    pub gamma: Rational,
    pub t: Rational,
    /// Decreasing sites: label 1 is the rightmost particle.
    pub initial: Vec<u32>,
}

/// A start with infinitely many particles. Where one is given, it stands in place of [`Process::initial`].
#[derive(Clone, Debug)]
pub enum InfiniteStart {
    /// The sites `first`, `first + period`, and so on.
    Periodic { first: u32, period: u32 },
    /// Each site is occupied with this probability, independently.
    Bernoulli(Rational),
}

/// The expected numbers of rings, up to the time, of one clock of each kind.
#[derive(Clone, Copy, Debug)]
struct ClockMeans {
    right: f64,
    left: f64,
    entry: f64,
    exit: f64,
}

/// Sites, the time and numbers of steps stay below this, so that a sum of several fits in 32 bits.
const LARGEST: u32 = 1 << 27;

fn check_sites(sites: &[u32]) -> Result<()> {
    require(sites.iter().all(|site| (1..LARGEST).contains(site)), || "sites must lie between 1 and 2^27".into())
}

fn check_configuration(sites: &[u32]) -> Result<()> {
    require(sites.is_sorted_by(|a, b| a > b), || "the sites of a configuration must decrease".into())?;
    check_sites(sites)
}

impl InfiniteStart {
    fn check(&self) -> Result<()> {
        match self {
            InfiniteStart::Periodic { first, period } => check_sites(&[*first, *period]),
            InfiniteStart::Bernoulli(density) => {
                require(*density >= 0 && *density <= 1, || "a density must lie between 0 and 1".into())
            }
        }
    }
}

impl Process {
    fn check(&self) -> Result<()> {
        let none_negative = [&self.alpha, &self.q, &self.gamma, &self.t].iter().all(|&value| *value >= 0);
        require(none_negative, || "the rates and the time must not be negative".into())?;
        require(self.t < LARGEST, || "the time must be below 2^27".into())?;
        check_configuration(&self.initial)
    }

    /// None underflows to 0, which would rule its jumps out, and no sum of them overflows.
    fn clock_means(&self) -> ClockMeans {
        let [right, left, entry, exit] = [&Rational::from(1), &self.q, &self.alpha, &self.gamma]
            .map(|rate| Rational::from(rate * &self.t))
            .map(|mean| if mean.is_zero() { 0.0 } else { mean.to_f64().clamp(1e-300, 1e295) });
        ClockMeans { right, left, entry, exit }
    }

    /// The probabilities of the observable's events at a time `t > 0`, on the whole half-line.
    pub fn solve(&self, observable: &Observable, accuracy: Accuracy, job: &Job) -> Result<Solution> {
        Problem { process: self.clone(), wall: None, random_start: None, observable: observable.clone() }
            .solve(accuracy, job)
    }
}
