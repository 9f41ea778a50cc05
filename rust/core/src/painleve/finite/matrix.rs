//! The matrix `Z` whose Pfaffian is `P(N ≥ K)`, at the step `n = K + M`.
//!
//! Its indices are 0 (if `M` is odd), `1, …, M`, ∗ and †. Above the diagonal,
//!
//! ```text
//! Z_ℓm = [m = ℓ + 1] + Γ_ℓm        Z_ℓ∗ = Ψ_ℓ(uP − vQ)/ρ
//! M even:    Z_ℓ† = Φ_ℓ(A Q + B P)        Z_∗† = A v + B u
//! M odd:     Z_ℓ† = A′ Φ_ℓ(Q)/ρ           Z_∗† = A′ v/ρ        Z_0ℓ = Φ_ℓ(P)        Z_0∗ = u        Z_0† = B′
//! ```
//!
//! where `A′` and `B′` belong to step `n + 1`. In the left tail `Z` is close to the matrix `J` that has 1 next to
//! the diagonal, except between `M` and ∗. So it is kept as `Z − J`.

use super::functionals::{Functionals, apply};
use super::polynomials::Polynomials;
use crate::ball::number::Number;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::matrix::Skew;
use crate::painleve::share::Share;
use crate::painleve::walk::Step;
use crate::pfaffian::{Tuning, minors, pfaffian};

/// A probability is in the left tail while it lacks less than 2 to this power.
const LEFT_TAIL_EXPONENT: i64 = -8;

/// `Z − J`.
pub(super) struct Deviation(Skew<Ball>);

impl Deviation {
    /// From the block `Γ` and the values `Φ_ℓ(Q)`.
    pub fn new(
        step: &Step,
        functionals: &Functionals,
        Polynomials { p, q, .. }: &Polynomials,
        block: &Skew<Number<Ball>>,
        phi_q: &[Number<Ball>],
    ) -> Self {
        let Step { u, v, now, next, .. } = step;
        let (particles, weight, phi_p) = (block.size(), 1 / &now.rho.value, apply(&functionals.phi, p));
        let (weighted_u, weighted_v) = (u * &weight, &v.value * &weight);
        let is_constant = |k: usize| k == 0 || k == p.len() - 1;
        let whole_p = |k: usize| if is_constant(k) { 1 + &p[k] } else { p[k].clone() };
        let mixed: Vec<_> = (0..p.len()).map(|k| &weighted_u * whole_p(k) - &weighted_v * &q[k]).collect();
        let (star, is_odd) = (apply(&functionals.psi, &mixed), particles % 2 == 1);
        // Φ sends the constant 1 to (1, 0, …, 0).
        let dagger = |l: usize| match is_odd {
            true => &next.a.value * &weight * &phi_q[l],
            false => &now.a.value * &phi_q[l] + &now.b * (&phi_p[l] + i64::from(l == 0)),
        };
        let corner = if is_odd { &next.a * v / &now.rho } else { step.empty_line.clone() };
        let entry = |row: Option<usize>, column: usize| match (row, column.checked_sub(particles)) {
            (None, None) => phi_p[column].clone(),
            (None, Some(0)) => u.clone(),
            (None, Some(_)) => next.b.clone(),
            (Some(l), None) => block.upper(l, column).clone(),
            (Some(l), Some(0)) => star[l].clone(),
            (Some(l), Some(_)) if l < particles => dagger(l),
            (Some(_), Some(_)) => 0 - &corner.lack,
        };
        let offset = usize::from(is_odd);
        Deviation(Skew::from_fn(offset + particles + 2, |i, j| entry(i.checked_sub(offset), j - offset).0))
    }

    /// `Z_ij`, for `i < j`.
    fn whole(&self, i: usize, j: usize) -> Ball {
        let has_one = j == i + 1 && j != self.0.size() - 2;
        if has_one { self.0.upper(i, j) + 1 } else { self.0.upper(i, j).clone() }
    }

    /// `1 − Pf Z` without subtracting from 1. Its radius is infinite if a leading Pfaffian may be 0.
    ///
    /// The leading Pfaffian of size `2k + 2` exceeds that of size `2k` by its own value with 1 taken from its last
    /// entry. So each odd index gets a twin, just before it, whose column has that 1 taken away.
    fn lack(&self, job: &Job) -> Result<Ball> {
        let (pairs, original) = (self.0.size() / 2, |index: usize| index / 3 * 2 + (index % 3).min(1));
        let with_twins = Skew::from_fn(3 * pairs, |i, j| match (i % 3, j - i) {
            (0, 1) => self.0.upper(original(i), original(j)).clone(),
            (1, _) => Ball::zero(),
            _ => self.whole(original(i), original(j)),
        });
        let list = |k: usize| (0..3 * k).filter(|index| index % 3 != 1).chain([3 * k, 3 * k + 1]).collect();
        // Dot products modulo primes would be accurate only against the 1s.
        let tuning = Tuning { residue_size: usize::MAX, ..Tuning::default() };
        let excesses = minors(&with_twins, &(0..pairs).map(list).collect::<Vec<_>>(), &tuning, job)?;
        Ok(excesses.iter().fold(Ball::zero(), |lack, excess| lack - excess))
    }

    /// `Pf Z`, given that of the level before or a number that is nearer to 1.
    pub fn pfaffian(&self, before: &Share<Ball>, job: &Job) -> Result<Share<Ball>> {
        let threshold = Mag::pow2(LEFT_TAIL_EXPONENT);
        if before.lack.abs_lower() < threshold {
            let probability = Share::lacking(Number(self.lack(job)?));
            if probability.lack.abs_upper() < threshold {
                return Ok(probability);
            }
        }
        // In the order of the indices a pivot can vanish: it does from the start (1), at α = 1/5 and t near 2.5.
        let matrix = Skew::from_fn(self.0.size(), |i, j| self.whole(i, j));
        Ok(Share::of(Number(pfaffian(&matrix, &Tuning::default(), job)?)))
    }
}
