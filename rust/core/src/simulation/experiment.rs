//! One history from any start, as far as the boundary and some sites can see it.
//!
//! A finite start is simulated whole. Of an infinite one only the particles near the boundary and the sites asked
//! for are kept. A difference between two configurations spreads at rate at most `max(1, q)`, so one that starts
//! `n` sites away arrives within a time `τ` with probability at most `P(Poisson(max(1, q)·τ) ≥ n)`. As the time
//! runs out, more particles are set aside. That one event covers every earlier moment too.

use std::ops::RangeInclusive;

use rand::RngExt;
use rand_distr::Binomial;
use rand_xoshiro::Xoshiro256PlusPlus;
use rug::Rational;

use super::clocks::{ClockMeans, Crowd};
use super::glances::Glances;
use super::history::History;
use super::lattice::RINGS_PER_SPAN;
use crate::job::{self, Job, require};
use crate::process::{LARGEST, check_sites};
use crate::{Process, Result, Start, poisson};

/// The cuts change what one history shows with probability below `2^(−CUT_BITS)`.
const CUT_BITS: u32 = 64;
/// The time is divided into at most so many stages, each with a cut of its own, and about so many rings of a clock.
const MOST_STAGES: f64 = 16.0;
const RINGS_PER_STAGE: f64 = 4.0;
/// The bytes of one particle in a history, with room for its lists to grow.
const PARTICLE_BYTES: f64 = 40.0;
/// The operations of drawing one site of the start, and of copying one particle for a glance.
const COIN_OPERATIONS: f64 = 4.0;
const COPY_OPERATIONS: f64 = 4.0;

/// Increasing stretches of sites that do not touch.
type Stretches = Vec<RangeInclusive<u32>>;

/// The sites within `reach` of one of these increasing sites.
fn stretches(watched: &[u32], reach: u32) -> Stretches {
    let groups = watched.chunk_by(|left, right| right - left <= 2 * reach + 1);
    groups.map(|group| group[0].saturating_sub(reach).max(1)..=group[group.len() - 1] + reach).collect()
}

/// Accounts for the particles that are not simulated. They stay where they were set aside.
struct Ledger<'a> {
    watched: &'a [u32],
    /// `between[k]` of them lie from `watched[k − 1]` on, and to the left of `watched[k]`.
    between: Vec<i64>,
    /// The particles that the history would have if none had entered or left.
    conserved: i64,
    /// The height at site 1 at the start: from a finite one the heights count its particles too.
    first_height: i64,
}

/// What a history shows at one moment.
pub(super) struct View<'a> {
    /// Those of the particles that are simulated, decreasing.
    pub sites: &'a [u32],
    pub entered: i64,
    /// The height at each watched site is this, less the simulated particles to its left.
    pub offsets: Vec<i64>,
}

impl Ledger<'_> {
    fn set_aside(&mut self, site: u32, particles: u64) {
        self.between[self.watched.partition_point(|&watched| watched <= site)] += particles as i64;
    }

    /// Sets aside the particles outside these stretches.
    fn keep(&mut self, sites: &mut Vec<u32>, stretches: &Stretches) {
        sites.retain(|site| {
            let nearest = stretches.get(stretches.partition_point(|kept| kept.end() < site));
            let is_kept = nearest.is_some_and(|kept| kept.contains(site));
            if !is_kept {
                self.set_aside(*site, 1);
                self.conserved -= 1;
            }
            is_kept
        });
    }

    fn view<'a>(&self, sites: &'a [u32]) -> View<'a> {
        let entered = sites.len() as i64 - self.conserved;
        let offsets = self.between.iter().scan(self.first_height + entered, |offset, particles| {
            *offset -= particles;
            Some(*offset)
        });
        View { sites, entered, offsets: offsets.collect() }
    }
}

/// What all histories of one call share.
pub(super) struct Experiment<'a> {
    process: &'a Process,
    means: ClockMeans,
    /// Site 1 and the sites asked for, increasing.
    pub watched: Vec<u32>,
    /// The increasing shares of the time at which a history is looked at, and the place of each among those asked for.
    moments: Vec<f64>,
    places: Vec<usize>,
    /// For each stage, the sites whose particles are kept at its beginning. A finite start has no stage.
    stages: Vec<Stretches>,
}

