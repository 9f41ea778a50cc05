//! Guesses at how far the particles get. No bound rests on them.

use std::f64::consts::LOG2_E;
use std::ops::Range;

use crate::simulation::ClockMeans;
use crate::{Process, rough};

/// The hooks of a diagram with more cells take too long to multiply, and the estimate by walks serves alone.
const MOST_CELLS: usize = 20_000;
/// A product of so many hooks is still a float.
const HOOKS_AT_ONCE: usize = 64;

/// The journeys to the right of some particles, and of those that enter behind them.
pub(super) struct Journeys {
    initial: Vec<i64>,
    pub means: ClockMeans,
    /// `ln q` if the drift is to the left, and else 0.
    log_drift: f64,
}

impl Journeys {
    /// Those of the particles of a start that have these numbers of others to their left.
    pub fn new(process: &Process, ranks: Range<usize>) -> Self {
        let log_drift = rough::ln(&process.rates.q).max(0.0);
        Journeys { initial: process.particles(ranks), means: ClockMeans::of(process), log_drift }
    }

    /// About `−log₂ P(a label reaches a site)`, or less. Each of the two estimates is poor where the other is good.
    pub fn depth(&self, label: usize, site: i64) -> f64 {
        -LOG2_E * self.by_hooks(label, site).min(self.by_walks(label, site))
    }

    /// The jumps that particle `j ≤ label` must make, its entry among them, for `label` to reach `site`.
    fn jumps(&self, j: usize, label: usize, site: i64) -> usize {
        (site as usize + label - j).saturating_sub(self.initial.get(j - 1).map_or(0, |&start| start as usize))
    }

    /// The logarithm of the probability without left jumps. The jumps form a diagram with a row for each particle; for
    /// short times the probability is `Π t/hook`, damped as in a Laguerre ensemble.
    fn by_hooks(&self, label: usize, site: i64) -> f64 {
        let ClockMeans { right: t, entry, .. } = self.means;
        let rows: Vec<_> = (1..=label).map(|j| self.jumps(j, label, site)).collect();
        let cells: usize = rows.iter().sum();
        if cells > MOST_CELLS || cells == 0 {
            return 0.0;
        }
        let longest = rows.iter().copied().max().unwrap_or(0);
        let span = (rows.iter().filter(|&&row| row > 0).count() + longest) as f64;
        let (mut legs, mut log_hooks) = (vec![0u32; longest], 0.0);
        for row in rows {
            for (legs, first_arm) in legs[longest - row..].chunks_mut(HOOKS_AT_ONCE).zip((0..).step_by(HOOKS_AT_ONCE)) {
                legs.iter_mut().for_each(|leg| *leg += 1);
                log_hooks += legs.iter().zip(first_arm..).map(|(leg, arm)| f64::from(arm + leg)).product::<f64>().ln();
            }
        }
        let cell = |mean: f64| mean.min(span).ln() - mean.min(t).min(span) / span;
        let entries = label.saturating_sub(self.initial.len());
        let by_entries = if entries > 0 { entries as f64 * cell(entry) } else { 0.0 };
        by_entries + (cells - entries) as f64 * cell(t) - log_hooks
    }

    /// The same as if the particles were independent walkers, which is nearer where left jumps matter.
    fn by_walks(&self, label: usize, site: i64) -> f64 {
        let ClockMeans { right: t, left, entry, .. } = self.means;
        // Chernoff's bound with the best tilt z ≥ max(1, q), which makes it hold for the walk's maximum too.
        let walk = |distance: f64| {
            let best = (distance + distance.hypot(2.0 * (t * left).sqrt())).ln() - (2.0 * t).ln();
            let log_z = best.max(self.log_drift);
            let growth = (t.ln() + log_z).exp() - t + left * (-log_z).exp_m1();
            // At z = q the growth is exactly 0, which rounding would hide if q is huge.
            (if best > self.log_drift { growth.max(0.0) } else { 0.0 }) - distance * log_z
        };
        let particle = |j: usize| match j.checked_sub(self.initial.len() + 1) {
            None => walk(self.jumps(j, label, site) as f64),
            // Against a drift to the left, each entry waits until those that entered before it have made room.
            Some(before) => walk((site - 1) as f64) + (entry.ln() - before as f64 * self.log_drift).min(0.0),
        };
        (1..=label).map(particle).sum::<f64>() + (t + left).ln_1p()
    }
}
