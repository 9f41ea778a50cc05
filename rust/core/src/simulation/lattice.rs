//! A quicker exact method where the particles are crowded: all bonds share one Poisson clock.
//!
//! Each tick picks a bond and makes its jump if it can. Most ticks do nothing, but one needs no waiting time, no
//! list and no branch that is hard to foresee. Both methods are exact from any state, so a history may change
//! between them as it goes.

use rand::RngExt;
use rand_distr::{Beta, Poisson};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::clocks::{ClockMeans, JUMP_OPERATIONS, MARGIN, TICK_OPERATIONS};
use super::glances::Glances;
use super::history::History;
use crate::job::{Job, Result};

/// One span lasts for this many rings of a bond's clock, which makes up for copying the particles twice.
pub(super) const RINGS_PER_SPAN: f64 = 16.0;
/// The operations of setting a span up, besides those for its sites.
const SPAN_OPERATIONS: f64 = 600.0;
/// Gillespie's method goes on for at least so many jumps, and this share of the time, before the choice is made anew.
const LEAST_JUMPS: f64 = 64.0;
const LEAST_SHARE: f64 = 1e-6;
/// With no more slots than this, 32 random bits are left to decide whether a jump is made.
const MOST_SLOTS: f64 = u32::MAX as f64;
const TICKS_BETWEEN_CHECKS: u64 = 1 << 20;

/// A probability, as the number of 63-bit words that lie below it.
fn threshold(probability: f64) -> u64 {
    (probability * (1u64 << 63) as f64) as u64
}

/// The shared clock of one span. Each bond has one of its slots, and the boundary has as many as its rates need.
struct Clock {
    means: ClockMeans,
    /// The mean rings of one slot in the whole time.
    slot_mean: f64,
    boundary_slots: f64,
    /// The share of the whole time that the span lasts.
    span: f64,
    /// The last site, which ends a span as soon as it is occupied.
    last: u32,
}

impl Clock {
    fn new(means: ClockMeans, leader: u32, time_left: f64) -> Self {
        let slot_mean = means.right.max(means.left);
        let boundary_slots = (means.entry.max(means.exit) / slot_mean).ceil();
        let span = (RINGS_PER_SPAN / slot_mean).min(time_left);
        Clock { means, slot_mean, boundary_slots, span, last: leader + MARGIN }
    }

    fn slots(&self) -> f64 {
        self.boundary_slots + f64::from(self.last - 1)
    }
}

/// A configuration site by site, with the random numbers that decide its next ticks.
#[derive(Clone)]
struct Lattice<'a> {
    clock: &'a Clock,
    /// `cells[k]` is 1 if site k + 1 is occupied.
    cells: Vec<u8>,
    random: Xoshiro256PlusPlus,
    jumps: u64,
}

impl Lattice<'_> {
    fn is_at_its_end(&self) -> bool {
        self.cells.last() == Some(&1)
    }

    /// Makes so many ticks, or stops after the one that fills the last cell, and gives their number.
    fn run(&mut self, ticks: u64, job: &Job) -> Result<u64> {
        let mut done = 0;
        while done < ticks && !self.is_at_its_end() {
            job.check()?;
            done += self.run_unchecked(TICKS_BETWEEN_CHECKS.min(ticks - done));
        }
        Ok(done)
    }

    fn run_unchecked(&mut self, ticks: u64) -> u64 {
        let Clock { means: ClockMeans { right, left, entry, exit }, slot_mean, boundary_slots, .. } = *self.clock;
        // By the states of a bond's two sites, and by that of site 1.
        let bulk = [0.0, right, left, 0.0].map(|mean| threshold(mean / slot_mean));
        let boundary = [entry, exit].map(|mean| threshold(mean / (slot_mean * boundary_slots)));
        let (slots, last_bond) = (self.clock.slots() as u64, self.cells.len() - 2);
        let (cells, mut random, mut jumps, mut done) = (&mut self.cells[..], self.random.clone(), 0, 0);
        while done < ticks {
            done += 1;
            // The integer part of a uniform number times the slots is the slot, and the fraction is uniform again.
            let product = u128::from(random.random::<u64>()) * u128::from(slots);
            let (slot, chance) = ((product >> 64) as usize, product as u64 >> 1);
            if slot > last_bond {
                let moves = u8::from(chance < boundary[usize::from(cells[0] & 1)]);
                cells[0] ^= moves;
                jumps += u64::from(moves);
                continue;
            }
            let (behind, ahead) = (cells[slot], cells[slot + 1]);
            let moves = u8::from(chance < bulk[usize::from((behind + 2 * ahead) & 3)]);
            (cells[slot], cells[slot + 1]) = (behind ^ moves, ahead ^ moves);
            jumps += u64::from(moves);
            if slot == last_bond && moves == 1 {
                break;
            }
        }
        (self.random, self.jumps) = (random, self.jumps + jumps);
        done
    }

    /// Writes the occupied sites, from right to left.
    fn read(&self, sites: &mut Vec<u32>) {
        sites.resize(self.cells.len() + 1, 0);
        let mut count = 0;
        // Every site is written, and an empty one is written over: a branch here would often be guessed wrong.
        for (index, &cell) in self.cells.iter().enumerate().rev() {
            sites[count] = index as u32 + 1;
            count += usize::from(cell);
        }
        sites.truncate(count);
    }
}

