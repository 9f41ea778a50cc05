//! The entries of `P = 1 + generator/Λ`, where the clock `Λ` is the largest rate at which a state is left.

use rug::Rational;

use crate::Rates;
use crate::ball::Ball;
use crate::markov::mass::{GUARD_BITS, Mass};

/// All that decides the rate at which a configuration is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    /// Runs of neighbouring particles. The front of each can jump right, and the back left.
    pub clusters: u32,
    pub touches_wall: bool,
    pub touches_boundary: bool,
}

impl Shape {
    /// Its place in [`Coefficients::stays`].
    #[inline(always)]
    pub fn index(self) -> usize {
        4 * self.clusters as usize + 2 * usize::from(self.touches_wall) + usize::from(self.touches_boundary)
    }

    pub fn leaving_rate(self, rates: &Rates) -> Rational {
        let right_jumps = self.clusters - u32::from(self.touches_wall);
        let left_jumps = self.clusters - u32::from(self.touches_boundary);
        let through_boundary = if self.touches_boundary { &rates.gamma } else { &rates.alpha };
        Rational::from(&rates.q * left_jumps) + right_jumps + through_boundary
    }
}

/// The probability of each move in one tick of the clock, and of making none.
pub(super) struct Coefficients<T> {
    pub right: T,
    pub left: T,
    pub entry: T,
    pub exit: T,
    pub stays: Vec<T>,
    pub bits: u32,
}

impl<T: Mass> Coefficients<T> {
    pub fn new(rates: &Rates, shapes: &[Shape], clock: &Rational, bits: u32) -> Self {
        let share = |rate: &Rational| {
            T::from_ball(&Ball::from_rational(&Rational::from(rate / clock), bits + GUARD_BITS), bits)
        };
        let mut stays = vec![T::ZERO; shapes.iter().map(|shape| shape.index() + 1).max().unwrap_or(0)];
        for shape in shapes {
            stays[shape.index()] = share(&(clock - shape.leaving_rate(rates)));
        }
        // A rate above the clock belongs to a move that no state makes.
        let [right, left, entry, exit] =
            [&Rational::from(1), &rates.q, &rates.alpha, &rates.gamma].map(|rate| share(rate.min(clock)));
        Coefficients { right, left, entry, exit, stays, bits }
    }

    /// The move through the boundary that leads *to* a state.
    #[inline(always)]
    pub fn arrival(&self, touches_boundary: bool) -> &T {
        if touches_boundary { &self.entry } else { &self.exit }
    }
}
