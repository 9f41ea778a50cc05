//! A law's values at many points: each from a tail bound, from the Airy forms, or from a shared trajectory.

use super::plan::{Window, from_zeta, zeta};
use super::tails::action;
use super::{Law, Store, drift};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::kpz::moments::Tail;
use crate::kpz::series::ends;
use crate::kpz::{Quantity, RANGE};

/// Up to these bits a trajectory is cheap, and is solved for all of the law's mass at once.
const CHEAP_BITS: u32 = 128;
/// Points share a trajectory only within this range of `ζ`, which bounds its memory.
const WIDEST_WINDOW: f64 = 2000.0;
/// Keeps a window clear of the rounding of its points to floats.
const MARGIN: f64 = 1.0 / 1024.0;

/// A point that is more uncertain than this gets no finite bound.
const WIDEST_RADIUS: f64 = 8.0;

/// How one value is found.
enum Source {
    Known(Option<Ball>),
    Drift,
    Trajectory,
}

impl Law {
    /// The quantity at each point, to about `bits` of its own size; `None` where it is below about `e^(−RANGE)`.
    ///
    /// This is one attempt, with a store of the caller's own. [`LimitLaw::values`](crate::kpz::LimitLaw::values) makes
    /// sure of the bits.
    ///
    /// # Errors
    /// If the work is past the job's limits, or the job is cancelled.
    pub fn evaluate(
        &self,
        quantity: Quantity,
        points: &[Ball],
        bits: u32,
        store: &mut Store,
        job: &Job,
    ) -> Result<Vec<Option<Ball>>> {
        // Numbers are rounded to more than twice the bits, so only a ball of the caller's own is wide.
        let is_wide = |x: &Ball| x.radius() > Mag::pow2(-2 * i64::from(bits));
        let tails = [self.left_tail(bits), self.right_tail(bits)];
        let sources = job.map(points.len(), 1024, |index| Ok(self.source(quantity, &points[index], &tails, bits)))?;
        let mut values = job.map(points.len(), 1, |index| match &sources[index] {
            Source::Known(value) => Ok(value.clone()),
            Source::Trajectory => Ok(None),
            Source::Drift => {
                let x = &points[index];
                let (low, width) = match is_wide(x) {
                    true => (ends(x).0, Ball::from_bound(x.radius().shifted(1), bits)),
                    false => (x.clone(), Ball::from_int(0, bits)),
                };
                let interval = drift::Interval::new(self, &low, &width, bits);
                Ok(Some(interval.ingredients(self, job)?.value(self, quantity).range()))
            }
        })?;

        let on_trajectory = (0..points.len()).filter(|&index| matches!(sources[index], Source::Trajectory));
        let mut pending: Vec<_> = on_trajectory.map(|index| (points[index].mid().to_f64(), index)).collect();
        pending.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut rest = &pending[..];
        while !rest.is_empty() {
            let group;
            (group, rest) = rest.split_at(group_len(rest, bits));
            let radius = |&(_, index): &(f64, usize)| points[index].radius().log2().exp2();
            let margin = MARGIN + group.iter().map(radius).fold(0.0, f64::max);
            let (from, to) = (group[0].0 - margin, group[group.len() - 1].0 + margin);
            let needed = Window { from, to, reach: to, bits };
            let trajectory = store.trajectory(self, &needed, self.generous(needed, &tails), job)?;
            let found = job.map(group.len(), 16, |k| {
                let x = &points[group[k].1];
                Ok(trajectory.evaluate(self, quantity, x, is_wide(x)))
            })?;
            group.iter().zip(found).for_each(|(&(_, index), value)| values[index] = Some(value));
        }
        Ok(values)
    }

    fn source(&self, quantity: Quantity, x: &Ball, [left, right]: &[Tail; 2], bits: u32) -> Source {
        match quantity {
            Quantity::Cdf if (x - &right.edge).is_positive() => Source::Known(Some(right.complement(bits))),
            Quantity::Sf if (x - &left.edge).is_negative() => Source::Known(Some(left.complement(bits))),
            _ if x.radius() > Mag::new(WIDEST_RADIUS, 0) => Source::Known(Some(Ball::around_zero(Mag::INFINITY, bits))),
            _ if self.log_smallness(x) > RANGE => Source::Known(None),
            _ if drift::applies(self, x.mid().to_f64(), bits) => Source::Drift,
            _ => Source::Trajectory,
        }
    }

    /// About `−log` of the nearer tail at `x`, or less.
    fn log_smallness(&self, x: &Ball) -> f64 {
        let (w, at) = (Ball::from_rational(&self.drift(), x.precision()), x.mid().to_f64().clamp(-1e100, 1e250));
        let modulus = w.mid().to_f64();
        if at <= 0.0 {
            return -at.powi(3) / 24.0 - modulus * at + modulus.powi(3) / 3.0;
        }
        action(modulus, (x.midpoint().sqrt() - w).mid().to_f64().min(1e125))
    }

    /// A window that later calls are likely to fall in too.
    fn generous(&self, needed: Window, [left, right]: &[Tail; 2]) -> Window {
        let padding = f64::from(needed.bits) / 8.0;
        let mut from = if needed.from > 4.0 { from_zeta(zeta(needed.from) - padding) } else { needed.from - 0.5 };
        let mut to = from_zeta(zeta(needed.to) + padding);
        let (first, last) = (left.edge.to_f64(), right.edge.to_f64());
        if needed.bits <= CHEAP_BITS && from <= last && to >= first && !drift::applies(self, last, needed.bits) {
            (from, to) = (from.min(first), to.max(last));
        }
        Window { from, to, reach: to, bits: needed.bits }
    }
}

/// How many of these increasing points share the first trajectory. A new one costs about as much as `2·bits` of `ζ`.
fn group_len(points: &[(f64, usize)], bits: u32) -> usize {
    let is_apart = |k: usize| {
        let here = zeta(points[k].0);
        here - zeta(points[k - 1].0) > 2.0 * f64::from(bits)
            || here - zeta(points[0].0) > WIDEST_WINDOW.max(bits.into())
    };
    (1..points.len()).find(|&k| is_apart(k)).unwrap_or(points.len())
}
