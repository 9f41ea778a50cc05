//! Guesses at the sizes for a tolerance, and at how rare a value is. They are fitted to runs, and no ball rests on them.

use std::f64::consts::{LN_2, LOG2_E, PI};

use rug::Rational;

use super::bounds::Bounds;
use super::model::Model;
use super::remainder::{amplifications, in_advance, is_known_afterwards};
use super::sizes::Sizes;

use crate::current::Current;
use crate::precision::Effort;
use crate::rough::{self, log2};
use crate::search::least;
use crate::{Error, Job, Process, Result, poisson};

/// Past these, even finding the sizes would take long, and the work would take days.
const MOST_PAIRS: usize = 1 << 11;
const MOST_DOMINOES: f64 = (1 << 16) as f64;
const MOST_BITS: f64 = (1 << 20) as f64;
/// The candidates for the pole are `min(1, q)·POLE_UNIT/(POLE_UNIT + n)`, for whole numbers `n`.
const POLE_UNIT: u32 = 4096;
/// The precision and the dominoes depend on each other, and settle in so many rounds.
const ROUNDS: usize = 3;

fn out_of_reach() -> Error {
    let cause = "the polynomials would be past every limit. They grow with the time, as q gets \
                 further from 1, and as a probability gets smaller";
    Error::OutOfReach(cause.into())
}

/// The steady current from the empty line without exits, times the time.
fn steady_count(model: &Model) -> f64 {
    let drift = 2.0 * model.drift().to_f64().max(0.0);
    let density = (model.rates.alpha.to_f64() / drift).min(0.5);
    drift * density * (1.0 - density) * model.t.to_f64()
}

/// About `log₂(I_(2J−1) + I_2J)` from the empty line, if `γ ≤ α`.
fn log2_last_differences(model: &Model, pairs: usize) -> f64 {
    let (rates, pairs, ln_q) = (&model.rates, pairs as f64, rough::ln(&model.rates.q));
    let beyond = (pairs - 0.5 - steady_count(model) / 2.0).max(0.0);
    let spread = 3.25 * beyond.powi(3) / (model.t.to_f64() + 2.5 * beyond) + ln_q.max(-0.25 * ln_q) * beyond.powi(2);
    let by_crowding = 2.0 * pairs * (1.0 - log2(&(rates.gamma.clone() / &rates.alpha + 1u32))) - LOG2_E * spread;
    let by_entries = poisson::tail_bits(rough::ln(&(rates.alpha.clone() * &model.t)), 2.0 * pairs - 1.0);
    if by_entries > 0.0 { by_crowding.min(-by_entries) } else { by_crowding }
}

/// The least `J` at which the terms that are left out cost all probabilities together `2^(−depth)`.
fn pairs(model: &Model, depth: u32) -> Result<usize> {
    let is_enough = |pairs: usize| {
        let log2_rest = if is_known_afterwards(model) {
            log2_last_differences(model, pairs)
        } else {
            in_advance(model, pairs).log2()
        };
        log2_rest + amplifications(model, pairs)[pairs].log2() + (8.0 * pairs as f64).log2() < -f64::from(depth)
    };
    let pairs = least(1, |pairs| pairs as usize >= MOST_PAIRS || is_enough(pairs as usize)) as usize;
    if pairs < MOST_PAIRS { Ok(pairs) } else { Err(out_of_reach()) }
}

/// The pole that needs the fewest dominoes for a tail `S_L` of `2^(−bits)`, and that number.
pub(super) fn pole_and_dominoes(model: &Model, bits: f64) -> Result<(Rational, usize)> {
    let (q, [z1, _, _, z4]) = (&model.rates.q, model.poles(model.rough_precision()));
    let (ceiling, bias) = (q.clone().min(1.into()), rough::ln(q).abs());
    let time = (q.clone().max(1.into()) * &model.t).to_f64();
    // With p = share·min(1, q), κ + z₁ is min(1, q) times this offset plus 1 − share. A recurrence divides by it.
    let offset = ((z1 - z4) / &ceiling).mid().to_f64();
    let candidate = |step: i32| {
        let divisor = POLE_UNIT + (8.0 * 1.14f64.powi(step)) as u32;
        let share = f64::from(POLE_UNIT) / f64::from(divisor);
        let lift = time * (1.0 - (-bias).exp() * share) * (1.0 - share) / share;
        let is_clear = (offset + 1.0 - share).abs() > (1.0 - share) / 16.0;
        is_clear.then(|| ((bits * LN_2 + lift) / (bias - 2.0 * share.ln()) + 2.0, divisor))
    };
    match (1..100).filter_map(candidate).min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((dominoes, divisor)) if dominoes < MOST_DOMINOES => Ok((ceiling * POLE_UNIT / divisor, dominoes as usize)),
        _ => Err(out_of_reach()),
    }
}

