//! The law at a shock, whose distribution function is the product of those of its two sides.

use std::sync::Arc;

use rug::Rational;

use super::limit_law::in_range;
use super::moments::{Outline, Stretch, Tail};
use super::point::middle;
use super::series::Series;
use super::{LimitLaw, Point, Quantity};
use crate::ball::{Ball, Enclosure, Mag};
use crate::job::require;
use crate::{Error, Job, Result};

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
/// A right tail below the floor is bounded by its value where it is about `2^(−this)`.
const REMOTE_BITS: u32 = 1 << 27;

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
    fn combined(
        &self,
        quantities: &[Quantity],
        points: &[Point],
        bits: u32,
        kind: Kind,
        job: &Job,
    ) -> Result<Vec<Vec<Ball>>> {
        let unplaced = |x: &Point| match x {
            Point::Exact(x) => Point::Exact((x.clone() - &self.shift) / &self.scale),
            Point::Within(ball) if x.is_exact() => Point::Exact((middle(ball) - &self.shift) / &self.scale),
            Point::Within(_) => Point::Within((x.ball(bits) - &self.shift) / &self.scale),
        };
        let others: Vec<_> = points.iter().map(unplaced).collect();
        let combined = |&quantity: &Quantity| {
            let first = Factor::new(&*self.first, quantity, points, bits, kind, job)?;
            let second = Factor::new(&*self.second, quantity, &others, bits, kind, job)?;
            let at = |k: usize| {
                let value = match quantity {
                    Quantity::Cdf => &first.own[k] * &second.own[k],
                    Quantity::Sf => &first.own[k] + &second.own[k] - &first.own[k] * &second.own[k],
                    Quantity::Pdf => &first.own[k] * &second.cdf[k] + &first.cdf[k] * &second.own[k] / &self.scale,
                };
                let is_hidden_by_bound = value.abs_upper() < Mag::pow2(-i64::from(REMOTE_BITS / 2));
                (!(is_hidden_by_bound && (first.has_bounds || second.has_bounds))).then_some(value)
            };
            in_range(quantity, (0..points.len()).map(at).collect())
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

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Enclosures,
    Approximations,
}

/// What one of the two laws gives at some points.
struct Factor {
    /// The quantity asked for.
    own: Vec<Ball>,
    /// Only the density needs it. It may be below the floor where the other two are not.
    cdf: Vec<Ball>,
    /// Whether some of the former are below the floor, and are only bounded.
    has_bounds: bool,
}

impl Factor {
    fn new(
        law: &dyn LimitLaw,
        quantity: Quantity,
        points: &[Point],
        bits: u32,
        kind: Kind,
        job: &Job,
    ) -> Result<Factor> {
        let evaluate = |quantities: &[Quantity], points: &[Point]| match kind {
            Kind::Enclosures => law.enclose(quantities, points, bits, job),
            Kind::Approximations => law.approximate(quantities, points, bits + 2, job),
        };
        let may_bound = match quantity {
            Quantity::Cdf => false,
            Quantity::Sf => true,
            Quantity::Pdf => law.has_falling_density() || kind == Kind::Approximations,
        };
        let needed: &[Quantity] = if quantity == Quantity::Pdf { &[quantity, Quantity::Cdf] } else { &[quantity] };
        match evaluate(needed, points) {
            Ok(mut values) => {
                Ok(Factor { own: values.remove(0), cdf: values.pop().unwrap_or_default(), has_bounds: false })
            }
            Err(Error::Precision(_)) if may_bound => {
                let edge = law.bulk(REMOTE_BITS).1;
                let is_remote = |x: &Point| x.ends().is_some_and(|[low, _]| low > edge);
                let nearer = |x: &Point| if is_remote(x) { edge.clone().into() } else { x.clone() };
                let values = evaluate(&[quantity], &points.iter().map(nearer).collect::<Vec<_>>())?.remove(0);
                let bounded = |(x, value): (&Point, Ball)| match is_remote(x) {
                    true => Ball::around_zero(value.abs_upper(), bits),
                    false => value,
                };
                let own = points.iter().zip(values).map(bounded).collect();
                let cdf =
                    if quantity == Quantity::Pdf { evaluate(&[Quantity::Cdf], points)?.remove(0) } else { Vec::new() };
                Ok(Factor { own, cdf, has_bounds: true })
            }
            Err(error) => Err(error),
        }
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
        self.combined(quantities, points, bits, Kind::Enclosures, job)
    }

    fn approximate(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Vec<Vec<Ball>>> {
        self.combined(quantities, points, bits, Kind::Approximations, job)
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
