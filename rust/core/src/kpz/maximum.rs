//! The law at a shock, whose distribution function is the product of those of its two sides.

use std::sync::Arc;

use rug::Rational;

use super::limit_law::{Columns, LOG2_RANGE_MARK, is_out_of_range};
use super::moments::{Outline, Stretch, Tail};
use super::point::middle;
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

/// How the two laws are asked for some quantities at some points.
type Ask<'a> = &'a dyn Fn(&dyn LimitLaw, &[Quantity], &[Point]) -> Result<Columns>;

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

    /// The quantities from those of the two laws.
    fn combined(&self, quantities: &[Quantity], points: &[Point], bits: u32, ask: Ask) -> Result<Columns> {
        let unplaced = |x: &Point| match x {
            Point::Exact(x) => Point::Exact((x.clone() - &self.shift) / &self.scale),
            Point::Within(ball) if x.is_exact() => Point::Exact((middle(ball) - &self.shift) / &self.scale),
            Point::Within(_) => Point::Within((x.ball(bits) - &self.shift) / &self.scale),
        };
        let others: Vec<_> = points.iter().map(unplaced).collect();
        let combined = |&quantity: &Quantity| {
            let needed: &[Quantity] = if quantity == Quantity::Pdf { &[quantity, Quantity::Cdf] } else { &[quantity] };
            let mut first = ask(&*self.first, needed, points)?;
            if quantity == Quantity::Cdf && first[0].iter().all(is_out_of_range) {
                // Those bounds hold for the product too, and the other factor may be dear.
                return Ok(first.remove(0));
            }
            let second = ask(&*self.second, needed, &others)?;
            let at = |k: usize| {
                let (a, b) = (&first[0][k], &second[0][k]);
                let value = match quantity {
                    Quantity::Cdf => a * b,
                    Quantity::Sf => a + b - a * b,
                    Quantity::Pdf => a * &second[1][k] + &first[1][k] * b / &self.scale,
                };
                // The bound of a side that is out of range would hide the digits of so small a sum.
                let size = value.abs_upper();
                let is_hidden = size.exponent() < LOG2_RANGE_MARK && (is_out_of_range(a) || is_out_of_range(b));
                if is_hidden { Ball::around_zero(size, bits) } else { value }
            };
            Ok((0..points.len()).map(at).collect())
        };
        quantities.iter().map(combined).collect()
    }

    /// The outline of `shift + scale·Y`.
    fn second_outline(&self, bits: u32, job: &Job) -> Result<Outline> {
        let mut outline = self.second.outline(bits, job)?;
        for tail in [&mut outline.left, &mut outline.right] {
            tail.edge = self.placed(&tail.edge);
            tail.rate = (Ball::from_bound(tail.rate, 0) / &self.scale).abs_lower();
        }
        for stretch in &mut outline.stretches {
            stretch.left = self.placed(&stretch.left);
            stretch.width *= &self.scale;
        }
        Ok(Outline { centre: self.placed(&outline.centre), ..outline })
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
    fn enclose(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Columns> {
        self.combined(quantities, points, bits, &|law, needed, places| law.enclose(needed, places, bits, job))
    }

    fn approximate(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Columns> {
        self.combined(quantities, points, bits, &|law, needed, places| law.approximate(needed, places, bits + 2, job))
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
            size: earlier.right.size + later.right.size,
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
        let centre = earlier.centre.clone().max(later.centre.clone());
        Ok(Outline { stretches, left: later.left.clone(), right, centre })
    }
}
