//! Heights from the start in which each site is occupied with probability `r` (Theorem 8 of docs/theory/tasep-proofs.md).
//!
//! Let `ν = 1 − r`, `d = r/ν` and `c = (1−α)/α`. For `k ≥ 1`, `P(h ≥ k) = H_k − cd·H_(k+1)`, where `H_(n+1)` is the
//! empty line's Pfaffian on `n` rows with one more row `Λ`, which has the second pole `ν`. Its entries
//! `μ_i = q(f_(i,s), Λ)` and `m = p(Λ)` follow from `(λ + d)Λ = f_(0,s)/ν` and the recurrence along indices:
//!
//! ```text
//! μ_(i+1) = m·(p_i + d·p_(i+1)) − d·μ_i − (q_(0,i) + p_0 p_(i+1))/ν
//! ```

use rug::Rational;

use super::empty_line::{Basis, Generators, Heights, is_reversal_odd, rounded};
use super::ladder::Ladder;
use super::mirror::Mirror;
use super::q::{Product, boundary_walk};
use super::table::{Poles, Table};
use super::{Kernel, LARGEST};
use crate::ball::{Ball, Enclosure, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result, require};
use crate::matrix::Skew;
use crate::pfaffian::{self, Tuning};
use crate::poisson;

/// `ν` and `d`.
fn vacancy_and_odds(density: &Rational) -> Result<(Rational, Rational)> {
    require(*density > 0 && *density < 1, || "the density must be strictly between 0 and 1".into())?;
    let vacancy = 1u32 - density.clone();
    Ok((vacancy.clone(), density / vacancy))
}

/// `c_j = Σ_(l≤n) t^l/l! · binom(n−l, j)` for `j = 0..=n`, by
/// `(j+1)·c_(j+1) = (n−t−2j)·c_j + (n−j+1)·c_(j−1)`, in which `t^(n+1)/n!` stands for the last term at `j = 0`.
///
/// It runs upwards to `(n−t)/2` and downwards from `c_n = 1`, so that all its terms are positive.
fn charlier_sums(t: &Rational, n: i64, precision: u32, job: &Job) -> Result<Vec<Ball>> {
    let (mut term, mut sum) = (Ball::from_int(1, precision), Ball::zero());
    for l in 0..=n {
        job.check()?;
        sum.accumulate(&term);
        term = term.scaled(t).times_ratio(1, l as u64 + 1);
    }
    let middle_factor = |j: i64| (n - 2 * j) - t.clone();
    let (mut lower, mut last_term) = (vec![sum], term.times_ratio(n + 1, 1));
    for j in (0..n).take_while(|&j| middle_factor(j) >= 0) {
        job.check()?;
        let current = &lower[j as usize];
        let next = current.scaled(&middle_factor(j)).add(&last_term).times_ratio(1, j as u64 + 1);
        last_term = current.times_ratio(n - j, 1);
        lower.push(next);
    }
    let (mut upper, mut above, mut current) = (Vec::new(), Ball::zero(), Ball::from_int(1, precision));
    for j in (lower.len() as i64..=n).rev() {
        job.check()?;
        let below = above.times_ratio(j + 1, 1).sub(&current.scaled(&middle_factor(j)));
        above = std::mem::replace(&mut current, below.times_ratio(1, (n - j + 1) as u64));
        upper.push(above.clone());
    }
    lower.extend(upper.into_iter().rev());
    Ok(lower)
}

/// For each `j` below `site`, the probability that exactly `j` particles of the start are still to the left of `site`.
/// At `j = 0` it lacks `P(Poisson(νt) ≥ site)`.
///
/// With `n = site − 1` that number is binomial on `n − l` sites, for a Poisson variable `l` of mean `νt`. So the
/// probabilities are `e^(−νt) νⁿ d^j c_j`.
pub fn left_behind(t: &Rational, density: &Rational, site: i64, precision: u32, job: &Job) -> Result<Vec<Ball>> {
    require(*t >= 0 && (1..LARGEST).contains(&site), || "the time is negative, or the site outside 1..2^27".into())?;
    job.admit(2.0 * site as f64 * ball_bytes(precision), 8.0 * site as f64 * product_cost(precision))?;
    let ((vacancy, odds), n) = (vacancy_and_odds(density)?, site - 1);
    let mut scale =
        Ball::from_rational(&vacancy, precision + 32).pow(n).mul(&poisson::decay(&(vacancy * t), precision));
    let mut values = charlier_sums(t, n, precision, job)?;
    for value in &mut values {
        job.check()?;
        *value = value.mul(&scale).with_precision(precision);
        scale = scale.scaled(&odds);
    }
    Ok(values)
}

/// The tables of the rows with the second pole `ν`.
struct Leader {
    vacancy: Rational,
    odds: Rational,
    p: Table,
    mirror: Mirror,
}

/// The products of `q(Λ, f_(0,s))`. The first factor of each has the second pole.
fn first_entry_products(site: i64) -> impl Iterator<Item = Product> + Clone {
    boundary_walk((0, site), (0, site), false)
}

