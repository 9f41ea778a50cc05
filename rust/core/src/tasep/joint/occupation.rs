//! The occupation of a few sites, as a signed sum over the labels that can be on them.
//!
//! A site is occupied if some label is on it. An empty site is one with no condition, less one that is occupied.

use std::collections::BTreeMap;
use std::ops::Range;

use rug::Rational;

use super::tree::{Cast, Event, ROOT, Shape, Tree};
use crate::ball::{Ball, Enclosure, Mag, product_cost};
use crate::field::Field;
use crate::method::{Offer, Request};
use crate::precision::{Effort, Goal};
use crate::search::NEVER;
use crate::tasep::aim::{Aim, SPARE_BITS};
use crate::tasep::bond::Bond;
use crate::tasep::density::{self, State, density_rarity};
use crate::tasep::exceedances::{Wanted, compute, operations};
use crate::tasep::leader::Leader;
use crate::tasep::losses;
use crate::{Job, Process, Result, poisson, rough};

/// More events than any machine can list.
const COUNTLESS: f64 = 1e20;

/// The most bits that are spent on finding whether a sum is negligible.
const BOUND_PRECISION: u32 = 320;

struct Site {
    site: i64,
    is_occupied: bool,
    /// Those that can be on it, unless its height is outside the bulk.
    labels: Range<i64>,
}

impl Site {
    /// Those that can be on it behind the label `last`, if that is at most on the site `ahead`. The labels between must
    /// fit on the sites between.
    fn labels_after(&self, last: i64, ahead: i64) -> Range<i64> {
        self.labels.start.max(last + 1)..self.labels.end.min(last + 1 + ahead - self.site)
    }
}

/// Sites that are near enough to influence each other.
struct Cluster<'a> {
    cast: Cast<'a>,
    sites: Vec<Site>,
}

/// One sum of events. From a Bernoulli start there is one for each number of sites that the leader has passed.
struct Sum<'a> {
    leader: Option<Leader<'a>>,
    /// The sites that the labels must bring into their states.
    sites: &'a [Site],
    /// The last site that the particle ahead of label 1 can be on.
    ahead: i64,
}

impl<'a> Cluster<'a> {
    /// The particles of the start that are `reach` sites past the last bond are left out.
    fn new(process: &'a Process, states: &[State], bulks: &[Range<i64>], reach: i64) -> Self {
        let bonds: Vec<_> = states.iter().map(|state| Bond::new(process, state.0.into())).collect();
        let (mut first, mut end) = (usize::MAX, 0);
        for (bond, bulk) in bonds.iter().zip(bulks) {
            // That a particle is on a site also says that it has not left it.
            let (way_out, level) =
                (Bond::new(process, bond.site + 1), bulk.end - 1 + i64::from(bond.starts_occupied()));
            first = first.min(bond.ranks(bulk.end - 1).start);
            end = end.max(if level > way_out.most { usize::MAX } else { way_out.ranks(level).end });
        }
        let in_reach = process.initially_below(bonds[bonds.len() - 1].site + reach + 1);
        let cast = Cast { process, ranks: first..end.min(in_reach) };
        // A particle on a site is the last that crossed into it, or else the one that started there.
        let site = |((&bond, bulk), state): ((&Bond, &Range<i64>), &State)| {
            let lowest = (bulk.start - 1).max(i64::from(!bond.starts_occupied()));
            Site { site: bond.site, is_occupied: state.1, labels: cast.label(bond, lowest)..cast.label(bond, bulk.end) }
        };
        Cluster { sites: bonds.iter().zip(bulks).zip(states).map(site).collect(), cast }
    }

