//! The exclusion process on the half-line, and the values that its rates and its start rule out.

use std::ops::Range;

use rug::Rational;

use crate::ball::Ball;
use crate::job::require;
use crate::search::least_within;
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

    /// The first site of a start that is full from there on.
    fn full_from(&self) -> Option<u32> {
        if let Start::Periodic { first, period: 1 } = self.start { Some(first) } else { None }
    }

    /// Whether the configuration is surely the initial one.
    pub fn is_still(&self) -> bool {
        let has_no_entries = self.rates.alpha.is_zero();
        let is_jammed = self.start == Start::FULL && self.rates.gamma.is_zero();
        let is_shut = self.full_from().is_some() && self.is_tasep() && has_no_entries;
        self.t.is_zero() || (self.starts_empty() && has_no_entries) || is_jammed || is_shut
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

    /// The process from those particles of a start that is not random which lie up to site `last`.
    pub(crate) fn cut(&self, last: u32) -> Process {
        let sites = self.particles(0..self.initially_below(i64::from(last) + 1));
        let start = Start::Finite(sites.into_iter().map(|site| site as u32).collect());
        Process { rates: self.rates.clone(), t: self.t.clone(), start }
    }

    /// The number of particles of a finite start that cannot leave.
    pub fn fewest(&self) -> usize {
        let initial = self.initial();
        if self.rates.gamma.is_zero() || self.is_still() {
            initial.len()
        } else if self.rates.q.is_zero() {
            initial.len() - usize::from(initial.last() == Some(&1))
        } else {
            0
        }
    }

    /// The largest count from a finite start, if there is one.
    pub fn most(&self) -> Option<usize> {
        (self.rates.alpha.is_zero() || self.t.is_zero()).then(|| self.initial().len())
    }

    /// Whether a finite start can lead to so many particles.
    pub fn allows(&self, count: usize) -> bool {
        count >= self.fewest() && self.most().is_none_or(|most| count <= most)
    }

    /// The least site of a label, at this count or at any; 0 if it may be absent.
    pub fn lowest(&self, label: usize, count: Option<usize>) -> i64 {
        let is_pinned = (1..=self.fewest()).contains(&label) && (self.is_still() || self.rates.q.is_zero());
        let room_for_those_behind = (count.unwrap_or(self.fewest()) + 1).saturating_sub(label) as i64;
        room_for_those_behind.max(if is_pinned { self.initial()[label - 1].into() } else { 0 })
    }

    /// The least and the largest height at this site, at this count or at any. Each is `None` if there is none.
    pub fn height_range(&self, site: u32, count: Option<usize>) -> (Option<i64>, Option<i64>) {
        let site = i64::from(site);
        if !self.is_finite() {
            return self.unlabelled_height_range(site);
        }
        let labels = 1..count.unwrap_or(self.fewest()) as i64 + 1;
        let least = least_within(labels, |label| self.lowest(label as usize, count) < site) - 1;
        let largest = count.or(self.most()).map(|most| most as i64);
        (Some(least), if self.is_still() { Some(least) } else { largest })
    }

    fn unlabelled_height_range(&self, site: i64) -> (Option<i64>, Option<i64>) {
        let acts = |rate: &Rational| !rate.is_zero() && !self.t.is_zero();
        let (can_enter, can_go_left, can_exit) =
            (acts(&self.rates.alpha), acts(&self.rates.q), acts(&self.rates.gamma));
        let (is_random, behind) = (self.bernoulli().is_some(), self.initially_below(site) as i64);
        // Without jumps to the left the height falls only at site 1, when the particle that starts there exits.
        let exits = i64::from(can_exit && site == 1 && (is_random || self.starts_occupied(1)));
        let most_behind = if is_random || can_go_left { site - 1 } else { behind };
        let least = (!(can_go_left && can_exit)).then_some(-most_behind - exits);
        if self.is_still() && !is_random {
            return (Some(-behind), Some(-behind));
        }
        if let Some(first) = self.full_from() {
            // Only the holes that are to the right of a bond can cross it to the left.
            let holes_ahead = if can_enter { (i64::from(first) - site).max(0) } else { 0 };
            return (least, Some(holes_ahead - behind));
        }
        (least, (!can_enter).then_some(0))
    }

    /// Whether the site is occupied, at this count or at any, if that is sure.
    pub fn sure_state(&self, site: u32, count: Option<usize>) -> Option<bool> {
        let (site, Rates { alpha, q, gamma }) = (i64::from(site), &self.rates);
        if self.bernoulli().is_some() {
            return None;
        }
        if self.is_still() {
            return Some(self.starts_occupied(site));
        }
        let is_never_reached = alpha.is_zero() && q.is_zero() && self.initially_below(site + 1) == 0;
        let is_behind_the_last = count.is_some_and(|count| count == 0 || site < self.lowest(count, Some(count)));
        if is_never_reached || is_behind_the_last {
            return Some(false);
        }
        let is_in_full_block = self.full_from().is_some() && self.starts_occupied(site);
        let can_exit = !gamma.is_zero() && site == 1;
        (is_in_full_block && q.is_zero() && !can_exit).then_some(true)
    }
}
