//! The matrix of the near form. All of it comes from the integrals of `a` and `b` against the powers of `ζ`.
//!
//! The recurrences here hold at every point, and so for the rule's sums. The rule's error is added after them.

use rug::Rational;

use super::contour::{Contour, Values, pointwise, real_dot};
use super::form::{BORDERS, Bordered, Bounds, Sizes, pairing};
use super::heat;
use super::near::{Functions, Near};
use super::part::Weight;
use crate::ball::{Ball, ComplexBall, Enclosure, Mag};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::matrix::Skew;

/// All that does not depend on `x`.
pub struct Tables<'a> {
    form: &'a Near,
    sizes: Sizes,
    functions: Functions,
    contour: Contour,
    /// The weights of `a` and of `b` at `x = 0`.
    weights: [Values; 2],
    powers: Vec<Values>,
    nodes: Vec<Node>,
}

/// The functions that one node `q` needs.
struct Node {
    /// `ζ^m/(Z + q)`, for the end `m` from which its recurrence is stable.
    anchor: Values,
    /// `S(Z, q)/(Z + q′)`, for each node `q′`.
    with_nodes: Vec<Values>,
}

/// The integrals of `a`, or of `b`, times the function of one row.
struct Integrals {
    /// Against 1 and against `Z`.
    borders: [Ball; 2],
    /// Against `1/(Z + q)`, for each node.
    at_nodes: Vec<Ball>,
    /// Against each `ψ`. A `δ` has none.
    laguerre: Vec<Ball>,
}

