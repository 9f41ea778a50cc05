//! How far each label must be followed. These are estimates: the mass that leaves is measured afterwards.

use super::states::{States, Window};
use super::{LARGEST, Observable, Process};
use crate::job::Result;

/// About `ln P(a Poisson variable is at least count)`, by Chernoff.
fn log_poisson_tail(mean: f64, count: f64) -> f64 {
    if count <= mean { 0.0 } else { count * (1.0 + (mean / count).ln()) - mean }
}

/// The least `n ≥ 1` at which a condition holds that then goes on holding.
pub(super) fn least(holds: impl Fn(u32) -> bool) -> u32 {
    let mut high = 1;
    while high < LARGEST && !holds(high) {
        high *= 2;
    }
    let mut low = high / 2;
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        *(if holds(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

impl Process {
    /// About `ln P(label reaches site)` without left jumps. The jumps it takes form a diagram with a row for
    /// each particle; for short times the probability is `Π t/hook`, damped as in a Laguerre ensemble.
    fn log_reach_by_hooks(&self, label: usize, site: u32) -> f64 {
        let [t, _, entries, _] = self.clock_means();
        let row =
            |j: usize| (site as usize + label - j).saturating_sub(self.initial.get(j - 1).map_or(0, |&y| y as usize));
        let longest = (1..=label).map(row).max().unwrap_or(0);
        let span = ((1..=label).filter(|&j| row(j) > 0).count() + longest) as f64;
        let (mut legs, mut total) = (vec![0; longest], 0.0);
        for j in 1..=label {
            for (arm, leg) in legs[longest - row(j)..].iter_mut().enumerate() {
                *leg += 1;
                let mean = if arm == 0 && j > self.initial.len() { entries } else { t };
                total += (mean.min(span) / (arm + *leg) as f64).ln() - mean.min(t).min(span) / span;
            }
        }
        total
    }

    /// The same as if the particles were independent walkers, which is nearer where left jumps matter.
    fn log_reach_by_walks(&self, label: usize, site: u32) -> f64 {
        let ([t, back, entries, _], q) = (self.clock_means(), self.q.to_f64().min(1e300));
        let walk = |distance: f64| {
            let z = ((distance + (distance * distance + 4.0 * t * back).sqrt()) / (2.0 * t)).max(q).clamp(1.0, 1e300);
            (t * (z - 1.0) + back * (1.0 / z - 1.0)).max(0.0) - distance * z.ln()
        };
        let particle = |j: usize| match self.initial.get(j - 1) {
            Some(&y) => walk((f64::from(site) + (label - j) as f64 - f64::from(y)).max(0.0)),
            // Against a drift to the left, each entry waits until all before it have made room.
            None => walk(f64::from(site - 1)) + (entries.ln() - (j - 1) as f64 * q.max(1.0).ln()).min(0.0),
        };
        (1..=label).map(particle).sum::<f64>() + (1.0 + t + back).ln()
    }

    /// Windows from which about `2^(−bits)` escapes that matters to the observable.
    /// `admit` sees them after each label, so that a hopeless request ends early.
    pub(super) fn windows(
        &self,
        observable: &Observable,
        bits: f64,
        admit: impl Fn(&States) -> Result<()>,
    ) -> Result<States> {
        let (tolerance, back) = (-(bits + 2.0) * std::f64::consts::LN_2, self.clock_means()[1]);
        let retreat = least(|steps| log_poisson_tail(back, steps.into()) < tolerance) - 1;
        let (wanted, mut states) = (observable.sites_to_reach(), States::default());
        let most = if self.alpha.is_zero() { Some(self.initial.len()) } else { self.last_count(observable) };
        for label in 1..=most.unwrap_or(usize::MAX).max(self.initial.len()) {
            let [start, wanted] = [&self.initial, &wanted].map(|sites| sites.get(label - 1).copied().unwrap_or(0));
            let target = self.target(observable).map(|sites| sites.get(label - 1).copied().unwrap_or(0));
            let out_of_reach = |site: u32| {
                let reach = self.log_reach_by_hooks(label, site).min(self.log_reach_by_walks(label, site));
                reach + target.map_or(0.0, |x| log_poisson_tail(back, (site - x).into())) < tolerance
            };
            let needed = start.max(wanted);
            let room = states.windows.last().map_or(LARGEST, |window| window.ceiling - 1);
            let ceiling = (needed + least(|step| needed + step > room || out_of_reach(needed + step)) - 1).min(room);
            if ceiling == 0 {
                break;
            }
            let floor = match observable {
                Observable::Configuration(_) => start.saturating_sub(retreat).min(wanted),
                _ => start.saturating_sub(retreat),
            };
            // From site 1 a particle exits if it can.
            let floor = if floor > 1 { floor } else { (start > 0 && self.gamma.is_zero()).into() };
            states.push(Window { floor, ceiling });
            admit(&states)?;
        }
        Ok(states)
    }
}
