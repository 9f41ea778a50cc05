//! The rates as the simulator takes them, and guesses of what a history costs.

use rug::Rational;

use crate::{Process, Rates};

/// The machine operations of one jump of Gillespie's method, of one tick on the `lattice`, and of starting one
/// history besides its particles. The first two choose between the methods, so a seed's statistics depend on them.
pub(super) const JUMP_OPERATIONS: f64 = 56.0;
pub(super) const TICK_OPERATIONS: f64 = 4.0;
const HISTORY_OPERATIONS: f64 = 1000.0;
/// The empty sites of the lattice ahead of the leader, at the start of a span. It seldom gets further.
pub(super) const MARGIN: u32 = 24;

/// The expected numbers of rings, up to the time, of one clock of each kind.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClockMeans {
    pub right: f64,
    pub left: f64,
    pub entry: f64,
    pub exit: f64,
}

impl ClockMeans {
    /// None underflows to 0, which would rule its jumps out, and no sum of them overflows.
    pub fn of(Process { rates: Rates { alpha, q, gamma }, t, .. }: &Process) -> Self {
        let [right, left, entry, exit] = [Rational::ONE, q, alpha, gamma]
            .map(|rate| Rational::from(rate * t))
            .map(|mean| if mean.is_zero() { 0.0 } else { mean.to_f64().clamp(1e-300, 1e295) });
        ClockMeans { right, left, entry, exit }
    }

    /// About the most particles that enter: with the drift, by diffusion, or logarithmically against the drift.
    pub fn expected_entries(self) -> f64 {
        let ClockMeans { right, left, entry, .. } = self;
        let spread = if left > right { (entry.ln_1p() / (left / right).ln()).min(right.sqrt()) } else { right.sqrt() };
        entry.min(1.0 + (right - left).max(0.0) / 4.0 + spread)
    }

    /// About the jumps of one history.
    pub(super) fn expected_jumps(self, start: Crowd) -> f64 {
        let ClockMeans { right, left, entry, exit } = self;
        // One that enters is there for half of the time, and a particle is free to jump for about two thirds.
        let movers = (start.particles + self.expected_entries() / 2.0) * 2.0 / 3.0;
        let right_jumps = movers * right;
        let left_jumps = (movers * left).min(right_jumps + start.sum_of_sites);
        right_jumps + left_jumps + 2.0 * entry.min(exit) + self.expected_entries()
    }

    /// About the machine operations of one history by Gillespie's method.
    pub(super) fn history_operations(self, start: Crowd) -> f64 {
        HISTORY_OPERATIONS + JUMP_OPERATIONS * (self.expected_jumps(start) + start.particles / 4.0)
    }

    /// About the machine operations of one history on the lattice.
    pub(super) fn lattice_operations(self, start: Crowd) -> f64 {
        let ClockMeans { right, left, entry, exit } = self;
        let mean_length = start.leader + (right - left).max(0.0) / 2.0 + 2.0 * right.sqrt() + f64::from(MARGIN);
        HISTORY_OPERATIONS + TICK_OPERATIONS * (mean_length * (1.0 + right.max(left)) + entry.max(exit))
    }
}

/// What the cost of a history depends on in its start.
#[derive(Clone, Copy)]
pub(super) struct Crowd {
    pub particles: f64,
    pub sum_of_sites: f64,
    /// The site of the rightmost particle.
    pub leader: f64,
}

impl Crowd {
    pub fn of(sites: &[u32]) -> Self {
        let leader = sites.first().copied().map_or(0.0, f64::from);
        Crowd { particles: sites.len() as f64, sum_of_sites: sites.iter().copied().map(f64::from).sum(), leader }
    }
}
