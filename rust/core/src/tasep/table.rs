//! Values of `p_i(x) = Σ_n [zⁿ] (1−z)^(−i) (1−az)^(−1) · π(x+n)`, for the Poisson weights `π` of mean `t`.
//!
//! One sweep down the sites gives all indices by additions: `p_0(x) = π(x) + a·p_0(x+1)` and
//! `p_i(x) = p_i(x+1) + p_(i−1)(x)`. It starts at a site `X ≥ 2t·max(1, a)`, where `π(X+n) ≤ π(X)·zⁿ` with
//! `z ≤ ½` and `az ≤ ½`, so that `|p_i(X)| ≤ 2^(i+1)·π(X)`. That bound is the first radius: no tail is dropped.
//!
//! For `a < 0` it holds with no condition on `a`, because `e^t p_0(x) = ∫₀^t e^(a(t−u)) u^(x−1)/(x−1)! du` lies between
//! 0 and `e^t π(x)`. Below the site `|a|·t` the step for `p_0` would cancel, so there it runs upwards from
//! `p_0(0) = e^(t(a−1))`.

use std::ops::Index;

use rug::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Row;
use crate::ball::{Ball, Enclosure, Mag, ball_bytes};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::search::least;
use crate::{poisson, rough};

/// Wanted sites nearer than this always share a sweep.
const NEAR: i64 = 64;

/// Poisson weights carry this many more bits, for the roundings of a long sweep.
const GUARD_BITS: u32 = 32;

pub(super) struct Table {
    pub t: Rational,
    pub pole: Rational,
    /// A pole `ν` between 0 and 1, which multiplies the series by `1/(1−νz)` and the first radius by 2.
    pub second_pole: Option<Rational>,
    pub precision: u32,
    values: FxHashMap<Row, Ball>,
}

impl Index<Row> for Table {
    type Output = Ball;

    fn index(&self, row: Row) -> &Ball {
        &self.values[&row]
    }
}

/// `p_i` at one site: `rising[i]` for `i ≥ 0`, and `falling[k]` for `i = −1 − k`.
struct Column {
    site: i64,
    weight: Ball,
    /// `p_0` without the second pole.
    simple: Ball,
    rising: Vec<Ball>,
    falling: Vec<Ball>,
}

/// `p_0` without the second pole, by the sites at which it was found upwards.
type Upward = FxHashMap<i64, Ball>;

/// The machine operations of one step of a sweep with this many indices.
pub(super) fn step_cost(indices: i64, precision: u32) -> f64 {
    (indices + 8) as f64 * (60.0 + f64::from(precision) / 32.0)
}

impl Table {
    pub fn new(t: &Rational, pole: Rational, second_pole: Option<&Rational>, precision: u32) -> Self {
        Table { t: t.clone(), pole, second_pole: second_pole.cloned(), precision, values: FxHashMap::default() }
    }

    /// The first site from `2t·max(1, pole)` on at which the terms of `p_index(site)` have fallen by `bits`.
    fn end_of_series(&self, pole: &Rational, index: i64, site: i64, bits: f64) -> i64 {
        // The terms fall at least as the Poisson weights of this mean do, times `binom(x − site + order, order)`.
        // A pole near 1 is as good as one more index.
        let mean = pole.clone().max(1.into()) * &self.t;
        let (ln_mean, order) = (rough::ln(&mean), index + i64::from(!pole.is_zero()));
        let n_log2_n = |n: i64| n as f64 * (n.max(1) as f64).log2();
        let log2_binomial = |n: i64| n_log2_n(n + order) - n_log2_n(n) - n_log2_n(order);
        let log2_term = |x: i64| log2_binomial(x - site) - poisson::tail_bits(ln_mean, x as f64);
        let log2_largest = log2_term(site.max(mean.to_f64() as i64));
        let first = site.max((mean * 2u32).ceil().to_f64() as i64);
        least(first, |x| log2_term(x) < log2_largest - bits)
    }

    /// The site `|a|·t` for a negative pole, up to which `p_0` runs upwards.
    fn turning_site(&self) -> Option<f64> {
        (self.pole < 0).then(|| -Rational::from(&self.pole * &self.t).to_f64())
    }

    /// A site far enough up for the bound there to vanish, at this precision, in `p_index(site)`.
    fn top(&self, index: i64, site: i64) -> i64 {
        if self.t.is_zero() {
            return site.max(0) + 1;
        }
        let (index, modulus) = (index + i64::from(self.second_pole.is_some()), self.pole.clone().abs());
        let bits = f64::from(self.precision) + index as f64 + 16.0;
        let Some(turning_site) = self.turning_site() else { return self.end_of_series(&modulus, index, site, bits) };
        // A negative pole makes `p` smaller than `U` by up to `1 + |a|`.
        let top = self.end_of_series(&Rational::new(), index, site, bits + rough::log2(&modulus).max(0.0));
        if turning_site >= top as f64 { top } else { self.end_of_series(&modulus, 0, top, bits) }
    }

