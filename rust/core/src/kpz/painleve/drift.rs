//! The laws with a very negative parameter `w = −W`, where their mass is: near `x = W²`, far to the right.
//!
//! There `q` is the Airy function, and all that is left of the formulas are integrals of it against
//! `E = e^(Wx − W³/3)`. They are taken in the gauge `ε = 1/E`, with the estimates (L12) of docs/theory/limit-bounds.md.

use std::f64::consts::LN_2;

use rug::Rational;

use super::formulas::{Ingredients, Pair};
use super::hastings_mcleod::zeta;
use super::origins::mean_square;
use super::piece::log_tilt;
use super::saddle::Integrals;
use super::tails::exact_action;
use super::{Law, plan};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::kpz::series::Series;

/// Whether what these forms neglect at `x` is below `bits`: it is `e^(−W³/12)` and `e^(−ζ/8)` at worst.
pub fn applies(law: &Law, x: f64, bits: u32) -> bool {
    let nats = f64::from(bits + 32) * LN_2;
    law.drift().to_f64().powi(3) / 12.0 >= nats && plan::zeta(x) / 8.0 >= nats
}

/// An interval `left + width·τ` of `x ≥ 4`.
pub struct Interval {
    left: Ball,
    width: Ball,
    x: Series,
    /// `e^(−ζ)`, which bounds `q`, `2Θ` and the relative difference of each function from its Airy form.
    small: Mag,
    bits: u32,
}

impl Interval {
    pub fn new(law: &Law, left: &Ball, width: &Ball, bits: u32) -> Interval {
        // The formulas of two parameters cancel by powers of x, and the detour around a pole by 0.6 of the bits.
        let magnitude = left.abs_upper().exponent() as u32;
        let bits = bits + 16 + if law.parameters.len() == 2 { 2 * magnitude } else { 0 };
        let precision = bits + bits * 6 / 10 + 48 + magnitude;
        let (left, width) = (left.with_precision(precision), width.with_precision(precision));
        let small = (-zeta(&left.with_precision(64))).exp().abs_upper();
        Interval { x: Series::line(&left, &width), left, width, small, bits }
    }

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
        right.abs_upper().plus(Mag::ONE).pow(power).times((-exponent).exp().abs_upper())
    }

    /// `v` and `1 − v` at `−W`.
    fn v(&self, w: &Rational, integrals: &Integrals) -> (Series, Series) {
        let one = self.near(1, Mag::ZERO);
        if integrals.is_past_poles {
            let shortfall = -integrals.pole.clone().perturbed(self.small);
            return (one - &shortfall, shortfall);
        }
        let v = integrals.pole.clone().widened(self.nonlinear_part(w, 1).times(Mag::new(3.0, 0)));
        (v.clone(), one - v)
    }

    /// The same for the parameter nearer to 0, whose integrals may be too steep for an interval, and negligible.
    fn second_v(&self, w: &Rational, job: &Job) -> Result<(Series, Series)> {
        let modulus = Ball::from_rational(w, self.x.precision());
        let gap = self.left.sqrt() - &modulus;
        let bound = ((-exact_action(&modulus, &gap)).exp() / &gap).abs_upper();
        if !self.width.is_zero() && gap.mid().is_sign_positive() && bound < Mag::pow2(-i64::from(self.bits)) {
            return Ok((self.near(1, bound), self.near(0, bound)));
        }
        Ok(self.v(w, &Integrals::new(w, &Rational::new(), &self.left, &self.width, self.bits, job)?))
    }

    pub fn ingredients(&self, law: &Law, job: &Job) -> Result<Ingredients> {
        let (w, small, other) = (law.drift(), self.small, law.parameters.get(1));
        // Two poles within the Gaussian's width of each other are passed together.
        let close_spread =
            other.map(|other| Rational::from(other + &w)).filter(|spread| spread.clone().square() * &w <= 1);
        let spread = close_spread.clone().unwrap_or_default();
        let integrals = Integrals::new(&w, &spread, &self.left, &self.width, self.bits, job)?;
        let (gauge, (v, shortfall)) = ((-log_tilt(&self.x, &w)).exp(), self.v(&w, &integrals));
        let mut pairs = vec![Pair { u: self.near(1, small), v, shortfall }];
        let mut quotients = None;
        if let Some(other) = other {
            let (first, sum, difference) = (&pairs[0], Rational::from(other - &w), Rational::from(other + &w));
            let (second, k) = if other.is_negative() {
                let (v, shortfall) = self.second_v(&-other.clone(), job)?;
                let u = self.log_ratio(&w, &difference).exp().perturbed(small);
                let k = (&gauge * &gauge * &first.v * &v - &first.u * &u).scaled(&sum.recip());
                (Pair { u, v, shortfall }, k)
            } else {
                // 0 ≤ U ≤ 1 and 0 ≤ K ≤ (x + 3)·E.
                let second =
                    Pair { u: self.near(0, gauge.bound()), v: self.near(1, small), shortfall: self.near(0, small) };
                (second, self.near(0, gauge.bound().times(self.x.bound().plus(Mag::new(3.0, 0)))))
            };
            let l = match close_spread {
                Some(spread) => self.close_l(&w, &spread, &integrals),
                None => (&first.u * &second.v - &first.v * &second.u).scaled(&difference.recip()),
            };
            quotients = Some((k, l));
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
        let centre = mean_square(w, &Rational::from(w - spread));
        &self.x - Series::constant(&Ball::from_rational(&centre, self.x.precision()))
    }

    /// `log(E′/E)`.
    fn log_ratio(&self, w: &Rational, spread: &Rational) -> Series {
        -self.centred(w, spread).scaled(spread)
    }

    /// `L/E` with no division by `W − W′`. Past the poles their residues add `(1 − E′/E)/(W − W′)`.
    fn close_l(&self, w: &Rational, spread: &Rational, integrals: &Integrals) -> Series {
        let (ratio, excess) = self.log_ratio(w, spread).exponentials();
        let error = self.nonlinear_part(&Rational::from(w - spread), 2).times(Mag::new(5.0, 0));
        let line = (ratio * &integrals.two_poles).widened(error);
        match (integrals.is_past_poles, spread.is_zero()) {
            (false, _) => line,
            (true, true) => line + self.centred(w, spread),
            (true, false) => line - excess.scaled(&spread.clone().recip()),
        }
    }
}
