//! The logarithms of a law's falling tail and of its density on one interval, as Chebyshev series in floats.

use std::f64::consts::{LN_2, PI};

use rug::Rational;

use super::point::rational;
use crate::ball::{Ball, Enclosure};

/// The places of the two functions in a pair.
pub const TAIL: usize = 0;
pub const DENSITY: usize = 1;

/// The most by which a series rounds, as a multiple of the change of its function across the panel.
const ROUNDING: f64 = 1.4 * f64::EPSILON;
const MOST_NEWTON_STEPS: usize = 60;

/// A positive number as `e^log·2^exponent`. One float could not hold the logarithm of a tiny number to 1e-13.
#[derive(Clone, Copy)]
pub struct Scaled {
    log: f64,
    exponent: i64,
}

impl Scaled {
    pub const ZERO: Scaled = Scaled { log: f64::NEG_INFINITY, exponent: 0 };

    /// A ball's midpoint, with this exponent.
    pub fn new(value: &Ball, exponent: i64) -> Scaled {
        Scaled { log: value.midpoint().with_precision(64).shifted(-exponent).ln().mid().to_f64(), exponent }
    }

    pub fn ln(self) -> f64 {
        self.exponent as f64 * LN_2 + self.log
    }

    pub fn value(self) -> f64 {
        // Two factors, as the power of 2 alone may be out of range where the product is not.
        let power = |exponent: i64| f64::from_bits(((exponent.clamp(-1023, 1023) + 1023) as u64) << 52);
        let half = self.exponent / 2;
        let product = self.log.exp() * power(half) * power(self.exponent - half);
        if product.is_finite() { product } else { self.ln().exp() }
    }
}

#[derive(Clone, Copy)]
pub struct Interval {
    pub left: f64,
    pub right: f64,
}

/// `cos(π·numerator/denominator)`.
fn cosine(numerator: usize, denominator: usize) -> f64 {
    let turned = numerator % (2 * denominator);
    // The sine of a small angle keeps its digits where the cosine is near 0.
    (PI * (0.5 - turned.min(2 * denominator - turned) as f64 / denominator as f64)).sin()
}

impl Interval {
    fn middle(self) -> f64 {
        self.left / 2.0 + self.right / 2.0
    }

    fn half_width(self) -> f64 {
        (self.right - self.middle()).max(self.middle() - self.left)
    }

    /// The two halves, unless floats cannot tell them apart.
    pub fn halves(self) -> Option<[Interval; 2]> {
        let middle = self.middle();
        (self.left < middle && middle < self.right)
            .then_some([Interval { right: middle, ..self }, Interval { left: middle, ..self }])
    }

    /// So many Chebyshev points.
    pub fn nodes(self, count: usize) -> impl Iterator<Item = Rational> {
        (0..count).map(move |j| rational(self.middle()) + rational(self.half_width() * cosine(2 * j + 1, 2 * count)))
    }
}

pub struct Panel {
    pub interval: Interval,
    exponents: [i64; 2],
    terms: Vec<[f64; 2]>,
    /// The logarithm of the tail at the left and at the right end.
    pub log_tails: [f64; 2],
}

impl Panel {
    /// The panel through the tail and the density at the interval's nodes, if both seem within the tolerance.
    pub fn fit(interval: Interval, values: [&[Ball]; 2], tolerance: f64) -> Option<Panel> {
        let count = values[TAIL].len();
        let exponents = values.map(|values| values[count / 2].exponent());
        let logs = [TAIL, DENSITY].map(|which| {
            values[which].iter().map(|value| Scaled::new(value, exponents[which]).log).collect::<Vec<_>>()
        });
        let term = |k: usize| {
            logs.each_ref().map(|logs| {
                let sum: f64 = logs.iter().enumerate().map(|(j, log)| log * cosine(k * (2 * j + 1), 2 * count)).sum();
                sum / count as f64 * if k == 0 { 1.0 } else { 2.0 }
            })
        };
        let terms: Vec<_> = (0..count).map(term).collect();
        let has_converged = terms[count - 2..].as_flattened().iter().all(|term| term.abs() <= tolerance);
        let is_gentle = logs.iter().all(|logs| (logs[0] - logs[count - 1]).abs() * ROUNDING <= tolerance);
        let mut panel = Panel { interval, exponents, terms, log_tails: [0.0; 2] };
        panel.log_tails = [interval.left, interval.right].map(|x| panel.at(x)[TAIL].ln());
        (has_converged && is_gentle).then_some(panel)
    }

    /// The tail and the density, by Clenshaw's recurrence.
    pub fn at(&self, x: f64) -> [Scaled; 2] {
        let tau = (x - self.interval.middle()) / self.interval.half_width();
        let step = |term: f64, next: f64, after: f64| term - after + 2.0 * tau * next;
        let (mut next, mut after) = ([0.0; 2], [0.0; 2]);
        for term in self.terms[1..].iter().rev() {
            (next, after) = ([step(term[0], next[0], after[0]), step(term[1], next[1], after[1])], next);
        }
        let value = |k: usize| Scaled { log: self.terms[0][k] - after[k] + tau * next[k], exponent: self.exponents[k] };
        [value(TAIL), value(DENSITY)]
    }

    /// The `x` at which the tail has this logarithm, by Newton's method.
    pub fn solve(&self, log_level: f64) -> f64 {
        let (Interval { left, right }, [at_left, at_right]) = (self.interval, self.log_tails);
        let mut x = (left + (right - left) * (log_level - at_left) / (at_right - at_left)).clamp(left, right);
        for _ in 0..MOST_NEWTON_STEPS {
            let [tail, density] = self.at(x);
            let step = (tail.ln() - log_level) * (tail.ln() - density.ln()).exp();
            x = (x + step).clamp(left, right);
            // The next step would be about the square of this one.
            if step.abs() <= 1e-9 * (right - left) {
                break;
            }
        }
        x
    }
}
