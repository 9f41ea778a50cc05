//! `P(N ≥ n)` for `n = 1, 2, …` in turn, on the fastest kind of ball that has the precision.

use super::bernoulli::Bernoulli;
use super::coefficients::Coefficients;
use super::recurrence::{Formula, Recurrence, Schedule};
use super::schur::Schur;
use super::share::Share;
use super::szego::Szego;
use crate::ball::number::{Number, RealBall};
use crate::ball::short::{MOST_LIMBS, Short};
use crate::ball::{Ball, Mag};
use crate::job::{Job, Result};

/// The recurrence, standing at one step `n`.
pub(super) trait Walk {
    /// Goes on to this step, unless it is there already.
    fn go_to(&mut self, n: usize, job: &Job) -> Result<()>;

    /// `P(N ≥ n)`.
    fn at_least(&self) -> Share<Ball>;

    /// `P(N = n)` from this step on, rounded to `stored` bits, until the probability of all larger values is at
    /// most `negligible` or has no right digit, and at the latest up to the last step. The walk stays after them.
    fn weights(&mut self, negligible: Mag, stored: u32, job: &Job) -> Result<Vec<Ball>>;

    /// All numbers of this step. The formula must be [`Formula::Finite`].
    fn step(&self) -> Step;
}

/// The numbers of one step, from which the Pfaffian of a finite start is made.
pub(super) struct Step {
    pub n: usize,
    pub x: Number<Ball>,
    pub g: Number<Ball>,
    pub u: Number<Ball>,
    pub v: Share<Ball>,
    pub now: Coefficients<Ball>,
    pub next: Coefficients<Ball>,
    pub p_at_one: Share<Ball>,
    pub q_at_one: Number<Ball>,
    /// `P(N ≥ n)` from the empty line.
    pub empty_line: Share<Ball>,
}

/// The walk at `n = 0`.
pub(super) fn begin(recurrence: &Recurrence, schedule: &Schedule) -> Box<dyn Walk> {
    match schedule.short_limbs() {
        Some(3) => Box::new(State::<Short<3>>::new(recurrence, schedule)),
        Some(4) => Box::new(State::<Short<4>>::new(recurrence, schedule)),
        Some(6) => Box::new(State::<Short<6>>::new(recurrence, schedule)),
        Some(9) => Box::new(State::<Short<9>>::new(recurrence, schedule)),
        Some(_) => Box::new(State::<Short<MOST_LIMBS>>::new(recurrence, schedule)),
        None => Box::new(State::<Ball>::new(recurrence, schedule)),
    }
}

/// What a formula carries besides the numbers that all share.
enum Carried<N> {
    Nothing,
    /// `determinant` is `A_n² − B_n²`, which each step multiplies by `ρ_n`.
    Flat {
        determinant: Share<N>,
        is_odd: bool,
    },
    Bernoulli(Box<Bernoulli<N>>),
    /// The values at `z = 1` of `P_(n+1) = P_n − g_n Q_n` and `Q_(n+1) = z (Q_n − g_n P_n)`, from `P₀ = 1` and `Q₀ = 0`.
    Polynomials {
        p: Share<N>,
        q: Number<N>,
    },
}

struct State<N> {
    /// `P(N ≥ n)`, if it was evaluated at this step.
    at_least: Share<N>,
    schur: Schur<N>,
    entries: Szego<N>,
    /// Those of `n` and of `n + 1`.
    coefficients: [Coefficients<N>; 2],
    carried: Carried<N>,
    is_confluent: bool,
    last: usize,
}

