//! How far a window must go, and what one that falls short lacks.

use super::Window;
use crate::ball::{Ball, Enclosure, LOG2_FLOOR, Mag};
use crate::precision::{Attempt, Effort, Goal, Shortfall, refine};
use crate::{Job, Result};

/// How far into its tails a window must go. A method may give more where that costs little.
///
/// On each side of the mode the mass outside is at most `2^(−depth)`, and each weight either has the bits of the
/// request or an absolute error of at most `2^(−depth)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Depths {
    /// `None` asks for the whole left tail: every weight from the least value on, each to its own bits.
    pub below: Option<u32>,
    /// The depth on the right.
    pub above: u32,
}

impl Depths {
    /// The same depth on both sides.
    pub fn both(depth: u32) -> Self {
        Depths { below: Some(depth), above: depth }
    }

    /// The larger of the depths that are numbers.
    pub fn deepest(self) -> u32 {
        self.above.max(self.below.unwrap_or(0))
    }

    /// The goal of [`refine_window`], whose first effort is what an offer should count on.
    pub(crate) fn goal(self, bits: u32) -> Goal {
        Goal::relative(bits).first_truncation(f64::from(self.deepest()) + 2.0)
    }

    /// The depths that an effort of [`refine_window`] should aim for, for a method that treats the sides apart.
    pub(crate) fn at(self, effort: Effort) -> Self {
        let further = effort.truncation.saturating_sub(self.deepest());
        Depths { below: self.below.map(|below| below + further), above: self.above + further }
    }
}

/// The window of one effort.
pub(crate) struct Draft {
    pub window: Window,
    /// About how much of each radius comes from truncation. It only tells the loop what is at fault.
    pub truncation_error: Mag,
}

impl From<Window> for Draft {
    /// For a window whose radii hold only roundings.
    fn from(window: Window) -> Self {
        Draft { window, truncation_error: Mag::ZERO }
    }
}

/// A draft, and what was asked of it.
struct Judged {
    draft: Draft,
    bits: u32,
    depths: Depths,
}

impl Judged {
    /// What a weight lacks of its bits, or of an absolute error of `2^(−depth)` if that is less.
    fn weight_shortfall(&self, weight: &Ball, depth: Option<u32>, effort: Effort) -> Shortfall {
        let absolute = Mag::pow2(depth.map_or(LOG2_FLOOR, |depth| -i64::from(depth)));
        let (radius, allowed) = (weight.radius(), weight.abs_lower().shifted(-i64::from(self.bits)).max(absolute));
        if radius <= allowed {
            return Shortfall::default();
        }
        let is_loss_known = radius < Mag::pow2(-3) && (depth.is_some() || weight.accuracy() >= 2.0);
        let missing = radius.log2() - allowed.log2();
        match (self.draft.truncation_error >= radius.shifted(-2), is_loss_known) {
            (true, true) => Shortfall { truncation: missing, ..Shortfall::default() },
            (true, false) => Shortfall { truncation: effort.truncation.into(), ..Shortfall::default() },
            (false, true) => Shortfall { bits: missing, ..Shortfall::default() },
            (false, false) => Shortfall { is_swamped: true, ..Shortfall::default() },
        }
    }
}

impl Attempt for Judged {
    fn shortfall(&self, _: Goal, effort: Effort) -> Result<Shortfall> {
        let Window { weights, below, above, .. } = &self.draft.window;
        let mode = weights.mode().unwrap_or(0);
        let of_weights = weights.0.iter().enumerate().fold(Shortfall::default(), |lack, (row, weight)| {
            let depth = if row < mode { self.depths.below } else { Some(self.depths.above) };
            lack.and(self.weight_shortfall(weight, depth, effort))
        });
        // A mass that is found as 1 less a sum is no smaller than that sum's radius, so roundings may be at fault.
        let rounding = weights.0.iter().fold(Mag::ZERO, |sum, weight| sum.plus(weight.radius()));
        let is_rounding = |mass: Mag| mass <= rounding.shifted(2) && self.draft.truncation_error < mass.shifted(-2);
        let of_mass = |mass: Mag, depth: u32| {
            let missing = mass.min(Mag::ONE).log2() + f64::from(depth);
            Shortfall { bits: if is_rounding(mass) { missing } else { 0.0 }, truncation: missing, is_swamped: false }
        };
        let of_below = self.depths.below.map(|depth| of_mass(*below, depth)).unwrap_or_default();
        Ok(of_weights.and(of_below).and(of_mass(*above, self.depths.above)))
    }
}

/// The first window of `compute` that has these bits and depths. If the whole left tail is asked for, each must start
/// at the least value.
pub(crate) fn refine_window<T: Into<Draft>>(
    bits: u32,
    depths: Depths,
    job: &Job,
    mut compute: impl FnMut(Effort) -> Result<T>,
) -> Result<Window> {
    let judged = refine(depths.goal(bits), job, |effort| Ok(Judged { draft: compute(effort)?.into(), bits, depths }))?;
    Ok(judged.draft.window)
}
