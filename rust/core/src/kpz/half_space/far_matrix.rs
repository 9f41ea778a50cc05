//! The matrix of the far form: double sums of `S(Z, W) = (Z − W)/(Z + W)` against two functions.
//!
//! Only a few rows are summed. Since `(Z + W)·S` is a sum of two products, the Laguerre blocks follow from their edges
//! by a recurrence. That holds at every pair of points, so the rules' errors are added after it.

use rug::Rational;

use super::contour::{Contour, Values, pointwise, real_dot};
use super::far::{A, B, Far};
use super::form::{BORDERS, Bordered, Bounds, Sizes, pairing};
use super::part::Weight;
use crate::ball::{Ball, ComplexBall, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::matrix::Skew;

/// The bits by which the recurrence widens its balls.
pub fn recurrence_bits(form: &Far, sizes: &Sizes) -> u32 {
    // Radii spread as if all terms had one sign.
    let share = 1.0 / (1.0 + sizes.p as f64 / form.law.u.to_f64());
    let growth = share + (share * share + (1.0 - 2.0 * share).abs()).sqrt();
    (2.0 * growth.log2() * sizes.pairs as f64) as u32
}

/// The function of a node's row, or of a border.
struct Special {
    side: usize,
    values: Values,
    is_on_line: bool,
    /// Its value at its side's node.
    at_node: Ball,
}

/// One side's points, and what is known there before `x` is.
struct Grid {
    contour: Contour,
    /// The weights at `x = 0`.
    weights: Values,
    /// `ψ[j]`, which is 0 at a node.
    laguerre: Vec<Values>,
}

/// For one `Z`, the real and the imaginary part of `(S(Z, W)·g + S(Z, W̄)·ḡ)/2` as linear forms in `g` at each `W`.
type KernelRow = [Values; 2];

/// All that does not depend on `x`.
pub struct Tables<'a> {
    form: &'a Far,
    sizes: Sizes,
    precision: u32,
    grids: Vec<Grid>,
    /// By the side of `Z`, then by that of `W`.
    kernel: [[Vec<KernelRow>; 2]; 2],
    /// The nodes' pairs, and then the borders.
    specials: Vec<Special>,
}

impl Grid {
    fn new(form: &Far, side: usize, sizes: &Sizes, precision: u32, job: &Job) -> Result<Grid> {
        let (rule, p) = (sizes.rules[side], sizes.p);
        let passed: Vec<_> = form.sides[side].pole.iter().filter(|&q| *q < rule.c).collect();
        let contour = Contour::new(rule, &passed, precision);
        let weight = contour.weight();
        let mut weights = job.map(rule.count, 16, |l| Ok(form.function(side, &contour.points[l]) * &weight))?;
        weights.extend(passed.iter().map(|q| ComplexBall::from_real(form.mass(side, q, &Rational::new(), precision))));
        // ψ[j] = (ζ^j + ζ^(j + 1))/√(2p).
        let norm = Ball::from_int(2 * p, precision).sqrt().recip();
        let psi = |two: &[Values]| {
            let mut values: Values = two[0].iter().zip(&two[1]).map(|(this, next)| (this + next) * &norm).collect();
            if form.sides[side].is_node {
                values[rule.count] = ComplexBall::zero();
            }
            values
        };
        let laguerre = contour.laguerre_powers(p, sizes.pairs + 1, job)?.windows(2).map(psi).collect();
        Ok(Grid { contour, weights, laguerre })
    }
}

/// The row of the kernel at `Z`, over these points `W`.
fn kernel_row(z: &ComplexBall, points: &[ComplexBall]) -> KernelRow {
    let (square, mut row) = (z * z, [(); 2].map(|()| Vec::with_capacity(points.len())));
    for w in points {
        let inverse = ((z + w) * (z + w.clone().conj())).recip();
        // S(Z, W) ± S(Z, W̄) are 2·even and 2i·odd.
        let (even, odd) = ((&square - &(&w.re * &w.re + &w.im * &w.im)) * &inverse, z * inverse * &(&w.im * -2));
        row[0].push(ComplexBall { re: even.re, im: odd.re });
        row[1].push(ComplexBall { re: even.im, im: odd.im });
    }
    row
}

