//! The direction in which the sequences of an entry rate are run, and how far. Each way gives true balls; these
//! guesses look for one that loses few bits.

use std::f64::consts::LN_2;

use rug::Rational;

use super::saddles::{Pole, Saddles};
use crate::ball::Mag;
use crate::search::least_within;

/// A recurrence that loses no more than this, in natural units, is run upwards alone.
const TOLERATED_LOSS: f64 = 32.0;

/// How the sums of one entry rate are found. The density of a Bernoulli start counts as such a rate.
#[derive(Debug)]
pub(super) struct Entry {
    pub rate: Rational,
    /// `(1 − rate)/rate`.
    pub c: Rational,
    /// At least `‖κ‖`.
    pub norm: Mag,
    /// The index from which `κ` and `E` run downwards, if they do.
    pub back: Option<i64>,
    pub runs_upwards: bool,
    /// Whether `E₀` is needed, to run `E` upwards.
    pub needs_first_sum: bool,
    /// Whether it is found as the whole sum less the head.
    pub sums_the_head: bool,
    /// Whether the head's `τ` are summed against `κ`.
    pub is_further_row: bool,
    /// The last index that it needs.
    pub horizon: i64,
}

/// What the horizons depend on.
pub(super) struct Horizons {
    pub saddles: Saddles,
    pub first: i64,
    pub last: i64,
    pub precision: f64,
}

impl Horizons {
    /// The index past the window at which a remainder is negligible, if that is near enough. The remainder falls as
    /// the `power` of the weights grows, and grows by `|c|` a step.
    fn horizon(&self, power: f64, ln_c: f64, ln_norm: f64) -> Option<i64> {
        let Horizons { saddles: Saddles { t, s }, last, .. } = *self;
        let depth = self.saddles.tau(last).abs() * if s < t { 1.0 } else { 2.0 };
        // By Stirling, ln w_m is this up to a constant.
        let ln_weight = |m: f64| (m + s - 0.5) * (m + s).ln() - (m + 0.5) * (m + 1.0).ln();
        let gain =
            |extra: i64| power * (ln_weight((last + extra) as f64) - ln_weight(last as f64)) - extra as f64 * ln_c;
        let is_enough = |extra: i64| gain(extra) > self.precision * LN_2 + depth + ln_norm.max(0.0);
        let most = last + (s + 8.0 * (depth + self.precision)) as i64;
        let extra = std::iter::successors(Some(1), |extra| Some(extra * 2))
            .take_while(|&extra| extra < 2 * most)
            .find(|&extra| is_enough(extra))?;
        Some(last + least_within(extra / 2 + 1..extra, is_enough))
    }

    /// Where the sum `E₀` may be cut, if summing it as it stands is better than taking the head from the whole sum.
    fn tail(&self, pole: Pole, ln_norm: f64, is_kappa_stable: bool, head_loss: f64) -> Option<i64> {
        let Horizons { saddles, first, last, .. } = *self;
        let is_geometric = 2.0 * pole.ln_c > self.ln_weight_ratio();
        let tail = self.horizon(1.0, 0.0, if is_geometric { saddles.mode(pole, last) } else { ln_norm })?;
        // The errors of a κ that runs upwards alone grow by 1/|c| a step, so ψ must fall by more.
        let growth = saddles.psi(last).1.max(saddles.psi(tail).1);
        let head_steps = first + if pole.ln_c.is_finite() { saddles.s as i64 } else { 0 };
        let is_cheaper = tail - last < head_steps || head_loss > TOLERATED_LOSS;
        (is_cheaper && (is_kappa_stable || pole.ln_c >= growth)).then_some(tail)
    }

    /// `ln(w_m/w_(m+1))` at the end of the window.
    fn ln_weight_ratio(&self) -> f64 {
        ((self.last + 1) as f64 / (self.last as f64 + self.saddles.s)).ln()
    }

    /// The entry of a rate, and about the natural logarithm of what it loses.
    pub fn entry(&self, rate: Rational, norm: Mag, needs_sums: bool, is_further_row: bool) -> (Entry, f64) {
        let Horizons { saddles, first, last, .. } = *self;
        let (c, pole, ln_norm) = (rate.clone().recip() - 1u32, Pole::of(&rate), norm.log2() * LN_2);
        let (ln_c, is_unit, edge) = (pole.ln_c, c.is_zero(), (saddles.edge() as i64).clamp(first, last));
        let upward_loss =
            if is_unit { 0.0 } else { saddles.upward_loss(ln_c, edge).max(saddles.upward_loss(ln_c, last)) };
        let back = (needs_sums && upward_loss > TOLERATED_LOSS).then(|| self.horizon(0.5, ln_c, ln_norm)).flatten();
        // Where the weights outgrow 1/|c|, the way down alone loses many bits of E.
        let needs_first_sum = needs_sums && (back.is_none() || 2.0 * ln_c >= self.ln_weight_ratio());
        // The head's terms cancel from the index on at which they are largest.
        let past_the_peak = if ln_c > 0.0 { saddles.upward_loss(-ln_c, first) } else { 0.0 };
        let head_loss = (2.0 * saddles.upward_loss(0.0, first)).max(past_the_peak);
        let with_kappa = if first > 0 { head_loss + upward_loss } else { 0.0 };
        let tail = needs_first_sum.then(|| self.tail(pole, ln_norm, is_unit || back.is_some(), with_kappa)).flatten();
        let sums_the_head = needs_first_sum && tail.is_none();
        // For α > 1 nothing geometric is left in κ, so the way down cancels where ψ grows by more than 1/|c|.
        let is_down_enough = back.is_some() && !(rate > 1 && saddles.psi(first).1 + ln_c > 0.0);
        let runs_upwards = is_further_row || sums_the_head || (needs_sums && !is_unit && !is_down_enough);
        let loss =
            if needs_sums && back.is_none() { upward_loss } else { 0.0 } + if sums_the_head { head_loss } else { 0.0 };
        let horizon = back.max(tail).unwrap_or(0).max(last) + 1;
        (Entry { rate, c, norm, back, runs_upwards, needs_first_sum, sums_the_head, is_further_row, horizon }, loss)
    }
}