/// What is shown the occupied sites at each glance.
type Viewer<'a> = &'a mut dyn FnMut(&[u32]);

impl History {
    /// Runs through a share of the whole time, by whichever method is cheaper as it goes.
    pub fn hurry(&mut self, from: f64, until: f64, glances: &mut Glances, show: Viewer, job: &Job) -> Result<()> {
        let (mut now, mut are_lists_stale) = (from, false);
        while now < until && self.means.right > 0.0 {
            let clock = Clock::new(self.means, self.sites.first().copied().unwrap_or(0), until - now);
            let (span, jump_mean) = (clock.span, self.jump_mean());
            let by_ticks = SPAN_OPERATIONS + TICK_OPERATIONS * clock.slots() * (1.0 + clock.slot_mean * span);
            if by_ticks < JUMP_OPERATIONS * jump_mean * span && clock.slots() < MOST_SLOTS {
                now = self.tick(&clock, now, glances, show, job)?;
                are_lists_stale = true;
                continue;
            }
            if std::mem::take(&mut are_lists_stale) {
                self.restart(now);
            }
            let enough_jumps = LEAST_JUMPS + self.sites.len() as f64;
            now = until.min(now + span.max(enough_jumps / jump_mean).max(LEAST_SHARE));
            while let Some(moment) = glances.next_before(now) {
                self.advance(moment, drop, job)?;
                show(&self.sites);
            }
            self.advance(now, drop, job)?;
        }
        job.check()
    }

    /// About the jumps that the whole time would bring at the present rate.
    fn jump_mean(&self) -> f64 {
        let ClockMeans { right, left, entry, exit } = self.means;
        let clusters = self.sites.chunk_by(|ahead, behind| ahead - behind == 1).count() as f64;
        let blocked = f64::from(self.sites.last() == Some(&1));
        // However fast the boundary is in one direction, it has to wait for a move in the other.
        let through_boundary = entry.min(exit + right).max(exit.min(entry + left));
        clusters * right + (clusters - blocked) * left + through_boundary
    }

    /// Runs for a span, or until the leader reaches the last site, and gives the moment at which it stopped.
    fn tick(&mut self, clock: &Clock, start: f64, glances: &mut Glances, show: Viewer, job: &Job) -> Result<f64> {
        let span = clock.span;
        let poisson = Poisson::new(clock.slots() * clock.slot_mean * span).expect("the slots are not too many");
        let ticks = self.random.sample(poisson) as u64;
        let mut lattice = Lattice { clock, cells: vec![0; clock.last as usize], random: self.random.clone(), jumps: 0 };
        self.sites.iter().for_each(|&site| lattice.cells[site as usize - 1] = 1);
        let replay = glances.is_due_before(start + span).then(|| lattice.clone());
        let done = lattice.run(ticks, job)?;
        // The ticks are uniform on the span. If one ends it early, its moment is an order statistic, and those
        // before it are uniform up to that moment.
        let (end, mut uniform_ticks) = if lattice.is_at_its_end() {
            let share = Beta::new(done as f64, (ticks - done + 1) as f64).expect("the leader has moved");
            (start + span * lattice.random.sample(share), done - 1)
        } else {
            (start + span, ticks)
        };
        if let Some(mut replay) = replay {
            let mut now = start;
            while let Some(moment) = glances.next_before(end) {
                uniform_ticks -= replay.run(glances.ticks_before(moment, uniform_ticks, now, end), job)?;
                now = now.max(moment);
                replay.read(&mut self.sites);
                show(&self.sites);
            }
        }
        lattice.read(&mut self.sites);
        (self.random, self.jumps) = (lattice.random, self.jumps + lattice.jumps);
        Ok(end)
    }
}
