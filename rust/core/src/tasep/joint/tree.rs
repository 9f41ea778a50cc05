//! Events on one label after another, which share the conditions that they have in common, and what they cost.

use std::f64::consts::LOG2_E;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::ball::{Ball, Enclosure, product_cost};
use crate::field::Field;
use crate::job::Limit;
use crate::pfaffian::{self, Tuning};
use crate::tasep::aim::Aim;
use crate::tasep::bond::Bond;
use crate::tasep::leader::Leader;
use crate::tasep::{Condition, Events, Kernel, losses, table};
use crate::{Job, Process, Result};

/// The place of an event in its tree.
pub(super) type Event = usize;

/// The event with no condition.
pub(super) const ROOT: Event = 0;

/// The particles that take part: those of the start that have some ranks, and behind them those that enter. Label 1 is
/// the first of them. The leader of a Bernoulli start is not among them.
#[derive(Clone)]
pub(super) struct Cast<'a> {
    pub process: &'a Process,
    pub ranks: Range<usize>,
}

impl Cast<'_> {
    /// The label of the particle whose crossing of a bond is that level.
    pub fn label(&self, bond: Bond, level: i64) -> i64 {
        self.ranks.end as i64 - bond.behind + level
    }

    /// The working precision for events on so many labels, or their refusal.
    pub fn precision(&self, labels: i64, aim: Aim, job: &Job) -> Result<u32> {
        let particles = labels.max(self.ranks.len() as i64);
        job.check_limit(Limit::Particles, particles as f64, "the number of particles that matter")?;
        // The row of a leader has the factor e^(rt), which cancels.
        let leader = self.process.bernoulli().filter(|_| labels > 0);
        let of_leader = leader.map_or(0.0, |density| LOG2_E * density.to_f64() * self.process.t.to_f64());
        aim.effort.working(losses::nested(self.process, labels, 0) + of_leader, job)
    }
}

pub(super) struct Tree<'a> {
    cast: Cast<'a>,
    /// That of the event `k` has the place `k − 1`.
    conditions: Vec<Condition>,
    /// The last label of each event.
    labels: Vec<i64>,
    places: FxHashMap<(Event, i64, bool), Event>,
}

impl<'a> Tree<'a> {
    pub fn new(cast: &Cast<'a>) -> Self {
        Tree { cast: cast.clone(), conditions: Vec::new(), labels: vec![0], places: FxHashMap::default() }
    }

    pub fn last_label(&self, event: Event) -> i64 {
        self.labels[event]
    }

    /// The event, with the next label exactly on this site, or else on it or beyond.
    pub fn followed_by(&mut self, event: Event, site: i64, is_exact: bool) -> Event {
        *self.places.entry((event, site, is_exact)).or_insert_with(|| {
            self.conditions.push(Condition { after: event.checked_sub(1), site, is_exact });
            self.labels.push(self.labels[event] + 1);
            self.conditions.len()
        })
    }

    /// The event, with all further labels up to this one on the site or beyond.
    pub fn continued(&mut self, event: Event, site: i64, label: i64) -> Event {
        (self.labels[event]..label).fold(event, |event, _| self.followed_by(event, site, false))
    }

    /// The probability of each event. With a leader it is the mean of the leader's weight on that event.
    pub fn probabilities(self, leader: Option<&Leader>, aim: Aim, job: &Job) -> Result<Vec<Ball>> {
        let mut found = vec![Leader::mean(leader, aim.precision(job)?, job)?];
        let Some(&labels) = self.labels[1..].iter().max() else { return Ok(found) };
        let (process, precision) = (self.cast.process, self.cast.precision(labels, aim, job)?);
        let trees = [Events { initial: process.particles(self.cast.ranks), conditions: self.conditions }];
        let mut kernel = Kernel::at_any_count(&process.rates.alpha, &process.t, precision)?;
        let values = kernel.of_trees(&trees, leader, job)?.remove(0);
        for (value, condition) in values.into_iter().zip(&trees[0].conditions) {
            // A very rare event is a pivot with no right bit. Then the event that it continues says more.
            let most = found[condition.after.map_or(ROOT, |after| after + 1)].abs_upper();
            found.push(if value.radius() > most { Ball::zero().plus_up_to(most) } else { value });
        }
        Ok(found)
    }
}

