//! Quantiles, decided for certain.

use std::cell::LazyCell;

use rug::Rational;

use super::Window;
use crate::ball::{Ball, Enclosure};
use crate::field::Field;
use crate::search::least_within;

impl Window {
    /// For each level strictly between 0 and 1, the least value `k` with `P(X ≤ k) ≥ level`, if the window decides it.
    pub fn quantiles(&self, levels: &[Rational]) -> Vec<Option<i64>> {
        // No quantile lies in an end that weighs less than both sides of each level.
        let sides = levels.iter().flat_map(|level| [level.clone(), 1 - level.clone()]);
        let light = Ball::from_rational(&sides.min().unwrap_or_default(), 64).abs_lower().shifted(-1);
        let rows = self.weights.without_ends(light, light);
        let (before, last) = (self.first + rows.start as i64 - 1, self.first + rows.end as i64 - 1);
        let at_most = LazyCell::new(|| self.probabilities((before..=last).map(|k| (None, Some(k)))));
        let more_than = LazyCell::new(|| self.probabilities((before..=last).rev().map(|k| (Some(k + 1), None))));
        let quantile = |level: &Rational| {
            let rest: Rational = 1 - level.clone();
            let is_low = *level <= rest;
            // `P(X ≤ k) − level`. The smaller side is the one that is known to its own bits.
            let excess = |k: i64| {
                if is_low { &at_most[(k - before) as usize] - level } else { &rest - &more_than[(last - k) as usize] }
            };
            let is_reached = |k: i64| excess(k).is_positive() || excess(k).is_zero();
            let k = least_within(before + 1..last + 1, is_reached);
            (k <= last && excess(k - 1).is_negative()).then_some(k)
        };
        levels.iter().map(quantile).collect()
    }
}
