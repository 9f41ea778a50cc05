//! Quantiles, decided for certain.

use rug::Rational;

use super::Window;
use crate::ball::{Ball, Enclosure};
use crate::field::Field;
use crate::search::least_within;

impl Window {
    /// For each level strictly between 0 and 1, the least value `k` with `P(X ≤ k) ≥ level`, if the window decides it.
    pub fn quantiles(&self, levels: &[Rational]) -> Vec<Option<i64>> {
        let mut sum = 0.0;
        let floats = self.weights.floats(0..self.weights.0.len());
        let sums: Vec<f64> = floats
            .into_iter()
            .map(|weight| {
                sum += weight;
                sum
            })
            .collect();
        let guess = |level: &Rational| self.first + sums.partition_point(|&sum| sum < level.to_f64()) as i64;
        let guesses: Vec<i64> = levels.iter().map(guess).collect();

        // The guesses and the values before them are judged together, in one pass from each side.
        let mut values: Vec<i64> = guesses.iter().flat_map(|&guess| [guess - 1, guess]).collect();
        values.sort_unstable();
        values.dedup();
        let at_most = self.at_most(&values);
        let more_than = self.more_than(&values.iter().rev().copied().collect::<Vec<_>>());
        let is_guess_reached = |value: i64, level: &Rational| {
            let place = values.partition_point(|&other| other < value);
            is_reached(level, || at_most[place].clone(), || more_than[values.len() - 1 - place].clone())
        };
        let quantile = |(level, &guess): (&Rational, &i64)| {
            let is_right =
                is_guess_reached(guess, level) == Some(true) && is_guess_reached(guess - 1, level) == Some(false);
            if is_right { Some(guess) } else { self.searched_quantile(level) }
        };
        levels.iter().zip(&guesses).map(quantile).collect()
    }

    /// A quantile that floats do not see: one far into a tail, or one whose level is next to a step.
    fn searched_quantile(&self, level: &Rational) -> Option<i64> {
        let is_reached_at =
            |value: i64| is_reached(level, || self.between(None, Some(value)), || self.between(Some(value + 1), None));
        let value = least_within(self.values(), |value| is_reached_at(value) == Some(true));
        (self.values().contains(&value) && is_reached_at(value - 1) == Some(false)).then_some(value)
    }
}

/// Whether `P(X ≤ k) ≥ level`, if the balls decide it. The smaller side is the one that is known to its own bits.
fn is_reached(level: &Rational, at_most: impl Fn() -> Ball, more_than: impl Fn() -> Ball) -> Option<bool> {
    let excess = if level.clone() * 2u32 <= 1 { at_most() - level } else { &(1 - level.clone()) - more_than() };
    (excess.is_zero() || !excess.abs_lower().is_zero()).then(|| !excess.is_negative())
}
