//! The probabilities `P(h(s) ≥ n)` by each route, with the error of the cut in their radii.
//!
//! A Bernoulli start of density `r` has the odds `d = r/(1−r)`, and the row `ω*`, which is `ω` at the rate `r`. With
//! `F_n = (1−r)^(s−1) e^(rt) (−d)^(−n)/(1 − cd)`, its law is `P(h(s) ≥ n+1) = H_(n+1) − cd H_(n+2)`, where `H_(n+1)/F_n`
//! is the Pfaffian of `n` rows and `ω − ω*`.

use rug::Rational;

use super::bound::{Bound, omega_norm};
use super::choice::Route;
use super::elimination::{Elimination, FurtherRow, Step};
use super::sequences::Sequences;
use super::sums::Sums;
use super::{Chance, Plan};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::{Result, poisson};

/// The places of the entry rate and of the density among a plan's entries.
const ALPHA: usize = 1;
const DENSITY: usize = 2;

/// What the Pfaffians of some `n` rows need of a further row. The first such row is `ω`.
struct Beside {
    /// Its value of `B`.
    b: Ball,
    ell: Ball,
    /// Its pairing `A` with `ω`.
    pairing: Ball,
    /// At least its norm.
    norm: Mag,
}

/// The rows at one index more or one less than `old`, with their pairings: `A′ = A + B′_ω B_v − B_ω B′_v`.
fn paired(mut rows: Vec<Beside>, old: &[Beside]) -> Vec<Beside> {
    for k in 1..rows.len() {
        rows[k].pairing = &old[k].pairing + &rows[0].b * &old[k].b - &old[0].b * &rows[k].b;
    }
    rows
}

/// For some `n`: the Pfaffian of `n` rows, and from a Bernoulli start those with the further rows `ω*` and `χ`.
type Pfaffians = Vec<Ball>;

fn pfaffians(scale: &Ball, sigma: &Ball, rows: &[Beside], bound: Bound) -> Pfaffians {
    let (omega, plain) = (&rows[0], 1 + &rows[0].ell);
    let with_row = |row: &Beside| {
        let minor = &plain * &row.b - &row.ell * &omega.b + sigma * &row.pairing;
        (scale * minor).widened(bound.with_row(row.norm))
    };
    [(scale * &plain).widened(bound.error)].into_iter().chain(rows[1..].iter().map(with_row)).collect()
}