    fn upward(&self, lowest_site: i64, top: i64, job: &Job) -> Result<Upward> {
        let (first, precision, mut values) = (lowest_site.max(0), self.precision + GUARD_BITS, Upward::default());
        let Some(last) = self.turning_site().map(|site| top.min(site as i64)).filter(|&last| last >= first) else {
            return Ok(values);
        };
        job.admit((last - first) as f64 * ball_bytes(precision), last as f64 * step_cost(1, precision))?;
        let mut value = poisson::decay(&((1u32 - self.pole.clone()) * &self.t), precision);
        let (mut weight, inverse) = (poisson::decay(&self.t, precision), self.pole.clone().recip());
        for site in 0..=last {
            job.check()?;
            if site >= first {
                values.insert(site, value.with_precision(self.precision));
            }
            (value, weight) = ((value - &weight) * &inverse, weight * &self.t / (site + 1));
        }
        Ok(values)
    }

    fn start(&self, site: i64, lowest: i64, highest: i64) -> Column {
        let weight = poisson::weight(&self.t, site as u32, self.precision + GUARD_BITS);
        let bounded = |factors: i64| Ball::around_zero(weight.abs_upper().shifted(factors), self.precision);
        let poles = if self.second_pole.is_some() { 2 } else { 1 };
        let rising = (0..=highest).map(|i| bounded(i + poles)).collect();
        let falling = vec![Ball::around_zero(Mag::INFINITY, self.precision); -lowest as usize];
        Column { site, simple: bounded(1), rising, falling, weight }
    }

    /// Moves one site down. A negative index is right once `differences` has held for that many steps.
    fn descend(&self, column: &mut Column, upward: &Upward, differences: bool) {
        column.weight = match self.t.is_zero() {
            true => Ball::from_int((column.site == 1).into(), self.precision),
            false => &column.weight * (Rational::from(column.site.max(0)) / &self.t),
        };
        column.site -= 1;
        let downward = || (&column.simple * &self.pole + &column.weight).with_precision(self.precision);
        column.simple = upward.get(&column.site).cloned().unwrap_or_else(downward);
        let mut newer = match &self.second_pole {
            Some(pole) => &column.rising[0] * pole + &column.simple,
            None => column.simple.clone(),
        };
        let mut older = std::mem::replace(&mut column.rising[0], newer.clone());
        for value in column.falling.iter_mut().filter(|_| differences) {
            newer -= &older;
            older = std::mem::replace(value, newer.clone());
        }
        for i in 1..column.rising.len() {
            let (before, rest) = column.rising.split_at_mut(i);
            rest[0].accumulate(&before[i - 1]);
        }
    }

    /// `p_0(0), …, p_0(last)`.
    pub fn index_zero(&self, last: i64, job: &Job) -> Result<Vec<Ball>> {
        let top = self.top(0, last).max(last + 1);
        job.admit(last as f64 * ball_bytes(self.precision), top as f64 * step_cost(1, self.precision))?;
        let (upward, mut column) = (self.upward(0, top, job)?, self.start(top, 0, 0));
        let mut values = Vec::with_capacity(last as usize + 1);
        while column.site > 0 {
            job.check()?;
            self.descend(&mut column, &upward, false);
            if column.site <= last {
                values.push(column.rising[0].clone());
            }
        }
        values.reverse();
        Ok(values)
    }

    /// Those of the rows that have no value yet, from the highest site down.
    fn missing(&self, rows: impl Iterator<Item = Row>, job: &Job) -> Result<Vec<Row>> {
        let (mut missing, bytes) = (FxHashSet::default(), ball_bytes(self.precision) + 48.0);
        for (count, row) in rows.enumerate() {
            if !self.values.contains_key(&row) {
                missing.insert(row);
            }
            if count % 4096 == 0 {
                job.admit((self.values.len() + missing.len()) as f64 * bytes, 0.0)?;
            }
        }
        let mut missing: Vec<_> = missing.into_iter().collect();
        missing.sort_unstable_by_key(|&(index, site)| (-site, index));
        Ok(missing)
    }

    /// Makes these values available by indexing.
    pub fn fill(&mut self, rows: impl Iterator<Item = Row>, job: &Job) -> Result<()> {
        let missing = self.missing(rows, job)?;
        let (Some(&(_, highest_site)), Some(&(_, lowest_site))) = (missing.first(), missing.last()) else {
            return Ok(());
        };
        let (lowest, highest) = missing.iter().fold((0, 0), |(low, high), &(i, _)| (low.min(i), high.max(i)));
        let admitted_top = |table: &Table, site: i64, at_most: i64| {
            let (top, indices) = (table.top(highest, site).max(site - lowest + 1), highest - lowest + 1);
            let work = (top.min(at_most) - site) as f64 * step_cost(indices, table.precision);
            job.admit(indices as f64 * ball_bytes(table.precision), work).map(|()| top)
        };
        let top = admitted_top(self, highest_site, i64::MAX)?;
        let (upward, mut column) = (self.upward(lowest_site, top, job)?, self.start(top, lowest, highest));
        let mut last_site = highest_site;
        self.values.reserve(missing.len());
        for (index, site) in missing {
            if last_site - site > NEAR {
                let top = admitted_top(self, site, column.site)?;
                if top < column.site {
                    column = self.start(top, lowest, highest);
                }
            }
            while column.site > site {
                job.check()?;
                let is_near_wanted = column.site - 1 <= site - lowest;
                self.descend(&mut column, &upward, is_near_wanted);
            }
            let value =
                if index >= 0 { &column.rising[index as usize] } else { &column.falling[(-1 - index) as usize] };
            self.values.insert((index, site), value.clone());
            last_site = site;
        }
        Ok(())
    }
}
