//! A law's values at many points: each from a tail bound, from the Airy forms, or from a shared trajectory.

use std::sync::LazyLock;

use rug::Rational;

use super::plan::{Window, from_zeta, zeta};
use super::tails::RANGE_BITS;
use super::{Law, Store, drift};
use crate::ball::{Ball, Enclosure, Mag};
use crate::job::{Job, Result};
use crate::kpz::Quantity;
use crate::kpz::moments::Tail;

/// Up to these bits a trajectory is cheap, and is solved for all of the law's mass at once.
const CHEAP_BITS: u32 = 128;
/// Points share a trajectory only between two multiples of this `ζ`, which bounds its memory.
const WIDEST_WINDOW: f64 = 2000.0;
/// Keeps a window clear of the rounding of its points to floats.
const MARGIN: f64 = 1.0 / 1024.0;

/// A point that is more uncertain than this gets no finite bound.
const WIDEST_RADIUS: f64 = 8.0;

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
        let range = LazyLock::new(|| self.bulk(RANGE_BITS));
        let is_within = |x: &Ball, [a, b]: [&Rational; 2]| !(x - a).is_negative() && !(x - b).is_positive();
        let is_in_range = |x: &Ball| is_within(x, [&left.edge, &right.edge]) || is_within(x, [&range.0, &range.1]);
        let without_trajectory = |x: &Ball| match quantity {
            Quantity::Cdf if (x - &right.edge).is_positive() => Ok(Some(right.complement(bits))),
            Quantity::Sf if (x - &left.edge).is_negative() => Ok(Some(left.complement(bits))),
            _ if !is_in_range(x) => Ok(None),
            _ if x.radius() > Mag::new(WIDEST_RADIUS, 0) => Ok(Some(Ball::around_zero(Mag::INFINITY, bits))),
            _ if drift::applies(self, x.mid().to_f64(), bits) => {
                let (low, radius) = if is_wide(x) { (&x.ends()[0], x.radius()) } else { (x, Mag::ZERO) };
                let width = Ball::from_bound(radius.shifted(1), bits);
                Ok(Some(drift::value(self, quantity, low, &width, bits, job)?.range()))
            }
            _ => Ok(None),
        };
        let mut values = job.map(points.len(), 1, |index| without_trajectory(&points[index]))?;

        let on_trajectory = (0..points.len()).filter(|&index| values[index].is_none() && is_in_range(&points[index]));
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
