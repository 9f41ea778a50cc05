//! The moments, by Gauss–Legendre rules whose errors the envelope bounds.
//!
//! They use that `log F` is concave and that `F` increases with `w₂`, which hold if the series is the limit of the
//! finite laws: the concavity lemma of docs/theory/limit-envelope.md.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::f64::consts::LN_2;
use std::slice::from_ref;

use rug::Rational;

use super::evaluation::{Group, evaluate};
use super::form::Rectangle;
use super::part::{nats, number};
use super::{Parameters, envelope, gauss};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::kpz::Quantity;
use crate::kpz::moments::{Moments, Tail, from_integrals};
use crate::kpz::point::{middle, rational};
use crate::search::least;
use crate::{Error, Job, Result};

/// Half the length of one Gauss rule in `x`.
const HALF_PANEL: i32 = 3;
/// The sums of the half-axes of the ellipses that are tried, over that.
const ELLIPSES: [i32; 3] = [2, 3, 5];
/// The accuracy of the values that find the left edge.
const ROUGH_BITS: u32 = 8;
/// No limit allows more panels, or more nodes in one.
const MOST_PIECES: i64 = 1 << 14;

fn out_of_reach() -> Error {
    Error::OutOfReach("half_space has no useful bound of its moments here: w + u or w2 - u is too far below 0".into())
}

/// The left tail, and rough values of `F` on the way there.
struct Descent {
    /// Where it began.
    centre: Rational,
    tail: Tail,
    /// At least `F′` to the right of the edge.
    steepest: Mag,
    /// The tail from each point on the way.
    tangents: Vec<Tail>,
}

/// A bound of `F`, and `F′/F`.
fn rough_values(law: &Parameters, x: &Rational, job: &Job) -> Result<(Mag, Ball)> {
    let values = evaluate(law, &[Quantity::Cdf, Quantity::Pdf], from_ref(x), &|_| ROUGH_BITS, job)?.remove(0);
    Ok((values[0].abs_upper(), &values[1] / &values[0]))
}

impl Descent {
    /// From the centre to the left, until `F` is below `2^(−bits)`.
    fn new(law: &Parameters, centre: &Rational, bits: u32, job: &Job) -> Result<Descent> {
        let (mut x, mut tangents) = (centre.clone(), Vec::new());
        let longest_step = 2.0 * (1.0 + law.drift().to_f64()).sqrt();
        loop {
            let (size, rate) = rough_values(law, &x, job)?;
            let tail = Tail { edge: x.clone(), size, rate: rate.abs_lower() };
            let missing = nats(size) + f64::from(bits) * LN_2;
            if missing <= 0.0 {
                return Ok(Descent { centre: centre.clone(), tail, steepest: rate.abs_upper(), tangents });
            }
            tangents.push(tail);
            // The tangent of log F overshoots, and the cost of a value grows fast.
            let step = (0.8 * missing / rate.mid().to_f64()).clamp(0.0, longest_step);
            x -= rational((8.0 * step).floor() / 8.0 + 0.125);
        }
    }

    /// The relative accuracy that gives `F(x)` an absolute one of `bits`.
    fn relative_bits(&self, x: &Rational, bits: u32) -> u32 {
        let log2_bound =
            |Tail { edge, size, rate }: &Tail| size.log2() - rate.log2().exp2() * (edge.clone() - x).to_f64() / LN_2;
        let log2_cdf = self.tangents.iter().filter(|tail| tail.edge >= *x).map(log2_bound).fold(0.0, f64::min);
        (f64::from(bits) + log2_cdf).max(ROUGH_BITS.into()) as u32
    }
}

/// One Gauss rule.
struct Panel {
    middle: Rational,
    /// Half the number of nodes.
    half: usize,
    /// The rule errs by at most `k·reach^(k − 1)` times this for the order `k`.
    error: Mag,
    reach: Mag,
}

impl Panel {
    /// The shortest that errs by about `2^(−bits)`.
    fn new(law: &Parameters, middle: Rational, centre: &Rational, bits: u32) -> Result<Panel> {
        let on_ellipse = |rho: i32| {
            let [major, minor] = [1, -1].map(|sign| Rational::from((HALF_PANEL * (rho * rho + sign), 2 * rho)));
            let height = (minor << 4u32).ceil().to_f64() / 16.0;
            let around = Rectangle { left: middle.clone() - &major, length: major.clone() * 2, height };
            // Trefethen, Approximation Theory and Approximation Practice, Theorem 19.3.
            let factor = Ball::from_ratio(64 * i64::from(HALF_PANEL), 15 * (rho * rho - 1) as u64, 0);
            let constant = envelope::on(law, &around) * factor.abs_upper();
            let nodes = (nats(constant) + f64::from(bits) * LN_2) / (2.0 * f64::from(rho).ln()) + 1.0;
            let half = (nodes / 2.0).clamp(2.0, MOST_PIECES as f64).ceil() as usize;
            let error = constant * Ball::from_ratio(1, rho as u64, 0).abs_upper().pow(4 * half as u64 - 2);
            let reach = number(&((middle.clone() - centre).abs() + major)).abs_upper();
            Panel { middle: middle.clone(), half, error, reach }
        };
        let shortest = ELLIPSES.map(on_ellipse).into_iter().min_by_key(|panel| panel.half);
        shortest.filter(|panel| (panel.half as i64) < MOST_PIECES).ok_or_else(out_of_reach)
    }
}

