//! The choice of a route, a window and a working precision. A poor choice gives a wide ball, never a wrong one.

use std::f64::consts::{LN_2, LOG2_E};
use std::ops::RangeInclusive;

use rug::Rational;

use super::bound::whole_norm;
use super::saddles::{Pole, Saddles};
use crate::ball::{Mag, ball_bytes, product_cost};
use crate::job::Limit;
use crate::precision::Effort;
use crate::search::least_within;
use crate::{Job, Process, Result, rough};

/// A recurrence that loses no more than this, in natural units, is run upwards alone.
const TOLERATED_LOSS: f64 = 32.0;

/// Whether the rows below a window may be cut off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rows {
    /// Nothing is cut, so that more precision gives any relative accuracy.
    All,
    /// The error of the cut is absolute.
    Window,
}

/// How the entry rate and the start come in. Each is valid wherever its bound is finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// The entry rate is part of the series.
    Joined,
    /// The series are those of the rate 1, and the entry rate is a further row.
    Separate,
    /// The same with no window, for a law far below the edge.
    Linear,
    /// A thin Bernoulli start, as a power series in its odds.
    Series,
    /// The same with no window.
    LinearSeries,
}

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
    horizon: i64,
}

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

/// A route, the first row of its window, and the terms of its series.
pub(super) type Choice = (Route, i64, i64);

/// What the choice of a window depends on.
struct Chooser {
    saddles: Saddles,
    alpha: Pole,
    density: Option<Pole>,
    /// `−ln` of the error to aim for, with room for the factors that the saddles do not see.
    goal: f64,
    lowest: i64,
    highest: i64,
}

impl Chooser {
    /// Whether the entry rate holds the current down at this site.
    fn is_slow(&self) -> bool {
        self.saddles.is_before_the_fan(self.alpha)
    }

    fn is_thin(&self) -> bool {
        self.density.is_some_and(|density| self.saddles.is_before_the_fan(density))
    }

    fn is_denser_than_the_entry(&self) -> bool {
        self.density.is_some_and(|density| density.ln_c < self.alpha.ln_c && self.alpha.rate < 1.0)
    }

    fn without_cut(&self) -> Choice {
        let is_separate = self.density.is_some() && (self.is_slow() || self.is_denser_than_the_entry());
        (if is_separate { Route::Separate } else { Route::Joined }, 0, 0)
    }

    /// The terms that the series of a thin start needs to fall by so much, if it converges.
    fn terms(&self, fall: f64) -> Option<i64> {
        let (Saddles { t, s }, density) = (self.saddles, self.density.filter(|_| self.is_thin())?);
        let decay = density.ln_c + if self.is_slow() { -self.alpha.ln_c } else { ((t - s) / (t + s)).ln() };
        (decay > 0.0).then(|| (fall / decay).ceil().min(1e15) as i64)
    }

    fn linear(&self, start: i64) -> Option<Choice> {
        let Chooser { saddles, alpha, goal, highest, .. } = *self;
        let is_far_below_the_edge = |n: i64| (n as f64) < saddles.edge() && saddles.mode(alpha, n) > goal;
        if !self.is_slow() || highest as f64 >= saddles.edge() {
            return None;
        }
        let Some(density) = self.density else {
            return is_far_below_the_edge(highest).then_some((Route::Linear, highest, 0));
        };
        if let Some(terms) = self.terms(goal).filter(|&terms| terms < highest && is_far_below_the_edge(highest + terms))
        {
            return Some((Route::LinearSeries, highest + terms, terms));
        }
        let gain = |n: i64| match (saddles.mode(alpha, n), saddles.mode(density, n)) {
            (own, start) if density.ln_c > alpha.ln_c => 2.0 * start - own,
            (own, start) => own + if self.is_thin() { start.min(0.0) } else { start },
        };
        (gain(start).min(gain(highest)) > goal && saddles.centre(alpha) < highest as f64).then_some((
            Route::Linear,
            highest,
            0,
        ))
    }

    /// The route that reaches the goal with a window from this row on, if one does.
    fn window_from(&self, first: i64) -> Option<Choice> {
        let Chooser { saddles, alpha, highest, .. } = *self;
        let (tau, last_tau) = (saddles.tau(first), saddles.tau(highest));
        let kappa = if self.is_slow() { saddles.mode(alpha, first).max(0.0) } else { 0.0 };
        let holes = ((highest - first) as f64 + 2.0 * saddles.t.cbrt()).min(1.0 + highest as f64 / saddles.s);
        let goal = self.goal + if last_tau > -1.0 { (1.5 * holes).sqrt() } else { 0.0 };
        let route = if self.is_slow() || self.is_denser_than_the_entry() { Route::Separate } else { Route::Joined };
        let is_enough =
            |epsilon: f64, size: f64, gain: f64| epsilon + (kappa + epsilon.max(size)).max(0.0) + goal < gain;
        let Some(density) = self.density else { return is_enough(tau, last_tau, 0.0).then_some((route, first, 0)) };
        let mode = saddles.mode(density, first);
        let epsilon = if self.is_thin() && first as f64 > saddles.centre(density) { -mode } else { tau };
        let row = if self.is_thin() { mode.max(0.0) } else { 0.0 };
        if is_enough(epsilon, tau, mode - row) && is_enough(epsilon, last_tau, saddles.mode(density, highest) - row) {
            return Some((route, first, 0));
        }
        let swell = if self.is_slow() { (kappa - saddles.mode(alpha, highest)).max(0.0) } else { 0.0 };
        let converges = 2.0 * density.ln_c > ((first as f64 + saddles.s) / (first + 1) as f64).ln();
        let terms = self.terms(goal + swell).filter(|&terms| terms < highest - first + saddles.t.cbrt() as i64)?;
        (converges && tau + swell + goal < 0.0).then_some((Route::Series, first, terms))
    }