/// The bits that the bound of the orbits loses on the way to a probability.
fn loss(model: &Model, pairs: usize, bits: f64) -> Result<f64> {
    if model.is_plain() {
        return Ok(4.25 * pairs as f64 + 2.0 * model.scale_bits());
    }
    let ([_, z2, z3, z4], t) = (model.poles(64).map(|pole| pole.mid().to_f64()), model.t.to_f64());
    let of_start = if model.density > 0 { 0.75 * (z3 - z4) } else { 0.0 };
    let of_orbits = LOG2_E * (2.0 * pairs as f64 + t * (3.0 * z2.max(0.0) + of_start));
    // From a Bernoulli start the form has a part of the size e^((z₂+z₃)t), by which each step multiplies an orbit.
    let ln_step = if model.density > 0 { (t * (z2 + z3) + 2.0).max(4.0) } else { 4.0 };
    let (log2_holes, log2_q) = (log2(&(1u32 - model.density.clone())), log2(&model.rates.q));
    let (amplifications, mut loss) = (amplifications(model, pairs), of_orbits);
    for _ in 0..ROUNDS {
        let (pole, dominoes) = pole_and_dominoes(model, bits + loss)?;
        let growth = Bounds::new(model, pairs, &pole, dominoes).growth;
        let of_term = |step: usize| {
            let j = step as f64;
            let of_error = growth[step].log2().max(growth[0].log2() + ln_step * LOG2_E * j);
            of_error + amplifications[step].log2() + 2.0 * j * log2_holes - j * (j - 1.0) * log2_q
        };
        loss = of_orbits + (0..=pairs).map(of_term).fold(0.0, f64::max);
    }
    Ok(loss)
}

/// The sizes for an effort, for `α > 0` and a density below 1.
pub(super) fn sizes(model: &Model, effort: Effort, job: &Job) -> Result<Sizes> {
    let pairs = pairs(model, effort.truncation)?;
    let loss = loss(model, pairs, effort.bits.into())? + 8.0;
    if f64::from(effort.bits) + loss > MOST_BITS {
        return Err(out_of_reach());
    }
    let precision = effort.working(loss, job)?;
    let (pole, dominoes) = pole_and_dominoes(model, precision.into())?;
    let sizes = Sizes::new(model, pairs, pole, dominoes, precision);
    let is_possible = sizes.wide().is_possible() && f64::from(sizes.laguerre_precision) < MOST_BITS;
    if is_possible { Ok(sizes) } else { Err(out_of_reach()) }
}

/// About `−log₂ P(N ≤ count)` where no particle leaves: those that have entered must keep the others out.
fn blocking_bits(model: &Model, count: f64) -> f64 {
    let (alpha, t, ln_q) = (model.rates.alpha.to_f64(), model.t.to_f64(), rough::ln(&model.rates.q).max(0.0));
    let spread = (2.0 * (t / PI).sqrt()).min((alpha * t).ln_1p() / ln_q);
    let mean = (steady_count(model) + spread).min(alpha * t) * (1.0 - model.density.to_f64());
    let resistance = 1.0 / alpha + count * (ln_q * count).exp();
    LOG2_E * t * (1.0 - count / mean).max(0.0).powi(2) / resistance
}

/// About `−log₂ P(N ≥ count)`.
fn bits_above(model: &Model, count: i64) -> f64 {
    if model.rates.alpha == 0 {
        return blocking_bits(&model.mirror(), -count as f64);
    }
    let [particles, _] = Current::both(&model.process());
    let ln_bound = particles.chernoff(count, 0.0, |_| 0.0).1;
    // The bound has about two thirds of the exponent.
    (-1.5 * LOG2_E * ln_bound.mid().to_f64()).max(0.0)
}

/// About `−log₂ P(low ≤ N ≤ high)`.
pub(super) fn rarity(process: &Process, low: Option<i64>, high: Option<i64>) -> f64 {
    let model = Model::of(process);
    let of_high = high.map_or(0.0, |high| bits_above(&model.mirror(), high.saturating_neg()));
    low.map_or(0.0, |low| bits_above(&model, low)).max(of_high)
}
