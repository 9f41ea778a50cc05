//! Densities and pairs of sites near the boundary, from the moments of `N` for a few finite starts.
//!
//! From the empty line, let `h(a)` be the height at site `a`, and `n = h(a) − h(b)` the number of particles on the
//! sites `a..b`. Then `h(a)` has the law of `N` from the block `1..a`, and `h(a) − max(0, n − j)` has that of `N` from
//! the block `1..b` without the sites `a..a + j`.

use std::collections::BTreeMap;

use super::far::Cut;
use super::finite::Shape;
use super::plan::{Plan, Span};
use super::recurrence::{Formula, Recurrence};
use super::sizes::Sizes;
use crate::ball::{Ball, Enclosure};
use crate::field::Field;
use crate::job::Limit;
use crate::law::{Depths, Extent, stored_bits};
use crate::method::{Answer, Offer, Request};
use crate::precision::{Effort, Goal, MOST_BITS, refine};
use crate::question::{Question, Variable};
use crate::{Job, Process, Result, Start, poisson, rough};

/// The decreasing sites `1..end`, without those of `gap`.
pub(super) fn block(end: usize, gap: std::ops::Range<usize>) -> Vec<usize> {
    (1..end).rev().filter(|site| !gap.contains(site)).collect()
}

/// The mean and the variance of `N` from some starts. One that is asked for and not there is noted, and gives 0.
#[derive(Default)]
struct Moments(BTreeMap<Vec<usize>, Vec<Ball>>);

impl Moments {
    fn cumulant(&mut self, start: Vec<usize>, order: usize) -> Ball {
        self.0.entry(start).or_default().get(order - 1).cloned().unwrap_or_else(Ball::zero)
    }

    fn mean(&mut self, start: Vec<usize>) -> Ball {
        self.cumulant(start, 1)
    }

    /// `E max(0, n − j)`, where `n` particles are on the sites `a..b`.
    fn excess(&mut self, a: usize, b: usize, j: usize) -> Ball {
        self.mean(block(a, 0..0)) - self.mean(block(b, a..a + j))
    }

    /// The mean number of pairs of particles on the sites `a..b`.
    fn pairs(&mut self, a: usize, b: usize) -> Ball {
        (1..b - a).map(|j| self.excess(a, b, j)).sum()
    }

    fn both_occupied(&mut self, a: usize, b: usize) -> Ball {
        self.pairs(a, b + 1) - self.pairs(a + 1, b + 1) - self.pairs(a, b) + self.pairs(a + 1, b)
    }

    fn height_covariance(&mut self, a: usize, b: usize) -> Ball {
        let mean = self.excess(a, b, 0);
        let variance_between = 2 * self.pairs(a, b) + &mean - &mean * &mean;
        (self.cumulant(block(a, 0..0), 2) + self.cumulant(block(b, 0..0), 2) - variance_between) / 2
    }

    /// The density at site 1 is `1 − (∂_t E N)/α`, and the backward equation gives that derivative.
    fn first_site(&mut self, process: &Process, near: &[usize]) -> Ball {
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

    fn answer(&mut self, process: &Process, question: &Question, near: &[usize]) -> Vec<Ball> {
        let mut density = |site: u32| match process.starts_empty() {
            true => self.excess(site as usize, site as usize + 1, 0),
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
                    let with_a = in_state(self.both_occupied(a as usize, b as usize), at_a, second);
                    in_state(with_a, in_state(at_b, one(), second), first)
                }
                _ => unreachable!("more sites are an obstacle"),
            }],
            &Question::HeightCovariance { left, right } => vec![self.height_covariance(left as usize, right as usize)],
            _ => unreachable!("other questions are about one law"),
        }
    }
}

/// The sites of a question that [`offer`] may answer, in increasing order.
pub(super) fn sites_of(question: &Question) -> Option<Vec<u32>> {
    match question {
        Question::Density { sites, count: None } => Some(sites.clone()),
        Question::Occupation(states) if states.len() <= 2 => Some(states.iter().map(|state| state.0).collect()),
        &Question::HeightCovariance { left, right } => Some(vec![left, right]),
        _ => None,
    }
}

/// A guess at `−log₂` of the smallest answer: particles must enter, and one must get to the last site.
fn rarity_bits(process: &Process, question: &Question, sizes: &Sizes) -> f64 {
    let last = sites_of(question).and_then(|sites| sites.last().copied()).unwrap_or(1);
    let particles = if matches!(question, Question::Occupation(states) if states.len() == 2) { 2.0 } else { 1.0 };
    let entering = sizes.first_entry_bits() + rough::log2(&process.rates.alpha).abs();
    particles * entering + poisson::tail_bits(rough::ln(&process.t), f64::from(last - 1))
}

/// One attempt, ready to run.
struct Attempt<'a> {
    plan: Plan<'a>,
    span: Span,
    near: Vec<usize>,
    starts: Vec<Vec<usize>>,
    order: usize,
    /// Bounds the tails of `N` from any start.
    extent: Extent,
}

impl<'a> Attempt<'a> {
    fn new(Request { process, question, .. }: &'a Request, effort: Effort, job: &Job) -> Result<Self> {
        let sizes = Sizes::new(Recurrence { t: &process.t, alpha: &process.rates.alpha, formula: Formula::Empty });
        let order = if matches!(question, Question::HeightCovariance { .. }) { 2 } else { 1 };
        let extent = Extent::of(&Process { start: Start::EMPTY, ..process.clone() }, Variable::COUNT);
        // Means cancel, so the weights need an absolute error, and it is the depth that a harder effort raises.
        let bits = effort.working(rarity_bits(process, question, &sizes) - 16.0, job)?;
        let depth = extent.depth_for_moment(order as u32, bits).min(MOST_BITS);
        let effort = Effort { bits: depth, ..effort };
        let span = Span::new(&sizes, Depths::both(depth), 1.0, effort);
        let Cut { near, lead } = Cut::new(process.initial(), span.last, &sizes, effort, job)?;
        job.check_limit(Limit::Particles, near.len() as f64, "the number of particles that matter")?;
        let mut needed = Moments::default();
        needed.answer(process, question, &near);
        let starts: Vec<_> = needed.0.into_keys().collect();
        let shapes: Vec<_> = starts.iter().map(|sites| Shape::of(sites)).collect();
        let plan = Plan::for_windows(&sizes, &span, &shapes, lead, effort, job)?;
        Ok(Attempt { plan, span, near, starts, order, extent })
    }

    fn run(self, request: &Request, job: &Job) -> Result<Vec<Ball>> {
        let windows = self.plan.windows(&self.starts, &self.span, stored_bits(self.span.above as u32), job)?;
        let cumulants = job.map_questions(windows.len(), |k| windows[k].cumulants(&self.extent, self.order, job))?;
        Ok(Moments(self.starts.into_iter().zip(cumulants).collect()).answer(
            &request.process,
            &request.question,
            &self.near,
        ))
    }
}

/// The offer for a question that has [`sites_of`].
pub(super) fn offer(request: &Request, job: &Job) -> Result<Offer> {
    let (goal, asked) = (Goal::relative(request.bits), request.clone());
    let first_plan = Attempt::new(request, goal.first_effort(), job)?.plan;
    Ok(first_plan.offer(move |job| {
        let mut numbers = refine(goal, job, |effort| Attempt::new(&asked, effort, job)?.run(&asked, job))?;
        let is_profile = matches!(asked.question, Question::Density { .. });
        Ok(if is_profile { Answer::Numbers(numbers) } else { Answer::Number(numbers.remove(0)) })
    }))
}