    fn with_cut(&self) -> Choice {
        let top = if self.is_slow() { self.saddles.centre(self.alpha) } else { self.saddles.edge() };
        let start = self.lowest.min(top as i64);
        let mut firsts = std::iter::successors(Some(start), |first| Some(first - 1 - (start - first) / 32));
        let window = || firsts.by_ref().take_while(|&first| first > 0).find_map(|first| self.window_from(first));
        self.linear(start).or_else(window).unwrap_or_else(|| self.without_cut())
    }

    /// About the bits that the elimination loses. They cancel in `Y`, where `τ` at the end of the window meets the
    /// largest terms of the sums.
    fn loss(&self, route: Route, first: i64, last: i64) -> f64 {
        let Chooser { saddles, alpha, .. } = *self;
        let Saddles { t, s } = saddles;
        if matches!(route, Route::Linear | Route::LinearSeries) {
            return 2.0 * (t + 2.0).log2();
        }
        let peak = first.max(((t - 2.0 * s) / 4.0) as i64).min(last);
        let (tau, psi) = (-saddles.levels(last)[usize::from(s < t)], saddles.psi(peak).0);
        let mut sums = 2.0 * psi;
        if self.is_slow() && route != Route::Separate {
            sums = sums.max(2.0 * saddles.pole_level(alpha, first));
        } else if self.is_slow() {
            let peak = first.max(((1.0 - alpha.rate) * (alpha.rate * t - s)) as i64);
            sums = sums.max(saddles.psi(peak).0 + saddles.pole_level(alpha, peak));
        }
        let mut lost = 2.0 * tau + sums;
        if let Some(density) = self.density.filter(|_| route != Route::Series) {
            let beside = if self.is_slow() { saddles.pole_level(alpha, first) } else { psi };
            lost = lost
                .max(tau + sums.max(saddles.pole_level(density, first) + beside) - saddles.pole_level(density, last));
        }
        // Each row past the edge loses a little more than the one before, and beyond the front they all do.
        let rows = (last as f64 - saddles.edge()).max(0.0);
        let per_row = 4.0 * (2.0 * (rows / t).sqrt()).asinh() + if s > t { 1.5 * (s * s / t).ln() } else { 0.0 };
        (lost.max(0.0) + rows * per_row + 2.0 * (t + 2.0).ln()) * LOG2_E
    }
}

/// What the horizons depend on.
struct Horizons {
    saddles: Saddles,
    first: i64,
    last: i64,
    precision: f64,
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

    /// The entry of a rate, and about the natural logarithm of what it loses.
    fn entry(&self, rate: Rational, norm: Mag, needs_sums: bool, is_further_row: bool) -> (Entry, f64) {
        let Horizons { saddles, first, last, .. } = *self;
        let (c, ln_norm) = (rate.clone().recip() - 1u32, norm.log2() * LN_2);
        let (ln_c, is_unit) = (rough::ln(&c), c.is_zero());
        let edge = (saddles.edge() as i64).clamp(first, last);
        let upward_loss =
            if is_unit { 0.0 } else { saddles.upward_loss(ln_c, edge).max(saddles.upward_loss(ln_c, last)) };
        let back = (needs_sums && upward_loss > TOLERATED_LOSS).then(|| self.horizon(0.5, ln_c, ln_norm)).flatten();
        let needs_first_sum = needs_sums && (back.is_none() || ln_c >= 0.0);
        let head_loss = (2.0 * saddles.upward_loss(0.0, first)).max(if ln_c > 0.0 {
            saddles.upward_loss(-ln_c, first)
        } else {
            0.0
        });
        let head_steps = first + if is_unit { 0 } else { saddles.s as i64 };
        let is_better = |tail: &i64| {
            tail - last < head_steps || head_loss + upward_loss * f64::from(u8::from(first > 0)) > TOLERATED_LOSS
        };
        let tail = needs_first_sum.then(|| self.horizon(1.0, 0.0, 0.0)).flatten().filter(is_better);
        let sums_the_head = needs_first_sum && tail.is_none();
        // For α > 1 nothing geometric is left in κ, so the way down cancels where ψ grows by more than 1/|c|.
        let is_down_unstable = rate > 1 && saddles.psi(first).1 + ln_c > 0.0;
        let runs_upwards =
            is_further_row || sums_the_head || (needs_sums && !is_unit && (back.is_none() || is_down_unstable));
        let loss =
            if needs_sums && back.is_none() { upward_loss } else { 0.0 } + if sums_the_head { head_loss } else { 0.0 };
        let horizon = back.max(tail).unwrap_or(0).max(last) + 1;
        (Entry { rate, c, norm, back, runs_upwards, needs_first_sum, sums_the_head, is_further_row, horizon }, loss)
    }
}

