//! The configurations in which every label stays inside its window, numbered without gaps.
//!
//! Let `W_k(s)` count the ways to place labels `1..=k` with `x_k > s`. A configuration's number is
//! `Σ W_k(x_k)`, after those with fewer particles. States that differ only in the leader are consecutive.

use std::ops::Range;

use crate::job::{Job, Result};

/// The sites that one label may occupy. A floor of 0 lets it be absent.
#[derive(Clone, Copy, Debug)]
pub(in crate::markov) struct Window {
    pub floor: u32,
    pub ceiling: u32,
}

impl Window {
    /// The lowest site while the label is present.
    pub fn lowest(self) -> u32 {
        self.floor.max(1)
    }
}

/// The states with a given count and site of the last particle, which is 0 for any site.
pub(super) type Part = (usize, u32);

/// Adds a state, which is given by its number and its decreasing sites, to what has been gathered.
pub(super) type Gatherer<'a, S> = dyn Fn(&mut S, usize, &[u32]) + Sync + 'a;

#[derive(Default)]
pub(in crate::markov) struct States {
    pub windows: Vec<Window>,
    /// `above[k][ceiling − s]` is `W_(k+1)(s)`, down to the site below the window. They saturate.
    above: Vec<Vec<usize>>,
}

impl States {
    /// Adds a label, whose window must lie to the left of the last one's at both ends.
    pub fn push(&mut self, window: Window) {
        let (label, mut sum) = (self.windows.len(), 0usize);
        let sums = (window.lowest()..=window.ceiling).rev().map(|site| {
            sum = sum.saturating_add(self.ways(label, site));
            sum
        });
        let above = [0].into_iter().chain(sums).collect();
        self.above.push(above);
        self.windows.push(window);
    }

    /// `W_labels(site)`.
    #[inline]
    pub fn ways(&self, labels: usize, site: u32) -> usize {
        let Some(k) = labels.checked_sub(1) else { return 1 };
        self.above[k][(self.windows[k].ceiling.saturating_sub(site) as usize).min(self.above[k].len() - 1)]
    }

    /// The numbers of particles that states have.
    pub fn counts(&self) -> Range<usize> {
        self.windows.iter().filter(|window| window.floor > 0).count()..self.windows.len() + 1
    }

    /// The number of the first state with `count` particles.
    pub fn offset(&self, count: usize) -> usize {
        (self.counts().start..count).map(|n| self.ways(n, 0)).fold(0, usize::saturating_add)
    }

    pub fn len(&self) -> usize {
        self.offset(self.counts().end)
    }

    /// About the segments of the generator. There is a run for each way to place all labels but the leader, and it has
    /// up to three.
    pub fn segments(&self) -> f64 {
        let mut followers = States::default();
        self.windows.iter().skip(1).for_each(|&window| followers.push(window));
        (3.0 * followers.len() as f64).min(self.len() as f64)
    }

    /// Whether label `index + 1` may be on this site, or absent for site 0.
    #[inline]
    pub fn allows(&self, index: usize, site: u32) -> bool {
        self.windows.get(index).is_some_and(|window| (window.floor..=window.ceiling).contains(&site))
    }

    pub fn number(&self, sites: &[u32]) -> usize {
        self.offset(sites.len()) + sites.iter().enumerate().map(|(k, &site)| self.ways(k + 1, site)).sum::<usize>()
    }

    /// The states split, in order, into parts.
    pub fn parts(&self) -> Vec<Part> {
        let sites = |count: usize| match count {
            0 | 1 => 0..=0,
            _ => self.windows[count - 1].lowest()..=self.windows[count - 1].ceiling,
        };
        self.counts().flat_map(|count| sites(count).rev().map(move |site| (count, site))).collect()
    }

    /// Visits, in order, each run of a part: its first state, and how many there are as the leader moves left.
    pub fn runs(&self, (count, last): Part, mut visit: impl FnMut(&mut [u32], u32) -> Result<()>) -> Result<()> {
        let mut sites: Vec<_> = self.windows[..count].iter().map(|window| window.ceiling).collect();
        match count {
            0 => return visit(&mut sites, 1),
            1 => {}
            _ => sites[count - 1] = last,
        }
        loop {
            let lowest =
                |sites: &[u32], k: usize| self.windows[k].lowest().max(sites.get(k + 1).map_or(0, |next| next + 1));
            let len = self.windows[0].ceiling + 1 - lowest(&sites, 0);
            visit(&mut sites, len)?;
            let Some(moving) = (1..count.saturating_sub(1)).find(|&k| sites[k] > lowest(&sites, k)) else {
                return Ok(());
            };
            sites[moving] -= 1;
            (0..moving).for_each(|k| sites[k] = self.windows[k].ceiling);
        }
    }

    /// What `add` gathers from each part of the states.
    pub fn gather<S: Default + Send>(&self, add: &Gatherer<S>, job: &Job) -> Result<Vec<S>> {
        let parts = self.parts();
        job.map(parts.len(), 1, |part| {
            let (mut gathered, mut next) = (S::default(), None);
            self.runs(parts[part], |sites, len| {
                let number = next.get_or_insert_with(|| self.number(sites));
                (0..len).try_for_each(|_| {
                    add(&mut gathered, *number, sites);
                    *number += 1;
                    sites.iter_mut().take(1).for_each(|leader| *leader -= 1);
                    job.check()
                })
            })?;
            Ok(gathered)
        })
    }
}
