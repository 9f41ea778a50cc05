//! The exclusion process on the half-line: its rates, its time and its start.

use std::ops::Range;

use rug::Rational;

use crate::ball::Ball;
use crate::job::require;
use crate::{Result, poisson};

/// Sites and the time stay below this, so that a sum of several fits in 32 bits.
pub(crate) const LARGEST: u32 = 1 << 27;

/// A particle jumps to the right at rate 1, if that site is empty. These are the other rates.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rates {
    /// A particle enters site 1 at this rate, if it is empty.
    pub alpha: Rational,
    /// A particle jumps to the left at this rate, if that site is empty.
    pub q: Rational,
    /// The particle on site 1 leaves at this rate.
    pub gamma: Rational,
}

/// The configuration at time 0, on the sites 1, 2, 3, …
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Start {
    /// These sites, in decreasing order: label 1 is the rightmost particle.
    Finite(Vec<u32>),
    /// The sites `first`, `first + period`, and so on.
    Periodic {
        /// The site of the leftmost particle.
        first: u32,
        /// The distance between neighbours. Period 2 is the flat start.
        period: u32,
    },
    /// Each site is occupied with this probability, independently. It lies strictly between 0 and 1.
    Bernoulli(Rational),
}

impl Start {
    /// The empty line.
    pub const EMPTY: Start = Start::Finite(Vec::new());
    /// Every site is occupied.
    pub const FULL: Start = Start::Periodic { first: 1, period: 1 };
}

/// The process from one start up to one time.
///
/// ```
/// use halfline::{Process, Start};
///
/// let process = Process::tasep((7, 10), 100).starting_from(Start::Finite(vec![2, 5]));
/// assert_eq!(process.initial(), [5, 2]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Process {
    /// None is negative.
    pub rates: Rates,
    /// The time, from 0 to below 2²⁷.
    pub t: Rational,
    /// Its sites are below 2²⁷.
    pub start: Start,
}

pub(crate) fn check_sites(sites: &[u32]) -> Result<()> {
    let are_in_range = sites.iter().all(|site| (1..LARGEST).contains(site));
    Ok(require(are_in_range, || "sites must lie between 1 and 2^27".into())?)
}

pub(crate) fn check_configuration(sites: &[u32]) -> Result<()> {
    require(sites.is_sorted_by(|a, b| a > b), || "the sites of a configuration must be distinct, and decrease".into())?;
    check_sites(sites)
}

impl Process {
    /// TASEP from the empty line: no particle jumps to the left or leaves. A fraction may be given as a pair.
    pub fn tasep(alpha: impl Into<Rational>, t: impl Into<Rational>) -> Self {
        Process::asep(alpha, 0, 0, t)
    }

    /// The process with any rates, from the empty line.
    pub fn asep(
        alpha: impl Into<Rational>,
        q: impl Into<Rational>,
        gamma: impl Into<Rational>,
        t: impl Into<Rational>,
    ) -> Self {
        let rates = Rates { alpha: alpha.into(), q: q.into(), gamma: gamma.into() };
        Process { rates, t: t.into(), start: Start::EMPTY }
    }

    /// The same process from another start. Sites may come in any order, and a density may be 0 or 1.
    pub fn starting_from(self, start: Start) -> Self {
        let start = match start {
            Start::Finite(mut sites) => {
                sites.sort_unstable_by(|a, b| b.cmp(a));
                Start::Finite(sites)
            }
            Start::Bernoulli(density) if density == 0 => Start::EMPTY,
            Start::Bernoulli(density) if density == 1 => Start::FULL,
            other => other,
        };
        Process { start, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Rates { alpha, q, gamma } = &self.rates;
        let none_negative = [alpha, q, gamma, &self.t].iter().all(|&value| *value >= 0);
        require(none_negative, || "the rates and the time must not be negative".into())?;
        require(self.t < LARGEST, || "the time must be below 2^27".into())?;
        match &self.start {
            Start::Finite(sites) => check_configuration(sites),
            Start::Periodic { first, period } => check_sites(&[*first, *period]),
            Start::Bernoulli(density) => {
                Ok(require(*density > 0 && *density < 1, || "a density must lie strictly between 0 and 1".into())?)
            }
        }
    }

    /// Whether no particle jumps to the left or leaves.
    pub fn is_tasep(&self) -> bool {
        self.rates.q.is_zero() && self.rates.gamma.is_zero()
    }

    /// Whether the start has finitely many particles, which then have labels.
    pub fn is_finite(&self) -> bool {
        matches!(self.start, Start::Finite(_))
    }

    /// The decreasing sites of a finite start; none for an infinite one.
    pub fn initial(&self) -> &[u32] {
        if let Start::Finite(sites) = &self.start { sites } else { &[] }
    }

    /// The density of a Bernoulli start.
    pub(crate) fn bernoulli(&self) -> Option<&Rational> {
        if let Start::Bernoulli(density) = &self.start { Some(density) } else { None }
    }

    pub(crate) fn starts_empty(&self) -> bool {
        self.start == Start::EMPTY
    }

    /// `e^(−αt)`: the probability that no particle tries to enter, at this working precision.
    pub fn no_entry(&self, precision: u32) -> Ball {
        poisson::decay(&(self.rates.alpha.clone() * &self.t), precision)
    }

    /// How many particles of the start surely lie to the left of this site. From a Bernoulli start none does.
    pub fn initially_below(&self, site: i64) -> usize {
        match &self.start {
            Start::Finite(sites) => sites.len() - sites.partition_point(|&start| i64::from(start) >= site),
            Start::Periodic { first, period } => {
                let distance = site.saturating_sub(i64::from(*first)).max(0) as u64;
                distance.div_ceil(u64::from(*period).max(1)) as usize
            }
            Start::Bernoulli(_) => 0,
        }
    }

    pub(crate) fn starts_occupied(&self, site: i64) -> bool {
        self.initially_below(site + 1) > self.initially_below(site)
    }

    /// The site of the particle that has `rank` others to its left, in a start that has it and is not random.
    pub(crate) fn start_of(&self, rank: usize) -> i64 {
        match &self.start {
            Start::Periodic { first, period } => i64::from(*first) + rank as i64 * i64::from(*period),
            _ => self.initial()[self.initial().len() - 1 - rank].into(),
        }
    }

    /// The initial sites of those ranks, decreasing.
    pub(crate) fn particles(&self, ranks: Range<usize>) -> Vec<i64> {
        ranks.rev().map(|rank| self.start_of(rank)).collect()
    }
}
