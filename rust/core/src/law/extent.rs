//! What is known of a law before any work: its ends, and Poisson variables that bound its tails.

use rug::Rational;

use crate::ball::{Ball, Enclosure, LOG2_FLOOR};
use crate::question::Variable;
use crate::{Process, Start, poisson};

/// One side of a law.
#[derive(Clone, Debug)]
pub(super) enum End {
    /// No value lies past this one.
    At(i64),
    /// In law, the variable goes past `offset` by at most a Poisson variable of this mean, which is positive.
    Poisson { offset: i64, mean: Rational },
}

/// Bounds of both tails of a law, which hold however far out.
#[derive(Clone, Debug)]
pub struct Extent {
    pub(super) lower: End,
    pub(super) upper: End,
    /// At least `−log₂` of the probability of the condition, if the law has one.
    pub(super) rarity: f64,
    /// A height passes either offset by no more than the net number entered or left does. This is then its process,
    /// of whose start only a density is kept.
    pub(super) of_current: Option<Process>,
}

impl Extent {
    /// That of a valid variable. If a count is given, [`Extent::given`] must follow.
    pub fn of(process: &Process, variable: Variable) -> Self {
        let ((least, largest), rates, t) = (variable.range(process), &process.rates, &process.t);
        let (lower, upper, of_current) = match variable {
            Variable::Position { .. } => {
                let farthest_start = process.initial().first().map_or(1, |&site| site.into());
                (End::At(0), End::Poisson { offset: farthest_start, mean: t.clone() }, None)
            }
            Variable::Height { site, .. } => {
                // Of the particles that have left, all but one from site 1 have first jumped there, at rate q.
                let exits = End::Poisson { offset: -i64::from(site), mean: (&rates.gamma).min(&rates.q).clone() * t };
                // Of those that have entered, all but one on site 1 have jumped to site 2, at rate 1.
                let offset = process.initial().len() as i64 + i64::from(rates.alpha > 1);
                let start = process.bernoulli().cloned().map_or(Start::EMPTY, Start::Bernoulli);
                let of_current = Process { rates: rates.clone(), t: t.clone(), start };
                (exits, End::Poisson { offset, mean: rates.alpha.clone().min(1.into()) * t }, Some(of_current))
            }
        };
        Extent { lower: least.map_or(lower, End::At), upper: largest.map_or(upper, End::At), rarity: 0.0, of_current }
    }

    /// The extent under a condition that has this positive probability.
    pub fn given(self, probability: &Ball) -> Self {
        Extent { rarity: 1.0 - probability.abs_lower().log2(), ..self }
    }

    /// The extent of the variable plus `shift`.
    pub fn shifted(mut self, shift: i64) -> Self {
        for End::At(value) | End::Poisson { offset: value, .. } in [&mut self.lower, &mut self.upper] {
            *value += shift;
        }
        self
    }

    /// The least value, if there is one.
    pub fn least(&self) -> Option<i64> {
        if let End::At(value) = self.lower { Some(value) } else { None }
    }

    /// The largest value, if there is one.
    pub fn largest(&self) -> Option<i64> {
        if let End::At(value) = self.upper { Some(value) } else { None }
    }

    /// The end itself, or a value from which on the `i`-th further one is reached with a probability of at most
    /// `2^(−bits − 2 − i)`. The `direction` is −1 for the lower end and 1 for the upper.
    fn horizon(&self, end: &End, direction: i64, bits: f64) -> i64 {
        match end {
            End::At(value) => *value,
            End::Poisson { offset, mean } => offset + direction * poisson::cutoff(mean, bits + self.rarity),
        }
    }

    /// Such a horizon on the left.
    pub(crate) fn lowest(&self, bits: f64) -> i64 {
        self.horizon(&self.lower, -1, bits)
    }

    /// Such a horizon on the right.
    pub(crate) fn highest(&self, bits: f64) -> i64 {
        self.horizon(&self.upper, 1, bits)
    }

    /// The depth of a window that gives a moment of this order an absolute error of about `2^(−bits)`.
    pub fn depth_for_moment(&self, order: u32, bits: u32) -> u32 {
        let horizon_bits = 2.0 * f64::from(bits);
        let width = (self.highest(horizon_bits) - self.lowest(horizon_bits) + 1).max(3 * i64::from(order));
        (f64::from(bits) + f64::from(order) * (width as f64).log2() + 4.0).ceil() as u32
    }

    /// The depth to ask for before it is known which statistics are wanted. It suits the mean, and the variance too
    /// unless the law is so wide that this would cost a method with absolute errors much more.
    pub fn first_depth(&self, bits: u32) -> u32 {
        const CHEAP_FURTHER_BITS: u32 = 22;
        self.depth_for_moment(2, bits).min(bits + CHEAP_FURTHER_BITS).max(self.depth_for_moment(1, bits))
    }

    /// Whether the values `low..=high` are surely too rare for MPFR, even given a count that is as rare as it can hold.
    pub(crate) fn is_below_the_floor(&self, low: Option<i64>, high: Option<i64>) -> bool {
        let bits = -2.0 * LOG2_FLOOR as f64;
        low.is_some_and(|low| low > self.highest(bits)) || high.is_some_and(|high| high < self.lowest(bits))
    }
}
