//! The columns that a start adds to the `q` block, and the corner where they meet.
//!
//! For the particle with label `ℓ` of `N`, let `d = N − ℓ + 1`, `h(v) = (v−1)^d v^(y_ℓ−d−1)`, `g = (v−α)·h` and
//! `r(s) = Res_(v=0) v^s g(v)/(1−2v)`. With `U` for `p` at `α = 0`,
//!
//! ```text
//! u_ℓ(i,x) = (r(0) + [v⁻¹]h) p_i(x) + Σ_(e≥0) [v^e]h · U_i(x−1−e)
//! C_(ℓ,m)  = Σ_(a,b) binom(a+b, a) (r_ℓ(a) r_m(b+1) − r_ℓ(a+1) r_m(b))
//! ```
//!
//! Where `h` is a polynomial, `r = 0` and `u_ℓ(i,x) = U_(i−d)(x−y_ℓ)`: the column of Theorem 3.6.

use rug::{Integer, Rational};

use super::{Kernel, Row, check_rows};
use crate::ball::{Ball, Enclosure, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result, require};
use crate::matrix::{Matrix, Skew};

/// One column: `weight·p_i(x) + Σ c·U_(i−lower)(x−back)` over its terms `(c, (lower, back))`.
struct Column {
    weight: Ball,
    terms: Vec<(Ball, Row)>,
    /// `r(0), r(1), …` times α's denominator, up to the last that may not be 0. `None` for the column `p`.
    r: Option<Vec<Integer>>,
}

impl Column {
    fn of_particle(degree: i64, site: i64, alpha: &Rational, precision: u32) -> Column {
        let depth = degree + 1 - site;
        if depth <= 0 {
            return Column {
                weight: Ball::zero(),
                terms: vec![(Ball::from_int(1, 0), (degree, site))],
                r: Some(vec![]),
            };
        }
        let mut h = vec![Integer::from(if degree % 2 == 0 { 1 } else { -1 })];
        (0..degree).for_each(|k| h.push(h[k as usize].clone() * (k - degree) / (k + 1)));
        let (negative, polynomial) = h.split_at(depth as usize);
        let (mut r, mut previous) = (Vec::<Integer>::new(), &Integer::new());
        for coefficient in negative {
            let g = Integer::from(previous * alpha.denom()) - coefficient * alpha.numer();
            r.push(r.last().map_or(Integer::new(), |later| later.clone() * 2) + g);
            previous = coefficient;
        }
        r.reverse();
        let weight = Ball::from_rational(&(Rational::from((&r[0], alpha.denom())) + previous), precision);
        let terms = polynomial.iter().zip(1..).map(|(c, back)| (Ball::from_integer(c, precision), (0, back))).collect();
        Column { weight, terms, r: Some(r) }
    }

    /// `Σ_b binom(a+b, a) r(b)` and the same of `r(b+1)`, for each `a < depth`, by repeated suffix sums.
    fn transforms(&self, depth: usize, job: &Job) -> Result<Vec<[Integer; 2]>> {
        let mut sums = self.r.clone().unwrap_or_default();
        sums.resize(sums.len().max(2), Integer::new());
        let next = |_| {
            for b in (1..sums.len()).rev() {
                let (before, rest) = sums.split_at_mut(b);
                before[b - 1] += &rest[0];
            }
            job.check().map(|()| [sums[0].clone(), sums[1].clone()])
        };
        (0..depth).map(next).collect()
    }
}

