//! The half-space Airy crossover: the limit law of the height at a distance of order `t^(2/3)` from the boundary.
//!
//! docs/theory/limit-half-space.md has the series, its two forms and their bounds, and docs/theory/limit-envelope.md
//! the bounds behind the moments and the cases `w₂ = ±w`.

mod contour;
mod envelope;
mod evaluation;
mod far;
mod far_matrix;
mod form;
mod gauss;
mod heat;
mod integration;
mod interpolation;
mod near;
mod near_matrix;
mod part;
mod sizes;
#[cfg(test)]
mod tests;

use rug::Rational;

use super::limit_law::{Columns, in_range, refined};
use super::{Law, LimitLaw, Parameter, Point, Quantity, cache};
use crate::ball::{Ball, Enclosure, Mag};
use crate::job::require;
use crate::{Job, Result};

/// The largest modulus of a finite parameter: the plans are made in floats, and need its cube.
const LARGEST_PARAMETER: f64 = 1e100;

/// `None` stands for +∞.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Parameters {
    u: Rational,
    w: Option<Rational>,
    w2: Option<Rational>,
    /// Whether the far form is to be used where it applies.
    is_far: bool,
}

impl Parameters {
    /// `w + w₂`, if that is finite.
    fn sum(&self) -> Option<Rational> {
        Some(self.w.clone()? + self.w2.as_ref()?)
    }

    fn is_stationary(&self) -> bool {
        self.sum().is_some_and(|sum| sum.is_zero())
    }

    /// Whether `w₂ = ±w`, where the series is a limit.
    fn is_singular(&self) -> bool {
        self.is_stationary() || (self.w.is_some() && self.w == self.w2)
    }

    /// `w + u` and `w₂ − u`: what the two parameters are to an observer at the distance `u`.
    fn poles(&self) -> [Option<Rational>; 2] {
        [self.w.clone().map(|w| w + &self.u), self.w2.clone().map(|w2| w2 - &self.u)]
    }

    /// The largest modulus `W` of a negative pole, or 0. It moves the mass to `W²`.
    fn drift(&self) -> Rational {
        -self.poles().into_iter().flatten().fold(Rational::new(), Rational::min)
    }

    /// The law whose `w₂` is larger by this.
    fn moved(&self, by: &Rational) -> Parameters {
        Parameters { w2: self.w2.clone().map(|w2| w2 + by), ..self.clone() }
    }
}

/// The limit law of `((t − s + 1)²/(4t) − h(s))/σ` for the height `h(s)` at the site `s = 1 + 8σ²u`, where
/// `σ = (t/16)^(1/3)`, `w = 4σ(α − ½)` and `w2 = 4σ(½ − density)`.
///
/// Its functions at exact points enclose a Fredholm Pfaffian series. That this series is the limit of the finite laws
/// is checked and not proved, and the other balls rest on it: see [`LimitLaw::is_conditional`].
///
/// ```
/// use halfline::{Job, kpz::{HalfSpace, LimitLaw, Parameter}};
///
/// let law = HalfSpace::new(1.into(), Parameter::Infinite, Parameter::Infinite)?;
/// let p = law.cdf(&(-1).into(), 50, &Job::default())?;
/// assert!((p.mid().to_f64() - 0.88905384386677).abs() < 1e-14);
/// # Ok::<(), halfline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HalfSpace {
    parameters: Parameters,
    /// The law at the boundary with the same poles. At `u = 0` it is this law, and elsewhere its tails are a guide.
    boundary: Law,
}

impl HalfSpace {
    /// The law at the distance `u`. The empty start has an infinite `w2`.
    ///
    /// # Errors
    /// If `u` is negative, or a finite parameter is above 10¹⁰⁰ in modulus.
    pub fn new(u: Rational, w: impl Into<Parameter>, w2: impl Into<Parameter>) -> Result<HalfSpace> {
        let mut parameters = Parameters { u, w: w.into().finite(), w2: w2.into().finite(), is_far: false };
        require(!parameters.u.is_negative(), || "u is a distance, and must not be negative".into())?;
        let values = [parameters.w.clone(), parameters.w2.clone(), Some(parameters.u.clone())];
        let is_in_range = values.into_iter().flatten().all(|value| value.abs() <= LARGEST_PARAMETER);
        require(is_in_range, || format!("a finite parameter must be at most {LARGEST_PARAMETER:e} in modulus"))?;
        let [first, second] = parameters.poles().map(|pole| pole.map_or(Parameter::Infinite, Parameter::Finite));
        let boundary = Law::bernoulli(first, second)?;
        parameters.is_far = sizes::is_far_cheaper(&parameters);
        Ok(HalfSpace { parameters, boundary })
    }