/// What the cost of a tree depends on: it has a trunk from the root, and chains of conditions that branch off.
#[derive(Default)]
pub(super) struct Shape {
    /// The labels of each chain from the root.
    pub trunks: Vec<i64>,
    /// The distinct conditions off the trunks.
    pub side_rows: i64,
    /// A number of branches, and the labels of each.
    pub branches: Vec<(f64, i64)>,
    /// The last label of any event.
    pub labels: i64,
    /// The last site of any condition, or of a leader's weight.
    pub site: i64,
}

/// For each event and each of its labels: two indices in its list, and their copies where it leaves the trunk.
const BYTES_PER_LABEL: f64 = 32.0;
const OPERATIONS_PER_LABEL: f64 = 60.0;

/// For each event, in its tree and in the sum.
const BYTES_PER_EVENT: f64 = 400.0;
const OPERATIONS_PER_EVENT: f64 = 3000.0;

/// For each entry of a Schur complement, besides its arithmetic.
const OPERATIONS_PER_ENTRY: f64 = 400.0;

impl Shape {
    /// About the machine operations, or the refusal of a tree that is past the limits.
    pub fn operations(&self, cast: &Cast, aim: Aim, job: &Job) -> Result<f64> {
        let Some(&trunk) = self.trunks.iter().max().filter(|&&trunk| trunk > 0) else { return Ok(0.0) };
        let (process, precision) = (cast.process, cast.precision(self.labels.max(trunk), aim, job)?);
        let rows = self.trunks.iter().sum::<i64>() + self.side_rows;
        pfaffian::admit((rows + self.labels) as usize, precision, &Tuning::default(), job)?;
        let (labels, rows, site) = (self.labels as f64, rows as f64, self.site as f64);
        let events = rows + self.branches.iter().map(|&(count, labels)| count * labels as f64).sum::<f64>();
        job.admit(events * (BYTES_PER_EVENT + labels * BYTES_PER_LABEL), 0.0)?;

        // Of eliminating so many labels, with other indices beside them.
        let elimination = |labels: i64, others: i64, precision: u32| {
            let (size, others) = (2.0 * labels as f64, others as f64);
            let by_primes = size * (size * size / 6.0 + size * others / 2.0) * (8.0 + f64::from(precision) / 32.0);
            by_primes + size * (size + 2.0 * others) * (OPERATIONS_PER_ENTRY + 1.25 * product_cost(precision))
        };
        // A branch works at the precision that the trunk has left.
        let longest = self.branches.iter().map(|&(_, labels)| labels).max().unwrap_or(0);
        let spent = losses::nested(process, (self.labels - longest).max(0), 0) / 2.0;
        let left = (f64::from(precision) - spent) as u32;
        let trunks: f64 = self.trunks.iter().map(|&labels| elimination(labels, self.side_rows, precision)).sum();
        let branches: f64 = self.branches.iter().map(|&(count, labels)| count * elimination(labels, 0, left)).sum();

        let (mut products, mut indices) = (rows * rows / 2.0, self.labels + 8);
        if self.labels > cast.ranks.len() as i64 {
            products += 16.0 * site;
        }
        if process.bernoulli().is_some() {
            (products, indices) = (products + 6.0 * rows * site, 2 * indices + 8 + 4 * self.site);
        }
        // The tables of the kernel are swept down from the site 2t.
        let sweeps = (2.0 * process.t.to_f64() + f64::from(precision) / 4.0) * table::step_cost(indices, precision);
        let lists = events * (OPERATIONS_PER_EVENT + labels * OPERATIONS_PER_LABEL);
        let operations = trunks + 2.0 * branches + products * product_cost(precision) + sweeps + lists;
        job.admit(0.0, operations)?;
        Ok(operations)
    }
}