impl<'a> Experiment<'a> {
    pub fn new(process: &'a Process, sites: &[u32], moments: Vec<f64>) -> Result<Self> {
        check_sites(sites)?;
        let (means, mut watched, mut stages) = (ClockMeans::of(process), [&[1], sites].concat(), Vec::new());
        watched.sort_unstable();
        watched.dedup();
        if !process.is_finite() {
            let count = (means.right.max(means.left) / RINGS_PER_STAGE).clamp(1.0, MOST_STAGES) as u32;
            // In each stage a difference may come to each watched site from either side.
            let bits = CUT_BITS + (2 * count as usize * watched.len()).ilog2() + 1;
            let rings = process.rates.q.clone().max(Rational::from(1)) * &process.t;
            for remaining in (1..=count).rev() {
                // What is set aside is `reach + 1` away from a watched site, and a height needs the site before too.
                let (reach, _) = poisson::reach(&(Rational::from((remaining, count)) * &rings), bits);
                require(reach < i64::from(LARGEST), || {
                    "from an infinite start, q times the time must be below 10^8".into()
                })?;
                stages.push(stretches(&watched, reach as u32));
            }
        }
        let mut places: Vec<_> = (0..moments.len()).collect();
        places.sort_by(|&first, &second| moments[first].total_cmp(&moments[second]));
        let moments = places.iter().map(|&place| moments[place]).collect();
        Ok(Experiment { process, means, watched, moments, places, stages })
    }

    fn kept_sites(&self, stage: usize) -> f64 {
        self.stages.get(stage).into_iter().flatten().map(|kept| f64::from(kept.end() + 1 - kept.start())).sum()
    }

    /// About the part of the start that a stage keeps.
    fn crowd(&self, stage: usize) -> Crowd {
        let density = match &self.process.start {
            Start::Finite(sites) => return Crowd::of(sites),
            Start::Periodic { period, .. } => 1.0 / f64::from(*period),
            Start::Bernoulli(density) => density.to_f64(),
        };
        let leader = self.stages[stage].last().map_or(0.0, |kept| f64::from(*kept.end()));
        Crowd { particles: density * self.kept_sites(stage), sum_of_sites: f64::INFINITY, leader }
    }

    /// About the machine operations of one history.
    pub fn operations(&self) -> f64 {
        let (means, midway) = (self.means, self.crowd(self.stages.len() / 2));
        let glances = self.moments.iter().filter(|moment| moment.is_finite()).count() as f64;
        // A span of the lattice that is looked at is run twice.
        let replayed = (glances * RINGS_PER_SPAN / means.right.max(means.left).max(1.0)).min(1.0);
        let moving = means.history_operations(midway).min(means.lattice_operations(midway) * (1.0 + replayed));
        let copies = glances * (midway.particles + means.expected_entries());
        moving + COIN_OPERATIONS * self.kept_sites(0) + COPY_OPERATIONS * copies
    }

    /// About the memory of one history while it runs.
    pub fn bytes(&self) -> f64 {
        PARTICLE_BYTES * (self.crowd(0).particles + self.means.expected_entries())
    }

    /// The decreasing sites of the start that are kept.
    fn draw_start(&self, ledger: &mut Ledger, random: &mut Xoshiro256PlusPlus) -> Vec<u32> {
        let (mut sites, mut gap_start) = (Vec::new(), 1);
        for kept in self.stages.first().into_iter().flatten() {
            let (low, high) = (*kept.start(), *kept.end());
            let in_gap = if let Some(density) = self.process.bernoulli().map(Rational::to_f64) {
                sites.extend((low..=high).filter(|_| random.random::<f64>() < density));
                random.sample(Binomial::new((low - gap_start).into(), density).expect("the density was checked"))
            } else {
                let below = |site: u32| self.process.initially_below(site.into());
                sites.extend((below(low)..below(high + 1)).map(|rank| self.process.start_of(rank) as u32));
                (below(low) - below(gap_start)) as u64
            };
            ledger.set_aside(gap_start, in_gap);
            gap_start = high + 1;
        }
        sites.reverse();
        sites.extend(self.process.initial());
        sites
    }

    /// Runs one history, shows `record` the place of each moment with its view, and gives the number of jumps.
    pub fn run(
        &self,
        mut random: Xoshiro256PlusPlus,
        record: &mut dyn FnMut(usize, View),
        job: &Job,
    ) -> job::Result<u64> {
        let (between, first_height) = (vec![0; self.watched.len() + 1], self.process.initial().len() as i64);
        let mut ledger = Ledger { watched: &self.watched, between, conserved: 0, first_height };
        let (mut glances, mut places) = (Glances::new(&self.moments, &random), self.places.iter().copied());
        let mut history = History::new(self.draw_start(&mut ledger, &mut random), self.means, random);
        ledger.conserved = history.sites.len() as i64;
        let moment = |stage: usize| stage as f64 / self.stages.len().max(1) as f64;
        for stage in 0..self.stages.len().max(1) {
            if stage > 0 {
                ledger.keep(&mut history.sites, &self.stages[stage]);
                history.restart(moment(stage));
            }
            let mut show = |sites: &[u32]| record(places.next().expect("each moment has a place"), ledger.view(sites));
            history.hurry(moment(stage), moment(stage + 1), &mut glances, &mut show, job)?;
        }
        places.for_each(|place| record(place, ledger.view(&history.sites)));
        Ok(history.jumps)
    }
}
