//! From the probabilities `P(N ≥ K)` at consecutive levels `K` to a window of the law.

use super::share::Share;
use crate::ball::Mag;
use crate::ball::number::RealBall;
use crate::job::Result;
use crate::law::Window;

/// The levels `first..=last`, and what a window makes of them.
pub(super) struct Span {
    pub first: usize,
    pub last: usize,
    /// The window ends sooner once the mass on its right is at most this, or has no right digit.
    pub negligible: Mag,
    /// The bits that its weights are rounded to.
    pub stored: u32,
}

impl Span {
    /// It asks for the levels in turn.
    pub fn window<N: RealBall>(&self, mut at_least: impl FnMut(usize) -> Result<Share<N>>) -> Result<Window> {
        let mut rest = at_least(self.first)?;
        let (below, mut weights) = (rest.lack.abs_upper(), Vec::with_capacity(self.last - self.first));
        for level in self.first + 1..=self.last {
            let before = std::mem::replace(&mut rest, at_least(level)?);
            weights.push((before - &rest).to_ball(self.stored));
            if rest.value.scale() < self.negligible.max(rest.value.radius()).exponent() {
                break;
            }
        }
        Ok(Window::new(self.first as i64, weights, below, rest.value.abs_upper()))
    }
}
