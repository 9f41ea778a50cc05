//! The cumulant generating function, with a bound of what the values outside a window add to it.

use rug::Rational;

use super::extent::End;
use super::{Extent, Window};
use crate::ball::{Ball, Enclosure, Mag};
use crate::current::Current;
use crate::field::Field;
use crate::precision::{Effort, Estimate};
use crate::search::{NEVER, least, least_within};
use crate::{Error, Job, Result, poisson};

/// That of the logarithms of bounds.
const BOUND_PRECISION: u32 = 128;

fn too_far() -> Error {
    Error::OutOfReach("this cgf rests on values too far into the tail to reach; ask for an s nearer to 0".into())
}

impl Extent {
    /// A value on the side where `e^(s·X)` grows, past which `E e^(s·X)` has at most `e^target` left.
    fn farthest(&self, s: &Ball, target: &Ball) -> Result<i64> {
        let (end, direction) = if s.is_positive() { (&self.upper, 1) } else { (&self.lower, -1) };
        let (offset, mean) = match end {
            End::At(value) => return Ok(*value),
            End::Poisson { offset, mean } => (*offset, mean),
        };
        // A condition multiplies probabilities by at most 2^rarity, which is less than e^rarity.
        let (rate, target) = (s * direction, target - s * offset - self.rarity.ceil() as i64);
        let is_negligible = |tail: Option<Ball>| tail.is_some_and(|tail| (&target - tail).is_positive());
        let by_entries = least(1, |count| is_negligible(poisson::ln_tilted_tail(mean, &rate, count)));
        let by_current = self.of_current.as_ref().map_or(NEVER, |process| {
            let (current, tilt) = (&Current::both(process)[usize::from(direction < 0)], rate.mid().to_f64().next_up());
            // For x ≥ rate, E[e^(rate·Y); Y ≥ count] is at most e^(rate·count)·E e^(x·(Y − count)).
            least_within(1..by_entries, |count| {
                is_negligible(Some(current.chernoff(count, tilt, |_| 0.0).1 + &rate * count))
            })
        });
        let steps = by_entries.min(by_current);
        if steps < NEVER { Ok(offset + direction * steps) } else { Err(too_far()) }
    }
}

impl Window {
    /// `ln E e^(s·X)` for `s ≠ 0`, of the whole law that has this window and this extent. What it neglects shrinks
    /// with the window's depth on the side of the sign of `s`.
    ///
    /// # Errors
    /// If no window could be deep enough, the work is past the job's limits, or the job is cancelled.
    pub fn cgf(&self, extent: &Extent, s: &Rational, effort: Effort, job: &Job) -> Result<Estimate> {
        let precision = effort.working(0.0, job)?.max(self.weights.0.first().map_or(0, Ball::precision));
        let (first, last) = (self.first, self.values().end - 1);
        let (heavy_end, heavy_mass, light_end, light_mass) =
            if *s > 0 { (last, self.above, first, self.below) } else { (first, self.below, last, self.above) };
        // The series runs away from the end where e^(s·X) is largest, so that nothing overflows.
        let series = self.weights.series(&poisson::decay(&s.clone().abs(), precision), *s > 0, job)?;
        let s = &Ball::from_rational(s, precision + 64);
        // Weights that have only an absolute error may carry the sum. Its upper end then shows whether there is hope.
        let is_hidden = !series.is_positive();
        let series = if is_hidden { Ball::from_bound(series.abs_upper(), precision) } else { series };
        let value = series.ln() + s * heavy_end;
        // The values outside are measured against the window's sum: ln(1 + x) ≤ x.
        let share = |mass: Mag, at: i64| mass.times((s * at - &value).exp_upper());
        let mut neglected = if light_mass.is_zero() { Mag::ZERO } else { share(light_mass, light_end) };
        if !heavy_mass.is_zero() {
            let far_bits = i64::from(effort.bits) + 8 + (-value.abs_upper().exponent()).clamp(0, 1 << 30);
            let target = &value - Ball::from_int(2, BOUND_PRECISION).ln() * far_bits;
            neglected = neglected.plus(share(heavy_mass, extent.farthest(s, &target)?)).plus(Mag::pow2(-far_bits));
        }
        if neglected.exponent() > 1 << 28 {
            return Err(too_far());
        }
        if is_hidden {
            // The value is at most this one, and by Jensen's inequality at least s times the mean.
            let least = s * self.cumulants(extent, 1, job)?.swap_remove(0);
            let span = least.abs_upper().max(value.abs_upper().plus(neglected));
            return Ok(Estimate::within(vec![Ball::zero()], span));
        }
        // While the truncation is the larger error it may also be behind the radius, so it alone is put to the loop.
        if neglected > value.radius() {
            let radius = Ball::from_bound(value.radius(), 0);
            return Ok(Estimate::new(vec![value.midpoint() - &radius], neglected.plus(radius.abs_upper().shifted(1))));
        }
        Ok(Estimate::new(vec![value], neglected))
    }
}
