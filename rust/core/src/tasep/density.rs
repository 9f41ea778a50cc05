//! The density at a site: `Σ_k P(X(k) ≥ s) − P(X(k) ≥ s + 1)`, from the levels of the bonds on either side of it.

use rug::Rational;

use super::bond::Bond;
use super::exceedances::{Exceedances, Wanted, compute, operations};
use super::heights::depth_for;
use super::losses;
use super::series::{Rows, poisson_chance};
use crate::ball::{Ball, Enclosure, Mag};
use crate::method::{Offer, Request};
use crate::precision::{Effort, Goal, refine};
use crate::{Job, Process, Result};

/// About `−log₂` of the density at the bond's site, or more.
pub(crate) fn density_rarity(bond: Bond) -> f64 {
    match bond.process.bernoulli() {
        Some(_) => 0.0,
        None if bond.starts_occupied() => bond.rarity(1).min(losses::stalling(bond.process)),
        None => bond.rarity(1),
    }
}

/// What a density needs of a bond.
struct Crossings {
    levels: i64,
    /// The sum of their probabilities.
    total: Ball,
    /// At least the probability of the next.
    beyond: Mag,
}

impl Crossings {
    fn of(found: Exceedances) -> Self {
        Crossings { levels: *found.computed().end(), total: found.total(), beyond: found.beyond() }
    }

    /// The probability that a particle is on the site between this bond and the next.
    fn passing(&self, starts_occupied: bool, way_out: &Crossings) -> Ball {
        let at_the_start = i64::from(starts_occupied);
        let surplus = self.levels + at_the_start - way_out.levels;
        let times = |bound: Mag, count: i64| bound.times(Mag::new(count.max(0) as f64, 0));
        // A particle that only this bond counts has gone on with a probability of at most `way_out.beyond`. One that
        // only the way out counts has arrived with at most `self.beyond`, and those behind are on the site only if the
        // first of them has.
        let left = way_out.total.plus_up_to(times(way_out.beyond, surplus));
        (&self.total + at_the_start - left).plus_up_to(times(self.beyond, 1 + (-surplus).max(0)))
    }
}

/// The bonds into these increasing sites and out of them, in order.
fn bonds_beside(sites: &[u32]) -> Vec<u32> {
    let mut bonds: Vec<_> = sites.iter().flat_map(|&site| [site, site + 1]).collect();
    bonds.dedup();
    bonds
}

fn wanted<'a>(process: &'a Process, sites: &[u32], bond: u32, effort: Effort) -> Wanted<'a> {
    let served = [bond - 1, bond].into_iter().filter(|site| sites.binary_search(site).is_ok());
    let rarity = served.map(|site| density_rarity(Bond::new(process, site.into()))).fold(0.0, f64::max);
    // With no entries the particles pass, and leave a density that is a difference of probabilities near 1.
    let left_tail = if process.rates.alpha.is_zero() { losses::stalling(process) } else { 0.0 };
    // The error of a window is that of each level below it, and they are fewer than t.
    let depth = depth_for(rarity, effort) + (process.t.to_f64() + 1.0).log2();
    Wanted::bulk(Bond::new(process, bond.into()), depth, left_tail)
}

/// One attempt at the densities at these increasing sites, none of whose states is sure.
pub(crate) fn attempt(process: &Process, sites: &[u32], rows: Rows, effort: Effort, job: &Job) -> Result<Vec<Ball>> {
    let bonds = bonds_beside(sites);
    let wanted = job.map(bonds.len(), 256, |k| Ok(wanted(process, sites, bonds[k], effort)))?;
    let (found, precision) = (compute(&wanted, rows, effort, job, Crossings::of)?, effort.working(0.0, job)?);
    job.map_questions(sites.len(), |k| {
        let (site, place) = (i64::from(sites[k]), bonds.partition_point(|&bond| bond < sites[k]));
        let passing = found[place].passing(process.starts_occupied(site), &found[place + 1]);
        let Some(density) = process.bernoulli() else { return Ok(passing) };
        // The particles of a Bernoulli start keep their density beyond the reach of the leftmost one, which by Burke's
        // theorem jumps at the rate 1 − r.
        let jumps: Rational = (1u32 - density.clone()) * &process.t;
        Ok(passing + poisson_chance(&jumps, site, precision, job)?.missed * density)
    })
}

fn cost(process: &Process, sites: &[u32], rows: Rows, goal: Goal, job: &Job) -> Result<f64> {
    let (bonds, effort) = (bonds_beside(sites), goal.first_effort());
    operations(bonds.len(), |k| wanted(process, sites, bonds[k], effort), rows, effort, job)
}

pub(super) fn profile(request: &Request, sites: Vec<u32>, rows: Rows, job: &Job) -> Result<Offer> {
    let (process, bits, goal) = (request.process.clone(), request.bits, Goal::relative(request.bits));
    Ok(Offer::new(cost(&process, &sites, rows, goal, job)?, move |job| {
        let mut best = vec![Ball::around_zero(Mag::INFINITY, 0); sites.len()];
        refine(goal, job, |effort| {
            // Another attempt returns only to the sites that need it.
            let lacking: Vec<_> = (0..sites.len()).filter(|&k| best[k].accuracy() <= f64::from(bits + 2)).collect();
            let found = attempt(&process, &lacking.iter().map(|&k| sites[k]).collect::<Vec<_>>(), rows, effort, job)?;
            lacking.into_iter().zip(found).for_each(|(k, density)| best[k] = density);
            Ok(best.clone())
        })
    }))
}

pub(super) fn occupation(request: &Request, site: u32, is_occupied: bool, rows: Rows, job: &Job) -> Result<Offer> {
    let (process, goal) = (request.process.clone(), Goal::relative(request.bits));
    Ok(Offer::new(cost(&process, &[site], rows, goal, job)?, move |job| {
        refine(goal, job, |effort| {
            let density = attempt(&process, &[site], rows, effort, job)?.remove(0);
            Ok(if is_occupied { density } else { 1 - density })
        })
    }))
}
