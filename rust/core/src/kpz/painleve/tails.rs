//! Bounds of a law's two tails that need no trajectory: (L9) to (L11) and (L14) of docs/theory/limit-bounds.md.

use std::f64::consts::LN_2;

use rug::Rational;

use super::Law;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::kpz::moments::Tail;
use crate::kpz::point::rational;
use crate::search;

/// Every value that is out of range lies outside the bulk of these bits. They are 0.85 of the range's, since the
/// exponent of (L10) is 0.9 of the true one, and an edge is found only to a hundredth.
pub const BOUNDED_BITS: u32 = 370_000_000;

/// `Φ = (2/3)·x^(3/2) − Wx + W³/3` at `√x = W + gap`, in floats. `e^(−Φ)` bounds `q·e^(Wx − W³/3)`.
pub fn action(modulus: f64, gap: f64) -> f64 {
    gap * gap * (modulus + 2.0 * gap / 3.0)
}

/// `Φ` as a ball.
pub fn exact_action(modulus: &Ball, gap: &Ball) -> Ball {
    gap * gap * (modulus + gap.times_ratio(2, 3))
}

/// A number a little above the least positive one that passes the test, which all larger ones pass too.
pub fn least(from: f64, passes: impl Fn(f64) -> bool) -> f64 {
    let candidate = |k: i64| from * 1.01f64.powf(k as f64);
    let value = candidate(search::least(0, |k| passes(candidate(k))));
    // A short mantissa keeps the numbers made from it short.
    f64::from_bits((value.to_bits() | ((1 << 42) - 1)) + 1)
}

fn ball(value: &Rational) -> Ball {
    Ball::from_rational(value, 64)
}

impl Law {
    /// `1 − F` on the right, from where it is about `2^(−bits)`.
    pub(super) fn right_tail(&self, bits: u32) -> Tail {
        let (modulus, w) = (self.drift(), self.drift().to_f64());
        let gap = rational(least(0.1 / (1.0 + w).sqrt(), |gap| {
            let x = (w + gap).powi(2);
            let needed = f64::from(bits) * LN_2 + (2.0 / gap + 2.0 * (1.0 + w) * x).ln();
            x >= 4.1 && gap * x >= 2.0 && action(w, gap) >= needed
        }));
        let edge = Rational::from(&modulus + &gap).square();
        // (L9), with its factor growing by at most e^(d/edge), and Φ convex with the slope `gap`.
        let factor = ball(&(Rational::from(2) / &gap + (modulus.clone() + 1) * &edge * 2));
        let size = (factor * (-exact_action(&ball(&modulus), &ball(&gap))).exp()).abs_upper();
        Tail { rate: ball(&(gap - edge.clone().recip())).abs_lower(), edge, size }
    }

    /// `F` on the left, from where it is about `2^(−bits)`.
    pub(super) fn left_tail(&self, bits: u32) -> Tail {
        let (modulus, w, nats) = (self.drift(), self.drift().to_f64(), f64::from(bits) * LN_2);
        let drifting_nats = nats + (100.0 * (1.0 + w) * (1.0 + w * w)).ln();
        if w >= 3.0 && action(w, 2.1 - w) > drifting_nats {
            let gap = least(0.1 / w.sqrt(), |gap| gap >= w || action(w, -gap) >= drifting_nats);
            if gap <= w - 2.01 {
                // (L11), with Φ convex and falling with the slope `gap`.
                let gap = rational(gap);
                let edge = Rational::from(&modulus - &gap).square();
                let factor: Rational = Rational::from(100) * (modulus.clone() + 1) * (edge.clone() + 1);
                let size = (-exact_action(&ball(&modulus), &-ball(&gap))).exp() * &factor;
                return Tail { edge, size: size.abs_upper(), rate: ball(&gap).abs_lower() };
            }
        }
        // (L10), whose logarithm falls with a slope of at least 1/2.
        let depth = least(4.0, |s| {
            3.0 * s.powi(3) / 80.0 - s.powf(1.5) / 4.0 - (s * s * (1.0 + w)).ln() + w * s + w.powi(3) / 3.0 >= nats
        });
        let (s, w) = (Ball::from_f64(depth, 64), ball(&modulus));
        let exponent = &s * s.sqrt() / 4 - s.pow(3) * 3 / 80;
        let tilt = &w * &s + w.pow(3) / 3;
        let size = (s.pow(2) * (w + 1) * (exponent - tilt).exp()).abs_upper();
        Tail { edge: rational(-depth), size, rate: Mag::pow2(-1) }
    }

    /// A ball that holds the nearer tail and the density outside the bulk of [`BOUNDED_BITS`], by (L14).
    pub(super) fn out_of_range(&self, precision: u32) -> Ball {
        let of_w = 500 * (ball(&self.moduli().into_iter().next().unwrap_or_default()) + 1).pow(2);
        let bound = |Tail { edge, size, .. }| size * (&of_w * (ball(&edge.abs()) + 3).pow(4)).abs_upper();
        Ball::around_zero(bound(self.left_tail(BOUNDED_BITS)).max(bound(self.right_tail(BOUNDED_BITS))), precision)
    }
}
