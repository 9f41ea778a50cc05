//! The near form, which holds for every `u`: its functions `a` and `b`, their poles, and their bounds.

use rug::Rational;

use super::contour::Rule;
use super::form::{Assembler, Bounds, Form, Rectangle, RowBound, Sizes};
use super::near_matrix::Tables;
use super::part::{Atom, BOUND_BITS, Part, Weight, choose_rule, nats, number};
use super::sizes::{cancellation, closeness, drift_depth};
use super::{Parameters, heat};
use crate::ball::{Ball, ComplexBall, Enclosure, Mag, ball_bytes, product_cost};
use crate::field::Field;
use crate::job::{Job, Result};

/// `a` and `b` at `x = 0` and one working precision. Each depends on `x` by the factor `e^(−xZ)`.
pub struct Functions {
    pub law: Parameters,
    /// `w·E(−w)`.
    offset: Ball,
    /// `λ`, which is exact, and the same at every precision.
    pub balance: Ball,
    precision: u32,
}

impl Functions {
    pub fn new(law: &Parameters, precision: u32) -> Functions {
        let offset_at = |precision| match &law.w {
            Some(w) => heat::on_axis(&law.u, &-w.clone(), precision) * w,
            None => Ball::zero(),
        };
        let modulus = Ball::from_rational(&law.w.clone().unwrap_or_default().abs(), 64);
        let balance = ((offset_at(64).pow(2).sqrt() + 1).sqrt() / (modulus + 1)).midpoint().with_precision(precision);
        Functions { law: law.clone(), offset: offset_at(precision), balance, precision }
    }

    fn ball(&self, value: &Rational) -> Ball {
        Ball::from_rational(value, self.precision)
    }

    /// `f` at `x` and a real point.
    pub fn f(&self, x: &Rational, q: &Rational) -> Ball {
        let u = &self.law.u;
        self.ball(&(((q.clone() / 3 - u) * q + u.clone().square() - x) * q)).exp()
    }

    /// `e^(2uq²)`.
    pub fn growth(&self, q: &Rational) -> Ball {
        self.ball(&(q.clone().square() * &self.law.u * 2)).exp()
    }

    /// `[a, b]` at a point of a line, where `E` has this value.
    pub fn on_line(&self, z: &ComplexBall, heat: &ComplexBall) -> [ComplexBall; 2] {
        let Parameters { u, w, w2, .. } = &self.law;
        let f = (((z / 3 - u) * z + &u.clone().square()) * z).exp();
        let common = match w2 {
            Some(w2) => -(f * (z + w2) / ((z - w2) * z)),
            None => f / z,
        };
        match w {
            Some(w) => [
                &common * (z + w) * &self.balance / 2,
                -(common * (z * heat + &self.offset) / ((z - w) * &self.balance)),
            ],
            None => [&common / 2, common * z * heat],
        }
    }

    /// Minus the residues of `[a, b]` at `q`, which is `w` or `w₂`.
    pub fn masses(&self, x: &Rational, q: &Rational) -> [Ball; 2] {
        let (Parameters { u, w, w2, .. }, f) = (&self.law, self.f(x, q));
        let heat = || heat::on_axis(u, q, self.precision) * q;
        match w {
            Some(w) if w == q => {
                let g = |w2: &Rational| self.ball(&(w2.clone() + w)) / self.ball(&(w2.clone() - w));
                let mass = f * self.growth(w) / &self.balance;
                [Ball::zero(), w2.as_ref().map_or_else(|| mass.clone(), |w2| &mass * g(w2))]
            }
            Some(w) => {
                let divisor = self.ball(&(w.clone() - q)) * &self.balance;
                [&f * &self.balance * &(w.clone() + q), f * (heat() + &self.offset) * 2 / divisor]
            }
            None => [f.clone(), f * heat() * 2],
        }
    }

    /// The masses of the falling and of the rising part at an atom.
    fn atom_masses(&self, x: &Rational, q: &Rational) -> [Mag; 2] {
        let [a, b] = self.masses(x, q);
        if self.law.w.as_ref() == Some(q) {
            return [Mag::ZERO, b.abs_upper()];
        }
        let mut rising = self.f(x, q) * self.growth(q) * q * 2;
        if let Some(w) = &self.law.w {
            rising /= self.ball(&(w.clone() - q)) * &self.balance;
        }
        [a.abs_upper() + (b - &rising).abs_upper(), rising.abs_upper()]
    }

    /// The factor `C(c)` of the rising part, without that of `g`.
    fn rising(&self, c: &Ball) -> Mag {
        self.law.w.as_ref().map_or(Mag::ONE, |w| ((c - w) * &self.balance).recip().abs_upper())
    }

