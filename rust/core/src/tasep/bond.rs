//! The particles that cross one bond: which of the start matter to them, and how unlikely many or few crossings are.
//!
//! The height at a site is its initial value plus the number of particles that have come in from the left. The event
//! that this is at least some *level* `m` says that the `m`-th particle to the left, which may have yet to enter, has
//! arrived. From a Bernoulli start the levels count only the particles that enter.

use std::f64::consts::LOG2_E;
use std::ops::Range;

use rug::Rational;

use super::rates;
use super::series::{Pole, Saddles};
use crate::ball::Mag;
use crate::search::{least, least_within};
use crate::{Process, poisson, rough};

/// The guess at a level's rarity tries this many of the start's particles as the one that holds the others up.
const SAMPLED_PARTICLES: usize = 8;

/// The way into a site.
#[derive(Clone, Copy)]
pub(super) struct Bond<'a> {
    pub process: &'a Process,
    pub site: i64,
    /// The number of initial particles to the left, which is the rank of the first one that is not.
    pub behind: i64,
    /// The height at level 0.
    pub base: i64,
    /// The highest level that is possible; `i64::MAX` if there is none.
    pub most: i64,
    ln_t: f64,
}

impl<'a> Bond<'a> {
    /// The time of the process must be positive.
    pub fn new(process: &'a Process, site: i64) -> Self {
        let behind = process.initially_below(site) as i64;
        let base = process.initial().len() as i64 - behind;
        let most = process.height_range(site as u32, None).1.map_or(i64::MAX, |largest| largest - base);
        Bond { process, site, behind, base, most, ln_t: rough::ln(&process.t) }
    }

    pub fn starts_occupied(&self) -> bool {
        self.process.starts_occupied(self.site)
    }

    /// Whether the first crossing is an entry into an empty site, so that there is none with probability `e^(−αt)`.
    pub fn waits_for_entry(&self) -> bool {
        self.site == 1 && !self.starts_occupied() && self.process.bernoulli().is_none()
    }

    fn start_of(&self, rank: i64) -> i64 {
        self.process.start_of(rank as usize)
    }

    /// How many initial particles are in the way: those with fewer than `level` holes before them. The others have no
    /// bearing on the level, by the out-of-the-way lemma.
    pub fn ahead(&self, level: i64) -> i64 {
        let candidates = match self.process.bernoulli() {
            Some(_) => 0,
            None if self.process.is_finite() => self.base,
            // On a lattice with holes there is one between any two particles.
            None => level.max(0),
        };
        least_within(0..candidates, |j| self.start_of(self.behind + j) - self.site - j >= level)
    }

    /// Those of the initial particles that matter up to this level.
    pub fn ranks(&self, level: i64) -> Range<usize> {
        (self.behind - level).max(0) as usize..(self.behind + self.ahead(level)) as usize
    }

    /// Those that the particle of this level needs, entering aside.
    pub fn own_jumps(&self, level: i64) -> i64 {
        self.site - if level <= self.behind { self.start_of(self.behind - level) } else { 1 }
    }

    /// A number of waits of rate 1 that must come one after another, and how many separate such sequences there are.
    fn needed_jumps(&self, level: i64) -> (i64, i64) {
        let entering = (level - self.behind).max(0);
        // The farthest particle in the way must move, and then each one behind it. The last move may be an entry.
        let one_after_another = (self.ahead(level) + level - i64::from(self.site == 1), 1);
        // A particle must pass the site by as many as follow it.
        let leading_half = (self.site - 1 + entering / 2, entering - entering / 2);
        let initial = (self.own_jumps(1) + level - 1, level.min(self.behind));
        let needs = [one_after_another, (self.own_jumps(level), 1), leading_half, initial];
        needs.into_iter().max_by(|&a, &b| self.jump_bits(a).total_cmp(&self.jump_bits(b))).unwrap_or_default()
    }

    fn jump_bits(&self, (jumps, sequences): (i64, i64)) -> f64 {
        sequences as f64 * poisson::tail_bits(self.ln_t, jumps as f64)
    }

    /// At least the probability that so many particles try to enter. Their waits are independent of all jumps.
    fn entries_bound(&self, entries: i64) -> Mag {
        poisson::tail(&Rational::from(&self.process.rates.alpha * &self.process.t), entries)
    }

    /// At least the probability of reaching this level.
    pub fn bound(&self, level: i64) -> Mag {
        if level > self.most {
            return Mag::ZERO;
        }
        let (jumps, sequences) = self.needed_jumps(level);
        poisson::tail(&self.process.t, jumps).pow(sequences as u64) * self.entries_bound(level - self.behind)
    }

