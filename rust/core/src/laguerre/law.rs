//! From the divided differences to the law.

use rug::Rational;

use super::dominoes;
use super::formula::Laguerre;
use super::kernel::Kernel;
use super::shape::Shape;
use super::sizes::{MOST_PARTICLES, Sizes};
use crate::ball::{Ball, Enclosure, Mag, product_cost};
use crate::job::{self, Job, require};
use crate::law::{Draft, Window};
use crate::matrix::Skew;
use crate::newton::{Series, horner, nodes};
use crate::pfaffian::{Tuning, minors};
use crate::precision::{Effort, GUARD_BITS};
use crate::{Error, Process, Rates, Result};

/// These cover the guess at the mass past the last count.
const SPARE_TAIL_BITS: f64 = 8.0;

/// At `q = 0` the differences are the leading Pfaffians of `G`, bordered by `β` where their size is odd.
fn leading_pfaffians(kernel: &Kernel, sizes: &Sizes, job: &Job) -> job::Result<Vec<Ball>> {
    let (size, packed) = (sizes.nodes, kernel.matrix(&Ball::from_f64(0.0, 0), sizes, job)?);
    let entry = |x: usize, z: usize| {
        if z == size { kernel.border[x].with_precision(sizes.precision) } else { packed.entry(x, z) }
    };
    let lists: Vec<Vec<_>> = (0..size).map(|k| (0..k).chain((k % 2 == 1).then_some(size)).collect()).collect();
    minors(&Skew::from_fn(size + 1, entry), &lists, &Tuning::default(), job)
}

impl Laguerre {
    /// The sizes that should give each of `P(N = 0), …, P(N = last)` to within `2^(−bits)`, or none if they are
    /// past all reason. This is quick whatever the rates are.
    ///
    /// # Errors
    /// If a rate or the time is out of its range.
    pub fn sizes(&self, last: usize, bits: u32) -> job::Result<Option<Sizes>> {
        let is_valid = self.alpha > 0 && self.t > 0 && self.gamma >= 0 && self.q >= 0 && self.q < 1;
        require(is_valid, || "Newton's series needs α > 0, t > 0, γ ≥ 0 and 0 ≤ q < 1".into())?;
        Ok(self.plan(last, bits))
    }

    /// Balls that hold `P(N = 0), …, P(N = last)`, for sizes of this formula. Too low a precision leaves them wide.
    ///
    /// # Errors
    /// If the work is past the job's limits, or the job is cancelled.
    pub fn probabilities(&self, sizes: &Sizes, job: &Job) -> job::Result<Vec<Ball>> {
        job.admit(sizes.memory(), sizes.work())?;
        let (kernel, precision) = (Kernel::new(self, sizes, job)?, sizes.precision);
        if !kernel.is_finite() {
            return Ok(vec![Ball::around_zero(Mag::INFINITY, precision); sizes.last + 1]);
        }
        let differences = if self.q.is_zero() {
            leading_pfaffians(&kernel, sizes, job)?
        } else {
            dominoes::differences(&kernel, &Ball::from_rational(&self.q, sizes.entry_precision()), sizes, job)?
        };
        let differences: Vec<_> =
            differences.into_iter().zip(&sizes.domino_errors).map(|(x, &error)| x.widened(error)).collect();
        let nodes = nodes(&self.rates(), &Rational::new(), sizes.nodes, precision);
        let law = horner(&differences, &nodes, sizes.last + 1, job)?;
        Ok(law.into_iter().map(|probability| probability.widened(sizes.newton_error)).collect())
    }
}

/// One evaluation of the series.
pub(super) struct Evaluation {
    formula: Laguerre,
    sizes: Sizes,
}

impl Series for Evaluation {
    fn plan(process: &Process, last: Option<i64>, effort: Effort, job: &Job) -> Result<Self> {
        let Rates { alpha, q, gamma } = process.rates.clone();
        let formula = Laguerre { alpha, q, gamma, t: process.t.clone() };
        let last =
            Shape::of(process).last(f64::from(effort.truncation) + SPARE_TAIL_BITS).min(last.unwrap_or(i64::MAX));
        // Finding the sizes takes milliseconds, which a job that cannot afford the matrix's entries need not wait for.
        if last <= MOST_PARTICLES as i64 {
            job.admit(0.0, (last as f64).powi(2) * product_cost(effort.bits))?;
        }
        // The mass outside is 1 less the sum of the weights, and has all their errors.
        let bits = effort.truncation + (last + 1).ilog2() + 2;
        let cause = "the matrix would be past every limit. It grows with the time, with the count, \
                     as a probability gets smaller, as q nears 1, and with alpha and gamma when they are large";
        let mut sizes = formula.plan(last as usize, bits).ok_or_else(|| Error::OutOfReach(cause.into()))?;
        sizes.precision =
            effort.working(f64::from(sizes.precision) - f64::from(effort.truncation + GUARD_BITS), job)?;
        job.admit(sizes.memory(), sizes.work())?;
        Ok(Evaluation { formula, sizes })
    }

    fn operations(&self) -> f64 {
        self.sizes.work()
    }

    fn evaluate(&self, job: &Job) -> Result<Draft> {
        let window = Window::lacking_the_rest(0, self.formula.probabilities(&self.sizes, job)?, true);
        Ok(Draft { window, truncation_error: self.sizes.tolerance.times(Mag::new(self.sizes.last as f64 + 1.0, 0)) })
    }

    fn rarity(process: &Process, low: Option<i64>, high: Option<i64>) -> f64 {
        let shape = Shape::of(process);
        low.map_or(0.0, |low| shape.bits_above(low as f64)).max(high.map_or(0.0, |high| shape.bits_below(high as f64)))
    }
}
