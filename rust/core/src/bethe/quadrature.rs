//! The error of the trapezoid rule on one circle: `|P_K − P| ≤ Σ B(r)·Π κ`.
//!
//! The variables are split into pairs, and one single if their number is odd. On each such block the rule weighs the
//! integrand's Laurent coefficients as the integral does, except for some of high degree and some of low degree.
//! Cauchy's estimate bounds those, on radii outside the circle and inside it. docs/theory/asep-contour.md proves it.

use rug::Rational;

use super::contour::Contour;
use super::majorant::{Majorant, inverse_of_positive, rough};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};

/// One variable, or two in increasing order.
type Block = Vec<usize>;
pub(super) type Splitting = Vec<Block>;

/// Which of a block's weights a term of the bound stands for.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Exact,
    Outer,
    Inner,
}

/// The marks of a block, and whether it is reversed. A single has the first three.
const CHOICES: [(Mark, bool); 5] =
    [(Mark::Exact, false), (Mark::Outer, false), (Mark::Inner, false), (Mark::Outer, true), (Mark::Inner, true)];

fn choices(block: &Block) -> usize {
    2 * block.len() + 1
}

/// Every splitting of these increasing variables.
pub(super) fn splittings(variables: &[usize]) -> Vec<Splitting> {
    let blocks: Vec<Block> = match variables {
        [] => return vec![Vec::new()],
        _ if variables.len() % 2 == 1 => variables.iter().map(|&k| vec![k]).collect(),
        [first, others @ ..] => others.iter().map(|&k| vec![*first, k]).collect(),
    };
    let with_block = |block: Block| {
        let rest: Vec<_> = variables.iter().copied().filter(|k| !block.contains(k)).collect();
        splittings(&rest).into_iter().map(move |others| [vec![block.clone()], others].concat())
    };
    blocks.into_iter().flat_map(with_block).collect()
}

/// The radii `1/(first + n·step)`, which are dealt out in turn so that no two variables share one.
#[derive(Clone)]
struct Ladder {
    first: Ball,
    step: Ball,
}

impl Ladder {
    fn take(&mut self) -> Ball {
        let radius = self.first.recip().midpoint();
        self.first += &self.step;
        radius
    }
}

/// The rule with `K` nodes on the circle `|v| = ρ`.
pub(super) struct Quadrature<'a> {
    majorant: &'a Majorant<'a>,
    nodes: u64,
    radius: Ball,
    /// For an exact block, an outer one, the smaller radius of an inner one, and its larger radius.
    ladders: [Ladder; 4],
}

/// At least `g + g² + …`.
fn geometric_tail(g: Mag) -> Mag {
    g / Mag::ONE.minus_down(g)
}

impl Contour {
    /// `s = |1−q|·t/2`. Near 0 the integrand grows like `exp(s/|v|)` in each variable.
    pub(super) fn strength(&self) -> Ball {
        rough(&((1u32 - self.q.clone()).abs() * &self.t)).shifted(-1)
    }

    /// The rightmost site of the start, which is the order of the pole that it adds at `v = 0`.
    pub(super) fn pole_order(&self) -> i64 {
        self.y.first().copied().unwrap_or(0)
    }
}

impl<'a> Quadrature<'a> {
    /// Any radii give a true bound. These make it small: outer ones lie just within `R`, and inner ones where
    /// `exp(s/r)·r^(K−y_1)` is least, but inside the circle.
    pub fn new(contour: &Contour, majorant: &'a Majorant<'a>, nodes: usize, radius: &Ball) -> Self {
        let (k, count, strength) = (nodes as i64, contour.x.len() as i64, contour.strength());
        let [outer_unit, inner_unit] = [&majorant.reach, radius].map(|r| 1 / (r * k));
        let (saddle, inside) = ((k - contour.pole_order()) / &strength, (k + count) * &inner_unit);
        let near_zero = 2 / strength;
        let ladders = [
            Ladder { first: 1 / (radius * &majorant.reach).sqrt(), step: near_zero.clone() },
            Ladder { first: (k + 1) * &outer_unit, step: 8 * outer_unit },
            Ladder { first: if saddle.mid() > inside.mid() { saddle } else { inside }, step: near_zero },
            Ladder { first: radius.recip(), step: inner_unit },
        ];
        Quadrature { majorant, nodes: nodes as u64, radius: radius.clone(), ladders }
    }

