//! The covariance of two heights: the sum of `P(A and B) − P(A)·P(B)` over the levels `A` of the left bond, and the
//! levels `B` of the right one.

use std::ops::Range;

use super::left_behind;
use super::tree::{Cast, ROOT, Shape, Tree};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::method::{Offer, Request};
use crate::precision::{Effort, Goal};
use crate::tasep::aim::Aim;
use crate::tasep::bond::Bond;
use crate::tasep::exceedances::{Exceedances, Wanted, compute, operations};
use crate::tasep::leader::Leader;
use crate::{Job, Process, Result, poisson};

/// Where a particle arrives at a site with a probability below 2 to minus this, the covariance counts as 0.
const RAREST: f64 = 1000.0;

/// Each of the few kinds of error is to be so many bits below the goal.
const SPARE_BITS: f64 = 5.0;

/// The cost of the branches is estimated from so many of them.
const SAMPLED_BRANCHES: i64 = 12;

/// One attempt.
struct Work<'a> {
    left: Bond<'a>,
    right: Bond<'a>,
    aim: Aim,
    /// The terms that are left out of the bulks may add up to `2^(−depth)`.
    depth: f64,
    /// By how much the covariance changed when the right site was brought nearer.
    shift_error: Mag,
}

impl<'a> Work<'a> {
    fn new(process: &'a Process, sites: [u32; 2], effort: Effort, job: &Job) -> Result<Self> {
        let [left, right] = sites.map(|site| Bond::new(process, site.into()));
        let rarity = match process.bernoulli() {
            Some(_) if left.site > 1 => 0.0,
            Some(_) => left.rarity(1).min(RAREST),
            None => left.rarity(1).max(right.rarity(1)).min(RAREST),
        };
        let bits = f64::from(effort.bits) + SPARE_BITS + rarity;
        let log2_terms = 2.0 * (poisson::cutoff(&process.t, bits) as f64).log2();
        let aim = Aim::cancelling(effort, SPARE_BITS + rarity + log2_terms, job)?;
        let (site, shift_error) = left_behind::within_reach(left, right.site, aim);
        Ok(Work { left, right: Bond::new(process, site), aim, depth: bits * f64::from(effort.boost), shift_error })
    }

