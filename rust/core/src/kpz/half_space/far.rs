//! The far form: `b` lives on `Z = z − u` and `a` on `Z = z + u`, each with a line of its own in `z`.

use rug::Rational;

use super::Parameters;
use super::contour::Rule;
use super::far_matrix::{Tables, recurrence_bits};
use super::form::{Assembler, Bounds, Form, Rectangle, RowBound, Sizes};
use super::part::{Atom, BOUND_BITS, Part, Weight, choose_rule, nats, number};
use super::sizes::{cancellation, closeness, drift_depth};
use crate::ball::{Ball, ComplexBall, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result};

/// The sides, as indices.
pub const B: usize = 0;
pub const A: usize = 1;

/// How far side `b`'s lines stay from the singularity on their right.
fn margin(is_crossed: bool) -> Rational {
    Rational::from((1, if is_crossed { 2 } else { 16 }))
}

pub struct Side {
    /// `Z − z`.
    pub offset: Rational,
    /// `w + u` on side `b`, and `w₂ − u` on side `a`.
    pub pole: Option<Rational>,
    pub is_node: bool,
    /// The allowed lines.
    low: Rational,
    high: Option<Rational>,
}

impl Side {
    pub fn node(&self) -> Option<&Rational> {
        self.pole.as_ref().filter(|_| self.is_node)
    }

    fn atom(&self) -> Option<&Rational> {
        self.pole.as_ref().filter(|&q| !self.is_node && self.high.as_ref().is_none_or(|high| q <= high))
    }
}

pub struct Far {
    pub law: Parameters,
    pub sides: [Side; 2],
    /// Whether side `b`'s lines lie to the left of the mirror image of side `a`'s pole.
    pub is_crossed: bool,
}

impl Far {
    /// The layout that leaves side `b` more room, if that is any. The plain one is kept while it has a length of 1.
    pub fn new(law: &Parameters) -> Option<Far> {
        let layouts = [true, false].into_iter().filter_map(|is_crossed| Far::with_layout(law, is_crossed));
        let roomiest = layouts.max_by_key(|far| far.room().min(1.into()));
        roomiest.filter(|far| far.room().is_positive())
    }

    /// The length of the interval of side `b`'s lines.
    fn room(&self) -> Rational {
        self.sides[B].high.clone().unwrap_or_default() - &self.sides[B].low
    }

    fn with_layout(law: &Parameters, is_crossed: bool) -> Option<Far> {
        let (poles, half) = (law.poles(), Rational::from((1, 2)));
        let gap = if is_crossed { law.w2.clone()?.abs() } else { Rational::new() };
        let side = |which: usize, offset: Rational, high| {
            let mirror = poles[1 - which].clone().filter(|_| which == A || !is_crossed);
            let avoided = (-mirror.unwrap_or_default()).max(Rational::new());
            let node = poles[which].clone().filter(|q| *q < avoided.clone() + 1);
            let low = avoided.max(node.clone().unwrap_or_default()) + &half;
            Side { offset, pole: poles[which].clone(), is_node: node.is_some(), low, high }
        };
        let high = law.u.clone() - gap - margin(is_crossed);
        let sides = [side(B, -law.u.clone(), Some(high)), side(A, law.u.clone(), None)];
        Some(Far { law: law.clone(), sides, is_crossed })
    }

    /// The two rational factors of a side's function: that of `w`, and `g`.
    fn factors(&self, side: usize, z: &ComplexBall) -> [ComplexBall; 2] {
        let (u, one) = (&self.law.u, ComplexBall::from_int(1, z.precision()));
        let of_w = match (&self.sides[B].pole, side) {
            (Some(q), B) => -(z - q).recip(),
            (None, B) => one.clone(),
            (Some(q), _) => (z + q) / (z + u) / 2,
            (None, _) => (z + u).recip() / 2,
        };
        let g = self.law.w2.as_ref().map_or(one, |w2| {
            let offset = &self.sides[side].offset;
            -((z + &(offset.clone() + w2)) / (z + &(offset.clone() - w2)))
        });
        [of_w, g]
    }

    /// A side's function at `x = 0`. It depends on `x` by the factor `e^(−xz)`.
    pub fn function(&self, side: usize, z: &ComplexBall) -> ComplexBall {
        let [of_w, g] = self.factors(side, z);
        (z.pow(3) / 3).exp() * of_w * g
    }

    /// The mass of a side's pole `q`. At `w₂ = −w` that is 0, and this is the weight that takes its place.
    pub fn mass(&self, side: usize, q: &Rational, x: &Rational, precision: u32) -> Ball {
        let ball = |value: Rational| Ball::from_rational(&value, precision);
        let airy = ball((q.clone().square() / 3 - x) * q).exp();
        match (&self.law.w, &self.law.w2, side) {
            (Some(_), Some(w2), B) if self.law.is_stationary() => airy / ball(w2.clone() * 2),
            (Some(w), Some(w2), B) => airy * ball(w2.clone() + w) / ball(w2.clone() - w),
            (Some(w), Some(w2), _) if !self.law.is_stationary() => airy * ball(w2.clone() + w),
            _ => airy,
        }
    }

    /// `√Λ`, where `|S| ≤ Λ·|p + z|·|p + z′|` for two points that are no nodes.
    pub fn root(&self) -> Mag {
        number(&(self.law.u.clone().max(2.into()) / (margin(self.is_crossed) << 1u32))).abs_upper().sqrt()
    }

    /// `ℓ` of the function that is 1 at a side's node and 0 elsewhere, or 0 if there is no node.
    pub fn node_reach(&self, side: usize, x: &Rational, p: i64) -> Mag {
        self.sides[side].node().map_or(Mag::ZERO, |q| {
            (self.mass(side, q, x, BOUND_BITS) * (number(&q.clone().abs()) + p) * 2).abs_upper() * self.root()
        })
    }
}

