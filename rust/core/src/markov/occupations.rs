//! Densities, and the joint states of a few sites.

use super::depths;
use super::equation::Events;
use super::solver::{Found, Solver};
use crate::Result;
use crate::ball::{Ball, Mag};
use crate::precision::Effort;
use crate::question::Question;

/// `−log₂` of a density that nothing makes small.
const TYPICAL_DEPTH: f64 = 2.0;

/// A question for some densities, and the effort that its last pass is expected to need.
type Group = (Question, Effort);

impl Solver<'_> {
    /// From a Bernoulli start, the probability of states so far out that they may be taken as stationary. Other
    /// boundary rates would keep the start stationary, and the difference has to come from site 1.
    fn unreached(&mut self, states: &[(u32, bool)]) -> Option<Found> {
        let (density, cut) = (self.process.bernoulli()?, self.is_unlikely_to_pass(states[0].0)?);
        let chances = [&(1 - density.clone()), density].map(|chance| Ball::from_rational(chance, self.precision()));
        let probability = states.iter().map(|&(_, is_full)| &chances[usize::from(is_full)]).product();
        Some(Found { values: vec![probability], cut, ..Found::NONE })
    }

    /// The probability of the states of sites that are near each other.
    fn run(&mut self, states: &[(u32, bool)]) -> Result<Found> {
        if let Some(known) = self.unreached(states) {
            // The run's two cuts make it independent of the others. They are undone to compare it with the start.
            return Ok(Found { cut: known.cut * Mag::new(5.0, 0), ..known });
        }
        let stretch = self.around(states[0].0..=states[states.len() - 1].0 + 1, None)?;
        let renumbered = states.iter().map(|&(site, state)| (site - stretch.skipped, state)).collect();
        self.solve(&stretch, Events::Occupation(renumbered))
    }

    /// Runs of sites whose stretches have no site in common are independent.
    pub fn occupation(&mut self, states: &[(u32, bool)]) -> Result<Found> {
        let runs: Vec<_> = states.chunk_by(|left, right| !self.are_apart(left.0 + 1, right.0)).collect();
        let runs = runs.into_iter().map(|run| self.run(run)).collect::<Result<Vec<_>>>()?;
        // No factor exceeds 1, so the product lacks at most what they lack together.
        let (neglected, cut) = (runs.iter().map(|run| run.neglected).sum(), runs.iter().map(|run| run.cut).sum());
        Ok(Found { values: vec![runs.iter().map(|run| run.event(0)).product()], neglected, cut, ..Found::NONE })
    }

    pub fn density(&mut self, sites: &[u32], count: Option<usize>) -> Result<Found> {
        if let Some(known) = self.unreached(&[(sites[0], true)]) {
            return Ok(Found { values: vec![known.event(0); sites.len()], ..known });
        }
        let stretch = self.around(sites[0]..=sites[sites.len() - 1] + 1, count)?;
        let found = self.solve(&stretch, Events::Density(sites.iter().map(|site| site - stretch.skipped).collect()))?;
        let values = (0..sites.len()).map(|k| found.event(k)).collect();
        Ok(Found { values, condition: count.map(|_| found.event(sites.len())), ..found })
    }

    /// The sites, each with a guess at its depth, in groups. Near sites share one equation, but a long stretch has far
    /// more states than its halves.
    fn split(&mut self, sites: &[(u32, f64)], count: Option<usize>) -> Result<Vec<Group>> {
        let (left, right) = sites.split_at(sites.len() / 2);
        let [whole, halves @ ..] = [sites, left, right].map(|sites| {
            let (sites, depths): (_, Vec<_>) = sites.iter().copied().unzip();
            let depth = depths.into_iter().fold(0.0, f64::max) + TYPICAL_DEPTH;
            (Question::Density { sites, count }, self.goal(depth).first_effort())
        });
        let whole = vec![whole];
        match self.operations(&whole) {
            together if left.is_empty() => together.and(Ok(whole)),
            Ok(together) if together <= self.operations(&halves).unwrap_or(f64::INFINITY) => Ok(whole),
            _ => Ok([self.split(left, count)?, self.split(right, count)?].concat()),
        }
    }

    /// The groups in which these densities are cheapest.
    pub fn groups(&mut self, sites: &[u32], count: Option<usize>) -> Result<Vec<Group>> {
        let process = self.process;
        let with_depth = |&site: &u32| (site, depths::of(process, &Question::Density { sites: vec![site], count }));
        // The last site is usually the dearest, so a refusal comes soonest from there.
        self.split(&[with_depth(&sites[sites.len() - 1])], count)?;
        self.split(&sites.iter().map(with_depth).collect::<Vec<_>>(), count)
    }
}