impl Plan {
    /// The plan for `P(h(site) ≥ n)` at some positive levels `n`, from the empty line or the process's Bernoulli
    /// start. With a cut the bits of the effort are absolute. `more_loss` is added to the working precision.
    pub fn new(
        process: &Process,
        site: i64,
        levels: RangeInclusive<i64>,
        rows: Rows,
        effort: Effort,
        more_loss: f64,
        job: &Job,
    ) -> Result<Plan> {
        Plan::choosing(process, site, levels, effort, more_loss, job, |chooser| match rows {
            Rows::All => chooser.without_cut(),
            Rows::Window => chooser.with_cut(),
        })
    }

    /// The plan that has this choice, however poor it is.
    #[cfg(test)]
    pub(super) fn forced(process: &Process, site: i64, levels: RangeInclusive<i64>, choice: Choice, bits: u32) -> Plan {
        let effort = crate::precision::Goal::relative(bits).first_effort();
        Plan::choosing(process, site, levels, effort, 0.0, &Job::default(), |_| choice).unwrap()
    }

    fn choosing(
        process: &Process,
        s: i64,
        levels: RangeInclusive<i64>,
        effort: Effort,
        more_loss: f64,
        job: &Job,
        choose: impl Fn(&Chooser) -> Choice,
    ) -> Result<Plan> {
        let (t, density, saddles) = (process.t.clone(), process.bernoulli(), Saddles::new(&process.t, s));
        let (lowest, highest) = (levels.start() - i64::from(density.is_some()), *levels.end());
        let bits = f64::from(effort.bits) * f64::from(effort.boost);
        let (alpha, nudge) = nudged(&process.rates.alpha, density, bits + (saddles.t + highest as f64 + 2.0).log2());
        // Two divisors vanish, at α = r and at α = 1 − r.
        let [near_stationary, near_shock] = match density {
            Some(r) => [r.clone(), 1u32 - r.clone()].map(|at| (-rough::ln(&(at / &alpha - 1u32))).max(0.0)),
            None => [0.0; 2],
        };
        let unseen =
            8.0 + if density.is_some() { 3.5 } else { 1.5 } * (saddles.t + 2.0).ln() + rough::ln(&alpha).max(0.0);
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

    /// Whether no row is cut off.
    pub fn is_exact(&self) -> bool {
        self.first == 0
    }

    /// Whether only `P(h ≥ 1)` from the empty line is wanted, which needs no sums.
    pub(super) fn is_first_level(&self) -> bool {
        self.is_exact() && self.last == 1 && self.entries.len() == 2
    }

    /// The last index of `ψ` and `κ` that is needed.
    pub(super) fn horizon(&self) -> i64 {
        self.entries.iter().map(|entry| entry.horizon).fold(0, i64::max)
    }

    /// At least `w_m/w_(m+1)`.
    pub(super) fn weight_ratio(&self, m: i64) -> Mag {
        Mag::new((m + 1) as f64, 0).over(Mag::new((m + self.s) as f64, 0))
    }

    /// About the bytes that the work takes.
    pub fn bytes(&self) -> f64 {
        let (in_window, beyond) = ((self.last - self.lowest) as f64, (self.horizon() - self.last) as f64);
        (24.0 * in_window + 6.0 * beyond) * ball_bytes(self.precision)
    }

    /// About its machine operations.
    pub fn operations(&self) -> f64 {
        let (product, sum) = (product_cost(self.precision), 40.0 + f64::from(self.precision) / 24.0);
        let starting_values = 1e5 + 8.0 * (self.s as f64 * f64::from(self.precision)).sqrt().min(self.s as f64) * sum;
        if self.is_first_level() {
            return starting_values;
        }
        let steps_of = |entry: &Entry| {
            let head = if entry.sums_the_head && !entry.c.is_zero() { 2 * self.s } else { 0 };
            head + if entry.runs_upwards { self.horizon() } else { self.horizon() - self.first }
        };
        let steps = 4 * self.horizon() + self.entries.iter().map(steps_of).sum::<i64>() / 2;
        let products_per_term = if self.route == Route::Separate { 6.0 } else { 4.0 };
        let terms = ((self.last - self.first) as f64).powi(2) / 2.0;
        starting_values + steps as f64 * (product + 3.0 * sum) + terms * products_per_term * (product / 2.0 + sum)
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
