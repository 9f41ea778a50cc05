//! Packs as runs of eight coefficients of a power series.
//!
//! Such lanes differ in size, and a shift passes each one's radius on to its neighbour. If a pack were cut at its widest
//! radius, that would spread over the whole series. So these packs are cut at their narrowest.

use super::bounds::Bounds;
use super::real::{Column, DIGIT_BITS, Digits, GUARD_BITS, carry};
use super::{LANES, Pack, Scratch};
use crate::ball::{Ball, Enclosure};

/// Lanes that lie more than so many bits below the largest do not keep all of theirs.
const LARGEST_SPREAD: i64 = 300;

impl Pack {
    /// Up to eight finite balls, each of which keeps its own bits, up to `precision`. So do the sums into this pack.
    pub fn run(balls: &[Ball], precision: u32) -> Pack {
        let last_bit =
            |ball: &Ball| (ball.exponent() - i64::from(precision)).max(ball.radius().exponent() - GUARD_BITS);
        let last_bits = balls.iter().filter(|ball| !ball.abs_upper().is_zero()).map(last_bit);
        let (least, most) =
            last_bits.fold((i64::MAX, i64::MIN + LARGEST_SPREAD), |(a, b), bit| (a.min(bit), b.max(bit)));
        Pack::cut_at(balls, true, |_, _| least.max(most - LARGEST_SPREAD))
    }

    /// Takes a combination of the digits of two packs at each place, which must be at most one digit of each in a lane.
    fn combine(
        &mut self,
        [a, b]: [&Pack; 2],
        radius: Bounds,
        lanes: impl Fn(Digits, Digits) -> Column,
        scratch: &mut Scratch,
    ) {
        let radius = radius.normalized();
        let low = (radius.least_exponent() - GUARD_BITS).div_euclid(DIGIT_BITS);
        let high = [a, b].into_iter().filter(|pack| !pack.digits.is_empty()).map(Pack::high).fold(low, i64::max);
        let digit = |pack: &Pack, place: i64| pack.digits.get((place - pack.low) as usize).copied().unwrap_or_default();
        scratch.0.clear();
        scratch.0.extend((low..=high).map(|place| lanes(digit(a, place), digit(b, place))));
        carry(&mut scratch.0);
        // The digits that are dropped add up to less than one unit in each pack.
        self.is_run = true;
        self.set(&scratch.0, low, radius.plus(&Bounds::uniform(2.0, DIGIT_BITS * low)));
    }

    /// Becomes the run `a − b`.
    pub fn set_difference(&mut self, a: &Pack, b: &Pack, scratch: &mut Scratch) {
        let lanes = |a: Digits, b: Digits| std::array::from_fn(|k| i64::from(a[k] - b[k]));
        self.combine([a, b], a.radius.plus(&b.radius), lanes, scratch);
    }

    /// Becomes the run that starts one term earlier than `own`, with the last lane of `before`.
    pub fn set_lagged(&mut self, before: &Pack, own: &Pack, scratch: &mut Scratch) {
        let lanes =
            |a: Digits, b: Digits| std::array::from_fn(|k| i64::from(if k == 0 { a[LANES - 1] } else { b[k - 1] }));
        self.combine([before, own], own.radius.lagged(&before.radius), lanes, scratch);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rug::Rational;

    use super::*;

    #[test]
    fn each_lane_of_a_run_keeps_its_own_bits() {
        let (mut random, scratch) = (Xoshiro256PlusPlus::seed_from_u64(2), &mut Scratch::default());
        for slope in [-30, -5, 0, 1, 6, 30] {
            let mut term =
                |k: i32| Rational::from((random.random_range(500..999), random.random_range(-9..0))) << (slope * k);
            let (exact, factor): (Vec<_>, _) = ((0..16).map(&mut term).collect(), term(0));
            let balls: Vec<_> = exact.iter().map(|value| Ball::from_rational(value, 200)).collect();
            let (before, own) = (Pack::run(&balls[..LANES], 200), Pack::run(&balls[LANES..], 200));
            let (mut lagged, mut result) = (Pack::zero(), Pack::zero());
            lagged.set_lagged(&before, &own, scratch);
            result.set_difference(&own, &lagged, scratch);
            result.add_products([(&Pack::splat(&Ball::from_rational(&factor, 200), 200), &own)].into_iter(), scratch);
            for (lane, pair) in exact[LANES - 1..].windows(2).enumerate() {
                let found = result.lane(lane, 300);
                assert!(found.contains(&(Rational::from(&factor * &pair[1]) + &pair[1] - &pair[0])));
                assert!(found.accuracy() > 180.0, "{slope} {found}");
            }
        }
    }
}
