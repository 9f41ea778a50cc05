//! `Q(x, y) = q_(0,0)(x, y)` on all sites with one sum `Σ = x + y`, in O(Σ) steps. docs/theory/heights.md derives them.
//!
//! With `b = 1 − a`, the Poisson weights `π`, and `J(x) = Q(x, y) − a·Q(x+1, y)`:
//!
//! ```text
//! b·J(x) − a·J(x−1) = e^(−t) (x−y)/Σ · binom(Σ, x) · U_1(Σ) − a·[π(x−1) p_0(y+1) − π(x) p_0(y)]
//! Q(x−1, y+1) = Q(x, y) + J(x−1) + J(y)
//! ```
//!
//! `J(−1)` is 0, and `J(Σ)` and `Q(Σ, 0)` are residues.

use rug::Rational;

use super::Kernel;
use super::series::tighter;
use crate::ball::{Ball, Enclosure, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::poisson;

/// `π` and `p_0` on the sites from 0 on, which all antidiagonals share.
struct Factors {
    weights: Vec<Ball>,
    p: Vec<Ball>,
}

impl Kernel {
    /// The right side of the recurrence of `J`, for `x` from 0 to `sum`.
    fn sources(&self, sum: usize, Factors { weights, p }: &Factors, job: &Job) -> Result<Vec<Ball>> {
        let mut binomial_term = &self.free[(1, sum as i64)] / sum as i64 * &weights[0];
        let source = |x: usize| {
            let y = sum - x;
            let mut source = &binomial_term * (x as i64 - y as i64);
            binomial_term = binomial_term.times_ratio(y as i64, x as u64 + 1);
            if !self.pole.is_zero() {
                let before = x.checked_sub(1).map(|before| (&weights[before], &p[y + 1], true));
                source +=
                    Ball::dot(before.into_iter().chain([(&weights[x], &p[y], false)]), self.precision) * &self.pole;
            }
            job.check().map(|()| source)
        };
        (0..=sum).map(source).collect()
    }

    /// `J(0), …, J(sum)`.
    fn differences(&self, sum: usize, factors: &Factors, job: &Job) -> Result<Vec<Ball>> {
        let (a, b) = (&self.pole, self.mirrored_pole());
        let mut values = self.sources(sum, factors, job)?;
        // J follows the binomial, and an error grows by |a/b| a step upwards. Each direction is stable on its side.
        let share = b.clone().abs() / (a.clone().abs() + b.clone().abs());
        let split = (share * (sum as u32 + 1)).round().to_f64() as usize;
        let (lower, upper) = values.split_at_mut(split);
        if !lower.is_empty() {
            let (inverse, mut previous) = (b.clone().recip(), Ball::zero());
            for value in lower {
                job.check()?;
                *value = (&*value + previous * a) * &inverse;
                previous = value.clone();
            }
        }
        if !upper.is_empty() {
            let decay = poisson::decay(&Rational::from(&self.t * &b), self.precision);
            let residue = self.mirror.get((0, sum as i64 + 1)) * Rational::from(&b - a);
            let (inverse, mut current) = (a.clone().recip(), decay * &factors.weights[sum] + residue);
            for value in upper.iter_mut().rev() {
                job.check()?;
                let before = (&current * &b - &*value) * &inverse;
                *value = std::mem::replace(&mut current, before);
            }
        }
        Ok(values)
    }

    /// `Q(sum − y, y)` for `y` from 0 to `sum/2`: the tighter of the sums from the end and from the centre.
    fn antidiagonal(&self, sum: usize, factors: &Factors, job: &Job) -> Result<Vec<Ball>> {
        let (differences, centre) = (self.differences(sum, factors, job)?, sum / 2);
        let steps: Vec<_> = (0..centre).map(|y| &differences[sum - y - 1] + &differences[y]).collect();
        // By skew symmetry `Q(x, x) = 0`, and `Q(x+1, x) = −J(x)`.
        let mut from_centre = vec![if sum % 2 == 1 { -&differences[centre] } else { Ball::zero() }];
        let mut from_end = vec![self.mirror.get((0, sum as i64))];
        for y in 0..centre {
            from_end.push(&from_end[y] + &steps[y]);
            from_centre.push(&from_centre[y] - &steps[centre - 1 - y]);
        }
        Ok(from_end.into_iter().zip(from_centre.into_iter().rev()).map(|(one, other)| tighter(one, other)).collect())
    }

    /// Puts `Q(x, y)` among the seeds for each pair, where `x ≥ y ≥ 0` and `x ≥ 1`.
    pub(super) fn fill_seeds(&mut self, pairs: impl Iterator<Item = (i64, i64)>, job: &Job) -> Result<()> {
        let mut missing: Vec<_> = pairs.filter(|pair| !self.seeds.contains_key(pair)).collect();
        missing.sort_unstable_by_key(|&(x, y)| (x + y, y));
        missing.dedup();
        let groups: Vec<_> = missing.chunk_by(|a, b| a.0 + a.1 == b.0 + b.1).collect();
        let sums: Vec<_> = groups.iter().map(|group| group[0].0 + group[0].1).collect();
        let Some(&longest) = sums.last() else { return Ok(()) };
        let (vectors, steps) = (2.0 + 2.0 * job.threads().min(sums.len()) as f64, sums.iter().sum::<i64>() as f64);
        job.admit(vectors * longest as f64 * ball_bytes(self.precision), 8.0 * steps * product_cost(self.precision))?;

        self.free.fill(sums.iter().map(|&sum| (1, sum)), job)?;
        self.mirror.fill(sums.iter().flat_map(|&sum| [(0, sum), (0, sum + 1)]), job)?;
        let p = if self.pole.is_zero() { Vec::new() } else { self.p.index_zero(longest + 1, job)? };
        let factors = Factors { weights: self.free.index_zero(longest, job)?, p };
        let found = job.map(groups.len(), 1, |k| {
            let values = self.antidiagonal(sums[k] as usize, &factors, job)?;
            Ok(groups[k].iter().map(|&(x, y)| ((x, y), values[y as usize].clone())).collect::<Vec<_>>())
        })?;
        self.seeds.extend(found.into_iter().flatten());
        Ok(())
    }
}
