//! The law of a height, from the levels of one bond; and that of a position, from one level of each bond.

use std::ops::RangeInclusive;

use super::aim::{Aim, Rows, SPARE_BITS};
use super::bond::Bond;
use super::exceedances::{Exceedances, Wanted, compute, operations};
use super::series::Chance;
use super::{Kernel, losses};
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::Limit;
use crate::law::{Depths, Window};
use crate::method::{Offer, Request};
use crate::precision::Effort;
use crate::process::LARGEST;
use crate::question::Variable;
use crate::search::least_within;
use crate::{Job, Process, Result};

/// A left tail of no more bits than this costs little more than the bulk, and is given with it.
const CHEAP_LEFT_TAIL: f64 = 1000.0;

/// A table needs twice the bits as its depth. A window goes so deep at once if that multiplies its cost by less.
const WORTHWHILE_FACTOR: f64 = 1.5;
/// It must also add no more operations than these, for which a caller who wants only the mean would hardly wait.
const WORTHWHILE_OPERATIONS: f64 = 1e9;

/// A Bernoulli start's law keeps all of its negative heights if they are no more than these.
const MOST_NEGATIVE_HEIGHTS: i64 = 10_000;

/// For so few labels up to this time, one kernel for all sites costs less than the series' starting values at each.
const FEW_LABELS: i64 = 5;
const SHORT_TIME: i64 = 100;

/// The window of a variable from the probabilities of reaching `first` and each value after it.
fn window_of(first: i64, chances: &[Chance]) -> Window {
    let weights = chances.windows(2).map(|pair| pair[0].less(&pair[1])).collect();
    Window::new(first, weights, chances[0].missed.abs_upper(), chances[chances.len() - 1].reached.abs_upper())
}

/// One attempt at a law: how many bits it goes down each tail.
#[derive(Clone, Copy)]
struct Tails<'a> {
    process: &'a Process,
    /// `None` stands for the whole left tail.
    below: Option<f64>,
    above: f64,
    aim: Aim,
}

impl<'a> Tails<'a> {
    fn new(Request { process, bits, .. }: &'a Request, depths: Depths, rows: Rows, effort: Effort) -> Self {
        let (depths, lacking) = (depths.at(effort), effort.bits - bits);
        let spared = |depth: u32| f64::from(depth + lacking) + SPARE_BITS;
        let effort = Effort { bits: effort.truncation.max(*bits) + lacking, ..effort };
        let aim = Aim { rows, effort, depth: spared(depths.deepest()) * f64::from(effort.boost), left_tail: 0.0 };
        Tails { process, below: depths.below.map(spared), above: spared(depths.above), aim }
    }

    /// The aim for a law whose whole left tail has so many bits. It allows for them if they are asked for, or cheap.
    fn aim(self, left_tail: f64) -> Aim {
        if self.below.is_none() || left_tail <= CHEAP_LEFT_TAIL { Aim { left_tail, ..self.aim } } else { self.aim }
    }

    fn of_height(self, site: u32) -> Wanted<'a> {
        let bond = Bond::new(self.process, site.into());
        let aim = self.aim(bond.shortfall(1) + SPARE_BITS);
        let lowest = self.below.map_or(1, |below| bond.nearly_sure(below));
        let may_start_at_one = lowest == 1 || aim.rows == Rows::All || aim.left_tail > 0.0;
        let wanted = Wanted::new(bond, lowest..=bond.levels(self.above, 2.0 * self.above), aim);
        Wanted { has_negative_heights: may_start_at_one && self.process.bernoulli().is_some(), ..wanted }
    }

    fn height_window(self, found: Exceedances) -> Window {
        let (bond, computed) = (found.bond, &found.computed);
        let has_level_zero = bond.process.bernoulli().is_none() || !found.left_behind.is_empty();
        let first = if computed.start == 1 && has_level_zero { 0 } else { computed.start };
        let chances: Vec<_> = (first..=computed.end).map(|level| found.at(level)).collect();
        let window = window_of(bond.base + first, &chances);
        if first > 0 || found.left_behind.is_empty() {
            return window;
        }
        let weights = found.left_behind.into_iter().skip(1).rev().chain(window.weights.0).collect();
        let whole = Window::new(1 - bond.site, weights, Mag::ZERO, window.above);
        if self.below.is_none() || bond.site <= MOST_NEGATIVE_HEIGHTS {
            return whole;
        }
        let negligible = self.aim.negligible();
        let kept = whole.weights.without_ends(negligible, negligible);
        let above = if kept.end < whole.weights.0.len() { whole.above + negligible } else { whole.above };
        Window::new(whole.first + kept.start as i64, whole.weights.0[kept].to_vec(), negligible, above)
    }

    fn of_position(self, label: usize, job: &Job) -> Result<Particle<'a>> {
        let (process, aim) = (self.process, self.aim(losses::stalling(self.process)));
        let (least, label) = (process.lowest(label, None), label as i64);
        let bits = |site: i64, guess: fn(&Bond<'a>, i64) -> f64| {
            let bond = Bond::new(process, site);
            guess(&bond, label - bond.base)
        };
        let last = least_within(least + 1..LARGEST.into(), |site| bits(site, Bond::rarity) >= self.above);
        // If the aim allows for the whole left tail, then no site is left out.
        let below = self.below.filter(|_| aim.left_tail == 0.0);
        let is_unsure = |site: i64| below.is_none_or(|below| bits(site, Bond::shortfall) < below);
        let first = (least_within(least + 1..last, is_unsure) - 1).max(least + 1);
        job.check_limit(Limit::Sites, (last - first) as f64, "the support of this law")?;
        job.admit(3.0 * (last - first) as f64 * ball_bytes(aim.precision(job)?), 0.0)?;
        Ok(Particle { process, label, least, sites: first..=last, aim })
    }
}

