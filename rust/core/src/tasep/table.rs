//! Values of `p_i(x) = Σ_n [zⁿ] (1−z)^(−i) (1−αz)^(−1) · π(x+n)`, for the Poisson weights `π` of mean `t`.
//!
//! One sweep down the sites gives all indices by additions: `p_0(x) = π(x) + α·p_0(x+1)` and
//! `p_i(x) = p_i(x+1) + p_(i−1)(x)`. It starts at a site `X ≥ 2t·max(1, |α|)`, where `π(X+n) ≤ π(X)·zⁿ` with
//! `z ≤ ½` and `|α|z ≤ ½`, so that `|p_i(X)| ≤ 2^(i+1)·π(X)`. That bound is the first radius: no tail is dropped.

use std::ops::Index;

use rug::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Row;
use crate::ball::{Ball, Enclosure, Mag, ball_bytes};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::poisson;

/// Wanted sites nearer than this always share a sweep.
const NEAR: i64 = 64;

pub(super) struct Table {
    t: Rational,
    alpha: Rational,
    precision: u32,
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
    rising: Vec<Ball>,
    falling: Vec<Ball>,
}

impl Table {
    pub fn new(t: Rational, alpha: Rational, precision: u32) -> Self {
        Table { t, alpha, precision, values: FxHashMap::default() }
    }

    /// A site far enough up for the bound there to vanish, at this precision, in `p_index(site)`.
    fn top(&self, index: i64, site: i64) -> i64 {
        if self.t.is_zero() {
            return site.max(0) + 1;
        }
        let rate = self.alpha.clone().abs();
        let (log_t, log_rate) = (poisson::log2(&self.t), poisson::log2(&rate));
        let least = (rate.max(1.into()) * &self.t * 2u32).ceil().to_f64() as i64;
        let (mut binomial, mut coefficient, mut weight, mut peak) = (0.0, 0.0, 0.0, f64::NEG_INFINITY);
        for n in 0.. {
            let (x, term) = (site + n, coefficient + weight);
            if x >= 0 {
                peak = peak.max(term);
                if x >= least && term < peak - f64::from(self.precision) - index as f64 - 16.0 {
                    return x;
                }
                weight += log_t - ((x + 1) as f64).log2();
            }
            binomial += ((n + index + 1) as f64 / (n + 1) as f64).log2();
            let carried: f64 = coefficient + log_rate;
            coefficient = binomial.max(carried) + (1.0 + (-(binomial - carried).abs()).exp2()).log2();
        }
        unreachable!("Poisson weights fall faster than any geometric series")
    }

    fn start(&self, site: i64, lowest: i64, highest: i64) -> Column {
        let weight = poisson::weight(&self.t, site as u32, self.precision + 32);
        let rising = (0..=highest).map(|i| Ball::around_zero(weight.abs_upper().shifted(i + 1), self.precision));
        let falling = vec![Ball::around_zero(Mag::INFINITY, self.precision); -lowest as usize];
        Column { site, rising: rising.collect(), falling, weight }
    }

    /// Moves one site down. A negative index is right once `differences` has held for that many steps.
    fn descend(&self, column: &mut Column, differences: bool) {
        column.weight = match self.t.is_zero() {
            true => Ball::from_int((column.site == 1).into(), self.precision),
            false => column.weight.scaled(&(Rational::from(column.site.max(0)) / &self.t)),
        };
        column.site -= 1;
        let mut newer = column.rising[0].scaled(&self.alpha).add(&column.weight).with_precision(self.precision);
        let mut older = std::mem::replace(&mut column.rising[0], newer.clone());
        for value in column.falling.iter_mut().filter(|_| differences) {
            newer = newer.sub(&older);
            older = std::mem::replace(value, newer.clone());
        }
        for i in 1..column.rising.len() {
            let (before, rest) = column.rising.split_at_mut(i);
            rest[0].accumulate(&before[i - 1]);
        }
    }

    /// Makes these values available by indexing.
    pub fn fill(&mut self, rows: impl Iterator<Item = Row>, job: &Job) -> Result<()> {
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
        let (lowest, highest) = missing.iter().fold((0, 0), |(low, high), &(i, _)| (low.min(i), high.max(i)));
        let (height, addition) = ((highest - lowest + 8) as f64, 60.0 + f64::from(self.precision) / 32.0);
        let mut current: Option<Column> = None;
        for (index, site) in missing {
            let gap = current.as_ref().map_or(i64::MAX, |column| column.site - site);
            if gap > NEAR {
                let top = self.top(highest, site).max(site - lowest + 1);
                job.admit(height * bytes, gap.min(top - site) as f64 * height * addition)?;
                if top - site < gap {
                    current = Some(self.start(top, lowest, highest));
                }
            }
            let Some(column) = &mut current else { unreachable!("the first gap is infinite") };
            while column.site > site {
                job.check()?;
                self.descend(column, column.site - 1 <= site - lowest);
            }
            let value =
                if index >= 0 { &column.rising[index as usize] } else { &column.falling[(-1 - index) as usize] };
            self.values.insert((index, site), value.clone());
        }
        Ok(())
    }
}
