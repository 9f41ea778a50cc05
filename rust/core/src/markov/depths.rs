//! Guesses at `−log₂` of an answer, which err on the low side. They save passes, and no bound rests on them.

use std::f64::consts::LOG2_E;

use rug::Rational;

use super::journeys::Journeys;
use super::stretch::bond_rings;
use crate::question::{Question, Variable};
use crate::simulation::ClockMeans;
use crate::{Process, Rates, poisson, rough};

/// The journeys of so many particles are summed. An event that needs more is out of reach anyway.
const MOST_TRAVELLERS: usize = 200;

/// Of so many particles crossing a bond to the right; `None` if there are not so many.
fn rightward(process: &Process, bond: i64, particles: usize) -> Option<f64> {
    let (behind, travellers) = (process.initially_below(bond), particles.min(MOST_TRAVELLERS));
    let is_possible = particles <= behind || !process.rates.alpha.is_zero();
    let journeys = Journeys::new(process, behind.saturating_sub(travellers)..behind);
    is_possible.then(|| journeys.depth(travellers, bond).max(0.0))
}

/// The same to the left. Only the journey as far as the bond is counted.
fn leftward(process: &Process, bond: i64, particles: usize) -> Option<f64> {
    let (behind, log_rings) = (process.initially_below(bond), rough::ln(&process.rates.q) + rough::ln(&process.t));
    let journey = |k| poisson::tail_bits(log_rings, (process.start_of(behind + k) - (bond - 1).max(1)) as f64);
    let are_there = !process.is_finite() || behind + particles <= process.initial().len();
    let depth = are_there.then(|| (0..particles.min(MOST_TRAVELLERS)).map(journey).sum());
    depth.filter(|depth: &f64| depth.is_finite())
}

/// Of no more than so many entries, if nothing exits and the drift is to the right.
fn stalled(process: &Process, entries: i64) -> f64 {
    let ClockMeans { right, left, entry, exit } = ClockMeans::of(process);
    if exit > 0.0 || left >= right || entry == 0.0 {
        return 0.0;
    }
    // The boundary stays idle, or a particle stays on it against the drift, for all the time that the entries leave.
    let idle_share = 1.0 - 4.0 * entries as f64 / entry.min(right - left);
    idle_share.max(0.0) * entry.min((right.sqrt() - left.sqrt()).powi(2)) * LOG2_E
}

/// Of a height between these ends.
fn of_height(process: &Process, site: i64, low: Option<i64>, high: Option<i64>) -> f64 {
    let at_start = process.initial().len() as i64 - process.initially_below(site) as i64;
    match (low, high) {
        _ if process.bernoulli().is_some() => 0.0,
        (Some(low), _) if low > at_start => {
            let too_few = high.filter(|_| site == 1).map_or(0.0, |high| stalled(process, high - at_start));
            rightward(process, site, (low - at_start) as usize).unwrap_or(0.0).max(too_few)
        }
        (_, Some(high)) if high < at_start => leftward(process, site, (at_start - high) as usize).unwrap_or(0.0),
        (_, Some(high)) if site == 1 => stalled(process, high - at_start),
        _ => 0.0,
    }
}

/// Of at least one particle on the first of these decreasing sites or beyond, two on the second or beyond, and so on.
fn of_floors(process: &Process, floors: &[u32]) -> f64 {
    let of_label = |(&floor, label)| of_height(process, i64::from(floor), Some(label), None);
    let ends = [floors.first().zip(Some(1)), floors.last().zip(Some(floors.len() as i64))];
    ends.into_iter().flatten().map(of_label).fold(0.0, f64::max)
}

/// Of a particle on a site.
fn of_occupied(process: &Process, site: u32) -> f64 {
    let site = i64::from(site);
    if process.bernoulli().is_some() || process.starts_occupied(site) {
        return 0.0;
    }
    [rightward(process, site, 1), leftward(process, site + 1, 1)].into_iter().flatten().reduce(f64::min).unwrap_or(0.0)
}

/// Of one ring of the slowest clock, or of the rarer state of a site in a Bernoulli start.
pub(super) fn of_rarest_move(process: &Process) -> f64 {
    let Rates { alpha, q, gamma } = &process.rates;
    let rings = [Rational::ONE, alpha, q, gamma].into_iter().filter(|rate| !rate.is_zero());
    let states = process.bernoulli().into_iter().flat_map(|density| [density.clone(), 1 - density.clone()]);
    rings.map(|rate| rate.clone() * &process.t).chain(states).map(|chance| -rough::log2(&chance)).fold(0.0, f64::max)
}

/// Of the smallest number in the answer to a question that is not for a law, before any condition divides it.
pub(super) fn of(process: &Process, question: &Question) -> f64 {
    let of_count = |count: Option<usize>| count.map_or(0.0, |n| of_height(process, 1, Some(n as i64), Some(n as i64)));
    let of_sites = |sites: &[u32]| sites.iter().map(|&site| of_occupied(process, site)).fold(0.0, f64::max);
    match *question {
        Question::Transition(ref sites) => of_floors(process, sites).max(of_count(Some(sites.len()))),
        Question::Survival { ref floors, count, .. } => of_floors(process, floors).max(of_count(count)),
        Question::Between { variable: Variable::Height { site, count }, low, high } => {
            of_height(process, site.into(), low, high).max(of_count(count))
        }
        Question::Between { variable: Variable::Position { label, count }, low, high } => {
            let far_enough = low.map_or(0.0, |low| of_height(process, low.max(1), Some(label as i64), None));
            let near_enough = high.map_or(0.0, |high| of_height(process, high + 1, None, Some(label as i64 - 1)));
            far_enough.max(near_enough).max(of_count(count))
        }
        Question::Law { .. } | Question::HeightVariance(_) => 0.0,
        Question::Density { ref sites, count } => of_sites(sites).max(of_count(count)),
        Question::Occupation(ref states) => {
            let occupied: Vec<_> = states.iter().rev().filter_map(|&(site, is_full)| is_full.then_some(site)).collect();
            of_sites(&occupied).max(if process.is_finite() { of_floors(process, &occupied) } else { 0.0 })
        }
        Question::HeightCovariance { .. } if process.bernoulli().is_some() => 0.0,
        // Some bond must have reached both of theirs.
        Question::HeightCovariance { left, right } => {
            poisson::tail_bits(rough::ln(&(bond_rings(process) * 2)), (right - left).into())
        }
    }
}
