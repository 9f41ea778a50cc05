//! The probabilities `P(h(s) ≥ n)` by each route, with the error of the cut in their radii.
//!
//! A Bernoulli start of density `r` has the odds `d = r/(1−r)`, and the row `ω*`, which is `ω` at the rate `r`. With
//! `F_n = (1−r)^(s−1) e^(rt) (−d)^(−n)/(1 − cd)`, its law is `P(h(s) ≥ n+1) = H_(n+1) − cd H_(n+2)`, where `H_(n+1)/F_n`
//! is the Pfaffian of `n` rows and `ω − ω*`.

use rug::Rational;

use super::bound::{Bound, omega_norm};
use super::choice::Route;
use super::elimination::{Elimination, FurtherRow};
use super::sequences::Sequences;
use super::sums::Sums;
use super::{Chance, Plan};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::{Job, Result, poisson};

/// The places of the entry rate and of the density among a plan's entries.
const ALPHA: usize = 1;
const DENSITY: usize = 2;

/// A further row's value of `B`, and its number `ℓ`.
struct Beside {
    b: Ball,
    ell: Ball,
}

/// For some `n`: the Pfaffian of `n` rows, and from a Bernoulli start those with the further rows `ω*` and `χ`.
type Pfaffians = Vec<Ball>;

/// The Pfaffians from `rows`, which are `ω` and any others, and the pairings of `ω` with those.
fn pfaffians(
    scale: &Ball,
    sigma: &Ball,
    rows: &[Beside],
    pairings: &[Ball],
    bound: &Bound,
    norms: &[Mag],
) -> Pfaffians {
    let (omega, plain) = (&rows[0], 1 + &rows[0].ell);
    let with_row = |k: usize| {
        let minor = &plain * &rows[k].b - &rows[k].ell * &omega.b + sigma * &pairings[k - 1];
        (scale * minor).widened(bound.with_row(norms[k]))
    };
    [(scale * &plain).widened(bound.error)].into_iter().chain((1..rows.len()).map(with_row)).collect()
}

/// The work on one plan.
pub(super) struct Routes<'a> {
    pub plan: &'a Plan,
    pub sequences: Sequences<'a>,
    pub job: &'a Job,
    /// Whether the job's progress is that of this elimination.
    pub is_alone: bool,
}

