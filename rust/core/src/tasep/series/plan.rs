//! The plan for one site: its route, its window and its working precision. A poor plan gives a wide ball, never a wrong one.

use std::f64::consts::{LN_2, LOG2_E};
use std::ops::RangeInclusive;

use rug::Rational;

use super::bound::whole_norm;
use super::choice::{Choice, Chooser, Route};
use super::entry::{Entry, Horizons};
use super::saddles::{Pole, Saddles};
use crate::ball::{Mag, ball_bytes, product_cost};
use crate::job::Limit;
use crate::pack::{LANES, pack_bytes, pack_cost};
use crate::precision::Effort;
use crate::{Job, Process, Result, rough};

/// The Pfaffians of `lowest..=highest` rows at the site `s`, from the window of the rows `first..last`.
#[derive(Debug)]
pub(in crate::tasep) struct Plan {
    pub(super) t: Rational,
    pub(super) s: i64,
    /// The rate 1, the entry rate, and the density of a Bernoulli start.
    pub(super) entries: Vec<Entry>,
    /// The entry rate here is `1 + 2^(−nudge)` times the true one, which would have made a divisor 0.
    pub(super) nudge: Option<u32>,
    pub(super) route: Route,
    pub(super) lowest: i64,
    pub(super) first: i64,
    pub(super) highest: i64,
    pub(super) last: i64,
    /// The damping of the head's weights.
    pub(super) theta: Mag,
    pub(super) precision: u32,
}

impl Plan {
    /// The plan for `P(h(s) ≥ n)` at some positive levels `n`, from the empty line or the process's Bernoulli
    /// start. With a cut the bits of the effort are absolute. `more_loss` is added to the working precision.
    pub fn new(
        process: &Process,
        s: i64,
        levels: RangeInclusive<i64>,
        choose: impl Fn(&Chooser) -> Choice,
        effort: Effort,
        more_loss: f64,
        job: &Job,
    ) -> Result<Plan> {
        let (t, density, saddles) = (process.t.clone(), process.bernoulli(), Saddles::new(&process.t, s));
        let (lowest, highest) = (levels.start() - i64::from(density.is_some()), *levels.end());
        let bits = f64::from(effort.bits) * f64::from(effort.boost);
        let steps = saddles.t + highest as f64 + 2.0;
        let (alpha, nudge) = nudged(&process.rates.alpha, density, bits + more_loss + steps.log2());
        // Two divisors vanish, at α = r and at α = 1 − r.
        let [near_stationary, near_shock] = match density {
            Some(r) => [r.clone(), 1u32 - r.clone()].map(|at| (-rough::ln(&(at / &alpha - 1u32))).max(0.0)),
            None => [0.0; 2],
        };
        let unseen =
            5.0 + if density.is_some() { 3.5 } else { 1.5 } * (saddles.t + 2.0).ln() + rough::ln(&alpha).max(0.0);
        let goal = bits * LN_2 + unseen + near_stationary;
        let chooser =
            Chooser { saddles, alpha: Pole::of(&alpha), density: density.map(Pole::of), goal, lowest, highest };
        let (route, first, terms) = choose(&chooser);
        let (last, is_linear) = (highest + terms, matches!(route, Route::Linear | Route::LinearSeries));
        job.check_limit(Limit::Particles, (last - first) as f64, "the number of particles that matter")?;

        let loss = more_loss + chooser.loss(route, first, last) + (near_stationary + near_shock) * LOG2_E;
        let horizons = Horizons { saddles, first, last, precision: effort.working(loss, job)?.into() };
        let needs_sums = !is_linear || (route == Route::Linear && density.is_some());
        let is_further_row = is_linear || route == Route::Separate;
        let entry = |rate: &Rational, needs_sums, is_further_row| {
            horizons.entry(rate.clone(), whole_norm(rate, &t, s), needs_sums, is_further_row)
        };
        let mut entries =
            vec![entry(&1.into(), needs_sums, false), entry(&alpha, needs_sums && alpha != 1, is_further_row)];
        let is_series = matches!(route, Route::Series | Route::LinearSeries);
        entries.extend(density.map(|density| entry(density, !is_series, is_further_row && !is_series)));
        let (entries, losses): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
        let precision = effort.working(loss + losses.into_iter().fold(0.0, f64::max) * LOG2_E, job)?;

        let damped = &entries[1..if is_series { 2 } else { entries.len() }];
        let log2_c = damped.iter().map(|entry| rough::log2(&entry.c)).fold(f64::NEG_INFINITY, f64::max);
        let log2_phi = (log2_c + ((first + 1) as f64 / (first + s) as f64).log2() / 2.0).max(0.0);
        let theta = Mag::new((1.0 - 0.25 / (1.0 + saddles.t.cbrt())) * (-log2_phi.fract()).exp2(), -(log2_phi as i64));
        let lowest = if is_linear { lowest } else { first };
        Ok(Plan { t, s, entries, nudge, route, lowest, first, highest, last, theta, precision })
    }

