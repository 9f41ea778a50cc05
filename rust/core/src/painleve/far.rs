//! The particles of a finite start that are too far away to matter.
//!
//! `N` has the law of the least `h(s) + o(s)`, where `h` is the height from the empty line and the start has `o(s)`
//! empty sites to the left of `s`. So a particle with `K` or more holes to its left cannot delay entry `K`.
//!
//! At long times far fewer holes will do. The start 2, 4, 6, … has `o(s) = ⌊s/2⌋`. If just past each far particle
//! `o(s)` exceeds that by a *lead* `D`, those particles delay entry `K` only if that start has `N < K − D`.

use super::schedule::Schedule;
use super::sizes::Sizes;
use super::span::Span;
use super::walk;
use crate::ball::{Enclosure, Mag};
use crate::precision::Effort;
use crate::{Job, Result, Start};

/// A start without its far particles.
pub(super) struct Cut {
    /// The decreasing sites of the others.
    pub near: Vec<u32>,
    /// The least lead of the far particles that could delay an entry, if any could.
    pub lead: Option<usize>,
}

impl Cut {
    /// For the levels up to `last`. It stays valid if any particle jumps once, or one enters.
    pub fn new(sizes: &Sizes, last: usize, effort: Effort, job: &Job) -> Result<Self> {
        let sites = sizes.process.initial();
        // Holes and leads are counted as if one had entered.
        let holes = |k: usize| i64::from(sites[k]) - (sites.len() - k) as i64 - 1;
        let lead = |k: usize| holes(k) - i64::from(sites[k].div_ceil(2));
        let smallest_bits = sizes.right_tail_bits(last).max(sizes.left_tail_bits(last));
        let harmless = sizes.first_value(f64::from(effort.working(0.0, job)?) + smallest_bits);
        let relevant = (0..sites.len()).take_while(|&k| holes(k) >= last as i64).count();
        let needed_lead = last.saturating_sub(harmless) as i64;
        let near = (relevant..sites.len()).find(|&k| lead(k) < needed_lead).unwrap_or(sites.len());
        Ok(Cut { near: sites[near..].to_vec(), lead: (relevant..near).map(|k| lead(k) as usize).min() })
    }
}

/// The walk that bounds what the far particles do.
pub(super) struct Delays {
    pub schedule: Schedule,
    lead: usize,
}

impl Delays {
    pub fn new(sizes: &Sizes, lead: usize, span: &Span, effort: Effort, job: &Job) -> Result<Self> {
        let flat = Sizes::new(&sizes.process, Start::Periodic { first: 2, period: 2 });
        let (first, last) = (span.first.saturating_sub(lead), span.last.saturating_sub(lead));
        Ok(Delays { schedule: flat.schedule(first, last, &[(last, 0.0)], effort, job)?, lead })
    }

    /// For each of these increasing levels `K`, at least what the far particles take from `P(N ≥ K)`.
    pub fn bounds(&self, levels: impl Iterator<Item = usize>, job: &Job) -> Result<Vec<Mag>> {
        let mut walk = walk::begin(&self.schedule);
        levels.map(|level| Ok(walk.at_least(level.saturating_sub(self.lead), job)?.lack.abs_upper())).collect()
    }
}