    fn is_at_boundary(&self) -> bool {
        self.parameters.u.is_zero()
    }

    /// The quantities on a ball with these ends. They use that `F` increases and that `F′/F` falls.
    fn between(&self, quantities: &[Quantity], ends: &[Rational; 2], bits: u32, job: &Job) -> Result<Vec<Ball>> {
        let at_ends = |needed: &[Quantity]| evaluation::evaluate(&self.parameters, needed, ends, &|_| bits, job);
        let on_ball = |&quantity: &Quantity| {
            if quantity != Quantity::Pdf {
                return at_ends(&[quantity]).map(|ends| ends[0][0].union(&ends[1][0]));
            }
            let ends = at_ends(&[Quantity::Cdf, Quantity::Pdf])?;
            let growth = &ends[1][0] / &ends[0][0];
            Ok((&ends[1][1] / &growth).union(&(&ends[0][1] * growth)))
        };
        quantities.iter().map(on_ball).collect()
    }
}

impl LimitLaw for HalfSpace {
    fn enclose(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Columns> {
        if self.is_at_boundary() {
            return refined(&self.boundary, quantities, points, bits, job);
        }
        let law = &self.parameters;
        let ends: Vec<_> = points.iter().map(Point::ends).collect();
        // Far enough to the right the envelope says that F is 1, which the series would be slow to show.
        let edge = self.bulk(2 * bits + 64).1;
        let is_far = |[x, _]: &[Rational; 2]| quantities == [Quantity::Cdf] && *x >= edge;
        let has_envelope = ends.iter().flatten().any(is_far) && !law.is_singular();
        let shortfall = if has_envelope { envelope::at(law, &edge) } else { Mag::INFINITY };
        let is_one = |ends: &[Rational; 2]| is_far(ends) && shortfall < Mag::pow2(-i64::from(bits) - 2);
        let is_exact = |ends: &&[Rational; 2]| ends[0] == ends[1] && !is_one(ends);
        let exact: Vec<_> = ends.iter().flatten().filter(is_exact).map(|[x, _]| x.clone()).collect();
        let mut found = evaluation::evaluate(law, quantities, &exact, &|_| bits, job)?.into_iter();

        let mut columns = vec![Vec::with_capacity(points.len()); quantities.len()];
        for ends in &ends {
            let row = match ends {
                None => vec![Ball::around_zero(Mag::INFINITY, bits); quantities.len()],
                Some(ends) if is_one(ends) => vec![Ball::around_zero(shortfall, bits) + 1],
                Some(ends) if is_exact(&ends) => found.next().unwrap_or_default(),
                Some(ends) => self.between(quantities, ends, bits, job)?,
            };
            columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
        }
        Ok(columns)
    }

    fn values(&self, quantity: Quantity, points: &[Point], bits: u32, job: &Job) -> Result<Vec<Ball>> {
        // Each group of points refines itself, and spare bits are dear.
        Ok(in_range(&[quantity], self.enclose(&[quantity], points, bits, job)?)?.remove(0))
    }

    fn approximate(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Columns> {
        // A law that floats cannot tell from this one spares the interpolation.
        let nudge = Rational::from(i32::from(evaluation::is_interpolated(&self.parameters))) >> (bits + 2);
        HalfSpace { parameters: self.parameters.moved(&nudge), ..self.clone() }.enclose(quantities, points, bits, job)
    }

    fn enclose_moments(&self, bits: u32, job: &Job) -> Result<[Ball; 4]> {
        if self.is_at_boundary() {
            return self.boundary.enclose_moments(bits, job);
        }
        cache::moments(self, bits, || integration::moments(&self.parameters, bits, job))
    }

    fn bulk(&self, bits: u32) -> (Rational, Rational) {
        self.boundary.bulk(bits)
    }

    fn exact_mean(&self) -> Option<Rational> {
        // The stationary start has an exact mean height, which gives (w + u)².
        self.boundary.exact_mean()
    }

    fn is_conditional(&self) -> bool {
        !self.is_at_boundary()
    }
}