impl<'a> Tables<'a> {
    pub fn new(form: &'a Near, sizes: &Sizes, job: &Job) -> Result<Tables<'a>> {
        let (functions, rule) = (Functions::new(&form.functions.law, sizes.precision), sizes.rules[0]);
        let passed: Vec<_> = form.atoms.iter().filter(|&q| *q < rule.c).collect();
        let contour = Contour::new(rule, &passed, sizes.precision);
        let (heat, weight) = (heat::on_line(&functions.law.u, contour.line(), job)?, contour.weight());
        let on_line = job.map(rule.count, 16, |l| Ok(functions.on_line(&contour.points[l], &heat[l])))?;
        let masses: Vec<_> = passed.iter().map(|q| functions.masses(&Rational::new(), q)).collect();
        let weights = [0, 1].map(|which| {
            let at_atoms = masses.iter().map(|masses| ComplexBall::from_real(masses[which].clone()));
            on_line.iter().map(|values| &values[which] * &weight).chain(at_atoms).collect()
        });
        let (n, places) = (2 * sizes.pairs, &form.nodes.places);
        let powers = contour.laguerre_powers(sizes.p, 2 * n + 2, job)?;
        let node = |q: &Rational| {
            let anchor = contour.points.iter().zip(&powers[if q.is_negative() { 0 } else { n }]);
            let with_node = |other| contour.points.iter().map(|z| (z - q) / ((z + q) * (z + other))).collect();
            let with_nodes = places.iter().map(with_node).collect();
            Node { anchor: anchor.map(|(z, power)| power / (z + q)).collect(), with_nodes }
        };
        let nodes = places.iter().map(node).collect();
        Ok(Tables { form, sizes: sizes.clone(), functions, contour, weights, powers, nodes })
    }

    /// The sums `R[m]` of `ζ^m/(Z + q)` for `m ≤ n`, from `(p + q)·R[m] − (p − q)·R[m + 1] = M[m] + M[m + 1]`.
    fn over_pole(&self, plain: &[Ball], anchor: Ball, q: &Rational) -> Vec<Ball> {
        let (n, p) = (2 * self.sizes.pairs, self.sizes.p);
        let (sum, difference) = (q.clone() + p, p - q.clone());
        let mut sums = vec![anchor; n + 1];
        if q.is_negative() {
            (0..n).for_each(|m| sums[m + 1] = (&sums[m] * &sum - &plain[m] - &plain[m + 1]) / &difference);
        } else {
            (0..n).rev().for_each(|m| sums[m] = (&sums[m + 1] * &difference + &plain[m] + &plain[m + 1]) / &sum);
        }
        sums
    }

    /// The integrals of `a` or `b` for every row: the Laguerre rows in increasing order, and then the nodes' pairs.
    fn integrals(&self, weights: &Values, masses: &[&Ball], error: Mag, job: &Job) -> Result<Vec<Integrals>> {
        let (Sizes { pairs, p, precision, .. }, places) = (self.sizes.clone(), &self.form.nodes.places);
        let (n, sum) = (2 * pairs, |values: &Values| real_dot(weights, values, precision));
        let plain = job.map(self.powers.len(), 64, |m| Ok(sum(&self.powers[m])))?;
        // Z·(1 + ζ) = p·(1 − ζ).
        let mut tilted = vec![sum(&self.contour.points)];
        (0..n).for_each(|m| tilted.push((&plain[m] - &plain[m + 1]) * p - &tilted[m]));
        let over_poles: Vec<_> =
            self.nodes.iter().zip(places).map(|(node, q)| self.over_pole(&plain, sum(&node.anchor), q)).collect();
        // ψ[m] = (ζ^m + ζ^(m + 1))/√(2p).
        let norm = Ball::from_int(2 * p, precision).sqrt().recip();
        let against_psi = |sums: &[Ball]| sums.windows(2).map(|two| (&two[0] + &two[1]) * &norm).collect::<Vec<_>>();
        let psi = against_psi(&plain);

        // The rows are ζ^k − ζ^(k + 2) for an even k, and ζ^k for an odd one.
        let stepped: Vec<_> = psi.windows(3).map(|three| (&three[0] - &three[2]).widened(error.shifted(1))).collect();
        let unstepped: Vec<_> = psi.iter().map(|sum| sum.clone().widened(error)).collect();
        let laguerre_row = |k: usize| {
            let is_even = k.is_multiple_of(2);
            let of = |sums: &Vec<Ball>| match is_even {
                true => (&sums[k] - &sums[k + 2]).widened(error.shifted(1)),
                false => sums[k].clone().widened(error),
            };
            Integrals {
                borders: [of(&plain), of(&tilted)],
                at_nodes: over_poles.iter().map(of).collect(),
                laguerre: if is_even { &stepped } else { &unstepped }[k..k + n].to_vec(),
            }
        };
        let mut rows: Vec<_> = (0..n).map(laguerre_row).collect();
        for (((q, node), over_pole), &mass) in places.iter().zip(&self.nodes).zip(&over_poles).zip(masses) {
            // S(Z, q) = 1 − 2q/(Z + q).
            let with_s = |whole: &Ball, divided: &Ball| (whole - divided * q * 2).widened(error);
            rows.push(Integrals {
                borders: [with_s(&plain[0], &over_pole[0]), with_s(&tilted[0], &(&plain[0] - &over_pole[0] * q))],
                at_nodes: node.with_nodes.iter().map(|values| sum(values).widened(error)).collect(),
                laguerre: against_psi(over_pole).iter().zip(&psi).map(|(part, whole)| with_s(whole, part)).collect(),
            });
            let at_nodes = places.iter().map(|other| mass / (q.clone() + other)).collect();
            rows.push(Integrals { borders: [mass.clone(), mass * q], at_nodes, laguerre: Vec::new() });
        }
        Ok(rows)
    }

    pub fn matrix(&self, x: &Rational, job: &Job) -> Result<Bordered> {
        let (Sizes { pairs, p, precision, .. }, nodes) = (self.sizes.clone(), &self.form.nodes);
        let (n, parts, decays) = (2 * pairs, self.form.parts(x), self.contour.decays(x));
        let error = nodes.spread() * parts.iter().map(|part| part.rule_error(p, &self.contour.rule)).sum::<Mag>();
        let masses: Vec<_> = nodes.places.iter().map(|q| self.functions.masses(x, q)).collect();
        let integrals = |which: usize| {
            let masses: Vec<_> = masses.iter().map(|masses| &masses[which]).collect();
            self.integrals(&pointwise(&self.weights[which], &decays), &masses, error, job)
        };
        let (a, b) = (integrals(0)?, integrals(1)?);
        let (size, beyond) = (a.len(), nodes.mu(&parts, Weight { degree: n, ..Weight::square(p) }));

        let expanded = |k: usize, l: usize, count: usize| {
            let added = b[k].laguerre.iter().zip(&a[l].laguerre).map(|(b, a)| (b, a, false));
            let subtracted = a[k].laguerre.iter().zip(&b[l].laguerre).map(|(a, b)| (a, b, true));
            Ball::dot(added.take(count).chain(subtracted.take(count)), precision)
        };
        // Along a diagonal each sum is the next with two more terms. It leaves out less than the one of n terms.
        let mut block = vec![vec![Ball::zero(); n]; n];
        for k in (0..n).rev() {
            job.check()?;
            for l in k + 1..n {
                block[k][l] = if l + 2 < n { &block[k + 2][l + 2] + expanded(k, l, 2) } else { expanded(k, l, n) };
            }
        }
        let node_of = |k: usize| (k > n && k % 2 == 1).then(|| (k - n) / 2);
        let with_delta =
            |k: usize, node: usize| &masses[node][0] * &b[k].at_nodes[node] - &masses[node][1] * &a[k].at_nodes[node];
        let between_rows = |k: usize, l: usize| match (node_of(k), node_of(l)) {
            (_, Some(node)) => with_delta(k, node),
            (Some(node), None) => -with_delta(l, node),
            _ if l < n && k < l => block[k][l].clone().widened(beyond.pow(2)),
            _ if l < n => -block[l][k].clone().widened(beyond.pow(2)),
            _ if k < n => expanded(k, l, n).widened(beyond.pow(2)),
            _ => {
                let (w, w2) = (&nodes.places[0], &nodes.places[1]);
                expanded(k, l, n).widened(beyond.pow(2)) + &((w2.clone() - w) / (w2.clone() + w))
            }
        };
        // The Laguerre pairs are eliminated from the last, which is the smallest, to the first.
        let row_at = |i: usize| if i < n { n - 2 - i / 2 * 2 + i % 2 } else { i };
        let entries = Skew::from_fn(size + BORDERS, |i, j| match j.checked_sub(size) {
            None => between_rows(row_at(i), row_at(j)) + pairing(i, j),
            Some(border) if i < size => [&a, &b][border % 2][row_at(i)].borders[border / 2].clone(),
            Some(_) => Ball::zero(),
        });
        let reach = |k: usize| match node_of(k) {
            Some(node) => masses[node][0].abs_upper() + masses[node][1].abs_upper(),
            None => {
                let sizes = a[k].laguerre.iter().chain(&b[k].laguerre).map(Ball::abs_upper);
                sizes.map(|size| size * size).sum::<Mag>().sqrt() + beyond
            }
        };
        let reaches = (0..size).map(|i| reach(row_at(i))).chain([Mag::ONE; BORDERS]).collect();
        Ok(Bordered { entries, reaches, omitted: beyond.pow(2).shifted(-1) })
    }
}
