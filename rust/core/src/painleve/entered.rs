//! The offers for the count, and for a height from the empty line. Each is `N` from some start, plus a constant.

use rug::Rational;

use super::boundary::block;
use super::far::Cut;
use super::finite::Shape;
use super::plan::{Plan, Span};
use super::recurrence::{Formula, Recurrence};
use super::sizes::Sizes;
use crate::ball::LOG2_FLOOR;
use crate::law::{Depths, Extent, refine_window, stored_bits};
use crate::method::Offer;
use crate::precision::{Effort, Goal, below_the_floor, refine};
use crate::question::Variable;
use crate::{Job, Process, Result, Start};

/// Where more steps are cheap, a window is deep enough for so many moments at once.
const MOMENTS: u32 = 4;
/// From a start with more particles than this, the Pfaffians of those steps would be most of the work.
const FEW_PARTICLES: usize = 6;

/// The formula for a start, if there is one. That of a finite start is chosen once its far particles are gone.
pub(super) fn formula(start: &Start) -> Option<Formula> {
    match start {
        Start::Finite(_) => Some(Formula::Empty),
        Start::Periodic { first: 1, period: 2 } => Some(Formula::Odd),
        Start::Periodic { first: 2, period: 2 } => Some(Formula::Even),
        Start::Periodic { .. } => None,
        Start::Bernoulli(density) => Some(Formula::Bernoulli(density.clone())),
    }
}

/// A height, as `offset` plus the number that enter from a start.
#[derive(Clone)]
pub(super) struct Entered {
    t: Rational,
    alpha: Rational,
    formula: Formula,
    /// The decreasing sites of a finite start.
    sites: Vec<u32>,
    offset: i64,
    extent: Extent,
}

impl Entered {
    /// The start must have a formula, and be empty unless the site is 1.
    pub fn new(process: &Process, site: u32) -> Self {
        let block = block(site as usize, 0..0).into_iter().map(|site| site as u32);
        Entered {
            t: process.t.clone(),
            alpha: process.rates.alpha.clone(),
            formula: formula(&process.start).expect("other starts are an obstacle"),
            sites: process.initial().iter().copied().chain(block).collect(),
            offset: process.initial().len() as i64,
            extent: Extent::of(process, Variable::height(site)),
        }
    }

    fn sizes(&self) -> Sizes<'_> {
        Sizes::new(Recurrence { t: &self.t, alpha: &self.alpha, formula: self.formula.clone() })
    }

    fn plan_law(&self, asked: Depths, bits: u32, effort: Effort, job: &Job) -> Result<(Plan<'_>, Span, Cut)> {
        let (sizes, asked) = (self.sizes(), asked.at(effort));
        let moments = if self.sites.len() <= FEW_PARTICLES { MOMENTS } else { 1 };
        // Where an entry is rare, the moments are small.
        let least = self.extent.depth_for_moment(moments, bits).saturating_add(sizes.first_entry_bits() as u32);
        let depths = Depths { below: asked.below.map(|depth| depth.max(least)), above: asked.above.max(least) };
        let span = Span::new(&sizes, depths, asked.above.saturating_sub(bits).max(bits).into(), effort);
        let cut = Cut::new(&self.sites, span.last, &sizes, effort, job)?;
        Ok((Plan::for_windows(&sizes, &span, &[Shape::of(&cut.near)], cut.lead, effort, job)?, span, cut))
    }

    /// The offer for its law.
    pub fn law(&self, depths: Depths, bits: u32, job: &Job) -> Result<Offer> {
        let ((first_plan, ..), entered) =
            (self.plan_law(depths, bits, depths.goal(bits).first_effort(), job)?, self.clone());
        Ok(first_plan.offer(move |job| {
            refine_window(bits, depths, job, |effort| {
                let (plan, span, cut) = entered.plan_law(depths, bits, effort, job)?;
                let mut window = plan.windows(&[cut.near], &span, stored_bits(bits), job)?.remove(0);
                window.first += entered.offset;
                Ok(window)
            })
        }))
    }

    fn plan_levels(&self, levels: &[usize], effort: Effort, job: &Job) -> Result<(Plan<'_>, Cut)> {
        let sizes = self.sizes();
        let cut = Cut::new(&self.sites, levels[levels.len() - 1], &sizes, effort, job)?;
        Ok((Plan::for_levels(&sizes, levels, &cut, effort, job)?, cut))
    }

    /// The offer for the probability of the values `low..=high`, of which some are possible.
    pub fn between(&self, low: Option<i64>, high: Option<i64>, bits: u32, job: &Job) -> Result<Offer> {
        let level = |value: i64| (value - self.offset) as usize;
        let first = low.map_or(0, level);
        // So far out, the large deviations are close.
        if self.sizes().right_tail_bits(first) > -1.1 * LOG2_FLOOR as f64 {
            return Err(below_the_floor());
        }
        let levels: Vec<_> = [first].into_iter().chain(high.map(|high| level(high) + 1)).collect();
        let goal = Goal::relative(bits);
        let ((first_plan, _), entered) = (self.plan_levels(&levels, goal.first_effort(), job)?, self.clone());
        Ok(first_plan.offer(move |job| {
            refine(goal, job, |effort| {
                let (plan, cut) = entered.plan_levels(&levels, effort, job)?;
                plan.between(&levels, &cut.near, job)
            })
        }))
    }
}
