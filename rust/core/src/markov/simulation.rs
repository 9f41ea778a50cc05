//! Gillespie's simulation. The particles that can jump are kept in two lists, so a jump costs O(1).

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Process;
use crate::job::{Job, Result};

/// Histories simulated by one task.
const RUN: usize = 64;

/// A set of labels with insertion, removal and uniform choice in O(1).
#[derive(Default)]
struct Movable {
    members: Vec<u32>,
    /// One more than each label's place in `members`; 0 for a label that is not there.
    places: Vec<u32>,
}

impl Movable {
    #[inline]
    fn set(&mut self, label: usize, present: bool) {
        if label >= self.places.len() {
            self.places.resize(label + 1, 0);
        }
        match (self.places[label], present) {
            (0, true) => {
                self.members.push(label as u32);
                self.places[label] = self.members.len() as u32;
            }
            (place @ 1.., false) => {
                self.members.swap_remove(place as usize - 1);
                if let Some(&moved) = self.members.get(place as usize - 1) {
                    self.places[moved as usize] = place;
                }
                self.places[label] = 0;
            }
            _ => {}
        }
    }
}

#[derive(Default)]
struct History {
    sites: Vec<u32>,
    right: Movable,
    left: Movable,
    jumps: u64,
    /// The share of the whole time at the last jump, and at the next if that has been drawn.
    now: f64,
    due: Option<f64>,
}

impl History {
    /// Brings the lists up to date for the gap in front of index `k`, which may be one past the last.
    #[inline]
    fn refresh(&mut self, k: usize) {
        let behind = self.sites.get(k).copied();
        let open = k == 0 || self.sites[k - 1] > behind.unwrap_or(0) + 1;
        self.right.set(k, open && behind.is_some());
        if k > 0 {
            self.left.set(k - 1, open);
        }
    }

    /// Runs up to a share of the whole time, in which the clocks for right, left, in and out have these means.
    fn advance(&mut self, means: [f64; 4], until: f64, rng: &mut Xoshiro256PlusPlus, job: &Job) -> Result<()> {
        let [right, left, entry, exit] = means;
        loop {
            let (count, occupied) = (self.sites.len(), self.sites.last() == Some(&1));
            let rightward = right * self.right.members.len() as f64;
            let bulk = rightward + left * self.left.members.len() as f64;
            let total = bulk + if occupied { exit } else { entry };
            let due = self.due.take().unwrap_or_else(|| self.now + rng.sample::<f64, _>(Exp1) / total);
            if due >= until || due.is_nan() {
                self.due = Some(due);
                return Ok(());
            }
            self.now = due;
            let choice = rng.random::<f64>() * total;
            if choice < bulk {
                let (movable, step) = if choice < rightward { (&self.right, 1) } else { (&self.left, -1) };
                let k = movable.members[rng.random_range(0..movable.members.len())] as usize;
                self.sites[k] = self.sites[k].wrapping_add_signed(step);
                self.refresh(k);
                self.refresh(k + 1);
            } else if occupied {
                self.sites.pop();
                self.refresh(count - 1);
            } else {
                self.sites.push(1);
                self.refresh(count);
                self.refresh(count + 1);
            }
            self.jumps += 1;
            if self.jumps.is_multiple_of(1 << 16) {
                job.check()?;
            }
        }
    }
}

/// Configurations, as decreasing sites, and the number of jumps that it took to make them.
#[derive(Clone, Debug, PartialEq)]
pub struct Samples {
    pub configurations: Vec<Vec<u32>>,
    pub jumps: u64,
}

impl Process {
    /// The configurations of `size` independent histories, each at the ends of `frames` equal spans of time.
    /// A history depends only on the seed and its place, whatever the number of threads or frames.
    pub fn sample(&self, size: usize, frames: usize, seed: u64, job: &Job) -> Result<Samples> {
        self.check()?;
        let means @ [right, left, entries, _] = self.clock_means();
        let particles = self.initial.len() as f64 + entries.min(1.0 + right / 3.0);
        let (histories, snapshots) = (size as f64, size as f64 * frames as f64);
        // The bytes allow for a caller that boxes every site.
        job.admit(snapshots * (100.0 + 44.0 * particles), histories * 30.0 * (particles * (right + left) + entries))?;
        let key = Xoshiro256PlusPlus::seed_from_u64(seed).random::<u64>();
        let run = |index: usize| {
            job.report(index * RUN, size)?;
            let (mut history, mut configurations) = (History::default(), Vec::new());
            for place in index * RUN..size.min((index + 1) * RUN) {
                let mut rng = Xoshiro256PlusPlus::seed_from_u64(key ^ place as u64);
                history = History { sites: self.initial.clone(), jumps: history.jumps, ..History::default() };
                (0..=self.initial.len()).for_each(|k| history.refresh(k));
                for frame in 1..=frames {
                    job.check().and_then(|()| history.advance(means, frame as f64 / frames as f64, &mut rng, job))?;
                    configurations.push(history.sites.clone());
                }
            }
            Ok(Samples { configurations, jumps: history.jumps })
        };
        let runs = job.map(size.div_ceil(RUN), 1, run)?;
        let jumps = runs.iter().map(|run| run.jumps).sum();
        Ok(Samples { configurations: runs.into_iter().flat_map(|run| run.configurations).collect(), jumps })
    }
}
