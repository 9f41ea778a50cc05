//! The items of release 0.2.0 that have been replaced. They forward to their successors.

#![allow(deprecated)]

use rug::{Integer, Rational};

use super::equation::{Equation, Events, LEAST_WALL, Plan};
use super::{Accuracy, Size, diffusion};
use crate::ball::{Ball, Mag};
use crate::job::{Job, Result, require};
use crate::process::{LARGEST, check_configuration, check_sites};
use crate::{Error, Rates, Start, poisson};

/// The process from one finite start up to one time.
#[deprecated(since = "0.3.0", note = "use `halfline::Process`")]
#[derive(Clone, Debug)]
pub struct Process {
    /// The rate of entries.
    pub alpha: Rational,
    /// The rate of jumps to the left.
    pub q: Rational,
    /// The rate of exits.
    pub gamma: Rational,
    /// The time.
    pub t: Rational,
    /// Decreasing sites: label 1 is the rightmost particle.
    pub initial: Vec<u32>,
}

/// A start with infinitely many particles. Where one is given, it stands in place of [`Process::initial`].
#[deprecated(since = "0.3.0", note = "use `halfline::Start`")]
#[derive(Clone, Debug)]
pub enum InfiniteStart {
    /// The sites `first`, `first + period`, and so on.
    Periodic {
        /// The site of the leftmost particle.
        first: u32,
        /// The distance between neighbours.
        period: u32,
    },
    /// Each site is occupied with this probability, independently.
    Bernoulli(Rational),
}

/// A family of events, numbered from 0. Labels count from 1.
#[deprecated(since = "0.3.0", note = "ask `markov::METHOD` a `question::Question`")]
#[derive(Clone, Debug)]
pub enum Observable {
    /// One event: these decreasing sites are the occupied ones.
    Configuration(Vec<u32>),
    /// Event 1: each label `k` is at `floors[k−1]` or beyond. Event 0: not so.
    Survival {
        /// Those of the labels 1, 2, …
        floors: Vec<u32>,
        /// Both events also say that there are so many particles.
        count: Option<usize>,
    },
    /// The site of a label, 0 if it is absent.
    Position {
        /// The label.
        label: usize,
        /// Each event also says that there are so many particles.
        count: Option<usize>,
    },
    /// The number of particles at this site or beyond.
    Height(u32),
    /// Three laws, interleaved. Event `3k`: the height at `left` is `k`. Event `3k + 1`: so is that at `right`.
    /// Event `3k + 2`: the first is `k` more than the second.
    Heights {
        /// The lower site.
        left: u32,
        /// The same site or a higher one.
        right: u32,
    },
    /// One event: each of these increasing sites is occupied (`true`) or empty.
    Occupation(Vec<(u32, bool)>),
    /// Event `k`: the k-th of these increasing sites is occupied.
    Density(Vec<u32>),
}

/// The probabilities of some events, at a time `t > 0`.
#[deprecated(since = "0.3.0", note = "ask `markov::METHOD` a `question::Question`")]
#[derive(Clone, Debug)]
pub struct Problem {
    /// The rates, the time and the start.
    pub process: Process,
    /// The last site, from which no particle jumps right.
    pub wall: Option<u32>,
    /// In place of the process's start: by the number of particles, from 0 to the wall, the probability of each
    /// single configuration. It needs a wall at site 4 or beyond.
    pub random_start: Option<Vec<Rational>>,
    /// The events.
    pub observable: Observable,
}

/// The probabilities of some events, as one master equation gives them.
#[deprecated(since = "0.3.0", note = "the methods give a `method::Answer`")]
#[derive(Clone, Debug)]
pub struct Solution {
    /// The probability of event `k` lies between `values[k]` and that plus `neglected`. Missing values are 0.
    pub values: Vec<Ball>,
    /// Disjoint events lack at most this together.
    pub neglected: Mag,
}

/// A count that a Poisson variable reaches with probability below `2^(−bits)`, and a bound of that probability.
/// The count is at most 2²⁷, and where that is too few the bound is still true.
#[deprecated(since = "0.3.0", note = "the methods choose their own truncations")]
pub fn poisson_reach(mean: &Rational, bits: u32) -> (u32, Mag) {
    let count = poisson::reach(mean, bits).0.min(LARGEST.into());
    (count as u32, poisson::tail(mean, count))
}

impl Process {
    /// The same in today's form.
    pub(crate) fn successor(&self, start: Option<&InfiniteStart>) -> crate::Process {
        let Process { alpha, q, gamma, t, initial } = self.clone();
        let finite = crate::Process { rates: Rates { alpha, q, gamma }, t, start: Start::Finite(initial) };
        match start.cloned() {
            None => finite,
            Some(InfiniteStart::Periodic { first, period }) => finite.starting_from(Start::Periodic { first, period }),
            Some(InfiniteStart::Bernoulli(density)) => finite.starting_from(Start::Bernoulli(density)),
        }
    }

