//! The near form at `w₂ = ±w`, by interpolation in `w₂`: the circle lemma of docs/theory/limit-envelope.md.

use std::f64::consts::{LN_2, LOG2_E};

use rug::{Integer, Rational};

use super::evaluation::Group;
use super::form::{Bounds, Rectangle, RowBound};
use super::near::{Functions, Nodes};
use super::part::{Atom, BOUND_BITS, Part, Weight, nats, number};
use super::sizes::smallness;
use super::{Parameters, envelope};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::precision::{Effort, GUARD_BITS, Goal, refine};
use crate::{Error, Job, Result};

/// The most values on each side of `w₂`.
const MOST_VALUES: u32 = 200;
/// The weights add up to less than `2^this` in modulus.
const WEIGHT_BITS: u32 = 4;

/// Bounds of the near form while its second parameter runs on a circle about `w₂`, for `x` in a disc of radius 1.
struct Circle {
    functions: Functions,
    w: Rational,
    w2: Rational,
    radius: Rational,
    /// `Ω`, at least the modulus of either parameter.
    reach: Rational,
    nodes: Nodes,
}

impl Circle {
    fn new(law: &Parameters) -> Circle {
        let (w, w2) = (law.w.clone().unwrap_or_default(), law.w2.clone().unwrap_or_default());
        let widest = Rational::from((1, 8));
        let radius = if w.is_zero() { widest } else { w.clone().abs().min(widest) };
        let reach = w.clone().abs() + &radius;
        let nodes = match w == w2 && w >= 1 {
            true => Nodes { places: Vec::new(), reach: Rational::new() },
            false => Nodes { places: vec![w.clone(), w2.clone()], reach: reach.clone() },
        };
        Circle { functions: Functions::new(law, BOUND_BITS), w, w2, radius, reach, nodes }
    }

    /// `M_q`, which bounds the masses near `q` on the disc about `x`.
    fn mass(&self, x: &Rational, q: &Rational) -> Mag {
        let Functions { law: Parameters { u, .. }, balance, .. } = &self.functions;
        let (reach, shift) = (number(&self.reach), (x - u.clone().square()).abs());
        let moved = (&reach + (reach.pow(2) + &reach * u * 2 + &shift) * &self.radius).exp();
        let factors = balance + self.functions.growth(&self.reach) * 2 / (balance * &self.radius);
        (2 * reach * self.functions.f(x, q) * moved * factors).abs_upper()
    }

    /// A bound of `F` and of `F′` at `x`, on the whole circle.
    fn bound(&self, x: &Rational) -> Mag {
        let disc = Rectangle { left: x.clone() - 1, length: 2.into(), height: 1.0 };
        let product = envelope::product(self, &disc);
        (product.of_nodes + product.of_lines) * (2 / number(&self.radius) + 1).abs_upper()
    }
}

impl Bounds for Circle {
    fn parts(&self, left: &Rational) -> [Part<'_>; 2] {
        let atom = || Atom { place: self.w.clone(), mass: self.mass(&(left.clone() + 1), &self.w).shifted(1) };
        let atoms = [(); 2].map(|()| self.nodes.places.is_empty().then(atom).into_iter().collect());
        let g_bound = |c: &Ball| {
            let distance = (c - &self.w2).abs_lower().minus_down(number(&self.radius).abs_upper());
            number(&self.reach).abs_upper().shifted(1) / distance + Mag::ONE
        };
        self.functions.parts(left, &self.nodes, atoms, g_bound).map(|part| Part { blur: self.radius.clone(), ..part })
    }

    fn omitted(&self, parts: &[Part; 2], pairs: usize, weight: Weight) -> Mag {
        self.nodes.omitted(parts, pairs, weight)
    }

    fn row_bounds(&self, parts: &[Part; 2], pairs: usize, p: i64, disc: &Rectangle) -> Vec<[RowBound; 2]> {
        let inverse_root = number(&self.radius).recip().abs_upper().sqrt();
        let rest = number(&self.reach).abs_upper().shifted(1).sqrt() * inverse_root;
        let of_node = |q: &Rational| [rest, self.mass(&(disc.left.clone() + 1), q).shifted(1) * inverse_root];
        self.nodes.row_bounds(parts, pairs, disc.weight(p), &of_node)
    }
}

