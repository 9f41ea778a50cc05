//! The elimination of the window's rows, on three power series `B`, `X` and `Y`. It takes O(W²) steps.
//!
//! A bar marks a sequence read from `N` on. With `C = 1 − Σ_k K_(N+k,N) aᵏ`, the series start from
//!
//! ```text
//! B = C − c κ_N τ̄        X = (1 + ca) τ̄        Y = (a² − 1) κ̄ C + τ̄ [c κ_N² − Σ_k (E_k + E_(k+1)) a^(k+1)]
//! ```
//!
//! A step multiplies the Pfaffian by the constant term `B₀`, and shortens each series by one term:
//!
//! ```text
//! X ← X − γY        ξ = X₀/B₀        η = Y₀/B₀
//! B′ = B + (ξY − ηX)/a        D = B − a²B′        X′ = (X − ξD)/a        Y′ = (Y − ηD)/a
//! ```
//!
//! Any `γ` is right. The midpoint of `X₀/Y₀` keeps the radii small, and leaves of `ξ` only a radius.
//!
//! Where the entry rate is a further row, a fourth series `Z` starts from `τ̄ + σ_(N−1) C`, and a step makes
//! `σ′ = Z₀/B₀` and `Z′ = (Z − σ′B)/a + σB′`.

use rug::Rational;

use super::choice::Route;
use super::packed::{Packed, Product};
use super::sequences::Sequences;
use super::sums::Sums;
use super::{Chance, Plan, tighter};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::pack::LANES;
use crate::{Job, Result};

/// So many rows stay balls. `B′₀` reaches them, and it may be far larger than the other coefficients.
const LEADING_ROWS: usize = 3;

/// Fewer rows than these are not worth packing.
const FEWEST_PACKED: usize = 16;

/// The numbers of one step, which a further row follows too.
pub(super) struct Step {
    pub gamma: Ball,
    pub xi: Ball,
    pub eta: Ball,
    /// `σ` and `σ′`, if there is a fourth series.
    pub sigmas: Option<[Ball; 2]>,
}

/// The coefficients of the series at one power of `a`.
pub(super) struct Row<T> {
    pub b: T,
    pub x: T,
    pub y: T,
    pub z: Option<T>,
}

fn are_finite<'a>(balls: impl IntoIterator<Item = &'a Ball>) -> bool {
    balls.into_iter().all(|ball| ball.radius().is_finite())
}

/// The rows that are left.
pub(super) struct Elimination {
    leading: Vec<Row<Ball>>,
    packed: Packed,
    /// `1 − B₀`. It is carried apart, so that neither is ever the difference of two numbers next to 1.
    lack: Ball,
    /// The product of the pivots so far, and the sum of what each step has taken from it.
    pub pfaffian: Chance,
    /// `σ`, if there is a fourth series.
    pub sigma: Option<Ball>,
}

impl Elimination {
    pub fn new(sequences: &Sequences, c: &Rational, Sums { kappa, e, .. }: &Sums) -> Result<Self> {
        let &Sequences { plan: &Plan { route, first, last, precision, .. }, job, .. } = sequences;
        let has_fourth_series = route == Route::Separate;
        let (size, tau, omega) = ((last - first) as usize, sequences.tau.run(first..=last - 1), -(&kappa[0] * c));
        let corner = if first == 0 { sequences.reached.clone() } else { 1 - &sequences.diagonal[first] };
        // C without its constant term, and the factors of C and of τ̄ in Y.
        let column_entry = |k| if k == 0 { Ball::zero() } else { -sequences.kernel(first + k as i64, first) };
        let column = job.map(size, 256, |k| Ok(column_entry(k)))?;
        let of_column: Vec<_> = (0..size).map(|k| if k < 2 { -&kappa[k] } else { &kappa[k - 2] - &kappa[k] }).collect();
        let of_tau: Vec<_> = (0..size).map(|k| -if k == 0 { &omega * &kappa[0] } else { &e[k - 1] + &e[k] }).collect();
        let row = |k: usize| {
            let (own, x) = if k == 0 { (&corner, tau[0].clone()) } else { (&column[k], &tau[k] + &tau[k - 1] * c) };
            let z = has_fourth_series.then(|| &tau[k] + &sequences.sigma[first - 1] * own);
            Ok(Row { b: own + &omega * &tau[k], x, y: &of_column[k] * &corner, z })
        };
        let (mut leading, mut packed) = (job.map(size, 256, row)?, Packed::default());
        let factors = [(&of_column[..], &column[..]), (&of_tau[..], tau)];
        let is_finite = leading.iter().all(|Row { b, x, y, z }| are_finite([b, x, y].into_iter().chain(z)));
        if size >= FEWEST_PACKED && is_finite && factors.iter().all(|&(f, g)| are_finite(f.iter().chain(g))) {
            let [one, other] = factors.map(|(f, g)| Product::new(f, g, precision, job));
            let start = LEADING_ROWS + (size - LEADING_ROWS) % LANES;
            packed = Packed::new(&leading, start, [one?, other?], precision, job)?;
            leading.truncate(start);
        }
        for (k, row) in leading.iter_mut().enumerate() {
            job.check()?;
            let terms = factors.iter().flat_map(|(f, g)| (0..=k).map(move |j| (&f[j], &g[k - j], false)));
            row.y += Ball::dot(terms, precision);
        }
        let lack = &sequences.diagonal[first] - &omega * &sequences.tau[first];
        let sigma = has_fourth_series.then(|| sequences.sigma[first].clone());
        Ok(Elimination { leading, packed, lack, pfaffian: Chance::of(Ball::from_int(1, precision)), sigma })
    }

