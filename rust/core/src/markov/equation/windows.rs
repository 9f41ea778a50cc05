//! How far each label must be followed. These are estimates: the mass that leaves is measured afterwards.

use super::states::{States, Window};
use super::{Equation, Events};
use crate::markov::journeys::Journeys;
use crate::process::LARGEST;
use crate::search::least;
use crate::{Job, Result, poisson};

impl Equation {
    /// Windows from which about `2^(−truncation)` escapes that matters to the events. A hopeless search ends early.
    pub(super) fn windows(&self, job: &Job) -> Result<States> {
        let (process, initial) = (&self.process, self.process.initial());
        let journeys = Journeys::new(process, 0..initial.len());
        let tolerance = f64::from(self.accuracy.truncation) + 2.0;
        let retreat_bits = |steps: i64| poisson::tail_bits(journeys.means.left.ln(), steps as f64);
        let retreat = (least(1, |steps| retreat_bits(steps) > tolerance) - 1).min(LARGEST.into()) as u32;
        let (wanted, mut states, mut tabulated) = (self.sites_to_reach(), States::default(), 0.0);
        let most = if process.rates.alpha.is_zero() { Some(initial.len()) } else { self.last_count() };
        for label in 1..=most.unwrap_or(usize::MAX).max(initial.len()) {
            job.check()?;
            let site_in = |sites: &[u32]| sites.get(label - 1).copied().unwrap_or(0);
            let (start, wanted, target) = (site_in(initial), site_in(&wanted), self.target().map(site_in));
            let is_out_of_reach = |site: i64| {
                let return_bits = target.map_or(0.0, |target| retreat_bits(site - i64::from(target)));
                return_bits > tolerance || journeys.depth(label, site) + return_bits > tolerance
            };
            let room = states.windows.last().map_or(self.wall.unwrap_or(LARGEST), |window| window.ceiling - 1);
            let excluded =
                least(i64::from(start.max(wanted)) + 1, |site| site > i64::from(room) || is_out_of_reach(site));
            let ceiling = (excluded as u32 - 1).min(room);
            if ceiling == 0 {
                break;
            }
            let floor = match self.events {
                Events::Configuration(_) => start.saturating_sub(retreat).min(wanted),
                _ => start.saturating_sub(retreat),
            };
            // From site 1 a particle exits if it can.
            let must_stay = start > 0 && process.rates.gamma.is_zero();
            let floor = if floor > 1 { floor } else { must_stay.into() };
            // The numbering has a word for each site of each window, and there are about as many states or more.
            tabulated += f64::from(ceiling - floor);
            self.size_with(tabulated, 1.0, 0.0)?.within_limits(job)?;
            states.push(Window { floor, ceiling });
            self.size_with(states.len() as f64, 1.0, 0.0)?;
        }
        Ok(states)
    }
}
