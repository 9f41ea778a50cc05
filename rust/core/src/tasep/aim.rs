//! What one attempt at the levels of some bonds aims for.

use crate::ball::Mag;
use crate::precision::Effort;
use crate::{Job, Result};

/// Bits by which a truncation goes below what the guesses ask for. They also serve sums and differences of levels.
pub(super) const SPARE_BITS: f64 = 12.0;

/// Whether the rows below a window may be cut off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rows {
    /// Nothing is cut, so that more precision gives any relative accuracy.
    All,
    /// The error of the cut is absolute.
    Window,
}

#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub rows: Rows,
    pub effort: Effort,
    /// What is below `2^(−depth)` may be left out.
    pub depth: f64,
    /// The bits that a difference of probabilities next to 1 is going to lose.
    pub left_tail: f64,
}

impl Aim {
    /// That of an effort on a probability of about `2^(−rarity)`.
    pub fn new(rows: Rows, effort: Effort, rarity: f64) -> Self {
        let depth = (f64::from(effort.bits) + SPARE_BITS + rarity) * f64::from(effort.boost);
        Aim { rows, effort, depth, left_tail: 0.0 }
    }

    /// That of an effort on a signed sum in which so many bits cancel. Its roundings too must go down to the depth.
    pub fn cancelling(effort: Effort, bits: f64, job: &Job) -> Result<Self> {
        effort.working(bits, job)?;
        let effort = Effort { bits: effort.bits + bits.ceil() as u32, ..effort };
        Ok(Aim { rows: Rows::Window, effort, depth: (effort.bits * effort.boost).into(), left_tail: 0.0 })
    }

    /// The working precision of what loses no bits.
    pub fn precision(self, job: &Job) -> Result<u32> {
        self.effort.working(0.0, job)
    }

    pub fn negligible(self) -> Mag {
        Mag::pow2(-self.depth as i64)
    }
}