    /// The particles that matter to these levels; `None` if none matters to both sides, which are then independent.
    fn cast(&self, on_left: &Range<i64>, on_right: &Range<i64>) -> Option<Cast<'a>> {
        let (behind, ahead) = (self.left.ranks(on_left.end - 1), self.right.ranks(on_right.end - 1));
        let are_apart = self.right.behind - (on_right.end - 1) >= behind.end as i64;
        let ranks = behind.start.min(ahead.start)..behind.end.max(ahead.end);
        let are_dependent = !are_apart && !on_left.is_empty() && !on_right.is_empty();
        are_dependent.then_some(Cast { process: self.left.process, ranks })
    }

    fn wanted(&self, side: usize) -> Wanted<'a> {
        Wanted::bulk([self.left, self.right][side], self.aim)
    }

    fn operations(&self, job: &Job) -> Result<f64> {
        let Work { left, right, aim, .. } = *self;
        let (on_left, on_right) = (left.bulk(aim.depth), right.bulk(aim.depth));
        let of_bulks = operations(2, |side| self.wanted(side), job)?;
        let others = of_bulks + left_behind::operations(left, right, on_left.end - 1, aim, job)?;
        let Some(cast) = self.cast(&on_left, &on_right) else { return Ok(others) };
        let mut shape = Shape { site: right.site, ..Shape::default() };
        let stride = (on_right.end - on_right.start) / SAMPLED_BRANCHES + 1;
        let depth = self.depth + 2.0 * ((on_right.end - on_right.start) as f64).log2();
        for level in on_right.clone().rev().step_by(stride as usize) {
            let room = depth - right.shortfall(level).max(right.rarity(level));
            let (label, top) = (cast.label(right, level), left.levels(depth - right.shortfall(level), depth));
            let length = (cast.label(left, top) - label).min(right.site - left.site - 1);
            if room > 0.0 && length > 0 {
                shape.trunks.resize(1, label);
                shape.branches.push((stride as f64, length));
                shape.labels = shape.labels.max(label + length);
                shape.side_rows = shape.labels - label;
            }
        }
        Ok(others + shape.operations(&cast, aim, job)?)
    }

    /// The terms whose levels are both in their bulks.
    fn of_bulks(&self, left: &Exceedances, right: &Exceedances, job: &Job) -> Result<Ball> {
        let mut sum = Ball::from_int(0, self.aim.precision(job)?);
        let Some(cast) = self.cast(&left.bulk, &right.bulk) else { return Ok(sum) };
        let on_left: Vec<_> = left.bulk.clone().map(|level| (cast.label(self.left, level), left.at(level))).collect();
        let terms = on_left.len() as f64 * (right.bulk.end - right.bulk.start) as f64;
        let negligible = Mag::pow2(-(self.depth + terms.log2()) as i64);
        let (mut tree, mut trunk, mut events, mut neglected) = (Tree::new(&cast), ROOT, Vec::new(), Mag::ZERO);
        for level in right.bulk.clone() {
            job.check()?;
            let (right_label, b, mut branch) = (cast.label(self.right, level), right.at(level), None);
            for (label, a) in &on_left {
                // The term is at most either product, and by Harris's inequality it is not negative.
                let (if_b_implies_a, if_a_implies_b) = (&a.missed * &b.reached, &a.reached * &b.missed);
                let most = if_b_implies_a.abs_upper().min(if_a_implies_b.abs_upper());
                if *label <= right_label {
                    sum += if_b_implies_a;
                } else if label - right_label >= self.right.site - self.left.site {
                    // With as many particles between them as sites, the one on the left has pushed the other there.
                    sum += if_a_implies_b;
                } else if most < negligible {
                    neglected += most;
                } else {
                    trunk = tree.continued(trunk, self.right.site, right_label);
                    branch = Some(tree.continued(branch.unwrap_or(trunk), self.left.site, *label));
                    events.extend(branch);
                    sum -= &a.reached * &b.reached;
                }
            }
        }
        let found = tree.probabilities(Leader::beyond(cast.process, self.right.site).as_ref(), self.aim, job)?;
        Ok((sum + events.into_iter().map(|event| &found[event]).sum::<Ball>()).plus_up_to(neglected))
    }

    fn covariance(&self, job: &Job) -> Result<Ball> {
        let bulks = compute(2, |side| self.wanted(side), |found| found, job)?;
        let (left, right) = (&bulks[0], &bulks[1]);
        // Past `last`, level m has a probability of at most 2^(1−m), and 2m − 1 terms have it as their larger level.
        let last = poisson::cutoff(&self.left.process.t, self.aim.depth).max(left.bulk.end).max(right.bulk.end);
        let outside = (left.outside() + right.outside()) * Mag::new(last as f64, 0).pow(2);
        let neglected = outside + Mag::new((2 * last + 3) as f64, 1 - last);
        let of_levels = self.of_bulks(left, right, job)?.plus_up_to(neglected);
        Ok((of_levels + left_behind::covariances(left, right, last, self.aim, job)?).widened(self.shift_error))
    }
}

pub(in crate::tasep) fn offer(request: &Request, sites: [u32; 2], job: &Job) -> Result<Offer> {
    let goal = Goal::relative(request.bits).may_vanish();
    let operations = Work::new(&request.process, sites, goal.first_effort(), job)?.operations(job)?;
    Ok(request.refining(goal, operations, move |request, effort, job| {
        let work = Work::new(&request.process, sites, effort, job)?;
        if effort.attempt > 1 {
            work.operations(job)?;
        }
        work.covariance(job)
    }))
}
