//! Guesses at the steps and the bits that a walk needs. No bound rests on them.
//!
//! Up to `n = t/4` Schur's parameters are exponentially small, and a saddle point gives their size. Past it they tend
//! to 1, with `1 − g_n² ≈ (t/4n)²`.

use std::f64::consts::LOG2_E;
use std::ops::Range;

use rug::Rational;

use super::finite::Shape;
use super::schedule::{Schedule, rates};
use crate::precision::Effort;
use crate::rough::{ln, log2};
use crate::search::{least, least_within};
use crate::{Job, Process, Result, Start};

/// For the powers of `t` that the exponents of large deviations leave out.
const PREFACTOR_BITS: f64 = 8.0;

/// A step or a level, and the bits that are to be left there beyond those of the effort.
pub(super) type Target = (usize, f64);

fn bits_below_one(value: &Rational) -> f64 {
    (-log2(value)).max(0.0)
}

/// One rate of Szegő's recurrence. Below, `z` is the one of `c = (1 − rate)/rate` and `1/c` that lies in the unit disc.
struct Rate {
    value: Rational,
    /// Whether it is below ½, so that it limits the current.
    is_slow: bool,
    /// The step from which on one solution decays: `t|z|/(1 + |z|)²`.
    turn: usize,
    /// `−log₂|z|`.
    damping_bits: f64,
    /// `−log₂ S(|z|)`.
    start_bits: f64,
}

impl Rate {
    fn new(value: Rational, t: &Rational) -> Self {
        let c = ((1u32 - value.clone()) / &value).abs();
        let z = if c > 1 { c.recip() } else { c };
        let above = z.clone() + 1u32;
        Rate {
            is_slow: value < 0.5,
            turn: (t.clone() * &z / above.clone().square()).to_f64() as usize,
            damping_bits: -log2(&z),
            start_bits: (t.clone() / 2u32 * (1u32 - z) / above).to_f64() * LOG2_E,
            value,
        }
    }

    /// `−log₂(|z|ⁿ/S(|z|))`.
    fn bits_damped(&self, n: usize) -> f64 {
        n as f64 * self.damping_bits - self.start_bits
    }
}

/// The sizes for one process.
pub(super) struct Sizes {
    pub process: Process,
    t: f64,
    ln_t: f64,
    rates: Vec<Rate>,
}

impl Sizes {
    /// For the rate and the time of this process, and another start.
    pub fn new(Process { rates: own, t, .. }: &Process, start: Start) -> Self {
        let process = Process { rates: own.clone(), t: t.clone(), start };
        let rates = rates(&process).into_iter().map(|rate| Rate::new(rate, t)).collect();
        Sizes { process, t: t.to_f64(), ln_t: ln(t), rates }
    }

    fn is_flat(&self) -> bool {
        matches!(self.process.start, Start::Periodic { .. })
    }

    /// `ln(4n/t)`, or 0 up to `n = t/4`.
    fn overshoot(&self, n: usize) -> f64 {
        if n == 0 { 0.0 } else { ((4.0 * n as f64).ln() - self.ln_t).max(0.0) }
    }

    /// `−log₂ g_n`.
    fn schur_bits(&self, n: usize) -> f64 {
        let (n, ratio) = (n as f64, 4.0 * n as f64 / self.t.max(f64::MIN_POSITIVE));
        if ratio >= 1.0 {
            return 0.0;
        }
        let root = (1.0 - ratio).sqrt();
        (self.t / 2.0 * root + if n > 0.0 { n * (ratio / (1.0 + root).powi(2)).ln() } else { 0.0 }) * LOG2_E
    }

    /// The bits that the decaying solution has lost by step `n`, if it is only run upwards.
    fn upward_loss(&self, rate: &Rate, n: usize) -> f64 {
        if rate.value == 1 || n <= rate.turn { 0.0 } else { (rate.bits_damped(n) + self.schur_bits(n)).max(0.0) }
    }

