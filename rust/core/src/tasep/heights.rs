//! The height at one site, from the probabilities of its bond's levels.

use super::bernoulli::below_level_one;
use super::bond::Bond;
use super::exceedances::{SPARE_BITS, Wanted, compute, operations};
use super::losses;
use super::series::{Chance, Rows};
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::law::{Depths, Window, refine_window};
use crate::method::{Offer, Request};
use crate::precision::{Effort, Goal, refine};
use crate::{Job, Process, Result};

/// A left tail of no more bits than this costs little more than the bulk, and is given with it.
pub(super) const CHEAP_LEFT_TAIL: f64 = 1000.0;

/// A table needs twice the bits as its depth. A window goes so deep at once if that multiplies its cost by less.
const WORTHWHILE_FACTOR: f64 = 1.5;
/// It must also add no more operations than these, for which a caller who wants only the mean would hardly wait.
const WORTHWHILE_OPERATIONS: f64 = 1e9;

/// A Bernoulli start's law keeps all of its negative heights if they are no more than these.
const MOST_NEGATIVE_HEIGHTS: i64 = 10_000;

/// No level so high is ever computed, so its bound serves for all that are higher.
const FARTHEST_LEVEL: i64 = 1 << 32;

/// The window of a variable from the probabilities of reaching `first` and each value after it.
pub(super) fn window_of(first: i64, chances: &[Chance]) -> Window {
    let weights = chances.windows(2).map(|pair| pair[0].less(&pair[1])).collect();
    Window::new(first, weights, chances[0].missed.abs_upper(), chances[chances.len() - 1].reached.abs_upper())
}

/// The depths to aim for: `depths`, or the deeper ones of a printed table if `cost` says that they are worth it.
pub(super) fn worthwhile(
    depths: Depths,
    bits: u32,
    rows: Rows,
    cost: impl Fn(Depths) -> Result<f64>,
) -> Result<(Depths, f64)> {
    let (least, deeper) = (cost(depths)?, |depth: u32| depth.max(2 * bits + 4));
    // With no cut each probability has its own bits at any depth.
    if rows == Rows::All {
        return Ok((depths, least));
    }
    let for_a_table = Depths { below: depths.below.map(deeper), above: deeper(depths.above) };
    let more =
        cost(for_a_table).ok().filter(|&more| more < (WORTHWHILE_FACTOR * least).min(least + WORTHWHILE_OPERATIONS));
    Ok(more.map_or((depths, least), |more| (for_a_table, more)))
}

/// For an effort on a law: the depths on the left and on the right, and the effort with the bits of its bulk.
pub(super) fn aims(depths: Depths, bits: u32, effort: Effort) -> (Option<f64>, f64, Effort) {
    let (Depths { below, above }, lacking) = (depths.at(effort), effort.bits - bits);
    let spared = |depth: u32| f64::from(depth + lacking) + SPARE_BITS;
    (below.map(spared), spared(above), Effort { bits: effort.truncation.max(bits) + lacking, ..effort })
}

/// The machine operations for the heights below 1 of a Bernoulli start, or their refusal.
fn operations_below_one(bond: Bond, precision: u32, job: &Job) -> Result<f64> {
    let values = if bond.process.bernoulli().is_some() { bond.site as f64 } else { 0.0 };
    job.admit(2.0 * values * ball_bytes(precision), 0.0)?;
    Ok(4.0 * values * product_cost(precision))
}

/// One attempt at a law.
struct LawWork<'a> {
    wanted: Wanted<'a>,
    effort: Effort,
    /// The working precision of the heights below 1, if they may be needed.
    below_one: Option<u32>,
    /// The mass that may be left out on each side, unless the whole left tail is wanted.
    negligible: Option<Mag>,
}

impl<'a> LawWork<'a> {
    fn new(bond: Bond<'a>, depths: Depths, bits: u32, rows: Rows, effort: Effort, job: &Job) -> Result<Self> {
        let (below, above, effort) = aims(depths, bits, effort);
        let whole_tail = match bond.process.bernoulli() {
            Some(_) => bond.shortfall(1) + SPARE_BITS,
            None => losses::lagging(bond.process, bond.own_jumps(1)),
        };
        let left_tail = if below.is_none() || whole_tail <= CHEAP_LEFT_TAIL { whole_tail } else { 0.0 };
        let lowest = below.map_or(1, |below| bond.nearly_sure(below));
        let depth = below.unwrap_or(0.0).max(above) * f64::from(effort.boost);
        let wanted = Wanted::new(bond, lowest..=bond.levels(above, 2.0 * above), depth, left_tail);
        let is_needed = bond.process.bernoulli().is_some() && (lowest == 1 || rows == Rows::All || left_tail > 0.0);
        let below_one = is_needed.then(|| effort.working(left_tail, job)).transpose()?;
        Ok(LawWork { wanted, effort, below_one, negligible: below.map(|_| Mag::pow2(-depth as i64)) })
    }

    fn operations(&self, rows: Rows, job: &Job) -> Result<f64> {
        let below_one =
            self.below_one.map_or(Ok(0.0), |precision| operations_below_one(self.wanted.bond, precision, job))?;
        Ok(below_one + operations(1, |_| self.wanted.clone(), rows, self.effort, job)?)
    }

