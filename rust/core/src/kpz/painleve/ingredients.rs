//! The ingredients of the formulas from a trajectory, on a step or at a point.

use std::ops::Range;

use rug::Rational;

use super::Law;
use super::formulas::{Ingredients, Pair};
use super::trajectory::{Trajectory, log_tilt};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::kpz::Quantity;
use crate::kpz::series::Series;

impl Trajectory {
    /// The steps that a ball may touch. There are none unless they hold all of it: a trajectory may have broken off.
    pub fn steps_under(&self, x: &Ball) -> Range<usize> {
        let nodes = &self.grid.nodes;
        let past = |node: f64| x - self.grid.ball(node);
        let to_the_right = nodes.partition_point(|&node| past(node).is_negative());
        let end = nodes.partition_point(|&node| !past(node).is_positive());
        if to_the_right > 0 && end < nodes.len() { to_the_right - 1..end } else { 0..0 }
    }

    /// A ball that holds the quantity at every point of `x`. If that is wide, the formulas take the functions on all
    /// of it, so that what cancels between them does not add to the radius.
    pub fn evaluate(&self, law: &Law, quantity: Quantity, x: &Ball, is_wide: bool) -> Ball {
        let x = x.with_precision(self.grid.precision);
        let on_step = |step: usize| {
            let tau = (&x - self.grid.left(step)) / self.grid.width(step);
            let line = is_wide.then(|| clipped(&tau));
            let mut powers = vec![Ball::one(), tau];
            let view = |f: &Series| match &line {
                Some(line) => f.composed(line),
                None => f.at(&mut powers),
            };
            self.ingredients(law, step, view).value(law, quantity).range()
        };
        let value = self.steps_under(&x).map(on_step).reduce(|all, value| all.union(&value));
        value.unwrap_or(Ball::around_zero(Mag::INFINITY, x.precision()))
    }

    /// On the part of a step to which `view` restricts each of its functions.
    pub fn ingredients(&self, law: &Law, step: usize, mut view: impl FnMut(&Series) -> Series) -> Ingredients {
        let (root, root_excess) = (-view(&self.depth[step]).halved()).exponentials();
        let theta = view(&self.theta[step]);
        let (up, down) = (theta.exponentials().1, (-theta).exponentials().1);
        let ratios: Vec<_> = self.modes.iter().map(|mode| view(&mode.f[step])).collect();
        // K and L start as k and g, and gain a factor for each parameter.
        let (mut pairs, mut quotients) = (Vec::new(), None);
        if let ([f, second], [w, other]) = (&ratios[..], &law.moduli()[..]) {
            let k = self.k.get(step).map_or_else(|| (1 - f * second) / Rational::from(w + other), &mut view);
            let g = self.g.get(step).map_or_else(|| (f - second) / Rational::from(other - w), &mut view);
            quotients = Some([k, g]);
        }
        for ((mode, f), w) in self.modes.iter().zip(ratios).zip(&law.parameters) {
            let (v, excess) = (-view(&mode.depth[step])).exponentials();
            if w.is_negative() {
                // Changing the sign of a parameter exchanges u with v and K with L, and multiplies each by E.
                let u = log_tilt(&view(&self.grid.x(step)), &w.clone().abs()).exp() * v;
                let v = &u * f;
                quotients = quotients.map(|[k, l]| [l * &u, k * &u]);
                pairs.push(Pair { shortfall: mode.shortfall.get(step).map_or_else(|| 1 - &v, &mut view), u, v });
            } else {
                quotients = quotients.map(|[k, l]| [k * &v, l * &v]);
                pairs.push(Pair { u: f * &v, v, shortfall: -excess });
            }
        }
        Ingredients {
            gauge_squared: Series::integer(1, self.grid.precision),
            q: view(&self.grid.q[step]),
            slope: view(&self.grid.slope[step]),
            hazard: view(&self.hazard[step]),
            root,
            root_shortfall: -root_excess,
            sinh: (&up - &down).halved(),
            cosh_excess: -(up * down).halved(),
            pairs,
            quotients,
        }
    }
}

/// A line that runs through all points of this ball that lie in [0, 1].
fn clipped(tau: &Ball) -> Series {
    let ([low, high], end) = (tau.ends(), |value| Ball::from_int(value, tau.precision()));
    let low = if *low.mid() <= 0 { end(0) } else { low };
    let high = if *high.mid() >= 1 { end(1) } else { high };
    Series::line(&low, &(high - &low))
}
