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

use rug::Rational;

use super::sequences::Sequences;
use super::sums::Sums;
use super::tighter;
use crate::ball::{Ball, Enclosure, product_cost};
use crate::field::Field;
use crate::{Job, Result};

/// Threads share a step in runs of about so many machine operations.
const RUN_OPERATIONS: f64 = 4e4;

/// The numbers of one step, which a further row follows too.
pub(super) struct Step {
    gamma: Ball,
    xi: Ball,
    eta: Ball,
}

impl Step {
    /// `value + ξ·factor`, or `value − ξ·factor`.
    fn with_xi(&self, value: Ball, factor: &Ball, is_subtracted: bool) -> Ball {
        if self.gamma.is_zero() {
            return value + (&self.xi * factor).negated_if(is_subtracted);
        }
        value.widened(self.xi.radius().times(factor.abs_upper()))
    }
}

/// The coefficients of the three series at one power of `a`.
struct Term {
    b: Ball,
    x: Ball,
    y: Ball,
}

/// The rows that are left.
pub(super) struct Elimination {
    terms: Vec<Term>,
    /// `1 − B₀`. It is carried apart, so that neither is ever the difference of two numbers next to 1.
    lack: Ball,
    /// The product of the pivots so far.
    pub pfaffian: Ball,
    run: usize,
}

impl Elimination {
    pub fn new(sequences: &Sequences, c: &Rational, Sums { kappa, e }: &Sums, job: &Job) -> Result<Self> {
        let (first, last, precision) = (sequences.plan.first, sequences.plan.last, sequences.plan.precision);
        let (size, tau, omega) = ((last - first) as usize, sequences.tau.run(first..=last), -(&kappa[0] * c));
        let corner = if first == 0 { sequences.reached.clone() } else { 1 - &sequences.diagonal[first] };
        let column_entry = |k| if k == 0 { corner.clone() } else { -sequences.kernel(first + k as i64, first) };
        let column = job.map(size, 64, |k| Ok(column_entry(k)))?;
        let beside_column: Vec<_> =
            (0..size).map(|k| if k < 2 { -&kappa[k] } else { &kappa[k - 2] - &kappa[k] }).collect();
        let beside_tau: Vec<_> =
            (0..size).map(|k| if k == 0 { &omega * &kappa[0] } else { &e[k - 1] + &e[k] }).collect();
        let term = |k: usize| {
            let with_column = (0..=k).map(|j| (&beside_column[j], &column[k - j], false));
            let y = Ball::dot(with_column.chain((0..=k).map(|j| (&beside_tau[j], &tau[k - j], true))), precision);
            let x = if k == 0 { tau[0].clone() } else { &tau[k] + &tau[k - 1] * c };
            Ok(Term { b: &column[k] + &omega * &tau[k], x, y })
        };
        Ok(Elimination {
            terms: job.map(size, 32, term)?,
            lack: &sequences.diagonal[first] - &omega * &tau[0],
            pfaffian: Ball::from_int(1, precision),
            run: (RUN_OPERATIONS / product_cost(precision)).ceil() as usize,
        })
    }

    /// The coefficients of `B`.
    pub fn b(&self) -> impl DoubleEndedIterator<Item = &Ball> + ExactSizeIterator {
        self.terms.iter().map(|term| &term.b)
    }

    /// `B₀`.
    pub fn pivot(&self) -> &Ball {
        &self.terms[0].b
    }

    /// A series plus a multiple of `B`, read from the term `skipped` on.
    pub fn combined(&self, skipped: usize, series: &[Ball], factor: &Ball, job: &Job) -> Result<Vec<Ball>> {
        Ok(job.map(series.len(), 2 * self.run, |k| Ok(&series[k] + factor * &self.terms[k + skipped].b))?)
    }

    /// What the next step takes from the Pfaffian, to its own bits.
    pub fn decrement(&self) -> Ball {
        &self.pfaffian * &self.lack
    }

    /// Eliminates the first of the rows that are left.
    pub fn step(&mut self, job: &Job) -> Result<Step> {
        let Term { b: pivot, x, y } = &self.terms[0];
        let gamma = if y.abs_lower().is_zero() { Ball::zero() } else { (x / y).midpoint() };
        let xi = (x - &gamma * y) / pivot;
        let xi = if gamma.is_zero() { xi } else { Ball::around_zero(xi.abs_upper(), 0) };
        let step = Step { eta: y / pivot, gamma, xi };
        self.pfaffian *= pivot;

        let terms = &self.terms;
        let reduced = |k: usize| &terms[k + 1].x - &step.gamma * &terms[k + 1].y;
        let change = |k: usize, x: &Ball| step.with_xi(&step.eta * x, &terms[k + 1].y, true);
        let mut next = job.map(terms.len() - 1, self.run, |k| {
            let x = reduced(k);
            Ok(Term { b: &terms[k].b - change(k, &x), x, y: Ball::zero() })
        })?;
        if let Some(Term { b: pivot, x, .. }) = next.first_mut() {
            let lack = &self.lack + change(0, x);
            (self.lack, *pivot) = (tighter(lack.clone(), 1 - &*pivot), tighter(pivot.clone(), 1 - lack));
        }
        let ends = job.map(next.len(), self.run, |k| {
            let d = if k == 0 { terms[1].b.clone() } else { &terms[k + 1].b - &next[k - 1].b };
            Ok((step.with_xi(next[k].x.clone(), &d, true), &terms[k + 1].y - &step.eta * d))
        })?;
        next.iter_mut().zip(ends).for_each(|(term, ends)| (term.x, term.y) = ends);
        self.terms = next;
        Ok(step)
    }
}

/// A further row, which the shift multiplies by `z`: its values of the three forms.
#[derive(Clone)]
pub(super) struct FurtherRow {
    pub z: Rational,
    pub b: Ball,
    pub x: Ball,
    pub y: Ball,
}

impl FurtherRow {
    /// The row `ω = −cκ` of an entry rate other than 1, in the elimination at the rate 1.
    pub fn omega(c: &Rational, own: &Sums, unit: &Sums) -> Self {
        let y = &own.e[0] * &(1u32 - c.clone()) - &unit.e[0];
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
        let wedge = &self.b * &other.b * &Rational::from(&other.z - &self.z) + &self.x * &other.y - &self.y * &other.x;
        wedge / &(1u32 - Rational::from(&self.z * &other.z))
    }
}
