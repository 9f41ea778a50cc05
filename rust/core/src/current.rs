//! Bounds of `ln E e^(xN)`, for the net number `N` of particles that have entered. They hold from every start.
//!
//! docs/theory/asep-krylov-proofs.md proves them. The main one compares `N` with the average of the currents over
//! the first `ℓ` bonds. Every tilt `x > 0` and every `ℓ` give a bound: floats choose them, and balls evaluate it.

use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::Rational;

use crate::ball::{Ball, Enclosure};
use crate::{Process, Rates};

const PRECISION: u32 = 128;
/// The tilts that are tried lie above the least one by these powers of `TILT_RATIO`.
const TILT_POWERS: std::ops::Range<i32> = -28..64;
const TILT_RATIO: f64 = 1.25;

/// What the bound asks of floats and of balls.
trait Scalar:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    fn of(value: f64) -> Self;
    fn exp_m1(self) -> Self;
    /// Either of the two; the lesser, if that can be told.
    fn either(self, other: Self) -> Self;
    /// Something that is at least both.
    fn above(self, other: Self) -> Self;
}

impl Scalar for f64 {
    fn of(value: f64) -> f64 {
        value
    }

    fn exp_m1(self) -> f64 {
        f64::exp_m1(self)
    }

    fn either(self, other: f64) -> f64 {
        self.min(other)
    }

    fn above(self, other: f64) -> f64 {
        self.max(other)
    }
}

impl Scalar for Ball {
    fn of(value: f64) -> Ball {
        Ball::from_f64(value, PRECISION)
    }

    fn exp_m1(self) -> Ball {
        self.exp() - 1
    }

    fn either(self, other: Ball) -> Ball {
        let top = |ball: &Ball| ball.mid().to_f64() + ball.radius().log2().exp2();
        if top(&self) <= top(&other) { self } else { other }
    }

    fn above(self, other: Ball) -> Ball {
        let radius = self.radius().max(other.radius());
        if self.mid() >= other.mid() { self } else { other }.widened(radius)
    }
}

/// The numbers that the bound depends on.
#[derive(Clone, Debug)]
struct Constants<T> {
    /// The time by the rates of jumps away from the boundary, of jumps back, and of entry.
    times: [T; 3],
    /// If the drift is to the boundary: `ln` of the ratio of the rates of jumps, and `ln(α/(γ + 1/t))`.
    confinement: Option<[T; 2]>,
    /// From a Bernoulli start: `ln(1 − ρ)`, the odds `d`, and `ln d`.
    start: Option<[T; 3]>,
}

impl<T: Scalar> Constants<T> {
    /// At least `ln E e^(xN)`, by the currents over so many bonds.
    fn ln_moment(&self, x: f64, bonds: f64) -> T {
        let [x, bonds, zero, one, two] = [x, bonds, 0.0, 1.0, 2.0].map(T::of);
        let ([away, back, entries], each) = (self.times.clone(), x.clone() / bonds.clone());
        // At least the integral of ln(1 + e^v) over v ≤ top, for a top that is not negative.
        let integral = |top: T| top.clone() * top / two.clone() + two.clone();
        let (growth, half) = (each.clone().exp_m1(), (bonds.clone() + one) / two.clone());
        let (gain, loss) = (away * growth.clone(), -back * (-each.clone()).exp_m1());
        let of_jumps = gain.clone().above(loss.clone() + (gain - loss) * half.clone());
        let mut bound = x.clone() * half + of_jumps;
        if let Some([ln_holes, odds, ln_odds]) = self.start.clone() {
            let of_particles = (odds / growth).either(integral(ln_odds.above(zero.clone())) / each);
            bound = bound + (bonds * ln_holes + of_particles).either(zero.clone());
        }
        if let Some([ln_bias, ln_odds]) = self.confinement.clone() {
            let top = (x.clone() + ln_odds).above(zero);
            bound = bound.either(top.clone() + two.clone() + integral(top) / ln_bias);
        }
        bound.either(entries * x.exp_m1())
    }
}

/// The net number of particles that have entered, or that of holes, which is minus it.
#[derive(Clone, Debug)]
pub(crate) struct Current {
    exact: Constants<Ball>,
    rough: Constants<f64>,
}

impl Current {
    /// For `t > 0`. The `density` is that of a Bernoulli start; 0 and 1 stand for any start.
    fn new([away, back, entry, exit]: [&Rational; 4], t: &Rational, density: &Rational) -> Current {
        let ball = |value: Rational| Ball::from_rational(&value, PRECISION);
        let is_confined = back > away && *away > 0 && *entry > 0;
        let (holes, is_random) = (1u32 - density.clone(), *density > 0 && *density < 1);
        let exact = Constants {
            times: [away, back, entry].map(|rate| ball(rate.clone() * t)),
            confinement: is_confined
                .then(|| [back.clone() / away, entry / (t.clone().recip() + exit)].map(|x| ball(x).ln())),
            start: is_random.then(|| {
                let odds = ball(density.clone() / &holes);
                [ball(holes).ln(), odds.clone(), odds.ln()]
            }),
        };
        let float = |ball: &Ball| ball.mid().to_f64().clamp(-f64::MAX, f64::MAX);
        let rough = Constants {
            times: exact.times.each_ref().map(|time| float(time).max(f64::MIN_POSITIVE)),
            confinement: exact.confinement.as_ref().map(|balls| balls.each_ref().map(float)),
            start: exact.start.as_ref().map(|balls| balls.each_ref().map(float)),
        };
        Current { exact, rough }
    }

    /// The current of particles and that of holes, for `t > 0`.
    pub fn both(process: &Process) -> [Current; 2] {
        let (Rates { alpha, q, gamma }, one) = (&process.rates, &Rational::from(1));
        let density = process.bernoulli().cloned().unwrap_or_default();
        let of_particles = Current::new([one, q, alpha, gamma], &process.t, &density);
        [of_particles, Current::new([q, one, gamma, alpha], &process.t, &(one - density))]
    }

    /// A tilt `x > least ≥ 0`, and at least `ln E e^(x·(N − count))`, where that plus `penalty(x) ≥ 0` is small.
    pub fn chernoff(&self, count: i64, least: f64, penalty: impl Fn(f64) -> f64) -> (Ball, Ball) {
        let (mut best, mut chosen) = (f64::INFINITY, (least + 1.0, 1.0));
        for x in TILT_POWERS.map(|power| least + TILT_RATIO.powi(power)) {
            let widths = (0..=12).map(|eighths| (1.0 + count.max(0) as f64 * f64::from(eighths) / 8.0).floor());
            let bounds = widths.map(|bonds| (self.rough.ln_moment(x, bonds) - x * count as f64, bonds));
            let (bound, bonds) = bounds.fold((f64::INFINITY, 1.0), |best, next| if next < best { next } else { best });
            if bound < best && bound + penalty(x) < best {
                (best, chosen) = (bound + penalty(x), (x, bonds));
            }
        }
        let tilt = Ball::of(chosen.0);
        (tilt.clone(), self.exact.ln_moment(chosen.0, chosen.1) - tilt * count)
    }
}
