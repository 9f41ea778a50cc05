//! One master equation on finitely many states: its size, the choice of its states, and its solution.
//!
//! It is solved by `uniformization`, on the cheaper of two numberings of the configurations: by the `windows` of the
//! labels (`states`, `generator`), or by the bits of all sites up to a wall (`masks`).

mod events;
mod generator;
mod masks;
mod rates;
mod rounding;
mod states;
mod uniformization;
mod windows;

pub(super) use events::Events;

use rug::{Integer, Rational, ops::Pow};

use self::generator::Generator;
use self::masks::Masks;
use self::rounding::{PRODUCTS, Rounding};
use self::states::States;
use self::uniformization::{Chain, Space};
use super::mass::{self, with_fixed_mass};
use super::size::Size;
use crate::ball::{Ball, Mag};
use crate::field::Field;
use crate::job::Limit;
use crate::process::LARGEST;
use crate::simulation::ClockMeans;
use crate::{Error, Job, Process, Result, poisson};

/// The least wall of a random start.
pub(super) const LEAST_WALL: u32 = Masks::LEAST_WALL;

/// The machine operations of one step besides its masses, and of one segment in a step.
const STEP_OPERATIONS: f64 = 4000.0;
const SEGMENT_OPERATIONS: f64 = 60.0;
/// Those of choosing the states, of making the generator for each of them, and of reading the events off it.
const PLANNING_OPERATIONS: f64 = 3e5;
const STATE_OPERATIONS: f64 = 50.0;
/// The generator numbers the sources of a state in 16 bits.
const MOST_LABELS: f64 = 6e4;

/// The probabilities of some events, at a time `t > 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Equation {
    /// Its start is finite, or Bernoulli up to a wall at [`LEAST_WALL`] or beyond.
    pub process: Process,
    /// The last site, from which no particle jumps right.
    pub wall: Option<u32>,
    /// If there is one, a Bernoulli start is conditioned on so many particles.
    pub initial_count: Option<u32>,
    pub events: Events,
    /// If there is one, each event also says that there are so many particles. One configuration has its own.
    pub count: Option<usize>,
}

/// What a solution of the master equation should reach, in bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Accuracy {
    /// The neglected mass should be near `2^(−truncation)`.
    pub truncation: u32,
    /// Roundings should stay below `2^(−absolute)`, or else meet `relative`.
    pub absolute: u32,
    /// Roundings that stay below `2^(−relative)` times each value serve as well.
    pub relative: u32,
}

/// The probabilities of some events, as one master equation gives them.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The probability of event `k` lies between `values[k]` and that plus `neglected`. Missing values are 0.
    pub values: Vec<Ball>,
    /// Disjoint events lack at most this together.
    pub neglected: Mag,
}

impl Solution {
    pub(super) fn event(&self, number: usize) -> Ball {
        self.values.get(number).cloned().unwrap_or_else(Ball::zero)
    }
}

/// In a Bernoulli start on so many sites, the probability of each configuration that has `count` particles.
pub(super) fn chance_of_each(density: &Rational, sites: u32, count: u32) -> Rational {
    density.clone().pow(count) * (1u32 - density.clone()).pow(sites - count)
}

enum Numbering {
    Labels(States),
    Masks(Masks),
}

impl Equation {
    /// For a Bernoulli start: by the number of particles, the probability of each single configuration.
    fn random_start(&self) -> Option<Vec<Rational>> {
        let (density, sites) = (self.process.bernoulli()?, self.wall?);
        let chance = |count: u32| match self.initial_count {
            None => chance_of_each(density, sites, count),
            Some(given) => (u8::from(count == given), Integer::from(Integer::binomial_u(sites, count))).into(),
        };
        Some((0..=sites).map(chance).collect())
    }

    /// The size with so many states, of which each has at most so many clusters, unless no limit could allow it.
    fn size_with(&self, states: f64, clusters: f64, segments: f64, accuracy: Accuracy) -> Result<Size> {
        let (ClockMeans { right, left, entry, exit }, bits) = (ClockMeans::of(&self.process), accuracy.truncation);
        let ticks = (clusters * (right + left) + entry.max(exit)).max(right);
        let spread = (2.0 * ticks * f64::from(bits)).sqrt();
        let steps = ticks + spread + f64::from(bits) / (f64::from(bits) / ticks).max(8.0).log2();
        if clusters > MOST_LABELS {
            return Err(Error::OutOfReach(format!("the master equation follows over {MOST_LABELS} particles")));
        }
        let mass_bits = Rounding::new(states, clusters, steps.min(LARGEST.into()), accuracy).bits;
        // A typical state has half the most clusters, and two sources for each.
        let sources = clusters + 1.0;
        let masses = states * mass::operations(mass_bits, PRODUCTS, sources);
        let step = masses + segments * (SEGMENT_OPERATIONS + 2.0 * sources) + STEP_OPERATIONS;
        let bytes = 2.0 * states * mass::bytes(mass_bits) + Generator::bytes(segments, 1.5 * sources);
        Size::new(states, steps, bytes, steps * step + states * STATE_OPERATIONS + PLANNING_OPERATIONS)
    }

