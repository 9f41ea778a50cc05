//! The three classical laws, as cases of the crossover laws.

use rug::Rational;

use super::moments::Outline;
use super::{Law, LimitLaw, Parameter, Point, Quantity};
use crate::ball::{Ball, Enclosure};
use crate::field::Field;
use crate::{Error, Job, Result};

/// The limit law of the largest eigenvalue of a Gaussian ensemble, on its classical scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TracyWidom {
    /// β = 1, with the variance 1.6078.
    Goe,
    /// β = 2, with the variance 0.8132.
    Gue,
    /// β = 4, with the variance 0.5177.
    Gse,
}

impl TracyWidom {
    fn crossover(self) -> Law {
        let law = match self {
            TracyWidom::Goe => Law::empty(0),
            TracyWidom::Gue => Law::flat(Parameter::Infinite),
            TracyWidom::Gse => Law::empty(Parameter::Infinite),
        };
        law.expect("the parameters are in range")
    }

    /// The crossover law's variable over the classical one.
    fn stretch(self, precision: u32) -> Ball {
        Ball::from_int(if self == TracyWidom::Gse { 2 } else { 1 }, precision).sqrt()
    }
}

impl LimitLaw for TracyWidom {
    fn enclose(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> Result<Vec<Vec<Ball>>> {
        let stretch = self.stretch(Point::from(1).ball(bits).precision());
        let points: Vec<_> = points.iter().map(|x| (x.ball(bits) * &stretch).into()).collect();
        let mut values = self.crossover().enclose(quantities, &points, bits, job)?;
        for (_, densities) in quantities.iter().zip(&mut values).filter(|(quantity, _)| **quantity == Quantity::Pdf) {
            densities.iter_mut().for_each(|density| *density *= &stretch);
        }
        Ok(values)
    }

    fn enclose_moments(&self, bits: u32, job: &Job) -> Result<[Ball; 4]> {
        let (moments, stretch) = (self.crossover().enclose_moments(bits, job)?, self.stretch(2 * bits));
        Ok(std::array::from_fn(|power| &moments[power] / stretch.pow(power as i64 + 1)))
    }

    fn bulk(&self, bits: u32) -> (Rational, Rational) {
        let (left, right) = self.crossover().bulk(bits);
        let above_inverse_stretch = if *self == TracyWidom::Gse { Rational::from((71, 100)) } else { 1.into() };
        (left * &above_inverse_stretch, right * above_inverse_stretch)
    }

    fn outline(&self, bits: u32, job: &Job) -> Result<Outline> {
        if *self == TracyWidom::Gse {
            let cause = "the moments of a maximum need a rational scale: for GSE take empty(inf), which is √2 times it";
            return Err(Error::Invalid(cause.into()));
        }
        self.crossover().outline(bits, job)
    }
}
