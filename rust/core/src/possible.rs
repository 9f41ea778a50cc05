//! What the rates and the start of a process rule out. No ball could prove that a probability is 0.

use rug::Rational;

use crate::search::least_within;
use crate::{Process, Rates, Start};

impl Process {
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

    /// Whether a finite start can lead to this configuration, whose sites decrease.
    pub(crate) fn reaches(&self, sites: &[u32]) -> bool {
        if self.is_still() {
            return sites == self.initial();
        }
        self.allows(sites.len())
            && sites.iter().zip(1..).all(|(&site, label)| self.lowest(label, None) <= i64::from(site))
    }

    /// Whether these increasing sites can be in these states, all at once.
    pub(crate) fn permits(&self, states: &[(u32, bool)]) -> bool {
        if states.iter().any(|&(site, state)| self.sure_state(site, None) == Some(!state)) {
            return false;
        }
        let Rates { alpha, q, gamma } = &self.rates;
        let occupied: Vec<i64> = states.iter().filter(|state| state.1).map(|state| state.0.into()).collect();
        if alpha.is_zero() && self.bernoulli().is_none() {
            // No particle enters, and without jumps to the left each comes from a site at or below its own.
            let lacks_particles = self.is_finite() && occupied.len() > self.initial().len();
            let is_supplied = |(&site, rank): (&i64, usize)| self.initially_below(site + 1) >= rank;
            if lacks_particles || (q.is_zero() && !occupied.iter().zip(1..).all(is_supplied)) {
                return false;
            }
        }
        // The holes are those of the start, and those that exits make: at most one without jumps to the left.
        let has_holes_for_all = |first: u32| {
            let made = usize::from(!gamma.is_zero() && first == 1);
            (!gamma.is_zero() && !q.is_zero()) || states.len() - occupied.len() < first as usize + made
        };
        self.full_from().is_none_or(has_holes_for_all)
    }
}