impl<'a> Tables<'a> {
    pub fn new(form: &'a Far, sizes: &Sizes, job: &Job) -> Result<Tables<'a>> {
        let precision = sizes.precision + recurrence_bits(form, sizes);
        let grids = job.map(2, 1, |side| Grid::new(form, side, sizes, precision, job))?;
        let placed = |side: usize| grids[side].contour.points.iter().map(|z| z + &form.sides[side].offset).collect();
        let places: [Values; 2] = [B, A].map(placed);
        let block = |side: usize, other: usize| {
            job.map(places[side].len(), 8, |index| {
                let mut row = kernel_row(&places[side][index], &places[other]);
                // S is 0 from a pole to itself, even at Z = 0, and between the nodes of the stationary form.
                let [own_pole, other_pole] = [side, other].map(|side| grids[side].contour.rule.count);
                if index == own_pole && (side == other || form.law.is_stationary()) {
                    row.iter_mut().for_each(|values| values[other_pole..].fill(ComplexBall::zero()));
                }
                Ok(row)
            })
        };
        let kernel = [[block(B, B)?, block(B, A)?], [block(A, B)?, block(A, A)?]];
        let specials = specials(form, &grids, precision);
        Ok(Tables { form, sizes: sizes.clone(), precision, grids, kernel, specials })
    }

    /// At each point of `side`, its weight times the sum of `S` against a function of the `source` side.
    fn image(&self, side: usize, source: usize, values: &Values, weights: &[Values], job: &Job) -> Result<Values> {
        let (weighted, rows) = (pointwise(values, &weights[source]), &self.kernel[side][source]);
        job.map(rows.len(), 64, |index| {
            let [re, im] = rows[index].each_ref().map(|form| real_dot(form, &weighted, self.precision));
            Ok(ComplexBall { re, im } * &weights[side][index])
        })
    }

    /// The sums of a side's Laguerre functions against an image.
    fn laguerre_sums(&self, side: usize, image: &Values) -> Vec<Ball> {
        self.grids[side].laguerre.iter().map(|psi| real_dot(psi, image, self.precision)).collect()
    }

    /// The sums `G[i][j]` for `ψ[i]` of one side and `ψ[j]` of another. With `s` for the sum of their offsets, and
    /// `V` and `U` for the single sums of `(1 + ζ)·ψ` and `(1 + ζ)·Z·ψ`,
    /// `(s + 2p)·G[i][j] + s·(G[i + 1][j] + G[i][j + 1]) + (s − 2p)·G[i + 1][j + 1] = U[i]·V[j] − V[i]·U[j]`.
    fn laguerre_block(&self, [side, other]: [usize; 2], weights: &[Values], job: &Job) -> Result<Vec<Vec<Ball>>> {
        let (pairs, p) = (self.sizes.pairs, self.sizes.p);
        let sum = self.form.sides[side].offset.clone() + &self.form.sides[other].offset;
        // It runs from the end whose coefficient is the larger.
        let is_reversed = sum.is_positive();
        let (edge, step) = if is_reversed { (pairs - 1, 2 * p) } else { (0, -2 * p) };
        let in_order = |mut balls: Vec<Ball>| {
            if is_reversed {
                balls.reverse();
            }
            balls
        };
        let singles = |side: usize| {
            let plain = self.laguerre_sums(side, &weights[side]);
            let offset = &self.form.sides[side].offset;
            let v: Vec<_> = plain.windows(2).map(|two| &two[0] + &two[1]).collect();
            let u = plain.windows(2).zip(&v).map(|(two, v)| (&two[0] - &two[1]) * p + v * offset);
            (in_order(u.collect()), in_order(v))
        };
        let edge_sums = |side: usize, source: usize| {
            let image = self.image(side, source, &self.grids[source].laguerre[edge], weights, job);
            image.map(|image| in_order(self.laguerre_sums(side, &image)))
        };
        let column = edge_sums(side, other)?;
        let row = if side == other { column.clone() } else { edge_sums(other, side)? };
        let ((u, v), (other_u, other_v)) = (singles(side), singles(other));
        let [near, beside, far] =
            [sum.clone() - step, sum.clone(), (sum + step).recip()].map(|x| Ball::from_rational(&x, self.precision));

        let mut block = vec![row.into_iter().map(|sum| -sum).collect::<Vec<_>>()];
        for i in 0..pairs - 1 {
            job.check()?;
            let (last, mut next) = (&block[i], vec![column[i + 1].clone()]);
            for j in 0..pairs - 1 {
                let sources = [(&u[i], &other_v[j], false), (&v[i], &other_u[j], true)];
                let known = [(&near, &last[j], true), (&beside, &last[j + 1], true), (&beside, &next[j], true)];
                next.push(Ball::dot(sources.into_iter().chain(known), self.precision) * &far);
            }
            block.push(next);
        }
        if is_reversed {
            block.reverse();
        }
        Ok(block.into_iter().map(in_order).collect())
    }

    pub fn matrix(&self, x: &Rational, job: &Job) -> Result<Bordered> {
        let (form, Sizes { pairs, p, .. }) = (self.form, self.sizes.clone());
        let weights: Vec<_> = self.grids.iter().map(|grid| pointwise(&grid.weights, &grid.contour.decays(x))).collect();
        let block = |sides| self.laguerre_block(sides, &weights, job);
        let blocks = [block([B, B])?, block([B, A])?, block([A, A])?];
        let images = |Special { side: source, values, .. }: &Special| {
            Ok([self.image(B, *source, values, &weights, job)?, self.image(A, *source, values, &weights, job)?])
        };
        let images = self.specials.iter().map(images).collect::<Result<Vec<_>>>()?;

        // The Laguerre pairs are eliminated from the last, which is the smallest, to the first.
        let (n, size) = (2 * pairs, 2 * pairs + self.specials.len());
        let degree = |i: usize| pairs - 1 - i / 2;
        let sum = |i: usize, j: usize| match (i.checked_sub(n), j.checked_sub(n)) {
            (Some(k), Some(l)) => real_dot(&self.specials[k].values, &images[l][self.specials[k].side], self.precision),
            (_, Some(l)) => real_dot(&self.grids[i % 2].laguerre[degree(i)], &images[l][i % 2], self.precision),
            _ if i % 2 <= j % 2 => blocks[i % 2 + j % 2][degree(i)][degree(j)].clone(),
            _ => -&blocks[1][degree(j)][degree(i)],
        };

        let parts = form.parts(x);
        let reach = |side: usize| parts[side].mu(Weight::square(p)) * form.root();
        let error = |side: usize| parts[side].rule_error(p, &self.sizes.rules[side]) * form.root();
        let on_line = [B, A].map(|side| (reach(side), error(side)));
        let of_special = |Special { side, is_on_line, at_node, .. }: &Special| {
            let (reach, error) = if *is_on_line { on_line[*side] } else { (Mag::ZERO, Mag::ZERO) };
            (reach + form.node_reach(*side, x, p) * at_node.abs_upper(), error)
        };
        let (reaches, errors): (Vec<_>, Vec<_>) =
            (0..n).map(|i| on_line[i % 2]).chain(self.specials.iter().map(of_special)).unzip();

        let entries = Skew::from_fn(size, |i, j| {
            let error = errors[i] * (reaches[j] + errors[j]) + reaches[i] * errors[j];
            let paired = if j < size - BORDERS { pairing(i, j) } else { 0 };
            let entry = sum(i, j).widened(error) + paired;
            if i < n { entry } else { entry + self.residue(i - n, j - n, x) }
        });
        Ok(Bordered { entries, reaches, omitted: form.omitted(&parts, pairs, Weight::square(p)) })
    }

    /// What the stationary limit or the crossed layout adds between the special rows `k < l`.
    fn residue(&self, k: usize, l: usize, x: &Rational) -> Ball {
        let (form, specials) = (self.form, &self.specials);
        if !form.law.is_stationary() {
            // The row of 1/(z + q) on side b is the last but one of the nodes' rows.
            let crossing = form.is_crossed.then(|| specials.len() - BORDERS - 2);
            let at_node =
                |row: usize| if specials[row].side == A { specials[row].at_node.clone() } else { Ball::zero() };
            return match crossing {
                Some(row) if row == k => -at_node(l),
                Some(row) if row == l => at_node(k),
                _ => Ball::zero(),
            };
        }
        let q = form.sides[A].pole.clone().unwrap_or_default();
        // The one pair has no entry in J.
        let added = match (k, l, form.is_crossed) {
            (0, 1, true) | (0, 3, _) => Rational::from(-1),
            (0, 1, false) => x - q.square() - 1,
            (0, 5, _) | (1, 4, false) => -q,
            (1, 2, false) => Rational::from(1),
            _ => Rational::new(),
        };
        Ball::from_rational(&added, self.precision)
    }
}

/// The rows of the nodes, and the borders.
fn specials(form: &Far, grids: &[Grid], precision: u32) -> Vec<Special> {
    let special = |side: usize, on_line: Option<&dyn Fn(&ComplexBall) -> ComplexBall>, at_node: Rational| {
        let (contour, at_node) = (&grids[side].contour, Ball::from_rational(&at_node, precision));
        let mut values: Values =
            contour.points.iter().map(|z| on_line.map_or_else(ComplexBall::zero, |f| f(z))).collect();
        if form.sides[side].is_node {
            values[contour.rule.count] = ComplexBall::from_real(at_node.clone());
        }
        Special { side, values, is_on_line: on_line.is_some(), at_node }
    };
    let pole = |side: usize| form.sides[side].pole.clone().unwrap_or_default();
    let delta = |side: usize| special(side, None, 1.into());
    let partner = |side: usize, at_node: Rational| special(side, Some(&|z| (z + &pole(1 - side)).recip()), at_node);

    let (is_stationary, mut rows) = (form.law.is_stationary(), Vec::new());
    if is_stationary {
        rows.extend([partner(B, 1.into()), if form.is_crossed { delta(A) } else { partner(A, 1.into()) }]);
    } else {
        if form.sides[B].is_node {
            let at_node = if form.sides[A].is_node { (pole(B) + pole(A)).recip() } else { Rational::new() };
            rows.extend([delta(B), partner(A, at_node)]);
        }
        if form.sides[A].is_node {
            rows.extend([partner(B, Rational::new()), delta(A)]);
        }
    }
    let kept = |value: Rational| if is_stationary { Rational::new() } else { value };
    rows.extend([B, A].map(|side| special(side, Some(&|_| ComplexBall::from_int(1, precision)), kept(1.into()))));
    rows.extend([B, A].map(|side| special(side, Some(&ComplexBall::clone), kept(pole(side)))));
    rows
}
