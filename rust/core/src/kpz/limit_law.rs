//! What every limit law offers. A law supplies enclosures; here they are refined to the bits asked for.

use rug::Rational;

use super::moments::Outline;
use super::{Point, quantiles};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::precision::{Attempt, Effort, GUARD_BITS, Goal, Shortfall, refine};
use crate::{Error, Job, Result};

/// A function of a law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// The distribution function.
    Cdf,
    /// `1 − Cdf`.
    Sf,
    /// The density.
    Pdf,
}

/// A number that sums a law up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statistic {
    /// The mean.
    Mean,
    /// The variance.
    Variance,
    /// The standard deviation.
    Deviation,
    /// The skewness.
    Skewness,
    /// The excess kurtosis.
    Kurtosis,
}

/// A continuous law on the real line whose values are balls. A new law writes the first three methods.
pub trait LimitLaw: Send + Sync {
    /// One attempt at each quantity: its values at the points, to about `bits` of their own sizes.
    ///
    /// # Errors
    /// Those of [`LimitLaw::values`].
    fn enclose(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Vec<Vec<Ball>>>;

    /// One attempt at the mean and the central moments of the orders 2, 3 and 4, each to about `bits` of that power
    /// of the standard deviation.
    ///
    /// # Errors
    /// Those of [`LimitLaw::statistic`].
    fn enclose_moments(&self, bits: u32, job: &Job) -> Result<[Ball; 4]>;

    /// Two points outside which the law has a mass of at most about `2^(−bits)`. No ball rests on them.
    fn bulk(&self, bits: u32) -> (Rational, Rational);

    /// The mean, if it is known exactly.
    fn exact_mean(&self) -> Option<Rational> {
        None
    }

    /// The median, if it is known exactly.
    fn exact_median(&self) -> Option<Rational> {
        None
    }

    /// Whether the density is proved to fall to the right of the [`bulk`](LimitLaw::bulk), whatever its bits.
    #[doc(hidden)]
    fn has_falling_density(&self) -> bool {
        false
    }

    /// Whether some balls rest on a fact that is checked and not proved. They are the moments, and every result for a
    /// point with a radius.
    fn is_conditional(&self) -> bool {
        false
    }

    /// As [`LimitLaw::enclose`], for floats: the values have the bits, but need not be enclosures.
    ///
    /// # Errors
    /// Those of [`LimitLaw::values`].
    fn approximate(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Vec<Vec<Ball>>> {
        refine(Goal::relative(bits), job, |effort| self.enclose(quantities, points, asked_bits(effort, job)?, job))
    }

    /// The distribution function as polynomials, which the moments of a [`Maximum`](super::Maximum) need.
    #[doc(hidden)]
    fn outline(&self, _bits: u32, _job: &Job) -> Result<Outline> {
        let cause = "the moments of a maximum are not available for these laws; its other functions are";
        Err(Error::Invalid(cause.into()))
    }

    /// The quantity at each point, to `bits` of its own size however small that is. The points share their work.
    ///
    /// # Errors
    /// If the work is past the job's limits, or a value is below about `e^(−RANGE)`.
    fn values(&self, quantity: Quantity, points: &[Point], bits: u32, job: &Job) -> Result<Vec<Ball>> {
        let mut earlier: Option<Vec<Mag>> = None;
        let values = refine(Goal::relative(bits), job, |effort| {
            let balls = self.enclose(&[quantity], points, asked_bits(effort, job)?, job)?.remove(0);
            let before = earlier.replace(balls.iter().map(Ball::radius).collect());
            let value = |(k, ball): (usize, Ball)| {
                let has_stalled = before.as_ref().is_some_and(|before| ball.radius().shifted(1) >= before[k]);
                Value { is_limited_by_point: has_stalled && !points[k].is_exact(), ball }
            };
            Ok(balls.into_iter().enumerate().map(value).collect::<Vec<_>>())
        })?;
        Ok(values.into_iter().map(|value| value.ball).collect())
    }

    /// `P(X ≤ x)`.
    ///
    /// # Errors
    /// Those of [`LimitLaw::values`].
    fn cdf(&self, x: &Point, bits: u32, job: &Job) -> Result<Ball> {
        Ok(self.values(Quantity::Cdf, std::slice::from_ref(x), bits, job)?.remove(0))
    }

    /// `P(X > x)`.
    ///
    /// # Errors
    /// Those of [`LimitLaw::values`].
    fn sf(&self, x: &Point, bits: u32, job: &Job) -> Result<Ball> {
        Ok(self.values(Quantity::Sf, std::slice::from_ref(x), bits, job)?.remove(0))
    }

    /// The density.
    ///
    /// # Errors
    /// Those of [`LimitLaw::values`].
    fn pdf(&self, x: &Point, bits: u32, job: &Job) -> Result<Ball> {
        Ok(self.values(Quantity::Pdf, std::slice::from_ref(x), bits, job)?.remove(0))
    }

    /// The `x` at which the distribution function is `level`.
    ///
    /// # Errors
    /// If the level is not strictly between 0 and 1, and those of [`LimitLaw::values`].
    fn quantile(&self, level: &Point, bits: u32, job: &Job) -> Result<Ball> {
        quantiles::quantile(self, level, bits, job)
    }

    /// A moment. One that still cannot be told from 0 at eight times the precision comes as a tiny ball around 0.
    ///
    /// # Errors
    /// If the work is past the job's limits.
    fn statistic(&self, statistic: Statistic, bits: u32, job: &Job) -> Result<Ball> {
        if let (Statistic::Mean, Some(mean)) = (statistic, self.exact_mean()) {
            return Ok(Ball::from_rational(&mean, bits + GUARD_BITS));
        }
        refine(Goal::relative(bits).may_vanish(), job, |effort| {
            let [mean, variance, third, fourth] = self.enclose_moments(asked_bits(effort, job)?, job)?;
            Ok(match statistic {
                Statistic::Mean => mean,
                Statistic::Variance => variance,
                Statistic::Deviation => variance.sqrt(),
                Statistic::Skewness => third / variance.sqrt().pow(3),
                Statistic::Kurtosis => fourth / variance.pow(2) - 3,
            })
        })
    }
}

/// The accuracy to ask of a law, which adds its own guard. It is rounded up, so that calls share what is kept.
pub fn asked_bits(effort: Effort, job: &Job) -> Result<u32> {
    Ok((effort.working(0.0, job)? - GUARD_BITS + 8).next_multiple_of(16))
}

/// The values, unless one was too small to be held.
pub fn in_range(quantity: Quantity, values: Vec<Option<Ball>>) -> Result<Vec<Ball>> {
    values.into_iter().collect::<Option<_>>().ok_or_else(|| {
        let name = format!("{quantity:?}").to_lowercase();
        Error::Precision(format!(
            "the {name} is below about 1e-130000000 this far into the tail, the floor for the limit laws"
        ))
    })
}

/// One value of one attempt.
struct Value {
    ball: Ball,
    /// Whether more precision has failed to halve a radius that the point's own may have caused.
    is_limited_by_point: bool,
}

impl Attempt for Value {
    fn shortfall(&self, goal: Goal, effort: Effort) -> Result<Shortfall> {
        if self.is_limited_by_point { Ok(Shortfall::default()) } else { self.ball.shortfall(goal, effort) }
    }
}