    /// `−log₂ P(N ≥ n)`, from the large deviations.
    pub fn right_tail_bits(&self, n: usize) -> f64 {
        let slow: f64 = self.rates.iter().filter(|rate| rate.is_slow).map(|rate| self.upward_loss(rate, n)).sum();
        let (overshoot, n, t) = (self.overshoot(n), n as f64, self.t);
        let jammed =
            if overshoot > 0.0 { (n * n * (overshoot - 1.5) + n * t / 2.0 - t * t / 32.0) * LOG2_E } else { 0.0 };
        slow + (if self.is_flat() { jammed } else { jammed / 2.0 }).max(0.0)
    }

    /// `−log₂ P(N < n)`, which is about that of `g_n u_n`.
    pub fn left_tail_bits(&self, n: usize) -> f64 {
        let schur = self.schur_bits(n);
        let at_rate = |rate: &Rate| match (rate.is_slow, n < rate.turn) {
            (true, true) => schur + rate.bits_damped(n),
            (true, false) => 0.0,
            (false, true) if rate.value < 1 => schur - rate.bits_damped(n),
            (false, _) => 2.0 * schur,
        };
        self.rates.iter().map(at_rate).fold(f64::INFINITY, f64::min)
    }

    /// About the largest `n` for which `P(N < n)` is at most `2^(−bits)`.
    pub fn first_value(&self, bits: f64) -> usize {
        let is_too_likely = |n: i64| self.left_tail_bits(n as usize) < bits + PREFACTOR_BITS;
        least_within(1..self.t as i64 / 4 + 1, is_too_likely) as usize - 1
    }

    /// About the least `n` for which `P(N ≥ n)` is at most `2^(−bits)`.
    pub fn last_value(&self, bits: f64) -> usize {
        least(1, |n| self.right_tail_bits(n as usize) >= bits) as usize
    }

    /// The scale of the fluctuations around `t/4`, by which the large deviations may be off.
    fn width(&self) -> usize {
        self.t.cbrt() as usize + 2
    }

    /// The steps that a window may take past [`Self::last_value`].
    pub fn margin(&self) -> usize {
        let slow_widths = self.rates.iter().filter(|rate| rate.is_slow).map(|rate| rate.turn.isqrt() + 1);
        2 + slow_widths.fold(self.width(), usize::min)
    }

    /// At least about `−log₂ P(N ≥ 1)`. A flat start may first have to clear site 1.
    pub fn first_entry_bits(&self) -> f64 {
        let (t, alpha) = (&self.process.t, &self.process.rates.alpha);
        let clearing = if self.is_flat() { Some(t) } else { self.rates.get(1).map(|vacancy| &vacancy.value) };
        bits_below_one(&(t.clone() * alpha)) + clearing.map_or(0.0, bits_below_one)
    }

    /// What is lost once: in `1 − e^(−rate·t)`, and in the Bernoulli formula's quotients next to 0/0.
    fn cancelled_bits(&self) -> f64 {
        let [alpha, vacancy] = &self.rates[..] else { return self.first_entry_bits() };
        let gaps = [alpha.value.clone() - &vacancy.value, alpha.value.clone() + &vacancy.value - 1u32];
        let nearest = gaps.into_iter().filter(|gap| !gap.is_zero()).map(|gap| bits_below_one(&gap.abs()));
        self.first_entry_bits() + nearest.fold(0.0, f64::max)
    }

    /// The bits that the balls of Schur's parameters, and what is built from them, have lost by step `n`.
    fn painleve_loss(&self, n: usize) -> f64 {
        // A step past t/4 magnifies errors by about exp(2·acosh(4n/t)). The second term is the integral of that.
        let (overshoot, n) = (self.overshoot(n), n as f64);
        let root = (1.0 - (-2.0 * overshoot).exp()).sqrt();
        2.0 * (n + 2.0).log2() + 2.0 * n * (overshoot + root.ln_1p() - root) * LOG2_E
    }

    /// What it costs to have so many bits of a Schur function at step `n`. Its descent starts where so many have been
    /// damped, and until there the `g_n` go on losing theirs.
    fn descent_loss(&self, rate: &Rate, n: usize, bits: f64) -> f64 {
        let beyond = (bits.max(0.0) / rate.damping_bits).min(1e12) as usize;
        if n <= rate.turn { 0.0 } else { self.painleve_loss(n + beyond) - self.painleve_loss(n) }
    }

