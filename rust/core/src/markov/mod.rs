//! The exclusion process as a Markov chain: its master equation, certified, and its simulation.
//!
//! Particles jump right at rate 1 and left at rate `q`, enter site 1 at rate `α` and leave it at rate `γ`.

mod generator;
mod mass;
mod observable;
mod simulation;
mod states;
mod uniformization;
mod windows;

pub use observable::Observable;
pub use simulation::Samples;
pub use uniformization::{Accuracy, Solution};

use rug::Rational;

use crate::job::{Result, require};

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

/// Sites and expected numbers of jumps stay below this.
const LARGEST: u32 = 1 << 27;

fn check_configuration(sites: &[u32]) -> Result<()> {
    let valid = sites.is_sorted_by(|a, b| a > b) && sites.iter().all(|site| (1..LARGEST).contains(site));
    require(valid, || "sites must decrease, and lie between 1 and 2^27".into())
}

impl Process {
    fn check(&self) -> Result<()> {
        let rates = [&self.alpha, &self.q, &self.gamma, &Rational::from(1)];
        let valid = rates.iter().all(|&rate| *rate >= 0 && Rational::from(rate * &self.t) < LARGEST);
        require(valid && self.t >= 0, || "rates and time must not be negative, and their products below 2^27".into())?;
        check_configuration(&self.initial)
    }

    /// The expected numbers of rings, up to the time, of the clocks for right, left, in and out.
    /// None underflows to 0, which would rule its jumps out.
    fn clock_means(&self) -> [f64; 4] {
        let means = [&Rational::from(1), &self.q, &self.alpha, &self.gamma].map(|rate| Rational::from(rate * &self.t));
        means.map(|mean| if mean.is_zero() { 0.0 } else { mean.to_f64().max(1e-300) })
    }
}
