//! What is read off the law of the configuration.

use super::Equation;

/// A family of events, numbered from 0. Labels count from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::markov) enum Events {
    /// One event: these decreasing sites are the occupied ones.
    Configuration(Vec<u32>),
    /// Event 1: each label is at its floor or beyond. Event 0: not so.
    Survival(Vec<u32>),
    /// The site of a label, 0 if it is absent.
    Position(usize),
    /// The number of particles at this site or beyond.
    Height(u32),
    /// Three laws, interleaved. Event `3k`: the height at `left` is `k`. Event `3k + 1`: so is that at `right`.
    /// Event `3k + 2`: the first is `k` more than the second. It needs `left ≤ right`.
    Heights { left: u32, right: u32 },
    /// One event: each of these increasing sites is occupied (`true`) or empty.
    Occupation(Vec<(u32, bool)>),
    /// Event `k`: the k-th of these increasing sites is occupied. With a count, one more event says only that.
    Density(Vec<u32>),
}

impl Equation {
    /// Decreasing sites that the first labels must be able to reach for the events to be seen at all.
    pub(in crate::markov) fn sites_to_reach(&self) -> Vec<u32> {
        let mut sites = match &self.events {
            Events::Configuration(sites) | Events::Survival(sites) => sites.clone(),
            Events::Density(sites) => sites.last().copied().into_iter().collect(),
            Events::Occupation(states) => states.iter().rev().filter(|state| state.1).map(|state| state.0).collect(),
            _ => Vec::new(),
        };
        sites.resize(sites.len().max(self.count.unwrap_or(0)), 0);
        let mut behind = 0;
        for site in sites.iter_mut().rev() {
            behind = (behind + 1).max(*site);
            *site = behind;
        }
        sites
    }

    /// Calls `hit` with each event that the configuration belongs to.
    pub(super) fn events_of(&self, sites: &[u32], mut hit: impl FnMut(usize)) {
        if self.count.is_some_and(|count| count != sites.len()) {
            return;
        }
        let site = |index: usize| sites.get(index).copied().unwrap_or(0);
        let height = |from: u32| sites.partition_point(|&site| site >= from);
        match &self.events {
            Events::Configuration(target) if target == sites => hit(0),
            Events::Survival(floors) => hit(floors.iter().enumerate().all(|(k, &floor)| site(k) >= floor).into()),
            Events::Position(label) => hit(site(label.wrapping_sub(1)) as usize),
            Events::Height(from) => hit(height(*from)),
            Events::Heights { left, right } => {
                let (first, second) = (height(*left), height(*right));
                [3 * first, 3 * second + 1, 3 * first.saturating_sub(second) + 2].into_iter().for_each(hit)
            }
            Events::Occupation(states) if states.iter().all(|(site, state)| sites.contains(site) == *state) => hit(0),
            Events::Configuration(_) | Events::Occupation(_) => {}
            Events::Density(wanted) => {
                let occupied = sites.iter().filter_map(|site| wanted.binary_search(site).ok());
                occupied.chain(self.count.map(|_| wanted.len())).for_each(hit)
            }
        }
    }

    /// Without exits, mass that passes this count can never belong to an event again.
    pub(super) fn last_count(&self) -> Option<usize> {
        self.count.filter(|_| self.process.rates.gamma.is_zero())
    }

    /// Without exits, mass that passes a ceiling matters to one configuration only if left jumps bring it back.
    pub(super) fn target(&self) -> Option<&[u32]> {
        match &self.events {
            Events::Configuration(sites) if self.process.rates.gamma.is_zero() => Some(sites),
            _ => None,
        }
    }
}
