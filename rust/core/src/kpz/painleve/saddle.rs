//! The integrals `⟨R⟩ = (1/2πi) ∫ exp(z³/3 − xz + Wx − W³/3) R(z) dz` up the line `Re z = c > 0`.
//!
//! With `E = e^(Wx − W³/3)`, `⟨1⟩` is `E·Ai(x)`. The line runs near the saddle `√x`, where the integrand is nearly a
//! Gaussian, and the trapezoid rule needs a number of nodes in proportion to the bits: (L13) of docs/theory/limit-bounds.md.

use std::f64::consts::{LN_2, TAU};

use rug::Rational;

use crate::ball::{Ball, ComplexBall, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::kpz::series::{Series, exp_bound, most_terms};

/// The integrals for `x` in one interval. The poles `W` and `W′` lie on the same side of the line.
pub struct Integrals {
    /// `⟨1⟩ = E·Ai`.
    pub airy: Series,
    /// `⟨−z⟩ = E·Ai′`.
    pub slope: Series,
    /// `⟨1/(2z)⟩ = (E/2)·∫Ai`, from `x` to +∞.
    pub theta: Series,
    /// `⟨1/(W − z)⟩`.
    pub pole: Series,
    /// `⟨1/((W − z)(W′ − z))⟩`.
    pub two_poles: Series,
    /// Whether the line is to the right of the poles.
    pub is_past_poles: bool,
}

/// The line `z = W + offset + iη`, and the nodes `η = (j + ½)·step`.
struct Rule {
    offset: Ball,
    /// The half-width of a strip around the line that holds no pole.
    strip: Ball,
    step: Ball,
    nodes: usize,
}

/// Near the poles the line is moved this many half-widths of the strip from them.
const CLEARANCE: f64 = 1.5;

impl Rule {
    /// For `x` around `middle`, and poles from `W − spread` to `W`.
    fn new(w: &Ball, spread: &Ball, middle: &Ball, bits: u32) -> Rule {
        let (precision, root) = (middle.precision(), middle.sqrt());
        // In units of 1/√c the integrand is about e^(−η²), and at the distance d from the saddle e^(d²) as large.
        let (unit, nats) = (root.sqrt().recip(), f64::from(bits) * LN_2);
        let strip = nats.sqrt() / 4.0;
        let loss = ((CLEARANCE + 1.0) * strip + 2.0).powi(2);
        let step = TAU * strip / (nats + loss);
        let [strip_ball, step_ball] = [strip, step].map(|size| (&unit * Ball::from_f64(size, precision)).midpoint());
        let (saddle, clearance) = (root - w, &strip_ball * Ball::from_f64(CLEARANCE, precision));
        let leftmost = -(&clearance + spread);
        let offset = match saddle.mid() {
            saddle_at if saddle_at >= clearance.mid() || saddle_at <= leftmost.mid() => saddle,
            saddle_at if saddle_at.is_sign_positive() => clearance,
            _ => leftmost,
        };
        let nodes = ((nats + loss).sqrt() / step) as usize + 1;
        Rule { offset: offset.midpoint(), strip: strip_ball, step: step_ball, nodes }
    }

    /// A bound of the rule's error for `R = 1`, at every `y = x − W²` in `ends`.
    fn error(&self, w: &Ball, ends: [&Ball; 2]) -> Mag {
        // On Re z = W + s the integrand has the modulus exp(Ψ(s) − (W + s)η²). Ψ is convex in s and linear in y.
        let edges = [&self.offset - &self.strip, &self.offset + &self.strip];
        let height = |s: &Ball, y| exponent(w, &ComplexBall::from_real(s.clone()), y).re.exp().abs_upper();
        let highest = edges.iter().flat_map(|s| ends.map(|y| height(s, y))).fold(Mag::ZERO, Mag::max);
        let least_c = w + &edges[0];
        // (1/2π)·∫e^(−cη²) ≤ 1/(2√c), and so is what the nodes left out add up to, over e^(−cη²) at the last node.
        let mass = highest.shifted(-1) / least_c.sqrt().abs_lower();
        let aliasing = (2 * Ball::pi(64) * &self.strip / &self.step).exp() - 1;
        let last = &self.step * Ball::from_f64(self.nodes as f64 - 0.5, 64);
        let cut = (-least_c * last.pow(2)).exp();
        mass * (2 / aliasing + cut).abs_upper()
    }
}

/// `Ψ = s³/3 + Ws² − sy`, the exponent at `z = W + s`.
fn exponent(w: &Ball, s: &ComplexBall, y: &Ball) -> ComplexBall {
    (s * (s / 3 + w) - y) * s
}

/// One node's part of an integral is `Re(term·R·e^(rate·τ))`.
struct Node {
    term: ComplexBall,
    rate: ComplexBall,
    /// The five `R`.
    factors: [ComplexBall; 5],
}

/// The Taylor terms in `τ` of the five sums, and a bound of the remainder for `R = 1`.
fn sums(mut nodes: Vec<Node>, precision: u32, job: &Job) -> Result<([Vec<Ball>; 5], Mag)> {
    let tolerance = nodes.iter().map(|node| node.term.abs_upper()).sum::<Mag>().shifted(-i64::from(precision));
    // What is left of e^z after k terms is at most e^|z|·|z|^k/k!.
    let growths: Vec<_> = nodes.iter().map(|node| exp_bound(node.rate.abs_upper())).collect();
    let (mut series, mut remainder) = (<[Vec<Ball>; 5]>::default(), Mag::INFINITY);
    for k in 1..most_terms(precision) {
        job.check()?;
        for (which, terms) in series.iter_mut().enumerate() {
            let factors = nodes.iter().map(|node| (&node.term, &node.factors[which]));
            terms.push(Ball::dot(factors.flat_map(|(a, b)| [(&a.re, &b.re, false), (&a.im, &b.im, true)]), precision));
        }
        nodes.iter_mut().for_each(|node| node.term = &node.term * &node.rate / k as i64);
        remainder = nodes.iter().zip(&growths).map(|(node, growth)| node.term.abs_upper() * growth).sum();
        if remainder <= tolerance {
            break;
        }
    }
    Ok((series, remainder))
}

impl Integrals {
    /// For `x = left + width·τ` and `W′ = W − spread`, to about `bits` of the largest value on the interval.
    pub fn new(w: &Rational, spread: &Rational, left: &Ball, width: &Ball, bits: u32, job: &Job) -> Result<Integrals> {
        let precision = left.precision();
        let (w, spread) = (Ball::from_rational(w, precision), Ball::from_rational(spread, precision));
        let rule = Rule::new(&w, &spread, &(left + width / 2), bits);
        // A node has 14 balls, and takes 16 products for each term. Its exponential is worth 20 terms.
        let (count, terms) = (rule.nodes as f64, if width.is_zero() { 20.0 } else { f64::from(bits) });
        job.admit(14.0 * count * ball_bytes(precision), 16.0 * count * terms * product_cost(precision))?;

        // The nodes at −η give the complex conjugates, so the rule is (step/π)·Σ Re.
        let (y, weight) = (left - &w * &w, &rule.step / Ball::pi(precision));
        let node = |index: usize| {
            job.check()?;
            let eta = &rule.step * Ball::from_f64(index as f64 + 0.5, precision);
            let s = ComplexBall { re: rule.offset.clone(), im: eta };
            let (z, pole) = (&s + &w, -s.recip());
            let two_poles = -&pole / (&s + &spread);
            let factors = [ComplexBall::from_int(1, precision), -&z, z.recip().shifted(-1), pole, two_poles];
            Ok(Node { term: exponent(&w, &s, &y).exp() * &weight, rate: -s * width, factors })
        };
        let nodes = (0..rule.nodes).map(node).collect::<Result<Vec<_>>>()?;
        let largest_z = nodes.last().map_or(Mag::ZERO, |node| node.factors[1].abs_upper());
        let ([airy, slope, theta, pole, two_poles], remainder) = sums(nodes, precision, job)?;

        // Bounds of |R| in the strip. Under the Gaussian, |z| ≤ Re z + |η| counts as Re z + 1.
        let (strip, c) = (rule.strip.abs_upper(), &w + &rule.offset);
        let over = |distance: &Ball| Mag::ONE / distance.abs_lower().minus_down(strip);
        let error = rule.error(&w, [&y, &(&y + width)]) + remainder;
        let series = |terms, bound: Mag| Series::new(terms, error * bound, precision);
        Ok(Integrals {
            airy: series(airy, Mag::ONE),
            slope: series(slope, largest_z + strip + Mag::ONE),
            theta: series(theta, over(&c)),
            pole: series(pole, over(&rule.offset)),
            two_poles: series(two_poles, over(&rule.offset) * over(&(&rule.offset + &spread))),
            is_past_poles: rule.offset.mid().is_sign_positive(),
        })
    }
}
