//! Seeded inputs and exact twins that the test files share.
#![allow(dead_code)]

use halfline::ball::{Ball, Enclosure};
use halfline::matrix::Skew;
use halfline::rug::{Integer, Rational};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Random(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        self.0.random_range(low..=high)
    }

    /// Up to this many limbs, with the runs of equal bits that find errors in carries.
    pub fn integer(&mut self, limbs: i64) -> Integer {
        let limb =
            |random: &mut Self| [0, u64::MAX, random.0.random(), random.0.random()][random.between(0, 3) as usize];
        let modulus = (0..self.between(1, limbs)).fold(Integer::new(), |high, _| (high << 64) + limb(self));
        (modulus >> self.between(0, 63) as u32) * (2 * self.between(0, 1) - 1)
    }

    /// A fraction within about `2^±spread` of 1, or 0.
    pub fn rational(&mut self, spread: i64) -> Rational {
        let numerator = self.integer(3);
        let scale = self.between(-spread, spread) as i32 - numerator.significant_bits() as i32;
        Rational::from((numerator, self.between(1, 9))) << scale
    }
}

pub fn balls(matrix: &Skew<Rational>, precision: u32) -> Skew<Ball> {
    Skew::from_fn(matrix.size(), |i, j| Ball::from_rational(matrix.upper(i, j), precision))
}

/// The Pfaffian on these indices by its definition.
pub fn expansion(matrix: &Skew<Rational>, indices: &[usize]) -> Rational {
    let Some((&first, rest)) = indices.split_first() else { return 1.into() };
    let term = |k: usize| expansion(matrix, &[&rest[..k], &rest[k + 1..]].concat()) * matrix.upper(first, rest[k]);
    (0..rest.len()).map(|k| if k % 2 == 0 { term(k) } else { -term(k) }).sum()
}

#[track_caller]
pub fn assert_holds(ball: &Ball, value: &Rational, bits: f64) {
    assert!(ball.contains(value), "{ball} misses {}", value.to_f64());
    assert!(ball.accuracy() >= bits || value.is_zero(), "{ball} has fewer than {bits} bits");
}

#[track_caller]
pub fn assert_agree(first: &Ball, second: &Ball, bits: f64) {
    assert!(first.accuracy().min(second.accuracy()) >= bits, "{first} or {second} has fewer than {bits} bits");
    assert!(halfline::field::Field::sub(first, second).abs_lower().is_zero(), "{first} is not {second}");
}
