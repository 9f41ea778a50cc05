//! The laws with a very negative parameter `w = −W`, where their mass is: near `x = W²`, far to the right.
//!
//! There `q` is the Airy function, and all that is left of the formulas are integrals of it against
//! `E = e^(Wx − W³/3)`. They are taken in the gauge `ε = 1/E`, with the estimates (L12) of docs/theory/limit-bounds.md.

use std::f64::consts::LN_2;

use rug::Rational;

use super::formulas::{Ingredients, Pair};
use super::hastings_mcleod::zeta;
use super::origins::mean_square;
use super::saddle::Integrals;
use super::tails::exact_action;
use super::trajectory::log_tilt;
use super::{Law, plan};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::kpz::Quantity;
use crate::kpz::series::Series;

/// Whether what these forms neglect at `x` is below `bits`: it is `e^(−W³/12)` and `e^(−ζ/8)` at worst.
pub fn applies(law: &Law, x: f64, bits: u32) -> bool {
    let nats = f64::from(bits + 32) * LN_2;
    law.drift().to_f64().powi(3) / 12.0 >= nats && plan::zeta(x) / 8.0 >= nats
}

/// An interval `left + width·τ` of `x ≥ 4`.
struct Interval {
    left: Ball,
    width: Ball,
    x: Series,
    /// `e^(−ζ)`, which bounds `q`, `2Θ` and the relative difference of each function from its Airy form.
    small: Mag,
    bits: u32,
}

/// The quantity at `left + width·τ`.
pub fn value(law: &Law, quantity: Quantity, left: &Ball, width: &Ball, bits: u32, job: &Job) -> Result<Series> {
    // The formulas of two parameters cancel by powers of x, and the detour around a pole by 0.6 of the bits.
    let magnitude = left.abs_upper().exponent() as u32;
    let bits = bits + 16 + if law.parameters.len() == 2 { 2 * magnitude } else { 0 };
    let precision = bits + bits * 6 / 10 + 48 + magnitude;
    let (left, width) = (left.with_precision(precision), width.with_precision(precision));
    let small = (-zeta(&left.with_precision(64))).exp().abs_upper();
    let interval = Interval { x: Series::line(&left, &width), left, width, small, bits };
    Ok(interval.ingredients(law, job)?.value(law, quantity))
}

impl Interval {
    fn near(&self, value: i64, error: Mag) -> Series {
        Series::integer(value, self.x.precision()).widened(error)
    }

    /// `(1 + x)^power` times the largest value of `E·e^(−2ζ)` between 0 and `x`. Over all `x` that is `e^(−W³/4)`.
    fn nonlinear_part(&self, w: &Rational, power: u64) -> Mag {
        if *w < 1 {
            return Mag::INFINITY;
        }
        let (right, w) = (self.x.at_right(), Ball::from_rational(w, self.x.precision()));
        let room = &w * &w / 4 - &right;
        let exponent =
            if room.is_positive() { exact_action(&w, &(right.sqrt() - &w)) + zeta(&right) } else { w.pow(3) / 4 };
        (right.abs_upper() + Mag::ONE).pow(power) * (-exponent).exp().abs_upper()
    }

    /// The pair at `−W`, given its `u`.
    fn pair(&self, w: &Rational, u: Series, integrals: &Integrals) -> Pair {
        if integrals.is_past_poles {
            let shortfall = -integrals.pole.clone().perturbed(self.small);
            return Pair { u, v: 1 - &shortfall, shortfall };
        }
        let v = integrals.pole.clone().widened(self.nonlinear_part(w, 1) * Mag::new(3.0, 0));
        Pair { u, shortfall: 1 - &v, v }
    }

