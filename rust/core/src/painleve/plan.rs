//! One attempt at the law of `N`, or at one probability: which steps it takes, at what precision and what cost.

use super::far::{Cut, Delays};
use super::finite::{self, Shape};
use super::schedule::Schedule;
use super::sizes::{Sizes, Target};
use super::span::Span;
use super::walk;
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::job::Limit;
use crate::law::{Depths, Window, stored_bits};
use crate::precision::Effort;
use crate::{Job, Result};

/// A window takes in the whole left tail if that adds no more rows than this.
const CHEAP_ROWS: usize = 30_000;
/// From a finite start those rows must also cost no more operations than this.
const CHEAP_OPERATIONS: f64 = 2e7;
/// The machine operations of making a plan and beginning a walk.
const PLANNING_COST: f64 = 5e4;

/// The work on some levels `K` of `P(N ≥ K)`, for one start or for several finite ones.
pub(super) struct Plan {
    /// The decreasing sites of each. An infinite start has none.
    pub starts: Vec<Vec<u32>>,
    pub cut: Cut,
    span: Span,
    schedule: Schedule,
    delays: Option<Delays>,
    pub operations: f64,
    /// Those of the walks.
    pub serial: f64,
}

impl Plan {
    /// Refuses work that is past the job's limits.
    fn new(
        sizes: &Sizes,
        span: Span,
        targets: &[Target],
        (starts, cut): (Vec<Vec<u32>>, Cut),
        effort: Effort,
        job: &Job,
    ) -> Result<Self> {
        let (largest, rows) = (Shape::around(&starts), span.last + 1 - span.first);
        job.check_limit(Limit::Particles, largest.particles as f64, "the number of particles that matter")?;
        let at_step = |&(level, bits): &Target| (level + largest.particles, bits + sizes.pfaffian_loss(largest, level));
        let targets: Vec<_> = targets.iter().map(at_step).collect();
        let mut schedule = sizes.schedule(span.first, span.last + largest.particles, &targets, effort, job)?;
        schedule.is_for_pfaffians = largest.particles > 0;
        let delays = cut.lead.map(|lead| Delays::new(sizes, lead, &span, effort, job)).transpose()?;

        let of_walks = schedule.operations() + delays.as_ref().map_or(0.0, |delays| delays.schedule.operations());
        let serial = PLANNING_COST + of_walks + rows as f64 * product_cost(span.stored);
        let (mut operations, mut bytes) = (serial, schedule.bytes() + rows as f64 * ball_bytes(span.stored));
        for shape in starts.iter().filter(|_| schedule.is_for_pfaffians).map(|sites| Shape::of(sites)) {
            operations += shape.operations(rows, schedule.precision);
            bytes += shape.bytes(rows, schedule.precision, job);
        }
        job.admit(bytes, operations)?;
        Ok(Plan { starts, cut, span, schedule, delays, operations, serial })
    }

    /// For [`Self::windows`] of these depths, from the starts that are made of the near particles.
    ///
    /// Weights need the bits of the effort down to a size of `2^(−relative)`, and below that only the error of one
    /// of that size.
    pub fn for_windows(
        sizes: &Sizes,
        depths: Depths,
        relative: f64,
        starts_of: impl FnOnce(&[u32]) -> Result<Vec<Vec<u32>>>,
        effort: Effort,
        job: &Job,
    ) -> Result<Self> {
        let (above, bits) = (f64::from(depths.above), f64::from(effort.bits));
        let target = |depth: f64| (sizes.last_value(depth), (relative - depth).clamp(-bits, 0.0));
        let targets = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| target(relative + share * (above - relative).max(0.0)));
        let last = sizes.last_value(above) + sizes.margin();
        let cut = Cut::new(sizes, last, effort, job)?;
        let starts = starts_of(&cut.near)?;

        let (bulk, shape) = (depths.below.map_or(0, |depth| sizes.first_value(depth.into())), Shape::around(&starts));
        let are_pfaffians_cheap = shape.particles == 0 || shape.operations(bulk, effort.bits) <= CHEAP_OPERATIONS;
        let is_tail_cheap = bulk <= CHEAP_ROWS && starts.len() == 1 && are_pfaffians_cheap;
        // The first M particles of the empty line stay behind those of the start, so a left tail is known by its step.
        let first = if is_tail_cheap { 0 } else { bulk.saturating_sub(shape.particles) };
        let span = Span { first, last, negligible: Mag::pow2(-1 - above as i64), stored: stored_bits(effort.bits) };
        Plan::new(sizes, span, &targets, (starts, cut), effort, job)
    }

    /// For [`Self::between`], up to this level. A lower one has only to be negligible beside it, or as accurate.
    pub fn for_levels(sizes: &Sizes, last: usize, effort: Effort, job: &Job) -> Result<Self> {
        let cut = Cut::new(sizes, last, effort, job)?;
        let span = Span { first: last, last, negligible: Mag::ZERO, stored: stored_bits(effort.bits) };
        Plan::new(sizes, span, &[(last, 0.0)], (vec![cut.near.clone()], cut), effort, job)
    }

    /// `P(N ≥ levels[0])`, less `P(N ≥ levels[1])` if there are two.
    pub fn between(&self, levels: &[usize], job: &Job) -> Result<Ball> {
        let at_least = if self.schedule.is_for_pfaffians {
            finite::at_least(&self.schedule, &self.starts, levels, job)?.remove(0)
        } else {
            let mut walk = walk::begin(&self.schedule);
            levels.iter().map(|&level| Ok(walk.at_least(level, job)?)).collect::<Result<_>>()?
        };
        let probability = at_least.get(1).map_or(at_least[0].value.clone(), |beyond| &at_least[0] - beyond).0;
        let Some(delays) = &self.delays else { return Ok(probability) };
        Ok(delays.bounds(levels.iter().copied(), job)?.into_iter().fold(probability, Ball::widened))
    }

    /// The law of `N` from each start.
    pub fn windows(&self, job: &Job) -> Result<Vec<Window>> {
        let (span, levels) = (&self.span, self.span.first..=self.span.last);
        let mut windows = if self.schedule.is_for_pfaffians {
            let found = finite::at_least(&self.schedule, &self.starts, &Vec::from_iter(levels.clone()), job)?;
            job.map(found.len(), 1, |k| span.window(|level| Ok(found[k][level - span.first].clone())))?
        } else {
            vec![walk::begin(&self.schedule).window(span, job)?]
        };
        if let Some(delays) = &self.delays {
            // Far particles only move mass to the left: what crosses each level is bounded.
            let crossing = delays.bounds(levels, job)?;
            for window in &mut windows {
                window.below = window.below.plus(crossing[0]);
                for (weight, pair) in window.weights.0.iter_mut().zip(crossing.windows(2)) {
                    *weight = weight.clone().widened(pair[0].max(pair[1]));
                }
            }
        }
        Ok(windows)
    }
}
