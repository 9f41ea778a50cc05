//! The moments, by parts: `E (X − c)^k = (b − c)^k − ∫ k·(x − c)^(k−1)·F dx` over [a, b], and the two tails.

use rug::Rational;

use super::series::Series;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};

pub const ORDERS: usize = 4;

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
        let reach = Mag::new(k.into(), 0).over(self.rate);
        let distance = Ball::from_rational(&Rational::from(&self.edge - centre), 0).abs_upper();
        self.size.times(reach).times(distance.plus(reach).pow((k - 1).into()))
    }

    /// `1 − tail`, anywhere beyond the edge.
    pub fn complement(&self, precision: u32) -> Ball {
        Ball::from_int(1, precision).widened(self.size)
    }
}

/// The mean and the central moments, from the integrals of `k·(x − centre)^(k−1)·F` up to `end`. Those must span the
/// edges of the tails.
pub fn from_integrals(
    integrals: &[Ball; ORDERS],
    end: &Rational,
    centre: &Rational,
    tails: [&Tail; 2],
) -> [Ball; ORDERS] {
    let span = Ball::from_rational(&(end.clone() - centre), integrals[0].precision());
    let [m1, m2, m3, m4] = std::array::from_fn(|power| {
        let k = power as u32 + 1;
        (span.pow(k.into()) - &integrals[power]).widened(tails[0].moment(k, centre).plus(tails[1].moment(k, centre)))
    });
    let square = m1.pow(2);
    [
        &m1 + centre,
        &m2 - &square,
        &m3 - &m1 * (3 * &m2 - 2 * &square),
        m4 - 4 * m1 * m3 + 3 * &square * (2 * m2 - &square),
    ]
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
    fn integrals(&self, centre: &Rational) -> [Ball; ORDERS] {
        let ball = |value: &Rational| Ball::from_rational(value, self.cdf.precision());
        let (width, zero) = (ball(&self.width), ball(&Rational::new()));
        let (distance, mut integrand) = (Series::line(&ball(&(self.left.clone() - centre)), &width), self.cdf.clone());
        std::array::from_fn(|power| {
            if power > 0 {
                integrand = &integrand * &distance;
            }
            integrand.integral_to_the_right(&width, &zero).at_left() * (power as i64 + 1)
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
    pub fn end(&self) -> Rational {
        self.stretches[self.stretches.len() - 1].right()
    }

    pub fn moments(&self, job: &Job) -> Result<[Ball; ORDERS]> {
        let parts = job.map(self.stretches.len(), 1, |k| Ok(self.stretches[k].integrals(&self.centre)))?;
        let integrals = std::array::from_fn(|power| parts.iter().map(|part| &part[power]).sum());
        Ok(from_integrals(&integrals, &self.end(), &self.centre, [&self.left, &self.right]))
    }
}
