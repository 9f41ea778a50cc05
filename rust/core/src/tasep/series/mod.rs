//! The law of the height at one site, from the empty line or a Bernoulli start, by an elimination on three series.
//!
//! `P(h(s) ≥ n)` is a Pfaffian of `n` rows. In a basis of Laguerre functions the rows well below `(t−s)²/4t` are nearly
//! unit vectors, and may be cut off with a proved error. The others form a *window*, and take O(W²) steps.
//! docs/theory/tasep-window.md has the formulas and their proofs. Throughout, `β = 1 − α` and `c = β/α`.

mod bound;
mod choice;
mod elimination;
mod entry;
mod origin;
mod packed;
mod plan;
mod routes;
mod saddles;
mod sequences;
mod sums;
mod tape;
#[cfg(test)]
mod tests;

use rug::Rational;

use crate::ball::{Ball, Enclosure, Mag};
use crate::{Job, Result};
pub(super) use choice::Chooser;
use origin::Origin;
pub(super) use plan::Plan;
pub(super) use saddles::{Pole, Saddles};
use sequences::Sequences;

/// Of two balls that hold the same number, the narrower.
pub(super) fn tighter(one: Ball, other: Ball) -> Ball {
    if other.radius() < one.radius() { other } else { one }
}

/// The probabilities that a level is reached and that it is missed. The smaller may have far more bits than 1 less
/// the larger.
#[derive(Clone, Debug)]
pub(super) struct Chance {
    pub reached: Ball,
    pub missed: Ball,
}

impl Chance {
    pub fn of(reached: Ball) -> Self {
        Chance { missed: 1 - &reached, reached }
    }

    fn widened(self, error: Mag) -> Self {
        Chance { reached: self.reached.widened(error), missed: self.missed.widened(error) }
    }

    /// The probability of this event without a smaller one inside it.
    pub fn less(&self, smaller: &Chance) -> Ball {
        tighter(&self.reached - &smaller.reached, &smaller.missed - &self.missed)
    }
}

/// The probabilities that a Poisson variable of a positive mean reaches and misses a positive count.
pub(super) fn poisson_chance(mean: &Rational, count: i64, precision: u32, job: &Job) -> Result<Chance> {
    Origin { t: mean, s: count, precision, job }.poisson_chance(count)
}

impl Plan {
    /// `P(h(s) ≥ n)` up to the highest level, from the first that was asked for or an earlier one. With `is_alone` the
    /// job's progress is that of this work.
    pub fn chances(&self, is_alone: bool, job: &Job) -> Result<Vec<Chance>> {
        self.admit(job)?;
        if self.is_first_level() {
            let (origin, entry) = (Origin { t: &self.t, s: self.s, precision: self.precision, job }, &self.entries[1]);
            let (free, omega) = (origin.poisson_chance(self.s)?, origin.kappa(&entry.rate)? * &entry.c);
            return Ok(vec![Chance { reached: free.reached - &omega, missed: free.missed + omega }]);
        }
        let mut chances = Sequences::new(self, job)?.chances(is_alone)?;
        if let Some(nudge) = self.nudge {
            // The nudge δ multiplies each probability by a factor between e^(−αδt) and (1 + δ)^(n+1), where α < 1.
            let steps = Ball::from_rational(&self.t, 64) + (self.highest + 1);
            let share = steps.abs_upper().shifted(-i64::from(nudge)).exp_m1();
            for value in chances.iter_mut().flat_map(|Chance { reached, missed }| [reached, missed]) {
                *value = value.clone().widened(value.abs_upper() * share);
            }
        }
        Ok(chances)
    }
}
