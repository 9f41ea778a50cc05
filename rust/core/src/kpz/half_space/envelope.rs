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
    let mut of_nodes = Mag::ONE;
    let mut of_lines = (odd(rows.len()) * form.omitted(&parts, pairs, rectangle.weight(p))).exp_m1();
    for (j, [first, second]) in rows.iter().enumerate() {
        let nodes = odd(j) * first.rest * second.rest + Mag::ONE;
        let lines = odd(j) * (first.lines * (second.lines + second.rest) + first.rest * second.lines);
        of_lines = of_lines * (nodes + lines) + of_nodes * lines;
        of_nodes *= nodes;
    }
    Product { of_nodes, of_lines }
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
    product(&*form, &wider).of_lines * (number(&sum).recip().abs_upper() + Mag::ONE)
}

/// A number `M` with `|1 − F(x + y)| ≤ M·e^(−y/2)` for all `y ≥ 0`.
pub fn at(law: &Parameters, x: &Rational) -> Mag {
    on(law, &Rectangle { left: x.clone(), length: Rational::new(), height: 0.0 })
}
