//! The probabilities of consecutive values, with bounds of the mass on either side.

use std::ops::Range;

use super::stored_bits;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::table::Weights;

/// The event `low ≤ X ≤ high`, as `(low, high)`. `None` stands for no end.
pub type Event = (Option<i64>, Option<i64>);

/// The probabilities of the values from `first` on, and bounds of what lies outside them.
#[derive(Clone, Debug)]
pub struct Window {
    /// The value of the first weight.
    pub first: i64,
    /// Balls that hold the probabilities. There is at least one.
    pub weights: Weights,
    /// At least the probability of all smaller values.
    pub below: Mag,
    /// At least the probability of all values past the last weight.
    pub above: Mag,
}

impl Window {
    /// The window of these weights.
    pub fn new(first: i64, weights: Vec<Ball>, below: Mag, above: Mag) -> Self {
        Window { first, weights: Weights(weights), below, above }
    }

    /// The window whose outside is known only as 1 less the sum of the weights. Those at the right end are dropped
    /// if their radii make that bound worse.
    pub fn lacking_the_rest(first: i64, weights: Vec<Ball>, is_first_the_least: bool) -> Self {
        let mut weights = Weights(weights);
        let (length, rest) = weights.trusted();
        weights.0.truncate(length.max(1));
        Window { first, weights, below: if is_first_the_least { Mag::ZERO } else { rest }, above: rest }
    }

    /// The values that have a weight.
    pub fn values(&self) -> Range<i64> {
        self.first..self.first + self.weights.0.len() as i64
    }

    /// The number of rows whose values are below this one.
    fn rows_below(&self, value: i64) -> usize {
        value.saturating_sub(self.first).clamp(0, self.weights.0.len() as i64) as usize
    }

    /// The rows of those of these values that have a weight.
    pub fn rows(&self, values: Range<i64>) -> Range<usize> {
        self.rows_below(values.start)..self.rows_below(values.end.max(values.start))
    }

    /// The window of a variable that is known to lie between these ends.
    pub fn within(mut self, least: Option<i64>, largest: Option<i64>) -> Self {
        if let Some(largest) = largest.filter(|&largest| largest < self.values().end) {
            self.weights.0.truncate(self.rows_below(largest + 1));
            self.above = Mag::ZERO;
        }
        if let Some(least) = least.filter(|&least| least >= self.first) {
            self.weights.0.drain(..self.rows_below(least));
            (self.first, self.below) = (least, Mag::ZERO);
        }
        self
    }

    /// The window with no more working precision than a result of so many bits keeps.
    pub fn rounded(mut self, bits: u32) -> Self {
        for weight in self.weights.0.iter_mut().filter(|weight| weight.precision() != stored_bits(bits)) {
            *weight = weight.with_precision(stored_bits(bits));
        }
        self
    }

    /// `P(low ≤ X ≤ high)`, as accurate as the window makes it. `None` stands for no end.
    pub fn between(&self, low: Option<i64>, high: Option<i64>) -> Ball {
        self.probabilities([(low, high)]).remove(0)
    }

    /// As [`Window::between`] for each event. One that includes the event before it costs only the rows that it adds,
    /// so a whole distribution function takes one pass.
    pub fn probabilities(&self, events: impl IntoIterator<Item = Event>) -> Vec<Ball> {
        let (mut sum, mut summed) = (Ball::zero(), 0..0);
        let probability = |(low, high): Event| {
            let rows = self.rows(low.unwrap_or(i64::MIN)..high.map_or(i64::MAX, |high| high.saturating_add(1)));
            if rows.start > summed.start || rows.end < summed.end {
                (sum, summed) = (Ball::zero(), rows.start..rows.start);
            }
            sum += self.weights.sum(rows.start..summed.start) + self.weights.sum(summed.end..rows.end);
            summed = rows;
            self.with_outside(&sum, (low, high))
        };
        events.into_iter().map(probability).collect()
    }

    /// The probability of an event, from the sum of the weights that it has.
    fn with_outside(&self, inside: &Ball, (low, high): Event) -> Ball {
        let (start, end) = (low.unwrap_or(i64::MIN), high.unwrap_or(i64::MAX));
        let (first, last) = (self.first, self.values().end - 1);
        let misses_nothing_below = low.is_none() || (start <= first && self.below.is_zero());
        let misses_nothing_above = high.is_none() || (end >= last && self.above.is_zero());
        let is_sure = misses_nothing_below && misses_nothing_above;
        if is_sure || start > end {
            return Ball::from_int(is_sure.into(), inside.precision());
        }
        let below = if start < first { self.below } else { Mag::ZERO };
        let above = if end > last { self.above } else { Mag::ZERO };
        inside.plus_up_to(below.plus(above))
    }

    /// The shortest run of values outside which the mass is surely at most `allowance`, and a ball that holds that
    /// mass. It starts at `least` if there is one. It is `None` if the window itself lacks more.
    pub fn support(&self, least: Option<i64>, allowance: Mag) -> Option<(Range<i64>, Ball)> {
        let unknown = if least.is_some() { self.above } else { self.above.plus(self.below) };
        let spare = allowance.minus_down(unknown);
        if spare.is_zero() {
            return None;
        }
        let left_share = if least.is_some() { Mag::ZERO } else { spare.shifted(-1) };
        let dropped = self.weights.sum(0..self.weights.without_ends(left_share, Mag::ZERO).start);
        let rows = self.weights.without_ends(left_share, spare.minus_down(dropped.abs_upper()));
        let tail = (dropped + self.weights.sum(rows.end..self.weights.0.len())).plus_up_to(unknown);
        Some((least.unwrap_or(self.first + rows.start as i64)..self.first + rows.end as i64, tail))
    }
}