    /// At least `(a/b)^K`.
    fn ratio_power(&self, a: &Ball, b: &Ball) -> Mag {
        (a / b).abs_upper().pow(self.nodes)
    }

    /// `κ` of a single with the radius `a`.
    fn single_weight(&self, mark: Mark, a: &Ball) -> Mag {
        match mark {
            Mark::Exact => Mag::ONE,
            Mark::Outer => geometric_tail(self.ratio_power(&self.radius, a)),
            Mark::Inner => geometric_tail(self.ratio_power(a, &self.radius)),
        }
    }

    /// `κ` of a pair; infinite unless `a < b`.
    fn pair_weight(&self, mark: Mark, a: &Ball, b: &Ball) -> Mag {
        let (mean, rho) = ((a * b).sqrt(), &self.radius);
        let numerator = match mark {
            Mark::Exact => (a + b).abs_upper(),
            Mark::Outer => geometric_tail(self.ratio_power(rho, &mean)) * b.abs_upper(),
            Mark::Inner => {
                let h = self.ratio_power(&mean, rho);
                let sum = self.ratio_power(a, b) + self.ratio_power(a, rho) + h * geometric_tail(h);
                sum.shifted(1) * b.abs_upper()
            }
        };
        numerator * inverse_of_positive(&(b - a))
    }

    /// `B(r)·Π κ` for the marks with this number, and whether one of them is inner. Number 0 would be all exact.
    fn term(&self, splitting: &Splitting, mut number: usize) -> (Mag, bool) {
        let mut mark = |block: &Block| {
            let (mark, is_reversed) = CHOICES[number % choices(block)];
            number /= choices(block);
            (mark, if is_reversed { vec![block[1], block[0]] } else { block.clone() })
        };
        let mut marked: Vec<_> = splitting.iter().map(&mut mark).collect();
        // The variables of far sites come last, and get the small radii, at which their `ξ^(−x)` is small.
        marked.sort_by_key(|(_, block)| std::cmp::Reverse(block.last().copied()));
        let [mut exact, mut outer, mut inner, mut partner] = self.ladders.clone();
        let (mut radii, mut weight) = (vec![Ball::zero(); splitting.iter().map(Vec::len).sum()], Mag::ONE);
        for (mark, block) in &marked {
            for (place, &k) in block.iter().enumerate().rev() {
                radii[k] = match mark {
                    Mark::Exact => exact.take(),
                    Mark::Outer => outer.take(),
                    Mark::Inner if place == 0 => inner.take(),
                    Mark::Inner => partner.take(),
                };
            }
            weight *= match block[..] {
                [i, j] => self.pair_weight(*mark, &radii[i], &radii[j]),
                _ => self.single_weight(*mark, &radii[block[0]]),
            };
        }
        (weight * self.majorant.on_torus(&radii), marked.iter().any(|(mark, _)| *mark == Mark::Inner))
    }

    /// The sums of the terms of these splittings: of those without an inner block, which fall with `ρ`, and of those
    /// with one. The terms of all splittings bound the error.
    pub fn errors(&self, splittings: &[Splitting], job: &Job) -> Result<[Mag; 2]> {
        let mut errors = [Mag::ZERO; 2];
        for splitting in splittings {
            let markings: usize = splitting.iter().map(choices).product();
            for (term, is_inner) in job.map(markings - 1, 8, |number| Ok(self.term(splitting, number + 1)))? {
                errors[usize::from(is_inner)] += term;
            }
        }
        Ok(errors)
    }

    /// About the largest modulus of the integrand on the circle.
    pub fn size(&self, count: usize) -> Mag {
        let share = |k: usize| Rational::from((self.nodes, self.nodes + k as u64));
        self.majorant.on_torus(&(0..count).map(|k| self.radius.scaled(&share(k))).collect::<Vec<_>>())
    }
}