impl Kernel {
    fn corner(&self, columns: &[Column], job: &Job) -> Result<Skew<Ball>> {
        let depth = |column: &Column| column.r.as_ref().map_or(0, Vec::len);
        let earlier = |m: usize| columns[..m].iter().map(depth).max().unwrap_or(0);
        let transforms = job.map(columns.len(), 1, |m| columns[m].transforms(earlier(m), job))?;
        let scale = Rational::from((1, self.alpha.denom()));
        Skew::compute(columns.len(), job, |l, m| {
            let value = match &columns[l].r {
                None => -columns[m].r.iter().flatten().next().map_or(Rational::new(), |r| scale.clone() * r),
                Some(r) => {
                    let plain = r.iter().zip(&transforms[m]).map(|(r, [_, shifted])| Integer::from(r * shifted));
                    let raised = r.iter().skip(1).zip(&transforms[m]).map(|(r, [sum, _])| Integer::from(r * sum));
                    scale.clone().square() * (plain.sum::<Integer>() - raised.sum::<Integer>())
                }
            };
            Ball::from_rational(&value, self.precision)
        })
    }

    /// The border of the `q` block on `rows`, for the decreasing sites `initial` and each of the final `counts`.
    ///
    /// Each count `N` in turn has the column `p` if `N + M` is odd, then `u_M, …, u_1`. The corner is 0 between
    /// the columns of two counts.
    pub fn border(
        &mut self,
        rows: &[Row],
        initial: &[i64],
        counts: &[usize],
        job: &Job,
    ) -> Result<(Matrix<Ball>, Skew<Ball>)> {
        let (particles, most) = (initial.len(), counts.iter().copied().max().unwrap_or(0));
        check_rows(rows).and(check_rows(&initial.iter().map(|&site| (most as i64, site)).collect::<Vec<_>>()))?;
        let valid = initial.iter().all(|&site| site >= 1) && counts.iter().all(|&count| count >= particles);
        require(valid, || "initial sites must be positive, and no more than any final count".into())?;
        let (width, n) = ((counts.len() * (particles + 1)) as f64, most as f64);
        let entries = width * (rows.len() as f64 + width / 2.0);
        let exact = (counts.len() * particles) as f64 * n * ball_bytes(3 * most as u32);
        job.admit(
            entries * ball_bytes(self.precision) + 4.0 * exact,
            entries * product_cost(self.precision) + exact * n / 4.0,
        )?;

        let groups = job.map(counts.len(), 1, |k| {
            let odd = ((counts[k] + particles) % 2 == 1).then(|| Column {
                weight: Ball::from_int(1, 0),
                terms: vec![],
                r: None,
            });
            let particle = |label: usize| {
                Ok(Column::of_particle((counts[k] - label + 1) as i64, initial[label - 1], &self.alpha, self.precision))
            };
            let columns: Vec<_> = odd.into_iter().chain(job.map(particles, 8, |k| particle(particles - k))?).collect();
            Ok((self.corner(&columns, job)?, columns))
        })?;
        let places: Vec<_> =
            groups.iter().enumerate().flat_map(|(g, (_, all))| (0..all.len()).map(move |k| (g, k))).collect();
        let column = |c: usize| &groups[places[c].0].1[places[c].1];

        let shifts: rustc_hash::FxHashSet<_> =
            (0..places.len()).flat_map(|c| column(c).terms.iter().map(|term| term.1)).collect();
        let shifted = |(i, x): Row, (lower, back): Row| (i - lower, x - back);
        self.free.fill(shifts.iter().flat_map(|&shift| rows.iter().map(move |&row| shifted(row, shift))), job)?;
        self.p.fill(rows.iter().copied(), job)?;
        let block = Matrix::compute(rows.len(), places.len(), job, |r, c| {
            let terms =
                column(c).terms.iter().map(|(factor, shift)| (factor, &self.free[shifted(rows[r], *shift)], false));
            let terms: Vec<_> = terms.chain([(&column(c).weight, &self.p[rows[r]], false)]).collect();
            Ball::dot(terms.iter().copied(), self.precision)
        })?;
        let corner = Skew::compute(places.len(), job, |a, b| match (places[a], places[b]) {
            ((first, l), (second, m)) if first == second => groups[first].0.upper(l, m).clone(),
            _ => Ball::zero(),
        })?;
        Ok((block, corner))
    }
}
