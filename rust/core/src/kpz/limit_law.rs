//! What every limit law offers. A law supplies enclosures; here they are refined to the bits asked for.

use rug::Rational;

use super::moments::Outline;
use super::{Point, quantiles};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::precision::{Effort, GUARD_BITS, Goal, refine};
use crate::{Error, Job, Result};

/// A little above every ball that stands for a value out of range.
pub const LOG2_RANGE_MARK: i64 = -360_000_000;

/// An attempt asks a law for at least so many bits more than its goal.
pub const SPARE_BITS: u32 = 8;

/// For each quantity, its values at the points.
pub type Columns = Vec<Vec<Ball>>;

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
    /// One attempt at each quantity: its values at the points, to about `bits` of their own sizes. One that is below
    /// about `e^(−RANGE)` comes as a tiny ball around 0.
    ///
    /// # Errors
    /// If the work is past the job's limits.
    fn enclose(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Columns>;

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

    /// Whether some balls rest on a fact that is checked and not proved. They are the moments, and every result for a
    /// point with a radius.
    fn is_conditional(&self) -> bool {
        false
    }

    /// As [`LimitLaw::enclose`], for floats: the values have the bits, but need not be enclosures.
    ///
    /// # Errors
    /// Those of [`LimitLaw::enclose`].
    fn approximate(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Columns> {
        refined(self, quantities, points, bits, job)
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
        Ok(in_range(&[quantity], refined(self, &[quantity], points, bits, job)?)?.remove(0))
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
    Ok((effort.working(0.0, job)? - GUARD_BITS + SPARE_BITS).next_multiple_of(16))
}

/// Enclosures that have the bits, unless they are out of range or their points are too wide for that.
pub fn refined<L>(law: &L, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Columns>
where
    L: LimitLaw + ?Sized,
{
    let mut columns = Columns::new();
    refine(Goal::relative(bits), job, |effort| {
        let earlier: Vec<Mag> = columns.iter().flatten().map(Ball::radius).collect();
        columns = law.enclose(quantities, points, asked_bits(effort, job)?, job)?;
        let may_improve = |&(k, ball): &(usize, &Ball)| {
            let has_stalled = earlier.get(k).is_some_and(|&before| ball.radius().shifted(1) >= before);
            !is_out_of_range(ball) && (points[k % points.len()].is_exact() || !has_stalled)
        };
        Ok(columns.iter().flatten().enumerate().filter(may_improve).map(|(_, ball)| ball.clone()).collect::<Vec<_>>())
    })?;
    Ok(columns)
}

/// Whether a ball only bounds a value that is too small to be found.
pub fn is_out_of_range(value: &Ball) -> bool {
    value.mid().is_zero() && value.radius().exponent() < LOG2_RANGE_MARK
}

/// The values of these quantities, unless one is out of range.
pub fn in_range(quantities: &[Quantity], columns: Columns) -> Result<Columns> {
    let Some(which) = columns.iter().position(|column| column.iter().any(is_out_of_range)) else { return Ok(columns) };
    let name = format!("{:?}", quantities[which]).to_lowercase();
    let cause = format!("the {name} is below about 1e-130000000 this far into the tail, the floor for the limit laws");
    Err(Error::Precision(cause))
}
