//! One step of `y′ = source − (rate + damping)·y` on [0, 1], in the direction in which it forgets its errors.
//!
//! The rate may be huge. A polynomial is found by whatever means suit the rate, and its residual bounds its error.

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::kpz::series::{Series, convolution, has_converged, most_terms};

pub enum Damping {
    /// The damping is `source·y`, where the true source and the true `y` are positive.
    Riccati,
    /// A given function.
    Linear(Series),
}

pub struct Relaxation {
    pub source: Series,
    /// Not negative.
    pub rate: Ball,
    pub damping: Damping,
}

/// Bounds of `e^(−decay)` and of `∫e^(−decay·τ)` over [0, 1].
fn propagation(decay: &Ball) -> (Mag, Mag) {
    let kept = (-decay).exp().abs_upper();
    let is_fast = decay.is_positive() && decay.abs_lower() > Mag::ONE;
    (kept, if is_fast { Mag::ONE / decay.abs_lower() } else { kept.max(Mag::ONE) })
}

impl Relaxation {
    /// The solution whose value at 0 is in `start`, and a sharper ball for its value at 1.
    /// A start with the midpoint 0 is taken as a mere bound, and as no guide to the polynomial.
    pub fn solve(&self, start: &Ball, job: &Job) -> Result<(Series, Ball)> {
        let precision = self.source.precision();
        let speed = self.rate.abs_upper() + Mag::ONE;
        let size = (self.source.bound() / speed).max(start.midpoint().abs_upper());
        let tolerance = size.shifted(-i64::from(precision)).max((self.source.error() / speed).shifted(-8));
        let p = self.guess(start, tolerance, job)?;
        let (damping, lack) = self.damping_and_lack(&p, tolerance * speed, job)?;

        // The error e = y − P obeys e′ = −decay·e + lack. The decay is rate + damping, and in Riccati's equation it
        // has the further part source·y ≥ 0.
        let offset = (start - p.at_left()).abs_upper();
        let damping = damping.range();
        let mut decay = &damping.ends()[0] + &self.rate;
        let (kept, exposure) = propagation(&decay);
        let error = offset * kept.max(Mag::ONE) + lack.bound() * exposure;
        // Now that y is known to be near P, that part is near source·P.
        let [further, _] = damping.widened(self.source.bound() * error).ends();
        if matches!(self.damping, Damping::Riccati) && further.is_positive() {
            decay += further;
        }
        let (kept, exposure) = propagation(&decay);
        let end = p.at_right().widened(offset * kept + lack.bound() * exposure);
        Ok((p.widened(error), end))
    }

    /// The damping for a polynomial `y`, and by how much its slope falls short of the equation's.
    fn damping_and_lack(&self, y: &Series, tolerance: Mag, job: &Job) -> Result<(Series, Series)> {
        let damping = match &self.damping {
            Damping::Riccati => self.source.product_within(y, tolerance / y.bound()),
            Damping::Linear(damping) => damping.clone(),
        };
        job.check()?;
        let lack = &self.source - y * &self.rate - damping.product_within(y, tolerance) - y.polynomial_derivative(1);
        Ok((damping, lack))
    }

    /// The rate at which errors are forgotten near the solution, for coefficients frozen at `τ = 0`.
    fn frozen_rate(&self) -> Ball {
        match &self.damping {
            Damping::Riccati => (self.rate.pow(2) + 4 * self.source.term(0).pow(2)).sqrt().midpoint(),
            Damping::Linear(damping) => (&self.rate + damping.term(0)).midpoint(),
        }
    }

    fn guess(&self, start: &Ball, tolerance: Mag, job: &Job) -> Result<Series> {
        let (len, frozen_rate) = (self.source.terms().len(), self.frozen_rate());
        let (rate, frozen) = (self.rate.mid().to_f64(), frozen_rate.mid().to_f64());
        // Taylor's recurrence multiplies an error in the start by rate^k/k!, and the backward one divides by it.
        let is_stiff = rate > len as f64 / 2.0 && rate > 0.9 * frozen.min(f64::MAX);
        if is_stiff {
            return self.slow_solution(len, &frozen_rate, tolerance, most_terms(self.source.precision()), job);
        }
        if !start.mid().is_zero() || frozen < 1.0 {
            return self.taylor(start.midpoint(), tolerance, job);
        }
        // A start far from the slow solution would bring a pole of Riccati's equation close to the interval.
        let (len, rounds) = (len.min(2 * frozen as usize), 8 + frozen as usize);
        self.taylor(self.slow_solution(len, &frozen_rate, tolerance, rounds, job)?.term(0), tolerance, job)
    }

    fn taylor(&self, start: Ball, tolerance: Mag, job: &Job) -> Result<Series> {
        let (precision, source) = (self.source.precision(), self.source.terms());
        let damping_tolerance = tolerance / (start.abs_upper() + self.source.bound());
        let (mut terms, mut product) = (vec![start], Vec::new());
        for k in 0..most_terms(precision) {
            job.check()?;
            let damping = match &self.damping {
                Damping::Riccati => {
                    product.push(convolution(source, &terms, k, damping_tolerance, precision).midpoint());
                    &product[..]
                }
                Damping::Linear(damping) => damping.terms(),
            };
            let loss = convolution(damping, &terms, k, tolerance, precision).midpoint() + &self.rate * &terms[k];
            terms.push(((self.source.term(k) - loss) / (k as i64 + 1)).midpoint());
            if k >= source.len() && has_converged(&terms, tolerance.shifted(-6)) {
                break;
            }
        }
        Ok(Series::polynomial(&terms, precision))
    }

    /// The solution with no transient, to `len` terms. Each round solves `δ′ + frozen_rate·δ = lack` from its
    /// last term down.
    fn slow_solution(&self, len: usize, frozen: &Ball, tolerance: Mag, rounds: usize, job: &Job) -> Result<Series> {
        let (precision, inverse) = (self.source.precision(), frozen.recip().midpoint());
        let mut terms = vec![Ball::from_int(0, precision); len.max(1)];
        // The root of the frozen equation.
        terms[0] = match self.damping {
            Damping::Riccati => (self.source.term(0) * 2 / (&self.rate + frozen)).midpoint(),
            Damping::Linear(_) => (self.source.term(0) * &inverse).midpoint(),
        };
        for _ in 0..rounds {
            let y = Series::polynomial(&terms, precision);
            let (_, lack) = self.damping_and_lack(&y, tolerance * frozen.abs_upper(), job)?;
            let (mut change, mut largest) = (Ball::from_int(0, precision), Mag::ZERO);
            for (k, term) in terms.iter_mut().enumerate().rev() {
                change = ((lack.term(k) - change * (k as i64 + 1)) * &inverse).midpoint();
                (*term, largest) = ((&*term + &change).midpoint(), largest.max(change.abs_upper()));
            }
            if largest <= tolerance.max(lack.error() * inverse.abs_upper()).shifted(4) {
                break;
            }
        }
        Ok(Series::polynomial(&terms, precision))
    }
}
