//! The site of one particle. That it is at a site or beyond is one level of the bond into that site.

use std::ops::RangeInclusive;

use super::Kernel;
use super::bond::Bond;
use super::exceedances::{Wanted, compute, operations};
use super::heights::{CHEAP_LEFT_TAIL, aims, depth_for, window_of, worthwhile};
use super::losses;
use super::series::{Chance, Rows};
use crate::ball::{Ball, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::Limit;
use crate::law::{Depths, Window, refine_window};
use crate::method::{Offer, Request};
use crate::precision::{Effort, Goal, refine};
use crate::process::LARGEST;
use crate::search::least_within;
use crate::{Error, Job, Process, Result};

/// For so few labels up to this time, one kernel for all sites costs less than the series' starting values at each.
const FEW_LABELS: i64 = 5;
const SHORT_TIME: i64 = 100;

/// A particle, which may have yet to enter.
#[derive(Clone, Copy)]
struct Particle<'a> {
    process: &'a Process,
    label: i64,
}

impl<'a> Particle<'a> {
    /// The bond into a site, and the level which says that the particle is there or beyond.
    fn arrival(self, site: i64) -> (Bond<'a>, i64) {
        let bond = Bond::new(self.process, site);
        (bond, self.label - bond.base)
    }

    /// About `−log₂` of the probability that it has arrived at a site.
    fn rarity(self, site: i64) -> f64 {
        let (bond, level) = self.arrival(site);
        bond.rarity(level)
    }

    /// The same of the probability that it has not.
    fn shortfall(self, site: i64) -> f64 {
        let (bond, level) = self.arrival(site);
        bond.shortfall(level)
    }

    /// The level of a site, unless its probability is below `2^(−sure_depth)` without any computing.
    fn wanted(self, site: i64, depth: f64, sure_depth: f64, left_tail: f64) -> Wanted<'a> {
        let (bond, level) = self.arrival(site);
        let is_negligible = level < 1 || level > bond.most || bond.sure_bits(level) >= sure_depth;
        Wanted::new(bond, level..=if is_negligible { 0 } else { level }, depth, left_tail)
    }

    fn chances(self, wanted: &[Wanted<'a>], rows: Rows, effort: Effort, job: &Job) -> Result<Vec<Chance>> {
        compute(wanted, rows, effort, job, |found| found.at(self.label - found.bond.base))
    }

    /// What is wanted for the event that it has reached `low` and has not passed `high`.
    fn ends(self, low: Option<i64>, high: Option<i64>, effort: Effort) -> Vec<Wanted<'a>> {
        // A site so far away gets only a bound, which serves for all that are farther.
        let missed = high.map(|high| high.saturating_add(1).min(8 * i64::from(LARGEST)));
        let left_tail = missed.map_or(0.0, |site| self.shortfall(site));
        let depth = depth_for(low.map_or(0.0, |site| self.rarity(site)).max(left_tail), effort);
        let lower = low.map(|site| self.wanted(site, depth, f64::INFINITY, left_tail));
        lower.into_iter().chain(missed.map(|site| self.wanted(site, depth, depth, left_tail))).collect()
    }
}

pub(super) fn between(
    request: &Request,
    label: usize,
    low: Option<i64>,
    high: Option<i64>,
    rows: Rows,
    job: &Job,
) -> Result<Offer> {
    let (process, label, goal) = (request.process.clone(), label as i64, Goal::relative(request.bits));
    job.check_limit(Limit::Sites, low.unwrap_or(0) as f64, "this site")?;
    if low.is_some_and(|low| low >= i64::from(LARGEST)) {
        return Err(Error::OutOfReach("this site is past 2^27".into()));
    }
    let ends = Particle { process: &process, label }.ends(low, high, goal.first_effort());
    let cost = operations(ends.len(), |k| ends[k].clone(), rows, goal.first_effort(), job)?;
    Ok(Offer::new(cost, move |job| {
        let particle = Particle { process: &process, label };
        refine(goal, job, |effort| {
            let mut chances = particle.chances(&particle.ends(low, high, effort), rows, effort, job)?;
            Ok(match (low, chances.pop().expect("an event that is not sure has an end")) {
                (None, upper) => upper.missed,
                (Some(_), last) => chances.first().map_or(last.reached.clone(), |lower| lower.less(&last)),
            })
        })
    }))
}

/// One attempt at a law.
struct LawWork<'a> {
    particle: Particle<'a>,
    /// The least value.
    least: i64,
    /// Those that the particle may or may not reach.
    sites: RangeInclusive<i64>,
    depth: f64,
    left_tail: f64,
    effort: Effort,
}

