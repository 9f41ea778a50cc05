//! What a walk computes, how it goes about it, and what that costs.

use std::ops::Range;

use rug::Rational;

use crate::Process;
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

/// The rates of Szegő's recurrences: `α`, and from a Bernoulli start 1 less the density.
pub(super) fn rates(process: &Process) -> Vec<Rational> {
    let vacancy = process.bernoulli().map(|density| 1u32 - density.clone());
    [process.rates.alpha.clone()].into_iter().chain(vacancy).collect()
}

/// How a walk goes about its work. Nothing is truncated, so these choices affect only the size of the radii.
pub(super) struct Schedule {
    /// Its time and its entry rate are positive. A walk takes every finite start for the empty line.
    pub process: Process,
    /// Whether the walk also carries what the Pfaffian of a finite start needs.
    pub is_for_pfaffians: bool,
    /// The last step that is needed.
    pub last: usize,
    pub precision: u32,
    /// The steps that are also taken downwards, for each of the [`rates`]. They may go past `last`.
    pub descents: [Range<usize>; 2],
}

impl Schedule {
    /// The limbs of the short balls that have the precision, if any have.
    pub fn short_limbs(&self) -> Option<usize> {
        [3, 4, 6, 9, MOST_LIMBS].into_iter().find(|limbs| self.precision as usize <= 64 * limbs)
    }

    /// Whether the Bernoulli formula has a quotient 0/0.
    pub fn is_confluent(&self) -> bool {
        let alpha = &self.process.rates.alpha;
        self.process.bernoulli().is_some_and(|r| r == alpha || 1u32 - r.clone() == *alpha)
    }

    fn descending_steps(&self) -> f64 {
        self.descents.iter().map(|steps| steps.len() as f64).sum()
    }

    /// The estimated machine operations of a walk.
    pub fn operations(&self) -> f64 {
        let products = self.last as f64 * (SCHUR_PRODUCTS + rates(&self.process).len() as f64 * WALK_PRODUCTS)
            + self.descending_steps() * (SCHUR_PRODUCTS + DESCENT_PRODUCTS);
        let long_cost = SUM_COST + SHARE_OF_FULL_PRODUCTS * product_cost(self.precision);
        products * self.short_limbs().map_or(long_cost, |limbs| LIMB_COST * limbs as f64)
    }

    /// The estimated memory of a walk, which is that of its descents.
    pub fn bytes(&self) -> f64 {
        let slopes = if self.is_confluent() { self.descents[0].len() as f64 } else { 0.0 };
        let short_bytes = |limbs: usize| (size_of::<Short<0>>() + 8 * limbs) as f64;
        (self.descending_steps() + slopes) * self.short_limbs().map_or(ball_bytes(self.precision), short_bytes)
    }
}
