//! A law's values at many points: each from a tail bound, from the Airy forms, or from a shared trajectory.

use rug::Rational;

use super::plan::{Window, from_zeta, zeta};
use super::tails::{BOUNDED_BITS, action};
use super::{Law, Store, drift};
use crate::ball::{Ball, Enclosure, Mag};
use crate::job::{Job, Result};
use crate::kpz::moments::Tail;
use crate::kpz::{Quantity, RANGE};

/// Up to these bits a trajectory is cheap, and is solved for all of the law's mass at once.
const CHEAP_BITS: u32 = 128;
/// Points share a trajectory only between two multiples of this `ζ`, which bounds its memory.
const WIDEST_WINDOW: f64 = 2000.0;
/// Keeps a window clear of the rounding of its points to floats.
const MARGIN: f64 = 1.0 / 1024.0;

/// A point that is more uncertain than this gets no finite bound.
const WIDEST_RADIUS: f64 = 8.0;

/// How one value is found.
enum Source {
    Known(Ball),
    OutOfRange,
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
        let (left, right) = (self.left_tail(bits), self.right_tail(bits));
        let source = |index: usize| Ok(self.source(quantity, &points[index], [&left, &right], bits));
        let sources = job.map(points.len(), 1024, source)?;
        let mut values = job.map(points.len(), 1, |index| match &sources[index] {
            Source::Known(value) => Ok(Some(value.clone())),
            Source::OutOfRange | Source::Trajectory => Ok(None),
            Source::Drift => {
                let x = &points[index];
                let (low, radius) = if is_wide(x) { (&x.ends()[0], x.radius()) } else { (x, Mag::ZERO) };
                let width = Ball::from_bound(radius.shifted(1), bits);
                Ok(Some(drift::value(self, quantity, low, &width, bits, job)?.range()))
            }
        })?;

        let on_trajectory = (0..points.len()).filter(|&index| matches!(sources[index], Source::Trajectory));
        let mut pending: Vec<_> = on_trajectory.map(|index| (points[index].mid().to_f64(), index)).collect();
        pending.sort_by(|a, b| a.0.total_cmp(&b.0));
        for group in pending.chunk_by(|a, b| share_a_trajectory([a.0, b.0], bits.into())) {
            let radius = |&(_, index): &(f64, usize)| points[index].radius().log2().exp2();
            let margin = MARGIN + group.iter().map(radius).fold(0.0, f64::max);
            let (from, to) = (group[0].0 - margin, group[group.len() - 1].0 + margin);
            let needed = Window { from, to, reach: to, bits };
            let trajectory = store.solved(self, needed, self.generous(needed, [&left, &right]), job)?;
            let at = |x: &Ball| trajectory.evaluate(self, quantity, x, is_wide(x));
            let found = job.map(group.len(), 16, |k| Ok(at(&points[group[k].1])))?;
            group.iter().zip(found).for_each(|(&(_, index), value)| values[index] = Some(value));
        }
        Ok(values)
    }

    fn source(&self, quantity: Quantity, x: &Ball, [left, right]: [&Tail; 2], bits: u32) -> Source {
        let is_outside = |(from, to): (Rational, Rational)| (x - from).is_negative() || (x - to).is_positive();
        // The estimate decides. The two exact tests make sure that the bound of `out_of_range` holds on all of `x`.
        let is_out_of_range = || {
            self.log_smallness(x) > RANGE
                && is_outside(self.bulk(BOUNDED_BITS))
                && is_outside((left.edge.clone(), right.edge.clone()))
        };
        match quantity {
            Quantity::Cdf if (x - &right.edge).is_positive() => Source::Known(right.complement(bits)),
            Quantity::Sf if (x - &left.edge).is_negative() => Source::Known(left.complement(bits)),
            _ if is_out_of_range() => Source::OutOfRange,
            _ if x.radius() > Mag::new(WIDEST_RADIUS, 0) => Source::Known(Ball::around_zero(Mag::INFINITY, bits)),
            _ if drift::applies(self, x.mid().to_f64(), bits) => Source::Drift,
            _ => Source::Trajectory,
        }
    }

    /// About `−log` of the nearer tail at `x`, or less.
    fn log_smallness(&self, x: &Ball) -> f64 {
        let w = self.drift();
        let (modulus, at) = (w.to_f64(), x.mid().to_f64().max(-1e100));
        if at <= 0.0 {
            return -at.powi(3) / 24.0 - modulus * at + modulus.powi(3) / 3.0;
        }
        action(modulus, (x.midpoint().sqrt() - w).mid().to_f64().min(1e125))
    }

    /// A window that later calls are likely to fall in too.
    fn generous(&self, needed: Window, tails: [&Tail; 2]) -> Window {
        let padding = f64::from(needed.bits) / 8.0;
        let mut from = if needed.from > 4.0 { from_zeta(zeta(needed.from) - padding) } else { needed.from - 0.5 };
        let mut to = from_zeta(zeta(needed.to) + padding);
        let [first, last] = tails.map(|tail| tail.edge.to_f64());
        if needed.bits <= CHEAP_BITS && from <= last && to >= first && !drift::applies(self, last, needed.bits) {
            (from, to) = (from.min(first), to.max(last));
        }
        Window { from, to, reach: to, bits: needed.bits }
    }
}

/// Whether two neighbouring points do. A new trajectory costs about as much as `2·bits` of `ζ`.
fn share_a_trajectory(points: [f64; 2], bits: f64) -> bool {
    let ([lower, upper], widest) = (points.map(zeta), WIDEST_WINDOW.max(bits));
    upper - lower <= 2.0 * bits && (lower / widest).floor() == (upper / widest).floor()
}