impl<'a> LawWork<'a> {
    fn new(particle: Particle<'a>, depths: Depths, bits: u32, effort: Effort, job: &Job) -> Result<Self> {
        let ((below, above, effort), process) = (aims(depths, bits, effort), particle.process);
        let (least, whole_tail) = (process.lowest(particle.label as usize, None), losses::stalling(process));
        let last = least_within(least + 1..LARGEST.into(), |site| particle.rarity(site) >= above);
        let (first, left_tail) = match below.filter(|_| whole_tail > CHEAP_LEFT_TAIL) {
            Some(below) => {
                ((least_within(least + 1..last, |site| particle.shortfall(site) < below) - 1).max(least + 1), 0.0)
            }
            None => (least + 1, whole_tail),
        };
        job.check_limit(Limit::Sites, (last - first) as f64, "the support of this law")?;
        job.admit(3.0 * (last - first) as f64 * ball_bytes(effort.working(0.0, job)?), 0.0)?;
        let depth = below.unwrap_or(0.0).max(above) * f64::from(effort.boost);
        Ok(LawWork { particle, least, sites: first..=last, depth, left_tail, effort })
    }

    fn wanted(&self, place: usize) -> Wanted<'a> {
        let site = self.sites.start() + place as i64;
        let mut wanted = self.particle.wanted(site, self.depth, 2.0 * self.depth, self.left_tail);
        wanted.shares_a_kernel =
            self.particle.label <= FEW_LABELS && self.particle.process.t <= SHORT_TIME && !self.is_of_the_leader();
        wanted
    }

    fn len(&self) -> usize {
        (self.sites.end() - self.sites.start() + 1) as usize
    }

    fn is_of_the_leader(&self) -> bool {
        self.particle.label == 1 && self.particle.process.starts_empty()
    }

    fn operations(&self, rows: Rows, job: &Job) -> Result<f64> {
        if self.is_of_the_leader() {
            return Ok(1e5 + 16.0 * self.particle.process.t.to_f64() * product_cost(self.effort.working(0.0, job)?));
        }
        operations(self.len(), |place| self.wanted(place), rows, self.effort, job)
    }

    /// The first particle from the empty line is at the site `x` with the probability `α p_0(x)`, so one sweep does.
    fn leader(&self, job: &Job) -> Result<Window> {
        let (Process { rates, t, .. }, (first, last)) = (self.particle.process, self.sites.clone().into_inner());
        let (precision, rows) =
            (self.effort.working(0.0, job)?, (first..last).map(|site| (0, site)).collect::<Vec<_>>());
        let values = Kernel::new(t.clone(), 1u32 - rates.alpha.clone(), precision)?.p(&rows, job)?;
        let absent = (first == 1).then(|| self.particle.process.no_entry(precision));
        let weights = absent.into_iter().chain(values.into_iter().map(|value| value * &rates.alpha)).collect();
        let ends =
            self.particle.chances(&[0, self.len() - 1].map(|place| self.wanted(place)), Rows::All, self.effort, job)?;
        let (first, below) = if first == 1 { (0, Mag::ZERO) } else { (first, ends[0].missed.abs_upper()) };
        Ok(Window::new(first, weights, below, ends[1].reached.abs_upper()))
    }

    fn window(&self, rows: Rows, job: &Job) -> Result<Window> {
        if self.is_of_the_leader() {
            return self.leader(job);
        }
        let wanted = job.map(self.len(), 256, |place| Ok(self.wanted(place)))?;
        let mut chances = self.particle.chances(&wanted, rows, self.effort, job)?;
        if *self.sites.start() > self.least + 1 {
            return Ok(window_of(*self.sites.start(), &chances));
        }
        chances.insert(0, Chance::of(Ball::from_int(1, 0)));
        Ok(window_of(self.least, &chances))
    }
}

pub(super) fn law(request: &Request, label: usize, depths: Depths, rows: Rows, job: &Job) -> Result<Offer> {
    let (process, label, bits) = (request.process.clone(), label as i64, request.bits);
    let (depths, operations) = worthwhile(depths, bits, rows, |depths| {
        let effort = depths.goal(bits).first_effort();
        LawWork::new(Particle { process: &process, label }, depths, bits, effort, job)?.operations(rows, job)
    })?;
    Ok(Offer::new(operations, move |job| {
        let particle = Particle { process: &process, label };
        refine_window(bits, depths, job, |effort| LawWork::new(particle, depths, bits, effort, job)?.window(rows, job))
    }))
}
