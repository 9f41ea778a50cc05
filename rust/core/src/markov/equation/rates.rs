//! The entries of `P = 1 + generator/Λ`, where the clock `Λ` is the largest rate at which a state is left.

use rug::Rational;

use crate::Rates;
use crate::ball::Ball;
use crate::markov::mass::{GUARD_BITS, Mass};

/// All that decides the rate at which a configuration is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    /// Runs of neighbouring particles. The front of each can jump right, and the back left.
    pub clusters: u16,
    pub touches_wall: bool,
    pub touches_boundary: bool,
}

impl Shape {
    /// Its place in [`Coefficients::stays`].
    #[inline(always)]
    pub fn index(self) -> usize {
        4 * usize::from(self.clusters) + 2 * usize::from(self.touches_wall) + usize::from(self.touches_boundary)
    }

    pub fn leaving_rate(self, rates: &Rates) -> Rational {
        let right_jumps = self.clusters - u16::from(self.touches_wall);
        let left_jumps = self.clusters - u16::from(self.touches_boundary);
        let through_boundary = if self.touches_boundary { &rates.gamma } else { &rates.alpha };
        Rational::from(&rates.q * left_jumps) + right_jumps + through_boundary
    }
}

/// The probability of each move in one tick of the clock, and of making none.
pub(super) struct Coefficients<T> {
    pub right: T,
    pub left: T,
    /// The moves through the boundary that lead *to* a state: to one that does not touch it, and to one that does.
    pub arrivals: [T; 2],
    pub stays: Vec<T>,
    pub bits: u32,
}

impl<T: Mass> Coefficients<T> {
    pub fn new(rates: &Rates, shapes: &[Shape], clock: &Rational, bits: u32) -> Self {
        // A rate above the clock belongs to a move that no state makes.
        let chance = |rate: &Rational| Ball::from_rational(&(rate.min(clock).clone() / clock), bits + GUARD_BITS);
        let share = |rate: &Rational| T::from_ball(&chance(rate), bits);
        let mut stays = vec![T::ZERO; shapes.iter().map(|shape| shape.index() + 1).max().unwrap_or(0)];
        for shape in shapes {
            stays[shape.index()] = share(&(clock - shape.leaving_rate(rates)));
        }
        let arrivals = [&rates.gamma, &rates.alpha].map(share);
        Coefficients { right: share(Rational::ONE), left: share(&rates.q), arrivals, stays, bits }
    }
}