    /// The sums that make up the probability, and a bound of those that are negligible.
    fn sums(&self, aim: Aim, job: &Job) -> Result<(Vec<Sum<'_>>, Mag)> {
        let process = self.cast.process;
        let past_all = Leader::beyond(process, self.sites[self.sites.len() - 1].site + 1);
        let (mut sums, mut neglected) = (vec![Sum { leader: past_all, sites: &self.sites, ahead: NEVER }], Mag::ZERO);
        let Some(density) = process.bernoulli() else { return Ok((sums, neglected)) };
        // Beyond the leader the sites are still independent. This is the chance of their states.
        let mut beyond = Rational::from(1);
        for (passed, &Site { site, is_occupied, .. }) in self.sites.iter().enumerate().rev() {
            let (sites, on_it) = (&self.sites[..passed], if is_occupied { beyond.clone() } else { Rational::new() });
            beyond *= if is_occupied { density.clone() } else { 1u32 - density.clone() };
            let first = sites.last().map_or(1, |before| before.site + 1);
            let steps = vec![(first, beyond.clone()), (site, on_it.clone() - &beyond), (site + 1, -on_it)];
            sums.push(Sum { leader: Leader::new(process, steps), sites, ahead: site - i64::from(!is_occupied) });
        }
        let (mut kept, precision) = (Vec::new(), aim.precision(job)?.min(BOUND_PRECISION));
        for sum in sums {
            job.check()?;
            let most = Leader::mean(sum.leader.as_ref(), precision, job)?.abs_upper();
            if most < aim.negligible() { neglected += most } else { kept.push(sum) }
        }
        Ok((kept, neglected))
    }

    fn operations(&self, aim: Aim, job: &Job) -> Result<f64> {
        // Counting the events takes long where the labels are past the limits.
        self.cast.precision(self.sites[0].labels.end - 1, aim, job)?;
        // A leader's mean has a few Poisson tails.
        let precision = aim.precision(job)?;
        let of_root =
            |sum: &Sum| if sum.leader.is_some() { f64::from(precision) * product_cost(precision) } else { 0.0 };
        self.sums(aim, job)?.0.iter().map(|sum| Ok(of_root(sum) + sum.shape().operations(&self.cast, aim, job)?)).sum()
    }

    /// The probability of the states, if a site counts as empty when its label is not among its `labels`.
    fn probability(&self, aim: Aim, job: &Job) -> Result<Ball> {
        let (sums, neglected) = self.sums(aim, job)?;
        let mut total = Ball::from_int(0, aim.precision(job)?).plus_up_to(neglected);
        for sum in sums {
            // The offer had only a guess at the labels.
            sum.shape().operations(&self.cast, aim, job)?;
            let mut terms = Terms { tree: Tree::new(&self.cast), signed: Vec::new(), job };
            terms.add(sum.sites, ROOT, sum.ahead, false)?;
            let found = terms.tree.probabilities(sum.leader.as_ref(), aim, job)?;
            let term = |&(event, is_negative): &(Event, bool)| found[event].clone().negated_if(is_negative);
            total += terms.signed.iter().map(term).sum::<Ball>();
        }
        Ok(total)
    }
}

impl Sum<'_> {
    /// Counts what [`Terms::add`] would list.
    fn shape(&self) -> Shape {
        let mut shape = Shape { site: self.sites.last().map_or(0, |last| last.site + 1), ..Shape::default() };
        // How many events end with each label on each site. The root ends with label 0.
        let mut ends = vec![(0, self.ahead, 1.0)];
        for site in self.sites.iter().rev() {
            let mut counts = BTreeMap::<i64, f64>::new();
            let mut first_in_a_branch = NEVER;
            for &(last, ahead, count) in &ends {
                let labels = site.labels_after(last, ahead);
                if labels.is_empty() {
                    continue;
                } else if last == 0 {
                    shape.trunks.push(labels.end - 1);
                } else {
                    shape.branches.push((count, labels.end - 1 - last));
                    first_in_a_branch = first_in_a_branch.min(if ahead > site.site + 1 { last + 1 } else { NEVER });
                }
                labels.for_each(|label| *counts.entry(label).or_default() += count);
            }
            let last_label = counts.keys().last().copied().unwrap_or(0);
            shape.labels = shape.labels.max(last_label);
            shape.side_rows += counts.len() as i64 + (last_label - first_in_a_branch).max(0);
            shape.branches.push((counts.values().sum(), 1));
            if counts.values().any(|&count| count > COUNTLESS) {
                break;
            }
            ends.retain(|_| !site.is_occupied);
            ends.extend(counts.into_iter().map(|(label, count)| (label, site.site, count)));
        }
        shape
    }
}

/// The events of a sum, and whether each is subtracted.
struct Terms<'a> {
    tree: Tree<'a>,
    signed: Vec<(Event, bool)>,
    job: &'a Job,
}

