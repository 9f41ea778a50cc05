//! Theorem 2.2 by the trapezoid rule on one circle, `|v| = ρ` with `v = (1−w)/(1+w)`.
//!
//! With an odd number of nodes the poles `w_i·w_j = 1` fall between nodes. Equal nodes give 0, so the sum runs
//! over sets `A` of nodes, and both halves of the integrand obey a recursion over them:
//!
//! ```text
//! G(A) = Σ_(k∈A) G(A∖k) ψ_(x_|A|)(w_k) / Π_(j∈A∖k) S(w_j, w_k)         P = e^(−αt) Σ_(|A|=N) G(A) F(A)
//! ```
//!
//! A ball from here holds the quadrature sum, not the integral.

use rug::Rational;

use super::factors::Point;
use super::subsets::{Subsets, binomial, without};
use crate::ball::{Ball, ComplexBall, Enclosure, ball_bytes, product_cost};
use crate::field::{Field, Gaussian};
use crate::job::{Job, Result, require};

/// The circle stays within this share of the distance to the nearest singularity outside it.
const WIDEST: f64 = 0.7;
/// Sets summed by one task.
const RUN: usize = 256;

/// The transition probability from the decreasing sites `y` to `x`, with no exits.
#[derive(Clone, Debug)]
pub struct Contour {
    pub x: Vec<i64>,
    pub y: Vec<i64>,
    pub t: Rational,
    pub alpha: Rational,
    pub q: Rational,
}

impl Contour {
    /// No singularity but `v = 0` is within this radius.
    fn reach(&self) -> f64 {
        let (q, drift) = (self.q.to_f64(), (1u32 - self.q.clone()).to_f64().abs());
        drift / (1.0 + q.sqrt()).powi(2).max((2.0 * self.alpha.to_f64() + q - 1.0).abs())
    }

    /// `ρ / reach` that balances the rule's two errors, `(ρ/reach)^K` from outside and
    /// `(e·|1−q|·t / (2ρK))^K` from the essential singularity at 0.
    fn balanced_share(&self, nodes: usize) -> f64 {
        let strength = (1u32 - self.q.clone()).to_f64().abs() * self.t.to_f64() / 2.0;
        (std::f64::consts::E * strength / (self.reach() * nodes as f64)).sqrt().max(1e-6)
    }

    /// The odd number of nodes at which the relative error is expected to be `2^(−bits)`.
    pub fn nodes(&self, bits: f64) -> usize {
        let least = (self.x.len() + self.y.first().map_or(0, |&site| site as usize) + 4) | 1;
        let enough = |&nodes: &usize| {
            let share = self.balanced_share(nodes);
            share <= WIDEST && -share.log2() * nodes as f64 >= bits
        };
        (least..1 << 24).step_by(2).find(enough).unwrap_or((1 << 24) + 1)
    }

    /// The one-variable factors `ψ_x(w)·dw` at the node `v`, for each site of `x`.
    fn weights(
        &self,
        point: &Point<ComplexBall>,
        v: &ComplexBall,
        w: &ComplexBall,
        precision: u32,
    ) -> Vec<ComplexBall> {
        let (Point { alpha, q, .. }, one) = (point, ComplexBall::from_int(1, precision));
        let (near, far, drift) = (one.sub(w), one.sub(&q.mul(w)), one.sub(q));
        let step =
            v.clone().shifted(1).neg().div(&one.add(v).pow(2).mul(&ComplexBall::from_int(point.w.len() as i64, 0)));
        let front = one.sub(&q.mul(w).mul(w)).div(&w.mul(&alpha.mul(&near).sub(&drift)).mul(&far));
        let t = ComplexBall::from_exact(&Gaussian::real(&self.t), precision);
        let common = drift.pow(2).mul(w).mul(&t).div(&near.mul(&far)).exp().mul(&front).mul(&step);
        self.x.iter().map(|site| near.div(&far).pow(site - 1).mul(&common)).collect()
    }