/// A particle, which may have yet to enter. That it is at a site or beyond is one level of the bond into that site.
struct Particle<'a> {
    process: &'a Process,
    label: i64,
    /// The least value of its position.
    least: i64,
    /// Those that it may or may not reach.
    sites: RangeInclusive<i64>,
    aim: Aim,
}

impl<'a> Particle<'a> {
    /// The first particle from the empty line is at the site `x` with the probability `α p_0(x)`, so one sweep does.
    fn is_the_first(&self) -> bool {
        self.label == 1 && self.process.starts_empty()
    }

    fn wanted(&self, site: i64) -> Wanted<'a> {
        let bond = Bond::new(self.process, site);
        let level = self.label - bond.base;
        let highest = if bond.is_negligible(level, 2.0 * self.aim.depth) { 0 } else { level };
        let shares_a_kernel = self.label <= FEW_LABELS && self.process.t <= SHORT_TIME && !self.is_the_first();
        Wanted { shares_a_kernel, ..Wanted::new(bond, level..=highest, self.aim) }
    }

    fn operations(&self, job: &Job) -> Result<f64> {
        if self.is_the_first() {
            return Ok(1e5 + 16.0 * self.process.t.to_f64() * product_cost(self.aim.precision(job)?));
        }
        let (first, last) = self.sites.clone().into_inner();
        operations((last - first + 1) as usize, |k| self.wanted(first + k as i64), job)
    }

    fn window(&self, job: &Job) -> Result<Window> {
        let (Process { rates, t, .. }, (first, last)) = (self.process, self.sites.clone().into_inner());
        let sites = if self.is_the_first() { vec![first, last] } else { self.sites.clone().collect() };
        let arrival = |found: Exceedances| found.at(self.label - found.bond.base);
        let mut chances = compute(sites.len(), |k| self.wanted(sites[k]), arrival, job)?;
        let has_the_least = first == self.least + 1;
        if has_the_least {
            chances.insert(0, Chance::of(Ball::one()));
        }
        let mut window = window_of(if has_the_least { self.least } else { first }, &chances);
        if self.is_the_first() {
            // The weight of all its sites together gives way to that of each.
            let mut kernel = Kernel::at_any_count(&rates.alpha, t, self.aim.precision(job)?)?;
            let values = kernel.p(&(first..last).map(|site| (0, site)).collect::<Vec<_>>(), job)?;
            window.weights.0.pop();
            window.weights.0.extend(values.into_iter().map(|value| value * &rates.alpha));
        }
        Ok(window)
    }
}

pub(super) fn offer(request: &Request, variable: Variable, depths: Depths, rows: Rows, job: &Job) -> Result<Offer> {
    let cost = |depths: Depths| {
        let tails = Tails::new(request, depths, rows, depths.goal(request.bits).first_effort());
        match variable {
            Variable::Height { site, .. } => operations(1, |_| tails.of_height(site), job),
            Variable::Position { label, .. } => tails.of_position(label, job)?.operations(job),
        }
    };
    let least = cost(depths)?;
    let deeper = |depth: u32| depth.max(2 * request.bits + 4);
    let for_a_table = Depths { below: depths.below.map(deeper), above: deeper(depths.above) };
    let is_worthwhile = |&more: &f64| more < (WORTHWHILE_FACTOR * least).min(least + WORTHWHILE_OPERATIONS);
    // With no cut each probability has its own bits at any depth.
    let more = if rows == Rows::All { None } else { cost(for_a_table).ok().filter(is_worthwhile) };
    let depths = if more.is_some() { for_a_table } else { depths };
    Ok(request.refining_window(depths, more.unwrap_or(least), move |request, effort, job| {
        let tails = Tails::new(request, depths, rows, effort);
        match variable {
            Variable::Height { site, .. } => {
                Ok(compute(1, |_| tails.of_height(site), |found| tails.height_window(found), job)?.remove(0))
            }
            Variable::Position { label, .. } => tails.of_position(label, job)?.window(job),
        }
    }))
}
