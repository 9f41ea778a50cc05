//! The law `p(d) = e^(−2t) I_d(2t)` of a free walk that jumps to each side at rate 1, and its tail `T(d) = Σ_(k≥0) p(d+k)`.

use rug::Rational;

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::process::LARGEST;
use crate::search::least;
use crate::{Job, Result, rough};

/// The logarithm of a tail is below 2⁴⁰ in size, so this leaves the tail itself more than 53 bits.
const TAIL_PRECISION: u32 = 128;

/// The `z ≥ 1` that is best for Chernoff's bound at a distance `d`, and `ln(z^(−d)·Σ_k z^k p(k))`.
///
/// The exponential of the second bounds `Σ_(k≥0) c^k p(d+k)` for every `c ≤ z`.
pub(super) fn chernoff(t: &Rational, distance: u32) -> (Ball, Ball) {
    let (jumps, d) = (Ball::from_rational(t, TAIL_PRECISION) * 2, Ball::from_int(distance.into(), TAIL_PRECISION));
    let root = (&d * &d + &jumps * &jumps).sqrt();
    let z = (&d + &root) / &jumps;
    let log_bound = root - jumps - d * z.ln();
    (z, log_bound)
}

/// At least `T(distance)`. By Doob's inequality it also bounds the chance of ever having been that far to the right.
pub(super) fn tail(t: &Rational, distance: u32) -> Mag {
    chernoff(t, distance).1.exp_upper()
}

/// About `−log₂` of that bound, in floats.
pub(super) fn tail_bits(log_time: f64, distance: u32) -> f64 {
    // With sinh θ = d/2t, the logarithm of the bound is −d·(θ − tanh(θ/2)). For large d/t, θ is ln(d/t).
    let log_ratio = f64::from(distance).ln() - log_time;
    let tilt = if log_ratio > 20.0 { log_ratio } else { (log_ratio.exp() / 2.0).asinh() };
    f64::from(distance) * (tilt - (tilt / 2.0).tanh()) * std::f64::consts::LOG2_E
}

/// The least distance whose tail is below `2^(−bits)`, or [`LARGEST`].
pub(super) fn reach(t: &Rational, bits: f64) -> u32 {
    let log_time = rough::ln(t);
    least(1, |distance| distance >= i64::from(LARGEST) || tail_bits(log_time, distance as u32) > bits) as u32
}

/// `p(0), …, p(last)`.
pub(super) fn law(t: &Rational, last: u32, precision: u32, job: &Job) -> Result<Vec<Ball>> {
    let (one, per_distance) = (Ball::from_int(1, precision), Ball::from_rational(t, precision).recip());
    // The ratio r(d) = p(d)/p(d−1) lies in [0, 1] and is 1/(d/t + r(d+1)). So it lies between the continued
    // fractions that start from 0 and from 1, which have met long before the last distance.
    let (mut bounds, mut ratios) = ([Ball::zero(), one.clone()], Vec::new());
    for d in (1..=2 * last).rev() {
        job.check()?;
        let term = &per_distance * i64::from(d);
        bounds = bounds.map(|ratio| (&term + ratio).recip());
        if d <= last {
            ratios.push(bounds[0].clone().widened((&bounds[0] - &bounds[1]).abs_upper()));
        }
    }
    let half = one.clone().shifted(-1);
    let (mut relative, mut half_total) = (vec![one], half.clone());
    while let Some(ratio) = ratios.pop() {
        job.check()?;
        relative.push(&relative[relative.len() - 1] * ratio);
        half_total += &relative[relative.len() - 1];
    }
    // The p(d) of all integers d sum to 1.
    let at_zero = half.widened(tail(t, last + 1)) / half_total;
    Ok(job.map(relative.len(), 1024, |d| Ok(&relative[d] * &at_zero))?)
}
