//! The density at a site: `Σ_k P(X(k) ≥ s) − P(X(k) ≥ s + 1)`, from the levels of the bonds on either side of it.

use super::aim::{Aim, Rows};
use super::bond::Bond;
use super::exceedances::{Exceedances, Wanted, compute, operations};
use super::losses;
use super::series::poisson_chance;
use crate::ball::{Ball, Enclosure, Mag};
use crate::method::{Offer, Request};
use crate::precision::{Effort, Goal};
use crate::{Job, Process, Result};

/// A site, and whether it is to be occupied.
pub(super) type State = (u32, bool);

/// About `−log₂` of the density at the bond's site, or more.
pub(super) fn density_rarity(bond: Bond) -> f64 {
    match bond.process.bernoulli() {
        Some(_) => 0.0,
        None if bond.starts_occupied() => bond.rarity(1).min(losses::stalling(bond.process)),
        None => bond.rarity(1),
    }
}

/// What a density needs of a bond.
struct Crossings {
    /// The first level that was not computed.
    end: i64,
    /// The sum of the probabilities of those before it.
    total: Ball,
    /// At least its own.
    beyond: Mag,
}

impl Crossings {
    /// The probability that a particle is on the site between this bond and the next.
    fn passing(&self, starts_occupied: bool, way_out: &Crossings) -> Ball {
        let at_the_start = i64::from(starts_occupied);
        let surplus = self.end + at_the_start - way_out.end;
        // A particle that only this bond counts has gone on with a probability of at most `way_out.beyond`. One that
        // only the way out counts has arrived with at most `self.beyond`, and those behind are on the site only if the
        // first of them has.
        let left = way_out.total.plus_up_to(way_out.beyond * Mag::new(surplus.max(0) as f64, 0));
        (&self.total + at_the_start - left).plus_up_to(self.beyond * Mag::new((1 - surplus.min(0)) as f64, 0))
    }
}

/// The bonds into these increasing sites and out of them, in order.
fn bonds_beside(states: &[State]) -> Vec<u32> {
    let mut bonds: Vec<_> = states.iter().flat_map(|&(site, _)| [site, site + 1]).collect();
    bonds.dedup();
    bonds
}

fn wanted<'a>(process: &'a Process, states: &[State], bond: u32, rows: Rows, effort: Effort) -> Wanted<'a> {
    let is_served = |site: &u32| states.binary_search_by_key(site, |state| state.0).is_ok();
    let served = [bond - 1, bond].into_iter().filter(is_served).map(|site| Bond::new(process, site.into()));
    let rarity = served.map(density_rarity).fold(0.0, f64::max);
    // With no entries the particles pass, and leave a density that is a difference of probabilities near 1.
    let left_tail = if process.rates.alpha.is_zero() { losses::stalling(process) } else { 0.0 };
    // The error of a window is that of each level below it, and they are fewer than t.
    let aim = Aim::new(rows, effort, rarity + (process.t.to_f64() + 1.0).log2());
    Wanted::bulk(Bond::new(process, bond.into()), Aim { left_tail, ..aim })
}

/// One attempt at the probability of each of these states. Their sites increase, and none is sure.
pub(super) fn attempt(process: &Process, states: &[State], rows: Rows, effort: Effort, job: &Job) -> Result<Vec<Ball>> {
    let bonds = bonds_beside(states);
    let summary =
        |found: Exceedances| Crossings { end: found.computed.end, total: found.total(), beyond: found.beyond() };
    let found = compute(bonds.len(), |k| wanted(process, states, bonds[k], rows, effort), summary, job)?;
    job.map_questions(states.len(), |k| {
        let (site, is_occupied) = states[k];
        let way_in = bonds.partition_point(|&bond| bond < site);
        let mut density = found[way_in].passing(process.starts_occupied(site.into()), &found[way_in + 1]);
        if let Some(r) = process.bernoulli() {
            // The particles of a Bernoulli start keep their density beyond the reach of the leftmost one, which by
            // Burke's theorem jumps at the rate 1 − r.
            let jumps = (1u32 - r.clone()) * &process.t;
            density += poisson_chance(&jumps, site.into(), effort.working(0.0, job)?, job)?.missed * r;
        }
        Ok(if is_occupied { density } else { 1 - density })
    })
}

pub(super) fn offer(request: &Request, states: Vec<State>, rows: Rows, job: &Job) -> Result<Offer> {
    let (bonds, goal) = (bonds_beside(&states), Goal::relative(request.bits));
    let cost =
        operations(bonds.len(), |k| wanted(&request.process, &states, bonds[k], rows, goal.first_effort()), job)?;
    let mut best = vec![Ball::around_zero(Mag::INFINITY, 0); states.len()];
    Ok(request.refining(goal, cost, move |Request { process, bits, .. }, effort, job| {
        // Another attempt returns only to the sites that need it.
        let lacking: Vec<_> = (0..states.len()).filter(|&k| best[k].accuracy() <= f64::from(bits + 2)).collect();
        let found = attempt(process, &lacking.iter().map(|&k| states[k]).collect::<Vec<_>>(), rows, effort, job)?;
        lacking.into_iter().zip(found).for_each(|(k, probability)| best[k] = probability);
        Ok(best.clone())
    }))
}