    fn by_masks(&self, wall: u32, accuracy: Accuracy, job: &Job) -> Result<(Numbering, Size)> {
        let size =
            self.size_with(f64::from(wall.min(200)).exp2(), f64::from(wall.min(200).div_ceil(2)), 0.0, accuracy)?;
        Ok((Numbering::Masks(Masks { wall }), size.within_limits(job)?))
    }

    fn by_labels(&self, accuracy: Accuracy, job: &Job) -> Result<(Numbering, Size)> {
        let states = self.windows(accuracy, job)?;
        // A hole lies between any two clusters.
        let room = |wall: u32| (wall.div_ceil(2) as usize).min(wall as usize + 1 - states.counts().start);
        let clusters = states.windows.len().min(self.wall.map_or(usize::MAX, room));
        let size = self.size_with(states.len() as f64, clusters as f64, Generator::segments(&states), accuracy)?;
        Ok((Numbering::Labels(states), size.within_limits(job)?))
    }

    /// The cheaper numbering of those that are within the job's limits.
    fn numbering(&self, accuracy: Accuracy, job: &Job) -> Result<(Numbering, Size)> {
        let ClockMeans { right, left, entry, exit } = ClockMeans::of(&self.process);
        job.check_limit(Limit::Time, right.max(left).max(entry).max(exit), "the time, times the fastest rate,")?;
        let wall = self.wall.filter(|&wall| wall >= LEAST_WALL);
        let Some(masks) = wall.map(|wall| self.by_masks(wall, accuracy, job)) else {
            return self.by_labels(accuracy, job);
        };
        if self.process.bernoulli().is_some() {
            return masks;
        }
        Size::cheaper(masks, self.by_labels(accuracy, job), |(_, size)| size.operations)
    }

    /// What [`Equation::solve`] would take, or its refusal.
    pub fn size(&self, accuracy: Accuracy, job: &Job) -> Result<Size> {
        self.numbering(accuracy, job).map(|(_, size)| size)
    }

    /// The lowest and highest site of each label in the states that are used, where 0 is absence. There are none if
    /// all states up to the wall are used.
    pub fn label_windows(&self, accuracy: Accuracy, job: &Job) -> Result<Vec<(u32, u32)>> {
        Ok(match self.numbering(accuracy, job)?.0 {
            Numbering::Labels(states) => states.windows.iter().map(|window| (window.floor, window.ceiling)).collect(),
            Numbering::Masks(_) => Vec::new(),
        })
    }

    pub fn solve(&self, accuracy: Accuracy, job: &Job) -> Result<Solution> {
        let (numbering, size) = self.numbering(accuracy, job)?;
        job.admit(size.bytes, size.operations)?;
        let space = match numbering {
            Numbering::Labels(states) => Space::Labels { generator: Generator::new(self, &states, job)?, states },
            Numbering::Masks(masks) => Space::Masks(masks),
        };
        let (shapes, Process { rates, t, .. }) = (space.shapes(), &self.process);
        let clock = shapes.iter().map(|shape| shape.leaving_rate(rates)).fold(Rational::from(1), Rational::max);
        let (omitted, tail) = poisson::reach(&Rational::from(&clock * t), accuracy.truncation + 1);
        let (steps, clusters) = (omitted as u32 - 1, shapes.iter().map(|shape| shape.clusters).max().unwrap_or(0));
        let rounding = Rounding::new(space.len() as f64, clusters.into(), steps.into(), accuracy);
        let chain = Chain { equation: self, space, shapes, clock, steps, rounding };
        let (values, leak) = match chain.rounding.bits {
            None => chain.solve::<f64>(64, job),
            Some(bits) => with_fixed_mass!(bits, T => chain.solve::<T>(bits, job)),
        }?;
        Ok(Solution { values, neglected: leak.plus(tail) })
    }
}