    /// The coefficients of `B`.
    pub fn b(&self) -> impl Iterator<Item = Ball> {
        self.leading.iter().map(|row| row.b.clone()).chain(self.packed.b())
    }

    /// Eliminates the first of the rows that are left.
    pub fn step(&mut self, job: &Job) -> Result<Step> {
        let Row { b: pivot, x, y, z } = self.leading.remove(0);
        let gamma = if y.abs_lower().is_zero() { Ball::zero() } else { (&x / &y).midpoint() };
        let inverse = pivot.recip();
        let xi = (x - &gamma * &y) * &inverse;
        let xi = if gamma.is_zero() { xi } else { Ball::around_zero(xi.abs_upper(), 0) };
        let sigmas = self.sigma.take().zip(z).map(|(sigma, z)| [sigma, z * &inverse]);
        self.sigma = sigmas.as_ref().map(|[_, next]| next.clone());
        self.pfaffian.missed += &self.pfaffian.reached * &self.lack;
        self.pfaffian.reached *= &pivot;
        let step = Step { eta: y * inverse, gamma, xi, sigmas };

        // The coefficients of B and of B′ in the row before.
        let (mut old, mut fresh) = (pivot, Ball::zero());
        for (k, row) in self.leading.iter_mut().enumerate() {
            row.x -= &step.gamma * &row.y;
            let change = &step.eta * &row.x - &step.xi * &row.y;
            let d = &row.b - &fresh;
            fresh = old - &change;
            if k == 0 {
                let lack = &self.lack + change;
                (self.lack, fresh) = (tighter(lack.clone(), 1 - &fresh), tighter(fresh, 1 - lack));
            }
            row.x -= &step.xi * &d;
            row.y -= &step.eta * d;
            if let Some((z, [sigma, next])) = row.z.as_mut().zip(step.sigmas.as_ref()) {
                *z += sigma * &fresh - next * &row.b;
            }
            old = std::mem::replace(&mut row.b, fresh.clone());
        }
        if self.packed.is_empty() {
            return Ok(step);
        }
        if are_finite([&step.gamma, &step.xi, &step.eta, &fresh].into_iter().chain(step.sigmas.iter().flatten())) {
            self.packed.step(&step, &fresh, job)?;
            if self.leading.len() < LEADING_ROWS {
                self.leading.extend(self.packed.take_first());
            }
        } else {
            // The precision has run out, and a pack cannot hold that. One row stands for all that are left.
            let unknown = Ball::around_zero(Mag::INFINITY, 0);
            let z = self.sigma.is_some().then(|| unknown.clone());
            self.leading.push(Row { b: unknown.clone(), x: unknown.clone(), y: unknown.clone(), z });
            self.leading.iter_mut().for_each(|row| row.b = unknown.clone());
        }
        Ok(step)
    }
}

/// A further row, which the shift multiplies by `z`: its values of the three forms.
pub(super) struct FurtherRow {
    pub z: Rational,
    pub b: Ball,
    pub x: Ball,
    pub y: Ball,
}

impl FurtherRow {
    /// The row `ω = −cκ` of an entry rate other than 1, in the elimination at the rate 1.
    pub fn omega(c: &Rational, own: &Sums, unit: &Sums) -> Self {
        let y = &own.e[0] * (1u32 - c.clone()) - &unit.e[0];
        FurtherRow { z: -c.clone().recip(), b: -(&own.kappa[0] * c), x: Ball::from_int(-1, y.precision()), y }
    }

    /// The row `χ_m = −ψ_(m−1)`, in the same elimination.
    pub fn chi(sequences: &Sequences) -> Self {
        let (psi, first) = (&sequences.psi, sequences.plan.first);
        let x = Ball::from_int(-1, sequences.plan.precision);
        FurtherRow { z: Rational::new(), b: -&psi[first - 1], x, y: &psi[first - 1] * &psi[first] }
    }

    pub fn follow(&mut self, step: &Step) {
        let x = &self.x - &step.gamma * &self.y;
        let b = &self.b * &self.z + &step.xi * &self.y - &step.eta * &x;
        let d = &self.b - &b * &self.z;
        (self.x, self.b) = (x - &step.xi * &d, b);
        self.y -= &step.eta * d;
    }

    /// The entry of the skew matrix between two further rows.
    pub fn pairing(&self, other: &FurtherRow) -> Ball {
        let wedge = &self.b * &other.b * Rational::from(&other.z - &self.z) + &self.x * &other.y - &self.y * &other.x;
        wedge / (1u32 - Rational::from(&self.z * &other.z))
    }
}