impl Kernel {
    /// `μ_1, …, μ_size`.
    fn leader_column(&self, site: i64, leader: &Leader, generators: &Generators) -> Vec<Ball> {
        let (Generators { p, first_row }, corner) = (generators, &leader.p[(0, site)]);
        let factors: Vec<_> = first_entry_products(site).map(|(f, g, sign)| (&leader.p[f], &self.p[g], sign)).collect();
        let residue = leader.mirror.get((site, 2 * site)).negated_if(site % 2 == 1);
        let mut entry = Ball::dot(factors.into_iter(), self.precision).add(&residue).neg();
        let inverse_vacancy = leader.vacancy.clone().recip();
        let next = |i: usize| {
            let from_rows = first_row[i].add(&p[0].mul(&p[i + 1])).scaled(&inverse_vacancy);
            let from_corner = corner.mul(&p[i].add(&p[i + 1].scaled(&leader.odds)));
            entry = from_corner.sub(&entry.scaled(&leader.odds)).sub(&from_rows);
            entry.clone()
        };
        (0..first_row.len()).map(next).collect()
    }

    fn bernoulli_heights_at(&self, heights: Heights, leader: &Leader, ladder: &Ladder, job: &Job) -> Result<Vec<Ball>> {
        let (site, generators) = (heights.0, self.generators(heights, job)?);
        let basis = self.basis(heights, &generators, job)?;
        let column = basis.changed(&self.leader_column(site, leader, &generators), self.precision, job)?;
        // H_(n+1) = ±α ν^s e^(rt) d^(−n) Pf, so that P(h ≥ k) = ν^s e^(rt) d^(1−k) (±α Pf_(k−1) ∓ (1−α) Pf_k).
        let growth = poisson::decay(&((leader.vacancy.clone() - 1u32) * &self.t), self.precision);
        let first_scale = Ball::from_rational(&leader.vacancy, self.precision + 32).pow(site).mul(&growth);
        let (alpha, inverse_odds) = (self.mirrored_pole(), leader.odds.clone().recip());
        ladder.climb(heights.1, self.precision, |size, precision| {
            let minors = signed_minors(&basis, &column[..size], &leader.p[(0, site)], precision, job)?;
            let mut scale = first_scale.with_precision(precision);
            let exceedance = |pair: &[Ball]| {
                let value = pair[0].scaled(&alpha).sub(&pair[1].scaled(&self.pole)).mul(&scale);
                scale = scale.scaled(&inverse_odds);
                value
            };
            Ok(minors.windows(2).map(exceedance).collect())
        })
    }

    /// `P(h(site) ≥ n)` for `n = 1..=size` from a Bernoulli start, at each `(site, size)`. The pole must be `1 − α`.
    pub fn bernoulli_heights(
        &mut self,
        density: &Rational,
        wanted: &[Heights],
        ladder: &Ladder,
        job: &Job,
    ) -> Result<Vec<Vec<Ball>>> {
        let (vacancy, odds) = vacancy_and_odds(density)?;
        require(wanted.iter().all(|&(site, _)| site < LARGEST), || "a site is past 2^27".into())?;
        let poles = Poles { first: self.pole.clone(), second: Some(vacancy.clone()) };
        let (p, mirror) =
            (Table::new(&self.t, poles.clone(), self.precision), Mirror::new(&self.t, poles, self.precision));
        let (mut leader, sites) = (Leader { vacancy, odds, p, mirror }, wanted.iter().map(|&(site, _)| site));
        let products = sites.clone().flat_map(first_entry_products);
        let (own, leading) = job.join(
            || self.prepare_heights(wanted, products.clone().map(|product| product.1), ladder, job),
            || {
                let corners = sites.clone().map(|site| (0, site));
                leader.p.fill(products.clone().map(|product| product.0).chain(corners), job)?;
                leader.mirror.fill(sites.clone().map(|site| (site, 2 * site)), job)
            },
        );
        own.and(leading)?;
        job.map(wanted.len(), 1, |k| self.bernoulli_heights_at(wanted[k], &leader, ladder, job))
    }
}

/// For `n` from 0 to the column's length, `(−1)^(n(n−1)/2)` times the Pfaffian of `n` rows, `Λ`, and `p` if `n` is
/// even.
fn signed_minors(basis: &Basis, column: &[Ball], corner: &Ball, precision: u32, job: &Job) -> Result<Vec<Ball>> {
    let size = column.len();
    let mut rows = basis.block(size, precision, job)?;
    let borders = rounded(column, precision).into_iter().zip(rounded(&basis.border[..size], precision));
    rows.iter_mut().zip(borders).for_each(|(row, (mu, p))| row.extend([mu, p]));
    rows.extend([vec![corner.with_precision(precision)], Vec::new()]);
    let lists: Vec<_> = (0..=size).map(|n| (0..n).chain(size..size + 2 - n % 2).collect()).collect();
    let minors = pfaffian::minors(&Skew::from_upper_rows(rows)?, &lists, &Tuning::default(), job)?;
    Ok(minors.into_iter().zip(0..).map(|(minor, n)| minor.negated_if(is_reversal_odd(n))).collect())
}