impl<N: RealBall> State<N> {
    fn new(recurrence: &Recurrence, schedule: &Schedule) -> Self {
        let (&Recurrence { t, alpha, .. }, &Schedule { last, precision, .. }) = (recurrence, schedule);
        let szego = |rate, steps, slopes| Szego::new(t, rate, precision).descending(rate, steps, last, slopes);
        let (one, is_confluent) = (Share::<N>::one(precision), recurrence.is_confluent());
        let (rates, entries) = (recurrence.rates(), szego(alpha, &schedule.descents[0], is_confluent));
        let carried = match &recurrence.formula {
            Formula::Empty => Carried::Nothing,
            Formula::Even => Carried::Flat { determinant: one.clone(), is_odd: false },
            Formula::Odd => Carried::Flat { determinant: one.clone(), is_odd: true },
            Formula::Bernoulli(r) => {
                let holes = szego(&rates[1], &schedule.descents[1], false);
                Carried::Bernoulli(Box::new(Bernoulli::new(t, alpha, r, &entries, holes)))
            }
            Formula::Finite => Carried::Polynomials { p: one.clone(), q: one.lack.clone() },
        };
        let (schur, first) = (Schur::new(t, precision), Coefficients::first(precision));
        let second = first.next(&schur);
        State { at_least: one, schur, entries, coefficients: [first, second], carried, is_confluent, last }
    }

    fn advance(&mut self, job: &Job) -> Result<()> {
        job.report(self.schur.n, self.last)?;
        let g = &self.schur.g.clone();
        self.schur.advance();
        self.entries.advance(g, &self.schur, job)?;
        match &mut self.carried {
            Carried::Nothing => {}
            Carried::Flat { determinant, .. } => *determinant = &*determinant * &self.coefficients[0].rho,
            Carried::Bernoulli(bernoulli) => bernoulli.holes.advance(g, &self.schur, job)?,
            Carried::Polynomials { p, q } => (*p, *q) = (&*p - g * &*q, &*q - g * &p.value),
        }
        self.coefficients[0] = self.coefficients[1].next(&self.schur);
        self.coefficients.swap(0, 1);
        Ok(())
    }

    fn evaluate(&mut self) {
        let ([now, next], Szego { u, v, .. }) = (&self.coefficients, &self.entries);
        self.at_least = match &mut self.carried {
            Carried::Nothing | Carried::Polynomials { .. } => &now.a * v + &now.b * u,
            Carried::Flat { determinant, is_odd: false } => &*determinant * v,
            Carried::Flat { determinant, is_odd: true } => &*determinant * &now.kappa * (v - &self.schur.x * u),
            Carried::Bernoulli(bernoulli) => bernoulli.at_least(&self.entries, now, next),
        };
    }
}

impl<N: RealBall> Walk for State<N> {
    fn go_to(&mut self, n: usize, job: &Job) -> Result<()> {
        while self.schur.n < n {
            self.advance(job)?;
            // The Bernoulli formula looks one step back, and at 0/0 all the way.
            if self.schur.n + 1 >= n || self.is_confluent {
                self.evaluate();
            }
        }
        Ok(())
    }

    fn at_least(&self) -> Share<Ball> {
        self.at_least.general()
    }

    fn weights(&mut self, negligible: Mag, stored: u32, job: &Job) -> Result<Vec<Ball>> {
        let mut weights = Vec::with_capacity(self.last.saturating_sub(self.schur.n));
        while self.schur.n < self.last {
            let before = self.at_least.clone();
            self.go_to(self.schur.n + 1, job)?;
            weights.push((before - &self.at_least).to_ball(stored));
            if self.at_least.is_exhausted(negligible) {
                break;
            }
        }
        Ok(weights)
    }

    fn step(&self) -> Step {
        let Carried::Polynomials { p, q } = &self.carried else { unreachable!("only a finite start has polynomials") };
        Step {
            n: self.schur.n,
            x: self.schur.x.general(),
            g: self.schur.g.general(),
            u: self.entries.u.general(),
            v: self.entries.v.general(),
            now: self.coefficients[0].general(),
            next: self.coefficients[1].general(),
            p_at_one: p.general(),
            q_at_one: q.general(),
            empty_line: self.at_least(),
        }
    }
}