/// The integrals of `k·(x − centre)^(k−1)·F` over so many panels from the left edge, to about `bits`.
fn integrals(law: &Parameters, descent: &Descent, panels: usize, bits: u32, job: &Job) -> Result<Moments> {
    let centre = &descent.centre;
    let middle_of = |index: usize| Rational::from(2 * index + 1) * HALF_PANEL + &descent.tail.edge;
    let panels = job.map_questions(panels, |index| Panel::new(law, middle_of(index), centre, bits))?;
    let (precision, mut rules, mut nodes) = (bits + 64, BTreeMap::new(), Vec::new());
    for panel in &panels {
        if let Entry::Vacant(entry) = rules.entry(panel.half) {
            entry.insert(gauss::rule(panel.half, precision, job)?);
        }
        for gauss::Node { place, weight } in &rules[&panel.half] {
            let place = (place * i64::from(HALF_PANEL) + &panel.middle).with_precision(2 * precision);
            nodes.push((place, weight.with_precision(precision) * i64::from(HALF_PANEL)));
        }
    }
    let points: Vec<_> = nodes.iter().map(|(place, _)| middle(place)).collect();
    let values = evaluate(law, &[Quantity::Cdf], &points, &|x| descent.relative_bits(x, bits), job)?;
    Ok(std::array::from_fn(|power| {
        let term = |((place, weight), value): (&(Ball, Ball), &Vec<Ball>)| {
            let cdf = value[0].clone().widened(place.radius() * descent.steepest);
            (place - centre).pow(power as i64) * weight * cdf
        };
        // The rules are exact for the polynomial, so F errs as 1 − F does.
        let error = panels.iter().map(|panel| panel.error * panel.reach.pow(power as u64)).sum();
        nodes.iter().zip(&values).map(term).sum::<Ball>().widened(error) * (power as i64 + 1)
    }))
}

/// See [`LimitLaw::enclose_moments`](crate::kpz::LimitLaw::enclose_moments).
pub fn moments(law: &Parameters, bits: u32, job: &Job) -> Result<Moments> {
    // The weight (x − centre)³ is largest at the edges, and the rules' errors add up.
    let bits = bits + 2 * bits.ilog2();
    let centre: Rational = law.drift().square().round() - 1;
    // At w₂ = ±w there is no envelope, and F lies between those of two neighbours.
    let nudge = Rational::from(i32::from(law.is_singular())) >> (bits + 4);
    let (lower, upper) = (law.moved(&-nudge.clone()), law.moved(&nudge));
    // Some seven nodes go to a bit, and none is much cheaper than one at the centre.
    let typical = Group { quantities: &[Quantity::Cdf], points: &vec![centre.clone(); 7 * bits as usize], bits };
    let (bytes, operations) = typical.cost(&upper, job)?;
    job.admit(bytes, operations)?;

    let mut descent = Descent::new(&upper, &centre, bits, job)?;
    if lower != upper {
        // The lower neighbour is integrated too, and has a slope of its own.
        descent.steepest = descent.steepest.max(rough_values(&lower, &descent.tail.edge, job)?.1.abs_upper());
    }
    let end_of = |panels: i64| Rational::from(2 * panels) * HALF_PANEL + &descent.tail.edge;
    let is_beyond = |panels| envelope::at(&lower, &end_of(panels)) < Mag::pow2(-i64::from(bits) - 8);
    let panels = least(1, |panels| panels >= MOST_PIECES || is_beyond(panels));
    if panels >= MOST_PIECES {
        return Err(out_of_reach());
    }
    let end = end_of(panels);
    let right = Tail { size: envelope::at(&lower, &end), edge: end.clone(), rate: Mag::pow2(-1) };

    let mut sums = integrals(&upper, &descent, panels as usize, bits, job)?;
    if lower != upper {
        let area = (&sums[0] - &integrals(&lower, &descent, panels as usize, bits, job)?[0]).abs_upper();
        let reach = [&end, &descent.tail.edge].map(|edge| number(&(edge.clone() - &centre)).abs_upper());
        for (power, sum) in sums.iter_mut().enumerate() {
            let weight = Mag::new(power as f64 + 1.0, 0) * reach[0].max(reach[1]).pow(power as u64);
            *sum = sum.clone().widened(area * weight);
        }
    }
    Ok(from_integrals(&sums, &end, &centre, [&descent.tail, &right]))
}