impl Bounds for Far {
    fn parts(&self, x: &Rational) -> [Part<'_>; 2] {
        [B, A].map(|which| {
            let side = &self.sides[which];
            // On a vertical line each factor lies between its modulus on the axis and that at infinity.
            let at_infinity = if which == A && self.law.w.is_some() { Mag::pow2(-1) } else { Mag::ZERO };
            let factor = move |c: &Ball| {
                let [of_w, g] = self.factors(which, &ComplexBall::from_real(c.clone()));
                of_w.abs_upper().max(at_infinity) * g.abs_upper().max(Mag::ONE)
            };
            let atom = |q: &Rational| Atom { place: q.clone(), mass: self.mass(which, q, x, BOUND_BITS).abs_upper() };
            Part {
                bend: Rational::new(),
                shift: x.clone(),
                factor: Box::new(factor),
                low: side.low.clone(),
                high: side.high.clone(),
                atoms: side.atom().map(atom).into_iter().collect(),
                blur: Rational::new(),
            }
        })
    }

    fn omitted(&self, parts: &[Part; 2], pairs: usize, weight: Weight) -> Mag {
        let weight = Weight { degree: pairs, power: 2, ..weight };
        self.root().pow(2) * parts[B].mu(weight) * parts[A].mu(weight)
    }

    /// For the plain layout and `w₂ ≠ −w`.
    fn row_bounds(&self, parts: &[Part; 2], pairs: usize, p: i64, rectangle: &Rectangle) -> Vec<[RowBound; 2]> {
        let weight = rectangle.weight(p);
        let both = self.sides[B].node().zip(self.sides[A].node());
        let inverse_sum = both.map_or(Mag::ZERO, |(q, other)| number(&(q.clone() + other)).recip().abs_upper());
        let of_delta = [B, A].map(|side| {
            let reach = |q| self.node_reach(side, &rectangle.heaviest(q), p);
            self.sides[side].node().map_or(Mag::ZERO, reach) * inverse_sum.sqrt().max(Mag::ONE)
        });
        let of_node = |side: usize| {
            let lines = self.root().shifted(1) * parts[1 - side].mu(Weight { power: 1, ..weight });
            let rest = if side == B { of_delta[A] * inverse_sum } else { Mag::ZERO };
            [RowBound::of_node(of_delta[side]), RowBound { lines, rest }]
        };
        let norm = self.root() * Mag::new(2.0 * p as f64, 0).sqrt();
        let laguerre =
            |degree| [B, A].map(|side| RowBound::of_lines(norm * parts[side].mu(Weight { degree, ..weight })));
        let with_nodes = [B, A].into_iter().filter(|&side| self.sides[side].is_node);
        with_nodes.map(of_node).chain((0..pairs).map(laguerre)).collect()
    }
}

impl Form for Far {
    fn loss(&self, x: f64) -> f64 {
        // Fitted to what was lost for u up to 30, w + u down to −4 and x down to −7.
        let (law, drift) = (&self.law, self.law.drift().to_f64());
        let of_tail = 1.8 * (-x).max(0.0).powf(1.5) + 1.5 * drift_depth(law, x);
        let of_distance = 4.0 + 3.0 * (law.u.to_f64() / 10.0).ln().max(0.0);
        let of_w_alone = 1.6 * drift * (drift * drift / 3.0 - 1.0 - x).max(0.0);
        let of_w2 = law.w2.as_ref().map_or(of_w_alone, |w2| match self.is_crossed {
            // Side b's line is kept from its saddle.
            true => drift * (0.5 - 2.0 * w2.to_f64().min(0.0)).powi(2) / 6.0,
            false => 6.0 + closeness(law.sum()) + 3.0 * (drift * drift - x).clamp(0.0, 7.0) * drift.min(1.0),
        });
        let has_two_nodes = self.sides.iter().all(|side| side.is_node);
        let of_nodes = cancellation(law, x).filter(|_| has_two_nodes).map_or(0.0, |cancelled| 15.0 + 1.7 * cancelled);
        of_tail + of_distance + of_w2 + of_nodes
    }

    fn rules(&self, x: &Rational, p: i64, wanted: f64) -> Option<Vec<(Rule, f64)>> {
        let parts = self.parts(x);
        let rule = |side: usize| {
            // An integral is multiplied by one of the other side.
            let other = parts[1 - side].mu(Weight::square(p)) + self.node_reach(1 - side, x, p);
            let gain = nats(self.root().pow(2) * (other + Mag::ONE));
            choose_rule(&parts[side..=side], p, wanted + gain).map(|(rule, size)| (rule, gain + size))
        };
        [B, A].into_iter().map(rule).collect()
    }

    fn cost(&self, sizes: &Sizes, values: usize) -> (f64, f64) {
        let (rows, points) = (2.0 * sizes.pairs as f64 + 10.0, (sizes.rules[B].count + sizes.rules[A].count) as f64);
        let precision = sizes.precision.saturating_add(recurrence_bits(self, sizes));
        let balls = 4.0 * points * points + rows * points + 3.0 * rows * rows;
        let each = 10.0 * points * points + 4.0 * rows * points + rows.powi(3) / 20.0;
        (balls * ball_bytes(precision), (15.0 * points * points + each * values as f64) * product_cost(precision))
    }

    fn assembler(&self, sizes: &Sizes, job: &Job) -> Result<Assembler<'_>> {
        let tables = Tables::new(self, sizes, job)?;
        Ok(Box::new(move |x, job| tables.matrix(x, job)))
    }
}
