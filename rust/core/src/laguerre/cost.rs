//! Estimates of the memory and the work. They are fitted to runs, and no ball rests on them.

use super::sizes::Sizes;
use crate::ball::{ball_bytes, product_cost};
use crate::pack::{LANES, pack_bytes, pack_cost};

impl Sizes {
    /// The precision in the middle of what is left of the matrix after this many steps.
    fn precision_after(&self, steps: usize) -> u32 {
        let middle = steps + self.indices / 2;
        self.precision_at(middle, middle)
    }

    /// The coefficients `s_m` that are needed past the last index.
    fn terms_ahead(&self) -> f64 {
        f64::from(self.series_precision()) / self.least_gain
    }

    /// An estimate of the bytes that the work takes.
    pub fn memory(&self) -> f64 {
        let (size, nodes) = (self.indices as f64, self.nodes as f64);
        let packs = (size * size / 2.0 + size * nodes / 2.0) / LANES as f64;
        let series = 15.0 * size + self.terms_ahead();
        packs * pack_bytes(self.precision_after(0))
            + nodes * nodes / 2.0 * ball_bytes(self.precision)
            + series * ball_bytes(2 * self.series_precision())
    }

    /// An estimate of the machine operations.
    pub fn work(&self) -> f64 {
        let (size, nodes) = (self.indices as f64, self.nodes as f64);
        let series = (20.0 * size + 10.0 * self.terms_ahead()) * product_cost(self.series_precision());
        let entries = 2.0 * size * size * product_cost(self.entry_precision());
        let step = |done: usize| {
            let live = size - 2.0 * done as f64;
            let terms = (done as f64).min(nodes / 2.0);
            let (of_packs, of_balls) = if self.decay > 0.0 {
                (2.0 * live * (live + terms), 30.0 * live + terms * nodes / 2.0)
            } else {
                (0.25 * live * live, 20.0 * live)
            };
            of_packs / LANES as f64 * pack_cost(self.precision_after(done)) + of_balls * product_cost(self.precision)
        };
        series + entries + (0..self.steps).map(step).sum::<f64>()
    }
}
