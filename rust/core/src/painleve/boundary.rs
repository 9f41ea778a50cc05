//! Densities and pairs of sites near the boundary, from the moments of `N` for a few finite starts.
//!
//! From the empty line, let `h(a)` be the height at site `a`, and `n = h(a) − h(b)` the number of particles on the
//! sites `a..b`. Then `h(a)` has the law of `N` from the block `1..a`, and `h(a) − max(0, n − j)` has that of `N` from
//! the block `1..b` without the sites `a..a + j`.

use std::collections::BTreeMap;

use super::plan::Plan;
use super::sizes::Sizes;
use crate::ball::{Ball, Enclosure};
use crate::field::Field;
use crate::job::Limit;
use crate::law::{Depths, Extent};
use crate::method::{Offer, Request};
use crate::precision::{Effort, Goal, MOST_BITS};
use crate::question::{Question, Variable};
use crate::{Job, Process, Result, Start, poisson, rough};

/// The decreasing sites `1..end`, without those of `gap`.
pub(super) fn block(end: u32, gap: std::ops::Range<u32>) -> Vec<u32> {
    (1..end).rev().filter(|site| !gap.contains(site)).collect()
}

/// The mean and the variance of `N` from some starts. One that is asked for and not there is noted, and gives 0.
#[derive(Default)]
struct Moments(BTreeMap<Vec<u32>, Vec<Ball>>);

impl Moments {
    fn cumulant(&mut self, start: Vec<u32>, order: usize) -> Ball {
        self.0.entry(start).or_default().get(order - 1).cloned().unwrap_or_else(Ball::zero)
    }

    fn mean(&mut self, start: Vec<u32>) -> Ball {
        self.cumulant(start, 1)
    }

    /// `E max(0, n − j)`, where `n` particles are on the sites `a..b`.
    fn excess(&mut self, a: u32, b: u32, j: u32) -> Ball {
        self.mean(block(a, 0..0)) - self.mean(block(b, a..a + j))
    }

    /// The mean number of pairs of particles on the sites `a..b`.
    fn pairs(&mut self, a: u32, b: u32) -> Ball {
        (1..b - a).map(|j| self.excess(a, b, j)).sum()
    }

    fn both_occupied(&mut self, a: u32, b: u32) -> Ball {
        self.pairs(a, b + 1) - self.pairs(a + 1, b + 1) - self.pairs(a, b) + self.pairs(a + 1, b)
    }

    fn height_covariance(&mut self, a: u32, b: u32) -> Ball {
        let mean = self.excess(a, b, 0);
        let variance_between = 2 * self.pairs(a, b) + &mean - &mean * &mean;
        (self.cumulant(block(a, 0..0), 2) + self.cumulant(block(b, 0..0), 2) - variance_between) / 2
    }

    /// The density at site 1 is `1 − (∂_t E N)/α`, and the backward equation gives that derivative.
    fn first_site(&mut self, process: &Process, near: &[u32]) -> Ball {
        let (sites, here) = (process.initial(), self.mean(near.to_vec()));
        let far = sites.len() - near.len();
        let can_jump = |k: usize| k == 0 || sites[k - 1] > sites[k] + 1;
        // The ball holds the mean wherever the far particles are, so this holds what their jumps change.
        let far_change = Ball::around_zero(here.radius().shifted(1), here.precision());
        let mut by_jumps = far_change * (0..far).filter(|&k| can_jump(k)).count() as i64;
        for k in (0..near.len()).filter(|k| can_jump(far + k)) {
            let mut moved = near.to_vec();
            moved[k] += 1;
            by_jumps += self.mean(moved) - &here;
        }
        let unless_entry =
            if near.last() == Some(&1) { Ball::from_int(1, 0) } else { &here - self.mean([near, &[1]].concat()) };
        unless_entry - by_jumps / &process.rates.alpha
    }

    fn answer(&mut self, process: &Process, question: &Question, near: &[u32]) -> Vec<Ball> {
        let mut density = |site: u32| match process.starts_empty() {
            true => self.excess(site, site + 1, 0),
            false => self.first_site(process, near),
        };
        let in_state = |occupied: Ball, either: Ball, state: bool| if state { occupied } else { either - occupied };
        let one = || Ball::from_int(1, 0);
        match question {
            Question::Density { sites, .. } => sites.iter().map(|&site| density(site)).collect(),
            Question::Occupation(states) => vec![match states[..] {
                [(site, state)] => in_state(density(site), one(), state),
                [(a, first), (b, second)] => {
                    let (at_a, at_b) = (density(a), density(b));
                    let with_a = in_state(self.both_occupied(a, b), at_a, second);
                    in_state(with_a, in_state(at_b, one(), second), first)
                }
                _ => unreachable!("more sites are an obstacle"),
            }],
            &Question::HeightCovariance { left, right } => vec![self.height_covariance(left, right)],
            _ => unreachable!("other questions are about one law"),
        }
    }
}

/// A guess at `−log₂` of the smallest answer: particles must enter, and one must get to the last site.
fn rarity_bits(sizes: &Sizes, question: &Question, last_site: u32) -> f64 {
    let particles = if matches!(question, Question::Occupation(states) if states.len() == 2) { 2.0 } else { 1.0 };
    let entering = sizes.first_entry_bits() + rough::log2(&sizes.process.rates.alpha).abs();
    particles * entering + poisson::tail_bits(rough::ln(&sizes.process.t), f64::from(last_site - 1))
}

/// The offer for densities, for the states of one or two sites, or for a covariance, none of them past this site.
pub(super) fn offer(request: &Request, last_site: u32, job: &Job) -> Result<Offer> {
    let Request { process, question, bits } = request;
    let (sizes, goal) = (Sizes::new(process, process.start.clone()), Goal::relative(*bits));
    let order = if matches!(question, Question::HeightCovariance { .. }) { 2 } else { 1 };
    // That of the empty line bounds the tails of N from any start.
    let extent = Extent::of(&Process { start: Start::EMPTY, ..process.clone() }, Variable::COUNT);
    let plan = move |Request { process, question, .. }: &Request, extent: &Extent, effort: Effort, job: &Job| {
        // Means cancel, so the weights need an absolute error, and it is the depth that a harder effort raises.
        let bits = effort.working(rarity_bits(&sizes, question, last_site) - 16.0, job)?;
        let depth = extent.depth_for_moment(order as u32, bits).min(MOST_BITS);
        let starts_of = |near: &[u32]| {
            job.check_limit(Limit::Particles, near.len() as f64, "the number of particles that matter")?;
            let mut needed = Moments::default();
            needed.answer(process, question, near);
            Ok(needed.0.into_keys().collect())
        };
        Plan::for_windows(&sizes, Depths::both(depth), 1.0, starts_of, Effort { bits: depth, ..effort }, job)
    };
    let first = plan(request, &extent, goal.first_effort(), job)?;
    let offer = request.refining(goal, first.operations, move |request, effort, job| {
        let plan = plan(request, &extent, effort, job)?;
        let windows = plan.windows(job)?;
        let cumulants = job.map_questions(windows.len(), |k| windows[k].cumulants(&extent, order, job))?;
        let mut moments = Moments(plan.starts.into_iter().zip(cumulants).collect());
        Ok(moments.answer(&request.process, &request.question, &plan.cut.near))
    });
    Ok(offer.with_serial(first.serial))
}