impl Sequences<'_> {
    /// `P(h ≥ n)` from the plan's lowest `n` on, or for a Bernoulli start from the next. With `is_alone` the job's
    /// progress is that of this elimination.
    pub fn chances(&self, is_alone: bool) -> Result<Vec<Chance>> {
        let values = match self.plan.route {
            Route::Joined if !self.is_bernoulli() => return self.joined(is_alone),
            Route::Joined => self.of_tilted(&self.joined_bernoulli(is_alone)?),
            Route::Series => self.of_tilted(&self.series(is_alone)?),
            Route::LinearSeries => self.of_tilted(&self.linear_series()?),
            Route::Separate => self.of_further_rows(&self.separate(is_alone)?),
            Route::Linear => self.of_further_rows(&self.linear()?),
        };
        Ok(values.into_iter().map(Chance::of).collect())
    }

    fn is_bernoulli(&self) -> bool {
        self.plan.entries.len() > DENSITY
    }

    fn c(&self) -> &Rational {
        &self.plan.entries[ALPHA].c
    }

    fn odds(&self) -> Rational {
        self.plan.entries[DENSITY].c.clone().recip()
    }

    /// Eliminates the window, and keeps a value at each `n` up to the highest. That is made of the elimination, the
    /// bound, and the step that led there. `norm` is at least `‖ω‖`.
    fn along<T>(
        &self,
        mut elimination: Elimination,
        norm: Mag,
        is_alone: bool,
        mut value: impl FnMut(&Elimination, Bound, Option<Step>) -> T,
    ) -> Result<Vec<T>> {
        let (job, size) = (self.job, (self.plan.last - self.plan.first) as usize);
        let at = |(done, bound): (usize, Bound)| {
            if is_alone { job.report(size * size - (size - done).pow(2), size * size) } else { job.check() }?;
            let step = (done > 0).then(|| elimination.step(job)).transpose()?;
            Ok(value(&elimination, bound, step))
        };
        Bound::in_window(self, norm)?.into_iter().enumerate().map(at).collect()
    }

    fn joined(&self, is_alone: bool) -> Result<Vec<Chance>> {
        let own = self.sums(ALPHA, &self.unit_sums()?)?;
        let value = |elimination: &Elimination, bound: Bound, _| elimination.pfaffian.clone().widened(bound.error);
        self.along(Elimination::new(self, self.c(), &own)?, own.norm, is_alone, value)
    }

    /// `(1 − cd) F_n`, from the plan's lowest `n` on.
    fn factors(&self) -> impl Iterator<Item = Ball> {
        let (Plan { t, s, lowest, precision, .. }, density) = (self.plan, &self.plan.entries[DENSITY]);
        // A power loses as many bits as its exponent has.
        let power = |base: Rational, exponent: i64| Ball::from_rational(&base, precision + 32).pow(exponent);
        let (growth, step) = (poisson::decay(&-Rational::from(t * &density.rate), *precision), -density.c.clone());
        let first = power(1u32 - density.rate.clone(), s - 1) * power(step.clone(), *lowest) * growth;
        std::iter::successors(Some(first), move |factor| Some(factor * &step))
    }

    /// The law from the values of `(1 − cd) H_(n+1)`.
    fn of_tilted(&self, tilted: &[Ball]) -> Vec<Ball> {
        let cd = self.odds() * self.c();
        let inverse = (1u32 - cd.clone()).recip();
        tilted.windows(2).map(|pair| (&pair[0] - &pair[1] * &cd) * &inverse).collect()
    }

    /// The law from the Pfaffians. From a Bernoulli start it is
    /// `P(h ≥ n+1) = F_n [c Φ_(n+1)(χ) − c Φ_(n+1)(ω*) − Φ_n(ω*)]`, where `Φ` is the Pfaffian with one further row.
    fn of_further_rows(&self, found: &[Pfaffians]) -> Vec<Ball> {
        if !self.is_bernoulli() {
            return found.concat();
        }
        let inverse = (1u32 - self.odds() * self.c()).recip();
        let value = |(pair, factor): (&[Pfaffians], Ball)| {
            ((&pair[1][2] - &pair[1][1]) * self.c() - &pair[0][1]) * factor * &inverse
        };
        found.windows(2).zip(self.factors()).map(value).collect()
    }

    fn joined_bernoulli(&self, is_alone: bool) -> Result<Vec<Ball>> {
        let (unit, d) = (self.unit_sums()?, self.odds());
        let (own, start) = (self.sums(ALPHA, &unit)?, self.sums(DENSITY, &unit)?);
        let (star, kappa) = (FurtherRow::omega(&self.plan.entries[DENSITY].c, &start, &unit), &own.kappa[0]);
        let b = -(kappa * self.c()) - &star.b;
        let y = match self.c().is_zero() {
            true => -&star.y,
            false => -(FurtherRow::omega(self.c(), &own, &unit).pairing(&star) * &d / self.c()) - kappa * &b,
        };
        let x = Ball::from_rational(&(1u32 - d * self.c()), self.plan.precision);
        let mut row = FurtherRow { z: star.z, b, x, y };
        let elimination = Elimination::new(self, self.c(), &own)?;
        let values = self.along(elimination, own.norm, is_alone, |elimination, bound, step| {
            if let Some(step) = step {
                row.follow(&step);
            }
            (&elimination.pfaffian.reached * &row.b).widened(bound.with_row(own.norm + start.norm))
        })?;
        Ok(values.into_iter().zip(self.factors()).map(|(value, factor)| value * factor).collect())
    }

    /// `(1 − cd) H_(n+1)` is `P_n` times the series `B` at `a = −d`.
    fn series(&self, is_alone: bool) -> Result<Vec<Ball>> {
        let own = self.sums(ALPHA, &self.unit_sums()?)?;
        let (d, terms) = (self.odds(), self.plan.last - self.plan.highest);
        self.along(Elimination::new(self, self.c(), &own)?, own.norm, is_alone, |elimination, bound, _| {
            let coefficients: Vec<_> = elimination.b().take(terms as usize).collect();
            let sum = coefficients.iter().rfold(Ball::zero(), |sum, term| term - sum * &d);
            (sum * &elimination.pfaffian.reached).widened(bound.of_series(self, bound.n, terms, &d))
        })
    }

    /// `κ_n` of a rate that is a further row.
    fn kappa(&self, entry: usize, n: i64) -> &Ball {
        &self.upward[entry].as_ref().expect("a further row is run upwards").kappa[n]
    }

    /// The row `ω` of an entry at an index of the head, where `ℓ_n(v) = Σ_(j<n) τ_j v_j − σ_(n−1) v_n`.
    fn omega_in_the_head(&self, entry: usize, n: i64) -> Beside {
        let sums = self.upward[entry].as_ref().and_then(|upward| upward.against_tau.as_ref());
        let (sums, c) = (sums.expect("a further row is summed against τ"), &self.plan.entries[entry].c);
        let b = -(self.kappa(entry, n) * c);
        let norm = omega_norm(self, &self.plan.entries[entry], n, self.kappa(entry, n));
        Beside { ell: -(&sums[n] * c) - &self.sigma[n - 1] * &b, b, pairing: Ball::zero(), norm }
    }

    /// The further rows at an index of the head, with their norms for the cut there. They lack their pairings.
    fn in_the_head(&self, n: i64) -> Vec<Beside> {
        let Sequences { psi, diagonal, sigma, chi_norm, .. } = self;
        let mut rows: Vec<_> = (ALPHA..self.plan.entries.len()).map(|entry| self.omega_in_the_head(entry, n)).collect();
        if self.is_bernoulli() {
            let ell = &diagonal[n - 1] + &sigma[n - 1] * &psi[n - 1];
            rows.push(Beside { b: -&psi[n - 1], ell, pairing: Ball::zero(), norm: *chi_norm });
        }
        rows
    }

    /// The further rows at the start of the window, where the sums give their pairings and sharpen the rest.
    fn further_rows(&self, unit: &Sums) -> Result<(Vec<FurtherRow>, Vec<Beside>)> {
        let (mut rows, mut beside) = (Vec::new(), self.in_the_head(self.plan.first));
        for (entry, beside) in (ALPHA..self.plan.entries.len()).zip(&mut beside) {
            let sums = self.sums(entry, unit)?;
            let row = FurtherRow::omega(&self.plan.entries[entry].c, &sums, unit);
            (beside.b, beside.norm) = (row.b.clone(), sums.norm);
            rows.push(row);
        }
        rows.extend(self.is_bernoulli().then(|| FurtherRow::chi(self)));
        (1..rows.len()).for_each(|k| beside[k].pairing = rows[0].pairing(&rows[k]));
        Ok((rows, beside))
    }

    /// A step makes `ℓ′(v) = ℓ(v) + σ′B_v − σB′_v`.
    fn separate(&self, is_alone: bool) -> Result<Vec<Pfaffians>> {
        let unit = self.unit_sums()?;
        let (mut rows, mut beside) = self.further_rows(&unit)?;
        let elimination = Elimination::new(self, &Rational::new(), &unit)?;
        self.along(elimination, beside[0].norm, is_alone, |elimination, bound, step| {
            if let Some(step @ Step { sigmas: Some([sigma, next]), .. }) = &step {
                let moved = |(row, old): (&mut FurtherRow, &Beside)| {
                    row.follow(step);
                    let ell = &old.ell + next * &old.b - sigma * &row.b;
                    Beside { b: row.b.clone(), ell, pairing: Ball::zero(), norm: old.norm }
                };
                beside = paired(rows.iter_mut().zip(&beside).map(moved).collect(), &beside);
            }
            let sigma = elimination.sigma.as_ref().expect("this elimination has a fourth series");
            pfaffians(&elimination.pfaffian.reached, sigma, &beside, bound)
        })
    }

    /// Each `n` is its own cut. The pairings run downwards from the last.
    fn linear(&self) -> Result<Vec<Pfaffians>> {
        let mut found = Vec::new();
        let mut rows = match self.is_bernoulli() {
            true => self.further_rows(&self.unit_sums()?)?.1,
            false => self.in_the_head(self.plan.first),
        };
        for n in (self.plan.lowest..=self.plan.first).rev() {
            self.job.check()?;
            if n < self.plan.first {
                rows = paired(self.in_the_head(n), &rows);
            }
            found.push(pfaffians(&Ball::one(), &self.sigma[n], &rows, Bound::at_cut(self, n, rows[0].norm)));
        }
        found.reverse();
        Ok(found)
    }

    /// In the head, with `k = N − n`, the series is
    ///
    /// `1 + ℓ_n(ω) + ω_n (σ_(n−1) + Σ_(i<k) (−d)ⁱ τ_(n+i)) − σ_n (ω_(n+1) + Σ_(0<i<k) (−d)ⁱ (ω_(n+i+1) − ω_(n+i−1)))`.
    fn linear_series(&self) -> Result<Vec<Ball>> {
        let (cut, d) = (self.plan.first, self.odds());
        let bound = Bound::at_cut(self, cut, self.omega_in_the_head(ALPHA, cut).norm);
        let omega = |n: i64| -(self.kappa(ALPHA, n) * self.c());
        let (mut taus, mut omegas, mut tilted) = (Ball::zero(), Ball::zero(), Vec::new());
        for n in (self.plan.lowest..cut).rev() {
            self.job.check()?;
            taus = &self.tau[n] - taus * &d;
            if n + 1 < cut {
                omegas = -((omega(n + 2) - omega(n) + omegas) * &d);
            }
            if n <= self.plan.highest {
                let (Beside { b, ell, .. }, sigma) = (self.omega_in_the_head(ALPHA, n), &self.sigma);
                let sum = 1 + ell + b * (&sigma[n - 1] + &taus) - &sigma[n] * (omega(n + 1) + &omegas);
                tilted.push(sum.widened(bound.of_series(self, n, cut - n, &d)));
            }
        }
        tilted.reverse();
        Ok(tilted)
    }
}
