//! `P(N ≥ K)` from a start of `M` particles: a Pfaffian of size `M + 2` or `M + 3`, made from step `n = K + M`.
//!
//! `functionals.rs` has what depends on the start, and `polynomials.rs` what depends on the step. `block.rs` and
//! `matrix.rs` put them together. One walk serves any number of starts.

mod block;
mod functionals;
mod matrix;
mod polynomials;

use std::ops::Range;

use rug::Rational;

use self::functionals::{Functionals, apply};
use self::matrix::Deviation;
use self::polynomials::Polynomials;
use super::recurrence::{Recurrence, Schedule};
use super::share::Share;
use super::walk::{self, Step, Walk};
use crate::ball::number::Number;
use crate::ball::{Ball, Enclosure, ball_bytes, product_cost};
use crate::job::{Job, Result};
use crate::matrix::Skew;
use crate::poisson;

/// A thread takes at least so many levels at a time, and finds `Γ` anew for the first of them.
const LEAST_RUN: usize = 32;
/// So many runs are held in memory at once.
const RUNS_AT_ONCE: usize = 16;
/// The balls in a [`Step`].
const STEP_BALLS: f64 = 24.0;

/// All that the cost and the loss of precision depend on in a start.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    pub particles: usize,
    pub farthest: usize,
}

impl Shape {
    pub fn of(sites: &[usize]) -> Self {
        Shape { particles: sites.len(), farthest: sites.first().copied().unwrap_or(0) }
    }

    /// A shape that is no smaller than either.
    pub fn max(self, other: Self) -> Self {
        Shape { particles: self.particles.max(other.particles), farthest: self.farthest.max(other.farthest) }
    }

    /// Enough levels that finding `Γ` anew is a small part of the work on them.
    fn run(self) -> usize {
        LEAST_RUN.max(2 * self.farthest)
    }

    /// The estimated machine operations for so many consecutive levels.
    pub fn operations(self, levels: usize, precision: u32) -> f64 {
        let (m, y) = (self.particles as f64, self.farthest as f64 + 2.0);
        if self.particles == 0 {
            return levels as f64 * STEP_BALLS * product_cost(precision);
        }
        let level = 80.0 + 20.0 * y + 3.0 * m * y + 8.0 * m * m + m.powi(3) / 6.0;
        let block = if self.particles == 1 { 0.0 } else { y * (40.0 + 6.0 * y + m * y / 3.0 + m * m) };
        let functionals = m * y * (8.0 + m);
        (levels as f64 * level + levels.div_ceil(self.run()) as f64 * block + functionals) * product_cost(precision)
    }

    /// The estimated memory for so many levels.
    pub fn bytes(self, levels: usize, precision: u32, job: &Job) -> f64 {
        let (m, y) = (self.particles as f64, self.farthest as f64 + 2.0);
        let steps = STEP_BALLS * levels.min(RUNS_AT_ONCE * self.run()) as f64;
        let each_thread = m * y + 12.0 * y + 4.0 * m * m;
        (steps + 2.0 * levels as f64 + 4.0 * m * y + job.threads() as f64 * each_thread) * ball_bytes(precision)
    }
}

/// One start, ready for its Pfaffians.
struct Prepared {
    particles: usize,
    /// The empty line has none.
    functionals: Option<Functionals>,
    /// `P(N ≥ 1)`, if site 1 starts empty. For `α > 1` the Pfaffian would get `e^(−αt)` from terms of size `e^(−t)`.
    first_entry: Option<Share<Ball>>,
}

impl Prepared {
    fn new(sites: &[usize], t: &Rational, alpha: &Rational, precision: u32, job: &Job) -> Result<Self> {
        let functionals = (!sites.is_empty()).then(|| Functionals::new(sites, alpha, precision, job)).transpose()?;
        let none_enters = || Share::lacking(Number(poisson::decay(&(alpha.clone() * t), precision)));
        Ok(Prepared { particles: sites.len(), functionals, first_entry: (sites.last() != Some(&1)).then(none_enters) })
    }

    /// `P(N ≥ n − M)` for these consecutive steps `n`, which are all above `M`.
    fn at_least(&self, steps: &[Step], t: &Number<Ball>, job: &Job) -> Result<Vec<Share<Ball>>> {
        let (Some(functionals), Some(first)) = (&self.functionals, steps.first()) else {
            return Ok(steps.iter().map(|step| step.empty_line.clone()).collect());
        };
        let (mut block, mut found) = (block::block(first, t, functionals, job)?, Vec::with_capacity(steps.len()));
        let one = Share::one(t.precision());
        for step in steps {
            job.check()?;
            let polynomials = Polynomials::new(step, t, functionals.order());
            let phi_q = apply(&functionals.phi, &polynomials.q);
            if step.n > first.n {
                let weight = 1 / &step.now.rho.value;
                let phi_r: Vec<_> = apply(&functionals.phi, &polynomials.r).iter().map(|r| r * &weight).collect();
                let grown = |l: usize, m: usize| block.upper(l, m) + &phi_r[l] * &phi_q[m] - &phi_q[l] * &phi_r[m];
                block = Skew::from_fn(self.particles, grown);
            }
            let probability = match &self.first_entry {
                Some(known) if step.n == self.particles + 1 => known.clone(),
                _ => Deviation::new(step, functionals, &polynomials, &block, &phi_q)
                    .pfaffian(found.last().unwrap_or(&one), job)?,
            };
            found.push(probability);
        }
        Ok(found)
    }
}

/// The Pfaffians of some finite starts, along one walk.
pub(super) struct Pfaffians {
    walk: Box<dyn Walk>,
    starts: Vec<Prepared>,
    shape: Shape,
    t: Number<Ball>,
}

impl Pfaffians {
    /// For decreasing starts, which may be empty. The formula must be that of a finite start.
    pub fn new(recurrence: &Recurrence, schedule: &Schedule, starts: &[Vec<usize>], job: &Job) -> Result<Self> {
        let (&Recurrence { t, alpha, .. }, precision) = (recurrence, schedule.precision);
        Ok(Pfaffians {
            walk: walk::begin(recurrence, schedule),
            starts: job.map(starts.len(), 1, |k| Prepared::new(&starts[k], t, alpha, precision, job))?,
            shape: starts.iter().map(|sites| Shape::of(sites)).fold(Shape::default(), Shape::max),
            t: Number::from_rational(t, precision),
        })
    }

    /// For each start, `P(N ≥ n − M)` at these steps `n`. They must lie after those of every earlier call.
    pub fn at_least(&mut self, wanted: Range<usize>, job: &Job) -> Result<Vec<Vec<Share<Ball>>>> {
        let Pfaffians { walk, starts, shape, t } = self;
        let (mut found, batch) = (vec![Vec::new(); starts.len()], RUNS_AT_ONCE * shape.run());
        for first in wanted.clone().step_by(batch) {
            let reached = (first..wanted.end.min(first + batch)).map(|n| walk.go_to(n, job).map(|()| walk.step()));
            let steps = reached.collect::<Result<Vec<_>>>()?;
            let runs: Vec<_> = steps.chunks(shape.run()).collect();
            let parts = job.map(runs.len() * starts.len(), 1, |task| {
                let (run, start) = (runs[task / starts.len()], &starts[task % starts.len()]);
                let sure = run.partition_point(|step| step.n <= start.particles);
                Ok([vec![Share::one(t.precision()); sure], start.at_least(&run[sure..], t, job)?].concat())
            })?;
            (0..starts.len()).cycle().zip(parts).for_each(|(start, part)| found[start].extend(part));
        }
        Ok(found)
    }
}