    /// The same for the falling part.
    fn falling(&self, c: &Ball) -> Mag {
        let of_a = match &self.law.w {
            Some(w) => ((c + w) / c).abs_upper().max(Mag::ONE) * self.balance.abs_upper(),
            None => c.recip().abs_upper(),
        };
        of_a.shifted(-1) + ((&self.offset / c).abs_upper() + Mag::pow2(-1)) * self.rising(c)
    }

    /// The falling and the rising part. `g_bound(c)` bounds `g` on a line.
    pub fn parts<'a>(
        &'a self,
        x: &Rational,
        nodes: &Nodes,
        [falling_atoms, rising_atoms]: [Vec<Atom>; 2],
        g_bound: impl Fn(&Ball) -> Mag + Copy + 'a,
    ) -> [Part<'a>; 2] {
        let part = |bend: Rational, factor: fn(&Functions, &Ball) -> Mag, atoms| Part {
            bend,
            shift: x - self.law.u.clone().square(),
            factor: Box::new(move |c| factor(self, c) * g_bound(c)),
            low: nodes.reach.clone() + Rational::from((1, 2)),
            high: None,
            atoms,
            blur: Rational::new(),
        };
        let u = &self.law.u;
        [part(-u.clone(), Functions::falling, falling_atoms), part(u.clone(), Functions::rising, rising_atoms)]
    }
}

/// The poles that stay to the left of every line.
pub struct Nodes {
    /// That of `w` comes first.
    pub places: Vec<Rational>,
    /// `Q`, at least the modulus of each.
    pub reach: Rational,
}

/// For a node, the rest of its partner and the bound of its `δ`.
type OfNode<'a> = &'a dyn Fn(&Rational) -> [Mag; 2];

impl Nodes {
    /// `Λ`, which bounds `S(Z, q)` for a node `q`.
    pub fn spread(&self) -> Mag {
        (number(&self.reach) * 4 + 1).abs_upper()
    }

    /// `Λ·μ`.
    pub fn mu(&self, [falling, rising]: &[Part; 2], weight: Weight) -> Mag {
        self.spread() * (falling.mu(weight) + rising.mu(weight))
    }

    /// `ε`.
    pub fn omitted(&self, parts: &[Part; 2], pairs: usize, weight: Weight) -> Mag {
        self.mu(parts, Weight { degree: 2 * pairs, power: 2, ..weight }).pow(2).shifted(-1)
    }

    /// The bounds of all rows.
    pub fn row_bounds(&self, parts: &[Part; 2], pairs: usize, weight: Weight, of_node: OfNode) -> Vec<[RowBound; 2]> {
        let lines = self.mu(parts, weight);
        let of_nodes = self.places.iter().map(of_node);
        let of_nodes = of_nodes.map(|[rest, mass]| [RowBound { lines, rest }, RowBound::of_node(mass)]);
        let mu = |degree| parts.iter().map(|part| part.mu(Weight { degree, ..weight })).sum::<Mag>();
        let laguerre = |degree| RowBound::of_lines(mu(degree).shifted(1));
        of_nodes.chain((0..pairs).map(|pair| [laguerre(2 * pair), laguerre(2 * pair + 1)])).collect()
    }
}

/// The near form for `w₂ ≠ ±w`.
pub struct Near {
    pub functions: Functions,
    pub nodes: Nodes,
    pub atoms: Vec<Rational>,
}

impl Near {
    pub fn new(law: &Parameters) -> Near {
        let poles: Vec<Rational> = [&law.w, &law.w2].into_iter().flatten().cloned().collect();
        let threshold = 1 - poles.iter().cloned().fold(Rational::new(), Rational::min);
        let (places, atoms): (Vec<_>, _) = poles.into_iter().partition(|q| *q < threshold);
        let reach = places.iter().map(|q| q.clone().abs()).max().unwrap_or_default();
        Near { functions: Functions::new(law, BOUND_BITS), nodes: Nodes { places, reach }, atoms }
    }

    /// `|â| + |b̂|`.
    fn total_mass(&self, x: &Rational, q: &Rational) -> Mag {
        self.functions.masses(x, q).iter().map(Ball::abs_upper).sum()
    }
}

