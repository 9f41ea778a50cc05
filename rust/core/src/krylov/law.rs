//! From the divided differences to the law, and the two reductions that come before.

use rug::Rational;

use super::model::Model;
use super::remainder::{amplifications, in_advance, is_known_afterwards, node_count};
use super::sizes::Sizes;
use super::{guesses, orbits};
use crate::ball::{Ball, Enclosure, Mag};
use crate::field::Field;
use crate::law::{Draft, Window};
use crate::newton::{Boundary, Evaluation, horner, nodes, times_root};
use crate::precision::Effort;
use crate::{Job, Process, Rates, Result};

/// `z^K·E z^N` from a Bernoulli start, where `K = 2J`:
///
/// ```text
/// E z^N = 1 + Σ_(1≤k≤K) (1−ρ)^k·z^(−k)·ω_(2k−1)(z)·(z·I_k − q^(k−1)·r_k·d·I′_k)
/// ```
///
/// Here `d` is the odds of the density `ρ`, and `r_k` is `γ/α` for odd `k` and `a` for even `k`. If both are 0,
/// the differences `I′_k` are not given.
fn two_sided(model: &Model, differences: &[Vec<Ball>], nodes: &[Ball], job: &Job) -> Result<Vec<Ball>> {
    let (Model { rates, density, .. }, top, precision) = (model, differences[0].len() - 1, nodes[0].precision());
    let [q, holes] = [&rates.q, &(1u32 - density.clone())].map(|value| Ball::from_rational(value, precision));
    let factors = [Boundary::of(rates, precision).a, -&nodes[1]].map(|r| r * density / &holes);
    let mut polynomial = vec![Ball::zero(); 2];
    for k in (1..=top).rev() {
        job.check()?;
        let weight = holes.pow(k as i64);
        if let Some(primed) = differences.get(1) {
            polynomial[top - k] -= &primed[k] * &factors[k % 2] * q.pow(k as i64 - 1) * &weight;
        }
        polynomial[top - k + 1] += &differences[0][k] * weight;
        nodes[(2 * k).saturating_sub(3)..2 * k - 1].iter().for_each(|node| times_root(&mut polynomial, node));
    }
    polynomial[top] += 1;
    Ok(polynomial)
}

/// The law for `α > 0` and a density below 1. Its balls are right for any sizes.
pub(super) fn enclose(model: &Model, sizes: &Sizes, job: &Job) -> Result<Draft> {
    let (pairs, top, differences) = (sizes.pairs, 2 * sizes.pairs, orbits::differences(model, sizes, job)?);
    let nodes = nodes(&model.rates, &model.density, node_count(model, pairs), sizes.precision);
    let (first, weights) = if model.density > 0 {
        (-(top as i64), two_sided(model, &differences, &nodes, job)?)
    } else {
        (0, horner(&differences[0][..top], &nodes, top, job)?)
    };
    let rest = if is_known_afterwards(model) {
        &differences[0][top - 1] + &differences[0][top]
    } else {
        Ball::from_bound(in_advance(model, pairs), 0)
    };
    let amplification = amplifications(model, pairs)[pairs];
    let weights: Vec<_> = weights.into_iter().map(|weight| weight.widened(rest.abs_upper() * amplification)).collect();
    let truncation_error = rest.abs_lower() * amplification * Mag::new(weights.len() as f64, 0);
    Ok(Draft { window: Window::lacking_the_rest(first, weights, first == 0), truncation_error })
}

/// The law of `Bin(N, share) − Bin(N, density)`, for two independent binomial variables, from that of `N ≥ 0`.
fn thinned(refreshed: Window, share: &Rational, density: &Rational, job: &Job) -> Result<Window> {
    let precision = refreshed.weights.0[0].precision();
    let (up, down) = (share * (1u32 - density.clone()), density * (1u32 - share.clone()));
    let steps = [&down, &(1u32 - up.clone() - &down), &up].map(|chance| Ball::from_rational(chance, precision));
    // Horner's rule, in the generating function of one step. After n steps the values run from −n to n.
    let mut law: Vec<Ball> = Vec::new();
    for (n, weight) in refreshed.weights.0.iter().rev().enumerate() {
        job.check()?;
        let after_step = |place: usize| {
            let term = |k: usize| Some((&steps[k], law.get(place.checked_sub(k)?)?, false));
            Ball::dot((0..3).filter_map(term), precision)
        };
        law = (0..=2 * n).map(after_step).collect();
        law[n] += weight;
    }
    let (first, lost) = (1 - refreshed.weights.0.len() as i64, refreshed.above);
    let window = Window::new(first, law.iter().map(|weight| weight.plus_up_to(lost)).collect(), lost, lost);
    Ok(window.within((down == 0).then_some(0), (up == 0).then_some(0)))
}

/// The law of minus a variable.
fn reflected(Window { first, weights, below, above }: Window) -> Window {
    Window::new(1 - first - weights.0.len() as i64, weights.0.into_iter().rev().collect(), above, below)
}

/// An evaluation for a model that [`enclose`] takes, with a last step that gives the law that was asked for.
fn reduced<F>(model: Model, effort: Effort, job: &Job, finish: F) -> Result<Evaluation>
where
    F: FnOnce(Window, &Job) -> Result<Window> + 'static,
{
    let sizes = guesses::sizes(&model, effort, job)?;
    let operations = sizes.operations(&model);
    job.admit(sizes.bytes(&model), operations)?;
    let run = Box::new(move |job: &Job| {
        let Draft { window, truncation_error } = enclose(&model, &sizes, job)?;
        Ok(Draft { window: finish(window, job)?, truncation_error })
    });
    Ok(Evaluation { operations, run })
}

/// The evaluation that [`crate::newton::Series`] asks for. It always finds every value.
pub(super) fn plan(process: &Process, _: Option<i64>, effort: Effort, job: &Job) -> Result<Evaluation> {
    let (asked, Rates { alpha, q, gamma }) = (Model::of(process), &process.rates);
    if *q == 1 && !asked.is_plain() {
        // Site 1 is refreshed at rate α + γ. A fresh content is a particle with the chance `share`, and one that it
        // replaces is a particle with the chance of the density.
        let refreshed = Model::of(&Process::asep(alpha + gamma, 1, 0, asked.t));
        let share = alpha.clone() / &refreshed.rates.alpha;
        // Each weight takes the errors of all those of the law that is thinned, and its missing mass.
        let effort = Effort { bits: effort.bits + 2, truncation: effort.truncation + 2, ..effort };
        reduced(refreshed, effort, job, move |law, job| thinned(law, &share, &asked.density, job))
    } else if *alpha == 0 || asked.density == 1 {
        reduced(asked.mirror(), effort, job, |of_holes, _| Ok(reflected(of_holes)))
    } else {
        reduced(asked, effort, job, |law, _| Ok(law))
    }
}