    /// The quadrature sum on an odd number of nodes.
    pub fn sum(&self, nodes: usize, precision: u32, job: &Job) -> Result<Ball> {
        let (n, m) = (self.x.len(), self.y.len());
        require(self.q > 0 && self.q != 1, || "the contour integral needs q > 0 and q ≠ 1".into())?;
        require(self.reach().is_normal(), || "q is too close to 1, or a rate too large, for a contour".into())?;
        require(m <= n && n < nodes && nodes % 2 == 1, || "the contour needs M ≤ N < nodes, an odd number".into())?;
        let (stored, tables) = (binomial(nodes, n.saturating_sub(1).min(nodes / 2)), 8.0 * (nodes as f64).powi(2));
        let products = (binomial(nodes, n) / 2.0 + stored) * 3.0 * (n * n) as f64 + 4.0 * tables;
        job.admit(2.0 * (4.0 * stored + tables) * ball_bytes(precision), 6.0 * products * product_cost(precision))?;

        let (one, real) = (ComplexBall::from_int(1, precision), |x: &Rational| {
            ComplexBall::from_exact(&Gaussian::real(x), precision)
        });
        let radius = Ball::from_f64(self.reach() * self.balanced_share(nodes).min(WIDEST), precision);
        let circle = job.map(nodes, 16, |k| {
            let (cos, sin) = Ball::pi(precision).scaled(&Rational::from((2 * k, nodes))).cos_sin();
            Ok(ComplexBall { re: cos.mul(&radius), im: sin.mul(&radius) })
        })?;
        let w = circle.iter().map(|v| one.sub(v).div(&one.add(v))).collect();
        let point = Point { w, alpha: real(&self.alpha), q: real(&self.q) };
        let factors = point.factors(&self.y, n, job)?;
        let psi = job.map(nodes, 4, |k| Ok(self.weights(&point, &circle[k], &point.w[k], precision)))?;
        let unscatter =
            job.map(nodes, 4, |k| Ok(factors.scatter.iter().map(|row| row[k][0].recip()).collect::<Vec<_>>()))?;

        let subsets = Subsets::new(nodes, n);
        let extended = |members: &[usize], smaller: &[[ComplexBall; 2]]| {
            let size = members.len();
            let recursion = |half: usize, step: &dyn Fn(usize) -> ComplexBall| {
                let terms: Vec<_> = members.iter().map(|&k| (step(k), subsets.rank(without(members, k)))).collect();
                ComplexBall::dot(terms.iter().map(|(step, rank)| (step, &smaller[*rank][half], false)), precision)
            };
            let g =
                recursion(0, &|k| without(members, k).fold(psi[k][size - 1].clone(), |x, j| x.mul(&unscatter[k][j])));
            let Some(phi) = factors.phi.get(n - size) else { return [g, ComplexBall::from_int(1, 0)] };
            let term = |k: usize, sign: usize| {
                without(members, k).fold(phi[k][sign].clone(), |x, j| x.mul(&factors.scatter[k][j][sign]))
            };
            [g, recursion(1, &|k| term(k, 0).add(&term(k, 1)))]
        };
        let mut level = vec![[one.clone(), one.clone()]];
        for size in 1..n {
            level = job.map(subsets.count(size), 16, |rank| Ok(extended(&subsets.members(size, rank), &level)))?;
        }
        // A set and its mirror image in the real axis give conjugate terms.
        let term = |rank: usize| {
            let members = subsets.members(n, rank);
            let mut mirror: Vec<_> = members.iter().map(|k| (nodes - k) % nodes).collect();
            mirror.sort_unstable();
            let mirror = subsets.rank(mirror.into_iter());
            (rank <= mirror)
                .then(|| extended(&members, &level))
                .map(|[g, f]| g.mul(&f).re.shifted((rank < mirror).into()))
        };
        let (count, mut total) =
            (if n == 0 { 0 } else { subsets.count(n) }, Ball::from_int((n == 0).into(), precision));
        for start in (0..count).step_by(64 * RUN) {
            job.report(start, count)?;
            let run = |k: usize| {
                let mut ranks = (start + k..count.min(start + 64 * RUN)).step_by(64);
                ranks.try_fold(Ball::zero(), |sum, rank| {
                    job.check().map(|()| term(rank).map_or(sum.clone(), |x| x.add(&sum)))
                })
            };
            job.map(64, 1, run)?.iter().for_each(|sum| total.accumulate(sum));
        }
        let decay = Ball::from_rational(&-Rational::from(&self.alpha * &self.t), precision).exp();
        Ok(total.mul(&decay).mul(&point.alpha.re.pow((n - m) as i64)))
    }
}