    /// Whether only `P(h ≥ 1)` from the empty line is wanted, which needs no sums.
    pub(super) fn is_first_level(&self) -> bool {
        self.first == 0 && self.last == 1 && self.entries.len() == 2
    }

    /// The last index of `ψ` and `κ` that is needed.
    pub(super) fn horizon(&self) -> i64 {
        self.entries.iter().map(|entry| entry.horizon).fold(0, i64::max)
    }

    /// At least `w_m/w_(m+1)`.
    pub(super) fn weight_ratio(&self, m: i64) -> Mag {
        Mag::new((m + 1) as f64, 0) / Mag::new((m + self.s) as f64, 0)
    }

    /// Its machine operations, unless they or its bytes are past the job's limits.
    pub fn admit(&self, job: &Job) -> Result<f64> {
        let balls = 24 * (self.last - self.lowest) + 6 * (self.horizon() - self.last);
        let packs = 5 * (self.last - self.first);
        let bytes = balls as f64 * ball_bytes(self.precision) + packs as f64 * pack_bytes(self.precision);
        Ok(job.admit(bytes, self.operations()).map(|()| self.operations())?)
    }

    /// About its machine operations.
    pub fn operations(&self) -> f64 {
        let (product, sum) = (product_cost(self.precision), 40.0 + f64::from(self.precision) / 24.0);
        let starting_values = 1e5 + 8.0 * (self.s as f64 * f64::from(self.precision)).sqrt().min(self.s as f64) * sum;
        if self.is_first_level() {
            return starting_values;
        }
        let steps_of = |entry: &Entry| {
            let head = if entry.sums_the_head && !entry.c.is_zero() { 6 * self.s } else { 0 };
            head + if entry.runs_upwards { self.horizon() } else { entry.horizon - self.first }
        };
        let steps = 4 * self.horizon() + self.entries.iter().map(steps_of).sum::<i64>() / 2;
        // The radii grow along the elimination, and the midpoints shrink with them.
        let (rows, mean_precision) = ((self.last - self.first) as f64, self.precision.min(200 + self.precision / 2));
        let per_term = if self.route == Route::Separate { 7.0 } else { 4.0 } * pack_cost(mean_precision) / LANES as f64;
        starting_values + (steps as f64 + 40.0 * rows) * (product + 3.0 * sum) + rows * rows / 2.0 * per_term
    }
}

/// The entry rate itself, or for `α = r` and `α = 1 − r` one that is larger by a share of about `2^(−bits)`.
fn nudged(alpha: &Rational, density: Option<&Rational>, bits: f64) -> (Rational, Option<u32>) {
    let is_singular = |rate: &Rational| density.is_some_and(|r| rate == r || *rate == 1u32 - r.clone());
    if !is_singular(alpha) {
        return (alpha.clone(), None);
    }
    let larger = |bits: u32| (alpha + (alpha.clone() >> bits), Some(bits));
    (bits as u32 + 4..).map(larger).find(|(rate, _)| !is_singular(rate)).expect("only two rates are singular")
}