    fn window(self, rows: Rows, job: &Job) -> Result<Window> {
        let bond = self.wanted.bond;
        let found = compute(&[self.wanted], rows, self.effort, job, |found| found)?.remove(0);
        let (first, last) = found.computed().into_inner();
        let has_level_zero = first == 1 && bond.process.bernoulli().is_none();
        let from = if has_level_zero { 0 } else { first };
        let mut chances: Vec<_> = (from..=last + 1).map(|level| found.at(level)).collect();
        let Some(precision) = self.below_one.filter(|_| first == 1) else {
            return Ok(window_of(bond.base + from, &chances));
        };
        let (mut weights, from_zero) = below_level_one(bond, precision, job)?;
        // Level 1 may have only a bound, and it is inside level 0.
        if last == 0 && from_zero.abs_upper() < chances[0].reached.abs_upper() {
            chances[0] = Chance::of(Ball::zero().plus_up_to(from_zero.abs_upper()));
        }
        chances.insert(0, Chance::of(from_zero));
        let Window { weights: positive, above, .. } = window_of(0, &chances);
        weights.extend(positive.0);
        let whole = Window::new(1 - bond.site, weights, Mag::ZERO, above);
        let Some(negligible) = self.negligible.filter(|_| bond.site > MOST_NEGATIVE_HEIGHTS) else { return Ok(whole) };
        let kept = whole.weights.without_ends(negligible, negligible);
        let above = if kept.end < whole.weights.0.len() { above.plus(negligible) } else { above };
        Ok(Window::new(whole.first + kept.start as i64, whole.weights.0[kept].to_vec(), negligible, above))
    }
}

pub(super) fn law(request: &Request, site: u32, depths: Depths, rows: Rows, job: &Job) -> Result<Offer> {
    let (process, bits) = (request.process.clone(), request.bits);
    let (depths, operations) = worthwhile(depths, bits, rows, |depths| {
        let effort = depths.goal(bits).first_effort();
        LawWork::new(Bond::new(&process, site.into()), depths, bits, rows, effort, job)?.operations(rows, job)
    })?;
    Ok(Offer::new(operations, move |job| {
        let bond = Bond::new(&process, site.into());
        refine_window(bits, depths, job, |effort| {
            LawWork::new(bond, depths, bits, rows, effort, job)?.window(rows, job)
        })
    }))
}

/// The absolute accuracy, in bits, that an effort needs for a probability of about `2^(−rarity)`.
pub(crate) fn depth_for(rarity: f64, effort: Effort) -> f64 {
    (f64::from(effort.bits) + SPARE_BITS + rarity) * f64::from(effort.boost)
}

/// The event that a bond reaches one level and misses a higher one. The ends of `i64` stand for no condition.
#[derive(Clone, Copy)]
struct Span<'a> {
    bond: Bond<'a>,
    reached: i64,
    missed: i64,
}

impl<'a> Span<'a> {
    fn new(process: &'a Process, site: u32, low: Option<i64>, high: Option<i64>) -> Self {
        let bond = Bond::new(process, site.into());
        let missed = high.map_or(i64::MAX, |high| high.saturating_sub(bond.base).min(FARTHEST_LEVEL) + 1);
        Span { bond, reached: low.map_or(i64::MIN, |low| low - bond.base), missed }
    }

    /// Whether a condition is on the negative heights of a Bernoulli start, or on its height 0.
    fn needs_levels_below_one(self) -> bool {
        self.bond.process.bernoulli().is_some() && (self.missed <= 1 || (i64::MIN + 1..=0).contains(&self.reached))
    }

    /// The highest level that bears on the event, and what is wanted for it.
    fn wanted(self, effort: Effort) -> (i64, Wanted<'a>) {
        let Span { bond, reached, missed } = self;
        let left_tail = if missed == i64::MAX { 0.0 } else { bond.shortfall(missed) };
        let depth = depth_for(bond.rarity(reached).max(left_tail), effort);
        let top = if missed == i64::MAX { missed } else { missed.min(bond.levels(depth, depth) + 1) };
        let is_top_negligible = top == i64::MAX || top > bond.most || (top >= 1 && bond.sure_bits(top) >= depth);
        let highest = if is_top_negligible { reached } else { top.max(reached) };
        let lowest = if reached < 1 { highest } else { reached.max(bond.nearly_sure(depth)) };
        (top.max(reached.saturating_add(1)), Wanted::new(bond, lowest..=highest, depth, left_tail))
    }

    fn probability(self, rows: Rows, effort: Effort, job: &Job) -> Result<Ball> {
        let (top, wanted) = self.wanted(effort);
        let found = compute(&[wanted], rows, effort, job, |found| found)?.remove(0);
        let upper = match top {
            i64::MAX => Chance::of(Ball::zero()),
            _ if top == self.missed => found.at(top),
            _ => Chance::of(
                Ball::zero().plus_up_to(found.at(top).reached.abs_upper()).with_precision(effort.working(0.0, job)?),
            ),
        };
        if !self.needs_levels_below_one() {
            return Ok(found.at(self.reached).less(&upper));
        }
        let left_tail = self.bond.shortfall(self.missed);
        let (weights, from_zero) = below_level_one(self.bond, effort.working(left_tail, job)?, job)?;
        let inside =
            (1 - self.bond.site..).zip(weights).filter(|(level, _)| (self.reached..self.missed).contains(level));
        let negative: Ball = inside.map(|(_, weight)| weight).sum();
        Ok(if self.missed <= 0 { negative } else { negative + from_zero - upper.reached })
    }
}

pub(super) fn between(
    request: &Request,
    site: u32,
    low: Option<i64>,
    high: Option<i64>,
    rows: Rows,
    job: &Job,
) -> Result<Offer> {
    let (process, goal) = (request.process.clone(), Goal::relative(request.bits));
    let (span, effort) = (Span::new(&process, site, low, high), goal.first_effort());
    let mut cost = operations(1, |_| span.wanted(effort).1, rows, effort, job)?;
    if span.needs_levels_below_one() {
        cost += operations_below_one(span.bond, effort.working(0.0, job)?, job)?;
    }
    Ok(Offer::new(cost, move |job| {
        refine(goal, job, |effort| Span::new(&process, site, low, high).probability(rows, effort, job))
    }))
}
