//! Bounds of the integrands on vertical lines: the line lemma and the rule lemma of docs/theory/limit-half-space.md.
//!
//! Floats only choose the lines. Each bound is then formed in balls, and is infinite on a line that is not allowed.

use std::f64::consts::{LN_2, TAU};

use rug::Rational;

use super::contour::Rule;
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;

/// The working precision of the bounds.
pub const BOUND_BITS: u32 = 128;

/// The lines that a search tries.
const TRIED_LINES: usize = 24;
/// A search keeps this far from the poles.
const CLEARANCE: f64 = 0.02;
/// A larger shift would only move the best line further than floats can follow.
const LARGEST_SHIFT: f64 = 1e12;
/// The half-widths of the strips that the choice of a rule tries.
const STRIPS: [f64; 10] = [0.125, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0, 4.0];

/// An exact number, for use in a bound.
pub fn number(value: &Rational) -> Ball {
    Ball::from_rational(value, BOUND_BITS)
}

fn float(value: f64) -> Ball {
    Ball::from_f64(value, BOUND_BITS)
}

/// The natural logarithm.
pub fn nats(size: Mag) -> f64 {
    size.log2() * LN_2
}

/// A pole to the right of the leftmost allowed line.
pub struct Atom {
    pub place: Rational,
    /// At least the modulus of its residue.
    pub mass: Mag,
}

/// A function whose modulus on the line `Re Z = c` is at most `factor(c)·|exp(Z³/3 + bend·Z² − shift·Z)|`.
pub struct Part<'a> {
    pub bend: Rational,
    pub shift: Rational,
    pub factor: Box<dyn Fn(&Ball) -> Mag + 'a>,
    /// The leftmost allowed line, and the rightmost if there is one.
    pub low: Rational,
    pub high: Option<Rational>,
    pub atoms: Vec<Atom>,
    /// Each atom lies within this distance of its place.
    pub blur: Rational,
}

/// What a part is integrated against: `|ζ|^degree·|p + Z|^power`, with `ζ = (p − Z)/(p + Z)`. A bound holds for every
/// `x` to the right of the part's own whose imaginary part is within `height`.
#[derive(Clone, Copy)]
pub struct Weight {
    pub p: i64,
    pub degree: usize,
    pub power: i64,
    pub height: f64,
}

impl Weight {
    /// `|p + Z|²`, which bounds every function that is integrated.
    pub fn square(p: i64) -> Weight {
        Weight { p, degree: 0, power: 2, height: 0.0 }
    }
}

/// The line `Re Z = c`, and the ordinate at which `log|ζ|` is replaced by its tangent.
#[derive(Clone, Copy)]
struct Line {
    c: f64,
    ordinate: f64,
}