impl Terms<'_> {
    /// Adds those that continue an event, whose last label is at most on the site `ahead`, by the states of the sites.
    fn add(&mut self, sites: &[Site], event: Event, ahead: i64, is_negative: bool) -> Result<()> {
        self.job.check()?;
        for (place, own @ Site { site, is_occupied, .. }) in sites.iter().enumerate().rev() {
            let mut before = event;
            for label in own.labels_after(self.tree.last_label(event), ahead) {
                before = self.tree.continued(before, site + 1, label - 1);
                let placed = self.tree.followed_by(before, *site, true);
                self.add(&sites[..place], placed, *site, is_negative == *is_occupied)?;
            }
            if *is_occupied {
                return Ok(());
            }
        }
        self.signed.push((event, is_negative));
        Ok(())
    }
}

/// About `−log₂` of the probability of one state.
fn rarity(process: &Process, (site, is_occupied): State) -> f64 {
    let bond = Bond::new(process, site.into());
    match process.bernoulli() {
        Some(density) if is_occupied => return bond.rarity(1).min(-rough::log2(density)),
        Some(density) => return -rough::log2(&(1u32 - density.clone())),
        None => {}
    }
    let fills_up = bond.most < i64::MAX && !process.rates.alpha.is_zero();
    match (is_occupied, fills_up) {
        (true, _) => density_rarity(bond),
        (false, true) => bond.shortfall(bond.most).min(losses::stalling(process)),
        (false, false) => 0.0,
    }
}

/// One attempt.
struct Work<'a> {
    process: &'a Process,
    states: &'a [State],
    aim: Aim,
    /// An influence travels so many sites with a probability of at most `leak`, by the light-cone lemma.
    reach: i64,
    leak: Mag,
}

impl<'a> Work<'a> {
    fn new(process: &'a Process, states: &'a [State], effort: Effort, job: &Job) -> Result<Self> {
        let rarities = states.iter().map(|&state| rarity(process, state));
        let aim = Aim::cancelling(effort, SPARE_BITS + rarities.sum::<f64>(), job)?;
        let (reach, leak) = poisson::reach(&process.t, aim.depth as u32);
        Ok(Work { process, states, aim, reach, leak })
    }

    /// Sites twice the reach apart are independent, unless an influence gets from between them to one of them.
    fn clusters(&self) -> impl Iterator<Item = &'a [State]> {
        self.states.chunk_by(|left, right| i64::from(right.0 - left.0) <= 2 * self.reach + 2)
    }

    fn bond(&self, (site, _): State) -> Bond<'a> {
        Bond::new(self.process, site.into())
    }

    fn operations(&self, states: &[State], job: &Job) -> Result<f64> {
        let of_bulks = operations(states.len(), |k| Wanted::bulk(self.bond(states[k]), self.aim), job)?;
        if states.len() == 1 {
            return Ok(2.0 * of_bulks);
        }
        let bulks = job.map(states.len(), 64, |k| Ok(self.bond(states[k]).bulk(self.aim.depth)))?;
        Ok(of_bulks + Cluster::new(self.process, states, &bulks, self.reach).operations(self.aim, job)?)
    }

    fn of_cluster(&self, states: &[State], job: &Job) -> Result<Ball> {
        if states.len() == 1 {
            return Ok(density::attempt(self.process, states, self.aim.rows, self.aim.effort, job)?.remove(0));
        }
        let wanted = |k: usize| Wanted::bulk(self.bond(states[k]), self.aim);
        let found = compute(states.len(), wanted, |found| (found.outside(), found.bulk), job)?;
        let (outside, bulks): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let value = Cluster::new(self.process, states, &bulks, self.reach).probability(self.aim, job)?;
        Ok(value.widened(self.leak + outside.iter().sum::<Mag>()))
    }
}

pub(in crate::tasep) fn offer(request: &Request, states: Vec<State>, job: &Job) -> Result<Offer> {
    let goal = Goal::relative(request.bits);
    let work = Work::new(&request.process, &states, goal.first_effort(), job)?;
    let operations = work.clusters().map(|states| work.operations(states, job)).sum::<Result<_>>()?;
    Ok(request.refining(goal, operations, move |request, effort, job| {
        let work = Work::new(&request.process, &states, effort, job)?;
        let product: Ball = work.clusters().map(|states| work.of_cluster(states, job)).product::<Result<_>>()?;
        let gaps = work.clusters().count() - 1;
        Ok(product.widened(work.leak * Mag::new(4.0 * gaps as f64, 0)))
    }))
}
