//! Bounds of the series at complex `x`: the envelope lemma of docs/theory/limit-envelope.md. Here `w₂ ≠ ±w`.

use rug::Rational;

use super::Parameters;
use super::form::{Bounds, Rectangle};
use super::near::Near;
use super::part::{nats, number};
use super::sizes::{far_form, least_pairs};
use crate::ball::{Enclosure, Mag};
use crate::field::Field;

/// The rows that are bounded together are to add at most `e^(−this)`, to 1 and to the share of the lines.
const SPARE_NATS: f64 = 5.0;

/// A bound `Ξ` of the series, in two parts.
pub struct Product {
    /// `Ξ₀`: the terms that have every variable at a node.
    pub of_nodes: Mag,
    /// `Ξ − Ξ₀`.
    pub of_lines: Mag,
}

pub fn product(form: &dyn Bounds, rectangle: &Rectangle) -> Product {
    let parts = form.parts(&rectangle.left);
    let all_rows = nats(form.omitted(&parts, 0, rectangle.weight(2)));
    let (pairs, p) = least_pairs(form, &parts, SPARE_NATS - all_rows.min(0.0), rectangle.height);
    let rows = form.row_bounds(&parts, pairs, p, rectangle);
    let odd = |j: usize| Mag::new(2.0 * j as f64 + 1.0, 0);
    let of_omitted = odd(rows.len()).times(form.omitted(&parts, pairs, rectangle.weight(p))).exp_m1();
    rows.iter().enumerate().fold(Product { of_nodes: Mag::ONE, of_lines: of_omitted }, |sofar, (j, [first, second])| {
        let nodes = odd(j).times(first.rest).times(second.rest).plus(Mag::ONE);
        let lines =
            odd(j).times(first.lines.times(second.lines.plus(second.rest)).plus(first.rest.times(second.lines)));
        Product {
            of_nodes: sofar.of_nodes.times(nodes),
            of_lines: sofar.of_lines.times(nodes.plus(lines)).plus(sofar.of_nodes.times(lines)),
        }
    })
}

/// A bound of `|1 − F|` on the rectangle.
pub fn on(law: &Parameters, rectangle: &Rectangle) -> Mag {
    let form: Box<dyn Bounds> = match far_form(law).filter(|far| !far.is_crossed) {
        Some(far) => Box::new(far),
        None => Box::new(Near::new(law)),
    };
    let Some(sum) = law.sum() else { return product(&*form, rectangle).of_lines };
    // F has a derivative of the series, which Cauchy's estimate bounds.
    let Rectangle { left, length, height } = rectangle;
    let wider = Rectangle { left: left.clone() - 1, length: length.clone() + 2, height: height + 1.0 };
    product(&*form, &wider).of_lines.times(number(&sum).recip().abs_upper().plus(Mag::ONE))
}

/// A number `M` with `|1 − F(x + y)| ≤ M·e^(−y/2)` for all `y ≥ 0`.
pub fn at(law: &Parameters, x: &Rational) -> Mag {
    on(law, &Rectangle { left: x.clone(), length: Rational::new(), height: 0.0 })
}
