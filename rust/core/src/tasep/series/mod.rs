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
use crate::field::Field;
use crate::{Job, Result};
use origin::Origin;
pub(super) use plan::Plan;
pub(crate) use plan::Rows;
use routes::Routes;
pub(super) use saddles::{Pole, Saddles};
use sequences::Sequences;

/// Of two balls that hold the same number, the narrower.
pub(super) fn tighter(one: Ball, other: Ball) -> Ball {
    if other.radius() < one.radius() { other } else { one }
}

/// The probabilities that a level is reached and that it is missed. The smaller may have far more bits than 1 less
/// the larger.
#[derive(Clone, Debug)]
pub(crate) struct Chance {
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
    let (reached, missed) = Origin { t: mean, s: count, precision, job }.poisson_tails(count)?;
    Ok(Chance { reached, missed })
}

impl Plan {
    /// The first level that [`Plan::chances`] gives. It is at most the first that was asked for.
    pub fn first_level(&self) -> i64 {
        self.lowest + i64::from(self.entries.len() > 2)
    }

    /// `P(h(s) ≥ n)` for each level up to the highest. With `is_alone` the job's progress is that of this work.
    pub fn chances(&self, is_alone: bool, job: &Job) -> Result<Vec<Chance>> {
        job.admit(self.bytes(), self.operations())?;
        if self.is_first_level() {
            let (origin, entry) = (Origin { t: &self.t, s: self.s, precision: self.precision, job }, &self.entries[1]);
            let (free, omega) =
                (poisson_chance(&self.t, self.s, self.precision, job)?, origin.kappa(&entry.rate)? * &entry.c);
            let first = Chance { reached: free.reached - &omega, missed: free.missed + omega };
            return Ok(vec![Chance::of(Ball::from_int(1, 0)), first]);
        }
        let chances = Routes { plan: self, sequences: Sequences::new(self, job)?, job, is_alone }.chances()?;
        let Some(nudge) = self.nudge else { return Ok(chances) };
        // The nudge δ multiplies each probability by a factor between e^(−αδt) and (1 + δ)^(n+1), where α < 1.
        let steps = Ball::from_rational(&self.t, 64) + (self.highest + 1);
        let share = steps.abs_upper().shifted(-i64::from(nudge)).exp_m1();
        let widened = |value: Ball| value.clone().widened(value.abs_upper().times(share));
        Ok(chances
            .into_iter()
            .map(|Chance { reached, missed }| Chance { reached: widened(reached), missed: widened(missed) })
            .collect())
    }
}