    /// The bits that the Pfaffian of a finite start loses at this level, on top of those that the walk has lost.
    pub fn pfaffian_loss(&self, shape: Shape, level: usize) -> f64 {
        if shape.particles == 0 {
            return 0.0;
        }
        let (m, y, n) = (shape.particles as f64, shape.farthest as f64, level + shape.particles);
        let slow_bits = if self.rates[0].is_slow { self.rates[0].damping_bits } else { 0.0 };
        // The probability cancels from terms of size 1. The rest is fitted to rates from 1e-6 to 50, and times from 0.01 on.
        let cancelled = self.right_tail_bits(n) + 0.8 * (m * y * self.right_tail_bits(level)).sqrt();
        cancelled + 24.0 + (5.0 + slow_bits / 2.0) * m + 2.3 * y
    }

    /// The steps that give the Schur functions from `first` to `last`.
    fn descent(&self, rate: &Rate, first: usize, last: usize, precision: f64) -> Option<Range<usize>> {
        if rate.value == 1 || rate.value == 0.5 || last <= rate.turn {
            return None;
        }
        // Before they are needed, the g_n may be so small that it hardly matters what they multiply. But where the
        // start is stationary, K_n is a sum over all steps.
        let is_stationary = self.process.bernoulli() == Some(&self.process.rates.alpha);
        let floor = if rate.is_slow || is_stationary { f64::INFINITY } else { self.left_tail_bits(first) + precision };
        let start = least(rate.turn as i64, |n| self.schur_bits(n as usize) <= floor) as usize;
        // The bound |f| ≤ 1 must be damped to below the last g_n. Far past t/4 the g_n have no digits anyway.
        let damped = last as f64 + (self.schur_bits(last) + precision) / rate.damping_bits.max(1e-9);
        let blurred = (last as f64).max(self.t / 4.0) + self.width() as f64 * precision.powf(2.0 / 3.0) + precision;
        Some(if start > last { 0..0 } else { start..damped.min(blurred) as usize + 3 })
    }

    /// The cheapest way through the steps `first..=last` that meets the targets.
    ///
    /// A decaying solution can be run upwards with more bits, or downwards with more steps.
    pub fn schedule(
        &self,
        first: usize,
        last: usize,
        targets: &[Target],
        effort: Effort,
        job: &Job,
    ) -> Result<Schedule> {
        let cancelled = self.cancelled_bits();
        let working = |of_decay: &dyn Fn(usize, f64) -> f64| {
            let losses = targets.iter().map(|&(n, bits)| bits + cancelled + self.painleve_loss(n) + of_decay(n, bits));
            effort.working(losses.fold(f64::NEG_INFINITY, f64::max), job)
        };
        let least_precision = f64::from(working(&|_, _| 0.0)?);
        // Bit k of a choice says that the k-th rate descends.
        let option = |choice: usize| {
            let steps = |k: usize| self.descent(self.rates.get(k)?, first, last, least_precision);
            let descents = [0, 1].map(|k| steps(k).filter(|_| choice >> k & 1 == 1));
            let precision = working(&|n, bits| {
                let losses = self.rates.iter().zip(&descents).map(|(rate, descent)| match descent {
                    Some(_) => self.descent_loss(rate, n, f64::from(effort.bits) + bits),
                    None => self.upward_loss(rate, n),
                });
                losses.sum()
            })?;
            let descents = descents.map(Option::unwrap_or_default);
            Ok(Schedule { process: self.process.clone(), is_for_pfaffians: false, last, precision, descents })
        };
        let cost = |option: &Result<Schedule>| option.as_ref().map_or(f64::INFINITY, Schedule::operations);
        // If all are past the limit on digits, the refusal is that of the one that descends most.
        let options = (0..1 << self.rates.len()).rev().map(option);
        options.min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("there is a rate")
    }
}
