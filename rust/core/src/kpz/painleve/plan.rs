//! Where a trajectory starts and ends, its steps and its precision. These are estimates: no bound rests on them
//! beyond the ranges of `x` that they keep to, so a poor plan only gives wide balls.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use rug::Rational;

use super::Law;
use super::tails::{action, least};
use crate::ball::{ball_bytes, product_cost};
use crate::job::{Job, Result};

/// What a trajectory must serve.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// From `from` to `to` every function has a relative accuracy of `bits`.
    pub from: f64,
    pub to: f64,
    /// On to here the distribution function has that absolute accuracy.
    pub reach: f64,
    pub bits: u32,
}

impl Window {
    pub fn serves(self, needed: Window) -> bool {
        // Many more bits would make each value dear.
        let has_the_bits = (needed.bits..=4 * needed.bits).contains(&self.bits);
        has_the_bits && self.from <= needed.from && self.to >= needed.to && self.reach >= needed.reach
    }
}

/// Where the equation of `f = u/v` is started for one modulus `W`.
#[derive(Clone, Copy)]
pub struct Origin {
    pub x: f64,
    /// Whether it starts from the closed form that holds well beyond `W²`. Otherwise it starts from a bound, far
    /// enough to the left for that to be forgotten.
    pub is_beyond: bool,
}

pub struct Plan {
    pub precision: u32,
    pub start: f64,
    /// The right end, at least 4.
    pub end: f64,
    /// One for each parameter.
    pub origins: Vec<Origin>,
    /// Over one step no function changes by much more than this power of `e`.
    stride: f64,
}

/// `q` falls like `e^(−ζ)`.
pub fn zeta(x: f64) -> f64 {
    2.0 / 3.0 * x.max(0.0).powf(1.5)
}

pub fn from_zeta(zeta: f64) -> f64 {
    (1.5 * zeta.max(0.0)).powf(2.0 / 3.0)
}

/// An error in `q` grows by this power of `e` on the way from 0 down to `x`.
fn instability(x: f64) -> f64 {
    SQRT_2 * zeta(-x)
}

impl Plan {
    pub fn new(law: &Law, window: &Window, job: &Job) -> Result<Plan> {
        let bits = f64::from(window.bits);
        let stride = 2.0 + bits / 24.0;
        // Polynomials cancel by e^(2·stride), and products of them by more. The formulas cancel by powers of x.
        let magnitude = (2.0 + window.reach.abs().max(window.from.abs())).log2();
        let wanted = (bits + 8.0 + 2.0 * magnitude) * LN_2;
        let guard = 16.0 + 3.5 * stride * LOG2_E + magnitude;
        let precision = wanted * LOG2_E + guard + 1.1 * instability(window.from) * LOG2_E;
        // A first look at the cost keeps the searches below within bounds.
        job.admit(0.0, precision.powi(3))?;

        // The integrals up to ∞ are only bounded at the end, and q is Ai there only to a relative Ai².
        let mut end = from_zeta((zeta(window.to) + wanted).max(precision * LN_2 / 2.0)).max(window.reach).max(4.0);
        for w in law.parameters.iter().filter(|w| w.is_negative()).map(|w| -w.to_f64()) {
            if window.to >= w * w {
                let gap = window.to.sqrt() - w;
                let further = least(1e-6, |further| action(w, gap + further) >= action(w, gap) + wanted);
                end = end.max((w + gap + further).powi(2));
            }
        }
        // At the modulus 0, f is 1 and needs no run-in.
        let at_window = Origin { x: window.from, is_beyond: false };
        let alone = |&w: &f64| if w == 0.0 { at_window } else { Origin::new(w, w, window.from, wanted) };
        let origins = match law.moduli().iter().map(planned).collect::<Vec<_>>()[..] {
            [a, b] if law.has_close_moduli() => vec![Origin::new(a.min(b), a.max(b), window.from, wanted); 2],
            ref moduli => moduli.iter().map(alone).collect(),
        };
        let start = origins.iter().fold(window.from, |least, origin| least.min(origin.x));
        let plan = Plan { precision: precision as u32, start, end: (end * 64.0).ceil() / 64.0, origins, stride };
        plan.admit(job)?;
        Ok(plan)
    }

    /// The width of the step that ends at `x`, where `q` is known to `accuracy` bits. It is a multiple of 2⁻¹⁶.
    pub fn width(&self, x: f64, accuracy: f64) -> f64 {
        // The poles of q keep this far from x.
        let distance_to_poles = (0.8 * x.abs()).max(2.2);
        // On the left a solution near ours has poles where the difference has grown to 1.
        let (rate, stride) = if x > 0.0 { (x, self.stride) } else { (-2.0 * x, self.stride.min(accuracy / 8.0)) };
        let width = (distance_to_poles / 6.0).min(stride.max(1.0) / (1.0 + rate).sqrt());
        (width * 65536.0).ceil() / 65536.0
    }

    fn admit(&self, job: &Job) -> Result<()> {
        let (start, precision) = (self.start, f64::from(self.precision));
        let near = 20.0 + 8.0 * (2.0 - start.min(0.0)).ln() + instability(start) / self.stride;
        let far = (zeta(self.end) - zeta(start)) / self.stride;
        let (series, terms) = (5.0 + 3.0 * self.origins.len() as f64, precision / 2.5);
        // Steps on the right have fewer terms, and their nonlinear parts few bits.
        let products = (near + far / 8.0) * series * terms * terms;
        let bytes = (near + far / 2.0) * series * terms * ball_bytes(self.precision);
        job.admit(bytes, products * product_cost(self.precision / 2))
    }
}

/// A modulus as a float that is 0 only if the modulus is, and whose square is finite.
fn planned(modulus: &Rational) -> f64 {
    if modulus.is_zero() { 0.0 } else { modulus.to_f64().clamp(1e-100, 1e100) }
}

impl Origin {
    /// For moduli from `w` to `largest`, and an error of `e^(−wanted)` from the point `from` on.
    fn new(w: f64, largest: f64, from: f64, wanted: f64) -> Origin {
        // The margin is for the step that holds that point, and begins before it.
        if from > largest * largest && action(largest, from.sqrt() - largest) >= 1.1 * wanted + 8.0 {
            return Origin { x: from, is_beyond: true };
        }
        // The bound at the start exceeds f by about W·x, and by e^ζ(4) where the bound is 1.
        let mut to_forget = wanted + 8.0 + (1.0 + w).ln();
        let mut x = from.min(w * w);
        let step = (to_forget / (1.0 + w) / 64.0).clamp(1.0 / 1024.0, 0.25);
        while to_forget > 0.0 {
            // The rate at which a relative error of f decays.
            to_forget -= step * if x > 0.0 { (w - x.sqrt()).max(0.0) } else { (w * w - 2.0 * x).sqrt() };
            x -= step;
        }
        Origin { x, is_beyond: false }
    }
}
