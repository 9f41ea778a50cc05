//! The moments, by parts: `E (X − c)^k = (b − c)^k − ∫ k·(x − c)^(k−1)·F dx` over [a, b], and the two tails.

use rug::Rational;

use super::series::Series;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};

/// A ball for each of the orders 1 to 4.
pub type Moments = [Ball; 4];

/// At a distance `d` beyond the edge, the tail has modulus at most `size·e^(−rate·d)`.
#[derive(Clone)]
pub struct Tail {
    pub edge: Rational,
    pub size: Mag,
    /// A lower bound.
    pub rate: Mag,
}

impl Tail {
    /// At least the integral of `k·|x − centre|^(k−1)` times the tail, by `∫ d^j e^(−rate·d) ≤ k^j / rate^(j+1)`.
    fn moment(&self, k: u32, centre: &Rational) -> Mag {
        let reach = Mag::new(k.into(), 0) / self.rate;
        let distance = Ball::from_rational(&Rational::from(&self.edge - centre), 0).abs_upper();
        self.size * reach * (distance + reach).pow((k - 1).into())
    }

    /// `1 − tail`, anywhere beyond the edge.
    pub fn complement(&self, precision: u32) -> Ball {
        Ball::from_int(1, precision).widened(self.size)
    }
}

/// The mean and the central moments, from the integrals of `k·(x − centre)^(k−1)·F` up to `end`. Those must span the
/// edges of the tails.
pub fn from_integrals(integrals: &Moments, end: &Rational, centre: &Rational, tails: [&Tail; 2]) -> Moments {
    let span = Ball::from_rational(&(end.clone() - centre), integrals[0].precision());
    let [m1, m2, m3, m4] = std::array::from_fn(|power| {
        let k = power as u32 + 1;
        (span.pow(k.into()) - &integrals[power]).widened(tails[0].moment(k, centre) + tails[1].moment(k, centre))
    });
    let square = m1.pow(2);
    let third = &m3 - &m1 * (3 * &m2 - 2 * &square);
    let fourth = m4 - 4 * &m1 * m3 + 3 * &square * (2 * &m2 - &square);
    [m1 + centre, m2 - square, third, fourth]
}

/// The distribution function at `left + width·τ`.
pub struct Stretch {
    pub left: Rational,
    pub width: Rational,
    pub cdf: Series,
}

impl Stretch {
    pub fn right(&self) -> Rational {
        self.left.clone() + &self.width
    }

    /// `∫ k·(x − centre)^(k−1)·F dx` for each order `k`.
    fn integrals(&self, centre: &Rational) -> Moments {
        let ball = |value: &Rational| Ball::from_rational(value, self.cdf.precision());
        let (width, mut integrand) = (ball(&self.width), self.cdf.clone());
        let distance = Series::line(&ball(&(self.left.clone() - centre)), &width);
        std::array::from_fn(|power| {
            if power > 0 {
                integrand = &integrand * &distance;
            }
            integrand.integral_to_the_right(&width, &Ball::zero()).at_left() * (power as i64 + 1)
        })
    }
}

/// A distribution function on the whole line.
pub struct Outline {
    /// They follow each other, and span the edges of the tails.
    pub stretches: Vec<Stretch>,
    pub left: Tail,
    pub right: Tail,
    /// A point in the bulk.
    pub centre: Rational,
}

impl Outline {
    pub fn moments(&self, job: &Job) -> Result<Moments> {
        let parts = job.map(self.stretches.len(), 1, |k| Ok(self.stretches[k].integrals(&self.centre)))?;
        let integrals = std::array::from_fn(|power| parts.iter().map(|part| &part[power]).sum());
        let end = self.stretches[self.stretches.len() - 1].right();
        Ok(from_integrals(&integrals, &end, &self.centre, [&self.left, &self.right]))
    }
}