/// The values `w₂ ± j·radius/2^depth`, for `j` from 1 to `count`.
#[derive(Clone, Copy)]
struct Stencil {
    count: u32,
    depth: u32,
}

impl Stencil {
    /// The cheapest that errs by about `e^(−wanted)` of the bound. Its values are dearer the closer they are.
    fn new(wanted: f64, of_values: f64, loss_per_depth: f64) -> Result<Stencil> {
        let mut log_factorial = 0.0;
        let options = (1..=MOST_VALUES).map(|count| {
            let m = f64::from(count);
            log_factorial += m.ln();
            let depth = (2.0 * m).ln().max((wanted + 2.0 * log_factorial + m * (4.0f64 / 3.0).ln()) / (2.0 * m));
            (m * (of_values + loss_per_depth * depth).powi(2), count, (depth * LOG2_E).ceil())
        });
        match options.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, count, depth)) if depth < 1e6 => Ok(Stencil { count, depth: depth as u32 }),
            _ => Err(Error::OutOfReach("half_space has no useful bound here at w2 = w or -w; move w2 a little".into())),
        }
    }

    /// The offsets over the radius, each with its weight in Lagrange's formula.
    fn terms(self) -> Vec<(Rational, Rational)> {
        let binomial = |k: u32| Integer::from(Integer::binomial_u(2 * self.count, self.count + k));
        let of_both_sides = |j: u32| {
            let weight: Rational = Rational::from((binomial(j), binomial(0))) * if j % 2 == 1 { 1 } else { -1 };
            [1, -1].map(|sign| ((Rational::from(j) * sign) >> self.depth, weight.clone()))
        };
        (1..=self.count).flat_map(of_both_sides).collect()
    }

    /// Hermite's bound of the error, for a function that is at most 1 on the circle. Every offset is inside that.
    fn error(self) -> Mag {
        let factor = |j: u32| (number(&(Rational::from((1, j)) << self.depth)).pow(2) - 1).recip().abs_upper();
        (1..=self.count).map(factor).product()
    }
}

/// The stencil of one attempt, given the largest bound of the group.
fn stencil(law: &Parameters, group: &Group, bound: Mag, effort: Effort, job: &Job) -> Result<Stencil> {
    let [left, right] = group.ends().map(|x| smallness(law, group.quantities, x));
    let wanted = f64::from(effort.working(left.max(right) * LOG2_E, job)? - GUARD_BITS / 2) * LN_2;
    let loss_per_depth = if law.w == law.w2 { 2.0 } else { 0.5 };
    Stencil::new(wanted + nats(bound), f64::from(group.bits) * LN_2 + 20.0, loss_per_depth)
}

/// See [`Group::cost`].
pub fn cost(law: &Parameters, group: &Group, job: &Job) -> Result<(f64, f64)> {
    let circle = Circle::new(law);
    let stencil = stencil(law, group, circle.bound(&group.points[0]), Goal::relative(group.bits).first_effort(), job)?;
    let (bytes, operations) = group.cost(&law.moved(&(circle.radius >> stencil.depth)), job)?;
    Ok((bytes, 2.0 * f64::from(stencil.count) * operations))
}

/// See [`Group::values`].
pub fn values(law: &Parameters, group: &Group, job: &Job) -> Result<Vec<Vec<Ball>>> {
    let (bytes, operations) = cost(law, group, job)?;
    job.admit(bytes, operations)?;
    let circle = Circle::new(law);
    let bounds = job.map(group.points.len(), 1, |index| Ok(circle.bound(&group.points[index])))?;
    refine(Goal::relative(group.bits), job, |effort| {
        let stencil = stencil(law, group, bounds.iter().copied().fold(Mag::ZERO, Mag::max), effort, job)?;
        let terms = stencil.terms();
        let sharper = Group { bits: effort.bits + WEIGHT_BITS, ..*group };
        let neighbour = |k: usize| law.moved(&(circle.radius.clone() * &terms[k].0));
        let found = job.map_questions(terms.len(), |k| sharper.values(&neighbour(k), job))?;
        let value = |point: usize, quantity: usize| {
            let weighted = found.iter().zip(&terms).map(|(values, (_, weight))| &values[point][quantity] * weight);
            weighted.sum::<Ball>().widened(bounds[point] * stencil.error())
        };
        let row = |point| (0..group.quantities.len()).map(|quantity| value(point, quantity)).collect();
        Ok((0..bounds.len()).map(row).collect())
    })
}