impl Routes<'_> {
    /// `P(h ≥ n)` from the plan's lowest `n` on, or for a Bernoulli start from the next.
    pub fn chances(&self) -> Result<Vec<Chance>> {
        let is_bernoulli = self.plan.entries.len() > DENSITY;
        let values = match self.plan.route {
            Route::Joined if !is_bernoulli => return self.joined(),
            Route::Joined => self.of_tilted(&self.joined_bernoulli()?),
            Route::Series => self.of_tilted(&self.series()?),
            Route::LinearSeries => self.of_tilted(&self.linear_series()?),
            route => {
                let found = if route == Route::Linear { self.linear()? } else { self.separate()? };
                if is_bernoulli { self.of_further_rows(&found) } else { found.concat() }
            }
        };
        Ok(values.into_iter().map(Chance::of).collect())
    }

    fn c(&self) -> &Rational {
        &self.plan.entries[ALPHA].c
    }

    fn odds(&self) -> Rational {
        self.plan.entries[DENSITY].c.clone().recip()
    }

    fn norm(&self, entry: usize, n: i64, kappa: &Ball) -> Mag {
        omega_norm(&self.sequences, &self.plan.entries[entry], n, kappa)
    }

    /// Tells the job that the elimination has come to `n` rows.
    fn report(&self, n: i64) -> Result<()> {
        let (left, size) = ((self.plan.last - n) as usize, (self.plan.last - self.plan.first) as usize);
        Ok(if self.is_alone { self.job.report(size * size - left * left, size * size) } else { self.job.check() }?)
    }

    /// The elimination that has the entry rate in its series, with its sums and its bounds.
    fn joined_elimination(&self, unit: &Sums) -> Result<(Elimination, Sums, Vec<Bound>)> {
        let own = self.sequences.sums(ALPHA, unit, self.job)?;
        let bounds =
            Bound::in_window(&self.sequences, self.norm(ALPHA, self.plan.first, &own.kappa[0]), true, self.job)?;
        Ok((Elimination::new(&self.sequences, self.c(), &own, false, self.job)?, own, bounds))
    }

    fn joined(&self) -> Result<Vec<Chance>> {
        let (mut elimination, _, bounds) = self.joined_elimination(&self.sequences.unit_sums(self.job)?)?;
        let (mut missed, mut chances) = (Ball::zero(), Vec::new());
        for (n, bound) in (self.plan.first..).zip(bounds) {
            self.report(n)?;
            chances.push(Chance { reached: elimination.pfaffian.clone(), missed: missed.clone() }.widened(bound.error));
            if n < self.plan.highest {
                missed += elimination.decrement();
                elimination.step(self.job)?;
            }
        }
        Ok(chances)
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

    /// `P(h ≥ n+1) = F_n [c Φ_(n+1)(χ) − c Φ_(n+1)(ω*) − Φ_n(ω*)]`, where `Φ` is the Pfaffian with one further row.
    fn of_further_rows(&self, found: &[Pfaffians]) -> Vec<Ball> {
        let inverse = (1u32 - self.odds() * self.c()).recip();
        let value = |(pair, factor): (&[Pfaffians], Ball)| {
            ((&pair[1][2] - &pair[1][1]) * self.c() - &pair[0][1]) * factor * &inverse
        };
        found.windows(2).zip(self.factors()).map(value).collect()
    }

    fn joined_bernoulli(&self) -> Result<Vec<Ball>> {
        let (unit, d) = (self.sequences.unit_sums(self.job)?, self.odds());
        let (mut elimination, own, bounds) = self.joined_elimination(&unit)?;
        let start = self.sequences.sums(DENSITY, &unit, self.job)?;
        let (star, kappa) = (FurtherRow::omega(&self.plan.entries[DENSITY].c, &start, &unit), &own.kappa[0]);
        let b = -(kappa * self.c()) - &star.b;
        let y = match self.c().is_zero() {
            true => -&star.y,
            false => -(FurtherRow::omega(self.c(), &own, &unit).pairing(&star) * &d / self.c()) - kappa * &b,
        };
        let x = Ball::from_rational(&(1u32 - d * self.c()), self.plan.precision);
        let mut row = FurtherRow { z: star.z, b, x, y };
        let norm = self.norm(ALPHA, self.plan.first, kappa).plus(self.norm(DENSITY, self.plan.first, &start.kappa[0]));
        let mut tilted = Vec::new();
        for ((n, bound), factor) in (self.plan.first..).zip(bounds).zip(self.factors()) {
            self.report(n)?;
            tilted.push((&elimination.pfaffian * &row.b).widened(bound.with_row(norm)) * factor);
            if n < self.plan.highest {
                row.follow(&elimination.step(self.job)?);
            }
        }
        Ok(tilted)
    }

    /// `(1 − cd) H_(n+1)` is `P_n` times the series `B` at `a = −d`.
    fn series(&self) -> Result<Vec<Ball>> {
        let (mut elimination, _, bounds) = self.joined_elimination(&self.sequences.unit_sums(self.job)?)?;
        let (d, terms, mut tilted) = (self.odds(), self.plan.last - self.plan.highest, Vec::new());
        for (n, bound) in (self.plan.first..).zip(bounds) {
            self.report(n)?;
            let coefficients: Vec<_> = elimination.b().take(terms as usize).collect();
            let sum = coefficients.iter().rfold(Ball::zero(), |sum, term| term - sum * &d);
            tilted.push((sum * &elimination.pfaffian).widened(bound.of_series(
                &self.sequences,
                n,
                terms,
                self.c(),
                &d,
            )));
            elimination.step(self.job)?;
        }
        Ok(tilted)
    }

    /// `κ_n` of a rate that is a further row.
    fn kappa(&self, entry: usize, n: i64) -> &Ball {
        &self.sequences.upward[entry].as_ref().expect("a further row is run upwards").kappa[n]
    }

    /// The row `ω` of an entry at an index of the head, where `ℓ_n(v) = Σ_(j<n) τ_j v_j − σ_(n−1) v_n`.
    fn omega_in_the_head(&self, entry: usize, n: i64) -> Beside {
        let sums = self.sequences.upward[entry].as_ref().and_then(|upward| upward.against_tau.as_ref());
        let (sums, c) = (sums.expect("a further row is summed against τ"), &self.plan.entries[entry].c);
        let b = -(self.kappa(entry, n) * c);
        Beside { ell: -(&sums[n] * c) - &self.sequences.sigma[n - 1] * &b, b }
    }

    /// The further rows at an index of the head, with their norms for the cut there.
    fn in_the_head(&self, n: i64) -> (Vec<Beside>, Vec<Mag>) {
        let Sequences { psi, diagonal, sigma, .. } = &self.sequences;
        let of_entry = |entry| (self.omega_in_the_head(entry, n), self.norm(entry, n, self.kappa(entry, n)));
        let chi = || {
            (Beside { b: -&psi[n - 1], ell: &diagonal[n - 1] + &sigma[n - 1] * &psi[n - 1] }, self.sequences.chi_norm)
        };
        (ALPHA..self.plan.entries.len()).map(of_entry).chain((self.plan.entries.len() > DENSITY).then(chi)).unzip()
    }

    /// The further rows at the start of the window, their norms, and the pairings of `ω` with the others.
    fn further_rows(&self, unit: &Sums) -> Result<(Vec<FurtherRow>, Vec<Mag>, Vec<Ball>)> {
        let (mut rows, mut norms) = (Vec::new(), Vec::new());
        for entry in ALPHA..self.plan.entries.len() {
            let sums = self.sequences.sums(entry, unit, self.job)?;
            rows.push(FurtherRow::omega(&self.plan.entries[entry].c, &sums, unit));
            norms.push(self.norm(entry, self.plan.first, &sums.kappa[0]));
        }
        if rows.len() > 1 {
            rows.push(FurtherRow::chi(&self.sequences));
            norms.push(self.sequences.chi_norm);
        }
        let pairings = rows[1..].iter().map(|row| rows[0].pairing(row)).collect();
        Ok((rows, norms, pairings))
    }

    /// A step makes `ℓ′(v) = ℓ(v) + σ′B_v − σB′_v`, and of a pairing `A′ = A + B′_ω B_v − B_ω B′_v`.
    fn separate(&self) -> Result<Vec<Pfaffians>> {
        let (Routes { sequences, job, .. }, first) = (self, self.plan.first);
        let unit = sequences.unit_sums(job)?;
        let (mut rows, norms, mut pairings) = self.further_rows(&unit)?;
        let mut beside = self.in_the_head(first).0;
        beside.iter_mut().zip(&rows).for_each(|(beside, row)| beside.b = row.b.clone());
        let mut elimination = Elimination::new(sequences, &Rational::new(), &unit, true, job)?;
        let (mut sigma, mut found) = (sequences.sigma[first].clone(), Vec::new());
        for (n, bound) in (first..).zip(Bound::in_window(sequences, norms[0], false, job)?) {
            self.report(n)?;
            found.push(pfaffians(&elimination.pfaffian, &sigma, &beside, &pairings, &bound, &norms));
            if n == self.plan.highest {
                break;
            }
            let step = elimination.step(job)?;
            rows.iter_mut().for_each(|row| row.follow(&step));
            for (k, pairing) in (1..).zip(&mut pairings) {
                *pairing += &rows[0].b * &beside[k].b - &beside[0].b * &rows[k].b;
            }
            let [_, next_sigma] = step.sigmas.expect("this elimination has a fourth series");
            for (old, row) in beside.iter_mut().zip(&rows) {
                *old = Beside { ell: &old.ell + &next_sigma * &old.b - &sigma * &row.b, b: row.b.clone() };
            }
            sigma = next_sigma;
        }
        Ok(found)
    }

    /// Each `n` is its own cut. The pairings run downwards from the last.
    fn linear(&self) -> Result<Vec<Pfaffians>> {
        let (sequences, one) = (&self.sequences, Ball::from_int(1, 0));
        let is_bernoulli = self.plan.entries.len() > DENSITY;
        let mut pairings =
            if is_bernoulli { self.further_rows(&sequences.unit_sums(self.job)?)?.2 } else { Vec::new() };
        let (mut above, mut found) = (Vec::<Beside>::new(), Vec::new());
        for n in (self.plan.lowest..=self.plan.first).rev() {
            self.job.check()?;
            let (rows, norms) = self.in_the_head(n);
            for k in 1..above.len() {
                pairings[k - 1] += &rows[0].b * &above[k].b - &above[0].b * &rows[k].b;
            }
            found.push(pfaffians(
                &one,
                &sequences.sigma[n],
                &rows,
                &pairings,
                &Bound::at_cut(sequences, n, norms[0]),
                &norms,
            ));
            above = rows;
        }
        found.reverse();
        Ok(found)
    }

    /// In the head, with `k = N − n`, the series is
    ///
    /// `1 + ℓ_n(ω) + ω_n (σ_(n−1) + Σ_(i<k) (−d)ⁱ τ_(n+i)) − σ_n (ω_(n+1) + Σ_(0<i<k) (−d)ⁱ (ω_(n+i+1) − ω_(n+i−1)))`.
    fn linear_series(&self) -> Result<Vec<Ball>> {
        let (sequences, cut, d) = (&self.sequences, self.plan.first, self.odds());
        let bound = Bound::at_cut(sequences, cut, self.norm(ALPHA, cut, self.kappa(ALPHA, cut)));
        let omega = |n: i64| -(self.kappa(ALPHA, n) * self.c());
        let (mut taus, mut omegas, mut tilted) = (Ball::zero(), Ball::zero(), Vec::new());
        for n in (self.plan.lowest..cut).rev() {
            self.job.check()?;
            taus = &sequences.tau[n] - taus * &d;
            if n + 1 < cut {
                omegas = -((omega(n + 2) - omega(n) + omegas) * &d);
            }
            if n <= self.plan.highest {
                let (Beside { b, ell }, sigma) = (self.omega_in_the_head(ALPHA, n), &sequences.sigma);
                let sum = 1 + ell + b * (&sigma[n - 1] + &taus) - &sigma[n] * (omega(n + 1) + &omegas);
                tilted.push(sum.widened(bound.of_series(sequences, n, cut - n, self.c(), &d)));
            }
        }
        tilted.reverse();
        Ok(tilted)
    }
}
