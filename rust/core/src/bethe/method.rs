//! The contour integral as a method. It is far slower than the master equation, and serves as a check of Theorem 2.2.

use std::f64::consts::LOG2_E;

use rug::Rational;

use super::circle::Circle;
use super::contour::Contour;
use crate::ball::Ball;
use crate::method::{Method, Offer, Request, first_unmet};
use crate::precision::{Estimate, Goal, MOST_BITS};
use crate::question::Question;
use crate::rough::{ln, log2};
use crate::{Job, Process, Result, poisson};

/// The guess at crowding looks at no more particles. Far fewer are past every limit.
const MOST_PARTICLES: usize = 32;

/// The method `contour`. It gives transition probabilities, for `γ = 0` and any `q > 0` but 1.
pub const METHOD: Method = Method { name: "contour", obstacle, offer };

/// The probability that the occupied sites are exactly these, which decrease.
///
/// # Errors
/// If the method does not apply, the sites are not valid, the work is past the job's limits, or the job is cancelled.
pub fn transition(process: &Process, sites: &[u32], bits: u32, job: &Job) -> Result<Ball> {
    METHOD.number(process, Question::Transition(sites.to_vec()), bits, job)
}

fn obstacle(process: &Process, question: &Question) -> Option<&'static str> {
    first_unmet([
        (matches!(question, Question::Transition(_)), "gives only transition probabilities"),
        (process.rates.gamma == 0, "needs gamma = 0"),
        (process.rates.q != 0 && process.rates.q != 1, "needs q > 0 and q other than 1"),
    ])
}

/// About `−log₂` of the probability, or somewhat more. It only saves a second attempt.
fn likely_bits(Contour { x, y, t, alpha, q }: &Contour) -> f64 {
    let mean = |rate: &Rational| (rate.clone() * t).to_f64().min(MOST_BITS.into());
    let (right, left) = (t.to_f64(), mean(q));
    // A free particle stays near its start with a probability that falls at the rate (1 − √q)².
    let staying = LOG2_E * (right.sqrt() - left.sqrt()).powi(2) + (1.0 + right + left).log2();
    let distance = |label: usize| (x[label] - y.get(label).unwrap_or(&0)) as f64;
    let moving = |label: usize| {
        let ln_mean = ln(t) + if distance(label) > 0.0 { 0.0 } else { ln(q) };
        staying + poisson::tail_bits(ln_mean, distance(label).abs()) + (1.0 + distance(label).abs()).log2()
    };
    let entering = LOG2_E * mean(alpha) + (y.len()..x.len()).map(|_| (-log2(alpha)).max(0.0)).sum::<f64>();
    // Two particles that end close together, after long journeys, have been in each other's way.
    let pairs = (0..x.len().min(MOST_PARTICLES)).flat_map(|behind| (0..behind).map(move |ahead| (ahead, behind)));
    let crowding =
        |(i, j): (usize, usize)| (1.0 + (distance(i).abs() + distance(j).abs() + right) / (x[i] - x[j]) as f64).log2();
    (0..x.len()).map(moving).sum::<f64>() + entering + pairs.map(crowding).sum::<f64>()
}

fn offer(request: &Request, job: &Job) -> Result<Offer> {
    let (Process { rates, t, .. }, bits) = (&request.process, request.bits);
    let Question::Transition(sites) = &request.question else { unreachable!("other questions have an obstacle") };
    let [x, y] = [sites, request.process.initial()].map(|sites| sites.iter().map(|&site| site.into()).collect());
    let contour = Contour { x, y, t: t.clone(), alpha: rates.alpha.clone(), q: rates.q.clone() };
    let goal = Goal::relative(bits).first_truncation(f64::from(bits) + likely_bits(&contour) + 2.0);
    // Finding the circle proves its bound, which takes too long for an offer.
    let operations = contour.likely_operations(goal.first_effort().truncation, job)?;
    Ok(request.refining(goal, operations, move |_, effort, job| {
        let Circle { nodes, radius, error, precision } = contour.circle(effort.truncation, job)?;
        let precision = effort.working(precision.saturating_sub(bits).into(), job)?;
        Ok(Estimate::within(vec![contour.sum(nodes, &radius, precision, job)?], error))
    }))
}
