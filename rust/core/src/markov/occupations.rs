//! Densities, and the joint states of a few sites.

use rug::Rational;

use super::depths;
use super::equation::Events;
use super::solver::{Found, Pass, Solver, goal};
use crate::ball::{Ball, Mag};
use crate::field::Field;
use crate::method::{Offer, Request};
use crate::precision::Effort;
use crate::question::Question;
use crate::{Job, Process, Rates, Result};

/// `−log₂` of a density that nothing makes small.
const TYPICAL_DEPTH: f64 = 2.0;

/// The density of a Bernoulli start for which the current through the boundary is that of the bulk.
pub(super) fn stationary_density(process: &Process) -> Option<&Rational> {
    let Rates { alpha, q, gamma } = &process.rates;
    process.bernoulli().filter(|&density| {
        let holes: Rational = 1 - density.clone();
        holes.clone() * alpha - density.clone() * gamma == (1 - q.clone()) * holes * density
    })
}

/// The probability of some states in a Bernoulli start.
pub(super) fn independent(density: &Rational, states: &[(u32, bool)], precision: u32) -> Ball {
    let [empty, full] = [1 - density.clone(), density.clone()].map(|chance| Ball::from_rational(&chance, precision));
    states.iter().map(|&(_, is_full)| if is_full { full.clone() } else { empty.clone() }).product()
}

impl Pass<'_> {
    /// From a Bernoulli start, the probability of states so far out that they may be taken as stationary, and the
    /// error of that. Other boundary rates would keep the start stationary, and the difference has to come from site 1.
    fn unreached(&mut self, states: &[(u32, bool)]) -> Option<(Ball, Mag)> {
        let (density, error) = (self.process.bernoulli()?, self.is_unlikely_to_pass(states[0].0)?);
        Some((independent(density, states, self.truncation() + 64), error))
    }

    /// Runs of sites whose stretches have no site in common are independent.
    pub fn occupation(&mut self, states: &[(u32, bool)]) -> Result<Found> {
        let runs: Vec<_> = states.chunk_by(|left, right| !self.are_apart(left.0 + 1, right.0)).collect();
        let (mut probability, mut neglected, mut cut) = (Ball::from_int(1, 0), Mag::ZERO, Mag::ZERO);
        for run in runs {
            if let Some((known, error)) = self.unreached(run) {
                // The run's two cuts make it independent of the others. They are undone to compare it with the start.
                (probability, cut) = (probability * known, cut.plus(error.times(Mag::new(5.0, 0))));
                continue;
            }
            let stretch = self.around(run[0].0..=run[run.len() - 1].0 + 1, None)?;
            let renumbered = run.iter().map(|&(site, state)| (site - stretch.skipped, state)).collect();
            let solution = self.solve(stretch.equation(Events::Occupation(renumbered)))?;
            // No factor exceeds 1, so the product lacks at most what they lack together.
            probability *= solution.event(0);
            (neglected, cut) = (neglected.plus(solution.neglected), cut.plus(stretch.error));
        }
        Ok(Found::new(vec![probability], neglected, cut))
    }

    pub fn density(&mut self, sites: &[u32], count: Option<usize>) -> Result<Found> {
        if let Some((density, error)) = self.unreached(&[(sites[0], true)]) {
            return Ok(Found::new(vec![density; sites.len()], Mag::ZERO, error));
        }
        let stretch = self.around(sites[0]..=sites[sites.len() - 1] + 1, count)?;
        let renumbered = sites.iter().map(|site| site - stretch.skipped).collect();
        let solution = self.solve(stretch.equation(Events::Density(renumbered)))?;
        let (values, condition) =
            ((0..sites.len()).map(|k| solution.event(k)), count.map(|_| solution.event(sites.len())));
        Ok(Found { condition, ..Found::new(values.collect(), solution.neglected, stretch.error) })
    }
}

/// A question for some densities, and the effort that its last pass is expected to need.
type Group = (Question, Effort);

/// The sites, each with a guess at its depth, in groups. Near sites share one equation, but a long stretch has far more
/// states than its halves.
fn groups(solver: &mut Solver, sites: &[(u32, f64)], count: Option<usize>, job: &Job) -> Result<Vec<Group>> {
    let bits = solver.bits;
    let group = |sites: &[(u32, f64)]| {
        let (sites, depths): (_, Vec<_>) = sites.iter().copied().unzip();
        let depth = depths.into_iter().fold(0.0, f64::max) + TYPICAL_DEPTH;
        (Question::Density { sites, count }, goal(bits, depth).first_effort())
    };
    let (whole, (left, right)) = (vec![group(sites)], sites.split_at(sites.len() / 2));
    let together = solver.operations(&whole, job);
    if left.is_empty() {
        return together.and(Ok(whole));
    }
    let mut apart = || solver.operations(&[group(left), group(right)], job).unwrap_or(f64::INFINITY);
    if together.is_ok_and(|together| together <= apart()) {
        return Ok(whole);
    }
    Ok([groups(solver, left, count, job)?, groups(solver, right, count, job)?].concat())
}

pub(super) fn density_offer(request: &Request, sites: &[u32], count: Option<usize>, job: &Job) -> Result<Offer> {
    let mut solver = Solver::new(&request.process, request.bits);
    let with_depth =
        |&site: &u32| (site, depths::of(&request.process, &Question::Density { sites: vec![site], count }));
    // The last site is usually the dearest, so a refusal comes soonest from there.
    groups(&mut solver, &[with_depth(&sites[sites.len() - 1])], count, job)?;
    let groups = groups(&mut solver, &sites.iter().map(with_depth).collect::<Vec<_>>(), count, job)?;
    Ok(Offer::new(solver.operations(&groups, job)?, move |job| {
        Ok(groups.iter().map(|(group, _)| solver.numbers(group, job)).collect::<Result<Vec<_>>>()?.concat())
    }))
}
