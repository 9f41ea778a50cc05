//! What a walk computes, how it goes about it, and what that costs.

use std::ops::Range;

use rug::Rational;

use crate::ball::short::{MOST_LIMBS, Short};
use crate::ball::{ball_bytes, product_cost};

/// The operations in a step of Schur's parameters, in the rest of a step upwards for each rate, and in the rest of
/// a step downwards, as multiples of one product.
const SCHUR_PRODUCTS: f64 = 16.0;
const WALK_PRODUCTS: f64 = 20.0;
const DESCENT_PRODUCTS: f64 = 10.0;
/// The machine operations in a product of short balls, for each of their limbs.
const LIMB_COST: f64 = 12.0;
/// On longer balls most of those products cost no more than a sum, since a factor is an integer or next to 1.
const SUM_COST: f64 = 130.0;
const SHARE_OF_FULL_PRODUCTS: f64 = 0.17;

/// The formula that gives `P(N ≥ n)`, by the start that it is for.
#[derive(Clone, PartialEq)]
pub(super) enum Formula {
    Empty,
    /// The sites 2, 4, 6, …
    Even,
    /// The sites 1, 3, 5, …
    Odd,
    /// Each site is occupied with this probability, strictly between 0 and 1.
    Bernoulli(Rational),
    /// That of the empty line, along with what the Pfaffian of any finite start needs.
    Finite,
}

/// A formula, at a positive time and a positive entry rate.
pub(super) struct Recurrence<'a> {
    pub t: &'a Rational,
    pub alpha: &'a Rational,
    pub formula: Formula,
}

/// How a walk goes about its work. Nothing is truncated, so these choices affect only the size of the radii.
pub(super) struct Schedule {
    /// The last step that is needed.
    pub last: usize,
    pub precision: u32,
    /// The steps that are also taken downwards, for the rates `α` and 1 less the density. They may go past `last`.
    pub descents: [Range<usize>; 2],
}

impl Schedule {
    /// The limbs of the short balls that have the precision, if any have.
    pub fn short_limbs(&self) -> Option<usize> {
        [3, 4, 6, 9, MOST_LIMBS].into_iter().find(|limbs| self.precision as usize <= 64 * limbs)
    }

    fn descending_steps(&self) -> f64 {
        self.descents.iter().map(|steps| steps.len() as f64).sum()
    }
}

impl Recurrence<'_> {
    /// The rates of Szegő's recurrences: `α`, and from a Bernoulli start 1 less the density.
    pub fn rates(&self) -> Vec<Rational> {
        match &self.formula {
            Formula::Bernoulli(r) => vec![self.alpha.clone(), 1u32 - r.clone()],
            _ => vec![self.alpha.clone()],
        }
    }

    /// Whether the Bernoulli formula has a quotient 0/0.
    pub fn is_confluent(&self) -> bool {
        matches!(&self.formula, Formula::Bernoulli(r) if r == self.alpha || 1u32 - r.clone() == *self.alpha)
    }

    /// The estimated machine operations of a walk.
    pub fn operations(&self, schedule: &Schedule) -> f64 {
        let rates = if matches!(self.formula, Formula::Bernoulli(_)) { 2.0 } else { 1.0 };
        let products = schedule.last as f64 * (SCHUR_PRODUCTS + rates * WALK_PRODUCTS)
            + schedule.descending_steps() * (SCHUR_PRODUCTS + DESCENT_PRODUCTS);
        let long_cost = SUM_COST + SHARE_OF_FULL_PRODUCTS * product_cost(schedule.precision);
        products * schedule.short_limbs().map_or(long_cost, |limbs| LIMB_COST * limbs as f64)
    }

    /// The estimated memory of a walk, which is that of its descents.
    pub fn bytes(&self, schedule: &Schedule) -> f64 {
        let slopes = if self.is_confluent() { schedule.descents[0].len() as f64 } else { 0.0 };
        let short_bytes = |limbs: usize| (size_of::<Short<0>>() + 8 * limbs) as f64;
        (schedule.descending_steps() + slopes)
            * schedule.short_limbs().map_or(ball_bytes(schedule.precision), short_bytes)
    }
}
