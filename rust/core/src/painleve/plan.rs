//! One attempt at the law of `N`, or at one probability: which steps it takes, at what precision and what cost.

use super::far::{Cut, Delays};
use super::finite::{Pfaffians, Shape};
use super::recurrence::{Formula, Recurrence, Schedule};
use super::share::Share;
use super::sizes::Sizes;
use super::walk;
use crate::ball::number::RealBall;
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::job::Limit;
use crate::law::{Depths, Window, stored_bits};
use crate::method::{Answer, Offer};
use crate::precision::Effort;
use crate::{Job, Result};

/// A window takes in the whole left tail if that adds no more rows than this.
const CHEAP_ROWS: usize = 30_000;
/// From a finite start those rows must also cost no more operations than this.
const CHEAP_OPERATIONS: f64 = 2e7;
/// The machine operations of making a plan and beginning a walk.
const PLANNING_COST: f64 = 5e4;

/// The part of the law that a window is to cover.
pub(super) struct Span {
    /// The mass on the left may be `2^(−below)`; `None` asks for the whole tail.
    pub below: Option<f64>,
    /// The window ends once the mass on the right is below `2^(−above)`.
    pub above: f64,
    /// It is expected to do so before this level.
    pub last: usize,
    /// Some levels, and the bits that are to be left there beyond those of the effort.
    goals: Vec<(usize, f64)>,
}

impl Span {
    /// Weights need the bits of the effort down to a size of `2^(−relative)`, and below that only the error of one
    /// of that size.
    pub fn new(sizes: &Sizes, depths: Depths, relative: f64, effort: Effort) -> Self {
        let (above, bits) = (f64::from(depths.above), f64::from(effort.bits));
        let goal = |depth: f64| (sizes.last_value(depth), (relative - depth).clamp(-bits, 0.0));
        let goals = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| goal(relative + share * (above - relative).max(0.0)));
        let last = sizes.last_value(above) + sizes.margin();
        Span { below: depths.below.map(f64::from), above, last, goals: goals.into() }
    }
}

/// The work on some levels `K` of `P(N ≥ K)`, for one start or for several finite ones.
pub(super) struct Plan<'a> {
    recurrence: Recurrence<'a>,
    schedule: Schedule,
    /// The steps `n = K + M` begin with this one.
    first_step: usize,
    last_level: usize,
    delays: Option<Delays<'a>>,
    operations: f64,
    /// Those of the walks.
    serial: f64,
}

/// What a plan is asked for. It is `rows` levels in `runs` runs of consecutive ones.
struct Task<'a> {
    first_step: usize,
    last_level: usize,
    goals: &'a [(usize, f64)],
    rows: usize,
    runs: f64,
}

impl<'a> Plan<'a> {
    /// Refuses work that is past the job's limits.
    fn new(
        sizes: &Sizes<'a>,
        task: Task,
        shapes: &[Shape],
        lead: Option<usize>,
        effort: Effort,
        job: &Job,
    ) -> Result<Self> {
        let Task { first_step, last_level, rows, runs, .. } = task;
        let largest = shapes.iter().copied().fold(Shape::default(), Shape::max);
        job.check_limit(Limit::Particles, largest.particles as f64, "the number of particles that matter")?;
        let at_step =
            |&(level, wanted): &(usize, f64)| (level + largest.particles, wanted + sizes.pfaffian_loss(largest, level));
        let (goals, first_level) =
            (task.goals.iter().map(at_step).collect::<Vec<_>>(), first_step.saturating_sub(largest.particles));
        let schedule = sizes.schedule(first_level, last_level + largest.particles, &goals, effort, job)?;
        let delays = lead.map(|lead| Delays::new(sizes, lead, first_level, last_level, effort, job)).transpose()?;

        let formula = if largest.particles > 0 { Formula::Finite } else { sizes.recurrence.formula.clone() };
        let (recurrence, stored) = (Recurrence { formula, ..sizes.recurrence }, stored_bits(effort.bits));
        let mut operations = PLANNING_COST + recurrence.operations(&schedule) + rows as f64 * product_cost(stored);
        let mut bytes = recurrence.bytes(&schedule) + rows as f64 * ball_bytes(stored);
        operations += delays.as_ref().map_or(0.0, Delays::operations);
        let serial = operations;
        for shape in shapes.iter().filter(|_| recurrence.formula == Formula::Finite) {
            operations += runs * shape.operations(rows, schedule.precision);
            bytes += shape.bytes(rows, schedule.precision, job);
        }
        job.admit(bytes, operations)?;
        Ok(Plan { recurrence, schedule, first_step, last_level, delays, operations, serial })
    }

    /// The offer of a computation whose first attempt this is.
    pub fn offer<T: Into<Answer>>(&self, run: impl FnOnce(&Job) -> Result<T> + Send + 'static) -> Offer {
        Offer::new(self.operations, run).with_serial(self.serial)
    }

