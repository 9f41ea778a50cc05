//! Quantiles: Newton's method on the logarithm of the nearer tail, and a change of sign that certifies the result.

use rug::Rational;

use super::limit_law::{SPARE_BITS, asked_bits, in_range};
use super::point::middle;
use super::{LimitLaw, Point, Quantity};
use crate::ball::{Ball, Enclosure, Mag};
use crate::precision::{Goal, refine};
use crate::{Error, Job, Result};

/// A quantile is first found with these, as one trajectory then serves the whole search.
const SEARCH_BITS: u32 = 64;
/// A root is found to within this many bits of the law's own accuracy.
const RESOLUTION_BITS: u32 = 16;
const MOST_STEPS: usize = 200;

/// The equation `tail(x) = level`, where the tail is the distribution function or 1 less that.
pub struct Equation<'a, L: ?Sized> {
    law: &'a L,
    tail: Quantity,
    level: Rational,
    job: &'a Job,
    /// The middle of the bulk, and a quarter of its width.
    centre: Ball,
    spread: Ball,
    /// At least the bits of the root's integer part.
    integer_bits: u32,
}

impl<'a, L: LimitLaw + ?Sized> Equation<'a, L> {
    /// That of the quantile of `p`.
    pub fn new(law: &'a L, p: &Rational, job: &'a Job) -> Self {
        let (tail, level) = if *p <= 0.5 { (Quantity::Cdf, p.clone()) } else { (Quantity::Sf, 1 - p.clone()) };
        let (left, right) = law.bulk(1);
        let integer_bits = right.clone().ceil().numer().significant_bits() + SEARCH_BITS;
        let ball = |value: Rational| Ball::from_rational(&value, integer_bits + SEARCH_BITS).midpoint();
        let (centre, spread) = (ball((left.clone() + &right) / 2), ball((right - left) / 4));
        Equation { law, tail, level, job, centre, spread, integer_bits }
    }

    /// `log(tail/level)`, signed so that it increases with `x`.
    fn excess(&self, tail: &Ball) -> Ball {
        let excess = (tail / &self.level).ln();
        if self.tail == Quantity::Cdf { excess } else { -excess }
    }

    /// Newton's method with values of these bits, until a step may be within the tolerance at its end. Steps are kept
    /// short, since the cost of a value grows fast into the tails.
    fn newton(&self, mut x: Ball, bits: u32, tolerance: impl Fn(&Ball) -> Mag) -> Result<Ball> {
        let both = [self.tail, Quantity::Pdf];
        let (mut below, mut above) = (None, None);
        for _ in 0..MOST_STEPS {
            let values = in_range(&both, self.law.approximate(&both, &[middle(&x).into()], bits, self.job)?)?;
            let step = self.excess(&values[0][0]) * &values[0][0] / &values[1][0];
            *if step.is_positive() { &mut above } else { &mut below } = Some(x.clone());
            let longest = self.spread.abs_upper() + (&x - &self.centre).abs_upper().shifted(-2);
            let share = (longest / step.midpoint().abs_lower()).min(Mag::ONE);
            x = (x - step.midpoint() * Ball::from_bound(share, 0)).midpoint();
            if step.abs_lower() <= tolerance(&x) {
                break;
            }
            if let (Some(below), Some(above)) = (&below, &above)
                && !(below.mid() < x.mid() && x.mid() < above.mid())
            {
                x = ((below + above) / 2).midpoint();
            }
        }
        Ok(x)
    }

    /// A point within about `2^(−bits/2)` of the law's width from the root.
    pub fn search(&self, bits: u32) -> Result<Ball> {
        self.newton(self.centre.clone(), bits, |_| self.spread.abs_upper().shifted(-i64::from(bits / 2)))
    }

    /// A ball of these bits at whose ends the distribution function is below and above the level.
    fn solve(&self, goal: u32) -> Result<Ball> {
        let mut x = self.search(SEARCH_BITS - SPARE_BITS)?;
        let spread = self.spread.abs_lower();
        // The ends of a longer ball would lie far into the tails.
        let radius_at = |x: &Ball| x.abs_lower().shifted(-i64::from(goal) - 2).min(spread);
        // A quantile near 0 needs more bits of the law than it has itself.
        refine(Goal::relative(goal).may_vanish(), self.job, |effort| {
            let bits = asked_bits(effort, self.job)?.max(SEARCH_BITS);
            // Newton's values add the spare bits again, and so come from the trajectory that the check needs.
            let start = x.with_precision(bits + self.integer_bits);
            x = self.newton(start, bits - SPARE_BITS, |x| radius_at(x).shifted(-2))?;
            // These bits cannot tell a smaller root from 0.
            let resolution = spread.shifted(i64::from(RESOLUTION_BITS) - i64::from(bits));
            let ball = x.clone().widened(if x.abs_upper() < resolution { resolution } else { radius_at(&x) });
            let ends = Point::from(ball.clone()).ends().unwrap_or_default().map(Point::from);
            let tails = self.law.enclose(&[self.tail], &ends, bits, self.job)?.remove(0);
            let changes_sign = self.excess(&tails[0]).is_negative() && self.excess(&tails[1]).is_positive();
            Ok(if changes_sign { ball } else { Ball::around_zero(Mag::INFINITY, bits) })
        })
    }
}

/// See [`LimitLaw::quantile`].
pub fn quantile(law: &(impl LimitLaw + ?Sized), level: &Point, bits: u32, job: &Job) -> Result<Ball> {
    let Some([low, high]) = level.ends().filter(|[low, high]| *low > 0 && *high < 1) else {
        return Err(Error::Invalid("the level must lie strictly between 0 and 1, and so must all of its ball".into()));
    };
    let solve = |p: &Rational| match law.exact_median().filter(|_| *p == 0.5) {
        Some(median) => Ok(Ball::from_rational(&median, bits + SEARCH_BITS)),
        None => Equation::new(law, p, job).solve(bits),
    };
    if low == high { solve(&low) } else { Ok(solve(&low)?.union(&solve(&high)?)) }
}
