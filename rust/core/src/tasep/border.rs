//! The columns that a start adds to the `q` block, and the corner where they meet.
//!
//! For the particle with label `ℓ` of `N`, let `d = N − ℓ + 1`, `h(v) = (v−1)^d v^(y_ℓ−d−1)`, `g = (v−a)·h` and
//! `r(s) = Res_(v=0) v^s g(v)/(1−2v)`. With `U` for `p` at `a = 0`,
//!
//! ```text
//! u_ℓ(i,x) = (r(0) + [v⁻¹]h) p_i(x) + Σ_(e≥0) [v^e]h · U_i(x−1−e)
//! C_(ℓ,m)  = Σ_(j,k) binom(j+k, j) (r_ℓ(j) r_m(k+1) − r_ℓ(j+1) r_m(k))
//! ```
//!
//! Where `h` is a polynomial, `r = 0` and `u_ℓ(i,x) = U_(i−d)(x−y_ℓ)`: the column of Theorem 3.6.

use rug::{Integer, Rational};
use rustc_hash::FxHashSet;

use super::{Kernel, Row, check_rows};
use crate::ball::{Ball, Enclosure, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result, require};
use crate::matrix::{Matrix, Skew};

/// One column: `weight·p_i(x) + Σ c·U_(i−lower)(x−back)` over its terms `(c, (lower, back))`.
struct Column {
    weight: Ball,
    terms: Vec<(Ball, Row)>,
    /// `r(0), r(1), …` times the pole's denominator, up to the last that may not be 0. `None` for the column `p`.
    r: Option<Vec<Integer>>,
}

impl Column {
    fn of_particle(degree: i64, site: i64, pole: &Rational, precision: u32) -> Column {
        let depth = degree + 1 - site;
        if depth <= 0 {
            return Column { weight: Ball::zero(), terms: vec![(Ball::one(), (degree, site))], r: Some(vec![]) };
        }
        let mut h = vec![Integer::from(if degree % 2 == 0 { 1 } else { -1 })];
        (0..degree).for_each(|k| h.push(h[k as usize].clone() * (k - degree) / (k + 1)));
        let (negative, polynomial) = h.split_at(depth as usize);
        let (mut r, mut previous) = (Vec::<Integer>::new(), &Integer::new());
        for coefficient in negative {
            let g = Integer::from(previous * pole.denom()) - coefficient * pole.numer();
            r.push(r.last().map_or(Integer::new(), |later| later.clone() * 2) + g);
            previous = coefficient;
        }
        r.reverse();
        let weight = Ball::from_rational(&(Rational::from((&r[0], pole.denom())) + previous), precision);
        let terms = polynomial.iter().zip(1..).map(|(c, back)| (Ball::from_integer(c, precision), (0, back))).collect();
        Column { weight, terms, r: Some(r) }
    }

    /// `Σ_k binom(j+k, j) r(k)` and the same of `r(k+1)`, for each `j < depth`, by repeated suffix sums.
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
        let scale = Rational::from((1, self.pole.denom()));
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

    /// The border of the `q` block on `rows`, for the decreasing sites `initial` and the final `count`: any middle
    /// column `p`, then `u_M, …, u_1`. With it comes the corner.
    ///
    /// With no condition on the count, an event on `n` labels has the columns of the count `n − 1`.
    ///
    /// # Errors
    /// If a site is out of range, the count is too small, the work is past the job's limits, or it is cancelled.
    pub fn border(
        &mut self,
        rows: &[Row],
        initial: &[i64],
        count: usize,
        has_middle_column: bool,
        job: &Job,
    ) -> Result<(Matrix<Ball>, Skew<Ball>)> {
        let particles = initial.len();
        check_rows(rows).and(check_rows(&initial.iter().map(|&site| (count as i64, site)).collect::<Vec<_>>()))?;
        let is_valid = initial.iter().all(|&site| site >= 1) && count + 1 >= particles;
        require(is_valid, || "initial sites must be positive, and no more than the final count".into())?;
        let (width, n) = ((particles + 1) as f64, count as f64);
        let entries = width * (rows.len() as f64 + width / 2.0);
        let exact_bytes = particles as f64 * n * ball_bytes(3 * count as u32);
        job.admit(
            entries * ball_bytes(self.precision) + 4.0 * exact_bytes,
            entries * product_cost(self.precision) + exact_bytes * n / 4.0,
        )?;

        let middle = has_middle_column.then(|| Column { weight: Ball::one(), terms: vec![], r: None });
        let of_label = |label: usize| {
            Ok(Column::of_particle((count + 1 - label) as i64, initial[label - 1], &self.pole, self.precision))
        };
        let columns: Vec<_> = middle.into_iter().chain(job.map(particles, 8, |k| of_label(particles - k))?).collect();

        let shifts: FxHashSet<_> = columns.iter().flat_map(|column| column.terms.iter().map(|term| term.1)).collect();
        let shifted = |(i, x): Row, (lower, back): Row| (i - lower, x - back);
        self.free.fill(shifts.iter().flat_map(|&shift| rows.iter().map(move |&row| shifted(row, shift))), job)?;
        if columns.iter().any(|column| !column.weight.is_zero()) {
            self.p.fill(rows.iter().copied(), job)?;
        }
        let block = Matrix::compute(rows.len(), columns.len(), job, |r, c| {
            let Column { weight, terms, .. } = &columns[c];
            let free = terms.iter().map(|(factor, shift)| (factor, &self.free[shifted(rows[r], *shift)], false));
            let terms: Vec<_> = free.chain((!weight.is_zero()).then(|| (weight, &self.p[rows[r]], false))).collect();
            Ball::dot(terms.iter().copied(), self.precision)
        })?;
        Ok((block, self.corner(&columns, job)?))
    }
}
