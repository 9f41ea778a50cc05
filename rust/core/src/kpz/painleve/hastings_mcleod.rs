//! The solution of `q″ = xq + 2q³` that tends to the Airy function at +∞, followed from right to left.
//!
//! The numbered estimates are proved in docs/theory/limit-bounds.md.

use std::f64::consts::LOG2_E;

use rug::Rational;

use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::kpz::series::{Series, convolution, exp_bound, has_converged, most_terms};

/// What is neglected is this many bits below what matters: a second derivative multiplies a term by its degree squared.
const SPARE_BITS: i64 = 12;

/// `q` and `q′` at one point.
pub struct State {
    pub q: Ball,
    pub slope: Ball,
}

/// `ζ = (2/3)·x^(3/2)`. For `x ≥ 0`, `q ≤ e^(−ζ)`.
pub fn zeta(x: &Ball) -> Ball {
    (x * x.sqrt()).times_ratio(2, 3)
}

impl State {
    /// The state at `x ≥ 4`, to a relative accuracy of about `e^(−2ζ)` at best.
    pub fn far_right(x: &Ball, job: &Job) -> Result<State> {
        let (precision, zeta) = (x.precision(), zeta(x));
        let (ratio, mut term) = (-zeta.recip(), Ball::from_int(1, precision));
        let (mut value, mut slope) = (term.clone(), term.clone());
        for k in 1i64.. {
            job.check()?;
            let previous = term.abs_upper();
            term = term * &ratio * ((6 * k - 5) * (6 * k - 1)) / (72 * k);
            let slope_term = &term * (6 * k + 1) / (1 - 6 * k);
            if term.abs_upper() >= previous || term.abs_upper() <= Mag::pow2(-i64::from(precision)) {
                // The asymptotic series of Ai and Ai′ err by at most their first neglected terms (DLMF 9.7(iii)).
                (value, slope) = (value.widened(term.abs_upper()), slope.widened(slope_term.abs_upper()));
                break;
            }
            value += &term;
            slope += slope_term;
        }
        let (fourth_root, factor) = (x.sqrt().sqrt(), (-zeta).exp() / (2 * Ball::pi(precision).sqrt()));
        let (airy, airy_slope) = (value * &factor / &fourth_root, -(slope * factor * fourth_root));
        // By (L2), q and q′ are these times numbers within 4·Ai² of 1.
        let near_one = Ball::one().widened(airy.abs_upper().pow(2).shifted(2));
        Ok(State { q: airy * &near_one, slope: airy_slope * near_one })
    }

    /// `q` and `q′` on the interval from `left` to this state at `left + width`.
    pub fn step_left(&self, left: &Ball, width: &Ball, job: &Job) -> Result<[Series; 2]> {
        let (precision, width_squared) = (left.precision(), width * width);
        let tolerance = self.q.abs_upper().shifted(-i64::from(precision)).max(self.negligible(left, width));
        // The series around the right end only finds the state at the left end, around which a step is expanded.
        let leftwards = self.taylor(&(left + width), &-width, tolerance, job)?;
        let slope = -leftwards.polynomial_derivative(1).at_right() / width;
        let p = State { q: leftwards.at_right(), slope }.taylor(left, width, tolerance, job)?;
        let (x, slope) = (Series::line(left, width), p.polynomial_derivative(1));
        let square = p.product_within(&p, tolerance / p.bound());
        job.check()?;
        let force = (&x + &square + &square).product_within(&p, tolerance);
        let residual = (p.polynomial_derivative(2) - force * &width_squared).bound();

        // In τ the error e = q − P obeys |e″| ≤ width²·|x + 6P² + 6Pe + 2e²|·|e| + residual.
        let linear = (x + square * Rational::from(6)).bound();
        let stiffness =
            |error: Mag| (linear + Mag::new(6.0, 0) * (p.bound() + error) * error) * width_squared.abs_upper();
        let offsets = ((&self.q - p.at_right()).abs_upper(), (&self.slope * width - slope.at_right()).abs_upper());
        // If |e| ≤ assumed implies |e| < assumed, then e never gets there.
        let assumed = gronwall(offsets, residual, stiffness(Mag::ZERO)).0.shifted(1);
        let errors = gronwall(offsets, residual, stiffness(assumed));
        let (error, slope_error) = if errors.0 < assumed { errors } else { (Mag::INFINITY, Mag::INFINITY) };
        Ok([p.widened(error), slope.widened(slope_error) * width.recip()])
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
        let size = terms[0].abs_upper();
        let square_tolerance = tolerance / (size * exp_bound(terms[1].abs_upper() / size));
        let mut square = Vec::new();
        while !has_converged(&terms, tolerance.shifted(-SPARE_BITS)) && terms.len() < most_terms(precision) {
            job.check()?;
            let k = square.len();
            square.push(convolution(&terms, &terms, k, square_tolerance, precision).midpoint());
            let cube = convolution(&square, &terms, k, tolerance, precision).midpoint();
            let previous = if k > 0 { &terms[k - 1] } else { &Ball::zero() };
            let force = x * &terms[k] + width * previous + cube.shifted(1);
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
    let error = (value + residual.shifted(-1)) * cosh + slope * sinh_over_mu;
    (error, value * sinh_times_mu + slope * cosh + residual * sinh_over_mu)
}
