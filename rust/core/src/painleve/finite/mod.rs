//! `P(N ≥ K)` from a start of `M` particles: a Pfaffian of size `M + 2` or `M + 3`, made from step `n = K + M`.
//!
//! `functionals.rs` has what depends on the start, and `polynomials.rs` what depends on the step. `block.rs` and
//! `matrix.rs` put them together. One walk serves any number of starts.

mod block;
mod functionals;
mod matrix;
mod polynomials;

use self::functionals::{Functionals, apply};
use self::matrix::Deviation;
use self::polynomials::Polynomials;
use super::schedule::Schedule;
use super::share::Share;
use super::walk::{self, Step};
use crate::ball::number::Number;
use crate::ball::{Ball, ball_bytes, product_cost};
use crate::job::{Job, Result};
use crate::matrix::Skew;

/// A thread takes at least so many levels at a time, and finds `Γ` anew for the first of them.
const LEAST_RUN: usize = 32;
/// So many runs are held in memory at once.
const RUNS_AT_ONCE: usize = 16;
/// The balls in a [`Step`].
const STEP_BALLS: f64 = 24.0;

/// All that the cost and the loss of precision depend on in a start.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub particles: usize,
    pub farthest: usize,
}

impl Shape {
    pub fn of(sites: &[u32]) -> Self {
        Shape { particles: sites.len(), farthest: sites.first().map_or(0, |&site| site as usize) }
    }

    /// A shape that is no smaller than that of any of these starts.
    pub fn around(starts: &[Vec<u32>]) -> Self {
        let most = |size: fn(Shape) -> usize| starts.iter().map(|sites| size(Shape::of(sites))).fold(0, usize::max);
        Shape { particles: most(|shape| shape.particles), farthest: most(|shape| shape.farthest) }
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

/// `P(N ≥ n − M)` at some increasing steps `n > M`, from the start that has these functionals.
fn pfaffians<'a>(
    (sites, functionals): (&[u32], &Functionals),
    steps: impl Iterator<Item = &'a Step>,
    Schedule { process, precision, .. }: &Schedule,
    job: &Job,
) -> Result<Vec<Share<Ball>>> {
    let (t, one) = (Number::from_rational(&process.t, *precision), Share::one(*precision));
    let (mut before, mut found) = (None::<(usize, Skew<_>)>, Vec::new());
    for step in steps {
        job.check()?;
        let polynomials = Polynomials::new(step, &t, functionals.order());
        let phi_q = apply(&functionals.phi, &polynomials.q);
        let block = match before.filter(|(n, _)| n + 1 == step.n) {
            None => block::block(step, &t, functionals, job)?,
            Some((_, block)) => {
                let weight = 1 / &step.now.rho.value;
                let phi_r: Vec<_> = apply(&functionals.phi, &polynomials.r).iter().map(|r| r * &weight).collect();
                Skew::from_fn(sites.len(), |l, m| block.upper(l, m) + &phi_r[l] * &phi_q[m] - &phi_q[l] * &phi_r[m])
            }
        };
        // For α > 1 the Pfaffian of the first entry into an empty site would get e^(−αt) from terms of size e^(−t).
        found.push(if step.n == sites.len() + 1 && sites.last() != Some(&1) {
            Share::lacking(Number(process.no_entry(*precision)))
        } else {
            let deviation = Deviation::new(step, functionals, &polynomials, &block, &phi_q);
            deviation.pfaffian(found.last().unwrap_or(&one), job)?
        });
        before = Some((step.n, block));
    }
    Ok(found)
}

/// For each of these starts, which may be empty, `P(N ≥ K)` at these increasing levels `K`.
pub(super) fn at_least(
    schedule: &Schedule,
    starts: &[Vec<u32>],
    levels: &[usize],
    job: &Job,
) -> Result<Vec<Vec<Share<Ball>>>> {
    let (alpha, precision) = (&schedule.process.rates.alpha, schedule.precision);
    let prepare = |sites: &[u32]| (!sites.is_empty()).then(|| Functionals::new(sites, alpha, precision, job));
    let functionals = job.map(starts.len(), 1, |k| prepare(&starts[k]).transpose())?;
    let needs = |sites: &[u32], n: usize| n > sites.len() && levels.binary_search(&(n - sites.len())).is_ok();
    let needed: Vec<_> = (levels[0]..=schedule.last).filter(|&n| starts.iter().any(|sites| needs(sites, n))).collect();
    let run = Shape::around(starts).run();
    let at_level_zero = if levels[0] == 0 { vec![Share::one(precision)] } else { Vec::new() };
    let mut found = vec![at_level_zero; starts.len()];
    let mut walk = walk::begin(schedule);
    for batch in needed.chunks(RUNS_AT_ONCE * run) {
        let steps = batch.iter().map(|&n| walk.step(n, job)).collect::<Result<Vec<_>>>()?;
        let runs: Vec<_> = steps.chunks(run).collect();
        let parts = job.map(runs.len() * starts.len(), 1, |task| {
            let (run, k) = (runs[task / starts.len()], task % starts.len());
            let own = run.iter().filter(|step| needs(&starts[k], step.n));
            match &functionals[k] {
                Some(functionals) => pfaffians((&starts[k], functionals), own, schedule, job),
                None => Ok(own.map(|step| step.empty_line.clone()).collect()),
            }
        })?;
        (0..starts.len()).cycle().zip(parts).for_each(|(start, part)| found[start].extend(part));
    }
    Ok(found)
}