    /// The same for the parameter nearer to 0, whose integrals may be too steep for an interval, and negligible.
    fn second_pair(&self, w: &Rational, u: Series, job: &Job) -> Result<Pair> {
        let modulus = Ball::from_rational(w, self.x.precision());
        let gap = self.left.sqrt() - &modulus;
        let bound = ((-exact_action(&modulus, &gap)).exp() / &gap).abs_upper();
        if !self.width.is_zero() && gap.is_positive() && bound < Mag::pow2(-i64::from(self.bits)) {
            return Ok(Pair { u, v: self.near(1, bound), shortfall: self.near(0, bound) });
        }
        Ok(self.pair(w, u, &Integrals::new(w, &Rational::new(), &self.left, &self.width, self.bits, job)?))
    }

    fn ingredients(&self, law: &Law, job: &Job) -> Result<Ingredients> {
        let (w, small) = (&law.drift(), self.small);
        let spread = law.parameters.get(1).map(|other| Rational::from(other + w));
        // Two poles within the Gaussian's width of each other are passed together.
        let is_close = |spread: &Rational| spread.clone().square() * w <= 1;
        let close_spread = spread.clone().filter(is_close).unwrap_or_default();
        let integrals = Integrals::new(w, &close_spread, &self.left, &self.width, self.bits, job)?;
        let gauge = (-log_tilt(&self.x, w)).exp();
        let (mut pairs, mut quotients) = (vec![self.pair(w, self.near(1, small), &integrals)], None);
        if let Some(spread) = &spread {
            let (first, other) = (&pairs[0], &law.parameters[1]);
            let (second, k) = if other.is_negative() {
                let u = self.log_ratio(w, spread).exp().perturbed(small);
                let second = self.second_pair(&-other.clone(), u, job)?;
                let k = (&gauge * &gauge * &first.v * &second.v - &first.u * &second.u) / Rational::from(other - w);
                (second, k)
            } else {
                // 0 ≤ U ≤ 1 and 0 ≤ K ≤ (x + 3)·E.
                let (u, k) = (self.near(0, gauge.bound()), self.near(0, gauge.bound() * (&self.x + 3).bound()));
                (Pair { u, v: self.near(1, small), shortfall: self.near(0, small) }, k)
            };
            let quotient = || (&first.u * &second.v - &first.v * &second.u) / spread;
            quotients = Some([k, if is_close(spread) { self.close_l(w, spread, &integrals) } else { quotient() }]);
            pairs.push(second);
        }
        let Integrals { airy, slope, theta, .. } = integrals;
        Ok(Ingredients {
            gauge_squared: &gauge * &gauge,
            hazard: (&slope * &slope - &self.x * &airy * &airy).perturbed(small),
            q: airy.perturbed(small),
            slope: slope.perturbed(small),
            root: self.near(1, small.pow(2)),
            root_shortfall: self.near(0, small.pow(2)),
            sinh: theta.perturbed(small),
            cosh_excess: self.near(0, small.pow(2)),
            pairs,
            quotients,
        })
    }

    /// `x − (W² + WW′ + W′²)/3`, for `W′ = W − spread`.
    fn centred(&self, w: &Rational, spread: &Rational) -> Series {
        &self.x - mean_square(w, &Rational::from(w - spread))
    }

    /// `log(E′/E)`.
    fn log_ratio(&self, w: &Rational, spread: &Rational) -> Series {
        -self.centred(w, spread) * spread
    }

    /// `L/E` with no division by `W − W′`. Past the poles their residues add `(1 − E′/E)/(W − W′)`.
    fn close_l(&self, w: &Rational, spread: &Rational, integrals: &Integrals) -> Series {
        let (ratio, excess) = self.log_ratio(w, spread).exponentials();
        let error = self.nonlinear_part(&Rational::from(w - spread), 2) * Mag::new(5.0, 0);
        let line = (ratio * &integrals.two_poles).widened(error);
        match (integrals.is_past_poles, spread.is_zero()) {
            (false, _) => line,
            (true, true) => line + self.centred(w, spread),
            (true, false) => line - excess / spread,
        }
    }
}
