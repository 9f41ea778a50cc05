//! Gillespie's simulation. The particles that can jump are kept in two lists, so a jump costs O(1).

use rand::RngExt;
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::clocks::ClockMeans;
use crate::job::{Job, Result};

const JUMPS_BETWEEN_CHECKS: u64 = 1 << 16;

/// One move. Site 0 stands for outside, so an entry ends on site 1 and an exit on site 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jump {
    /// The share of the whole time that has passed.
    pub moment: f64,
    /// The particle that moves. Label 1 is the rightmost.
    pub label: u32,
    /// Where it arrives.
    pub site: u32,
}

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

pub(super) struct History {
    /// Decreasing.
    pub sites: Vec<u32>,
    pub jumps: u64,
    /// By their index in `sites`, the particles that can jump right, and those that can jump left.
    right: Movable,
    left: Movable,
    pub means: ClockMeans,
    pub random: Xoshiro256PlusPlus,
    /// The share of the whole time at the last jump, and at the next if that has been drawn.
    now: f64,
    due: Option<f64>,
}

impl History {
    pub fn new(sites: Vec<u32>, means: ClockMeans, random: Xoshiro256PlusPlus) -> Self {
        let (right, left) = Default::default();
        let mut history = History { sites, jumps: 0, right, left, means, random, now: 0.0, due: None };
        history.restart(0.0);
        history
    }

    /// Goes on from a moment that was reached, after `sites` has been changed. The clocks have no memory.
    pub fn restart(&mut self, moment: f64) {
        (self.right, self.left, self.now, self.due) = (Movable::default(), Movable::default(), moment, None);
        (0..=self.sites.len()).for_each(|k| self.refresh(k));
    }

    /// Brings the lists up to date for the gap in front of index `k`, which may be one past the last.
    #[inline]
    fn refresh(&mut self, k: usize) {
        let behind = self.sites.get(k).copied();
        let is_open = k == 0 || self.sites[k - 1] > behind.unwrap_or(0) + 1;
        self.right.set(k, is_open && behind.is_some());
        if k > 0 {
            self.left.set(k - 1, is_open);
        }
    }

    /// Runs up to a share of the whole time, and shows each jump to `record`.
    pub fn advance(&mut self, until: f64, mut record: impl FnMut(Jump), job: &Job) -> Result<()> {
        let ClockMeans { right, left, entry, exit } = self.means;
        loop {
            let (count, touches_boundary) = (self.sites.len(), self.sites.last() == Some(&1));
            let rightward = right * self.right.members.len() as f64;
            let bulk = rightward + left * self.left.members.len() as f64;
            let total = bulk + if touches_boundary { exit } else { entry };
            let due = self.due.take().unwrap_or_else(|| self.now + self.random.sample::<f64, _>(Exp1) / total);
            if due >= until || due.is_nan() {
                self.due = Some(due);
                return job.check();
            }
            self.now = due;
            let choice = self.random.random::<f64>() * total;
            let (index, site) = if choice < bulk {
                let (movable, step) = if choice < rightward { (&self.right, 1) } else { (&self.left, -1) };
                let k = movable.members[self.random.random_range(0..movable.members.len())] as usize;
                self.sites[k] = self.sites[k].wrapping_add_signed(step);
                self.refresh(k);
                self.refresh(k + 1);
                (k, self.sites[k])
            } else if touches_boundary {
                self.sites.pop();
                self.refresh(count - 1);
                (count - 1, 0)
            } else {
                self.sites.push(1);
                self.refresh(count);
                self.refresh(count + 1);
                (count, 1)
            };
            record(Jump { moment: due, label: index as u32 + 1, site });
            self.jumps += 1;
            if self.jumps.is_multiple_of(JUMPS_BETWEEN_CHECKS) {
                job.check()?;
            }
        }
    }
}
