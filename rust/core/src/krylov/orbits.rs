//! Every divided difference `I_k`, from two orbits of the map `𝓜`.
//!
//! The orbits are `fⁿ = 𝓜ⁿ1` and `hⁿ = 𝓜ⁿφ`. They give the series `Y_n = A(fⁿ, g)`, `Z_n = β(fⁿ)` and `X_n = χ(hⁿ)`.
//! With `Q = min(q, 1/q)` and `F₀ = 1`:
//!
//! ```text
//! F_j = −(max(1, q)·Q^j·(FX)_j + (FY)_(j−1)) / (1 + Q + … + Q^(j−1))
//! I_2j = q^(−j(j−1))·F_j            I_(2j+1) = q^(−j²)·(FZ)_j
//! ```

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::bounds::Bounds;
use super::convolution::Multiplier;
use super::model::Model;
use super::operator::{Bases, Form};
use super::sequences::Chain;
use super::sizes::Sizes;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::newton::least_domino_sum;

/// One of the series `X`, `Y` and `Z`.
struct Series {
    terms: Vec<Ball>,
    /// The errors of the coefficients of its product with `F`.
    errors: Vec<Mag>,
}

/// What the orbits of all weights share.
struct Shared<'a> {
    model: &'a Model,
    sizes: &'a Sizes,
    bounds: &'a Bounds,
    bases: Bases<'a>,
    steps_done: AtomicUsize,
}

impl Shared<'_> {
    /// The series of each function on vectors `0..=J`. A function comes with its value on vector 0 and its reading.
    /// That vector is known by its norm and its `A(·, w^k)`.
    fn orbit<const N: usize>(
        &self,
        form: &Form,
        (mut values, mut norm): (Vec<Ball>, Mag),
        functions: [(&[Ball], Ball, Mag); N],
        job: &Job,
    ) -> Result<[Series; N]> {
        let (pairs, mut residuals) = (self.sizes.pairs, Vec::new());
        let mut series =
            functions.each_ref().map(|(_, first, _)| Series { terms: vec![first.clone()], errors: vec![] });
        for step in 1..=pairs {
            job.report(self.steps_done.fetch_add(1, Relaxed), self.model.orbits() * pairs)?;
            let vector = self.bases.contract(&values, norm, job)?;
            norm = vector.norm;
            residuals.push(vector.residual);
            let coefficients = self.bases.in_w(vector, job)?;
            for (series, (function, ..)) in series.iter_mut().zip(&functions) {
                series.terms.push(Ball::inner(&coefficients, *function, self.sizes.precision));
            }
            if step < pairs {
                values = form.values(coefficients, job)?;
            }
        }
        let errors = self.bounds.errors(&residuals);
        for (series, &(.., reading)) in series.iter_mut().zip(&functions) {
            series.errors = errors.iter().map(|error| error * reading).collect();
            if self.model.is_plain() {
                // This bound is on the terms themselves.
                for (term, error) in series.terms.iter_mut().zip(&mut series.errors) {
                    *term = term.clone().widened(std::mem::replace(error, Mag::ZERO));
                }
            }
        }
        Ok(series)
    }

    /// `I_0, …, I_2J` from the three series.
    fn differences(&self, [x, y, z]: [Series; 3], job: &Job) -> Result<Vec<Ball>> {
        let (q, precision) = (&self.model.rates.q, self.sizes.precision);
        let inverse = Ball::from_rational(&q.clone().recip(), precision);
        let (small, large) = if *q > 1 { (q.clone().recip(), q.clone()) } else { (q.clone(), 1.into()) };
        let (mut power, mut geometric_sum) = (Ball::from_int(1, precision), Ball::zero());
        let (mut even, mut sums) = (vec![power.clone()], vec![power.clone()]);
        for j in 1..=self.sizes.pairs {
            job.check()?;
            geometric_sum += &power;
            power *= &small;
            // The terms of X and Y nearly cancel, so they are added before the radii of the F_j can multiply them.
            let factor = &power * &large;
            let terms: Vec<_> = (0..j).map(|n| &factor * &x.terms[n + 1] + &y.terms[n]).collect();
            let error = factor.abs_upper() * x.errors[j] + y.errors[j - 1];
            let next = -Ball::inner(even.iter().rev(), &terms, precision).widened(error) / &geometric_sum;
            sums.extend([Ball::inner(even.iter().rev(), &z.terms, precision).widened(z.errors[j - 1]), next.clone()]);
            even.push(next);
        }
        job.map(sums.len(), 64, |k| Ok(&sums[k] * inverse.pow(least_domino_sum(k) as i64)))
    }
}

/// Balls around `I_0, …, I_2J` for each zero `ν` of the model's weights. They are right for any sizes.
pub(super) fn differences(model: &Model, sizes: &Sizes, job: &Job) -> Result<Vec<Vec<Ball>>> {
    let (bounds, zeros) = (Bounds::new(model, sizes.pairs, &sizes.pole, sizes.dominoes), model.zeros());
    let (narrow, wide) = (Multiplier::new(sizes.narrow(), job)?, Multiplier::new(sizes.wide(), job)?);
    let (sequences, bases) = job.join(
        || -> Result<Vec<_>> {
            let chain = Chain::new(model, sizes, job)?;
            zeros.iter().map(|zero| chain.sequences(zero, job)).collect()
        },
        || Bases::new(model, sizes, &bounds, &wide, job),
    );
    let (sequences, shared) =
        (sequences?, Shared { model, sizes, bounds: &bounds, bases: bases?, steps_done: 0.into() });
    let of_weight = |index: usize| -> Result<Vec<Ball>> {
        let (own, readings) = (&sequences[index], &bounds.readings);
        let form = Form::new(own, &narrow, sizes.precision, job)?;
        let (first, second) = job.join(
            || {
                let start = (own.with_one.iter().map(|value| -value).collect(), Mag::ONE);
                let with_g = (&own.with_g[..], own.with_g[0].clone(), readings.with_g);
                shared.orbit(&form, start, [with_g, (&own.border, own.border[0].clone(), readings.border)], job)
            },
            || shared.orbit(&form, (own.phi.clone(), bounds.of_phi), [(&own.chi, Ball::zero(), readings.chi)], job),
        );
        let ([y, z], [x]) = (first?, second?);
        shared.differences([x, y, z], job)
    };
    job.map(zeros.len(), 1, of_weight)
}
