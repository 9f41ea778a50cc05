//! Where the count lies, and how its tails fall. The constants are fitted to exact laws, and no ball rests on them.

use std::f64::consts::LOG2_E;

use rug::Rational;

use crate::search::least_within;
use crate::{Process, Rates, poisson};

/// A count that the method does not reach.
const FAR: i64 = 1 << 30;

/// A float whose products with a few others stay in range.
fn clamped(value: Rational) -> f64 {
    value.to_f64().clamp(1e-60, 1e60)
}

/// About `−log₂` of the probability that a Poisson variable lies this far above its mean.
fn excess_bits(excess: f64, mean: f64) -> f64 {
    let is_gaussian = excess < mean / 1000.0;
    if is_gaussian { LOG2_E * excess.powi(2) / (2.0 * mean) } else { poisson::tail_bits(mean.ln(), mean + excess) }
}

pub(super) struct Shape {
    t: f64,
    q: f64,
    /// The mean number of attempts to enter.
    entries: f64,
    /// The boundary's density is `1/(1 + a)`.
    a: f64,
    mean: f64,
    variance: f64,
}

impl Shape {
    pub fn of(process: &Process) -> Shape {
        let Rates { alpha, q, gamma } = &process.rates;
        let [t, drift, ratio, entries] =
            [process.t.clone(), 1u32 - q.clone(), gamma.clone() / alpha, alpha.clone() * &process.t].map(clamped);
        let total = drift / clamped(alpha.clone()) - 1.0 + ratio;
        let a = (total + (total * total + 4.0 * ratio).sqrt()) / 2.0;
        let density = (1.0 / (1.0 + a)).min(0.5);
        let (current, kpz_scale) = (density * (1.0 - density) * drift * t, (drift * t / 16.0).cbrt());
        // Beside the current, particles diffuse in at first, and a shift on the KPZ scale takes over later.
        let surplus = (0.8 * t.sqrt()).min(1.1 * (t / drift).cbrt()) / (1.0 + a).powf(1.6);
        let of_kpz = 2.0 * density * (1.05 + 0.55 * a.min(1.0)) * kpz_scale.powi(2);
        let variance = current * (1.0 - 2.0 * density) + of_kpz + surplus / 6.0;
        Shape { t, q: q.to_f64(), entries, a, mean: (current + surplus).min(entries), variance: variance.min(entries) }
    }

    /// About `−log₂` of the probability of this count or more.
    fn bits_above(&self, count: f64) -> f64 {
        let (excess, crowding) = ((count - self.mean).max(0.0), (2.0 / (1.0 + self.a)).min(1.0));
        // A sparse count is a Poisson variable, and a crowded one is closer to a Gaussian.
        let variance = self.variance + 0.35 * crowding;
        let width = variance / (1.0 - crowding).max(1e-3).powi(2);
        let free = excess_bits(excess, width) * width / variance;
        // In a crowd the k-th extra particle must run k sites ahead of its time. Simpson's rule sums that cost.
        let pushing =
            excess / 6.0 * (4.0 * excess_bits(excess / 2.0, self.t / 4.0) + excess_bits(excess, self.t / 4.0));
        (free + 0.6 * crowding.powf(1.5) * pushing).max(poisson::tail_bits(self.entries.ln(), count))
    }

    /// About `−log₂` of the probability of this count or less. The power 3/2 is that of Tracy and Widom's tails.
    fn bits_below(&self, count: f64) -> f64 {
        let share = (1.0 - count / self.mean).max(0.0);
        self.mean * (1.0 + 2.6 / (1.0 + self.a).powf(1.4)) * share.powf(1.5) * (1.0 + share.powi(4) / 2.0)
    }

    /// A count past which the mass is about `2^(−bits)`.
    pub fn last(&self, bits: f64) -> i64 {
        // The tail is wider than `bits_above` says as q nears 1, where a few more counts cost little.
        least_within(0..FAR, |count| self.bits_above(count as f64) >= bits * (1.0 + 2.0 * self.q.powi(3)))
    }
}

/// About `−log₂ P(low ≤ N ≤ high)`.
pub(super) fn rarity(process: &Process, low: Option<i64>, high: Option<i64>) -> f64 {
    let shape = Shape::of(process);
    low.map_or(0.0, |low| shape.bits_above(low as f64)).max(high.map_or(0.0, |high| shape.bits_below(high as f64)))
}