    /// At least the probability of a possible level given the one before: its particle's own waits are independent.
    pub fn step_bound(&self, level: i64) -> Mag {
        self.entries_bound((level > self.behind).into()) * poisson::tail(&self.process.t, self.own_jumps(level))
    }

    /// About `−log₂` of [`Bond::bound`].
    fn sure_bits(&self, level: i64) -> f64 {
        let ln_entries = rough::ln(&self.process.rates.alpha) + self.ln_t;
        self.jump_bits(self.needed_jumps(level)) + poisson::tail_bits(ln_entries, (level - self.behind) as f64)
    }

    /// Whether a level is impossible, or below about `2^(−depth)` without any computing.
    pub fn is_negligible(&self, level: i64, depth: f64) -> bool {
        level > self.most || (level >= 1 && self.sure_bits(level) >= depth)
    }

    fn entering_bits(&self, level: i64) -> f64 {
        let (alpha, t, rows) = (&self.process.rates.alpha, self.ln_t.exp(), (level - self.behind) as f64);
        if rows < 1.0 {
            return 0.0;
        }
        let columns = rows + (self.site - 1) as f64;
        let tilts = rates::tilts(t, alpha, self.process.bernoulli(), rows, columns);
        // A quick boundary is worth about one row. The region is the rectangle less a triangle.
        let rows = if *alpha > 0.5 { rows - 1.0 } else { rows };
        tilts + rates::rectangle(self.ln_t, rows, columns - 1.0) * (1.0 - rows / (2.0 * columns))
    }

    fn start_bits(&self, level: i64) -> f64 {
        let held_up_by = |rank: usize| {
            let followers = rank as i64 - (self.behind - level);
            let jumps = self.site + followers - self.start_of(rank as i64);
            // Followers that have yet to enter skip a triangle of jumps.
            let skipped = ((jumps - self.site + 1).min(level - self.behind).max(0) as f64).powi(2) / 2.0;
            let rows = if skipped == 0.0 { followers + 1 } else { followers };
            (1.0 - skipped / ((followers + 1) as f64 * jumps as f64))
                * rates::rectangle(self.ln_t, rows as f64, jumps as f64)
        };
        let ranks = self.ranks(level);
        let stride = (ranks.len() / SAMPLED_PARTICLES).max(1);
        ranks.rev().step_by(stride).map(held_up_by).fold(0.0, f64::max)
    }

    /// About `−log₂` of the probability of reaching this level.
    pub fn rarity(&self, level: i64) -> f64 {
        match level {
            ..=0 => 0.0,
            _ if level > self.most => f64::INFINITY,
            _ => self.sure_bits(level).max(self.entering_bits(level)).max(self.start_bits(level)),
        }
    }

    /// About `−log₂` of the probability of missing this level. It takes the particles ahead to be packed, which is worst.
    pub fn shortfall(&self, level: i64) -> f64 {
        if !(1..=self.most).contains(&level) {
            return 0.0;
        }
        let (process, rows) = (self.process, level + self.ahead(level));
        if level <= self.behind {
            let columns = self.own_jumps(level);
            let saddles = Saddles::new(&process.t, (columns - rows).abs() + 1);
            return saddles.shortfall(Pole::NONE, None, rows.min(columns) - 1) * LOG2_E;
        }
        let (alpha, density) = (Pole::of(&process.rates.alpha), process.bernoulli().map(Pole::of));
        Saddles::new(&process.t, self.site).shortfall(alpha, density, rows - 1) * LOG2_E
    }

    /// The last level that is missed with a probability of about `2^(−depth)` or less, or 1 if there is none.
    pub fn nearly_sure(&self, depth: f64) -> i64 {
        least(2, |level| self.shortfall(level) < depth) - 1
    }

    /// The first level whose probability is about `2^(−depth)` or less.
    pub fn first_rare(&self, depth: f64) -> i64 {
        least(1, |level| self.rarity(level) >= depth)
    }

    /// A guess at the *bulk*: the levels that are neither nearly sure nor nearly impossible.
    pub fn bulk(&self, depth: f64) -> Range<i64> {
        self.nearly_sure(depth)..self.first_rare(depth)
    }

    /// How many levels to compute: up to the first rare one. That one is left out too if it is below `2^(−sure_depth)`
    /// without any computing.
    pub fn levels(&self, depth: f64, sure_depth: f64) -> i64 {
        let level = self.first_rare(depth);
        let after_a_step = self.rarity(level - 1) + poisson::tail_bits(self.ln_t, self.own_jumps(level) as f64);
        if self.is_negligible(level, sure_depth) || after_a_step >= sure_depth { level - 1 } else { level }
    }
}
