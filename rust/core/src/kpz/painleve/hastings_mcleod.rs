//! The solution of `q″ = xq + 2q³` that tends to the Airy function at +∞, followed from right to left.
//!
//! The numbered estimates are proved in docs/theory/limit-bounds.md.

use std::f64::consts::LOG2_E;

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::kpz::series::{Series, convolution, has_converged, most_terms};

/// What is neglected is this many bits below what matters: a second derivative multiplies a term by its degree squared.
const SPARE_BITS: i64 = 12;

/// `q` and `q′` at one point.
#[derive(Clone)]
pub struct State {
    pub q: Ball,
    pub slope: Ball,
}

/// `q` and `q′` on one interval.
pub struct Step {
    pub q: Series,
    pub slope: Series,
}

/// `ζ = (2/3)·x^(3/2)`. For `x ≥ 0`, `q ≤ e^(−ζ)`.
pub fn zeta(x: &Ball) -> Ball {
    (x * x.sqrt()).times_ratio(2, 3)
}

/// `Ai(x)` and `Ai′(x)` for `x > 0`, to a relative accuracy of about `e^(−2ζ)` at best.
fn airy(x: &Ball, job: &Job) -> Result<(Ball, Ball)> {
    let (precision, zeta) = (x.precision(), zeta(x));
    let (ratio, mut term) = (-zeta.recip(), Ball::from_int(1, precision));
    let (mut value, mut slope) = (term.clone(), term.clone());
    for k in 1i64.. {
        job.check()?;
        let previous = term.abs_upper();
        term = term * &ratio * ((6 * k - 5) * (6 * k - 1)) / (72 * k);
        let slope_term = &term * (6 * k + 1) / (1 - 6 * k);
        if term.abs_upper() >= previous || term.abs_upper() <= Mag::pow2(-i64::from(precision)) {
            // Each asymptotic series errs by at most its first neglected term (DLMF 9.7(iii)).
            (value, slope) = (value.widened(term.abs_upper()), slope.widened(slope_term.abs_upper()));
            break;
        }
        value.accumulate(&term);
        slope.accumulate(&slope_term);
    }
    let (fourth_root, factor) = (x.sqrt().sqrt(), (-zeta).exp() / (2 * Ball::pi(precision).sqrt()));
    Ok((value * &factor / &fourth_root, -(slope * factor * fourth_root)))
}

impl State {
    /// The state at `x ≥ 4`, where `q` and `q′` are `Ai` and `Ai′` times numbers within `4·Ai²` of 1, by (L2).
    pub fn far_right(x: &Ball, job: &Job) -> Result<State> {
        let (value, slope) = airy(x, job)?;
        let factor = Ball::from_int(1, x.precision()).widened(value.abs_upper().pow(2).shifted(2));
        Ok(State { q: value * &factor, slope: slope * factor })
    }

    /// The step from this state, at `left + width`, to the one at `left`.
    pub fn step_left(&self, left: &Ball, width: &Ball, job: &Job) -> Result<(Step, State)> {
        let (precision, width_squared) = (left.precision(), width * width);
        let tolerance = self.q.abs_upper().shifted(-i64::from(precision)).max(self.negligible(left, width));
        // The series around the right end only finds the state at the left end, around which a piece is expanded.
        let leftwards = self.taylor(&(left + width), &-width, tolerance, job)?;
        let slope = -leftwards.polynomial_derivative(1).at_right() / width;
        let p = State { q: leftwards.at_right(), slope }.taylor(left, width, tolerance, job)?;
        let (x, slope) = (Series::line(left, width), p.polynomial_derivative(1));
        let square = p.product_within(&p, tolerance.over(p.bound()));
        job.check()?;
        let force = (&x + &square + &square).product_within(&p, tolerance);
        let residual = (p.polynomial_derivative(2) - force.times(&width_squared)).bound();

        // In τ the error e = q − P obeys |e″| ≤ width²·|x + 6P² + 6Pe + 2e²|·|e| + residual.
        let linear = (x + square.times(&Ball::from_int(6, precision))).bound();
        let stiffness = |most_error: Mag| {
            let nonlinear = p.bound().plus(most_error).times(most_error).times(Mag::new(6.0, 0));
            linear.plus(nonlinear).times(width_squared.abs_upper())
        };
        let offsets = ((&self.q - p.at_right()).abs_upper(), (&self.slope * width - slope.at_right()).abs_upper());
        // If |e| ≤ assumed implies |e| < assumed, then e never gets there.
        let assumed = gronwall(offsets, residual, stiffness(Mag::ZERO)).0.shifted(1);
        let (error, slope_error) = match gronwall(offsets, residual, stiffness(assumed)) {
            errors if errors.0 < assumed => errors,
            _ => (Mag::INFINITY, Mag::INFINITY),
        };
        let step = Step { q: p.widened(error), slope: slope.widened(slope_error).times(&width.recip()) };
        let state = State { q: step.q.at_left(), slope: step.slope.at_left() };
        Ok((step, state))
    }

    /// An error that stays well below the radius of `q`, though it grows on the way across a step and back.
    fn negligible(&self, left: &Ball, width: &Ball) -> Mag {
        let x = left.mid().to_f64();
        let nats = 2.0 * width.mid().to_f64() * (2.0 + x.max(-2.0 * x)).sqrt();
        self.q.radius().shifted(-SPARE_BITS - (nats * LOG2_E) as i64)
    }

    /// The Taylor polynomial of `q(x + width·τ)`, with no claim to be right: the residual decides that.
    fn taylor(&self, x: &Ball, width: &Ball, tolerance: Mag, job: &Job) -> Result<Series> {
        let (precision, width_squared) = (x.precision(), width * width);
        let mut terms = vec![self.q.midpoint(), (&self.slope * width).midpoint()];
        let growth = Ball::from_bound(terms[1].abs_upper().over(terms[0].abs_upper()), 64).exp().abs_upper();
        let square_tolerance = tolerance.over(terms[0].abs_upper().times(growth));
        let mut square = Vec::new();
        while !has_converged(&terms, tolerance.shifted(-SPARE_BITS)) && terms.len() < most_terms(precision) {
            job.check()?;
            let k = square.len();
            square.push(convolution(&terms, &terms, k, square_tolerance, precision).midpoint());
            let cube = convolution(&square, &terms, k, tolerance, precision).midpoint();
            let mut force = x * &terms[k] + cube.shifted(1);
            if k > 0 {
                force += width * &terms[k - 1];
            }
            terms.push((force * &width_squared / ((k + 1) * (k + 2)) as i64).midpoint());
        }
        Ok(Series::polynomial(&terms, precision))
    }
}

/// Bounds of `|e|` and `|e′|` on a unit interval where `|e″| ≤ stiffness·|e| + residual`, from those at one end.
/// They are the solution of the equation with `=`, in which `(cosh μ − 1)/μ² ≤ (cosh μ)/2`.
fn gronwall((value, slope): (Mag, Mag), residual: Mag, stiffness: Mag) -> (Mag, Mag) {
    let mu = Ball::from_bound(stiffness.sqrt(), 128);
    let (up, down) = (mu.exp(), (-&mu).exp());
    let (cosh, sinh) = (((&up + &down) / 2).abs_upper(), (up - down) / 2);
    let (sinh_over_mu, sinh_times_mu) = ((&sinh / &mu).abs_upper(), (sinh * mu).abs_upper());
    (
        value.plus(residual.shifted(-1)).times(cosh).plus(slope.times(sinh_over_mu)),
        value.times(sinh_times_mu).plus(slope.times(cosh)).plus(residual.times(sinh_over_mu)),
    )
}
