//! `P(N ≥ n)` for `n = 1, 2, …` in turn, on the fastest kind of ball that has the precision.

use super::bernoulli::Bernoulli;
use super::coefficients::Coefficients;
use super::schedule::Schedule;
use super::schur::Schur;
use super::share::Share;
use super::span::Span;
use super::szego::Szego;
use crate::Start;
use crate::ball::Ball;
use crate::ball::number::{Number, RealBall};
use crate::ball::short::{MOST_LIMBS, Short};
use crate::job::{Job, Result};
use crate::law::Window;

/// The recurrence. It goes on to each step that it is asked about, and never back.
pub(super) trait Walk {
    /// `P(N ≥ n)`.
    fn at_least(&mut self, n: usize, job: &Job) -> Result<Share<Ball>>;

    /// The law of `N`.
    fn window(&mut self, span: &Span, job: &Job) -> Result<Window>;

    /// All numbers of step `n`, if the schedule is for Pfaffians.
    fn step(&mut self, n: usize, job: &Job) -> Result<Step>;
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
pub(super) fn begin(schedule: &Schedule) -> Box<dyn Walk> {
    match schedule.short_limbs() {
        Some(3) => Box::new(State::<Short<3>>::new(schedule)),
        Some(4) => Box::new(State::<Short<4>>::new(schedule)),
        Some(6) => Box::new(State::<Short<6>>::new(schedule)),
        Some(9) => Box::new(State::<Short<9>>::new(schedule)),
        Some(_) => Box::new(State::<Short<MOST_LIMBS>>::new(schedule)),
        None => Box::new(State::<Ball>::new(schedule)),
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
    fn new(schedule: &Schedule) -> Self {
        let &Schedule { last, precision, .. } = schedule;
        let (one, entries) = (Share::<N>::one(precision), Szego::new(schedule, 0));
        let carried = match &schedule.process.start {
            _ if schedule.is_for_pfaffians => Carried::Polynomials { p: one.clone(), q: one.lack.clone() },
            Start::Finite(_) => Carried::Nothing,
            Start::Periodic { first, .. } => Carried::Flat { determinant: one.clone(), is_odd: *first == 1 },
            Start::Bernoulli(r) => Carried::Bernoulli(Box::new(Bernoulli::new(schedule, r, &entries))),
        };
        let (schur, first) = (Schur::new(&schedule.process.t, precision), Coefficients::first(precision));
        let (second, is_confluent) = (first.next(&schur), schedule.is_confluent());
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
        let (now, Szego { u, v, .. }) = (&self.coefficients[0], &self.entries);
        self.at_least = match &mut self.carried {
            Carried::Nothing | Carried::Polynomials { .. } => &now.a * v + &now.b * u,
            Carried::Flat { determinant, is_odd: false } => &*determinant * v,
            Carried::Flat { determinant, is_odd: true } => &*determinant * &now.kappa * (v - &self.schur.x * u),
            Carried::Bernoulli(bernoulli) => bernoulli.at_least(&self.entries, &self.coefficients),
        };
    }

    /// `P(N ≥ n)`.
    fn go_to(&mut self, n: usize, job: &Job) -> Result<&Share<N>> {
        while self.schur.n < n {
            self.advance(job)?;
            // The Bernoulli formula looks one step back, and at 0/0 all the way.
            if self.schur.n + 1 >= n || self.is_confluent {
                self.evaluate();
            }
        }
        Ok(&self.at_least)
    }
}

impl<N: RealBall> Walk for State<N> {
    fn at_least(&mut self, n: usize, job: &Job) -> Result<Share<Ball>> {
        self.go_to(n, job).map(Share::general)
    }

    fn window(&mut self, span: &Span, job: &Job) -> Result<Window> {
        span.window(|n| self.go_to(n, job).cloned())
    }

    fn step(&mut self, n: usize, job: &Job) -> Result<Step> {
        let empty_line = self.at_least(n, job)?;
        let Carried::Polynomials { p, q } = &self.carried else { unreachable!("only a finite start has polynomials") };
        Ok(Step {
            n,
            x: self.schur.x.general(),
            g: self.schur.g.general(),
            u: self.entries.u.general(),
            v: self.entries.v.general(),
            now: self.coefficients[0].general(),
            next: self.coefficients[1].general(),
            p_at_one: p.general(),
            q_at_one: q.general(),
            empty_line,
        })
    }
}
