//! The standard Gaussian law, which takes over where the boundary or the start limits the current.

use std::f64::consts::LN_2;

use rug::{Float, Rational};

use super::limit_law::{Columns, LimitLaw, is_out_of_range};
use super::moments::{Outline, Stretch, Tail};
use super::series::Series;
use super::{Point, Quantity, RANGE};
use crate::ball::{Ball, Enclosure, Mag, product_cost};
use crate::field::Field;
use crate::job::{Job, Result};

fn root_of_two_pi(precision: u32) -> Ball {
    (Ball::pi(precision) * 2).sqrt()
}

/// `P(X > x)`, which is `erfc(x/√2)/2`.
fn upper_tail(x: &Ball) -> Ball {
    let precision = x.precision();
    let z = x / Ball::from_int(2, precision).sqrt();
    let (mantissa, exponent) = Float::with_val(precision, z.mid().erfc_ref()).to_integer_exp().unwrap_or_default();
    let value = Ball::from_dyadic(&mantissa, exponent.into(), Mag::pow2(exponent.into()), precision).shifted(-1);
    moved(value, x, z.radius().shifted(1))
}

/// `P(X > x)` over the density at `x`.
pub(super) fn mills_ratio(x: &Ball) -> Ball {
    let precision = x.precision();
    if x.mid().is_sign_negative() || x.mid().to_f64().powi(2) < 2.0 * f64::from(precision) {
        return upper_tail(x) * (x.pow(2) / 2).exp() * root_of_two_pi(precision);
    }
    // The asymptotic series errs by at most its first neglected term (DLMF 7.12(i)). The least is below e^(−precision).
    let (ratio, mut term, mut sum) = (-x.pow(-2), x.recip(), Ball::zero());
    let tolerance = term.abs_upper().shifted(-i64::from(precision));
    for k in 0..i64::from(precision) {
        if term.abs_upper() <= tolerance {
            break;
        }
        sum += &term;
        term *= &ratio * (2 * k + 1);
    }
    sum.widened(term.abs_upper())
}

/// From one of the three functions at a point of `x` to its values within `distance` of that point. Their slopes are
/// at most 1/2, and their logarithmic slopes at most `|x| + 2`, since `P(X > x) ≥ 2·density/(x + √(x² + 4))`.
fn moved(value: Ball, x: &Ball, distance: Mag) -> Ball {
    let relative = ((x.abs_upper() + distance + Mag::pow2(1)) * distance).exp_m1();
    let error = (value.abs_upper() * relative).min(distance.shifted(-1));
    value.widened(error)
}

fn value(quantity: Quantity, x: &Ball) -> Ball {
    let (mid, edge) = (x.midpoint(), (2.0 * RANGE).sqrt());
    if x.mid().to_f64().abs() > edge {
        // The tail and the density are at most e^(−x²/2).
        let is_near_one = quantity == if x.mid().is_sign_positive() { Quantity::Cdf } else { Quantity::Sf };
        let least = Ball::from_bound(x.abs_lower().min(Mag::new(edge, 0)), 64);
        return Ball::from_int(is_near_one.into(), x.precision()).widened((-least.pow(2) / 2).exp().abs_upper());
    }
    let at_mid = match quantity {
        Quantity::Cdf => upper_tail(&-mid),
        Quantity::Sf => upper_tail(&mid),
        Quantity::Pdf => (-mid.pow(2) / 2).exp() / root_of_two_pi(x.precision()),
    };
    moved(at_mid, x, x.radius())
}

/// The quantity at each point, to about `bits`; `None` where it is below `e^(−RANGE)`.
///
/// # Errors
/// If the work is past the job's limits, or the job is cancelled.
pub fn evaluate(quantity: Quantity, points: &[Ball], bits: u32, job: &Job) -> Result<Vec<Option<Ball>>> {
    Ok(values(quantity, points, bits, job)?.into_iter().map(|p| (!is_out_of_range(&p)).then_some(p)).collect())
}

fn values(quantity: Quantity, points: &[Ball], bits: u32, job: &Job) -> Result<Vec<Ball>> {
    // The exponent x²/2 has up to 29 bits before the point.
    let precision = bits + 40;
    job.admit(0.0, 4.0 * points.len() as f64 * f64::from(precision) * product_cost(precision))?;
    job.map(points.len(), 64, |index| Ok(value(quantity, &points[index].with_precision(precision))))
}

/// The normal law with mean 0 and variance 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gaussian;

/// Beyond this distance each tail, which is at most `e^(−x²/2)`, is below `2^(−bits)`.
fn edge(bits: u32) -> i64 {
    (2.0 * LN_2 * f64::from(bits)).sqrt().ceil() as i64
}

impl LimitLaw for Gaussian {
    fn enclose(&self, quantities: &[Quantity], points: &[Point], bits: u32, job: &Job) -> crate::Result<Columns> {
        let points: Vec<_> = points.iter().map(|x| x.ball(bits)).collect();
        quantities.iter().map(|&quantity| Ok(values(quantity, &points, bits, job)?)).collect()
    }

    fn enclose_moments(&self, bits: u32, _: &Job) -> crate::Result<[Ball; 4]> {
        Ok([0, 1, 0, 3].map(|moment| Ball::from_int(moment, bits)))
    }

    fn bulk(&self, bits: u32) -> (Rational, Rational) {
        ((-edge(bits)).into(), edge(bits).into())
    }

    fn exact_median(&self) -> Option<Rational> {
        Some(Rational::new())
    }

    fn outline(&self, bits: u32, job: &Job) -> crate::Result<Outline> {
        let edge = edge(bits + 2 * bits.ilog2());
        // The polynomial of a falling exponential cancels.
        let precision = bits + 48 + 3 * edge as u32;
        job.admit(0.0, 2.0 * edge as f64 * f64::from(precision).powi(2) * product_cost(precision))?;
        let ball = |value: i64| Ball::from_int(value, precision);
        let stretches = job.map(2 * edge as usize, 1, |index| {
            let left = index as i64 - edge;
            let x = Series::line(&ball(left), &ball(1));
            let density = (-(&x * &x).halved()).exp() * root_of_two_pi(precision).recip();
            let cdf = 1 - density.integral_to_the_right(&ball(1), &upper_tail(&ball(left + 1)));
            Ok(Stretch { left: left.into(), width: 1.into(), cdf })
        })?;
        let size = (ball(-edge * edge) / 2).exp_upper();
        let tail = |at: i64| Tail { edge: at.into(), size, rate: ball(at).abs_lower() };
        Ok(Outline { stretches, left: tail(-edge), right: tail(edge), centre: Rational::new() })
    }
}
