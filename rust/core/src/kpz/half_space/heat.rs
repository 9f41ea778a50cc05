//! `E(Z) = ½·e^(2uZ²)·erfc(−√(2u)·Z)`, which stands for the heat kernel in the near form. Here `u > 0`.

use std::f64::consts::{LN_2, PI};

use rug::Rational;

use crate::ball::{Ball, ComplexBall, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::kpz::normal::mills_ratio;

/// `E` at a real point.
pub fn on_axis(u: &Rational, z: &Rational, precision: u32) -> Ball {
    // The factor e^(y²/2) cancels a tail of that size.
    let y = Ball::from_rational(u, precision + 32).sqrt() * z * -2;
    mills_ratio(&y) / (Ball::pi(precision) * 2).sqrt()
}

/// `E` at points that share a positive real part, by the heat lemma of docs/theory/limit-half-space.md.
pub fn on_line(u: &Rational, points: &[ComplexBall], job: &Job) -> Result<Vec<ComplexBall>> {
    // Two terms of the order of 1/√u cancel.
    let cancelled = (-Ball::from_rational(u, 64).exponent()).max(0) as u32 / 2;
    let (wanted, c) = (points[0].precision(), &points[0].re);
    let precision = wanted + cancelled;
    let (u, pi) = (Ball::from_rational(u, precision), Ball::pi(precision));

    // The trapezoid rule of this step errs by integrals along two lines at the distance `far` from the real axis.
    let margin = (Ball::from_f64(f64::from(precision) * LN_2, 64) / (&u * 2)).sqrt();
    let step = (&pi / (&u * 2 * (margin + c))).midpoint().with_precision(64).midpoint().with_precision(precision);
    let far = &pi / (&u * 2 * &step);
    let peak = &u * 2 * far.pow(2);
    let aliasing = peak.exp() / ((&far - c) * ((&peak * 2).exp() - 1));
    let error = ((aliasing + (-&peak).exp() / (c * 2)) / (&pi * 2 * &u).sqrt()).abs_upper();
    let error = if far.mid() > c.mid() { error } else { Mag::INFINITY };

    // The last node is past `far`, as `far/step = peak/π`.
    let count = (peak.mid().to_f64() / PI) as i64 + 3;
    let squares: Vec<Ball> = (0..count).map(|j| (&step * j).pow(2)).collect();
    let weight = |(j, square): (usize, &Ball)| (&u * square * -2).exp() * if j == 0 { 1 } else { 2 };
    let weights: Vec<Ball> = squares.iter().enumerate().map(weight).collect();
    job.map(points.len(), 16, |index| {
        let z = &points[index];
        let z = ComplexBall { re: z.re.with_precision(precision), im: z.im.with_precision(precision) };
        let square = &z * &z;
        // 1/(a + ib) = (a − ib)/(a² + b²), where only a depends on the node.
        let reals: Vec<Ball> = squares.iter().map(|s| s + &square.re).collect();
        let b_squared = square.im.pow(2);
        let shares: Vec<Ball> = reals.iter().zip(&weights).map(|(a, weight)| weight / (a * a + &b_squared)).collect();
        let im = -Ball::inner(&shares, std::iter::repeat_n(&square.im, shares.len()), precision);
        let sum = ComplexBall { re: Ball::inner(&shares, &reals, precision), im };
        let poles = (square * &u * 2).exp() / ((&z * &(&pi * -2 / &step)).exp() - 1);
        Ok((-poles - z * sum * &(&step / (&pi * 2))).widened(error))
    })
}