impl Bounds for Near {
    fn parts(&self, x: &Rational) -> [Part<'_>; 2] {
        let masses: Vec<_> = self.atoms.iter().map(|q| self.functions.atom_masses(x, q)).collect();
        let atoms = [0, 1].map(|part| {
            self.atoms.iter().zip(&masses).map(|(q, masses)| Atom { place: q.clone(), mass: masses[part] }).collect()
        });
        let (w2, one) = (self.functions.law.w2.as_ref(), Mag::ONE);
        let g_bound = move |c: &Ball| w2.map_or(one, |w2| ((c + w2) / (c - w2)).abs_upper().max(one));
        self.functions.parts(x, &self.nodes, atoms, g_bound)
    }

    fn omitted(&self, parts: &[Part; 2], pairs: usize, weight: Weight) -> Mag {
        self.nodes.omitted(parts, pairs, weight)
    }

    fn row_bounds(&self, parts: &[Part; 2], pairs: usize, p: i64, rectangle: &Rectangle) -> Vec<[RowBound; 2]> {
        let (rest, divisor) = match &self.nodes.places[..] {
            [w, w2] => {
                let sum = number(&(w.clone() + w2));
                ((number(&(w2.clone() - w)) / &sum).abs_upper().sqrt(), sum.recip().abs_upper().sqrt().max(Mag::ONE))
            }
            _ => (Mag::ZERO, Mag::ONE),
        };
        let of_node = |q: &Rational| [rest, self.total_mass(&rectangle.heaviest(q), q).shifted(1) * divisor];
        self.nodes.row_bounds(parts, pairs, rectangle.weight(p), &of_node)
    }
}

impl Form for Near {
    fn loss(&self, x: f64) -> f64 {
        // Fitted to what was lost for u up to 2 and x down to −7.
        let (law, left) = (&self.functions.law, (-x).max(0.0));
        let (u, drift) = (law.u.to_f64(), law.drift().to_f64());
        let of_distance = (u * u - x.max(0.0)).max(0.0).powf(1.5) * (1.0 + 0.6 * left) + 0.35 * u * left * left;
        let below_centre = (drift * drift - x).max(0.0);
        // A node's large mass counts until x is past this.
        let reach = (u * u + drift * drift - x).max(0.0).sqrt();
        let of_w = law.w.as_ref().filter(|w| w.is_negative()).map_or(0.0, |w| {
            let w = -w.to_f64();
            let of_drift = 3.0 * drift_depth(law, x) + 4.0 * below_centre.min(3.0);
            1.1 * w.min(u).powi(3) * reach + of_drift * (w - u).clamp(0.0, 1.0)
        });
        let w2_node = law.w2.as_ref().filter(|w2| self.nodes.places.contains(w2)).map(Rational::to_f64);
        let of_w2 = w2_node.map_or(0.0, |w2| {
            2.0 + (2.0 + w2.clamp(0.0, 4.0)) * below_centre.min(8.0) + 5.5 * w2.clamp(0.0, u).powi(2) * reach
        });
        let between_nodes = if let [w, w2] = &self.nodes.places[..] { Some(w.clone() - w2) } else { None };
        let of_pair = closeness(law.sum()) / 2.0 + 2.0 * closeness(between_nodes) + cancellation(law, x).unwrap_or(0.0);
        0.3 * left.powf(2.5) + of_distance + of_w + of_w2 + of_pair
    }

    fn rules(&self, x: &Rational, p: i64, wanted: f64) -> Option<Vec<(Rule, f64)>> {
        // An integral is multiplied by another, or by a node's mass.
        let (parts, masses) = (self.parts(x), self.nodes.places.iter().map(|q| self.total_mass(x, q)));
        let of_nodes = self.nodes.spread() * (Mag::ONE + masses.sum::<Mag>());
        let gain = nats(self.nodes.mu(&parts, Weight { power: 0, ..Weight::square(p) }) + of_nodes);
        choose_rule(&parts, p, wanted + gain).map(|(rule, size)| vec![(rule, gain + size)])
    }

    fn cost(&self, sizes: &Sizes, values: usize) -> (f64, f64) {
        let (rows, points) = (2.0 * sizes.pairs as f64 + 10.0, sizes.rules[0].count as f64);
        let balls = 4.0 * rows * points + 3.0 * rows * rows;
        // The heat function has a term for every two bits.
        let shared = points * (8.0 * rows + 4.0 * f64::from(sizes.precision));
        let each = 4.0 * rows * points + rows.powi(3) / 20.0;
        (balls * ball_bytes(sizes.precision), (shared + each * values as f64) * product_cost(sizes.precision))
    }

    fn assembler(&self, sizes: &Sizes, job: &Job) -> Result<Assembler<'_>> {
        let tables = Tables::new(self, sizes, job)?;
        Ok(Box::new(move |x, job| tables.matrix(x, job)))
    }
}