    /// The probabilities of the observable's events at a time `t > 0`, on the whole half-line.
    ///
    /// # Errors
    /// As for [`Problem::solve`].
    #[deprecated(since = "0.3.0", note = "use `markov::probability`, `markov::height_law` or `markov::METHOD`")]
    pub fn solve(&self, observable: &Observable, accuracy: Accuracy, job: &Job) -> Result<Solution> {
        Problem { process: self.clone(), wall: None, random_start: None, observable: observable.clone() }
            .solve(accuracy, job)
    }

    /// The density at these sites, for `q = 1` and `t > 0`, at a working precision.
    ///
    /// # Errors
    /// If an argument is not valid, the work is past the job's limits, or the job is cancelled.
    #[deprecated(since = "0.3.0", note = "use `markov::densities`")]
    pub fn symmetric_density(
        &self,
        start: Option<&InfiniteStart>,
        sites: &[u32],
        precision: u32,
        job: &Job,
    ) -> Result<Vec<Ball>> {
        let process = self.successor(start);
        process.check().and(check_sites(sites)).map_err(Error::narrowed)?;
        require(self.q == 1 && self.t > 0, || "the heat equation needs q = 1 and a positive time".into())?;
        diffusion::densities(&process, sites, precision, job).map_err(refusal)
    }
}

/// Work that is out of reach was refused as too much work, and not as invalid.
fn refusal(error: Error) -> crate::job::Error {
    match error {
        Error::OutOfReach(_) => crate::job::Error::Work { needed: f64::INFINITY, limit: f64::MAX },
        other => other.narrowed(),
    }
}

impl Problem {
    /// The same in today's form, if it is valid.
    fn equation(&self, accuracy: Accuracy) -> crate::Result<Equation> {
        let (events, count) = match self.observable.clone() {
            Observable::Configuration(sites) => (Events::Configuration(sites.clone()), Some(sites.len())),
            Observable::Survival { floors, count } => (Events::Survival(floors), count),
            Observable::Position { label, count } => (Events::Position(label), count),
            Observable::Height(site) => (Events::Height(site), None),
            Observable::Heights { left, right } => (Events::Heights { left, right }, None),
            Observable::Occupation(states) => (Events::Occupation(states), None),
            Observable::Density(sites) => (Events::Density(sites), None),
        };
        let (process, Process { alpha, gamma, t, initial, .. }) = (self.process.successor(None), &self.process);
        process.check()?;
        require(*t > 0, || "the master equation needs a positive time".into())?;
        let is_inside_wall = |sites: &[u32]| self.wall.is_none_or(|wall| wall >= sites.first().copied().unwrap_or(1));
        require(is_inside_wall(initial), || "the start must not pass the wall".into())?;
        if let Events::Configuration(sites) = &events {
            check_configuration(sites)?;
            let lacks_exits = sites.len() < initial.len() && gamma.is_zero();
            let lacks_entries = sites.len() > initial.len() && alpha.is_zero();
            let is_possible = is_inside_wall(sites) && !lacks_exits && !lacks_entries;
            require(is_possible, || "no history ends in this configuration".into())?;
        }
        if let Some(by_count) = &self.random_start {
            let wall = self.wall.unwrap_or(0);
            let share =
                |(mass, count): (&Rational, u32)| mass.clone() * Integer::from(Integer::binomial_u(wall, count));
            let fits = wall >= LEAST_WALL && by_count.len() == wall as usize + 1;
            let is_law = fits
                && by_count.iter().all(|mass| *mass >= 0)
                && by_count.iter().zip(0..).map(share).sum::<Rational>() == 1;
            require(is_law, || "a random start must be a law on the sites up to a wall at 4 or beyond".into())?;
        }
        let random_start = self.random_start.clone();
        let equation = Equation { process, wall: self.wall, random_start, events, count, accuracy };
        check_configuration(&equation.sites_to_reach())?;
        Ok(equation)
    }

    fn plan(&self, accuracy: Accuracy, job: &Job) -> Result<(Plan, Equation)> {
        let equation = self.equation(accuracy).map_err(Error::narrowed)?;
        Ok((equation.plan(job).map_err(refusal)?, equation))
    }

    /// What [`Problem::solve`] would take.
    ///
    /// # Errors
    /// As for [`Problem::solve`].
    pub fn size(&self, accuracy: Accuracy, job: &Job) -> Result<Size> {
        Ok(self.plan(accuracy, job)?.0.size)
    }

    /// The lowest and highest site of each label in the states that [`Problem::solve`] uses, where 0 is absence.
    /// There are none if it uses all states up to the wall.
    ///
    /// # Errors
    /// As for [`Problem::solve`].
    pub fn label_windows(&self, accuracy: Accuracy, job: &Job) -> Result<Vec<(u32, u32)>> {
        let windows = self.plan(accuracy, job)?.0.labels.unwrap_or_default().windows;
        Ok(windows.iter().map(|window| (window.floor, window.ceiling)).collect())
    }

    /// The probabilities of the events.
    ///
    /// # Errors
    /// If the problem is not valid, the work is past the job's limits, or the job is cancelled.
    pub fn solve(&self, accuracy: Accuracy, job: &Job) -> Result<Solution> {
        let (plan, equation) = self.plan(accuracy, job)?;
        equation.solve(plan, job).map(|found| Solution { values: found.values, neglected: found.neglected })
    }
}
