//! The values from which `f`, `g` and `k` are followed to the right: (L5) to (L7) of docs/theory/limit-bounds.md.
//!
//! For moduli `W, W′ ≥ 0` these are `f = u/v`, `g = L/(vV)` and `k = K/(vV)`.

use rug::Rational;

use super::hastings_mcleod::zeta;
use super::tails::exact_action;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::kpz::series::exponentials;

/// The point at which an equation starts.
pub struct Start {
    /// The step of the grid that begins there.
    pub step: usize,
    /// See [`Origin::is_beyond`](super::plan::Origin::is_beyond).
    pub is_beyond: bool,
    pub x: Ball,
    pub q: Ball,
}

/// `(e^(rate·y) − 1)/rate`, which is `y` at the rate 0.
fn growth(rate: &Rational, y: &Ball) -> Ball {
    if rate.is_zero() { y.clone() } else { exponentials(&(y * rate)).1 / rate }
}

/// `(W² + W·W′ + W′²)/3`: the difference of `W³/3` and `W′³/3` over that of `W` and `W′`.
pub fn mean_square(w: &Rational, other: &Rational) -> Rational {
    (Rational::from(w + other).square() - Rational::from(w * other)) / 3
}

impl Start {
    fn up_to(&self, bound: Mag) -> Ball {
        Ball::around_zero(bound, self.x.precision())
    }

    /// `e^(W³/3 − Wx)`, to which `u` tends.
    fn free_u(&self, w: &Rational) -> Ball {
        (-(&self.x - w.clone().square() / 3u32) * w).exp()
    }

    /// `(1 + x)^power·e^(−ζ)`, if `4 ≤ x ≤ W²`.
    fn airy_bound(&self, w: &Rational, power: i64) -> Option<Mag> {
        let applies = *self.x.mid() >= 4 && *self.x.mid() <= w.clone().square();
        applies.then(|| ((&self.x + 1).pow(power) * (-zeta(&self.x)).exp()).abs_upper())
    }

    /// `D = e^(−Φ)·(1 + 1/gap)²` for `√x = W + gap`: it bounds what the closed forms neglect, by (L7).
    fn neglected(&self, w: &Rational) -> Mag {
        let w = Ball::from_rational(w, self.x.precision());
        let gap = self.x.sqrt() - &w;
        let bound = ((-exact_action(&w, &gap)).exp() * (gap.recip() + 1).pow(2)).abs_upper();
        if *self.x.mid() >= 4 && gap.is_positive() { bound } else { Mag::INFINITY }
    }

    /// A ball around 1 that holds `1/v` and `1/(vV)`, since `2Θ ≤ q/2` for `x ≥ 4`.
    fn inverse_v(&self) -> Ball {
        Ball::one().widened(self.q.abs_upper().exp_m1())
    }

    pub fn f(&self, w: &Rational) -> Ball {
        if !self.is_beyond {
            return self.up_to(self.airy_bound(w, 1).map_or(Mag::ONE, |bound| bound.shifted(1)));
        }
        self.free_u(w) * Ball::one().widened(self.neglected(w)) * self.inverse_v()
    }

    pub fn g(&self, smaller: &Rational, larger: &Rational) -> Ball {
        if !self.is_beyond {
            let by_airy = self.airy_bound(smaller, 2).map(|bound| bound.shifted(3));
            return self.up_to(by_airy.unwrap_or(self.q.recip().abs_upper()));
        }
        let free = growth(&Rational::from(larger - smaller), &(&self.x - mean_square(larger, smaller)));
        self.free_u(larger) * free.widened(self.neglected(larger).shifted(1)) * self.inverse_v()
    }

    pub fn k(&self, smaller: &Rational, larger: &Rational) -> Ball {
        if !self.is_beyond {
            return self.up_to(self.q.recip().abs_upper());
        }
        let free = growth(&-Rational::from(larger + smaller), &(&self.x - mean_square(larger, &-smaller.clone())));
        free.widened(self.neglected(larger).shifted(1)) * self.inverse_v()
    }
}
