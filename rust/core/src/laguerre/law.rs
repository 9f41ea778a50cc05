//! From the divided differences to the law.

use rug::Rational;

use super::dominoes;
use super::kernel::Kernel;
use super::shape::Shape;
use super::sizes::{MOST_PARTICLES, Sizes};
use crate::ball::{Ball, Enclosure, Mag, product_cost};
use crate::field::Field;
use crate::job::{self, Job};
use crate::law::{Draft, Window};
use crate::matrix::Skew;
use crate::newton::{Evaluation, horner, nodes};
use crate::pfaffian::{Tuning, minors};
use crate::precision::{Effort, GUARD_BITS};
use crate::{Error, Process, Result};

/// These cover the guess at the mass past the last count.
const SPARE_TAIL_BITS: f64 = 8.0;

/// At `q = 0` the differences are the leading Pfaffians of `G`, bordered by `β` where their size is odd.
fn leading_pfaffians(kernel: &Kernel, sizes: &Sizes, job: &Job) -> job::Result<Vec<Ball>> {
    let (size, packed) = (sizes.nodes, kernel.matrix(&Ball::zero(), sizes, job)?);
    let entry = |x: usize, z: usize| {
        if z == size { kernel.border[x].with_precision(sizes.precision) } else { packed.entry(x, z) }
    };
    let lists: Vec<Vec<_>> = (0..size).map(|k| (0..k).chain((k % 2 == 1).then_some(size)).collect()).collect();
    minors(&Skew::from_fn(size + 1, entry), &lists, &Tuning::default(), job)
}

/// Balls that hold `P(N = 0), …, P(N = last)`, for sizes of this process. Too low a precision leaves them wide.
pub(super) fn probabilities(process: &Process, sizes: &Sizes, job: &Job) -> job::Result<Vec<Ball>> {
    let (kernel, rates) = (Kernel::new(process, sizes, job)?, &process.rates);
    if !kernel.is_finite() {
        return Ok(vec![Ball::around_zero(Mag::INFINITY, sizes.precision); sizes.last + 1]);
    }
    let found = if rates.q.is_zero() {
        leading_pfaffians(&kernel, sizes, job)?
    } else {
        dominoes::differences(&kernel, &Ball::from_rational(&rates.q, sizes.entry_precision()), sizes, job)?
    };
    let differences: Vec<_> = found.into_iter().zip(&sizes.domino_errors).map(|(x, &error)| x.widened(error)).collect();
    let law = horner(&differences, &nodes(rates, &Rational::new(), sizes.nodes, sizes.precision), sizes.last + 1, job)?;
    Ok(law.into_iter().map(|probability| probability.widened(sizes.newton_error)).collect())
}

/// The evaluation that [`crate::newton::Series`] asks for.
pub(super) fn plan(process: &Process, last: Option<i64>, effort: Effort, job: &Job) -> Result<Evaluation> {
    let last = Shape::of(process).last(f64::from(effort.truncation) + SPARE_TAIL_BITS).min(last.unwrap_or(i64::MAX));
    // Finding the sizes takes milliseconds, which a job that cannot afford the matrix's entries need not wait for.
    if last <= MOST_PARTICLES as i64 {
        job.admit(0.0, (last as f64).powi(2) * product_cost(effort.bits))?;
    }
    // The mass outside is 1 less the sum of the weights, and has all their errors.
    let bits = effort.truncation + (last + 1).ilog2() + 2;
    let cause = "the matrix would be past every limit. It grows with the time, with the count, \
                 as a probability gets smaller, as q nears 1, and with alpha and gamma when they are large";
    let mut sizes = Sizes::new(process, last as usize, bits).ok_or_else(|| Error::OutOfReach(cause.into()))?;
    sizes.precision = effort.working(f64::from(sizes.precision) - f64::from(effort.truncation + GUARD_BITS), job)?;
    let (process, operations) = (process.clone(), sizes.work());
    job.admit(sizes.memory(), operations)?;
    let run = Box::new(move |job: &Job| {
        let window = Window::lacking_the_rest(0, probabilities(&process, &sizes, job)?, true);
        Ok(Draft { window, truncation_error: sizes.tolerance * Mag::new(last as f64 + 1.0, 0) })
    });
    Ok(Evaluation { operations, run })
}