impl Part<'_> {
    fn allows(&self, c: f64) -> bool {
        self.low <= c && self.high.as_ref().is_none_or(|high| *high >= c)
    }

    /// Whether no atom lies between these lines.
    fn is_clear(&self, left: f64, right: f64) -> bool {
        let is_outside = |q: &Rational| Rational::from(q + &self.blur) < left || Rational::from(q - &self.blur) > right;
        self.atoms.iter().all(|atom| is_outside(&atom.place))
    }

    /// A bound `I` of the weighted integral along one line, and the rate `R` of the Gaussian that bounds its integrand.
    fn on_line(&self, line: Line, Weight { p, degree, power, height }: Weight) -> (Mag, Ball) {
        if !self.allows(line.c) {
            return (Mag::INFINITY, Ball::zero());
        }
        let (c, square, degree) = (float(line.c), float(line.ordinate).pow(2), degree as i64);
        let (mut rate, mut exponent) = (&c + &self.bend, ((&c / 3 + &self.bend) * &c - &self.shift) * &c);
        let mut size = (self.factor)(&c) * (&c + p).pow(power).abs_upper();
        if degree > 0 {
            let (near, far) = ((&c - p).pow(2) + &square, (&c + p).pow(2) + &square);
            let slope = (near.recip() - far.recip()) * degree / 2;
            exponent -= &slope * &square;
            rate -= slope;
            size *= (near / far).abs_upper().sqrt().pow(degree as u64);
        }
        rate -= (&c + p).pow(-2) * power / 2;
        exponent += float(height).pow(2) / (&rate * 4);
        let width = (Ball::pi(64) * &rate * 4).with_precision(64).sqrt().abs_lower();
        (size * exponent.with_precision(64).exp().abs_upper() / width, rate)
    }

    /// The most promising line between each two atoms.
    fn good_lines(&self, Weight { p, degree, power, height }: Weight) -> Vec<Line> {
        let (p, degree, bend) = (p as f64, degree as f64, self.bend.to_f64());
        let shift = self.shift.to_f64().clamp(-LARGEST_SHIFT, LARGEST_SHIFT);
        let poles: Vec<f64> = self.atoms.iter().map(|atom| atom.place.to_f64()).collect();
        let (low, high) = self.range();
        let (start, clearance) = (low.max(0.2 - bend), CLEARANCE + self.blur.to_f64());
        let length = (high - start).min(8.0 + (degree + shift.abs()).sqrt());
        let mut best: Vec<Option<(f64, Line)>> = vec![None; poles.len() + 1];
        let lines = (0..=TRIED_LINES).map(|j| (start + length * (j as f64 / TRIED_LINES as f64).powi(2)).min(high));
        for c in lines.filter(|c| poles.iter().all(|q| (c - q).abs() >= clearance)) {
            let room = c + bend - power as f64 / (2.0 * (p + c).powi(2));
            let best = &mut best[poles.iter().filter(|&&q| q < c).count()];
            // The share of the rate that the tangent takes fixes its ordinate.
            for share in [0.95, 0.7, 0.1] {
                let root = (4.0 * p * p * c * c + 2.0 * degree * p * c / (share * room)).sqrt();
                let square = (root - p * p - c * c).max(1e-6);
                let (near, far) = ((p - c).powi(2) + square, (p + c).powi(2) + square);
                let slope = degree * (1.0 / near - 1.0 / far) / 2.0;
                let rate = room - slope;
                let cost = ((c / 3.0 + bend) * c - shift) * c + degree * (near / far).ln() / 2.0 - slope * square
                    + (height * height / (4.0 * rate) - rate.ln() / 2.0);
                if cost < best.map_or(f64::INFINITY, |(least, _)| least) {
                    *best = Some((cost, Line { c, ordinate: square.sqrt() }));
                }
            }
        }
        best.into_iter().flatten().map(|(_, line)| line).collect()
    }

    /// The allowed lines, narrowed to multiples of 1/64 so that sums of lines and strips are exact in floats.
    fn range(&self) -> (f64, f64) {
        let high = self.high.as_ref().map_or(f64::INFINITY, |high| (high.clone() << 6u32).floor().to_f64() / 64.0);
        ((self.low.clone() << 6u32).ceil().to_f64() / 64.0, high)
    }

    /// `μ`: at least the integral of the modulus times the weight, on a line of its own choice, with the atoms that
    /// lie to the left of that.
    pub fn mu(&self, weight: Weight) -> Mag {
        let of_atom = |Atom { place, mass }: &Atom| {
            let (sum, distance) = (number(place) + weight.p, Rational::from(place - weight.p).abs());
            let zeta = (number(&distance) + &self.blur) / (&sum - &self.blur);
            mass * zeta.abs_upper().pow(weight.degree as u64) * (sum + &self.blur).pow(weight.power).abs_upper()
        };
        let with_atoms = |line: Line| {
            let passed = self.atoms.iter().filter(|atom| atom.place < line.c);
            self.on_line(line, weight).0 + passed.map(of_atom).sum::<Mag>()
        };
        let lines = self.good_lines(weight).into_iter().filter(|line| self.is_clear(line.c, line.c));
        lines.map(with_atoms).fold(Mag::INFINITY, Mag::min)
    }

    /// `I` and `R` for a function that is at most `|p + Z|²`.
    fn on_plain_line(&self, c: f64, p: i64) -> (Mag, Ball) {
        self.on_line(Line { c, ordinate: 0.0 }, Weight::square(p))
    }

    /// The most by which the rule errs for the part times a function that is at most `|p + Z|²`.
    pub fn rule_error(&self, p: i64, &Rule { c, strip, step, count }: &Rule) -> Mag {
        let (left, right) = (c - strip, c + strip);
        if !self.is_clear(left, right) || c - left != strip || right - c != strip {
            return Mag::INFINITY;
        }
        let edges = self.on_plain_line(left, p).0 + self.on_plain_line(right, p).0;
        let aliasing = (Ball::pi(64) * float(2.0 * strip) / float(step)).exp() - 1;
        let (middle, rate) = self.on_plain_line(c, p);
        let last = float(count as f64 - 0.5) * float(step);
        edges / aliasing.abs_lower() + middle * (-rate * last.pow(2)).exp().abs_upper()
    }
}

/// The cheapest rule that errs by about `e^(−wanted)` on parts with the same lines and atoms, and the logarithm of
/// the size of its terms. There is none if the atoms leave no room for a strip.
pub fn choose_rule(parts: &[Part], p: i64, wanted: f64) -> Option<(Rule, f64)> {
    let on_grid = |c: f64| (c * 64.0).ceil() / 64.0;
    let least_bend = parts.iter().map(|part| part.bend.to_f64()).fold(f64::INFINITY, f64::min);
    let (low, high) = parts[0].range();
    let low = low.max(on_grid(0.25 - least_bend));
    let poles: Vec<f64> = parts[0].atoms.iter().map(|atom| atom.place.to_f64()).collect();
    let past_poles = poles.iter().map(|q| on_grid(q + 0.125)).filter(|&left| low < left && left < low + 6.0);
    // Of two parts each has a saddle of its own.
    let saddle = if let [part] = parts { part.shift.to_f64().clamp(0.0, LARGEST_SHIFT).sqrt().floor() } else { 0.0 };
    let log_size = |c: f64| parts.iter().map(|part| nats(part.on_plain_line(c, p).0)).fold(f64::MIN, f64::max);
    let option = |left: f64, strip: f64| {
        let c = left + strip;
        if c + strip > high || poles.iter().any(|q| (c - q).abs() <= strip + 1.0 / 16.0) {
            return None;
        }
        let size = log_size(c);
        let step = TAU * strip / (wanted + size.max(log_size(left)).max(log_size(c + strip))).max(5.0);
        let reach = ((wanted + size).max(5.0) / (c + least_bend - 0.125)).sqrt();
        (step > 0.0).then(|| (Rule { c, strip, step, count: ((reach / step) as usize).saturating_add(2) }, size))
    };
    let widest = Some(((high - low) * 32.0).floor() / 64.0).filter(|&strip| strip < 2.0);
    let options = STRIPS.into_iter().chain(widest).flat_map(|strip| {
        let around_saddle = Some((saddle - strip).min(high - 2.0 * strip)).filter(|&left| left > low);
        past_poles.clone().chain([low]).chain(around_saddle).filter_map(move |left| option(left, strip))
    });
    let cost = |(rule, size): &(Rule, f64)| rule.count as f64 * ((wanted + size).max(0.0) + 150.0);
    options.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}
