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
pub(super) use masks::LEAST_WALL;

use rug::Rational;

use self::generator::Generator;
use self::rounding::{PRODUCTS, Rounding};
use self::states::States;
use super::mass;
use super::size::Size;
use crate::job::Limit;
use crate::process::LARGEST;
use crate::simulation::ClockMeans;
use crate::{Error, Job, Process, Result};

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
    /// Its start is finite.
    pub process: Process,
    /// The last site, from which no particle jumps right.
    pub wall: Option<u32>,
    /// In place of the start: by the number of particles, from 0 to the wall, the probability of each single
    /// configuration. It needs a wall at [`LEAST_WALL`] or beyond.
    pub random_start: Option<Vec<Rational>>,
    pub events: Events,
    /// If there is one, each event also says that there are so many particles. One configuration has its own.
    pub count: Option<usize>,
    pub accuracy: Accuracy,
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

/// How an equation is to be solved.
pub(super) struct Plan {
    /// The states within the labels' windows; `None` for all states up to the wall.
    pub labels: Option<States>,
    pub size: Size,
}

impl Equation {
    /// The size with so many states, of which each has at most so many clusters, unless no limit could allow it.
    fn size_with(&self, states: f64, clusters: f64, segments: f64) -> Result<Size> {
        let ClockMeans { right, left, entry, exit } = ClockMeans::of(&self.process);
        let ticks = (clusters * (right + left) + entry.max(exit)).max(right);
        let bits = f64::from(self.accuracy.truncation);
        let steps = ticks + (2.0 * ticks * bits).sqrt() + bits / (bits / ticks).max(8.0).log2();
        if clusters > MOST_LABELS {
            return Err(Error::OutOfReach(format!("the master equation follows over {MOST_LABELS} particles")));
        }
        let mass_bits = Rounding::new(states, clusters, steps.min(LARGEST.into()), self.accuracy).bits;
        // A typical state has half the most clusters, and two sources for each.
        let sources = clusters + 1.0;
        let masses = states * mass::operations(mass_bits, PRODUCTS, sources);
        let step = masses + segments * (SEGMENT_OPERATIONS + 2.0 * sources) + STEP_OPERATIONS;
        let bytes = 2.0 * states * mass::bytes(mass_bits) + Generator::bytes(segments, 1.5 * sources);
        Size::new(states, steps, bytes, steps * step + states * STATE_OPERATIONS + PLANNING_OPERATIONS)
    }

    fn by_masks(&self, wall: u32, job: &Job) -> Result<Plan> {
        let sites = f64::from(wall.min(200));
        Ok(Plan { labels: None, size: self.size_with(sites.exp2(), (sites / 2.0).ceil(), 0.0)?.within_limits(job)? })
    }

    fn by_labels(&self, job: &Job) -> Result<Plan> {
        let states = self.windows(job)?;
        // A hole lies between any two clusters.
        let room = |wall: u32| (wall.div_ceil(2) as usize).min(wall as usize + 1 - states.counts().start);
        let clusters = states.windows.len().min(self.wall.map_or(usize::MAX, room));
        let size = self.size_with(states.len() as f64, clusters as f64, states.segments())?.within_limits(job)?;
        Ok(Plan { labels: Some(states), size })
    }

    /// That of the cheaper numbering of those that are within the job's limits.
    pub fn plan(&self, job: &Job) -> Result<Plan> {
        let ClockMeans { right, left, entry, exit } = ClockMeans::of(&self.process);
        job.check_limit(Limit::Time, right.max(left).max(entry).max(exit), "the time, times the fastest rate,")?;
        match self.wall.filter(|&wall| wall >= LEAST_WALL) {
            None => self.by_labels(job),
            Some(wall) if self.random_start.is_some() => self.by_masks(wall, job),
            Some(wall) => Size::cheaper(self.by_masks(wall, job), self.by_labels(job), |plan| plan.size.operations),
        }
    }
}
