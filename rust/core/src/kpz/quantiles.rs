//! Quantiles: Newton's method on the logarithm of the nearer tail, and a change of sign that certifies the result.

use rug::Rational;

use super::limit_law::asked_bits;
use super::point::middle;
use super::series::hull;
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
    /// At least the bits of the root's integer part.
    integer_bits: u32,
}

impl<'a, L: LimitLaw + ?Sized> Equation<'a, L> {
    /// That of the quantile of `p`.
    pub fn new(law: &'a L, p: &Rational, job: &'a Job) -> Self {
        let (tail, level) = if *p <= 0.5 { (Quantity::Cdf, p.clone()) } else { (Quantity::Sf, 1 - p.clone()) };
        let integer_bits = law.bulk(1).1.ceil().numer().significant_bits() + SEARCH_BITS;
        Equation { law, tail, level, job, integer_bits }
    }

    /// `log(tail/level)`, signed so that it increases with `x`.
    fn excess(&self, tail: &Ball) -> Ball {
        let excess = (tail / &self.level).ln();
        if self.tail == Quantity::Cdf { excess } else { -excess }
    }

    /// What to subtract from `x`, given the tail and the density there.
    fn newton_step(&self, values: &[Vec<Ball>]) -> Ball {
        let (tail, density) = (&values[0][0], &values[1][0]);
        self.excess(tail) * tail / density
    }

    /// A point within about `2^(−bits/2)` of the law's width from the root. Steps are kept short, since the cost of a
    /// value grows fast into the tails.
    pub fn search(&self, bits: u32) -> Result<Ball> {
        let (left, right) = self.law.bulk(1);
        let ball = |value: Rational| Ball::from_rational(&value, self.integer_bits + SEARCH_BITS).midpoint();
        let (centre, spread) = (ball((left.clone() + &right) / 2), ball((right - left) / 4));
        let (mut x, mut below, mut above) = (centre.clone(), None, None);
        for _ in 0..MOST_STEPS {
            let values = self.law.approximate(&[self.tail, Quantity::Pdf], &[middle(&x).into()], bits, self.job)?;
            let step = self.newton_step(&values).midpoint();
            if step.abs_upper() < spread.abs_upper().shifted(-i64::from(bits / 2)) {
                break;
            }
            *if step.is_positive() { &mut above } else { &mut below } = Some(x.clone());
            let longest = spread.abs_upper().plus((&x - &centre).abs_upper().shifted(-2));
            let share = longest.over(step.abs_lower()).min(Mag::ONE);
            x = (x - step * Ball::from_bound(share, 0)).midpoint();
            if let (Some(below), Some(above)) = (&below, &above)
                && !(below.mid() < x.mid() && x.mid() < above.mid())
            {
                x = ((below + above) / 2).midpoint();
            }
        }
        Ok(x)
    }

    /// A ball of these bits at whose ends the distribution function is below and above the level.
    fn solve(&self, goal: u32) -> Result<Ball> {
        let mut x = self.search(SEARCH_BITS)?;
        let (left, right) = self.law.bulk(1);
        let spread = Ball::from_rational(&((right - left) / 4), 0).abs_lower();
        // The ends of a longer ball would lie far into the tails.
        let radius_at = |x: &Ball| x.abs_lower().shifted(-i64::from(goal) - 2).min(spread);
        // A quantile near 0 needs more bits of the law than it has itself.
        refine(Goal::relative(goal).may_vanish(), self.job, |effort| {
            let bits = asked_bits(effort, self.job)?.max(SEARCH_BITS);
            x = x.with_precision(bits + self.integer_bits);
            // Each step doubles the right bits.
            for _ in 0..=bits.ilog2() {
                let values = self.law.approximate(&[self.tail, Quantity::Pdf], &[middle(&x).into()], bits, self.job)?;
                let step = self.newton_step(&values);
                x = (&x - step.midpoint()).midpoint();
                if step.abs_lower() <= radius_at(&x).shifted(-2) {
                    break;
                }
            }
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
    if low == high { solve(&low) } else { Ok(hull(&solve(&low)?, &solve(&high)?)) }
}