    /// For [`Self::windows`], from starts of these shapes.
    pub fn for_windows(
        sizes: &Sizes<'a>,
        span: &Span,
        shapes: &[Shape],
        lead: Option<usize>,
        effort: Effort,
        job: &Job,
    ) -> Result<Self> {
        // The first M particles of the empty line stay behind those of the start, so a left tail is known by its step.
        let (bulk, most) =
            (span.below.map_or(0, |depth| sizes.first_value(depth)), shapes.iter().map(|shape| shape.particles).max());
        let cost = |shape: &Shape| if shape.particles == 0 { 0.0 } else { shape.operations(bulk, effort.bits) };
        let is_tail_cheap = bulk <= CHEAP_ROWS && shapes.len() == 1 && cost(&shapes[0]) <= CHEAP_OPERATIONS;
        let first_step = if is_tail_cheap { 0 } else { bulk };
        let rows = span.last + 1 - first_step.saturating_sub(most.unwrap_or(0));
        let task = Task { first_step, last_level: span.last, goals: &span.goals, rows, runs: 1.0 };
        Plan::new(sizes, task, shapes, lead, effort, job)
    }

    /// For [`Self::between`], at one level or at two increasing ones.
    pub fn for_levels(sizes: &Sizes<'a>, levels: &[usize], cut: &Cut, effort: Effort, job: &Job) -> Result<Self> {
        // A lower end has only to be negligible beside the upper one, or as accurate.
        let (last_level, runs) = (levels[levels.len() - 1], levels.iter().filter(|&&level| level > 0).count() as f64);
        let task = Task { first_step: last_level, last_level, goals: &[(last_level, 0.0)], rows: 1, runs };
        Plan::new(sizes, task, &[Shape::of(&cut.near)], cut.lead, effort, job)
    }

    fn delays(&self, levels: impl Iterator<Item = usize>, job: &Job) -> Result<Vec<Mag>> {
        self.delays.as_ref().map_or(Ok(Vec::new()), |delays| delays.bounds(levels, job))
    }

    /// `P(N ≥ levels[0])`, less `P(N ≥ levels[1])` if there are two.
    pub fn between(&self, levels: &[usize], near: &[usize], job: &Job) -> Result<Ball> {
        let mut at_least: Vec<Share<Ball>> = Vec::new();
        if self.recurrence.formula == Formula::Finite {
            let mut pfaffians = Pfaffians::new(&self.recurrence, &self.schedule, &[near.to_vec()], job)?;
            for step in levels.iter().map(|level| level + near.len()) {
                at_least.extend(pfaffians.at_least(step..step + 1, job)?.concat());
            }
        } else {
            let mut walk = walk::begin(&self.recurrence, &self.schedule);
            for &level in levels {
                walk.go_to(level, job)?;
                at_least.push(walk.at_least());
            }
        }
        let probability = at_least.get(1).map_or(at_least[0].value.clone(), |beyond| &at_least[0] - beyond);
        Ok(self.delays(levels.iter().copied(), job)?.into_iter().fold(probability.0, Ball::widened))
    }

    /// The law of `N` from each start, rounded to `stored` bits, until the mass on the right is negligible.
    pub fn windows(&self, starts: &[Vec<usize>], span: &Span, stored: u32, job: &Job) -> Result<Vec<Window>> {
        let negligible = Mag::pow2(-1 - span.above as i64);
        let mut windows = match self.recurrence.formula {
            Formula::Finite => self.windows_by_pfaffians(starts, negligible, stored, job)?,
            _ => vec![self.window_by_walk(negligible, stored, job)?],
        };
        let first = windows.iter().map(|window| window.first as usize).min().unwrap_or(0);
        let delays = self.delays(first..=self.last_level, job)?;
        for window in windows.iter_mut().filter(|_| !delays.is_empty()) {
            // Far particles only move mass to the left: what crosses each level is bounded.
            let crossing = &delays[window.first as usize - first..];
            window.below = window.below.plus(crossing[0]);
            for (weight, pair) in window.weights.0.iter_mut().zip(crossing.windows(2)) {
                *weight = weight.clone().widened(pair[0].max(pair[1]));
            }
        }
        Ok(windows)
    }

    fn window_by_walk(&self, negligible: Mag, stored: u32, job: &Job) -> Result<Window> {
        let mut walk = walk::begin(&self.recurrence, &self.schedule);
        walk.go_to(self.first_step, job)?;
        let (below, weights) = (walk.at_least().lack.abs_upper(), walk.weights(negligible, stored, job)?);
        Ok(Window::new(self.first_step as i64, weights, below, walk.at_least().value.abs_upper()))
    }

    fn windows_by_pfaffians(
        &self,
        starts: &[Vec<usize>],
        negligible: Mag,
        stored: u32,
        job: &Job,
    ) -> Result<Vec<Window>> {
        let mut pfaffians = Pfaffians::new(&self.recurrence, &self.schedule, starts, job)?;
        let window = |(sites, mut at_least): (&Vec<usize>, Vec<Share<Ball>>)| {
            let first = self.first_step.saturating_sub(sites.len());
            at_least.truncate(self.last_level + sites.len() + 1 - self.first_step);
            let at_least = &at_least[sites.len().saturating_sub(self.first_step)..];
            let end = (1..at_least.len()).find(|&k| at_least[k].is_exhausted(negligible)).unwrap_or(at_least.len() - 1);
            let weights = at_least[..=end].windows(2).map(|pair| (&pair[0] - &pair[1]).to_ball(stored)).collect();
            Window::new(first as i64, weights, at_least[0].lack.abs_upper(), at_least[end].value.abs_upper())
        };
        Ok(starts.iter().zip(pfaffians.at_least(self.first_step..self.schedule.last + 1, job)?).map(window).collect())
    }
}
