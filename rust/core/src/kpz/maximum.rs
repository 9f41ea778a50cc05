//! The law at a shock, whose distribution function is the product of those of its two sides.

use std::sync::Arc;

use rug::Rational;

use super::moments::{Outline, Stretch, Tail};
use super::series::Series;
use super::{LimitLaw, Point, Quantity};
use crate::ball::{Ball, Enclosure};
use crate::job::require;
use crate::{Job, Result};

/// The law of `max(X, shift + scale·Y)`, for independent `X` and `Y`.
#[derive(Clone)]
pub struct Maximum {
    first: Arc<dyn LimitLaw>,
    second: Arc<dyn LimitLaw>,
    shift: Rational,
    scale: Rational,
}

/// Floats must be able to follow the second law.
const LARGEST: f64 = 1e100;

impl Maximum {
    /// The law for an `X` of the first law and a `Y` of the second.
    ///
    /// # Errors
    /// If the scale is not between 10⁻¹⁰⁰ and 10¹⁰⁰, or the shift is larger than that.
    pub fn new(
        first: Arc<dyn LimitLaw>,
        second: Arc<dyn LimitLaw>,
        shift: Rational,
        scale: Rational,
    ) -> Result<Maximum> {
        require((1.0 / LARGEST..=LARGEST).contains(&scale), || "the scale must be between 1e-100 and 1e100".into())?;
        require(shift.clone().abs() <= LARGEST, || "the shift must be between -1e100 and 1e100".into())?;
        Ok(Maximum { first, second, shift, scale })
    }

    /// The place of a value of `Y`.
    fn placed(&self, y: &Rational) -> Rational {
        y.clone() * &self.scale + &self.shift
    }

    /// The quantities from those of the two laws, which `evaluate` finds.
    fn combined(
        &self,
        quantities: &[Quantity],
        points: &[Point],
        evaluate: impl Fn(&dyn LimitLaw, &[Quantity], &[Point]) -> Result<Vec<Vec<Ball>>>,
    ) -> Result<Vec<Vec<Ball>>> {
        let unplaced = |x: &Point| match x {
            Point::Exact(x) => Point::Exact((x.clone() - &self.shift) / &self.scale),
            Point::Within(x) => Point::Within((x.with_precision(2 * x.precision()) - &self.shift) / &self.scale),
        };
        let others: Vec<_> = points.iter().map(unplaced).collect();
        let combined = |&quantity: &Quantity| {
            // Each law gives the quantity, and last its distribution function.
            let needed: &[_] = if quantity == Quantity::Cdf { &[quantity] } else { &[quantity, Quantity::Cdf] };
            let (first, second) = (evaluate(&*self.first, needed, points)?, evaluate(&*self.second, needed, &others)?);
            let at = |k: usize| match quantity {
                Quantity::Cdf => &first[0][k] * &second[0][k],
                Quantity::Sf => &first[0][k] + &first[1][k] * &second[0][k],
                Quantity::Pdf => &first[0][k] * &second[1][k] + &first[1][k] * &second[0][k] / &self.scale,
            };
            Ok((0..points.len()).map(at).collect())
        };
        quantities.iter().map(combined).collect()
    }

    /// The outline of `shift + scale·Y`.
    fn second_outline(&self, bits: u32, job: &Job) -> Result<Outline> {
        let Outline { stretches, left, right, centre } = self.second.outline(bits, job)?;
        let tail = |Tail { edge, size, rate }| Tail {
            edge: self.placed(&edge),
            size,
            rate: (Ball::from_bound(rate, 0) / &self.scale).abs_lower(),
        };
        let stretch =
            |Stretch { left, width, cdf }| Stretch { left: self.placed(&left), width: width * &self.scale, cdf };
        let stretches = stretches.into_iter().map(stretch).collect();
        Ok(Outline { stretches, left: tail(left), right: tail(right), centre: self.placed(&centre) })
    }
}

/// The distribution function from `left` to `right`, which lie in one stretch or beyond them all.
fn between(outline: &Outline, left: &Rational, right: &Rational) -> Series {
    let Some(stretch) = outline.stretches.iter().find(|stretch| stretch.right() >= *right) else {
        return Series::constant(&outline.right.complement(outline.stretches[0].cdf.precision()));
    };
    let share = |length: Rational| Ball::from_rational(&(length / &stretch.width), stretch.cdf.precision());
    stretch.cdf.composed(&Series::line(&share(left.clone() - &stretch.left), &share(right.clone() - left)))
}

impl LimitLaw for Maximum {
    fn enclose(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Vec<Vec<Ball>>> {
        self.combined(quantities, points, |law, quantities, points| law.enclose(quantities, points, bits, job))
    }

    fn approximate(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Vec<Vec<Ball>>> {
        self.combined(quantities, points, |law, quantities, points| law.approximate(quantities, points, bits + 2, job))
    }

    fn enclose_moments(&self, bits: u32, job: &Job) -> Result<[Ball; 4]> {
        Ok(self.outline(bits, job)?.moments(job)?)
    }

    fn bulk(&self, bits: u32) -> (Rational, Rational) {
        let (first, second) = (self.first.bulk(bits + 1), self.second.bulk(bits + 1));
        (first.0.max(self.placed(&second.0)), first.1.max(self.placed(&second.1)))
    }

    fn is_conditional(&self) -> bool {
        self.first.is_conditional() || self.second.is_conditional()
    }

    fn outline(&self, bits: u32, job: &Job) -> Result<Outline> {
        let mut both = [self.first.outline(bits, job)?, self.second_outline(bits, job)?];
        both.sort_by(|a, b| a.stretches[0].left.cmp(&b.stretches[0].left));
        // The product is at most either factor, and 1 less it is at most the sum of the two right tails.
        let [earlier, later] = &both;
        let right = Tail {
            edge: earlier.right.edge.clone().max(later.right.edge.clone()),
            size: earlier.right.size.plus(later.right.size),
            rate: earlier.right.rate.min(later.right.rate),
        };
        let start = &later.stretches[0].left;
        let ends = both.iter().flat_map(|outline| &outline.stretches).map(Stretch::right).filter(|end| end > start);
        let mut nodes: Vec<_> = ends.chain([start.clone()]).collect();
        nodes.sort();
        nodes.dedup();
        let stretches = job.map(nodes.len() - 1, 1, |k| {
            let (left, right) = (&nodes[k], &nodes[k + 1]);
            let cdf = between(earlier, left, right) * between(later, left, right);
            Ok(Stretch { left: left.clone(), width: right.clone() - left, cdf })
        })?;
        Ok(Outline {
            stretches,
            left: later.left.clone(),
            right,
            centre: earlier.centre.clone().max(later.centre.clone()),
        })
    }
}
