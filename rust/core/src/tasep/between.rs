//! The probability that a height or a position lies between two values. Each end is one level of one bond.

use super::aim::{Aim, Rows};
use super::bond::Bond;
use super::exceedances::{Wanted, compute, operations};
use crate::job::Limit;
use crate::method::{Offer, Request};
use crate::precision::{Effort, Goal};
use crate::process::LARGEST;
use crate::question::Variable;
use crate::{Error, Job, Process, Result};

/// A value so high gets only a bound, which serves for all that are higher.
const FARTHEST: i64 = 8 * LARGEST as i64;

/// What is wanted of a bond for the event that it reaches one level and misses a higher one, where there is such.
fn wanted(bond: Bond, reached: Option<i64>, missed: Option<i64>, aim: Aim) -> Wanted {
    // A level that is nearly impossible needs only a bound: its own if that is small enough, or else the first such.
    let top = missed.filter(|&level| !bond.is_negligible(level, aim.depth));
    let highest = reached.max(top.map(|level| level.min(bond.first_rare(aim.depth) + 1))).unwrap_or(0);
    let lowest = reached.filter(|&level| level >= 1).map_or(highest, |level| level.max(bond.nearly_sure(aim.depth)));
    let has_negative_heights = bond.process.bernoulli().is_some() && reached.or(missed).is_some_and(|level| level < 1);
    Wanted { has_negative_heights, ..Wanted::new(bond, lowest..=highest, aim) }
}

/// The event that `low ≤ variable ≤ high`. It has at least one end.
#[derive(Clone, Copy)]
pub(super) struct Between {
    pub variable: Variable,
    pub low: Option<i64>,
    pub high: Option<i64>,
}

impl Between {
    /// The bond and the level which say that the variable is at least this value.
    fn at_least(self, process: &Process, value: i64) -> (Bond<'_>, i64) {
        let (site, height) = match self.variable {
            Variable::Height { site, .. } => (site.into(), value),
            Variable::Position { label, .. } => (value, label as i64),
        };
        let bond = Bond::new(process, site);
        (bond, height - bond.base)
    }

    /// The level to reach and the one to miss, and what is wanted of the bonds of those ends in their order.
    fn ends(self, process: &Process, rows: Rows, effort: Effort) -> ([Option<i64>; 2], Vec<Wanted<'_>>) {
        let lower = self.low.map(|low| self.at_least(process, low));
        let upper = self.high.map(|high| self.at_least(process, high.min(FARTHEST) + 1));
        let left_tail = upper.map_or(0.0, |(bond, level)| bond.shortfall(level));
        let rarity = lower.map_or(0.0, |(bond, level)| bond.rarity(level)).max(left_tail);
        let aim = Aim { left_tail, ..Aim::new(rows, effort, rarity) };
        let [reached, missed] = [lower, upper].map(|end| end.map(|(_, level)| level));
        let bonds = match (lower, upper) {
            (Some((near, _)), Some((far, _))) if near.site != far.site => {
                vec![wanted(near, reached, None, aim), wanted(far, None, missed, aim)]
            }
            _ => lower.or(upper).map(|(bond, _)| wanted(bond, reached, missed, aim)).into_iter().collect(),
        };
        ([reached, missed], bonds)
    }

    pub fn offer(self, request: &Request, rows: Rows, job: &Job) -> Result<Offer> {
        if let (Variable::Position { .. }, Some(site)) = (self.variable, self.low) {
            // The event is that the particle is beyond the site before, which may be the last within the limit.
            job.check_limit(Limit::Sites, (site - 1) as f64, "this site")?;
            if site >= i64::from(LARGEST) {
                return Err(Error::OutOfReach("this site is past 2^27".into()));
            }
        }
        let goal = Goal::relative(request.bits);
        let (_, bonds) = self.ends(&request.process, rows, goal.first_effort());
        Ok(request.refining(goal, operations(bonds.len(), |k| bonds[k], job)?, move |request, effort, job| {
            let ([reached, missed], bonds) = self.ends(&request.process, rows, effort);
            let found = compute(bonds.len(), |k| bonds[k], |found| found, job)?;
            let (near, far) = (&found[0], &found[found.len() - 1]);
            Ok(match (reached, missed) {
                (Some(reached), Some(missed)) => near.at(reached).less(&far.at(missed)),
                (Some(reached), None) => near.at(reached).reached,
                (None, missed) => far.at(missed.expect("an event that is not sure has an end")).missed,
            })
        }))
    }
}
